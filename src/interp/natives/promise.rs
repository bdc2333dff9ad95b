//! Promises, with the order of their jobs as the language fixes it.

use super::{Queue, natives};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::facts::GapKind;
use crate::interp::{Completion, Interp, Invocation, Question, Store, Update, slot};
use crate::ir::Name;

natives!(PromiseOp {
    New = "Promise.new",
    Resolve = "Promise.resolve",
    Then = "Promise.then",
    Catch = "Promise.catch",
});

/// A promise's `slot::STATE` is one of these, `true` when fulfilled, or `false` when rejected.
const PENDING: Types = Types::NULL;
/// Resolved with another promise, which has yet to settle.
const FOLLOWING: Types = Types::UNDEFINED;
const THEN: Name = Name::known("then");

fn callables(value: &Value) -> Value {
    value.filter(Types::UNKNOWN, |_| false, |object| object.kind().is_callable())
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn promise_op(&mut self, op: PromiseOp, call: Invocation) -> Completion {
        let Invocation { this, args, .. } = call;
        let first = args.get(0);
        match op {
            PromiseOp::New => {
                let promise = self.new_promise(0).into();
                self.run_executor(&promise, &first, &Value::UNDEFINED)?;
                Some(promise)
            }
            PromiseOp::Resolve if first.as_object().is_some_and(|it| it.kind() == Kind::Promise) => Some(first),
            // A promise is given back as it is, which takes no turn of the queue.
            PromiseOp::Resolve if Self::ORDERED && first.has_kind(Kind::Promise) => {
                let others = first.filter(Types::all(), |_| true, |it| it.kind() != Kind::Promise);
                let ways = first.of_kind(Kind::Promise).map(Value::from).chain((!others.is_none()).then_some(others));
                self.either(ways, |interp, way| interp.promise_op(op, Invocation { args: &Args::of([way]), ..call }))
            }
            PromiseOp::Resolve => {
                let promise = self.new_promise(0).into();
                self.settle(&promise, Ok(first))?;
                Some(promise)
            }
            PromiseOp::Then => self.then(this, first, args.get(1)),
            PromiseOp::Catch => self.then(this, Value::UNDEFINED, first),
        }
    }

    pub(in crate::interp) fn new_promise(&mut self, salt: u32) -> Addr {
        let promise = self.allocate(Kind::Promise, salt);
        if Self::ORDERED {
            self.store.write(promise, slot::STATE, Value::of(PENDING), Update::Define);
        }
        promise
    }

    fn run_executor(&mut self, promise: &Value, executor: &Value, this: &Value) -> Completion {
        let resolvers = Args::of([true, false].map(|fulfils| {
            let resolver = self.allocate(Kind::Resolver, fulfils.into());
            self.store.write(resolver, slot::PROMISE, promise.clone(), Update::Define);
            self.store.write(resolver, slot::STATE, fulfils.into(), Update::Define);
            resolver.into()
        }));
        self.attempt(
            |interp| interp.call(executor, this, &resolvers),
            |interp, outcome| outcome.or_else(|error| interp.settle(promise, Err(error)).ok_or(())).ok(),
        )
    }

    pub(in crate::interp) fn call_resolver(&mut self, resolver: Addr, value: Value) -> Completion {
        let promise = self.field(&resolver.into(), slot::PROMISE);
        let fulfils = self.store.read(resolver, slot::STATE).may_be_truthy();
        self.settle(&promise, if fulfils { Ok(value) } else { Err(value) })
    }

    /// The survey's view of what awaiting a value gives.
    pub(in crate::interp) fn eventual_value(&mut self, value: &Value) -> Value {
        let (promises, thenables, plain) = self.sort_thenables(value);
        self.escape(&thenables, GapKind::BuiltIn);
        let foreign = if thenables.is_none() { Value::NONE } else { Value::UNKNOWN };
        self.field(&promises, slot::VALUE).joined(&plain).joined(&foreign).joined(&value.unknown_part())
    }

    /// A known value's promises, its other objects with a `then`, and the rest.
    fn sort_thenables(&mut self, value: &Value) -> (Value, Value, Value) {
        let candidates = value.objects().filter(|object| matches!(object.kind(), Kind::Object | Kind::Emitter));
        let thenables: Value = candidates.filter(|&object| self.lookup(object, THEN).has_callable()).collect();
        let plain = value.filter(!Types::UNKNOWN, |_| true, |it| it.kind() != Kind::Promise && !thenables.contains(it));
        (value.only_objects(|object| object.kind() == Kind::Promise), thenables, plain)
    }

    /// The part of a value that is a promise which has yet to settle.
    pub(in crate::interp) fn unsettled(&mut self, value: &Value) -> Value {
        let state = self.field(value, slot::STATE);
        match (state.has(PENDING | FOLLOWING), state.has(Types::BOOLEAN)) {
            (true, true) => value.clone(),
            (true, false) => value.only_objects(|_| true),
            (false, _) => Value::UNDEFINED,
        }
    }

    /// Resolves or rejects those of the promises that are still pending.
    pub(in crate::interp) fn settle(&mut self, promises: &Value, outcome: Result<Value, Value>) -> Completion {
        if !Self::ORDERED {
            match outcome {
                Ok(value) => {
                    let value = self.eventual_value(&value);
                    self.write_all(promises, slot::VALUE, &value, Update::Weak);
                }
                Err(reason) => self.escape(&reason, GapKind::Exception),
            }
            return Some(Value::UNDEFINED);
        }
        if !promises.has_objects() {
            return Some(Value::UNDEFINED);
        }
        self.either(promises.objects(), |this, promise| {
            let state = this.store.read(promise, slot::STATE);
            if !state.has(PENDING) {
                return Some(Value::UNDEFINED);
            }
            this.perhaps(state.is_only(PENDING), |this| this.resolve(promise, outcome.clone()))
        })
    }

    fn resolve(&mut self, promise: Addr, outcome: Result<Value, Value>) -> Completion {
        let Ok(value) = &outcome else { return self.conclude(promise, outcome) };
        let (promises, thenables, plain) = self.sort_thenables(value);
        // An unknown value is taken for data in a replay, and for data or a promise otherwise.
        let unknown = value.unknown_part();
        let followed = promises.joined(&thenables).joined(&if Self::EXACT { Value::NONE } else { unknown.clone() });
        let ways = [(followed, true), (plain.joined(&unknown), false)];
        let is_idle = ways.iter().all(|way| way.0.is_none());
        self.either(ways.into_iter().filter(|way| !way.0.is_none() || is_idle && !way.1), |this, (value, follows)| {
            if !follows {
                return this.conclude(promise, Ok(value));
            }
            this.store.write(promise, slot::STATE, Value::of(FOLLOWING), Update::Strong);
            let job = this.allocate(Kind::Task, 2);
            this.store.write(job, slot::AWAITED, value, Update::Define);
            this.store.write(job, slot::PROMISE, promise.into(), Update::Define);
            S::schedule(this, Queue::Microtask, job, true);
            Some(Value::UNDEFINED)
        })
    }

    fn conclude(&mut self, promise: Addr, outcome: Result<Value, Value>) -> Completion {
        let state = Value::from(outcome.is_ok());
        let (Ok(value) | Err(value)) = outcome;
        self.store.write(promise, slot::STATE, state.clone(), Update::Strong);
        self.store.write(promise, slot::VALUE, value.clone(), Update::Strong);
        let members = self.store.members(promise);
        let is_ordered = members.windows(2).all(|pair| pair[0].must_precede(&pair[1]));
        let release = |this: &mut Self| {
            for member in &members {
                let is_sure = member.certain && promise.is_single() && is_ordered && !member.repeated;
                this.trigger(member.addr, &state, &value, Queue::Microtask, is_sure);
            }
            Some(Value::UNDEFINED)
        };
        if is_ordered && members.iter().all(|it| !it.repeated) { release(self) } else { self.repeatedly(release) }?;
        members.iter().for_each(|member| self.store.remove_member(promise, member.addr, true));
        Some(Value::UNDEFINED)
    }

    fn trigger(&mut self, reaction: Addr, state: &Value, value: &Value, queue: Queue, surely: bool) {
        self.store.write(reaction, slot::STATE, state.clone(), Update::Weak);
        self.store.write(reaction, slot::VALUE, value.clone(), Update::Weak);
        S::schedule(self, queue, reaction, surely);
    }

    /// Has `reaction` run once `value` has settled, as `await` does.
    pub(in crate::interp) fn react_to(&mut self, value: &Value, reaction: Addr) -> Completion {
        let (promises, thenables, plain) = self.sort_thenables(value);
        let ways = promises.objects().map(Value::from).chain([thenables, plain, value.unknown_part()]);
        self.either(ways.filter(|way| !way.is_none()), |this, way| {
            match way.as_object().filter(|object| object.kind() == Kind::Promise) {
                Some(promise) if Self::EXACT || !this.store.has_escaped(promise) => {
                    this.subscribe(promise, reaction)?
                }
                Some(_) => this.await_unknown(reaction)?,
                None if way.is_unknown() => this.await_unknown(reaction)?,
                None if this.sort_thenables(&way).1.is_none() => {
                    this.trigger(reaction, &true.into(), &way, Queue::Microtask, true);
                }
                None => {
                    let promise = this.new_promise(1);
                    this.resolve(promise, Ok(way))?;
                    this.subscribe(promise, reaction)?;
                }
            }
            Some(Value::UNDEFINED)
        })
    }

    fn subscribe(&mut self, promise: Addr, reaction: Addr) -> Option<()> {
        let state = self.store.read(promise, slot::STATE);
        let ways = [(state.has(PENDING | FOLLOWING), true), (state.has(Types::BOOLEAN), false)];
        let subscribed = self.either(ways.into_iter().filter(|way| way.0), |this, (_, waits)| {
            if waits {
                this.store.add_member(promise, reaction, false, true);
            } else {
                let value = this.field(&promise.into(), slot::VALUE);
                this.trigger(reaction, &state.clone().without(!Types::BOOLEAN), &value, Queue::Microtask, true);
            }
            Some(Value::UNDEFINED)
        });
        subscribed.map(drop)
    }

    /// Unread code settles its promise in this turn of the loop, or in a later one. A replay takes it to be later.
    fn await_unknown(&mut self, reaction: Addr) -> Option<()> {
        let state = if Self::EXACT { (!S::guess(self, Question::Fails)).into() } else { Value::BOOLEAN };
        let value = self.unknown();
        if !Self::EXACT {
            self.trigger(reaction, &state, &value, Queue::Microtask, false);
        }
        self.trigger(reaction, &state, &value, Queue::Io, Self::EXACT);
        Some(())
    }

    fn then(&mut self, promises: &Value, on_fulfilled: Value, on_rejected: Value) -> Completion {
        let result = Value::from(self.new_promise(0));
        if !Self::ORDERED {
            let value = self.eventual_value(promises);
            self.react(&result, &on_fulfilled, Ok(value))?;
            self.react(&result, &on_rejected, Err(Value::UNKNOWN))?;
            return Some(result);
        }
        let reaction = self.allocate(Kind::Task, 3);
        let slots = [(slot::CALLBACK, on_fulfilled), (slot::ON_REJECTED, on_rejected), (slot::PROMISE, result.clone())];
        slots.into_iter().for_each(|(key, value)| self.store.write(reaction, key, value, Update::Define));
        self.react_to(promises, reaction)?;
        Some(result)
    }

    /// Passes an outcome through a `then` handler, if there is one, to the promise that `then` gave.
    fn react(&mut self, result: &Value, handler: &Value, outcome: Result<Value, Value>) -> Completion {
        let callee = callables(handler);
        let ways = [(!callee.is_none(), true), (callee != *handler, false)];
        self.either(ways.into_iter().filter(|way| way.0), |this, (_, is_handled)| {
            if !is_handled {
                return this.settle(result, outcome.clone());
            }
            let (Ok(input) | Err(input)) = outcome.clone();
            this.attempt(
                |this| this.call(&callee, &Value::UNDEFINED, &Args::of([input])),
                |this, outcome| this.settle(result, outcome),
            )
        })
    }

    /// Runs a task that a promise has queued.
    pub(super) fn run_job(&mut self, job: Addr) -> Completion {
        let job = Value::from(job);
        let (promise, followed) = (self.field(&job, slot::PROMISE), self.field(&job, slot::AWAITED));
        if !followed.is_none() {
            return self.follow(&promise, &followed);
        }
        let (state, value) = (self.field(&job, slot::STATE), self.field(&job, slot::VALUE));
        let (frames, is_adoption) = (self.field(&job, slot::FRAME), !self.field(&job, slot::ONCE).is_none());
        let outcomes = [(Types::TRUE, slot::CALLBACK), (Types::FALSE, slot::ON_REJECTED)];
        self.either(outcomes.into_iter().filter(|outcome| state.has(outcome.0)), |this, (fulfilled, handler)| {
            let outcome = if fulfilled == Types::TRUE { Ok(value.clone()) } else { Err(value.clone()) };
            if is_adoption {
                this.either(promise.objects(), |this, promise| this.conclude(promise, outcome.clone()))
            } else if frames.is_none() {
                let handler = this.field(&job, handler);
                this.react(&promise, &handler, outcome)
            } else {
                this.either(frames.objects(), |this, frame| this.resume(frame, outcome.clone(), None))
            }
        })
    }

    fn follow(&mut self, promise: &Value, followed: &Value) -> Completion {
        let (promises, thenables, _) = self.sort_thenables(followed);
        let ways = [(promises.joined(&followed.unknown_part()), true), (thenables, false)];
        self.either(ways.into_iter().filter(|way| !way.0.is_none()), |this, (source, is_native)| {
            if is_native {
                let reaction = this.allocate(Kind::Task, 4);
                this.store.write(reaction, slot::PROMISE, promise.clone(), Update::Define);
                this.store.write(reaction, slot::ONCE, true.into(), Update::Define);
                return this.react_to(&source, reaction);
            }
            this.write_all(promise, slot::STATE, &Value::of(PENDING), Update::Strong);
            let then = this.get_named(&source, THEN)?;
            this.run_executor(promise, &then, &source)
        })
    }
}
