//! Listeners that come too late or pile up, and emits that come too early.

use super::Machine;
use super::hazard::{Condition, Evidence, Hazard, Observation};
use super::trace::{Act, Emit, Listen, Trace};
use crate::domain::{Addr, Kind};
use crate::interp::{Class, Site};
use crate::ir::{Name, Origin, Purpose};
use crate::solve::memory::Memory;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

const ERROR: Name = Name::known("error");
/// This many listeners from one site, each from another request or pass, are a leak.
const PILE: usize = 3;
/// A path with more guessed branches than this is too likely to be impossible.
const GUESSES: usize = 3;
/// Callers that queue up for one event are no leak until Node would warn of them.
const LONG_QUEUE: usize = 10;

fn users(trace: &Trace) -> impl Iterator<Item = &Listen> {
    trace.listens.iter().filter(|listen| listen.source.chose_name)
}

impl Evidence {
    pub(super) fn check_listeners(&mut self, trace: &Trace, machine: &mut Machine) {
        let mut emits: FxHashMap<(Addr, Name), Vec<&Emit>> = FxHashMap::default();
        trace.emits.iter().for_each(|emit| emits.entry((emit.target, emit.name)).or_default().push(emit));
        let served: FxHashSet<(Site, Addr, Name)> =
            users(trace).filter(|it| it.fired.is_some()).map(|it| (it.source.site, it.target, it.name)).collect();
        for listen in trace.listens.iter().filter(|listen| trace.is_fresh(listen.target)) {
            let all = emits.get(&(listen.target, listen.name)).map_or(&[][..], Vec::as_slice);
            let earlier = all.iter().rfind(|emit| emit.at.time < listen.at.time);
            let outer =
                listen.within.last().map(|&(index, _)| &trace.listens[index]).filter(|it| it.target == listen.target);
            if earlier.is_none() && outer.is_none() {
                continue;
            }
            let class = machine.class_of(listen.target).unwrap_or_default();
            if let Some(outer) = outer.filter(|_| listen.source.chose_name) {
                self.check_nesting(trace, listen, outer, &class);
            }
            let Some(&emit) = earlier.filter(|_| !class.shared) else { continue };
            let (site, created) = (listen.source.site, trace.creators.get(&listen.target).copied());
            let recurs = Observation::Recurs { listen: site, created };
            let is_first = || {
                users(trace)
                    .find(|it| (it.target, it.name) == (listen.target, listen.name))
                    .is_some_and(|it| it.at == listen.at)
            };
            if class.unbuffered.contains(&listen.name)
                && !listen.once
                && !emit.heard
                && emit.at.task != listen.at.task
                && is_first()
            {
                let (waited, is_accepted) = (trace.task(listen.at).site, trace.task(listen.at).visit.is_some());
                self.suspect(
                    site,
                    Hazard::MissedStart { event: listen.name, created, waited, is_accepted },
                    Condition::Always,
                );
            }
            if listen.fired.is_some() {
                self.observe(recurs);
                continue;
            }
            let is_final = match emit.source.chose_name {
                false => class.once.contains(&listen.name) && all.last().is_some_and(|last| last.at == emit.at),
                true if !listen.source.chose_name => false,
                true => {
                    !served.contains(&(site, listen.target, listen.name))
                        && listen.removed.is_none()
                        && is_last_ever(trace, emit)
                        && !machine.store.is_escaped(listen.target)
                }
            };
            let is_unwanted = listen.name == ERROR && (emit.heard || !listen.source.chose_name);
            let guesses =
                trace.guesses.iter().filter(|it| (listen.target.context()..listen.at.time).contains(&it.time));
            if is_final && guesses.count() <= GUESSES && !is_unwanted && !is_guarded(trace, listen) {
                let waited = trace.task(listen.at).site.filter(|_| listen.at.task != emit.at.task);
                let emit = emit.source.chose_name.then_some(emit.source.site);
                let hazard = Hazard::LateListener { event: listen.name, emit, created, waited };
                self.suspect(site, hazard, if emit.is_some() { Condition::Unless(recurs) } else { Condition::Always });
            }
        }
    }

    fn check_nesting(&mut self, trace: &Trace, listen: &Listen, outer: &Listen, class: &Class) {
        let is_rival = |other: &&Listen| {
            (other.target, other.name) == (listen.target, listen.name) && other.source.site != listen.source.site
        };
        let is_nested = outer.source.chose_name && !outer.once && class.optional.contains(&outer.name);
        if is_nested
            && class.once.contains(&listen.name)
            && listen.name != ERROR
            && users(trace).find(is_rival).is_none()
        {
            let hazard = Hazard::NestedListener { event: listen.name, optional: outer.name, outer: outer.source.site };
            self.suspect(listen.source.site, hazard, Condition::Always);
        }
    }

    /// The survey takes all that a field ever holds for one thing, and so misses an emitter that is replaced.
    pub(super) fn check_instances(&mut self, trace: &Trace, machine: &mut Machine) {
        users(trace).filter(|it| it.fired.is_some()).for_each(|it| self.observe(Observation::Fires(it.source.site)));
        if !trace.is_complete() || !trace.guesses.is_empty() || !trace.is_program {
            return;
        }
        let heard: FxHashSet<Site> = trace.emits.iter().filter(|it| it.heard).map(|it| it.source.site).collect();
        let unheard = trace.emits.iter().filter(|emit| emit.source.chose_name && !heard.contains(&emit.source.site));
        let unheard: FxHashMap<Name, &Emit> = unheard.map(|emit| (emit.name, emit)).collect();
        for listen in users(trace).filter(|it| it.fired.is_none() && it.removed.is_none() && it.name != ERROR) {
            let Some(emit) = unheard.get(&listen.name) else { continue };
            let is_silent = trace.emits.iter().all(|it| (it.target, it.name) != (listen.target, listen.name));
            if is_silent && !machine.store.is_escaped(listen.target) && !machine.store.is_escaped(emit.target) {
                let (site, hazard) =
                    (listen.source.site, Hazard::OtherInstance { event: listen.name, emit: emit.source.site });
                self.suspect(site, hazard, Condition::Unless(Observation::Fires(site)));
            }
        }
    }

    pub(super) fn check_emits(&mut self, trace: &Trace, machine: &mut Machine) {
        for emit in
            trace.emits.iter().filter(|it| it.name == ERROR && !it.heard && !it.source.chose_name && !it.guarded)
        {
            let made = emit.payload.filter(|error| error.kind() == Kind::Object).map(|error| Site(error.site()));
            let own = made.filter(|&site| machine.code.origin_of(site) == Origin::Project);
            if let Some((site, &created)) = own.zip(trace.creators.get(&emit.target)) {
                self.suspect(site, Hazard::UnheardFailure { created }, Condition::Always);
            }
        }
        for emit in
            trace.emits.iter().filter(|emit| emit.source.chose_name && !emit.heard && trace.is_fresh(emit.target))
        {
            if trace.constructed.is_some_and(|(instance, returned)| instance == emit.target && emit.at.time < returned)
            {
                self.suspect(emit.source.site, Hazard::ConstructorEmit { event: emit.name }, Condition::Always);
            } else if emit.name == ERROR && !emit.guarded && !machine.store.is_escaped(emit.target) {
                let is_unbroken = trace.guesses.iter().all(|guess| guess.time < emit.target.context());
                if is_unbroken {
                    self.suspect(emit.source.site, Hazard::UnheardError, Condition::Always);
                }
            }
        }
    }

    pub(super) fn check_leaks(&mut self, trace: &Trace) {
        let mut piles: BTreeMap<(Site, Addr, Name), Vec<&Listen>> = BTreeMap::new();
        users(trace).for_each(|it| piles.entry((it.source.site, it.target, it.name)).or_default().push(it));
        for ((site, target, event), mut pile) in piles.into_iter().filter(|pile| pile.1.len() > 1) {
            let is_tidy = pile.iter().any(|listen| listen.removed.is_some());
            let last = pile.last().map_or(0, |listen| listen.at.time);
            pile.retain(|it| it.removed.is_none() && !(it.once && it.fired.is_some_and(|fired| fired < last)));
            pile.dedup_by_key(|listen| listen.within.last().map_or(trace.task(listen.at).started, |outer| outer.1));
            let Some(latest) = pile.last() else { continue };
            let trigger =
                latest.within.iter().rev().map(|outer| &trace.listens[outer.0]).find(|it| it.source.chose_name);
            let is_queue = latest.once && latest.fired.is_some();
            let is_sure = pile.len() >= LONG_QUEUE && trace.is_complete() && trace.guesses.is_empty();
            // A server's second client is as good as its third.
            let is_per_client =
                trace.task(latest.at).visit != trace.task(pile[0].at).visit && trace.task(pile[0].at).visit.is_some();
            let needed = if is_queue { LONG_QUEUE } else { PILE - usize::from(is_per_client) };
            if pile.len() >= needed && (is_sure || !is_tidy) {
                let (created, trigger) =
                    (trace.creators.get(&target).copied(), trigger.map(|it| (it.source.site, it.name)));
                self.suspect(site, Hazard::Leak { event, created, trigger, is_sure }, Condition::Always);
            }
        }
    }
}

/// Whether the run shows that one of the program's own events does not come again.
fn is_last_ever(trace: &Trace, emit: &Emit) -> bool {
    let is_recurring = trace.task(emit.at).recurring.is_some_and(|began| began > emit.target.context());
    let is_per_request = trace.task(emit.at).recurring.is_some();
    let has_guessed = trace.guesses.iter().any(|guess| guess.time > emit.at.time);
    trace.is_complete() && !has_guessed && !is_recurring && (!trace.is_cut || is_per_request || !emit.heard)
}

/// Whether the code that listens has looked at the emitter's state, as in `if (signal.aborted)`.
fn is_guarded(trace: &Trace, listen: &Listen) -> bool {
    let mut fields = trace.accesses.iter().filter(|entry| entry.0.0 == listen.target);
    fields.any(|(_, history)| {
        history.iter().any(|it| {
            it.at.task == listen.at.task && matches!(it.act, Act::Read { purpose: Purpose::Test, .. }) && !it.is_blank
        })
    })
}
