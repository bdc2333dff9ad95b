//! Runs a call on a heap that only grows. The call keeps the value of each node of its data-flow graph, and when it
//! runs again, only the nodes whose inputs or reads have changed do.

use super::body::Frame;
use super::operators::Truth;
use super::{Interp, Store};
use crate::domain::{Lattice, Types, Value};
use crate::ir::{BlockId, Flow, Node, NodeId, Operand, Origin, Reg, Terminator, Test};

/// What a guard holds where the conditions on the way can, or cannot, all hold. It is bottom where nothing comes.
const FEASIBLE: Value = Value::BOOLEAN;
const INFEASIBLE: Value = Value::of(Types::FALSE);

/// Passing over a node that need not run is this much cheaper than a step.
const SKIPS_PER_STEP: u64 = 32;

/// What a call keeps from one run to the next.
#[derive(Default)]
pub struct Progress {
    /// One for each node, and then those of each pass. An index into them is a step.
    values: Vec<Value>,
    passes: Vec<Pass>,
}

impl Progress {
    /// The node from which a sweep comes to a step.
    fn node_of(&self, step: u32) -> NodeId {
        self.passes.iter().rfind(|pass| pass.first_step <= step).map_or(step, |pass| pass.first)
    }
}

/// A loop over constant strings has a copy of its body's values for each, which keeps a key with its value, and an
/// event's name with its relay. The default stands for the call itself.
#[derive(Clone, Copy, Default)]
struct Pass {
    variant: u32,
    first: NodeId,
    length: u32,
    first_step: u32,
}

impl Pass {
    #[inline]
    fn step(self, node: NodeId) -> usize {
        let offset = node.wrapping_sub(self.first);
        (if offset < self.length { self.first_step + offset } else { node }) as usize
    }
}

/// A step is due if an input's `changed` has reached its `checked`.
#[derive(Clone, Copy)]
struct Times {
    changed: u32,
    checked: u32,
}

const SETTLED: Times = Times { changed: 0, checked: 1 };

struct Run<'r, 'p, S: Store> {
    frame: Frame<'p, S>,
    flow: &'p Flow,
    progress: &'r mut Progress,
    times: Vec<Times>,
    now: u32,
    /// The earliest output that a loop has fed something new.
    rewind: NodeId,
    result: Value,
}

impl<S: Store> Run<'_, '_, S> {
    #[inline]
    fn value(&self, pass: Pass, node: NodeId) -> &Value {
        &self.progress.values[pass.step(node)]
    }

    #[inline(always)]
    fn set(&mut self, pass: Pass, node: NodeId, value: Value) {
        let step = pass.step(node);
        if self.progress.values[step] != value {
            self.progress.values[step] = value;
            self.times[step].changed = self.now;
        }
    }

    #[inline(always)]
    fn load(&mut self, pass: Pass, reg: Reg, node: NodeId) {
        self.frame.set(reg, self.value(pass, node).clone());
    }

    fn load_terminator(&mut self, pass: Pass, block: BlockId, inputs: &[NodeId]) -> Terminator {
        let terminator = &self.frame.info.ir.blocks[block.0 as usize].terminator;
        terminator.reads().zip(inputs).for_each(|(reg, &node)| self.load(pass, reg, node));
        terminator.clone()
    }

    fn feed(&mut self, pass: Pass, from: NodeId, into: NodeId, value: &Value) {
        let step = pass.step(into);
        if self.progress.values[step].join(value) {
            self.times[step].changed = self.now;
            self.rewind = self.rewind.min(if into < from { into } else { NodeId::MAX });
        }
    }

    /// Gives the passes of the loop at `next` their items, and closes those that have none.
    fn open_passes(&mut self, next: NodeId, end: NodeId, guard: &Value, mut items: Vec<(u32, Value)>) {
        for index in 0..self.progress.passes.len() {
            let pass = self.progress.passes[index];
            if pass.first == next {
                let item = items.binary_search_by_key(&pass.variant, |item| item.0).ok().map(|at| items.remove(at).1);
                self.open_body(pass, next, guard, item);
            }
        }
        for (variant, item) in items {
            let pass = Pass { variant, first: next, length: end - next, first_step: self.times.len() as u32 };
            let steps = (pass.first_step + pass.length) as usize;
            self.progress.values.resize(steps, Value::NONE);
            self.times.resize(steps, SETTLED);
            self.progress.passes.push(pass);
            self.open_body(pass, next, guard, Some(item));
        }
    }

    fn open_body(&mut self, pass: Pass, next: NodeId, guard: &Value, item: Option<Value>) {
        self.set(pass, next, if item.is_some() { guard.clone() } else { Value::NONE });
        self.set(pass, next + 1, item.unwrap_or_default());
    }
}

impl<'p, S: Store> Interp<'p, S> {
    /// Brings the activation at `index` up to date, and gives what it has come to return. `stale` holds the steps
    /// whose reads have changed, and `Flow::START` if the arguments have.
    pub fn refresh(&mut self, index: u32, feasible: bool, progress: &mut Progress, stale: &[u32]) -> Value {
        let result = self.within(index, feasible, |this| {
            let func = this.activations[index as usize].func;
            let info = this.code.function(func);
            let (flow, restarts) = (info.ir.flow(), progress.values.is_empty() || stale.contains(&Flow::START));
            if progress.values.is_empty() {
                progress.values = (0..flow.end()).map(|_| Value::NONE).collect();
            }
            let mut times = vec![SETTLED; progress.values.len()];
            stale.iter().for_each(|&step| times[step as usize].checked = 0);
            this.store.begin_step(Flow::START);
            let mut frame = if restarts { this.bind_parameters(index) } else { Frame::new(func, info) };
            this.prepare_result(&mut frame);
            let result = frame.generator.clone();
            let mut run = Run { frame, flow, progress, times, now: 1, rewind: NodeId::MAX, result };
            if restarts {
                start(&mut run, feasible);
            }
            let earliest = stale.iter().map(|&step| run.progress.node_of(step)).min().filter(|_| !restarts);
            this.sweep(&mut run, Pass::default(), earliest.unwrap_or(Flow::START + 1), flow.end());
            Some(run.result)
        });
        result.unwrap_or_default()
    }

    fn sweep(&mut self, run: &mut Run<'_, 'p, S>, pass: Pass, mut id: NodeId, end: NodeId) {
        let (flow, mut visits) = (run.flow, 0);
        loop {
            // The outputs of a loop's head are all fed before it runs again.
            if (pass.first..id).contains(&run.rewind) && (id == end || !matches!(flow.node(id), Node::Feed { .. })) {
                id = std::mem::replace(&mut run.rewind, NodeId::MAX);
            }
            if id == end || self.is_exhausted() {
                break;
            }
            let (inputs, step) = (flow.inputs(id), pass.step(id));
            let checked = run.times[step].checked;
            if inputs.iter().any(|&input| run.times[pass.step(input)].changed >= checked) {
                self.at.variant = pass.variant;
                self.store.begin_step(step as u32);
                self.run_node(run, pass, id, inputs);
                run.now += 1;
                run.times[step].checked = run.now;
            }
            if let (Node::Next { end, .. }, 0) = (flow.node(id), pass.variant) {
                self.sweep_passes(run, id, end);
            }
            (id, visits) = (id + 1, visits + 1);
        }
        self.steps += visits / SKIPS_PER_STEP;
    }

    /// The passes of a loop all run before its head does again.
    fn sweep_passes(&mut self, run: &mut Run<'_, 'p, S>, next: NodeId, end: NodeId) {
        let mut rewind = NodeId::MAX;
        for index in 0..run.progress.passes.len() {
            let pass = run.progress.passes[index];
            if pass.first == next {
                self.sweep(run, pass, next + 1, end);
                rewind = rewind.min(std::mem::replace(&mut run.rewind, NodeId::MAX));
            }
        }
        run.rewind = rewind;
    }

    fn run_node(&mut self, run: &mut Run<'_, 'p, S>, pass: Pass, id: NodeId, all_inputs: &[NodeId]) {
        let (info, inputs) = (run.frame.info, &all_inputs[1..]);
        let guard = Value::of(run.value(pass, all_inputs[0]).types());
        (self.at.feasible, self.at.site) = (guard.has(Types::TRUE), info.site(info.ir.site));
        match run.flow.node(id) {
            Node::Meet => {
                run.set(pass, id, Value::of(all_inputs.iter().map(|&it| run.value(pass, it).types()).collect()))
            }
            Node::Branch { .. } if guard.is_none() => (1..=2).for_each(|arm| run.set(pass, id + arm, Value::NONE)),
            Node::Next { end, .. } if guard.is_none() => self.enter_loop(run, pass, id, end, &guard),
            _ if guard.is_none() => {}
            Node::Start | Node::Initial(_) | Node::Output => {}
            Node::Caught => run.set(pass, id, Value::UNKNOWN),
            Node::Merge => {
                let reached = inputs.chunks_exact(2).filter(|way| !run.value(pass, way[0]).is_none());
                run.set(pass, id, reached.map(|way| run.value(pass, way[1]).clone()).collect());
            }
            Node::Feed { into } => run.feed(pass, id, into, &run.value(pass, inputs[0]).clone()),
            Node::Instr { block, index } => {
                self.steps += 1;
                let (instr, mut position) = (&info.ir.blocks[block.0 as usize].instrs[index as usize], 0);
                instr.each_read(|reg| {
                    run.load(pass, reg, inputs[position]);
                    position += 1;
                });
                if let Some(reg) = self.execute(&mut run.frame, instr).and(instr.destination()) {
                    let value = std::mem::take(&mut run.frame.regs[reg.0 as usize]);
                    run.set(pass, id, value);
                }
            }
            Node::End(block) => {
                self.steps += 1;
                let terminator = run.load_terminator(pass, block, inputs);
                let value = self.end_block(&run.frame, &terminator);
                match terminator {
                    Terminator::Return(_) => run.result.absorb(value),
                    _ => run.set(pass, id, value),
                }
            }
            Node::Branch { block, narrows } => {
                self.steps += 1;
                if let Terminator::Branch { test, .. } = run.load_terminator(pass, block, inputs) {
                    self.follow_arms(run, pass, id, test, narrows);
                }
            }
            Node::Next { block, end } => {
                self.steps += 1;
                run.load_terminator(pass, block, inputs);
                self.enter_loop(run, pass, id, end, &guard);
            }
        }
    }

    /// Gives what is returned, or what the block is resumed with.
    fn end_block(&mut self, frame: &Frame<'p, S>, terminator: &Terminator) -> Value {
        match *terminator {
            Terminator::Await { src, site, .. } => {
                self.locate(frame, site);
                self.eventual_value(&frame.value(src))
            }
            Terminator::Yield { src, site, .. } => {
                self.locate(frame, site);
                self.exchange(frame, frame.value(src))
            }
            Terminator::Return(src) => self.finish(frame, Ok(frame.value(src))).unwrap_or_default(),
            Terminator::Throw(src) => self.throw(frame.value(src)).unwrap_or_default(),
            Terminator::Jump(_) | Terminator::Branch { .. } | Terminator::Next { .. } => Value::NONE,
        }
    }

    fn follow_arms(&mut self, run: &mut Run<'_, 'p, S>, pass: Pass, id: NodeId, test: Test, narrows: [bool; 2]) {
        let (value, other) = run.frame.tested(test);
        let truth = self.decide(test, &value, &other);
        // The values are too coarse to call the program's own code unreachable. They are trusted for the test that
        // makes a constructor callable without `new`, which would otherwise give every caller a second object.
        let follows_both = run.frame.info.origin != Origin::Model
            && !matches!(test, Test::InstanceOf(Operand::Reg(Reg::THIS), _) if truth.can_pass);
        let mut output = id + 3;
        for (arm, possible) in [(0, truth.can_pass), (1, truth.can_fail)] {
            let guard = match (possible, follows_both) {
                (true, _) if self.at.feasible => FEASIBLE,
                (false, false) => Value::NONE,
                _ => INFEASIBLE,
            };
            run.set(pass, id + 1 + arm, guard);
            if narrows[arm as usize] {
                let narrowed = match possible {
                    true if truth == Truth::EITHER => self.narrow(test, &value, &other, arm == 0),
                    true => value.clone(),
                    false => Value::NONE,
                };
                run.set(pass, output, narrowed);
                output += 1;
            }
        }
    }

    fn enter_loop(&mut self, run: &mut Run<'_, 'p, S>, pass: Pass, id: NodeId, end: NodeId, guard: &Value) {
        let Node::Next { block, .. } = run.flow.node(id) else { return };
        let terminator = &run.frame.info.ir.blocks[block.0 as usize].terminator;
        let Terminator::Next { source, body, exit, site, .. } = *terminator else { return };
        self.locate(&run.frame, site);
        let items = (!guard.is_none()).then(|| self.loop_items(&run.frame, source, exit.0 - body.0)).flatten();
        let (named, others) = items.unwrap_or_default();
        // The body of a loop over nothing is read too.
        run.open_body(pass, id, guard, (!others.is_none() || named.is_empty()).then_some(others));
        if pass.variant == 0 {
            run.open_passes(id, end, guard, named);
        }
    }
}

fn start<S: Store>(run: &mut Run<S>, feasible: bool) {
    run.set(Pass::default(), Flow::START, if feasible { FEASIBLE } else { INFEASIBLE });
    for id in Flow::START + 1..run.flow.end() {
        let Node::Initial(reg) = run.flow.node(id) else { break };
        let value = std::mem::take(&mut run.frame.regs[reg.0 as usize]);
        run.set(Pass::default(), id, value);
    }
}
