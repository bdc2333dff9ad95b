//! What runs before what. Flow- and context-sensitive, on persistent states, over every schedule.

mod coverage;
mod event_loop;
mod memo;
mod policy;
mod recency;
mod store;

pub use policy::Sensitivity;

use super::harness::{Harness, harnesses};
use super::memory::Memory;
use super::{Effort, Survey};
use crate::domain::{Heap, Value};
use crate::error::catch_panic;
use crate::facts::{GapKind, Order, Point};
use crate::interp::{Code, Func, Interp};
use crate::ir::{Entry, FunctionRef, Name, SiteRef};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use store::Orderer;

/// The entries share one budget, and the functions another.
const SHARED_STEPS: u64 = 1_000_000;
/// An eager step is many times as slow.
const EAGER_STEPS: u64 = 50_000;
const LEAST_STEPS: u64 = 10_000;

type Solver<'p> = Interp<'p, Orderer<'p>>;

/// Whether unchanged parts of a state are skipped.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Propagation {
    #[default]
    Lazy,
    /// Joins whole heaps and runs every call. It is there to test and measure the other against.
    Eager,
}

/// What the roots that were solved have shown.
#[derive(Default)]
pub struct Orderings {
    /// Pairs that can happen in this order on one object.
    before: FxHashSet<(Point, Point)>,
    visited: FxHashSet<SiteRef>,
    /// The listen sites whose listener can run, and the emit sites that can find a listener.
    matched: FxHashSet<SiteRef>,
    /// Sites that act on an object which code that is not followed can reach.
    unsettled: FxHashSet<SiteRef>,
    /// The functions that code which is not followed can call.
    lost: FxHashSet<Func>,
    /// The allocation sites of the emitters that it can reach.
    escaped: FxHashSet<u32>,
    finished: FxHashSet<FunctionRef>,
}

impl Orderings {
    fn absorb(&mut self, other: Orderings) {
        self.before.extend(other.before);
        self.visited.extend(other.visited);
        self.matched.extend(other.matched);
        self.unsettled.extend(other.unsettled);
        self.lost.extend(other.lost);
        self.escaped.extend(other.escaped);
    }
}

pub fn order<'p>(
    code: &'p Code<'p>,
    survey: &Survey,
    roots: &[FunctionRef],
    sensitivity: Sensitivity,
    propagation: Propagation,
) -> (Order, Effort) {
    let new_solver = |heap: &Heap, setters: &FxHashSet<Name>| {
        let mut solver = Interp::new(code, Orderer::new(code, heap.clone(), sensitivity, propagation), SHARED_STEPS);
        solver.setters = setters.clone();
        solver
    };
    let mut booted = new_solver(&Heap::default(), &FxHashSet::default());
    booted.boot();
    let mut loaded = new_solver(&booted.store.heap, &booted.setters);
    let is_loaded = loaded.load_libraries(roots).is_some();
    let harnesses = harnesses(code, loaded.store.heap.objects().map(|(addr, object)| (addr, &**object)));
    let starts = [(&booted.store.heap, &booted.setters), (&loaded.store.heap, &loaded.setters)];
    let solve = |&root: &FunctionRef| {
        let harness = harnesses.get(&code.func(root)).copied().filter(|_| is_loaded);
        let (heap, setters) = starts[usize::from(!root.is_top_level())];
        catch_panic(|| {
            let mut solver = new_solver(heap, setters);
            let sharers = roots.iter().filter(|other| other.is_top_level() == root.is_top_level());
            let steps = if propagation == Propagation::Eager { EAGER_STEPS } else { SHARED_STEPS };
            solver.budget = (steps / sharers.count() as u64).max(LEAST_STEPS);
            let has_started = solver.solve_root(root, harness);
            (has_started, solver.is_exhausted(), solver.steps, solver.store.orderings)
        })
    };
    let (mut all, mut effort) = (Orderings::default(), Effort::default());
    for (&root, solved) in roots.iter().zip(roots.par_iter().map(solve).collect::<Vec<_>>()) {
        match solved {
            Ok((has_started, is_exhausted, steps, orderings)) => {
                all.absorb(orderings);
                all.finished.extend((has_started && !is_exhausted).then_some(root));
                effort.exhausted.extend(is_exhausted.then_some(root));
                effort.steps += steps;
            }
            Err(message) => effort.crashed.push((root, message)),
        }
    }
    (coverage::conclude(code, survey, all, &effort), effort)
}

impl Solver<'_> {
    /// Runs the modules that hold root functions. All that they make may have been changed by earlier calls.
    fn load_libraries(&mut self, roots: &[FunctionRef]) -> Option<()> {
        for root in roots.iter().filter(|root| !root.is_top_level()) {
            self.load_unit(root.unit)?;
        }
        let objects = self.store.heap.objects().map(|entry| entry.0);
        let own: Vec<_> = objects.filter(|&it| self.code.is_own_closure(it)).collect();
        own.into_iter().for_each(|closure| self.store.escape_all(&closure.into()));
        self.forget_tasks();
        Some(())
    }

    /// Says whether the root could be started.
    fn solve_root(&mut self, root: FunctionRef, harness: Option<Harness>) -> bool {
        self.at.site = self.code.function_site(self.code.func(root));
        let unit = self.code.program.unit(root.unit);
        let result = match harness {
            _ if root.is_top_level() => self
                .load_unit(root.unit)
                .map(|_| if unit.entry == Entry::Public { self.exports_of(root.unit) } else { Value::NONE }),
            None => return false,
            Some(harness) => {
                // A caller may catch what the root throws, and then the tasks that it has started still run.
                self.at.guarded = true;
                let result = self.call_from_outside(harness);
                self.at.guarded = false;
                result
            }
        };
        if let Some(result) = &result {
            self.escape(result, GapKind::Export);
        }
        if self.recover(result.is_some()) {
            self.run_loop(root.is_top_level() && unit.module.is_esm);
        }
        true
    }

    fn call_from_outside(&mut self, harness: Harness) -> Option<Value> {
        let (Harness::Construct { class: closure } | Harness::Call { closure, .. } | Harness::Method { closure, .. }) =
            harness;
        let args = self.unknown_args(closure);
        match harness {
            Harness::Construct { .. } => self.construct(&closure.into(), &args),
            _ => self.call(&closure.into(), &Value::UNKNOWN, &args),
        }
    }
}
