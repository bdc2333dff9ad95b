//! Lowered files with their imports resolved: the input of the analysis.

use super::{Module, Name, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// An index into `Program::units`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct UnitId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Origin {
    Project,
    /// A file of an installed package, or of another package of the repository: analysed, but never reported on.
    Dependency,
    /// TinyScript, built in or the user's.
    Model,
}

/// How the world outside gets into a project file.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Entry {
    /// Only through the files that import it.
    Internal,
    /// It is run: a `bin`, or the target of an npm script.
    Script,
    /// It is run, and its exports are public.
    Public,
}

/// Where an import leads.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Link {
    Unit(UnitId),
    /// An installed file that has not been read. The analysis may ask for it, in another round.
    Unread(PathBuf),
    /// Nothing that Radar can read: unresolved, unparsable, native, or a core module with no model.
    Opaque,
}

#[derive(Clone, Debug)]
pub struct Unit {
    /// Absolute, or the model's name.
    pub path: PathBuf,
    pub text: Arc<str>,
    pub origin: Origin,
    pub entry: Entry,
    /// It is a test, an example, a benchmark or a fixture, by its path from its package, or from the working directory
    /// if that holds the package.
    pub is_test: bool,
    /// Whether it is a tool of the project's developers.
    pub is_tool: bool,
    pub module: Arc<Module>,
    /// One for each of `module.imports`.
    pub links: Vec<Link>,
}

/// One connected group of a project's files, with the dependencies and models that they reach, in a fixed order.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub units: Vec<Unit>,
    /// The units that are not models.
    pub by_path: FxHashMap<PathBuf, UnitId>,
    /// The model of the language's own library, which runs first.
    pub prelude: Option<UnitId>,
    /// For each modelled global that a unit mentions, the model that exports it under that name.
    pub globals: Vec<(Name, UnitId)>,
    /// The text of the package's files that did not parse: they may emit or hear any name that they spell.
    pub unparsed: Vec<Arc<str>>,
    /// The text of the package's tests that use no events and were left out. They may still give a name to a wrapper.
    pub idle_suites: Arc<[Arc<str>]>,
    /// Some file of the package gets at modules in a way that no link shows.
    pub has_computed_imports: bool,
    /// Made when a verdict first asks.
    pub mentions: OnceLock<FxHashSet<Name>>,
}

impl Program {
    pub fn unit(&self, id: UnitId) -> &Unit {
        &self.units[id.0 as usize]
    }

    /// Whether the unit is a model that emits or listens, or that imports one which does.
    pub fn has_emitters(&self, id: UnitId) -> bool {
        let is_eventful = |id| self.unit(id).module.is_eventful();
        let imports_eventful = || self.unit(id).links.iter().any(|it| matches!(*it, Link::Unit(id) if is_eventful(id)));
        self.unit(id).origin == Origin::Model && (is_eventful(id) || imports_eventful())
    }
}

/// A stretch of a unit's text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Place {
    pub unit: UnitId,
    pub span: Span,
}
