//! A function as a data-flow graph, in which each node has one value and names the nodes that it is computed from.
//!
//! Whether a block is reached is a value too. Nodes are in the order of their blocks, so only a loop feeds backwards.

mod build;
mod liveness;

use super::{BlockId, Function, Reg};

/// An index into a `Flow`.
pub type NodeId = u32;

/// A node's first input, if it has any, is its guard: whether it is reached.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Node {
    /// The first node. It is the first block's guard, and sets the `Initial` nodes that follow it.
    Start,
    Initial(Reg),
    /// Another node sets its value.
    Output,
    /// Its other inputs are the registers that it reads, as are those of `End`, `Branch` and `Next`.
    Instr {
        block: BlockId,
        index: u32,
    },
    /// A terminator that returns, throws or suspends.
    End(BlockId),
    /// Followed by an output for each arm's guard, and then for the tested register in each arm that `narrows`.
    Branch {
        block: BlockId,
        narrows: [bool; 2],
    },
    /// It is the guard of the loop's body, which ends before `end`, and is followed by an output for the item.
    /// Whatever leaves the body does so through a `Feed`, so the body can be run once for each item.
    Next {
        block: BlockId,
        end: NodeId,
    },
    /// The exception that a handler gets.
    Caught,
    /// The guard of a block with several ways in. Its inputs are their guards.
    Meet,
    /// After its own guard come the guard and the value of each way in.
    Merge,
    /// Joins its second input to an output, which therefore only grows.
    Feed {
        into: NodeId,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Input {
    pub node: NodeId,
    /// The node that it is an input of.
    pub user: NodeId,
    /// Where an instruction or a terminator expects the value. It means nothing for other inputs.
    pub reg: Reg,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Flow {
    /// Each with the end of its inputs.
    nodes: Vec<(Node, u32)>,
    inputs: Vec<Input>,
}

impl Flow {
    pub const START: NodeId = 0;

    pub fn end(&self) -> NodeId {
        self.nodes.len() as NodeId
    }

    #[inline]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize].0
    }

    /// Not for `START`.
    #[inline]
    pub fn inputs(&self, id: NodeId) -> &[Input] {
        self.inputs_within(id, id + 1)
    }

    /// Those of the nodes from `first`, which is not `START`, up to `end`.
    #[inline]
    pub fn inputs_within(&self, first: NodeId, end: NodeId) -> &[Input] {
        &self.inputs[self.nodes[first as usize - 1].1 as usize..self.nodes[end as usize - 1].1 as usize]
    }
}

impl Function {
    pub fn flow(&self) -> &Flow {
        self.flow.get_or_init(|| build::build(self))
    }
}
