//! Property reads and calls, and the optional chains that are made of them.
//!
//! `skip` is where a chain goes when a `?.` finds nothing.

use super::Emitter;
use super::instructions::string;
use crate::ir::*;
use crate::lower::builder::Label;
use crate::lower::scopes::{BindingId, Role};
use crate::lower::tree::{as_member, bare, literal_string, span_of};
use swc_ecma_ast as ast;

fn is_optional(link: &ast::Expr) -> bool {
    link.as_opt_chain().is_some_and(|link| link.optional)
}

/// The link before this one in an optional chain. Parentheses end a chain, but TypeScript's `!` does not.
fn continued_chain(mut expr: &ast::Expr) -> Option<&ast::Expr> {
    while let ast::Expr::TsNonNull(assertion) = expr {
        expr = &assertion.expr;
    }
    expr.is_opt_chain().then_some(expr)
}

impl<'a> Emitter<'a> {
    pub(super) fn optional_chain(&mut self, chain: &'a ast::Expr, purpose: Purpose) -> Operand {
        let (dst, skip, done) = (self.code.mark(), self.code.label(), self.code.label());
        let value = self.link(chain, Some(skip), purpose);
        self.code.transfer(dst, value, dst);
        self.code.jump(done);
        self.code.place(skip);
        self.code.copy(dst, Operand::Undefined);
        self.code.place(done);
        Operand::Reg(self.code.reuse(dst))
    }

    /// A property read or a call.
    pub(super) fn link(&mut self, expr: &'a ast::Expr, skip: Option<Label>, purpose: Purpose) -> Operand {
        let (dst, span) = (self.code.mark(), span_of(expr));
        if let Some(member) = as_member(expr) {
            if let (ast::Expr::MetaProp(meta), Some(name)) = (&*member.obj, member.prop.as_ident())
                && meta.kind == ast::MetaPropKind::ImportMeta
            {
                return self.import_meta_property(&name.sym, span_of(meta));
            }
            if member.prop.is_ident_with("main")
                && member.obj.as_ident().is_some_and(|it| it.sym == "require" && BindingId::of(it).is_none())
            {
                return self.global("require.main");
            }
            let purpose = self.refine(purpose, expr);
            let inherited = if purpose == Purpose::Test { purpose } else { Purpose::Use };
            let (object, key) = self.object_and_key(expr, member, skip, span.end, inherited);
            return self.get_for(dst, object, key, span, purpose);
        }
        match expr {
            ast::Expr::Call(call) => match &call.callee {
                ast::Callee::Expr(callee) => self.call(callee, &call.args, None, false, span),
                ast::Callee::Super(keyword) => self.super_call(span_of(keyword), &call.args, span),
                ast::Callee::Import(_) => self.dynamic_import(&call.args, ImportKind::Dynamic, span),
            },
            ast::Expr::OptChain(link) if let ast::OptChainBase::Call(call) = &*link.base => {
                self.call(&call.callee, &call.args, skip, link.optional, span)
            }
            _ => self.value_for(expr, purpose),
        }
    }

    /// What stands before a link, valid up to the offset `until`.
    fn base(&mut self, base: &'a ast::Expr, skip: Option<Label>, until: u32, purpose: Purpose) -> Operand {
        match continued_chain(base).filter(|_| skip.is_some()) {
            Some(earlier) => self.link(earlier, skip, purpose),
            None => self.value_until(base, until, purpose),
        }
    }

    /// The operands of `member`, which is the expression `link`. They stay valid up to the offset `until`.
    pub(super) fn object_and_key(
        &mut self,
        link: &ast::Expr,
        member: &'a ast::MemberExpr,
        skip: Option<Label>,
        until: u32,
        purpose: Purpose,
    ) -> (Operand, Operand) {
        let (skip, is_optional) = (skip.filter(|_| link.is_opt_chain()), is_optional(link));
        let object = self.base(&member.obj, skip, until, if is_optional { Purpose::Test } else { purpose });
        if let Some(skip) = skip.filter(|_| is_optional) {
            self.code.leave_if(Test::Nullish(object), true, skip);
        }
        (object, self.member_key(&member.prop, until, purpose))
    }

    pub(super) fn member_key(&mut self, key: &'a ast::MemberProp, until: u32, purpose: Purpose) -> Operand {
        match key {
            ast::MemberProp::Ident(name) => self.written_key(&name.sym),
            ast::MemberProp::PrivateName(private) => self.private_key(private),
            ast::MemberProp::Computed(computed) => self.value_until(&computed.expr, until, purpose),
        }
    }

    pub(super) fn super_key(&mut self, access: &'a ast::SuperPropExpr, until: u32) -> Operand {
        match &access.prop {
            ast::SuperProp::Ident(name) => string(&name.sym),
            ast::SuperProp::Computed(computed) => self.value_until(&computed.expr, until, Purpose::Use),
        }
    }

    /// The prototype of the home object, for the `super` that `span` starts with.
    pub(super) fn super_object(&mut self, span: Span) -> Operand {
        let dst = self.code.mark();
        match self.read_implicit(Role::Home, span) {
            Some(home) => self.get_for(dst, home, Operand::Name(Name::PROTO), span, Purpose::Use),
            None => self.unknown(dst, []),
        }
    }

    /// `super.name`, whose getter runs on `this`.
    pub(super) fn super_property(&mut self, access: &'a ast::SuperPropExpr) -> Operand {
        let (dst, span) = (self.code.mark(), span_of(access));
        let args = [self.super_object(span), self.super_key(access, span.end), self.this(span)];
        self.helper_call(dst, "$getSuper", &args, span)
    }

    fn super_method(&mut self, access: &'a ast::SuperPropExpr, purpose: Purpose) -> Operand {
        let (dst, span) = (self.code.mark(), span_of(access));
        let (parent, key) = (self.super_object(span), self.super_key(access, span.end));
        self.get_for(dst, parent, key, span, purpose)
    }

    /// The function that a call runs and its `this`, both valid up to the offset `until`.
    pub(super) fn callee(
        &mut self,
        callee: &'a ast::Expr,
        skip: Option<Label>,
        until: u32,
        purpose: Purpose,
    ) -> (Operand, Operand) {
        let (link, span) = (bare(callee), span_of(bare(callee)));
        match (link, as_member(link)) {
            (ast::Expr::SuperProp(access), _) => (self.super_method(access, purpose), self.this(span)),
            (_, Some(member)) if !member.obj.is_meta_prop() => {
                // In `(a?.b)()`, the chain ends before the call, which throws if it found nothing.
                let skip = skip.filter(|_| continued_chain(callee).is_some());
                let (object, key) = self.object_and_key(link, member, skip, until, Purpose::Use);
                (self.get_for(self.code.mark(), object, key, span, purpose), object)
            }
            _ => (self.base(callee, skip, until, purpose), Operand::Undefined),
        }
    }

    pub(super) fn arguments(&mut self, args: &'a [ast::ExprOrSpread], until: u32) -> Box<[Argument]> {
        args.iter().map(|arg| self.argument(arg, until)).collect()
    }

    pub(super) fn argument(&mut self, arg: &'a ast::ExprOrSpread, until: u32) -> Argument {
        let value = self.value_until(&arg.expr, until, Purpose::Use);
        if arg.spread.is_some() { Argument::Spread(value) } else { Argument::Plain(value) }
    }

    fn call(
        &mut self,
        written: &'a ast::Expr,
        written_args: &'a [ast::ExprOrSpread],
        skip: Option<Label>,
        is_optional: bool,
        span: Span,
    ) -> Operand {
        let dst = self.code.mark();
        if let ast::Expr::Ident(name) = bare(written) {
            let binding = BindingId::of(name);
            if binding.map_or(name.sym == "require", |id| self.scopes[id].is_require) {
                return self.dynamic_import(written_args, ImportKind::Require, span);
            }
            if binding.is_none() && name.sym == "eval" && self.scopes.exposed.contains_key(&span.start) {
                let mut operands = self.escaping(written_args, span);
                operands.push(self.this(span));
                return self.expose_variables(dst, operands, span);
            }
        }
        let (callee, this) =
            self.callee(written, skip, span.end, if is_optional { Purpose::Test } else { Purpose::Use });
        if let Some(skip) = skip.filter(|_| is_optional) {
            self.code.leave_if(Test::Nullish(callee), true, skip);
        }
        let args = self.arguments(written_args, span.end);
        let site = self.written_call(span, self.call_syntax(written, written_args));
        self.produce(dst, Instr::Call { dst, callee, this, args, site })
    }

    pub(super) fn construct(&mut self, new: &'a ast::NewExpr) -> Operand {
        let (dst, span, written_args) = (self.code.mark(), span_of(new), new.args.as_deref().unwrap_or_default());
        let callee = self.value_until(&new.callee, span.end, Purpose::Use);
        let args = self.arguments(written_args, span.end);
        let site = self.written_call(span, self.call_syntax(&new.callee, written_args));
        self.produce(dst, Instr::New { dst, callee, args, site })
    }

    pub(super) fn written_call(&mut self, span: Span, syntax: CallSyntax) -> SiteId {
        let site = self.site(span);
        self.module.sites[site.0 as usize].call = Some(Box::new(syntax));
        site
    }

    fn escaping(&mut self, args: &'a [ast::ExprOrSpread], span: Span) -> Vec<Operand> {
        args.iter().map(|arg| self.value_until(&arg.expr, span.end, Purpose::Use)).collect()
    }

    /// `require(…)` or `import(…)`.
    fn dynamic_import(&mut self, args: &'a [ast::ExprOrSpread], kind: ImportKind, span: Span) -> Operand {
        let dst = self.code.mark();
        let operands = self.escaping(args, span);
        match args.first().filter(|first| first.spread.is_none()).map(|first| (first, literal_string(&first.expr))) {
            Some((first, Some(specifier))) => {
                let import = self.add_import(&specifier, span_of(first), kind);
                self.run_import(dst, import, kind, span)
            }
            _ => self.helper_call(dst, "$computedImport", &operands, span),
        }
    }
}
