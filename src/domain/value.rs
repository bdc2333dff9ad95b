//! Abstract JavaScript values.

use super::{Addr, Kind, Lattice, Shape, mix};
use crate::ir::Name;
use smallvec::SmallVec;
use std::fmt;
use std::sync::Arc;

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

type AtomList = SmallVec<[u64; 6]>;

/// Names, then addresses, sorted.
#[derive(Clone, PartialEq, Default)]
enum Atoms {
    #[default]
    None,
    One(u64),
    Many(Arc<(AtomList, Option<Shape>)>),
}

/// The default is the bottom: no value at all.
#[derive(Clone, PartialEq, Default)]
pub struct Value {
    types: Types,
    int: i32,
    /// When not 0, names one run-time value that is otherwise not known, so that two uses of it agree.
    term: u32,
    atoms: Atoms,
}

fn is_string(atom: u64) -> bool {
    atom < Addr::TAG && Name::from_bits(atom).is_string()
}

fn union(left: &[u64], right: &[u64]) -> AtomList {
    let (mut long, short) = if left.len() < right.len() { (right, left) } else { (left, right) };
    let mut all = AtomList::with_capacity(left.len() + right.len());
    for &atom in short {
        let (before, rest) = long.split_at(long.partition_point(|&other| other < atom));
        all.extend_from_slice(before);
        all.push(atom);
        long = rest.strip_prefix(&[atom]).unwrap_or(rest);
    }
    all.extend_from_slice(long);
    all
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
        Value { types, int: 0, term: 0, atoms: Atoms::None }
    }

    pub fn int(int: i32) -> Value {
        Value { int, ..Value::of(Types::INT) }
    }

    pub fn text(text: &str) -> Value {
        Name::new(text).into()
    }

    fn build(mut types: Types, int: i32, mut atoms: AtomList, mut shape: Option<Shape>) -> Value {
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
        let atoms = match (&atoms[..], shape.filter(|_| !types.contains(Types::STRING))) {
            ([], None) => Atoms::None,
            ([atom], None) => Atoms::One(*atom),
            (_, shape) => Atoms::Many(Arc::new((atoms, shape))),
        };
        Value { types, int: if types.contains(Types::INT) { int } else { 0 }, term: 0, atoms }
    }

    fn atoms(&self) -> &[u64] {
        match &self.atoms {
            Atoms::None => &[],
            Atoms::One(atom) => std::slice::from_ref(atom),
            Atoms::Many(many) => &many.0,
        }
    }

    pub fn types(&self) -> Types {
        self.types
    }

    pub fn has(&self, types: Types) -> bool {
        self.types.intersects(types)
    }

    pub fn is_none(&self) -> bool {
        self.is_only(Types::empty())
    }

    pub fn is_only(&self, types: Types) -> bool {
        types.contains(self.types) && matches!(self.atoms, Atoms::None)
    }

    pub fn is_unknown(&self) -> bool {
        self.has(Types::UNKNOWN)
    }

    pub fn shape(&self) -> Option<&Shape> {
        match &self.atoms {
            Atoms::Many(many) => many.1.as_ref(),
            _ => None,
        }
    }

    /// Its constant strings and symbols.
    pub fn names(&self) -> impl Iterator<Item = Name> + Clone {
        self.atoms().iter().take_while(|&&atom| atom < Addr::TAG).map(|&atom| Name::from_bits(atom))
    }

    fn addresses(&self) -> impl Iterator<Item = Addr> + Clone {
        self.atoms().iter().filter(|&&atom| atom >= Addr::TAG).map(|&atom| Addr::from_bits(atom))
    }

    pub fn objects(&self) -> impl Iterator<Item = Addr> + Clone {
        self.addresses().filter(|addr| addr.kind() != Kind::Foreign)
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = Addr> + Clone {
        self.addresses().filter(move |addr| addr.kind() == kind)
    }

    pub fn has_objects(&self) -> bool {
        self.objects().next().is_some()
    }

    pub fn has_callable(&self) -> bool {
        self.objects().any(|addr| addr.kind().is_callable())
    }

    pub fn has_string(&self) -> bool {
        self.has(Types::STRING) || self.shape().is_some() || self.names().any(Name::is_string)
    }

    pub fn contains(&self, addr: Addr) -> bool {
        self.atoms().binary_search(&addr.bits()).is_ok()
    }

    /// How many names and addresses it lists.
    pub fn width(&self) -> usize {
        self.atoms().len()
    }

    fn sole_atom(&self) -> Option<u64> {
        match self.atoms {
            Atoms::One(atom) if self.types.is_empty() => Some(atom),
            _ => None,
        }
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
        self.has(Types::INT).then_some(self.int)
    }

    pub fn term(&self) -> u32 {
        self.term
    }

    pub fn with_term(self, term: u32) -> Value {
        Value { term, ..self }
    }

    /// A number for a value that is one run-time value: equal numbers mean the same value.
    pub fn identity(&self) -> Option<u64> {
        let constant = Types::NULLISH | Types::BOOLEAN | Types::INT;
        match self.sole_atom() {
            Some(atom) => (atom < Addr::TAG || Addr::from_bits(atom).is_single()).then_some(atom),
            None if self.is_only(constant) && self.types.bits().is_power_of_two() => {
                Some(mix(self.types.bits().into(), self.int as u64))
            }
            None => (self.term != 0).then_some(self.term.into()),
        }
    }

    pub fn with(mut self, types: Types) -> Value {
        self.join(&Value::of(types));
        self
    }

    pub fn without(mut self, types: Types) -> Value {
        self.types -= types;
        if !self.has(Types::INT) {
            self.int = 0;
        }
        self
    }

    /// Keeps the given types, and the names and addresses that pass. A shape is kept with `Types::STRING`.
    pub fn filter(&self, types: Types, name: impl Fn(Name) -> bool, object: impl Fn(Addr) -> bool) -> Value {
        let keeps = |atom: &u64| match *atom {
            atom if atom < Addr::TAG => name(Name::from_bits(atom)),
            atom if Addr::from_bits(atom).kind() == Kind::Foreign => types.contains(Types::UNKNOWN),
            atom => object(Addr::from_bits(atom)),
        };
        let shape = self.shape().copied().filter(|_| types.contains(Types::STRING));
        if shape.as_ref() == self.shape() && self.atoms().iter().all(keeps) {
            return self.clone().without(!types);
        }
        Value::build(self.types & types, self.int, self.atoms().iter().copied().filter(keeps).collect(), shape)
            .with_term(self.term)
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
        let mut atoms: AtomList = self.atoms().iter().map(changed).collect();
        atoms.sort_unstable();
        atoms.dedup();
        Value::build(self.types, self.int, atoms, self.shape().copied()).with_term(self.term)
    }

    pub fn may_be_truthy(&self) -> bool {
        self.has(Types::TRUE | Types::NUMBER | Types::STRING | Types::UNKNOWN)
            || self.int != 0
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
        (self.types | other.types).contains(Types::UNKNOWN)
            || (self.types & other.types).intersects(Types::NULLISH | Types::BOOLEAN)
            || self.has(Types::NUMERIC)
                && other.has(Types::NUMERIC)
                && (self.int == other.int || (self.types | other.types).contains(Types::NUMBER))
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
        match (&self.atoms, &other.atoms) {
            (_, Atoms::None) => true,
            (Atoms::Many(mine), Atoms::Many(theirs)) if Arc::ptr_eq(mine, theirs) => true,
            _ => {
                other.atoms().iter().all(|atom| self.atoms().binary_search(atom).is_ok() || covered(*atom))
                    && other.shape().is_none_or(|it| any_string || self.shape().is_some_and(|own| it.is_within(own)))
            }
        }
    }
}

impl Lattice for Value {
    fn join(&mut self, other: &Value) -> bool {
        if other.is_none() {
            return false;
        }
        if self.is_none() {
            *self = other.clone();
            return true;
        }
        let mut types = self.types | other.types;
        if types.contains(Types::NUMBER) || (self.types & other.types).contains(Types::INT) && self.int != other.int {
            types = (types - Types::INT) | Types::NUMBER;
        }
        let int = if types.contains(Types::INT) { self.int | other.int } else { 0 };
        let term = if self.term == other.term { self.term } else { 0 };
        let swallows_strings = (types - self.types).contains(Types::STRING);
        if !swallows_strings && self.lists_all_of(other) {
            let grew = (types, term) != (self.types, self.term);
            (self.types, self.int, self.term) = (types, int, term);
            return grew;
        }
        let atoms = union(self.atoms(), other.atoms());
        let shape = self.shape().into_iter().chain(other.shape()).copied().reduce(|a, b| a.joined(&b));
        *self = Value::build(types, int, atoms, shape).with_term(term);
        true
    }
}

impl From<Name> for Value {
    fn from(name: Name) -> Value {
        Value { atoms: Atoms::One(name.bits()), ..Value::NONE }
    }
}

impl From<Addr> for Value {
    fn from(addr: Addr) -> Value {
        Value { atoms: Atoms::One(addr.bits()), ..Value::NONE }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Value {
        Value::of(if flag { Types::TRUE } else { Types::FALSE })
    }
}

impl From<Shape> for Value {
    fn from(shape: Shape) -> Value {
        Value::build(Types::empty(), 0, AtomList::new(), Some(shape))
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Value {
        values.into_iter().fold(Value::NONE, |all, next| all.joined(&next.into()))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let types = self.types.iter_names().map(|(name, _)| format_args!("{name}").to_string());
        let mut set = out.debug_set();
        set.entries(types).entries(self.int_part()).entries(self.names()).entries(self.shape());
        set.entries(self.addresses()).finish()
    }
}
