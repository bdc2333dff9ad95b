//! From a name to its declaration, and from a declaration to its value or its type.

use super::Inference;
use super::ty::{Env, Ty};
use crate::api::library::{File, Home, In};
use crate::api::outline::{FunctionId, GLOBAL_OBJECTS, Meaning, Member, ScopeId, SymbolId, TOP, TermId};
use crate::project::paths;
use std::sync::Arc;
use swc_atoms::Atom;

impl Inference<'_> {
    pub(super) fn name(&mut self, file: &Arc<File>, scope: ScopeId, name: &Atom, meaning: Meaning) -> Ty {
        let local = file.outline.lookup(scope, name, meaning).map(|symbol| In(file.clone(), symbol));
        local.or_else(|| self.library.global(file, name, meaning)).map_or(Ty::Unknown, Ty::Symbol)
    }

    /// `window.name` is a global. So is `root.io`, where `root` is some other name for the window.
    pub(super) fn global_member(&mut self, file: &Arc<File>, object: TermId, name: &Atom) -> Option<Ty> {
        let is_global_object = GLOBAL_OBJECTS.contains(&&**file.outline.global_name(object)?);
        if is_global_object {
            self.library.global(file, name, Meaning::Value)
        } else {
            self.library.script_global(name)
        }
        .map(Ty::Symbol)
    }

    pub(super) fn module(&mut self, importer: &Arc<File>, specifier: &Atom) -> Ty {
        match self.library.module(importer, specifier) {
            Some(module) => {
                self.charge(&module.0);
                Ty::Module(module)
            }
            None if specifier.starts_with('.') || self.library.is_other_release(importer, specifier) => Ty::Unknown,
            None => Ty::Foreign(specifier.trim_start_matches("node:").into(), Atom::default()),
        }
    }

    /// A CommonJS module is its own default export.
    pub(super) fn default_export(&mut self, module: Ty) -> Ty {
        match &module {
            Ty::Module(scope) => match scope.exports.get(&Atom::from("default")) {
                Some(export) => self.held(&scope.0, export, &Env::default()),
                None => module,
            },
            _ => module,
        }
    }

    /// What a module is when it is called, constructed or used as a type.
    pub(super) fn main_export(&mut self, module: &In<ScopeId>) -> Ty {
        match module.exports.get(&Atom::from("default")) {
            Some(export) if module.assigned.is_empty() => self.held(&module.0, export, &Env::default()),
            None if module.assigned.is_empty() => Ty::Unknown,
            _ => Ty::union(self.eval_once(&module.0, &module.assigned, &Env::default())),
        }
    }

    pub(super) fn export(&mut self, module: &In<ScopeId>, name: &Atom, seen: &mut Vec<In<ScopeId>>) -> Option<Ty> {
        if seen.contains(module) {
            return None;
        }
        seen.push(module.clone());
        let (file, env) = (&module.0, &Env::default());
        if let Some(export) = module.exports.get(name) {
            return Some(self.held(file, export, env));
        }
        if name == "default" {
            return Some(Ty::Module(module.clone()));
        }
        for assigned in self.eval_once(file, &module.assigned, env) {
            if let Some(found) = self.member(&assigned, name).filter(|it| *it != Ty::Nothing) {
                return Some(found);
            }
        }
        let declared = module.names.get(name).map(|&symbol| In(file.clone(), symbol));
        if let Some(symbol) = declared.clone().filter(|_| module.1 != TOP) {
            return Some(Ty::Symbol(symbol));
        }
        let is_imported_itself = seen.len() == 1;
        let mut foreign = None;
        for &reexport in &module.reexports {
            match self.eval(file, reexport, env) {
                Ty::Module(inner) => {
                    if let Some(found) = self.guarded(None, |this| this.export(&inner, name, seen)) {
                        return Some(found);
                    }
                }
                other => foreign = self.member(&other, name),
            }
        }
        // A declaration file can export what it declares without saying so, but never what it imports.
        let is_ambient = is_imported_itself && paths::name(&file.path).contains(".d.");
        if let Some(symbol) = declared.filter(|it| is_ambient && it.import.is_none()) {
            return Some(Ty::Symbol(symbol));
        }
        // Radar's declarations of a module leave out the classes that need no more than a name.
        let block = file.outline.ambient.iter().find(|block| *block.1 == module.1 && file.home == Home::BuiltIn);
        foreign.or(block.map(|(specifier, _)| Ty::Foreign(specifier.clone(), name.clone())))
    }

    /// What a variable or a property holds: what it is declared as, unless that says nothing.
    pub(super) fn held(&mut self, file: &Arc<File>, member: &Member, env: &Env) -> Ty {
        let mut declared = self.eval_once(file, &member.declared, env);
        declared.retain(|it| *it != Ty::Unknown);
        let is_unread = |ty: &Ty| ty.alternatives().iter().all(|it| matches!(it, Ty::ForeignInstance(..)));
        if !declared.is_empty() && !declared.iter().all(is_unread) {
            return if declared.len() == 1 { declared.remove(0) } else { Ty::Intersection(declared.into()) };
        }
        match (Ty::union(self.eval_once(file, &member.assigned, env)), declared.pop()) {
            (assigned @ Ty::Instance(..), _) => assigned,
            (_, Some(declared)) => declared,
            (Ty::Nothing, None) if !member.declared.is_empty() => Ty::Unknown,
            (assigned, None) => assigned,
        }
    }

    /// What an import or a variable stands for. `None` for a class, a function, an enum or a namespace.
    pub(super) fn target(&mut self, symbol: &In<SymbolId>) -> Option<Ty> {
        let has_body = |&function: &FunctionId| symbol.0.outline[function].has_body;
        let is_constructor = symbol.shapes.iter().any(|&it| symbol.0.outline[it].constructors.iter().any(has_body));
        if symbol.is_class || is_constructor || !symbol.functions.is_empty() {
            return None;
        }
        match (&symbol.variable, symbol.import) {
            (Some(variable), _) => Some(self.held(&symbol.0, variable, &Env::default())),
            (None, Some(import)) => self.eval_once(&symbol.0, &[import], &Env::default()).pop(),
            (None, None) => None,
        }
    }

    /// Replaces imports and variables by what they hold.
    pub(super) fn settle(&mut self, ty: Ty) -> Ty {
        self.settle_within(ty, &mut Vec::new())
    }

    fn settle_within(&mut self, ty: Ty, seen: &mut Vec<In<SymbolId>>) -> Ty {
        match &ty {
            Ty::Symbol(symbol) if seen.contains(symbol) => Ty::Nothing,
            Ty::Symbol(symbol) => {
                let Some(target) = self.target(symbol) else { return ty };
                seen.push(symbol.clone());
                let settled = self.guarded(Ty::Unknown, |this| this.settle_within(target, seen));
                seen.pop();
                settled
            }
            Ty::Union(parts) if parts.iter().any(|it| matches!(it, Ty::Symbol(_))) => {
                Ty::union(parts.iter().map(|part| self.settle_within(part.clone(), seen)).collect())
            }
            _ => ty,
        }
    }

    /// The type that a declaration's name stands for.
    pub(super) fn as_type(&mut self, entity: Ty, args: &[Ty], env: &Env) -> Ty {
        self.guarded(Ty::Unknown, |this| match entity {
            Ty::Symbol(symbol) => this.symbol_as_type(symbol, args, env),
            Ty::Module(module) => {
                let main = this.main_export(&module);
                this.as_type(main, args, env)
            }
            Ty::Foreign(module, name) => Ty::ForeignInstance(module, name),
            Ty::Literal(_) | Ty::Primitive => entity,
            _ => Ty::Unknown,
        })
    }

    fn symbol_as_type(&mut self, symbol: In<SymbolId>, args: &[Ty], env: &Env) -> Ty {
        let file = &symbol.0;
        if let Some(parameter) = symbol.type_parameter {
            let bound = env.get(&symbol).cloned();
            let limit = parameter.constraint.or(parameter.default);
            return bound.or_else(|| self.eval_once(file, &[limit?], env).pop()).unwrap_or(Ty::Unknown);
        }
        if let Some((parameters, meaning)) = &symbol.alias {
            let env = self.instantiate(file, parameters, args, env);
            return if parameters.is_empty() {
                self.eval_once(file, &[*meaning], &env).remove(0)
            } else {
                self.eval(file, *meaning, &env)
            };
        }
        if symbol.is_enum {
            let mut members: Vec<_> = symbol.members.iter().collect();
            members.sort_by_key(|(name, _)| *name);
            return Ty::union(members.into_iter().map(|(_, it)| self.held(file, it, env)).collect());
        }
        if !symbol.shapes.is_empty() {
            return Ty::Instance(symbol, args.into());
        }
        let imported = symbol.import.and_then(|import| self.eval_once(file, &[import], env).pop());
        imported.or_else(|| self.target(&symbol)).map_or(Ty::Unknown, |target| self.as_type(target, args, env))
    }

    /// Binds type parameters to their arguments, and the rest to their defaults.
    pub(super) fn instantiate(&mut self, file: &Arc<File>, parameters: &[SymbolId], args: &[Ty], env: &Env) -> Env {
        let mut env = env.clone();
        for (index, &parameter) in parameters.iter().enumerate() {
            let default = file.outline[parameter].type_parameter.and_then(|it| it.default);
            if let Some(argument) = args.get(index).cloned().or_else(|| self.eval_once(file, &[default?], &env).pop()) {
                env = env.with(In(file.clone(), parameter), argument);
            }
        }
        env
    }
}
