//! Bounded replays: one schedule at a time, with exact values and no joins. A race is reported only with a replay in
//! which it goes wrong, and that replay gives the steps of the message.

mod choices;
mod emits;
mod event_loop;
mod files;
mod hazard;
mod leaks;
mod listeners;
mod observe;
mod state;
mod store;
mod trace;

pub use hazard::{Hazard, Witness};

use super::memory::Memory;
use super::roots::{Opening, Root, openings};
use crate::domain::{Addr, Value};
use crate::error::catch_panic;
use crate::interp::{Code, Interp, Queue};
use crate::ir::{Entry, Link, Name, Origin};
use hazard::Evidence;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use store::Replayer;

/// Schedules for each kind of root: ordinary ones, and ones in which something fails.
const ENTRY_RUNS: (u32, u32) = (12, 4);
const FUNCTION_RUNS: (u32, u32) = (4, 2);
const STEPS_PER_RUN: u64 = 600_000;
const STEPS_TO_INITIALISE: u64 = 3_000_000;
/// A run that could go on for ever stops, between tasks, after this many steps in its loop.
const PATIENCE: u64 = 150_000;
/// There are no more schedules once all the entries, or one function, have taken this many steps.
const ENTRY_STEPS: u64 = 400_000;
const FUNCTION_STEPS: u64 = 8_000;

type Machine<'p> = Interp<'p, Replayer<'p>>;

#[derive(Default)]
pub struct Replays {
    /// Sorted, and one of each, after `merge`.
    pub witnesses: Vec<Witness>,
    /// The roots of which no schedule could be followed to its end within the budget.
    pub exhausted: Vec<Root>,
    pub crashed: Vec<(Root, String)>,
    pub runs: u64,
    pub steps: u64,
}

/// A machine that has run what all the schedules of some roots share.
struct Start<'p> {
    store: Replayer<'p>,
    setters: FxHashSet<Name>,
    /// What a method is called on.
    instance: Value,
}

impl<'p> Start<'p> {
    fn of(mut machine: Machine<'p>) -> Start<'p> {
        machine.store.freeze();
        Start { store: machine.store, setters: machine.setters, instance: Value::NONE }
    }

    fn machine(&self, budget: u64) -> Machine<'p> {
        let mut machine = Interp::new(self.store.code(), self.store.clone(), budget);
        machine.setters = self.setters.clone();
        machine
    }
}

impl Replays {
    pub fn merge(&mut self, other: Replays) {
        self.witnesses.extend(other.witnesses);
        self.exhausted.extend(other.exhausted);
        self.crashed.extend(other.crashed);
        (self.runs, self.steps) = (self.runs + other.runs, self.steps + other.steps);
        self.witnesses.sort();
        self.witnesses.dedup_by(|later, first| later.site == first.site && later.hazard.rank() == first.hazard.rank());
    }
}

/// `entry_count` is the number of entries that share the budget, which need not all be among `roots`.
pub fn replay<'p>(code: &'p Code<'p>, roots: &[Root], entry_count: usize) -> Replays {
    let mut replays = Replays::default();
    if roots.is_empty() {
        return replays;
    }
    let booted = boot(code);
    let (entries, functions): (Vec<Root>, Vec<Root>) = roots.iter().partition(|root| root.is_entry());
    let entry_steps = ENTRY_STEPS / entry_count.max(1) as u64;
    let explore_entry = |&root: &Root| (root, catch_panic(|| explore(&booted, root, None, entry_steps)));
    let (of_functions, of_entries): (_, Vec<_>) = rayon::join(
        || explore_functions(&booted, &functions),
        || entries.par_iter().with_max_len(1).map(explore_entry).collect(),
    );
    for (root, explored) in of_entries.into_iter().chain(of_functions) {
        match explored {
            Ok(evidence) => {
                replays.exhausted.extend((evidence.runs > 0 && evidence.exhausted == evidence.runs).then_some(root));
                (replays.runs, replays.steps) = (replays.runs + evidence.runs, replays.steps + evidence.steps);
                replays.witnesses.extend(evidence.conclude(root));
            }
            Err(message) => replays.crashed.push((root, message)),
        }
    }
    replays
}

/// An error holds the message of a panic.
fn explore_functions(booted: &Start, roots: &[Root]) -> Vec<(Root, Result<Evidence, String>)> {
    if roots.is_empty() {
        return Vec::new();
    }
    let (code, loaded) = (booted.store.code(), load_libraries(booted, roots));
    let openings = openings(code, loaded.store.objects());
    // The methods of one class share the making of an instance.
    let mut families: BTreeMap<Option<Addr>, Vec<(Root, Opening)>> = BTreeMap::new();
    for (root, opening) in roots.iter().filter_map(|&root| Some((root, *openings.get(&root.func(code))?))) {
        let prototype = if let Opening::Method { prototype, .. } = opening { Some(prototype) } else { None };
        families.entry(prototype).or_default().push((root, opening));
    }
    let explore_family = |(prototype, members): (Option<Addr>, Vec<(Root, Opening)>)| -> Vec<_> {
        let instance = match prototype.map(|prototype| catch_panic(|| make_instance(&loaded, prototype))) {
            Some(Err(panic)) => return vec![(members[0].0, Err(panic))],
            Some(Ok(None)) => return Vec::new(),
            Some(Ok(instance)) => instance,
            None => None,
        };
        let start = instance.as_ref().unwrap_or(&loaded);
        let explore_root =
            |(root, opening)| (root, catch_panic(|| explore(start, root, Some(opening), FUNCTION_STEPS)));
        members.into_par_iter().map(explore_root).collect()
    };
    families.into_par_iter().flat_map(explore_family).collect()
}

/// Runs the prelude, and the models that the program names: they are the same in every schedule.
fn boot<'p>(code: &'p Code<'p>) -> Start<'p> {
    let mut machine = Interp::new(code, Replayer::new(code), STEPS_TO_INITIALISE);
    machine.boot();
    let program = code.program;
    for link in program.units.iter().filter(|unit| unit.origin != Origin::Model).flat_map(|unit| &unit.links) {
        if let Link::Unit(unit) = *link
            && program.unit(unit).origin == Origin::Model
        {
            machine.load_unit(unit);
        }
    }
    Start::of(machine)
}

fn load_libraries<'p>(booted: &Start<'p>, roots: &[Root]) -> Start<'p> {
    let mut machine = booted.machine(STEPS_TO_INITIALISE);
    for root in roots {
        machine.load_unit(machine.code.function(root.func(machine.code)).unit);
        machine.thrown = None;
    }
    let closures = machine.store.own_closures();
    closures.into_iter().for_each(|closure| machine.escape(&closure.into()));
    machine.forget_tasks();
    Start::of(machine)
}

/// Tries a few schedules, since a constructor that guesses wrong rejects its arguments.
fn make_instance<'p>(loaded: &Start<'p>, prototype: Addr) -> Option<Start<'p>> {
    (0..FUNCTION_RUNS.0).find_map(|seed| {
        let mut machine = loaded.machine(4 * FUNCTION_STEPS);
        machine.store.choices.reset(seed, false);
        let instance = machine.instance_for(prototype)?;
        machine.escape(&instance);
        // What goes wrong only because of when the caller calls is the caller's bug.
        machine.forget_tasks();
        machine.store.trace.forget_history();
        Some(Start { store: machine.store, setters: machine.setters, instance })
    })
}

fn explore(start: &Start, root: Root, opening: Option<Opening>, limit: u64) -> Evidence {
    let (ordinary, faulty) = if opening.is_some() { FUNCTION_RUNS } else { ENTRY_RUNS };
    let size = if opening.is_none() { u64::from(start.store.code().own_size()) } else { 0 };
    let run = |seed: u32| {
        let mut machine = start.machine(if opening.is_some() { 4 * FUNCTION_STEPS } else { STEPS_PER_RUN + 2 * size });
        machine.store.patience = PATIENCE.min(limit);
        machine.store.choices.reset(seed, seed >= ordinary);
        machine.open(root, opening, &start.instance);
        machine.run_loop(root);
        let (made_choices, is_busy) = (machine.store.choices.count > 0, machine.store.trace.is_busy());
        (Evidence::gather(machine), made_choices, is_busy)
    };
    let (mut evidence, made_choices, mut is_busy) = run(0);
    let affordable = if made_choices { (limit / evidence.steps.max(1)) as usize } else { 0 };
    let mut seeds = (1..ordinary + faulty).take(affordable);
    // The second schedule takes the other side of each branch. If neither starts anything, no other is tried.
    if let Some(seed) = seeds.next() {
        let (more, _, has_started) = run(seed);
        evidence.merge(more);
        is_busy |= has_started;
    }
    let seeds: Vec<u32> = seeds.filter(|_| is_busy).collect();
    for (more, ..) in seeds.into_par_iter().map(run).collect::<Vec<_>>() {
        evidence.merge(more);
    }
    evidence
}

impl Machine<'_> {
    fn open(&mut self, root: Root, opening: Option<Opening>, instance: &Value) -> Option<()> {
        self.at.site = root.site(self.code);
        let (closure, receiver) = match (root, opening) {
            (Root::Entry(unit), _) => {
                self.store.trace.begin(true);
                self.load_unit(unit)?;
                let exports = self.exports_of(unit);
                return (self.code.program.unit(unit).entry == Entry::Public).then(|| self.escape(&exports));
            }
            (_, Some(Opening::Construct { class })) => (class, None),
            (_, Some(Opening::Call { closure, holder })) => {
                (closure, Some(holder.map_or(Value::UNDEFINED, Value::from)))
            }
            (_, Some(Opening::Method { closure, .. })) => (closure, Some(instance.clone())),
            (_, None) => return None,
        };
        self.store.trace.begin(false);
        let args = self.stranger_args(closure);
        let result = match &receiver {
            Some(receiver) => self.call(&closure.into(), receiver, &args),
            None => self.construct(&closure.into(), &args),
        };
        self.store.trace.returned(result.as_ref().filter(|_| receiver.is_none()).and_then(Value::as_object));
        receiver.iter().chain(&result).for_each(|value| self.escape(value));
        Some(())
    }

    fn forget_tasks(&mut self) {
        Queue::all().for_each(|queue| self.store.object_mut(queue.addr()).list = Default::default());
        self.store.trace.ending = trace::Ending::Running;
    }
}
