//! Expressions, as terms.

use super::builder::{Builder, atom, private_name};
use super::*;
use crate::ir::{Name, Role};
use crate::lower::tree::{as_member, bare, literal_string, span_of};
use swc_ecma_ast::{self as ast, BinaryOp, Expr};
use swc_ecma_visit::VisitWith;

impl Builder<'_> {
    pub fn expr(&mut self, expr: &Expr) -> TermId {
        self.expr_in(expr, None)
    }

    /// `context` is the type that is expected of it, from which a callback's parameters get theirs.
    pub fn expr_in(&mut self, expr: &Expr, context: Option<TermId>) -> TermId {
        self.nested(|this| this.unguarded_expr(expr, context))
    }

    fn unguarded_expr(&mut self, expr: &Expr, context: Option<TermId>) -> TermId {
        let term = match expr {
            Expr::This(_) => return self.this,
            Expr::Ident(ident) if ident.sym == "undefined" => return NOTHING,
            Expr::Ident(ident) => return self.name(&ident.sym, Meaning::Value),
            Expr::Lit(ast::Lit::Str(string)) => Term::Literal(atom(string)),
            Expr::Lit(ast::Lit::Null(_)) => return NOTHING,
            Expr::Lit(_) => return PRIMITIVE,
            Expr::MetaProp(meta) if meta.kind == ast::MetaPropKind::ImportMeta => {
                return self.global_type("ImportMeta", UNKNOWN);
            }
            Expr::Tpl(template) => {
                let holes: Vec<TermId> = template.exprs.iter().map(|it| self.expr(it)).collect();
                self.template(&template.quasis, &holes)
            }
            Expr::Array(array) => Term::Tuple(array.elems.iter().map(|it| self.argument(it.as_ref(), None)).collect()),
            Expr::Object(object) => Term::Object(self.object(object, context)),
            Expr::Fn(function) => return self.function_expr(function, context),
            Expr::Arrow(arrow) => Term::Function(self.arrow(arrow, context)),
            Expr::Class(class) => Term::Symbol(self.class_expr(class)),
            Expr::Member(member) => return self.member_expr(member),
            Expr::SuperProp(ast::SuperPropExpr { prop: ast::SuperProp::Ident(name), .. }) => {
                return self.member(self.this, name.sym.clone());
            }
            Expr::Call(call) => return self.call_expr(call),
            Expr::New(new) => {
                let callee = self.expr(&new.callee);
                return self.call(callee, new.args.as_deref().unwrap_or_default(), new.type_args.as_deref(), true);
            }
            Expr::OptChain(chain) => {
                return match &*chain.base {
                    ast::OptChainBase::Member(member) => self.member_expr(member),
                    ast::OptChainBase::Call(it) => self.plain_call(&it.callee, &it.args, it.type_args.as_deref()),
                };
            }
            Expr::Await(awaited) => Term::Await(self.expr(&awaited.arg)),
            Expr::Assign(assignment) => return self.assignment(assignment),
            Expr::Cond(choice) => {
                self.expr(&choice.test);
                Term::Union(vec![self.expr_in(&choice.cons, context), self.expr_in(&choice.alt, context)])
            }
            Expr::Bin(binary) => {
                let (left, right) = (self.expr(&binary.left), self.expr_in(&binary.right, context));
                match binary.op {
                    BinaryOp::LogicalOr | BinaryOp::NullishCoalescing => Term::Union(vec![left, right]),
                    BinaryOp::LogicalAnd => return right,
                    BinaryOp::Add => Term::Concat(vec![left, right]),
                    _ => return PRIMITIVE,
                }
            }
            Expr::Seq(sequence) => return sequence.exprs.iter().fold(UNKNOWN, |_, it| self.expr(it)),
            Expr::Paren(paren) => {
                let cast = self.jsdoc_type(self.doc_before(Self::start_of(paren)));
                let inner = self.expr_in(&paren.expr, cast.or(context));
                return cast.unwrap_or(inner);
            }
            Expr::TsAs(ast::TsAsExpr { expr, type_ann, .. })
            | Expr::TsTypeAssertion(ast::TsTypeAssertion { expr, type_ann, .. }) => {
                let cast = Some(self.ty(type_ann)).filter(|&it| it != UNKNOWN);
                let inner = self.expr_in(expr, cast.or(context));
                return cast.unwrap_or(inner);
            }
            Expr::TsSatisfies(it) => {
                let expected = self.ty(&it.type_ann);
                return self.expr_in(&it.expr, Some(expected));
            }
            Expr::TsNonNull(ast::TsNonNullExpr { expr, .. })
            | Expr::TsConstAssertion(ast::TsConstAssertion { expr, .. })
            | Expr::TsInstantiation(ast::TsInstantiation { expr, .. }) => return self.expr_in(expr, context),
            Expr::Unary(unary) => {
                self.expr(&unary.arg);
                return PRIMITIVE;
            }
            other => {
                other.visit_children_with(self);
                return UNKNOWN;
            }
        };
        self.term(term)
    }

    pub fn template(&mut self, texts: &[ast::TplElement], holes: &[TermId]) -> Term {
        let mut parts = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            let cooked = text.cooked.as_ref().map(|it| Atom::from(&*it.to_string_lossy()));
            let literal = cooked.map_or(Term::Text, Term::Literal);
            if holes.is_empty() {
                return literal;
            }
            parts.push(self.term(literal));
            parts.extend(holes.get(index));
        }
        Term::Concat(parts)
    }

    pub fn member_expr(&mut self, member: &ast::MemberExpr) -> TermId {
        let object = self.expr(&member.obj);
        match &member.prop {
            ast::MemberProp::Ident(name) => self.member(object, name.sym.clone()),
            ast::MemberProp::PrivateName(name) => self.member(object, private_name(name)),
            ast::MemberProp::Computed(key) => {
                let key = self.expr(&key.expr);
                self.term(Term::Index(object, key))
            }
        }
    }

    fn call_expr(&mut self, call: &ast::CallExpr) -> TermId {
        let specifier = || Some(Term::Module((*literal_string(&call.args.first()?.expr)?).into()));
        match &call.callee {
            ast::Callee::Expr(callee)
                if callee.is_ident_ref_to("require")
                    && let Some(module) = specifier() =>
            {
                self.term(module)
            }
            ast::Callee::Expr(callee) => self.plain_call(callee, &call.args, call.type_args.as_deref()),
            ast::Callee::Import(_) if let Some(module) = specifier() => {
                let module = self.term(module);
                self.global_type("Promise", module)
            }
            ast::Callee::Super(_) => {
                let parent = self.pending.receivers.get(&self.this).and_then(|&it| self.out[it].bases.first());
                let parent = parent.and_then(|&base| self.out.call(base)).map_or(UNKNOWN, |base| base.callee);
                self.call(parent, &call.args, None, true)
            }
            ast::Callee::Import(_) => self.call(UNKNOWN, &call.args, None, false),
        }
    }

    fn plain_call(
        &mut self,
        callee: &Expr,
        args: &[ast::ExprOrSpread],
        type_args: Option<&ast::TsTypeParamInstantiation>,
    ) -> TermId {
        let (function, method) = match bare(callee) {
            Expr::SuperProp(inherited) => (self.expr(callee), inherited.prop.as_ident().cloned()),
            Expr::Ident(name) => (self.expr(callee), Some(name.clone().into())),
            inner => (self.expr(callee), as_member(inner).and_then(|it| it.prop.as_ident()).cloned()),
        };
        let call = self.call(function, args, type_args, false);
        if let Some(method) = method.filter(|it| Role::of(Name::known(&it.sym)).is_some()) {
            self.out.event_calls.insert(span_of(&method).start, call);
        }
        self.pending.calls.push(call);
        call
    }

    fn call(
        &mut self,
        callee: TermId,
        args: &[ast::ExprOrSpread],
        type_args: Option<&ast::TsTypeParamInstantiation>,
        is_new: bool,
    ) -> TermId {
        let call = self.term(Term::Unknown);
        let type_args = self.type_args(type_args);
        let read = |(index, arg): (usize, &ast::ExprOrSpread)| {
            let needs_context = matches!(bare(&arg.expr), Expr::Fn(_) | Expr::Arrow(_) | Expr::Object(_));
            let context = needs_context.then(|| self.term(Term::Expected(call, index)));
            let term = self.argument(Some(arg), context);
            if let Some(name) = self.out.last_name(self.unbound(term)).cloned() {
                self.out.arguments.entry(name).or_default().push((call, index));
            }
            term
        };
        let args = args.iter().enumerate().map(read).collect();
        // A function that is called where it is written has no other name.
        let immediate = matches!(self.out[callee], Term::Function(_)).then(|| Atom::from(format!("({})", callee.0)));
        immediate.iter().for_each(|name| self.name_function(callee, name));
        if let Some(name) = immediate.or_else(|| self.out.last_name(callee).cloned()) {
            self.out.calls.entry(name).or_default().push(call);
        }
        self.out[call] = Term::Call(Box::new(Call { callee, args, type_args, is_new }));
        call
    }

    /// The `f` of `f.bind(…)`.
    fn unbound(&self, term: TermId) -> TermId {
        match self.out.call(term).map(|call| &self.out[call.callee]) {
            Some(Term::Member(function, method)) if method == "bind" => *function,
            _ => term,
        }
    }

    fn argument(&mut self, written: Option<&ast::ExprOrSpread>, context: Option<TermId>) -> TermId {
        let Some(written) = written else { return NOTHING };
        let term = self.expr_in(&written.expr, context);
        if written.spread.is_some() { self.term(Term::Element(term)) } else { term }
    }

    pub fn key(&mut self, key: &ast::PropName) -> Option<Atom> {
        match key {
            ast::PropName::Ident(ident) => Some(ident.sym.clone()),
            ast::PropName::Str(string) => Some(atom(string)),
            ast::PropName::Computed(computed) => {
                self.expr(&computed.expr);
                None
            }
            ast::PropName::Num(_) | ast::PropName::BigInt(_) => None,
        }
    }

    fn object(&mut self, object: &ast::ObjectLit, context: Option<TermId>) -> ShapeId {
        let shape = self.new_shape(None, span_of(object));
        let this = self.this_of(shape);
        for property in &object.props {
            let property = match property {
                ast::PropOrSpread::Prop(property) => &**property,
                ast::PropOrSpread::Spread(spread) => {
                    let base = self.expr(&spread.expr);
                    self.out[shape].bases.push(base);
                    continue;
                }
            };
            let name = match property {
                ast::Prop::Shorthand(ident) | ast::Prop::Assign(ast::AssignProp { key: ident, .. }) => {
                    Some(ident.sym.clone())
                }
                ast::Prop::KeyValue(ast::KeyValueProp { key, .. })
                | ast::Prop::Getter(ast::GetterProp { key, .. })
                | ast::Prop::Setter(ast::SetterProp { key, .. })
                | ast::Prop::Method(ast::MethodProp { key, .. }) => self.key(key),
            };
            let expected = context.zip(name.clone()).map(|(object, name)| self.member(object, name));
            self.doc = self.doc_before(Self::start_of(property));
            let value = match property {
                ast::Prop::Shorthand(ident) => self.name(&ident.sym, Meaning::Value),
                ast::Prop::KeyValue(pair) => match &*pair.value {
                    Expr::Fn(function) => self.method(&function.function, this, expected),
                    value => self.expr_in(value, expected),
                },
                ast::Prop::Method(method) => self.method(&method.function, this, expected),
                ast::Prop::Getter(getter) => self.getter(&getter.function, this),
                ast::Prop::Setter(setter) => {
                    self.method(&setter.function, this, None);
                    continue;
                }
                ast::Prop::Assign(_) => continue,
            };
            match name {
                Some(name) => {
                    self.name_function(value, &name);
                    self.out[shape].members.entry(name).or_default().assigned.push(value);
                }
                None => self.out[shape].index = Some(UNKNOWN),
            }
        }
        shape
    }
}
