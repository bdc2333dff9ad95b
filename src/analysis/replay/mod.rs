//! Bounded replays: one schedule at a time, with exact values and no joins. Each gives a trace for the rules to read.

mod choices;
mod directed;
mod event_loop;
mod heap;
mod observer;
mod recorder;
mod start;
mod store;

pub use directed::direct;

use super::harness::Harness;
use super::roots::Roots;
use super::{Effort, LARGE_PROGRAM};
use crate::domain::{Addr, Value};
use crate::error::catch_panic;
use crate::facts::{GapKind, Replay, Trace};
use crate::interp::{Code, Interp};
use crate::ir::{Entry, FunctionRef};
use rayon::prelude::*;
use start::Start;
use std::collections::BTreeMap;
use std::sync::Arc;
use store::Replayer;

/// How many schedules a root gets, and how long they may be.
#[derive(Clone, Copy)]
struct Allowance {
    healthy_runs: u32,
    /// Runs in which something fails.
    faulty_runs: u32,
    steps_per_run: u64,
    /// There are no more schedules once they have taken this many steps.
    total_steps: u64,
}

/// All the entries share the total.
const ENTRY: Allowance = Allowance { healthy_runs: 12, faulty_runs: 4, steps_per_run: 600_000, total_steps: 250_000 };
/// The total of a test or an example, which is often a server that could go on for ever.
const TEST_STEPS: u64 = 10_000;
const TOOL_STEPS: u64 = 32_000;
/// The entries of a small user of a workspace spend theirs on its code, which is replayed in its own package.
const TRIAL_STEPS: u64 = 24_000;
/// The entries of a large program spend theirs on loading its modules, each of which is also run alone.
const LARGE_PROGRAM_STEPS: u64 = 100_000;
const FUNCTION: Allowance = Allowance { healthy_runs: 4, faulty_runs: 2, steps_per_run: 32_000, total_steps: 8_000 };
/// In a program with many of them, each function gets a share of this.
const ALL_FUNCTIONS_STEPS: u64 = 1_000_000;
const MODULE: Allowance = Allowance { steps_per_run: 100_000, total_steps: 20_000, ..FUNCTION };
/// A run that could go on for ever stops, between tasks, after this many steps in its loop.
const LOOP_STEPS: u64 = 150_000;

type Machine<'p> = Interp<'p, Replayer<'p>>;

#[derive(Clone, Copy)]
enum Mode {
    Entry,
    /// A module alone.
    Isolated,
    Function(Harness),
}

/// One schedule.
struct Run {
    trace: Trace,
    steps: u64,
    is_exhausted: bool,
    has_chosen: bool,
    is_busy: bool,
}

/// The runs of a root, or the message of a panic.
type Explored = (FunctionRef, Result<Vec<Run>, String>);

pub fn replay<'p>(code: &'p Code<'p>, roots: &Roots, is_trial: bool) -> (Arc<[Replay]>, Effort) {
    let (mut replays, mut effort) = (Vec::new(), Effort::default());
    if roots.whole.is_empty() && roots.isolated.is_empty() {
        return (replays.into(), effort);
    }
    let booted = Start::boot(code);
    let (entries, functions): (Vec<FunctionRef>, Vec<FunctionRef>) =
        roots.whole.iter().partition(|root| root.is_top_level());
    let (of_entries, of_functions) =
        rayon::join(|| explore_entries(&booted, &entries, is_trial), || explore_functions(&booted, &functions));
    let alone = |&root| (root, catch_panic(|| explore(&booted, root, Mode::Isolated, MODULE)));
    let of_modules: Vec<Explored> = roots.isolated.par_iter().map(alone).collect();
    for (root, runs) in of_entries.into_iter().chain(of_functions).chain(of_modules) {
        match runs {
            Ok(runs) => {
                effort.steps += runs.iter().map(|run| run.steps).sum::<u64>();
                effort.exhausted.extend(runs.iter().all(|run| run.is_exhausted).then_some(root));
                replays.push(Replay { root, traces: runs.into_iter().map(|run| run.trace).collect() });
            }
            Err(message) => effort.crashed.push((root, message)),
        }
    }
    (replays.into(), effort)
}

fn explore_entries(booted: &Start, entries: &[FunctionRef], is_trial: bool) -> Vec<Explored> {
    let code = booted.code();
    let all_steps = if code.own_size() > LARGE_PROGRAM { LARGE_PROGRAM_STEPS } else { ENTRY.total_steps };
    let allowance = |root: FunctionRef| Allowance {
        steps_per_run: ENTRY.steps_per_run + 2 * u64::from(code.own_size()),
        total_steps: (all_steps / entries.len().max(1) as u64).min(match code.program.unit(root.unit) {
            unit if unit.is_test => TEST_STEPS,
            unit if unit.is_tool => TOOL_STEPS,
            _ if is_trial => TRIAL_STEPS,
            _ => all_steps,
        }),
        ..ENTRY
    };
    entries
        .par_iter()
        .with_max_len(1)
        .map(|&root| (root, catch_panic(|| explore(booted, root, Mode::Entry, allowance(root)))))
        .collect()
}

fn explore_functions(booted: &Start, functions: &[FunctionRef]) -> Vec<Explored> {
    if functions.is_empty() {
        return Vec::new();
    }
    let share = (ALL_FUNCTIONS_STEPS / functions.len() as u64).clamp(FUNCTION.total_steps / 8, FUNCTION.total_steps);
    let allowance = Allowance { total_steps: share, ..FUNCTION };
    let loaded = match catch_panic(|| booted.with_modules_of(functions)) {
        Ok(loaded) => loaded,
        Err(panic) => return vec![(functions[0], Err(panic))],
    };
    let harnesses = loaded.harnesses();
    // The methods of one class share the making of an instance.
    let mut by_class: BTreeMap<Option<Addr>, Vec<(FunctionRef, Harness)>> = BTreeMap::new();
    for &root in functions {
        let Some(&harness) = harnesses.get(&booted.code().func(root)) else { continue };
        let prototype = if let Harness::Method { prototype, .. } = harness { Some(prototype) } else { None };
        by_class.entry(prototype).or_default().push((root, harness));
    }
    let explore_class = |(prototype, members): (Option<Addr>, Vec<(FunctionRef, Harness)>)| -> Vec<Explored> {
        let with_instance = match prototype.map(|prototype| catch_panic(|| loaded.with_instance(prototype))) {
            Some(Err(panic)) => return members.iter().map(|member| (member.0, Err(panic.clone()))).collect(),
            Some(Ok(None)) => return Vec::new(),
            Some(Ok(start)) => start,
            None => None,
        };
        let start = with_instance.as_ref().unwrap_or(&loaded);
        members
            .into_par_iter()
            .map(|(root, harness)| (root, catch_panic(|| explore(start, root, Mode::Function(harness), allowance))))
            .collect()
    };
    by_class.into_par_iter().flat_map(explore_class).collect()
}

fn explore(start: &Start, root: FunctionRef, mode: Mode, allowance: Allowance) -> Vec<Run> {
    let run = |seed: u32, budget: u64| {
        let mut machine = start.machine(budget);
        machine.store.step_limit = LOOP_STEPS.min(allowance.total_steps);
        machine.store.choices.reset(seed, seed >= allowance.healthy_runs);
        machine.start_root(root, mode, &start.instance);
        machine.run_loop(root.is_top_level() && machine.code.program.unit(root.unit).module.is_esm);
        let (has_chosen, is_busy) = (machine.store.choices.count > 0, machine.store.recorder.is_busy());
        Run {
            steps: machine.steps,
            is_exhausted: machine.is_exhausted(),
            has_chosen,
            is_busy,
            trace: machine.into_trace(),
        }
    };
    let mut runs = vec![run(0, allowance.steps_per_run)];
    let affordable = if runs[0].has_chosen { (allowance.total_steps / runs[0].steps.max(1)) as usize } else { 0 };
    // Later schedules may be far longer than the first.
    let mut left = 2 * allowance.total_steps;
    for seed in (1..allowance.healthy_runs + allowance.faulty_runs).take(affordable) {
        // The second schedule takes the other side of each branch. If neither starts anything, no other is tried.
        if left == 0 || seed > 1 && !runs.iter().any(|run| run.is_busy) {
            break;
        }
        let next = run(seed, left.min(allowance.steps_per_run));
        left = left.saturating_sub(next.steps);
        runs.push(next);
    }
    runs
}

impl Machine<'_> {
    fn start_root(&mut self, root: FunctionRef, mode: Mode, instance: &Value) -> Option<()> {
        self.at.site = self.code.function_site(self.code.func(root));
        self.store.recorder.begin(matches!(mode, Mode::Entry), self.store.choices.has_faults);
        self.is_isolated = matches!(mode, Mode::Isolated);
        let (closure, receiver) = match mode {
            Mode::Entry | Mode::Isolated => {
                self.load_unit(root.unit)?;
                let exports = self.exports_of(root.unit);
                let is_imported = self.is_isolated || self.code.program.unit(root.unit).entry == Entry::Public;
                return is_imported.then(|| self.escape(&exports, GapKind::Export));
            }
            Mode::Function(Harness::Construct { class }) => (class, None),
            Mode::Function(harness) => (harness.closure(), Some(harness.receiver(instance))),
        };
        let args = self.unknown_args(closure);
        let result = match &receiver {
            Some(receiver) => self.call(&closure.into(), receiver, &args),
            None => self.construct(&closure.into(), &args),
        };
        if let Some(instance) = result.as_ref().filter(|_| receiver.is_none()).and_then(Value::as_object) {
            self.store.recorder.note_constructed(instance);
        }
        receiver.iter().chain(&result).for_each(|value| self.escape(value, GapKind::Export));
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Origin, Unit, UnitId};
    use crate::load::{Linker, Models};
    use crate::lower::{Language, lower};
    use crate::project::files::Files;

    #[test]
    fn a_panic_while_making_an_instance_is_a_crash_of_each_method() {
        let text = "exports.Job = class { constructor(size) { this.size = size; } start() {} stop() {} };";
        let mut module = lower(text, Language::JavaScript, false).unwrap();
        let constructor = module.functions.iter_mut().find(|it| it.kind == crate::ir::FunctionKind::Constructor);
        // Its parameter then has no register.
        constructor.unwrap().registers = 0;
        let (path, origin, entry) = ("job.js".into(), Origin::Project, Entry::Public);
        let unit = Unit {
            path,
            text: text.into(),
            origin,
            entry,
            is_test: false,
            is_tool: false,
            module: module.into(),
            links: Vec::new(),
        };
        let models = Models::new(&Files::default(), &[], "/".as_ref()).unwrap();
        let mut program = Linker::catalog(&models).unwrap();
        let job = UnitId(program.units.len() as u32);
        program.units.push(unit);
        let is_method = |it: &FunctionRef| program.function(*it).kind == crate::ir::FunctionKind::Method;
        let methods: Vec<FunctionRef> = program.functions_in(job).filter(is_method).collect();
        let (replays, effort) =
            replay(&Code::new(&program), &Roots { whole: methods.clone(), isolated: Vec::new() }, false);
        assert_eq!((replays.len(), methods.len()), (0, 2));
        assert_eq!(effort.crashed.iter().map(|crash| crash.0).collect::<Vec<_>>(), methods);
    }
}
