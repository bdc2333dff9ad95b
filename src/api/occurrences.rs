//! How a text spells an event's name. Declarations are often incomplete, so they are checked against this.

use crate::ir::{Name, Role};
use bitflags::bitflags;
use memchr::memmem;

bitflags! {
    /// Listens and removals are left out: they are no reason for an event to come.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
    pub struct Occurrences: u8 {
        /// `this.emit('name')`
        const OWN_EMIT = 1;
        /// `other.emit('name')`, `trigger('name')`, `new CustomEvent('name')` and their like.
        const EMIT = 2;
        /// A string that is stored or passed on: it can reach an emit of a computed name.
        const VALUE = 4;
        /// `=== 'name'`, `case 'name'` and `Buffer.from('name')`.
        const COMPARED = 8;
        /// `{ name: … }`, in a table whose keys may be emitted.
        const KEY = 16;
    }
}

pub const QUOTES: [char; 3] = ['\'', '"', '`'];
/// How many of a name's parts are tried as its start or its end.
const MAX_JOINTS: usize = 4;

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$'
}

/// The dotted name before the parenthesis with which a text ends.
fn callee(before: &str) -> Option<&str> {
    let callee = before.strip_suffix('(')?.trim_end_matches("?.");
    Some(
        &callee[callee
            .bytes()
            .rposition(|it| !is_word(it) && it != b'.')
            .map_or(0, |at| callee.ceil_char_boundary(at + 1))..],
    )
}

fn of_string(before: &str) -> Occurrences {
    if ["==", "!=", "case", "Buffer.from("].iter().any(|it| before.ends_with(it)) {
        return Occurrences::COMPARED;
    }
    // As in `events.once(emitter, 'name')`.
    let without_emitter =
        before.strip_suffix(',').map(|it| it.trim_end_matches(|it: char| it.is_alphanumeric() || "_$.#".contains(it)));
    if without_emitter.and_then(callee).is_some_and(|it| it.rsplit('.').next() == Some("once")) {
        return Occurrences::empty();
    }
    let Some(callee) = callee(before) else { return Occurrences::VALUE };
    let method = callee.rsplit('.').next().unwrap_or(callee);
    let lowered = method.to_ascii_lowercase();
    match Role::of(Name::known(method)) {
        Some(Role::Listen | Role::Remove) => Occurrences::empty(),
        _ if matches!(method, "removeAllListeners" | "listenerCount" | "listeners") => Occurrences::empty(),
        _ if callee == "this.emit" => Occurrences::OWN_EMIT,
        _ if ["emit", "trigger", "dispatch", "fire", "event"].iter().any(|it| lowered.contains(it)) => {
            Occurrences::EMIT
        }
        _ => Occurrences::VALUE,
    }
}

impl Occurrences {
    pub fn find(text: &str, name: &str) -> Occurrences {
        let bytes = text.as_bytes();
        let kind = |at: usize| {
            let (left, right) = (at.checked_sub(1).map(|it| bytes[it]), bytes.get(at + name.len()).copied());
            let is_quote = |byte: Option<u8>| matches!(byte, Some(b'\'' | b'"' | b'`'));
            if is_quote(left) && is_quote(right) {
                return of_string(text[..at - 1].trim_end());
            }
            // One of a list such as 'a b c'.
            let is_listed = is_quote(left) && right == Some(b' ') || left == Some(b' ') && is_quote(right);
            let is_key = right == Some(b':') && text[..at].trim_end().ends_with(['{', ',']);
            match () {
                () if is_key => Occurrences::KEY,
                () if is_listed && !is_prose(text, at) => Occurrences::VALUE,
                () => Occurrences::empty(),
            }
        };
        if name.is_empty() {
            return Occurrences::VALUE;
        }
        memmem::find_iter(bytes, name).map(kind).chain(is_built(text, name).then_some(Occurrences::EMIT)).collect()
    }
}

/// Whether an emit may build the name from its start or its end, as `emit('job:' + state)` does.
fn is_built(text: &str, name: &str) -> bool {
    let is_separator = |it: char| !it.is_alphanumeric();
    let is_emitted =
        |quote: usize| of_string(text[..quote].trim_end()).intersects(Occurrences::EMIT | Occurrences::OWN_EMIT);
    let has_start = |start: &str| {
        memmem::find_iter(text.as_bytes(), start).any(|at| {
            let after = &text[at + start.len()..];
            let goes_on = after.starts_with("${")
                || after.strip_prefix(QUOTES).is_some_and(|it| it.trim_start().starts_with(['+', '.']));
            goes_on && text[..at].ends_with(QUOTES) && (start.ends_with(is_separator) || is_emitted(at - 1))
        })
    };
    let has_end = |end: &str| {
        memmem::find_iter(text.as_bytes(), end).any(|at| {
            let before = &text[..at];
            let follows =
                before.ends_with('}') || before.strip_suffix(QUOTES).is_some_and(|it| it.trim_end().ends_with('+'));
            follows && text[at + end.len()..].starts_with(QUOTES)
        })
    };
    name.char_indices().skip(1).filter(|&(_, it)| is_separator(it) || it.is_uppercase()).take(MAX_JOINTS).any(
        |(at, it)| {
            has_start(&name[..at + if is_separator(it) { it.len_utf8() } else { 0 }])
                || name.len() - at > 2 && has_end(&name[at..])
        },
    )
}

/// Whether the string around an offset has the capitals or the punctuation of a sentence.
fn is_prose(text: &str, at: usize) -> bool {
    let is_quote = |byte: &u8| b"'\"`\n".contains(byte);
    let bytes = text.as_bytes();
    let start = bytes[..at].iter().rposition(is_quote).map_or(0, |it| it + 1);
    let end = bytes[at..].iter().position(is_quote).map_or(bytes.len(), |it| at + it);
    bytes[start].is_ascii_uppercase() || bytes[start..end].iter().any(|it| b",.!?(".contains(it))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_the_uses_of_a_name_apart() {
        for (text, expected) in [
            ("a.on('done', f); a.off(\n\"done\", f); undone('done!')", Occurrences::empty()),
            ("await events.once(this.job, 'done')", Occurrences::empty()),
            ("log('All is done')", Occurrences::empty()),
            ("this.emit('done')", Occurrences::OWN_EMIT),
            ("é.emit('done'); this.safeEmit(`done`)", Occurrences::EMIT),
            ("const DONE = 'done'", Occurrences::VALUE),
            ("x = { done: 1 }", Occurrences::KEY),
            ("'start done'.split(' ')", Occurrences::VALUE),
            ("if (state === 'done') {}", Occurrences::COMPARED),
        ] {
            assert_eq!(Occurrences::find(text, "done"), expected, "{text}");
        }
        for text in ["emit('job:' + state)", "const name = `job:${state}`", "emit(`${kind}:done`)"] {
            assert_eq!(Occurrences::find(text, "job:done"), Occurrences::EMIT, "{text}");
        }
    }
}
