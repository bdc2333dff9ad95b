//! Rewrites a `require` or an `import()` of a computed path as a choice among the files that the path can name.

use super::Matcher;
use super::parse::Source;
use super::path_pattern::{CWD, FOLDER, HOLE, PathPatterns};
use super::scopes::{BindingId, Scopes};
use super::synthetic::{call, either, string};
use super::tree::{bare, literal_string, span_of};
use crate::ir::Span;
use memchr::memmem;
use swc_common::util::take::Take;
use swc_ecma_ast as ast;
use swc_ecma_visit::{VisitMut, VisitMutWith, noop_visit_mut_type};

pub fn expand_imports(source: &mut Source, scopes: &Scopes, matcher: Matcher) {
    if may_compute_import(source.text) {
        source.items.visit_mut_with(&mut Expander { scopes, matcher, patterns: PathPatterns::default() });
    }
}

/// Spares most files the walk.
fn may_compute_import(text: &str) -> bool {
    let is_literal = |argument: &str| {
        let mut pieces = argument.splitn(3, ['\'', '"']);
        pieces.next() == Some("") && pieces.nth(1).is_some_and(|rest| rest.starts_with(')'))
    };
    ["equire", "import"].into_iter().any(|word| {
        let mut calls = memmem::find_iter(text.as_bytes(), word)
            .filter_map(|at| text[at + word.len()..].trim_start().strip_prefix('('));
        calls.any(|argument| !is_literal(argument))
    })
}

struct Expander<'a> {
    scopes: &'a Scopes,
    matcher: Matcher<'a>,
    patterns: PathPatterns,
}

impl Expander<'_> {
    fn is_import(&self, callee: &ast::Callee) -> bool {
        let is_require =
            |name: &ast::Ident| BindingId::of(name).map_or(name.sym == "require", |id| self.scopes[id].is_require);
        callee.is_import() || callee.as_expr().and_then(|callee| bare(callee).as_ident()).is_some_and(is_require)
    }

    fn expand(&self, expr: &mut ast::Expr) -> Option<()> {
        let written = expr.as_call().filter(|call| self.is_import(&call.callee))?;
        let argument = written.args.first().filter(|it| it.spread.is_none() && literal_string(&it.expr).is_none())?;
        let pattern = self.patterns.of(&argument.expr);
        let pattern = pattern.strip_prefix(FOLDER).map_or(pattern.clone(), |rest| format!(".{rest}"));
        if !(pattern.starts_with("./") || pattern.starts_with("../")) || pattern.contains([FOLDER, CWD]) {
            return None;
        }
        let (span, argument) = (span_of(written), span_of(&argument.expr));
        let import = |specifier: &String| call(written.callee.clone(), [string(specifier, argument).into()], span);
        let mut imports: Vec<_> = (self.matcher)(&pattern).iter().map(import).collect();
        // A hole may also name a file that is not there yet, or that is not read.
        if pattern.contains(HOLE) || imports.len() != 1 {
            imports.push(Box::new(expr.take()));
        }
        *expr = *any_of(imports, span)?;
        Some(())
    }
}

/// A balanced tree, so that each alternative is as likely in a replay.
#[expect(clippy::vec_box, reason = "the tree holds boxes")]
fn any_of(mut alternatives: Vec<Box<ast::Expr>>, span: Span) -> Option<Box<ast::Expr>> {
    if alternatives.len() <= 1 {
        return alternatives.pop();
    }
    let second_half = alternatives.split_off(alternatives.len() / 2);
    Some(either(any_of(alternatives, span)?, any_of(second_half, span)?, span))
}

impl VisitMut for Expander<'_> {
    noop_visit_mut_type!();

    fn visit_mut_expr(&mut self, mut expr: &mut ast::Expr) {
        // A chain of operators may be far longer than code may be deep.
        while let ast::Expr::Bin(binary) = expr {
            binary.right.visit_mut_with(self);
            expr = &mut binary.left;
        }
        expr.visit_mut_children_with(self);
        self.expand(expr);
    }

    fn visit_mut_var_declarator(&mut self, declarator: &mut ast::VarDeclarator) {
        if let (Some(name), Some(value)) = (declarator.name.as_ident(), &declarator.init)
            && BindingId::of(name).is_some_and(|id| !self.scopes[id].is_reassigned)
        {
            self.patterns.declare(name, value);
        }
        declarator.visit_mut_children_with(self);
    }
}
