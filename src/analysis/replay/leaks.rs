//! Listeners that pile up on one emitter.

use super::hazard::{Condition, Evidence, Hazard};
use super::listeners::users;
use super::trace::{Listen, Trace};
use crate::domain::Addr;
use crate::interp::Site;
use crate::ir::Name;
use std::collections::BTreeMap;

/// This many listeners from one site, each from another request or pass, are a leak.
const PILE: usize = 3;
/// Callers that queue up for one event are no leak until Node would warn of them.
const LONG_QUEUE: usize = 10;

impl Evidence {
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
