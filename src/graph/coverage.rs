//! Which sites the order pass has seen every run of. Only for those does the absence of an order mean anything.

use super::Facts;
use crate::analysis::order::{Order, Point};
use crate::domain::Addr;
use crate::interp::{Func, Role, Site};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Coverage {
    order: Order,
    /// The functions that can run without the order pass following them.
    unfollowed: FxHashSet<Func>,
}

impl Coverage {
    pub fn new(facts: &Facts, order: Order) -> Coverage {
        let (code, survey) = (facts.code, facts.survey);
        let mut leads: FxHashMap<Func, Vec<Func>> = FxHashMap::default();
        let calls = survey.activity.calls.iter().map(|&(site, callee)| (code.owner(site), callee));
        let listens =
            survey.records.iter().flat_map(|it| it.functions.iter().map(|&func| (code.owner(it.source.site), func)));
        let nested = code.funcs().filter_map(|func| Some((code.parent(func)?, func)));
        calls.chain(listens).chain(nested).for_each(|(from, to)| leads.entry(from).or_default().push(to));

        let finished: FxHashSet<Func> = order.finished.iter().map(|root| root.func(code)).collect();
        let exposed = survey.activity.roots.iter().filter(|func| survey.uncalled.binary_search(func).is_err());
        let mut pending: Vec<Func> =
            order.lost.iter().chain(exposed).filter(|it| !finished.contains(it)).copied().collect();
        for root in order.exhausted.iter().chain(order.crashed.iter().map(|crash| &crash.0)) {
            match root {
                crate::analysis::roots::Root::Entry(_) => pending.extend(code.funcs()),
                function => pending.push(function.func(code)),
            }
        }
        let mut unfollowed = FxHashSet::default();
        while let Some(func) = pending.pop() {
            if unfollowed.insert(func) {
                pending.extend(leads.get(&func).into_iter().flatten());
            }
        }
        Coverage { order, unfollowed }
    }
}

impl Facts<'_> {
    fn settled_order(&self, site: Site) -> Option<&Order> {
        let coverage = self.order.as_ref()?;
        let is_settled =
            !coverage.unfollowed.contains(&self.code.owner(site)) && !coverage.order.unsettled.contains(&site);
        is_settled.then_some(&coverage.order)
    }

    /// Whether the listeners of a site run in no schedule at all.
    pub fn never_fires(&self, site: Site) -> bool {
        self.settled_order(site).is_some_and(|order| order.visited.contains(&site) && !order.fired.contains(&site))
    }

    /// Whether an emit finds a listener in no schedule at all.
    pub fn is_never_heard(&self, site: Site) -> bool {
        self.settled_order(site).is_some_and(|order| order.visited.contains(&site) && !order.heard.contains(&site))
    }

    pub(super) fn may_happen_before(&self, target: Addr, first: Point, second: Point) -> bool {
        let order_of = |point| match point {
            Point::User(site) => self.settled_order(site).filter(|order| order.visited.contains(&site)),
            Point::Library(_) => {
                let order = self.settled_order(self.emitter(target).created?)?;
                let is_tracked =
                    target.kind() == crate::domain::Kind::Emitter && !order.escaped.contains(&target.site());
                is_tracked.then_some(order)
            }
        };
        let is_home_made = |role| {
            self.records_on(target, role).any(|it| it.nature != crate::analysis::survey::Nature::Modelled(target))
        };
        let is_plain = self.emitter(target).class.is_some() || !is_home_made(Role::Listen) && !is_home_made(Role::Emit);
        order_of(first)
            .and(order_of(second))
            .filter(|_| is_plain)
            .is_none_or(|order| order.before.contains(&(first, second)))
    }
}
