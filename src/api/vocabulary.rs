//! An index of the strings and keys of many files, and of the parts from which they build strings.
//!
//! Case and separators are left out of a word, since code often turns `user_left` into `userLeft`.

use crate::ir::{Name, Role};
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

/// A longer string is neither a name nor a list of names.
const MAX_WORD_BYTES: usize = 400;
/// How many of a name's parts are tried as its start or its end.
const MAX_JOINTS: usize = 4;
/// A table of this many keeps most of a file's repeated words out of the index.
const RECENT_WORDS: usize = 1 << 12;
const RECENT_STRINGS: usize = 256;

#[derive(Clone, Copy)]
enum Piece {
    Whole,
    /// What a template or a sum starts with.
    Start,
    End,
    /// A separator between two computed parts.
    Joint,
}

/// Each entry is a hash above a file's number. Sorted.
#[derive(Default)]
pub struct Vocabulary(Vec<u64>);

/// The lower case of each letter and digit, `SEPARATOR` for the other bytes that a name can have, and else 0.
const FOLDED: [u8; 256] = {
    let (mut table, mut at) = ([0; 256], 0);
    while at < table.len() {
        table[at] = match at as u8 {
            byte @ (b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | 0x80..) => byte.to_ascii_lowercase(),
            b'@' | b'-' | b'.' | b'/' | b':' | b'_' | b' ' | b'#' | b'$' | b'*' => SEPARATOR,
            _ => 0,
        };
        at += 1;
    }
    table
};
const SEPARATOR: u8 = 1;

fn is_letter(byte: u8) -> bool {
    FOLDED[usize::from(byte)] > SEPARATOR
}

fn is_in_name(byte: u8) -> bool {
    FOLDED[usize::from(byte)] != 0
}

fn hash(piece: Piece, word: &[u8]) -> u32 {
    // The separator at which a part is joined does count: `'user ' + id` builds no `user:left`.
    let edge = match piece {
        Piece::Whole => None,
        Piece::Start | Piece::Joint => word.last(),
        Piece::End => word.first(),
    };
    let edge = edge.copied().filter(|&it| !is_letter(it));
    // Without a branch for each byte, which would often be mispredicted.
    let add = |sum: u64, letter: u8| {
        std::hint::select_unpredictable(letter > SEPARATOR, sum.wrapping_mul(257).wrapping_add(letter.into()), sum)
    };
    let letters = word.iter().map(|&it| FOLDED[usize::from(it)]).fold(1, add);
    (FxBuildHasher.hash_one((letters, piece as u8, edge)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

fn word_before(text: &[u8]) -> &[u8] {
    let length = text.iter().rev().take(MAX_WORD_BYTES).take_while(|&&it| is_letter(it) || it == b'_').count();
    &text[text.len() - length..]
}

/// A listen or a removal is no reason for an event to come.
fn is_listen(before: &[u8]) -> bool {
    let method = before.strip_suffix(b"(").map(|it| word_before(it.strip_suffix(b"?.").unwrap_or(it)));
    let role = method.and_then(|it| Role::of(Name::known(str::from_utf8(it).ok()?)));
    role.is_some_and(|role| role != Role::Emit)
}

/// All its words are whole strings, and its quotes are in pairs.
fn scan_json(text: &[u8], mut add: impl FnMut(Piece, &[u8])) {
    let mut quotes = memchr::memchr_iter(b'"', text).filter(|&at| !is_escaped(&text[..at]));
    // Data repeats its keys over and over.
    let mut recent: [&[u8]; RECENT_STRINGS] = [&[]; RECENT_STRINGS];
    while let Some((start, end)) = quotes.next().zip(quotes.next()) {
        let word = &text[start + 1..end];
        if std::mem::replace(&mut recent[FxBuildHasher.hash_one(word) as usize % RECENT_STRINGS], word) == word {
            continue;
        }
        if word.len() <= MAX_WORD_BYTES && word.iter().all(|&it| is_in_name(it)) {
            add_string(word, &mut add);
        } else if word.contains(&b'\'') {
            scan_code(word, &mut add);
        }
    }
}

fn is_escaped(before: &[u8]) -> bool {
    before.iter().rev().take_while(|&&it| it == b'\\').count() % 2 == 1
}

/// A string may be a list of names, unless it starts as a sentence does.
fn add_string(word: &[u8], add: &mut impl FnMut(Piece, &[u8])) {
    add(Piece::Whole, word);
    if word.contains(&b' ') && !word[0].is_ascii_uppercase() {
        word.split(|&it| it == b' ').for_each(|item| add(Piece::Whole, item));
    }
}

/// Every quote is tried as an opening one, since in markup or after a regular expression there is no telling.
fn scan_code(text: &[u8], mut add: impl FnMut(Piece, &[u8])) {
    let run = |at: usize| {
        let rest = &text[at + 1..];
        let length = rest.iter().take(MAX_WORD_BYTES).take_while(|&&it| is_in_name(it)).count();
        let is_before_hole = rest[..length].ends_with(b"$") && rest.get(length) == Some(&b'{');
        rest.split_at(length - usize::from(is_before_hole))
    };
    for at in memchr::memchr3_iter(b'\'', b'"', b'`', text) {
        let (word, after) = run(at);
        if after.starts_with(b"${") {
            add(Piece::Start, word);
        }
        let Some((_, after)) = after.split_first().filter(|it| *it.0 == text[at]) else { continue };
        let before = text[..at].trim_ascii_end();
        if is_listen(before) {
            continue;
        }
        add_string(word, &mut add);
        let (follows, goes_on) = (before.ends_with(b"+"), matches!(after.trim_ascii_start(), [b'+' | b'.', ..]));
        let pieces = [(Piece::Start, goes_on), (Piece::End, follows), (Piece::Joint, follows && goes_on)];
        pieces.into_iter().filter(|it| it.1).for_each(|it| add(it.0, word));
    }
    for at in memchr::memchr2_iter(b':', b'}', text) {
        if text[at] == b':' {
            // A key stands first in its line, or follows a brace or a comma.
            let key = word_before(&text[..at]);
            let mut before = text[..at - key.len()].iter().rev().skip_while(|it| matches!(it, b' ' | b'\t'));
            if matches!(before.next(), None | Some(b'{' | b',' | b'\n')) {
                add(Piece::Whole, key);
            }
            continue;
        }
        match run(at) {
            (word, [b'`', ..]) => add(Piece::End, word),
            (word, [b'$', b'{', ..]) => add(Piece::Joint, word),
            _ => {}
        }
    }
}

/// The starts and ends that a name could be built from.
fn edges(name: &[u8]) -> impl Iterator<Item = u32> {
    let joints = (1..name.len()).filter(|&at| !is_letter(name[at]) || name[at].is_ascii_uppercase()).take(MAX_JOINTS);
    joints.flat_map(|at| {
        let past = at + usize::from(!is_letter(name[at]));
        [hash(Piece::Start, &name[..at]), hash(Piece::Start, &name[..past]), hash(Piece::End, &name[at..])]
    })
}

fn is_json(text: &[u8]) -> bool {
    let is_first_quoted = text.iter().find(|it| !b"[{ \t\r\n".contains(it)) == Some(&b'"');
    is_first_quoted && matches!(text.trim_ascii_end(), [b'[', .., b']'] | [b'{', .., b'}'])
}

impl Vocabulary {
    /// `read` hands the text of a file, given its number, to its second argument.
    pub fn of(files: usize, mut read: impl FnMut(usize, &mut dyn FnMut(&str))) -> Vocabulary {
        let (mut entries, mut recent) = (Vec::new(), vec![u64::MAX; RECENT_WORDS]);
        for file in 0..files {
            let mut add = |piece, word: &[u8]| {
                let hash = hash(piece, word);
                let entry = u64::from(hash) << 32 | file as u64;
                if !word.is_empty() && std::mem::replace(&mut recent[hash as usize % RECENT_WORDS], entry) != entry {
                    entries.push(entry);
                }
            };
            read(file, &mut |text| match text.as_bytes() {
                text if is_json(text) => scan_json(text, &mut add),
                text => scan_code(text, &mut add),
            });
        }
        entries.shrink_to_fit();
        entries.sort_unstable();
        Vocabulary(entries)
    }

    fn files(&self, hash: u32) -> impl Iterator<Item = usize> {
        let entries = &self.0[self.0.partition_point(|&entry| entry >> 32 < u64::from(hash))..];
        entries.iter().take_while(move |&&entry| entry >> 32 == u64::from(hash)).map(|&entry| entry as u32 as usize)
    }

    fn has(&self, hash: u32) -> bool {
        self.files(hash).next().is_some()
    }

    /// The numbers of the files that may spell a name or build it, in order.
    pub fn candidates(&self, name: &str) -> Vec<usize> {
        let hashes = edges(name.as_bytes()).chain([hash(Piece::Whole, name.as_bytes())]);
        let mut files: Vec<usize> = hashes.flat_map(|hash| self.files(hash)).collect();
        files.sort_unstable();
        files.dedup();
        files
    }

    /// Whether it can index a name at all.
    pub fn covers(name: &str) -> bool {
        name.bytes().all(is_in_name) && name.bytes().any(is_letter) && name.len() < MAX_WORD_BYTES
    }

    pub fn spells(&self, name: &str) -> bool {
        self.has(hash(Piece::Whole, name.as_bytes()))
    }

    /// Whether the files of `all` build strings that start or end as the name does, or join parts and spell all of its.
    pub fn may_build(all: &[&Vocabulary], name: &str) -> bool {
        let has = |hash| all.iter().any(|words| words.has(hash));
        let is_joined = |joint: char| {
            name.contains(joint)
                && has(hash(Piece::Joint, &[joint as u8]))
                && name.split(joint).all(|part| has(hash(Piece::Whole, part.as_bytes())))
        };
        edges(name.as_bytes()).any(has) || [':', '.', '-', '_', '/'].into_iter().any(is_joined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_what_a_text_spells_and_what_it_may_build() {
        for (text, spells, may_build) in [
            ("a.on('job:done', f); a.off?.(\n\"job:done\", f); log('job ' + id)", false, false),
            ("emit('job:done')", true, false),
            ("x = { jobDone: 1 }", true, false),
            ("'job:start job:done'.split(' ')", true, false),
            ("emit('job:' + state)", false, true),
            ("emit(`job${SUFFIX}`)", false, true),
            ("emit(`${kind}:done`)", false, true),
            ("send('job', 'done'); emit(`${kind}:${state}`)", false, true),
            ("send('job', 'done')", false, false),
            (r#"{ "a\\": "b\"", "job_done": 1 }"#, true, false),
            (r#"["emit('job:done')"]"#, true, false),
            ("[\"a\"].forEach((it) => emit('job:done'))", true, false),
        ] {
            let vocabulary = Vocabulary::of(1, |_, add| add(text));
            assert_eq!(
                (vocabulary.spells("job:done"), Vocabulary::may_build(&[&vocabulary], "job:done")),
                (spells, may_build),
                "{text}"
            );
        }
    }
}
