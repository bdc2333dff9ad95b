//! Adds up what the operations of one site say.

use super::status::Judgement;
use super::{Basis, Cause, Claim, Death, Doubt, Evidence, Heuristic, Judge, Status, Verdict, prove};
use crate::facts::{Facts, Gap, GapKind, GapLocation, Operation, Receiver};
use crate::ir::{Name, Role, SiteRef};
use std::collections::BTreeMap;

/// Whether a listener emits its own event, on the emitter that it listens to.
pub fn triggers_itself(facts: &Facts, listen: &Operation) -> bool {
    let Some(name) = listen.names.single().filter(|_| listen.is_modelled()) else { return false };
    let mut emits = listen.callback.functions.iter().flat_map(|&function| facts.operations.emits_in(function));
    emits.any(|emit| emit.receiver == listen.receiver && emit.names.iter().any(|it| it == name))
}

impl Judge<'_> {
    pub(super) fn site(&self, site: SiteRef, role: Role, operations: &[&Operation]) -> Verdict {
        // `events.once(emitter, name)` listens for `error` too, which says nothing of the name.
        let has_own_name =
            role == Role::Listen && operations.iter().any(|it| it.is_explicit && it.has_first_argument());
        let is_implied = |it: &Operation| has_own_name && !it.is_explicit && it.names.single() == Some(Name::ERROR);
        let named = || operations.iter().copied().filter(|it| it.has_first_argument() && !is_implied(it));
        let is_relay = role == Role::Listen && named().all(|it| it.names.single().is_some());
        let first = named().next().and_then(|it| it.names.single());
        let sole = first.filter(|_| named().all(|it| it.names.single() == first));
        let mut by_name: BTreeMap<Option<Name>, Vec<&Operation>> = BTreeMap::new();
        named().for_each(|it| by_name.entry(if is_relay { it.names.single() } else { sole }).or_default().push(it));

        let (mut overall, mut deaths) = (None, Vec::new());
        for (&name, operations) in &by_name {
            let (status, mut death) = self.site_for_name(site, role, name, operations);
            if let Some(Death { basis: basis @ Basis::Proof(_), .. }) = death.as_mut().filter(|_| by_name.len() > 1) {
                *basis = Basis::Heuristic(Heuristic::RelayedName);
            }
            deaths.extend(death);
            if matches!((&overall, &status), (None | Some(Status::Dead), _) | (_, Status::Live(_))) {
                overall = Some(status);
            }
        }
        Verdict { status: overall.unwrap_or(Status::Undecided(Doubt::Unreached)), deaths }
    }

    fn site_for_name(
        &self,
        site: SiteRef,
        role: Role,
        name: Option<Name>,
        operations: &[&Operation],
    ) -> (Status, Option<Death>) {
        if let Some(death) = self.apart_from_own_relay(site, role, name, operations) {
            return (Status::Dead, Some(death));
        }
        let has_object = operations.iter().any(|it| it.is_modelled() || it.is_custom());
        let has_model = operations.iter().any(|it| it.is_modelled() && it.inner_site != site);
        // What a test puts in place of the product's own object says nothing of the product.
        let is_double = |it: &Operation| it.emitter().is_some_and(|id| self.is_double(id));
        let has_own =
            !self.program.is_test(site.unit) && operations.iter().any(|it| it.is_modelled() && !is_double(it));
        let (mut doubts, mut dead) = (Vec::new(), Vec::new());
        for &operation in operations {
            let judgement = match operation.receiver {
                Receiver::Unreached | Receiver::Null | Receiver::WithoutMethod(_) if has_object => continue,
                _ => self.operation(operation, name),
            };
            match judgement {
                Judgement::Live(evidence) => return (Status::Live(evidence), None),
                _ if has_own && is_double(operation) => {}
                // An override that ends in the model's method is judged by that.
                _ if operation.is_custom() && has_model && !self.is_intercepted(operation, name) => {}
                Judgement::Undecided(doubt) => doubts.push(doubt),
                Judgement::Absent(cause) => dead.push((operation, cause, None)),
                Judgement::LikelyDead(cause, heuristic) => dead.push((operation, cause, Some(heuristic))),
            }
        }
        doubts.extend(self.facts.gaps.on_program().cloned().map(Doubt::Gap));
        if doubts.is_empty() {
            doubts.extend(self.doubt_of_site(site, role, operations));
        }
        let (Some((first, cause, _)), true) = (dead.first(), doubts.is_empty()) else {
            return self.by_heuristics(site, role, name, operations, doubts);
        };
        let claim = if *cause == Cause::NotAName { Claim::BadArgument } else { Claim::NoCounterpart };
        let basis = match dead.iter().find_map(|entry| entry.2) {
            Some(heuristic) => Basis::Heuristic(heuristic),
            None => {
                let judged: Vec<&Operation> = dead.iter().map(|entry| entry.0).collect();
                // A file whose very text could not be read may hold anything.
                let is_all_read = self.program.unparsed.iter().all(|text| !text.is_empty());
                Basis::proof_or(prove(self.facts, claim, &judged).filter(|_| is_all_read), Heuristic::EscapedEmitter)
            }
        };
        (Status::Dead, Some(Death { name, cause: cause.clone(), emitter: first.emitter(), basis }))
    }

    /// A wrapper that relays an event from its socket may seem to be that socket too, where sets have merged. Its
    /// listener would then trigger itself without end, so that does not excuse an event that belongs to another library
    /// class.
    fn apart_from_own_relay(
        &self,
        site: SiteRef,
        role: Role,
        name: Option<Name>,
        operations: &[&Operation],
    ) -> Option<Death> {
        name.filter(|&name| role == Role::Listen && self.facts.catalog.knows(name))?;
        let others: Vec<&Operation> =
            operations.iter().copied().filter(|it| !triggers_itself(self.facts, it)).collect();
        if others.len() == operations.len() || !others.iter().any(|it| it.is_modelled()) {
            return None;
        }
        let death = self.site_for_name(site, role, name, &others).1?;
        Some(Death { basis: Basis::Heuristic(Heuristic::UsedAsClass), ..death })
    }

    fn operation(&self, operation: &Operation, name: Option<Name>) -> Judgement {
        let lacks_method = Judgement::LikelyDead(Cause::NoSuchMethod, Heuristic::ObservedValue);
        if let Some(judgement) = self.facts.modelled_channel(operation).and_then(|_| self.on_channel(operation)) {
            return judgement;
        }
        match operation.receiver {
            Receiver::Modelled(emitter) if operation.role == Role::Listen => self.listen(operation, emitter, name),
            Receiver::Modelled(emitter) => self.emit(operation, emitter),
            Receiver::Custom(emitter) if operation.role == Role::Listen => self.custom_listen(operation, emitter, name),
            Receiver::Custom(emitter) => self.custom_emit(operation, emitter),
            Receiver::WithoutMethod(emitter) if self.facts.gaps.on_emitter(emitter).next().is_none() => lacks_method,
            Receiver::Null if !self.facts.is_library => lacks_method,
            Receiver::Null | Receiver::Unreached => Judgement::Undecided(Doubt::Unreached),
            Receiver::Unknown | Receiver::WithoutMethod(_) => Judgement::Undecided(Doubt::UnknownEmitter),
        }
    }

    /// Why a site may be alive although each of its operations is dead.
    fn doubt_of_site(&self, site: SiteRef, role: Role, operations: &[&Operation]) -> Option<Doubt> {
        if operations.iter().all(|it| !it.is_feasible) {
            return Some(Doubt::Infeasible);
        }
        if operations.iter().any(|it| self.may_match_by_coercion(it)) {
            return Some(Doubt::UnknownName);
        }
        let created = |operation: &&Operation| self.facts.emitter(operation.emitter()?).created;
        let is_double = |it: &&Operation| it.emitter().is_some_and(|id| self.is_double(id));
        if !self.program.is_test(site.unit) && operations.iter().all(is_double) {
            let location = created(&operations[0]).map_or(GapLocation::Nowhere, GapLocation::Site);
            return Some(Doubt::Gap(Gap { kind: GapKind::TestDouble, location }));
        }
        // Any text has Node's names somewhere. That says little about a library's own object.
        let is_librarys =
            operations.iter().all(|it| it.emitter().is_some_and(|id| self.facts.emitter(id).library_class().is_some()));
        let mut names = operations
            .iter()
            .flat_map(|it| it.names.iter())
            .filter(|&it| !is_librarys || !self.facts.catalog.knows(it));
        names.find_map(|name| self.unparsed_gap(name, role.opposite())).map(Doubt::Gap)
    }

    /// `emit(true)` reaches `on('true')`.
    fn may_match_by_coercion(&self, operation: &Operation) -> bool {
        let spells = |given: &Operation, other: &Operation| {
            given
                .non_name
                .as_ref()
                .is_some_and(|value| other.is_explicit && other.names.iter().any(|name| value.may_be_spelled(name)))
        };
        let mut others =
            operation.emitter().into_iter().flat_map(|id| self.facts.operations.on(id, operation.role.opposite()));
        others.any(|other| spells(operation, other) || spells(other, operation))
    }

    /// For a site whose objects do not decide it.
    fn by_heuristics(
        &self,
        site: SiteRef,
        role: Role,
        name: Option<Name>,
        operations: &[&Operation],
        mut doubts: Vec<Doubt>,
    ) -> (Status, Option<Death>) {
        let dead = |cause, heuristic| {
            (Status::Dead, Some(Death { name, cause, emitter: None, basis: Basis::Heuristic(heuristic) }))
        };
        let declared = &self.facts.declared;
        if let Some((class, field)) = declared.calls.get(&site).and_then(|it| it.missing_field.as_deref())
            && let Some(model) = class.model(&self.facts.catalog).filter(|it| it.is_specific() && name.is_none())
            && !model.members.contains(&Name::known(field))
        {
            return dead(
                Cause::ListenerThis { class: model.label.clone(), field: field.clone() },
                Heuristic::ListenerThis,
            );
        }
        let unmodelled = operations.iter().filter(|it| self.facts.modelled_channel(it).is_none());
        let on_channel =
            unmodelled.filter_map(|it| self.on_channel(it)).min_by_key(|it| !matches!(it, Judgement::Live(_)));
        // An event that is handed to an unknown target may be changed there, so its name is not the only one.
        let dispatched =
            name.or_else(|| operations.iter().find_map(|it| it.names.iter().next()).filter(|_| role == Role::Emit));
        match on_channel.or_else(|| self.by_propagation(site, role, dispatched?)) {
            Some(Judgement::Live(evidence)) => return (Status::Live(evidence), None),
            Some(Judgement::LikelyDead(cause, heuristic)) if !doubts.contains(&Doubt::Infeasible) => {
                return dead(cause, heuristic);
            }
            Some(Judgement::Undecided(doubt)) => doubts.insert(0, doubt),
            _ if self.facts.matched_by_path.contains(&site) || declared.matched_elsewhere.contains(&site) => {
                return (Status::Live(Evidence::SamePath), None);
            }
            _ => {}
        }
        let may_be_dead = !doubts.iter().any(Doubt::has_candidate);
        let by_use = |name| (role == Role::Listen && may_be_dead).then(|| self.by_use(site, name, operations))?;
        match self.by_declaration(site, role, name).or_else(|| by_use(name?)) {
            Some(Judgement::Live(evidence)) => (Status::Live(evidence), None),
            Some(Judgement::LikelyDead(cause, heuristic))
                if may_be_dead && name.is_some_and(|name| !self.may_have_counterpart(role, name)) =>
            {
                dead(cause, heuristic)
            }
            _ => match name
                .filter(|_| !doubts.contains(&Doubt::Infeasible))
                .and_then(|it| self.by_text(site, it, operations))
            {
                Some(Judgement::LikelyDead(cause, heuristic)) => dead(cause, heuristic),
                _ if declared.matched_by_use.contains(&site) => (Status::Live(Evidence::UsedAsClass), None),
                _ => (Status::Undecided(doubts.into_iter().next().unwrap_or(Doubt::Unreached)), None),
            },
        }
    }

    /// Whether the other end of an event may be on an unknown object. Node's own names are too common to say.
    fn may_have_counterpart(&self, role: Role, name: Name) -> bool {
        let (facts, other) = (self.facts, role.opposite());
        !facts.catalog.knows(name)
            && (facts.operations.named(name, other).any(|it| facts.may_be_unknown(it))
                || facts.gaps.within(crate::facts::Scope::event(other, name)).next().is_some()
                || self.unparsed_gap(name, other).is_some())
    }

    /// Whether the program's own `on` may treat this name in a way of its own.
    fn is_intercepted(&self, operation: &Operation, name: Option<Name>) -> bool {
        let is_never_emitted = |name| self.facts.operations.named(name, Role::Emit).next().is_none();
        operation.role == Role::Listen && name.is_some_and(|name| self.is_mentioned(name) && is_never_emitted(name))
    }
}
