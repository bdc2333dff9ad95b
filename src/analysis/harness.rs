//! Calls a function as an external caller would.

use crate::domain::{Addr, Args, Kind, Object, Value};
use crate::interp::{Code, Completion, Func, Interp, Store};
use crate::ir::{FunctionKind, Name};
use rustc_hash::{FxHashMap, FxHashSet};

/// How to call a root function in a heap where the modules have run.
#[derive(Clone, Copy, Debug)]
pub enum Harness {
    Call { closure: Addr, holder: Option<Addr> },
    Construct { class: Addr },
    Method { closure: Addr, prototype: Addr },
}

impl Harness {
    /// The `this` of a call, where methods are called on `instance`.
    pub fn receiver(self, instance: &Value) -> Value {
        match self {
            Harness::Call { holder, .. } => holder.map_or(Value::UNDEFINED, Value::from),
            _ => instance.clone(),
        }
    }

    pub fn closure(self) -> Addr {
        let (Harness::Construct { class: closure } | Harness::Call { closure, .. } | Harness::Method { closure, .. }) =
            self;
        closure
    }
}

/// Finds the closures that module initialisers have made, and the objects that hold them.
pub fn harnesses<'h>(code: &Code, objects: impl Iterator<Item = (Addr, &'h Object)>) -> FxHashMap<Func, Harness> {
    let mut objects: Vec<(Addr, &Object)> = objects.collect();
    objects.sort_unstable_by_key(|entry| entry.0);
    let mut found = FxHashMap::default();
    let prototypes: FxHashSet<Addr> =
        objects.iter().filter_map(|entry| entry.1.get(crate::interp::slot::PROTOTYPE)?.as_object()).collect();
    for &(holder, object) in &objects {
        let closures = object.slots().iter().flat_map(|slot| slot.1.of_kind(Kind::Function).map(|it| (slot.0, it)));
        for (key, closure) in closures.filter(|entry| !code.is_model(Func(entry.1.site()))) {
            let func = Func(closure.site());
            let stored = |addr| objects.binary_search_by_key(&addr, |it| it.0).ok().map(|at| objects[at].1);
            // Every function that has escaped has an empty prototype, a method too.
            let has_prototype = stored(closure.companion(Kind::Prototype)).is_some_and(|it| !it.slots().is_empty())
                || stored(closure).is_some_and(|it| it.get(crate::interp::slot::PROTOTYPE).is_some());
            let harness = if has_prototype || code.function(func).ir.kind == FunctionKind::Constructor {
                Harness::Construct { class: closure }
            } else if holder.kind() == Kind::Prototype || prototypes.contains(&holder) {
                Harness::Method { closure, prototype: holder }
            } else {
                let is_member =
                    matches!(holder.kind(), Kind::Object | Kind::Emitter | Kind::Function) && !key.is_hidden();
                Harness::Call { closure, holder: is_member.then_some(holder) }
            };
            if matches!(found.get(&func), None | Some(Harness::Call { holder: None, .. })) {
                found.insert(func, harness);
            }
        }
    }
    found
}

impl<S: Store> Interp<'_, S> {
    /// Arguments that an external caller could pass.
    pub(super) fn unknown_args(&mut self, closure: Addr) -> Args {
        let ir = self.code.function(Func(closure.site())).ir;
        let mut args = Args::of((0..ir.params).map(|_| self.unknown()).collect::<Vec<_>>());
        if ir.rest.is_some() || ir.arguments.is_some() {
            args.rest = Value::UNKNOWN;
        }
        args
    }

    /// An instance for a method to run on, made with unknown arguments.
    pub(super) fn instance_for(&mut self, prototype: Addr) -> Completion {
        let class = self.get_named(&prototype.into(), const { Name::known("constructor") })?;
        let class = class.of_kind(Kind::Function).next().filter(|it| !self.code.is_model(Func(it.site())))?;
        let args = self.unknown_args(class);
        self.construct(&class.into(), &args)
    }
}
