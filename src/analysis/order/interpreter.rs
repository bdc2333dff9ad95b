//! Runs the interpreter on one slice, from each of its roots.

use super::coverage::has_await;
use super::extent::Extent;
use super::slice::Slice;
use super::store::Orderer;
use super::{OrderOptions, Propagation};
use crate::domain::{Heap, Value};
use crate::engine::analysis::Effort;
use crate::engine::analysis::harness::{Harness, harnesses};
use crate::engine::analysis::memory::Memory;
use crate::error::catch_panic;
use crate::facts::GapKind;
use crate::interp::{Code, Func, Interp, Queue, slot};
use crate::ir::{Entry, FunctionRef, Name, SiteRef};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// An eager step is many times as slow.
const EAGER_STEPS: u64 = 50_000;
/// A root gets at least this share of its budget.
const LEAST_SHARE: u64 = 100;

pub type Solver<'p> = Interp<'p, Orderer<'p>>;

/// What the roots that were solved have shown.
#[derive(Default)]
pub struct Orderings {
    /// Pairs that can happen in this order on one object.
    pub before: FxHashSet<(SiteRef, SiteRef)>,
    pub visited: FxHashSet<SiteRef>,
    /// The listen sites whose listener can run, and the emit sites that can find a listener.
    pub matched: FxHashSet<SiteRef>,
    /// Sites that act on an object which code that is not followed can reach.
    pub unsettled: FxHashSet<SiteRef>,
    /// The functions that code which is not followed can call.
    pub lost: FxHashSet<Func>,
    pub finished: FxHashSet<FunctionRef>,
}

impl Orderings {
    fn absorb(&mut self, other: Orderings) {
        self.before.extend(other.before);
        self.visited.extend(other.visited);
        self.matched.extend(other.matched);
        self.unsettled.extend(other.unsettled);
        self.lost.extend(other.lost);
    }
}

/// The top levels share `steps`, and so do the functions.
pub fn interpret<'p>(
    code: &'p Code<'p>,
    slice: &Arc<Slice>,
    extent: Extent,
    steps: u64,
    OrderOptions { sensitivity, propagation, .. }: OrderOptions,
) -> (Orderings, Effort) {
    let extent = Arc::new(extent);
    let roots = &extent.roots;
    let new_solver = |heap: &Heap, setters: &FxHashSet<Name>| {
        let store = Orderer::new(code, heap.clone(), slice.clone(), extent.clone(), sensitivity, propagation);
        let mut solver = Interp::new(code, store, steps);
        solver.setters = setters.clone();
        solver
    };
    let mut booted = new_solver(&Heap::default(), &FxHashSet::default());
    booted.boot();
    if extent.omits_modules {
        booted.store.escape_all(&slot::GLOBAL.into());
    }
    let mut loaded = new_solver(&booted.store.heap, &booted.setters);
    // A module that waits at its top level is not yet in the state in which its functions are called.
    let waits = extent.loaded.iter().any(|&unit| has_await(code.program, FunctionRef::top_level(unit)));
    let is_loaded = !waits && loaded.load_libraries(roots).is_some() && !loaded.is_exhausted();
    let objects = || loaded.store.heap.objects().map(|(addr, object)| (addr, &**object));
    let harnesses = harnesses(code, objects());
    // As a route's handler is, which only unread code holds.
    let unheld = |func: Func| {
        let closures = objects().map(|it| it.0).filter(|&it| code.is_own_closure(it) && it.site() == func.0);
        let [closure] = closures.collect::<Vec<_>>()[..] else { return None };
        Some(Harness::Call { closure, holder: None })
    };
    let starts = [(&booted.store.heap, &booted.setters), (&loaded.store.heap, &loaded.setters)];
    let harness_of = |&root: &FunctionRef| {
        let func = Some(code.func(root)).filter(|_| is_loaded && !root.is_top_level())?;
        harnesses.get(&func).copied().or_else(|| unheld(func))
    };
    let solve = |(&root, harness): (&FunctionRef, Option<Harness>)| {
        let (heap, setters) = starts[usize::from(!root.is_top_level())];
        catch_panic(|| {
            let mut solver = new_solver(heap, setters);
            solver.store.sees_all_writes = root.is_top_level() && !extent.omits_modules;
            let sharers = roots.iter().filter(|other| other.is_top_level() == root.is_top_level());
            let steps = if propagation == Propagation::Eager { EAGER_STEPS } else { steps };
            solver.budget = steps / LEAST_SHARE.min(sharers.count() as u64);
            let has_started = solver.solve_root(root, harness);
            (has_started, solver.is_exhausted(), solver.steps, solver.store.orderings)
        })
    };
    let solved: Vec<_> = roots.par_iter().zip(Vec::from_iter(roots.iter().map(harness_of))).map(solve).collect();
    let (mut all, mut effort) = (Orderings::default(), Effort { steps: loaded.steps, ..Effort::default() });
    for (&root, solved) in roots.iter().zip(solved) {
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
    (all, effort)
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
            // Code that is called or required from a promise's job has that queue drained before the ticks.
            let first_jobs: &[Queue] = match root.is_top_level() {
                true if unit.module.is_esm && unit.entry != Entry::Internal => &[Queue::Microtask],
                true if unit.entry != Entry::Internal => &[Queue::Tick],
                _ => &[Queue::Tick, Queue::Microtask],
            };
            self.run_loop(first_jobs);
        }
        true
    }

    fn call_from_outside(&mut self, harness: Harness) -> Option<Value> {
        let closure = harness.closure();
        let args = self.unknown_args(closure);
        match harness {
            Harness::Construct { .. } => self.construct(&closure.into(), &args),
            _ => self.call(&closure.into(), &Value::UNKNOWN, &args),
        }
    }
}
