//! Arrays and argument lists.
//!
//! An array keeps the elements whose positions are known under their indices, and the others in `slot::ELEMENTS`.

use super::body::Frame;
use super::{Interp, Observation, Store, Update, slot};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::ir::{Argument, Name, Purpose};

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

    /// An array of items that need not all be there, nor in this order, unless `is_sure`. They keep separate slots,
    /// so that the survey can give each a pass of a loop.
    pub(super) fn new_list(&mut self, items: &Args, is_sure: bool) -> Addr {
        let array = self.new_array(items, 0);
        if !is_sure && !items.known.is_empty() {
            self.lose_positions(array);
        }
        array
    }

    fn lose_positions(&mut self, array: Addr) {
        self.store.write(array, slot::LENGTH, Value::NUMBER, Update::Weak);
        self.store.write(array, slot::UNORDERED, true.into(), Update::Weak);
    }

    pub(super) fn is_unordered(&mut self, array: Addr) -> bool {
        !self.store.read(array, slot::UNORDERED).is_absent()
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
        let (items, has_length) = self.stored_elements(array);
        let has_moved = !has_length && !items.known.is_empty() && self.is_unordered(array);
        if has_moved { Args::any_number_of(items.merged()) } else { items }
    }

    /// The elements by the indices that they are stored under, and whether the length is known.
    pub(super) fn stored_elements(&mut self, array: Addr) -> (Args, bool) {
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
            return (Args::any_number_of(items.merged().with(Types::UNDEFINED)), false);
        }
        (items, length.is_some())
    }

    /// The elements of any of the arrays in a value.
    pub fn elements(&mut self, arrays: &Value) -> Args {
        let mut all = arrays.is_unknown().then(|| Args::any_number_of(arrays.unknown_part().with_term(0)));
        if arrays.has_string() {
            all = Some(Args::any_number_of(Value::STRING.joined(&arrays.unknown_part())));
        }
        for array in arrays.objects() {
            let items = self.elements_of(array);
            all = Some(all.map_or_else(|| items.clone(), |all| all.joined(&items)));
        }
        all.unwrap_or_default()
    }

    /// `replace_elements`, for a change that moves or overwrites those that are there.
    pub(super) fn rearrange(&mut self, array: Addr, items: &Args, surely: bool) {
        self.replace_elements(array, items, surely);
        if !(Self::ORDERED && surely && array.is_single()) {
            self.lose_positions(array);
        }
    }

    /// Gives an array new content: in place of the old if there is only one such array, or else as well.
    pub(super) fn replace_elements(&mut self, array: Addr, items: &Args, surely: bool) {
        if !(Self::ORDERED && surely && array.is_single()) {
            self.store.write(array, slot::LENGTH, Value::NUMBER, Update::Weak);
            return self.store.write(array, slot::ELEMENTS, items.merged(), Update::Weak);
        }
        let is_stale = |key: &Name| {
            [slot::ELEMENTS, slot::UNORDERED].contains(key)
                || key.as_index().is_some_and(|index| index as usize >= items.known.len())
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
                Some(length) if length as usize <= items.known.len() => items.known.truncate(length as usize),
                Some(_) => items = Args::any_number_of(items.merged().with(Types::UNDEFINED)),
                None => items = Args::any_number_of(items.merged()),
            }
            return self.replace_elements(array, &items, true);
        }
        match index.zip(length.map(|length| length as usize)) {
            // A loop may or may not visit a hole.
            _ if value.is_absent() && (index.is_some() || key.as_name().is_none()) => self.lose_positions(array),
            Some((index, length)) if index < length => {}
            Some((index, _)) if is_exact && index < Self::POSITIONS => {
                self.store.write(array, slot::LENGTH, Value::int(index as i32 + 1), Update::Strong);
            }
            _ if index.is_some() => self.replace_elements(array, &Args::of([value.clone()]), false),
            _ if key.as_name().is_none() => self.rearrange(array, &Args::of([value.clone()]), false),
            _ => {}
        }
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
