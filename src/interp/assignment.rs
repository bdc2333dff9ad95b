//! Writing properties, through setters and under computed keys.

use super::property::exact_key;
use super::{Completion, Interp, Store, Strategy, Update, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::facts::GapKind;
use crate::ir::Name;

impl<S: Store> Interp<'_, S> {
    pub(super) fn write_all(&mut self, objects: &Value, key: Name, value: &Value, update: Update) {
        let update = if objects.as_object().is_some() || !Self::ORDERED { update } else { Update::Weak };
        for object in objects.objects() {
            self.store.write(object, key, value.clone(), update);
        }
    }

    pub(super) fn set(&mut self, receiver: &Value, key: &Value, value: &Value) -> Option<()> {
        if Self::ORDERED && receiver.has(Types::NULLISH) {
            self.get(&receiver.filter(Types::all() - Types::UNKNOWN, |_| true, |_| true), &Name::PROTO.into())?;
        }
        if key.as_name() == Some(const { Name::known("__proto__") }) {
            self.set_prototype(receiver, value);
        } else {
            let plain = self.run_setters(receiver, key, value, None)?;
            let update = self.update_of(&plain);
            self.put(&plain, key, value, update);
        }
        Some(())
    }

    /// Only the order pass needs to know: the survey never overwrites, and a replay proves nothing.
    pub(super) fn lock(&mut self, objects: &Value) {
        if S::STRATEGY == Strategy::Join && self.project_site().is_some() {
            self.write_all(objects, slot::LOCKED, &true.into(), Update::Strong);
        }
    }

    /// A write to a locked object may do nothing.
    pub(super) fn update_of(&mut self, objects: &Value) -> Update {
        let is_locked =
            S::STRATEGY == Strategy::Join && !self.in_model() && !self.field(objects, slot::LOCKED).is_none();
        if is_locked { Update::Weak } else { Update::Strong }
    }

    /// Runs them on `this`, if that is given. Gives the part of the receiver that may have no setter for the key.
    pub(super) fn run_setters(
        &mut self,
        receiver: &Value,
        key: &Value,
        value: &Value,
        this: Option<&Value>,
    ) -> Completion {
        let mut plain = receiver.clone();
        if key.as_name().is_some_and(|name| !self.is_setter_key(name)) {
            return Some(plain);
        }
        for object in receiver.objects().filter(|object| object.kind() != Kind::Array) {
            let found = match key.as_name() {
                Some(name) => self.lookup_for_write(object, name),
                None => self.accessors_under(object, key),
            };
            let accessors = found.only_objects(|it| it.kind() == Kind::Accessor);
            let mut setters = self.field(&accessors, slot::SETTER);
            if key.has_unlisted_names() {
                setters = setters.filter(Types::UNKNOWN, |_| false, |setter| self.code.is_own_closure(setter));
            }
            if setters.is_none() {
                continue;
            }
            let (target, args) = (this.cloned().unwrap_or(object.into()), Args::of([value.clone()]));
            let is_sure = key.as_name().is_some() && found.without(Types::ABSENT) == accessors;
            if Self::EXACT && key.as_name().is_none() {
                self.escape(&target.joined(&setters), GapKind::BuiltIn);
                continue;
            }
            self.perhaps(is_sure && receiver.as_object().is_some(), |it| it.call(&setters, &target, &args))?;
            if is_sure {
                plain = plain.filter(Types::all(), |_| true, |other| other != object);
            }
        }
        Some(plain)
    }

    fn is_setter_key(&mut self, key: Name) -> bool {
        if Self::ORDERED { self.setters.contains(&key) } else { !self.store.read(slot::SETTERS, key).is_absent() }
    }

    /// The survey may have made an own property for this very write, before it met the setter.
    fn lookup_for_write(&mut self, object: Addr, key: Name) -> Value {
        let mut found = self.lookup(object, key);
        if !Self::ORDERED && self.store.read(object, key).has(Types::ABSENT) {
            for parent in self.prototype_of(object).objects() {
                found.join(&S::inherited(self, parent, key).only_objects(|it| it.kind() == Kind::Accessor));
            }
        }
        found
    }

    /// The accessors that a key which is not one constant may lead to.
    fn accessors_under(&mut self, object: Addr, key: &Value) -> Value {
        let mut found = Value::NONE;
        if self.lookup(object, slot::HAS_SETTER).is_absent() || S::has_too_many_keys(self, object) {
            return found;
        }
        for holder in self.ancestors(object).joined(&object.into()).objects() {
            if !self.store.read(holder, slot::HAS_SETTER).is_absent() {
                for name in self.store.keys(holder).into_iter().filter(|&name| key.may_be_name(name)) {
                    found.join(&self.store.read(holder, name).only_objects(|it| it.kind() == Kind::Accessor));
                }
            }
        }
        found
    }

    /// Writes an own property, and runs no setter.
    pub(super) fn put(&mut self, receiver: &Value, key: &Value, value: &Value, update: Update) {
        if let Some((object, name)) = receiver.as_object().zip(key.as_name())
            && !matches!(object.kind(), Kind::Array | Kind::Foreign)
            && key.term() == 0
        {
            return self.store.write(object, name, value.clone(), update);
        }
        if receiver.is_unknown() {
            self.escape_to(value, receiver);
            if let Some(name) = exact_key(&self.derived(Value::UNKNOWN, 0, [receiver, key])) {
                self.store.write(slot::HELPERS, name, value.clone(), Update::Strong);
            }
        }
        let update = if key.as_name().is_some() { update } else { Update::Weak };
        for array in receiver.of_kind(Kind::Array) {
            self.resize(array, key, value);
        }
        for name in key.names() {
            self.write_all(receiver, name, value, update);
        }
        match exact_key(key).filter(|_| !receiver.has_kind(Kind::Array)) {
            Some(name) => self.write_all(receiver, name, value, Update::Strong),
            None if !key.has_unlisted_names() => {}
            None if !value.is_absent() => receiver.objects().for_each(|object| self.put_anywhere(object, value)),
            None => {
                for object in receiver.objects() {
                    for name in self.store.keys(object).into_iter().filter(|&name| key.may_be_name(name)) {
                        self.store.write(object, name, Value::ABSENT, Update::Weak);
                    }
                }
            }
        }
    }

    fn put_anywhere(&mut self, object: Addr, value: &Value) {
        let has_too_many = S::has_too_many_keys(self, object);
        if has_too_many {
            self.escape(value, GapKind::Overflow);
        }
        let stored = if has_too_many { Value::UNKNOWN } else { value.clone() };
        self.store.write(object, slot::ELEMENTS, stored, Update::Weak);
    }

    pub(super) fn define_accessor(&mut self, receiver: &Value, key: &Value, half: Name, function: Value) {
        let mut existing = Value::NONE;
        for name in key.names() {
            existing.join(&self.field(receiver, name).only_objects(|object| object.kind() == Kind::Accessor));
        }
        if existing.is_none() {
            existing = self.allocate(Kind::Accessor, key.as_name().map_or(0, |name| name.bits() as u32)).into();
        }
        if half == slot::SETTER {
            self.note_setter(receiver, key, &function);
        }
        self.write_all(&existing, half, &function, Update::Define);
        self.put(receiver, key, &existing, Update::Define);
    }

    fn note_setter(&mut self, holders: &Value, key: &Value, setter: &Value) {
        self.write_all(holders, slot::HAS_SETTER, &true.into(), Update::Define);
        for name in key.names() {
            if Self::ORDERED {
                self.setters.insert(name);
            } else {
                self.store.write(slot::SETTERS, name, true.into(), Update::Define);
            }
        }
        // No write will find this setter.
        if key.has_unlisted_names() {
            self.write_all(holders, slot::HEIRS_ESCAPE, &true.into(), Update::Define);
            self.escape(&holders.clone().joined(setter), GapKind::BuiltIn);
        }
    }
}
