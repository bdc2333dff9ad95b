//! Builds a function's data-flow graph in one pass over its blocks.

use super::liveness::{Registers, live_registers};
use super::{Flow, Input, Node, NodeId};
use crate::ir::{Block, BlockId, Function, Instr, Operand, Reg, Terminator, Test};
use smallvec::SmallVec;
use std::cell::Cell;

thread_local! {
    /// Empty, with room to grow in. A graph is kept for long, so it is copied out at its exact size.
    static DRAFT: Cell<Flow> = Cell::default();
}

struct Builder<'f> {
    blocks: &'f [Block],
    live: &'f [Registers],
    flow: Flow,
    block: BlockId,
    guard: NodeId,
    /// The node that each register holds.
    regs: Vec<NodeId>,
    /// For each block, where its forward edges start in `carried`.
    arrivals: Vec<SmallVec<[u32; 4]>>,
    /// For each forward edge, its guard and then the live registers of its target.
    carried: Vec<NodeId>,
    /// For each block, the last that jumps back to it.
    loop_ends: Vec<Option<BlockId>>,
    /// The registers that loops change, by head, each with its output.
    circling: Vec<(BlockId, Reg, NodeId)>,
    /// The `Next` nodes whose bodies are open, outermost first, each with its exit.
    bodies: Vec<(NodeId, BlockId)>,
}

pub fn build(function: &Function) -> Flow {
    let blocks = &*function.blocks;
    let numbered = || (0..).map(BlockId).zip(blocks);
    let mut loop_ends = vec![None; blocks.len()];
    for (id, block) in numbered() {
        block.exits().filter(|exit| exit.0 <= id).for_each(|exit| loop_ends[exit.0.0 as usize] = Some(id));
    }
    let live = &live_registers(function, loop_ends.iter().any(Option::is_some));
    let mut builder = Builder {
        blocks,
        live,
        flow: DRAFT.take(),
        block: BlockId(0),
        guard: Flow::START,
        regs: vec![Flow::START; function.registers.max(Reg::FIRST_PARAM.0) as usize],
        arrivals: vec![SmallVec::new(); blocks.len()],
        carried: Vec::new(),
        loop_ends,
        circling: Vec::new(),
        bodies: Vec::new(),
    };
    builder.add(Node::Start, &[]);
    for reg in live.iter().take(1).flat_map(Registers::iter) {
        builder.regs[reg.0 as usize] = builder.add(Node::Initial(reg), &[]);
    }
    for (id, block) in numbered() {
        builder.enter(id);
        builder.instructions(block);
        builder.terminator(block);
    }
    let flow = builder.flow.clone();
    builder.flow.nodes.clear();
    builder.flow.inputs.clear();
    DRAFT.set(builder.flow);
    flow
}

impl Builder<'_> {
    /// Its inputs are those that have been pushed since the last node, and then `inputs`.
    fn add(&mut self, node: Node, inputs: &[NodeId]) -> NodeId {
        inputs.iter().for_each(|&input| self.take(input));
        self.flow.nodes.push((node, self.flow.inputs.len() as u32));
        self.flow.end() - 1
    }

    /// Pushes an input of the next node.
    fn take(&mut self, node: NodeId) {
        self.flow.inputs.push(Input { node, user: self.flow.end(), reg: Reg::SCOPE });
    }

    fn take_register(&mut self, reg: Reg) {
        self.flow.inputs.push(Input { node: self.regs[reg.0 as usize], user: self.flow.end(), reg });
    }

    fn enter(&mut self, block: BlockId) {
        self.block = block;
        let here = self.flow.end();
        while let Some((next, _)) = self.bodies.pop_if(|body| body.1 <= block) {
            if let Node::Next { end, .. } = &mut self.flow.nodes[next as usize].0 {
                *end = here;
            }
        }
        let edges = std::mem::take(&mut self.arrivals[block.0 as usize]);
        if !edges.is_empty() {
            self.merge(&edges);
        }
        if let Some(end) = self.loop_ends[block.0 as usize] {
            self.open_loop(end);
        }
    }

    fn merge(&mut self, edges: &[u32]) {
        let (live, flow) = (&self.live[self.block.0 as usize], &mut self.flow);
        let width = 1 + live.iter().count();
        for &edge in edges {
            for node in &mut self.carried[edge as usize..][..width] {
                let output = flow.end();
                if let Node::Feed { into } = &mut flow.nodes[*node as usize].0 {
                    (*into, *node) = (output, output);
                    flow.nodes.push((Node::Output, flow.inputs.len() as u32));
                }
            }
        }
        self.guard = self.common(edges, 0).unwrap_or_else(|| {
            edges.iter().for_each(|&edge| self.take(self.carried[edge as usize]));
            self.add(Node::Meet, &[])
        });
        for (position, reg) in (1..).zip(live.iter()) {
            self.regs[reg.0 as usize] = self.common(edges, position).unwrap_or_else(|| {
                self.take(self.guard);
                for &edge in edges {
                    self.take(self.carried[edge as usize]);
                    self.take(self.carried[edge as usize + position]);
                }
                self.add(Node::Merge, &[])
            });
        }
    }

    /// The node that all the edges carry at a position, if they agree.
    fn common(&self, edges: &[u32], position: usize) -> Option<NodeId> {
        let mut nodes = edges.iter().map(|&edge| self.carried[edge as usize + position]);
        nodes.next().filter(|&first| nodes.all(|other| other == first))
    }

    /// A register that the loop only tests needs no output: narrowing adds nothing to it.
    fn open_loop(&mut self, mut end: BlockId) {
        let (mut written, mut index) = (Registers::default(), self.block.0 as usize);
        while index <= end.0 as usize {
            let block = &self.blocks[index];
            let on_exits = block.exits().filter_map(|exit| exit.1);
            block.instrs.iter().filter_map(Instr::destination).chain(on_exits).for_each(|reg| written.insert(reg));
            // An inner loop can reach past the outer one's last jump.
            end = end.max(self.loop_ends[index].unwrap_or(end));
            index += 1;
        }
        for reg in self.live[self.block.0 as usize].iter().filter(|&reg| written.contains(reg)) {
            let into = self.flow.end() + 1;
            self.add(Node::Feed { into }, &[self.guard, self.regs[reg.0 as usize]]);
            self.regs[reg.0 as usize] = self.add(Node::Output, &[]);
            self.circling.push((self.block, reg, into));
        }
    }

    fn instructions(&mut self, block: &Block) {
        for (index, instr) in (0..).zip(&block.instrs) {
            let node = if let Instr::Move { src: Operand::Reg(src), .. } = instr {
                self.regs[src.0 as usize]
            } else {
                self.take(self.guard);
                instr.each_read(|reg| self.take_register(reg));
                self.add(Node::Instr { block: self.block, index }, &[])
            };
            if let Some(reg) = instr.destination() {
                self.regs[reg.0 as usize] = node;
            }
        }
        if let Some(handler) = block.handler {
            let is_used = self.live[handler.block.0 as usize].contains(handler.exception);
            let caught = is_used.then(|| (handler.exception, self.add(Node::Caught, &[self.guard])));
            self.edge(handler.block, self.guard, caught);
        }
    }

    fn terminator(&mut self, Block { terminator, .. }: &Block) {
        let (block, guard) = (self.block, self.guard);
        match *terminator {
            Terminator::Jump(target) => self.edge(target, guard, None),
            Terminator::Branch { test, then, otherwise } => self.branch(terminator, test, [then, otherwise]),
            Terminator::Next { item, body, exit, .. } => {
                self.edge(exit, guard, None);
                let next = self.add_terminator(Node::Next { block, end: 0 }, terminator);
                let output = self.add(Node::Output, &[]);
                self.bodies.push((next, exit));
                self.edge(body, next, Some((item, output)));
            }
            Terminator::Await { dst, resume, .. } | Terminator::Yield { dst, resume, .. } => {
                let node = self.add_terminator(Node::End(block), terminator);
                self.edge(resume, guard, Some((dst, node)));
            }
            Terminator::Return(_) | Terminator::Throw(_) => _ = self.add_terminator(Node::End(block), terminator),
        }
    }

    fn add_terminator(&mut self, node: Node, terminator: &Terminator) -> NodeId {
        self.take(self.guard);
        terminator.reads().for_each(|reg| self.take_register(reg));
        self.add(node, &[])
    }

    fn branch(&mut self, terminator: &Terminator, test: Test, targets: [BlockId; 2]) {
        let tested = test.operands().0.reg();
        let narrowed = targets.map(|target| tested.filter(|&reg| self.live[target.0 as usize].contains(reg)));
        self.add_terminator(Node::Branch { block: self.block, narrows: narrowed.map(|it| it.is_some()) }, terminator);
        let guards = targets.map(|_| self.add(Node::Output, &[]));
        let written = narrowed.map(|reg| reg.map(|reg| (reg, self.add(Node::Output, &[]))));
        for arm in 0..2 {
            self.edge(targets[arm], guards[arm], written[arm]);
        }
    }

    /// `written` is a register that holds another node on this edge alone.
    fn edge(&mut self, target: BlockId, guard: NodeId, written: Option<(Reg, NodeId)>) {
        let held = |this: &Self, reg| written.filter(|it| it.0 == reg).map_or(this.regs[reg.0 as usize], |it| it.1);
        if target <= self.block {
            let first = self.circling.partition_point(|entry| entry.0 < target);
            for index in first..self.circling.partition_point(|entry| entry.0 <= target) {
                let (_, reg, into) = self.circling[index];
                if held(self, reg) != into {
                    self.add(Node::Feed { into }, &[guard, held(self, reg)]);
                }
            }
            return;
        }
        let left_body = self.bodies.iter().find(|body| body.1 <= target).map_or(NodeId::MAX, |body| body.0);
        self.arrivals[target.0 as usize].push(self.carried.len() as u32);
        let carry = |this: &mut Self, node: NodeId| {
            // Its output is made with the target.
            let node = if node >= left_body { this.add(Node::Feed { into: 0 }, &[guard, node]) } else { node };
            this.carried.push(node);
        };
        carry(self, guard);
        for reg in self.live[target.0 as usize].iter() {
            let node = held(self, reg);
            carry(self, node);
        }
    }
}
