//! What each function does to the things that it can name, whoever calls it.
//!
//! A summary is made from one file's IR. It knows access paths, not objects: two equal paths are the same expression,
//! and `sources` and `holders` say which others may have the same value.

mod calls;
mod control;
mod effect;
mod escapes;
mod holders;
mod imports;
mod path;
mod sources;
mod subscription;

pub use calls::Recurrence;
pub use control::{Block, Step};
pub use effect::{Action, Call, Effect, EffectId};
pub use holders::{Holders, Use};
pub use path::{Path, PathId, Paths};
pub use subscription::Subscription;

use crate::ir::{FunctionId, FunctionKind, Name, SiteId, UnitId};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The summaries of a program's own files, by unit. Tests have none.
#[derive(Debug, Default)]
pub struct Summaries {
    pub files: Vec<Option<Summary>>,
}

impl Summaries {
    pub fn of(&self, unit: UnitId) -> Option<&Summary> {
        self.files.get(unit.0 as usize)?.as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Summary> {
        self.files.iter().flatten()
    }
}

#[derive(Debug)]
pub struct Summary {
    pub unit: UnitId,
    /// Whether code outside the project may use its exports.
    pub is_public: bool,
    /// The project's files that it imports, by specifier.
    pub imports: Vec<(Name, UnitId)>,
    /// The files that import it, each with the specifier that it uses.
    pub importers: Vec<(UnitId, Name)>,
    pub paths: Paths,
    /// In the order of their functions and blocks.
    pub effects: Vec<Effect>,
    pub bodies: Vec<Body>,
    pub listens: Vec<Subscription>,
    pub removals: Vec<Subscription>,
    /// The effects that have a path as an operand.
    pub uses: Index<EffectId>,
    /// For a `Path::Merge`, the paths that meet there.
    pub merged_from: Index<PathId>,
    pub merged_into: Index<PathId>,
    /// For a write whose value is computed from its target's, and for a test of a place, the effect that was next to
    /// come when the place was read.
    pub old_values: FxHashMap<EffectId, EffectId>,
}

#[derive(Debug)]
pub struct Body {
    pub name: Option<Name>,
    pub site: SiteId,
    pub kind: FunctionKind,
    pub is_async: bool,
    pub is_generator: bool,
    pub parent: Option<FunctionId>,
    /// The last of the functions that are written inside it, or itself.
    pub last_inner: FunctionId,
    pub params: u32,
    /// Whether it has a rest parameter or reads `arguments`.
    pub is_variadic: bool,
    /// Whether its first parameter is named as an error.
    pub takes_error_first: bool,
    /// Whether its first two parameters are named as a request and a response.
    pub is_request_handler: bool,
    pub this: PathId,
    pub effects: Range<u32>,
    pub blocks: Vec<Block>,
    /// The calls in this file that may run it.
    pub callers: Vec<EffectId>,
    /// The calls in this file that are given it, or a bound copy, as an argument.
    pub takers: Vec<EffectId>,
}

/// A list for each path, in the order of adding. All are linked within one vector, since most are short.
#[derive(Debug)]
pub struct Index<T> {
    /// For each path, the places of its first and last entries. A place is counted from 1, and 0 is none.
    ends: Vec<(u32, u32)>,
    /// Each with the place of the next.
    entries: Vec<(T, u32)>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Index { ends: Vec::new(), entries: Vec::new() }
    }
}

impl<T: Copy + PartialEq> Index<T> {
    pub fn with_capacity(paths: usize, entries: usize) -> Self {
        Index { ends: vec![(0, 0); paths], entries: Vec::with_capacity(entries) }
    }

    pub fn add(&mut self, PathId(path): PathId, entry: T) {
        self.ends.resize(self.ends.len().max(path as usize + 1), (0, 0));
        let ((first, last), place) = (&mut self.ends[path as usize], self.entries.len() as u32 + 1);
        match last.checked_sub(1).map(|at| &mut self.entries[at as usize]) {
            Some(latest) if latest.0 == entry => return,
            Some(latest) => latest.1 = place,
            None => *first = place,
        }
        *last = place;
        self.entries.push((entry, 0));
    }

    pub fn get(&self, PathId(path): PathId) -> impl Iterator<Item = T> {
        let at = |place: u32| place.checked_sub(1).map(|at| self.entries[at as usize]);
        let first = self.ends.get(path as usize).and_then(|ends| at(ends.0));
        std::iter::successors(first, move |entry| at(entry.1)).map(|entry| entry.0)
    }
}

impl Summary {
    pub fn body(&self, function: FunctionId) -> &Body {
        &self.bodies[function.0 as usize]
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.bodies.len() as u32).map(FunctionId)
    }

    /// Whether `inner` is `outer`, or is written inside it.
    pub fn encloses(&self, outer: FunctionId, inner: FunctionId) -> bool {
        outer <= inner && inner <= self.body(outer).last_inner
    }

    /// A function, and then those that it is written in.
    pub fn ancestors(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        std::iter::successors(Some(function), |&it| self.body(it).parent)
    }

    pub fn is_named(&self, function: FunctionId, names: &[&str]) -> bool {
        self.body(function).name.is_some_and(|name| names.contains(&name.text().trim_start_matches(['_', '#'])))
    }
}

/// Whether a name is one of some words.
pub fn is_among(name: impl Into<Option<Name>>, words: &[&str]) -> bool {
    name.into().is_some_and(|name| words.iter().any(|word| Name::known(word) == name))
}
