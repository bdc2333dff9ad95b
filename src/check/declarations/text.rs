//! The text of a package or of a repository, for searching.

use super::sources::is_declaration_file;
use crate::api::{Memo, Occurrences};
use crate::ir::Name;
use crate::project::files::{Files, Kind};
use crate::project::paths::{self, SOURCE_EXTENSIONS};
use memchr::memmem;
use std::path::{Path, PathBuf};

/// The rest of a larger package is not read.
const MAX_BYTES: u64 = 96 << 20;
/// A larger JSON file is data, not a table of names.
const MAX_JSON_BYTES: u64 = 256 << 10;
/// A package often has the same class in a build for each module system.
const MAX_DEFINITIONS: usize = 3;

const MARKUP_EXTENSIONS: [&str; 13] =
    ["vue", "svelte", "astro", "html", "htm", "ejs", "hbs", "tpl", "pug", "njk", "php", "erb", "coffee"];

#[derive(Default)]
pub struct PackageText {
    code: Vec<(PathBuf, String)>,
    declarations: Vec<PathBuf>,
    pub is_incomplete: bool,
    found: Memo<Name, Occurrences>,
}

impl PackageText {
    pub fn read(files: &Files, root: &Path) -> PackageText {
        let (mut text, mut folders, mut bytes) = (PackageText::default(), vec![root.to_owned()], 0);
        while let Some(folder) = folders.pop() {
            for (name, kind) in files.list(&folder).unwrap_or_default() {
                let path = folder.join(&name);
                match kind {
                    Kind::Folder if name != "node_modules" && name != ".git" => folders.push(path),
                    Kind::File if is_declaration_file(&path) => text.declarations.push(path),
                    Kind::File if may_spell_events(files, &path) => {
                        bytes += files.size(&path);
                        match (bytes <= MAX_BYTES).then(|| files.read(&path)) {
                            Some(Ok(content)) => text.code.push((path, content)),
                            _ => text.is_incomplete = true,
                        }
                    }
                    _ => {}
                }
            }
        }
        text
    }

    pub fn occurrences(&self, name: Name) -> Occurrences {
        let spelled = name.text();
        self.found.get(name, || self.code.iter().map(|(_, text)| Occurrences::find(text, &spelled)).collect())
    }

    /// Whether it has any code: a package may hold only declarations, or a binary.
    pub fn has_code(&self) -> bool {
        self.code.iter().any(|(path, _)| paths::is_source(path))
    }

    /// The JavaScript files that seem to define a class, the smallest first.
    pub fn defining(&self, class: &str) -> Vec<&Path> {
        let defines = |text: &str| {
            memmem::find_iter(text.as_bytes(), class).any(|at| {
                let (before, after) = (text[..at].trim_end_matches('_'), &text[at + class.len()..]);
                (before.ends_with("class ") || before.ends_with("function ")) && after.starts_with([' ', '(', '{'])
                    || after.starts_with(".prototype")
                    || after.starts_with(" = class")
            })
        };
        let scripts = self.code.iter().filter(|(path, _)| paths::extension(path).ends_with("js"));
        let mut found: Vec<_> = scripts.filter(|(_, text)| defines(text)).collect();
        found.sort_by_key(|(path, text)| (text.len(), path));
        found.into_iter().take(MAX_DEFINITIONS).map(|(path, _)| path.as_path()).collect()
    }

    pub fn declarations(&self) -> &[PathBuf] {
        &self.declarations
    }
}

fn may_spell_events(files: &Files, path: &Path) -> bool {
    match paths::extension(path) {
        "json" => !paths::name(path).starts_with("package") && files.size(path) <= MAX_JSON_BYTES,
        extension => SOURCE_EXTENSIONS.contains(&extension) || MARKUP_EXTENSIONS.contains(&extension),
    }
}
