//! Operators that evaluate all their operands.

use super::Emitter;
use super::literals::number;
use crate::ir::*;
use crate::lower::tree::{as_member, bare, span_of};
use smallvec::{SmallVec, smallvec};
use swc_ecma_ast as ast;

impl<'a> Emitter<'a> {
    pub(super) fn unary_expression(&mut self, unary: &'a ast::UnaryExpr, purpose: Purpose) -> Operand {
        let dst = self.code.mark();
        let op = match (unary.op, bare(&unary.arg)) {
            (ast::UnaryOp::Minus, ast::Expr::Lit(ast::Lit::Num(literal))) => return number(-literal.value),
            (ast::UnaryOp::Delete, target) => return self.delete(target),
            (ast::UnaryOp::Void, operand) => {
                self.effect(operand);
                return Operand::Undefined;
            }
            // `~x` is `-1 - (x | 0)`, which keeps `~list.indexOf(x)` exact.
            (ast::UnaryOp::Tilde, operand) => {
                let value = self.value_for(operand, purpose);
                let integer = self.binary(dst, BinaryOp::BitOr, value, Operand::Int(0));
                return self.binary(dst, BinaryOp::Subtract, Operand::Int(-1), integer);
            }
            (ast::UnaryOp::Minus, _) => UnaryOp::Negate,
            (ast::UnaryOp::Plus, _) => UnaryOp::ToNumber,
            (ast::UnaryOp::Bang, _) => UnaryOp::Not,
            (ast::UnaryOp::TypeOf, _) => UnaryOp::TypeOf,
        };
        match (op, self.value_for(&unary.arg, purpose)) {
            // How minifiers spell `true` and `false`.
            (UnaryOp::Not, Operand::Int(value)) => Operand::Bool(value == 0),
            (_, src) => self.unary(dst, op, src),
        }
    }

    fn delete(&mut self, target: &'a ast::Expr) -> Operand {
        let mark = self.code.mark();
        if let Some(member) = as_member(target) {
            let done = self.code.label();
            let (object, key) = self.object_and_key(target, member, Some(done), span_of(member).end, Purpose::Use);
            self.code.emit(Instr::Delete { object, key });
            self.code.place(done);
        } else if !target.is_ident() {
            self.effect(target);
        }
        self.code.release(mark);
        Operand::Bool(true)
    }

    /// `a + b - c …`, in a loop, because generated code has chains too long to recurse over.
    pub(super) fn operator_chain(&mut self, last: &'a ast::BinExpr, purpose: Purpose) -> Operand {
        let mut chain: SmallVec<[&ast::BinExpr; 4]> = smallvec![last];
        let mut first = last;
        while let Some(earlier) = first.left.as_bin().filter(|earlier| !earlier.op.may_short_circuit()) {
            chain.push(earlier);
            first = earlier;
        }
        let dst = self.code.mark();
        let mut left = self.value_until(&first.left, span_of(first).end, purpose);
        for link in chain.into_iter().rev() {
            let right = self.value_for(&link.right, purpose);
            left = self.apply(dst, link.op, left, right);
        }
        left
    }

    pub(super) fn apply(&mut self, dst: Reg, operator: ast::BinaryOp, left: Operand, right: Operand) -> Operand {
        use ast::BinaryOp::*;
        let op = match operator {
            Add => BinaryOp::Add,
            Sub => BinaryOp::Subtract,
            Mul => BinaryOp::Multiply,
            Mod => BinaryOp::Remainder,
            BitAnd => BinaryOp::BitAnd,
            BitOr => BinaryOp::BitOr,
            LShift => BinaryOp::ShiftLeft,
            Lt => BinaryOp::Less,
            LtEq => BinaryOp::LessOrEqual,
            Gt => BinaryOp::Greater,
            GtEq => BinaryOp::GreaterOrEqual,
            EqEq | NotEq => BinaryOp::LooseEqual,
            EqEqEq | NotEqEq => BinaryOp::StrictEqual,
            InstanceOf => BinaryOp::InstanceOf,
            In => BinaryOp::In,
            _ => BinaryOp::Numeric,
        };
        let result = self.binary(dst, op, left, right);
        if matches!(operator, NotEq | NotEqEq) { self.unary(dst, UnaryOp::Not, result) } else { result }
    }
}
