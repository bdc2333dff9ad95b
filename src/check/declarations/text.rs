//! The text of a package or of a repository, for searching.

use super::word_index::WordIndex;
use crate::api::{Occurrences, OnceMap, Vocabulary};
use crate::ir::Name;
use crate::project::files::{Files, Kind};
use crate::project::installed;
use crate::project::paths::{self, is_declaration_file};
use memchr::memmem;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The rest of a larger package is not read.
const MAX_BYTES: u64 = 96 << 20;
/// A larger JSON file is data, not a table of names.
const MAX_JSON_BYTES: u64 = 256 << 10;
/// The same for the files that only tell whether a name exists, such as the description of a protocol.
const MAX_DESCRIPTION_BYTES: u64 = 512 << 10;
/// A package often has the same class in a build for each module system.
const MAX_DEFINITIONS: usize = 3;

/// Documents, schemas, and the languages of native addons and of servers.
const DESCRIPTION_EXTENSIONS: &str = "md json yml yaml proto c cc cpp h m mm rs swift java kt cs go py rb lua dart ex";
const TRANSLATION_FOLDERS: [&str; 7] = ["i18n", "l10n", "language", "languages", "locale", "locales", "translations"];

pub struct PackageText {
    files: Arc<Files>,
    code: WordIndex,
    /// The texts of those files of `code` that have been searched.
    texts: Vec<OnceLock<String>>,
    /// The files that run no JavaScript but may name an event, declarations aside.
    descriptions: WordIndex,
    declarations: WordIndex,
    is_fully_listed: bool,
    found: OnceMap<Name, Occurrences>,
}

impl PackageText {
    /// Reads no file until a question needs it.
    pub fn list(files: &Arc<Files>, root: &Path) -> PackageText {
        let (mut code, mut descriptions, mut declarations) = (Vec::new(), Vec::new(), Vec::new());
        let (mut folders, mut bytes, mut is_fully_listed) = (vec![root.to_owned()], 0, true);
        while let Some(folder) = folders.pop() {
            let below = folder.strip_prefix(root).unwrap_or(&folder);
            let is_translated = below.iter().any(|part| TRANSLATION_FOLDERS.iter().any(|it| part == *it));
            let children = files.list(&folder);
            is_fully_listed &= children.is_ok();
            for (name, kind) in children.unwrap_or_default() {
                let path = folder.join(&name);
                match kind {
                    Kind::Folder if name == "node_modules" && !installed::holds_own_sources(files, &path) => {}
                    Kind::Folder if name != ".git" => folders.push(path),
                    Kind::File if is_declaration_file(&path) => declarations.push(path),
                    Kind::File if is_translated && !paths::is_source(&path) => {}
                    Kind::File if may_spell_events(files, &path) => {
                        bytes += files.size(&path);
                        code.extend((bytes <= MAX_BYTES).then_some(path));
                    }
                    Kind::File if may_describe_events(&path) => descriptions.push(path),
                    _ => {}
                }
            }
        }
        PackageText {
            files: files.clone(),
            texts: vec![OnceLock::new(); code.len()],
            code: WordIndex::new(files, code, None),
            descriptions: WordIndex::new(files, descriptions, Some(MAX_DESCRIPTION_BYTES)),
            declarations: WordIndex::new(files, declarations, None),
            is_fully_listed: is_fully_listed && bytes <= MAX_BYTES,
            found: OnceMap::default(),
        }
    }

    pub fn is_incomplete(&self) -> bool {
        !self.is_fully_listed || self.code.has_unreadable_file()
    }

    fn text(&self, file: usize) -> &str {
        self.texts[file].get_or_init(|| self.files.read(&self.code.paths()[file]).unwrap_or_default())
    }

    pub fn occurrences(&self, name: Name) -> Occurrences {
        let (spelled, all) = (name.text(), || (0..self.texts.len()).collect());
        let files = if Vocabulary::covers(&spelled) { self.code.candidates(&spelled) } else { all() };
        self.found.get(name, || files.into_iter().map(|file| Occurrences::find(self.text(file), &spelled)).collect())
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
        let scripts = self.code.paths().iter().enumerate().filter(|(_, path)| paths::extension(path).ends_with("js"));
        let mut found: Vec<_> =
            scripts.map(|(file, path)| (path, self.text(file))).filter(|it| defines(it.1)).collect();
        found.sort_by_key(|&(path, text)| (text.len(), path));
        found.into_iter().take(MAX_DEFINITIONS).map(|(path, _)| path.as_path()).collect()
    }

    pub fn declarations(&self) -> &[PathBuf] {
        self.declarations.paths()
    }
}

fn may_spell_events(files: &Files, path: &Path) -> bool {
    match paths::extension(path) {
        "json" => !paths::name(path).starts_with("package") && files.size(path) <= MAX_JSON_BYTES,
        _ => paths::may_hold_code(path) || paths::is_template(path),
    }
}

/// A log of changes also has the names that are gone.
fn may_describe_events(path: &Path) -> bool {
    let name = paths::name(path).to_ascii_lowercase();
    DESCRIPTION_EXTENSIONS.split(' ').any(|it| it == paths::extension(path))
        && !["change", "history", "package", "pnpm-lock"].iter().any(|it| name.starts_with(it))
}
