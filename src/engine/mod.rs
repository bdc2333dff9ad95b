//! Runs the passes and the rules on one program.

mod explore;
mod schedule;
mod wanted;

pub use crate::analysis::order::{Propagation, Sensitivity};
pub use wanted::Wanted;

use crate::analysis::order::order;
use crate::analysis::replay::{Hazard, Replays, Witness};
use crate::analysis::roots::Root;
use crate::graph::Facts;
use crate::interp::Code;
use crate::ir::{Program, UnitId};
use crate::outcome::{Outcome, Rule, Stats};
use explore::{Explored, Explorer};
use std::sync::OnceLock;
use std::time::Instant;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub sensitivity: Sensitivity,
    pub propagation: Propagation,
    /// The rules that are off by default and have been switched on.
    pub extra_rules: Vec<&'static str>,
    pub graph: bool,
    pub values: bool,
}

/// What a run asks of its caller.
#[derive(Clone, Copy)]
pub struct Host<'h> {
    /// Gives a program of all the models.
    pub catalog: &'h (dyn Fn() -> Program + Sync),
    /// Runs the program with more files in place of this run, whose outcome then holds only its stats. A later call
    /// replaces an earlier one. `None` if no more files can be read.
    pub start_next: Option<&'h dyn Fn(Wanted)>,
    /// Whether the outcome is no longer needed.
    pub is_superseded: &'h (dyn Fn() -> bool + Sync),
}

pub static RULES: &[&Rule] = &crate::rules::RULES;

/// Needs a large stack, and uses the current rayon pool.
pub fn run(program: &Program, settings: &Settings, host: Host) -> Outcome {
    let (code, survey) = (Code::new(program), OnceLock::new());
    let outcome = conclude(Explorer { code: &code, settings, host, survey: &survey });
    // A process that is about to end need not wait for this.
    rayon::spawn(move || drop(survey));
    outcome
}

fn conclude(explorer: Explorer) -> Outcome {
    let (mut outcome, settings) = (Outcome::default(), explorer.settings);
    let Some(Explored { mut facts, roots, replays }) = explorer.explore(&mut outcome.stats) else { return outcome };
    follow_order(&mut facts, roots, replays, settings, &mut outcome);
    outcome.findings = timed(&mut outcome.stats, "rules", || crate::rules::check(&facts, &settings.extra_rules));
    outcome.sites = facts.event_sites(&outcome.findings);
    if settings.graph {
        outcome.graph = facts.event_graph();
    }
    let values = facts.survey.values.iter().filter(|entry| !entry.1.is_none());
    outcome.values = values.map(|(&place, value)| (place, facts.describe(value))).collect();
    outcome
}

fn timed<T>(stats: &mut Stats, phase: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    stats.phases.push((phase, start.elapsed()));
    result
}

fn follow_order(facts: &mut Facts, mut roots: Vec<Root>, replays: Replays, settings: &Settings, outcome: &mut Outcome) {
    let code = facts.code;
    if !facts.survey.is_complete {
        outcome.exhausted.push(code.place(Root::Entry(UnitId(0)).site(code)));
        return;
    }
    let (mut exhausted, mut crashed) = (replays.exhausted, replays.crashed);
    outcome.stats.counts.extend([
        ("roots", roots.len() as u64),
        ("replays", replays.runs),
        ("replay steps", replays.steps),
    ]);
    facts.witnesses = replays.witnesses;

    // Whatever is dead in every schedule is dead in the replayed ones, so a check needs the order pass only to prove
    // what a replay has shown.
    let is_provable = |it: &Witness| {
        matches!(
            it.hazard,
            Hazard::LateListener { emit: Some(_), .. } | Hazard::UnheardError | Hazard::OtherInstance { .. }
        )
    };
    let suspected: Vec<Root> = facts.witnesses.iter().filter(|it| is_provable(it)).map(|it| it.root).collect();
    if settings.graph || !suspected.is_empty() {
        roots.retain(|root| settings.graph || root.is_entry() || suspected.contains(root));
        let order =
            timed(&mut outcome.stats, "order", || order(code, &roots, settings.sensitivity, settings.propagation));
        outcome.stats.counts.push(("order steps", order.steps));
        exhausted.extend(&order.exhausted);
        crashed.extend(order.crashed.iter().cloned());
        facts.add_order(order);
    }
    exhausted.sort_unstable();
    exhausted.dedup();
    outcome.stats.counts.push(("roots out of budget", exhausted.len() as u64));
    outcome.exhausted = exhausted.into_iter().map(|root| code.place(root.site(code))).collect();
    outcome.crashed = crashed.into_iter().map(|(root, message)| (code.place(root.site(code)), message)).collect();
}
