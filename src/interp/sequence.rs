//! Arrays and argument lists, and the keys of objects.
//!
//! An array keeps the elements whose positions are known under their indices, and the others in `slot::ELEMENTS`.

use super::body::Frame;
use super::property::key_value;
use super::{Func, Interp, Observation, Site, Store, Update, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::ir::{Argument, FunctionKind, Name, Purpose};

/// The positions that an event's name and its listener can be in.
const LEADING: usize = 3;

impl<'p, S: Store> Interp<'p, S> {
    /// Elements past this many lose their positions.
    const POSITIONS: usize = if Self::EXACT { 400 } else { 64 };

    pub(super) fn arguments(&mut self, frame: &Frame<'p, S>, items: &[Argument]) -> Option<Args> {
        let mut args = Args::default();
        for item in items {
            match *item {
                Argument::Plain(operand) => args.push(frame.value(operand)),
                Argument::Spread(operand) => args.append(&self.spread(&frame.value(operand))?),
            }
        }
        Some(args)
    }

    pub fn new_array(&mut self, items: &Args, salt: u32) -> Addr {
        let array = self.allocate(Kind::Array, salt);
        self.fill(array, items, Update::Define);
        array
    }

    fn fill(&mut self, array: Addr, items: &Args, update: Update) {
        let mut count = items.known.len().min(Self::POSITIONS);
        // An array that is made from an earlier one of its own site would gain a position on every pass.
        if !Self::ORDERED && count > LEADING {
            let earlier = self.store.read(array, slot::LENGTH);
            count = if earlier.is_absent() || earlier.as_int() == Some(count as i32) { count } else { LEADING };
        }
        let rest = items.skip(count).merged();
        let length = if rest.is_none() { Value::int(count as i32) } else { self.some(Value::NUMBER) };
        self.store.write(array, slot::LENGTH, length, update);
        for (index, item) in (0..).zip(&items.known[..count]) {
            self.store.write(array, Name::index(index), item.clone(), update);
        }
        if !rest.is_none() {
            self.store.write(array, slot::ELEMENTS, rest, update);
        }
    }

    /// The elements of one array, or of an object that is used like one.
    pub fn elements_of(&mut self, array: Addr) -> Args {
        let mut items = Args::default();
        let length = self.store.read(array, slot::LENGTH).without(Types::ABSENT).as_int();
        for index in 0..length.unwrap_or(i32::MAX).min(Self::POSITIONS as i32) {
            let item = self.store.read(array, Name::index(index.max(0) as u32));
            if item.is_absent() && length.is_none() {
                break;
            }
            items.known.push(if item.is_absent() { Value::UNDEFINED } else { item.without(Types::ABSENT) });
        }
        items.rest = self.store.read(array, slot::ELEMENTS).without(Types::ABSENT);
        if length.is_none() && Self::ORDERED && !Self::EXACT {
            // Lists of several lengths have been joined, so no position is sure to be there.
            return Args::any_number_of(items.merged().with(Types::UNDEFINED));
        }
        items
    }

    /// The elements of any of the arrays in a value.
    pub fn elements(&mut self, arrays: &Value) -> Args {
        let mut all = arrays.is_unknown().then(|| Args::any_number_of(arrays.unknown_part().with_term(0)));
        for array in arrays.objects() {
            let items = self.elements_of(array);
            all = Some(all.map_or_else(|| items.clone(), |all| all.joined(&items)));
        }
        all.unwrap_or_default()
    }

    /// Gives an array new content: in place of the old if there is only one such array, or else as well.
    pub(super) fn replace_elements(&mut self, array: Addr, items: &Args, surely: bool) {
        if !(Self::ORDERED && surely && array.is_single()) {
            self.store.write(array, slot::LENGTH, Value::NUMBER, Update::Weak);
            return self.store.write(array, slot::ELEMENTS, items.merged(), Update::Weak);
        }
        let is_stale = |key: &Name| {
            *key == slot::ELEMENTS || key.as_index().is_some_and(|index| index as usize >= items.known.len())
        };
        for key in self.store.keys(array).into_iter().filter(is_stale) {
            self.store.write(array, key, Value::ABSENT, Update::Strong);
        }
        self.fill(array, items, Update::Strong);
    }

    /// Keeps an array's length in step with a write to it.
    pub(super) fn resize(&mut self, array: Addr, key: &Value, value: &Value) {
        let length = self.store.read(array, slot::LENGTH).as_int();
        let index = key.as_name().and_then(Name::as_index).map(|index| index as usize);
        let is_exact = Self::ORDERED && array.is_single();
        if key.as_name() == Some(slot::LENGTH) {
            let mut items = self.elements_of(array);
            match value.as_int().filter(|_| is_exact && items.is_exact()) {
                Some(length) => items.known.truncate(length.max(0) as usize),
                None => items = Args::any_number_of(items.merged()),
            }
            return self.replace_elements(array, &items, true);
        }
        match index.zip(length.map(|length| length as usize)) {
            Some((index, length)) if index < length => {}
            Some((index, _)) if is_exact && index < Self::POSITIONS => {
                self.store.write(array, slot::LENGTH, Value::int(index as i32 + 1), Update::Strong);
            }
            _ if index.is_some() || key.as_name().is_none() => {
                self.replace_elements(array, &Args::of([value.clone()]), false)
            }
            _ => {}
        }
    }

    /// The enumerable string keys of a value.
    pub(super) fn enumerate(&mut self, value: &Value, inherited: bool) -> Args {
        let mut keys = Args::default();
        let mut holders = value.clone();
        for object in value.objects().filter(|_| inherited) {
            let ancestors = self.ancestors(object);
            holders.join(&ancestors.only_objects(|it| !self.is_language_prototype(it) && !self.is_class_prototype(it)));
        }
        let mut is_sure = value.as_object().is_some();
        for holder in holders.objects() {
            is_sure &= !self.store.has_escaped(holder) || Self::EXACT;
            for key in self.store.keys(holder) {
                let is_builtin = key == slot::LENGTH && holder.kind() == Kind::Array
                    || key == slot::PROTOTYPE && holder.kind() == Kind::Function
                    || key == const { Name::known("constructor") };
                if key == slot::ELEMENTS {
                    keys.rest.join(&Value::STRING);
                } else if let Some(text) = key_value(key) {
                    keys.known.push(text);
                } else if key.is_string() && !is_builtin && !keys.known.contains(&key.into()) {
                    is_sure &= !self.store.read(holder, key).has(Types::ABSENT);
                    keys.known.push(key.into());
                }
            }
        }
        if value.is_unknown() || value.has_string() {
            keys.rest.join(&Value::STRING);
        }
        if is_sure || !Self::ORDERED { keys } else { Args::any_number_of(keys.merged()) }
    }

    fn is_language_prototype(&self, object: Addr) -> bool {
        let is_prelude =
            object.kind() == Kind::Object && Some(self.code.unit_of(Site(object.site()))) == self.code.program.prelude;
        slot::is_language(object) || is_prelude && self.code.is_library(object)
    }

    fn is_class_prototype(&self, object: Addr) -> bool {
        object.kind() == Kind::Prototype && self.code.function(Func(object.site())).ir.kind == FunctionKind::Constructor
    }

    /// `Object.assign` and spread, which keep each key with its value.
    pub(super) fn copy_properties(&mut self, target: &Value, source: &Value, except: &[Name]) -> Option<()> {
        if source.is_unknown() {
            let unknown = source.unknown_part().with_term(0);
            self.put(target, &Value::STRING, &unknown, Update::Weak);
        }
        let update = if source.as_object().is_some() { Update::Strong } else { Update::Weak };
        for object in source.objects() {
            self.note_content_read(object, Purpose::Use);
            for key in self.store.keys(object).into_iter().filter(|key| !except.contains(key)) {
                let stored = self.store.read(object, key);
                if key == slot::ELEMENTS || key == slot::CLASS || key == slot::OPEN {
                    self.write_all(target, key, &stored.without(Types::ABSENT), Update::Weak);
                } else if (!key.is_hidden() || self.in_model() && key != Name::PROTO)
                    && (key != slot::LENGTH || object.kind() != Kind::Array)
                {
                    let update = if stored.has(Types::ABSENT) { Update::Weak } else { update };
                    let is_accessor = stored.has_kind(Kind::Accessor);
                    let value = if is_accessor { self.get_named(&object.into(), key)? } else { stored };
                    self.put(target, &key.into(), &value.without(Types::ABSENT), update);
                }
            }
        }
        Some(())
    }

    /// Tells a replay that a collection's content is looked at, and whether there is any.
    pub fn note_content_read(&mut self, object: Addr, purpose: Purpose) {
        if !Self::EXACT {
            return;
        }
        let is_empty = match object.kind() {
            Kind::Array => self.store.read(object, slot::LENGTH).as_int() == Some(0),
            Kind::Object if !self.store.read(object, slot::STATE).is_absent() => {
                !self.store.has_keys(object.companion(Kind::Entries))
            }
            Kind::Object => !self.store.has_keys(object),
            _ => return,
        };
        let value = if is_empty { Value::UNDEFINED } else { Value::UNKNOWN };
        S::observe(self, Observation::Read { object, key: slot::ELEMENTS, value: &value, purpose });
    }
}
