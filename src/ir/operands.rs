//! The registers that each instruction reads and writes, and the blocks that each block leads to.

use super::{Argument, Block, BlockId, Instr, Operand, Reg, Terminator, Test, Variable};

/// Serves a shared and a mutable reference alike.
macro_rules! destination {
    ($instr:expr) => {{
        use Instr::*;
        match $instr {
            Move { dst, .. }
            | Unary { dst, .. }
            | Binary { dst, .. }
            | Object { dst, .. }
            | Array { dst, .. }
            | RegExp { dst, .. }
            | Closure { dst, .. }
            | Scope { dst, .. }
            | Load { dst, .. }
            | Global { dst, .. }
            | Get { dst, .. }
            | Keys { dst, .. }
            | Iterate { dst, .. }
            | Call { dst, .. }
            | New { dst, .. }
            | Import { dst, .. }
            | Imported { dst, .. }
            | Unknown { dst, .. } => Some(dst),
            Store { .. } | Set { .. } | Define { .. } | Delete { .. } | Assign { .. } => None,
        }
    }};
}

impl Operand {
    pub fn reg(self) -> Option<Reg> {
        if let Operand::Reg(reg) = self { Some(reg) } else { None }
    }
}

impl Argument {
    pub fn operand(&self) -> Operand {
        let (Argument::Plain(operand) | Argument::Spread(operand)) = *self;
        operand
    }
}

impl Variable {
    fn scope(self) -> Operand {
        match self {
            Variable::Module(_) => Operand::Undefined,
            Variable::Scoped { scope, .. } => Operand::Reg(scope),
        }
    }
}

impl Instr {
    pub fn destination(&self) -> Option<Reg> {
        destination!(self).copied()
    }

    pub fn destination_mut(&mut self) -> Option<&mut Reg> {
        destination!(self)
    }

    #[inline]
    pub fn each_read(&self, mut visit: impl FnMut(Reg)) {
        let mut read = |operand: Operand| operand.reg().into_iter().for_each(&mut visit);
        match *self {
            Instr::Object { .. }
            | Instr::RegExp { .. }
            | Instr::Global { .. }
            | Instr::Import { .. }
            | Instr::Imported { .. } => {}
            Instr::Move { src, .. }
            | Instr::Unary { src, .. }
            | Instr::Iterate { src, .. }
            | Instr::Keys { object: src, .. } => read(src),
            Instr::Closure { scope, .. } | Instr::Scope { parent: scope, .. } => read(Operand::Reg(scope)),
            Instr::Load { variable, .. } => read(variable.scope()),
            Instr::Store { variable, src, .. } => [variable.scope(), src].into_iter().for_each(read),
            Instr::Binary { left: object, right: key, .. }
            | Instr::Get { object, key, .. }
            | Instr::Delete { object, key } => [object, key].into_iter().for_each(read),
            Instr::Set { object, key, src, .. } => [object, key, src].into_iter().for_each(read),
            Instr::Define { object, key, src, .. } => [Operand::Reg(object), key, src].into_iter().for_each(read),
            Instr::Assign { object, src, .. } => [Operand::Reg(object), src].into_iter().for_each(read),
            Instr::Array { ref items, .. } => items.iter().map(Argument::operand).for_each(read),
            Instr::Unknown { ref operands, .. } => operands.iter().copied().for_each(read),
            Instr::New { callee, ref args, .. } => {
                read(callee);
                args.iter().map(Argument::operand).for_each(read);
            }
            Instr::Call { callee, this, ref args, .. } => {
                read(callee);
                read(this);
                // It may be `super(…)`, which hands `new.target` on.
                if this == Operand::Reg(Reg::THIS) {
                    read(Operand::Reg(Reg::NEW_TARGET));
                }
                args.iter().map(Argument::operand).for_each(read);
            }
        }
    }
}

impl Test {
    /// What is tested, and what it is compared with.
    pub fn operands(self) -> (Operand, Option<Operand>) {
        match self {
            Test::Truthy(subject) | Test::Nullish(subject) | Test::TypeOf(subject, _) => (subject, None),
            Test::StrictEqual(subject, other) | Test::InstanceOf(subject, other) => (subject, Some(other)),
        }
    }
}

impl Terminator {
    /// Leaves out the index of a `Next`, which nothing else can see.
    pub fn reads(&self) -> impl Iterator<Item = Reg> {
        let (first, second) = match *self {
            Terminator::Jump(_) => (Operand::Undefined, None),
            Terminator::Branch { test, .. } => test.operands(),
            Terminator::Next { source, .. } => (Operand::Reg(source), None),
            Terminator::Await { src, .. }
            | Terminator::Yield { src, .. }
            | Terminator::Return(src)
            | Terminator::Throw(src) => (src, None),
        };
        first.reg().into_iter().chain(second.and_then(Operand::reg))
    }

    /// Each with the register that is written on the way there.
    pub fn exits(&self) -> impl Iterator<Item = (BlockId, Option<Reg>)> {
        let exits = match *self {
            Terminator::Jump(target) => [Some((target, None)), None],
            Terminator::Branch { then, otherwise, .. } => [Some((then, None)), Some((otherwise, None))],
            Terminator::Next { item, body, exit, .. } => [Some((body, Some(item))), Some((exit, None))],
            Terminator::Await { dst, resume, .. } | Terminator::Yield { dst, resume, .. } => {
                [Some((resume, Some(dst))), None]
            }
            Terminator::Return(_) | Terminator::Throw(_) => [None, None],
        };
        exits.into_iter().flatten()
    }
}

impl Block {
    /// Those of its terminator, and its handler.
    pub fn exits(&self) -> impl Iterator<Item = (BlockId, Option<Reg>)> {
        self.terminator.exits().chain(self.handler.map(|handler| (handler.block, Some(handler.exception))))
    }
}
