//! Property descriptors, and the operations of `Reflect`.

use super::natives;
use crate::domain::{Addr, Kind, Lattice, Types, Value};
use crate::interp::{Completion, Interp, Invocation, Store, Update, slot};
use crate::ir::Name;

natives!(ReflectOp {
    Get = "Reflect.get",
    Set = "Reflect.set",
    Has = "Reflect.has",
    Delete = "Object.delete",
    Describe = "Object.getOwnPropertyDescriptor",
    DefineProperty = "Object.defineProperty",
    /// `freeze`, `seal` and `preventExtensions`.
    Lock = "Object.lock",
});

impl<S: Store> Interp<'_, S> {
    pub(super) fn reflect_op(&mut self, op: ReflectOp, Invocation { args, .. }: Invocation) -> Completion {
        let (object, key) = (args.get(0), self.property_key(&args.get(1))?);
        match op {
            ReflectOp::Get => return self.get_for(&object, &key, args.known.get(2)),
            ReflectOp::Has => return Some(self.has_property(&object, &key, true).into()),
            ReflectOp::Describe => return self.describe_property(&object, &key),
            ReflectOp::Set => match args.known.get(3) {
                Some(receiver) if self.run_setters(&object, &key, &args.get(2), Some(receiver))?.is_none() => {}
                Some(receiver) => self.put(receiver, &key, &args.get(2), Update::Strong),
                None => self.set(&object, &key, &args.get(2))?,
            },
            ReflectOp::Delete => self.delete(&object, &key),
            ReflectOp::DefineProperty => {
                // What it defines is read-only unless it says otherwise.
                if key.as_name() != Some(const { Name::known("__esModule") }) {
                    self.lock(&object);
                }
                return self.define_property(&object, &key, &args.get(2)).map(|()| object);
            }
            ReflectOp::Lock => {
                self.lock(&object);
                return Some(object);
            }
        }
        Some(true.into())
    }

    fn describe_property(&mut self, objects: &Value, key: &Value) -> Completion {
        let mut result = self.some(objects.unknown_part());
        let (mut own, mut enumerable) = (Value::NONE, Value::NONE);
        for object in objects.objects() {
            let keys = self.store.keys(object);
            for name in key.names() {
                own.join(&self.own(object, name));
                enumerable.join(&self.is_enumerable(object, name, &keys).into());
            }
        }
        let is_missing = own.is_absent() || own.is_none();
        if key.has_unlisted_names() || is_missing && self.has_property(objects, key, false).can_pass {
            own.join(&self.get(&objects.only_objects(|_| true), key)?.with(Types::ABSENT));
            enumerable = Value::BOOLEAN;
        }
        if own.has(Types::ABSENT) || result.is_none() && own.is_none() && Self::ORDERED {
            result.join(&Value::UNDEFINED);
        }
        let own = own.without(Types::ABSENT);
        if !own.is_none() {
            result.join(&self.new_descriptor(key, &own, enumerable).into());
        }
        Some(result)
    }

    fn new_descriptor(&mut self, key: &Value, own: &Value, enumerable: Value) -> Addr {
        let descriptor = self.allocate(Kind::Object, key.as_name().map_or(0, |name| name.bits() as u32));
        let accessors = own.only_objects(|it| it.kind() == Kind::Accessor);
        let data = own.filter(Types::all(), |_| true, |it| it.kind() != Kind::Accessor);
        let update = if accessors.is_none() || data.is_none() { Update::Define } else { Update::Weak };
        let mut fields = Vec::new();
        if !data.is_none() {
            fields.extend([("value", data), ("writable", self.some(Value::BOOLEAN))]);
        }
        if !accessors.is_none() {
            for (name, half) in [("get", slot::GETTER), ("set", slot::SETTER)] {
                let function = self.field(&accessors, half);
                fields.push((name, if function.is_none() { Value::UNDEFINED } else { function }));
            }
        }
        fields.extend([("enumerable", enumerable), ("configurable", self.some(Value::BOOLEAN))]);
        for (name, value) in fields {
            self.store.write(descriptor, Name::new(name), value, update);
        }
        descriptor
    }

    fn define_property(&mut self, object: &Value, key: &Value, descriptor: &Value) -> Option<()> {
        if descriptor.is_unknown() {
            let update = if descriptor.has_objects() { Update::Weak } else { Update::Strong };
            let value = self.some(descriptor.unknown_part());
            self.put(object, key, &value, update);
        }
        let descriptor = descriptor.only_objects(|_| true);
        if descriptor.is_none() {
            return Some(());
        }
        let enumerable = self.get_named(&descriptor, const { Name::known("enumerable") })?;
        for name in key.names() {
            // An attribute that is left out stays as it is, or is false on a new property.
            let exists = !self.field(object, name).is_none() || !Self::ORDERED && self.code.is_assigned(name);
            if !exists || !enumerable.is_only(Types::UNDEFINED) {
                let flag = [(enumerable.may_be_truthy(), true), (enumerable.may_be_falsy(), false)];
                let flag = flag.into_iter().filter(|it| it.0).map(|it| it.1).collect();
                let update = if key.as_name().is_some() { Update::Define } else { Update::Weak };
                self.set_enumerable(object, name, flag, update);
            }
        }
        let mut update = Update::Strong;
        for (name, half) in [(const { Name::known("get") }, slot::GETTER), (const { Name::known("set") }, slot::SETTER)]
        {
            let function = self.get_named(&descriptor, name)?.filter(Types::UNKNOWN, |_| false, |_| true);
            if !function.is_none() {
                self.define_accessor(object, key, half, function);
                update = Update::Weak;
            }
        }
        let name = const { Name::known("value") };
        if descriptor.objects().any(|descriptor| !self.lookup(descriptor, name).is_absent()) {
            let value = self.get_named(&descriptor, name)?;
            self.put(object, key, &value, update);
        }
        Some(())
    }
}
