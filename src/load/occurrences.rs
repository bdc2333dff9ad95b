//! Finds a name in the text of a repository's files.

use super::spellings::{is_commented_out, last_word};
use crate::project::files::Files;
use std::path::Path;
use std::sync::Arc;

pub struct Texts(Vec<(Arc<Path>, String)>);

impl Texts {
    pub(super) fn read(files: &Files, paths: &[Arc<Path>]) -> Texts {
        Texts(paths.iter().filter_map(|path| Some((path.clone(), files.read(path).ok()?))).collect())
    }

    /// The files that have `name` outside comments and longer words; each time with the function, if any, that is
    /// given just that string as its first argument.
    pub fn find<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (&'a Path, Option<&'a str>)> {
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let is_quote = |letter: char| matches!(letter, '\'' | '"' | '`');
        self.0.iter().filter(|_| !name.is_empty()).flat_map(move |(path, text)| {
            memchr::memmem::find_iter(text.as_bytes(), name).filter_map(move |at| {
                let (before, after) = (&text[..at], &text[at + name.len()..]);
                let is_part = before.ends_with(is_letter) && name.starts_with(is_letter)
                    || after.starts_with(is_letter) && name.ends_with(is_letter);
                let call = before.strip_suffix(is_quote).and_then(|it| it.trim_end().strip_suffix('('));
                let callee = call.filter(|_| after.starts_with(is_quote)).map(last_word);
                (!is_part && !is_commented_out(before)).then_some((&**path, callee))
            })
        })
    }
}
