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
mod questions;
mod recency;
mod slice;
mod store;
mod typestate;

pub use policy::Sensitivity;
pub use questions::Question;

use super::{Effort, LARGE_PROGRAM};
use crate::facts::{Facts, Order};
use crate::interp::Code;
use crate::ir::{FunctionRef, Program};
use holder::{Holder, Holders};
use questions::Questioner;
use rayon::prelude::*;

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

    let questioner = Questioner::new(code, facts, options);
    let of_graph = orders_all.then(|| questioner.order_all(roots)).flatten();
    for answer in questioner.answer(roots, questions).into_iter().chain(of_graph) {
        order.never_matched.extend(answer.never_matched);
        order.slices.push(answer.order);
        effort.steps += answer.effort.steps;
        effort.exhausted.extend(answer.effort.exhausted);
        effort.crashed.extend(answer.effort.crashed);
    }
    (order, effort)
}

/// A check steps only the objects that get a listener from one of their own listeners. Gives the number of steps.
fn order_library_objects(program: &Program, facts: &Facts, options: OrderOptions, order: &mut Order) -> u64 {
    let lifecycles = lifecycle::lifecycles(program, facts);
    let holders = Holders::new(program, facts, &lifecycles);
    let all: Vec<Holder> =
        facts.summaries.files.par_iter().flatten().flat_map_iter(|summary| holders.in_file(summary)).collect();
    order.lifecycles = lifecycles.clone();
    let listens_late = |holder: &&Holder| {
        let is_listener = |function| holder.sites.iter().any(|site| site.listener == Some(function));
        holder.sites.iter().any(|it| it.is_listen && is_listener(program.owner(it.site).id))
    };
    let chosen = all.iter().filter(|holder| options.is_for_graph || listens_late(holder));
    let steps: u64 = chosen.map(|holder| typestate::solve(program, facts, holder, options.sensitivity, order)).sum();
    steps + antecedents::solve(program, facts, order)
}
