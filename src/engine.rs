//! Runs the passes and the rules on one program.

pub use crate::solve::order::{Propagation, Sensitivity};

use crate::domain::Addr;
use crate::graph::{Catalog, Facts, Status};
use crate::interp::{Code, Role};
use crate::ir::{Link, Program, UnitId};
use crate::outcome::{Outcome, Rule, Stats};
use crate::solve::order::order;
use crate::solve::replay::{Hazard, Replays, Witness, replay};
use crate::solve::roots::{Root, roots};
use crate::solve::survey::{Survey, Wishes, build_flows, first_look};
use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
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

/// The unread files that a program is to be run again with.
type Wanted = Vec<PathBuf>;

const QUICK_STEPS: u64 = 55_000;
/// The survey of a program of this many instructions takes longer than making the catalog.
const CATALOG_SIZE: u32 = 3000;

pub static RULES: &[&Rule] = &crate::rules::RULES;

/// Needs a large stack, and uses the current rayon pool. `catalog` gives a program of all the models.
pub fn run(program: &Program, settings: &Settings, catalog: &(dyn Fn() -> Program + Sync)) -> Outcome {
    let (mut outcome, code) = (Outcome::default(), Code::new(program));
    let (surveyed, is_abandoned) = (OnceLock::new(), AtomicBool::new(false));
    let mut early_replays = Replays::default();
    // The spawned jobs are for a thread that would be idle. If there is none, they run when the scope ends.
    let judged = rayon::in_place_scope(|scope| {
        scope.spawn(|_| assist(&code, catalog, || surveyed.get().is_some() || is_abandoned.load(Relaxed)));
        let (code, is_abandoned, replays) = (&code, &is_abandoned, &mut early_replays);
        let replay_early = move |entries: Vec<Root>| {
            scope.spawn(move |_| {
                if !is_abandoned.load(Relaxed) {
                    *replays = replay(code, &entries, entries.len());
                }
            });
        };
        let survey = timed(&mut outcome.stats, "survey", || survey(code, settings, replay_early));
        let judged = survey.and_then(|(survey, early)| {
            let facts = judge(code, surveyed.get_or_init(|| survey), settings, catalog, &mut outcome.stats)?;
            let (roots, replays) = timed(&mut outcome.stats, "replay", || replay_rest(&facts, early));
            Ok((facts, roots, replays))
        });
        is_abandoned.store(judged.is_err(), Relaxed);
        (judged, Instant::now())
    });
    let (mut facts, roots, mut replays) = match judged.0 {
        Ok(judged) => judged,
        Err(wanted) => return Outcome { wanted, ..outcome },
    };
    outcome.stats.phases.push(("replay", judged.1.elapsed()));
    replays.merge(early_replays);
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

/// Prepares what the survey and the verdicts are likely to need, until they are over.
fn assist(code: &Code, catalog: &dyn Fn() -> Program, is_over: impl Fn() -> bool) {
    if !is_over() {
        build_flows(code, &is_over);
    }
    if code.own_size() >= CATALOG_SIZE && !is_over() {
        Catalog::of(&catalog());
    }
}

/// The entries that the first look shows to be roots go to `replay_early`, and come back with the survey.
fn survey<'p>(
    code: &'p Code<'p>,
    settings: &Settings,
    replay_early: impl FnOnce(Vec<Root>),
) -> Result<(Survey, Vec<Root>), Wanted> {
    let wishes =
        Wishes { values: settings.values, is_thorough: !settings.extra_rules.is_empty(), may_want: settings.may_want };
    let files = |imports: Vec<Addr>| unread_files(code.program, imports.into_iter());
    let look = first_look(code, wishes).map_err(files)?;
    let entries: Vec<Root> = roots(code, &look.sketch()).into_iter().filter(Root::is_entry).collect();
    replay_early(entries.clone());
    Ok((look.finish().map_err(files)?, entries))
}

fn judge<'p>(
    code: &'p Code<'p>,
    survey: &'p Survey,
    settings: &Settings,
    catalog: &'p dyn Fn() -> Program,
    stats: &mut Stats,
) -> Result<Facts<'p>, Wanted> {
    let catalog = LazyCell::new(Box::new(|| Catalog::of(&catalog())) as Box<_>);
    let facts = timed(stats, "verdicts", || Facts::new(code, survey, catalog));
    stats.counts.extend([("survey steps", survey.steps), ("survey contexts", survey.contexts)]);
    let wanted = if settings.may_want { wanted(&facts) } else { Vec::new() };
    if wanted.is_empty() { Ok(facts) } else { Err(wanted) }
}

/// Gives all the roots, and the replays of those that are not `early`.
fn replay_rest(facts: &Facts, early: Vec<Root>) -> (Vec<Root>, Replays) {
    let mut late = if facts.survey.is_complete { roots(facts.code, facts.survey) } else { Vec::new() };
    let known: BTreeSet<Root> = early.iter().copied().collect();
    late.retain(|root| !known.contains(root));
    let replays = replay(facts.code, &late, early.len() + late.iter().filter(|root| root.is_entry()).count());
    ([early, late].concat(), replays)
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

/// The unread files that the finished survey wants: workers' scripts, and the packages that a seemingly dead
/// listener's emitter is handed to. A quick survey is also run again for any that an undecided emitter may come from.
fn wanted(facts: &Facts) -> Wanted {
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

fn unread_files(program: &Program, imports: impl Iterator<Item = Addr>) -> Wanted {
    let path = |import: Addr| match &program.unit(UnitId(import.site())).links[import.context() as usize] {
        Link::Unread(path) => Some(path.clone()),
        _ => None,
    };
    imports.filter_map(path).collect()
}
