//! Hoisting: a scope's names are declared before anything in it is resolved.

use super::Resolver;
use crate::ir::{Name, Reg};
use crate::lower::scopes::*;
use crate::lower::tree::{Parameter, declaration, each_bound_name, export_name, has_value, slice, span_of};
use swc_ecma_ast as ast;

pub fn asks_for_strict<'a>(statements: impl Iterator<Item = &'a ast::Stmt>) -> bool {
    statements.map_while(|statement| statement.as_expr()?.expr.as_lit()?.as_str()).any(|it| it.value == "use strict")
}

/// Visits the names that a declaration gives a value.
fn each_declared_name(decl: &ast::Decl, visit: &mut impl FnMut(&ast::Ident)) {
    let declarators = match decl {
        _ if !has_value(decl) => return,
        ast::Decl::Class(class) => return visit(&class.ident),
        ast::Decl::Fn(function) => return visit(&function.ident),
        ast::Decl::TsEnum(decl) => return visit(&decl.id),
        ast::Decl::TsModule(decl) => return decl.id.as_ident().into_iter().for_each(visit),
        ast::Decl::Var(variables) => &variables.decls,
        ast::Decl::Using(resources) => &resources.decls,
        ast::Decl::TsInterface(_) | ast::Decl::TsTypeAlias(_) => return,
    };
    declarators.iter().for_each(|declarator| each_bound_name(&declarator.name, &mut |name| visit(&name.id)));
}

impl Resolver<'_> {
    fn own_binding(&self, name: &str) -> Option<BindingId> {
        let is_own = |id: &BindingId| self.scopes[*id].scope == self.scope;
        self.lookup(name).filter(is_own).filter(|&id| self.scopes[id].kind != BindingKind::Implicit)
    }

    pub(super) fn declare_name(&mut self, name: Name, kind: BindingKind) -> BindingId {
        let binding = self.new_binding(self.scope, name, kind);
        self.hidden.push((name, self.visible.insert(name, binding)));
        binding
    }

    /// Declaring a name again in the same scope gives the same binding.
    pub(super) fn declare(&mut self, name: &str, kind: BindingKind) -> BindingId {
        let redeclares = |id: &BindingId| match self.scopes[*id].kind {
            BindingKind::Parameter => !matches!(kind, BindingKind::Lexical | BindingKind::Import),
            // An imported type may share its name with a local value.
            BindingKind::Import => false,
            _ => true,
        };
        self.own_binding(name).filter(redeclares).unwrap_or_else(|| self.declare_name(Name::new(name), kind))
    }

    pub(super) fn declare_top(&mut self, items: &[ast::ModuleItem], is_esm: bool) {
        for (name, register) in TOP_PARAMETERS {
            let binding = self.declare(name, if is_esm { BindingKind::Implicit } else { BindingKind::Parameter });
            self.scopes[binding].incoming = Some(register);
            self.scopes[binding].is_initialised = true;
        }
        let declarations = || items.iter().filter_map(ast::ModuleItem::as_module_decl);
        for import in declarations().filter_map(ast::ModuleDecl::as_import).filter(|import| !import.type_only) {
            for specifier in import.specifiers.iter().filter(|specifier| !specifier.is_type_only()) {
                self.declare(&specifier.local().sym, BindingKind::Import);
            }
        }
        self.declare_items(items);
        declarations().for_each(|decl| self.declare_exports(decl));
    }

    pub(super) fn declare_items(&mut self, items: &[ast::ModuleItem]) {
        for item in items {
            match item.as_module_decl() {
                Some(ast::ModuleDecl::TsImportEquals(alias)) if !alias.is_type_only => {
                    self.declare(&alias.id.sym, BindingKind::Lexical);
                }
                Some(ast::ModuleDecl::ExportDefaultDecl(export)) => {
                    if let Some((ident, kind)) = default_export_name(export) {
                        self.declare(&ident.sym, kind);
                    }
                }
                _ => declaration(item).into_iter().for_each(|decl| self.declare_lexical(decl)),
            }
        }
        for item in items {
            match (declaration(item), item) {
                (Some(ast::Decl::Var(variables)), _) => self.hoist_variables(variables, true),
                (None, ast::ModuleItem::Stmt(statement)) => self.hoist(statement),
                _ => {}
            }
        }
    }

    fn declare_exports(&mut self, decl: &ast::ModuleDecl) {
        match decl {
            ast::ModuleDecl::ExportDecl(export) => {
                each_declared_name(&export.decl, &mut |ident| self.export(ident, Name::new(&ident.sym)));
            }
            ast::ModuleDecl::ExportDefaultDecl(export) => {
                if let Some((ident, _)) = default_export_name(export) {
                    self.export(ident, Name::new("default"));
                }
            }
            ast::ModuleDecl::TsImportEquals(alias) if alias.is_export => {
                self.export(&alias.id, Name::new(&alias.id.sym));
            }
            ast::ModuleDecl::ExportNamed(export) if export.src.is_none() && !export.type_only => {
                for named in export.specifiers.iter().filter_map(ast::ExportSpecifier::as_named) {
                    if let (ast::ModuleExportName::Ident(local), false) = (&named.orig, named.is_type_only) {
                        self.export(local, export_name(named.exported.as_ref().unwrap_or(&named.orig)));
                    }
                }
            }
            _ => {}
        }
    }

    fn export(&mut self, local: &ast::Ident, name: Name) {
        let Some(binding) = self.own_binding(&local.sym) else { return };
        self.scopes[binding].is_captured = true;
        self.scopes[binding].is_read = true;
        let names = self.scopes.exported_as.entry(binding).or_default();
        if names.last() != Some(&name) {
            names.push(name);
        }
    }

    /// Declares what belongs to a function's body, or to a static block.
    pub(super) fn declare_body(&mut self, statements: &[ast::Stmt]) {
        self.declare_block(statements);
        for statement in statements.iter().filter(|statement| !matches!(statement, ast::Stmt::Decl(ast::Decl::Fn(_)))) {
            self.hoist(statement);
        }
    }

    pub(super) fn declare_block(&mut self, statements: &[ast::Stmt]) {
        statements.iter().filter_map(ast::Stmt::as_decl).for_each(|decl| self.declare_lexical(decl));
    }

    fn declare_lexical(&mut self, decl: &ast::Decl) {
        match decl {
            ast::Decl::Var(variables) => self.declare_lexical_variables(variables),
            ast::Decl::Using(resources) => self.declare_all(&resources.decls, BindingKind::Lexical),
            _ => each_declared_name(decl, &mut |ident| {
                self.declare(&ident.sym, if decl.is_fn_decl() { BindingKind::Function } else { BindingKind::Lexical });
            }),
        }
    }

    pub(super) fn declare_lexical_variables(&mut self, variables: &ast::VarDecl) {
        if variables.kind != ast::VarDeclKind::Var && !variables.declare {
            self.declare_all(&variables.decls, BindingKind::Lexical);
        }
    }

    pub(super) fn declare_all(&mut self, declarators: &[ast::VarDeclarator], kind: BindingKind) {
        for declarator in declarators {
            each_bound_name(&declarator.name, &mut |name| {
                let id = self.declare(&name.sym, kind);
                let binding = &mut self.scopes[id];
                if let Some(init) = declarator.init.as_deref().filter(|_| name.sym.ends_with("equire")) {
                    let init = slice(self.text, span_of(init));
                    binding.is_require |= init.len() < 200 && init.contains("createRequire");
                }
            });
        }
    }

    /// `may_lack_value` is false in the head of a `for…in` or `for…of`, where the loop gives the value.
    fn hoist_variables(&mut self, variables: &ast::VarDecl, may_lack_value: bool) {
        if variables.kind != ast::VarDeclKind::Var || variables.declare {
            return;
        }
        self.declare_all(&variables.decls, BindingKind::Var);
        for declarator in variables.decls.iter().filter(|declarator| may_lack_value && declarator.init.is_none()) {
            if let Some(binding) = declarator.name.as_ident().and_then(|name| self.lookup(&name.sym)) {
                self.scopes[binding].starts_undefined = self.scopes[binding].kind == BindingKind::Var;
            }
        }
    }

    fn hoist_block_function(&mut self, name: &ast::Ident) {
        let clashes = |id: BindingId| matches!(self.scopes[id].kind, BindingKind::Lexical | BindingKind::Parameter);
        if !self.is_strict && !self.own_binding(&name.sym).is_some_and(clashes) {
            let binding = self.declare(&name.sym, BindingKind::Var);
            self.scopes[binding].is_reassigned = true;
            self.scopes.uses.insert((span_of(name).start, Role::Hoisted), binding);
        }
    }

    fn hoist_all(&mut self, statements: &[ast::Stmt]) {
        statements.iter().for_each(|statement| self.hoist(statement));
    }

    /// Declares the `var`s in a statement.
    fn hoist(&mut self, statement: &ast::Stmt) {
        match statement {
            ast::Stmt::Decl(ast::Decl::Var(variables)) => self.hoist_variables(variables, true),
            ast::Stmt::Decl(ast::Decl::Fn(function)) => self.hoist_block_function(&function.ident),
            ast::Stmt::Block(block) => self.hoist_all(&block.stmts),
            ast::Stmt::If(branch) => {
                self.hoist(&branch.cons);
                branch.alt.iter().for_each(|alternative| self.hoist(alternative));
            }
            ast::Stmt::Switch(switch) => switch.cases.iter().for_each(|case| self.hoist_all(&case.cons)),
            ast::Stmt::Try(attempt) => {
                self.hoist_all(&attempt.block.stmts);
                attempt.handler.iter().for_each(|handler| self.hoist_all(&handler.body.stmts));
                attempt.finalizer.iter().for_each(|finalizer| self.hoist_all(&finalizer.stmts));
            }
            ast::Stmt::For(ast::ForStmt { init, body, .. }) => {
                if let Some(ast::VarDeclOrExpr::VarDecl(variables)) = init {
                    self.hoist_variables(variables, true);
                }
                self.hoist(body);
            }
            ast::Stmt::ForIn(ast::ForInStmt { left, body, .. })
            | ast::Stmt::ForOf(ast::ForOfStmt { left, body, .. }) => {
                if let ast::ForHead::VarDecl(variables) = left {
                    self.hoist_variables(variables, false);
                }
                self.hoist(body);
            }
            ast::Stmt::While(ast::WhileStmt { body, .. })
            | ast::Stmt::DoWhile(ast::DoWhileStmt { body, .. })
            | ast::Stmt::With(ast::WithStmt { body, .. })
            | ast::Stmt::Labeled(ast::LabeledStmt { body, .. }) => self.hoist(body),
            _ => {}
        }
    }

    pub(super) fn declare_parameters<'p>(&mut self, parameters: impl Iterator<Item = Parameter<'p>>) {
        for (register, parameter) in (Reg::FIRST_PARAM.0..).map(Reg).zip(parameters) {
            match parameter {
                Parameter::Named { name, default } => {
                    let binding = self.declare_parameter(name);
                    binding.incoming = Some(register);
                    binding.has_default = default.is_some();
                }
                Parameter::Rest(ast::Pat::Ident(name)) => {
                    self.declare_parameter(name).incoming = Some(register);
                }
                Parameter::Rest(pattern) | Parameter::Destructured(pattern) => each_bound_name(pattern, &mut |name| {
                    self.declare_parameter(name);
                }),
            }
        }
    }

    fn declare_parameter(&mut self, name: &ast::BindingIdent) -> &mut Binding {
        let id = self.declare(&name.sym, BindingKind::Parameter);
        let binding = &mut self.scopes[id];
        binding.is_initialised = true;
        binding
    }
}

fn default_export_name(export: &ast::ExportDefaultDecl) -> Option<(&ast::Ident, BindingKind)> {
    match &export.decl {
        ast::DefaultDecl::Fn(function) => Some((function.ident.as_ref()?, BindingKind::Function)),
        ast::DefaultDecl::Class(class) => Some((class.ident.as_ref()?, BindingKind::Lexical)),
        ast::DefaultDecl::TsInterfaceDecl(_) => None,
    }
}

/// The names that a namespace's items export.
pub fn exported_members(items: &[ast::ModuleItem]) -> Vec<Name> {
    let mut names = Vec::new();
    let mut add = |ident: &ast::Ident| names.push(Name::new(&ident.sym));
    for decl in items.iter().filter_map(ast::ModuleItem::as_module_decl) {
        match decl {
            ast::ModuleDecl::ExportDecl(export) => each_declared_name(&export.decl, &mut add),
            ast::ModuleDecl::TsImportEquals(alias) if alias.is_export => add(&alias.id),
            _ => {}
        }
    }
    names
}
