//! In a large program, the functions that are far from any event are treated as unread code.

use super::Solver;
use crate::domain::Kind;
use crate::engine::analysis::LARGE_PROGRAM;
use crate::interp::{Activation, Code, Func};
use crate::ir::{Link, Origin};

/// A function this small is a getter or a wrapper, and cheaper to follow than to let its arguments escape.
const TRIVIAL_SIZE: u32 = 8;

/// For each unit, whether it neither uses events nor imports something that does. Empty if nothing is skipped.
#[derive(Clone, Default)]
pub struct Relevance(Vec<bool>);

impl Relevance {
    pub fn new(code: &Code) -> Relevance {
        if code.own_size() <= LARGE_PROGRAM {
            return Relevance::default();
        }
        let is_eventful = |unit| code.function(code.top_level(unit)).traits.eventful;
        let imports = |unit, test: &dyn Fn(_) -> bool| {
            code.program.unit(unit).links.iter().any(|link| matches!(*link, Link::Unit(target) if test(target)))
        };
        let is_model = |unit| code.program.unit(unit).origin == Origin::Model;
        let has_emitters = |unit| is_eventful(unit) || is_model(unit) && imports(unit, &is_eventful);
        Relevance(
            code.units().map(|unit| !is_model(unit) && !is_eventful(unit) && !imports(unit, &has_emitters)).collect(),
        )
    }

    pub fn is_remote(&self, code: &Code, func: Func) -> bool {
        let info = code.function(func);
        self.0.get(info.unit.0 as usize) == Some(&true) && info.ir.parent.is_some()
    }
}

impl Solver<'_> {
    pub(super) fn is_remote(&self, func: Func) -> bool {
        self.store.relevance.is_remote(self.code, func)
    }

    /// A remote function still runs when it is given an emitter, and when a top level calls it to define something.
    pub(super) fn is_skipped(&self, call: &Activation) -> bool {
        let has_emitter = || call.args.values().chain([&call.this]).any(|it| it.has_kind(Kind::Emitter));
        let is_trivial = || self.code.function(call.func).traits.size <= TRIVIAL_SIZE;
        self.is_remote(call.func) && !has_emitter() && self.definition_depth().is_none() && !is_trivial()
    }
}
