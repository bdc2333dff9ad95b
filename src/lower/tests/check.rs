//! The promises that the IR's documentation makes.

use super::print;
use crate::ir::*;
use crate::lower::builder::each_target;

pub fn check(module: &Module, text: &str) {
    for site in &module.sites {
        assert!(text.get(site.span.start as usize..site.span.end as usize).is_some(), "{site:?} is not in the text");
    }
    for (index, function) in module.functions.iter().enumerate() {
        assert_eq!(function.parent.is_none(), index == 0);
        assert!(function.parent.is_none_or(|parent| (parent.0 as usize) < index));
        assert!(!function.blocks.is_empty());
        assert!(function.registers >= Reg::FIRST_PARAM.0 + function.params);
        for (at, block) in function.blocks.iter().enumerate() {
            check_edges(function, BlockId(at as u32), block);
            block.instrs.iter().for_each(|instr| check_instr(module, FunctionId(index as u32), instr));
        }
        check_registers(function);
    }
}

fn check_edges(function: &Function, id: BlockId, block: &Block) {
    each_target(&mut block.terminator.clone(), |target| assert!((target.0 as usize) < function.blocks.len()));
    assert!(block.handler.is_none_or(|it| it.block > id && (it.block.0 as usize) < function.blocks.len()));
    if let Terminator::Next { body, exit, .. } = block.terminator {
        assert!(block.instrs.is_empty() && body.0 == id.0 + 1 && body < exit);
        for later in &function.blocks[exit.0 as usize..] {
            each_target(&mut later.terminator.clone(), |target| assert!(!(id..exit).contains(target)));
        }
    }
}

fn check_instr(module: &Module, id: FunctionId, instr: &Instr) {
    match instr {
        Instr::Closure { function, .. } => assert_eq!(module.functions[function.0 as usize].parent, Some(id)),
        Instr::Global { name, .. } => assert!(module.globals.contains(name)),
        Instr::Import { import, .. } | Instr::Imported { import, .. } => {
            assert!((import.0 as usize) < module.imports.len());
        }
        Instr::Call { site, .. } | Instr::Get { site, .. } | Instr::Load { site, .. } | Instr::Store { site, .. } => {
            assert_eq!(module.sites[site.0 as usize].function, id);
        }
        _ => {}
    }
}

/// The printer already visits every register, so this reads them off its output.
fn check_registers(function: &Function) {
    let printed = print::blocks(function);
    for (register, after) in printed.split(print::REGISTER).skip(1).filter_map(|rest| rest.split_once(']')) {
        let register: u32 = register.parse().unwrap();
        assert!(register < function.registers, "register {register} is out of range in\n{printed}");
        assert!(
            register >= Reg::FIRST_PARAM.0 || !after.starts_with(" = "),
            "register {register} is written in\n{printed}"
        );
        assert!(function.kind != FunctionKind::Arrow || register != Reg::THIS.0, "an arrow reads `this` in\n{printed}");
    }
}
