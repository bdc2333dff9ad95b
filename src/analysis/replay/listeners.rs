//! Listeners that come too late.

use super::Machine;
use super::hazard::{Condition, Evidence, Hazard, Sighting};
use super::trace::{Act, Emit, Listen, Trace};
use crate::analysis::memory::Memory;
use crate::api::EventApi;
use crate::domain::Addr;
use crate::interp::{Site, slot};
use crate::ir::{Name, Purpose};
use rustc_hash::{FxHashMap, FxHashSet};

/// A path with more guessed branches than this is too likely to be impossible.
const GUESSES: usize = 3;

pub(super) fn users(trace: &Trace) -> impl Iterator<Item = &Listen> {
    trace.listens.iter().filter(|listen| listen.source.chose_name)
}

impl Evidence {
    pub(super) fn check_listeners(&mut self, trace: &Trace, machine: &mut Machine) {
        let mut emits: FxHashMap<(Addr, Name), Vec<&Emit>> = FxHashMap::default();
        trace.emits.iter().for_each(|emit| emits.entry((emit.target, emit.name)).or_default().push(emit));
        let served: FxHashSet<(Site, Addr, Name)> =
            users(trace).filter(|it| it.fired.is_some()).map(|it| (it.source.site, it.target, it.name)).collect();
        for listen in trace.listens.iter().filter(|listen| trace.is_fresh(listen.target)) {
            let named = |name| emits.get(&(listen.target, name)).map_or(&[][..], Vec::as_slice);
            let earlier = |name| named(name).iter().rfind(|emit| emit.at.time < listen.at.time).copied();
            let (missed, from_peer) = (earlier(listen.name), earlier(slot::ANY_EVENT));
            let outer =
                listen.within.last().map(|outer| &trace.listens[outer.0]).filter(|it| it.target == listen.target);
            if missed.is_none() && from_peer.is_none() && outer.is_none() {
                continue;
            }
            let class = machine.class_of(listen.target).unwrap_or_default();
            match outer {
                Some(outer) if listen.source.chose_name => self.check_nesting(trace, listen, outer, &class),
                Some(_) => {}
                None => {
                    let is_accepted = trace.task(listen.at).visit.is_some();
                    let from_client = from_peer.filter(|_| is_accepted && !class.reserves(listen.name));
                    let lost = missed.filter(|_| class.unbuffered.contains(&listen.name)).or(from_client);
                    self.check_start(trace, listen, lost);
                }
            }
            let Some(emit) = missed.filter(|_| !class.shared) else { continue };
            let is_final = match (emit.source.chose_name, listen.source.chose_name) {
                (false, _) => {
                    class.once.contains(&listen.name) && named(listen.name).last().is_some_and(|it| it.at == emit.at)
                }
                (true, false) => false,
                (true, true) => {
                    !served.contains(&(listen.source.site, listen.target, listen.name))
                        && listen.removed.is_none()
                        && is_last_ever(trace, emit)
                        && !machine.store.is_escaped(listen.target)
                }
            };
            self.check_lateness(trace, listen, emit, is_final);
        }
    }

    fn check_lateness(&mut self, trace: &Trace, listen: &Listen, emit: &Emit, is_final: bool) {
        let (site, created) = (listen.source.site, trace.creators.get(&listen.target).copied());
        let recurs = Sighting::Recurs { listen: site, created };
        if listen.fired.is_some() {
            return self.observe(recurs);
        }
        let is_unwanted = listen.name == Name::ERROR && (emit.heard || !listen.source.chose_name);
        let guesses = trace.guesses.iter().filter(|it| (listen.target.context()..listen.at.time).contains(&it.time));
        if is_final && guesses.count() <= GUESSES && !is_unwanted && !is_guarded(trace, listen) {
            let waited = trace.task(listen.at).site.filter(|_| listen.at.task != emit.at.task);
            let emit = emit.source.chose_name.then_some(emit.source.site);
            let hazard = Hazard::LateListener { event: listen.name, emit, created, waited };
            self.suspect(site, hazard, if emit.is_some() { Condition::Unless(recurs) } else { Condition::Always });
        }
    }

    /// `lost` came before the listener, and nothing keeps it.
    fn check_start(&mut self, trace: &Trace, listen: &Listen, lost: Option<&Emit>) {
        let is_same = |other: &&Listen| (other.target, other.name) == (listen.target, listen.name);
        let is_first = || users(trace).find(is_same).is_some_and(|first| first.at == listen.at);
        if lost.is_some_and(|emit| !emit.heard && emit.at.task != listen.at.task) && !listen.once && is_first() {
            let (task, created) = (trace.task(listen.at), trace.creators.get(&listen.target).copied());
            let hazard = Hazard::MissedStart {
                event: listen.name,
                created,
                waited: task.site,
                is_accepted: task.visit.is_some(),
            };
            self.suspect(listen.source.site, hazard, Condition::Always);
        }
    }

    fn check_nesting(&mut self, trace: &Trace, listen: &Listen, outer: &Listen, class: &EventApi) {
        let is_rival = |other: &&Listen| {
            (other.target, other.name) == (listen.target, listen.name) && other.source.site != listen.source.site
        };
        // What is to happen on 'close' may well matter only once a first message has come.
        let is_unconditional = !outer.once || listen.name == Name::known("end");
        let is_nested = outer.source.chose_name && is_unconditional && class.optional.contains(&outer.name);
        if is_nested
            && class.once.contains(&listen.name)
            && listen.name != Name::ERROR
            && users(trace).find(is_rival).is_none()
        {
            let hazard = Hazard::NestedListener { event: listen.name, optional: outer.name, outer: outer.source.site };
            self.suspect(listen.source.site, hazard, Condition::Always);
        }
    }

    /// The survey takes all that a field ever holds for one thing, and so misses an emitter that is replaced.
    pub(super) fn check_instances(&mut self, trace: &Trace, machine: &mut Machine) {
        users(trace).filter(|it| it.fired.is_some()).for_each(|it| self.observe(Sighting::Fires(it.source.site)));
        if !trace.is_complete() || !trace.guesses.is_empty() || !trace.is_program {
            return;
        }
        let heard: FxHashSet<Site> = trace.emits.iter().filter(|it| it.heard).map(|it| it.source.site).collect();
        let unheard = trace.emits.iter().filter(|emit| emit.source.chose_name && !heard.contains(&emit.source.site));
        let unheard: FxHashMap<Name, &Emit> = unheard.map(|emit| (emit.name, emit)).collect();
        for listen in users(trace).filter(|it| it.fired.is_none() && it.removed.is_none() && it.name != Name::ERROR) {
            let Some(emit) = unheard.get(&listen.name) else { continue };
            let is_silent = trace.emits.iter().all(|it| (it.target, it.name) != (listen.target, listen.name));
            if is_silent && !machine.store.is_escaped(listen.target) && !machine.store.is_escaped(emit.target) {
                let (site, hazard) =
                    (listen.source.site, Hazard::OtherInstance { event: listen.name, emit: emit.source.site });
                self.suspect(site, hazard, Condition::Unless(Sighting::Fires(site)));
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
