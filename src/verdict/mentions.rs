//! Where an emit's name is not known, it can still only be one of the program's own events if the program spells it.

use super::Judge;
use crate::api::QUOTES;
use crate::facts::{Gap, GapKind, GapLocation};
use crate::ir::{Name, Role};
use memchr::memmem;

impl Judge<'_> {
    pub(super) fn is_mentioned(&self, name: Name) -> bool {
        !name.is_string() || self.program.mentions().contains(&name)
    }

    /// A file that did not parse, and that may have the role for an event: with the name itself or a constant for it.
    /// Or a suite that was left out, and has the name.
    pub(super) fn unparsed_gap(&self, name: Name, role: Role) -> Option<Gap> {
        let verbs: &[&str] = if role == Role::Emit { &["emit", "dispatch"] } else { &[".on(", "once(", "Listener"] };
        let (written, is_letter) = (name.text(), |it: char| it.is_alphanumeric());
        let has_word = |text: &str| {
            let mut found = text.match_indices(&*written).map(|(at, _)| (&text[..at], &text[at + written.len()..]));
            found.any(|(before, after)| !before.ends_with(is_letter) && !after.starts_with(is_letter))
        };
        let may_have_role =
            |text: &str| has_word(text) || verbs.iter().any(|verb| text.contains(verb)) && self.is_mentioned(name);
        let gap = Gap { kind: GapKind::UnfollowedText, location: GapLocation::Nowhere };
        (self.program.unparsed.iter().any(|text| may_have_role(text)) || self.is_in_idle_suite(name)).then_some(gap)
    }

    /// As a string. Node's own names are too common to count.
    fn is_in_idle_suite(&self, name: Name) -> bool {
        let written = name.text();
        let has_string = |text: &str| {
            memmem::find_iter(text.as_bytes(), written.as_bytes())
                .any(|at| text[..at].ends_with(QUOTES) && text[at + written.len()..].starts_with(QUOTES))
        };
        !written.is_empty()
            && !self.facts.catalog.knows(name)
            && self.program.idle_suites.iter().any(|it| has_string(it))
    }
}
