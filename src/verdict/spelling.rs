//! How alike two event names are.

/// Whether `written` looks like a typo for `meant`. It must not match two real names, so it leaves out
/// what makes another word: a changed letter, a capital, or another ending.
pub fn is_typo(written: &str, meant: &str) -> bool {
    if written == meant || meant.len() < 3 || !written.is_ascii() || !meant.is_ascii() {
        return false;
    }
    let (ours, theirs) = (written.as_bytes(), meant.as_bytes());
    let (long, short) = if ours.len() > theirs.len() { (ours, theirs) } else { (theirs, ours) };
    let at = long.iter().zip(short).take_while(|(a, b)| a == b).count();
    match long.len() - short.len() {
        0 => {
            let is_swap = long.get(at + 1).is_some_and(|&next| next == short[at] && long[at] == short[at + 1]);
            is_swap && long[at + 2..] == short[at + 2..] && long.len() > 3
        }
        1 => {
            // A short word with a letter left out is often another word.
            let is_inner = at > 0 && at < short.len() && (ours.len() > theirs.len() || short.len() >= 5);
            is_inner && long[at].is_ascii_alphabetic() && long[at + 1..] == short[at..]
        }
        _ => false,
    }
}

/// Whether a name is made of several words, as `secureConnection` is. Many libraries have an `open` or a `change`, and
/// hardly any has such a name by chance.
pub fn is_compound(name: crate::ir::Name) -> bool {
    let text = name.text();
    text.chars().skip(1).any(|it| it.is_ascii_uppercase()) && text.chars().any(|it| it.is_ascii_lowercase())
}

/// Whether `meant` is worth suggesting for a name that is known to be wrong.
pub fn is_similar(written: &str, meant: &str) -> bool {
    let plain = |name: &str| name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase();
    let (ours, theirs) = (plain(written), plain(meant));
    let shorter = ours.len().min(theirs.len());
    let is_stem = shorter >= 3
        && ours.len().abs_diff(theirs.len()) <= 3
        && (ours.starts_with(&theirs) || theirs.starts_with(&ours));
    written != meant && shorter > 0 && (is_stem || strsim::damerau_levenshtein(&ours, &theirs) <= (shorter / 4).min(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_is_not_another_word() {
        for (written, meant) in [("cloose", "close"), ("recieved", "received"), ("mesage", "message")] {
            assert!(is_typo(written, meant), "{written}");
        }
        for (written, meant) in
            [("closed", "close"), ("date", "data"), ("read", "ready"), ("step1", "step11"), ("a", "aa")]
        {
            assert!(!is_typo(written, meant), "{written}");
        }
    }

    #[test]
    fn suggestions_go_further() {
        assert!(is_similar("connected", "connect") && is_similar("user-login", "user:login"));
        assert!(!is_similar("open", "end"));
    }
}
