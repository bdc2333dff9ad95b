//! Hashes that are long enough to stand for their input.

use siphasher::sip128::{Hasher128, SipHasher13};
use std::hash::Hash;

pub type Digest = u128;

pub fn digest(value: impl Hash) -> Digest {
    let mut hasher = SipHasher13::new();
    value.hash(&mut hasher);
    hasher.finish128().into()
}
