//! From the PATHs of a run to the packages that hold them, each with its files.

use super::config::CONFIG_FILE;
use super::entries::Layout;
use super::files::{Files, real_path};
use super::manifest::package_root;
use super::walk::{Listing, Walk, git_root, holds_source, project_top};
use super::{installed, paths};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// The unit of analysis. Its findings do not depend on which other packages are checked with it.
pub struct Package {
    pub layout: Layout,
    /// Whether no `package.json` encloses these files.
    pub is_loose: bool,
    /// Its source files, in or out of the PATHs.
    pub sources: BTreeSet<PathBuf>,
    /// The same, for `has_source`: comparing paths is slow.
    source_set: FxHashSet<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// Files and folders that could not be read, each with the reason.
    pub unreadable: Vec<(PathBuf, String)>,
    /// Links with the name of a source file that lead nowhere, as to output that has not been built.
    pub dangling: Vec<PathBuf>,
    /// The folders that have a `tsconfig.json` or a `jsconfig.json`.
    pub configured: Vec<PathBuf>,
    skipped: Vec<PathBuf>,
}

impl Package {
    pub fn has_source(&self, path: &Path) -> bool {
        self.source_set.contains(path)
    }

    /// The top of its repository, or else of the outermost package around it.
    pub fn top(&self, files: &Files) -> &Path {
        project_top(files, &self.layout.root)
    }

    /// The files and folders with code that are skipped by default, that no `.gitignore` lists, and that were not named.
    pub fn skipped(&self, files: &Files, matters: impl Fn(&Path) -> bool) -> Vec<&Path> {
        let is_listed = |path: &Path| self.has_source(path) || self.folders.iter().any(|folder| folder == path);
        let skipped = self.skipped.iter().map(PathBuf::as_path);
        skipped.filter(|path| matters(path) && !is_listed(path) && holds_source(files, path)).collect()
    }
}

pub struct Discovery {
    /// By root.
    pub packages: Vec<Package>,
    /// The PATHs, and what the links under them lead to.
    scope: BTreeSet<PathBuf>,
    /// The links that were followed, each with its target.
    pub links: Vec<(PathBuf, PathBuf)>,
}

impl Discovery {
    pub fn is_in_scope(&self, path: &Path) -> bool {
        path.ancestors().any(|ancestor| self.scope.contains(ancestor))
    }

    /// The places in `packages` of those that list a file, and of the innermost one around it.
    pub fn holders_of(&self, path: &Path) -> impl Iterator<Item = usize> {
        let numbered = || self.packages.iter().enumerate();
        let around = numbered().filter(|it| path.starts_with(&it.1.layout.root));
        let innermost = around.max_by_key(|it| it.1.layout.root.as_os_str().len());
        numbered().filter(|it| it.1.has_source(path)).chain(innermost).map(|it| it.0)
    }

    pub(super) fn narrow(&mut self, scope: BTreeSet<PathBuf>) {
        self.scope = scope;
        let mut packages = std::mem::take(&mut self.packages);
        packages.retain(|package| package.sources.iter().any(|source| self.is_in_scope(source)));
        self.packages = packages;
    }

    /// Whether anything in `folder` is in scope.
    pub fn touches(&self, folder: &Path) -> bool {
        self.is_in_scope(folder) || self.scope.iter().any(|path| path.starts_with(folder))
    }
}

/// `named` are real paths of files and folders that exist.
pub fn discover(files: &Files, named: BTreeSet<PathBuf>) -> Discovery {
    let mut discovery = Discovery { packages: Vec::new(), scope: named, links: Vec::new() };
    let mut drafts: BTreeMap<Option<PathBuf>, Draft> = BTreeMap::new();
    let mut pending = discovery.scope.clone();
    let mut visited = BTreeSet::new();
    while let Some(path) = pending.pop_first() {
        let is_file = files.is_file(&path);
        if (is_file && !files.is_source(&path)) || !visited.insert(path.clone()) {
            continue;
        }
        let folder = if is_file { paths::folder(&path) } else { &path };
        let root = package_root(files, folder);
        let draft = drafts.entry(root.map(Path::to_owned)).or_insert_with(|| Draft::new(files, root, folder));
        draft.include(files, &path, is_file);
        if is_file {
            continue;
        }
        let inner: Vec<PathBuf> = draft.listing.packages.iter().filter(|it| it.starts_with(&path)).cloned().collect();
        for link in draft.listing.links.iter().filter(|link| link.starts_with(&path)) {
            let target = real_path(link);
            if files.kind(link).is_none() {
                draft.dangling.extend(paths::is_source(link).then(|| link.clone()));
            } else if !link.starts_with(&target)
                && !discovery.is_in_scope(&target)
                && installed::root(files, &target) == installed::root(files, link)
            {
                discovery.scope.insert(target.clone());
                discovery.links.push((link.clone(), target.clone()));
                pending.insert(target);
            }
        }
        let unlisted = inner.par_iter().filter(|&root| !drafts.contains_key(&Some(root.clone())));
        let listed: Vec<_> = unlisted.map(|root| (Some(root.clone()), Draft::new(files, Some(root), root))).collect();
        drafts.extend(listed);
        pending.extend(inner);
    }
    discovery.packages = drafts.into_iter().map(|(root, draft)| draft.finish(root.is_none())).collect();
    discovery
}

struct Draft {
    layout: Layout,
    /// Whether `layout.root` was listed whole. If not, only the folders of the PATHs are.
    is_rooted: bool,
    listing: Listing,
    dangling: Vec<PathBuf>,
}

impl Draft {
    fn new(files: &Files, package_root: Option<&Path>, folder: &Path) -> Draft {
        let configured = || folder.ancestors().find(|ancestor| files.is_file(&ancestor.join(CONFIG_FILE)));
        let root = package_root.or_else(configured).or_else(|| git_root(files, folder));
        let layout = Layout::read(files, root.unwrap_or(folder));
        let listing = root.map(|root| Walk::new(files, &layout.output_folders()).list(root)).unwrap_or_default();
        Draft { layout, is_rooted: root.is_some(), listing, dangling: Vec::new() }
    }

    /// Makes sure that `path` is listed, even where it would be skipped by default.
    fn include(&mut self, files: &Files, path: &Path, is_file: bool) {
        let folder = if is_file { paths::folder(path) } else { path };
        if self.is_rooted && folder.starts_with(&self.layout.root) {
            // The whole of a skipped folder is listed, so that its files have the same context however they are named.
            let chain: Vec<&Path> = folder.ancestors().take_while(|&ancestor| ancestor != self.layout.root).collect();
            for step in chain.into_iter().rev() {
                self.list_once(&Walk::new(files, &[]), step);
            }
        } else {
            // A lone script may stand in a huge folder, such as a home directory.
            let skipped = Layout::read(files, folder).output_folders();
            self.list_once(&Walk { is_recursive: !is_file, ..Walk::new(files, &skipped) }, folder);
        }
        // A pattern such as `gen/*` leaves the folder, and ignores all that is in it.
        if self.is_rooted && folder != self.layout.root && !self.listing.has_code_under(folder) {
            self.list(&Walk { heeds_gitignore: false, ..Walk::new(files, &[]) }, folder);
        }
        if is_file {
            self.listing.sources.push(path.to_owned());
        }
    }

    fn list_once(&mut self, walk: &Walk, folder: &Path) {
        if !self.listing.folders.iter().any(|listed| listed == folder) {
            self.list(walk, folder);
        }
    }

    fn list(&mut self, walk: &Walk, folder: &Path) {
        self.listing = std::mem::take(&mut self.listing).merged(walk.list(folder));
    }

    fn finish(self, is_loose: bool) -> Package {
        let Listing { sources, folders, unreadable, skipped, configured, .. } = self.listing;
        let source_set = sources.iter().cloned().collect();
        Package {
            layout: self.layout,
            is_loose,
            sources: sources.into_iter().collect(),
            source_set,
            folders,
            unreadable,
            dangling: self.dangling,
            configured,
            skipped,
        }
    }
}
