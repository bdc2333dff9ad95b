//! Functions, signatures, and the patterns that bind their parameters.

use super::builder::Builder;
use super::*;
use swc_ecma_ast::{self as ast, Pat};

/// The parts that all kinds of function have.
pub(super) struct Written<'w> {
    pub type_params: Option<&'w ast::TsTypeParamDecl>,
    pub params: Vec<&'w Pat>,
    pub result: Option<&'w ast::TsTypeAnn>,
    pub body: Option<Body<'w>>,
    pub is_async: bool,
}

pub(super) enum Body<'w> {
    Block(&'w [ast::Stmt]),
    Expr(&'w ast::Expr),
}

/// Where a pattern's names are declared, and whether their value is written as a type.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub scope: ScopeId,
    pub is_declared: bool,
}

impl Builder<'_> {
    pub fn signature(
        &mut self,
        type_params: Option<&ast::TsTypeParamDecl>,
        params: &[ast::TsFnParam],
        result: Option<&ast::TsTypeAnn>,
    ) -> FunctionId {
        self.scoped(|this| {
            let type_params = this.type_params(type_params);
            let params = params.iter().filter_map(|param| {
                let (written, is_optional) = match param {
                    ast::TsFnParam::Ident(name) if name.sym == "this" => return None,
                    ast::TsFnParam::Ident(name) => (&name.type_ann, name.optional),
                    ast::TsFnParam::Array(it) => (&it.type_ann, it.optional),
                    ast::TsFnParam::Object(it) => (&it.type_ann, it.optional),
                    ast::TsFnParam::Rest(rest) => (&rest.type_ann, true),
                };
                Some(Parameter { declared: this.annotation(written.as_deref()), is_optional, is_rest: param.is_rest() })
            });
            let params = params.collect();
            let result = this.annotation(result);
            this.out.add(Function { type_params, params, result, ..Function::default() })
        })
    }

    pub fn function_with(&mut self, written: Written, this: TermId, context: Option<TermId>) -> FunctionId {
        let doc = std::mem::take(&mut self.doc);
        let (has_body, is_async) = (written.body.is_some(), written.is_async);
        let id = self.out.add(Function { has_body, is_async, context, ..Function::default() });
        let scope = self.new_scope();
        let outer = (self.scope, self.function_scope, self.function, self.this);
        (self.scope, self.function_scope, self.function, self.this) = (scope, scope, Some(id), this);
        self.out[id].type_params = self.type_params(written.type_params);
        self.jsdoc_templates(doc);
        for (index, pattern) in written.params.into_iter().enumerate() {
            let declared = self.pattern_type(pattern).or_else(|| self.jsdoc_parameter(doc, pattern));
            // `any` says no more than no annotation does.
            let declared = declared.filter(|&it| it != UNKNOWN);
            let value = declared.unwrap_or_else(|| self.term(Term::Parameter(id, index)));
            let is_rest = pattern.is_rest();
            let value = if is_rest && declared.is_none() { UNKNOWN } else { value };
            self.bind(pattern, value, Binding { scope, is_declared: declared.is_some() });
            let is_optional = has_body || is_rest || pattern.as_ident().is_none_or(|it| it.optional);
            self.out[id].params.push(Parameter { declared, is_optional, is_rest });
        }
        for symbol in self.out[scope].names.values().copied().collect::<Vec<_>>() {
            self.out[symbol].parameter_of = Some(id);
        }
        self.out[id].result = self.annotation(written.result).or_else(|| self.jsdoc_result(doc));
        match written.body {
            Some(Body::Block(statements)) => statements.iter().for_each(|it| self.statement(it)),
            Some(Body::Expr(expr)) => self.returned(expr),
            None => {}
        }
        (self.scope, self.function_scope, self.function, self.this) = outer;
        id
    }

    pub fn returned(&mut self, expr: &ast::Expr) {
        let expected = self.function.and_then(|it| self.out[it].result);
        let value = self.expr_in(expr, expected);
        if let Some(function) = self.function {
            self.out[function].returns.push(value);
        }
    }

    /// With no `this`, it gets the one that an assignment to a prototype later shows.
    pub fn function(&mut self, function: &ast::Function, this: Option<TermId>, context: Option<TermId>) -> FunctionId {
        let declared = function.this_param.as_ref().and_then(|it| self.annotation(it.type_ann.as_deref()));
        let receiver = declared.or(this).unwrap_or_else(|| self.term(Term::Unknown));
        let written = Written {
            type_params: function.type_params.as_deref(),
            params: function.params.iter().map(|it| &it.pat).collect(),
            result: function.return_type.as_deref(),
            body: function.body.as_ref().map(|it| Body::Block(&it.stmts)),
            is_async: function.is_async,
        };
        let id = self.function_with(written, receiver, context);
        if function.is_generator {
            self.out[id].returns = vec![UNKNOWN];
        }
        if declared.or(this).is_none() {
            self.pending.open_receivers.insert(id, receiver);
            self.pending.outer_receivers.insert(id, self.this);
        }
        id
    }

    pub fn method(&mut self, function: &ast::Function, this: TermId, context: Option<TermId>) -> TermId {
        let function = self.function(function, Some(this), context);
        self.term(Term::Function(function))
    }

    pub fn getter(&mut self, function: &ast::Function, this: TermId) -> TermId {
        let function = self.function(function, Some(this), None);
        self.out[function].result.unwrap_or_else(|| self.term(Term::Union(self.out[function].returns.clone())))
    }

    pub fn function_expr(&mut self, written: &ast::FnExpr, context: Option<TermId>) -> TermId {
        self.scoped(|this| {
            let function = this.function(&written.function, None, context);
            if let Some(name) = &written.ident {
                let symbol = this.declare(&name.sym);
                this.out[symbol].functions.push(function);
            }
            this.term(Term::Function(function))
        })
    }

    pub fn arrow(&mut self, arrow: &ast::ArrowExpr, context: Option<TermId>) -> FunctionId {
        let written = Written {
            type_params: arrow.type_params.as_deref(),
            params: arrow.params.iter().collect(),
            result: arrow.return_type.as_deref(),
            body: Some(match &*arrow.body {
                ast::ArrowFunctionBody::FunctionBody(body) => Body::Block(&body.stmts),
                ast::ArrowFunctionBody::Expr(expr) => Body::Expr(expr),
            }),
            is_async: arrow.is_async,
        };
        self.function_with(written, self.this, context)
    }

    /// Records the name by which callers know a function that is stored under it.
    pub fn name_function(&mut self, value: TermId, name: &Atom) {
        if let Term::Function(function) = self.out[value] {
            self.out[function].name = name.clone();
        }
    }

    pub fn pattern_type(&mut self, pattern: &Pat) -> Option<TermId> {
        match pattern {
            Pat::Ident(ast::BindingIdent { type_ann, .. })
            | Pat::Array(ast::ArrayPat { type_ann, .. })
            | Pat::Object(ast::ObjectPat { type_ann, .. })
            | Pat::Rest(ast::RestPat { type_ann, .. }) => self.annotation(type_ann.as_deref()),
            Pat::Assign(default) => self.pattern_type(&default.left),
            Pat::Invalid(_) | Pat::Expr(_) => None,
        }
    }

    pub fn bind(&mut self, pattern: &Pat, value: TermId, binding: Binding) {
        match pattern {
            Pat::Ident(name) => self.bind_name(&name.sym, value, binding),
            Pat::Assign(default) => {
                let fallback = self.expr(&default.right);
                let either = if binding.is_declared { value } else { self.term(Term::Union(vec![value, fallback])) };
                self.bind(&default.left, either, binding);
            }
            Pat::Rest(rest) => self.bind(&rest.arg, value, binding),
            Pat::Array(array) => {
                for (index, element) in array.elems.iter().enumerate() {
                    let Some(element) = element else { continue };
                    let part = if element.is_rest() { value } else { self.member(value, index.to_string().into()) };
                    self.bind(element, part, binding);
                }
            }
            Pat::Object(object) => object.props.iter().for_each(|it| self.bind_property(it, value, binding)),
            Pat::Invalid(_) | Pat::Expr(_) => {}
        }
    }

    fn bind_property(&mut self, property: &ast::ObjectPatProp, object: TermId, binding: Binding) {
        match property {
            ast::ObjectPatProp::KeyValue(pair) => {
                let part = self.key(&pair.key).map_or(UNKNOWN, |name| self.member(object, name));
                self.bind(&pair.value, part, binding);
            }
            ast::ObjectPatProp::Assign(shorthand) => {
                let part = self.member(object, shorthand.key.sym.clone());
                self.bind_name(&shorthand.key.sym, part, binding);
                if let Some(default) = &shorthand.value {
                    let fallback = self.expr(default);
                    self.bind_name(&shorthand.key.sym, fallback, Binding { is_declared: false, ..binding });
                }
            }
            ast::ObjectPatProp::Rest(rest) => self.bind(&rest.arg, object, binding),
        }
    }

    fn bind_name(&mut self, name: &Atom, value: TermId, binding: Binding) {
        let symbol = self.declare_in(binding.scope, name);
        self.name_function(value, name);
        let variable = self.out[symbol].variable.get_or_insert_default();
        if binding.is_declared { &mut variable.declared } else { &mut variable.assigned }.push(value);
    }
}
