//! Statements: the scopes that they open, and the names that they declare.

use super::builder::Builder;
use super::functions::Binding;
use super::*;
use swc_ecma_ast::{self as ast, Decl, Stmt};
use swc_ecma_visit::{Visit, VisitWith};

/// Finds the expressions and statements inside syntax that has no meaning of its own here.
impl Visit for Builder<'_> {
    fn visit_expr(&mut self, expr: &ast::Expr) {
        self.expr(expr);
    }

    fn visit_stmt(&mut self, statement: &Stmt) {
        self.statement(statement);
    }

    fn visit_block_stmt(&mut self, block: &ast::BlockStmt) {
        self.scoped(|this| block.visit_children_with(this));
    }

    fn visit_var_decl(&mut self, variables: &ast::VarDecl) {
        self.variables(&variables.decls, variables.kind, None);
    }

    fn visit_catch_clause(&mut self, clause: &ast::CatchClause) {
        self.scoped(|this| {
            clause
                .param
                .iter()
                .for_each(|it| this.bind(it, UNKNOWN, Binding { scope: this.scope, is_declared: false }));
            clause.body.visit_with(this);
        });
    }

    fn visit_ts_type(&mut self, _: &ast::TsType) {}
}

impl Builder<'_> {
    pub fn statement(&mut self, statement: &Stmt) {
        self.doc = self.doc_before(Self::start_of(statement));
        match statement {
            Stmt::Decl(declaration) => self.declaration(declaration),
            Stmt::Return(returned) => returned.arg.iter().for_each(|it| self.returned(it)),
            Stmt::For(_) | Stmt::Switch(_) => self.scoped(|this| statement.visit_children_with(this)),
            Stmt::ForIn(each) => self.each(&each.left, &each.right, &each.body, Term::KeyOf),
            Stmt::ForOf(each) => self.each(&each.left, &each.right, &each.body, Term::Element),
            other => other.visit_children_with(self),
        }
        self.doc = "";
    }

    fn each(&mut self, head: &ast::ForHead, source: &ast::Expr, body: &Stmt, part: fn(TermId) -> Term) {
        let source = self.expr(source);
        let part = self.term(part(source));
        self.scoped(|this| {
            if let ast::ForHead::VarDecl(variables) = head {
                this.variables(&variables.decls, variables.kind, Some(part));
            }
            this.statement(body);
        });
    }

    pub fn declaration(&mut self, declaration: &Decl) {
        match declaration {
            Decl::Class(class) => {
                let symbol = self.declare(&class.ident.sym);
                self.class(symbol, &class.class);
            }
            Decl::Fn(function) => _ = self.function_declaration(&function.ident.sym, &function.function),
            Decl::Var(variables) => self.variables(&variables.decls, variables.kind, None),
            Decl::Using(variables) => self.variables(&variables.decls, ast::VarDeclKind::Const, None),
            Decl::TsInterface(interface) => _ = self.interface(interface),
            Decl::TsTypeAlias(alias) => {
                let symbol = self.declare(&alias.id.sym);
                self.out[symbol].alias = Some(
                    self.scoped(|this| (this.type_params(alias.type_params.as_deref()), this.ty(&alias.type_ann))),
                );
            }
            Decl::TsEnum(written) => self.enumeration(written),
            Decl::TsModule(module) => self.module_block(module),
        }
    }

    pub fn function_declaration(&mut self, name: &Atom, written: &ast::Function) -> SymbolId {
        let symbol = self.declare(name);
        let function = self.function(written, None, None);
        self.out[function].name = name.clone();
        if written.body.is_none() || self.out[symbol].functions.is_empty() {
            self.out[symbol].functions.push(function);
        }
        symbol
    }

    /// `given` is the value of a loop's variable.
    fn variables(&mut self, declarators: &[ast::VarDeclarator], kind: ast::VarDeclKind, given: Option<TermId>) {
        let scope = if kind == ast::VarDeclKind::Var { self.function_scope } else { self.scope };
        for declarator in declarators {
            let declared = self.pattern_type(&declarator.name).or_else(|| self.jsdoc_type(self.doc));
            let value = declarator.init.as_ref().map(|it| self.expr_in(it, declared)).or(given);
            if let Some(declared) = declared {
                self.bind(&declarator.name, declared, Binding { scope, is_declared: true });
            }
            self.bind(&declarator.name, value.unwrap_or(NOTHING), Binding { scope, is_declared: false });
            self.doc = "";
        }
    }
}
