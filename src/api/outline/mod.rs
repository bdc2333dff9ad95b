//! What one file declares, as terms that `infer` evaluates on demand.
//!
//! Types and expressions share one language of terms, since both are read only for the class that they give. Control
//! flow is dropped: a variable is its annotation, or else all that is assigned to it.

mod assignments;
mod builder;
mod classes;
mod conventions;
mod expressions;
mod functions;
mod jsdoc;
mod modules;
mod statements;
mod types;
mod uses;

use crate::ir::Span;
use rustc_hash::FxHashMap;
use std::ops::{Index, IndexMut};
use swc_atoms::Atom;

pub use builder::outline;
pub use conventions::GLOBAL_OBJECTS;
pub use uses::MethodUses;

macro_rules! tables {
    ($($id:ident => $field:ident: $item:ty),*) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub struct $id(u32);

        impl Index<$id> for Outline {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Outline {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }

        impl Add<$item> for Outline {
            type Id = $id;

            fn add(&mut self, item: $item) -> $id {
                self.$field.push(item);
                $id(self.$field.len() as u32 - 1)
            }
        }
    )*};
}

trait Add<T> {
    type Id;

    fn add(&mut self, item: T) -> Self::Id;
}

tables!(
    TermId => terms: Term,
    ScopeId => scopes: Scope,
    SymbolId => symbols: Symbol,
    ShapeId => shapes: Shape,
    FunctionId => functions: Function
);

pub const TOP: ScopeId = ScopeId(0);
const UNKNOWN: TermId = TermId(0);
const NOTHING: TermId = TermId(1);
const PRIMITIVE: TermId = TermId(2);
const TEXT: TermId = TermId(3);

#[derive(Default)]
pub struct Outline {
    terms: Vec<Term>,
    scopes: Vec<Scope>,
    symbols: Vec<Symbol>,
    shapes: Vec<Shape>,
    functions: Vec<Function>,
    /// The calls of an emitter's methods, by where the method's name starts.
    pub event_calls: FxHashMap<u32, TermId>,
    /// The listens and emits whose name is a field of the enclosing class, read from the `this` of a listener. Each has
    /// the object that this listener is added to, and the field.
    pub names_from_listener_this: FxHashMap<TermId, (TermId, Atom)>,
    /// Each call, by the last name of its callee. A module that is called goes by its specifier.
    pub calls: FxHashMap<Atom, Vec<TermId>>,
    /// Each argument that is a name or a member, by its last name: the call, and its position there.
    pub arguments: FxHashMap<Atom, Vec<(TermId, usize)>>,
    /// The blocks `declare module 'name'`. `declare global` has the empty name.
    pub ambient: FxHashMap<Atom, ScopeId>,
    /// The paths in `/// <reference path>` comments.
    pub references: Vec<String>,
    /// It imports or exports, so that its top level is not global.
    pub is_module: bool,
}

/// A type and a value may have the same name.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Meaning {
    Value,
    Type,
    /// The `A` of the type `A.B`, which an interface of that name does not hide.
    Namespace,
}

#[derive(Clone, Debug)]
pub enum Term {
    Unknown,
    /// `null`, `undefined` or `never`.
    Nothing,
    /// Any primitive but a string.
    Primitive,
    Text,
    Literal(Atom),
    /// The parts of a template, or the two sides of a `+`.
    Concat(Vec<TermId>),
    Name(ScopeId, Atom, Meaning),
    Symbol(SymbolId),
    Module(Atom),
    /// What `import x from` takes from a module.
    Default(TermId),
    Member(TermId, Atom),
    Index(TermId, TermId),
    /// What iterating over it gives.
    Element(TermId),
    /// The type that a name stands for, with its type arguments.
    Instance(TermId, Vec<TermId>),
    Call(Box<Call>),
    Await(TermId),
    Union(Vec<TermId>),
    Intersection(Vec<TermId>),
    Tuple(Vec<TermId>),
    KeyOf(TermId),
    Mapped {
        key: SymbolId,
        keys: TermId,
        value: TermId,
    },
    Conditional {
        check: TermId,
        extends: TermId,
        then: TermId,
        otherwise: TermId,
    },
    Function(FunctionId),
    Object(ShapeId),
    /// A parameter with no annotation.
    Parameter(FunctionId, usize),
    /// What a call's signature expects at a position.
    Expected(TermId, usize),
}

/// A root and the members that are read from it. Control flow is dropped, so equal places have the same value.
#[derive(PartialEq, Eq, Hash)]
pub enum Place {
    /// A global has no symbol.
    Variable(Option<SymbolId>, Atom, Vec<Atom>),
    Value(TermId, Vec<Atom>),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: TermId,
    pub args: Vec<TermId>,
    pub type_args: Vec<TermId>,
    pub is_new: bool,
}

#[derive(Default)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub names: FxHashMap<Atom, SymbolId>,
    pub exports: Members,
    /// The modules of `export * from`.
    pub reexports: Vec<TermId>,
    /// The values of `export =` and `module.exports =`.
    pub assigned: Vec<TermId>,
}

/// All the declarations of one name in one scope.
#[derive(Default)]
pub struct Symbol {
    pub name: Atom,
    /// What an import binds.
    pub import: Option<TermId>,
    pub variable: Option<Member>,
    /// Its overloads.
    pub functions: Vec<FunctionId>,
    /// The class, interfaces and prototype that describe its instances.
    pub shapes: Vec<ShapeId>,
    pub is_class: bool,
    /// The value that the class extends.
    pub parent: Option<TermId>,
    /// A type alias, with its parameters.
    pub alias: Option<(Vec<SymbolId>, TermId)>,
    pub type_parameter: Option<TypeParameter>,
    pub namespace: Option<ScopeId>,
    /// Static members, the members of an enum, and properties that are assigned to it.
    pub members: Members,
    pub is_enum: bool,
    pub parameter_of: Option<FunctionId>,
}

#[derive(Clone, Copy, Default)]
pub struct TypeParameter {
    pub constraint: Option<TermId>,
    pub default: Option<TermId>,
}

pub type Members = FxHashMap<Atom, Member>;

/// A variable or a property.
#[derive(Default, Clone)]
pub struct Member {
    /// Its annotation, or a method's overloads. These hide what is assigned.
    pub declared: Vec<TermId>,
    pub assigned: Vec<TermId>,
}

/// A class's instances, an interface, or an object literal or its type.
pub struct Shape {
    pub name: Atom,
    /// The name of the `declare module` block that it stands in, if any.
    pub module: Atom,
    pub span: Span,
    /// It is a type, which any class may implement.
    pub is_type: bool,
    pub type_params: Vec<SymbolId>,
    /// A type parameter that stands for the receiver.
    pub this: SymbolId,
    pub bases: Vec<TermId>,
    pub implements: Vec<TermId>,
    pub members: Members,
    pub calls: Vec<FunctionId>,
    pub constructors: Vec<FunctionId>,
    /// The value of an index signature.
    pub index: Option<TermId>,
    /// The first arguments of `this.emit(…)`.
    pub emits: Vec<TermId>,
    /// The first arguments of `this.on(…)` and its like.
    pub listens: Vec<TermId>,
}

#[derive(Default)]
pub struct Function {
    /// The name by which it is called; a constructor has that of its class.
    pub name: Atom,
    pub type_params: Vec<SymbolId>,
    pub params: Vec<Parameter>,
    pub result: Option<TermId>,
    pub returns: Vec<TermId>,
    pub has_body: bool,
    pub is_async: bool,
    /// The type that is expected where it is written.
    pub context: Option<TermId>,
}

pub struct Parameter {
    pub declared: Option<TermId>,
    pub is_optional: bool,
    pub is_rest: bool,
}

impl Symbol {
    pub fn has(&self, meaning: Meaning) -> bool {
        let is_both = self.import.is_some() || self.namespace.is_some() || self.is_class || self.is_enum;
        is_both
            || match meaning {
                Meaning::Value => self.variable.is_some() || !self.functions.is_empty(),
                Meaning::Namespace => self.has(Meaning::Value) || !self.has(Meaning::Type),
                Meaning::Type => !self.shapes.is_empty() || self.alias.is_some() || self.type_parameter.is_some(),
            }
    }
}

impl Outline {
    /// JSDoc names a class by the variable that holds it, so a value serves where no type is found.
    pub fn lookup(&self, scope: ScopeId, name: &Atom, meaning: Meaning) -> Option<SymbolId> {
        let symbols = || {
            let scopes = std::iter::successors(Some(scope), |&scope| self[scope].parent);
            scopes.filter_map(|scope| self[scope].names.get(name).copied())
        };
        let found = symbols().find(|&symbol| self[symbol].has(meaning));
        found.or_else(|| symbols().next().filter(|_| meaning == Meaning::Type))
    }

    pub fn place(&self, mut term: TermId) -> Place {
        let mut members = Vec::new();
        while let Term::Member(object, name) = &self[term] {
            members.push(name.clone());
            term = *object;
        }
        match &self[term] {
            Term::Name(scope, name, Meaning::Value) => {
                Place::Variable(self.lookup(*scope, name, Meaning::Value), name.clone(), members)
            }
            _ => Place::Value(term, members),
        }
    }

    pub fn call(&self, term: TermId) -> Option<&Call> {
        if let Term::Call(call) = &self[term] { Some(call) } else { None }
    }

    /// Whether other files can call a function by its name: it is a member or an export, and not just a local.
    pub fn is_visible(&self, name: &Atom) -> bool {
        let mut members = self.shapes.iter().map(|it| &it.members).chain(self.symbols.iter().map(|it| &it.members));
        self[TOP].exports.contains_key(name) || members.any(|members| members.contains_key(name))
    }

    /// The classes, constructor functions and interfaces of all scopes.
    pub fn classes(&self) -> impl Iterator<Item = SymbolId> {
        (0..self.symbols.len() as u32).map(SymbolId).filter(|&symbol| !self[symbol].shapes.is_empty())
    }

    /// The last name of `a` or `a.b`, or the specifier of a module.
    pub fn last_name(&self, term: TermId) -> Option<&Atom> {
        match &self[term] {
            Term::Name(_, name, _) | Term::Member(_, name) | Term::Module(name) => Some(name),
            _ => None,
        }
    }
}
