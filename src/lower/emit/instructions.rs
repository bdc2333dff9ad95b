//! One short call for each common instruction. Those that take `dst` free every register above it.

use super::Emitter;
use crate::ir::*;

pub fn string(text: &str) -> Operand {
    Operand::Name(Name::new(text))
}

impl Emitter<'_> {
    pub(super) fn produce(&mut self, dst: Reg, instr: Instr) -> Operand {
        self.code.emit(instr);
        Operand::Reg(self.code.reuse(dst))
    }

    /// Copies a value to a register of its own.
    pub(super) fn hold(&mut self, src: Operand) -> Reg {
        let dst = self.code.register();
        self.code.copy(dst, src);
        dst
    }

    pub(super) fn unary(&mut self, dst: Reg, op: UnaryOp, src: Operand) -> Operand {
        self.produce(dst, Instr::Unary { dst, op, src })
    }

    pub(super) fn binary(&mut self, dst: Reg, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.produce(dst, Instr::Binary { dst, op, left, right })
    }

    pub(super) fn unknown(&mut self, dst: Reg, operands: impl Into<Box<[Operand]>>) -> Operand {
        self.produce(dst, Instr::Unknown { dst, operands: operands.into() })
    }

    pub(super) fn global(&mut self, name: &str) -> Operand {
        let (dst, name) = (self.code.mark(), Name::new(name));
        if self.globals.insert(name) {
            self.module.globals.push(name);
        }
        self.produce(dst, Instr::Global { dst, name })
    }

    pub(super) fn new_object(&mut self, span: Span) -> Reg {
        let (dst, site) = (self.code.register(), self.site(span));
        self.code.emit(Instr::Object { dst, site });
        dst
    }

    pub(super) fn new_array(&mut self, dst: Reg, items: Box<[Argument]>, span: Span) -> Operand {
        let site = self.site(span);
        self.produce(dst, Instr::Array { dst, items, site })
    }

    pub(super) fn get_for(&mut self, dst: Reg, object: Operand, key: Operand, span: Span, purpose: Purpose) -> Operand {
        let site = self.site_for(span, purpose);
        self.produce(dst, Instr::Get { dst, object, key, site })
    }

    /// Reads a property into a new register.
    pub(super) fn get(&mut self, object: Operand, key: Operand, span: Span) -> Operand {
        self.get_for(self.code.mark(), object, key, span, Purpose::Use)
    }

    pub(super) fn set(&mut self, object: Operand, key: Operand, src: Operand, span: Span) {
        let site = self.site(span);
        self.code.emit(Instr::Set { object, key, src, site });
    }

    pub(super) fn define(&mut self, object: Reg, key: Operand, src: Operand, span: Span) {
        self.define_as(Definition::Value, object, key, src, span);
    }

    pub(super) fn define_as(&mut self, definition: Definition, object: Reg, key: Operand, src: Operand, span: Span) {
        let site = self.site(span);
        self.code.emit(Instr::Define { object, key, src, definition, site });
    }

    pub(super) fn iterate(&mut self, dst: Reg, src: Operand, take: Option<u32>, span: Span) -> Operand {
        let site = self.site(span);
        self.produce(dst, Instr::Iterate { dst, src, take, site })
    }

    /// A call that the source does not spell.
    pub(super) fn implied_call(
        &mut self,
        dst: Reg,
        callee: Operand,
        this: Operand,
        args: &[Operand],
        span: Span,
    ) -> Operand {
        let (args, site) = (args.iter().copied().map(Argument::Plain).collect(), self.site(span));
        self.produce(dst, Instr::Call { dst, callee, this, args, site })
    }

    /// A call of one of the prelude's `$` globals.
    pub(super) fn helper_call(&mut self, dst: Reg, helper: &str, args: &[Operand], span: Span) -> Operand {
        let callee = self.global(helper);
        self.implied_call(dst, callee, Operand::Undefined, args, span)
    }

    pub(super) fn implied_method_call(&mut self, object: Operand, name: &str, args: &[Operand], span: Span) -> Operand {
        let dst = self.code.mark();
        let callee = self.get(object, string(name), span);
        self.implied_call(dst, callee, object, args, span)
    }

    pub(super) fn wait_for(&mut self, dst: Reg, src: Operand, span: Span) -> Operand {
        // A script that awaits at its top level runs as an ES module would.
        self.frame.is_async = true;
        let (resume, site) = (self.code.label(), self.site(span));
        self.code.terminate(Terminator::Await { dst, src, resume, site });
        self.code.place(resume);
        Operand::Reg(self.code.reuse(dst))
    }

    pub(super) fn yield_value(&mut self, dst: Reg, mut src: Operand, span: Span) -> Operand {
        if self.frame.is_async {
            src = self.wait_for(dst, src, span);
        }
        let (resume, goes_on, site) = (self.code.label(), self.code.label(), self.site(span));
        self.code.terminate(Terminator::Yield { dst, src, resume, site });
        self.code.place(resume);
        let sent = Operand::Reg(self.code.reuse(dst));
        self.code.leave_if(Test::StrictEqual(sent, Operand::Name(Name::RETURN)), false, goes_on);
        self.return_value(sent);
        self.code.place(goes_on);
        Operand::Reg(self.code.reuse(dst))
    }
}
