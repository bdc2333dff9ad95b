//! Finds a name in the text of a repository's files.

use super::spellings::{code_before, is_commented_out, last_word};
use memchr::memmem::Finder;
use std::path::Path;
use std::sync::{Arc, OnceLock};

/// Which runs of four bytes a text has, by their hashes. It spares most files the search for a name.
struct Filter(Vec<u64>);

impl Filter {
    fn new(text: &str) -> Filter {
        let mut filter = Filter(vec![0; (text.len() / 64).next_power_of_two()]);
        for (word, bit) in Filter::places(text, filter.0.len()) {
            filter.0[word] |= bit;
        }
        filter
    }

    fn places(text: &str, words: usize) -> impl Iterator<Item = (usize, u64)> {
        text.as_bytes().array_windows().map(move |&run| {
            let hash = u64::from(u32::from_le_bytes(run)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            ((hash >> 32) as usize & (words - 1), 1 << (hash >> 58))
        })
    }

    fn may_have(&self, name: &str) -> bool {
        Filter::places(name, self.0.len()).all(|(word, bit)| self.0[word] & bit != 0)
    }
}

#[derive(Default)]
pub struct Texts(Vec<(Arc<Path>, Arc<str>, OnceLock<Filter>)>);

impl Texts {
    pub(super) fn add(&mut self, path: Arc<Path>, text: Arc<str>) {
        self.0.push((path, text, OnceLock::new()));
    }

    /// The files that have `name` outside comments and longer words; each time with the function, if any, that is
    /// given just that string as its first argument.
    pub fn find<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (&'a Path, Option<&'a str>)> {
        let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
        let is_quote = |letter: char| matches!(letter, '\'' | '"' | '`');
        let finder = Finder::new(name);
        let candidates =
            self.0.iter().filter(|it| !name.is_empty() && it.2.get_or_init(|| Filter::new(&it.1)).may_have(name));
        candidates.flat_map(move |(path, text, _)| {
            finder.find_iter(text.as_bytes()).collect::<Vec<_>>().into_iter().filter_map(move |at| {
                let (before, after) = (&text[..at], &text[at + name.len()..]);
                let is_part = before.ends_with(is_letter) && name.starts_with(is_letter)
                    || after.starts_with(is_letter) && name.ends_with(is_letter);
                let call = before.strip_suffix(is_quote).and_then(|it| code_before(it).strip_suffix('('));
                let callee = call.filter(|_| after.starts_with(is_quote)).map(last_word);
                (!is_part && !is_commented_out(before)).then_some((&**path, callee))
            })
        })
    }
}
