//! Tells a file that is not meant to parse, a test's input or a template, from source that is broken.

use super::paths;
use std::path::Path;

/// A folder's name, or one of the words in it, as in `__fixtures__` or `test-data`.
const SAMPLE_WORDS: [&str; 14] = [
    "fixture",
    "fixtures",
    "testfixtures",
    "testdata",
    "snapshots",
    "samples",
    "template",
    "templates",
    "skeleton",
    "scaffold",
    "boilerplate",
    "blueprints",
    "stubs",
    "tpl",
];
const TEST_WORDS: [&str; 7] = ["test", "tests", "spec", "specs", "e2e", "playground", "playgrounds"];
/// What a test's input is called when it is meant to be wrong.
const BROKEN_WORDS: [&str; 9] =
    ["bad", "broken", "corrupt", "error", "errors", "fail", "invalid", "malformed", "syntax"];
/// Each opens and closes a placeholder: EJS, PHP, Jinja and Mustache.
const PLACEHOLDERS: [(&str, &str); 4] = [("<%", "%>"), ("<?", "?>"), ("{%", "%}"), ("{{", "}}")];

fn words(name: &str) -> impl Iterator<Item = String> {
    let mut spaced = String::new();
    for letter in name.chars() {
        spaced.extend(letter.is_uppercase().then_some(' ').into_iter().chain(letter.to_lowercase()));
    }
    spaced.split(|letter: char| !letter.is_alphanumeric()).map(str::to_owned).collect::<Vec<_>>().into_iter()
}

/// Whether the place of a file says that it is a sample. `path` is relative to the top of its repository.
pub fn is_in_place_of_sample(path: &Path) -> bool {
    let has = |path: &Path, known: &[&str]| words(&path.to_string_lossy()).any(|word| known.contains(&word.as_str()));
    let (folder, name) = (paths::folder(path), paths::name(path));
    let is_test = name.contains(".test.") || name.contains(".spec.");
    has(folder, &SAMPLE_WORDS)
        || name.split('.').skip(1).any(|part| SAMPLE_WORDS.contains(&part))
        || (has(folder, &TEST_WORDS) && !is_test && (has(path, &BROKEN_WORDS) || has(folder, &["data", "resources"])))
}

/// Whether a placeholder stands where the parser stopped, at the offset `at`, or just before on the same line.
pub fn has_placeholder_at(text: &str, at: usize) -> bool {
    let at = text.floor_char_boundary(at);
    let start = text[..at].rfind(['\n', '\r']).map_or(0, |end| end + 1);
    let reach = text.ceil_char_boundary((at + 3).min(text.len()));
    PLACEHOLDERS.iter().any(|(open, close)| {
        let opened = text[start..reach].rfind(open).map(|offset| &text[start + offset..]);
        // JSX has `style={{ a: b }}`.
        let is_jsx = *open == "{{" && text[start..reach].contains("={{");
        !is_jsx && opened.is_some_and(|rest| rest.contains(close))
    })
}

/// Whether a server fills in a page before a browser sees it.
pub fn has_placeholder(text: &str) -> bool {
    PLACEHOLDERS
        .iter()
        .chain(&[("${", "}")])
        .any(|(open, close)| text.split_once(open).is_some_and(|(_, rest)| rest.contains(close)))
}
