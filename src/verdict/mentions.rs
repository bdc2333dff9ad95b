//! The strings that a program spells for some other purpose than to listen.
//!
//! Where an emit's name is not known, it can still only be one of the program's own events if the program spells it.

use super::Judge;
use crate::facts::{Gap, GapKind, GapLocation};
use crate::ir::{Instr, Module, Name, Operand, Origin, Role, Terminator, Test};
use rustc_hash::FxHashSet;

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

impl Judge<'_> {
    pub(super) fn is_mentioned(&self, name: Name) -> bool {
        let mentions = self.mentions.get_or_init(|| {
            let mut found = FxHashSet::default();
            let units = self.program.units.iter().filter(|unit| unit.origin != Origin::Model);
            units.for_each(|unit| collect(&unit.module, &mut found));
            found
        });
        mentions.contains(&name) || !name.is_string()
    }

    /// A file that did not parse, and that may have the role for an event: with the name itself or a constant for it.
    pub(super) fn unparsed_gap(&self, name: Name, role: Role) -> Option<Gap> {
        let verbs: &[&str] = if role == Role::Emit { &["emit", "dispatch"] } else { &[".on(", "once(", "Listener"] };
        let (written, is_letter) = (name.text(), |it: char| it.is_alphanumeric());
        let has_word = |text: &str| {
            let mut found = text.match_indices(&*written).map(|(at, _)| (&text[..at], &text[at + written.len()..]));
            found.any(|(before, after)| !before.ends_with(is_letter) && !after.starts_with(is_letter))
        };
        let may_have_role =
            |text: &str| has_word(text) || verbs.iter().any(|verb| text.contains(verb)) && self.is_mentioned(name);
        let gap = Gap { kind: GapKind::UnfollowedText, location: GapLocation::Nowhere };
        self.program.unparsed.iter().any(|text| may_have_role(text)).then_some(gap)
    }
}
