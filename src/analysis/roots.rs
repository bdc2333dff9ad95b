//! Where the flow-sensitive passes start: entry modules, and the functions that are called from outside.

use super::survey::Activity;
use crate::domain::{Addr, Args, Kind, Object, Value};
use crate::interp::{Code, Completion, Func, Interp, Site, Store};
use crate::ir::{Entry, FunctionKind, Link, Name, Origin, UnitId};
use rustc_hash::{FxHashMap, FxHashSet};

/// A function is worth starting from if something asynchronous starts within this many calls of it.
const CALLS_TO_ACTIVITY: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Root {
    Entry(UnitId),
    Function(Func),
}

impl Root {
    pub fn is_entry(&self) -> bool {
        matches!(self, Root::Entry(_))
    }

    pub fn func(self, code: &Code) -> Func {
        match self {
            Root::Entry(unit) => code.top_level(unit),
            Root::Function(func) => func,
        }
    }

    pub fn site(self, code: &Code) -> Site {
        code.function_site(self.func(code))
    }
}

pub fn roots(code: &Code, activity: &Activity) -> Vec<Root> {
    let mut near: FxHashSet<Func> = activity.active.iter().copied().collect();
    let calls = activity.calls.iter().map(|&(site, callee)| (code.owner(site), callee));
    // A callback that is given to an unknown value has no call, but a replay may still run it.
    let callbacks = activity.roots.iter().filter_map(|&func| Some((code.parent(func)?, func)));
    let edges: Vec<(Func, Func)> = calls.chain(callbacks.filter(|it| code.function(it.1).ir.name.is_none())).collect();
    let widen = |near: &mut FxHashSet<Func>| {
        let callers: Vec<Func> =
            edges.iter().filter(|it| near.contains(&it.1) && !near.contains(&it.0)).map(|it| it.0).collect();
        near.extend(&callers);
        !callers.is_empty()
    };
    for _ in 0..CALLS_TO_ACTIVITY {
        widen(&mut near);
    }
    let is_own = |func: &Func| code.function(*func).origin == Origin::Project;
    let functions: Vec<Func> = activity.roots.iter().copied().filter(is_own).filter(|it| near.contains(it)).collect();
    while widen(&mut near) {}
    let is_busy =
        |unit: UnitId| code.program.unit(unit).origin == Origin::Project && near.contains(&code.top_level(unit));
    entry_roots(code, is_busy).into_iter().map(Root::Entry).chain(functions.into_iter().map(Root::Function)).collect()
}

/// The entries that start something, or that load a module which does and which no earlier entry loads.
fn entry_roots(code: &Code, is_busy: impl Fn(UnitId) -> bool) -> Vec<UnitId> {
    let is_entry = |&id: &UnitId| {
        code.program.unit(id).origin == Origin::Project && code.program.unit(id).entry != Entry::Internal
    };
    let (mut chosen, idle): (Vec<UnitId>, Vec<UnitId>) = code.units().filter(is_entry).partition(|&id| is_busy(id));
    let mut loaded = FxHashSet::default();
    let mut loads_busy = |entry: UnitId| {
        let (mut pending, mut found) = (vec![entry], false);
        while let Some(unit) = pending.pop() {
            if loaded.insert(unit) {
                found |= is_busy(unit);
                let links = code.program.unit(unit).links.iter();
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

/// How to call a root function in a heap where the modules have run.
#[derive(Clone, Copy, Debug)]
pub enum Opening {
    Call { closure: Addr, holder: Option<Addr> },
    Construct { class: Addr },
    Method { closure: Addr, prototype: Addr },
}

/// Finds the closures that module initialisers have made, and the objects that hold them.
pub fn openings<'h>(code: &Code, objects: impl Iterator<Item = (Addr, &'h Object)>) -> FxHashMap<Func, Opening> {
    let mut objects: Vec<(Addr, &Object)> = objects.collect();
    objects.sort_unstable_by_key(|entry| entry.0);
    let mut found = FxHashMap::default();
    let prototypes: FxHashSet<Addr> =
        objects.iter().filter_map(|entry| entry.1.get(crate::interp::slot::PROTOTYPE)?.as_object()).collect();
    for &(holder, object) in &objects {
        let closures = object.slots().iter().flat_map(|slot| slot.1.of_kind(Kind::Function).map(|it| (slot.0, it)));
        for (key, closure) in closures.filter(|entry| !code.is_model(Func(entry.1.site()))) {
            let func = Func(closure.site());
            let has_prototype = objects.binary_search_by_key(&closure.companion(Kind::Prototype), |it| it.0).is_ok()
                || objects
                    .binary_search_by_key(&closure, |it| it.0)
                    .is_ok_and(|at| objects[at].1.get(crate::interp::slot::PROTOTYPE).is_some());
            let opening = if has_prototype || code.function(func).ir.kind == FunctionKind::Constructor {
                Opening::Construct { class: closure }
            } else if holder.kind() == Kind::Prototype || prototypes.contains(&holder) {
                Opening::Method { closure, prototype: holder }
            } else {
                let is_member =
                    matches!(holder.kind(), Kind::Object | Kind::Emitter | Kind::Function) && !key.is_hidden();
                Opening::Call { closure, holder: is_member.then_some(holder) }
            };
            if matches!(found.get(&func), None | Some(Opening::Call { holder: None, .. })) {
                found.insert(func, opening);
            }
        }
    }
    found
}

impl<S: Store> Interp<'_, S> {
    /// Arguments that a stranger could pass.
    pub(super) fn stranger_args(&mut self, closure: Addr) -> Args {
        let ir = self.code.function(Func(closure.site())).ir;
        let mut args = Args::of((0..ir.params).map(|_| self.unknown()).collect::<Vec<_>>());
        if ir.rest.is_some() || ir.arguments.is_some() {
            args.rest = Value::UNKNOWN;
        }
        args
    }

    /// An instance for a method to run on, made with a stranger's arguments.
    pub(super) fn instance_for(&mut self, prototype: Addr) -> Completion {
        let class = self.get_named(&prototype.into(), const { Name::known("constructor") })?;
        let class = class.of_kind(Kind::Function).next().filter(|it| !self.code.is_model(Func(it.site())))?;
        let args = self.stranger_args(class);
        self.construct(&class.into(), &args)
    }
}
