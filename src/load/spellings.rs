//! An index of the strings that a repository's files give to something like an emit or a listen. It goes by text alone,
//! so it covers templates, and files that are skipped or do not parse.

use super::occurrences::Texts;
use crate::ir::{Name, Role};
use crate::project::entries::OUTPUT_FOLDERS;
use crate::project::files::{Files, Kind};
use crate::project::generated::is_minified;
use crate::project::paths;
use crate::project::walk::gitignore;
use ignore::gitignore::Gitignore;
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;

const SKIPPED_FOLDERS: [&str; 4] = [".git", ".yarn", "node_modules", "bower_components"];
const MAX_FILE_BYTES: usize = 4 << 20;
const MAX_NAME_BYTES: usize = 80;

pub struct IndexedFile {
    pub path: Arc<Path>,
    /// Whether a check of the whole repository would analyse all of it.
    pub is_source: bool,
    pub has_exports: bool,
    /// The strings that follow `from`, `import` or `require`.
    pub imports: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Use {
    file: u32,
    /// Of the name.
    pub offset: u32,
    /// The names and dots before the method's: `app.bus` in `app.bus.emit(`.
    pub receiver: Name,
}

#[derive(Default)]
pub struct Spellings {
    files: Vec<IndexedFile>,
    uses: FxHashMap<(Role, Name), Vec<Use>>,
    pub texts: Texts,
}

impl Spellings {
    pub fn of_folder(files: &Files, root: &Path) -> Spellings {
        let mut index = Spellings::default();
        index.visit(files, root, &mut Vec::new(), false);
        index
    }

    pub fn find(&self, role: Role, name: Name) -> impl Iterator<Item = (&IndexedFile, Use)> {
        self.uses.get(&(role, name)).into_iter().flatten().map(|&it| (&self.files[it.file as usize], it))
    }

    fn visit(&mut self, files: &Files, folder: &Path, ignored: &mut Vec<Arc<Gitignore>>, is_hidden: bool) {
        let depth = ignored.len();
        let children = files.list(folder).unwrap_or_default();
        if children.has(".gitignore") {
            ignored.extend(gitignore(files, folder));
        }
        let is_root = [".git", "package.json"].iter().any(|name| children.has(name));
        for (name, kind) in children.iter() {
            let (path, name) = (folder.join(name), name.to_string_lossy());
            let is_wanted = if kind == Kind::Folder {
                !(SKIPPED_FOLDERS.contains(&&*name) || is_root && OUTPUT_FOLDERS.contains(&&*name))
                    || name == "node_modules" && crate::project::installed::holds_own_sources(files, &path)
            } else {
                kind == Kind::File && (files.is_source(&path) || paths::is_template(&path))
            };
            let mut verdicts = ignored.iter().rev().map(|rules| rules.matched(&path, kind == Kind::Folder));
            if !is_wanted || verdicts.find(|it| !it.is_none()).is_some_and(|it| it.is_ignore()) {
                continue;
            }
            if kind == Kind::Folder {
                self.visit(files, &path, ignored, is_hidden || name.starts_with('.'));
            } else if let Some(text) = files.text(&path).ok().filter(|text| text.len() <= MAX_FILE_BYTES) {
                self.add(&path, &text, is_hidden);
                self.texts.add(path.into(), text);
            }
        }
        ignored.truncate(depth);
    }

    fn add(&mut self, path: &Path, text: &str, is_hidden: bool) {
        let (number, mut imports, mut has_uses) = (self.files.len() as u32, Vec::new(), false);
        for (offset, literal) in literals(text) {
            let before = code_before(&text[..offset - 1]);
            let callee = last_word(before.strip_suffix('(').unwrap_or(before));
            if matches!(callee, "from" | "import" | "require") {
                imports.push(literal.to_owned());
            } else if let Some(role) = role_of(callee).filter(|_| before.ends_with('(') && !is_commented_out(before)) {
                let object = before[..before.len() - 1 - callee.len()].strip_suffix('.').unwrap_or_default();
                let path = &object
                    [object.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || "_$.".contains(it)).len()..];
                let found = Use { file: number, offset: offset as u32, receiver: Name::known(path) };
                self.uses.entry((role, Name::new(literal))).or_default().push(found);
                has_uses = true;
            }
        }
        if has_uses {
            // A minified bundle holds all that it imports.
            let is_source = (path.extension().is_none() || paths::SOURCE_EXTENSIONS.contains(&paths::extension(path)))
                && (!is_hidden || is_minified(text));
            self.files.push(IndexedFile {
                path: path.into(),
                is_source,
                has_exports: text.contains("export"),
                imports,
            });
        }
    }
}

/// The short stretches between a quote and the next of its kind, each with its offset. Every quote is tried as an
/// opening one, since in a template or after a regular expression there is no telling.
fn literals(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bytes = text.as_bytes();
    memchr::memchr3_iter(b'\'', b'"', b'`', bytes).filter_map(move |at| {
        let length = memchr::memchr(bytes[at], &bytes[at + 1..bytes.len().min(at + 1 + MAX_NAME_BYTES)])?;
        Some((at + 1, &text[at + 1..at + 1 + length]))
    })
}

pub(super) fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || it == '_').len()..]
}

fn role_of(callee: &str) -> Option<Role> {
    let emits =
        ["emit", "dispatch"].iter().any(|verb| callee.starts_with(verb)) || matches!(callee, "Event" | "CustomEvent");
    if emits { Some(Role::Emit) } else { Role::of(Name::known(callee)).filter(|&role| role == Role::Listen) }
}

/// The end of a text, as far back as a comment is looked for.
fn tail(text: &str) -> &str {
    &text[text.floor_char_boundary(text.len().saturating_sub(200))..]
}

/// Without the white space at its end, nor a comment there that follows a call's parenthesis.
pub(super) fn code_before(text: &str) -> &str {
    let code = text.trim_end();
    let opening = match code.ends_with("*/") {
        true => tail(code).rfind("/*"),
        false if text[code.len()..].contains('\n') => {
            tail(code).rfind("//").filter(|&at| !tail(code)[at..].contains('\n'))
        }
        false => None,
    };
    let call = opening.map(|at| code[..code.len() - tail(code).len() + at].trim_end());
    call.filter(|it| it.ends_with('(')).unwrap_or(code)
}

pub(super) fn is_commented_out(before: &str) -> bool {
    let line = tail(before).rsplit('\n').next().unwrap_or_default().trim_start();
    let is_in_block = (line.starts_with('*') || line.starts_with("/*")) && !line.contains("*/");
    is_in_block || line.starts_with("//") || line.contains(" // ")
}
