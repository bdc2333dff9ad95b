//! How a value lies in two words. Most values list at most one name or address, and are copied without a count.

use super::{Shape, Types};
use smallvec::SmallVec;
use std::sync::Arc;

/// Names, then addresses, sorted. None of them is 0.
pub type Atoms = SmallVec<[u64; 7]>;

#[derive(Clone, PartialEq, Eq)]
pub enum Packed {
    /// `atom` is 0 if there is none.
    Inline {
        types: Types,
        number: u32,
        atom: u64,
    },
    Shared {
        types: Types,
        number: u32,
        set: Arc<(Atoms, Option<Shape>)>,
    },
}

const _: () = assert!(size_of::<Option<Packed>>() == 16);

impl Packed {
    pub fn new((types, number): (Types, u32), atoms: Atoms, shape: Option<Shape>) -> Packed {
        match (&atoms[..], shape) {
            ([], None) => Packed::Inline { types, number, atom: 0 },
            (&[atom], None) => Packed::Inline { types, number, atom },
            _ => Packed::Shared { types, number, set: Arc::new((atoms, shape)) },
        }
    }

    /// Its types, and its integer if they have `Types::INT`, or else its term.
    #[inline(always)]
    pub fn head(&self) -> (Types, u32) {
        let (Packed::Inline { types, number, .. } | Packed::Shared { types, number, .. }) = self;
        (*types, *number)
    }

    #[inline(always)]
    pub fn set_head(&mut self, head: (Types, u32)) {
        let (Packed::Inline { types, number, .. } | Packed::Shared { types, number, .. }) = self;
        (*types, *number) = head;
    }

    #[inline(always)]
    pub fn atoms(&self) -> &[u64] {
        match self {
            Packed::Inline { atom, .. } => &std::slice::from_ref(atom)[..usize::from(*atom != 0)],
            Packed::Shared { set, .. } => &set.0,
        }
    }

    #[inline(always)]
    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Packed::Inline { .. } => None,
            Packed::Shared { set, .. } => set.1.as_ref(),
        }
    }

    /// Its list, if it has one that no other value shares.
    pub fn atoms_mut(&mut self) -> Option<&mut Atoms> {
        match self {
            Packed::Inline { .. } => None,
            Packed::Shared { set, .. } => Arc::get_mut(set).map(|set| &mut set.0),
        }
    }

    /// Whether it has neither atoms nor a shape.
    #[inline(always)]
    pub fn is_bare(&self) -> bool {
        matches!(self, Packed::Inline { atom: 0, .. })
    }

    /// Whether the two can be seen at a glance to have the same atoms and shape.
    #[inline(always)]
    pub fn shares_set(&self, other: &Packed) -> bool {
        match (self, other) {
            (Packed::Inline { atom: mine, .. }, Packed::Inline { atom: theirs, .. }) => mine == theirs,
            (Packed::Shared { set: mine, .. }, Packed::Shared { set: theirs, .. }) => Arc::ptr_eq(mine, theirs),
            _ => false,
        }
    }
}

/// The atoms of `all` from `atom` on.
#[inline(always)]
fn skip_to(all: &[u64], atom: u64) -> &[u64] {
    let before = if all.len() > 16 {
        all.partition_point(|&it| it < atom)
    } else {
        all.iter().take_while(|&&it| it < atom).count()
    };
    &all[before..]
}

/// The atoms of `part` that `all` lacks.
#[inline(always)]
pub fn missing<'a>(mut all: &'a [u64], part: &'a [u64]) -> impl Iterator<Item = u64> {
    part.iter().copied().filter(move |&atom| {
        all = skip_to(all, atom);
        all.first() != Some(&atom)
    })
}

pub fn union(mut left: &[u64], mut right: &[u64]) -> Atoms {
    let mut all = Atoms::with_capacity(left.len() + right.len());
    while let (Some(&mine), Some(&theirs)) = (left.first(), right.first()) {
        all.push(mine.min(theirs));
        (left, right) = (&left[usize::from(mine <= theirs)..], &right[usize::from(theirs <= mine)..]);
    }
    left.iter().chain(right).for_each(|&atom| all.push(atom));
    all
}
