//! The gaps that a finished survey has left.

use super::Solver;
use super::conclusion::Numbering;
use super::observer::Observations;
use crate::domain::Kind;
use crate::facts::{CallGraph, Emitter, EmitterId, Gap, GapKind, GapLocation, Gaps, Operation, Scope};
use crate::interp::Site;
use crate::ir::{Entry, Name, Program, Role, SiteRef};
use rustc_hash::FxHashSet;

impl Solver<'_> {
    pub(super) fn gaps(
        &mut self,
        seen: &Observations,
        numbering: &Numbering,
        emitters: &[Emitter],
        operations: &[Operation],
    ) -> Gaps {
        let (code, mut gaps) = (self.code, Gaps::default());
        let gap = |kind, site: Option<Site>| Gap {
            kind,
            location: site.map_or(GapLocation::Nowhere, |site| GapLocation::Site(code.site_ref(site))),
        };
        if self.is_exhausted() {
            gaps.add(Scope::default(), gap(GapKind::Budget, None));
        }
        for (id, &object) in (0..).map(EmitterId).zip(&numbering.0) {
            let ancestors = self.ancestors(object);
            if ancestors.is_unknown() {
                gaps.add(Scope::emitter(id), gap(GapKind::UnknownBase, None));
            }
            let classes = ancestors.of_kind(Kind::Prototype).flat_map(|it| [it, it.companion(Kind::Function)]);
            if let Some(escape) =
                classes.filter_map(|it| self.store.exposure.escape_of(it)).find(|it| it.gap.is_unread_code())
            {
                gaps.add(Scope::emitter(id), gap(GapKind::EscapedClass, escape.site));
            }
            if let Some(created) = emitters[id.0 as usize].created.filter(|&it| self.may_be_loaded_by_name(it)) {
                gaps.add(Scope::emitter(id), gap(GapKind::LoadedByName, Some(code.site(created))));
            }
            self.store.exposure.escapes_of(object).for_each(|it| gaps.add(Scope::emitter(id), gap(it.gap, it.site)));
        }
        for (&(object, kind, event), &site) in &seen.gaps {
            if let emitter @ Some(_) = numbering.find(object) {
                gaps.add(Scope { emitter, event: event.map(|name| (Role::Emit, name)) }, gap(kind, Some(site)));
            }
        }
        for (role, name, site) in self.skipped_events() {
            gaps.add(Scope::event(role, name), gap(GapKind::OtherProgram, Some(site)));
        }
        for operation in operations.iter().filter(|it| it.emitter().is_none() && it.is_explicit) {
            let gap = Gap { kind: GapKind::UnknownReceiver, location: GapLocation::Site(operation.site) };
            operation.names.iter().for_each(|name| gaps.add(Scope::event(operation.role, name), gap.clone()));
        }
        gaps
    }

    /// Whether an import that was not followed may lead to what a module makes as it loads.
    fn may_be_loaded_by_name(&mut self, created: SiteRef) -> bool {
        let program = self.code.program;
        program.has_computed_imports
            && program.owner(created).is_top_level()
            && program.unit(created.unit).entry == Entry::Internal
            && self
                .exports_of(created.unit)
                .objects()
                .any(|it| it.kind() != Kind::Object || !self.store.slots.peek_keys(it).is_empty())
    }
}

/// An `on` of the program's own, or a listener for `newListener`, gets hold of each listener and may call it.
pub fn add_intercepted_listeners(program: &Program, calls: &CallGraph, operations: &[Operation], gaps: &mut Gaps) {
    let listens = || operations.iter().filter(|it| it.role == Role::Listen && it.is_explicit);
    let is_about_listeners = |name| [Name::known("newListener"), Name::known("removeListener")].contains(&name);
    let intercepts = |listen: &&Operation| listen.is_custom() || listen.names.iter().any(is_about_listeners);
    let intercepted: FxHashSet<_> = listens().filter(intercepts).map(Operation::emitter).collect();
    for listen in listens().filter(|it| it.is_modelled() && intercepted.contains(&it.emitter())) {
        let mut indirect_calls = listen.callback.functions.iter().flat_map(|&function| {
            calls.callers(function).filter(move |&call| program.method(call) != program.function(function).name)
        });
        if let Some(call) = indirect_calls.next() {
            let gap = Gap { kind: GapKind::ListenersRead, location: GapLocation::Site(call) };
            listen.names.iter().for_each(|name| {
                gaps.add(Scope { emitter: listen.emitter(), ..Scope::event(Role::Emit, name) }, gap.clone())
            });
        }
    }
}
