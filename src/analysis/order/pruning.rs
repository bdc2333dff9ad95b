//! How the interpreter keeps to a slice: which calls it does not follow, and which tasks it does not run.

use super::store::Orderer;
use crate::domain::{Addr, Kind, Types, Value};
use crate::engine::analysis::memory::Memory;
use crate::interp::{Activation, Interp, Site};
use rustc_hash::FxHashSet;

/// A trial lets a task escape on a copy of the heap.
#[derive(Default)]
pub struct Trials {
    /// The sites that have scheduled a task which the slice needs.
    needed: FxHashSet<Site>,
    /// During a trial, whether something that the slice needs has escaped.
    pub current: Option<bool>,
}

impl Interp<'_, Orderer<'_>> {
    /// Whether a call is the program's, and makes a library object outside the slice.
    pub(super) fn leaves_slice(&self, call: &Activation) -> bool {
        let is_method = call.new_target.is_only(Types::UNDEFINED) && call.this.has_kind(Kind::Emitter);
        let unit = self.code.function(call.func).unit;
        self.code.is_model(call.func)
            && Some(unit) != self.code.program.prelude
            && call.caller.is_some()
            && !is_method
            && self.store.slice.omits_creation(self.code, call.site)
    }

    /// Whether unseen code may have put another function in a callee's place, as a subclass does. Escape alone leaves
    /// functions as they are.
    pub(super) fn may_be_replaced(&self, call: &Activation) -> bool {
        !self.store.sees_all_writes
            && call.caller.is_some()
            && !self.code.is_model(call.func)
            && self.store.slice.has_other_callee(self.code, call.site, call.func)
    }

    /// Lets a task escape in place of running it, if the slice loses nothing by that. Says whether it did.
    pub(super) fn drop_task(&mut self, task: Addr) -> bool {
        let (site, store) = (self.user_site(), &mut self.store);
        if store.trials.needed.contains(&site) {
            return false;
        }
        let (heap, task) = (store.heap.clone(), Value::from(task));
        store.trials.current = Some(false);
        store.escape_all(&task);
        let is_needed = store.trials.current.take() == Some(true);
        store.heap = heap;
        match is_needed {
            true => _ = store.trials.needed.insert(site),
            false => store.escape_all(&task),
        }
        !is_needed
    }
}
