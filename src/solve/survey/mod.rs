//! Pass 1: who talks to whom. One heap that only grows, and a worklist that runs a call again when a slot that it
//! read has grown.

mod context;
mod exposure;
mod record;
mod seed;
mod slots;
mod store;

pub use exposure::Reach;
pub use record::{Emitter, Nature, Record, Survey};

use crate::domain::Addr;
use crate::interp::{Class, Code, Interp, Site};
use context::Contexts;
use exposure::Exposure;
use record::Notes;
use rustc_hash::FxHashMap;
use seed::Seeds;
use slots::{Reader, Slots};

/// Real projects need a tenth of this.
const STEPS_PER_INSTRUCTION: u64 = 30;
const BASE_STEPS: u64 = 1_000_000;

#[derive(Default)]
struct Surveyor {
    slots: Slots,
    contexts: Contexts,
    exposure: Exposure,
    seeds: Seeds,
    notes: Notes,
    /// For an object that a model allocates, the user's call that led to it.
    creators: FxHashMap<Addr, Site>,
    creations: FxHashMap<Addr, u32>,
}

type Solver<'p> = Interp<'p, Surveyor>;

fn new_solver<'p>(code: &'p Code<'p>, values: bool) -> Solver<'p> {
    let size: u64 = code.funcs().map(|func| u64::from(code.function(func).size)).sum();
    let store = Surveyor {
        contexts: Contexts::new(code),
        seeds: Seeds::new(code),
        notes: Notes::new(values),
        ..Surveyor::default()
    };
    let mut solver = Interp::new(code, store, BASE_STEPS + size * STEPS_PER_INSTRUCTION);
    solver.boot();
    solver
}

/// With `values`, it also keeps what each expression can be.
pub fn survey<'p>(code: &'p Code<'p>, values: bool) -> Survey {
    let mut solver = new_solver(code, values);
    solver.seed_entries();
    solver.settle_down(false);
    solver.seed_uncalled();
    while solver.fill_misses() {
        solver.settle_down(false);
    }
    if std::env::var("RADAR_DEBUG").is_ok() { solver.debug(); } // DEBUG
    solver.conclude_survey()
}

/// The classes that the models of a program declare.
pub fn classes<'p>(code: &'p Code<'p>) -> Vec<Class> {
    let mut solver = new_solver(code, false);
    code.units().for_each(|unit| drop(solver.load_unit(unit)));
    solver.settle_down(false);
    let prototypes = std::mem::take(&mut solver.store.seeds.described);
    prototypes.into_iter().filter_map(|prototype| solver.class_of(prototype)).collect()
}

impl Solver<'_> {
    /// Runs until nothing grows; or with `is_first_look`, until all that has been reached has run once.
    fn settle_down(&mut self, is_first_look: bool) {
        while !self.is_exhausted() {
            self.spread_exposure();
            match self.store.slots.next_stale(is_first_look) {
                Some(Reader::Context(index)) => self.evaluate(index),
                Some(Reader::Seed(index)) => self.run_seed(index),
                None => return,
            }
        }
    }
}
