//! The shapes that make up an object, and its members, keys and elements.

use super::Inference;
use super::ty::{Env, Ty};
use crate::api::library::{Home, In};
use crate::api::outline::{ShapeId, SymbolId, Term, TermId};
use swc_atoms::Atom;

/// An object's own shapes, and then those that it inherits.
#[derive(Default)]
pub(super) struct Lineage {
    pub shapes: Vec<(In<ShapeId>, Env)>,
    pub mapped: Vec<(In<TermId>, Env)>,
    /// The bases that come from modules which are not read.
    pub foreign: Vec<(Atom, Atom)>,
    pub has_unknown_base: bool,
    /// It is an intersection, of which some part is not known.
    pub has_unknown_part: bool,
}

impl Inference<'_> {
    pub(super) fn lineage(&mut self, ty: &Ty) -> Lineage {
        let mut lineage = Lineage::default();
        self.inherit(ty.clone(), ty, &mut lineage);
        lineage
    }

    fn inherit(&mut self, ty: Ty, receiver: &Ty, lineage: &mut Lineage) {
        match self.settle(ty) {
            Ty::Instance(symbol, args) => {
                let symbols = std::iter::once(symbol.clone()).chain(self.library.augmentations(&symbol)).collect();
                self.inherit_declarations(symbols, &args, receiver, lineage);
            }
            Ty::Object(shape, env) => self.inherit_shapes(vec![(shape, env)], receiver, lineage),
            Ty::Mapped(term, env) => lineage.mapped.push((term, env)),
            Ty::Tuple(items) => {
                let element = self.element(&Ty::Tuple(items));
                let array = self.library.built_in_global("Array").map(|it| Ty::Instance(it, [element].into()));
                self.inherit(array.unwrap_or(Ty::Unknown), receiver, lineage);
            }
            Ty::Intersection(parts) | Ty::Union(parts) => {
                lineage.has_unknown_part |= parts.contains(&Ty::Unknown);
                for part in parts.iter().filter(|it| **it != Ty::Unknown) {
                    self.guarded((), |this| this.inherit(part.clone(), receiver, lineage));
                }
            }
            Ty::ForeignInstance(module, name) => {
                let added = self.library.added_to_package(module.as_str().as_ref(), &name);
                lineage.foreign.push((module, name));
                self.inherit_declarations(added, &[], receiver, lineage);
            }
            Ty::Nothing | Ty::Function(..) => {}
            _ => lineage.has_unknown_base = true,
        }
    }

    fn inherit_declarations(&mut self, symbols: Vec<In<SymbolId>>, args: &[Ty], receiver: &Ty, lineage: &mut Lineage) {
        let mut own = Vec::new();
        for symbol in symbols {
            for &shape in &symbol.shapes {
                let env = self.instantiate(&symbol.0, &symbol.0.outline[shape].type_params, args, &Env::default());
                own.push((In(symbol.0.clone(), shape), env));
            }
        }
        self.inherit_shapes(own, receiver, lineage);
    }

    fn inherit_shapes(&mut self, mut own: Vec<(In<ShapeId>, Env)>, receiver: &Ty, lineage: &mut Lineage) {
        own.retain(|(shape, _)| lineage.shapes.iter().all(|known| known.0 != *shape));
        own.iter_mut().for_each(|(shape, env)| *env = env.with(In(shape.0.clone(), shape.this), receiver.clone()));
        lineage.shapes.extend(own.iter().cloned());
        for (shape, env) in own {
            for base in self.eval_once(&shape.0, &shape.bases, &env) {
                lineage.has_unknown_base |= self.guarded(true, |this| {
                    this.inherit(base, receiver, lineage);
                    false
                });
            }
        }
    }

    /// `None` if nothing declares it.
    pub(super) fn member(&mut self, object: &Ty, name: &Atom) -> Option<Ty> {
        self.guarded(None, |this| match object {
            Ty::Nothing => Some(Ty::Nothing),
            Ty::Symbol(symbol) => this.symbol_member(symbol, name),
            Ty::Module(module) => this.export(module, name, &mut Vec::new()),
            Ty::Foreign(module, path) => Some(match &**name {
                "prototype" => Ty::ForeignInstance(module.clone(), path.clone()),
                "default" => object.clone(),
                _ if path.is_empty() => Ty::Foreign(module.clone(), name.clone()),
                _ => Ty::Foreign(module.clone(), format!("{path}.{name}").into()),
            }),
            Ty::Union(parts) => {
                let objects = parts.iter().filter(|it| !it.is_primitive());
                let found: Vec<Option<Ty>> = objects.map(|part| this.member(part, name)).collect();
                let is_found = found.iter().any(Option::is_some);
                is_found.then(|| Ty::union(found.into_iter().map(|it| it.unwrap_or(Ty::Unknown)).collect()))
            }
            Ty::Tuple(items) if let Ok(index) = name.parse::<usize>() => items.get(index).cloned(),
            Ty::Instance(..)
            | Ty::ForeignInstance(..)
            | Ty::Object(..)
            | Ty::Mapped(..)
            | Ty::Tuple(_)
            | Ty::Intersection(_) => this.inherited_member(object, name),
            _ => None,
        })
    }

    fn symbol_member(&mut self, symbol: &In<SymbolId>, name: &Atom) -> Option<Ty> {
        let (file, env) = (&symbol.0, &Env::default());
        if let Some(member) = symbol.members.get(name) {
            return Some(self.held(file, member, env));
        }
        let namespace = symbol.namespace.map(|scope| In(file.clone(), scope));
        if let Some(found) = namespace.and_then(|it| self.export(&it, name, &mut Vec::new())) {
            return Some(found);
        }
        // A package may add to a global namespace, as many do to `NodeJS`.
        let extended =
            symbol.namespace.and_then(|_| self.library.built_in_global(&symbol.name)).filter(|it| it != symbol);
        match self.target(symbol).or(extended.map(Ty::Symbol)) {
            Some(target) => {
                let others = target.alternatives().iter().filter(|it| !matches!(it, Ty::Symbol(it) if it == symbol));
                self.member(&Ty::union(others.cloned().collect()), name)
            }
            None if name == "prototype" => Some(Ty::Instance(symbol.clone(), [].into())),
            None => {
                let parent = self.eval_once(file, &[symbol.parent?], env).pop()?;
                self.member(&parent, name)
            }
        }
    }

    /// A method has the overloads of all its ancestors, the nearest first.
    fn inherited_member(&mut self, object: &Ty, name: &Atom) -> Option<Ty> {
        let lineage = self.lineage(object);
        let mut overloads = Vec::new();
        for (shape, env) in &lineage.shapes {
            let Some(member) = shape.members.get(name) else { continue };
            match self.held(&shape.0, member, env) {
                Ty::Intersection(parts) if matches!(parts[0], Ty::Function(..)) => {
                    overloads.extend(parts.iter().cloned())
                }
                function @ Ty::Function(..) => overloads.push(function),
                Ty::Nothing => {}
                other if overloads.is_empty() => return Some(other),
                _ => {}
            }
        }
        if !overloads.is_empty() {
            return Some(Ty::intersection(overloads));
        }
        let key = Ty::Literal(name.clone());
        if let Some(found) = lineage.mapped.iter().find_map(|(term, env)| self.mapped_value(term, env, &key)) {
            return Some(found);
        }
        if lineage.shapes.iter().any(|(shape, _)| shape.members.contains_key(name)) {
            return Some(Ty::Nothing);
        }
        let is_list = |shape: &In<ShapeId>| matches!(shape.0.home, Home::BuiltIn | Home::Browser);
        let mut indexed = lineage.shapes.iter().filter(|(shape, _)| !is_list(shape) || name.parse::<u32>().is_ok());
        indexed.find_map(|(shape, env)| self.eval_once(&shape.0, &[shape.index?], env).pop())
    }

    fn mapped_value(&mut self, term: &In<TermId>, env: &Env, wanted: &Ty) -> Option<Ty> {
        let Term::Mapped { key, keys, value } = **term else { return None };
        let keys = self.value(&term.0, keys, env);
        let fits = |key: &Ty| key == wanted || matches!(key, Ty::Text | Ty::AnyKey) || *wanted == Ty::Text;
        let env = env.with(In(term.0.clone(), key), wanted.clone());
        keys.alternatives().iter().any(fits).then(|| self.eval(&term.0, value, &env))
    }

    pub(super) fn index(&mut self, object: &Ty, key: &Ty) -> Ty {
        match key.literals().filter(|names| !names.is_empty()) {
            Some(names) => {
                Ty::union(names.into_iter().map(|it| self.member(object, it).unwrap_or(Ty::Unknown)).collect())
            }
            None => {
                let object = self.settle(object.clone());
                Ty::union(object.alternatives().iter().map(|it| self.any_member(it)).collect())
            }
        }
    }

    fn any_member(&mut self, object: &Ty) -> Ty {
        if let Ty::Tuple(_) = object {
            return self.element(object);
        }
        let lineage = self.lineage(object);
        let indexed = lineage.shapes.iter().find_map(|(it, env)| self.eval_once(&it.0, &[it.index?], env).pop());
        let mapped = || lineage.mapped.iter().find_map(|(term, env)| self.mapped_value(term, env, &Ty::Text));
        indexed.or_else(mapped).unwrap_or(Ty::Unknown)
    }

    /// Radar's own declarations give a collection the member `$element`.
    pub(super) fn element(&mut self, list: &Ty) -> Ty {
        let element = |list: &Ty| match list {
            Ty::Tuple(items) if items.is_empty() => Ty::Unknown,
            Ty::Tuple(items) => Ty::union(items.to_vec()),
            _ => self.member(list, &"$element".into()).unwrap_or(Ty::Unknown),
        };
        Ty::union(list.alternatives().iter().map(element).collect())
    }

    pub(super) fn keys(&mut self, object: &Ty) -> Ty {
        let mut names: Vec<&Atom> = Vec::new();
        let mut others = Vec::new();
        let lineage = if matches!(object, Ty::Symbol(_)) { Lineage::default() } else { self.lineage(object) };
        if let Ty::Symbol(symbol) = object {
            names.extend(symbol.members.keys());
        }
        for (shape, _) in &lineage.shapes {
            names.extend(shape.members.keys());
            others.extend(shape.index.map(|_| Ty::AnyKey));
        }
        for (term, env) in &lineage.mapped {
            let Term::Mapped { keys, .. } = **term else { continue };
            let keys = self.value(&term.0, keys, env);
            others.extend(keys.alternatives().iter().map(|it| if *it == Ty::Text { Ty::AnyKey } else { it.clone() }));
        }
        if lineage.has_unknown_base || lineage.has_unknown_part || !lineage.foreign.is_empty() {
            others.push(Ty::Unknown);
        }
        names.sort_unstable();
        Ty::union(others.into_iter().chain(names.into_iter().map(|it| Ty::Literal(it.clone()))).collect())
    }

    pub(super) fn awaited(&mut self, ty: Ty) -> Ty {
        let settled = self.settle(ty.clone());
        let is_promise = |symbol: &In<SymbolId>| symbol.0.home == Home::BuiltIn && symbol.name.starts_with("Promise");
        if !settled.alternatives().iter().any(|it| matches!(it, Ty::Instance(symbol, _) if is_promise(symbol))) {
            return ty;
        }
        let result = |part: &Ty| match part {
            Ty::Instance(symbol, args) if is_promise(symbol) => {
                self.guarded(Ty::Unknown, |this| this.awaited(args.first().cloned().unwrap_or(Ty::Unknown)))
            }
            other => other.clone(),
        };
        Ty::union(settled.alternatives().iter().map(result).collect())
    }
}
