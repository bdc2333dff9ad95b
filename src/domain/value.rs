//! Abstract JavaScript values.

use super::atoms::{Atoms, missing, union};
use super::packed::Packed;
use super::{Addr, Kind, Lattice, Shape, mix};
use crate::ir::Name;
use std::fmt;

bitflags::bitflags! {
    /// The parts of a value that need no list.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct Types: u16 {
        const UNDEFINED = 1;
        const NULL = 1 << 1;
        const FALSE = 1 << 2;
        const TRUE = 1 << 3;
        /// One known integer.
        const INT = 1 << 4;
        const NUMBER = 1 << 5;
        const STRING = 1 << 6;
        /// Anything from code that Radar has not read, which includes every object that has escaped.
        const UNKNOWN = 1 << 7;
        /// Only in a property: there may be no such property.
        const ABSENT = 1 << 8;

        const NULLISH = Self::UNDEFINED.bits() | Self::NULL.bits();
        const BOOLEAN = Self::FALSE.bits() | Self::TRUE.bits();
        const NUMERIC = Self::INT.bits() | Self::NUMBER.bits();
    }
}

/// More constant strings than this become a `Shape`.
const CONSTANT_STRINGS: usize = 32;

/// The default is the bottom: no value at all.
#[derive(Clone, PartialEq)]
pub struct Value(Packed);

impl Default for Value {
    fn default() -> Value {
        Value::NONE
    }
}

fn is_string(atom: u64) -> bool {
    atom < Addr::TAG && Name::from_bits(atom).is_string()
}

/// An address, other than a mark.
fn is_object(atom: u64) -> bool {
    (Addr::TAG..const { Addr::fixed(Kind::Foreign, 0).bits() }).contains(&atom)
}

impl Value {
    pub const NONE: Value = Value::of(Types::empty());
    pub const UNDEFINED: Value = Value::of(Types::UNDEFINED);
    pub const NULL: Value = Value::of(Types::NULL);
    pub const BOOLEAN: Value = Value::of(Types::BOOLEAN);
    pub const NUMBER: Value = Value::of(Types::NUMBER);
    pub const STRING: Value = Value::of(Types::STRING);
    pub const UNKNOWN: Value = Value::of(Types::UNKNOWN);
    pub const ABSENT: Value = Value::of(Types::ABSENT);

    pub const fn of(types: Types) -> Value {
        Value(Packed::inline((types, 0), 0))
    }

    pub fn int(int: i32) -> Value {
        Value(Packed::inline((Types::INT, int as u32), 0))
    }

    fn of_atom(atom: u64) -> Value {
        Value(Packed::inline((Types::empty(), 0), atom))
    }

    pub fn text(text: &str) -> Value {
        Name::new(text).into()
    }

    fn build((mut types, number): (Types, u32), mut atoms: Atoms, mut shape: Option<Shape>) -> Value {
        let strings = || atoms.iter().copied().take_while(|&atom| atom < Addr::TAG).filter(|&atom| is_string(atom));
        if !types.contains(Types::STRING)
            && (shape.is_some() || atoms.len() > CONSTANT_STRINGS && strings().count() > CONSTANT_STRINGS)
        {
            let shapes = strings().map(|atom| Shape::of(&Name::from_bits(atom).text()));
            shape = shapes.chain(shape).reduce(|all, next| all.joined(&next));
        }
        if shape.is_some_and(|shape| shape.is_any()) {
            types |= Types::STRING;
        }
        if types.contains(Types::STRING) || shape.is_some() {
            atoms.retain(|atom| !is_string(*atom));
        }
        Value(Packed::new((types, number), atoms, shape.filter(|_| !types.contains(Types::STRING))))
    }

    #[inline(always)]
    fn atoms(&self) -> &[u64] {
        self.0.atoms()
    }

    /// `test` must fail for 0. Most values have no list, and a loop over one atom costs several times the test.
    #[inline(always)]
    fn has_atom(&self, test: impl Fn(u64) -> bool) -> bool {
        match self.0.inline_atom() {
            Some(atom) => test(atom),
            None => self.atoms().iter().any(|&atom| test(atom)),
        }
    }

    pub fn types(&self) -> Types {
        self.0.head().0
    }

    pub fn has(&self, types: Types) -> bool {
        self.types().intersects(types)
    }

    pub fn is_none(&self) -> bool {
        self.is_only(Types::empty())
    }

    pub fn is_only(&self, types: Types) -> bool {
        types.contains(self.types()) && self.0.is_bare()
    }

    pub fn is_absent(&self) -> bool {
        self.types() == Types::ABSENT && self.0.is_bare()
    }

    pub fn is_unknown(&self) -> bool {
        self.has(Types::UNKNOWN)
    }

    pub fn shape(&self) -> Option<&Shape> {
        self.0.shape()
    }

    /// Its constant strings and symbols.
    pub fn names(&self) -> impl Iterator<Item = Name> + Clone {
        self.atoms().iter().take_while(|&&atom| atom < Addr::TAG).map(|&atom| Name::from_bits(atom))
    }

    fn addresses(&self) -> impl Iterator<Item = Addr> + Clone {
        self.atoms().iter().filter(|&&atom| atom >= Addr::TAG).map(|&atom| Addr::from_bits(atom))
    }

    pub fn objects(&self) -> impl Iterator<Item = Addr> + Clone {
        self.atoms().iter().filter(|&&atom| is_object(atom)).map(|&atom| Addr::from_bits(atom))
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = Addr> + Clone {
        self.atoms().iter().map(|&atom| Addr::from_bits(atom)).filter(move |addr| addr.is_of(kind))
    }

    pub fn has_objects(&self) -> bool {
        self.has_atom(is_object)
    }

    #[inline]
    pub fn has_kind(&self, kind: Kind) -> bool {
        self.has_atom(|atom| Addr::from_bits(atom).is_of(kind))
    }

    pub fn has_names(&self) -> bool {
        self.atoms().first().is_some_and(|&atom| atom < Addr::TAG)
    }

    pub fn has_callable(&self) -> bool {
        self.has_atom(|atom| atom >= Addr::TAG && Addr::from_bits(atom).kind().is_callable())
    }

    pub fn has_string(&self) -> bool {
        self.has(Types::STRING) || self.shape().is_some() || self.names().any(Name::is_string)
    }

    #[inline]
    pub fn contains(&self, addr: Addr) -> bool {
        missing(self.atoms(), &[addr.bits()]).next().is_none()
    }

    #[inline]
    pub fn has_objects_of(&self, other: &Value) -> bool {
        self.0.shares_set(&other.0) || !missing(self.atoms(), other.atoms()).any(is_object)
    }

    /// How many names and addresses it lists.
    pub fn width(&self) -> usize {
        self.atoms().len()
    }

    fn sole_atom(&self) -> Option<u64> {
        self.0.untyped_atom().filter(|&atom| atom != 0)
    }

    pub fn as_name(&self) -> Option<Name> {
        self.sole_atom().filter(|&atom| atom < Addr::TAG).map(Name::from_bits)
    }

    pub fn as_object(&self) -> Option<Addr> {
        self.sole_atom().filter(|&atom| atom >= Addr::TAG).map(Addr::from_bits)
    }

    pub fn as_int(&self) -> Option<i32> {
        self.int_part().filter(|_| self.is_only(Types::INT))
    }

    pub fn int_part(&self) -> Option<i32> {
        self.has(Types::INT).then_some(self.0.head().1 as i32)
    }

    /// When not 0, names one run-time value that is otherwise not known, so that two uses of it agree.
    pub fn term(&self) -> u32 {
        if self.has(Types::INT) { 0 } else { self.0.head().1 }
    }

    /// A term takes the place of an integer, which needs none if it is all that the value can be.
    pub fn with_term(mut self, term: u32) -> Value {
        if !self.has(Types::INT) {
            self.0.set_head((self.types(), term));
        } else if term != 0 && !self.is_only(Types::INT) {
            self.0.set_head(((self.types() - Types::INT) | Types::NUMBER, term));
        }
        self
    }

    /// A number for a value that is one run-time value: equal numbers mean the same value.
    pub fn identity(&self) -> Option<u64> {
        let constant = Types::NULLISH | Types::BOOLEAN | Types::INT;
        match self.sole_atom() {
            Some(atom) => (atom < Addr::TAG || Addr::from_bits(atom).is_single()).then_some(atom),
            None if self.is_only(constant) && self.types().bits().is_power_of_two() => {
                Some(mix(self.types().bits().into(), self.int_part().unwrap_or(0) as u64))
            }
            None => (self.term() != 0).then_some(self.term().into()),
        }
    }

    /// Whether it can be seen at a glance that joining `other` would add nothing.
    #[inline(always)]
    pub fn plainly_covers(&self, other: &Value) -> bool {
        other.is_none() || self.0.is_copy_of(&other.0)
    }

    /// Joins a value that is no longer needed.
    #[inline(always)]
    pub fn absorb(&mut self, other: Value) {
        if self.plainly_covers(&other) {
        } else if self.is_none() {
            *self = other;
        } else {
            self.join_parts(&other);
        }
    }

    pub fn with(mut self, types: Types) -> Value {
        self.join(&Value::of(types));
        self
    }

    /// `self.with(Types::ABSENT)`, for a value that has no term.
    #[inline]
    pub fn or_absent(mut self) -> Value {
        let (types, number) = self.0.head();
        self.0.set_head((types | Types::ABSENT, number));
        self
    }

    #[inline]
    pub fn without(mut self, types: Types) -> Value {
        self.0.set_head(self.head_within(!types));
        self
    }

    #[inline(always)]
    fn head_within(&self, types: Types) -> (Types, u32) {
        let (own, number) = self.0.head();
        (own & types, if (own - types).contains(Types::INT) { 0 } else { number })
    }

    /// Keeps the given types, and the names and addresses that pass. A shape is kept with `Types::STRING`.
    pub fn filter(&self, types: Types, name: impl Fn(Name) -> bool, object: impl Fn(Addr) -> bool) -> Value {
        let keeps = |atom: &u64| match *atom {
            atom if atom < Addr::TAG => name(Name::from_bits(atom)),
            atom if is_object(atom) => object(Addr::from_bits(atom)),
            _ => types.contains(Types::UNKNOWN),
        };
        let head = self.head_within(types);
        if let Some(atom) = self.0.inline_atom() {
            let atom = if atom != 0 && keeps(&atom) { atom } else { 0 };
            return Value(Packed::inline(head, atom));
        }
        let shape = self.shape().filter(|_| types.contains(Types::STRING));
        if shape.is_some() == self.shape().is_some() && self.atoms().iter().all(keeps) {
            return self.clone().without(!types);
        }
        let mut kept = Atoms::new();
        self.atoms().iter().filter(|atom| keeps(atom)).for_each(|&atom| kept.push(atom));
        Value(Packed::new(head, kept, shape.copied()))
    }

    pub fn only_objects(&self, keep: impl Fn(Addr) -> bool) -> Value {
        self.filter(Types::empty(), |_| false, keep)
    }

    /// Its unknown part, with the marks of where that comes from.
    pub fn unknown_part(&self) -> Value {
        self.filter(Types::UNKNOWN, |_| false, |_| false)
    }

    pub fn map_objects(&self, change: impl Fn(Addr) -> Addr) -> Value {
        let changed = |&atom: &u64| if atom < Addr::TAG { atom } else { change(Addr::from_bits(atom)).bits() };
        let mut atoms: Atoms = self.atoms().iter().map(changed).collect();
        atoms.sort_unstable();
        atoms.dedup();
        Value::build(self.0.head(), atoms, self.shape().copied())
    }

    pub fn may_be_truthy(&self) -> bool {
        self.has(Types::TRUE | Types::NUMBER | Types::STRING | Types::UNKNOWN)
            || self.int_part().is_some_and(|int| int != 0)
            || self.shape().is_some()
            || self.atoms().iter().any(|&atom| atom != Name::known("").bits())
    }

    pub fn may_be_falsy(&self) -> bool {
        self.has(Types::NULLISH | Types::FALSE | Types::NUMBER | Types::UNKNOWN)
            || self.int_part() == Some(0)
            || self.may_be_name(Name::known(""))
    }

    pub fn may_be_name(&self, name: Name) -> bool {
        self.is_unknown()
            || self.atoms().binary_search(&name.bits()).is_ok()
            || name.is_string()
                && (self.has(Types::STRING) || self.shape().is_some_and(|shape| shape.contains(&name.text())))
    }

    /// Whether it may be a name that it does not list.
    pub fn has_unlisted_names(&self) -> bool {
        self.has(Types::STRING | Types::UNKNOWN) || self.shape().is_some()
    }

    /// Whether some value is in both.
    pub fn overlaps(&self, other: &Value) -> bool {
        if self.is_none() || other.is_none() {
            return false;
        }
        let shapes = |a: &Value, b: &Value| a.has(Types::STRING) && b.has_string();
        (self.types() | other.types()).contains(Types::UNKNOWN)
            || (self.types() & other.types()).intersects(Types::NULLISH | Types::BOOLEAN)
            || self.has(Types::NUMERIC)
                && other.has(Types::NUMERIC)
                && (self.int_part() == other.int_part() || (self.types() | other.types()).contains(Types::NUMBER))
            || shapes(self, other)
            || shapes(other, self)
            || self.shape().zip(other.shape()).is_some_and(|(mine, theirs)| mine.overlaps(theirs))
            || self.names().any(|name| other.may_be_name(name))
            || other.names().any(|name| self.may_be_name(name))
            || self.objects().any(|addr| other.contains(addr))
    }

    fn lists_all_of(&self, other: &Value) -> bool {
        let any_string = self.has(Types::STRING);
        let covered = |atom: u64| {
            is_string(atom)
                && (any_string || self.shape().is_some_and(|shape| shape.contains(&Name::from_bits(atom).text())))
        };
        missing(self.atoms(), other.atoms()).all(covered)
            && other.shape().is_none_or(|it| any_string || self.shape().is_some_and(|own| it.is_within(own)))
    }

    #[inline(never)]
    fn join_parts(&mut self, other: &Value) -> bool {
        let ((mine, my_number), (theirs, their_number)) = (self.0.head(), other.0.head());
        let types = mine | theirs;
        let head = match (mine.contains(Types::INT), theirs.contains(Types::INT)) {
            (false, false) => (types, if my_number == their_number { my_number } else { 0 }),
            (true, true) if my_number != their_number => ((types - Types::INT) | Types::NUMBER, 0),
            _ if types.contains(Types::NUMBER) => (types - Types::INT, 0),
            (is_mine, _) => (types, if is_mine { my_number } else { their_number }),
        };
        let keeps_strings = |own: Types, value: &Value| !(types - own).contains(Types::STRING) || !value.has_string();
        let covers =
            |all: &Value, part: &Value| part.0.is_bare() || all.0.shares_set(&part.0) || all.lists_all_of(part);
        if keeps_strings(mine, self) && covers(self, other) {
            self.0.set_head(head);
            return head != (mine, my_number);
        }
        if let Some(atom) = other.0.inline_atom()
            && atom >= Addr::TAG
            && keeps_strings(mine, self)
            && self.0.edit_atoms(|atoms| atoms.insert(atoms.partition_point(|&own| own < atom), atom)).is_some()
        {
            self.0.set_head(head);
            return true;
        }
        if self.width() <= other.width() && keeps_strings(theirs, other) && covers(other, self) {
            *self = other.clone();
            self.0.set_head(head);
            return true;
        }
        let shape = self.shape().into_iter().chain(other.shape()).copied().reduce(|a, b| a.joined(&b));
        *self = Value::build(head, union(self.atoms(), other.atoms()), shape);
        true
    }
}

impl Lattice for Value {
    #[inline(always)]
    fn join(&mut self, other: &Value) -> bool {
        if self.plainly_covers(other) {
            return false;
        }
        if self.is_none() {
            *self = other.clone();
            return true;
        }
        self.join_parts(other)
    }
}

impl From<Name> for Value {
    fn from(name: Name) -> Value {
        Value::of_atom(name.bits())
    }
}

impl From<Addr> for Value {
    fn from(addr: Addr) -> Value {
        Value::of_atom(addr.bits())
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Value {
        Value::of(if flag { Types::TRUE } else { Types::FALSE })
    }
}

impl From<Shape> for Value {
    fn from(shape: Shape) -> Value {
        Value::build((Types::empty(), 0), Atoms::new(), Some(shape))
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Value {
        let mut all = Value::NONE;
        for value in values {
            all.absorb(value.into());
        }
        all
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let types = self.types().iter_names().map(|(name, _)| format_args!("{name}").to_string());
        let mut set = out.debug_set();
        set.entries(types).entries(self.int_part()).entries(self.names()).entries(self.shape());
        set.entries(self.addresses()).finish()
    }
}
