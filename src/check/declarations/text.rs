//! The text of a package or of a repository, for searching.

use crate::api::{Occurrences, OnceMap, Vocabulary};
use crate::ir::Name;
use crate::project::files::{Files, Kind};
use crate::project::installed;
use crate::project::paths::{self, is_declaration_file};
use memchr::memmem;
use rayon::prelude::*;
use std::borrow::Cow;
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
/// Descriptions are indexed this many at a time, so that a search can stop at the first batch that has its name.
const BATCH: usize = 64;

/// Documents, schemas, and the languages of native addons and of servers.
const DESCRIPTION_EXTENSIONS: &str = "md json yml yaml proto c cc cpp h m mm rs swift java kt cs go py rb lua dart ex";
const TRANSLATION_FOLDERS: [&str; 7] = ["i18n", "l10n", "language", "languages", "locale", "locales", "translations"];

#[derive(Default)]
pub struct PackageText {
    files: Arc<Files>,
    code: Vec<(PathBuf, String)>,
    words: Vocabulary,
    /// The files that run no JavaScript but may name an event, declarations aside.
    descriptions: Vec<PathBuf>,
    /// One for each batch of those and of the declarations.
    described: Vec<OnceLock<Vocabulary>>,
    declarations: Vec<PathBuf>,
    pub is_incomplete: bool,
    found: OnceMap<Name, Occurrences>,
}

impl PackageText {
    pub fn read(files: &Arc<Files>, root: &Path) -> PackageText {
        let (mut text, mut folders, mut bytes) = (PackageText::default(), vec![root.to_owned()], 0);
        text.files = files.clone();
        while let Some(folder) = folders.pop() {
            let below = folder.strip_prefix(root).unwrap_or(&folder);
            let is_translated = below.iter().any(|part| TRANSLATION_FOLDERS.iter().any(|it| part == *it));
            let children = files.list(&folder);
            text.is_incomplete |= children.is_err();
            for (name, kind) in children.unwrap_or_default() {
                let path = folder.join(&name);
                match kind {
                    Kind::Folder if name == "node_modules" && !installed::holds_own_sources(files, &path) => {}
                    Kind::Folder if name != ".git" => folders.push(path),
                    Kind::File if is_declaration_file(&path) => text.declarations.push(path),
                    Kind::File if is_translated && !paths::is_source(&path) => {}
                    Kind::File if may_spell_events(files, &path) => {
                        bytes += files.size(&path);
                        match (bytes <= MAX_BYTES).then(|| files.read(&path)) {
                            Some(Ok(content)) => text.code.push((path, content)),
                            _ => text.is_incomplete = true,
                        }
                    }
                    Kind::File if may_describe_events(&path) => text.descriptions.push(path),
                    _ => {}
                }
            }
        }
        text.words = text.code.iter().map(|it| Cow::from(&it.1)).collect();
        text.described.resize_with((text.descriptions.len() + text.declarations.len()).div_ceil(BATCH), OnceLock::new);
        text
    }

    pub fn occurrences(&self, name: Name) -> Occurrences {
        let spelled = name.text();
        self.found.get(name, || {
            let all = || (0..self.code.len()).collect();
            let files = if Vocabulary::covers(&spelled) { self.words.candidates(&spelled) } else { all() };
            files.into_iter().map(|file| Occurrences::find(&self.code[file].1, &spelled)).collect()
        })
    }

    /// Whether any file has the name as a string or a key, other than in a listen.
    pub fn spells(&self, name: &str) -> bool {
        let index = |batch: usize| {
            let limited = self.descriptions.iter().map(|it| (it, MAX_DESCRIPTION_BYTES));
            let all = limited.chain(self.declarations.iter().map(|it| (it, u64::MAX)));
            let small = all.skip(batch * BATCH).take(BATCH).filter(|&(path, most)| self.files.size(path) <= most);
            small.filter_map(|it| self.files.read(it.0).ok()).map(Cow::from).collect()
        };
        let has_name = |(batch, words): (usize, &OnceLock<Vocabulary>)| words.get_or_init(|| index(batch)).spells(name);
        self.words.spells(name) || self.described.par_iter().enumerate().any(has_name)
    }

    pub fn may_build(&self, name: &str) -> bool {
        self.words.may_build(name)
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
        _ => paths::may_hold_code(path) || paths::is_template(path),
    }
}

/// A log of changes also has the names that are gone.
fn may_describe_events(path: &Path) -> bool {
    let name = paths::name(path).to_ascii_lowercase();
    DESCRIPTION_EXTENSIONS.split(' ').any(|it| it == paths::extension(path))
        && !["change", "history", "package", "pnpm-lock"].iter().any(|it| name.starts_with(it))
}
