//! The events that a call can name.

use crate::ir::{Name, Shape};
use smallvec::SmallVec;

#[derive(Clone, PartialEq, Debug, Default)]
pub struct EventNames {
    pub listed: SmallVec<[Name; 1]>,
    /// The other strings that it can be.
    pub unlisted: Option<Shape>,
    /// It comes from code that was not read, and can be any string or symbol.
    pub is_unknown: bool,
}

impl EventNames {
    pub fn is_empty(&self) -> bool {
        self.listed.is_empty() && !self.is_open()
    }

    /// Whether it may be a name that it does not list.
    pub fn is_open(&self) -> bool {
        self.is_unknown || self.unlisted.is_some()
    }

    pub fn is_any(&self) -> bool {
        self.is_unknown || self.unlisted.is_some_and(|shape| shape.is_any())
    }

    pub fn single(&self) -> Option<Name> {
        self.listed.first().copied().filter(|_| self.listed.len() == 1 && !self.is_open())
    }

    pub fn iter(&self) -> impl Iterator<Item = Name> + Clone {
        self.listed.iter().copied()
    }

    /// The listed names, and `None` if it may have others.
    pub fn labels(&self) -> impl Iterator<Item = Option<Name>> {
        self.iter().map(Some).chain((self.is_open() || self.is_empty()).then_some(None))
    }

    pub fn may_be(&self, name: Name) -> bool {
        self.is_unknown
            || self.listed.contains(&name)
            || name.is_string() && self.unlisted.is_some_and(|shape| shape.is_any() || shape.contains(&name.text()))
    }

    pub fn overlaps(&self, other: &EventNames) -> bool {
        !self.is_empty()
            && !other.is_empty()
            && (self.is_unknown
                || other.is_unknown
                || self.unlisted.zip(other.unlisted).is_some_and(|(mine, theirs)| mine.overlaps(&theirs))
                || self.iter().any(|name| other.may_be(name))
                || other.iter().any(|name| self.may_be(name)))
    }

    /// Whether the two overlap going only by the names and the prefixes that they spell.
    pub fn shares_spelling(&self, other: &EventNames) -> bool {
        let spelled = |names: &EventNames| EventNames {
            listed: names.listed.clone(),
            unlisted: names.unlisted.filter(|shape| shape.prefix() != Name::known("")),
            is_unknown: false,
        };
        spelled(self).overlaps(&spelled(other))
    }
}
