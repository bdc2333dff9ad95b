//! What declarations say of the receivers that the survey does not know.

use crate::api::{CallTypes, Occurrences};
use crate::ir::{Name, SiteRef};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Declared {
    /// For the sites that the survey left open, and for those of the other role that share a name with one.
    pub calls: FxHashMap<SiteRef, CallTypes>,
    /// The sites whose names the survey does not know.
    pub computed: Vec<SiteRef>,
    /// For each listened name that its receiver's classes do not account for.
    pub searches: FxHashMap<(SiteRef, Name), Search>,
}

/// Where the text of the code spells a name.
#[derive(Clone, Default, Debug)]
pub struct Search {
    pub in_repository: Occurrences,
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

impl Search {
    pub fn anywhere(&self) -> Occurrences {
        self.in_repository | self.in_packages | self.in_others
    }
}
