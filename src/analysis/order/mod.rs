//! What runs before what, in every schedule.
//!
//! Library objects are stepped as automata by `typestate`. The program's own emitters are interpreted, flow- and
//! context-sensitively on persistent states, one slice at a time.

mod coverage;
mod event_loop;
mod holder;
mod lifecycle;
mod memo;
mod policy;
mod pruning;
mod recency;
mod slice;
mod store;
mod typestate;

pub use policy::Sensitivity;

use super::harness::{Harness, harnesses};
use super::memory::Memory;
use super::{Effort, LARGE_PROGRAM};
use crate::domain::{Heap, Value};
use crate::error::catch_panic;
use crate::facts::{EmitterId, Facts, GapKind, Operation, Order, SliceOrder};
use crate::interp::{Code, Func, Interp};
use crate::ir::{Entry, FunctionRef, Name, Program, Role, SiteRef};
use holder::{Holder, Holders};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use slice::{Slice, is_driven_by_library};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use store::Orderer;

/// For the proofs of what the replays of one program have shown.
const CHECK_STEPS: u64 = 300_000;
/// For the edges of the graph, where running out costs only precision.
const GRAPH_STEPS: u64 = 100_000;
/// An eager step is many times as slow.
const EAGER_STEPS: u64 = 50_000;
/// A root gets at least this share of its budget.
const LEAST_SHARE: u64 = 100;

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
    before: FxHashSet<(SiteRef, SiteRef)>,
    visited: FxHashSet<SiteRef>,
    /// The listen sites whose listener can run, and the emit sites that can find a listener.
    matched: FxHashSet<SiteRef>,
    /// Sites that act on an object which code that is not followed can reach.
    unsettled: FxHashSet<SiteRef>,
    /// The functions that code which is not followed can call.
    lost: FxHashSet<Func>,
    finished: FxHashSet<FunctionRef>,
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

#[derive(Clone, Copy)]
pub struct OrderOptions {
    pub sensitivity: Sensitivity,
    pub propagation: Propagation,
    /// Order all the sites, and not only those that may be proved dead.
    pub is_for_graph: bool,
}

/// `suspects` are the sites that a replay has seen to miss their counterpart, each with the root of that replay.
pub fn order<'p>(
    code: &'p Code<'p>,
    facts: &Facts,
    roots: &[FunctionRef],
    suspects: &[(FunctionRef, SiteRef)],
    options: OrderOptions,
) -> (Order, Effort) {
    let (mut order, mut effort) = (Order::default(), Effort::default());
    effort.steps = order_held_objects(code.program, facts, options, &mut order);

    let slices = suspected_slices(code, facts, suspects);
    let steps = CHECK_STEPS / slices.len().max(1) as u64;
    for (slice, suspected) in slices {
        let Some(roots) = slice.roots(code, roots, &suspected) else { continue };
        let slice = Arc::new(slice);
        let (orderings, own) = interpret(code, &slice, &roots, steps, options);
        let mut covered = coverage::covered_sites(code, facts, &orderings, &own);
        covered.retain(|&site| slice.has(code.program.owner(site)));
        order.never_matched.extend(covered.difference(&orderings.matched));
        order.slices.push(SliceOrder { covered, before: orderings.before });
        effort.steps += own.steps;
        effort.exhausted.extend(own.exhausted);
        effort.crashed.extend(own.crashed);
    }

    // The interpreter would not get through the modules of a large program.
    if options.is_for_graph && code.own_size() <= LARGE_PROGRAM {
        let is_own = |&id: &EmitterId| {
            let is_used = |role| facts.operations.on(id, role).any(|it| it.is_explicit && it.is_modelled());
            !is_driven_by_library(facts, id) && (is_used(Role::Listen) || is_used(Role::Emit))
        };
        let emitters: BTreeSet<EmitterId> = facts.emitter_ids().filter(is_own).collect();
        if !emitters.is_empty() {
            let (orderings, own) =
                interpret(code, &Arc::new(Slice::of(code, facts, &emitters)), roots, GRAPH_STEPS, options);
            let covered = coverage::covered_sites(code, facts, &orderings, &own);
            order.slices.push(SliceOrder { covered, before: orderings.before });
            effort.steps += own.steps;
            effort.crashed.extend(own.crashed);
        }
    }
    (order, effort)
}

/// A check takes only the objects that get a listener from one of their own listeners. Gives the number of steps.
fn order_held_objects(program: &Program, facts: &Facts, options: OrderOptions, order: &mut Order) -> u64 {
    let lifecycles = lifecycle::lifecycles(program, facts);
    let holders = Holders::new(program, facts, &lifecycles);
    let all: Vec<Holder> = facts.summaries.iter().flat_map(|summary| holders.in_file(summary)).collect();
    order.lifecycles = lifecycles.clone();
    let listens_late = |holder: &&Holder| {
        let is_listener = |function| holder.sites.iter().any(|site| site.listener == Some(function));
        holder.sites.iter().any(|it| it.is_listen && is_listener(program.owner(it.site).id))
    };
    let chosen = all.iter().filter(|holder| options.is_for_graph || listens_late(holder));
    chosen.map(|holder| typestate::solve(program, facts, holder, options.sensitivity, order)).sum()
}

/// Each with the roots of its suspects.
fn suspected_slices(code: &Code, facts: &Facts, suspects: &[(FunctionRef, SiteRef)]) -> Vec<(Slice, Vec<FunctionRef>)> {
    let mut by_emitters: BTreeMap<BTreeSet<EmitterId>, Vec<FunctionRef>> = BTreeMap::new();
    for &(root, site) in suspects {
        let operations = [Role::Listen, Role::Emit].into_iter().flat_map(|role| facts.operations.at(site, role));
        by_emitters.entry(operations.filter_map(Operation::emitter).collect()).or_default().push(root);
    }
    let mut slices: Vec<(Slice, Vec<FunctionRef>)> = Vec::new();
    for (emitters, roots) in by_emitters.into_iter().filter(|entry| !entry.0.is_empty()) {
        let slice = Slice::around(code, facts, emitters);
        match slices.iter_mut().find(|known| known.0 == slice) {
            Some(known) => known.1.extend(roots),
            None => slices.push((slice, roots)),
        }
    }
    slices
}

/// The entries share `steps`, and so do the functions.
fn interpret<'p>(
    code: &'p Code<'p>,
    slice: &Arc<Slice>,
    roots: &[FunctionRef],
    steps: u64,
    OrderOptions { sensitivity, propagation, .. }: OrderOptions,
) -> (Orderings, Effort) {
    let new_solver = |heap: &Heap, setters: &FxHashSet<Name>| {
        let mut solver =
            Interp::new(code, Orderer::new(code, heap.clone(), slice.clone(), sensitivity, propagation), steps);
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
            let steps = if propagation == Propagation::Eager { EAGER_STEPS } else { steps };
            solver.budget = steps / LEAST_SHARE.min(sharers.count() as u64);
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
            self.run_loop(root.is_top_level() && unit.module.is_esm);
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
