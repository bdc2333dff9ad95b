//! What one record, on one object, says about its site.

use super::{Cause, Facts, share_a_name};
use crate::analysis::survey::{Emitter, Nature, Reach, Record};
use crate::api::EventApi;
use crate::domain::{Addr, Types};
use crate::interp::{Role, event_names};
use crate::ir::{Name, Origin};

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

pub(super) enum Opinion {
    Live(&'static str),
    /// With whether a hint may still decide it.
    Undecided(&'static str, bool),
    Dead(Cause, bool),
}

pub(super) const UNKNOWN_RECEIVER: Opinion = Opinion::Undecided("the emitter is not known", true);
const UNKNOWN_NAME: Opinion = Opinion::Undecided("the event's name is not known", false);
const UNKNOWN_BASE: Opinion = Opinion::Undecided("the emitter extends a class that was not read", true);

impl Facts<'_> {
    /// Whether the program's own `on` may treat this name in a way of its own.
    pub(super) fn is_intercepted(&self, record: &Record, name: Option<Name>) -> bool {
        record.role == Role::Listen
            && name.is_some_and(|name| self.is_mentioned(name) && self.records_named(name, Role::Emit).next().is_none())
    }

    pub(super) fn judge_listen(&self, record: &Record, target: Addr, name: Option<Name>) -> Opinion {
        let (emitter, names) = (self.emitter(target), event_names(&record.name));
        let class = emitter.class.as_deref();
        if let Some(emit) = self.partners(record, Role::Emit).find(|emit| share_a_name(&emit.name, &names)) {
            let is_idle = name.is_some_and(|name| !DEFENSIVE.contains(&name)) && self.is_never_started(target);
            return if is_idle {
                Opinion::Dead(Cause::NeverCalled(emit.source.site), false)
            } else {
                Opinion::Live("an emit reaches it")
            };
        }
        let comes_anyway =
            |event| class.is_some_and(|it| it.emits(event) && (it.need(event).is_none() || emitter.reach.is_some()));
        if names.names().any(comes_anyway) {
            return Opinion::Live("the emitter's class has this event");
        }
        if names.names().any(|name| name == Name::ERROR) {
            return Opinion::Live("any emitter may be given an error");
        }
        if names.has_unlisted_names() {
            return UNKNOWN_NAME;
        }
        if names.is_none() {
            let is_shared_mistake = self.records_on(target, Role::Emit).any(|emit| emit.name.overlaps(&record.name));
            return if is_shared_mistake { UNKNOWN_NAME } else { Opinion::Dead(Cause::NotAName, false) };
        }
        if class.is_some_and(|class| class.peer && names.names().any(|name| !class.reserves(name))) {
            return Opinion::Undecided("the peer chooses the names", false);
        }
        if self.partners(record, Role::Emit).next().is_some() {
            return Opinion::Undecided("the emitter emits names that are not known", true);
        }
        if let Some(doubt) = self.foreign_emits(record, target, emitter) {
            return doubt;
        }
        let advice = name.and_then(|name| class.filter(|class| class.emits(name))?.need(name));
        let is_sibling_event = name.is_some_and(|name| self.siblings_emit(emitter, name));
        if is_sibling_event && name.is_some_and(|name| DEFENSIVE.contains(&name) || emitter.reach.is_some()) {
            return Opinion::Live("the emitter's class has this event");
        }
        Opinion::Dead(advice.map_or(Cause::Unmatched, Cause::NeverStarts), emitter.reach.is_none() && !is_sibling_event)
    }

    /// Why code that Radar has not followed may emit a listener's event.
    fn foreign_emits(&self, record: &Record, target: Addr, emitter: &Emitter) -> Option<Opinion> {
        if emitter.has_unknown_base {
            return Some(UNKNOWN_BASE);
        }
        let is_common =
            |class: &EventApi| class.shared && record.name.names().all(|name| class.meant_by(name).is_none());
        if emitter.class.as_deref().is_some_and(is_common) || self.is_dependency_singleton(emitter) {
            return Some(Opinion::Undecided("any code may emit on this object", true));
        }
        let is_spelled = || record.name.names().any(|name| self.is_mentioned(name));
        let reaches = |emit: &&Record| emitter.reach.is_some() || emit.nature == Nature::Lost;
        let mut strays = self.strays(Role::Emit).filter(reaches).filter(|emit| emit.name.overlaps(&record.name));
        if strays.any(|emit| share_a_name(&emit.name, &record.name) || is_spelled()) {
            return Some(Opinion::Undecided("an emit on an unknown object may reach it", false));
        }
        if self.is_from_dependency(emitter) && is_spelled() {
            return Some(Opinion::Undecided("the dependency spells the name", false));
        }
        let is_blank = emitter.constructor.is_none()
            && emitter.class.as_ref().is_none_or(|class| class.once.is_empty() && class.events.len() <= 2)
            && self.records_on(target, Role::Emit).all(|emit| !emit.source.chose_name);
        (is_blank && emitter.reach.is_some())
            .then_some(Opinion::Undecided("the emitter is there for others to emit on", true))
    }

    /// Other packages can import what a dependency makes at its top level.
    fn is_dependency_singleton(&self, emitter: &Emitter) -> bool {
        let is_top_level = |site| self.code.parent(self.code.owner(site)).is_none();
        emitter.created.is_some_and(|site| self.code.origin_of(site) == Origin::Dependency && is_top_level(site))
    }

    fn is_from_dependency(&self, emitter: &Emitter) -> bool {
        emitter.has_dependency_base
            || emitter.created.is_some_and(|site| self.code.origin_of(site) == Origin::Dependency)
    }

    /// Whether another instance of the emitter's class emits the event.
    fn siblings_emit(&self, emitter: &Emitter, name: Name) -> bool {
        let mut others = self.records_named(name, Role::Emit).filter_map(|emit| emit.nature.target());
        emitter.constructor.is_some() && others.any(|other| self.emitter(other).constructor == emitter.constructor)
    }

    /// Whether all that an object emits is in methods that nothing calls.
    fn is_never_started(&self, target: Addr) -> bool {
        let emitter = self.emitter(target);
        let is_uncalled = |emit: &Record| {
            let outermost =
                std::iter::successors(Some(self.code.owner(emit.source.site)), |&func| self.code.parent(func));
            let method = outermost.take_while(|&func| self.code.parent(func).is_some()).last();
            emit.source.chose_name
                && method.is_some_and(|it| {
                    self.code.function(it).ir.uses_this && self.survey.uncalled.binary_search(&it).is_ok()
                })
        };
        emitter.reach.is_none() && emitter.constructor.is_some() && self.records_on(target, Role::Emit).all(is_uncalled)
    }

    pub(super) fn judge_emit(&self, record: &Record, target: Addr) -> Opinion {
        let (emitter, names) = (self.emitter(target), event_names(&record.name));
        if names.is_none() {
            let is_shared_mistake =
                self.records_on(target, Role::Listen).any(|it| it.name.overlaps(&record.name) && !it.name.is_unknown());
            return if is_shared_mistake {
                UNKNOWN_NAME
            } else {
                Opinion::Dead(Cause::NotAName, !record.name.has(Types::NULLISH))
            };
        }
        if self.partners(record, Role::Listen).next().is_some() {
            return Opinion::Live("a listener hears it");
        }
        let is_shared =
            emitter.class.as_ref().is_some_and(|class| class.shared) || self.is_dependency_singleton(emitter);
        if emitter.reach.is_some() || is_shared {
            let is_public = emitter.reach == Some(Reach::Public);
            return Opinion::Live(if is_public { "the package's users can listen" } else { "other code can listen" });
        }
        if emitter.has_unknown_base {
            return UNKNOWN_BASE;
        }
        if names.has(Types::UNKNOWN | Types::STRING) {
            return UNKNOWN_NAME;
        }
        if self.strays(Role::Listen).any(|it| it.nature == Nature::Lost && share_a_name(&it.name, &names)) {
            return Opinion::Undecided("a listener on an unknown object may hear it", false);
        }
        Opinion::Dead(Cause::Unmatched, true)
    }

    /// An emitter of the program's own making may dispatch in ways that Radar does not see, so only a name that the
    /// program spells nowhere else is dead on it.
    pub(super) fn judge_home_made(&self, record: &Record, target: Addr, name: Option<Name>) -> Opinion {
        let other = if record.role == Role::Listen { Role::Emit } else { Role::Listen };
        if self.partners(record, other).any(|partner| share_a_name(&partner.name, &record.name)) {
            return Opinion::Live(if other == Role::Emit { "an emit reaches it" } else { "a listener hears it" });
        }
        if record.role == Role::Emit && self.emitter(target).reach.is_some() {
            return Opinion::Live("other code can listen");
        }
        let is_plain = |name: Name| name.text().chars().all(|it| it.is_alphanumeric() || "-_:".contains(it));
        let is_unspelled = name.is_some_and(|name| name != Name::ERROR && is_plain(name) && !self.is_mentioned(name));
        let emits = || self.records_on(target, Role::Emit);
        let is_understood =
            emits().any(|emit| emit.name.has_names()) && emits().all(|it| !it.name.has_unlisted_names());
        if record.role == Role::Listen && is_unspelled && is_understood && !self.emitter(target).has_unknown_base {
            return Opinion::Dead(Cause::Unmatched, false);
        }
        Opinion::Undecided("the emitter is home-made", true)
    }
}
