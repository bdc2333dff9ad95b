//! The hybrid string lattice above the constants: a known prefix, character inclusion, and a hash.

use super::Name;

/// A set of strings that is too large to list.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Shape {
    prefix: Name,
    /// Bytes, folded into 64 classes, that every string has, and that some string has.
    must: u64,
    may: u64,
    /// The possible sums of a string's bytes, modulo 64.
    sums: u64,
}

const EMPTY: Name = Name::known("");

/// Longer prefixes would tell no more event names apart.
const PREFIX_BYTES: usize = 48;

fn classes(text: &str) -> u64 {
    text.bytes().fold(0, |set, byte| set | 1 << (byte % 64))
}

fn sum(text: &str) -> u64 {
    1 << (text.bytes().map(u64::from).sum::<u64>() % 64)
}

fn prefix(text: &str) -> Name {
    Name::new(&text[..text.floor_char_boundary(PREFIX_BYTES)])
}

impl Shape {
    pub fn any() -> Shape {
        Shape { prefix: EMPTY, must: 0, may: !0, sums: !0 }
    }

    /// How numbers are spelled.
    pub fn number() -> Shape {
        Shape { may: classes("0123456789.e+-NaInfity"), ..Shape::any() }
    }

    pub fn of(text: &str) -> Shape {
        Shape { prefix: prefix(text), must: classes(text), may: classes(text), sums: sum(text) }
    }

    pub fn is_any(&self) -> bool {
        self.must == 0 && self.may == !0 && self.sums == !0 && self.prefix == EMPTY
    }

    pub fn prefix(&self) -> Name {
        self.prefix
    }

    pub fn contains(&self, text: &str) -> bool {
        let has = classes(text);
        has & self.must == self.must
            && has & !self.may == 0
            && sum(text) & self.sums != 0
            && (self.prefix == EMPTY || text.starts_with(&*self.prefix.text()))
    }

    pub fn overlaps(&self, other: &Shape) -> bool {
        let (mine, theirs) = (self.prefix.text(), other.prefix.text());
        self.must & !other.may == 0
            && other.must & !self.may == 0
            && self.sums & other.sums != 0
            && (mine.starts_with(&*theirs) || theirs.starts_with(&*mine))
    }

    pub fn concat(&self, other: &Shape) -> Shape {
        let shifts = (0..64).filter(|shift| self.sums >> shift & 1 == 1);
        let sums = shifts.fold(0, |sums, shift| sums | other.sums.rotate_left(shift));
        Shape { prefix: self.prefix, must: self.must | other.must, may: self.may | other.may, sums }
    }

    /// The strings that are `text` followed by one of these.
    pub fn after(&self, text: &str) -> Shape {
        Shape { prefix: prefix(&format!("{text}{}", self.prefix)), ..Shape::of(text).concat(self) }
    }

    /// Makes it cover `other` too, and says whether it grew.
    pub fn widen(&mut self, other: &Shape) -> bool {
        let before = *self;
        if self.prefix != other.prefix && self.prefix != EMPTY {
            let (mine, theirs) = (self.prefix.text(), other.prefix.text());
            let shared = mine.bytes().zip(theirs.bytes()).take_while(|(a, b)| a == b).count();
            self.prefix = Name::new(&mine[..mine.floor_char_boundary(shared)]);
        }
        self.must &= other.must;
        self.may |= other.may;
        self.sums |= other.sums;
        *self != before
    }
}
