//! The strings that a program spells for some other purpose than to listen.

use super::{Instr, Module, Name, Operand, Origin, Program, Role, Terminator, Test};
use rustc_hash::FxHashSet;

impl Program {
    /// Those outside the models.
    pub fn mentions(&self) -> &FxHashSet<Name> {
        self.mentions.get_or_init(|| {
            let mut found = FxHashSet::default();
            let units = self.units.iter().filter(|unit| unit.origin != Origin::Model);
            units.for_each(|unit| collect(&unit.module, &mut found));
            found
        })
    }
}

fn collect(module: &Module, found: &mut FxHashSet<Name>) {
    let mut add = |operand: &Operand| {
        if let Operand::Name(name) = operand {
            found.insert(*name);
        }
    };
    for block in module.functions.iter().flat_map(|function| &function.blocks) {
        for instr in &block.instrs {
            match instr {
                Instr::Move { src, .. }
                | Instr::Store { src, .. }
                | Instr::Set { src, .. }
                | Instr::Define { src, .. } => add(src),
                Instr::Binary { left, right, .. } => [left, right].into_iter().for_each(&mut add),
                Instr::Array { items: args, site, .. }
                | Instr::Call { args, site, .. }
                | Instr::New { args, site, .. } => {
                    let method = module.sites[site.0 as usize].call.as_ref().and_then(|call| call.name);
                    let is_listening = method.and_then(Role::of).is_some_and(|role| role != Role::Emit);
                    // The name is the second argument of `events.once(emitter, 'name')`.
                    let names = if is_listening { 2 } else { 0 };
                    args.iter().skip(names).for_each(|arg| add(&arg.operand()));
                }
                _ => {}
            }
        }
        match &block.terminator {
            Terminator::Return(operand) | Terminator::Branch { test: Test::StrictEqual(_, operand), .. } => {
                add(operand)
            }
            _ => {}
        }
    }
}
