//! From the receiver of a listen or an emit to its classes, and from each class to its events.

use super::Inference;
use super::members::Lineage;
use super::ty::{Env, Ty};
use crate::api::class::{Ancestor, CallTypes, ClassOrigin, DeclaredClass, DeclaredNames, EmittingClass};
use crate::api::library::{File, Home, In};
use crate::api::outline::{FunctionId, ShapeId, SymbolId, Term, TermId};
use crate::ir::Name;
use std::sync::Arc;
use swc_atoms::Atom;

/// A union of more classes than this is not judged.
const MAX_CLASSES: usize = 12;

/// How many imports and variables a receiver is followed through to the one that holds it.
const MAX_ALIASES: usize = 8;

const NODE_LISTENS: [&str; 4] = ["on", "once", "addListener", "prependListener"];

impl Inference<'_> {
    pub fn event_call(&mut self, file: &Arc<File>, call: TermId) -> CallTypes {
        let (outline, env) = (&file.outline, &Env::default());
        let mut found = CallTypes::default();
        if let Some((emitter, field)) = outline.names_from_listener_this.get(&call) {
            let emitter = self.value(file, *emitter, env);
            let is_nodes = |class: &DeclaredClass| {
                !class.has_unknown_base && class.lineage.iter().all(|it| matches!(it.origin, ClassOrigin::BuiltIn(_)))
            };
            found.missing_field =
                self.class(&emitter, &"on".into()).filter(is_nodes).map(|it| (it, field.to_string()).into());
        }
        let Some(call) = outline.call(call) else { return found };
        let Some(method) = outline.last_name(call.callee) else { return found };
        let (receiver, name) = match (&outline[call.callee], &call.args[..]) {
            // `once(emitter, name)`, from Node's `events`.
            (_, &[emitter, name, ..]) if self.takes_emitter(file, call.callee, name) => (emitter, name),
            (&Term::Member(receiver, _), &[name, ..]) => (receiver, name),
            _ => return found,
        };
        self.add_emitted_name(file, name, env, &mut found.names);
        found.names.sort();
        let key = (Arc::as_ptr(file).addr(), outline.place(receiver), method.clone());
        let described =
            self.library.receivers.get(key, || Inference::new(self.library).receiver(file, receiver, method));
        // What was cut short may have lost events.
        let is_partial = described.is_partial || self.steps_left == 0;
        CallTypes { names: found.names, missing_field: found.missing_field, is_partial, ..described }
    }

    /// What holds of all the calls of a method on one place.
    fn receiver(&mut self, file: &Arc<File>, written: TermId, method: &Atom) -> CallTypes {
        let mut found = CallTypes { holder: self.holder(file, written), ..CallTypes::default() };
        let receiver = self.value(file, written, &Env::default());
        let (mut objects, mut classes) = (Vec::new(), Vec::new());
        if receiver.alternatives().iter().all(|it| *it == Ty::Unknown)
            && let Some(class) = self.class_by_use(file, written, method)
        {
            objects.extend([class, Ty::Unknown]);
        }
        for alternative in receiver.alternatives().iter().filter(|it| !it.is_primitive()) {
            let object = match alternative {
                Ty::Module(module) => self.main_export(module),
                other => other.clone(),
            };
            objects.extend(self.settle(object).alternatives().iter().cloned());
        }
        for object in &objects {
            let is_emitter =
                |class: &DeclaredClass| class.has_method || class.has_unknown_base || !class.lineage[0].name.is_empty();
            match (classes.len() < MAX_CLASSES).then(|| self.class(object, method)).flatten().filter(is_emitter) {
                Some(class) if classes.contains(&class) => {}
                Some(class) => classes.push(class),
                None => found.is_partial = true,
            }
        }
        found.is_partial |= self.steps_left == 0;
        CallTypes { classes: classes.into(), ..found }
    }

    pub fn holder_of_call(&mut self, file: &Arc<File>, call: TermId) -> Option<u64> {
        let Term::Member(receiver, _) = file.outline[file.outline.call(call)?.callee] else { return None };
        self.holder(file, receiver)
    }

    pub fn declared_class(&mut self, symbol: In<SymbolId>, method: &Atom) -> Option<DeclaredClass> {
        self.class(&Ty::Instance(symbol, [].into()), method)
    }

    pub fn emitting_class(&mut self, symbol: In<SymbolId>) -> Option<EmittingClass> {
        let instance = Ty::Instance(symbol, [].into());
        let shapes = self.lineage(&instance).shapes;
        let members = shapes.iter().flat_map(|(shape, _)| shape.members.keys()).map(|it| Name::known(it)).collect();
        Some(EmittingClass { emitted: self.class(&instance, &"on".into())?.emitted, members })
    }

    fn takes_emitter(&mut self, file: &Arc<File>, callee: TermId, second: TermId) -> bool {
        let is_function = match file.outline[callee] {
            Term::Member(..) => {
                matches!(self.value(file, callee, &Env::default()), Ty::Foreign(module, _) if module == "events")
            }
            _ => true,
        };
        is_function && self.value(file, second, &Env::default()).literals().is_some()
    }

    /// Identifies the variable, or the member of a class or a type, that an expression reads.
    fn holder(&mut self, file: &Arc<File>, term: TermId) -> Option<u64> {
        let identity =
            |file: &File, part: &dyn std::fmt::Debug| Name::known(&format!("{:?}{part:?}", file.path)).bits();
        let env = &Env::default();
        let mut held = self.eval(file, term, env);
        let mut variable = None;
        for _ in 0..MAX_ALIASES {
            let Ty::Symbol(symbol) = held else { break };
            held = self.target(&symbol).unwrap_or(Ty::Unknown);
            variable = Some(symbol);
        }
        if let Some(symbol) = variable {
            let assigned = symbol
                .variable
                .as_ref()
                .map(|it| if it.assigned.is_empty() { &it.declared[..] } else { &it.assigned[..] })
                .unwrap_or_default();
            return match assigned {
                &[alias] if matches!(symbol.0.outline[alias], Term::Member(..)) => {
                    self.guarded(None, |this| this.holder(&symbol.0, alias)).or(Some(identity(&symbol.0, &symbol.1)))
                }
                _ => Some(identity(&symbol.0, &symbol.1)),
            };
        }
        let Term::Member(object, name) = &file.outline[term] else { return None };
        let global = file.outline.global_name(*object).map(|global| Name::known(&format!("{global}.{name}")).bits());
        let object = self.value(file, *object, env);
        let shapes = self.lineage(&object).shapes;
        match shapes.iter().rfind(|(shape, _)| shape.members.contains_key(name)) {
            Some((shape, _)) => (shape.0.home == Home::Project).then(|| identity(&shape.0, &(shape.1, name))),
            None => global,
        }
    }

    fn class(&mut self, object: &Ty, method: &Atom) -> Option<DeclaredClass> {
        let lineage = self.lineage(object);
        let mut class = DeclaredClass { has_unknown_base: lineage.has_unknown_base, ..DeclaredClass::default() };
        for (shape, env) in &lineage.shapes {
            class.lineage.push(ancestor(shape));
            class.has_own_emit |= shape.0.home != Home::BuiltIn && shape.members.contains_key(&Atom::from("emit"));
            class.has_source |= !shape.emits.is_empty();
            for (terms, names) in [(&shape.emits, &mut class.emitted), (&shape.listens, &mut class.heard)] {
                terms.iter().for_each(|&term| self.add_emitted_name(&shape.0, term, env, names));
            }
            for interface in self.eval_once(&shape.0, &shape.implements, env) {
                class.implements.extend(self.lineage(&interface).shapes.iter().map(|it| ancestor(&it.0)));
            }
        }
        class.lineage.extend(lineage.foreign.iter().map(|(module, name)| Ancestor {
            name: if name.is_empty() { "default".to_owned() } else { name.to_string() },
            origin: ClassOrigin::Unread(module.to_string()),
            is_type: false,
        }));
        class.has_method = self.member(object, method).is_some();
        let family = if NODE_LISTENS.contains(&&**method) { &NODE_LISTENS[..] } else { &[&**method] };
        self.declared_events(object, method, &mut class.declared);
        let is_open = class.declared.is_open;
        family
            .iter()
            .filter(|it| method != **it)
            .for_each(|&it| self.declared_events(object, &it.into(), &mut class.declared));
        class.declared.is_open = is_open;
        class.declared.is_open |= is_incomplete(&lineage);
        [&mut class.declared, &mut class.emitted, &mut class.heard].into_iter().for_each(DeclaredNames::sort);
        (!class.lineage.is_empty()).then_some(class)
    }

    /// Adds what the first argument of a listen or an emit can be.
    fn add_emitted_name(&mut self, file: &Arc<File>, term: TermId, env: &Env, names: &mut DeclaredNames) {
        let (mut found, outline) = (DeclaredNames::default(), &file.outline);
        let named = if let Term::Element(list) = outline[term] { list } else { term };
        let variable = match &outline[named] {
            Term::Name(scope, name, meaning) => outline.lookup(*scope, name, *meaning).map(|it| &outline[it]),
            _ => None,
        };
        if variable.and_then(|it| it.parameter_of).is_some_and(|it| !outline[it].name.is_empty())
            || outline.global_name(named).is_some_and(|it| it == "arguments")
        {
            names.is_relayed = true;
            return;
        }
        add_names(&self.value(file, term, env), &mut found);
        // A constant, or an item of a constant list, is spelled somewhere even if it was not found.
        let is_constant = |term: TermId| outline.last_name(term).is_some_and(|it| it.starts_with(char::is_uppercase));
        let is_item = |&value: &TermId| matches!(outline[value], Term::Element(list) if is_constant(list));
        if is_constant(term)
            || variable.and_then(|it| it.variable.as_ref()).is_some_and(|it| it.assigned.iter().any(is_item))
        {
            found.is_relayed = std::mem::take(&mut found.is_open);
        }
        names.add(&found);
    }

    /// The names that the first parameter of a method's overloads accepts.
    fn declared_events(&mut self, object: &Ty, method: &Atom, events: &mut DeclaredNames) {
        let Some(overloads) = self.member(object, method) else { return };
        let signatures = self.signatures(&overloads, false);
        for (function, env) in &signatures {
            // A class that declares the method hides the catch-all of its base, which is in another file.
            let is_inherited = !Arc::ptr_eq(&function.0, &signatures[0].0.0);
            let was_open = events.is_open;
            let accepted = self.parameter_type(function, env, 0);
            let accepted = self.settle(accepted);
            // `on(name: string, listener: (packet: Packet) => void)` means every name. With `...args: any[]` it only
            // keeps the class assignable to its base.
            if accepted.alternatives().contains(&Ty::Text) && method != "emit" {
                let listener = self.parameter_type(function, env, 1);
                let is_specific = |it: &In<FunctionId>| it.params.first().is_some_and(|it| !it.is_rest);
                events.is_unbounded |= self.signatures(&listener, false).iter().any(|it| is_specific(&it.0));
            }
            add_names(&accepted, events);
            events.is_open &= was_open || !is_inherited;
        }
    }
}

fn is_incomplete(lineage: &Lineage) -> bool {
    lineage.has_unknown_base || lineage.has_unknown_part || !lineage.foreign.is_empty()
}

fn ancestor(shape: &In<ShapeId>) -> Ancestor {
    let origin = match shape.0.home {
        Home::BuiltIn => ClassOrigin::BuiltIn(shape.module.to_string()),
        Home::Browser => ClassOrigin::Browser,
        Home::Project => ClassOrigin::Project(shape.0.path.clone(), shape.span),
        Home::Installed => ClassOrigin::Installed(shape.0.path.clone()),
    };
    Ancestor { name: shape.name.to_string(), origin, is_type: shape.is_type }
}

fn add_names(ty: &Ty, names: &mut DeclaredNames) {
    match ty {
        Ty::Literal(text) => names.listed.push(Name::new(text)),
        Ty::Pattern(start, end) => names.patterns.push((start.to_string(), end.to_string())),
        Ty::Union(parts) | Ty::Intersection(parts) => parts.iter().for_each(|part| add_names(part, names)),
        Ty::AnyKey => (names.is_open, names.is_unbounded) = (true, true),
        Ty::Nothing | Ty::Primitive | Ty::Object(..) | Ty::Function(..) => {}
        _ => names.is_open = true,
    }
}
