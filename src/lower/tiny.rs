//! Checks that a model keeps to TinyScript, as `docs/models.md` defines it.

use super::SyntaxError;
use super::scopes::BindingId;
use super::tree::{literal_string, span_of};
use crate::ir::INTRINSICS;
use swc_common::Spanned;
use swc_ecma_ast as ast;
use swc_ecma_visit::{Visit, VisitWith};

/// The tree must have been resolved, to tell intrinsics from variables.
pub fn validate(items: &[ast::ModuleItem]) -> Result<(), SyntaxError> {
    let mut validator = Validator { error: None };
    items.visit_with(&mut validator);
    validator.error.map_or(Ok(()), Err)
}

struct Validator {
    error: Option<SyntaxError>,
}

impl Validator {
    fn fail(&mut self, node: &impl Spanned, message: String) {
        let span = span_of(node);
        if self.error.as_ref().is_none_or(|earlier| span.start < earlier.span.start) {
            self.error = Some(SyntaxError { span, message, is_limit: false });
        }
    }

    fn reject(&mut self, node: &impl Spanned, what: &str) {
        self.fail(node, format!("TinyScript does not allow {what}"));
    }

    fn check<Node: Spanned + VisitWith<Self>>(&mut self, node: &Node, forbidden: Option<&str>) {
        match forbidden {
            Some(what) => self.reject(node, what),
            None => node.visit_children_with(self),
        }
    }

    fn reference(&mut self, ident: &ast::Ident) {
        let name = ident.sym.as_str();
        if name == "arguments" {
            self.reject(ident, "`arguments`; use a rest parameter");
        } else if name == "eval" && BindingId::of(ident).is_none() {
            self.reject(ident, "`eval`");
        } else if name.starts_with('$') && BindingId::of(ident).is_none() && !INTRINSICS.contains(&name) {
            let nearest = INTRINSICS.iter().find(|known| strsim::damerau_levenshtein(known, name) <= 2);
            let help = nearest.map(|known| format!("; did you mean `{known}`?")).unwrap_or_default();
            self.fail(ident, format!("`{name}` is not an intrinsic{help}"));
        }
    }
}

fn is_allowed_operator(operator: ast::BinaryOp) -> bool {
    use ast::BinaryOp::*;
    matches!(operator, Add | Sub | Mul | Div | LogicalAnd | LogicalOr | InstanceOf)
        || matches!(operator, EqEq | NotEq | EqEqEq | NotEqEq | Lt | LtEq | Gt | GtEq)
}

fn forbidden_operator(expr: &ast::Expr) -> Option<&'static str> {
    use ast::UnaryOp::{Bang, Minus, TypeOf};
    match expr {
        ast::Expr::Unary(unary) if !matches!(unary.op, Bang | Minus | TypeOf) => Some(unary.op.as_str()),
        ast::Expr::Bin(binary) if !is_allowed_operator(binary.op) => Some(binary.op.as_str()),
        ast::Expr::Assign(assign) if assign.op != ast::AssignOp::Assign => Some(assign.op.as_str()),
        ast::Expr::Update(update) => Some(update.op.as_str()),
        ast::Expr::OptChain(_) => Some("?."),
        ast::Expr::Seq(_) => Some(","),
        _ => None,
    }
}

fn forbidden_expression(expr: &ast::Expr) -> Option<&'static str> {
    use ast::Expr::*;
    Some(match expr {
        Lit(ast::Lit::Regex(_)) => "regular expressions",
        Lit(ast::Lit::BigInt(_)) => "bigints",
        Array(array) if array.elems.iter().any(Option::is_none) => "holes in arrays",
        Arrow(arrow) if arrow.is_async => "async functions",
        Assign(assign) if assign.left.is_pat() => "destructuring",
        Call(call) => match (&call.callee, &call.args[..]) {
            (ast::Callee::Import(_), _) => "`import()`; use `require`",
            (ast::Callee::Super(_), _) => "`super`",
            (_, [specifier]) if literal_string(&specifier.expr).is_some() => return None,
            (ast::Callee::Expr(callee), _) if callee.is_ident_ref_to("require") => "`require` of anything but a string",
            _ => return None,
        },
        Tpl(_) | TaggedTpl(_) => "template literals; use `+`",
        Class(_) => "classes; use `$class`",
        SuperProp(_) => "`super`",
        Await(_) => "`await`",
        Yield(_) => "`yield`",
        MetaProp(_) => "`new.target` or `import.meta`",
        JSXElement(_) | JSXFragment(_) => "JSX",
        _ => return None,
    })
}

fn forbidden_statement(statement: &ast::Stmt) -> Option<&'static str> {
    use ast::Stmt::*;
    Some(match statement {
        Debugger(_) => "`debugger`",
        With(_) => "`with`",
        Labeled(_) => "labels",
        Break(_) => "`break`",
        Continue(_) => "`continue`",
        Switch(_) => "`switch`; use `if`",
        DoWhile(_) => "`do…while`; use `while`",
        For(_) => "`for (;;)`; use `while` or `for…of`",
        ForOf(each) if each.is_await => "`for await`",
        Try(attempt) if attempt.finalizer.is_some() => "`finally`",
        Decl(ast::Decl::Class(_)) => "classes; use `$class`",
        Decl(ast::Decl::Var(variables)) if variables.decls.len() > 1 => "several names in one declaration",
        _ => return None,
    })
}

impl Visit for Validator {
    fn visit_expr(&mut self, mut expr: &ast::Expr) {
        // A chain of operators may be too long to recurse over.
        while let Some(binary) = expr.as_bin().filter(|binary| is_allowed_operator(binary.op)) {
            binary.right.visit_with(self);
            expr = &binary.left;
        }
        match (expr, forbidden_operator(expr)) {
            (_, Some(operator)) => self.reject(expr, &format!("the `{operator}` operator")),
            (ast::Expr::Ident(ident), _) => self.reference(ident),
            _ => self.check(expr, forbidden_expression(expr)),
        }
    }

    fn visit_stmt(&mut self, statement: &ast::Stmt) {
        self.check(statement, forbidden_statement(statement));
    }

    fn visit_pat(&mut self, pattern: &ast::Pat) {
        let forbidden = match pattern {
            ast::Pat::Array(_) | ast::Pat::Object(_) => Some("destructuring"),
            ast::Pat::Assign(_) => Some("default values"),
            _ => None,
        };
        self.check(pattern, forbidden);
    }

    fn visit_prop(&mut self, property: &ast::Prop) {
        match property {
            ast::Prop::Shorthand(ident) => self.reference(ident),
            _ => self.check(property, (property.is_getter() || property.is_setter()).then_some("getters and setters")),
        }
    }

    fn visit_function(&mut self, function: &ast::Function) {
        self.check(
            function,
            function.is_async.then_some("async functions").or(function.is_generator.then_some("generators")),
        );
    }

    fn visit_private_name(&mut self, name: &ast::PrivateName) {
        self.reject(name, "`#private` names; start the name with `$`");
    }

    fn visit_using_decl(&mut self, decl: &ast::UsingDecl) {
        self.reject(decl, "`using`");
    }

    fn visit_module_decl(&mut self, decl: &ast::ModuleDecl) {
        self.reject(decl, "`import` and `export`; use `require` and `module.exports`");
    }
}
