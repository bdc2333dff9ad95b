//! A file's top level, with its imports and exports.

use super::Emitter;
use super::functions::{Owner, Signature};
use super::instructions::string;
use crate::ir::*;
use crate::lower::scopes::{BindingId, BindingKind, EXPORTS, MODULE, ScopeId, TOP_PARAMETERS};
use crate::lower::tree::{declaration, export_name, span_of};
use swc_ecma_ast as ast;

/// A declaration that runs another module before this one.
struct Dependency<'a> {
    decl: &'a ast::ModuleDecl,
    import: ImportId,
}

/// For `export { a as b } from` and `export * as b from`: the name there, if any, and the name here.
fn reexport(specifier: &ast::ExportSpecifier) -> Option<(Option<Name>, Name)> {
    match specifier {
        ast::ExportSpecifier::Named(named) if named.is_type_only => None,
        ast::ExportSpecifier::Named(named) => {
            Some((Some(export_name(&named.orig)), export_name(named.exported.as_ref().unwrap_or(&named.orig))))
        }
        ast::ExportSpecifier::Namespace(whole) => Some((None, export_name(&whole.name))),
        ast::ExportSpecifier::Default(it) => Some((Some(Name::new("default")), Name::new(&it.exported.sym))),
    }
}

fn imported_name(specifier: &ast::ImportSpecifier) -> Option<Name> {
    match specifier {
        ast::ImportSpecifier::Named(it) => {
            Some(it.imported.as_ref().map_or_else(|| Name::new(&it.local.sym), export_name))
        }
        ast::ImportSpecifier::Default(_) => Some(Name::new("default")),
        ast::ImportSpecifier::Namespace(_) => None,
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn top_level(&mut self) {
        let (items, span) = (&self.source.items, Span { start: 0, end: self.source.text.len() as u32 });
        let signature = Signature {
            is_async: self.source.is_esm,
            params: TOP_PARAMETERS.len() as u32,
            ..Signature::new(FunctionKind::Module, None, span, &[], Owner::default())
        };
        self.build(signature, ScopeId::TOP, |this| {
            let declarations = items.iter().filter_map(ast::ModuleItem::as_module_decl);
            let dependencies: Vec<_> = declarations.filter_map(|decl| this.dependency(decl)).collect();
            // In a cycle, the modules that this one imports can already call its functions.
            this.hoist_items(items);
            let own_exports = this.own_exports(&dependencies);
            dependencies.iter().for_each(|dependency| this.run_dependency(dependency, &own_exports));
            this.items(items);
        });
    }

    pub(super) fn add_import(&mut self, specifier: &str, span: Span, kind: ImportKind) -> ImportId {
        self.module.imports.push(Import { specifier: specifier.into(), span, is_require: kind == ImportKind::Require });
        ImportId(self.module.imports.len() as u32 - 1)
    }

    pub(super) fn run_import(&mut self, dst: Reg, import: ImportId, kind: ImportKind, span: Span) -> Operand {
        let site = self.site(span);
        self.produce(dst, Instr::Import { dst, import, kind, site })
    }

    fn is_read(&self, name: &ast::Ident) -> bool {
        BindingId::of(name)
            .is_some_and(|id| self.scopes[id].is_read || matches!(self.scopes[id].kind, BindingKind::Member(_)))
    }

    fn dependency(&mut self, decl: &'a ast::ModuleDecl) -> Option<Dependency<'a>> {
        let source = match decl {
            ast::ModuleDecl::Import(it) if !it.type_only => {
                // TypeScript drops an import whose names are only used as types.
                let may_be_dropped = self.source.language.is_typescript() && !it.specifiers.is_empty();
                (!may_be_dropped || it.specifiers.iter().any(|it| self.is_read(it.local()))).then_some(&it.src)?
            }
            ast::ModuleDecl::ExportNamed(it) if !it.type_only => {
                let has_values = it.specifiers.is_empty() || it.specifiers.iter().any(|it| reexport(it).is_some());
                it.src.as_ref().filter(|_| has_values)?
            }
            ast::ModuleDecl::ExportAll(it) if !it.type_only => &it.src,
            _ => return None,
        };
        let import = self.add_import(&source.value.to_string_lossy(), span_of(source), ImportKind::Static);
        for specifier in decl.as_import().into_iter().flat_map(|it| &it.specifiers) {
            self.imported.extend(BindingId::of(specifier.local()).map(|id| (id, (import, imported_name(specifier)))));
        }
        Some(Dependency { decl, import })
    }

    /// The names that `export *` must leave alone.
    fn own_exports(&self, dependencies: &[Dependency]) -> Vec<Name> {
        let lists = dependencies.iter().filter_map(|dependency| dependency.decl.as_export_named());
        let mut names: Vec<_> = lists.flat_map(|list| &list.specifiers).filter_map(reexport).map(|it| it.1).collect();
        names.extend(self.scopes.exported_as.values().flatten());
        names.push(Name::new("default"));
        names.sort_unstable();
        names.dedup();
        names
    }

    fn run_dependency(&mut self, &Dependency { decl, import }: &Dependency, own_exports: &[Name]) {
        let (dst, span, ready) = (self.code.mark(), span_of(decl), self.code.label());
        let pending = self.run_import(dst, import, ImportKind::Static, span);
        if self.source.is_esm {
            self.code.leave_if(Test::Truthy(pending), false, ready);
            self.wait_for(dst, pending, span);
            self.code.place(ready);
        }
        let imported = |this: &mut Self, name| this.produce(dst, Instr::Imported { dst, import, name });
        match decl {
            ast::ModuleDecl::Import(it) => {
                for specifier in &it.specifiers {
                    if let Some(id) =
                        BindingId::of(specifier.local()).filter(|id| self.scopes.exported_as.contains_key(id))
                    {
                        let value = imported(self, imported_name(specifier));
                        self.update_exports(id, value, span_of(specifier));
                    }
                }
            }
            ast::ModuleDecl::ExportNamed(it) => {
                for (there, here) in it.specifiers.iter().filter_map(reexport) {
                    let value = imported(self, there);
                    self.define(EXPORTS, Operand::Name(here), value, span);
                }
            }
            _ => {
                let src = imported(self, None);
                self.code.emit(Instr::Assign { object: EXPORTS, src, except: own_exports.into() });
            }
        }
        self.code.release(dst);
    }

    pub(super) fn hoist_items(&mut self, items: &'a [ast::ModuleItem]) {
        for item in items {
            if let Some(ast::ModuleDecl::ExportDefaultDecl(export)) = item.as_module_decl()
                && let Some(expr) = export.decl.as_fn_expr().filter(|expr| expr.function.body.is_some())
            {
                match &expr.ident {
                    Some(name) => self.declare_function(name, &expr.function),
                    None => {
                        self.export_default(span_of(export), |this, name| this.function_expression(expr, name, None))
                    }
                }
            }
            declaration(item).into_iter().for_each(|decl| self.hoist(decl));
        }
    }

    pub(super) fn items(&mut self, items: &'a [ast::ModuleItem]) {
        let controls = self.frame.controls.len();
        for item in items {
            match item {
                ast::ModuleItem::Stmt(statement) => self.statement(statement),
                ast::ModuleItem::ModuleDecl(ast::ModuleDecl::ExportDecl(export)) => self.declaration(&export.decl),
                ast::ModuleItem::ModuleDecl(decl) => self.module_declaration(decl),
            }
        }
        self.finish_cleanups(controls);
    }

    fn export_default(&mut self, span: Span, value: impl FnOnce(&mut Self, Option<Name>) -> Operand) {
        let (mark, name) = (self.code.mark(), Name::new("default"));
        let value = value(self, Some(name));
        // swc lets one through in a namespace, where there is nothing to export it from.
        if self.frame.id == FunctionId(0) {
            self.define(EXPORTS, Operand::Name(name), value, span);
        }
        self.code.release(mark);
    }

    fn module_declaration(&mut self, decl: &'a ast::ModuleDecl) {
        let (mark, span) = (self.code.mark(), span_of(decl));
        match decl {
            ast::ModuleDecl::ExportDefaultExpr(export) => {
                self.export_default(span, |this, name| this.value_named(&export.expr, || name));
            }
            ast::ModuleDecl::ExportDefaultDecl(ast::ExportDefaultDecl {
                decl: ast::DefaultDecl::Class(it), ..
            }) => match &it.ident {
                Some(name) => _ = self.class(&it.class, Some(name), None),
                None => self.export_default(span, |this, name| this.class(&it.class, None, name)),
            },
            ast::ModuleDecl::TsExportAssignment(export) if self.frame.id == FunctionId(0) => {
                let value = self.value(&export.expr);
                self.set(Operand::Reg(MODULE), string("exports"), value, span);
            }
            ast::ModuleDecl::TsImportEquals(alias) if self.is_read(&alias.id) => {
                let value = match &alias.module_ref {
                    ast::TsModuleRef::TsEntityName(name) => self.entity(name),
                    ast::TsModuleRef::TsExternalModuleRef(ast::TsExternalModuleRef { expr, .. }) => {
                        let import = self.add_import(&expr.value.to_string_lossy(), span_of(expr), ImportKind::Require);
                        self.run_import(mark, import, ImportKind::Require, span)
                    }
                };
                self.write_ident(&alias.id, value, mark, true, span);
            }
            _ => {}
        }
        self.code.release(mark);
    }
}
