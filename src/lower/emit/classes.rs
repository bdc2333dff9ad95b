//! Classes, as a constructor function and a prototype.

use super::Emitter;
use super::functions::{Owner, Parameters, Signature};
use super::instructions::string;
use super::literals::key_name;
use super::receivers::unique_path;
use crate::ir::*;
use crate::lower::scopes::{BindingId, Role};
use crate::lower::tree::{Parameter, span_of, written_constructor};
use rustc_hash::FxHashMap;
use swc_ecma_ast as ast;

/// The `#names` that one class declares, by their label.
pub type PrivateNames = FxHashMap<Name, Name>;

#[derive(Clone, Copy)]
enum Key<'a> {
    Public(&'a ast::PropName),
    Private(&'a ast::PrivateName),
}

enum Body<'a> {
    Method(&'a ast::Function, ast::MethodKind),
    /// An `accessor` counts as one.
    Field(Option<&'a ast::Expr>),
}

/// A method or a field.
struct Member<'a> {
    key: Key<'a>,
    body: Body<'a>,
    is_static: bool,
    decorators: &'a [ast::Decorator],
    span: Span,
}

impl<'a> Member<'a> {
    fn of(member: &'a ast::ClassMember) -> Option<Self> {
        use ast::ClassMember::*;
        let (key, body, is_static, decorators) = match member {
            Method(it) => {
                (Key::Public(&it.key), Body::Method(&it.function, it.kind), it.is_static, &it.function.decorators)
            }
            PrivateMethod(it) => {
                (Key::Private(&it.key), Body::Method(&it.function, it.kind), it.is_static, &it.function.decorators)
            }
            ClassProp(it) => (Key::Public(&it.key), Body::Field(it.value.as_deref()), it.is_static, &it.decorators),
            PrivateProp(it) => (Key::Private(&it.key), Body::Field(it.value.as_deref()), it.is_static, &it.decorators),
            AutoAccessor(it) => {
                let key = match &it.key {
                    ast::Key::Public(key) => Key::Public(key),
                    ast::Key::Private(key) => Key::Private(key),
                };
                (key, Body::Field(it.value.as_deref()), it.is_static, &it.decorators)
            }
            Constructor(_) | StaticBlock(_) | TsIndexSignature(_) | Empty(_) => return None,
        };
        Some(Member { key, body, is_static, decorators, span: span_of(member) })
    }
}

fn members(class: &ast::Class) -> impl Iterator<Item = Member<'_>> {
    class.body.iter().filter_map(Member::of)
}

/// Those of the class itself and of parameters, which replace no member.
fn outer_decorators(class: &ast::Class) -> Vec<&ast::Decorator> {
    let mut all = Vec::new();
    for member in members(class) {
        if let Body::Method(function, _) = member.body {
            all.extend(function.params.iter().flat_map(|parameter| &parameter.decorators));
        }
    }
    for parameter in written_constructor(class).into_iter().flat_map(|constructor| &constructor.params) {
        all.extend(match parameter {
            ast::ParamOrTsParamProp::Param(plain) => &plain.decorators,
            ast::ParamOrTsParamProp::TsParamProp(property) => &property.decorators,
        });
    }
    all.extend(&class.decorators);
    all
}

impl<'a> Emitter<'a> {
    /// Gives the class, and also initialises the binding of `ident`, before any static field can use it.
    pub(super) fn class(
        &mut self,
        class: &'a ast::Class,
        ident: Option<&ast::Ident>,
        implied_name: Option<Name>,
    ) -> Operand {
        let span = span_of(class);
        let name = ident.map(|ident| Name::new(&ident.sym)).or(implied_name);
        let owner = Owner { path: unique_path(span), class: Some(class) };
        let dst = self.code.register();
        let scope = self.open_block(span);
        let parent = class.super_class.as_ref().map(|parent| (self.value(parent), span_of(parent)));
        self.classes.push(self.private_names(class, name));

        let mark = self.code.mark();
        let constructor = self.constructor(class, name, owner);
        self.code.transfer(dst, constructor, mark);
        self.code.release(mark);
        let (constructor, prototype) = (Operand::Reg(dst), mark);
        self.get(constructor, string("prototype"), span);
        match parent {
            Some((Operand::Null, span)) => self.define(prototype, Operand::Name(Name::PROTO), Operand::Null, span),
            Some((parent, span)) => {
                self.define(dst, Operand::Name(Name::PROTO), parent, span);
                let inherited = self.get(parent, string("prototype"), span);
                self.define(prototype, Operand::Name(Name::PROTO), inherited, span);
            }
            None => {}
        }
        self.initialise_role(&scope, Role::Class, constructor, span);
        self.initialise_role(&scope, Role::Home, Operand::Reg(prototype), span);
        for member in members(class) {
            self.code.reuse(prototype);
            self.define_member(if member.is_static { dst } else { prototype }, &member, owner);
        }
        self.initialise(ident.and_then(BindingId::of), constructor, ident.map_or(span, span_of));

        let outer = std::mem::replace(&mut self.frame.owner, owner);
        self.initialise_statics(class, dst);
        self.frame.owner = outer;
        self.code.release(mark);
        self.decorate(class, constructor);
        self.classes.pop();
        self.close_block(scope);
        constructor
    }

    /// Decorators are not called: they escape, and the interpreter is told what they may have changed.
    fn decorate(&mut self, class: &'a ast::Class, constructor: Operand) {
        let mark = self.code.mark();
        for member in members(class).filter(|member| !member.decorators.is_empty()) {
            let holder =
                if member.is_static { constructor } else { self.get(constructor, string("prototype"), member.span) };
            let key = match member.key {
                Key::Public(ast::PropName::Computed(key)) if !key.expr.is_lit() => Operand::Undefined,
                key => self.key(key),
            };
            let is_field = !member.is_static && matches!(member.body, Body::Field(Some(_)));
            self.helper_call(mark, "$decorate", &[constructor, holder, key, Operand::Bool(is_field)], member.span);
            self.code.release(mark);
        }
        let outer = outer_decorators(class);
        if !outer.is_empty() {
            self.helper_call(mark, "$decorate", &[constructor], span_of(class));
        }
        for decorator in members(class).flat_map(|member| member.decorators).chain(outer) {
            self.code.release(mark);
            let decorator = self.value(&decorator.expr);
            self.unknown(mark, [decorator]);
        }
    }

    fn private_names(&self, class: &ast::Class, name: Option<Name>) -> PrivateNames {
        // A subclass in another file may use the same `#name`, so the identity draws on more than the position.
        let identity = unique_path(span_of(class)) ^ name.map_or(0, Name::bits) ^ self.source.text.len() as u64;
        let named = |member: Member| match member.key {
            Key::Private(key) => Some((Name::slot(&key.name), Name::private(identity, &format!("#{}", key.name)))),
            Key::Public(_) => None,
        };
        members(class).filter_map(named).collect()
    }

    pub(super) fn private_key(&self, key: &ast::PrivateName) -> Operand {
        let declared = self.classes.iter().rev().find_map(|names| names.get(&Name::slot(&key.name)));
        Operand::Name(declared.copied().unwrap_or_else(|| Name::hidden(&format!("#{}", key.name))))
    }

    fn key(&mut self, key: Key<'a>) -> Operand {
        match key {
            Key::Public(key) => self.property_key(key, 0),
            Key::Private(key) => self.private_key(key),
        }
    }

    /// Defines a method, or evaluates the computed key of a field for later.
    fn define_member(&mut self, holder: Reg, member: &Member<'a>, owner: Owner<'a>) {
        match (&member.body, member.key) {
            (&Body::Method(function, kind), key) if function.body.is_some() => {
                let definition = match kind {
                    ast::MethodKind::Method => Definition::Value,
                    ast::MethodKind::Getter => Definition::Getter,
                    ast::MethodKind::Setter => Definition::Setter,
                };
                let key = self.key(key);
                let method = self.function(function, FunctionKind::Method, key_name(key), owner);
                self.define_as(definition, holder, key, method, member.span);
            }
            (Body::Field(_), Key::Public(key)) if key.is_computed() => {
                let (value, span) = (self.property_key(key, 0), span_of(key));
                self.initialise(self.scopes.uses.get(&(span.start, Role::FieldKey)).copied(), value, span);
            }
            _ => {}
        }
    }

    fn initialise_field(&mut self, object: Reg, field: &Member<'a>) {
        let Body::Field(value) = field.body else { return };
        if value.is_none() && self.source.language.is_typescript() {
            return;
        }
        let mark = self.code.mark();
        let key = match field.key {
            Key::Public(key) if key.is_computed() => self.read_implicit(Role::FieldKey, span_of(key)),
            key => Some(self.key(key)),
        };
        let value = value.map_or(Operand::Undefined, |value| self.value_named(value, || key.and_then(key_name)));
        key.into_iter().for_each(|key| self.define(object, key, value, field.span));
        self.code.release(mark);
    }

    fn initialise_statics(&mut self, class: &'a ast::Class, constructor: Reg) {
        for member in &class.body {
            if let ast::ClassMember::StaticBlock(block) = member {
                self.block(&block.body);
            } else if let Some(field) = Member::of(member).filter(|member| member.is_static) {
                self.initialise_field(constructor, &field);
            }
        }
    }

    /// Defines the parameter properties and the fields of a new instance.
    fn initialise_instance(&mut self, class: &'a ast::Class, instance: Reg) {
        let outer = std::mem::replace(&mut self.frame.this, instance);
        let parameters = written_constructor(class).into_iter().flat_map(|constructor| &constructor.params);
        for parameter in parameters.filter(|parameter| parameter.is_ts_param_prop()) {
            if let Parameter::Named { name, .. } = Parameter::of_constructor(parameter) {
                let mark = self.code.mark();
                let value = self.read_ident(name, Purpose::Use);
                self.define(instance, string(&name.sym), value, span_of(parameter));
                self.code.release(mark);
            }
        }
        members(class).filter(|member| !member.is_static).for_each(|field| self.initialise_field(instance, &field));
        self.frame.this = outer;
    }

    fn constructor(&mut self, class: &'a ast::Class, name: Option<Name>, owner: Owner<'a>) -> Operand {
        let (written, is_derived, span) = (written_constructor(class), class.super_class.is_some(), span_of(class));
        let written_parameters = written.map_or(&[][..], |constructor| &constructor.params);
        let parameters: Parameters = written_parameters.iter().map(Parameter::of_constructor).collect();
        let mut signature = Signature::new(FunctionKind::Constructor, name, span, &parameters, owner);
        let forwards = is_derived && written.is_none();
        signature.has_rest |= forwards;
        self.closure(signature, |this| {
            // A default may use a field, unless TypeScript moves the fields after its parameter properties.
            let fields_come_last = written_parameters.iter().any(ast::ParamOrTsParamProp::is_ts_param_prop);
            if forwards {
                let (dst, site) = (this.code.mark(), this.site(span));
                let callee = this.get(Operand::Reg(Reg::CALLEE), Operand::Name(Name::PROTO), span);
                let args = Box::new([Argument::Spread(Operand::Reg(Reg::FIRST_PARAM))]);
                this.code.emit(Instr::Call { dst, callee, this: Operand::Reg(Reg::THIS), args, site });
                this.code.release(dst);
            }
            if forwards || !is_derived && !fields_come_last {
                this.initialise_instance(class, Reg::THIS);
            }
            this.bind_parameters(&parameters);
            if !is_derived && fields_come_last {
                this.initialise_instance(class, Reg::THIS);
            }
            written.and_then(|it| it.body.as_ref()).into_iter().for_each(|body| this.statements(&body.stmts));
        })
    }

    pub(super) fn super_call(&mut self, keyword: Span, written_args: &'a [ast::ExprOrSpread], span: Span) -> Operand {
        let this = self.this(keyword);
        let dst = self.code.mark();
        let constructor = self.read_implicit(Role::Callee, keyword).unwrap_or(Operand::Undefined);
        let callee = self.get_for(dst, constructor, Operand::Name(Name::PROTO), keyword, Purpose::Use);
        let args = self.arguments(written_args, span.end);
        let written_args = written_args.iter().map(span_of).collect();
        let site =
            self.written_call(span, CallSyntax { name: None, name_span: keyword, receiver: None, args: written_args });
        self.code.emit(Instr::Call { dst, callee, this, args, site });
        self.code.release(dst);
        // swc lets a `super()` outside the constructor through, and one in a field would lead back here.
        if let (Operand::Reg(instance), Some(class)) = (this, self.frame.owner.class)
            && written_constructor(class).map(span_of).is_some_and(|it| (it.start..it.end).contains(&span.start))
        {
            self.initialise_instance(class, instance);
        }
        this
    }
}
