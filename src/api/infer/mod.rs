//! Evaluates the terms of outlines, as far as it takes to find a class.
//!
//! It is not a type checker: it never compares two object types, and gives `Unknown` where it cannot go on. Each
//! question starts afresh with a budget of its own, so no answer depends on those before it.

mod callers;
mod calls;
mod events;
mod generics;
mod members;
mod names;
mod ty;
mod usage;

use super::library::{File, In, Library, Sources};
use super::outline::{Term, TermId};
use std::sync::Arc;
use swc_atoms::Atom;
use ty::{Env, Ty};

const MAX_STEPS: u32 = 40_000;
/// What the first use of a file costs, in steps.
const FILE_STEPS: u32 = 60;
const MAX_DEPTH: u32 = 160;
/// Longer array literals, and templates with more expansions, are not listed.
const MAX_LISTED: usize = 256;

pub struct Inference<'a> {
    library: &'a Library<dyn Sources + 'a>,
    steps_left: u32,
    depth: u32,
    files_used: Vec<*const File>,
    /// The variables, fields and results that are being evaluated: one that leads back to itself adds nothing.
    active: Vec<In<TermId>>,
    /// How many times the value of a parameter is being sought among callers, one inside another.
    caller_depth: u32,
}

impl<'a> Inference<'a> {
    pub fn new(library: &'a Library<dyn Sources + 'a>) -> Self {
        Inference {
            library,
            steps_left: MAX_STEPS,
            depth: 0,
            files_used: Vec::new(),
            active: Vec::new(),
            caller_depth: 0,
        }
    }

    /// Runs one step of a recursion, or gives `otherwise` at a limit.
    fn guarded<T>(&mut self, otherwise: T, step: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth == MAX_DEPTH {
            self.steps_left = self.steps_left.saturating_sub(MAX_STEPS / 16);
        }
        if self.steps_left == 0 || self.depth == MAX_DEPTH {
            return otherwise;
        }
        self.steps_left -= 1;
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    fn charge(&mut self, file: &Arc<File>) {
        if !self.files_used.contains(&Arc::as_ptr(file)) {
            self.files_used.push(Arc::as_ptr(file));
            self.steps_left = self.steps_left.saturating_sub(FILE_STEPS);
        }
    }

    /// Like `eval`, with imports and variables replaced by what they hold.
    fn value(&mut self, file: &Arc<File>, term: TermId, env: &Env) -> Ty {
        let ty = self.eval(file, term, env);
        self.settle(ty)
    }

    fn eval(&mut self, file: &Arc<File>, term: TermId, env: &Env) -> Ty {
        self.guarded(Ty::Unknown, |this| this.unguarded_eval(file, term, env))
    }

    fn eval_all(&mut self, file: &Arc<File>, terms: &[TermId], env: &Env) -> Vec<Ty> {
        terms.iter().map(|&term| self.eval(file, term, env)).collect()
    }

    /// Evaluates terms that may lead back to themselves.
    fn eval_once(&mut self, file: &Arc<File>, terms: &[TermId], env: &Env) -> Vec<Ty> {
        let once = |&term: &TermId| {
            let key = In(file.clone(), term);
            if self.active.contains(&key) {
                return Ty::Nothing;
            }
            self.active.push(key);
            let ty = self.eval(file, term, env);
            self.active.pop();
            ty
        };
        terms.iter().map(once).collect()
    }

    fn unguarded_eval(&mut self, file: &Arc<File>, term: TermId, env: &Env) -> Ty {
        match &file.outline[term] {
            Term::Unknown => Ty::Unknown,
            Term::Nothing => Ty::Nothing,
            Term::Primitive => Ty::Primitive,
            Term::Text => Ty::Text,
            Term::Literal(text) => Ty::Literal(text.clone()),
            Term::Concat(parts) => self.concat(file, parts, env),
            Term::Name(scope, name, meaning) => self.name(file, *scope, name, *meaning),
            Term::Symbol(symbol) => Ty::Symbol(In(file.clone(), *symbol)),
            Term::Module(specifier) => self.module(file, specifier),
            Term::Default(module) => {
                let module = self.eval(file, *module, env);
                self.default_export(module)
            }
            Term::Member(written, name) => {
                let object = self.eval(file, *written, env);
                let found = self.member(&object, name);
                found.or_else(|| self.global_member(file, *written, name)).unwrap_or(Ty::Unknown)
            }
            Term::Index(object, key) => {
                let (object, key) = (self.eval(file, *object, env), self.value(file, *key, env));
                self.index(&object, &key)
            }
            Term::Element(list) => {
                let list = self.value(file, *list, env);
                self.element(&list)
            }
            Term::Instance(name, args) => {
                let (entity, args) = (self.eval(file, *name, env), self.eval_all(file, args, env));
                self.as_type(entity, &args, env)
            }
            Term::Call(_) => self.call(&In(file.clone(), term), env),
            Term::Await(promise) => {
                let promise = self.eval(file, *promise, env);
                self.awaited(promise)
            }
            Term::Union(parts) => Ty::union(self.eval_all(file, parts, env)),
            Term::Intersection(parts) => Ty::intersection(self.eval_all(file, parts, env)),
            Term::Tuple(items) if items.len() <= MAX_LISTED => Ty::Tuple(self.eval_all(file, items, env).into()),
            Term::Tuple(_) => Ty::Unknown,
            Term::KeyOf(object) => {
                let object = self.value(file, *object, env);
                self.keys(&object)
            }
            Term::Mapped { .. } => Ty::Mapped(In(file.clone(), term), env.clone()),
            &Term::Conditional { check, extends, then, otherwise } => {
                self.conditional(file, [check, extends, then, otherwise], env)
            }
            Term::Function(function) => Ty::Function(In(file.clone(), *function), env.clone()),
            Term::Object(shape) => Ty::Object(In(file.clone(), *shape), env.clone()),
            Term::Parameter(function, index) => self.parameter(&In(file.clone(), *function), *index),
            Term::Expected(call, index) => self.expected(&In(file.clone(), *call), *index),
        }
    }

    /// Every string that the parts can spell, or else how all of them start and end.
    fn concat(&mut self, file: &Arc<File>, parts: &[TermId], env: &Env) -> Ty {
        let parts: Vec<Ty> = parts.iter().map(|&part| self.value(file, part, env)).collect();
        let spelled = parts.iter().try_fold(vec![String::new()], |starts, part| {
            let ends = part.literals().filter(|ends| !ends.is_empty() && ends.len() * starts.len() <= MAX_LISTED)?;
            Some(starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}"))).collect())
        });
        if let Some(spelled) = spelled {
            return Ty::union(spelled.into_iter().map(|it| Ty::Literal(it.into())).collect());
        }
        let edge = |part: Option<&Ty>, is_start: bool| match part {
            Some(Ty::Literal(text)) => text.clone(),
            Some(Ty::Pattern(start, end)) => if is_start { start } else { end }.clone(),
            _ => Atom::default(),
        };
        let (start, end) = (edge(parts.first(), true), edge(parts.last(), false));
        if start.is_empty() && end.is_empty() { Ty::Text } else { Ty::Pattern(start, end) }
    }
}
