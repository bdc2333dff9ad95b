//! What a rule reports.

use super::Rule;
use crate::facts::{Interleaving, Reproduction};
use crate::ir::{Name, Place, Program, SiteRef, Span};
use crate::verdict::Basis;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum RelatedKind {
    /// Where an object comes from. Other bugs can stand there.
    Origin,
    /// Another end of the same bug, which then gets no finding of its own.
    OtherEnd,
    /// A step of the schedule that goes wrong.
    Step,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Related {
    pub kind: RelatedKind,
    pub place: Place,
    pub message: String,
}

impl Related {
    pub fn origin(place: Place, message: impl Into<String>) -> Related {
        Related { kind: RelatedKind::Origin, place, message: message.into() }
    }

    pub fn other_end(place: Place, message: impl Into<String>) -> Related {
        Related { kind: RelatedKind::OtherEnd, place, message: message.into() }
    }
}

/// It is an error if its basis is a proof, and a warning otherwise.
#[derive(Clone, PartialEq, Debug)]
pub struct Finding {
    pub rule: &'static Rule,
    pub basis: Basis,
    pub place: Place,
    pub event: Option<String>,
    pub message: String,
    pub help: Option<String>,
    pub related: Vec<Related>,
    /// Text to put in place of a span of the same unit.
    pub fix: Option<(Span, String)>,
    /// Whether it says that the listen or emit site at its place is dead.
    pub is_dead_site: bool,
    /// The schedule that it supposes, if a replay can try that.
    pub interleaving: Option<Interleaving>,
}

impl Finding {
    pub(super) fn new(rule: &'static Rule, place: Place, basis: Basis, message: impl Into<String>) -> Finding {
        let (message, related) = (message.into(), Vec::new());
        Finding {
            rule,
            basis,
            place,
            event: None,
            message,
            help: None,
            related,
            fix: None,
            is_dead_site: false,
            interleaving: None,
        }
    }

    pub(super) fn event(self, name: impl Into<Option<Name>>) -> Finding {
        Finding { event: name.into().map(|name| name.to_string()), ..self }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Finding {
        Finding { help: Some(help.into()), ..self }
    }

    pub(super) fn fix(self, fix: Option<(Span, String)>) -> Finding {
        Finding { fix, ..self }
    }

    pub(super) fn dead_site(self) -> Finding {
        Finding { is_dead_site: true, ..self }
    }

    pub(super) fn supposing(self, interleaving: Interleaving) -> Finding {
        Finding { interleaving: Some(interleaving), ..self }
    }

    /// What is left of it once its interleaving has been replayed.
    pub fn after_replay(mut self, reproduction: Reproduction) -> Option<Finding> {
        let last_step = self.related.iter_mut().rfind(|it| it.kind == RelatedKind::Step);
        if let (Reproduction::Shown, Some(step)) = (reproduction, last_step) {
            step.message += " (a replay confirms these steps)";
        }
        (reproduction != Reproduction::Refuted).then_some(self)
    }

    pub(super) fn also(mut self, related: impl IntoIterator<Item = Related>) -> Finding {
        self.related.extend(related);
        self
    }

    /// The schedule that goes wrong, numbered. Steps with no site are left out.
    pub(super) fn steps<T: AsRef<str>>(
        self,
        program: &Program,
        steps: impl IntoIterator<Item = (Option<SiteRef>, T)>,
    ) -> Finding {
        let placed = steps.into_iter().filter_map(|(site, text)| Some((program.focus(site?), text)));
        self.also(placed.zip(1..).map(|((place, text), number)| Related {
            kind: RelatedKind::Step,
            place,
            message: format!("{number}. {}", text.as_ref()),
        }))
    }
}
