//! Sequences of values: a call's arguments, or an array's elements.

use super::{Lattice, Value};
use smallvec::SmallVec;

#[derive(PartialEq, Debug, Default)]
pub struct Args {
    pub known: SmallVec<[Value; 3]>,
    /// Any number of these follow. When it is bottom, the length is exact.
    pub rest: Value,
}

impl Clone for Args {
    /// Every call clones its arguments, and `SmallVec` does that through a general iterator.
    #[inline]
    fn clone(&self) -> Args {
        let at = |index: usize| self.known.get(index).cloned().unwrap_or_default();
        let known = match self.known.len() {
            length @ ..=3 => SmallVec::from_buf_and_len([at(0), at(1), at(2)], length),
            _ => SmallVec::from_vec(self.known.to_vec()),
        };
        Args { known, rest: self.rest.clone() }
    }
}

impl Args {
    pub fn of(values: impl IntoIterator<Item = Value>) -> Args {
        Args { known: values.into_iter().collect(), rest: Value::NONE }
    }

    pub fn any_number_of(rest: Value) -> Args {
        Args { known: SmallVec::new(), rest }
    }

    pub fn is_exact(&self) -> bool {
        self.rest.is_none()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Value {
        match self.known.get(index) {
            Some(value) => value.clone(),
            None if self.rest.is_unknown() => self.rest.clone(),
            None => Value::UNDEFINED.joined(&self.rest),
        }
    }

    pub fn skip(&self, count: usize) -> Args {
        Args { known: self.known.iter().skip(count).cloned().collect(), rest: self.rest.clone() }
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.known.iter().chain((!self.is_exact()).then_some(&self.rest))
    }

    pub fn merged(&self) -> Value {
        self.values().cloned().collect()
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        if self.is_exact() {
            self.known.push(value);
        } else {
            self.rest.join(&value);
        }
    }

    pub fn append(&mut self, more: &Args) {
        more.known.iter().for_each(|value| self.push(value.clone()));
        self.rest.join(&more.rest);
    }
}

impl Lattice for Args {
    fn join(&mut self, other: &Args) -> bool {
        let mut grew = false;
        // A sequence keeps its positions when a shorter one joins it, because an event's name is always first.
        while self.known.len() < other.known.len() {
            self.known.push(Value::UNDEFINED.joined(&self.rest));
            self.rest.join(&Value::UNDEFINED);
            grew = true;
        }
        let padding = Value::UNDEFINED.joined(&other.rest);
        for (index, value) in self.known.iter_mut().enumerate() {
            grew |= value.join(other.known.get(index).unwrap_or(&padding));
        }
        grew | self.rest.join(if other.known.len() < self.known.len() { &padding } else { &other.rest })
    }
}
