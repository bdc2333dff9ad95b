//! What a rule reads, and the phrases and edits that several rules share.

use super::Related;
use crate::api::with_article;
use crate::facts::{EmitterId, Facts, GapKind, Scope};
use crate::ir::{Name, Place, Program, Role, SiteRef, Span};
use crate::verdict::{Claim, Proof, Verdicts, prove};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub program: &'a Program,
    pub facts: &'a Facts,
    pub verdicts: &'a Verdicts,
}

impl Context<'_> {
    pub(super) fn focus(&self, site: SiteRef) -> Place {
        self.program.focus(site)
    }

    pub(super) fn prove(&self, claim: Claim, site: SiteRef, role: Role) -> Option<Proof> {
        prove(self.facts, claim, &self.facts.operations.at(site, role))
    }

    /// Whether a site's listeners may be called in a way that no replay shows.
    pub(super) fn has_unseen_callers(&self, site: SiteRef) -> bool {
        self.facts.operations.at(site, Role::Listen).iter().any(|listen| {
            let scopes = listen.names.iter().map(|name| Some((Role::Emit, name))).chain([None]);
            let mut gaps = scopes.flat_map(|event| self.facts.gaps.within(Scope { emitter: listen.emitter(), event }));
            gaps.any(|gap| matches!(gap.kind, GapKind::ListenersRead | GapKind::Decorator))
        })
    }

    /// Whether the function that listens makes up for what it has missed, as in `store.on('change', show); show()`.
    pub(super) fn calls_own_listener(&self, site: SiteRef) -> bool {
        let listens = self.facts.operations.at(site, Role::Listen);
        let listeners = listens.iter().flat_map(|it| &it.callback.functions);
        let mut callers = listeners.flat_map(|&it| self.facts.calls.callers(it));
        callers.any(|it| it != site && self.program.owner(it) == self.program.owner(site))
    }

    /// "a write stream" for one of Node's classes, all of which behave alike; "this Queue" for the program's own.
    pub(super) fn subject(&self, id: EmitterId) -> String {
        let emitter = self.facts.emitter(id);
        if emitter.library_class().is_some() { with_article(&emitter.label) } else { format!("this {}", emitter.label) }
    }

    pub(super) fn creation(&self, id: EmitterId) -> Option<Related> {
        let emitter = self.facts.emitter(id);
        Some(Related::origin(self.focus(emitter.created?), format!("the {} is created here", emitter.label)))
    }

    /// An edit that puts another name in place of a call's literal one.
    pub(super) fn rename(&self, site: SiteRef, written: Name, meant: Name) -> Option<(Span, String)> {
        (0..2).filter_map(|index| self.program.argument(site, index)).find_map(|place| {
            let literal = self.program.text(place);
            let quote = literal.chars().next().filter(|it| "'\"`".contains(*it))?;
            let is_safe = !meant.text().contains([quote, '\\', '\n', '$']) && meant.is_string();
            (is_safe && literal == format!("{quote}{written}{quote}"))
                .then(|| (place.span, format!("{quote}{meant}{quote}")))
        })
    }
}

/// Keeps one of what the schedules have shown at each site, the same on every run.
pub(super) fn one_per_site<T: Ord>(mut found: Vec<T>, site: impl Fn(&T) -> SiteRef) -> Vec<T> {
    found.sort_by(|a, b| site(a).cmp(&site(b)).then_with(|| a.cmp(b)));
    found.dedup_by_key(|it| site(it));
    found
}
