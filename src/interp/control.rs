//! Choice, repetition and exceptions, in the way that the store's strategy asks for.

use super::{Completion, Interp, Question, Store, Strategy, slot};
use crate::domain::{Addr, Kind, Lattice, Value, mix};
use crate::facts::GapKind;
use smallvec::SmallVec;

impl<S: Store> Interp<'_, S> {
    pub(super) const ORDERED: bool = !matches!(S::STRATEGY, Strategy::Accumulate);
    pub(super) const EXACT: bool = matches!(S::STRATEGY, Strategy::Pick);

    /// Exactly one of the options happens.
    pub fn either<T>(
        &mut self,
        options: impl IntoIterator<Item = T>,
        mut run: impl FnMut(&mut Self, T) -> Completion,
    ) -> Completion {
        let mut rest = options.into_iter().fuse();
        let (first, second) = (rest.next(), rest.next());
        let first = match first {
            Some(only) if second.is_none() => return run(self, only),
            first => first,
        };
        let options = first.into_iter().chain(second).chain(rest);
        match S::STRATEGY {
            Strategy::Accumulate => Some(options.filter_map(|option| run(self, option)).collect()),
            Strategy::Pick => {
                let mut options: SmallVec<[T; 4]> = options.collect();
                let index = (!options.is_empty()).then(|| S::pick(self, options.len()))?;
                run(self, options.swap_remove(index))
            }
            Strategy::Join => {
                let (start, mut end) = (self.store.save(), None);
                for option in options {
                    self.store.restore(start.clone());
                    if let Some(value) = run(self, option) {
                        self.gather(&mut end, value);
                    }
                }
                self.resume_from(end)
            }
        }
    }

    /// Adds the present state, with a value, to the ways in which something ends.
    pub(super) fn gather(&mut self, ends: &mut Option<(Value, S::State)>, value: Value) {
        let state = self.store.save();
        match ends {
            Some((values, states)) => {
                values.join(&value);
                self.store.join(states, &state);
            }
            None => *ends = Some((value, state)),
        }
    }

    pub(super) fn resume_from(&mut self, end: Option<(Value, S::State)>) -> Completion {
        let (value, state) = end?;
        self.store.restore(state);
        Some(value)
    }

    /// Runs `action` if `surely`; otherwise it may or may not happen.
    pub(super) fn perhaps(&mut self, surely: bool, mut action: impl FnMut(&mut Self) -> Completion) -> Completion {
        if surely || !Self::ORDERED {
            return action(self);
        }
        self.either([true, false], |this, happens| if happens { action(this) } else { Some(Value::UNDEFINED) })
    }

    /// `action` happens any number of times.
    pub(super) fn repeatedly(&mut self, mut action: impl FnMut(&mut Self) -> Completion) -> Completion {
        if S::STRATEGY != Strategy::Join {
            return action(self);
        }
        let mut all = self.store.save();
        while !self.is_exhausted() && action(self).is_some() {
            self.steps += 1;
            let next = self.store.save();
            if !self.store.join(&mut all, &next) {
                break;
            }
            self.store.restore(all.clone());
        }
        self.store.restore(all);
        Some(Value::UNDEFINED)
    }

    /// The survey does not follow exceptions: what is thrown escapes, and what is caught is unknown.
    pub fn throw(&mut self, exception: Value) -> Completion {
        if !Self::ORDERED {
            self.escape(&exception, GapKind::Exception);
            return Some(Value::NONE);
        }
        let mut thrown = self.thrown.take();
        self.gather(&mut thrown, exception);
        self.thrown = thrown;
        None
    }

    /// A step that Radar does not follow, and that may throw. It matters only if the exception would be handled.
    pub(super) fn may_throw(&mut self) -> Option<()> {
        match S::STRATEGY {
            Strategy::Join if self.at.guarded => {
                self.throw(Value::UNKNOWN);
            }
            Strategy::Pick if self.at.guarded && S::guess(self, Question::Fails) => {
                let exception = self.unknown();
                self.throw(exception)?;
            }
            _ => {}
        }
        Some(())
    }

    /// Runs `action`, and then `outcome` on its result or on its exception.
    pub(super) fn attempt(
        &mut self,
        action: impl FnOnce(&mut Self) -> Completion,
        mut outcome: impl FnMut(&mut Self, Result<Value, Value>) -> Completion,
    ) -> Completion {
        let outer = (self.thrown.take(), std::mem::replace(&mut self.at.guarded, true));
        let result = action(self);
        let thrown = std::mem::replace(&mut self.thrown, outer.0);
        self.at.guarded = outer.1;
        let mut end = None;
        if let Some(value) = result.and_then(|value| outcome(self, Ok(value))) {
            self.gather(&mut end, value);
        }
        if let Some(value) = self.resume_from(thrown).and_then(|exception| outcome(self, Err(exception))) {
            self.gather(&mut end, value);
        }
        self.resume_from(end)
    }

    /// One run-time value out of `range`.
    pub fn some(&mut self, range: Value) -> Value {
        range.with_term(self.store.fresh_term())
    }

    pub fn unknown(&mut self) -> Value {
        self.some(Value::UNKNOWN)
    }

    /// The value out of `range` that an operation always gives for these operands.
    pub(super) fn derived<'v>(
        &mut self,
        range: Value,
        operation: u64,
        operands: impl IntoIterator<Item = &'v Value>,
    ) -> Value {
        if !Self::EXACT {
            return range;
        }
        match operands.into_iter().try_fold(operation, |hash, operand| Some(mix(hash, operand.identity()?))) {
            Some(hash) => range.with_term(hash as u32 & !1 | 1 << 31),
            None => self.some(range),
        }
    }

    pub fn escape(&mut self, value: &Value, gap: GapKind) {
        if value.has_objects() {
            S::escape(self, value, &Value::UNKNOWN, gap);
        }
    }

    pub(super) fn escape_to(&mut self, value: &Value, to: &Value) {
        if value.has_objects() {
            let gap = if to.contains(slot::COMPUTED_IMPORT) { GapKind::ComputedImport } else { GapKind::UnreadCode };
            S::escape(self, value, to, gap);
        }
    }

    pub fn allocate(&mut self, kind: Kind, salt: u32) -> Addr {
        S::allocate(self, kind, self.at.site.0, salt)
    }
}
