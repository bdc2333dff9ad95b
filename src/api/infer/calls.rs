//! Calls: which overload fits, what it gives, and what it expects of its arguments.

use super::Inference;
use super::ty::{Env, Ty};
use crate::api::library::{Home, In};
use crate::api::outline::{Call, FunctionId, Term, TermId};
use crate::ir::{Name, Role};

pub(super) type Signature = (In<FunctionId>, Env);

/// A call as it is written, with the type arguments that are in scope there.
struct Written<'w> {
    term: &'w In<TermId>,
    call: &'w Call,
    env: &'w Env,
}

impl Inference<'_> {
    pub(super) fn call(&mut self, term: &In<TermId>, env: &Env) -> Ty {
        let (file, Term::Call(call)) = (&term.0, &**term) else { return Ty::Unknown };
        if let Term::Member(object, method) = &file.outline[call.callee] {
            if method == "bind" && !call.is_new {
                return self.eval(file, *object, env);
            }
            // Chained listens are common, and nothing declares them for an emitter that is not read.
            let role = Some(Name::known(method)).filter(|&it| it != Role::WAIT).and_then(Role::of);
            if matches!(role, Some(Role::Listen | Role::Remove)) && call.args.len() > 1 {
                let object = self.value(file, *object, env);
                let callee = self.member(&object, method).unwrap_or(Ty::Unknown);
                let result = self.apply(&callee, &Written { term, call, env });
                return if result.alternatives().iter().all(|it| *it == Ty::Unknown) { object } else { result };
            }
        }
        let callee = self.eval(file, call.callee, env);
        match self.apply(&callee, &Written { term, call, env }) {
            Ty::Unknown => self.result_by_use(file, call).unwrap_or(Ty::Unknown),
            result => result,
        }
    }

    fn apply(&mut self, callee: &Ty, written: &Written) -> Ty {
        let callee = self.settle(callee.clone());
        let results =
            callee.alternatives().iter().map(|it| self.guarded(Ty::Unknown, |this| this.apply_one(it, written)));
        Ty::union(results.collect())
    }

    fn apply_one(&mut self, callee: &Ty, written: &Written) -> Ty {
        let Written { term, call, env } = *written;
        match callee {
            Ty::Module(module) => {
                let main = self.main_export(module);
                return self.apply(&main, written);
            }
            Ty::Symbol(symbol) if call.is_new && !symbol.shapes.is_empty() => {
                return Ty::Instance(symbol.clone(), self.eval_all(&term.0, &call.type_args, env).into());
            }
            Ty::Foreign(module, name) if call.is_new => return Ty::ForeignInstance(module.clone(), name.clone()),
            _ => {}
        }
        let Some((function, outer)) = self.overload(callee, written) else { return Ty::Unknown };
        let env = self.bind_type_arguments(&function, &outer, written, true);
        self.result(&function, &env)
    }

    pub(super) fn result(&mut self, function: &In<FunctionId>, env: &Env) -> Ty {
        let declared = function.result.map(|result| self.eval(&function.0, result, env));
        if let Some(declared) = declared.filter(|it| *it != Ty::Unknown) {
            return declared;
        }
        if !function.has_body {
            return Ty::Unknown;
        }
        let returned = Ty::union(self.eval_once(&function.0, &function.returns, env));
        match self.library.built_in_global("Promise").filter(|_| function.is_async) {
            Some(promise) => Ty::Instance(promise, [returned].into()),
            None => returned,
        }
    }

    pub(super) fn signatures(&mut self, callee: &Ty, is_new: bool) -> Vec<Signature> {
        let callee = self.settle(callee.clone());
        self.guarded(Vec::new(), |this| match &callee {
            Ty::Function(function, env) => vec![(function.clone(), env.clone())],
            Ty::Symbol(symbol) if is_new => {
                let instance = Ty::Instance(symbol.clone(), [].into());
                this.shape_signatures(&instance, true)
            }
            Ty::Symbol(symbol) => {
                symbol.functions.iter().map(|&it| (In(symbol.0.clone(), it), Env::default())).collect()
            }
            Ty::Module(module) => {
                let main = this.main_export(module);
                this.signatures(&main, is_new)
            }
            Ty::Union(parts) | Ty::Intersection(parts) => {
                parts.iter().flat_map(|it| this.signatures(it, is_new)).collect()
            }
            Ty::Instance(..) | Ty::Object(..) => this.shape_signatures(&callee, is_new),
            _ => Vec::new(),
        })
    }

    fn shape_signatures(&mut self, object: &Ty, is_new: bool) -> Vec<Signature> {
        let mut found = Vec::new();
        for (shape, env) in self.lineage(object).shapes {
            let own = if is_new { &shape.constructors } else { &shape.calls };
            found.extend(own.iter().map(|&it| (In(shape.0.clone(), it), env.clone())));
        }
        found
    }

    /// The first signature that the number of arguments, their strings and their callbacks fit.
    fn overload(&mut self, callee: &Ty, written: &Written) -> Option<Signature> {
        let mut signatures = self.signatures(callee, written.call.is_new);
        if signatures.len() == 1 {
            return signatures.pop();
        }
        signatures.into_iter().find(|signature| self.fits(signature, written))
    }

    fn fits(&mut self, (function, env): &Signature, &Written { term, call, env: outer }: &Written) -> bool {
        let required = function.params.iter().filter(|it| !it.is_optional).count();
        // Radar's own declarations leave out the parameters that do not matter.
        let is_abridged = matches!(function.0.home, Home::BuiltIn | Home::Browser);
        let has_rest = function.has_body || is_abridged || function.params.last().is_some_and(|it| it.is_rest);
        if call.args.len() < required || call.args.len() > function.params.len() && !has_rest {
            return false;
        }
        call.args.iter().enumerate().all(|(index, &arg)| {
            let given = match &term.0.outline[arg] {
                Term::Literal(_) | Term::Function(_) | Term::Object(_) => self.eval(&term.0, arg, outer),
                Term::Member(..) | Term::Name(..) if index == 0 => self.value(&term.0, arg, outer),
                _ => return true,
            };
            let expected = self.parameter_type(function, env, index);
            let expected = self.settle(expected);
            expected.alternatives().iter().any(|expected| match (&given, expected) {
                (_, Ty::Unknown | Ty::ForeignInstance(..)) => true,
                (Ty::Literal(_), expected) => self.is_within(&given, expected) != Some(false),
                (Ty::Function(..), expected) => !self.signatures(expected, false).is_empty(),
                (Ty::Object(..) | Ty::Instance(..), expected) => {
                    !expected.is_primitive() && !matches!(expected, Ty::Function(..))
                }
                (Ty::Unknown, Ty::Literal(_)) => false,
                _ => true,
            })
        })
    }

    pub(super) fn parameter_type(&mut self, function: &In<FunctionId>, env: &Env, index: usize) -> Ty {
        let rest = function.params.iter().position(|it| it.is_rest).filter(|&rest| rest <= index);
        let declared = function.params.get(rest.unwrap_or(index)).and_then(|it| it.declared);
        let ty = declared.map_or(Ty::Unknown, |declared| self.eval(&function.0, declared, env));
        match rest {
            Some(rest) => self.member(&ty, &(index - rest).to_string().into()).unwrap_or(Ty::Unknown),
            None => ty,
        }
    }

    /// Callbacks are left out when it is their own parameters that are sought.
    fn bind_type_arguments(
        &mut self,
        function: &In<FunctionId>,
        env: &Env,
        written: &Written,
        use_callbacks: bool,
    ) -> Env {
        let Written { term, call, env: outer } = *written;
        if !call.type_args.is_empty() {
            let args = self.eval_all(&term.0, &call.type_args, outer);
            return self.instantiate(&function.0, &function.type_params, &args, env);
        }
        let mut env = env.clone();
        let open: Vec<_> = function.type_params.iter().map(|&it| In(function.0.clone(), it)).collect();
        for (parameter, &arg) in function.params.iter().zip(&call.args).filter(|_| !open.is_empty()) {
            let is_callback = matches!(term.0.outline[arg], Term::Function(_));
            if let Some(pattern) = parameter.declared.filter(|_| use_callbacks || !is_callback) {
                let mut actual = |this: &mut Self| this.value(&term.0, arg, outer);
                self.match_pattern(&In(function.0.clone(), pattern), &mut actual, &open, &mut env);
            }
        }
        for parameter in open {
            let default = parameter.type_parameter.and_then(|it| it.default).filter(|_| env.get(&parameter).is_none());
            if let Some(default) = default {
                env = env.with(parameter, self.eval(&function.0, default, &env));
            }
        }
        env
    }

    /// The type that a call expects of one argument.
    pub(super) fn expected(&mut self, term: &In<TermId>, index: usize) -> Ty {
        let Term::Call(call) = &**term else { return Ty::Unknown };
        let written = Written { term, call, env: &Env::default() };
        let callee = self.value(&term.0, call.callee, written.env);
        let expected = |callee: &Ty| {
            let Some((function, env)) = self.overload(callee, &written) else { return Ty::Unknown };
            let env = self.bind_type_arguments(&function, &env, &written, false);
            self.parameter_type(&function, &env, index)
        };
        Ty::union(callee.alternatives().iter().map(expected).collect())
    }
}
