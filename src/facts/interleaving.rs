//! A schedule that a rule suspects, and what a replay of just that schedule shows.

use crate::ir::{FunctionRef, SiteRef};

/// `first` is called, and `second` while it waits. It does harm if `harm` is reached after `cause`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Interleaving {
    pub first: FunctionRef,
    pub second: FunctionRef,
    pub cause: SiteRef,
    pub harm: SiteRef,
}

/// From the least telling to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Reproduction {
    /// The replay does not get that far.
    Unreached,
    /// Alone, `first` gets to the harm. Wherever it is interrupted, it no longer does.
    Refuted,
    Shown,
}
