//! Functions and their parameters.

use super::assignments::Supply;
use super::receivers::{Path, instance_path, unique_path, variable_path};
use super::{Emitter, Frame};
use crate::ir::*;
use crate::lower::builder::Builder;
use crate::lower::scopes::{BindingId, ScopeId};
use crate::lower::tree::{Parameter, span_of};
use smallvec::SmallVec;
use swc_ecma_ast as ast;

pub type Parameters<'a> = SmallVec<[Parameter<'a>; 4]>;

/// What `this` is, as far as the source shows.
#[derive(Clone, Copy, Default)]
pub struct Owner<'a> {
    pub path: Path,
    pub class: Option<&'a ast::Class>,
}

impl Owner<'_> {
    pub fn at(path: Path) -> Self {
        Owner { path, class: None }
    }
}

/// All of a function but its code.
pub struct Signature<'a> {
    pub kind: FunctionKind,
    pub name: Option<Name>,
    pub span: Span,
    pub is_async: bool,
    pub is_generator: bool,
    pub params: u32,
    pub length: u32,
    pub has_rest: bool,
    pub owner: Owner<'a>,
}

impl<'a> Signature<'a> {
    pub fn new(kind: FunctionKind, name: Option<Name>, span: Span, parameters: &[Parameter], owner: Owner<'a>) -> Self {
        let has_rest = matches!(parameters.last(), Some(Parameter::Rest(_)));
        let params = parameters.len() as u32 - u32::from(has_rest);
        let has_default = |it: &&Parameter| {
            matches!(it, Parameter::Named { default: Some(_), .. } | Parameter::Destructured(ast::Pat::Assign(_)))
        };
        let length = params.min(parameters.iter().take_while(|it| !has_default(it)).count() as u32);
        Signature { kind, name, span, is_async: false, is_generator: false, params, length, has_rest, owner }
    }
}

pub fn empty_function(kind: FunctionKind, site: SiteId) -> Function {
    Function {
        name: None,
        site,
        kind,
        is_async: false,
        is_generator: false,
        uses_this: false,
        parent: None,
        params: 0,
        length: 0,
        rest: None,
        arguments: None,
        registers: 0,
        blocks: Box::default(),
        traits: Default::default(),
        flow: Default::default(),
    }
}

impl<'a> Emitter<'a> {
    /// Adds a function to the module. `body` writes its code, once its scope is open.
    pub(super) fn build(
        &mut self,
        signature: Signature<'a>,
        scope: ScopeId,
        body: impl FnOnce(&mut Self),
    ) -> FunctionId {
        let Signature { kind, name, span, is_async, is_generator, params, length, has_rest, owner } = signature;
        let id = FunctionId(self.module.functions.len() as u32);
        let outer_frame = std::mem::replace(&mut self.frame, Frame::new(id, self.records.len(), owner, is_async));
        let outer_code = std::mem::replace(&mut self.code, Builder::new(params));
        let site = self.site(span);
        self.module.functions.push(empty_function(kind, site));

        let rest = has_rest.then(|| self.code.register());
        let arguments = self.open_function_scope(scope, span);
        body(self);

        let (registers, blocks) = std::mem::replace(&mut self.code, outer_code).finish();
        let Frame { is_async, outer_records, .. } = std::mem::replace(&mut self.frame, outer_frame);
        self.records.truncate(outer_records);
        let (uses_this, parent) =
            (self.scopes[scope].uses_this, (kind != FunctionKind::Module).then_some(self.frame.id));
        self.module.functions[id.0 as usize] = Function {
            name,
            site,
            kind,
            is_async,
            is_generator,
            uses_this,
            parent,
            params,
            length,
            rest,
            arguments,
            registers,
            blocks,
            traits: Default::default(),
            flow: Default::default(),
        };
        id
    }

    pub(super) fn closure(&mut self, signature: Signature<'a>, body: impl FnOnce(&mut Self)) -> Operand {
        let (dst, key) = (self.code.mark(), (self.frame.id.0, signature.span));
        let Some(&scope) = self.scopes.functions.get(&signature.span) else { return self.unknown(dst, []) };
        let is_copy = self.frame.copy.is_some();
        let earlier = self.copied_functions.get(&key).copied().filter(|_| is_copy);
        let function = earlier.unwrap_or_else(|| self.build(signature, scope, body));
        if is_copy {
            self.copied_functions.insert(key, function);
        }
        self.produce(dst, Instr::Closure { dst, function, scope: self.current_record() })
    }

    pub(super) fn function(
        &mut self,
        function: &'a ast::Function,
        kind: FunctionKind,
        name: Option<Name>,
        owner: Owner<'a>,
    ) -> Operand {
        let parameters: Parameters = function.params.iter().map(|parameter| Parameter::of(&parameter.pat)).collect();
        let signature = Signature {
            is_async: function.is_async,
            is_generator: function.is_generator,
            ..Signature::new(kind, name, span_of(function), &parameters, owner)
        };
        self.closure(signature, |this| {
            this.bind_parameters(&parameters);
            function.body.iter().for_each(|body| this.statements(&body.stmts));
        })
    }

    pub(super) fn function_expression(
        &mut self,
        expr: &'a ast::FnExpr,
        implied_name: Option<Name>,
        owner: Option<Owner<'a>>,
    ) -> Operand {
        let name = expr.ident.as_ref().map(|ident| Name::new(&ident.sym)).or(implied_name);
        let owner = owner.unwrap_or_else(|| Owner::at(unique_path(span_of(&expr.function))));
        self.function(&expr.function, FunctionKind::Plain, name, owner)
    }

    /// Makes a declared function, and gives it to its binding.
    pub(super) fn declare_function(&mut self, name: &ast::Ident, function: &'a ast::Function) {
        let (mark, owner) = (self.code.mark(), Owner::at(instance_path(variable_path(name))));
        let closure = self.function(function, FunctionKind::Plain, Some(Name::new(&name.sym)), owner);
        if let Some(binding) = BindingId::of(name) {
            self.write(binding, closure, mark, true, span_of(name));
        }
        self.code.release(mark);
    }

    pub(super) fn arrow(&mut self, arrow: &'a ast::ArrowExpr, name: Option<Name>) -> Operand {
        let parameters: Parameters = arrow.params.iter().map(Parameter::of).collect();
        let signature = Signature {
            is_async: arrow.is_async,
            ..Signature::new(FunctionKind::Arrow, name, span_of(arrow), &parameters, self.frame.owner)
        };
        self.closure(signature, |this| {
            this.bind_parameters(&parameters);
            match &*arrow.body {
                ast::ArrowFunctionBody::FunctionBody(body) => this.statements(&body.stmts),
                ast::ArrowFunctionBody::Expr(result) => {
                    let result = this.value(result);
                    this.code.terminate(Terminator::Return(result));
                }
            }
        })
    }

    /// Applies defaults and patterns. Plain parameters are already where they belong.
    pub(super) fn bind_parameters(&mut self, parameters: &[Parameter<'a>]) {
        for (register, &parameter) in (Reg::FIRST_PARAM.0..).map(Reg).zip(parameters) {
            match parameter {
                Parameter::Named { default: None, .. } | Parameter::Rest(ast::Pat::Ident(_)) => {}
                Parameter::Named { name, default: Some(default) } => {
                    self.apply_default(register, default, || Some(Name::new(&name.sym)));
                    BindingId::of(name).into_iter().for_each(|binding| self.receive(binding, register, span_of(name)));
                }
                Parameter::Destructured(pattern) | Parameter::Rest(pattern) => {
                    self.bind(pattern, Supply::Value(Operand::Reg(register)), true);
                }
            }
        }
    }
}
