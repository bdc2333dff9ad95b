//! The names and hooks by which programs say that something starts and ends.

use super::file::File;
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Subscription};
use crate::ir::{FunctionId, Name};

/// Methods that can be called in turn, again and again.
pub const PAIRS: [(&[&str], &[&str]); 13] = [
    (&["start"], &["stop"]),
    (&["attach"], &["detach"]),
    (&["mount"], &["unmount"]),
    (&["subscribe"], &["unsubscribe"]),
    (&["register"], &["unregister"]),
    (&["connect"], &["disconnect"]),
    (&["init", "initialize", "setup"], &["destroy", "dispose", "teardown", "cleanup"]),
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

/// What the name of a function that is called once for its object, or for the process, starts with.
const SETUPS: &[&str] = &["init", "start", "connect", "open", "setup", "main", "listen", "boot", "launch", "register"];

impl File<'_> {
    /// Whether a function ends its object's life or connection, or is told of that: `close`, `onClose`, or a listener.
    pub fn is_teardown(self, function: FunctionId) -> bool {
        let name = self.body(function).name.map_or(String::new(), |it| it.text().to_lowercase());
        let verb = name.trim_start_matches(['_', '#']).trim_start_matches("handle").trim_start_matches("on");
        let mut listens = self.listens_with(function);
        TEARDOWNS.contains(&verb) || self.is_named(function, UNMOUNTS) || listens.any(|it| it.is_for(kinds::FINAL))
    }

    pub fn is_setup(self, function: FunctionId) -> bool {
        let name = self.body(function).name.map_or(String::new(), |it| it.text().to_lowercase());
        SETUPS.iter().any(|word| name.trim_start_matches(['_', '#']).starts_with(word))
    }

    /// Whether a function is among the options of a call into other code, which decides when it runs.
    pub fn is_hook(self, function: FunctionId) -> bool {
        self.places_of(function).any(|place| match self.paths[place] {
            Path::Member(options, _) if matches!(self.paths[options], Path::Literal(home, _) if home.0 > 0) => self
                .calls_among(self.uses.get(options))
                .any(|(_, call)| call.targets.is_empty() && call.args.contains(&options)),
            _ => false,
        })
    }

    /// Whether an event that repeats runs a function, or a caller that does not look first.
    pub fn is_run_by_events(self, function: FunctionId) -> bool {
        let callers = self.all.callers(self.summary, function);
        self.recurrence(function).is_some()
            || callers.iter().any(|it| {
                it.file.guards(it.effect).next().is_none() && it.file.recurrence(it.file[it.effect].function).is_some()
            })
    }

    /// Whether an effect takes a lock, pauses the input, or waits for a promise that earlier calls have left.
    pub fn takes_turn(self, id: EffectId) -> bool {
        match &self[id].action {
            Action::Await(promise) => self.paths.is_place(*promise),
            Action::Call(call) => {
                let name = call.name.map_or(String::new(), |it| it.to_string());
                call.is_method(&["pause"])
                    || name.starts_with("lock")
                    || ["Lock", "acquire"].iter().any(|it| name.contains(it))
            }
            _ => false,
        }
    }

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

    /// Whether a function is a promise's executor that uses its `reject`.
    pub fn can_reject(self, function: FunctionId) -> bool {
        let reject = self.promise_of(function).and_then(|_| self.paths.find(Path::Param(function, 1)));
        reject.is_some_and(|reject| self.uses.get(reject).next().is_some())
    }

    /// The executor whose `resolve` a listener is, or calls.
    pub fn resolved_by(self, listen: &Subscription) -> Option<FunctionId> {
        self.resolved_through(listen.listener)
    }

    /// The same for any callback.
    pub fn resolved_through(self, callback: PathId) -> Option<FunctionId> {
        let callees = self.calls_among(self.effects_run_by(callback)).map(|(_, call)| call.callee);
        [callback].into_iter().chain(callees).find_map(|path| match self.paths[path] {
            Path::Param(executor, 0) => self.promise_of(executor).map(|_| executor),
            _ => None,
        })
    }

    /// Whether a timer, a signal or a race can end the wait.
    pub fn has_way_out(self, executor: FunctionId) -> bool {
        let around = self.body(executor).parent.filter(|it| it.0 > 0).unwrap_or(executor);
        self.calls_among(self.effects_within(around)).any(|(id, call)| {
            call.is(&["setTimeout", "race", "any"]) && call.receiver != PathId::UNKNOWN
                || self.listen_at(id).is_some_and(|it| it.is_for(&["abort"]))
        })
    }

    /// An object's methods of some names.
    pub fn methods(self, object: PathId, names: &[&str]) -> Vec<FunctionId> {
        let members = names.iter().filter_map(|name| self.paths.find(Path::Member(object, Name::known(name))));
        members.flat_map(|member| self.functions(member)).collect()
    }
}
