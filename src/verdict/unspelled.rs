//! Judges a listener whose name no code spells, on an object that is known too little for anything else.

use super::status::Judgement::{self, LikelyDead};
use super::{Cause, Heuristic, Judge, is_typo};
use crate::facts::{EmitterId, GapKind, Operation, Siblings, Unspelled};
use crate::ir::{Name, Role, SiteRef};

/// An object that emits computed names may get them from a peer. It is taken not to if the code spells this many of
/// the names that arrive that way, or `MANY_SIBLINGS` of all that are listened for.
const SPELLED_SIBLINGS: usize = 5;
const MANY_SIBLINGS: usize = 12;

impl Siblings {
    /// Whether the object's names are seen to come from the code.
    fn come_from_code(&self) -> bool {
        let known = self.emitted.len() + self.spelled.len();
        (self.spelled.len() >= SPELLED_SIBLINGS || known >= MANY_SIBLINGS) && self.unspelled * 4 <= known
    }
}

impl Judge<'_> {
    pub(super) fn by_text(&self, site: SiteRef, name: Name, operations: &[&Operation]) -> Option<Judgement> {
        let unspelled = self
            .facts
            .declared
            .unspelled
            .get(&(site, name))
            .filter(|_| self.unparsed_gap(name, Role::Emit).is_none())?;
        if let Some(meant) = self.misspelled(site, name, unspelled) {
            return Some(LikelyDead(Cause::Misspelled(meant), Heuristic::Misspelling));
        }
        let classes = || self.facts.declared.calls.get(&site).into_iter().flat_map(|it| it.classes.iter());
        let emitters = || operations.iter().filter_map(|it| it.emitter());
        let has_peer = emitters().any(|id| self.facts.emitter(id).api.as_ref().is_some_and(|api| api.peer))
            || self.facts.declared.channels.contains_key(&site);
        let written = name.text();
        // A wildcard, a namespace of jQuery's, or a signal of another system.
        let is_plain = !written.contains(['*', '.', '/', '#']) && !written.starts_with("SIG");
        if unspelled.is_incomplete
            || unspelled.may_be_built
            || has_peer
            || !is_plain
            || operations.iter().any(|it| self.has_other_name(it))
            || classes().any(|it| it.is_browser())
        {
            return None;
        }
        let known = || operations.iter().filter(|it| it.emitter().is_some_and(|id| !self.is_double(id)));
        let is_known = known().filter_map(|it| it.emitter()).any(|id| self.has_events(id));
        // A bare emitter is there for anyone who has it.
        let is_handed_out = |id: EmitterId| {
            let emitter = self.facts.emitter(id);
            emitter.constructor.is_none() && emitter.library_class().is_none() && self.facts.has_escaped(id)
        };
        let may_come_from_elsewhere = || {
            unspelled.lacks_import
                || known().any(|it| self.may_emit_any(it))
                || classes().any(|it| it.emitted.is_open)
                || unspelled.lacks_dependency && known().filter_map(|it| it.emitter()).any(is_handed_out)
        };
        let is_absent = match unspelled.siblings.come_from_code() {
            true => is_known || classes().next().is_some(),
            false => is_known && !may_come_from_elsewhere(),
        };
        is_absent.then(|| LikelyDead(Cause::Unspelled(unspelled.package.clone()), Heuristic::UnspelledName))
    }

    /// One function is given several spellings of a name, in case a peer uses any of them.
    fn has_other_name(&self, listen: &Operation) -> bool {
        let letters = |it: &Operation| Some(it.names.single()?.text().to_lowercase().replace(['_', '-', ':', '.'], ""));
        let is_variant = |other: &Operation| {
            letters(listen).zip(letters(other)).is_some_and(|(ours, theirs)| ours.starts_with(&theirs))
        };
        let mut others = listen.emitter().into_iter().flat_map(|id| self.facts.operations.on(id, Role::Listen));
        !listen.callback.functions.is_empty()
            && others.any(|it| {
                it.site != listen.site && it.callback.functions == listen.callback.functions && is_variant(it)
            })
    }

    fn misspelled(&self, site: SiteRef, name: Name, unspelled: &Unspelled) -> Option<Name> {
        let (written, Siblings { emitted, spelled, .. }) = (name.text(), &unspelled.siblings);
        let classes = self.facts.declared.calls.get(&site).into_iter().flat_map(|it| it.classes.iter());
        let of_classes = classes.flat_map(|it| it.declared.listed.iter().chain(&it.emitted.listed));
        let mut events = of_classes.chain(emitted).chain(spelled).copied();
        events.find(|it| is_typo(&written, &it.text())).or(unspelled.swapped)
    }

    pub(super) fn is_double(&self, id: EmitterId) -> bool {
        self.facts.emitter(id).created.is_some_and(|it| self.program.is_test(it.unit))
    }

    /// Whether an object is seen to emit something by name.
    fn has_events(&self, id: EmitterId) -> bool {
        self.facts.emitter(id).api.as_ref().is_some_and(|api| api.is_specific())
            || self.facts.operations.on(id, Role::Emit).any(|it| it.is_explicit && !it.names.listed.is_empty())
    }

    /// Whether a listen's object may emit a name that comes from data.
    fn may_emit_any(&self, listen: &Operation) -> bool {
        let (facts, operations) = (self.facts, &self.facts.operations);
        let Some(id) = listen.emitter() else { return false };
        let is_near = |emit: &&Operation| {
            emit.site.unit == listen.site.unit || facts.emitter(id).created.is_some_and(|it| it.unit == emit.site.unit)
        };
        let hides_emits = |kind| matches!(kind, GapKind::UnknownBase | GapKind::ListenersRead | GapKind::Decorator);
        // A home-made emitter may call its listeners from any method.
        listen.is_custom() && facts.emitter(id).api.is_none()
            || operations.counterparts(listen, Role::Emit).next().is_some()
            || operations.on_unknown(Role::Emit).filter(is_near).any(|it| it.names.overlaps(&listen.names))
            || facts.gaps.on_emitter(id).any(|gap| hides_emits(gap.kind))
    }
}
