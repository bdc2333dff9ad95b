//! Where an import leads: to a model, or to a file.

use super::release::Release;
use super::{Loader, Target};
use crate::ir::Import;
use crate::project::paths;
use crate::project::resolve::Resolution;
use std::path::Path;

impl Loader<'_> {
    /// It is the same for all the files of a folder.
    pub(super) fn target(&self, importer: &Path, import: &Import) -> Target {
        match self.default_target(importer, import) {
            Target::Own(path) | Target::Sibling(path) | Target::Installed(path)
                if let Some(name) =
                    self.resolver.deciding_condition(importer, &import.specifier, import.is_require, &path) =>
            {
                Target::Conditional(name)
            }
            target => target,
        }
    }

    fn default_target(&self, importer: &Path, import: &Import) -> Target {
        let specifier = import.specifier.as_str();
        let package = paths::split_specifier(specifier).0;
        let release = |resolved: Option<&Path>| Release::of(self.files, importer, package, resolved);
        let standing_in =
            || self.models.of_user(specifier, || release(None)).or_else(|| self.models.of_core(specifier));
        let is_other_package = !specifier.starts_with('.') && self.package.layout.manifest.name() != Some(package);
        if let Some(model) = is_other_package.then(standing_in).flatten() {
            return Target::Model(model);
        }
        let unless_modelled = |target: Target| {
            let resolved = if let Target::Installed(path) = &target { Some(path.as_path()) } else { None };
            let model = is_other_package.then(|| self.models.of_package(specifier, || release(resolved))).flatten();
            model.map_or(target, Target::Model)
        };
        match self.resolver.resolve(importer, specifier, import.is_require) {
            Resolution::Own(path) => Target::Own(path),
            Resolution::Sibling(path) => Target::Sibling(path),
            Resolution::Installed(path) => unless_modelled(Target::Installed(path)),
            // A package may share its name with a core module, as `events` does.
            Resolution::Foreign => standing_in().map_or_else(|| unless_modelled(Target::Opaque), Target::Model),
            Resolution::Missing => unless_modelled(Target::Missing),
        }
    }
}
