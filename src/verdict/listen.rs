//! Whether a listener on one known object can run.

use super::proof::event_gap;
use super::status::Judgement::{self, Absent, LikelyDead, Live, Undecided};
use super::{Cause, Doubt, Evidence, Heuristic, Judge};
use crate::facts::{Emitter, EmitterId, Gap, GapKind, Operation};
use crate::ir::{Link, Name, Origin, Role, SiteRef};

/// People listen for these in case they come.
const DEFENSIVE: [Name; 8] = [
    Name::ERROR,
    Name::known("close"),
    Name::known("closed"),
    Name::known("abort"),
    Name::known("timeout"),
    Name::known("disconnect"),
    Name::known("warning"),
    Name::known("exit"),
];

impl Judge<'_> {
    pub(super) fn listen(&self, listen: &Operation, id: EmitterId, name: Option<Name>) -> Judgement {
        let (operations, emitter, names) = (&self.facts.operations, self.facts.emitter(id), &listen.names);
        let (api, has_escaped) = (emitter.api.as_deref(), self.facts.has_escaped(id));
        if self.facts.is_from_script(self.program, listen) {
            match self.facts.declared.silent_scripts.get(&listen.site) {
                Some(script) => return LikelyDead(Cause::SilentScript(script.clone()), Heuristic::SilentScript),
                None if !self.facts.channels.is_searched => return Undecided(Doubt::PeerNames),
                None => {}
            }
        }
        if let Some(emit) = operations.counterparts(listen, Role::Emit).find(|it| it.names.shares_spelling(names)) {
            return match name.is_some_and(|name| !DEFENSIVE.contains(&name) && self.is_never_started(id, name)) {
                true => LikelyDead(Cause::NeverCalled(emit.site), Heuristic::UncalledMethod),
                false => Live(Evidence::Emitted),
            };
        }
        let comes_anyway = |event| api.is_some_and(|it| it.emits(event) && (it.need(event).is_none() || has_escaped));
        if names.iter().any(|name| name == Name::ERROR || comes_anyway(name)) {
            return Live(Evidence::ClassEvent);
        }
        if names.is_open() {
            return Undecided(Doubt::UnknownName);
        }
        if names.is_empty() {
            return self.without_name(listen, id, Heuristic::ObservedValue);
        }
        if api.is_some_and(|api| api.peer && names.iter().any(|name| !api.reserves(name))) {
            return Undecided(Doubt::PeerNames);
        }
        if operations.counterparts(listen, Role::Emit).next().is_some() {
            return Undecided(Doubt::UnknownEmits);
        }
        let is_sibling_event = name.is_some_and(|name| self.is_emitted_by_siblings(emitter, name));
        if is_sibling_event && name.is_some_and(|name| DEFENSIVE.contains(&name) || has_escaped) {
            return Live(Evidence::ClassEvent);
        }
        if let Some(doubt) = self.doubt_of_emitter(listen, id) {
            return Undecided(doubt);
        }
        let advice = name.and_then(|name| api.filter(|api| api.emits(name))?.need(name));
        let cause = advice.map_or(Cause::Unmatched, Cause::NeverStarts);
        // Most programs emit Node's names on something. That says little about a library's own object.
        let is_coincidence = |gap: &Gap| {
            gap.kind != GapKind::ListenersRead
                && emitter.library_class().is_some()
                && names.iter().all(|name| self.facts.catalog.knows(name))
        };
        match self.gap_with_emit(listen, id) {
            Some(gap) if is_coincidence(gap) => LikelyDead(cause, Heuristic::ClassEvents),
            Some(gap) => Undecided(Doubt::Gap(gap.clone())),
            None if self.is_dependency_singleton(emitter) => LikelyDead(cause, Heuristic::EscapedEmitter),
            // Any package can start what is there without being made, such as the standard input.
            None if advice.is_some() && emitter.created.is_none() && self.has_unread_imports() => {
                LikelyDead(cause, Heuristic::EscapedEmitter)
            }
            None if is_sibling_event => LikelyDead(cause, Heuristic::OtherInstance),
            None if advice.is_some() && name.is_some_and(|name| DEFENSIVE.contains(&name)) => {
                LikelyDead(cause, Heuristic::IntendedEvent)
            }
            None => Absent(cause),
        }
    }

    fn has_unread_imports(&self) -> bool {
        self.program.units.iter().flat_map(|unit| &unit.links).any(|link| !matches!(link, Link::Unit(_)))
    }

    /// For a listen or an emit whose first argument names no event.
    pub(super) fn without_name(&self, operation: &Operation, id: EmitterId, heuristic: Heuristic) -> Judgement {
        let mut others = self.facts.operations.on(id, operation.role.opposite());
        let may_be_given_the_same = |other: &Operation| other.names.is_unknown && operation.role == Role::Listen;
        if others.any(|other| other.non_name == operation.non_name || may_be_given_the_same(other)) {
            return Undecided(Doubt::UnknownName);
        }
        // A missing constant may be one that unread code fills in.
        let is_certain =
            operation.role == Role::Emit && operation.non_name.as_ref().is_some_and(|it| !it.may_be_nullish());
        if is_certain { Absent(Cause::NotAName) } else { LikelyDead(Cause::NotAName, heuristic) }
    }

    /// Why code that Radar has not followed may emit anything on the object.
    fn doubt_of_emitter(&self, listen: &Operation, id: EmitterId) -> Option<Doubt> {
        let (emitter, names) = (self.facts.emitter(id), &listen.names);
        let hides_emits = |gap: &&Gap| {
            matches!(
                gap.kind,
                GapKind::UnknownBase
                    | GapKind::EscapedClass
                    | GapKind::ListenersRead
                    | GapKind::ComputedCall
                    | GapKind::Decorator
                    | GapKind::BuiltIn
                    | GapKind::ComputedImport
            )
        };
        if let Some(gap) = self.facts.gaps.on_emitter(id).find(hides_emits) {
            return Some(Doubt::Gap(gap.clone()));
        }
        let is_shared =
            emitter.api.as_ref().is_some_and(|it| it.shared && names.iter().all(|name| it.meant_by(name).is_none()));
        let is_installed = |site: SiteRef| self.program.unit(site.unit).path.iter().any(|part| part == "node_modules");
        if is_shared || self.is_dependency_singleton(emitter) && emitter.created.is_some_and(is_installed) {
            return Some(Doubt::SharedEmitter);
        }
        if self.is_from_dependency(emitter) && names.iter().any(|name| self.is_mentioned(name)) {
            return Some(Doubt::SpelledByDependency);
        }
        let is_bare = emitter.constructor.is_none()
            && emitter.api.as_ref().is_none_or(|api| api.once.is_empty() && !api.is_specific())
            && self.facts.operations.on(id, Role::Emit).all(|emit| !emit.is_explicit);
        (is_bare && self.facts.has_escaped(id)).then_some(Doubt::ForOthersToEmit)
    }

    /// A gap in which there is an emit that may be the listener's.
    fn gap_with_emit(&self, listen: &Operation, id: EmitterId) -> Option<&Gap> {
        let named = listen.names.iter().find_map(|name| event_gap(self.facts, id, Role::Emit, name));
        named.or_else(|| {
            let emits = || self.facts.operations.on_unknown(Role::Emit).filter(|it| it.names.overlaps(&listen.names));
            let is_spelled = |emit: &Operation| {
                emit.names.shares_spelling(&listen.names) || listen.names.iter().any(|name| self.is_mentioned(name))
            };
            let is_open = |gap: &Gap| gap.kind.is_internal() && self.facts.emitter(id).library_class().is_none();
            self.facts.gaps.on_emitter(id).find(|gap| emits().any(|emit| is_open(gap) || is_spelled(emit)))
        })
    }

    /// Other packages can import what a dependency makes at its top level.
    pub(super) fn is_dependency_singleton(&self, emitter: &Emitter) -> bool {
        let program = self.program;
        emitter
            .created
            .is_some_and(|it| program.origin(it.unit) == Origin::Dependency && program.owner(it).is_top_level())
    }

    fn is_from_dependency(&self, emitter: &Emitter) -> bool {
        let mut units = emitter.classes.iter().map(|class| class.unit).chain(emitter.created.map(|site| site.unit));
        units.any(|unit| self.program.origin(unit) == Origin::Dependency)
    }

    /// Whether another instance of the emitter's class emits the event.
    fn is_emitted_by_siblings(&self, emitter: &Emitter, name: Name) -> bool {
        let mut others = self.facts.operations.named(name, Role::Emit).filter_map(Operation::emitter);
        emitter.constructor.is_some()
            && others.any(|other| self.facts.emitter(other).constructor == emitter.constructor)
    }

    /// Whether all that an object emits is in methods that nothing calls.
    fn is_never_started(&self, id: EmitterId, name: Name) -> bool {
        let (program, facts) = (self.program, self.facts);
        let is_uncalled = |emit: &Operation| {
            let enclosing = std::iter::successors(Some(program.owner(emit.site)), |&it| program.parent(it));
            let method = enclosing.take_while(|it| !it.is_top_level()).last();
            emit.is_explicit && method.is_some_and(|it| program.function(it).uses_this && facts.calls.is_uncalled(it))
        };
        facts.emitter(id).constructor.is_some()
            && facts.gaps.on_emitter(id).next().is_none()
            && facts.operations.on(id, Role::Emit).all(is_uncalled)
            && event_gap(facts, id, Role::Emit, name).is_none()
    }

    /// An emitter of the program's own making may dispatch in ways that Radar does not see, so only a name that the
    /// program spells nowhere else is dead on it.
    pub(super) fn custom_listen(&self, listen: &Operation, id: EmitterId, name: Option<Name>) -> Judgement {
        let (facts, operations) = (self.facts, &self.facts.operations);
        if operations.counterparts(listen, Role::Emit).any(|emit| emit.names.shares_spelling(&listen.names)) {
            return Live(Evidence::Emitted);
        }
        // Other characters may be wildcards or separators.
        let is_plain = |name: Name| name.text().chars().all(|it| it.is_alphanumeric() || "-_:".contains(it));
        let is_unspelled = |name: Name| {
            name != Name::ERROR
                && is_plain(name)
                && !self.is_mentioned(name)
                && event_gap(facts, id, Role::Emit, name).is_none()
        };
        // It may hand the listener on, under a name that it builds.
        let others =
            operations.all().iter().filter(|it| it.role == Role::Listen && !it.is_custom() && it.site != listen.site);
        let is_forwarded = || {
            others.clone().any(|it| {
                !it.callback.is_unknown
                    && !listen.callback.is_unknown
                    && it.callback.overlaps(&listen.callback)
                    && it.names != listen.names
            })
        };
        let emits = operations.on(id, Role::Emit);
        let is_understood = emits.clone().any(|it| !it.names.listed.is_empty())
            && emits.clone().all(|it| !it.names.is_open())
            && facts.gaps.on_emitter(id).all(|gap| gap.kind != GapKind::UnknownBase);
        match is_understood && name.is_some_and(is_unspelled) && !is_forwarded() {
            true => LikelyDead(Cause::Unmatched, Heuristic::CustomEmitter),
            false => Undecided(Doubt::CustomEmitter),
        }
    }
}
