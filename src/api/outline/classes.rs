//! Classes, interfaces and enums.

use super::builder::{Builder, atom, private_name};
use super::functions::{Body, Written};
use super::*;
use crate::lower::tree::span_of;
use swc_ecma_ast::{self as ast, ClassMember, MethodKind};

/// The class whose members are being read.
#[derive(Clone, Copy)]
struct Owner {
    symbol: SymbolId,
    shape: ShapeId,
    this: TermId,
}

impl Builder<'_> {
    pub fn class_expr(&mut self, written: &ast::ClassExpr) -> SymbolId {
        self.scoped(|this| {
            let symbol = this.declare(&written.ident.as_ref().map(|it| it.sym.clone()).unwrap_or_default());
            this.class(symbol, &written.class);
            symbol
        })
    }

    pub fn class(&mut self, symbol: SymbolId, class: &ast::Class) {
        let doc = std::mem::take(&mut self.doc);
        let shape = self.new_shape(Some(symbol), span_of(class));
        self.out[symbol].is_class = true;
        self.scoped(|this| {
            this.out[shape].type_params = this.type_params(class.type_params.as_deref());
            this.jsdoc_templates(doc);
            if let Some(parent) = &class.super_class {
                let callee = this.expr(parent);
                let type_args = this.type_args(class.super_type_params.as_deref());
                let base = this.term(Term::Call(Box::new(Call { callee, args: Vec::new(), type_args, is_new: true })));
                this.out[symbol].parent = Some(callee);
                this.out[shape].bases.push(base);
            }
            this.out[shape].implements = class.implements.iter().map(|it| this.heritage(it)).collect();
            let owner = Owner { symbol, shape, this: this.this_of(shape) };
            class.body.iter().for_each(|member| this.class_member(owner, member));
        });
    }

    fn class_member(&mut self, owner: Owner, member: &ClassMember) {
        self.doc = self.doc_before(Self::start_of(member));
        match member {
            ClassMember::Constructor(constructor) => self.constructor(owner, constructor),
            ClassMember::Method(it) => {
                let name = self.key(&it.key);
                self.class_method(owner, name, it.is_static, it.kind, &it.function);
            }
            ClassMember::PrivateMethod(it) => {
                self.class_method(owner, Some(private_name(&it.key)), it.is_static, it.kind, &it.function);
            }
            ClassMember::ClassProp(it) => {
                let name = self.key(&it.key);
                self.field(owner, name, it.is_static, it.type_ann.as_deref(), it.value.as_deref());
            }
            ClassMember::PrivateProp(it) => {
                let name = Some(private_name(&it.key));
                self.field(owner, name, it.is_static, it.type_ann.as_deref(), it.value.as_deref());
            }
            ClassMember::AutoAccessor(it) => {
                let name = match &it.key {
                    ast::Key::Private(name) => Some(private_name(name)),
                    ast::Key::Public(key) => self.key(key),
                };
                self.field(owner, name, it.is_static, it.type_ann.as_deref(), it.value.as_deref());
            }
            ClassMember::StaticBlock(block) => {
                let this = self.receiver(owner, true);
                let body = Some(Body::Block(&block.body.stmts));
                let written = Written { type_params: None, params: Vec::new(), result: None, body, is_async: false };
                self.function_with(written, this, None);
            }
            ClassMember::TsIndexSignature(_) | ClassMember::Empty(_) => {}
        }
    }

    fn receiver(&mut self, owner: Owner, is_static: bool) -> TermId {
        if is_static { self.term(Term::Symbol(owner.symbol)) } else { owner.this }
    }

    fn slot(&mut self, owner: Owner, name: Atom, is_static: bool) -> &mut Member {
        let members = if is_static { &mut self.out[owner.symbol].members } else { &mut self.out[owner.shape].members };
        members.entry(name).or_default()
    }

    fn class_method(
        &mut self,
        owner: Owner,
        name: Option<Atom>,
        is_static: bool,
        kind: MethodKind,
        it: &ast::Function,
    ) {
        let this = self.receiver(owner, is_static);
        let value = if kind == MethodKind::Getter { self.getter(it, this) } else { self.method(it, this, None) };
        if let Some(name) = name.filter(|_| kind != MethodKind::Setter) {
            self.name_function(value, &name);
            // The signature of an implementation is hidden by its overloads.
            let slot = self.slot(owner, name, is_static);
            if it.body.is_none() || slot.declared.is_empty() {
                slot.declared.push(value);
            }
        }
    }

    fn field(
        &mut self,
        owner: Owner,
        name: Option<Atom>,
        is_static: bool,
        written: Option<&ast::TsTypeAnn>,
        value: Option<&ast::Expr>,
    ) {
        let this = self.receiver(owner, is_static);
        let outer = std::mem::replace(&mut self.this, this);
        let declared = self.annotation(written).or_else(|| self.jsdoc_type(self.doc));
        let value = value.map(|it| self.expr_in(it, declared));
        self.this = outer;
        if let Some(name) = name {
            value.into_iter().for_each(|value| self.name_function(value, &name));
            let slot = self.slot(owner, name, is_static);
            slot.declared.extend(declared);
            slot.assigned.extend(value);
        }
    }

    fn constructor(&mut self, owner: Owner, constructor: &ast::Constructor) {
        let pattern = |param: &ast::ParamOrTsParamProp| match param {
            ast::ParamOrTsParamProp::Param(plain) => plain.pat.clone(),
            ast::ParamOrTsParamProp::TsParamProp(property) => match &property.param {
                ast::TsParamPropParam::Ident(name) => ast::Pat::Ident(name.clone()),
                ast::TsParamPropParam::Assign(default) => ast::Pat::Assign(default.clone()),
            },
        };
        let patterns: Vec<ast::Pat> = constructor.params.iter().map(pattern).collect();
        let body = constructor.body.as_ref().map(|it| Body::Block(&it.stmts));
        let written =
            Written { type_params: None, params: patterns.iter().collect(), result: None, body, is_async: false };
        let scope = ScopeId(self.out.scopes.len() as u32);
        let function = self.function_with(written, owner.this, None);
        self.out[function].name = self.out[owner.symbol].name.clone();
        self.out[owner.shape].constructors.push(function);
        for (param, pattern) in constructor.params.iter().zip(&patterns) {
            let name = pattern.as_assign().map_or(pattern, |default| &default.left).as_ident();
            if let Some(name) = name.filter(|_| param.is_ts_param_prop()) {
                let value = self.term(Term::Name(scope, name.sym.clone(), Meaning::Value));
                self.slot(owner, name.sym.clone(), false).declared.push(value);
            }
        }
    }

    pub fn interface(&mut self, interface: &ast::TsInterfaceDecl) -> SymbolId {
        let symbol = self.declare(&interface.id.sym);
        let shape = self.new_shape(Some(symbol), span_of(interface));
        self.scoped(|this| {
            let receiver = this.this_of(shape);
            let outer = std::mem::replace(&mut this.this, receiver);
            this.out[shape].type_params = this.type_params(interface.type_params.as_deref());
            this.out[shape].bases = interface.extends.iter().map(|it| this.heritage(it)).collect();
            this.type_members(shape, &interface.body.body);
            this.this = outer;
        });
        symbol
    }

    pub fn enumeration(&mut self, written: &ast::TsEnumDecl) {
        let symbol = self.declare(&written.id.sym);
        self.out[symbol].is_enum = true;
        for member in &written.members {
            let name = match &member.id {
                ast::TsEnumMemberId::Ident(ident) => ident.sym.clone(),
                ast::TsEnumMemberId::Str(string) => atom(string),
            };
            let value = member.init.as_ref().map_or(PRIMITIVE, |it| self.expr(it));
            self.out[symbol].members.entry(name).or_default().declared.push(value);
        }
    }
}
