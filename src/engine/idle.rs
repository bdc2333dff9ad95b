//! Programs in which a survey or a replay has nothing to find, going by what they mention.

use crate::ir::{ImportKind, Instr, Link, Module, Origin, Program, Role, Unit, is_active_intrinsic};

/// Tests that have no listen, emit, file, stream or process in them have nothing to get wrong.
pub fn is_idle_test(program: &Program) -> bool {
    let imports_emitters =
        |unit: &Unit| unit.links.iter().any(|it| matches!(*it, Link::Unit(id) if program.has_emitters(id)));
    let mut own = program.units.iter().filter(|unit| unit.origin != Origin::Model);
    own.all(|unit| unit.is_test && !unit.module.is_eventful() && !imports_emitters(unit))
}

/// Whether nothing in the program or its models can use an event, a task or a file. Only its summaries can then show
/// a bug.
pub fn starts_nothing(program: &Program) -> bool {
    // The language's library starts a task only for `import()`.
    let units = || program.unit_ids().filter(|&id| program.prelude != Some(id)).map(|id| program.unit(id));
    let is_active = |unit: &Unit| {
        unit.module.is_eventful()
            || unit.origin == Origin::Model && unit.module.globals.iter().copied().any(is_active_intrinsic)
    };
    !units().any(is_active) && !units().any(|unit| may_start_unseen(&unit.module))
}

/// `import()` is a task, and a method of an emitter can be called under another name.
fn may_start_unseen(module: &Module) -> bool {
    let mut instrs = module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instrs);
    instrs.any(|instr| matches!(instr, Instr::Import { kind: ImportKind::Dynamic, .. }))
        || module.functions.iter().any(|function| function.name.and_then(Role::of).is_some())
}
