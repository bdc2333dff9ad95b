//! Reflection on objects, and the description of a model's class.

use super::{Native, natives};
use crate::domain::{Args, Kind, Types, Value};
use crate::interp::keys::{Keys, Listing};
use crate::interp::operators::to_key;
use crate::interp::{Completion, Interp, Invocation, Store, Update, slot};
use crate::ir::{Name, Purpose};

natives!(ObjectOp {
    Class = "$class",
    /// Gives the native or the built-in object of a name. Only the prelude needs it.
    Builtin = "$builtin",
    Open = "Object.open",
    Keys = "Object.keys",
    Names = "Object.getOwnPropertyNames",
    Symbols = "Object.getOwnPropertySymbols",
    AllKeys = "Reflect.ownKeys",
    Values = "Object.values",
    Entries = "Object.entries",
    Assign = "Object.assign",
    /// `export *`
    ExportAll = "Object.exportAll",
    Create = "Object.create",
    GetPrototypeOf = "Object.getPrototypeOf",
    SetPrototypeOf = "Object.setPrototypeOf",
    HasOwn = "Object.hasOwn",
    Define = "Object.define",
    DefineGetter = "Object.defineGetter",
    DefineSetter = "Object.defineSetter",
    /// `(class, holder, key, isInstanceField)`, for each decorator.
    Decorate = "Object.decorate",
    /// The part of `JSON.stringify` that runs the program's code.
    Serialise = "Object.serialise",
    /// Looks at its arguments, and keeps none.
    Inspect = "Object.inspect",
});

/// The survey does not keep apart the entries of a larger object.
const LISTED_PROPERTIES: usize = 24;

impl<S: Store> Interp<'_, S> {
    pub(super) fn object_op(&mut self, op: ObjectOp, Invocation { args, .. }: Invocation) -> Completion {
        let (object, second) = (args.get(0), args.get(1));
        match op {
            ObjectOp::Class => self.declare_class(&object, &second, &args.get(2), &args.get(3))?,
            ObjectOp::Builtin => return Some(object.names().filter_map(builtin).collect()),
            ObjectOp::Open => self.write_all(&object, slot::OPEN, &true.into(), Update::Define),
            ObjectOp::Keys | ObjectOp::Names | ObjectOp::Symbols | ObjectOp::AllKeys => {
                object.objects().for_each(|object| self.note_content_read(object, Purpose::Use));
                let listing = match op {
                    ObjectOp::Keys => Listing::Enumerable,
                    ObjectOp::Names => Listing::Names,
                    ObjectOp::Symbols => Listing::Symbols,
                    _ => Listing::All,
                };
                return Some(self.key_array(&object, listing));
            }
            ObjectOp::Values | ObjectOp::Entries => return self.list_properties(&object, op == ObjectOp::Entries),
            ObjectOp::Assign => {
                for source in args.skip(1).values() {
                    self.copy_properties(&object, source, &[], true)?;
                }
            }
            ObjectOp::ExportAll => {
                self.copy_properties(&second, &object, &[const { Name::known("default") }], false)?
            }
            ObjectOp::Create => return Some(self.new_object(&object, 0).into()),
            ObjectOp::GetPrototypeOf => return self.get_named(&object, Name::PROTO),
            ObjectOp::SetPrototypeOf => self.set_prototype(&object, &second),
            ObjectOp::HasOwn => return Some(self.has_property(&object, &to_key(&second), false).into()),
            ObjectOp::Define => self.put(&object, &to_key(&second), &args.get(2), Update::Strong),
            ObjectOp::DefineGetter => self.define_accessor(&object, &to_key(&second), slot::GETTER, args.get(2)),
            ObjectOp::DefineSetter => self.define_accessor(&object, &to_key(&second), slot::SETTER, args.get(2)),
            ObjectOp::Decorate => self.decorate(&object, &second, &args.get(2), args.get(3).may_be_truthy()),
            ObjectOp::Serialise => self.serialise(&object)?,
            ObjectOp::Inspect => {
                args.merged().objects().for_each(|object| self.note_content_read(object, Purpose::Use));
                return Some(self.unknown());
            }
        }
        Some(object)
    }

    fn list_properties(&mut self, objects: &Value, with_keys: bool) -> Completion {
        let mut items = Args::default();
        let mut is_sure = objects.as_object().is_some();
        let unknown =
            Some(objects.filter(Types::UNKNOWN | Types::STRING, Name::is_string, |_| false)).filter(|it| !it.is_none());
        for object in objects.objects().map(Value::from).chain(unknown) {
            object.objects().for_each(|object| self.note_content_read(object, Purpose::Use));
            let Keys { list: mut keys, is_sure: has_all } = self.list_keys(&object, Listing::Enumerable);
            is_sure &= has_all;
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
        Some(self.new_list(&items, is_sure).into())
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
        "Iterator.prototype" => slot::ITERATOR_PROTOTYPE,
        "RegExp.prototype" => slot::REGEXP_PROTOTYPE,
        _ => return Native::named(name),
    })
}
