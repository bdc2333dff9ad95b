//! Small questions about swc's tree.

use crate::ir::{Name, Span};
use swc_common::Spanned;
use swc_ecma_ast as ast;

/// swc counts positions from 1.
pub fn span_of(node: &impl Spanned) -> Span {
    let span = node.span();
    Span { start: span.lo.0.saturating_sub(1), end: span.hi.0.saturating_sub(1) }
}

pub fn slice(text: &str, span: Span) -> &str {
    text.get(span.start as usize..span.end as usize).unwrap_or_default()
}

pub fn string_name(string: &ast::Str) -> Name {
    Name::new(&string.value.to_string_lossy())
}

pub fn export_name(name: &ast::ModuleExportName) -> Name {
    match name {
        ast::ModuleExportName::Ident(ident) => Name::new(&ident.sym),
        ast::ModuleExportName::Str(string) => string_name(string),
    }
}

pub fn enum_member_name(member: &ast::TsEnumMember) -> Name {
    match &member.id {
        ast::TsEnumMemberId::Ident(ident) => Name::new(&ident.sym),
        ast::TsEnumMemberId::Str(string) => string_name(string),
    }
}

/// The expression inside any parentheses and type assertions.
pub fn bare(mut expr: &ast::Expr) -> &ast::Expr {
    while let Some(inner) = wrapped(expr) {
        expr = inner;
    }
    expr
}

/// What a parenthesis or a type assertion holds.
pub fn wrapped(expr: &ast::Expr) -> Option<&ast::Expr> {
    match expr {
        ast::Expr::Paren(ast::ParenExpr { expr, .. })
        | ast::Expr::TsAs(ast::TsAsExpr { expr, .. })
        | ast::Expr::TsNonNull(ast::TsNonNullExpr { expr, .. })
        | ast::Expr::TsSatisfies(ast::TsSatisfiesExpr { expr, .. })
        | ast::Expr::TsTypeAssertion(ast::TsTypeAssertion { expr, .. })
        | ast::Expr::TsConstAssertion(ast::TsConstAssertion { expr, .. })
        | ast::Expr::TsInstantiation(ast::TsInstantiation { expr, .. }) => Some(expr),
        _ => None,
    }
}

/// The text of a string literal, or of a template with no substitutions.
pub fn literal_string(expr: &ast::Expr) -> Option<std::borrow::Cow<'_, str>> {
    match bare(expr) {
        ast::Expr::Lit(ast::Lit::Str(string)) => Some(string.value.to_string_lossy()),
        ast::Expr::Tpl(template) if template.exprs.is_empty() => {
            Some(template.quasis.first()?.cooked.as_ref()?.to_string_lossy())
        }
        _ => None,
    }
}

/// `a.b` or `a?.b`.
pub fn as_member(expr: &ast::Expr) -> Option<&ast::MemberExpr> {
    match expr {
        ast::Expr::Member(member) => Some(member),
        ast::Expr::OptChain(chain) => chain.base.as_member(),
        _ => None,
    }
}

/// The `b` of `a.b` or `a.#b`, as a key to compare with.
pub fn property_label(property: &ast::MemberProp) -> Option<Name> {
    match property {
        ast::MemberProp::Ident(ident) => Some(Name::known(&ident.sym)),
        ast::MemberProp::PrivateName(private) => Some(Name::slot(&private.name)),
        ast::MemberProp::Computed(_) => None,
    }
}

/// The declaration that an item makes, exported or not.
pub fn declaration(item: &ast::ModuleItem) -> Option<&ast::Decl> {
    match item {
        ast::ModuleItem::Stmt(statement) => statement.as_decl(),
        ast::ModuleItem::ModuleDecl(ast::ModuleDecl::ExportDecl(export)) => Some(&export.decl),
        ast::ModuleItem::ModuleDecl(_) => None,
    }
}

/// False for types, overloads and `declare`, which leave nothing behind at run time.
pub fn has_value(decl: &ast::Decl) -> bool {
    match decl {
        ast::Decl::Class(class) => !class.declare,
        ast::Decl::Fn(function) => function.function.body.is_some(),
        ast::Decl::Var(variables) => !variables.declare,
        ast::Decl::Using(_) => true,
        ast::Decl::TsInterface(_) | ast::Decl::TsTypeAlias(_) => false,
        ast::Decl::TsEnum(decl) => decl.is_const || !decl.declare,
        ast::Decl::TsModule(decl) => {
            !decl.declare && decl.id.is_ident() && decl.body.as_ref().is_some_and(namespace_has_value)
        }
    }
}

fn namespace_has_value(body: &ast::TsNamespaceBody) -> bool {
    match body {
        ast::TsNamespaceBody::TsNamespaceDecl(inner) => namespace_has_value(&inner.body),
        ast::TsNamespaceBody::TsModuleBlock(block) => {
            block.body.iter().any(|item| declaration(item).is_none_or(has_value))
        }
    }
}

/// Visits the names that a pattern binds.
pub fn each_bound_name(pattern: &ast::Pat, visit: &mut impl FnMut(&ast::BindingIdent)) {
    match pattern {
        ast::Pat::Ident(ident) => visit(ident),
        ast::Pat::Array(array) => array.elems.iter().flatten().for_each(|item| each_bound_name(item, visit)),
        ast::Pat::Rest(rest) => each_bound_name(&rest.arg, visit),
        ast::Pat::Assign(default) => each_bound_name(&default.left, visit),
        ast::Pat::Object(object) => {
            for property in &object.props {
                match property {
                    ast::ObjectPatProp::KeyValue(pair) => each_bound_name(&pair.value, visit),
                    ast::ObjectPatProp::Assign(shorthand) => visit(&shorthand.key),
                    ast::ObjectPatProp::Rest(rest) => each_bound_name(&rest.arg, visit),
                }
            }
        }
        ast::Pat::Invalid(_) | ast::Pat::Expr(_) => {}
    }
}

/// A parameter of any kind of function.
#[derive(Clone, Copy)]
pub enum Parameter<'a> {
    Named { name: &'a ast::BindingIdent, default: Option<&'a ast::Expr> },
    Destructured(&'a ast::Pat),
    Rest(&'a ast::Pat),
}

impl<'a> Parameter<'a> {
    pub fn of(pattern: &'a ast::Pat) -> Self {
        match pattern {
            ast::Pat::Ident(name) => Parameter::Named { name, default: None },
            ast::Pat::Rest(rest) => Parameter::Rest(&rest.arg),
            ast::Pat::Assign(ast::AssignPat { left, right, .. }) if let ast::Pat::Ident(name) = &**left => {
                Parameter::Named { name, default: Some(right) }
            }
            _ => Parameter::Destructured(pattern),
        }
    }

    pub fn of_constructor(parameter: &'a ast::ParamOrTsParamProp) -> Self {
        match parameter {
            ast::ParamOrTsParamProp::Param(plain) => Parameter::of(&plain.pat),
            ast::ParamOrTsParamProp::TsParamProp(property) => match &property.param {
                ast::TsParamPropParam::Ident(name) => Parameter::Named { name, default: None },
                ast::TsParamPropParam::Assign(default) => match &*default.left {
                    ast::Pat::Ident(name) => Parameter::Named { name, default: Some(&default.right) },
                    pattern => Parameter::Destructured(pattern),
                },
            },
        }
    }
}

/// The constructor that has a body, as opposed to its overloads.
pub fn written_constructor(class: &ast::Class) -> Option<&ast::Constructor> {
    class.body.iter().filter_map(ast::ClassMember::as_constructor).find(|constructor| constructor.body.is_some())
}
