//! Runs a call on a heap that only grows. The call keeps the value of each node of its data-flow graph, and when it
//! runs again, only the nodes whose inputs or reads have changed do.

use super::body::Frame;
use super::operators::Truth;
use super::progress::{Board, Pass, Progress};
use super::{Interp, Store};
use crate::domain::{Types, Value};
use crate::ir::{BlockId, Flow, Input, Node, NodeId, Operand, Origin, Reg, Terminator, Test};

/// What a guard holds where the conditions on the way can, or cannot, all hold. It is bottom where nothing comes.
const FEASIBLE: Value = Value::BOOLEAN;
const INFEASIBLE: Value = Value::of(Types::FALSE);

/// Passing over a node that need not run is this much cheaper than a step.
const SKIPS_PER_STEP: u64 = 32;

struct Run<'p, S: Store> {
    frame: Frame<'p, S>,
    flow: &'p Flow,
    board: Board,
    result: Value,
}

impl<'p, S: Store> Run<'p, S> {
    fn start(&mut self, feasible: bool) {
        self.board.set(Flow::START, if feasible { FEASIBLE } else { INFEASIBLE });
        for id in Flow::START + 1..self.flow.end() {
            let Node::Initial(reg) = self.flow.node(id) else { break };
            self.board.set(id, std::mem::take(&mut self.frame.regs[reg.0 as usize]));
        }
    }

    #[inline(always)]
    fn load(&mut self, inputs: &[Input]) {
        for input in inputs {
            self.frame.set(input.reg, self.board.value(input.node).clone());
        }
    }

    fn terminator(&self, block: BlockId) -> &'p Terminator {
        &self.frame.info.ir.blocks[block.0 as usize].terminator
    }
}

impl<'p, S: Store> Interp<'p, S> {
    /// Brings the activation at `index` up to date, and gives what it has come to return. `stale` holds the steps
    /// whose reads have changed, and `Flow::START` if the arguments have.
    pub fn refresh(&mut self, index: u32, feasible: bool, progress: &mut Progress, stale: &[u32]) -> Value {
        let result = self.within(index, feasible, |this| {
            let func = this.activations[index as usize].func;
            let info = this.code.function(func);
            let (flow, restarts) = (info.ir.flow(), progress.is_new() || stale.contains(&Flow::START));
            let earliest = stale.iter().map(|&step| progress.node_of(step)).min().filter(|_| !restarts);
            this.store.begin_step(Flow::START);
            let mut frame = if restarts { this.bind_parameters(index) } else { Frame::new(func, info) };
            this.prepare_result(&mut frame);
            let (result, board) = (frame.generator.clone(), Board::open(std::mem::take(progress), flow, stale));
            let mut run = Run { frame, flow, board, result };
            if restarts {
                run.start(feasible);
            }
            this.sweep(&mut run, Pass::default(), earliest.unwrap_or(Flow::START + 1), flow.end());
            *progress = run.board.close();
            Some(run.result)
        });
        result.unwrap_or_default()
    }

    fn sweep(&mut self, run: &mut Run<'p, S>, pass: Pass, mut id: NodeId, end: NodeId) {
        let (flow, mut visits) = (run.flow, 0);
        while !self.is_exhausted() {
            let mut is_rewinding = run.board.rewind < id && run.board.rewind >= pass.first;
            // The outputs of a loop's head are all fed before it runs again.
            if is_rewinding && (id == end || !matches!(flow.node(id), Node::Feed { .. })) {
                (id, is_rewinding) = (std::mem::replace(&mut run.board.rewind, NodeId::MAX), false);
            }
            if id == end {
                break;
            }
            let has_passes = pass.variant == 0 && !run.board.passes.is_empty();
            let stop = if is_rewinding || has_passes { id + 1 } else { end };
            let due = run.board.first_due(flow.inputs_within(id, stop));
            if let Some(due) = due {
                self.at.variant = pass.variant;
                self.store.begin_step(pass.step(due));
                self.run_node(run, due);
                run.board.tick_off(due);
            }
            let last = due.unwrap_or(stop - 1);
            if let (0, Node::Next { end, .. }) = (pass.variant, flow.node(last)) {
                self.sweep_passes(run, last, end);
            }
            (id, visits) = (last + 1, visits + u64::from(last + 1 - id));
        }
        self.steps += visits / SKIPS_PER_STEP;
    }

    /// The passes of a loop all run before its head does again.
    #[inline(never)]
    fn sweep_passes(&mut self, run: &mut Run<'p, S>, next: NodeId, end: NodeId) {
        let mut rewind = NodeId::MAX;
        for index in 0..run.board.passes.len() {
            let pass = run.board.passes[index];
            if pass.first == next {
                run.board.swap(pass);
                self.sweep(run, pass, next + 1, end);
                run.board.swap(pass);
                rewind = rewind.min(std::mem::replace(&mut run.board.rewind, NodeId::MAX));
            }
        }
        run.board.rewind = rewind;
    }

    fn run_node(&mut self, run: &mut Run<'p, S>, id: NodeId) {
        let all_inputs = run.flow.inputs(id);
        let (info, inputs) = (run.frame.info, &all_inputs[1..]);
        let guard = run.board.value(all_inputs[0].node).types();
        (self.at.feasible, self.at.site) = (guard.contains(Types::TRUE), info.site(info.ir.site));
        match run.flow.node(id) {
            Node::Meet => {
                run.board.set(id, Value::of(all_inputs.iter().map(|it| run.board.value(it.node).types()).collect()))
            }
            Node::Branch { .. } if guard.is_empty() => (1..=2).for_each(|arm| run.board.set(id + arm, Value::NONE)),
            Node::Next { block, end } if guard.is_empty() => self.enter_loop(run, id, block, end, guard),
            _ if guard.is_empty() => {}
            Node::Start | Node::Initial(_) | Node::Output => {}
            Node::Caught => run.board.set(id, Value::UNKNOWN),
            Node::Merge => {
                let reached = inputs.chunks_exact(2).filter(|way| !run.board.value(way[0].node).is_none());
                run.board.set(id, reached.map(|way| run.board.value(way[1].node).clone()).collect());
            }
            Node::Feed { into } => run.board.feed(id, into, &run.board.value(inputs[0].node).clone()),
            Node::Instr { block, index } => {
                self.steps += 1;
                run.load(inputs);
                let instr = &info.ir.blocks[block.0 as usize].instrs[index as usize];
                if let Some(Some((_, value))) = self.compute(&run.frame, instr) {
                    run.board.set(id, value);
                }
            }
            Node::End(block) => {
                self.steps += 1;
                run.load(inputs);
                let terminator = run.terminator(block);
                let value = self.end_block(&run.frame, terminator);
                match terminator {
                    Terminator::Return(_) => run.result.absorb(value),
                    _ => run.board.set(id, value),
                }
            }
            Node::Branch { block, narrows } => {
                self.steps += 1;
                run.load(inputs);
                if let Terminator::Branch { test, .. } = *run.terminator(block) {
                    self.follow_arms(run, id, test, narrows);
                }
            }
            Node::Next { block, end } => {
                self.steps += 1;
                run.load(inputs);
                self.enter_loop(run, id, block, end, guard);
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

    fn follow_arms(&mut self, run: &mut Run<'p, S>, id: NodeId, test: Test, narrows: [bool; 2]) {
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
            run.board.set(id + 1 + arm, guard);
            if narrows[arm as usize] {
                let narrowed = match possible {
                    true if truth == Truth::EITHER => self.narrow(test, &value, &other, arm == 0),
                    true => value.clone(),
                    false => Value::NONE,
                };
                run.board.set(output, narrowed);
                output += 1;
            }
        }
    }

    #[inline(never)]
    fn enter_loop(&mut self, run: &mut Run<'p, S>, id: NodeId, block: BlockId, end: NodeId, guard: Types) {
        let Terminator::Next { source, body, exit, site, .. } = *run.terminator(block) else { return };
        self.locate(&run.frame, site);
        let items = (!guard.is_empty()).then(|| self.loop_items(&run.frame, source, exit.0 - body.0)).flatten();
        let ((named, others), guard) = (items.unwrap_or_default(), &Value::of(guard));
        // The body of a loop over nothing is read too.
        run.board.open_body(id, guard, (!others.is_none() || named.is_empty()).then_some(others));
        if self.at.variant == 0 {
            run.board.open_passes(id, end, guard, named);
        }
    }
}
