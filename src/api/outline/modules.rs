//! Imports, exports, namespaces and ambient modules.

use super::builder::{Builder, atom};
use super::*;
use crate::lower::tree::each_bound_name;
use swc_ecma_ast::{self as ast, Decl, ModuleDecl};

fn export_name(name: &ast::ModuleExportName) -> Atom {
    match name {
        ast::ModuleExportName::Ident(ident) => ident.sym.clone(),
        ast::ModuleExportName::Str(string) => atom(string),
    }
}

impl Builder<'_> {
    pub fn item(&mut self, item: &ast::ModuleItem) {
        let declaration = match item {
            ast::ModuleItem::Stmt(statement) => return self.statement(statement),
            ast::ModuleItem::ModuleDecl(declaration) => declaration,
        };
        self.doc = self.doc_before(Self::start_of(item));
        match declaration {
            ModuleDecl::Import(import) => self.import(import),
            ModuleDecl::ExportDecl(export) => self.export_declaration(&export.decl),
            ModuleDecl::ExportNamed(export) => self.export_names(export),
            ModuleDecl::ExportDefaultDecl(export) => {
                let name = |ident: &Option<ast::Ident>| ident.as_ref().map_or("default".into(), |it| it.sym.clone());
                let symbol = match &export.decl {
                    ast::DefaultDecl::Class(class) => {
                        let symbol = self.declare(&name(&class.ident));
                        self.class(symbol, &class.class);
                        symbol
                    }
                    ast::DefaultDecl::Fn(it) => self.function_declaration(&name(&it.ident), &it.function),
                    ast::DefaultDecl::TsInterfaceDecl(interface) => self.interface(interface),
                };
                let value = self.term(Term::Symbol(symbol));
                self.export("default".into(), value);
            }
            ModuleDecl::ExportDefaultExpr(export) => {
                let value = self.dotted_type(&export.expr);
                self.name_function(value, &"default".into());
                self.export("default".into(), value);
            }
            ModuleDecl::ExportAll(export) => {
                let module = self.term(Term::Module(atom(&export.src)));
                self.out[self.scope].reexports.push(module);
            }
            ModuleDecl::TsImportEquals(alias) => {
                let value = match &alias.module_ref {
                    ast::TsModuleRef::TsEntityName(name) => self.entity(name, Meaning::Type, None),
                    ast::TsModuleRef::TsExternalModuleRef(module) => self.term(Term::Module(atom(&module.expr))),
                };
                let symbol = self.declare(&alias.id.sym);
                self.out[symbol].import = Some(value);
                if alias.is_export {
                    self.export(alias.id.sym.clone(), value);
                }
            }
            ModuleDecl::TsExportAssignment(export) => {
                let value = self.dotted_type(&export.expr);
                self.out[self.scope].assigned.push(value);
            }
            ModuleDecl::TsNamespaceExport(_) => {}
        }
        self.doc = "";
    }

    pub fn import(&mut self, import: &ast::ImportDecl) {
        let module = self.term(Term::Module(atom(&import.src)));
        for specifier in &import.specifiers {
            let value = match specifier {
                ast::ImportSpecifier::Named(it) => {
                    self.imported(module, it.imported.as_ref().map_or_else(|| it.local.sym.clone(), export_name))
                }
                ast::ImportSpecifier::Default(_) => self.term(Term::Default(module)),
                ast::ImportSpecifier::Namespace(_) => module,
            };
            let symbol = self.declare(&specifier.local().sym);
            self.out[symbol].import = Some(value);
        }
    }

    fn imported(&mut self, module: TermId, name: Atom) -> TermId {
        self.term(if name == "default" { Term::Default(module) } else { Term::Member(module, name) })
    }

    /// The first export of a name wins: those that follow are its overloads, or merge with it.
    fn export(&mut self, name: Atom, value: TermId) {
        self.out[self.scope].exports.entry(name).or_insert(Member { declared: vec![value], assigned: Vec::new() });
    }

    fn export_declaration(&mut self, declaration: &Decl) {
        self.declaration(declaration);
        let mut names = Vec::new();
        match declaration {
            Decl::Class(ast::ClassDecl { ident, .. }) | Decl::Fn(ast::FnDecl { ident, .. }) => {
                names.push(ident.sym.clone())
            }
            Decl::Var(variables) => {
                variables.decls.iter().for_each(|it| each_bound_name(&it.name, &mut |it| names.push(it.sym.clone())));
            }
            Decl::TsInterface(it) => names.push(it.id.sym.clone()),
            Decl::TsTypeAlias(it) => names.push(it.id.sym.clone()),
            Decl::TsEnum(it) => names.push(it.id.sym.clone()),
            Decl::TsModule(it) => names.extend(it.id.as_ident().map(|it| it.sym.clone())),
            Decl::Using(_) => {}
        }
        for name in names {
            let value = self.name(&name, Meaning::Type);
            self.export(name, value);
        }
    }

    fn export_names(&mut self, export: &ast::NamedExport) {
        let module = export.src.as_ref().map(|it| self.term(Term::Module(atom(it))));
        for specifier in &export.specifiers {
            let (exported, value) = match (specifier, module) {
                (ast::ExportSpecifier::Named(it), _) => {
                    let original = export_name(&it.orig);
                    let value = match module {
                        Some(module) => self.imported(module, original),
                        None => self.name(&original, Meaning::Type),
                    };
                    (export_name(it.exported.as_ref().unwrap_or(&it.orig)), value)
                }
                (ast::ExportSpecifier::Namespace(it), Some(module)) => (export_name(&it.name), module),
                (ast::ExportSpecifier::Default(it), Some(module)) => {
                    (it.exported.sym.clone(), self.term(Term::Default(module)))
                }
                _ => continue,
            };
            self.export(exported, value);
        }
    }

    pub fn module_block(&mut self, module: &ast::TsModuleDecl) {
        let scope = match &module.id {
            ast::TsModuleName::Ident(_) if module.global => self.ambient_scope(Atom::default()),
            ast::TsModuleName::Ident(name) => self.namespace_scope(&name.sym),
            ast::TsModuleName::Str(name) => self.ambient_scope(atom(name)),
        };
        let inner = module.id.as_str().map_or_else(|| self.module.clone(), atom);
        let outer = std::mem::replace(&mut self.module, inner);
        module.body.iter().for_each(|body| self.namespace_body(scope, body));
        self.module = outer;
    }

    pub fn ambient_scope(&mut self, name: Atom) -> ScopeId {
        let scope = self.out.ambient.get(&name).copied().unwrap_or_else(|| self.new_scope());
        self.out.ambient.insert(name, scope);
        scope
    }

    fn namespace_scope(&mut self, name: &Atom) -> ScopeId {
        let symbol = self.declare(name);
        let scope = self.out[symbol].namespace.unwrap_or_else(|| self.new_scope());
        self.out[symbol].namespace = Some(scope);
        scope
    }

    fn namespace_body(&mut self, scope: ScopeId, body: &ast::TsNamespaceBody) {
        let outer = (self.scope, self.function_scope);
        (self.scope, self.function_scope) = (scope, scope);
        match body {
            ast::TsNamespaceBody::TsModuleBlock(block) => block.body.iter().for_each(|item| self.item(item)),
            ast::TsNamespaceBody::TsNamespaceDecl(inner) => {
                let scope = self.namespace_scope(&inner.id.sym);
                self.namespace_body(scope, &inner.body);
            }
        }
        (self.scope, self.function_scope) = outer;
    }
}
