//! `new`, and what an object takes on from its prototype.

use super::call::{Target, targets};
use super::{Completion, Func, Interp, Invocation, Store, Update, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::facts::GapKind;
use crate::ir::Name;

impl<S: Store> Interp<'_, S> {
    pub fn construct(&mut self, class: &Value, args: &Args) -> Completion {
        self.construct_as(class, args, None)
    }

    /// `new_target` gives the instance its prototype, in place of the class.
    pub(super) fn construct_as(&mut self, class: &Value, args: &Args, new_target: Option<&Value>) -> Completion {
        if class.as_object().is_none() {
            self.note_uncertain_call(class);
        }
        self.either(targets(class), |this, target| match target {
            Target::Callable(function) if function.kind() == Kind::Bound => {
                let (class, _, args) = this.unbind(function, args);
                this.construct_as(&class, &args, new_target)
            }
            Target::Callable(function) => this.instantiate(function, args, new_target.unwrap_or(&function.into())),
            Target::Unknown => {
                new_target.into_iter().for_each(|heir| this.escape_to(heir, class));
                this.call_unknown(class, Invocation { this: &Value::UNDEFINED, args, new_target: &Value::UNDEFINED })
            }
            Target::NotCallable => this.call(class, &Value::UNDEFINED, args),
        })
    }

    fn instantiate(&mut self, class: Addr, args: &Args, new_target: &Value) -> Completion {
        let mut prototype = new_target.unknown_part();
        for heir in new_target.objects() {
            prototype.absorb(self.own(heir, slot::PROTOTYPE).without(Types::ABSENT));
        }
        let object = self.new_object(&prototype, class.site());
        let instance = Value::from(object);
        if object.kind() == Kind::Emitter {
            // What inherits from an emitter shares its listeners, unless the constructor is called on it too.
            self.store.write(object, slot::HEIRS_ESCAPE, instance.clone(), Update::Define);
        }
        let result = self.invoke(&class.into(), Invocation { this: &instance, args, new_target })?;
        if self.store.has_escaped(object) {
            self.forget_decorated_fields(object);
            if !self.store.read(object, slot::REPLACED).is_absent() {
                return Some(self.unknown());
            }
        }
        let returned = result.filter(Types::UNKNOWN, |_| false, |_| true);
        Some(if returned.is_none() || result.has(!Types::UNKNOWN) { returned.joined(&instance) } else { returned })
    }

    pub fn new_object(&mut self, prototype: &Value, salt: u32) -> Addr {
        let methods = [const { Name::known("emit") }, const { Name::known("dispatchEvent") }];
        let emits = prototype.objects().any(|it| methods.iter().any(|&name| self.lookup(it, name).has_callable()));
        let object = self.allocate(if emits { Kind::Emitter } else { Kind::Object }, salt);
        self.store.write(object, Name::PROTO, prototype.clone(), Update::Define);
        self.inherit(&object.into(), prototype);
        object
    }

    pub(super) fn set_prototype(&mut self, objects: &Value, prototype: &Value) {
        self.put(objects, &Name::PROTO.into(), prototype, Update::Strong);
        self.inherit(objects, prototype);
    }

    fn inherit(&mut self, heirs: &Value, prototypes: &Value) {
        for prototype in prototypes.objects() {
            let with_heirs = self.lookup(prototype, slot::HEIRS_ESCAPE).without(Types::ABSENT);
            if !with_heirs.is_none() {
                let is_decorated = !self.lookup(prototype, slot::DECORATED).is_absent();
                self.escape(
                    &with_heirs.joined(heirs),
                    if is_decorated { GapKind::Decorator } else { GapKind::BuiltIn },
                );
            }
        }
    }

    /// A parent's constructor that returns another object makes that the `this` of its heir, which is not followed.
    pub(super) fn check_super_result(&mut self, parent: &Value, instance: &Value, result: &Value) {
        let others = result.only_objects(|object| !instance.contains(object));
        let is_model = |it: Addr| {
            it.kind() == Kind::Function
                && self.code.is_model(Func(it.site()))
                && Some(self.code.function(Func(it.site())).unit) != self.code.program.prelude
        };
        if !others.is_none() && !parent.objects().all(is_model) {
            self.write_all(instance, slot::REPLACED, &true.into(), Update::Weak);
            self.escape(&others.joined(instance), GapKind::BuiltIn);
        }
    }

    /// Decorators are not run. One may replace the class or its member `key`, and do anything with the instances.
    pub(super) fn decorate(&mut self, class: &Value, holder: &Value, key: &Value, is_instance_field: bool) {
        let prototype: Value = class.objects().map(|class| self.own(class, slot::PROTOTYPE)).collect();
        let fields = if is_instance_field { key.clone() } else { Value::NONE };
        self.write_all(&prototype, slot::HEIRS_ESCAPE, &true.into(), Update::Define);
        self.write_all(&prototype, slot::DECORATED, &fields.with(Types::TRUE), Update::Weak);
        // The member stays, beside the unknown value, since its replacement is likely to call it.
        for name in key.names() {
            self.write_all(holder, name, &Value::UNKNOWN, Update::Weak);
        }
        self.escape(class, GapKind::Decorator);
    }

    fn forget_decorated_fields(&mut self, instance: Addr) {
        if self.lookup(instance, slot::DECORATED).is_absent() {
            return;
        }
        let ancestors = self.ancestors(instance);
        let fields = self.field(&ancestors, slot::DECORATED).without(Types::TRUE);
        self.put(&instance.into(), &fields, &Value::UNKNOWN, Update::Weak);
    }
}
