//! The text of a package or of a repository, for searching.

use super::word_index::WordIndex;
use crate::api::{Occurrences, OnceMap, Vocabulary};
use crate::ir::Name;
use crate::project::files::{Files, Kind};
use crate::project::installed;
use crate::project::paths::{self, is_declaration_file};
use crate::project::walk::TOOL_FOLDERS;
use memchr::memmem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The rest of a larger package is not read.
const MAX_BYTES: u64 = 96 << 20;
/// A larger JSON file is data, not a table of names.
const MAX_JSON_BYTES: u64 = 256 << 10;
/// The same for the files that only tell whether a name exists, such as the description of a protocol.
const MAX_DESCRIPTION_BYTES: u64 = 512 << 10;
/// A package often has the same class in a build for each module system.
const MAX_DEFINITIONS: usize = 3;
/// A larger file is mostly a bundle of the smaller ones.
const MODULE_BYTES: u64 = 256 << 10;

/// Documents, schemas, and the languages of native addons and of servers.
const DESCRIPTION_EXTENSIONS: &str = "md json yml yaml proto c cc cpp h m mm rs swift java kt cs go py rb lua dart ex";
const TRANSLATION_FOLDERS: [&str; 7] = ["i18n", "l10n", "language", "languages", "locale", "locales", "translations"];

pub struct PackageText {
    files: Arc<Files>,
    code: WordIndex,
    /// Of the files of `code`.
    sizes: Vec<u64>,
    /// The files that run no JavaScript but may name an event, declarations aside.
    descriptions: WordIndex,
    declarations: WordIndex,
    is_fully_listed: bool,
    found: OnceMap<Name, Occurrences>,
}

impl PackageText {
    /// Reads no file until a question needs it.
    pub fn list(files: &Arc<Files>, root: &Path) -> PackageText {
        let (mut code, mut sizes, mut descriptions, mut declarations) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut folders, mut bytes, mut is_fully_listed) = (vec![root.to_owned()], 0, true);
        while let Some(folder) = folders.pop() {
            let below = folder.strip_prefix(root).unwrap_or(&folder);
            let is_translated = below.iter().any(|part| TRANSLATION_FOLDERS.iter().any(|it| part == *it));
            let children = files.list(&folder);
            is_fully_listed &= children.is_ok();
            for (name, kind) in children.unwrap_or_default().iter() {
                let path = folder.join(name);
                match kind {
                    Kind::Folder if name == "node_modules" && !installed::holds_own_sources(files, &path) => {}
                    Kind::Folder if TOOL_FOLDERS.iter().all(|it| name != *it) => folders.push(path),
                    Kind::File if is_declaration_file(&path) => declarations.push(path),
                    Kind::File if is_translated && !paths::is_source(&path) => {}
                    Kind::File if let Some(size) = size_as_code(files, &path) => {
                        bytes += size;
                        if bytes <= MAX_BYTES {
                            code.push(path);
                            sizes.push(size);
                        }
                    }
                    Kind::File if may_describe_events(&path) => descriptions.push(path),
                    _ => {}
                }
            }
        }
        PackageText {
            files: files.clone(),
            sizes,
            code: WordIndex::new(files, code, None),
            descriptions: WordIndex::new(files, descriptions, Some(MAX_DESCRIPTION_BYTES)),
            declarations: WordIndex::new(files, declarations, None),
            is_fully_listed: is_fully_listed && bytes <= MAX_BYTES,
            found: OnceMap::default(),
        }
    }

    /// Indexes its code before a question needs it, for as long as `has_time`.
    pub fn prepare(&self, has_time: &dyn Fn() -> bool) {
        while has_time() && self.code.read_next().is_some() {}
    }

    pub fn is_incomplete(&self) -> bool {
        !self.is_fully_listed || self.code.has_unreadable_file()
    }

    fn text(&self, file: usize) -> Arc<str> {
        self.files.text(&self.code.paths()[file]).unwrap_or_default()
    }

    pub fn occurrences(&self, name: Name) -> Occurrences {
        let (spelled, all) = (name.text(), || (0..self.sizes.len()).collect());
        let files = if Vocabulary::covers(&spelled) { self.code.candidates(&spelled) } else { all() };
        self.found.get(name, || files.into_iter().map(|file| Occurrences::find(&self.text(file), &spelled)).collect())
    }

    /// Whether any file has the name as a string or a key, other than in a listen.
    pub fn spells(&self, name: &str) -> bool {
        [&self.code, &self.descriptions, &self.declarations].into_iter().any(|index| index.spells(name))
    }

    pub fn may_build(&self, name: &str) -> bool {
        self.code.may_build(name)
    }

    /// Whether it has any code: a package may hold only declarations, or a binary.
    pub fn has_code(&self) -> bool {
        self.code.paths().iter().any(|path| paths::is_source(path))
    }

    /// The JavaScript files that seem to define a class, the smallest first. A bundle counts only if no module does.
    pub fn defining(&self, class: &str) -> Vec<&Path> {
        let finder = memmem::Finder::new(class);
        let defines = |text: &str| {
            finder.find_iter(text.as_bytes()).any(|at| {
                let (before, after) = (text[..at].trim_end_matches('_'), &text[at + class.len()..]);
                (before.ends_with("class ") || before.ends_with("function ")) && after.starts_with([' ', '(', '{'])
                    || after.starts_with(".prototype")
                    || after.starts_with(" = class")
            })
        };
        let paths = self.code.paths();
        let mut scripts: Vec<usize> =
            (0..paths.len()).filter(|&it| paths::extension(&paths[it]).ends_with("js")).collect();
        scripts.sort_by_key(|&file| (self.sizes[file], &paths[file]));
        let (modules, bundles) = scripts.split_at(scripts.partition_point(|&file| self.sizes[file] <= MODULE_BYTES));
        let among = |files: &[usize], most| -> Vec<&Path> {
            files.iter().filter(|&&file| defines(&self.text(file))).take(most).map(|&file| &*paths[file]).collect()
        };
        Some(among(modules, MAX_DEFINITIONS)).filter(|found| !found.is_empty()).unwrap_or_else(|| among(bundles, 1))
    }

    pub fn declarations(&self) -> &[PathBuf] {
        self.declarations.paths()
    }
}

/// `None` for a file that cannot spell an event in code.
fn size_as_code(files: &Files, path: &Path) -> Option<u64> {
    match paths::extension(path) {
        "json" if !paths::name(path).starts_with("package") => {
            Some(files.size(path)).filter(|&it| it <= MAX_JSON_BYTES)
        }
        _ => (paths::may_hold_code(path) || paths::is_template(path)).then(|| files.size(path)),
    }
}

/// A log of changes also has the names that are gone.
fn may_describe_events(path: &Path) -> bool {
    let name = paths::name(path).to_ascii_lowercase();
    DESCRIPTION_EXTENSIONS.split(' ').any(|it| it == paths::extension(path))
        && !["change", "history", "package", "pnpm-lock"].iter().any(|it| name.starts_with(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundle_defines_a_class_only_if_no_module_does() {
        let (mut files, root) = (Files::default(), Path::new("/radar-in-memory"));
        let bundle = format!("class Job {{}} class Queue {{}}{}", " ".repeat(MODULE_BYTES as usize));
        files.overlay(root.join("bundle.js"), bundle.into_bytes());
        files.overlay(root.join("job.js"), b"class Job {}".to_vec());
        let text = PackageText::list(&Arc::new(files), root);
        assert_eq!(text.defining("Job"), [root.join("job.js")]);
        assert_eq!(text.defining("Queue"), [root.join("bundle.js")]);
    }
}
