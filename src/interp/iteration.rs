//! `for…of` and spread.

use super::body::Frame;
use super::{Completion, Interp, Question, Store, slot};
use crate::domain::{Args, Kind, Lattice, Types, Value};
use crate::ir::{BlockId, Name, Origin, Purpose, Reg};

/// A loop over more constant strings than this is analysed as one pass.
const PASSES: usize = 64;
/// So is one with a longer body, unless it relays events.
const SPLIT_BLOCKS: u32 = 8;
/// Spreading an iterator that gives more than this forgets the positions.
const SPREAD_LENGTH: usize = 64;

const NEXT: Name = Name::known("next");

/// What an iterator gives next.
struct Step {
    item: Value,
    may_end: bool,
}

impl<'p, S: Store> Interp<'p, S> {
    /// Gives arrays, unknown values and iterator objects.
    pub(super) fn iterate(&mut self, iterable: &Value) -> Completion {
        let is_direct = |kind| matches!(kind, Kind::Array | Kind::Generator);
        let mut source = iterable.filter(Types::UNKNOWN, |_| false, |object| is_direct(object.kind()));
        if iterable.has_string() {
            source.join(&self.new_array(&Args::any_number_of(Value::STRING), 0).into());
        }
        if let Some(object) = iterable.as_object() {
            self.note_content_read(object, Purpose::Use);
        }
        let others = iterable.only_objects(|object| !is_direct(object.kind()));
        if !others.is_none() {
            let method = self.get_named(&others, const { Name::well_known("Symbol.iterator") })?;
            let iterator = self.perhaps(source.is_none(), |this| this.call(&method, &others, &Args::default()))?;
            source.join(&iterator.without(Types::UNDEFINED));
        }
        Some(source)
    }

    pub(super) fn spread(&mut self, iterable: &Value) -> Option<Args> {
        let source = self.iterate(iterable)?;
        let arrays = source.filter(Types::UNKNOWN, |_| false, |object| object.kind() == Kind::Array);
        let mut items = self.elements(&arrays);
        let iterators = source.only_objects(|object| object.kind() != Kind::Array);
        if iterators.is_none() {
            return Some(items);
        }
        while Self::EXACT && items.known.len() < SPREAD_LENGTH {
            match self.advance_iterator(&iterators)? {
                Step { item, may_end: false } => items.push(item),
                Step { .. } => return Some(items),
            }
        }
        let mut all = items.merged();
        self.repeatedly(|this| {
            all.join(&this.advance_iterator(&iterators)?.item);
            Some(Value::UNDEFINED)
        })?;
        Some(Args::any_number_of(all))
    }

    /// For a pattern: an array in place of each iterator, with its first `count` items.
    pub(super) fn take(&mut self, source: Value, count: u32) -> Completion {
        let iterators = source.only_objects(|object| object.kind() != Kind::Array);
        if iterators.is_none() {
            return Some(source);
        }
        let mut items = Args::default();
        for _ in 0..count {
            let Step { item, may_end } = self.advance_iterator(&iterators)?;
            items.push(if may_end { item.with(Types::UNDEFINED) } else { item });
        }
        self.close_iterator(&iterators)?;
        let arrays = source.filter(Types::UNKNOWN, |_| false, |object| object.kind() == Kind::Array);
        Some(arrays.joined(&self.new_array(&items, 1).into()))
    }

    /// Tells an iterator that no more is wanted of it.
    pub(super) fn close_iterator(&mut self, source: &Value) -> Completion {
        let is_sure = source.as_object().is_some();
        for iterator in source.objects().filter(|object| object.kind() != Kind::Array) {
            let method = self.lookup(iterator, const { Name::known("return") }).without(Types::ABSENT);
            if method.has_callable() {
                self.perhaps(is_sure, |this| this.call(&method, &iterator.into(), &Args::default()))?;
            }
        }
        Some(Value::UNDEFINED)
    }

    fn advance_iterator(&mut self, iterators: &Value) -> Option<Step> {
        let next = self.get_named(iterators, NEXT)?;
        let result = self.call(&next, iterators, &Args::default())?;
        let done = self.get_named(&result, const { Name::known("done") })?;
        let item = self.get_named(&result, const { Name::known("value") })?;
        Some(Step { item: if done.may_be_falsy() { item } else { Value::NONE }, may_end: done.may_be_truthy() })
    }

    pub(super) fn next(
        &mut self,
        frame: &mut Frame<'p, S>,
        [source, index, item]: [Reg; 3],
        body: BlockId,
        exit: BlockId,
    ) -> Option<()> {
        let position = frame.reg(index).as_int();
        let (mut items, mut may_end) = self.candidates(frame.reg(source), position)?;
        if Self::EXACT && may_end && !items.is_empty() {
            may_end = !S::guess(self, Question::Continues(position.unwrap_or(0)));
            items.truncate(usize::from(!may_end));
        }
        if may_end {
            self.flow(frame, exit, frame.regs.clone());
        }
        let value: Value = items.into_iter().collect();
        if !value.is_none() {
            frame.set(index, position.map_or(Value::NUMBER, |position| Value::int(position + 1)));
            frame.set(item, value);
            self.flow(frame, body, frame.regs.clone());
        }
        Some(())
    }

    /// The survey's view of a loop of so many blocks: the items that get a pass of their own, sorted by its variant,
    /// and the others.
    pub(super) fn loop_items(
        &mut self,
        frame: &Frame<'p, S>,
        source: Reg,
        blocks: u32,
    ) -> Option<(Vec<(u32, Value)>, Value)> {
        let (items, _) = self.candidates(frame.reg(source), None)?;
        let info = frame.info;
        let needs_passes = info.traits.relays
            || info.origin == Origin::Model
            || (info.traits.copies || info.traits.eventful) && blocks <= SPLIT_BLOCKS;
        let (mut named, mut others) = (Vec::new(), Value::NONE);
        if self.at.variant != 0 || !needs_passes {
            return Some((named, items.into_iter().collect()));
        }
        let variant = |name: Name| name.bits() as u32 | 1 << 31;
        for value in items {
            if let Some(name) = self.entry_name(&value) {
                named.push((variant(name), value));
                continue;
            }
            named.extend(value.names().map(|name| (variant(name), name.into())));
            others.join(&value.filter(Types::all(), |_| false, |_| true));
        }
        if named.len() > PASSES {
            others.join(&named.drain(..).map(|entry| entry.1).collect());
        }
        named.sort_by_key(|entry| entry.0);
        named.dedup_by(|later, first| {
            later.0 == first.0 && {
                first.1.join(&later.1);
                true
            }
        });
        Some((named, others))
    }

    /// The key of a `[key, value]` pair.
    fn entry_name(&mut self, item: &Value) -> Option<Name> {
        let pair = item.as_object().filter(|object| object.kind() == Kind::Array)?;
        self.store.read(pair, Name::index(0)).as_name()
    }

    /// What can come at a position of a loop, and whether the loop can end there.
    fn candidates(&mut self, source: &Value, position: Option<i32>) -> Option<(Vec<Value>, bool)> {
        let (mut items, mut may_end) = (Vec::new(), source.is_unknown() || !source.has_objects());
        if source.is_unknown() {
            items.push(self.some(source.unknown_part()));
        }
        for array in source.of_kind(Kind::Array) {
            if Self::ORDERED && position != Some(0) {
                let added = self.follow_collection(array, position);
                may_end |= added.is_some();
                items.extend(added.filter(|added| !added.is_none()));
            }
            let length = self.store.read(array, slot::LENGTH).as_int();
            if let Some((position, length)) = position.zip(length) {
                may_end |= position >= length;
                if position < length {
                    items.push(self.get_named(&array.into(), Name::index(position as u32))?);
                }
                continue;
            }
            let elements = if Self::EXACT { self.elements_of(array) } else { self.stored_elements(array).0 };
            match position.filter(|_| Self::EXACT).map(|position| elements.known.get(position as usize)) {
                Some(Some(item)) => items.push(item.clone()),
                Some(None) => {
                    may_end = true;
                    items.extend((!elements.is_exact()).then(|| self.some(elements.rest)));
                }
                None => {
                    may_end = true;
                    items.extend(elements.values().cloned());
                }
            }
        }
        let iterators = source.only_objects(|object| object.kind() != Kind::Array);
        if !iterators.is_none() {
            let step = self.advance_iterator(&iterators)?;
            may_end |= step.may_end;
            items.extend((!step.item.is_none()).then_some(step.item));
        }
        Some((items, may_end))
    }
}
