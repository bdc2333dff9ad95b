//! Which release of a package an import gets, and which releases a model is true for.

use crate::project::files::Files;
use crate::project::manifest::{DEPENDENCY_FIELDS, Manifest};
use crate::project::paths;
use nodejs_semver::Range;
use std::path::Path;

pub(super) struct Release {
    /// The installed version, or else those that the nearest manifest allows.
    versions: Range,
    /// It is not the registry's package of that name.
    pub is_fork: bool,
}

impl Release {
    /// `resolved` is the installed file that the import leads to, if that is known.
    pub fn of(files: &Files, importer: &Path, package: &str, resolved: Option<&Path>) -> Release {
        let folders = || paths::folder(importer).ancestors();
        let manifest = |folder: &Path| Manifest::read(files, folder)?.ok();
        let declared = folders().filter_map(manifest).find_map(|manifest| {
            DEPENDENCY_FIELDS
                .iter()
                .find_map(|field| Some(Release::declared(package, manifest.field(field)[package].as_str()?)))
        });
        let declared = declared.unwrap_or(Release { versions: Range::any(), is_fork: false });
        let nearest = || paths::installations(paths::folder(importer), package).find_map(|it| manifest(&it));
        let Some(installed) = resolved.and_then(paths::installed_root).and_then(manifest).or_else(nearest) else {
            return declared;
        };
        // A prerelease counts as the version that it leads to.
        let version = installed.field("version").as_str().and_then(|version| version.split(['-', '+']).next());
        Release {
            versions: version.and_then(|version| Range::parse(version).ok()).unwrap_or(declared.versions),
            is_fork: declared.is_fork || installed.name().is_some_and(|name| name != package),
        }
    }

    /// From a dependency's entry in a manifest: a range, a tag, an alias, a path or a URL.
    fn declared(package: &str, entry: &str) -> Release {
        let own_alias = entry.strip_prefix("npm:").and_then(|alias| alias.strip_prefix(package)?.strip_prefix('@'));
        let entry = own_alias.unwrap_or(entry);
        // pnpm keeps the range of a `catalog:` entry elsewhere.
        let is_fork = (entry.contains([':', '/']) || entry.starts_with('.')) && !entry.starts_with("catalog:");
        let range = Range::parse(entry).ok().filter(|_| !entry.contains([':', '/']));
        Release { versions: range.unwrap_or_else(Range::any), is_fork }
    }

    pub fn is_within(&self, versions: &Range) -> bool {
        versions.allows_any(&self.versions)
    }
}

/// The range in a model's leading `// @versions` comment, or all versions. Fails with the number of a bad line.
pub(super) fn versions_of_model(text: &str) -> Result<Range, usize> {
    let comments =
        text.lines().map_while(|line| line.trim().strip_prefix("//").or(line.trim().is_empty().then_some("")));
    let stated = comments.zip(1..).find_map(|(comment, line)| Some((comment.trim().strip_prefix("@versions")?, line)));
    let Some((range, line)) = stated else { return Ok(Range::any()) };
    Range::parse(range).ok().filter(|_| !range.is_empty()).ok_or(line)
}
