//! What the IR remembers of how a call or a read is written.

use super::Emitter;
use crate::ir::*;
use crate::lower::scopes::BindingId;
use crate::lower::tree::{as_member, bare, literal_string, property_label, span_of};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash};
use swc_ecma_ast as ast;

/// Identifies a variable followed by property names.
pub type Path = u64;

const LISTENING_METHODS: [Name; 5] = [
    Name::known("on"),
    Name::known("once"),
    Name::known("addListener"),
    Name::known("prependListener"),
    Name::known("prependOnceListener"),
];

/// The other methods of an emitter that return it.
const CHAINING_METHODS: [Name; 4] = [
    Name::known("off"),
    Name::known("removeListener"),
    Name::known("removeAllListeners"),
    Name::known("setMaxListeners"),
];

/// Longer paths are all distinct, so that a long chain of calls is not walked once for each of its links.
const MAX_PATH_LINKS: u32 = 200;

fn hash(parts: impl Hash) -> Path {
    FxBuildHasher.hash_one(parts)
}

/// A path that equals no other.
pub fn unique_path(span: Span) -> Path {
    hash((0u8, span))
}

pub fn variable_path(ident: &ast::Ident) -> Path {
    BindingId::of(ident).map_or_else(|| hash((1u8, Name::known(&ident.sym))), |binding| hash((2u8, binding)))
}

/// The path of `this` in the methods of the constructor at `path`.
pub fn instance_path(path: Path) -> Path {
    hash((3u8, path))
}

/// The `a` of `a.on(…)`, which is also the value of that call.
fn chained_receiver(expr: &ast::Expr) -> Option<&ast::Expr> {
    let callee = match expr {
        ast::Expr::Call(call) => call.callee.as_expr()?,
        ast::Expr::OptChain(link) => &link.base.as_call()?.callee,
        _ => return None,
    };
    let member = as_member(bare(callee))?;
    let name = property_label(&member.prop)?;
    (LISTENING_METHODS.contains(&name) || CHAINING_METHODS.contains(&name)).then_some(&member.obj)
}

impl Emitter<'_> {
    pub(super) fn path(&self, expr: &ast::Expr) -> Path {
        self.path_within(expr, MAX_PATH_LINKS)
    }

    pub(super) fn member_path(&self, member: &ast::MemberExpr) -> Path {
        self.member_path_within(member, MAX_PATH_LINKS)
    }

    fn path_within(&self, expr: &ast::Expr, links: u32) -> Path {
        match bare(expr) {
            ast::Expr::Ident(ident) => variable_path(ident),
            ast::Expr::This(_) => self.frame.owner.path,
            ast::Expr::Lit(ast::Lit::Num(index)) => hash((4u8, index.value.to_bits())),
            expr if links > 0
                && let Some(member) = as_member(expr) =>
            {
                self.member_path_within(member, links - 1)
            }
            expr if links > 0
                && let Some(receiver) = chained_receiver(expr) =>
            {
                self.path_within(receiver, links - 1)
            }
            expr => unique_path(span_of(expr)),
        }
    }

    fn member_path_within(&self, member: &ast::MemberExpr, links: u32) -> Path {
        let key = match &member.prop {
            ast::MemberProp::Computed(key) => literal_string(&key.expr)
                .map_or_else(|| self.path_within(&key.expr, links / 2), |name| Name::known(&name).bits()),
            named => property_label(named).map_or(0, Name::bits),
        };
        hash((5u8, self.path_within(&member.obj, links), key))
    }

    /// Tells apart a plain use of the place `read` from one that feeds a write to that same place.
    pub(super) fn refine(&self, purpose: Purpose, read: &ast::Expr) -> Purpose {
        match self.frame.updating {
            Some(written) if purpose == Purpose::Use && written == self.path(read) => Purpose::Update,
            _ => purpose,
        }
    }

    pub(super) fn call_syntax(&self, callee: &ast::Expr, args: &[ast::ExprOrSpread]) -> CallSyntax {
        let callee = bare(callee);
        // Compilers write `(0, module.name)(…)` for a call of an imported function.
        if let Some(last) = callee.as_seq().and_then(|sequence| sequence.exprs.last()) {
            let (name, name_span) = callee_name(bare(last));
            return CallSyntax { name, name_span, receiver: None, args: args.iter().map(span_of).collect() };
        }
        let (name, name_span) = callee_name(callee);
        let receiver = match callee {
            ast::Expr::SuperProp(access) => Some(Receiver { span: span_of(&access.obj), path: self.frame.owner.path }),
            _ => as_member(callee).map(|member| Receiver { span: span_of(&member.obj), path: self.path(&member.obj) }),
        };
        CallSyntax { name, name_span, receiver, args: args.iter().map(span_of).collect() }
    }
}

fn callee_name(callee: &ast::Expr) -> (Option<Name>, Span) {
    match (callee, as_member(callee).map(|member| &member.prop)) {
        (ast::Expr::Ident(name), _) => (Some(Name::new(&name.sym)), span_of(name)),
        (ast::Expr::SuperProp(ast::SuperPropExpr { prop: ast::SuperProp::Ident(name), .. }), _)
        | (_, Some(ast::MemberProp::Ident(name))) => (Some(Name::new(&name.sym)), span_of(name)),
        (_, Some(ast::MemberProp::PrivateName(key))) => (Some(Name::hidden(&format!("#{}", key.name))), span_of(key)),
        (_, Some(ast::MemberProp::Computed(key))) if let Some(name) = literal_string(&key.expr) => {
            (Some(Name::new(&name)), span_of(&key.expr))
        }
        _ => (None, span_of(callee)),
    }
}
