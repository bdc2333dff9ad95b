//! The calls, results and collections through which an object does not get to code that could listen to it.

use super::{Action, Call, EffectId, Path, PathId, Summary, is_among};
use crate::ir::FunctionId;

impl Call {
    pub(super) fn never_listens(&self) -> bool {
        const METHODS: &[&str] =
            &["pipe", "unpipe", "push", "unshift", "add", "set", "get", "delete", "has", "indexOf", "includes"];
        self.logs()
            || self.is_method(METHODS)
            || self.export.is_some_and(|it| is_among(it.0, &["assert", "assert/strict"]))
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

    /// Whether all that run a function are such calls.
    pub(super) fn is_result_dropped(&self, function: FunctionId) -> bool {
        let body = self.body(function);
        let mut takers = self.calls_among(body.takers.iter().copied());
        body.callers.is_empty() && !body.takers.is_empty() && takers.all(|(id, call)| self.drops_result(id, call))
    }

    /// Whether a method of a list gives its elements to code, or to another list, that is not followed.
    pub(super) fn hands_on_elements(&self, list: PathId, call: &Call) -> bool {
        let is_followed = call.visits_elements() && matches!(self.paths[call.arg(0)], Path::Function(_));
        let copies = call.is(&["filter", "find", "concat", "slice", "splice", "flat", "at", "reduce", "entries"]);
        let goes_elsewhere = |id| self.written(id, list).is_none();
        call.receiver == list
            && (call.visits_elements() && !is_followed || copies && self.uses.get(call.result).any(goes_elsewhere))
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
                    || self.hands_on_elements(collection, call)
            }
            Action::Write { value, .. } => *value == collection,
            Action::Return(_) | Action::Escape(_) => true,
            _ => false,
        };
        !matches!(self.paths.root(collection), Path::Param(..) | Path::Module(_) | Path::Global(_) | Path::Unknown)
            && !self.uses.get(collection).any(is_handed_on)
    }
}
