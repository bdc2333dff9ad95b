//! What all the packages of a run share: the files, and which of them are to be reported on.

use super::{Options, Progress, Session};
use crate::error::{Error, Result};
use crate::project::config::Config;
use crate::project::discover::{Discovery, Package, discover};
use crate::project::files::{Files, describe, real_path};
use crate::project::globs::{Glob, discover_with_globs};
use crate::project::node_resolvers::NodeResolvers;
use crate::project::paths;
use crate::project::staged::Commit;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Run<'a> {
    pub options: &'a Options,
    pub session: &'a Session,
    pub progress: Progress<'a>,
    pub cwd: PathBuf,
    pub files: Arc<Files>,
    pub node_resolvers: NodeResolvers,
    /// The real paths of the PATHs.
    pub named: BTreeSet<PathBuf>,
    pub discovery: Discovery,
    pub repositories: super::repository::Repositories,
    pub declarations: super::declarations::Shared,
    /// With `--staged`.
    pub commit: Option<Commit>,
    /// Whether it is the index that is checked, and the commit only adds or edits sources.
    pub only_edits_sources: bool,
    /// The packages that hold the commit's inputs, by their place in `discovery`. Of `HEAD`, all that are named are checked.
    changed: BTreeSet<usize>,
}

/// Which side of the commit a run with `--staged` sees.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revision {
    Index,
    Head,
}

impl<'a> Run<'a> {
    pub fn prepare(
        options: &'a Options,
        revision: Revision,
        session: &'a Session,
        progress: Progress<'a>,
    ) -> Result<Run<'a>> {
        let cwd = working_directory(&options.cwd)?;
        let mut files = Files::default();
        let commit = options.staged.then(|| Commit::overlay_index(&mut files, &cwd)).transpose()?;
        if let (Some(commit), Revision::Head) = (&commit, revision) {
            commit.undo(&mut files)?;
        }
        for (path, text) in &options.files {
            files.overlay(real_path(&cwd.join(path)), text.clone().into_bytes());
        }

        let (mut named, mut globs) = (BTreeSet::new(), Vec::new());
        for path in if options.paths.is_empty() { std::slice::from_ref(&cwd) } else { &options.paths } {
            let real = real_path(&cwd.join(path));
            if files.kind(&real).is_some() {
                named.insert(real);
            } else if let Some(glob) = Glob::parse(path, &cwd) {
                globs.push(glob?);
            } else if revision == Revision::Index {
                let cause = std::fs::metadata(&real)
                    .map_or_else(|error| describe(&error), |_| "not a file or a folder".to_owned());
                return Err(Error(format!("cannot check {}: {cause}", path.display())));
            }
        }
        let staged = commit.as_ref().map(|commit| &commit.inputs);
        let is_edited = |path: &PathBuf| files.is_file(path) && files.is_source(path);
        let only_edits_sources = revision == Revision::Index && staged.is_some_and(|it| it.iter().all(is_edited));
        let discovery = match staged.is_some_and(BTreeSet::is_empty) {
            true => discover(&files, BTreeSet::new()),
            false => discover_with_globs(&files, &named, &globs)?,
        };
        let changed = match revision {
            Revision::Index => staged.into_iter().flatten().flat_map(|path| discovery.holders_of(path)).collect(),
            Revision::Head => (0..discovery.packages.len()).collect(),
        };
        let (files, repositories, declarations) = (Arc::new(files), Default::default(), Default::default());
        Ok(Run {
            options,
            session,
            progress,
            cwd,
            node_resolvers: NodeResolvers::new(Arc::clone(&files)),
            files,
            named,
            discovery,
            repositories,
            declarations,
            commit,
            only_edits_sources,
            changed,
        })
    }

    /// A path as reports write it.
    pub fn show(&self, path: &Path) -> String {
        paths::relative(path, &self.cwd)
    }

    pub fn absolute(&self, path: &Path) -> PathBuf {
        real_path(&self.cwd.join(path))
    }

    /// True of every file, without `--staged`.
    pub fn is_staged(&self, path: &Path) -> bool {
        self.commit.as_ref().is_none_or(|commit| commit.inputs.contains(path))
    }

    /// Whether the file itself is named or staged.
    pub fn is_singled_out(&self, path: &Path) -> bool {
        self.named.contains(path) || self.commit.is_some() && self.is_staged(path)
    }

    /// Whether the commit can change the package's findings.
    pub fn concerns(&self, package: &Package) -> bool {
        let is_used = |name: &str| package.layout.manifest.depends_on(name);
        self.is_changed(package) || self.changed_packages().filter_map(|it| it.layout.manifest.name()).any(is_used)
    }

    /// True of every package, without `--staged`.
    pub fn is_changed(&self, package: &Package) -> bool {
        self.commit.is_none() || self.changed_packages().any(|changed| std::ptr::eq(changed, package))
    }

    fn changed_packages(&self) -> impl Iterator<Item = &Package> {
        self.changed.iter().map(|&index| &self.discovery.packages[index])
    }

    /// Where the search upward for the package's config and baseline starts.
    pub fn home(&self, package: &'a Package) -> &Path {
        let root = &package.layout.root;
        let is_inside = package.folders.contains(&self.cwd) && self.cwd.starts_with(root);
        if is_inside { &self.cwd } else { root }
    }

    pub fn config_of(&self, package: &Package) -> Result<Config> {
        match &self.options.config {
            Some(path) => Config::read(&self.files, &self.absolute(path), &self.cwd),
            None => Config::find(&self.files, self.home(package), &self.cwd),
        }
    }
}

/// The real path of the folder that `Options::cwd` names.
pub fn working_directory(cwd: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(cwd));
    Ok(real_path(&absolute.map_err(|error| Error(format!("cannot find the working directory: {}", describe(&error))))?))
}
