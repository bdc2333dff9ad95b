//! Sorted lists of names and addresses.

use smallvec::SmallVec;

/// Names, then addresses. None of them is 0.
pub type Atoms = SmallVec<[u64; 7]>;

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
