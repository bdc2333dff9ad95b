//! Calls.

use super::body::Frame;
use super::natives::Native;
use super::{Activation, Completion, Func, Interp, Observation, Role, Store, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::ir::{Argument, FunctionKind, Name, Operand, Origin, Reg, SiteId};

/// Calls nested deeper than this would overflow the stack.
const NESTING: u32 = 400;
/// Where one address stands for several functions, `call.bind(f)` may seem to call itself without end.
const NESTED_BINDINGS: u16 = 3;

/// A call, apart from its callee.
#[derive(Clone, Copy)]
pub struct Invocation<'a> {
    pub this: &'a Value,
    pub args: &'a Args,
    pub new_target: &'a Value,
}

/// One of the things that a callee can be.
pub(super) enum Target {
    Callable(Addr),
    Unknown,
    NotCallable,
}

pub(super) fn targets(callee: &Value) -> impl Iterator<Item = Target> {
    let callables = callee.objects().filter(|object| object.kind().is_callable()).map(Target::Callable);
    let is_stuck = !callee.is_unknown() && !callee.has_callable() && !callee.is_none();
    callables.chain(callee.is_unknown().then_some(Target::Unknown)).chain(is_stuck.then_some(Target::NotCallable))
}

impl<'p, S: Store> Interp<'p, S> {
    pub(super) fn call_instr(
        &mut self,
        frame: &Frame<'p, S>,
        callee: Operand,
        this: Operand,
        args: &[Argument],
        site: SiteId,
    ) -> Completion {
        self.locate(frame, site);
        let args = self.arguments(frame, args)?;
        let syntax = frame.info.module.sites[site.0 as usize].call.as_deref();
        let method = syntax.and_then(|syntax| syntax.name);
        let (mut callee, receiver) = (frame.value(callee), frame.value(this));
        if !Self::ORDERED {
            S::observe(self, Observation::Passed { receiver: &receiver, args: &args });
        }
        if let Some(method) = method {
            if let Some(role) = Role::of(method).filter(|_| syntax.is_some_and(|it| it.receiver.is_some())) {
                self.note_method_call((method, role), &receiver, &callee, &args);
            }
            if let Some(substitute) = self.substitute(method, &callee, &receiver, frame.info.origin) {
                callee = substitute;
            } else if receiver.is_unknown() {
                S::observe(self, Observation::UnknownMethodCall { method });
            }
        } else if callee.is_unknown() && syntax.is_some() {
            S::observe(self, Observation::ComputedCall { receiver: &receiver });
        }
        self.note_use(&callee, true);
        let is_super = frame.info.ir.kind == FunctionKind::Constructor
            && this == Operand::Reg(Reg::THIS)
            && syntax.is_none_or(|it| it.name.is_none() && it.receiver.is_none());
        let new_target = if is_super { frame.reg(Reg::NEW_TARGET).clone() } else { Value::UNDEFINED };
        let call = Invocation { this: &receiver, args: &args, new_target: &new_target };
        if is_super {
            return self.invoke(&callee, call).inspect(|result| self.check_super_result(&callee, &receiver, result));
        }
        match method
            .filter(|_| receiver.has_objects() && receiver.as_object().is_none() && callee.as_object().is_none())
        {
            Some(method) => self.dispatch(&callee, method, call),
            None => self.invoke(&callee, call),
        }
    }

    /// What the prelude has in place of a compiler's helper; and, in a replay, of the methods that show an unknown
    /// value to be an array or a promise.
    fn substitute(&mut self, method: Name, callee: &Value, receiver: &Value, origin: Origin) -> Option<Value> {
        let table = if Self::EXACT && receiver.is_only(Types::UNKNOWN) && callee.is_unknown() {
            self.store.read(slot::HELPERS, const { Name::slot("$methods") }).as_object()?
        } else if origin != Origin::Model && self.code.is_helper(method) {
            slot::HELPERS
        } else {
            return None;
        };
        Some(self.store.read(table, method).without(Types::ABSENT)).filter(Value::has_callable)
    }

    /// Calls each receiver's own method on it, rather than every method on every receiver.
    fn dispatch(&mut self, callee: &Value, method: Name, call: Invocation) -> Completion {
        self.note_uncertain_call(callee);
        let mut groups: Vec<(Value, Value)> = Vec::new();
        let mut unclaimed = callee.clone();
        for receiver in call.this.objects() {
            let found = self.lookup(receiver, method);
            let is_plain = found.has_callable() && found.objects().all(|it| callee.contains(it)) && !found.is_unknown();
            let own = if is_plain { found.without(Types::ABSENT) } else { Value::NONE };
            unclaimed = unclaimed.filter(Types::all(), |_| true, |function| !own.contains(function));
            match groups.iter_mut().find(|group| group.0 == own) {
                Some(group) => {
                    group.1.join(&receiver.into());
                }
                None => groups.push((own, receiver.into())),
            }
        }
        let primitives = call.this.filter(Types::all(), |_| true, |_| false);
        match groups.iter_mut().find(|group| group.0.is_none()) {
            Some(group) => *group = (unclaimed, primitives.joined(&group.1)),
            None if unclaimed.has_callable() || unclaimed.is_unknown() => groups.push((unclaimed, primitives)),
            None => {}
        }
        self.either(groups, |this, (callee, receivers)| this.invoke(&callee, Invocation { this: &receivers, ..call }))
    }

    pub fn call(&mut self, callee: &Value, this: &Value, args: &Args) -> Completion {
        self.invoke(callee, Invocation { this, args, new_target: &Value::UNDEFINED })
    }

    pub fn invoke(&mut self, callee: &Value, call: Invocation) -> Completion {
        if self.nesting > NESTING {
            self.give_up();
        }
        if self.is_exhausted() {
            return None;
        }
        self.steps += 1;
        self.nesting += 1;
        let result = match callee.as_object().filter(|it| it.kind().is_callable()) {
            Some(function) => self.invoke_one(function, call),
            None => {
                self.note_uncertain_call(callee);
                self.either(targets(callee), |this, target| match target {
                    Target::Callable(function) => this.invoke_one(function, call),
                    Target::Unknown => this.call_unknown(callee, call),
                    Target::NotCallable => this.call_missing(call),
                })
            }
        };
        self.nesting -= 1;
        result.map(|result| self.store.bounded(result))
    }

    pub(super) fn note_uncertain_call(&mut self, callee: &Value) {
        if !Self::ORDERED && callee.has_callable() {
            S::observe(self, Observation::UncertainCall { callee });
        }
    }

    fn invoke_one(&mut self, function: Addr, call: Invocation) -> Completion {
        match function.kind() {
            Kind::Native => self.call_native(Native::at(function), call),
            Kind::Resolver => self.call_resolver(function, call.args.get(0)),
            Kind::Bound if !Self::EXACT && self.at.bindings == NESTED_BINDINGS => {
                self.call_unknown(&Value::UNKNOWN, call)
            }
            Kind::Bound => {
                let (callee, this, args) = self.unbind(function, call.args);
                let this = if call.new_target.has_objects() { call.this } else { &this };
                self.at.bindings += 1;
                let result = self.invoke(&callee, Invocation { this, args: &args, ..call });
                self.at.bindings -= 1;
                result
            }
            _ => {
                let activation = Activation {
                    func: Func(function.site()),
                    callee: function.into(),
                    this: call.this.clone(),
                    new_target: call.new_target.clone(),
                    args: call.args.clone(),
                    caller: self.at.activation,
                    site: self.at.site,
                    is_exact: true,
                };
                S::call(self, activation)
            }
        }
    }

    /// `bind` flattens chains, so the target is never bound itself.
    pub(super) fn unbind(&mut self, bound: Addr, later: &Args) -> (Value, Value, Args) {
        let bound = bound.into();
        let earlier = self.field(&bound, slot::ARGUMENTS);
        let mut args = self.elements(&earlier);
        args.append(later);
        (self.field(&bound, slot::CALLBACK), self.field(&bound, slot::THIS), args)
    }

    pub fn call_unknown(&mut self, callee: &Value, call: Invocation) -> Completion {
        let callee = callee.unknown_part();
        // What a receiver is to a method that was stored in it is rarely more than a namespace.
        let is_changed = |object: &Addr| match object.kind() {
            Kind::Object => !self.store.read(*object, slot::STATE).is_absent(),
            kind => matches!(kind, Kind::Emitter | Kind::Array | Kind::Generator),
        };
        let receiver: Value = call.this.objects().filter(is_changed).collect();
        for value in call.args.values().chain([&receiver]) {
            self.escape_to(value, &callee);
        }
        // A package's function that was made a method may know of its object's emitters.
        for holder in call.this.of_kind(Kind::Object).filter(|_| callee.has_kind(Kind::Foreign)) {
            let fields = self.store.any_property(holder).unwrap_or_default();
            self.escape_to(&fields.only_objects(|it| it.kind() == Kind::Emitter), &callee);
        }
        if call.new_target.has_objects() {
            self.escape_to(call.this, &callee);
        }
        self.may_throw()?;
        Some(self.some(callee))
    }

    /// The callee is not a function. What Radar has not seen may explain that, so only a replay stops here.
    fn call_missing(&mut self, call: Invocation) -> Completion {
        if !Self::ORDERED {
            return Some(Value::NONE);
        }
        let is_opaque = call.this.objects().any(|object| self.is_open(object));
        if !Self::EXACT || is_opaque || call.this.objects().any(|object| self.store.has_escaped(object)) {
            return self.call_unknown(&Value::UNKNOWN, call);
        }
        S::observe(self, Observation::Crash);
        let error = self.unknown();
        self.throw(error)
    }
}
