//! What a term evaluates to.

use crate::api::library::In;
use crate::api::outline::{FunctionId, ScopeId, ShapeId, SymbolId, TermId};
use std::rc::Rc;
use swc_atoms::Atom;

/// A value that may be more kinds of object than this is as good as unknown.
const MAX_ALTERNATIVES: usize = 128;

#[derive(Clone, PartialEq)]
pub enum Ty {
    Unknown,
    /// `null`, `undefined` or `never`: it adds nothing to a union.
    Nothing,
    Primitive,
    Text,
    /// The key of an index signature: any string, on purpose.
    AnyKey,
    Literal(Atom),
    /// A string with this start and this end.
    Pattern(Atom, Atom),
    /// A declaration, before it is known whether its value or its type is meant.
    Symbol(In<SymbolId>),
    Module(In<ScopeId>),
    /// An export of a module that is not read: its specifier, and the export's dotted name.
    Foreign(Atom, Atom),
    ForeignInstance(Atom, Atom),
    Instance(In<SymbolId>, Rc<[Ty]>),
    Object(In<ShapeId>, Env),
    Function(In<FunctionId>, Env),
    Mapped(In<TermId>, Env),
    Tuple(Rc<[Ty]>),
    Union(Rc<[Ty]>),
    /// Also a function's overloads.
    Intersection(Rc<[Ty]>),
}

impl Ty {
    pub fn union(parts: Vec<Ty>) -> Ty {
        let (mut all, mut classes) = (Vec::new(), 0);
        for part in parts.iter().flat_map(Ty::alternatives) {
            // Lists of names are long, and their duplicates do no harm.
            if matches!(part, Ty::Literal(_)) && all.len() > 16 || !all.contains(part) {
                classes += usize::from(!part.is_primitive());
                if classes > MAX_ALTERNATIVES {
                    return Ty::Unknown;
                }
                all.push(part.clone());
            }
        }
        if all.len() > 1 { Ty::Union(all.into()) } else { all.pop().unwrap_or(Ty::Nothing) }
    }

    pub fn intersection(mut parts: Vec<Ty>) -> Ty {
        // `keyof Events & string`
        if parts.len() > 1 {
            parts.retain(|part| !part.alternatives().contains(&Ty::Text));
        }
        if parts.len() > 1 { Ty::Intersection(parts.into()) } else { parts.pop().unwrap_or(Ty::Text) }
    }

    pub fn alternatives(&self) -> &[Ty] {
        match self {
            Ty::Union(parts) => parts,
            Ty::Nothing => &[],
            other => std::slice::from_ref(other),
        }
    }

    /// `None` if it can be anything but a known string.
    pub fn literals(&self) -> Option<Vec<&Atom>> {
        self.alternatives().iter().map(|it| if let Ty::Literal(text) = it { Some(text) } else { None }).collect()
    }

    pub fn is_primitive(&self) -> bool {
        matches!(self, Ty::Primitive | Ty::Text | Ty::AnyKey | Ty::Literal(_) | Ty::Pattern(..))
    }
}

/// The arguments of the type parameters that are in scope.
#[derive(Clone, Default)]
pub struct Env(Option<Rc<(In<SymbolId>, Ty, Env)>>);

/// By identity, which keeps comparison cheap.
impl PartialEq for Env {
    fn eq(&self, other: &Env) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}

impl Env {
    pub fn with(&self, parameter: In<SymbolId>, argument: Ty) -> Env {
        Env(Some(Rc::new((parameter, argument, self.clone()))))
    }

    pub fn get(&self, parameter: &In<SymbolId>) -> Option<&Ty> {
        let mut entries = std::iter::successors(self.0.as_deref(), |entry| entry.2.0.as_deref());
        entries.find(|entry| entry.0 == *parameter).map(|entry| &entry.1)
    }
}
