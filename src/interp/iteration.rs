//! `for…of` and spread.

use super::body::{Frame, Pass};
use super::{Completion, Interp, Question, Store, Strategy, slot};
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
        let position = frame.reg(index).as_int().filter(|_| Self::ORDERED);
        let source = frame.reg(source).clone();
        let (mut items, mut may_end) = self.candidates(&source, position)?;
        if Self::EXACT && may_end && !items.is_empty() {
            may_end = !S::guess(self, Question::Continues(position.unwrap_or(0)));
            items.truncate(usize::from(!may_end));
        }
        if may_end || !Self::ORDERED {
            self.flow(frame, exit, frame.regs.clone());
        }
        frame.set(index, position.map_or(Value::NUMBER, |position| Value::int(position + 1)));
        let outer = frame.pass;
        let info = frame.info;
        let needs_passes = info.traits.relays
            || info.origin == Origin::Model
            || (info.traits.copies || info.traits.eventful) && exit.0 - body.0 <= SPLIT_BLOCKS;
        let splits = S::STRATEGY == Strategy::Accumulate && outer.variant == 0 && needs_passes;
        let mut others = Value::NONE;
        let mut names: Vec<(Name, Value)> = Vec::new();
        for value in items {
            if let Some(name) = splits.then(|| self.entry_name(&value)).flatten() {
                names.push((name, value));
                continue;
            }
            names.extend(value.names().filter(|_| splits).map(|name| (name, name.into())));
            others.join(&value.filter(Types::all(), |_| !splits, |_| true));
        }
        if names.len() > PASSES {
            others.join(&names.drain(..).map(|entry| entry.1).collect());
        }
        // The survey also reads the body of a loop over nothing.
        let is_idle = !Self::ORDERED && names.is_empty();
        let passes = names
            .into_iter()
            .map(|(name, value)| (Pass { variant: name.bits() as u32 | 1 << 31, body: (body.0, exit.0) }, value));
        for (pass, value) in passes.chain((!others.is_none() || is_idle).then_some((outer, others))) {
            frame.pass = pass;
            frame.set(item, value);
            self.flow(frame, body, frame.regs.clone());
        }
        frame.pass = outer;
        Some(())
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
            let length = self.store.read(array, slot::LENGTH).as_int();
            if let Some((position, length)) = position.zip(length) {
                may_end |= position >= length;
                if position < length {
                    items.push(self.get_named(&array.into(), Name::index(position as u32))?);
                }
                continue;
            }
            let elements = self.elements_of(array);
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
