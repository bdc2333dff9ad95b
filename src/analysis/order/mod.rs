//! What runs before what, in every schedule.
//!
//! Library objects are stepped as automata by `typestate`, and `antecedents` holds their later listens against their
//! class's order. The program's own emitters are interpreted, flow- and context-sensitively on persistent states, one
//! slice at a time.

mod antecedents;
mod coverage;
mod event_loop;
mod extent;
mod holder;
mod interpreter;
mod lifecycle;
mod memo;
mod policy;
mod pruning;
mod recency;
mod slice;
mod store;
mod typestate;

pub use policy::Sensitivity;

use super::{Effort, LARGE_PROGRAM};
use crate::facts::{EmitterId, Facts, Operation, Order, SliceOrder};
use crate::interp::Code;
use crate::ir::{FunctionRef, Program, Role, SiteRef};
use coverage::Coverage;
use extent::{Extent, Extents};
use holder::{Holder, Holders};
use interpreter::interpret;
use rayon::prelude::*;
use slice::{Slice, Slicer, is_driven_by_library};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// For the proofs of what the replays of one program have shown.
const SUSPECT_STEPS: u64 = 300_000;
/// For one slice in which no replay has shown anything.
const SLICE_STEPS: u64 = 20_000;
/// For the edges of the graph, where running out costs only precision.
const GRAPH_STEPS: u64 = 100_000;

/// Whether unchanged parts of a state are skipped.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Propagation {
    #[default]
    Lazy,
    /// Joins whole heaps and runs every call. It is there to test and measure the other against.
    Eager,
}

#[derive(Clone, Copy)]
pub struct OrderOptions {
    pub sensitivity: Sensitivity,
    pub propagation: Propagation,
    /// Order all the sites, and not only those that may be proved dead.
    pub is_for_graph: bool,
}

/// A site that the pass is to prove dead if it can.
#[derive(Clone, Copy)]
pub struct Question {
    pub site: SiteRef,
    /// The root of a replay that has seen it miss its counterpart.
    pub suspected_in: Option<FunctionRef>,
}

pub fn order<'p>(
    code: &'p Code<'p>,
    facts: &Facts,
    roots: &[FunctionRef],
    questions: &[Question],
    options: OrderOptions,
) -> (Order, Effort) {
    let (mut order, mut effort) = (Order::default(), Effort::default());
    effort.steps = order_library_objects(code.program, facts, options, &mut order);
    // The interpreter would not get through the modules of a large program.
    let orders_all = options.is_for_graph && code.own_size() <= LARGE_PROGRAM;
    if questions.is_empty() && !orders_all {
        return (order, effort);
    }

    let (slicer, extents, coverage) =
        (Slicer::new(code, facts), Extents::new(code, facts, roots), Coverage::new(code, facts));
    let slices = slices_of(&slicer, facts, questions);
    let is_suspected = |questions: &[Question]| questions.iter().any(|it| it.suspected_in.is_some());
    let suspect_steps = SUSPECT_STEPS / slices.iter().filter(|it| is_suspected(&it.1)).count().max(1) as u64;
    let solve = |(slice, questions): &(Arc<Slice>, Vec<Question>)| {
        let steps = if is_suspected(questions) { suspect_steps } else { SLICE_STEPS };
        let suspected: Vec<FunctionRef> = questions.iter().filter_map(|it| it.suspected_in).collect();
        let mut attempts = Vec::new();
        let is_of_use = |extent: &Extent| questions.iter().any(|it| coverage.may_cover(it.site, &extent.roots));
        for extent in extents.with_callers(slice, &suspected).into_iter().chain(extents.alone(slice)).filter(is_of_use)
        {
            let (orderings, mut effort) = interpret(code, slice, extent, steps, options);
            let covered = coverage.covered_sites(&orderings, &effort, |site| slice.has(code.program.owner(site)));
            let is_answered = questions.iter().all(|it| covered.contains(&it.site));
            // Only a replay's finding is any the worse for it.
            effort.exhausted.retain(|_| is_suspected(questions) && attempts.is_empty());
            attempts.push((covered, orderings, effort));
            if is_answered {
                break;
            }
        }
        attempts
    };
    for (covered, orderings, own) in slices.par_iter().flat_map_iter(solve).collect::<Vec<_>>() {
        order.never_matched.extend(covered.difference(&orderings.matched));
        order.slices.push(SliceOrder { covered, before: orderings.before });
        effort.steps += own.steps;
        effort.exhausted.extend(own.exhausted);
        effort.crashed.extend(own.crashed);
    }

    let is_own = |&id: &EmitterId| {
        let is_used = |role| facts.operations.on(id, role).any(|it| it.is_explicit && it.is_modelled());
        !is_driven_by_library(facts, id) && (is_used(Role::Listen) || is_used(Role::Emit))
    };
    let emitters: BTreeSet<EmitterId> = facts.emitter_ids().filter(|id| orders_all && is_own(id)).collect();
    if !emitters.is_empty() {
        let slice = Arc::new(slicer.of(emitters));
        let (orderings, own) = interpret(code, &slice, Extent::whole(code.program, roots), GRAPH_STEPS, options);
        let covered = coverage.covered_sites(&orderings, &own, |_| true);
        order.slices.push(SliceOrder { covered, before: orderings.before });
        effort.steps += own.steps;
        effort.crashed.extend(own.crashed);
    }
    (order, effort)
}

/// A check steps only the objects that get a listener from one of their own listeners. Gives the number of steps.
fn order_library_objects(program: &Program, facts: &Facts, options: OrderOptions, order: &mut Order) -> u64 {
    let lifecycles = lifecycle::lifecycles(program, facts);
    let holders = Holders::new(program, facts, &lifecycles);
    let all: Vec<Holder> = facts.summaries.iter().flat_map(|summary| holders.in_file(summary)).collect();
    order.lifecycles = lifecycles.clone();
    let listens_late = |holder: &&Holder| {
        let is_listener = |function| holder.sites.iter().any(|site| site.listener == Some(function));
        holder.sites.iter().any(|it| it.is_listen && is_listener(program.owner(it.site).id))
    };
    let chosen = all.iter().filter(|holder| options.is_for_graph || listens_late(holder));
    let steps: u64 = chosen.map(|holder| typestate::solve(program, facts, holder, options.sensitivity, order)).sum();
    steps + antecedents::solve(program, facts, order)
}

/// Each with the questions that it is for.
fn slices_of(slicer: &Slicer, facts: &Facts, questions: &[Question]) -> Vec<(Arc<Slice>, Vec<Question>)> {
    let mut by_emitters: BTreeMap<BTreeSet<EmitterId>, Vec<Question>> = BTreeMap::new();
    for &question in questions {
        let operations = [Role::Listen, Role::Emit].into_iter().flat_map(|it| facts.operations.at(question.site, it));
        by_emitters.entry(operations.filter_map(Operation::emitter).collect()).or_default().push(question);
    }
    let mut slices: BTreeMap<BTreeSet<EmitterId>, (Arc<Slice>, Vec<Question>)> = BTreeMap::new();
    for (emitters, questions) in by_emitters.into_iter().filter(|entry| !entry.0.is_empty()) {
        let slice = slicer.around(emitters);
        slices.entry(slice.emitters.clone()).or_insert_with(|| (Arc::new(slice), Vec::new())).1.extend(questions);
    }
    slices.into_values().collect()
}
