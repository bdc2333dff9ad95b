//! Type arguments that are inferred, and conditional types.

use super::Inference;
use super::ty::{Env, Ty};
use crate::api::library::{File, In};
use crate::api::outline::{FunctionId, SymbolId, Term, TermId};
use std::sync::Arc;

impl<'a> Inference<'a> {
    /// Binds the type parameters in a written type to the matching parts of an actual one: those in `open`, and each
    /// `infer`. The actual type is evaluated only if there is something to bind.
    pub(super) fn match_pattern(
        &mut self,
        pattern: &In<TermId>,
        actual: &mut dyn FnMut(&mut Inference<'a>) -> Ty,
        open: &[In<SymbolId>],
        env: &mut Env,
    ) {
        let file = &pattern.0;
        let part = |term: TermId| In(file.clone(), term);
        match &**pattern {
            Term::Instance(name, args) if args.is_empty() => {
                let is_infer = matches!(file.outline[*name], Term::Symbol(it) if !file.outline[it].name.is_empty());
                let Term::Name(..) = file.outline[*name] else {
                    if let (true, Term::Symbol(parameter)) = (is_infer, &file.outline[*name]) {
                        *env = env.with(In(file.clone(), *parameter), actual(self));
                    }
                    return;
                };
                if let Ty::Symbol(parameter) = self.eval(file, *name, env)
                    && open.contains(&parameter)
                    && env.get(&parameter).is_none()
                {
                    let actual = actual(self);
                    if actual != Ty::Nothing
                        && (actual != Ty::Unknown || parameter.type_parameter.is_some_and(|it| it.constraint.is_none()))
                    {
                        *env = env.with(parameter, actual);
                    }
                }
            }
            Term::Instance(name, args) => {
                let generic = self.eval(file, *name, env);
                let Ty::Instance(generic, _) = self.as_type(generic, &[], &Env::default()) else { return };
                for (index, &arg) in args.iter().enumerate() {
                    let mut argument = |this: &mut Inference<'a>| {
                        let actual = actual(this);
                        this.type_argument(&actual, &generic, index)
                    };
                    self.match_pattern(&part(arg), &mut argument, open, env);
                }
            }
            Term::Union(parts) | Term::Intersection(parts) => {
                parts.iter().for_each(|&it| self.match_pattern(&part(it), actual, open, env));
            }
            Term::Function(function) => self.match_signature(&In(file.clone(), *function), false, actual, open, env),
            Term::Object(shape) => {
                for &constructor in &file.outline[*shape].constructors {
                    self.match_signature(&In(file.clone(), constructor), true, actual, open, env);
                }
            }
            _ => {}
        }
    }

    fn match_signature(
        &mut self,
        pattern: &In<FunctionId>,
        is_new: bool,
        actual: &mut dyn FnMut(&mut Inference<'a>) -> Ty,
        open: &[In<SymbolId>],
        env: &mut Env,
    ) {
        let mut result = |this: &mut Inference<'a>| match actual(this) {
            Ty::Symbol(class) if is_new => Ty::Instance(class, [].into()),
            callee => this.signatures(&callee, is_new).pop().map_or(Ty::Unknown, |(it, env)| this.result(&it, &env)),
        };
        if let Some(written) = pattern.result {
            self.match_pattern(&In(pattern.0.clone(), written), &mut result, open, env);
        }
        if let Some(written) = pattern.params.first().filter(|it| it.is_rest).and_then(|it| it.declared) {
            let mut parameters = |this: &mut Inference<'a>| {
                let callee = actual(this);
                let Some((function, env)) = this.signatures(&callee, is_new).pop() else { return Ty::Unknown };
                Ty::Tuple((0..function.params.len()).map(|index| this.parameter_type(&function, &env, index)).collect())
            };
            self.match_pattern(&In(pattern.0.clone(), written), &mut parameters, open, env);
        }
    }

    /// The argument with which an object is, or inherits from, a generic class.
    fn type_argument(&mut self, object: &Ty, generic: &In<SymbolId>, index: usize) -> Ty {
        let is_generic = |shape: &In<_>| Arc::ptr_eq(&shape.0, &generic.0) && generic.shapes.contains(&shape.1);
        let lineage = self.lineage(object);
        let argument = lineage
            .shapes
            .iter()
            .filter(|it| is_generic(&it.0))
            .find_map(|(shape, env)| env.get(&In(shape.0.clone(), *shape.type_params.get(index)?)).cloned());
        argument.unwrap_or(Ty::Unknown)
    }

    /// Both branches, where it cannot tell.
    pub(super) fn conditional(&mut self, file: &Arc<File>, terms: [TermId; 4], env: &Env) -> Ty {
        let [check, extends, then, otherwise] = terms;
        let checked = self.value(file, check, env);
        let mut env = env.clone();
        self.match_pattern(&In(file.clone(), extends), &mut |_| checked.clone(), &[], &mut env);
        let limit = self.value(file, extends, &env);
        let answers: Vec<_> = checked.alternatives().iter().map(|it| self.is_within(it, &limit)).collect();
        let mut branches = Vec::new();
        if answers.iter().any(|it| *it != Some(false)) {
            branches.push(self.eval(file, then, &env));
        }
        if answers.iter().any(|it| *it != Some(true)) {
            branches.push(self.eval(file, otherwise, &env));
        }
        Ty::union(branches)
    }

    /// Whether a type is assignable to another, where their kinds or their strings tell.
    pub(super) fn is_within(&self, ty: &Ty, limit: &Ty) -> Option<bool> {
        match (ty, limit) {
            (Ty::Unknown, _) | (_, Ty::Unknown) => None,
            (_, Ty::Nothing) => Some(false),
            (_, Ty::Union(parts)) => {
                let answers: Vec<_> = parts.iter().map(|part| self.is_within(ty, part)).collect();
                if answers.contains(&Some(true)) {
                    Some(true)
                } else {
                    answers.iter().all(Option::is_some).then_some(false)
                }
            }
            (Ty::Literal(text), Ty::Literal(other)) => Some(text == other),
            (Ty::Literal(text), Ty::Pattern(start, end)) => Some(text.starts_with(&**start) && text.ends_with(&**end)),
            (Ty::Literal(_) | Ty::Text | Ty::Pattern(..), Ty::Text | Ty::AnyKey) => Some(true),
            (Ty::Primitive, Ty::Primitive) | (_, Ty::Intersection(_)) | (Ty::Intersection(_), _) => None,
            (Ty::Function(..), Ty::Function(..)) => Some(true),
            (Ty::Tuple(_), Ty::Function(..)) => Some(false),
            _ if ty == limit => Some(true),
            _ if ty.is_primitive() || limit.is_primitive() => Some(false),
            _ => None,
        }
    }
}
