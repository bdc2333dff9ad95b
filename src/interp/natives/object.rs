//! Reflection on objects, and the description of a model's class.

use super::{Native, natives};
use crate::domain::{Args, Kind, Lattice, Types, Value};
use crate::interp::operators::to_key;
use crate::interp::{Completion, Interp, Invocation, Store, Update, slot};
use crate::ir::{Name, Purpose};

natives!(ObjectOp {
    Class = "$class",
    /// Gives the native or the built-in object of a name. Only the prelude needs it.
    Builtin = "$builtin",
    Open = "Object.open",
    Keys = "Object.keys",
    Values = "Object.values",
    Entries = "Object.entries",
    Assign = "Object.assign",
    Create = "Object.create",
    GetPrototypeOf = "Object.getPrototypeOf",
    SetPrototypeOf = "Object.setPrototypeOf",
    HasOwn = "Object.hasOwn",
    /// An own property as it is stored, accessors and all.
    Own = "Object.own",
    Define = "Object.define",
    DefineGetter = "Object.defineGetter",
    DefineSetter = "Object.defineSetter",
    Delete = "Object.delete",
    /// The constructor `Error`, which programs call too often to run it as a script.
    Error = "Object.error",
    /// Looks at its arguments, and keeps none.
    Inspect = "Object.inspect",
});

/// The survey does not keep apart the entries of a larger object.
const LISTED_PROPERTIES: usize = 24;

impl<S: Store> Interp<'_, S> {
    pub(super) fn object_op(&mut self, op: ObjectOp, Invocation { this, args, .. }: Invocation) -> Completion {
        let (object, second) = (args.get(0), args.get(1));
        match op {
            ObjectOp::Class => self.declare_class(&object, &second, &args.get(2), &args.get(3))?,
            ObjectOp::Builtin => return Some(object.names().filter_map(builtin).collect()),
            ObjectOp::Open => self.write_all(&object, slot::OPEN, &true.into(), Update::Define),
            ObjectOp::Keys => {
                object.objects().for_each(|object| self.note_content_read(object, Purpose::Use));
                let keys = self.enumerate(&object, false);
                return Some(self.new_array(&keys, 0).into());
            }
            ObjectOp::Values | ObjectOp::Entries => return self.list_properties(&object, op == ObjectOp::Entries),
            ObjectOp::Assign => {
                for source in args.skip(1).values() {
                    self.copy_properties(&object, source, &[])?;
                }
            }
            ObjectOp::Create => return Some(self.new_object(&object, 0).into()),
            ObjectOp::GetPrototypeOf => return self.get_named(&object, Name::PROTO),
            ObjectOp::SetPrototypeOf => self.put(&object, &Name::PROTO.into(), &second, Update::Strong),
            ObjectOp::HasOwn => return Some(self.has_property(&object, &to_key(&second), false).into()),
            ObjectOp::Own => {
                let Some(key) = second.as_name() else { return self.get(&object, &to_key(&second)) };
                let own: Value = object.objects().map(|object| self.own(object, key)).collect();
                return Some(own.without(Types::ABSENT).joined(&object.unknown_part()));
            }
            ObjectOp::Define => self.put(&object, &to_key(&second), &args.get(2), Update::Strong),
            ObjectOp::DefineGetter => self.define_accessor(&object, &to_key(&second), slot::GETTER, args.get(2)),
            ObjectOp::DefineSetter => self.define_accessor(&object, &to_key(&second), slot::SETTER, args.get(2)),
            ObjectOp::Delete => self.put(&object, &to_key(&second), &Value::ABSENT, Update::Strong),
            ObjectOp::Error => {
                let mut error = this.only_objects(|_| true);
                if error.is_none() {
                    let prototype =
                        self.field(&Native::named(const { Name::known("Object.error") })?.into(), slot::PROTOTYPE);
                    error = self.new_object(&prototype, 0).into();
                }
                self.write_all(&error, Name::new("message"), &Value::STRING, Update::Define);
                return Some(error);
            }
            ObjectOp::Inspect => {
                args.merged().objects().for_each(|object| self.note_content_read(object, Purpose::Use));
                return Some(self.unknown());
            }
        }
        Some(object)
    }

    fn list_properties(&mut self, objects: &Value, with_keys: bool) -> Completion {
        let mut items = Args::default();
        let unknown = Some(objects.unknown_part()).filter(|it| !it.is_none());
        for object in objects.objects().map(Value::from).chain(unknown) {
            object.objects().for_each(|object| self.note_content_read(object, Purpose::Use));
            let mut keys = self.enumerate(&object, false);
            if !Self::ORDERED && keys.known.len() > LISTED_PROPERTIES {
                keys = Args::any_number_of(if with_keys { Value::STRING } else { keys.merged() });
            }
            let mut item = |key: &Value| {
                let value = self.get(&object, key)?;
                let salt = key.identity().map_or(1, |identity| identity as u32);
                Some(if with_keys { self.new_array(&Args::of([key.clone(), value]), salt).into() } else { value })
            };
            let known = keys.known.iter().map(&mut item).collect::<Option<_>>()?;
            let rest = if keys.is_exact() { Value::NONE } else { item(&keys.rest)? };
            items.append(&Args { known, rest });
        }
        let is_exact = objects.as_object().is_some() || !Self::ORDERED;
        Some(self.new_array(&if is_exact { items } else { Args::any_number_of(items.merged()) }, 0).into())
    }

    fn declare_class(&mut self, class: &Value, parent: &Value, description: &Value, methods: &Value) -> Option<()> {
        let prototype = self.get_named(class, slot::PROTOTYPE)?;
        if parent.has_objects() {
            let inherited = self.get_named(parent, slot::PROTOTYPE)?;
            self.write_all(&prototype, Name::PROTO, &inherited, Update::Define);
            self.write_all(class, Name::PROTO, parent, Update::Define);
        }
        self.write_all(&prototype, slot::CLASS, description, Update::Define);
        let is_complete = self.field(description, const { Name::known("complete") }).may_be_truthy();
        self.write_all(&prototype, slot::OPEN, &(!is_complete).into(), Update::Define);
        for source in methods.of_kind(Kind::Object) {
            for key in self.store.keys(source) {
                let method = self.store.read(source, key).without(Types::ABSENT);
                self.write_all(&prototype, key, &method, Update::Define);
            }
        }
        Some(())
    }
}

fn builtin(name: Name) -> Option<crate::domain::Addr> {
    Some(match &*name.text() {
        "global" => slot::GLOBAL,
        "helpers" => slot::HELPERS,
        "Object.prototype" => slot::OBJECT_PROTOTYPE,
        "Function.prototype" => slot::FUNCTION_PROTOTYPE,
        "Array.prototype" => slot::ARRAY_PROTOTYPE,
        "String.prototype" => slot::STRING_PROTOTYPE,
        "Promise.prototype" => slot::PROMISE_PROTOTYPE,
        "Generator.prototype" => slot::GENERATOR_PROTOTYPE,
        "RegExp.prototype" => slot::REGEXP_PROTOTYPE,
        _ => return Native::named(name),
    })
}
