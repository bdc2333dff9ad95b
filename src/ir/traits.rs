//! What one pass over a function's instructions says about its part in events.

use super::{Argument, Function, Instr, Module, Name, Operand, Reg, Role, Terminator, Variable};

const FORWARDERS: [Name; 3] = [Name::known("call"), Name::known("apply"), Name::known("bind")];
const EVENT_INTRINSICS: [Name; 5] = [
    Name::known("$listen"),
    Name::known("$dispatch"),
    Name::known("$unlisten"),
    Name::known("$unlistenAll"),
    Name::known("$listenerCount"),
];

#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Traits {
    /// The number of its instructions.
    pub size: u32,
    names_method: bool,
    /// It, or a function inside it, calls one of an emitter's methods.
    pub eventful: bool,
    /// It, or a function inside it, gives such a method a name that it was given.
    pub relays: bool,
    /// It writes a property under a key that it was given.
    pub copies: bool,
    /// The last function to which it passes, as the first argument, something that it was given.
    pub delegate: Option<Name>,
}

/// The registers that hold what a function was given: a parameter, a captured local, or an element of a loop.
struct Given(u128);

impl Given {
    fn holds(&self, operand: &Operand) -> bool {
        matches!(operand, Operand::Reg(reg) if self.0 >> (reg.0 % 128) & 1 == 1)
    }

    fn passes(&self, argument: Option<&Argument>) -> bool {
        argument.is_some_and(|argument| self.holds(&argument.operand()))
    }

    fn set(&mut self, reg: Reg, is_given: bool) {
        self.0 = self.0 & !(1 << (reg.0 % 128)) | u128::from(is_given) << (reg.0 % 128);
    }
}

impl Module {
    pub fn is_eventful(&self) -> bool {
        self.functions[0].traits.eventful
    }

    /// In instructions.
    pub fn size(&self) -> u32 {
        self.functions.iter().map(|function| function.traits.size).sum()
    }

    /// Fills in `assigned`, and the traits of each function.
    pub fn summarise(&mut self) {
        let mut assigned = Vec::new();
        for index in (0..self.functions.len()).rev() {
            let traits = Traits::of(self, &self.functions[index], &mut assigned);
            self.functions[index].traits = traits;
            if let Some(parent) = self.functions[index].parent {
                let outer = &mut self.functions[parent.0 as usize].traits;
                (outer.eventful, outer.relays) = (outer.eventful | traits.eventful, outer.relays | traits.relays);
            }
        }
        assigned.sort_unstable();
        assigned.dedup();
        self.assigned = assigned;
    }
}

impl Traits {
    /// Starts from what the inner functions have put in its traits, and adds what it assigns to `assigned`.
    fn of(module: &Module, function: &Function, assigned: &mut Vec<Name>) -> Traits {
        let (mut traits, mut given) = (function.traits, Given(0));
        let params = (0..function.params).map(|index| Reg(Reg::FIRST_PARAM.0 + index));
        let mut on_entry = Given(0);
        params.chain(function.rest).chain(function.arguments).for_each(|param| on_entry.set(param, true));
        for block in &function.blocks {
            given.0 |= on_entry.0;
            traits.size += block.instrs.len() as u32;
            for instr in &block.instrs {
                if let Instr::Set { key: Operand::Name(key), .. } = instr {
                    assigned.push(*key);
                }
                traits.follow(module, instr, &mut given);
            }
            if let Terminator::Next { item, .. } = block.terminator {
                given.set(item, true);
            }
        }
        traits
    }

    fn follow(&mut self, module: &Module, instr: &Instr, given: &mut Given) {
        match instr {
            Instr::Move { dst, src } | Instr::Unary { dst, src, .. } | Instr::Iterate { dst, src, .. } => {
                given.set(*dst, given.holds(src));
            }
            Instr::Binary { dst, left, right, .. } => given.set(*dst, given.holds(left) || given.holds(right)),
            Instr::Load { dst, variable, .. } => given.set(*dst, matches!(variable, Variable::Scoped { .. })),
            Instr::Array { dst, items, .. } => given.set(*dst, given.passes(items.first())),
            Instr::Get { dst, key: Operand::Name(key), .. } => {
                self.names_method |= Role::of(*key).is_some();
                given.set(*dst, false);
            }
            Instr::Get { dst, object, key, .. } => given.set(*dst, given.holds(object) || given.holds(key)),
            Instr::Imported { dst, .. } | Instr::Global { dst, .. } => given.set(*dst, false),
            Instr::Set { key, .. } | Instr::Define { key, .. } => self.copies |= given.holds(key),
            Instr::Call { dst, this, args, site, .. } => {
                let (first, second) = (given.passes(args.first()), given.passes(args.get(1)));
                if let Some(method) = module.sites[site.0 as usize].call.as_ref().and_then(|call| call.name) {
                    let forwards =
                        self.names_method && FORWARDERS.contains(&method) || EVENT_INTRINSICS.contains(&method);
                    self.eventful |= forwards || Role::of(method).is_some();
                    self.relays |= first && Role::of(method).is_some() || second && forwards;
                    self.copies |= second && method == const { Name::known("defineProperty") };
                    self.delegate = Some(method).filter(|_| first).or(self.delegate);
                }
                given.set(*dst, first || given.holds(this));
            }
            _ => {}
        }
    }
}
