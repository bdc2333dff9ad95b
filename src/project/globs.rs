//! A PATH that is a pattern, for shells that do not expand one.

use super::discover::{Discovery, discover};
use super::files::{Files, real_path};
use super::paths;
use crate::error::{Error, Result};
use globset::{GlobBuilder, GlobMatcher};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

pub struct Glob {
    written: String,
    /// The folder that its fixed start names.
    base: PathBuf,
    rest: GlobMatcher,
}

impl Glob {
    /// Nothing for a plain path.
    pub fn parse(path: &Path, cwd: &Path) -> Option<Result<Glob>> {
        let is_fixed = |part: &Component| !part.as_os_str().to_string_lossy().contains(['*', '?', '[', '{']);
        let base: PathBuf = path.components().take_while(is_fixed).collect();
        let rest: Vec<_> =
            path.components().skip_while(is_fixed).map(|part| part.as_os_str().to_string_lossy()).collect();
        let written = path.display().to_string();
        (!rest.is_empty()).then(|| match GlobBuilder::new(&rest.join("/")).literal_separator(true).build() {
            Ok(glob) => Ok(Glob { written, base: real_path(&cwd.join(base)), rest: glob.compile_matcher() }),
            Err(error) => {
                Err(Error(format!("cannot check {written}: no such file, and as a pattern: {}", error.kind())))
            }
        })
    }

    /// Whether it matches the file, or a folder around it.
    fn covers(&self, file: &Path) -> bool {
        let mut inside = file.ancestors().take_while(|path| path.starts_with(&self.base) && *path != self.base);
        inside.any(|path| self.rest.is_match(paths::relative(path, &self.base)))
    }
}

/// A pattern chooses among the files that a check of its base would take, so it brings in none that are skipped.
pub fn discover_with_globs(files: &Files, named: &BTreeSet<PathBuf>, globs: &[Glob]) -> Result<Discovery> {
    let bases = globs.iter().map(|glob| &glob.base).filter(|base| files.kind(base).is_some());
    let mut discovery = discover(files, named.iter().chain(bases).cloned().collect());
    if globs.is_empty() {
        return Ok(discovery);
    }
    let mut scope = named.clone();
    let named_links = discovery.links.iter().filter(|(link, _)| named.iter().any(|path| link.starts_with(path)));
    scope.extend(named_links.map(|(_, target)| target.clone()));
    for glob in globs {
        let sources = discovery.packages.iter().flat_map(|package| &package.sources);
        let matched: Vec<&PathBuf> = sources.filter(|source| glob.covers(source)).collect();
        if matched.is_empty() {
            return Err(Error(format!("cannot check {}: no source file matches it", glob.written)));
        }
        scope.extend(matched.into_iter().cloned());
    }
    discovery.narrow(scope);
    Ok(discovery)
}
