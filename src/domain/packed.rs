//! How a value lies in two words. Most values list at most one name or address, and are copied without a count.
//!
//! An enum would be as small, but it is passed through memory in parts, where two plain words go in registers.

use super::atoms::Atoms;
use super::{Shape, Types};
use std::num::NonZeroU64;
use std::sync::Arc;

type Set = (Atoms, Option<Shape>);

/// The types are the low bits of `head`, and a number its upper half.
const NUMBER_SHIFT: u32 = 32;
const TYPES: u64 = u16::MAX as u64;
/// `word` came from `Arc::<Set>::into_raw`, and this value owns one of the counts. Only `new` sets it.
const SHARED: u64 = 1 << 16;
/// Always set, which leaves room for `None`.
const PRESENT: u64 = 1 << 17;

pub struct Packed {
    head: NonZeroU64,
    /// The only atom, 0 if there is none, or the address of a set.
    word: u64,
}

const _: () = assert!(size_of::<Option<Packed>>() == 16);

#[inline(always)]
const fn head_word((types, number): (Types, u32), shared: u64) -> NonZeroU64 {
    NonZeroU64::new(types.bits() as u64 | (number as u64) << NUMBER_SHIFT | shared | PRESENT).unwrap()
}

impl Packed {
    #[inline(always)]
    pub const fn inline(head: (Types, u32), atom: u64) -> Packed {
        Packed { head: head_word(head, 0), word: atom }
    }

    pub fn new(head: (Types, u32), atoms: Atoms, shape: Option<Shape>) -> Packed {
        match (&atoms[..], shape) {
            ([], None) => Packed::inline(head, 0),
            (&[atom], None) => Packed::inline(head, atom),
            _ => {
                let word = Arc::<Set>::into_raw(Arc::new((atoms, shape))).expose_provenance() as u64;
                Packed { head: head_word(head, SHARED), word }
            }
        }
    }

    /// Its types, and its integer if they have `Types::INT`, or else its term.
    #[inline(always)]
    pub fn head(&self) -> (Types, u32) {
        (Types::from_bits_retain(self.head.get() as u16), (self.head.get() >> NUMBER_SHIFT) as u32)
    }

    #[inline(always)]
    pub fn set_head(&mut self, head: (Types, u32)) {
        self.head = head_word(head, self.head.get() & SHARED);
    }

    /// `None` if it has a set.
    #[inline(always)]
    pub fn inline_atom(&self) -> Option<u64> {
        (self.head.get() & SHARED == 0).then_some(self.word)
    }

    /// The atom, or 0, of a value that has neither types nor a set.
    #[inline(always)]
    pub fn untyped_atom(&self) -> Option<u64> {
        (self.head.get() & (SHARED | TYPES) == 0).then_some(self.word)
    }

    #[inline(always)]
    fn pointer(&self) -> Option<*const Set> {
        (self.head.get() & SHARED != 0).then(|| std::ptr::with_exposed_provenance(self.word as usize))
    }

    #[inline(always)]
    fn set(&self) -> Option<&Set> {
        // SAFETY: this value's count keeps the set alive, and it changes only through `edit_atoms` on its sole owner.
        self.pointer().map(|set| unsafe { &*set })
    }

    #[inline(always)]
    pub fn atoms(&self) -> &[u64] {
        match self.set() {
            Some(set) => &set.0,
            None => &std::slice::from_ref(&self.word)[..usize::from(self.word != 0)],
        }
    }

    #[inline(always)]
    pub fn shape(&self) -> Option<&Shape> {
        self.set()?.1.as_ref()
    }

    /// Changes its list, if it has one that no other value shares.
    pub fn edit_atoms(&mut self, edit: impl FnOnce(&mut Atoms)) -> Option<()> {
        // SAFETY: the `Arc` stands for this value's own count, and is not dropped.
        let mut set = std::mem::ManuallyDrop::new(unsafe { Arc::from_raw(self.pointer()?) });
        Arc::get_mut(&mut set).map(|set| edit(&mut set.0))
    }

    /// Whether it has neither atoms nor a shape.
    #[inline(always)]
    pub fn is_bare(&self) -> bool {
        self.word == 0
    }

    /// Whether the two can be seen at a glance to have the same atoms and shape.
    #[inline(always)]
    pub fn shares_set(&self, other: &Packed) -> bool {
        self.word == other.word && (self.head.get() ^ other.head.get()) & SHARED == 0
    }

    #[inline(always)]
    pub fn is_copy_of(&self, other: &Packed) -> bool {
        (self.head, self.word) == (other.head, other.word)
    }
}

impl Clone for Packed {
    #[inline(always)]
    fn clone(&self) -> Packed {
        if let Some(set) = self.pointer() {
            // SAFETY: this value's count keeps the set alive, and the copy owns the new one.
            unsafe { Arc::increment_strong_count(set) }
        }
        Packed { head: self.head, word: self.word }
    }
}

impl Drop for Packed {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        unsafe fn release(set: *const Set) {
            unsafe { Arc::decrement_strong_count(set) }
        }
        if let Some(set) = self.pointer() {
            // SAFETY: this gives up the value's own count, once.
            unsafe { release(set) }
        }
    }
}

impl PartialEq for Packed {
    #[inline(always)]
    fn eq(&self, other: &Packed) -> bool {
        self.head == other.head && (self.word == other.word || self.set().is_some_and(|set| Some(set) == other.set()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: (Types, u32) = (Types::INT, u32::MAX);

    #[test]
    fn a_set_is_edited_only_while_one_value_owns_it() {
        let mut first = Packed::new(HEAD, Atoms::from_slice(&[1, 2]), None);
        let mut second = first.clone();
        second.set_head((Types::NULL, 0));
        assert_eq!(first.edit_atoms(|atoms| atoms.push(3)), None);
        assert_eq!((second.atoms(), second.head()), (&[1, 2][..], (Types::NULL, 0)));
        drop(second);
        assert_eq!(first.edit_atoms(|atoms| atoms.push(3)), Some(()));
        assert_eq!((first.atoms(), first.head()), (&[1, 2, 3][..], HEAD));
    }

    #[test]
    fn an_atom_that_equals_the_address_of_a_set_is_still_an_atom() {
        let set = Packed::new(HEAD, Atoms::from_slice(&[1, 2]), None);
        let atom = Packed::inline(HEAD, set.word);
        assert!(atom != set && !atom.shares_set(&set));
        assert_eq!(atom.atoms(), [set.word]);
    }
}
