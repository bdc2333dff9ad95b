//! Which registers each block still needs.

use crate::ir::{Block, Function, Reg};
use smallvec::SmallVec;

#[derive(Clone, PartialEq, Default)]
pub struct Registers(SmallVec<[u64; 2]>);

impl Registers {
    pub fn insert(&mut self, Reg(reg): Reg) {
        let word = reg as usize / 64;
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (reg % 64);
    }

    fn remove(&mut self, Reg(reg): Reg) {
        if let Some(word) = self.0.get_mut(reg as usize / 64) {
            *word &= !(1 << (reg % 64));
        }
    }

    pub fn contains(&self, Reg(reg): Reg) -> bool {
        self.0.get(reg as usize / 64).is_some_and(|word| word >> (reg % 64) & 1 == 1)
    }

    /// Adds all of `other` but one.
    fn extend(&mut self, other: &Registers, except: Option<Reg>) {
        let except = except.filter(|&reg| !self.contains(reg));
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(mine, theirs)| *mine |= theirs);
        except.into_iter().for_each(|reg| self.remove(reg));
    }

    pub fn iter(&self) -> impl Iterator<Item = Reg> {
        let (mut words, mut bits, mut end) = (self.0.iter(), 0u64, 0);
        std::iter::from_fn(move || {
            while bits == 0 {
                (bits, end) = (*words.next()?, end + 64);
            }
            let lowest = bits.trailing_zeros();
            bits &= bits - 1;
            Some(Reg(end - 64 + lowest))
        })
    }
}

/// For each block, the registers that can be read before they are written.
pub fn live_registers(function: &Function, has_loops: bool) -> Vec<Registers> {
    let mut live = vec![Registers::default(); function.blocks.len()];
    loop {
        let mut grew = false;
        for (index, block) in function.blocks.iter().enumerate().rev() {
            let needed = needed_by(block, &live);
            grew |= has_loops && needed != live[index];
            live[index] = needed;
        }
        if !grew {
            return live;
        }
    }
}

fn needed_by(block: &Block, live: &[Registers]) -> Registers {
    let mut needed = Registers::default();
    for (target, written) in block.exits() {
        needed.extend(&live[target.0 as usize], written);
    }
    block.terminator.reads().for_each(|reg| needed.insert(reg));
    for instr in block.instrs.iter().rev() {
        instr.destination().into_iter().for_each(|reg| needed.remove(reg));
        instr.each_read(|reg| needed.insert(reg));
    }
    needed
}
