//! The methods that a file calls on each of its values.

use super::*;
use crate::ir::{Name, Role};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// How many variables, members and calls a value is followed back through.
const MAX_LINKS: u32 = 12;

/// Stands for values of one kind: those of a variable or a field, or all that one function of a package gives.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ValueSource {
    id: u64,
    /// The package that they come from. Only then does it mean the same in every file.
    pub package: Option<Atom>,
}

impl ValueSource {
    fn local(id: impl std::hash::Hash) -> ValueSource {
        ValueSource { id: FxBuildHasher.hash_one(id), package: None }
    }

    fn then(self, step: &str) -> ValueSource {
        ValueSource { id: FxBuildHasher.hash_one((self.id, step)), ..self }
    }
}

pub struct MethodUses(FxHashMap<ValueSource, Vec<Name>>);

impl MethodUses {
    /// Leaves out the methods that every emitter has.
    pub fn new(outline: &Outline) -> MethodUses {
        let mut uses: FxHashMap<ValueSource, Vec<Name>> = FxHashMap::default();
        for (method, calls) in outline.calls.iter().filter(|it| Role::of(Name::known(it.0)).is_none()) {
            for source in calls.iter().filter_map(|&call| outline.receiver_source(call)) {
                let methods = uses.entry(source).or_default();
                if methods.last() != Some(&Name::known(method)) {
                    methods.push(Name::known(method));
                }
            }
        }
        MethodUses(uses)
    }

    pub fn of(&self, source: &ValueSource) -> &[Name] {
        self.0.get(source).map_or(&[], Vec::as_slice)
    }
}

impl Outline {
    pub fn receiver_source(&self, call: TermId) -> Option<ValueSource> {
        let Term::Member(receiver, _) = self[self.call(call)?.callee] else { return None };
        self.source(receiver, MAX_LINKS)
    }

    fn source(&self, term: TermId, links: u32) -> Option<ValueSource> {
        let follow = |term: TermId| self.source(term, links.checked_sub(1)?);
        match &self[term] {
            Term::Module(specifier) => {
                let package = Some(specifier.clone()).filter(|it| !it.starts_with('.'));
                Some(ValueSource { package, ..ValueSource::local(specifier) })
            }
            Term::Default(inner) | Term::Await(inner) => follow(*inner),
            Term::Member(object, name) => Some(follow(*object)?.then(name)),
            // The `this` of a plain function has a term of its own.
            Term::Instance(..) | Term::Unknown if term != UNKNOWN => Some(ValueSource::local(("this", term))),
            Term::Call(call) => match &self[call.callee] {
                Term::Member(object, method) if Role::of(Name::known(method)) == Some(Role::Listen) => follow(*object),
                callee => follow(call.callee)
                    .filter(|it| it.package.is_some() && matches!(callee, Term::Member(..)))
                    .map(|it| it.then("()")),
            },
            Term::Name(scope, name, meaning) => {
                let Some(symbol) = self.lookup(*scope, name, *meaning) else { return Some(ValueSource::local(name)) };
                let assigned = self[symbol].variable.as_ref().map_or(&[][..], |it| &it.assigned);
                let alias = if let &[value] = assigned { Some(value) } else { self[symbol].import };
                alias.and_then(follow).or(Some(ValueSource::local(("variable", symbol))))
            }
            _ => None,
        }
    }
}
