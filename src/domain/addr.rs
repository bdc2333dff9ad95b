//! Abstract addresses: a kind, an allocation site, a context and an age, in one word.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Kind {
    Object,
    /// An object whose class has `emit` or `dispatchEvent`.
    Emitter,
    Array,
    Promise,
    Generator,
    RegExp,
    /// A closure. Its site is its function's number.
    Function,
    /// Built into the interpreter. Its site is its number.
    Native,
    Bound,
    /// A promise's `resolve` or `reject`.
    Resolver,
    /// The `prototype` that comes with the closure of the same site and context.
    Prototype,
    /// The entries, and the keys, of the map or set of the same site and context.
    Entries,
    Keys,
    /// One of the few objects that exist from the start.
    Builtin,
    Scope,
    Accessor,
    Listener,
    Task,
    /// A suspended call.
    Frame,
    /// Marks an unknown value with the import that it comes from. It is last, so that marks sort after objects.
    Foreign,
}

impl Kind {
    pub fn is_callable(self) -> bool {
        matches!(self, Kind::Function | Kind::Native | Kind::Bound | Kind::Resolver)
    }

    /// Whether an object of this kind exists, empty, without having been allocated.
    pub fn is_implicit(self) -> bool {
        matches!(self, Kind::Prototype | Kind::Entries | Kind::Keys | Kind::Builtin | Kind::Native)
    }
}

/// Which of the objects of one site and context an address stands for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Age {
    /// The latest: one object, which can be updated strongly.
    Recent,
    /// Any number of the others.
    Old,
}

/// The top bit is set, which tells an address from a `Name`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Addr(u64);

const KIND_SHIFT: u32 = 58;
const SITE_MASK: u64 = (1 << 26) - 1;

impl Addr {
    pub(super) const TAG: u64 = 1 << 63;

    /// Contexts that agree in their low 31 bits share an address.
    pub const fn new(kind: Kind, site: u32, context: u64, age: Age) -> Addr {
        let instance = ((context as u32) << 1) as u64 | age as u64;
        Addr(Addr::TAG | (kind as u64) << KIND_SHIFT | (site as u64 & SITE_MASK) << 32 | instance)
    }

    pub const fn fixed(kind: Kind, number: u32) -> Addr {
        Addr::new(kind, number, 0, Age::Recent)
    }

    #[inline]
    pub fn kind(self) -> Kind {
        use Kind::*;
        // The compiler turns this into the number itself, where a table would be a load and a check.
        macro_rules! numbered {
            ($($kind:ident)*) => {
                match self.0 >> KIND_SHIFT & 31 {
                    $(number if number == $kind as u64 => $kind,)*
                    _ => Foreign,
                }
            };
        }
        numbered!(Object Emitter Array Promise Generator RegExp Function Native Bound Resolver Prototype Entries Keys
            Builtin Scope Accessor Listener Task Frame)
    }

    /// False of a name's bits.
    #[inline]
    pub(super) fn is_of(self, kind: Kind) -> bool {
        self.0 >> KIND_SHIFT == Addr::TAG >> KIND_SHIFT | kind as u64
    }

    pub fn site(self) -> u32 {
        (self.0 >> 32 & SITE_MASK) as u32
    }

    pub fn context(self) -> u32 {
        self.0 as u32 >> 1
    }

    /// Whether it stands for at most one object.
    pub fn is_single(self) -> bool {
        self.0 & 1 == Age::Recent as u64
    }

    pub fn aged(self) -> Addr {
        Addr(self.0 | Age::Old as u64)
    }

    /// The address of another kind with the same site, context and age.
    pub fn companion(self, kind: Kind) -> Addr {
        Addr(self.0 & !(31 << KIND_SHIFT) | (kind as u64) << KIND_SHIFT)
    }

    pub const fn bits(self) -> u64 {
        self.0
    }

    pub(super) const fn from_bits(bits: u64) -> Addr {
        Addr(bits)
    }
}

impl fmt::Debug for Addr {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}@{}/{:x}{}", self.kind(), self.site(), self.context(), if self.is_single() { "" } else { "*" })
    }
}
