//! Where the flow-sensitive passes start: the top levels of entries, and the functions that are called from outside.

use super::LARGE_PROGRAM;
use crate::facts::CallGraph;
use crate::interp::Code;
use crate::ir::{Entry, FunctionRef, Link, Origin, Program, UnitId};
use rustc_hash::FxHashSet;

/// A function is worth starting from if something asynchronous starts within this many calls of it.
const CALLS_TO_ACTIVITY: usize = 2;
/// A replay of a program of more instructions than this seldom gets through all its modules, so each is also run alone.
const ISOLATING_SIZE: u32 = 2000;

pub struct Roots {
    /// The top levels of entries, and functions.
    pub whole: Vec<FunctionRef>,
    /// Top levels to run with unknown values in place of the program's other modules.
    pub isolated: Vec<FunctionRef>,
}

/// In a large program a test is only run alone, as it would load all of the program once more.
pub fn roots(code: &Code, calls: &CallGraph) -> Roots {
    let (program, is_large) = (code.program, code.own_size() > LARGE_PROGRAM);
    let mut near: FxHashSet<FunctionRef> = calls.active.iter().copied().collect();
    let direct = calls.edges.iter().map(|&(callee, site)| (program.owner(site), callee));
    // A callback that is given to an unknown value has no call, but a replay may still run it.
    let anonymous = calls.entry_points.iter().filter(|&&it| program.function(it).name.is_none());
    let edges: Vec<_> = direct.chain(anonymous.filter_map(|&it| Some((program.parent(it)?, it)))).collect();
    let widen = |near: &mut FxHashSet<FunctionRef>| {
        let callers: Vec<_> =
            edges.iter().filter(|it| near.contains(&it.1) && !near.contains(&it.0)).map(|it| it.0).collect();
        near.extend(&callers);
        !callers.is_empty()
    };
    for _ in 0..CALLS_TO_ACTIVITY {
        widen(&mut near);
    }
    let is_own = |unit| program.origin(unit) == Origin::Project;
    let functions: Vec<_> =
        calls.entry_points.iter().copied().filter(|it| is_own(it.unit) && near.contains(it)).collect();
    let top_levels =
        program.unit_ids().filter(|&unit| code.own_size() > ISOLATING_SIZE && is_own(unit)).map(FunctionRef::top_level);
    let isolated = top_levels.filter(|top_level| near.contains(top_level)).collect();
    while widen(&mut near) {}
    let is_busy = |unit| is_own(unit) && near.contains(&FunctionRef::top_level(unit));
    let entries = entry_roots(program, |unit| !is_large || !program.is_test(unit), is_busy);
    Roots { whole: entries.into_iter().map(FunctionRef::top_level).chain(functions).collect(), isolated }
}

/// The entries that start something, or that load a module which does and which no earlier entry loads.
fn entry_roots(program: &Program, is_wanted: impl Fn(UnitId) -> bool, is_busy: impl Fn(UnitId) -> bool) -> Vec<UnitId> {
    let is_entry = |&id: &UnitId| {
        program.unit(id).origin == Origin::Project && program.unit(id).entry != Entry::Internal && is_wanted(id)
    };
    let (mut chosen, idle): (Vec<UnitId>, Vec<UnitId>) =
        program.unit_ids().filter(is_entry).partition(|&id| is_busy(id));
    let mut loaded = FxHashSet::default();
    let mut loads_busy = |entry: UnitId| {
        let (mut pending, mut found) = (vec![entry], false);
        while let Some(unit) = pending.pop() {
            if loaded.insert(unit) {
                found |= is_busy(unit);
                let links = program.unit(unit).links.iter();
                pending
                    .extend(links.filter_map(|link| if let Link::Unit(target) = link { Some(*target) } else { None }));
            }
        }
        found
    };
    for &entry in &chosen {
        loads_busy(entry);
    }
    chosen.extend(idle.into_iter().filter(|&entry| loads_busy(entry)));
    chosen
}
