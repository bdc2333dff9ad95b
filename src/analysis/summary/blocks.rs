//! A function's control flow, as a summary keeps it.

use crate::facts::summary::{Block, EffectId};
use crate::ir::{BlockId, Function, Terminator};

/// `starts` has each block's first effect, and then the end of the last block's.
pub fn blocks(function: &Function, starts: &[u32]) -> Vec<Block> {
    let mut blocks: Vec<Block> =
        starts.windows(2).map(|ends| Block { effects: ends[0]..ends[1], ..Block::default() }).collect();
    for (id, source) in (0..).map(BlockId).zip(&function.blocks) {
        let index = id.0 as usize;
        let can_fail = matches!(source.terminator, Terminator::Await { .. } | Terminator::Throw(_));
        let handler = source.handler.filter(|_| can_fail).map(|handler| handler.block);
        blocks[index].successors = source.terminator.exits().map(|exit| exit.0).chain(handler).collect();
        for (arm, (target, _)) in source.exits().enumerate() {
            if target <= id {
                blocks[target.0 as usize..=index].iter_mut().for_each(|block| block.is_in_loop = true);
                continue;
            }
            let is_arm = arm < 2 && matches!(source.terminator, Terminator::Branch { .. });
            let (dominator, guard) = match blocks[target.0 as usize].dominator {
                None => (id, is_arm.then(|| (EffectId(starts[index + 1] - 1), arm == 0))),
                Some(earlier) => (common_dominator(&blocks, earlier, id), None),
            };
            (blocks[target.0 as usize].dominator, blocks[target.0 as usize].guard) = (Some(dominator), guard);
        }
    }
    blocks
}

/// Only a loop jumps backwards, so a block's dominators all come before it.
fn common_dominator(blocks: &[Block], mut one: BlockId, mut other: BlockId) -> BlockId {
    while one != other {
        let later = if one > other { &mut one } else { &mut other };
        *later = blocks[later.0 as usize].dominator.unwrap_or(BlockId(0));
    }
    one
}
