//! Which sites the order pass has seen every run of. Only for those does the absence of an order mean anything.

use super::interpreter::Orderings;
use crate::engine::analysis::{Effort, LARGE_PROGRAM};
use crate::facts::{EmitterId, Facts};
use crate::interp::Code;
use crate::ir::{Entry, FunctionRef, Program, Role, SiteRef, Terminator, UnitId};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Coverage<'a> {
    code: &'a Code<'a>,
    facts: &'a Facts,
    /// For a listener, the functions that add it.
    adders: FxHashMap<FunctionRef, Vec<FunctionRef>>,
    /// The listeners of a library's own objects, such as `process`, which any code can get at.
    open_listeners: FxHashSet<FunctionRef>,
    /// Each entry is solved alone, but two can run in one process.
    has_several_entries: bool,
}

impl<'a> Coverage<'a> {
    pub fn new(code: &'a Code<'a>, facts: &'a Facts) -> Self {
        let mut adders: FxHashMap<FunctionRef, Vec<FunctionRef>> = FxHashMap::default();
        for operation in facts.operations.all() {
            for &listener in &operation.callback.functions {
                adders.entry(listener).or_default().push(code.program.owner(operation.site));
            }
        }
        let is_shared = |&id: &EmitterId| {
            let emitter = facts.emitter(id);
            emitter.created.is_none() || emitter.api.as_ref().is_some_and(|api| api.shared)
        };
        let on_shared = facts.emitter_ids().filter(is_shared).flat_map(|id| facts.operations.on(id, Role::Listen));
        let open_listeners = on_shared.flat_map(|it| &it.callback.functions).copied().collect();
        let has_several_entries = code.program.unit_ids().filter(|&unit| is_entry(code.program, unit)).count() > 1;
        Coverage { code, facts, adders, open_listeners, has_several_entries }
    }

    /// False if outside code can run a site or its counterparts in a way that none of these roots stands for.
    pub fn may_cover(&self, site: SiteRef, roots: &[FunctionRef]) -> bool {
        let at_best = Orderings { finished: roots.iter().copied().collect(), ..Orderings::default() };
        let owners = self.counterparts(site).chain([site]).map(|it| self.code.program.owner(it));
        let owners: FxHashSet<FunctionRef> = owners.collect();
        !owners.into_iter().any(|owner| self.can_run_unfollowed(owner, &at_best, &FxHashSet::default()))
    }

    pub fn covered_sites(
        &self,
        orderings: &Orderings,
        effort: &Effort,
        is_wanted: impl Fn(SiteRef) -> bool,
    ) -> FxHashSet<SiteRef> {
        let program = self.code.program;
        let unfinished = effort.exhausted.iter().chain(effort.crashed.iter().map(|crash| &crash.0));
        let unfinished: FxHashSet<FunctionRef> = unfinished.copied().collect();
        if unfinished.iter().any(|root| root.is_top_level()) {
            return FxHashSet::default();
        }
        let visited = || orderings.visited.iter().copied().filter(|&site| is_wanted(site));
        let mut followed: FxHashSet<FunctionRef> = visited().map(|site| program.owner(site)).collect();
        followed.retain(|&function| !self.can_run_unfollowed(function, orderings, &unfinished));
        let is_followed = |site: SiteRef, other: SiteRef| {
            let is_in_other_entry =
                self.has_several_entries && other.unit != site.unit && is_entry(program, other.unit);
            // One that was never reached may stand in a `catch`, and nearly any call can throw.
            orderings.visited.contains(&other) && followed.contains(&program.owner(other)) && !is_in_other_entry
        };
        let is_covered = |&site: &SiteRef| {
            followed.contains(&program.owner(site))
                && !orderings.unsettled.contains(&site)
                && self.counterparts(site).all(|other| is_followed(site, other))
        };
        visited().filter(is_covered).collect()
    }

    /// Those that the program has written.
    fn counterparts(&self, site: SiteRef) -> impl Iterator<Item = SiteRef> {
        let all = &self.facts.operations;
        let operations = [Role::Listen, Role::Emit].into_iter().flat_map(move |role| all.at(site, role));
        operations.flat_map(|it| all.counterparts(it, it.role.opposite())).filter(|it| it.is_explicit).map(|it| it.site)
    }

    /// Whether something that the order pass does not follow can lead to a function.
    fn can_run_unfollowed(
        &self,
        start: FunctionRef,
        orderings: &Orderings,
        unfinished: &FxHashSet<FunctionRef>,
    ) -> bool {
        let (code, program, calls) = (self.code, self.code.program, &self.facts.calls);
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(function) = pending.pop() {
            let is_finished = orderings.finished.contains(&function);
            // A module's function that has been run for any arguments and any state has been run for every caller.
            if !seen.insert(function) || is_finished && program.parent(function).is_some_and(|it| it.is_top_level()) {
                continue;
            }
            let entry = program.unit(function.unit).entry;
            // A function that nothing was found to call may be one that a built-in calls, such as a getter.
            let is_external = orderings.lost.contains(&code.func(function))
                || calls.is_entry_point(function)
                || self.open_listeners.contains(&function);
            let is_skipped_test =
                function.is_top_level() && program.is_test(function.unit) && code.own_size() > LARGE_PROGRAM;
            // Node runs a module's siblings while it waits at its top level. Here they come after it.
            let delays_siblings = function.is_top_level() && entry == Entry::Internal && has_await(program, function);
            if (is_external || is_skipped_test) && !is_finished || delays_siblings || unfinished.contains(&function) {
                return true;
            }
            pending.extend(calls.callers(function).map(|site| program.owner(site)).chain(program.parent(function)));
            pending.extend(self.adders.get(&function).into_iter().flatten());
        }
        false
    }
}

fn is_entry(program: &Program, unit: UnitId) -> bool {
    program.unit(unit).entry != Entry::Internal && !program.is_test(unit)
}

/// Waiting for an import does not count.
pub fn has_await(program: &Program, function: FunctionRef) -> bool {
    program.function(function).blocks.iter().any(|block| match block.terminator {
        Terminator::Await { site: id, .. } => {
            let text = program.text(program.place(SiteRef { unit: function.unit, id }));
            !text.starts_with("import") && !text.starts_with("export")
        }
        _ => false,
    })
}
