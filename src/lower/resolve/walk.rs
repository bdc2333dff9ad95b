//! The walk over statements and expressions.

use super::{Resolver, Write};
use crate::lower::scopes::*;
use crate::lower::tree::{each_bound_name, has_value, span_of};
use swc_ecma_ast as ast;
use swc_ecma_visit::{VisitMut, VisitMutWith, noop_visit_mut_type};

impl Resolver<'_> {
    pub(super) fn pattern(&mut self, pattern: &mut impl VisitMutWith<Self>, write: Write) {
        let outer = std::mem::replace(&mut self.write, write);
        pattern.visit_mut_with(self);
        self.write = outer;
    }

    /// An expression that is assigned to.
    fn target(&mut self, target: &mut ast::Expr) {
        self.nested(target, |this, target| match target {
            ast::Expr::Ident(ident) => {
                this.read_ident(ident);
                this.write_ident(ident, Write::Assign);
            }
            ast::Expr::Paren(ast::ParenExpr { expr, .. })
            | ast::Expr::TsAs(ast::TsAsExpr { expr, .. })
            | ast::Expr::TsNonNull(ast::TsNonNullExpr { expr, .. })
            | ast::Expr::TsSatisfies(ast::TsSatisfiesExpr { expr, .. })
            | ast::Expr::TsTypeAssertion(ast::TsTypeAssertion { expr, .. }) => this.target(expr),
            _ => target.visit_mut_with(this),
        });
    }

    fn each_loop(&mut self, head: &mut ast::ForHead, source: &mut ast::Expr, body: &mut ast::Stmt) {
        source.visit_mut_with(self);
        self.block(span_of(head), |this| {
            match head {
                ast::ForHead::VarDecl(variables) => {
                    this.declare_lexical_variables(variables);
                    variables.visit_mut_with(this);
                }
                ast::ForHead::UsingDecl(resources) => {
                    this.declare_all(&resources.decls, BindingKind::Lexical);
                    resources.visit_mut_with(this);
                }
                ast::ForHead::Pat(pattern) => this.pattern(pattern, Write::Assign),
            }
            body.visit_mut_with(this);
        });
    }

    fn expression(&mut self, mut expr: &mut ast::Expr) {
        // A chain of operators leans to the left, and may be far longer than code may be deep.
        while let ast::Expr::Bin(binary) = expr {
            binary.right.visit_mut_with(self);
            expr = &mut binary.left;
        }
        let function = self.receiver.function;
        match expr {
            ast::Expr::Ident(ident) => self.read_ident(ident),
            ast::Expr::This(this) => self.use_this(span_of(this)),
            ast::Expr::Update(update) => self.target(&mut update.arg),
            ast::Expr::Fn(function) => self.plain_function(&mut function.function, function.ident.as_mut()),
            ast::Expr::Arrow(arrow) => self.arrow(arrow),
            ast::Expr::Class(class) => self.class(&mut class.class, class.ident.as_mut()),
            ast::Expr::Object(object) => self.object(object),
            ast::Expr::MetaProp(meta) if meta.kind == ast::MetaPropKind::NewTarget => {
                if !self.receiver.is_inline {
                    self.use_implicit(span_of(meta), Role::NewTarget, (function, Role::NewTarget));
                }
            }
            ast::Expr::MetaProp(meta) => {
                for role in [Role::Filename, Role::Dirname] {
                    self.use_implicit(span_of(meta), role, (ScopeId::TOP, role));
                }
            }
            _ => expr.visit_mut_children_with(self),
        }
    }
}

impl VisitMut for Resolver<'_> {
    noop_visit_mut_type!();

    fn visit_mut_expr(&mut self, expr: &mut ast::Expr) {
        self.nested(expr, Self::expression);
    }

    fn visit_mut_stmt(&mut self, statement: &mut ast::Stmt) {
        self.nested(statement, |this, statement| statement.visit_mut_children_with(this));
    }

    fn visit_mut_pat(&mut self, pattern: &mut ast::Pat) {
        self.nested(pattern, |this, pattern| match pattern {
            ast::Pat::Expr(target) => this.target(target),
            _ => pattern.visit_mut_children_with(this),
        });
    }

    fn visit_mut_binding_ident(&mut self, name: &mut ast::BindingIdent) {
        self.write_ident(&mut name.id, self.write);
    }

    fn visit_mut_assign_expr(&mut self, assign: &mut ast::AssignExpr) {
        self.pattern(&mut assign.left, Write::Assign);
        assign.right.visit_mut_with(self);
    }

    fn visit_mut_simple_assign_target(&mut self, target: &mut ast::SimpleAssignTarget) {
        use ast::SimpleAssignTarget::*;
        match target {
            Paren(ast::ParenExpr { expr, .. })
            | TsAs(ast::TsAsExpr { expr, .. })
            | TsNonNull(ast::TsNonNullExpr { expr, .. })
            | TsSatisfies(ast::TsSatisfiesExpr { expr, .. })
            | TsTypeAssertion(ast::TsTypeAssertion { expr, .. }) => return self.target(expr),
            Member(member) => self.assign_argument(member),
            _ => {}
        }
        target.visit_mut_children_with(self);
    }

    fn visit_mut_var_declarator(&mut self, declarator: &mut ast::VarDeclarator) {
        self.pattern(&mut declarator.name, Write::Initialise);
        declarator.init.visit_mut_with(self);
    }

    fn visit_mut_call_expr(&mut self, call: &mut ast::CallExpr) {
        call.visit_mut_children_with(self);
        match &call.callee {
            ast::Callee::Super(keyword) => {
                self.use_this(span_of(keyword));
                self.use_implicit(span_of(keyword), Role::Callee, (self.receiver.function, Role::Callee));
            }
            ast::Callee::Expr(callee) if callee.is_ident_ref_to("eval") && self.lookup("eval").is_none() => {
                self.use_this(span_of(call));
                self.expose_variables(span_of(call));
            }
            _ => {}
        }
    }

    fn visit_mut_super_prop_expr(&mut self, access: &mut ast::SuperPropExpr) {
        self.use_this(span_of(access));
        if let Some(home) = self.receiver.home {
            self.use_implicit(span_of(access), Role::Home, home);
        }
        access.prop.visit_mut_with(self);
    }

    fn visit_mut_jsx_element(&mut self, element: &mut ast::JSXElement) {
        self.nested(element, |this, element| element.visit_mut_children_with(this));
    }

    fn visit_mut_jsx_fragment(&mut self, fragment: &mut ast::JSXFragment) {
        self.nested(fragment, |this, fragment| fragment.visit_mut_children_with(this));
    }

    fn visit_mut_jsx_element_name(&mut self, name: &mut ast::JSXElementName) {
        match name {
            ast::JSXElementName::Ident(tag) if !tag.sym.starts_with(char::is_lowercase) => self.read_ident(tag),
            ast::JSXElementName::JSXMemberExpr(member) => member.obj.visit_mut_with(self),
            _ => {}
        }
    }

    fn visit_mut_jsx_object(&mut self, object: &mut ast::JSXObject) {
        self.nested(object, |this, object| match object {
            ast::JSXObject::Ident(ident) if ident.sym == "this" => this.use_this(span_of(ident)),
            ast::JSXObject::Ident(ident) => this.read_ident(ident),
            ast::JSXObject::JSXMemberExpr(member) => member.obj.visit_mut_with(this),
        });
    }

    fn visit_mut_block_stmt(&mut self, block: &mut ast::BlockStmt) {
        self.block(span_of(block), |this| {
            this.declare_block(&block.stmts);
            block.stmts.visit_mut_with(this);
        });
    }

    fn visit_mut_switch_stmt(&mut self, switch: &mut ast::SwitchStmt) {
        switch.discriminant.visit_mut_with(self);
        self.block(span_of(switch), |this| {
            switch.cases.iter().for_each(|case| this.declare_block(&case.cons));
            switch.cases.visit_mut_with(this);
        });
    }

    fn visit_mut_catch_clause(&mut self, clause: &mut ast::CatchClause) {
        self.block(span_of(clause), |this| {
            if let Some(pattern) = &mut clause.param {
                each_bound_name(pattern, &mut |name| {
                    this.declare(&name.sym, BindingKind::Lexical);
                });
                this.pattern(pattern, Write::Initialise);
            }
            clause.body.visit_mut_with(this);
        });
    }

    fn visit_mut_for_stmt(&mut self, statement: &mut ast::ForStmt) {
        self.block(span_of(statement), |this| {
            if let Some(ast::VarDeclOrExpr::VarDecl(variables)) = &statement.init {
                this.declare_lexical_variables(variables);
            }
            statement.visit_mut_children_with(this);
        });
    }

    fn visit_mut_for_in_stmt(&mut self, statement: &mut ast::ForInStmt) {
        self.each_loop(&mut statement.left, &mut statement.right, &mut statement.body);
    }

    fn visit_mut_for_of_stmt(&mut self, statement: &mut ast::ForOfStmt) {
        self.each_loop(&mut statement.left, &mut statement.right, &mut statement.body);
    }

    fn visit_mut_with_stmt(&mut self, statement: &mut ast::WithStmt) {
        statement.obj.visit_mut_with(self);
        self.expose_variables(span_of(statement));
        let outer = self.with.replace(ScopeId(self.scopes.scopes.len() as u32));
        statement.body.visit_mut_with(self);
        self.with = outer;
    }

    fn visit_mut_decl(&mut self, decl: &mut ast::Decl) {
        match decl {
            _ if !has_value(decl) => {}
            ast::Decl::Fn(function) => {
                self.write_ident(&mut function.ident, Write::Initialise);
                self.plain_function(&mut function.function, None);
            }
            ast::Decl::Class(class) => {
                self.write_ident(&mut class.ident, Write::Initialise);
                self.class(&mut class.class, None);
            }
            ast::Decl::TsEnum(decl) => self.enumeration(decl),
            ast::Decl::TsModule(decl) => {
                if let (ast::TsModuleName::Ident(name), Some(body)) = (&mut decl.id, &mut decl.body) {
                    self.namespace(name, body);
                }
            }
            _ => decl.visit_mut_children_with(self),
        }
    }

    fn visit_mut_module_decl(&mut self, decl: &mut ast::ModuleDecl) {
        match decl {
            ast::ModuleDecl::Import(import) => {
                for local in import.specifiers.iter_mut().map(ast::ImportSpecifier::local_mut) {
                    let binding = self.lookup(&local.sym).filter(|&id| self.scopes[id].kind == BindingKind::Import);
                    binding.into_iter().for_each(|binding| binding.attach(local));
                }
            }
            ast::ModuleDecl::ExportDecl(export) => export.decl.visit_mut_with(self),
            ast::ModuleDecl::ExportDefaultExpr(ast::ExportDefaultExpr { expr, .. })
            | ast::ModuleDecl::TsExportAssignment(ast::TsExportAssignment { expr, .. }) => expr.visit_mut_with(self),
            ast::ModuleDecl::ExportDefaultDecl(export) => match &mut export.decl {
                ast::DefaultDecl::Fn(function) if function.function.body.is_some() => {
                    function.ident.iter_mut().for_each(|name| self.write_ident(name, Write::Initialise));
                    self.plain_function(&mut function.function, None);
                }
                ast::DefaultDecl::Class(class) => {
                    class.ident.iter_mut().for_each(|name| self.write_ident(name, Write::Initialise));
                    self.class(&mut class.class, None);
                }
                _ => {}
            },
            ast::ModuleDecl::TsImportEquals(alias) if !alias.is_type_only => {
                self.write_ident(&mut alias.id, Write::Initialise);
                if let ast::TsModuleRef::TsEntityName(name) = &mut alias.module_ref {
                    self.entity(name);
                }
            }
            _ => {}
        }
    }
}

impl Resolver<'_> {
    fn entity(&mut self, name: &mut ast::TsEntityName) {
        self.nested(name, |this, name| match name {
            ast::TsEntityName::Ident(ident) => this.read_ident(ident),
            ast::TsEntityName::TsQualifiedName(qualified) => this.entity(&mut qualified.left),
        });
    }
}
