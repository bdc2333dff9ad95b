//! Statements and declarations, other than loops and jumps.

use super::Emitter;
use super::assignments::Supply;
use super::conditions::typeof_operand;
use super::jumps::{Cleanup, Control};
use crate::ir::*;
use crate::lower::scopes::{BindingId, Role};
use crate::lower::tree::{has_value, literal_string, span_of};
use swc_ecma_ast as ast;

impl<'a> Emitter<'a> {
    pub(super) fn block(&mut self, block: &'a ast::BlockStmt) {
        let scope = self.open_block(span_of(block));
        self.statements(&block.stmts);
        self.close_block(scope);
    }

    /// The statements of a scope that is already open.
    pub(super) fn statements(&mut self, statements: &'a [ast::Stmt]) {
        statements.iter().filter_map(ast::Stmt::as_decl).for_each(|decl| self.hoist(decl));
        let controls = self.frame.controls.len();
        statements.iter().for_each(|statement| self.statement(statement));
        self.finish_cleanups(controls);
    }

    /// Does the part of a declaration that happens when its scope opens.
    pub(super) fn hoist(&mut self, decl: &'a ast::Decl) {
        match decl {
            ast::Decl::Fn(it) if has_value(decl) => self.declare_function(&it.ident, &it.function),
            // TypeScript inlines these, so code above one may use it.
            ast::Decl::TsEnum(decl) if decl.is_const => self.enumeration(decl),
            _ => {}
        }
    }

    /// A statement that is not in a list, such as the body of an `if`.
    pub(super) fn lone_statement(&mut self, statement: &'a ast::Stmt) {
        self.statements(std::slice::from_ref(statement));
    }

    pub(super) fn statement(&mut self, statement: &'a ast::Stmt) {
        if !self.step(statement) {
            return;
        }
        let (mark, span) = (self.code.mark(), span_of(statement));
        match statement {
            // A `using` keeps its registers to the end of the block.
            ast::Stmt::Decl(decl) => return self.declaration(decl),
            ast::Stmt::Expr(statement) => self.effect(&statement.expr),
            ast::Stmt::Block(block) => self.block(block),
            ast::Stmt::Empty(_) | ast::Stmt::Debugger(_) => {}
            ast::Stmt::If(ast::IfStmt { test, cons, alt: Some(alt), .. }) => {
                self.either(test, |this| this.lone_statement(cons), |this| this.lone_statement(alt));
            }
            ast::Stmt::If(ast::IfStmt { test, cons, alt: None, .. }) => {
                let done = self.code.label();
                self.leave_if(test, false, done);
                self.lone_statement(cons);
                self.code.place(done);
            }
            ast::Stmt::Switch(switch) => self.switch(switch),
            ast::Stmt::While(it) => self.plain_loop(Some(&it.test), &it.body, |_| {}),
            ast::Stmt::DoWhile(it) => self.do_while(it),
            ast::Stmt::For(it) => self.for_loop(it),
            ast::Stmt::ForIn(it) => self.for_in(it),
            ast::Stmt::ForOf(it) => self.for_of(it),
            ast::Stmt::Labeled(labelled) => {
                let exit = self.code.label();
                self.under(Control::Label(&labelled.label.sym, exit), |this| this.lone_statement(&labelled.body));
                self.code.place(exit);
            }
            ast::Stmt::Break(jump) => self.break_to(jump.label.as_ref()),
            ast::Stmt::Continue(jump) => self.continue_to(jump.label.as_ref()),
            ast::Stmt::Return(exit) => {
                let value = exit.arg.as_ref().map_or(Operand::Undefined, |arg| self.value(arg));
                self.return_value(value);
            }
            ast::Stmt::Throw(throw) => {
                let value = self.value(&throw.arg);
                self.code.terminate(Terminator::Throw(value));
            }
            ast::Stmt::Try(attempt) => self.try_statement(attempt),
            ast::Stmt::With(with) => {
                let object = self.value(&with.obj);
                self.expose_variables(mark, vec![object], span);
                self.lone_statement(&with.body);
            }
        }
        self.code.release(mark);
    }

    pub(super) fn declaration(&mut self, decl: &'a ast::Decl) {
        let mark = self.code.mark();
        match decl {
            _ if !has_value(decl) => {}
            ast::Decl::Var(variables) => self.variables(variables),
            ast::Decl::Using(resources) => {
                for declarator in &resources.decls {
                    let value = declarator.init.as_ref().map_or(Operand::Undefined, |init| self.value(init));
                    self.acquire(declarator, value, resources.is_await);
                }
                return;
            }
            ast::Decl::Class(class) => _ = self.class(&class.class, Some(&class.ident), None),
            ast::Decl::Fn(function) => {
                let span = span_of(&function.ident);
                let hoisted = self.scopes.uses.get(&(span.start, Role::Hoisted)).copied();
                if hoisted.is_some() && hoisted != BindingId::of(&function.ident) {
                    let value = self.read_ident(&function.ident, Purpose::Use);
                    self.initialise(hoisted, value, span);
                }
            }
            ast::Decl::TsEnum(decl) if !decl.is_const => self.enumeration(decl),
            ast::Decl::TsModule(decl) => {
                if let (ast::TsModuleName::Ident(name), Some(body)) = (&decl.id, &decl.body) {
                    self.namespace(name, body);
                }
            }
            ast::Decl::TsEnum(_) | ast::Decl::TsInterface(_) | ast::Decl::TsTypeAlias(_) => {}
        }
        self.code.release(mark);
    }

    /// Binds a `using` declaration's value, and has it disposed of by `finish_cleanups`.
    pub(super) fn acquire(&mut self, declarator: &'a ast::VarDeclarator, value: Operand, is_async: bool) {
        let resource = self.hold(value);
        self.bind(&declarator.name, Supply::Value(Operand::Reg(resource)), true);
        self.begin_cleanup(Cleanup::Dispose { resource, is_async, span: span_of(declarator) });
    }

    pub(super) fn variables(&mut self, variables: &'a ast::VarDecl) {
        let (mark, is_var) = (self.code.mark(), variables.kind == ast::VarDeclKind::Var);
        for declarator in &variables.decls {
            match (&declarator.name, &declarator.init) {
                (_, None) if is_var => {}
                (ast::Pat::Ident(name), init) => {
                    let implied_name = || Some(Name::new(&name.sym));
                    let value = init.as_ref().map_or(Operand::Undefined, |init| self.value_named(init, implied_name));
                    self.write_ident(name, value, mark, true, span_of(declarator));
                }
                (pattern, Some(init)) => {
                    let value = self.value(init);
                    // The pattern may overwrite the variable that it takes apart.
                    let value = match is_var {
                        true => Operand::Reg(self.hold(value)),
                        false => self.keep(value, mark, span_of(pattern).start, span_of(pattern).end),
                    };
                    self.bind(pattern, Supply::Value(value), true);
                }
                (_, None) => {}
            }
            self.code.release(mark);
        }
    }

    fn switch(&mut self, switch: &'a ast::SwitchStmt) {
        let tests = || switch.cases.iter().filter_map(|case| case.test.as_deref());
        let typed = typeof_operand(&switch.discriminant).filter(|_| tests().all(|it| literal_string(it).is_some()));
        let mark = self.code.mark();
        let mut subject = self.value_for(typed.unwrap_or(&switch.discriminant), Purpose::Test);
        for test in tests().map(span_of) {
            subject = self.keep(subject, mark, test.start, test.end);
        }
        let scope = self.open_block(span_of(switch));
        let statements = || switch.cases.iter().flat_map(|case| &case.cons);
        statements().filter_map(ast::Stmt::as_decl).for_each(|decl| self.hoist(decl));

        let (mark, exit) = (self.code.mark(), self.code.label());
        let entries: Vec<_> = switch.cases.iter().map(|case| (case, self.code.label())).collect();
        for (test, entry) in entries.iter().filter_map(|&(case, entry)| Some((case.test.as_ref()?, entry))) {
            let test = match self.value_for(test, Purpose::Test) {
                Operand::Name(kind) if typed.is_some() => Test::TypeOf(subject, kind),
                value => Test::StrictEqual(subject, value),
            };
            self.code.leave_if(test, true, entry);
            self.code.release(mark);
        }
        self.code.jump(entries.iter().find(|(case, _)| case.test.is_none()).map_or(exit, |&(_, entry)| entry));
        self.under(Control::Break(exit), |this| {
            for (case, entry) in entries {
                this.code.place(entry);
                let controls = this.frame.controls.len();
                case.cons.iter().for_each(|statement| this.statement(statement));
                this.finish_cleanups(controls);
            }
        });
        self.code.place(exit);
        self.close_block(scope);
    }
}
