//! What all the packages of a run share: the files, and which of them are to be reported on.

use super::{Options, Progress};
use crate::error::{Error, Result};
use crate::load::Cache;
use crate::project::config::Config;
use crate::project::discover::{Discovery, Package, discover};
use crate::project::files::{Files, describe, real_path};
use crate::project::{paths, staged};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Run<'a> {
    pub options: &'a Options,
    pub cache: &'a Cache,
    pub progress: Progress<'a>,
    pub cwd: PathBuf,
    pub files: Arc<Files>,
    /// The real paths of the PATHs.
    pub named: BTreeSet<PathBuf>,
    pub discovery: Discovery,
    pub repositories: super::repository::Repositories,
    /// The source files of the commit, with `--staged`.
    pub staged: Option<BTreeSet<PathBuf>>,
}

impl<'a> Run<'a> {
    pub fn prepare(options: &'a Options, cache: &'a Cache, progress: Progress<'a>) -> Result<Run<'a>> {
        let cwd = std::path::absolute(Path::new(".").join(&options.cwd));
        let cwd =
            real_path(&cwd.map_err(|error| Error(format!("cannot find the working directory: {}", describe(&error))))?);
        let mut files = Files::default();
        let staged = options.staged.then(|| staged::overlay_index(&mut files, &cwd)).transpose()?;
        for (path, text) in &options.files {
            files.overlay(real_path(&cwd.join(path)), text.clone().into_bytes());
        }
        let staged: Option<BTreeSet<PathBuf>> =
            staged.map(|staged| staged.into_iter().filter(|path| files.is_source(path)).collect());

        let mut named = BTreeSet::new();
        for path in if options.paths.is_empty() { std::slice::from_ref(&cwd) } else { &options.paths } {
            let real = real_path(&cwd.join(path));
            if files.kind(&real).is_none() {
                let cause = std::fs::metadata(&real)
                    .map_or_else(|error| describe(&error), |_| "not a file or a folder".to_owned());
                return Err(Error(format!("cannot check {}: {cause}", path.display())));
            }
            named.insert(real);
        }
        let has_work = staged.as_ref().is_none_or(|staged| !staged.is_empty());
        let discovery = discover(&files, if has_work { named.clone() } else { BTreeSet::new() });
        Ok(Run {
            options,
            cache,
            progress,
            cwd,
            files: Arc::new(files),
            named,
            discovery,
            staged,
            repositories: Default::default(),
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
        self.staged.as_ref().is_none_or(|staged| staged.contains(path))
    }

    /// Whether the package can have a finding that touches a staged file.
    pub fn concerns(&self, package: &Package) -> bool {
        let Some(staged) = &self.staged else { return true };
        let has_staged = |package: &Package| staged.iter().any(|path| package.has_source(path));
        let is_used =
            |other: &Package| other.layout.manifest.name().is_some_and(|name| package.layout.manifest.depends_on(name));
        has_staged(package) || self.discovery.packages.iter().any(|other| is_used(other) && has_staged(other))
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
