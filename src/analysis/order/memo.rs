//! Lazy propagation: a callee runs again only when something that it read has changed. Otherwise its effect is
//! copied onto the caller's state, which supplies all the rest.

use super::Propagation;
use super::store::Orderer;
use crate::domain::{Addr, Heap, Object, Value, mix};
use crate::interp::{Activation, Completion, Interp};
use rustc_hash::FxHashMap;
use std::sync::Arc;

type Snapshot = Vec<(Addr, Option<Arc<Object>>)>;

/// A call that takes fewer steps is cheaper to run than to check.
const WORTHWHILE_STEPS: u64 = 24;
const READS_PER_STEP: u64 = 8;

struct Summary {
    call: Activation,
    read: Snapshot,
    allocated: Vec<Addr>,
    /// How it can end, and what it has written by then.
    returned: Option<(Value, Snapshot)>,
    thrown: Option<(Value, Snapshot)>,
}

#[derive(Default)]
pub struct Memo(FxHashMap<u64, Arc<Summary>>);

fn is_same(left: Option<&Arc<Object>>, right: Option<&Arc<Object>>) -> bool {
    left.zip(right).is_some_and(|(left, right)| Arc::ptr_eq(left, right)) || left == right
}

fn applied(mut heap: Heap, writes: &Snapshot) -> Heap {
    writes.iter().for_each(|(addr, object)| heap.put(*addr, object.clone()));
    heap
}

impl Summary {
    fn fits(&self, call: &Activation, heap: &Heap) -> bool {
        let known = &self.call;
        (known.func, &known.callee, &known.this, &known.args) == (call.func, &call.callee, &call.this, &call.args)
            && known.new_target == call.new_target
            && self.read.iter().all(|(addr, object)| is_same(heap.get(*addr), object.as_ref()))
    }
}

pub(super) fn call_lazily(solver: &mut Interp<Orderer>, call: Activation) -> Completion {
    if solver.store.propagation == Propagation::Eager {
        return call_afresh(solver, call);
    }
    // A model's context leaves out most of the calls that lead to it, but its facts name the user's site.
    let chain = solver.activations.iter().fold(0, |hash, caller| mix(hash, caller.site.0.into()));
    let key =
        mix(mix(mix(solver.store.context.hash(), solver.store.context.task_key()), chain), solver.at.guarded.into());
    let known = solver.store.memo.0.get(&key).filter(|summary| summary.fits(&call, &solver.store.heap)).cloned();
    let summary = match known {
        Some(summary) => {
            solver.store.touched.extend(summary.read.iter().map(|entry| entry.0));
            solver.store.allocated.extend(&summary.allocated);
            solver.steps += summary.read.len() as u64 / READS_PER_STEP;
            summary
        }
        None => match summarise(solver, call) {
            Ok(summary) => solver.store.memo.0.entry(key).insert_entry(Arc::new(summary)).get().clone(),
            Err(result) => return result,
        },
    };
    let entry = solver.store.heap.clone();
    if let Some((exception, writes)) = &summary.thrown {
        solver.store.heap = applied(entry.clone(), writes);
        solver.throw(exception.clone());
    }
    let (result, writes) = summary.returned.as_ref()?;
    solver.store.heap = applied(entry, writes);
    Some(result.clone())
}

fn call_afresh(solver: &mut Interp<Orderer>, call: Activation) -> Completion {
    solver.activations.push(call);
    let result = solver.run(solver.activations.len() as u32 - 1);
    solver.activations.pop();
    result
}

/// Runs a call, and leaves the state as it was; or, if the call is not worth keeping, as the call leaves it.
fn summarise(solver: &mut Interp<Orderer>, call: Activation) -> Result<Summary, Completion> {
    let (entry, steps, outer) = (solver.store.heap.clone(), solver.steps, solver.thrown.take());
    let (first_touch, first_allocation) = (solver.store.touched.len(), solver.store.allocated.len());
    solver.store.touched.push(crate::interp::slot::HELPERS);
    let result = call_afresh(solver, call.clone());
    let thrown = std::mem::replace(&mut solver.thrown, outer);
    if solver.steps - steps < WORTHWHILE_STEPS && thrown.is_none() || solver.is_exhausted() {
        return Err(result);
    }
    let mut touched = solver.store.touched.split_off(first_touch);
    touched.sort_unstable();
    touched.dedup();
    solver.store.touched.extend(&touched);
    let mut allocated = solver.store.allocated.split_off(first_allocation);
    allocated.sort_unstable();
    allocated.dedup();
    solver.store.allocated.extend(&allocated);
    let writes = |exit: &Heap| {
        let changed = touched.iter().filter(|&&addr| !is_same(entry.get(addr), exit.get(addr)));
        changed.map(|&addr| (addr, exit.get(addr).cloned())).collect()
    };
    let summary = Summary {
        call,
        read: touched.iter().map(|&addr| (addr, entry.get(addr).cloned())).collect(),
        allocated,
        returned: result.map(|value| (value, writes(&solver.store.heap))),
        thrown: thrown.map(|(exception, heap)| (exception, writes(&heap))),
    };
    solver.store.heap = entry;
    Ok(summary)
}
