//! The files that an import of a computed path can name.

use super::discover::Package;
use super::paths::{self, SOURCE_EXTENSIONS};
use globset::GlobBuilder;
use std::ops::Bound;
use std::path::Path;

/// Past this the import is only unknown: so many modules are more than a set of objects can tell apart.
const MAX_MATCHES: usize = 256;

/// Gives a specifier for each source of `package` that `pattern` can name. A `*` in it stands for any text.
pub fn matching(package: &Package, importer: &Path, pattern: &str) -> Vec<String> {
    let fixed = &pattern[..pattern.find('*').unwrap_or(pattern.len())];
    let (fixed, rest) = pattern.split_at(fixed.rfind('/').map_or(0, |slash| slash + 1));
    let home = paths::folder(importer);
    let folder = paths::normalize(&home.join(fixed));
    let pieces: Vec<String> = rest.split('*').map(globset::escape).collect();
    let mut glob = pieces.join("*");
    while glob.contains("**") {
        glob = glob.replace("**", "*");
    }
    let find = |is_deep: bool| {
        let glob = GlobBuilder::new(&glob).literal_separator(!is_deep).backslash_escape(false).build().ok()?;
        let glob = glob.compile_matcher();
        let from_folder = package.sources.range::<Path, _>((Bound::Included(&*folder), Bound::Unbounded));
        let inside = from_folder.take_while(|source| source.starts_with(&folder));
        let named = inside.filter(|source| *source != importer && !paths::is_page(source)).filter(|source| {
            spellings(&paths::relative(source, &folder)).iter().any(|spelling| glob.is_match(spelling))
        });
        let found: Vec<String> = named.map(|source| format!("./{}", paths::relative(source, home))).collect();
        (found.len() <= MAX_MATCHES).then_some(found)
    };
    // `'./' + name` means a neighbour, and would otherwise tie the whole package together.
    let is_deep = !home.starts_with(&folder);
    is_deep.then(|| find(true)).flatten().or_else(|| find(false)).unwrap_or_default()
}

/// The ways to write an import of a file.
fn spellings(file: &str) -> Vec<String> {
    let mut spellings = vec![file.to_owned()];
    if let Some((stem, extension)) = file.rsplit_once('.').filter(|(_, it)| SOURCE_EXTENSIONS.contains(it)) {
        spellings.extend([stem.to_owned(), format!("{stem}.{}", extension.replace("tsx", "js").replace("ts", "js"))]);
        spellings.extend(stem.strip_suffix("/index").map(str::to_owned));
    }
    spellings
}
