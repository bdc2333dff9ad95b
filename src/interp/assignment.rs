//! Writing properties, through setters and under computed keys.

use super::property::exact_key;
use super::{Interp, Store, Update, slot};
use crate::domain::{Args, Kind, Lattice, Types, Value};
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
        let mut receiver = receiver.clone();
        if let Some(name) = key.as_name().filter(|name| self.setters.contains(name)) {
            for object in receiver.clone().objects() {
                let found = self.lookup(object, name);
                let setter = self.field(&found.only_objects(|it| it.kind() == Kind::Accessor), slot::SETTER);
                if !setter.is_none() {
                    let args = Args::of([value.clone()]);
                    self.perhaps(receiver.as_object().is_some(), |it| it.call(&setter, &object.into(), &args))?;
                    receiver = receiver.filter(Types::all(), |_| true, |other| other != object);
                }
            }
        }
        if key.as_name() == Some(const { Name::known("__proto__") }) {
            self.put(&receiver, &Name::PROTO.into(), value, Update::Strong);
        } else {
            self.put(&receiver, key, value, Update::Strong);
        }
        Some(())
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
            None if !value.is_absent() => self.write_all(receiver, slot::ELEMENTS, value, Update::Weak),
            None => {
                for object in receiver.objects() {
                    for name in self.store.keys(object).into_iter().filter(|&name| key.may_be_name(name)) {
                        self.store.write(object, name, Value::ABSENT, Update::Weak);
                    }
                }
            }
        }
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
            self.setters.extend(key.names());
        }
        self.write_all(&existing, half, &function, Update::Define);
        self.put(receiver, key, &existing, Update::Define);
    }
}
