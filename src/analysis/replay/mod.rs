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
mod start;
mod state;
mod store;
mod trace;

pub use hazard::{Hazard, Witness};
pub use start::Stage;

use super::memory::Memory;
use super::roots::{Opening, Root};
use crate::domain::{Addr, Value};
use crate::error::catch_panic;
use crate::facts::GapKind;
use crate::interp::Interp;
use crate::ir::Entry;
use hazard::Evidence;
use rayon::prelude::*;
use start::Start;
use std::collections::BTreeMap;
use store::Replayer;

/// Schedules for each kind of root: ordinary ones, and ones in which something fails.
const ENTRY_RUNS: (u32, u32) = (12, 4);
const FUNCTION_RUNS: (u32, u32) = (4, 2);
const STEPS_PER_RUN: u64 = 600_000;
/// A run that could go on for ever stops, between tasks, after this many steps in its loop.
const PATIENCE: u64 = 150_000;
/// There are no more schedules once all the entries, or one function, have taken this many steps.
const ENTRY_STEPS: u64 = 400_000;
const FUNCTION_STEPS: u64 = 8_000;

type Machine<'p> = Interp<'p, Replayer<'p>>;

/// What the schedules of one root have shown. An error holds the message of a panic.
pub struct Replay {
    pub root: Root,
    evidence: Result<Evidence, String>,
}

#[derive(Default)]
pub struct Replays {
    /// Sorted, and one of each.
    pub witnesses: Vec<Witness>,
    /// The roots of which no schedule could be followed to its end within the budget.
    pub exhausted: Vec<Root>,
    pub crashed: Vec<(Root, String)>,
    pub runs: u64,
    pub steps: u64,
}

impl FromIterator<Replay> for Replays {
    fn from_iter<I: IntoIterator<Item = Replay>>(replays: I) -> Replays {
        let mut all = Replays::default();
        for Replay { root, evidence } in replays {
            match evidence {
                Ok(evidence) => {
                    all.exhausted.extend((evidence.runs > 0 && evidence.exhausted == evidence.runs).then_some(root));
                    (all.runs, all.steps) = (all.runs + evidence.runs, all.steps + evidence.steps);
                    all.witnesses.extend(evidence.conclude(root));
                }
                Err(message) => all.crashed.push((root, message)),
            }
        }
        all.witnesses.sort();
        all.witnesses.dedup_by(|later, first| later.site == first.site && later.hazard.rank() == first.hazard.rank());
        all
    }
}

impl Stage<'_> {
    /// `sharers` is the number of entries that share the budget.
    pub fn replay_entry(&self, root: Root, sharers: usize) -> Replay {
        Replay { root, evidence: catch_panic(|| explore(self.booted(), root, None, ENTRY_STEPS / sharers as u64)) }
    }

    pub fn replay_functions(&self, roots: &[Root]) -> Vec<Replay> {
        if roots.is_empty() {
            return Vec::new();
        }
        let libraries = self.libraries_for(roots);
        let opening_of = |&root: &Root| Some((root, *libraries.openings.get(&root.func(self.code))?));
        // The methods of one class share the making of an instance.
        let mut families: BTreeMap<Option<Addr>, Vec<(Root, Opening)>> = BTreeMap::new();
        for (root, opening) in roots.iter().filter_map(opening_of) {
            let prototype = if let Opening::Method { prototype, .. } = opening { Some(prototype) } else { None };
            families.entry(prototype).or_default().push((root, opening));
        }
        let explore_family = |(prototype, members): (Option<Addr>, Vec<(Root, Opening)>)| -> Vec<Replay> {
            let instance = match prototype.map(|prototype| catch_panic(|| libraries.start.with_instance(prototype))) {
                Some(Err(panic)) => return vec![Replay { root: members[0].0, evidence: Err(panic) }],
                Some(Ok(None)) => return Vec::new(),
                Some(Ok(instance)) => instance,
                None => None,
            };
            let start = instance.as_ref().unwrap_or(&libraries.start);
            let explore_root = |(root, opening)| Replay {
                root,
                evidence: catch_panic(|| explore(start, root, Some(opening), FUNCTION_STEPS)),
            };
            members.into_par_iter().map(explore_root).collect()
        };
        families.into_par_iter().flat_map(explore_family).collect()
    }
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
                return (self.code.program.unit(unit).entry == Entry::Public)
                    .then(|| self.escape(&exports, GapKind::UnreadCode));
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
        receiver.iter().chain(&result).for_each(|value| self.escape(value, GapKind::UnreadCode));
        Some(())
    }
}
