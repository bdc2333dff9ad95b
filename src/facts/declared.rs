//! What declarations say of the receivers that the survey does not know.

use crate::ir::{Name, SiteRef};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Declared {
    /// For a site, the types of which its receiver has one, each as `module.Name`.
    pub types: FxHashMap<SiteRef, Vec<Name>>,
}
