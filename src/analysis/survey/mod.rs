//! Pass 1: who talks to whom. One heap that only grows, and a worklist that runs a step again when a slot that it
//! read has grown.

mod agenda;
mod context;
mod exposure;
mod lookout;
mod record;
mod relevance;
mod result;
mod room;
mod seed;
mod slots;
mod store;

pub use exposure::Reach;
pub use lookout::Client;
pub use relevance::Relevance;
pub use result::{Activity, Emitter, Nature, Record, Survey};

use crate::api::EventApi;
use crate::domain::Addr;
use crate::interp::{Code, Interp, Site};
use crate::ir::Name;
use agenda::Reader;
use context::Contexts;
use exposure::Exposure;
use indexmap::IndexMap;
use lookout::Lookout;
use record::Notes;
use rustc_hash::{FxBuildHasher, FxHashMap};
use seed::Seeds;
use slots::Slots;

/// Large real projects need 5 to 8.
const STEPS_PER_INSTRUCTION: u64 = 30;
/// A small program is first tried with every call kept apart.
const LAVISH_SIZE: u64 = 2000;
const LAVISH_STEPS: u64 = 50_000;
/// After this many steps, counting the instructions that a call was spared when it ran again, sets hold fewer objects.
const AMPLE_STEPS: u64 = 40_000;
const AMPLE_STEPS_PER_INSTRUCTION: u64 = 2;
const READS_PER_STEP: u64 = 4;
const BASE_STEPS: u64 = 2_000_000;
/// Room is reserved for a program of up to this many instructions: it costs nothing until it is used, but moving does.
const RESERVED_SIZE: u32 = 3_000_000;

#[derive(Default)]
struct Surveyor<'p> {
    lookout: Lookout<'p>,
    slots: Slots,
    contexts: Contexts,
    exposure: Exposure,
    seeds: Seeds,
    notes: Notes,
    /// For an object that a model allocates, the user's call that led to it.
    creators: FxHashMap<Addr, Site>,
    /// The cell that holds what is inherited from each prototype under each key.
    lookups: IndexMap<(Addr, Name), u32, FxBuildHasher>,
    relevance: Relevance,
    /// How many steps the survey takes before it turns thrifty.
    ample_steps: u64,
    creations: FxHashMap<Addr, u32>,
}

type Solver<'p, 'w> = Interp<'p, Surveyor<'w>>;

fn new_solver<'p>(code: &'p Code<'p>, store: Surveyor<'p>, budget: u64) -> Solver<'p, 'p> {
    let size = code.size().min(RESERVED_SIZE) as usize;
    let slots = Slots::with_capacity(2 * size, 5 * size);
    let mut solver = Interp::new(code, Surveyor { seeds: Seeds::new(code), slots, ..store }, budget);
    solver.store.contexts.reserve(size / 3);
    solver.activations.reserve(size / 3);
    solver.boot();
    solver
}

#[derive(Clone, Copy)]
pub struct Wishes<'p> {
    /// Keep what each expression can be.
    pub values: bool,
    pub relevance: &'p Relevance,
    pub client: Client<'p>,
}

/// A survey in which all that has been reached has run once.
pub struct FirstLook<'p> {
    solver: Solver<'p, 'p>,
    wishes: Wishes<'p>,
}

impl<'p> FirstLook<'p> {
    /// `None` if it has wanted something, or has been superseded.
    pub fn take(code: &'p Code<'p>, wishes: Wishes<'p>) -> Option<Self> {
        FirstLook::take_as(code, wishes, u64::from(code.own_size()) <= LAVISH_SIZE)
    }

    fn take_as(code: &'p Code<'p>, wishes: Wishes<'p>, is_lavish: bool) -> Option<Self> {
        let size = u64::from(code.own_size());
        let budget = if is_lavish { LAVISH_STEPS } else { BASE_STEPS + size * STEPS_PER_INSTRUCTION };
        let (contexts, notes) = (Contexts::new(code, is_lavish), Notes::new(wishes.values));
        let ample_steps = if is_lavish { u64::MAX } else { AMPLE_STEPS + size * AMPLE_STEPS_PER_INSTRUCTION };
        let (relevance, lookout) = (wishes.relevance.clone(), Lookout::new(wishes.client));
        let store = Surveyor { lookout, contexts, relevance, notes, ample_steps, ..Surveyor::default() };
        let mut solver = new_solver(code, store, budget);
        solver.seed_entries();
        solver.settle_down(true);
        if !solver.store.lookout.end_first_look() {
            let remains = solver.into_remains();
            rayon::spawn(move || drop(remains));
            return None;
        }
        Some(FirstLook { solver, wishes })
    }

    pub fn activity(&self) -> Activity {
        self.solver.activity()
    }

    /// `None` as for `take`, since a lavish survey that runs out of steps starts again.
    pub fn finish(self) -> Option<Survey> {
        let FirstLook { mut solver, wishes } = self;
        solver.settle_down(false);
        solver.seed_uncalled();
        while solver.fill_misses() {
            solver.settle_down(false);
        }
        if solver.is_exhausted() && solver.store.contexts.is_lavish {
            return FirstLook::take_as(solver.code, wishes, false)?.finish();
        }
        Some(solver.conclude_survey())
    }
}

/// What another thread can do for a survey that is under way: it builds the graphs of the functions that may run.
pub fn build_flows(code: &Code, relevance: &Relevance, is_over: impl Fn() -> bool) {
    let tops = code.units().map(|unit| code.top_level(unit));
    let near = code.funcs().filter(|&func| !relevance.is_remote(code, func));
    for func in tops.chain(near).take_while(|_| !is_over()) {
        code.function(func).ir.flow();
    }
}

/// The classes that the models of a program declare.
pub fn classes<'p>(code: &'p Code<'p>) -> Vec<EventApi> {
    let mut solver = new_solver(
        code,
        Surveyor { contexts: Contexts::new(code, true), ample_steps: BASE_STEPS, ..Surveyor::default() },
        BASE_STEPS,
    );
    for unit in code.units() {
        solver.load_unit(unit);
    }
    solver.settle_down(false);
    let prototypes = std::mem::take(&mut solver.store.seeds.described);
    prototypes.into_iter().filter_map(|prototype| solver.class_of(prototype)).collect()
}

impl Solver<'_, '_> {
    /// The parts that are slow to free.
    fn into_remains(self) -> Box<dyn Send + Sync> {
        let Surveyor { slots, contexts, exposure, seeds, notes, lookups, .. } = self.store;
        Box::new((slots, contexts, exposure, seeds, notes, lookups, self.activations))
    }

    /// Runs until nothing grows; or with `is_first_look`, until all that has been reached has run once.
    fn settle_down(&mut self, is_first_look: bool) {
        while !self.is_exhausted() {
            self.spread_exposure();
            match self.store.slots.agenda.next(is_first_look) {
                Some((Reader::Context(index), stale)) => self.evaluate(index, &stale),
                Some((Reader::Seed(index), _)) => self.run_seed(index),
                Some((Reader::Lookup(index), _)) => self.refresh_lookup(index),
                None => return,
            }
            self.steps += std::mem::take(&mut self.store.slots.reads) / READS_PER_STEP;
            self.store.slots.room.is_thrifty = self.steps + self.store.contexts.revisited > self.store.ample_steps;
        }
    }

    fn refresh_lookup(&mut self, index: u32) {
        let Some((&(prototype, key), &cell)) = self.store.lookups.get_index(index as usize) else { return };
        let outer = self.store.slots.agenda.begin(Reader::Lookup(index));
        let found = self.search_chain(prototype, key);
        self.store.slots.agenda.current = outer;
        self.store.slots.replace_cell(cell, found);
    }
}
