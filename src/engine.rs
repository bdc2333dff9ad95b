//! Runs the passes and the rules on one program.

pub use crate::solve::order::{Propagation, Sensitivity};

use crate::domain::Addr;
use crate::graph::{Catalog, Facts, Status};
use crate::interp::{Code, Role};
use crate::ir::{Link, Program, UnitId};
use crate::outcome::{Outcome, Rule, Stats};
use crate::solve::order::order;
use crate::solve::replay::{Hazard, Witness, replay};
use crate::solve::roots::{Root, roots};
use crate::solve::survey::{Survey, Wishes, assist, survey};
use std::cell::LazyCell;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub sensitivity: Sensitivity,
    pub propagation: Propagation,
    /// The rules that are off by default and have been switched on.
    pub extra_rules: Vec<&'static str>,
    pub graph: bool,
    pub values: bool,
    /// Whether the caller can read more files. If so, an outcome that wants some holds nothing else.
    pub may_want: bool,
}

const QUICK_STEPS: u64 = 55_000;
/// The survey of a program of this many instructions takes longer than making the catalog.
const CATALOG_SIZE: u32 = 3000;

pub static RULES: &[&Rule] = &crate::rules::RULES;

/// Needs a large stack, and uses the current rayon pool. `catalog` gives a program of all the models.
pub fn run(program: &Program, settings: &Settings, catalog: &(dyn Fn() -> Program + Sync)) -> Outcome {
    let mut outcome = Outcome::default();
    let code = Code::new(program);
    let wishes =
        Wishes { values: settings.values, is_thorough: !settings.extra_rules.is_empty(), may_want: settings.may_want };
    let survey = match timed(&mut outcome.stats, "survey", || assisted_survey(&code, wishes, catalog)) {
        Ok(survey) => survey,
        Err(imports) => return Outcome { wanted: unread_files(program, imports.into_iter()), ..outcome },
    };
    let catalog = LazyCell::new(Box::new(|| Catalog::of(&catalog())) as Box<_>);
    let mut facts = timed(&mut outcome.stats, "verdicts", || Facts::new(&code, &survey, catalog));
    outcome.stats.counts.extend([("survey steps", survey.steps), ("survey contexts", survey.contexts)]);
    outcome.wanted = if settings.may_want { wanted(&facts) } else { Vec::new() };
    if !outcome.wanted.is_empty() {
        return outcome;
    }
    follow_order(&mut facts, &survey, settings, &mut outcome);
    outcome.findings = timed(&mut outcome.stats, "rules", || crate::rules::check(&facts, &settings.extra_rules));
    outcome.sites = facts.event_sites(&outcome.findings);
    if settings.graph {
        outcome.graph = facts.event_graph();
    }
    let values = survey.values.iter().filter(|entry| !entry.1.is_none());
    outcome.values = values.map(|(&place, value)| (place, facts.describe(value))).collect();
    outcome
}

/// A thread that would otherwise be idle prepares what the survey and the verdicts are likely to need.
fn assisted_survey(code: &Code, wishes: Wishes, catalog: &(dyn Fn() -> Program + Sync)) -> Result<Survey, Vec<Addr>> {
    let ended = AtomicBool::new(false);
    let is_over = || ended.load(Ordering::Relaxed);
    let lead = || {
        let result = survey(code, wishes);
        ended.store(true, Ordering::Relaxed);
        result
    };
    let help = || {
        if !is_over() {
            assist(code, is_over);
        }
        if code.own_size() >= CATALOG_SIZE && !is_over() {
            Catalog::of(&catalog());
        }
    };
    rayon::join(lead, help).0
}

fn timed<T>(stats: &mut Stats, phase: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    stats.phases.push((phase, start.elapsed()));
    result
}

fn follow_order(facts: &mut Facts, survey: &Survey, settings: &Settings, outcome: &mut Outcome) {
    let code = facts.code;
    if !survey.is_complete {
        outcome.exhausted.push(code.place(Root::Entry(UnitId(0)).site(code)));
        return;
    }
    let mut roots = roots(code, survey);
    let replays = timed(&mut outcome.stats, "replay", || replay(code, &roots));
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
        roots.retain(|root| settings.graph || matches!(root, Root::Entry(_)) || suspected.contains(root));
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

/// The unread files that the finished survey wants: workers' scripts, and the packages that a seemingly dead
/// listener's emitter is handed to. A quick survey is also run again for any that an undecided emitter may come from.
fn wanted(facts: &Facts) -> Vec<PathBuf> {
    let is_quick = facts.survey.steps <= QUICK_STEPS;
    let is_open = |key| {
        facts
            .rulings
            .get(&key)
            .is_some_and(|it| it.status == Status::Dead || is_quick && !matches!(it.status, Status::Live(_)))
    };
    let sources = facts.survey.strangers.iter().filter(|it| is_open((it.0, Role::Listen))).map(|it| it.1);
    let open_listens = facts.sites.iter().filter(|entry| entry.0.1 == Role::Listen && is_open(*entry.0));
    let targets = open_listens.flat_map(|entry| entry.1).filter_map(|record| record.nature.target());
    let imports = sources.chain(targets.flat_map(|target| facts.emitter(target).strangers.iter().copied()));
    unread_files(facts.code.program, imports).into_iter().chain(facts.unread_scripts()).collect()
}

fn unread_files(program: &Program, imports: impl Iterator<Item = Addr>) -> Vec<PathBuf> {
    let path = |import: Addr| match &program.unit(UnitId(import.site())).links[import.context() as usize] {
        Link::Unread(path) => Some(path.clone()),
        _ => None,
    };
    imports.filter_map(path).collect()
}
