//! Assembles one function's blocks and hands out its registers.

use crate::ir::{Block, BlockId, Handler, Instr, Operand, Reg, Terminator, Test};

/// A place to jump to. Until `finish`, the `BlockId`s in terminators and handlers are labels, not positions.
pub type Label = BlockId;

#[derive(Default)]
struct LabelState {
    block: u32,
    is_used: bool,
}

pub struct Builder {
    blocks: Vec<Block>,
    instrs: Vec<Instr>,
    /// False after a terminator, until a label that something jumps to is placed.
    is_reachable: bool,
    labels: Vec<LabelState>,
    handler: Option<Handler>,
    /// Registers are a stack: all from this one up are free.
    free: u32,
    registers: u32,
}

impl Builder {
    pub fn new(parameters: u32) -> Builder {
        let free = Reg::FIRST_PARAM.0 + parameters;
        let (blocks, instrs, labels) = Default::default();
        Builder { blocks, instrs, is_reachable: true, labels, handler: None, free, registers: free }
    }

    /// The first free register.
    pub fn mark(&self) -> Reg {
        Reg(self.free)
    }

    pub fn release(&mut self, mark: Reg) {
        self.free = mark.0;
    }

    pub fn register(&mut self) -> Reg {
        self.reuse(self.mark())
    }

    /// Frees every register above `mark`, and takes `mark` itself.
    pub fn reuse(&mut self, mark: Reg) -> Reg {
        self.free = mark.0 + 1;
        self.registers = self.registers.max(self.free);
        mark
    }

    pub fn is_reachable(&self) -> bool {
        self.is_reachable
    }

    pub fn emit(&mut self, instr: Instr) {
        if self.is_reachable {
            self.instrs.push(instr);
        }
    }

    pub fn copy(&mut self, dst: Reg, src: Operand) {
        if src != Operand::Reg(dst) {
            self.emit(Instr::Move { dst, src });
        }
    }

    /// Like `copy`, where the registers from `dead` up are not read again.
    pub fn transfer(&mut self, dst: Reg, src: Operand, dead: Reg) {
        match self.instrs.last_mut().and_then(Instr::destination_mut) {
            Some(last) if src == Operand::Reg(*last) && last.0 >= dead.0 => *last = dst,
            _ => self.copy(dst, src),
        }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(LabelState::default());
        BlockId(self.labels.len() as u32 - 1)
    }

    /// Continues at `label`. Every jump to it must have been emitted.
    pub fn place(&mut self, label: Label) {
        if !self.labels[label.0 as usize].is_used {
            return;
        }
        if !self.instrs.is_empty() {
            self.jump(label);
        }
        self.labels[label.0 as usize].block = self.blocks.len() as u32;
        self.is_reachable = true;
    }

    /// Starts a block that later code may jump back to.
    pub fn loop_head(&mut self) -> Label {
        let head = self.label();
        self.jump(head);
        self.place(head);
        head
    }

    pub fn terminate(&mut self, mut terminator: Terminator) {
        if !std::mem::take(&mut self.is_reachable) {
            return;
        }
        let mut mark_used = |label: &mut Label| self.labels[label.0 as usize].is_used = true;
        each_target(&mut terminator, &mut mark_used);
        let is_inert = self.instrs.is_empty() && matches!(terminator, Terminator::Jump(_));
        let mut handler = self.handler.filter(|_| !is_inert);
        handler.iter_mut().for_each(|handler| mark_used(&mut handler.block));
        self.blocks.push(Block { instrs: self.instrs.drain(..).collect(), terminator, handler });
    }

    pub fn jump(&mut self, label: Label) {
        self.terminate(Terminator::Jump(label));
    }

    pub fn branch(&mut self, test: Test, then: Label, otherwise: Label) {
        match test {
            Test::Truthy(Operand::Bool(true) | Operand::Int(1..)) => self.jump(then),
            Test::Truthy(Operand::Bool(false) | Operand::Int(0)) => self.jump(otherwise),
            _ => self.terminate(Terminator::Branch { test, then, otherwise }),
        }
    }

    /// Goes to `label` if the test gives `outcome`, and otherwise on.
    pub fn leave_if(&mut self, test: Test, outcome: bool, label: Label) {
        let next = self.label();
        let (then, otherwise) = if outcome { (label, next) } else { (next, label) };
        self.branch(test, then, otherwise);
        self.place(next);
    }

    pub fn handler(&self) -> Option<Handler> {
        self.handler
    }

    pub fn set_handler(&mut self, handler: Option<Handler>) {
        if handler != self.handler && !self.instrs.is_empty() {
            let next = self.label();
            self.jump(next);
            self.place(next);
        }
        self.handler = handler;
    }

    /// The number of registers, and the blocks without those that only jump on.
    pub fn finish(mut self) -> (u32, Box<[Block]>) {
        self.terminate(Terminator::Return(Operand::Undefined));
        let mut blocks = self.blocks;
        if !self.labels.is_empty() {
            for block in &mut blocks {
                each_edge(block, |label| label.0 = self.labels[label.0 as usize].block);
            }
            skip_empty_blocks(&mut blocks);
            drop_unreached(&mut blocks);
        }
        (self.registers, blocks.into())
    }
}

fn skip_empty_blocks(blocks: &mut [Block]) {
    let mut leads_to: Vec<_> = (0..blocks.len() as u32).map(BlockId).collect();
    for (at, block) in blocks.iter_mut().enumerate().rev() {
        // The edges of a `Next` also delimit its body.
        if !matches!(block.terminator, Terminator::Next { .. }) {
            each_target(&mut block.terminator, |target| *target = leads_to[target.0 as usize]);
        }
        if let (Terminator::Jump(target), true) = (&block.terminator, block.instrs.is_empty())
            && target.0 as usize > at
        {
            leads_to[at] = *target;
        }
    }
}

fn drop_unreached(blocks: &mut Vec<Block>) {
    let mut is_reached = vec![false; blocks.len()];
    let mut pending = vec![0];
    while let Some(at) = pending.pop() {
        if !std::mem::replace(&mut is_reached[at], true) {
            each_edge(&mut blocks[at], |target| pending.push(target.0 as usize));
        }
    }
    let positions: Vec<u32> =
        is_reached.iter().scan(0, |kept, &keep| Some(std::mem::replace(kept, *kept + u32::from(keep)))).collect();
    let mut is_reached = is_reached.into_iter();
    blocks.retain(|_| is_reached.next() == Some(true));
    for block in blocks {
        each_edge(block, |target| target.0 = positions[target.0 as usize]);
    }
}

fn each_edge(block: &mut Block, mut visit: impl FnMut(&mut BlockId)) {
    each_target(&mut block.terminator, &mut visit);
    block.handler.iter_mut().for_each(|handler| visit(&mut handler.block));
}

pub fn each_target(terminator: &mut Terminator, mut visit: impl FnMut(&mut BlockId)) {
    match terminator {
        Terminator::Jump(next) | Terminator::Await { resume: next, .. } | Terminator::Yield { resume: next, .. } => {
            visit(next);
        }
        Terminator::Branch { then: first, otherwise: second, .. }
        | Terminator::Next { body: first, exit: second, .. } => {
            visit(first);
            visit(second);
        }
        Terminator::Return(_) | Terminator::Throw(_) => {}
    }
}
