//! Conditions and short-circuit operators, as branches that can narrow what they test.

use super::Emitter;
use crate::ir::*;
use crate::lower::builder::Label;
use crate::lower::tree::{bare, literal_string, span_of};
use smallvec::SmallVec;
use swc_ecma_ast as ast;
use swc_ecma_ast::BinaryOp::{EqEq, EqEqEq, InstanceOf, LogicalAnd, LogicalOr, NotEq, NotEqEq, NullishCoalescing};

/// The operands of `a && b && c` before the last, in order.
fn leading_operands(chain: &ast::BinExpr) -> SmallVec<[&ast::Expr; 4]> {
    let mut operands = SmallVec::new();
    let mut rest = bare(&chain.left);
    while let Some(earlier) = rest.as_bin().filter(|earlier| earlier.op == chain.op) {
        operands.push(bare(&earlier.right));
        rest = bare(&earlier.left);
    }
    operands.push(rest);
    operands.reverse();
    operands
}

/// Whether an expression gives a boolean, and tells something about its operands when it is branched on.
fn is_narrowing_test(expr: &ast::Expr) -> bool {
    match expr {
        ast::Expr::Unary(unary) => unary.op == ast::UnaryOp::Bang,
        ast::Expr::Bin(binary) => matches!(binary.op, EqEq | EqEqEq | NotEq | NotEqEq | InstanceOf),
        _ => false,
    }
}

pub fn typeof_operand(expr: &ast::Expr) -> Option<&ast::Expr> {
    bare(expr).as_unary().filter(|unary| unary.op == ast::UnaryOp::TypeOf).map(|unary| &*unary.arg)
}

/// Whether `==` against this operand is as good as `===`: no number or boolean can equal it.
fn is_word(operand: Operand) -> bool {
    let Operand::Name(name) = operand else { return false };
    let text = name.text();
    text.starts_with(|first: char| first.is_ascii_alphabetic() || "_$/:#@*<".contains(first))
        && !text.starts_with("Infinity")
}

/// The test under which `&&`, `||` or `??` gives its left operand, and the outcome that does so.
pub fn short_circuit(operator: ast::BinaryOp, left: Operand) -> (Test, bool) {
    match operator {
        NullishCoalescing => (Test::Nullish(left), false),
        _ => (Test::Truthy(left), operator == LogicalOr),
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn either(
        &mut self,
        test: &'a ast::Expr,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let (failed, done) = (self.code.label(), self.code.label());
        self.leave_if(test, false, failed);
        then(self);
        self.code.jump(done);
        self.code.place(failed);
        otherwise(self);
        self.code.place(done);
    }

    /// Goes to `label` if the expression's truthiness is `outcome`, and otherwise on.
    pub(super) fn leave_if(&mut self, expr: &'a ast::Expr, outcome: bool, label: Label) {
        let mark = self.code.mark();
        match bare(expr) {
            ast::Expr::Unary(unary) if unary.op == ast::UnaryOp::Bang => self.leave_if(&unary.arg, !outcome, label),
            ast::Expr::Bin(chain) if matches!(chain.op, LogicalAnd | LogicalOr) => {
                let (decisive, stay) = (chain.op == LogicalOr, self.code.label());
                for operand in leading_operands(chain) {
                    self.leave_if(operand, decisive, if decisive == outcome { label } else { stay });
                }
                self.leave_if(&chain.right, outcome, label);
                self.code.place(stay);
            }
            ast::Expr::Bin(comparison) if is_narrowing_test(bare(expr)) => {
                let test = self.comparison(comparison);
                self.code.leave_if(test, outcome != matches!(comparison.op, NotEq | NotEqEq), label);
            }
            ast::Expr::Cond(choice) => self.either(
                &choice.test,
                |this| this.leave_if(&choice.cons, outcome, label),
                |this| this.leave_if(&choice.alt, outcome, label),
            ),
            ast::Expr::Seq(sequence) if let Some((last, others)) = sequence.exprs.split_last() => {
                others.iter().for_each(|expr| self.effect(expr));
                self.leave_if(last, outcome, label);
            }
            chain @ ast::Expr::OptChain(_) => {
                let stay = self.code.label();
                let value = self.link(chain, Some(if outcome { stay } else { label }), Purpose::Test);
                self.code.leave_if(Test::Truthy(value), outcome, label);
                self.code.place(stay);
            }
            other => {
                let value = self.value_for(other, Purpose::Test);
                self.code.leave_if(Test::Truthy(value), outcome, label);
            }
        }
        self.code.release(mark);
    }

    /// The test for an equality or an `instanceof`, leaving any negation aside.
    fn comparison(&mut self, comparison: &'a ast::BinExpr) -> Test {
        let ast::BinExpr { op, left, right, .. } = comparison;
        for (one, other) in [(left, right), (right, left)] {
            if let Some(operand) = typeof_operand(one).filter(|_| *op != InstanceOf)
                && let Some(kind) = literal_string(other)
            {
                return Test::TypeOf(self.value_for(operand, Purpose::Test), Name::new(&kind));
            }
        }
        let dst = self.code.mark();
        let left = self.value_until(left, span_of(comparison).end, Purpose::Test);
        let right = self.value_for(right, Purpose::Test);
        if *op == InstanceOf {
            return Test::InstanceOf(left, right);
        }
        let (subject, other) = if matches!(left, Operand::Reg(_)) { (left, right) } else { (right, left) };
        match other {
            _ if matches!(op, EqEqEq | NotEqEq) || is_word(other) => Test::StrictEqual(subject, other),
            Operand::Null | Operand::Undefined => Test::Nullish(subject),
            _ => Test::Truthy(self.binary(dst, BinaryOp::LooseEqual, left, right)),
        }
    }

    pub(super) fn logical_effect(&mut self, chain: &'a ast::BinExpr) {
        let (mark, done) = (self.code.mark(), self.code.label());
        for operand in leading_operands(chain) {
            if chain.op == NullishCoalescing {
                let value = self.value_for(operand, Purpose::Test);
                self.code.leave_if(Test::Nullish(value), false, done);
                self.code.release(mark);
            } else {
                self.leave_if(operand, chain.op == LogicalOr, done);
            }
        }
        self.effect(&chain.right);
        self.code.place(done);
    }

    pub(super) fn logical_value(&mut self, chain: &'a ast::BinExpr, purpose: Purpose) -> Operand {
        let (dst, done) = (self.code.mark(), self.code.label());
        for operand in leading_operands(chain) {
            let next = self.code.label();
            let result = self.decisive_value(chain.op, operand, next);
            self.code.copy(dst, result);
            self.code.jump(done);
            self.code.place(next);
            self.code.release(dst);
        }
        let result = self.value_at(dst, &chain.right, purpose);
        self.code.place(done);
        result
    }

    /// Gives the value of a left operand where it ends the evaluation, and goes to `next` where it does not.
    fn decisive_value(&mut self, operator: ast::BinaryOp, operand: &'a ast::Expr, next: Label) -> Operand {
        let value = match operand {
            ast::Expr::Bin(both) if operator == LogicalOr && both.op == LogicalAnd => {
                self.leave_if(&both.left, false, next);
                return self.decisive_value(operator, bare(&both.right), next);
            }
            _ if operator != NullishCoalescing && is_narrowing_test(operand) => {
                self.leave_if(operand, operator != LogicalOr, next);
                return Operand::Bool(operator == LogicalOr);
            }
            ast::Expr::OptChain(_) if operator != LogicalAnd => self.link(operand, Some(next), Purpose::Test),
            _ => self.value_for(operand, Purpose::Test),
        };
        let (test, outcome) = short_circuit(operator, value);
        self.code.leave_if(test, !outcome, next);
        value
    }
}
