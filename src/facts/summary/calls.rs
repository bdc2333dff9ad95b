//! Which functions run which, and which run again and again.

use super::{Call, EffectId, Path, PathId, Subscription, Summary};
use crate::api::kinds;
use crate::ir::{FunctionId, Name};

/// Keeps each query short, whatever the file.
const MAX_RUN: usize = 48;

/// Why a function runs again and again.
#[derive(Clone, Copy, Debug)]
pub struct Recurrence {
    /// The call that it is given to, or else its first effect.
    pub effect: EffectId,
    /// `None` for a timer.
    pub event: Option<Name>,
}

impl Call {
    /// Whether it has run the functions that it is given by the time that it returns.
    pub fn runs_callbacks_now(&self) -> bool {
        self.is(&["Promise", "promise"]) || self.visits_elements()
    }

    pub fn visits_elements(&self) -> bool {
        self.is_method(&["forEach", "map", "flatMap", "filter", "some", "every", "find"])
    }
}

impl Summary {
    /// A function, and those of this file that it may run before it returns.
    pub fn run_by(&self, function: FunctionId) -> Vec<FunctionId> {
        let (mut all, mut next) = (vec![function], 0);
        while let Some(&function) = all.get(next) {
            next += 1;
            for callee in self.calls_among(self.effects_of(function)).flat_map(|(_, call)| self.callees(call)) {
                if all.len() < MAX_RUN && !all.contains(&callee) {
                    all.push(callee);
                }
            }
        }
        all
    }

    /// The functions of this file that a call starts at once.
    pub fn callees(&self, call: &Call) -> impl Iterator<Item = FunctionId> {
        let given = call.args.first().filter(|_| call.runs_callbacks_now());
        call.targets.iter().copied().chain(given.into_iter().flat_map(|&arg| self.functions(arg)))
    }

    /// The effects of all that a call of a path may run before it returns.
    pub fn effects_run_by(&self, callee: PathId) -> impl Iterator<Item = EffectId> {
        self.functions(callee).into_iter().flat_map(|it| self.run_by(it)).flat_map(|it| self.effects_of(it))
    }

    /// Whether an effect is one that `is_wanted`, or a call that may lead to one before it returns.
    pub fn leads_to(&self, id: EffectId, is_wanted: impl Fn(EffectId) -> bool) -> bool {
        let run = self.call(id).into_iter().flat_map(|call| self.callees(call)).flat_map(|it| self.run_by(it));
        is_wanted(id) || run.flat_map(|it| self.effects_of(it)).any(&is_wanted)
    }

    /// The `new Promise(…)` that a function is the executor of.
    pub fn promise_of(&self, function: FunctionId) -> Option<EffectId> {
        let mut takers = self.calls_among(self.body(function).takers.iter().copied());
        takers.find(|(_, call)| call.is_new && call.is(&["Promise"])).map(|taker| taker.0)
    }

    /// The call at which the function around an executor or a `forEach` callback runs it.
    pub fn inlined_at(&self, function: FunctionId) -> Option<EffectId> {
        let body = self.body(function);
        let &[taker] = &body.takers[..] else { return None };
        (self.call(taker)?.runs_callbacks_now() && Some(self[taker].function) == body.parent).then_some(taker)
    }

    /// An effect, and then the calls at which the functions around it run it.
    pub fn inlined_chain(&self, id: EffectId) -> impl Iterator<Item = EffectId> {
        std::iter::successors(Some(id), |&it| self.inlined_at(self[it].function))
    }

    /// The function that an effect is part of, where executors and `forEach` callbacks count as blocks.
    pub fn host(&self, id: EffectId) -> FunctionId {
        self[self.inlined_chain(id).last().unwrap_or(id)].function
    }

    pub fn recurrence(&self, function: FunctionId) -> Option<Recurrence> {
        let given = self.calls_among(self.body(function).takers.iter().copied()).find_map(|(effect, call)| {
            let is_route = || self.paths.text(call.arg(0)).is_some_and(|it| it.text().starts_with('/'));
            let event = match self.listen_at(effect) {
                Some(listen) if listen.is_once || self.removes_itself(listen, function) => return None,
                Some(listen) => Some(listen.name.filter(|&name| self.comes_again(listen, name))?),
                None if call.is(&["setInterval"]) => None,
                None if call.is(&["createServer"]) => Some(Name::new("connection")),
                None if call.is_method(&["get", "post", "put", "patch", "delete", "all"]) && is_route() => {
                    Some(Name::new("request"))
                }
                None => return None,
            };
            Some(Recurrence { effect, event })
        });
        // A handler that another file mounts is known by its parameters.
        let is_handler = self.body(function).is_request_handler && self.body(function).takers.is_empty();
        let first = || self.effects_of(function).next().filter(|_| is_handler);
        given.or_else(|| Some(Recurrence { effect: first()?, event: Some(Name::new("request")) }))
    }

    fn comes_again(&self, listen: &Subscription, event: Name) -> bool {
        let exports = || self.sources(listen.emitter).into_iter().filter_map(|it| self.producer(it)?.1.export);
        let hears_reconnects =
            || self.listens_on(listen.emitter).any(|it| it.name.is_some_and(|it| it.text().starts_with("reconnect")));
        match &*event.text() {
            "connect" => exports().any(kinds::reconnects) || hears_reconnects(),
            "upgrade" => !exports().any(|it| kinds::made_by(it) == Some(&kinds::REQUEST)),
            _ => kinds::repeats(event),
        }
    }

    fn removes_itself(&self, listen: &Subscription, listener: FunctionId) -> bool {
        self.removals_of(listen).any(|it| self.run_by(listener).contains(&self[it.effect].function))
    }

    /// Whether a function is assigned to a property or an export, through which other files can call it.
    pub fn is_exposed(&self, function: FunctionId) -> bool {
        self.places_of(function).next().is_some()
    }

    /// Whether a second call may start while one is waiting: other code can call it, or it or a caller recurs.
    pub fn can_overlap(&self, function: FunctionId) -> bool {
        let is_open = |it| {
            self.recurrence(it).is_some()
                || self.is_exposed(it) && !self.body(it).name.is_some_and(|name| name.text().starts_with(['_', '#']))
        };
        is_open(function) || self.body(function).callers.iter().any(|&it| is_open(self[it].function))
    }

    /// The properties and exports that a function is assigned to.
    pub fn places_of(&self, function: FunctionId) -> impl Iterator<Item = PathId> {
        let path = self.paths.find(Path::Function(function));
        path.into_iter().flat_map(|path| self.uses.get(path)).filter_map(|id| match self[id].action {
            super::Action::Write { target, .. } if matches!(self.paths[target], Path::Member(..) | Path::Exports) => {
                Some(target)
            }
            _ => None,
        })
    }

    /// Whether a function runs only as a part of the file's top level: it is called or chained on from there alone.
    pub fn is_startup(&self, function: FunctionId) -> bool {
        let (mut all, mut next) = (vec![function], 0);
        while let Some(&function) = all.get(next) {
            next += 1;
            let body = self.body(function);
            let is_step = (!body.callers.is_empty() || !body.takers.is_empty())
                && !self.is_exposed(function)
                && self.recurrence(function).is_none()
                && body.takers.iter().all(|&taker| self.is_next_step(taker));
            if body.parent.is_some() && !is_step || all.len() > MAX_RUN {
                return false;
            }
            for &start in body.callers.iter().chain(&body.takers) {
                if !all.contains(&self[start].function) {
                    all.push(self[start].function);
                }
            }
        }
        true
    }

    /// Whether a call takes the next step of the same work, and not a handler for work that comes from outside.
    fn is_next_step(&self, taker: EffectId) -> bool {
        self.call(taker).is_some_and(|call| {
            call.runs_callbacks_now()
                || call.is(&[
                    "then",
                    "catch",
                    "finally",
                    "listen",
                    "close",
                    "end",
                    "setTimeout",
                    "setImmediate",
                    "nextTick",
                ])
                || self
                    .listen_at(taker)
                    .is_some_and(|it| it.is_once || it.is_for(kinds::FINAL) || it.is_for(kinds::READY))
                || call.export.is_some_and(|it| super::is_among(it.0, &["fs", "http", "https", "net"]))
        })
    }
}
