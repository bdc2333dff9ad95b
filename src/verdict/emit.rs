//! Whether an emit on one known object can be heard.

use super::proof::event_gap;
use super::status::Judgement::{self, Absent, Live, Undecided};
use super::{Cause, Doubt, Evidence, Heuristic, Judge};
use crate::facts::{EmitterId, GapKind, Operation};
use crate::ir::Role;

impl Judge<'_> {
    pub(super) fn emit(&self, emit: &Operation, id: EmitterId) -> Judgement {
        let (facts, emitter) = (self.facts, self.facts.emitter(id));
        if emit.names.is_empty() {
            return self.without_name(emit, id, Heuristic::ObservedValue);
        }
        if let Some(judgement) = self.by_listeners(emit, id) {
            return judgement;
        }
        if emitter.api.as_ref().is_some_and(|api| api.shared) || self.is_dependency_singleton(emitter) {
            return Live(Evidence::Public);
        }
        if emit.names.is_any() {
            return Undecided(Doubt::UnknownName);
        }
        let on_emitter = facts.gaps.on_emitter(id).find(|it| it.kind.is_escape() || it.kind == GapKind::UnknownBase);
        let gap = on_emitter.or_else(|| emit.names.iter().find_map(|name| event_gap(facts, id, Role::Listen, name)));
        gap.map_or(Absent(Cause::Unmatched), |gap| Undecided(Doubt::Gap(gap.clone())))
    }

    pub(super) fn custom_emit(&self, emit: &Operation, id: EmitterId) -> Judgement {
        self.by_listeners(emit, id).unwrap_or(Undecided(Doubt::CustomEmitter))
    }

    /// `None` if the object has no listener that fits, and is not public.
    fn by_listeners(&self, emit: &Operation, id: EmitterId) -> Option<Judgement> {
        let mut listens = self.facts.operations.counterparts(emit, Role::Listen).peekable();
        let has_listener = listens.peek().is_some();
        // An emit that passes on whatever name comes reaches the listeners that are there.
        if listens.any(|listen| emit.names.is_open() || listen.names.shares_spelling(&emit.names)) {
            Some(Live(Evidence::Heard))
        } else if self.facts.is_public(id) {
            Some(Live(Evidence::Public))
        } else {
            has_listener.then_some(Undecided(Doubt::UnknownListeners))
        }
    }
}
