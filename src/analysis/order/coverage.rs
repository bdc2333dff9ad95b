//! Which sites the order pass has seen every run of. Only for those does the absence of an order mean anything.

use super::Orderings;
use crate::engine::analysis::{Effort, LARGE_PROGRAM};
use crate::facts::Facts;
use crate::interp::Code;
use crate::ir::{Entry, FunctionRef, Program, Role, SiteRef, Terminator};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn covered_sites(code: &Code, facts: &Facts, orderings: &Orderings, effort: &Effort) -> FxHashSet<SiteRef> {
    let unfollowed = unfollowed(code, facts, orderings, effort);
    let is_settled =
        |site: &SiteRef| !unfollowed.contains(&code.program.owner(*site)) && !orderings.unsettled.contains(site);
    // Each entry is solved alone, but two can run in one process.
    let program = code.program;
    let is_entry = |unit| program.unit(unit).entry != Entry::Internal && !program.is_test(unit);
    let has_several_entries = program.unit_ids().filter(|&unit| is_entry(unit)).count() > 1;
    let is_followed = |site: SiteRef, other: SiteRef| {
        let is_in_other_entry = has_several_entries && other.unit != site.unit && is_entry(other.unit);
        // One that was never reached may stand in a `catch`, and nearly any call can throw.
        orderings.visited.contains(&other) && !unfollowed.contains(&program.owner(other)) && !is_in_other_entry
    };
    let is_covered = |site: &SiteRef| {
        let operations = [Role::Listen, Role::Emit].into_iter().flat_map(|role| facts.operations.at(*site, role));
        let mut others = operations.flat_map(|it| facts.operations.counterparts(it, it.role.opposite()));
        is_settled(site) && others.all(|other| !other.is_explicit || is_followed(*site, other.site))
    };
    orderings.visited.iter().copied().filter(is_covered).collect()
}

/// The functions that can run without the order pass following them.
fn unfollowed(code: &Code, facts: &Facts, orderings: &Orderings, effort: &Effort) -> FxHashSet<FunctionRef> {
    let (program, calls) = (code.program, &facts.calls);
    let all = || program.unit_ids().flat_map(|unit| program.functions_in(unit));
    let direct = calls.edges.iter().map(|&(callee, site)| (program.owner(site), callee));
    let operations = facts.operations.all().iter();
    let listeners =
        operations.flat_map(|it| it.callback.functions.iter().map(|&listener| (program.owner(it.site), listener)));
    let nested = all().filter_map(|function| Some((program.parent(function)?, function)));
    let mut leads: FxHashMap<FunctionRef, Vec<FunctionRef>> = FxHashMap::default();
    direct.chain(listeners).chain(nested).for_each(|(from, to)| leads.entry(from).or_default().push(to));

    // A function that nothing was found to call may be one that a built-in calls, such as a getter.
    let external = calls.entry_points.iter().copied();
    let lost = orderings.lost.iter().map(|&func| code.function_ref(func));
    let mut pending: Vec<FunctionRef> = lost.chain(external).filter(|it| !orderings.finished.contains(it)).collect();
    let entries =
        program.unit_ids().filter(|&unit| program.unit(unit).entry != Entry::Internal && program.is_test(unit));
    pending.extend(
        entries
            .map(FunctionRef::top_level)
            .filter(|it| code.own_size() > LARGE_PROGRAM && !orderings.finished.contains(it)),
    );
    // Node runs a module's siblings while it waits at its top level. Here they come after it.
    let imported = program.unit_ids().filter(|&unit| program.unit(unit).entry == Entry::Internal);
    pending.extend(imported.map(FunctionRef::top_level).filter(|&top_level| has_await(program, top_level)));
    for &root in effort.exhausted.iter().chain(effort.crashed.iter().map(|crash| &crash.0)) {
        if root.is_top_level() {
            return all().collect();
        }
        pending.push(root);
    }
    let mut unfollowed = FxHashSet::default();
    while let Some(function) = pending.pop() {
        if unfollowed.insert(function) {
            pending.extend(leads.get(&function).into_iter().flatten());
        }
    }
    unfollowed
}

/// Waiting for an import does not count.
fn has_await(program: &Program, function: FunctionRef) -> bool {
    program.function(function).blocks.iter().any(|block| match block.terminator {
        Terminator::Await { site: id, .. } => {
            let text = program.text(program.place(SiteRef { unit: function.unit, id }));
            !text.starts_with("import") && !text.starts_with("export")
        }
        _ => false,
    })
}
