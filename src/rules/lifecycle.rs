//! The names and hooks by which programs say that something starts and ends.

use super::file::File;
use crate::facts::summary::{Call, Path, PathId};
use crate::ir::{FunctionId, Name};

/// Methods that can be called in turn, again and again.
pub const PAIRS: [(&[&str], &[&str]); 7] = [
    (&["start"], &["stop"]),
    (&["enable"], &["disable"]),
    (&["activate"], &["deactivate"]),
    (&["componentDidMount", "componentWillMount"], &["componentWillUnmount"]),
    (&["mounted", "created"], &["beforeDestroy", "destroyed", "beforeUnmount", "unmounted"]),
    (&["connectedCallback"], &["disconnectedCallback"]),
    (&["ngOnInit"], &["ngOnDestroy"]),
];

/// Hooks that a framework calls when a view goes away.
pub const UNMOUNTS: &[&str] =
    &["componentWillUnmount", "beforeDestroy", "beforeUnmount", "unmounted", "disconnectedCallback", "ngOnDestroy"];

/// Methods that end an object's life, or its connection.
pub const TEARDOWNS: &[&str] = &[
    "stop",
    "close",
    "destroy",
    "dispose",
    "end",
    "disconnect",
    "terminate",
    "kill",
    "quit",
    "abort",
    "shutdown",
    "teardown",
    "cleanup",
];

impl File<'_> {
    /// Whether React runs a function after a render.
    pub fn is_react_effect(self, function: FunctionId) -> bool {
        let mut takers = self.calls_among(self.body(function).takers.iter().copied());
        takers.any(|(_, call)| {
            call.is(&["useEffect", "useLayoutEffect"]) && self.paths[call.arg(0)] == Path::Function(function)
        })
    }

    /// Whether a function is what an effect returns.
    pub fn is_react_cleanup(self, function: FunctionId) -> bool {
        self.body(function).parent.is_some_and(|effect| {
            self.is_react_effect(effect) && self.returns_of(effect).any(|it| self.paths[it] == Path::Function(function))
        })
    }

    /// Whether a path, which is written as `name`, is a callback that is to be called once, when some work is done.
    pub fn is_callback(self, path: PathId, name: &str) -> bool {
        let name = name.trim_matches(|it: char| it.is_ascii_digit() || it == '_');
        let is_param = |it| matches!(self.paths[it], Path::Param(owner, _) if self.promise_of(owner).is_none());
        ["cb", "callback", "done", "next"].contains(&name) && self.own_sources(path).into_iter().any(is_param)
    }

    /// Such a callback, or a promise's `resolve`.
    pub fn is_completion(self, path: PathId, name: &str) -> bool {
        matches!(self.paths[path], Path::Param(executor, 0) if self.promise_of(executor).is_some())
            || self.is_callback(path, name)
    }

    /// Whether a call says that some work is done.
    pub fn completes(self, call: &Call) -> bool {
        call.name.is_some_and(|name| self.is_completion(call.callee, &name.text()))
            || call.is_method(&["resolve"]) && self.home(call.receiver).is_some()
    }

    /// An object's methods of some names.
    pub fn methods(self, object: PathId, names: &[&str]) -> Vec<FunctionId> {
        let members = names.iter().filter_map(|name| self.paths.find(Path::Member(object, Name::known(name))));
        members.flat_map(|member| self.functions(member)).collect()
    }
}
