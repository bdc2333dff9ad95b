//! Whether what a model says of a package's classes holds for the release that a file gets.

use super::Models;
use super::release::Release;
use crate::project::files::Files;
use crate::project::paths;
use std::path::Path;

impl Models {
    /// Whether a package has a model, and the file gets a fork or a version that the model is not true for.
    pub fn is_other_release(&self, files: &Files, importer: &Path, specifier: &str) -> bool {
        let mut has_model = false;
        let release = || {
            has_model = true;
            Release::of(files, importer, paths::split_specifier(specifier).0, None)
        };
        self.of_package(specifier, release).is_none() && has_model
    }
}
