//! The methods of arrays that the prelude does not write itself.

use super::natives;
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::interp::conversion::Hint;
use crate::interp::operators::{Truth, strictly_equal, to_key};
use crate::interp::{Completion, Interp, Invocation, Observation, Store, Update, slot};
use crate::ir::Name;

natives!(ArrayOp {
    Push = "Array.push",
    Pop = "Array.pop",
    Shift = "Array.shift",
    Unshift = "Array.unshift",
    Splice = "Array.splice",
    Reverse = "Array.reverse",
    Sort = "Array.sort",
    Slice = "Array.slice",
    At = "Array.at",
    Concat = "Array.concat",
    Join = "Array.join",
    IndexOf = "Array.indexOf",
    Includes = "Array.includes",
    /// An iterator over the elements.
    Values = "Array.values",
    IsArray = "Array.isArray",
    /// An array of any length, with the given elements.
    Filled = "Array.filled",
});

/// Where an index argument points in a sequence, if that is known.
fn position(index: &Value, items: &Args, default: usize) -> Option<usize> {
    let length = items.known.len();
    match index.as_int() {
        Some(index) if index >= 0 => Some((index as usize).min(length)),
        Some(index) if items.is_exact() => Some(length.saturating_sub(index.unsigned_abs() as usize)),
        _ => index.is_only(Types::UNDEFINED).then_some(default),
    }
}

fn slice(items: &Args, start: &Value, end: &Value) -> Args {
    match (position(start, items, 0), position(end, items, items.known.len())) {
        (Some(start), _) if end.is_only(Types::UNDEFINED) => items.skip(start),
        (Some(start), Some(end)) if items.is_exact() => Args::of(items.known[start..end.max(start)].iter().cloned()),
        _ => Args::any_number_of(items.merged()),
    }
}

impl<S: Store> Interp<'_, S> {
    pub(super) fn array_op(&mut self, op: ArrayOp, Invocation { this, args, .. }: Invocation) -> Completion {
        let first = args.get(0);
        Some(match op {
            ArrayOp::Push | ArrayOp::Pop | ArrayOp::Shift | ArrayOp::Unshift | ArrayOp::Splice | ArrayOp::Reverse => {
                let mut result = self.some(this.unknown_part());
                if this.is_unknown() {
                    self.escape_to(&args.merged(), this);
                }
                for array in this.objects() {
                    result.join(&self.mutate(op, array, args, this.as_object().is_some()));
                }
                result
            }
            ArrayOp::Sort => {
                if this.is_unknown() {
                    self.escape_to(&first, this);
                }
                for array in this.objects() {
                    self.sort(array, &first, this.as_object().is_some())?;
                }
                this.clone()
            }
            ArrayOp::Values => {
                let items = self.elements(this);
                self.new_iterator(&items, true).into()
            }
            ArrayOp::Slice => {
                let items = self.elements(this);
                self.new_array(&slice(&items, &first, &args.get(1)), 0).into()
            }
            ArrayOp::At => {
                let items = self.elements(this);
                let is_before_start = first.as_int().is_some_and(|index| index < -(items.known.len() as i32));
                match position(&first, &items, 0) {
                    Some(_) if is_before_start => Value::UNDEFINED,
                    Some(at) => items.get(at),
                    None => items.merged().with(Types::UNDEFINED),
                }
            }
            ArrayOp::Concat => {
                let mut items = self.elements(this);
                for arg in &args.known {
                    items.append(&self.flattened(arg));
                }
                items.rest.join(&self.flattened(&args.rest).merged());
                self.new_array(&items, 0).into()
            }
            ArrayOp::Join => self.join_elements(this, &first)?,
            ArrayOp::IndexOf | ArrayOp::Includes => self.search(this, args, op),
            ArrayOp::IsArray => {
                let arrays = self.true_arrays(&first);
                let others = !first.filter(Types::all(), |_| true, |object| !arrays.contains(object)).is_none();
                let result = Value::from(Truth { can_pass: !arrays.is_none() || first.is_unknown(), can_fail: others });
                if first.is_unknown() { self.derived(result, op as u64, [&first]) } else { result }
            }
            ArrayOp::Filled => self.new_array(&Args::any_number_of(first), 0).into(),
        })
    }

    /// An iterator is an array with another prototype, which `next` uses up.
    pub(super) fn new_iterator(&mut self, items: &Args, is_sure: bool) -> Addr {
        let iterator = self.new_list(items, is_sure);
        self.store.write(iterator, Name::PROTO, slot::ITERATOR_PROTOTYPE.into(), Update::Define);
        iterator
    }

    fn true_arrays(&mut self, value: &Value) -> Value {
        value.of_kind(Kind::Array).filter(|&it| !self.prototype_of(it).contains(slot::ITERATOR_PROTOTYPE)).collect()
    }

    /// What one argument of `concat` adds.
    fn flattened(&mut self, arg: &Value) -> Args {
        let arrays = self.true_arrays(arg).joined(&arg.unknown_part());
        let others = arg.filter(!Types::UNKNOWN, |_| true, |object| !arrays.contains(object));
        match self.elements(&arrays) {
            _ if arrays.is_none() => Args::of([others]),
            items if others.is_none() => items,
            items => Args::any_number_of(items.merged().joined(&others)),
        }
    }

    fn mutate(&mut self, op: ArrayOp, array: Addr, args: &Args, surely: bool) -> Value {
        let surely = surely && Self::ORDERED && array.is_single();
        if matches!(op, ArrayOp::Push | ArrayOp::Unshift) && Self::EXACT && !self.in_model() {
            S::observe(self, Observation::Write { object: array, key: slot::ELEMENTS, value: &args.merged() });
        }
        if op == ArrayOp::Push {
            return self.push_all(array, args, surely);
        }
        let mut items = self.elements_of(array);
        let is_exact = surely && items.is_exact();
        let any = || items.merged().with(Types::UNDEFINED);
        let result = match op {
            ArrayOp::Pop if is_exact => items.known.pop().unwrap_or(Value::UNDEFINED),
            ArrayOp::Shift if surely && !items.known.is_empty() => items.known.remove(0),
            ArrayOp::Pop if !Self::ORDERED => return any(),
            ArrayOp::Pop | ArrayOp::Shift => {
                let result = any();
                items = Args::any_number_of(items.merged());
                result
            }
            ArrayOp::Unshift => {
                let old = std::mem::replace(&mut items, args.clone());
                items.append(&old);
                if surely && items.is_exact() { Value::int(items.known.len() as i32) } else { Value::NUMBER }
            }
            ArrayOp::Reverse => {
                if is_exact {
                    items.known.reverse()
                } else {
                    items = Args::any_number_of(items.merged())
                }
                array.into()
            }
            _ => {
                let count = match args.known.len() {
                    _ if !args.is_exact() => None,
                    0 => Some(0),
                    1 => Some(i32::MAX),
                    _ => args.get(1).as_int(),
                };
                let removed = match position(&args.get(0), &items, 0).zip(count).filter(|_| is_exact) {
                    Some((start, count)) => {
                        let end = items.known.len().min(start + count.max(0) as usize);
                        let removed = Args::of(items.known.drain(start..end));
                        items.known.insert_many(start, args.skip(2).known);
                        removed
                    }
                    None => {
                        items = Args::any_number_of(items.merged().joined(&args.skip(2).merged()));
                        items.clone()
                    }
                };
                self.new_array(&removed, 0).into()
            }
        };
        self.rearrange(array, &items, surely);
        result
    }

    fn push_all(&mut self, array: Addr, items: &Args, surely: bool) -> Value {
        for item in &items.known {
            match self.store.read(array, slot::LENGTH).as_int().filter(|_| surely) {
                Some(length) => self.put(&array.into(), &Name::index(length as u32).into(), item, Update::Strong),
                None => self.replace_elements(array, &Args::of([item.clone()]), false),
            }
        }
        if !items.is_exact() {
            self.replace_elements(array, &Args::of([items.rest.clone()]), false);
        }
        self.store.read(array, slot::LENGTH).without(Types::ABSENT)
    }

    fn join_elements(&mut self, arrays: &Value, separator: &Value) -> Completion {
        let mut items = self.elements(arrays);
        for item in items.known.iter_mut().chain([&mut items.rest]) {
            *item = self.primitive(item, Hint::String)?;
        }
        if !items.is_exact() {
            return Some(self.some(Value::STRING));
        }
        let separator = if separator.is_only(Types::UNDEFINED) { Value::text(",") } else { to_key(separator) };
        let spelled = |item: &Value| match item.has(Types::NULLISH) {
            true => to_key(&item.clone().without(Types::NULLISH)).joined(&Value::text("")),
            false => to_key(item),
        };
        let mut text = items.known.first().map_or(Value::text(""), spelled);
        for item in items.known.iter().skip(1) {
            text = self.concatenate(&text, &separator);
            text = self.concatenate(&text, &spelled(item));
        }
        Some(if text.as_name().is_some() {
            text
        } else {
            self.derived(text, 6, items.known.iter().chain([&separator]))
        })
    }

    fn search(&mut self, arrays: &Value, args: &Args, op: ArrayOp) -> Value {
        let (items, wanted) = (self.elements(arrays), &args.get(0));
        let start = position(&args.get(1), &items, 0);
        let mut verdicts =
            items.known.iter().map(|item| strictly_equal(item, wanted)).zip(0..).skip(start.unwrap_or(0));
        let index = match verdicts.find(|verdict| verdict.0.can_pass) {
            Some((truth, index)) => (!truth.can_fail).then_some(index),
            None => (!items.rest.overlaps(wanted)).then_some(-1),
        };
        match (index.filter(|_| Self::ORDERED && start.is_some()), op) {
            (Some(index), ArrayOp::IndexOf) => Value::int(index),
            (Some(index), _) => (index >= 0).into(),
            (None, ArrayOp::IndexOf) => self.some(Value::NUMBER),
            (None, _) => self.some(Value::BOOLEAN),
        }
    }
}
