//! Which of the program's functions call which.

use crate::ir::{FunctionRef, SiteRef};

/// Every list is sorted.
#[derive(Clone, Default)]
pub struct CallGraph {
    /// Each function with a site that calls it, other than as a listener. A call that a model makes is put down to the
    /// program's call of that model.
    pub edges: Vec<(FunctionRef, SiteRef)>,
    /// The calls that were followed into a function, or that have the name of an emitter's method and were reached.
    pub followed: Vec<SiteRef>,
    /// The functions that are called from outside, or by nothing.
    pub entry_points: Vec<FunctionRef>,
    /// Those of them that are handed to code that was not read.
    pub callbacks: Vec<FunctionRef>,
    /// Those of them that nothing was found to call.
    pub uncalled: Vec<FunctionRef>,
    /// The functions that start something asynchronous or touch an emitter, directly or through a model.
    pub active: Vec<FunctionRef>,
}

impl CallGraph {
    pub fn callers(&self, function: FunctionRef) -> impl Iterator<Item = SiteRef> + Clone {
        let first = self.edges.partition_point(|edge| edge.0 < function);
        self.edges[first..].iter().take_while(move |edge| edge.0 == function).map(|edge| edge.1)
    }

    pub fn is_entry_point(&self, function: FunctionRef) -> bool {
        self.entry_points.binary_search(&function).is_ok()
    }

    pub fn is_callback(&self, function: FunctionRef) -> bool {
        self.callbacks.binary_search(&function).is_ok()
    }

    pub fn is_uncalled(&self, function: FunctionRef) -> bool {
        self.uncalled.binary_search(&function).is_ok()
    }
}
