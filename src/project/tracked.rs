//! The files in git's index.

use super::paths;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Tracked {
    root: PathBuf,
    /// From the root, with `/` between their parts. Sorted.
    names: Vec<String>,
}

impl Tracked {
    pub fn new(root: PathBuf, mut names: Vec<String>) -> Tracked {
        names.sort();
        Tracked { root, names }
    }

    pub fn has(&self, file: &Path) -> bool {
        self.name_of(file).is_some_and(|name| self.names.binary_search(&name).is_ok())
    }

    /// Whether `path` is such a file, or a folder with one in it.
    pub fn has_any_at(&self, path: &Path) -> bool {
        let Some(name) = self.name_of(path) else { return false };
        let folder = format!("{name}/");
        let next = self.names.get(self.names.partition_point(|it| *it < folder));
        self.names.binary_search(&name).is_ok() || next.is_some_and(|it| it.starts_with(&folder))
    }

    fn name_of(&self, path: &Path) -> Option<String> {
        (!self.names.is_empty() && path.starts_with(&self.root)).then(|| paths::relative(path, &self.root))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_tracked_by_its_own_files_and_not_by_those_of_a_longer_name() {
        let names = ["gen/deep/a.js", "gen-old/b.js", "gen.js", "outer.js"].map(str::to_owned);
        let tracked = Tracked::new("/repo".into(), names.into());
        let has_any_at = |path: &str| tracked.has_any_at(Path::new(path));
        assert!(has_any_at("/repo/gen") && has_any_at("/repo/gen/deep") && has_any_at("/repo/gen/deep/a.js"));
        assert!(!has_any_at("/repo/out") && !has_any_at("/repo/gen/b.js") && !has_any_at("/other/gen"));
        assert!(tracked.has(Path::new("/repo/gen.js")) && !tracked.has(Path::new("/repo/gen")));
    }
}
