//! Who talks to whom. One heap that only grows, and a worklist that runs a step again when a slot that it read has
//! grown.

mod bounds;
mod conclusion;
mod context;
mod describe;
mod entry_points;
mod exposure;
mod gaps;
mod observer;
mod relevance;
mod slice;
mod slots;
mod store;
mod uses;
mod worklist;

use crate::Cancellation;
use crate::api::Catalog;
use crate::domain::Addr;
use crate::facts::Facts;
use crate::interp::{Code, Interp, Site};
use crate::ir::{Name, Program};
use bounds::{Group, Width};
use context::Contexts;
use entry_points::EntryPoints;
use exposure::Exposure;
use indexmap::IndexMap;
use observer::Observations;
use relevance::Relevance;
use rustc_hash::{FxBuildHasher, FxHashMap};
use slots::Slots;
use std::sync::{Arc, Mutex, PoisonError};
use worklist::Reader;

const BASE_STEPS: u64 = 2_000_000;
/// Large real projects need 5 to 8.
const STEPS_PER_INSTRUCTION: u64 = 30;
/// A program of up to this many instructions is first tried with every call site kept apart, for this many steps.
const CALL_SITE_SIZE: u64 = 2000;
const CALL_SITE_STEPS: u64 = 50_000;
const TRIAL_STEPS: u64 = 30_000;
/// After this many steps, counting the instructions that a call was spared when it ran again, sets hold fewer objects.
const WIDE_STEPS: u64 = 40_000;
const WIDE_STEPS_PER_INSTRUCTION: u64 = 2;
/// There, a program counts as at most this many times what is followed of it. The rest is often tests.
const WIDE_SIZE_PER_FOLLOWED: u64 = 2;
/// After this many, they take in next to nothing, so that the rest of the budget is enough to finish. Only the
/// instructions that are followed count here.
const NARROW_STEPS: u64 = 250_000;
const NARROW_STEPS_PER_INSTRUCTION: u64 = 3;
const READS_PER_STEP: u64 = 4;
/// Memory is reserved for the instructions that are followed, up to this many, since moving it later costs more.
const RESERVED_SIZE: u64 = 3_000_000;
const PRELUDE_SIZE: usize = 1000;

#[derive(Default)]
struct Surveyor {
    slots: Slots,
    contexts: Contexts,
    exposure: Exposure,
    entry_points: EntryPoints,
    observations: Observations,
    /// For an object that a model allocates, the user's call that led to it.
    creators: FxHashMap<Addr, Site>,
    /// The cell that holds what is inherited from each prototype under each key.
    lookups: IndexMap<(Addr, Name), u32, FxBuildHasher>,
    relevance: Relevance,
    /// How many steps the survey takes before its bounds narrow.
    wide_steps: u64,
    narrow_steps: u64,
    cancellation: Cancellation,
    creations: FxHashMap<Addr, u32>,
    /// The emitters of each class that is written outside the models.
    instances: FxHashMap<u32, Vec<Addr>>,
}

type Solver<'p> = Interp<'p, Surveyor>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Until {
    /// All that has been reached has run once.
    AllReached,
    Fixpoint,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SurveyOptions {
    /// Keep what each expression can be.
    pub keeps_values: bool,
    /// Follow even the functions that are far from any event.
    pub follows_all: bool,
    /// Make one attempt, on a small budget. Its entries get fewer schedules too.
    pub is_trial: bool,
}

#[derive(Default)]
pub struct Survey {
    pub facts: Facts,
    pub steps: u64,
    pub contexts: u64,
}

impl Survey {
    /// Takes only the facts that a survey gives.
    pub fn copy(&self) -> Survey {
        let Facts { operations, emitters, gaps, calls, pipes, attempts, workers, is_library, values, .. } = &self.facts;
        let facts = Facts {
            operations: operations.clone(),
            emitters: emitters.clone(),
            gaps: gaps.clone(),
            calls: calls.clone(),
            pipes: pipes.clone(),
            attempts: attempts.clone(),
            workers: workers.clone(),
            is_library: *is_library,
            values: values.clone(),
            operands: self.facts.operands.clone(),
            ..Facts::default()
        };
        Survey { facts, ..*self }
    }
}

/// `None` if it has been cancelled.
pub fn survey(code: &Code, options: SurveyOptions, cancellation: &Cancellation) -> Option<Survey> {
    let size = u64::from(code.own_size());
    let attempt = |is_call_site_sensitive| {
        let relevance = if options.follows_all { Relevance::default() } else { Relevance::new(code) };
        let followed = relevance.size(code);
        let wide_size = size.min(followed * WIDE_SIZE_PER_FOLLOWED);
        let (budget, wide_steps) = match is_call_site_sensitive {
            true => (CALL_SITE_STEPS, u64::MAX),
            false => (BASE_STEPS + size * STEPS_PER_INSTRUCTION, WIDE_STEPS + wide_size * WIDE_STEPS_PER_INSTRUCTION),
        };
        let store = Surveyor {
            contexts: Contexts::new(code, is_call_site_sensitive),
            narrow_steps: NARROW_STEPS + followed * NARROW_STEPS_PER_INSTRUCTION,
            relevance,
            observations: Observations::new(options.keeps_values, options.follows_all),
            wide_steps,
            cancellation: cancellation.clone(),
            ..Surveyor::default()
        };
        let mut solver = new_solver(code, store, if options.is_trial { TRIAL_STEPS } else { budget });
        solver.solve_program();
        solver
    };
    let precise = (size <= CALL_SITE_SIZE).then(|| attempt(true)).filter(|it| options.is_trial || !it.is_exhausted());
    let solver = precise.unwrap_or_else(|| attempt(false));
    (!cancellation.is_requested()).then(|| solver.conclude_survey())
}

/// The classes that a program of models declares. The latest is kept, as the models rarely differ within one process.
pub fn catalog(models: &Program) -> Arc<Catalog> {
    type Texts = Vec<Arc<str>>;
    static LATEST: Mutex<Option<(Texts, Arc<Catalog>)>> = Mutex::new(None);
    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    let texts = || models.units.iter().map(|unit| &unit.text);
    let is_same = |(known, text): (&Arc<str>, &Arc<str>)| Arc::ptr_eq(known, text) || known == text;
    let is_current = |known: &[Arc<str>]| known.len() == models.units.len() && known.iter().zip(texts()).all(is_same);
    if let Some((_, catalog)) = latest.as_ref().filter(|it| is_current(&it.0)) {
        return catalog.clone();
    }
    let code = Code::new(models);
    let store = Surveyor { contexts: Contexts::new(&code, true), wide_steps: BASE_STEPS, ..Surveyor::default() };
    let mut solver = new_solver(&code, store, BASE_STEPS);
    for unit in code.units() {
        solver.load_unit(unit);
    }
    solver.solve(Until::Fixpoint);
    let prototypes = std::mem::take(&mut solver.store.entry_points.described);
    let catalog = Arc::new(Catalog::new(prototypes.into_iter().filter_map(|it| solver.class_of(it)).collect()));
    *latest = Some((texts().cloned().collect(), catalog.clone()));
    catalog
}

fn new_solver<'p>(code: &'p Code<'p>, store: Surveyor, budget: u64) -> Solver<'p> {
    let size = store.relevance.size(code).min(RESERVED_SIZE) as usize + PRELUDE_SIZE;
    let mut slots = Slots::with_capacity(2 * size, 5 * size);
    slots.bounds.groups = code.funcs().map(|func| Group::of(code, func)).collect();
    let mut solver = Interp::new(code, Surveyor { entry_points: EntryPoints::new(code), slots, ..store }, budget);
    solver.store.contexts.reserve(size / 3);
    solver.activations.reserve(size / 3);
    solver.boot();
    solver
}

impl Solver<'_> {
    fn solve_program(&mut self) {
        self.add_entries();
        self.solve(Until::Fixpoint);
        self.add_uncalled();
        self.expose_to_skipped_functions();
        while self.fill_misses() {
            self.solve(Until::Fixpoint);
        }
    }

    fn solve(&mut self, until: Until) {
        while !self.is_exhausted() && !self.store.cancellation.is_requested() {
            self.spread_exposure();
            match self.store.slots.worklist.next(until == Until::AllReached) {
                Some((Reader::Context(index), stale)) => self.evaluate(index, &stale),
                Some((Reader::EntryPoint(index), _)) => self.run_entry_point(index),
                Some((Reader::Lookup(index), _)) => self.refresh_lookup(index),
                None => return,
            }
            self.steps += std::mem::take(&mut self.store.slots.reads) / READS_PER_STEP;
            self.update_width();
        }
    }

    fn update_width(&mut self) {
        self.store.slots.bounds.width = match self.steps {
            steps if steps + self.store.contexts.revisited <= self.store.wide_steps => Width::Wide,
            steps if steps <= self.store.narrow_steps => Width::Narrow,
            _ => Width::Tight,
        };
    }

    fn refresh_lookup(&mut self, index: u32) {
        let Some((&(prototype, key), &cell)) = self.store.lookups.get_index(index as usize) else { return };
        let outer = self.store.slots.worklist.begin(Reader::Lookup(index));
        let found = self.search_chain(prototype, key);
        self.store.slots.worklist.current = outer;
        self.store.slots.replace_cell(cell, found);
    }
}
