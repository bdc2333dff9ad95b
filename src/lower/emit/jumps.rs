//! Jumps and exceptions, and the cleanups that they pass on their way out.

use super::Emitter;
use super::assignments::Supply;
use super::instructions::string;
use crate::ir::*;
use crate::lower::builder::Label;
use crate::lower::tree::span_of;
use swc_ecma_ast as ast;

/// Code that runs however a region is left. Each way out gets a copy.
#[derive(Clone, Copy)]
pub enum Cleanup<'a> {
    Finally(&'a ast::BlockStmt),
    Dispose { resource: Reg, is_async: bool, span: Span },
    CloseIterator { iterator: Reg, span: Span },
}

#[derive(Clone, Copy)]
pub struct Region<'a> {
    cleanup: Cleanup<'a>,
    handler: Handler,
    outer_handler: Option<Handler>,
    records: usize,
}

/// A construct around the code being written that matters to a jump.
#[derive(Clone, Copy)]
pub enum Control<'a> {
    Label(&'a str, Label),
    Break(Label),
    Continue(Label),
    Region(Region<'a>),
    /// A loop over the iterator in this register, which a jump out of it closes. An exception does not.
    Iteration(Reg),
}

impl<'a> Emitter<'a> {
    pub(super) fn under(&mut self, control: Control<'a>, body: impl FnOnce(&mut Self)) {
        self.frame.controls.push(control);
        body(self);
        self.frame.controls.pop();
    }

    fn labelled(&self, label: &ast::Ident) -> Option<usize> {
        self.frame
            .controls
            .iter()
            .rposition(|control| matches!(control, Control::Label(name, _) if label.sym == **name))
    }

    pub(super) fn break_to(&mut self, label: Option<&ast::Ident>) {
        let nearest = || self.frame.controls.iter().rposition(|control| matches!(control, Control::Break(_)));
        self.jump_to(label.map_or_else(nearest, |label| self.labelled(label)));
    }

    pub(super) fn continue_to(&mut self, label: Option<&ast::Ident>) {
        let (controls, is_loop) = (&self.frame.controls, |control: &Control| matches!(control, Control::Continue(_)));
        self.jump_to(match label {
            Some(label) => self.labelled(label).and_then(|at| Some(at + controls[at..].iter().position(is_loop)?)),
            None => controls.iter().rposition(is_loop),
        });
    }

    /// A jump with no target is an error that swc lets through; it does nothing.
    fn jump_to(&mut self, control: Option<usize>) {
        if let Some(at) = control
            && let Control::Label(_, target) | Control::Break(target) | Control::Continue(target) =
                self.frame.controls[at]
        {
            self.leave(at, Terminator::Jump(target));
        }
    }

    pub(super) fn return_value(&mut self, mut value: Operand) {
        let has_cleanup = self.frame.controls.iter().any(|control| matches!(control, Control::Region(_)));
        if has_cleanup && matches!(value, Operand::Reg(_)) {
            value = Operand::Reg(self.hold(value));
        }
        self.leave(0, Terminator::Return(value));
    }

    /// Runs the cleanups of the controls from `outermost` inwards, innermost first, and then the terminator.
    fn leave(&mut self, outermost: usize, terminator: Terminator) {
        let handler = self.code.handler();
        for at in (outermost..self.frame.controls.len()).rev() {
            if let Control::Iteration(iterator) = self.frame.controls[at] {
                let mark = self.code.mark();
                self.unary(mark, UnaryOp::CloseIterator, Operand::Reg(iterator));
                self.code.release(mark);
            } else if let Control::Region(region) = self.frame.controls[at] {
                let inner_controls = self.frame.controls.split_off(at);
                let inner_records = self.records.split_off(region.records);
                self.run_cleanup(region);
                self.frame.controls.extend(inner_controls);
                self.records.extend(inner_records);
            }
        }
        self.code.terminate(terminator);
        self.code.set_handler(handler);
    }

    pub(super) fn begin_cleanup(&mut self, cleanup: Cleanup<'a>) {
        let handler = Handler { block: self.code.label(), exception: self.code.register(), catches: false };
        let region = Region { cleanup, handler, outer_handler: self.code.handler(), records: self.records.len() };
        self.frame.controls.push(Control::Region(region));
        self.code.set_handler(Some(handler));
    }

    /// Ends the regions that were begun since there were `controls` controls.
    pub(super) fn finish_cleanups(&mut self, controls: usize) {
        while self.frame.controls.len() > controls {
            self.finish_cleanup(Self::run_cleanup);
        }
    }

    /// Ends the innermost region. `at_end` writes what happens when control falls off its end.
    pub(super) fn finish_cleanup(&mut self, at_end: impl FnOnce(&mut Self, Region<'a>)) {
        let Some(Control::Region(region)) = self.frame.controls.pop() else { return };
        let done = self.code.label();
        self.code.set_handler(region.outer_handler);
        at_end(self, region);
        self.code.jump(done);
        self.code.place(region.handler.block);
        self.run_cleanup(region);
        self.code.terminate(Terminator::Throw(Operand::Reg(region.handler.exception)));
        self.code.place(done);
    }

    fn run_cleanup(&mut self, region: Region<'a>) {
        self.code.set_handler(region.outer_handler);
        if !self.code.is_reachable() || self.steps_left == 0 {
            return;
        }
        let mark = self.code.mark();
        let outer_copy = self.frame.copy.replace(Default::default());
        match region.cleanup {
            Cleanup::Finally(block) => self.block(block),
            Cleanup::Dispose { resource, is_async, span } => self.dispose(Operand::Reg(resource), is_async, span),
            Cleanup::CloseIterator { iterator, span } => {
                let (iterator, done) = (Operand::Reg(iterator), self.code.label());
                let close = self.get_for(mark, iterator, string("return"), span, Purpose::Test);
                self.code.leave_if(Test::Nullish(close), true, done);
                let closing = self.implied_call(mark, close, iterator, &[], span);
                self.wait_for(mark, closing, span);
                self.code.place(done);
            }
        }
        self.frame.copy = outer_copy;
        self.code.release(mark);
    }

    fn dispose(&mut self, resource: Operand, is_async: bool, span: Span) {
        let (dst, found, done) = (self.code.mark(), self.code.label(), self.code.label());
        let symbol = |description| Operand::Name(Name::symbol(0, description));
        self.code.leave_if(Test::Nullish(resource), true, done);
        if is_async {
            let method = self.get_for(dst, resource, symbol("Symbol.asyncDispose"), span, Purpose::Test);
            self.code.leave_if(Test::Nullish(method), false, found);
        }
        let method = self.get_for(dst, resource, symbol("Symbol.dispose"), span, Purpose::Use);
        self.code.place(found);
        let result = self.implied_call(dst, method, resource, &[], span);
        if is_async {
            self.wait_for(dst, result, span);
        }
        self.code.place(done);
    }

    pub(super) fn try_statement(&mut self, attempt: &'a ast::TryStmt) {
        let controls = self.frame.controls.len();
        attempt.finalizer.iter().for_each(|block| self.begin_cleanup(Cleanup::Finally(block)));
        match &attempt.handler {
            Some(clause) => self.try_catch(&attempt.block, clause),
            None => self.block(&attempt.block),
        }
        self.finish_cleanups(controls);
    }

    fn try_catch(&mut self, block: &'a ast::BlockStmt, clause: &'a ast::CatchClause) {
        let (outer, done) = (self.code.handler(), self.code.label());
        let handler = Handler { block: self.code.label(), exception: self.code.register(), catches: true };
        self.code.set_handler(Some(handler));
        self.block(block);
        self.code.jump(done);
        self.code.set_handler(outer);
        self.code.place(handler.block);
        let scope = self.open_block(span_of(clause));
        clause
            .param
            .iter()
            .for_each(|pattern| self.bind(pattern, Supply::Value(Operand::Reg(handler.exception)), true));
        self.block(&clause.body);
        self.close_block(scope);
        self.code.place(done);
    }
}
