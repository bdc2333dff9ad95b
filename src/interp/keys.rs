//! The keys of objects: their order, which of them are enumerable, and copying by them.

use super::operators::Truth;
use super::property::{CONSTRUCTOR, key_value};
use super::{Func, Interp, Site, Store, Update, slot};
use crate::domain::{Addr, Args, Kind, Types, Value, mix};
use crate::facts::GapKind;
use crate::ir::{FunctionKind, Name, Purpose};

const SCANNED_KEYS: usize = 32;

/// Which keys to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    /// `Object.keys`
    Enumerable,
    /// `for…in`
    Inherited,
    Names,
    Symbols,
    /// `Reflect.ownKeys`
    All,
}

impl Listing {
    fn takes(self, key: Name) -> bool {
        if key.is_symbol() { matches!(self, Listing::Symbols | Listing::All) } else { self != Listing::Symbols }
    }
}

pub(super) struct Keys {
    pub list: Args,
    /// False if some may be missing, or stand in another order.
    pub is_sure: bool,
}

/// The slot that says whether a property is enumerable. Most have none.
fn enumerability(key: Name) -> Name {
    Name::from_bits(Name::slot("enumerable").bits() ^ mix(key.bits(), 0) >> 8)
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn set_enumerable(&mut self, objects: &Value, key: Name, flag: Value, update: Update) {
        for object in objects.objects() {
            let is_default = flag == true.into()
                && !self.is_class_part(object)
                && self.store.read(object, enumerability(key)).is_absent();
            if !is_default {
                let update = if objects.as_object().is_some() || !Self::ORDERED { update } else { Update::Weak };
                self.store.write(object, enumerability(key), flag.clone(), update);
            }
        }
    }

    pub(super) fn delete(&mut self, objects: &Value, key: &Value) {
        if !Self::ORDERED {
            return self.write_all(objects, slot::UNORDERED, &true.into(), Update::Weak);
        }
        let update = self.update_of(objects);
        self.put(objects, key, &Value::ABSENT, update);
        if let Some(name) = key.as_name() {
            self.write_all(objects, enumerability(name), &Value::ABSENT, Update::Strong);
        }
    }

    /// `keys` are all those of the holder.
    pub(super) fn is_enumerable(&mut self, holder: Addr, key: Name, keys: &[Name]) -> Truth {
        let is_implied = match key {
            slot::LENGTH => holder.kind() == Kind::Array,
            slot::PROTOTYPE => holder.kind().is_callable(),
            CONSTRUCTOR => holder.kind() == Kind::Prototype,
            _ => false,
        };
        if is_implied {
            return Truth::of(false);
        }
        let may_have_flag = keys.len() > SCANNED_KEYS || keys.contains(&enumerability(key));
        let flag = if may_have_flag { self.store.read(holder, enumerability(key)) } else { Value::ABSENT };
        if !flag.is_absent() {
            return Truth { can_pass: flag.has(Types::TRUE | Types::ABSENT), can_fail: flag.has(Types::FALSE) };
        }
        Truth::of(!self.is_class_member(holder, key))
    }

    fn is_class_part(&self, object: Addr) -> bool {
        matches!(object.kind(), Kind::Prototype | Kind::Function)
            && self.code.function(Func(object.site())).ir.kind == FunctionKind::Constructor
    }

    /// Whether a property is a method or an accessor that is written in the body of its class.
    fn is_class_member(&mut self, holder: Addr, key: Name) -> bool {
        if !self.is_class_part(holder) {
            return false;
        }
        let code = self.code;
        let place = |function: Addr| code.place(code.function_site(Func(function.site())));
        let is_written_inside = |member: Addr| match member.kind() {
            Kind::Function if code.function(Func(member.site())).ir.kind == FunctionKind::Method => {
                let (class, method) = (place(holder), place(member));
                class.unit == method.unit && (class.span.start..class.span.end).contains(&method.span.start)
            }
            kind => kind == Kind::Accessor,
        };
        self.store.read(holder, key).objects().any(is_written_inside)
    }

    /// An object whose keys are too many to follow escapes, so that an unknown value stands for any of its properties.
    pub(super) fn gives_up_on_keys(&mut self, object: Addr) -> bool {
        let has_too_many = S::has_too_many_keys(self, object);
        if has_too_many {
            self.escape(&object.into(), GapKind::Overflow);
        }
        has_too_many
    }

    /// In the language's order: indices from the lowest, then other strings, then symbols.
    fn ordered_keys(&mut self, holder: Addr) -> Vec<Name> {
        let mut keys = self.store.keys(holder);
        keys.sort_by_key(|key| (key.as_index().is_none(), key.is_symbol(), key.as_index()));
        keys
    }

    pub(super) fn list_keys(&mut self, value: &Value, listing: Listing) -> Keys {
        let mut keys = Keys { list: Args::default(), is_sure: value.as_object().is_some() };
        let mut holders: Vec<Addr> = value.objects().collect();
        let mut has_more = value.is_unknown() || value.has_string();
        let mut next = 0;
        while let Some(&holder) = holders.get(next) {
            next += 1;
            has_more |= self.add_own_keys(holder, listing, &mut keys);
            if listing == Listing::Inherited {
                let parents = self.prototype_of(holder);
                has_more |= parents.is_unknown();
                let is_new = |parent: &Addr| !holders.contains(parent) && !self.is_language_prototype(*parent);
                holders.extend(parents.objects().filter(is_new).collect::<Vec<_>>());
            }
        }
        if has_more {
            let takes_symbols = matches!(listing, Listing::Symbols | Listing::All);
            keys.list.rest = if takes_symbols { Value::UNKNOWN } else { Value::STRING };
        }
        if Self::ORDERED && !keys.is_sure {
            keys.list = Args::any_number_of(keys.list.merged());
        }
        keys
    }

    /// Says whether the object may have others.
    fn add_own_keys(&mut self, holder: Addr, listing: Listing, keys: &mut Keys) -> bool {
        if self.gives_up_on_keys(holder) {
            return true;
        }
        let own = self.ordered_keys(holder);
        let takes_all = !matches!(listing, Listing::Enumerable | Listing::Inherited);
        keys.is_sure &= Self::EXACT || !self.store.has_escaped(holder) && !own.contains(&slot::UNORDERED);
        // The survey leaves these out: a loop that copies members would mix up the classes.
        let implied: &[&str] = match holder.kind() {
            _ if !Self::ORDERED || !takes_all || listing == Listing::Symbols => &[],
            Kind::Prototype => &["constructor"],
            Kind::Function if !self.own(holder, slot::PROTOTYPE).is_absent() => &["length", "name", "prototype"],
            Kind::Function => &["length", "name"],
            _ => &[],
        };
        keys.list.known.extend(implied.iter().map(|name| Value::text(name)));
        let earlier = keys.list.known.len();
        for &key in own.iter().filter(|key| !key.is_hidden()) {
            if let Some(text) = key_value(key) {
                keys.list.known.extend((listing != Listing::Symbols).then_some(text));
                continue;
            }
            let is_left_out =
                !Self::ORDERED && (key == CONSTRUCTOR || key == slot::PROTOTYPE && holder.kind().is_callable());
            if is_left_out || !listing.takes(key) || keys.list.known[..earlier].contains(&key.into()) {
                continue;
            }
            let listed = if takes_all { Truth::of(true) } else { self.is_enumerable(holder, key, &own) };
            if listed.can_pass {
                keys.is_sure &= !listed.can_fail && !self.store.read(holder, key).has(Types::ABSENT);
                keys.list.known.push(key.into());
            }
        }
        let is_partial = own.contains(&slot::OPEN) && self.store.read(holder, slot::OPEN).may_be_truthy();
        (own.contains(&slot::ELEMENTS) || is_partial) && listing != Listing::Symbols
    }

    pub(super) fn key_array(&mut self, value: &Value, listing: Listing) -> Value {
        let keys = self.list_keys(value, listing);
        self.new_list(&keys.list, keys.is_sure).into()
    }

    fn is_language_prototype(&self, object: Addr) -> bool {
        let is_prelude =
            object.kind() == Kind::Object && Some(self.code.unit_of(Site(object.site()))) == self.code.program.prelude;
        slot::is_language(object) || is_prelude && self.code.is_library(object)
    }

    /// Spread, which keeps each key with its value; and with `assigns`, `Object.assign`, which also runs setters.
    pub(super) fn copy_properties(
        &mut self,
        target: &Value,
        source: &Value,
        except: &[Name],
        assigns: bool,
    ) -> Option<()> {
        // Two emitters then share one table of listeners.
        if source.has_kind(Kind::Emitter) && target.has_kind(Kind::Emitter) {
            [source, target].into_iter().for_each(|it| self.escape(it, GapKind::BuiltIn));
        }
        if source.is_unknown() || source.has_string() {
            let unknown = source.unknown_part().with_term(0).with(Types::UNKNOWN);
            self.copy_property(target, &Value::STRING, &unknown, Update::Weak, assigns)?;
        }
        let update = if source.as_object().is_some() { Update::Strong } else { Update::Weak };
        for object in source.objects() {
            self.note_content_read(object, Purpose::Use);
            if self.gives_up_on_keys(object) {
                self.copy_property(target, &Value::STRING, &Value::UNKNOWN, Update::Weak, assigns)?;
                continue;
            }
            let keys = self.ordered_keys(object);
            for &key in keys.iter().filter(|key| !except.contains(key)) {
                let stored = self.store.read(object, key);
                if key == slot::ELEMENTS {
                    self.copy_property(target, &Value::STRING, &stored.without(Types::ABSENT), Update::Weak, assigns)?;
                    continue;
                } else if key == slot::CLASS || key == slot::OPEN {
                    self.write_all(target, key, &stored.without(Types::ABSENT), Update::Weak);
                    continue;
                }
                let copied = match key.is_hidden() {
                    true => Truth::of(self.in_model() && key != Name::PROTO),
                    false => self.is_enumerable(object, key, &keys),
                };
                if copied.can_pass {
                    let update = if stored.has(Types::ABSENT) || copied.can_fail { Update::Weak } else { update };
                    let is_accessor = stored.has_kind(Kind::Accessor);
                    let value = if is_accessor { self.get_named(&object.into(), key)? } else { stored };
                    self.copy_property(target, &key.into(), &value.without(Types::ABSENT), update, assigns)?;
                }
            }
        }
        Some(())
    }

    fn copy_property(&mut self, to: &Value, key: &Value, value: &Value, update: Update, assigns: bool) -> Option<()> {
        let plain = if assigns { self.run_setters(to, key, value, None)? } else { to.clone() };
        self.put(&plain, key, value, update);
        Some(())
    }
}
