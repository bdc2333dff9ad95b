//! Finds the listens on library objects that come too late by the class's order, wherever the object is from.
//!
//! An antecedent of a listen is an event that has surely come on the same object: the listen is written inside that
//! event's listener, or after an `await once()` for it.

use super::holder::{PARTS, call_around, is_in_loop};
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Summary, is_among};
use crate::facts::{EmitterId, Facts, LateListen, Operation, Order};
use crate::ir::{BlockId, FunctionKind, FunctionRef, Name, Program, Role, SiteRef, UnitId};
use std::collections::{BTreeMap, BTreeSet};

/// A listen, or a call of `events.once`, for an event that only a library emits.
#[derive(Clone, Copy)]
struct Listen {
    site: SiteRef,
    emitter: PathId,
    event: Name,
}

struct File<'a> {
    program: &'a Program,
    facts: &'a Facts,
    summary: &'a Summary,
    listens: BTreeMap<EffectId, Listen>,
}

/// Adds them to `order`, and gives the number of its steps.
pub fn solve(program: &Program, facts: &Facts, order: &mut Order) -> u64 {
    let mut steps = 0;
    let listening: BTreeSet<UnitId> = facts.operations.sites(Role::Listen).map(|(site, _)| site.unit).collect();
    for summary in listening.into_iter().filter_map(|unit| facts.summaries.of(unit)) {
        let listens = summary.calls().filter_map(|(id, call)| Some((id, listen_at(facts, order, summary, id, call)?)));
        let file = File { program, facts, summary, listens: listens.collect() };
        // A `finally` block has a copy of each of its sites for each way into it.
        let mut by_site: BTreeMap<SiteRef, Option<LateListen>> = BTreeMap::new();
        for (&id, listen) in &file.listens {
            let antecedents = file.antecedents(id, listen.emitter);
            steps += 1 + antecedents.len() as u64;
            let late = antecedents.iter().find_map(|&(outer, is_awaited)| file.late(order, listen, outer, is_awaited));
            by_site.entry(listen.site).and_modify(|known| *known = late.and(*known)).or_insert(late);
        }
        for late in by_site.into_values().flatten() {
            if !order.late.iter().any(|known| known.site == late.site) {
                order.never_matched.extend(late.is_certain.then_some(late.site));
                order.late.push(late);
            }
        }
    }
    steps
}

fn listen_at(facts: &Facts, order: &Order, summary: &Summary, id: EffectId, call: &Call) -> Option<Listen> {
    let is_wait = is_wait(call);
    let emitter = if is_wait { call.arg(0) } else { summary.listen_at(id)?.emitter };
    let site = SiteRef { unit: summary.unit, id: summary[id].site };
    let operations = explicit_listens(facts, site);
    let event = operations.first()?.names.single()?;
    let is_ordered = |listen: &&Operation| {
        listen.is_modelled()
            && (is_wait || listen.inner_site == site)
            && listen.names.single() == Some(event)
            && listen.emitter().is_some_and(|it| order.lifecycles.contains_key(&it))
            && facts.operations.counterparts(listen, Role::Emit).all(|emit| !emit.is_explicit)
    };
    operations.iter().all(is_ordered).then_some(Listen { site, emitter, event })
}

fn is_wait(call: &Call) -> bool {
    call.export == Some((Name::known("events"), Name::known("once")))
}

fn explicit_listens(facts: &Facts, site: SiteRef) -> Vec<&Operation> {
    facts.operations.at(site, Role::Listen).into_iter().filter(|it| it.is_explicit).collect()
}

impl File<'_> {
    /// The nearest first, each with whether it is awaited.
    fn antecedents(&self, id: EffectId, emitter: PathId) -> Vec<(Listen, bool)> {
        let (summary, mut found, mut place) = (self.summary, Vec::new(), Some(id));
        let on_emitter = |id| self.listens.get(&id).filter(|it| it.emitter == emitter).copied();
        let awaited = |wait: EffectId| match summary[wait].action {
            Action::Await(promise) => {
                // Past a branch, a path may also stand for `null`.
                let (made, _) = summary.producer(promise).filter(|it| is_wait(it.1))?;
                on_emitter(made).filter(|_| std::ptr::eq(summary.block_of(made), summary.block_of(wait)))
            }
            _ => None,
        };
        for function in summary.ancestors(summary[id].function) {
            if let Some(id) = place {
                let waits = summary.always_before(id).filter_map(|wait| Some((wait, awaited(wait)?)));
                found.extend(waits.filter(|it| self.has_resumed(it.0, id)).map(|it| (it.1, true)));
            }
            place = call_around(self.program, summary, function);
            let is_listener = |taker| summary.listen_at(taker).is_some() && summary.body(function).takers == [taker];
            let is_unshared = summary.paths.find(Path::Function(function)).is_some_and(|path| {
                summary.uses.get(path).all(|it| Some(it) == place) && summary.merged_into.get(path).next().is_none()
            });
            found.extend(place.filter(|&it| is_listener(it) && is_unshared).and_then(on_emitter).map(|it| (it, false)));
        }
        found
    }

    /// Whether every way to an effect, by exceptions too, has the promise of an `await` fulfilled.
    fn has_resumed(&self, wait: EffectId, id: EffectId) -> bool {
        let function = FunctionRef { unit: self.summary.unit, id: self.summary[id].function };
        let blocks = &self.program.function(function).blocks;
        let (mut pending, mut seen) = (vec![BlockId(0)], BTreeSet::new());
        while let Some(next) = pending.pop() {
            let block = &blocks[next.0 as usize];
            match seen.insert(next) {
                true if next == self.summary[wait].block => pending.extend(block.handler.map(|it| it.block)),
                true => pending.extend(block.exits().map(|it| it.0)),
                false => {}
            }
        }
        !seen.contains(&self.summary[id].block)
    }

    fn late(&self, order: &Order, listen: &Listen, outer: Listen, is_awaited: bool) -> Option<LateListen> {
        let Listen { site, event, emitter } = *listen;
        let emitters = Vec::from_iter(explicit_listens(self.facts, site).into_iter().filter_map(Operation::emitter));
        let is_over = emitters.iter().all(|id| order.lifecycles[id].never_before.contains(&(outer.event, event)));
        let is_of_child = |&id: &EmitterId| self.facts.emitter(id).label.starts_with("child process's");
        let whole = match self.summary.paths[emitter] {
            Path::Member(child, name) if is_among(name, PARTS) && emitters.iter().all(is_of_child) => {
                Some(child).filter(|_| self.summary.writes_to(emitter).next().is_none())?
            }
            _ => emitter,
        };
        let is_certain = self.is_constant(whole);
        (is_over && (is_certain || self.is_set_by_constructor(whole))).then_some(LateListen {
            site,
            event,
            outer: outer.site,
            after: outer.event,
            is_awaited,
            is_certain,
        })
    }

    /// Whether a path is one object for as long as a call, and the closures that it makes, can name it.
    fn is_constant(&self, path: PathId) -> bool {
        let summary = self.summary;
        match summary.paths[path] {
            Path::Param(function, index) => index < summary.body(function).params,
            // A `var` in a loop is one variable for all the passes.
            Path::Result(id) => !is_in_loop(self.program, SiteRef { unit: summary.unit, id: summary[id].site }),
            Path::Awaited(promise) => self.is_constant(promise),
            _ => false,
        }
    }

    fn is_set_by_constructor(&self, path: PathId) -> bool {
        let summary = self.summary;
        let Path::Member(object, name) = summary.paths[path] else { return false };
        let writes: Vec<_> = summary.paths.members_named(name).flat_map(|it| summary.writes_to(it)).collect();
        match (summary.paths[object], &writes[..]) {
            (Path::Instance(_), [(write, _)]) => {
                summary.target(*write) == Some(path)
                    && summary.body(summary[*write].function).kind == FunctionKind::Constructor
            }
            _ => false,
        }
    }
}
