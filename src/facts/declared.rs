//! What declarations say of the receivers that the survey does not know.

use crate::api::{CallTypes, Occurrences};
use crate::ir::{Name, SiteRef};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Default)]
pub struct Declared {
    /// For the sites that the survey left open, and for those of the other role that share a name with one.
    pub calls: FxHashMap<SiteRef, CallTypes>,
    /// The sites whose names the survey does not know.
    pub computed: Vec<SiteRef>,
    /// For each listened name that its receiver's classes do not account for.
    pub searches: FxHashMap<(SiteRef, Name), Search>,
    /// For each listened name that nothing but listens spell.
    pub unspelled: FxHashMap<(SiteRef, Name), Unspelled>,
    /// The sites whose receiver is one end of a channel.
    pub channels: BTreeMap<SiteRef, Name>,
    /// The sites whose event has its other end on the same variable or field, in a file of another program.
    pub matched_elsewhere: FxHashSet<SiteRef>,
    /// The sites whose receiver is used as a class that has the event.
    pub matched_by_use: FxHashSet<SiteRef>,
    /// The listeners for the messages of a script that sends none, each with that script.
    pub silent_scripts: FxHashMap<SiteRef, PathBuf>,
}

/// A name that is in neither the repository, nor the packages that the object comes from, nor their plugins.
#[derive(Clone, Debug)]
pub struct Unspelled {
    /// A word that they do have, which is the name with two letters swapped.
    pub swapped: Option<Name>,
    pub may_be_built: bool,
    /// Some of those packages are not installed, or are too large to read.
    pub is_incomplete: bool,
    /// A package that the listener's file imports is not installed.
    pub lacks_import: bool,
    /// Some other dependency of the project is not installed.
    pub lacks_dependency: bool,
    /// The first of the packages, with its version.
    pub package: Option<String>,
    pub siblings: Siblings,
}

/// The other names that are listened for on the same object.
#[derive(Clone, Default, Debug)]
pub struct Siblings {
    /// Those that it is seen to emit, and Node's.
    pub emitted: Vec<Name>,
    /// Those of the rest that the code spells.
    pub spelled: Vec<Name>,
    pub unspelled: usize,
}

/// Where the text of the code spells a name.
#[derive(Clone, Default, Debug)]
pub struct Search {
    pub in_repository: Occurrences,
    /// How many places there give it to something like an emit. Counted only for a target of the DOM.
    pub emits_in_repository: usize,
    /// In the installed packages that the classes come from.
    pub in_packages: Occurrences,
    /// In other packages that can get at the object: their dependencies and plugins, and for the DOM any library.
    pub in_others: Occurrences,
    /// Some of those packages are not installed, or are too large to read.
    pub is_incomplete: bool,
    /// The first of the packages, with its version.
    pub package: Option<String>,
    /// Another class of that package, which has the event.
    pub owner: Option<String>,
}

impl Declared {
    /// How many of the operations that share a name with a site are tried as its other end.
    pub const MAX_CANDIDATES: usize = 200;
}

impl Search {
    pub fn anywhere(&self) -> Occurrences {
        self.in_repository | self.in_packages | self.in_others
    }
}
