//! What has always happened before an effect, across `await`s and the callbacks that stand in for them.

use super::file::File;
use crate::facts::summary::{Action, EffectId, Path, PathId};
use crate::ir::FunctionId;

pub struct History {
    /// Latest first.
    effects: Vec<EffectId>,
    /// The positions of those at which other code can run.
    waits: Vec<usize>,
    /// The tests that lead here, with their outcomes.
    pub guards: Vec<(EffectId, bool)>,
    /// The function whose call began the work.
    pub start: FunctionId,
}

/// A history, cut at one of its waits. Both parts are latest first.
#[derive(Clone, Copy)]
pub struct Wait<'h> {
    pub at: EffectId,
    pub before: &'h [EffectId],
    pub since: &'h [EffectId],
}

impl History {
    /// Latest first.
    pub fn waits(&self) -> impl Iterator<Item = Wait<'_>> {
        self.waits.iter().map(|&at| Wait {
            at: self.effects[at],
            before: &self.effects[at + 1..],
            since: &self.effects[..at],
        })
    }
}

impl File<'_> {
    pub fn history(self, mut id: EffectId) -> History {
        let (mut effects, mut waits, mut guards) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            let function = self[id].function;
            guards.extend(self.guards(id));
            for earlier in self.always_before(id) {
                waits.extend((self.is_await(earlier) && self.body(function).is_async).then_some(effects.len()));
                effects.push(earlier);
            }
            let deferred = self.deferred_at(function);
            waits.extend(deferred.map(|_| effects.len()));
            let Some(call) = deferred.or_else(|| self.inlined_at(function)) else {
                return History { effects, waits, guards, start: function };
            };
            effects.push(call);
            id = call;
        }
    }

    /// The call that runs a function once, later: a promise's `then`, a timer, or one with an error-first callback.
    pub fn deferred_at(self, function: FunctionId) -> Option<EffectId> {
        let body = self.body(function);
        let &[taker] = &body.takers[..] else { return None };
        let call = self.call(taker).filter(|_| Some(self[taker].function) == body.parent)?;
        let is_later = call.is_method(&["then", "catch", "finally"])
            || call.is(&["setTimeout"])
            || !call.runs_callbacks_now() && self.listen_at(taker).is_none() && self.body(function).takes_error_first;
        is_later.then_some(taker)
    }

    /// The call whose outcome is waited for.
    pub fn awaited_call(self, wait: EffectId) -> Option<EffectId> {
        match &self[wait].action {
            Action::Await(promise) => Some(self.producer(*promise)?.0),
            Action::Call(call) if call.is_method(&["then"]) => Some(self.producer(call.receiver)?.0),
            _ => Some(wait),
        }
    }

    /// Whether a path is, or is computed from, what a wait gives.
    pub fn comes_from(self, path: PathId, wait: EffectId) -> bool {
        self.ingredients([path]).into_iter().any(|part| match self.paths[part] {
            Path::Awaited(promise) => matches!(self[wait].action, Action::Await(it) if it == promise),
            Path::Param(callback, _) => self.deferred_at(callback) == Some(wait),
            _ => false,
        })
    }

    /// Whether a place is the same for all calls of a function.
    pub fn is_state(self, path: PathId, function: FunctionId) -> bool {
        self.paths.is_place(path)
            && self.home(path).is_none_or(|home| !self.encloses(function, home))
            && self.paths.root(path) != Path::Unknown
    }

    /// Whether an effect tests something that another call of a function could have changed.
    pub fn tests_state(self, id: EffectId, function: FunctionId) -> bool {
        let Action::Test { subject, other } = self[id].action else { return false };
        [subject].into_iter().chain(other).any(|operand| {
            let asks = |(_, call): (_, &crate::facts::summary::Call)| !call.targets.is_empty() || call.is(&["has"]);
            let is_flag =
                self.paths.last_name(operand).is_some_and(|it| ["aborted", "destroyed"].contains(&&*it.text()));
            let is_compared = matches!(self.paths[operand], Path::Derived(..) | Path::Merge(..))
                && self.ingredients([operand]).into_iter().any(|it| self.is_state(it, function));
            self.is_state(operand, function) || is_compared || is_flag || self.producer(operand).is_some_and(asks)
        })
    }
}
