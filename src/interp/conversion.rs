//! The calls of `toString`, `valueOf` and `toJSON` that a program does not spell.

use super::operators::to_key;
use super::{Completion, Interp, Store, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::facts::GapKind;
use crate::ir::Name;

const TO_PRIMITIVE: Name = Name::well_known("Symbol.toPrimitive");
const TO_STRING: Name = Name::known("toString");
const VALUE_OF: Name = Name::known("valueOf");

/// `JSON.stringify` is followed into this many objects, and the others escape.
const SERIALISED_OBJECTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hint {
    String,
    Number,
    Default,
}

impl<S: Store> Interp<'_, S> {
    #[inline]
    pub(super) fn property_key(&mut self, value: &Value) -> Completion {
        Some(if value.has_objects() { to_key(&self.primitive(value, Hint::String)?) } else { to_key(value) })
    }

    /// Converts the objects for which the program has a method. The others stay, and count as any string or number.
    pub(super) fn primitive(&mut self, value: &Value, hint: Hint) -> Completion {
        let convertible = value.objects().filter(|it| matches!(it.kind(), Kind::Object | Kind::Emitter));
        let ways: Vec<(Addr, Value)> = convertible.filter_map(|it| Some((it, self.converter(it, hint)?))).collect();
        if ways.is_empty() {
            return Some(value.clone());
        }
        let others = value.filter(Types::all(), |_| true, |object| ways.iter().all(|way| way.0 != object));
        let args = Args::of([Value::text(["string", "number", "default"][hint as usize])]);
        self.either(ways.into_iter().map(Some).chain((!others.is_none()).then_some(None)), |this, way| match way {
            Some((object, method)) => this.call(&method, &object.into(), &args),
            None => Some(others.clone()),
        })
    }

    fn converter(&mut self, object: Addr, hint: Hint) -> Option<Value> {
        let keys = [TO_PRIMITIVE, VALUE_OF, TO_STRING].into_iter().filter(|&it| it != VALUE_OF || hint != Hint::String);
        let code = self.code;
        let mut methods = keys.map(|key| self.lookup(object, key).without(Types::ABSENT));
        methods.find(|method| method.objects().any(|function| code.is_own_closure(function)))
    }

    /// Adds the strings that the objects in an event's name stand for. One with no `toString` of its own is a mistake.
    pub(super) fn with_spelled_names(&mut self, name: Value) -> Completion {
        if !name.has_objects() {
            return Some(name);
        }
        let mut spelled = self.primitive(&name, Hint::String)?;
        let default = self.store.read(slot::OBJECT_PROTOTYPE, TO_STRING).without(Types::ABSENT);
        for object in spelled.clone().of_kind(Kind::Object) {
            let method = self.lookup(object, TO_STRING).without(Types::ABSENT);
            if !method.is_within(&default) {
                spelled.join(&Value::STRING);
            }
        }
        Some(name.joined(&spelled))
    }

    /// Calls the `toJSON` methods of the program that `JSON.stringify` meets.
    pub(super) fn serialise(&mut self, value: &Value) -> Option<()> {
        let code = self.code;
        let mut found: Vec<Addr> = value.objects().filter(|_| code.has_to_json()).collect();
        let mut next = 0;
        while let Some(&object) = found.get(next) {
            next += 1;
            if next > SERIALISED_OBJECTS {
                self.escape(&object.into(), GapKind::BuiltIn);
                continue;
            }
            let method = self.lookup(object, Name::TO_JSON).only_objects(|function| code.is_own_closure(function));
            let mut content = Value::NONE;
            if !method.is_none() {
                let args = Args::of([self.some(Value::STRING)]);
                content = self.perhaps(Self::EXACT, |this| this.call(&method, &object.into(), &args))?;
            } else {
                for key in self.store.keys(object).into_iter().filter(|&key| key.is_string() || key == slot::ELEMENTS) {
                    content.join(&self.store.read(object, key).only_objects(|_| true));
                }
            }
            let is_data = |it: &Addr| matches!(it.kind(), Kind::Object | Kind::Emitter | Kind::Array);
            found.extend(content.objects().filter(|it| is_data(it) && !found.contains(it)).collect::<Vec<_>>());
        }
        Some(())
    }
}
