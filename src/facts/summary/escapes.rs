//! The calls, results and collections through which an object does not get to code that could listen to it.

use super::{Action, Call, EffectId, Path, PathId, Summary};
use crate::ir::FunctionId;

impl Call {
    pub(super) fn never_listens(&self) -> bool {
        const METHODS: &[&str] =
            &["pipe", "unpipe", "push", "unshift", "add", "set", "get", "delete", "has", "indexOf", "includes"];
        self.logs() || self.is_method(METHODS)
    }
}

impl Summary {
    pub(super) fn is_this(&self, path: PathId) -> bool {
        self.bodies.iter().any(|body| body.this == path)
    }

    /// Whether a call makes no use of what its callback returns.
    pub(super) fn drops_result(&self, id: EffectId, call: &Call) -> bool {
        call.is_new && call.is(&["Promise"])
            || call.is(&[
                "forEach",
                "setTimeout",
                "setInterval",
                "setImmediate",
                "nextTick",
                "queueMicrotask",
                "finally",
            ])
            || self.listen_at(id).is_some()
    }

    /// Whether a callback such as `() => child.off('exit', report)` gives back an emitter only because the method does.
    pub(super) fn is_incidental_result(&self, function: FunctionId, path: PathId) -> bool {
        let is_step = self.calls_among(self.body(function).takers.iter().copied()).any(|it| it.1.is(&["then"]));
        self.producer(path).is_some_and(|(_, call)| {
            call.is_method(&["off", "removeListener", "removeAllListeners", "end", "unref", "pause", "resume"])
                && self.outlives(call.receiver, function)
                && !is_step
        })
    }

    /// Whether a call is a `Promise.all(…)` or its like that is awaited, and whose values are not looked at.
    fn only_waits(&self, call: &Call) -> bool {
        let values = self.paths.find(Path::Awaited(call.result));
        let is_part = |it: &Path| matches!(*it, Path::Member(of, _) | Path::Element(of) if Some(of) == values);
        call.is_method(&["all", "allSettled", "race", "any"])
            && self.uses.get(call.result).all(|it| self.is_await(it))
            && values.is_none_or(|it| self.uses.get(it).next().is_none() && self.merged_into.get(it).next().is_none())
            && !self.paths.iter().any(is_part)
    }

    /// Whether a collection is a variable or a field whose entries only this file takes out.
    pub(super) fn is_private_collection(&self, collection: PathId) -> bool {
        let is_handed_on = |id: EffectId| match &self[id].action {
            Action::Call(call) => {
                call.args.contains(&collection)
                    && !call.is_method(&["values", "keys", "from"])
                    && !self.only_waits(call)
            }
            Action::Write { value, .. } => *value == collection,
            Action::Return(_) | Action::Escape(_) => true,
            _ => false,
        };
        !matches!(self.paths.root(collection), Path::Param(..) | Path::Module(_) | Path::Global(_) | Path::Unknown)
            && !self.uses.get(collection).any(is_handed_on)
    }
}
