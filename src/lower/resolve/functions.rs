//! Functions, classes and object literals: the constructs that give `this` and `super` a meaning.

use super::declare::asks_for_strict;
use super::{Receiver, Resolver, Write};
use crate::ir::{Name, Reg, Span};
use crate::lower::scopes::*;
use crate::lower::tree::{Parameter, span_of};
use swc_ecma_ast as ast;
use swc_ecma_visit::VisitMutWith;

impl Resolver<'_> {
    fn function_scope(&mut self, span: Span) -> ScopeId {
        let scope = self.new_scope(self.depth() + 1);
        self.scopes.functions.insert(span, scope);
        scope
    }

    fn with_receiver(&mut self, receiver: Receiver, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.receiver, receiver);
        visit(self);
        self.receiver = outer;
    }

    /// The body's names are declared after the parameters are resolved, because defaults cannot see them.
    fn body(&mut self, statements: &mut Vec<ast::Stmt>) {
        let was_strict = self.is_strict;
        self.is_strict = was_strict || asks_for_strict(statements.iter());
        self.declare_body(statements);
        statements.visit_mut_with(self);
        self.is_strict = was_strict;
    }

    pub(super) fn plain_function(&mut self, function: &mut ast::Function, own_name: Option<&mut ast::Ident>) {
        self.function(function, own_name, None);
    }

    fn function(
        &mut self,
        function: &mut ast::Function,
        own_name: Option<&mut ast::Ident>,
        home: Option<(ScopeId, Role)>,
    ) {
        let span = span_of(function);
        let Some(body) = &mut function.body else { return };
        let (scope, earlier_writes) = (self.function_scope(span), self.parameter_writes.len());
        self.with_receiver(Receiver { function: scope, home, is_inline: false }, |this| {
            this.inside(scope, |this| {
                if let Some(name) = own_name {
                    let binding = this.declare(&name.sym, BindingKind::Implicit);
                    this.scopes[binding].incoming = Some(Reg::CALLEE);
                    binding.attach(name);
                }
                this.declare_parameters(function.params.iter().map(|it| Parameter::of(&it.pat)));
                function.params.iter_mut().for_each(|it| this.pattern(&mut it.pat, Write::Parameter));
                this.body(&mut body.stmts);
            });
        });
        let is_simple = function.params.iter().all(|parameter| parameter.pat.is_ident());
        let arguments = self.scopes.implicit.get(&(scope, Role::Arguments)).copied().filter(|_| is_simple);
        for write @ (parameter, offset, is_inner) in self.parameter_writes.split_off(earlier_writes) {
            if self.scopes[parameter].scope < scope {
                self.parameter_writes.push(write);
            } else if let Some(arguments) = arguments.filter(|_| self.scopes[parameter].scope == scope) {
                self.scopes[arguments].is_captured |= is_inner;
                self.scopes.uses.insert((offset, Role::Arguments), arguments);
            }
        }
    }

    /// In sloppy mode, `arguments[0] = value` assigns to the first parameter. It is kept under the target's end.
    pub(super) fn assign_argument(&mut self, target: &ast::MemberExpr) {
        let index = target.prop.as_computed().and_then(|key| key.expr.as_lit()?.as_num()).map(|index| index.value);
        if self.is_strict || !target.obj.is_ident_ref_to("arguments") || index.is_none() {
            return;
        }
        let position = |id: BindingId| Some(f64::from(self.scopes[id].incoming?.0.checked_sub(Reg::FIRST_PARAM.0)?));
        let mut bindings = self.scopes[self.receiver.function].bindings.iter().copied();
        if let Some(parameter) =
            bindings.find(|&id| self.scopes[id].kind == BindingKind::Parameter && position(id) == index)
        {
            self.write_binding(parameter, Write::Assign);
            self.scopes.assignments.push(span_of(target).start);
            self.scopes.uses.insert((span_of(target).end, Role::Arguments), parameter);
        }
    }

    pub(super) fn arrow(&mut self, arrow: &mut ast::ArrowExpr) {
        let span = span_of(arrow);
        let scope = self.function_scope(span);
        let captures_before = self.captures_of_this;
        self.inside(scope, |this| {
            this.declare_parameters(arrow.params.iter().map(Parameter::of));
            this.pattern(&mut arrow.params, Write::Parameter);
            match &mut *arrow.body {
                ast::ArrowFunctionBody::FunctionBody(body) => this.body(&mut body.stmts),
                ast::ArrowFunctionBody::Expr(result) => result.visit_mut_with(this),
            }
        });
        self.scopes[scope].uses_this = self.captures_of_this != captures_before;
    }

    pub(super) fn object(&mut self, object: &mut ast::ObjectLit) {
        self.block(span_of(object), |this| {
            let home = Some((this.scope, Role::Home));
            for property in &mut object.props {
                match property.as_mut_prop().map(|property| &mut **property) {
                    Some(ast::Prop::Shorthand(ident)) => this.read_ident(ident),
                    Some(
                        ast::Prop::Method(ast::MethodProp { key, function })
                        | ast::Prop::Getter(ast::GetterProp { key, function, .. })
                        | ast::Prop::Setter(ast::SetterProp { key, function, .. }),
                    ) => {
                        key.visit_mut_with(this);
                        this.function(function, None, home);
                    }
                    _ => property.visit_mut_with(this),
                }
            }
        });
    }

    /// `own_name` is the name of a class expression, which only the class itself can see.
    pub(super) fn class(&mut self, class: &mut ast::Class, own_name: Option<&mut ast::Ident>) {
        let span = span_of(class);
        let was_strict = std::mem::replace(&mut self.is_strict, true);
        self.block(span, |this| {
            if let Some(name) = own_name {
                this.declare(&name.sym, BindingKind::Lexical);
                this.write_ident(name, Write::Initialise);
            }
            class.decorators.visit_mut_with(this);
            class.super_class.visit_mut_with(this);
            let constructor = this.function_scope(span);
            class.body.iter_mut().for_each(|member| this.member(member, constructor));
        });
        self.is_strict = was_strict;
    }

    fn member(&mut self, member: &mut ast::ClassMember, constructor: ScopeId) {
        let class_scope = self.scope;
        let receiver = |is_static: bool| Receiver {
            function: constructor,
            home: Some((class_scope, if is_static { Role::Class } else { Role::Home })),
            is_inline: is_static,
        };
        let (value, decorators, is_static) = match member {
            ast::ClassMember::Constructor(written) => return self.constructor(written, receiver(false)),
            ast::ClassMember::Method(method) => {
                method.key.visit_mut_with(self);
                return self.method(&mut method.function, receiver(method.is_static));
            }
            ast::ClassMember::PrivateMethod(method) => {
                return self.method(&mut method.function, receiver(method.is_static));
            }
            ast::ClassMember::StaticBlock(block) => {
                return self.with_receiver(receiver(true), |this| {
                    this.block(span_of(&block.body), |this| this.body(&mut block.body.stmts));
                });
            }
            ast::ClassMember::ClassProp(field) => {
                self.field_key(&mut field.key, field.is_static);
                (&mut field.value, &mut field.decorators, field.is_static)
            }
            ast::ClassMember::PrivateProp(field) => (&mut field.value, &mut field.decorators, field.is_static),
            ast::ClassMember::AutoAccessor(field) => {
                if let ast::Key::Public(key) = &mut field.key {
                    self.field_key(key, field.is_static);
                }
                (&mut field.value, &mut field.decorators, field.is_static)
            }
            ast::ClassMember::TsIndexSignature(_) | ast::ClassMember::Empty(_) => return,
        };
        decorators.visit_mut_with(self);
        self.with_receiver(receiver(is_static), |this| {
            this.inside(if is_static { class_scope } else { constructor }, |this| value.visit_mut_with(this));
        });
    }

    fn field_key(&mut self, key: &mut ast::PropName, is_static: bool) {
        key.visit_mut_with(self);
        if key.is_computed() {
            let start = span_of(key).start;
            let binding = self.new_binding(self.scope, Name::hidden(&format!("key {start}")), BindingKind::Implicit);
            self.scopes[binding].is_captured = !is_static;
            self.scopes.uses.insert((start, Role::FieldKey), binding);
        }
    }

    fn method(&mut self, function: &mut ast::Function, receiver: Receiver) {
        function.decorators.visit_mut_with(self);
        function.params.iter_mut().for_each(|parameter| parameter.decorators.visit_mut_with(self));
        self.function(function, None, receiver.home);
    }

    fn constructor(&mut self, constructor: &mut ast::Constructor, receiver: Receiver) {
        let Some(body) = &mut constructor.body else { return };
        for parameter in &mut constructor.params {
            match parameter {
                ast::ParamOrTsParamProp::Param(plain) => plain.decorators.visit_mut_with(self),
                ast::ParamOrTsParamProp::TsParamProp(property) => property.decorators.visit_mut_with(self),
            }
        }
        self.with_receiver(receiver, |this| {
            this.inside(receiver.function, |this| {
                this.declare_parameters(constructor.params.iter().map(Parameter::of_constructor));
                for parameter in &mut constructor.params {
                    match parameter {
                        ast::ParamOrTsParamProp::Param(plain) => this.pattern(&mut plain.pat, Write::Parameter),
                        ast::ParamOrTsParamProp::TsParamProp(it) => this.pattern(&mut it.param, Write::Parameter),
                    }
                }
                this.body(&mut body.stmts);
            });
        });
    }
}
