//! Tells installed packages from sources that a project keeps under a `node_modules`, to import them by name.

use super::files::Files;
use super::walk::{git_root, is_unignored};
use super::{git, paths};
use std::path::Path;

pub const MODULES_FOLDER: &str = "node_modules";
/// What npm, pnpm and Yarn leave in a folder that they fill.
const INSTALLER_FILES: [&str; 5] =
    [".package-lock.json", ".modules.yaml", ".yarn-integrity", ".yarn-state.yml", ".bin"];

/// The folder of the installed package that holds `path`.
pub fn root<'a>(files: &Files, path: &'a Path) -> Option<&'a Path> {
    let root = paths::installed_root(path)?;
    let modules = root.ancestors().skip(1).find(|ancestor| paths::name(ancestor) == MODULES_FOLDER)?;
    (!holds_own_sources(files, modules)).then_some(root)
}

/// Whether the `node_modules` is kept in git, and stands where no installer would make one.
pub fn holds_own_sources(files: &Files, modules: &Path) -> bool {
    files.own_modules.get(modules, || {
        let parent = paths::folder(modules);
        let is_for_installer = files.is_file(&parent.join("package.json"))
            || parent.ancestors().any(|ancestor| matches!(paths::name(ancestor), MODULES_FOLDER | ".yarn"))
            || !modules.is_dir() && paths::extension(parent) == "zip"
            || INSTALLER_FILES.iter().any(|name| files.kind(&modules.join(name)).is_some());
        let is_tracked = || git_root(files, parent).is_some() && git::tracks_anything_in(modules);
        !is_for_installer && (is_unignored(files, modules) || is_tracked())
    })
}
