//! The values of a call's data-flow graph, and which of its nodes are due to run.

use crate::domain::{Lattice, Value};
use crate::ir::{Flow, Input, NodeId};

/// What a call keeps from one run to the next.
#[derive(Default)]
pub struct Progress {
    /// One for each node, and then those of each pass. An index into them is a step.
    values: Vec<Value>,
    passes: Vec<Pass>,
}

/// A loop over constant strings has a copy of its body's values for each, which keeps a key with its value, and an
/// event's name with its relay. The default stands for the call itself.
#[derive(Clone, Copy, Default)]
pub(super) struct Pass {
    pub variant: u32,
    pub first: NodeId,
    length: u32,
    first_step: u32,
}

impl Pass {
    /// For a node of its body.
    #[inline]
    pub fn step(self, node: NodeId) -> u32 {
        node - self.first + self.first_step
    }
}

/// A step is due if an input has `changed` since it was `checked`.
#[derive(Clone, Copy, Default)]
struct Times {
    changed: i32,
    checked: i32,
}

/// One run's view of a `Progress`. While a pass is swept, its steps are in the place of their nodes.
pub(super) struct Board {
    values: Vec<Value>,
    times: Vec<Times>,
    pub passes: Vec<Pass>,
    now: i32,
    /// The earliest output that a loop has fed something new.
    pub rewind: NodeId,
}

impl Progress {
    pub(super) fn is_new(&self) -> bool {
        self.values.is_empty()
    }

    /// The node from which a sweep comes to a step.
    pub(super) fn node_of(&self, step: u32) -> NodeId {
        self.passes.iter().rfind(|pass| pass.first_step <= step).map_or(step, |pass| pass.first)
    }
}

impl Board {
    #[inline]
    pub fn open(Progress { mut values, passes }: Progress, flow: &Flow, stale: &[u32]) -> Board {
        if values.is_empty() {
            values = (0..flow.end()).map(|_| Value::NONE).collect();
        }
        let mut times = vec![Times::default(); values.len()];
        stale.iter().for_each(|&step| times[step as usize].checked = -1);
        Board { values, times, passes, now: 1, rewind: NodeId::MAX }
    }

    #[inline]
    pub fn close(self) -> Progress {
        Progress { values: self.values, passes: self.passes }
    }

    #[inline(always)]
    pub fn value(&self, node: NodeId) -> &Value {
        &self.values[node as usize]
    }

    #[inline(always)]
    pub fn set(&mut self, step: u32, value: Value) {
        if self.values[step as usize] != value {
            self.values[step as usize] = value;
            self.times[step as usize].changed = self.now;
        }
    }

    pub fn feed(&mut self, from: NodeId, into: NodeId, value: &Value) {
        if self.values[into as usize].join(value) {
            self.times[into as usize].changed = self.now;
            self.rewind = self.rewind.min(if into < from { into } else { NodeId::MAX });
        }
    }

    /// The first node that is due, of those that have these inputs.
    #[inline(always)]
    pub fn first_due(&self, inputs: &[Input]) -> Option<NodeId> {
        let times = &self.times[..];
        let is_fresh = |input: &&Input| times[input.node as usize].changed > times[input.user as usize].checked;
        inputs.iter().find(is_fresh).map(|input| input.user)
    }

    #[inline(always)]
    pub fn tick_off(&mut self, node: NodeId) {
        self.times[node as usize].checked = self.now;
        self.now += 1;
    }

    /// Brings a pass to the place of its nodes, or takes it back.
    pub fn swap(&mut self, pass: Pass) {
        fn swap<T>(steps: &mut [T], Pass { first, length, first_step, .. }: Pass) {
            let (nodes, own) = steps.split_at_mut(first_step as usize);
            nodes[first as usize..][..length as usize].swap_with_slice(&mut own[..length as usize]);
        }
        swap(&mut self.values, pass);
        swap(&mut self.times, pass);
    }

    /// Gives the passes of the loop at `next` their items, and closes those that have none.
    pub fn open_passes(&mut self, next: NodeId, end: NodeId, guard: &Value, mut items: Vec<(u32, Value)>) {
        for index in 0..self.passes.len() {
            let pass = self.passes[index];
            if pass.first == next {
                let item = items.binary_search_by_key(&pass.variant, |item| item.0).ok().map(|at| items.remove(at).1);
                self.open_body(pass.first_step, guard, item);
            }
        }
        for (variant, item) in items {
            let pass = Pass { variant, first: next, length: end - next, first_step: self.times.len() as u32 };
            let steps = (pass.first_step + pass.length) as usize;
            self.values.resize(steps, Value::NONE);
            self.times.resize(steps, Times::default());
            self.passes.push(pass);
            self.open_body(pass.first_step, guard, Some(item));
        }
    }

    /// `step` is that of a `Node::Next`.
    pub fn open_body(&mut self, step: u32, guard: &Value, item: Option<Value>) {
        self.set(step, if item.is_some() { guard.clone() } else { Value::NONE });
        self.set(step + 1, item.unwrap_or_default());
    }
}
