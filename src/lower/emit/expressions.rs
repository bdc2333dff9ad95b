//! The ways to evaluate an expression, and the dispatch on its kind.

use super::Emitter;
use super::functions::Owner;
use super::instructions::string;
use crate::ir::*;
use crate::lower::scopes::Role;
use crate::lower::tree::{bare, span_of};
use swc_ecma_ast as ast;

impl<'a> Emitter<'a> {
    pub(super) fn value(&mut self, expr: &'a ast::Expr) -> Operand {
        self.value_for(expr, Purpose::Use)
    }

    /// Evaluates into `dst`, and frees every register above it.
    pub(super) fn value_at(&mut self, dst: Reg, expr: &'a ast::Expr, purpose: Purpose) -> Operand {
        self.code.release(dst);
        let value = self.value_for(expr, purpose);
        self.code.transfer(dst, value, dst);
        Operand::Reg(self.code.reuse(dst))
    }

    /// A value that must stay the same while the code up to the offset `until` runs.
    pub(super) fn value_until(&mut self, expr: &'a ast::Expr, until: u32, purpose: Purpose) -> Operand {
        let mark = self.code.mark();
        let value = self.value_for(expr, purpose);
        self.keep(value, mark, span_of(expr).end, until)
    }

    /// Copies a variable's register, which is any below `mark`, if the code between two offsets may assign it.
    pub(super) fn keep(&mut self, value: Operand, mark: Reg, from: u32, until: u32) -> Operand {
        match value {
            Operand::Reg(register)
                if (Reg::FIRST_PARAM.0..mark.0).contains(&register.0) && self.scopes.assigns_between(from, until) =>
            {
                Operand::Reg(self.hold(value))
            }
            _ => value,
        }
    }

    /// Evaluates what initialises `name`, which an anonymous function or class takes as its own.
    pub(super) fn value_named(&mut self, expr: &'a ast::Expr, name: impl FnOnce() -> Option<Name>) -> Operand {
        match bare(expr) {
            ast::Expr::Fn(function) => self.function_expression(function, name(), None),
            ast::Expr::Arrow(arrow) => self.arrow(arrow, name()),
            ast::Expr::Class(class) => self.class(&class.class, class.ident.as_ref(), name()),
            _ => self.value(expr),
        }
    }

    /// Like `value_named`, for a function that is known to be a method of `owner`.
    pub(super) fn value_owned(&mut self, expr: &'a ast::Expr, name: Option<Name>, owner: Owner<'a>) -> Operand {
        match bare(expr) {
            ast::Expr::Fn(function) => self.function_expression(function, name, Some(owner)),
            _ => self.value_named(expr, || name),
        }
    }

    /// Evaluates an expression whose value nothing uses.
    pub(super) fn effect(&mut self, expr: &'a ast::Expr) {
        let mark = self.code.mark();
        match bare(expr) {
            ast::Expr::Seq(sequence) => sequence.exprs.iter().for_each(|expr| self.effect(expr)),
            ast::Expr::Update(update) => _ = self.update(update, false),
            ast::Expr::Bin(binary) if binary.op.may_short_circuit() => self.logical_effect(binary),
            ast::Expr::Cond(choice) => {
                self.either(&choice.test, |this| this.effect(&choice.cons), |this| this.effect(&choice.alt));
            }
            ast::Expr::OptChain(_) => {
                let done = self.code.label();
                self.link(bare(expr), Some(done), Purpose::Use);
                self.code.place(done);
            }
            other => _ = self.value(other),
        }
        self.code.release(mark);
    }

    pub(super) fn value_for(&mut self, expr: &'a ast::Expr, purpose: Purpose) -> Operand {
        if !self.step(expr) {
            return Operand::Undefined;
        }
        let expr = bare(expr);
        let dst = self.code.mark();
        match expr {
            ast::Expr::Ident(ident) => self.read_ident(ident, self.refine(purpose, expr)),
            ast::Expr::This(this) => self.this(span_of(this)),
            ast::Expr::Lit(literal) => self.literal(literal),
            ast::Expr::Member(_) | ast::Expr::Call(_) => self.link(expr, None, purpose),
            ast::Expr::OptChain(_) => self.optional_chain(expr, purpose),
            ast::Expr::SuperProp(access) => self.super_property(access),
            ast::Expr::New(new) => self.construct(new),
            ast::Expr::Array(array) => self.array(array),
            ast::Expr::Object(object) => self.object(object),
            ast::Expr::Tpl(template) => self.template(template, purpose),
            ast::Expr::TaggedTpl(tagged) => self.tagged_template(tagged),
            ast::Expr::Fn(_) | ast::Expr::Arrow(_) | ast::Expr::Class(_) => self.value_named(expr, || None),
            ast::Expr::Unary(unary) => self.unary_expression(unary, purpose),
            ast::Expr::Bin(binary) if binary.op.may_short_circuit() => self.logical_value(binary, purpose),
            ast::Expr::Bin(binary) => self.operator_chain(binary, purpose),
            ast::Expr::Update(update) => self.update(update, true),
            ast::Expr::Assign(assign) => self.assignment(assign),
            ast::Expr::Cond(choice) => {
                self.either(
                    &choice.test,
                    |this| _ = this.value_at(dst, &choice.cons, purpose),
                    |this| _ = this.value_at(dst, &choice.alt, purpose),
                );
                Operand::Reg(self.code.reuse(dst))
            }
            ast::Expr::Seq(sequence) => {
                let Some((last, others)) = sequence.exprs.split_last() else { return Operand::Undefined };
                others.iter().for_each(|expr| self.effect(expr));
                self.value_for(last, purpose)
            }
            ast::Expr::Await(wait) => {
                let src = self.value(&wait.arg);
                self.wait_for(dst, src, span_of(wait))
            }
            ast::Expr::Yield(ast::YieldExpr { arg: Some(source), delegate: true, .. }) => {
                self.delegate(source, span_of(expr))
            }
            ast::Expr::Yield(pause) => {
                let src = pause.arg.as_ref().map_or(Operand::Undefined, |arg| self.value(arg));
                self.yield_value(dst, src, span_of(pause))
            }
            ast::Expr::MetaProp(meta) if meta.kind == ast::MetaPropKind::NewTarget => {
                self.read_implicit(Role::NewTarget, span_of(meta)).unwrap_or(Operand::Undefined)
            }
            ast::Expr::MetaProp(meta) => self.import_meta(span_of(meta)),
            ast::Expr::PrivateName(private) => self.private_key(private),
            ast::Expr::JSXElement(element) => self.jsx_element(element),
            ast::Expr::JSXFragment(fragment) => self.jsx_fragment(fragment),
            _ => self.unknown(dst, []),
        }
    }

    fn import_meta(&mut self, span: Span) -> Operand {
        let meta = self.new_object(span);
        for name in ["filename", "dirname", "url"] {
            let value = self.import_meta_property(name, span);
            self.define(meta, string(name), value, span);
            self.code.reuse(meta);
        }
        Operand::Reg(meta)
    }

    /// `span` starts at the `import.meta`.
    pub(super) fn import_meta_property(&mut self, name: &str, span: Span) -> Operand {
        let dst = self.code.mark();
        let value = match name {
            "filename" | "url" => self.read_implicit(Role::Filename, span),
            "dirname" => self.read_implicit(Role::Dirname, span),
            _ => None,
        };
        match value {
            Some(filename) if name == "url" => self.binary(dst, BinaryOp::Add, string("file://"), filename),
            Some(value) => value,
            None => self.unknown(dst, []),
        }
    }
}
