//! What one class of emitter does.

use crate::ir::Name;

/// `docs/models.md` explains the fields.
#[derive(Clone, Debug, Default)]
pub struct EventApi {
    pub label: String,
    pub types: Vec<Name>,
    pub events: Vec<Name>,
    pub never: Vec<Name>,
    pub once: Vec<Name>,
    pub optional: Vec<Name>,
    pub unbuffered: Vec<Name>,
    pub needs: Vec<(Name, Name)>,
    pub instead: Vec<(Name, Name)>,
    pub peer: bool,
    pub channel: Option<Name>,
    pub shared: bool,
    pub fallible: bool,
    /// The names of its methods and those of its ancestors.
    pub members: Vec<Name>,
    /// The types of its ancestors, and its own.
    pub lineage: Vec<Name>,
}

impl EventApi {
    pub fn emits(&self, event: Name) -> bool {
        self.events.contains(&event)
    }

    /// Whether it has more events than a bare emitter.
    pub fn is_specific(&self) -> bool {
        self.events.len() > 2
    }

    /// Whether a peer cannot choose this name.
    pub fn reserves(&self, event: Name) -> bool {
        self.emits(event) || self.never.contains(&event)
    }

    /// Why the event may not come, if it comes only when the program does something.
    pub fn need(&self, event: Name) -> Option<Name> {
        self.needs.iter().rfind(|entry| entry.0 == event).map(|entry| entry.1)
    }

    pub fn meant_by(&self, event: Name) -> Option<Name> {
        self.instead.iter().rfind(|entry| entry.0 == event && self.emits(entry.1)).map(|entry| entry.1)
    }
}

/// "a write stream" for the label "write stream".
pub fn with_article(label: &str) -> String {
    let starts_with_vowel = ["HTTP", "HTML", "Up", "up"].iter().any(|it| label.starts_with(it))
        || label.starts_with(['a', 'e', 'i', 'o', 'A', 'E', 'I', 'O']);
    format!("{} {label}", if starts_with_vowel { "an" } else { "a" })
}
