//! Whether the script of a worker or a forked child can send its parent anything.

use super::Declarations;
use crate::api::Sources;
use crate::facts::{Emitter, Facts};
use crate::ir::{Program, Role, SiteRef};
use std::path::{Path, PathBuf};

/// A script with more files than this is taken to send.
const MAX_FILES: usize = 40;
/// What may stand between the strings of a path that starts at its file's folder.
const PATH_WORDS: [&str; 12] = [
    "URL",
    "__dirname",
    "dirname",
    "fileURLToPath",
    "import",
    "join",
    "meta",
    "new",
    "path",
    "require",
    "resolve",
    "url",
];

/// `./a/b.js` for `path.join(__dirname, 'a', 'b.js')` and its like.
fn specifier(expression: &str) -> Option<String> {
    let pieces: Vec<&str> = expression.split(['\'', '"']).collect();
    let code = pieces.iter().step_by(2).flat_map(|it| it.split(|it: char| !it.is_alphanumeric() && it != '_'));
    let words: Vec<&str> = code.filter(|it| !it.is_empty()).collect();
    let strings: Vec<&str> = pieces.iter().skip(1).step_by(2).copied().collect();
    let is_from_file = words.iter().any(|it| ["__dirname", "meta", "require"].contains(it));
    (is_from_file && words.iter().all(|it| PATH_WORDS.contains(it)) && !strings.is_empty())
        .then(|| format!("./{}", strings.join("/")))
}

fn has_computed_import(text: &str) -> bool {
    let mut arguments = ["require(", "import("].into_iter().flat_map(|call| text.split(call).skip(1));
    arguments.any(|rest| {
        let after = rest.strip_prefix(['\'', '"']).and_then(|it| it.split_once(['\'', '"']));
        !after.is_some_and(|(_, after)| after.starts_with(')'))
    })
}

impl Declarations<'_> {
    /// The script of a listener's objects, if none of theirs can send.
    pub(super) fn silent_script(&self, program: &Program, facts: &Facts, site: SiteRef) -> Option<PathBuf> {
        let silent = |emitter: &Emitter| {
            let (created, send) = (emitter.created?, emitter.message_method(program)?);
            let specifier = specifier(program.text(program.argument(created, 0)?))?;
            let script = self.library.sources.resolve(&program.unit(created.unit).path, &specifier)?;
            // Options can preload other code.
            let options = (1..3).filter_map(|index| program.argument(created, index)).map(|it| program.text(it));
            let is_alone = options.into_iter().all(|it| it.starts_with(['[', '{']) && !it.contains("execArgv"));
            (is_alone && self.never_spells(&script, send)?).then_some(script)
        };
        let listens = facts.operations.at(site, Role::Listen);
        let scripts =
            listens.iter().map(|it| silent(facts.emitter(it.emitter().filter(|_| facts.is_from_script(program, it))?)));
        scripts.collect::<Option<Vec<_>>>()?.pop()
    }

    /// Goes through what the file imports. `None` if that includes a package, or cannot be read.
    fn never_spells(&self, script: &Path, word: &str) -> Option<bool> {
        let (mut files, mut next) = (vec![script.to_owned()], 0);
        while let Some(path) = files.get(next).cloned() {
            let text = self.run.files.read(&path).ok().filter(|it| next < MAX_FILES && !has_computed_import(it))?;
            if text.contains(word) {
                return Some(false);
            }
            for import in self.library.imports(&path)? {
                let file = self
                    .library
                    .sources
                    .resolve(&path, &import)
                    .filter(|it| import.starts_with('.') && !crate::project::paths::is_declaration_file(it))?;
                if !files.contains(&file) {
                    files.push(file);
                }
            }
            next += 1;
        }
        Some(true)
    }
}
