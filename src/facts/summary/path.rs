//! Access paths: how a function names a value.

use super::EffectId;
use crate::ir::{FunctionId, Name, SiteId};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct PathId(pub u32);

impl PathId {
    pub const UNKNOWN: PathId = PathId(0);
    pub const EMPTY: PathId = PathId(1);
    pub const EXPORTS: PathId = PathId(2);
}

/// A variable that is assigned once is the path of its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Path {
    Unknown,
    /// `null` or `undefined`.
    Empty,
    Exports,
    Bool(bool),
    Number,
    Text(Name),
    Global(Name),
    /// What a specifier, without any `node:`, imports; also its default export.
    Module(Name),
    /// `this` in the methods of a class or a constructor function; also its `prototype`.
    Instance(PathId),
    /// The index past the last parameter stands for the rest, and for `arguments`.
    Param(FunctionId, u32),
    /// A captured variable that is assigned more than once, or by an inner function.
    Variable {
        owner: FunctionId,
        scope: u32,
        name: Name,
    },
    Member(PathId, Name),
    /// Any entry of an array, a map, a set, or an object with computed keys.
    Element(PathId),
    Function(FunctionId),
    /// An object or array literal.
    Literal(FunctionId, SiteId),
    Result(EffectId),
    Awaited(PathId),
    /// A local that has different values on the ways to one place.
    Merge(FunctionId, u32),
    /// The result of an operator.
    Derived(PathId, PathId),
}

#[derive(Debug)]
pub struct Paths(IndexSet<Path, FxBuildHasher>);

impl std::ops::Index<PathId> for Paths {
    type Output = Path;

    fn index(&self, id: PathId) -> &Path {
        &self.0[id.0 as usize]
    }
}

impl Paths {
    pub fn with_capacity(count: usize) -> Paths {
        let mut paths = IndexSet::with_capacity_and_hasher(count, FxBuildHasher);
        paths.extend([Path::Unknown, Path::Empty, Path::Exports]);
        Paths(paths)
    }

    pub fn intern(&mut self, path: Path) -> PathId {
        PathId(self.0.insert_full(path).0 as u32)
    }

    /// `None` if the file never mentions it.
    pub fn find(&self, path: Path) -> Option<PathId> {
        self.0.get_index_of(&path).map(|index| PathId(index as u32))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Path> {
        self.0.iter()
    }

    pub fn member(&self, object: PathId, key: &str) -> Option<PathId> {
        self.find(Path::Member(object, Name::known(key)))
    }

    /// The property of that name of every object.
    pub fn members_named(&self, key: Name) -> impl Iterator<Item = PathId> {
        (0..)
            .zip(&self.0)
            .filter(move |it| matches!(*it.1, Path::Member(_, name) if name == key))
            .map(|it| PathId(it.0))
    }

    pub fn text(&self, id: PathId) -> Option<Name> {
        if let Path::Text(name) = self[id] { Some(name) } else { None }
    }

    /// The last name of `a.b`, or that of a global or a variable.
    pub fn last_name(&self, id: PathId) -> Option<Name> {
        match self[id] {
            Path::Member(_, name) | Path::Global(name) | Path::Variable { name, .. } => Some(name),
            _ => None,
        }
    }

    /// `a.b.c`, `a.b` and `a`.
    pub fn prefixes(&self, id: PathId) -> impl Iterator<Item = PathId> {
        std::iter::successors(Some(id), |&it| match self[it] {
            Path::Member(object, _) | Path::Element(object) | Path::Awaited(object) => Some(object),
            _ => None,
        })
    }

    /// The collection that a path is an element of, or else the path itself.
    pub fn whole(&self, id: PathId) -> PathId {
        if let Path::Element(collection) = self[id] { collection } else { id }
    }

    pub fn root(&self, id: PathId) -> Path {
        self[self.prefixes(id).last().unwrap_or(id)]
    }

    pub fn is_constant(&self, id: PathId) -> bool {
        matches!(self[id], Path::Empty | Path::Bool(_) | Path::Number | Path::Text(_))
    }

    /// Whether it is a variable or a property, which an assignment can change.
    pub fn is_place(&self, id: PathId) -> bool {
        matches!(self[id], Path::Variable { .. } | Path::Member(..) | Path::Element(_))
    }

    /// The specifier and the name of an import; the name is empty for the module itself.
    pub fn import(&self, id: PathId) -> Option<(Name, Name)> {
        match self[id] {
            Path::Module(specifier) => Some((specifier, Name::known(""))),
            Path::Member(object, name) if let Path::Module(specifier) = self.root(object) => Some((specifier, name)),
            _ => None,
        }
    }
}
