//! The lattices. Knows nothing of what the IR means.

mod addr;
mod args;
mod atoms;
mod heap;
#[cfg(test)]
mod laws;
mod list;
mod object;
#[allow(unsafe_code)]
mod packed;
mod value;

pub use crate::ir::Shape;
pub use addr::{Addr, Age, Kind};
pub use args::Args;
pub use heap::Heap;
pub use list::{List, Member};
pub use object::Object;
pub use value::{Types, Value};

pub trait Lattice: Clone + PartialEq {
    /// Raises `self` to the least upper bound of both, and says whether it grew.
    fn join(&mut self, other: &Self) -> bool;

    fn joined(mut self, other: &Self) -> Self {
        self.join(other);
        self
    }

    fn is_within(&self, other: &Self) -> bool {
        !other.clone().join(self)
    }
}

impl Lattice for Shape {
    fn join(&mut self, other: &Shape) -> bool {
        self.widen(other)
    }
}

/// Mixes two numbers into a hash that is the same on every run.
pub fn mix(left: u64, right: u64) -> u64 {
    let mixed = (left.rotate_left(23) ^ right).wrapping_add(0x2545_f491_4f6c_dd1d).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ (mixed >> 29)
}
