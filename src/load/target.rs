//! Where an import leads: to a model, or to a file.

use super::{Loader, Target};
use crate::ir::Import;
use crate::project::paths;
use crate::project::resolve::Resolution;
use std::path::Path;

impl Loader<'_> {
    pub(super) fn target(&self, importer: &Path, import: &Import) -> Target {
        let specifier = import.specifier.as_str();
        let own_name = self.package.layout.manifest.name();
        let may_be_modelled = !specifier.starts_with('.') && own_name != Some(paths::split_specifier(specifier).0);
        if let Some(model) = may_be_modelled.then(|| self.models.find(specifier)).flatten() {
            return Target::Model(model);
        }
        match self.resolver.resolve(importer, specifier, import.is_require) {
            Resolution::Own(path) => Target::Own(path),
            Resolution::Sibling(path) => Target::Sibling(path),
            Resolution::Installed(path) => Target::Installed(path),
            // A package may share its name with a core module, as `events` does.
            Resolution::Foreign => self.models.find(specifier).map_or(Target::Opaque, Target::Model),
            Resolution::Missing => Target::Missing,
        }
    }
}
