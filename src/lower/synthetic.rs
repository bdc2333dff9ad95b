//! Pieces of syntax that stand for what a framework or a browser does, and that no file spells.

use crate::ir::Span;
use swc_common::BytePos;
use swc_ecma_ast as ast;

pub fn at(span: Span) -> swc_common::Span {
    swc_common::Span::new(BytePos(span.start + 1), BytePos(span.end + 1))
}

pub fn unknown(span: Span) -> Box<ast::Expr> {
    ast::Invalid { span: at(span) }.into()
}

pub fn string(text: &str, span: Span) -> ast::Str {
    ast::Str { span: at(span), value: text.into(), raw: None }
}

pub fn ident(name: &str, span: Span) -> ast::Ident {
    ast::Ident::new_no_ctxt(name.into(), at(span))
}

/// One of the two, and nothing says which.
pub fn either(cons: Box<ast::Expr>, alt: Box<ast::Expr>, span: Span) -> Box<ast::Expr> {
    ast::CondExpr { span: at(span), test: unknown(span), cons, alt }.into()
}

pub fn call(callee: ast::Callee, args: impl IntoIterator<Item = Box<ast::Expr>>, span: Span) -> Box<ast::Expr> {
    ast::CallExpr { span: at(span), callee, args: args.into_iter().map(Into::into).collect(), ..Default::default() }
        .into()
}

pub fn statement(expr: Box<ast::Expr>, span: Span) -> ast::Stmt {
    ast::ExprStmt { span: at(span), expr }.into()
}

/// Hands values to code that is not read.
pub fn escape(values: impl IntoIterator<Item = Box<ast::Expr>>, span: Span) -> ast::Stmt {
    statement(call(ast::Callee::Expr(unknown(span)), values, span), span)
}

/// Scopes are found by span, so no other function may have this one.
pub fn function(stmts: Vec<ast::Stmt>, is_async: bool, span: Span) -> Box<ast::Expr> {
    let body = Some(ast::FunctionBody { span: at(span), stmts });
    let function = Box::new(ast::Function { span: at(span), body, is_async, ..Default::default() });
    ast::FnExpr { ident: None, function }.into()
}

pub fn assign_unknown(name: &str, span: Span) -> ast::Stmt {
    let left = ast::SimpleAssignTarget::Ident(ident(name, span).into()).into();
    statement(ast::AssignExpr { span: at(span), op: ast::AssignOp::Assign, left, right: unknown(span) }.into(), span)
}
