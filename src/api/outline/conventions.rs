//! What scripts declare by convention: AMD modules, and properties of the global object.

use super::builder::Builder;
use super::*;

pub const GLOBAL_OBJECTS: [&str; 3] = ["window", "globalThis", "global"];

impl Builder<'_> {
    /// `define('name', ['a'], (a) => …)` and `require(['a'], (a) => …)`.
    pub fn settle_amd(&mut self, call: TermId) -> Option<()> {
        let call = self.out.call(call)?;
        let Term::Name(_, callee, _) = &self.out[call.callee] else { return None };
        let (is_definition, (&factory, before)) = (callee == "define", call.args.split_last()?);
        let Term::Function(function) = self.out[factory] else { return None };
        if !is_definition && callee != "require" && callee != "requirejs" {
            return None;
        }
        let specifiers = match before.last().map(|&it| &self.out[it]) {
            Some(Term::Tuple(items)) => items.clone(),
            _ => Vec::new(),
        };
        let mut params = Vec::new();
        for specifier in specifiers {
            let module =
                if let Term::Literal(it) = &self.out[specifier] { Term::Module(it.clone()) } else { Term::Unknown };
            params.push(Parameter { declared: Some(self.term(module)), is_optional: true, is_rest: false });
        }
        let expected = self.out.add(Function { params, ..Function::default() });
        self.out[function].context = Some(self.term(Term::Function(expected)));
        if is_definition {
            let returned = self.out[function].returns.clone();
            self.out[TOP].assigned.extend(returned);
        }
        Some(())
    }

    /// The variable that `window.name = …` makes.
    pub fn global_variable(&mut self, object: TermId, name: &Atom) -> Option<SymbolId> {
        self.out.global_name(object).filter(|it| GLOBAL_OBJECTS.contains(&&***it))?;
        let scope = self.ambient_scope(Atom::default());
        Some(self.declare_in(scope, name))
    }
}

impl Outline {
    pub fn specifiers(&self) -> impl Iterator<Item = &Atom> {
        self.terms.iter().filter_map(|term| if let Term::Module(specifier) = term { Some(specifier) } else { None })
    }

    pub fn uses_global(&self, names: &[&str]) -> bool {
        let is_named = |&term: &TermId| self.last_name(term).is_some_and(|it| names.contains(&&**it));
        (0..self.terms.len() as u32).map(TermId).filter(is_named).any(|term| self.global_name(term).is_some())
    }

    /// The name of a variable that the file uses and does not declare.
    pub fn global_name(&self, term: TermId) -> Option<&Atom> {
        let Term::Name(scope, name, meaning) = &self[term] else { return None };
        self.lookup(*scope, name, *meaning).is_none().then_some(name)
    }
}
