//! Which functions read, write and call each name. Properties go by their name alone, whatever their object.

use crate::domain::mix;
use crate::interp::{Code, Func, FunctionInfo};
use crate::ir::{Instr, Link, Name, Operand, Origin, UnitId, Variable};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Use {
    Read,
    Write,
    Call,
}

/// A property, or a variable of one file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u64);

impl Key {
    pub fn property(name: Name) -> Key {
        Key(name.bits())
    }

    pub fn variable(unit: UnitId, name: Name) -> Key {
        Key(mix(name.bits(), unit.0.into()))
    }

    pub fn closure(func: Func) -> Key {
        Key(mix(func.0.into(), 0))
    }

    /// `module.exports` and `export default`.
    pub fn whole_export(unit: UnitId) -> Key {
        Key::variable(unit, const { Name::slot("exports") })
    }

    /// What an instruction does with a name, if it has one.
    pub fn used_by(code: &Code, function: &FunctionInfo, instr: &Instr) -> Option<(Use, Key)> {
        const WHOLE: [Name; 2] = [Name::known("exports"), Name::known("default")];
        let unit = function.unit;
        let variable = |&(Variable::Module(name) | Variable::Scoped { name, .. })| Key::variable(unit, name);
        Some(match instr {
            Instr::Load { variable: read, .. } => (Use::Read, variable(read)),
            Instr::Store { variable: written, .. } => (Use::Write, variable(written)),
            Instr::Get { key: Operand::Name(name), .. } | Instr::Global { name, .. } => {
                (Use::Read, Key::property(*name))
            }
            Instr::Set { key: Operand::Name(name), .. } | Instr::Define { key: Operand::Name(name), .. } => {
                (Use::Write, if WHOLE.contains(name) { Key::whole_export(unit) } else { Key::property(*name) })
            }
            Instr::Imported { import, .. } | Instr::Import { import, .. } => {
                let Link::Unit(target) = code.program.unit(unit).links[import.0 as usize] else { return None };
                let name = if let Instr::Imported { name, .. } = instr { *name } else { None };
                let name = name.filter(|name| !WHOLE.contains(name) && code.program.origin(target) != Origin::Model);
                (Use::Read, name.map_or(Key::whole_export(target), Key::property))
            }
            Instr::Call { site, .. } | Instr::New { site, .. } => {
                (Use::Call, Key::property(function.module.sites[site.0 as usize].call.as_ref()?.name?))
            }
            _ => return None,
        })
    }
}

/// Leaves out the models.
#[derive(Default)]
pub struct Uses(FxHashMap<(Use, Key), SmallVec<[Func; 2]>>);

impl Uses {
    pub fn new(code: &Code) -> Uses {
        let mut uses = Uses::default();
        uses.0.reserve(code.own_size() as usize / 6);
        for func in code.funcs().filter(|&func| !code.is_model(func)) {
            let function = code.function(func);
            let instrs = function.ir.blocks.iter().flat_map(|block| &block.instrs);
            for used in instrs.filter_map(|instr| Key::used_by(code, function, instr)) {
                let users = uses.0.entry(used).or_default();
                if users.last() != Some(&func) {
                    users.push(func);
                }
            }
        }
        uses
    }

    /// In the order of the program.
    pub fn users(&self, kind: Use, key: Key) -> &[Func] {
        self.0.get(&(kind, key)).map_or(&[], |users| users)
    }
}
