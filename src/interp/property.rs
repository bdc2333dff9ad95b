//! Reading properties, along prototype chains and through accessors.

use super::operators::Truth;
use super::{Completion, Func, Interp, Observation, Store, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Shape, Types, Value};
use crate::ir::{FunctionKind, Name};
use smallvec::SmallVec;

/// A longer chain is a cycle, made of addresses that stand for several objects.
const CHAIN_LENGTH: usize = 24;
pub(super) const CONSTRUCTOR: Name = Name::known("constructor");
const DESCRIPTION: Name = Name::known("description");

/// A symbol with no description is kept like one with an empty one.
fn description(name: Name) -> Value {
    match name.text() {
        _ if !name.is_symbol() => Value::UNDEFINED,
        text if text.is_empty() => Value::text("").with(Types::UNDEFINED),
        text => Value::text(&text),
    }
}

impl<S: Store> Interp<'_, S> {
    /// One of the interpreter's own slots, across the objects of a value.
    pub fn field(&mut self, objects: &Value, key: Name) -> Value {
        let mut value = Value::NONE;
        for object in objects.objects() {
            value.absorb(self.store.read(object, key));
        }
        value.without(Types::ABSENT)
    }

    pub fn prototype_of(&mut self, object: Addr) -> Value {
        let implied: Addr = match object.kind() {
            Kind::Builtin if object == slot::OBJECT_PROTOTYPE => return Value::NULL,
            Kind::Builtin if slot::is_language(object) => return slot::OBJECT_PROTOTYPE.into(),
            Kind::Array => slot::ARRAY_PROTOTYPE,
            Kind::Promise => slot::PROMISE_PROTOTYPE,
            Kind::Generator => slot::GENERATOR_PROTOTYPE,
            Kind::RegExp => slot::REGEXP_PROTOTYPE,
            kind if kind.is_callable() => slot::FUNCTION_PROTOTYPE,
            _ => slot::OBJECT_PROTOTYPE,
        };
        let stored = self.store.read(object, Name::PROTO).without(Types::ABSENT);
        if stored.is_none() { implied.into() } else { stored }
    }

    /// Everything that an object inherits from, with the unknown part of any link.
    pub fn ancestors(&mut self, object: Addr) -> Value {
        let mut all = Value::NONE;
        let mut pending: SmallVec<[Addr; 4]> = smallvec::smallvec![object];
        while let Some(next) = pending.pop() {
            let parents = self.prototype_of(next).without(!Types::UNKNOWN);
            pending.extend(parents.objects().filter(|&parent| !all.contains(parent)));
            all.join(&parents);
        }
        all
    }

    /// An own slot, including those that a function and its prototype come with.
    #[inline]
    pub(super) fn own(&mut self, object: Addr, key: Name) -> Value {
        let stored = self.store.read(object, key);
        let implied = match (object.kind(), key) {
            (Kind::Function, slot::PROTOTYPE) if self.is_constructor(object) => Kind::Prototype,
            (Kind::Prototype, CONSTRUCTOR) => Kind::Function,
            _ => return stored,
        };
        if stored.is_absent() { object.companion(implied).into() } else { stored.without(Types::ABSENT) }
    }

    fn is_constructor(&self, function: Addr) -> bool {
        matches!(self.code.function(Func(function.site())).ir.kind, FunctionKind::Plain | FunctionKind::Constructor)
    }

    /// What the prototype chain holds under a key, accessors included, with `Types::ABSENT` if it may hold nothing.
    pub fn lookup(&mut self, object: Addr, key: Name) -> Value {
        let own = self.own(object, key);
        if !own.has(Types::ABSENT) {
            return own;
        }
        let mut found = own.without(Types::ABSENT);
        // In the survey every assigned slot may be missing. Only a patched method is worth looking behind.
        if !Self::ORDERED && !found.is_none() && (!found.has_callable() || object.kind() == Kind::Prototype) {
            return found;
        }
        let is_assigned = !Self::ORDERED && !found.is_none();
        let parents = self.prototype_of(object);
        let mut inherited = Self::end_of_chain(&parents, key);
        for parent in parents.objects() {
            inherited.absorb(S::inherited(self, parent, key));
        }
        found.absorb(if is_assigned { inherited.without(Types::ABSENT | Types::UNKNOWN) } else { inherited });
        if found.is_none() { Value::ABSENT } else { found }
    }

    fn end_of_chain(parents: &Value, key: Name) -> Value {
        match (parents.is_unknown() && !key.is_hidden(), parents.has_objects()) {
            (true, _) => parents.unknown_part(),
            (false, true) => Value::NONE,
            (false, false) => Value::ABSENT,
        }
    }

    /// What the heirs of a prototype inherit under a key.
    pub fn search_chain(&mut self, prototype: Addr, key: Name) -> Value {
        let mut chain: SmallVec<[Addr; 8]> = smallvec::smallvec![prototype];
        let (mut found, mut next) = (Value::NONE, 0);
        while let Some(&holder) = chain.get(next).filter(|_| next < CHAIN_LENGTH) {
            next += 1;
            let own = self.own(holder, key);
            let goes_on = if Self::ORDERED { own.has(Types::ABSENT) } else { own.is_absent() };
            found.absorb(own.without(Types::ABSENT));
            if goes_on {
                let parents = self.prototype_of(holder);
                found.join(&Self::end_of_chain(&parents, key));
                for parent in parents.objects() {
                    if !chain.contains(&parent) {
                        chain.push(parent);
                    }
                }
            }
        }
        found
    }

    pub fn get_named(&mut self, object: &Value, key: Name) -> Completion {
        self.get(object, &key.into())
    }

    #[inline]
    pub(super) fn get(&mut self, receiver: &Value, key: &Value) -> Completion {
        if let (Some(object), Some(name)) = (receiver.as_object(), key.as_name()) {
            let found = self.property(object, name);
            return self.through_getters(found, receiver);
        }
        self.get_for(receiver, key, None)
    }

    /// A read whose getters run on `this`, if that is given.
    #[inline(never)]
    pub(super) fn get_for(&mut self, receiver: &Value, key: &Value, this: Option<&Value>) -> Completion {
        if Self::ORDERED && receiver.has(Types::NULLISH) {
            if receiver.is_only(Types::NULLISH) {
                S::observe(self, Observation::Crash);
                let error = self.unknown();
                return self.throw(error);
            }
            self.may_throw()?;
        }
        let mut result = self.primitive_property(receiver, key);
        if receiver.is_unknown() {
            if !Self::EXACT {
                self.may_throw()?;
            }
            result.join(&self.unknown_property(receiver, key));
        }
        for object in receiver.objects() {
            let mut found: Value = key.names().map(|name| self.property(object, name)).collect();
            if key.has_unlisted_names() {
                found.join(&self.computed_property(object, key));
            }
            result.absorb(self.through_getters(found, this.unwrap_or(&object.into()))?);
        }
        Some(self.store.bounded(result))
    }

    fn property(&mut self, object: Addr, key: Name) -> Value {
        if key == Name::PROTO || key == const { Name::known("__proto__") } {
            return self.prototype_of(object);
        }
        if object.kind() == Kind::Array && key.as_index().is_some() && self.is_unordered(object) {
            return self.elements_of(object).merged().with(Types::UNDEFINED);
        }
        let mut found = self.lookup(object, key);
        let is_method = found.has_callable() && key.as_index().is_none();
        if !is_method && !key.is_hidden() && key != slot::LENGTH && (!Self::EXACT || found.has(Types::ABSENT)) {
            let computed = self.store.read(object, slot::ELEMENTS).without(Types::ABSENT);
            if Self::EXACT && !computed.is_none() {
                return computed;
            }
            found.join(&computed);
        }
        if found.has(Types::ABSENT) {
            let missing = self.missing_property(object, key);
            found = found.without(Types::ABSENT).joined(&missing);
        }
        if !Self::ORDERED && found.is_only(Types::NULLISH) && !key.is_hidden() {
            self.store.missed(object, key);
        }
        found
    }

    fn missing_property(&mut self, object: Addr, key: Name) -> Value {
        if object.kind() == Kind::Function && key == slot::LENGTH && !self.code.is_model(Func(object.site())) {
            return Value::int(self.code.function(Func(object.site())).ir.length as i32);
        }
        if object.kind().is_callable() && [const { Name::known("name") }, slot::LENGTH].contains(&key) {
            return self.derived(Value::UNKNOWN, key.bits(), [&object.into()]);
        }
        if self.may_be_unmodelled(object, key) {
            S::observe(self, Observation::MissingMember { object });
            return self.derived(Value::UNKNOWN, key.bits(), [&object.into()]);
        }
        Value::UNDEFINED
    }

    fn may_be_unmodelled(&mut self, object: Addr, key: Name) -> bool {
        let probed = [const { Name::known("then") }, const { Name::known("__esModule") }];
        let is_library_name = key.is_string() && key.as_index().is_none() && !probed.contains(&key);
        is_library_name && !self.code.is_assigned(key) && self.is_open(object) && !self.in_model_probe(key)
    }

    /// Whether a member that the object lacks may only be missing from its model.
    pub(super) fn is_open(&mut self, object: Addr) -> bool {
        self.lookup(object, slot::OPEN).may_be_truthy()
    }

    /// A model that looks for a hook, such as `_flush`, knows that Node defines none.
    fn in_model_probe(&self, key: Name) -> bool {
        self.in_model() && key.text().starts_with('_')
    }

    /// A read under a key that is not a constant.
    fn computed_property(&mut self, object: Addr, key: &Value) -> Value {
        if let Some(own) = exact_key(key).map(|name| self.store.read(object, name)).filter(|it| !it.is_absent()) {
            return own;
        }
        if key.shape() != Some(&Shape::number()) && self.gives_up_on_keys(object) {
            return Value::UNKNOWN;
        }
        let mut options = vec![Value::UNDEFINED, self.store.read(object, slot::ELEMENTS)];
        let mut holders = Value::from(object);
        if object.kind() != Kind::Array && key.shape() != Some(&Shape::number()) {
            holders.join(&self.ancestors(object));
        }
        for holder in holders.objects().filter(|&holder| holder == object || !slot::is_language(holder)) {
            // The survey would call every method of the class with everything, where an unknown call says as much.
            if !self.store.read(holder, slot::CLASS).is_absent()
                || holder != object && key.has(Types::STRING) && !Self::ORDERED
            {
                options.push(self.unknown());
                continue;
            }
            if let Some(all) =
                self.store.any_property(holder).filter(|_| key.has(Types::STRING) || object.kind() == Kind::Array)
            {
                options.push(all);
                continue;
            }
            let is_data = |name: &Name| *name != CONSTRUCTOR && (*name != slot::LENGTH || object.kind() != Kind::Array);
            let fits = |name: &Name| !name.is_hidden() && (key.has(Types::STRING) || key.may_be_name(*name));
            let names = self.store.keys(holder).into_iter().filter(is_data).filter(fits);
            options.extend(names.map(|name| self.store.read(holder, name)));
        }
        options.push(holders.unknown_part());
        options = options.into_iter().map(|option| option.without(Types::ABSENT)).filter(|it| !it.is_none()).collect();
        if Self::EXACT {
            let index = S::pick(self, options.len());
            return options.swap_remove(index);
        }
        options.into_iter().collect()
    }

    /// A replay remembers what it has written to unknown values.
    fn unknown_property(&mut self, receiver: &Value, key: &Value) -> Value {
        let value = self.derived(receiver.unknown_part(), 0, [receiver, key]);
        let written = exact_key(&value).map(|name| self.store.read(slot::HELPERS, name));
        written.filter(|written| !written.is_absent()).unwrap_or(value)
    }

    fn primitive_property(&mut self, receiver: &Value, key: &Value) -> Value {
        if !receiver.has_string() && !receiver.has(Types::NUMERIC | Types::BOOLEAN) && !receiver.has_names() {
            return Value::NONE;
        }
        let text = receiver.as_name().filter(|name| name.is_string());
        match key.as_name() {
            Some(CONSTRUCTOR | Name::PROTO) => self.unknown(),
            Some(DESCRIPTION) if receiver.names().any(Name::is_symbol) => receiver.names().map(description).collect(),
            Some(slot::LENGTH) if !receiver.has_string() => Value::UNDEFINED,
            Some(slot::LENGTH) => match text {
                Some(text) => Value::int(text.text().encode_utf16().count() as i32),
                None => self.derived(Value::NUMBER, 0, [receiver, key]),
            },
            Some(name) if name.as_index().is_none() => {
                let method = self.lookup(slot::STRING_PROTOTYPE, name);
                if method.is_absent() { Value::UNDEFINED } else { method.without(Types::ABSENT) }
            }
            Some(index) if let Some(text) = text.map(Name::text).filter(|text| text.is_ascii()) => {
                let at = index.as_index().unwrap_or_default() as usize;
                text.get(at..=at).map_or(Value::UNDEFINED, Value::text)
            }
            _ => self.derived(Value::STRING, 0, [receiver, key]),
        }
    }

    #[inline]
    fn through_getters(&mut self, found: Value, this: &Value) -> Completion {
        if !found.has_kind(Kind::Accessor) { Some(found) } else { self.call_getters(found, this) }
    }

    #[inline(never)]
    fn call_getters(&mut self, found: Value, this: &Value) -> Completion {
        let data = found.filter(Types::all(), |_| true, |object| object.kind() != Kind::Accessor);
        let getter = self.field(&found.only_objects(|object| object.kind() == Kind::Accessor), slot::GETTER);
        let ways = [(!getter.is_none()).then_some(true), (!data.is_none() || getter.is_none()).then_some(false)];
        self.either(ways.into_iter().flatten(), |interp, is_getter| match is_getter {
            true => interp.call(&getter, this, &Args::default()),
            false => Some(if data.is_none() { Value::UNDEFINED } else { data.clone() }),
        })
    }

    pub(super) fn has_property(&mut self, receiver: &Value, key: &Value, inherited: bool) -> Truth {
        let Some(name) = key.as_name().or(exact_key(key)).filter(|_| !receiver.is_unknown()) else {
            return Truth::EITHER;
        };
        let mut truth = if receiver.has_objects() { Truth::NEITHER } else { Truth::of(false) };
        for object in receiver.objects() {
            let found = if inherited { self.lookup(object, name) } else { self.own(object, name) };
            let is_open = !self.store.read(object, slot::ELEMENTS).is_absent()
                || self.store.has_escaped(object)
                || key.as_name().is_none() && self.store.has_keys(object)
                || object.kind().is_callable() && [const { Name::known("name") }, slot::LENGTH].contains(&name)
                || found.is_absent() && self.may_be_unmodelled(object, name);
            let may_be_inherited = inherited && found.is_unknown() && self.own(object, name).has(Types::ABSENT);
            let can_fail = found.has(Types::ABSENT) || may_be_inherited || !Self::ORDERED;
            truth = truth.or(Truth { can_pass: !found.is_absent() || is_open, can_fail });
        }
        truth
    }
}

/// The key under which a replay keeps what is stored under a string that it does not know.
pub(super) fn exact_key(key: &Value) -> Option<Name> {
    (key.term() != 0).then(|| Name::from_bits(Name::well_known("term").bits() ^ u64::from(key.term())))
}

/// The string that `exact_key` made a key of.
pub(super) fn key_value(key: Name) -> Option<Value> {
    let term = u32::try_from(key.bits() ^ Name::well_known("term").bits()).ok()?;
    Some(Value::STRING.with_term(term))
}
