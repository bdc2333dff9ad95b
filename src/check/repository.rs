//! The text of the repository around a package, which is indexed when a finding first depends on it.

use crate::api::OnceMap;
use crate::engine::{Proximity, Spelling};
use crate::ir::{Name, Role};
use crate::load::{IndexedFile, Spellings, Use};
use crate::project::discover::Package;
use crate::project::files::Files;
use crate::project::paths;
use crate::project::walk::git_root;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// By the folder that each covers.
pub type Repositories = OnceMap<PathBuf, Arc<Spellings>>;

/// The folder that holds all the project's own code.
pub fn root_of<'a>(files: &Files, package: &'a Package) -> &'a Path {
    let root = &package.layout.root;
    let has_manifest = |folder: &&Path| files.is_file(&folder.join("package.json"));
    let has_workspaces = |folder: &&Path| {
        files.is_file(&folder.join("pnpm-workspace.yaml"))
            || has_manifest(folder)
                && files.read(&folder.join("package.json")).is_ok_and(|it| it.contains("\"workspaces\""))
    };
    let is_installed = crate::project::installed::root(files, root).is_some();
    let top = git_root(files, root).or_else(|| root.ancestors().find(has_workspaces)).filter(|_| !is_installed);
    top.unwrap_or(root)
}

pub fn spellings(index: &Spellings, package: &Package, role: Role, name: Name) -> Vec<Spelling> {
    let spelling = |(file, Use { offset, receiver, .. }): (&IndexedFile, Use)| {
        let is_script = !file.has_exports && file.imports.is_empty() && package.has_source(&file.path);
        let global_receiver = is_script.then_some(receiver);
        Some(Spelling { path: file.path.clone(), offset, global_receiver, proximity: proximity(package, file)? })
    };
    index.find(role, name).filter_map(spelling).collect()
}

/// `None` for a file that has nothing to do with the package.
fn proximity(package: &Package, file: &IndexedFile) -> Option<Proximity> {
    if package.has_source(&file.path) && file.is_source {
        return Some(if file.has_exports { Proximity::MayBeCalled } else { Proximity::Apart });
    }
    let layout = &package.layout;
    let leads_here = |specifier: &String| match specifier.starts_with('.') {
        true => {
            paths::normalize(&paths::folder(&file.path).join(specifier)).starts_with(&layout.root)
                && !file.path.starts_with(&layout.root)
        }
        false => layout.manifest.name() == Some(paths::split_specifier(specifier).0),
    };
    let is_inside = file.path.starts_with(&layout.root);
    if is_inside && !file.is_source || file.imports.iter().any(leads_here) {
        Some(Proximity::MayImport)
    } else {
        (is_inside && file.has_exports).then_some(Proximity::MayBeCalled)
    }
}
