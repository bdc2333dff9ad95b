//! Loops, and `yield*`, which is one.

use super::Emitter;
use super::assignments::Supply;
use super::instructions::string;
use super::jumps::{Cleanup, Control};
use crate::ir::*;
use crate::lower::builder::Label;
use crate::lower::tree::span_of;
use swc_ecma_ast as ast;

impl<'a> Emitter<'a> {
    /// Runs a loop's body, and carries on where `continue` leads.
    fn pass(&mut self, body: &'a ast::Stmt) {
        let next = self.code.label();
        self.under(Control::Continue(next), |this| this.lone_statement(body));
        self.code.place(next);
    }

    /// Repeats `body`, which gets the label of the loop's exit.
    fn repeat(&mut self, body: impl FnOnce(&mut Self, Label)) {
        let (head, exit) = (self.code.loop_head(), self.code.label());
        self.under(Control::Break(exit), |this| body(this, exit));
        self.code.jump(head);
        self.code.place(exit);
    }

    pub(super) fn plain_loop(
        &mut self,
        test: Option<&'a ast::Expr>,
        body: &'a ast::Stmt,
        update: impl FnOnce(&mut Self),
    ) {
        self.repeat(|this, exit| {
            test.into_iter().for_each(|test| this.leave_if(test, false, exit));
            this.pass(body);
            update(this);
        });
    }

    pub(super) fn do_while(&mut self, statement: &'a ast::DoWhileStmt) {
        self.repeat(|this, exit| {
            this.pass(&statement.body);
            this.leave_if(&statement.test, false, exit);
        });
    }

    pub(super) fn for_loop(&mut self, statement: &'a ast::ForStmt) {
        let span = span_of(statement);
        let scope = self.open_block(span);
        match &statement.init {
            Some(ast::VarDeclOrExpr::VarDecl(variables)) => self.variables(variables),
            Some(ast::VarDeclOrExpr::Expr(init)) => self.effect(init),
            None => {}
        }
        self.plain_loop(statement.test.as_deref(), &statement.body, |this| {
            this.renew_record(&scope, span);
            statement.update.iter().for_each(|update| this.effect(update));
        });
        self.close_block(scope);
    }

    pub(super) fn for_in(&mut self, statement: &'a ast::ForInStmt) {
        let (dst, span) = (self.code.mark(), span_of(&statement.right));
        let (object, site) = (self.value(&statement.right), self.site(span));
        self.produce(dst, Instr::Keys { dst, object, site });
        self.each_element(dst, span_of(statement), |this, key| this.bound_pass(&statement.left, key, &statement.body));
    }

    pub(super) fn for_of(&mut self, statement: &'a ast::ForOfStmt) {
        let body = |this: &mut Self, item| this.bound_pass(&statement.left, item, &statement.body);
        self.each_item(&statement.right, statement.is_await, span_of(statement), body);
    }

    pub(super) fn delegate(&mut self, source: &'a ast::Expr, span: Span) -> Operand {
        let (iterator, is_async) = (self.code.mark(), self.frame.is_async);
        let iterable = self.value(source);
        self.helper_call(iterator, if is_async { "$asyncIterator" } else { "$iterator" }, &[iterable], span);
        // Holds what is sent in, and then what comes out.
        let value = self.hold(Operand::Undefined);
        self.repeat(|this, exit| {
            let step = this.code.mark();
            let mut result = this.implied_method_call(Operand::Reg(iterator), "next", &[Operand::Reg(value)], span);
            if is_async {
                result = this.wait_for(step, result, span);
            }
            let is_done = this.get_for(this.code.mark(), result, string("done"), span, Purpose::Test);
            let item = this.get(result, string("value"), span);
            this.code.copy(value, item);
            this.code.leave_if(Test::Truthy(is_done), true, exit);
            this.under(Control::Iteration(iterator), |this| _ = this.yield_value(value, Operand::Reg(value), span));
        });
        self.code.copy(iterator, Operand::Reg(value));
        Operand::Reg(self.code.reuse(iterator))
    }

    /// One pass of a `for…in` or a `for…of`, in a scope of its own.
    fn bound_pass(&mut self, head: &'a ast::ForHead, item: Reg, body: &'a ast::Stmt) {
        let (scope, controls) = (self.open_block(span_of(head)), self.frame.controls.len());
        let item = Operand::Reg(item);
        match head {
            ast::ForHead::VarDecl(it) => it.decls.iter().for_each(|it| self.bind(&it.name, Supply::Value(item), true)),
            ast::ForHead::UsingDecl(it) => it.decls.iter().for_each(|decl| self.acquire(decl, item, it.is_await)),
            ast::ForHead::Pat(pattern) => self.bind(pattern, Supply::Value(item), false),
        }
        self.pass(body);
        self.finish_cleanups(controls);
        self.close_block(scope);
    }

    fn each_item(&mut self, source: &'a ast::Expr, is_async: bool, span: Span, body: impl FnOnce(&mut Self, Reg)) {
        let (dst, source_span) = (self.code.mark(), span_of(source));
        let iterable = self.value(source);
        if is_async {
            self.helper_call(dst, "$asyncIterator", &[iterable], source_span);
            self.each_awaited(dst, span, body);
        } else {
            self.iterate(dst, iterable, None, source_span);
            self.each_element(dst, span, |this, item| this.under(Control::Iteration(dst), |this| body(this, item)));
        }
    }

    fn each_element(&mut self, source: Reg, span: Span, body: impl FnOnce(&mut Self, Reg)) {
        let (index, item, site) = (self.hold(Operand::Int(0)), self.code.register(), self.site(span));
        self.repeat(|this, exit| {
            let start = this.code.label();
            this.code.terminate(Terminator::Next { source, index, item, body: start, exit, site });
            this.code.place(start);
            body(this, item);
        });
    }

    fn each_awaited(&mut self, iterator: Reg, span: Span, body: impl FnOnce(&mut Self, Reg)) {
        self.repeat(|this, exit| {
            let item = this.code.mark();
            let promise = this.implied_method_call(Operand::Reg(iterator), "next", &[], span);
            let result = this.wait_for(item, promise, span);
            let is_done = this.get_for(this.code.mark(), result, string("done"), span, Purpose::Test);
            this.code.leave_if(Test::Truthy(is_done), true, exit);
            this.get_for(item, result, string("value"), span, Purpose::Use);
            // An empty span at the loop's start keeps the cleanup's sites apart from those above.
            this.begin_cleanup(Cleanup::CloseIterator { iterator, span: Span { end: span.start, ..span } });
            body(this, item);
            this.finish_cleanup(|_, _| {});
        });
    }
}
