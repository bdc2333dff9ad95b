//! A backward slice by names: the functions that can supply the object or the name of a listen or an emit.

use super::uses::{Key, Use, Uses};
use crate::interp::{Code, Func};
use crate::ir::{Flow, FunctionId, Instr, Node, NodeId, Origin, Reg, Role, Terminator, UnitId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// How many times a value is followed from one function to another.
const MAX_HOPS: u8 = 5;
/// A name with more users than this says little about any of them, and counts only within its file.
const MAX_USERS: usize = 12;
/// How far from a callback the call that takes it is looked for.
const NODES_TO_CALL: u32 = 64;
/// A function of up to this many nodes is searched again each time, which costs less than an index.
const SCANNED_NODES: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Value(Func, NodeId),
    /// What is stored under a name that a file reads.
    Stored(Key, UnitId),
    Result(Func),
    Arguments(Func),
}

type NameUse = ((Use, Key), NodeId);

struct Slicer<'a> {
    code: &'a Code<'a>,
    uses: &'a Uses,
    members: Vec<bool>,
    /// The demands that have been made, but for those of values, which are far more.
    seen: FxHashSet<Demand>,
    /// For each function that has been looked into, whether each node's value has been demanded.
    demanded_nodes: Vec<Box<[bool]>>,
    /// The nearest come first, each with its number of hops.
    pending: VecDeque<(Demand, u8)>,
    hops: u8,
    /// For each unit, whether its listens and emits are starting points.
    is_seeded: Vec<bool>,
    /// The nodes of each large function that has been looked into, by what they do with a name.
    nodes: FxHashMap<Func, Vec<NameUse>>,
}

pub struct Slice {
    /// For each function. One that is a member has the functions around it in the slice too.
    pub is_member: Vec<bool>,
    /// For each unit: whether it is the project's, or a dependency that the slice has come to.
    pub is_seeded: Vec<bool>,
}

pub fn slice<'a>(code: &'a Code<'a>, uses: &'a Uses) -> Slice {
    let (members, is_seeded) = (vec![false; code.funcs().len()], vec![false; code.program.units.len()]);
    let (seen, pending, nodes) = Default::default();
    let demanded_nodes = vec![Box::default(); members.len()];
    let mut slicer = Slicer { code, uses, members, seen, demanded_nodes, pending, hops: 0, is_seeded, nodes };
    code.units().filter(|&unit| code.program.origin(unit) == Origin::Project).for_each(|unit| slicer.seed(unit));
    while let Some((demand, hops)) = slicer.pending.pop_front() {
        slicer.hops = hops;
        match demand {
            Demand::Value(func, node) => slicer.trace_value(func, node),
            Demand::Stored(key, unit) => slicer.trace_stored(key, unit),
            Demand::Result(func) => slicer.trace_result(func),
            Demand::Arguments(func) => slicer.trace_arguments(func),
        }
    }
    Slice { is_member: slicer.members, is_seeded: slicer.is_seeded }
}

impl<'a> Slicer<'a> {
    fn include(&mut self, func: Func) {
        for member in self.code.enclosing(func) {
            self.members[member.0 as usize] = true;
        }
        if self.code.parent(func).is_some() {
            self.seed(self.code.function(func).unit);
        }
    }

    fn seed(&mut self, unit: UnitId) {
        if !std::mem::replace(&mut self.is_seeded[unit.0 as usize], true) {
            for method in Role::METHODS.map(|method| Key::property(method.0)) {
                for &func in self.within(unit, self.uses.users(Use::Call, method)) {
                    self.add_event_calls(func, method);
                }
            }
        }
    }

    fn demand(&mut self, demand: Demand) {
        match demand {
            Demand::Value(func, node) => {
                let demanded = &mut self.demanded_nodes[func.0 as usize];
                if demanded.is_empty() {
                    *demanded = vec![false; self.code.function(func).ir.flow().end() as usize].into();
                }
                if !std::mem::replace(&mut demanded[node as usize], true) {
                    self.pending.push_front((demand, self.hops));
                }
            }
            _ if self.hops < MAX_HOPS && self.seen.insert(demand) => self.pending.push_back((demand, self.hops + 1)),
            _ => {}
        }
    }

    /// The inputs of a node that are values, and of which `is_wanted` holds.
    fn demand_inputs(&mut self, func: Func, node: NodeId, is_wanted: impl Fn(Reg) -> bool) {
        let flow = self.flow(func);
        let step = if flow.node(node) == Node::Merge { 2 } else { 1 };
        for input in flow.inputs(node).iter().skip(step).step_by(step).filter(|input| is_wanted(input.reg)) {
            self.demand(Demand::Value(func, input.node));
        }
    }

    fn flow(&self, func: Func) -> &'a Flow {
        self.code.function(func).ir.flow()
    }

    fn instr(&self, func: Func, node: NodeId) -> Option<&'a Instr> {
        let Node::Instr { block, index } = self.flow(func).node(node) else { return None };
        Some(&self.code.function(func).ir.blocks[block.0 as usize].instrs[index as usize])
    }

    fn instrs_using(&mut self, func: Func, kind: Use, key: Key) -> Vec<(NodeId, &'a Instr)> {
        let end = self.flow(func).end();
        if end <= SCANNED_NODES {
            let using = (0..end).filter(|&node| self.use_at(func, node) == Some((kind, key)));
            return using.filter_map(|node| Some((node, self.instr(func, node)?))).collect();
        }
        if !self.nodes.contains_key(&func) {
            let mut nodes: Vec<_> = (0..end).filter_map(|node| Some((self.use_at(func, node)?, node))).collect();
            nodes.sort_unstable();
            self.nodes.insert(func, nodes);
        }
        let nodes = &self.nodes[&func];
        let found = nodes[nodes.partition_point(|it| it.0 < (kind, key))..].iter().take_while(|it| it.0 == (kind, key));
        found.filter_map(|it| Some((it.1, self.instr(func, it.1)?))).collect()
    }

    fn use_at(&self, func: Func, node: NodeId) -> Option<(Use, Key)> {
        match self.instr(func, node)? {
            &Instr::Closure { function, .. } => Some((Use::Write, Key::closure(self.sibling(func, function)))),
            instr => Key::used_by(self.code, self.code.function(func), instr),
        }
    }

    fn within(&self, unit: UnitId, all: &'a [Func]) -> &'a [Func] {
        let unit_of = |func: &Func| self.code.function(*func).unit;
        &all[all.partition_point(|it| unit_of(it) < unit)..all.partition_point(|it| unit_of(it) <= unit)]
    }

    fn users(&self, kind: Use, key: Key, unit: UnitId) -> &'a [Func] {
        let all = self.uses.users(kind, key);
        [all, self.within(unit, all)].into_iter().find(|users| users.len() <= MAX_USERS).unwrap_or_default()
    }

    /// The listener is followed, but what it gives is of no interest.
    fn add_event_calls(&mut self, func: Func, method: Key) {
        self.include(func);
        for (node, instr) in self.instrs_using(func, Use::Call, method) {
            let Instr::Call { this, args, .. } = instr else { continue };
            let taken = if this.reg().is_some() { 1 } else { 2 };
            let operands = || args.iter().take(taken).map(|arg| arg.operand()).chain([*this]);
            self.demand_inputs(func, node, |reg| operands().any(|operand| operand.reg() == Some(reg)));
            for input in &self.flow(func).inputs(node)[1..] {
                if let Some(&Instr::Closure { function, .. }) = self.instr(func, input.node) {
                    self.include(self.sibling(func, function));
                }
            }
        }
    }

    fn sibling(&self, func: Func, id: FunctionId) -> Func {
        Func(self.code.function(func).first_function + id.0)
    }

    fn trace_value(&mut self, func: Func, node: NodeId) {
        let (flow, function) = (self.flow(func), self.code.function(func));
        match flow.node(node) {
            Node::Start | Node::Caught | Node::Meet => {}
            Node::Initial(reg) if reg.0 >= Reg::FIRST_PARAM.0 => self.demand(Demand::Arguments(func)),
            Node::Initial(_) => {}
            Node::Output => {
                let owner = (0..node).rfind(|&earlier| flow.node(earlier) != Node::Output);
                let owner = owner.filter(|&it| matches!(flow.node(it), Node::Branch { .. } | Node::Next { .. }));
                let feeds = (0..flow.end()).filter(|&other| flow.node(other) == Node::Feed { into: node });
                owner.into_iter().chain(feeds).for_each(|source| self.demand(Demand::Value(func, source)));
            }
            _ => match self.instr(func, node) {
                Some(&Instr::Closure { function, .. }) => self.demand(Demand::Result(self.sibling(func, function))),
                Some(Instr::Scope { .. }) => {}
                instr => {
                    if let Some((Use::Read, key)) = instr.and_then(|instr| Key::used_by(self.code, function, instr)) {
                        self.demand(Demand::Stored(key, function.unit));
                    }
                    self.demand_inputs(func, node, |_| true);
                }
            },
        }
    }

    fn trace_stored(&mut self, key: Key, unit: UnitId) {
        for &writer in self.users(Use::Write, key, unit) {
            self.include(writer);
            for (node, instr) in self.instrs_using(writer, Use::Write, key) {
                if let Instr::Store { src, .. } | Instr::Set { src, .. } | Instr::Define { src, .. } = instr {
                    self.demand_inputs(writer, node, |reg| src.reg() == Some(reg));
                }
            }
        }
        // Those who read the object itself may start it, or hand it on.
        if self.hops == 1 {
            self.users(Use::Read, key, unit).iter().for_each(|&reader| self.include(reader));
        }
    }

    fn trace_result(&mut self, func: Func) {
        self.include(func);
        let (flow, blocks) = (self.flow(func), &self.code.function(func).ir.blocks);
        for node in 0..flow.end() {
            if let Node::End(block) = flow.node(node)
                && matches!(blocks[block.0 as usize].terminator, Terminator::Return(_) | Terminator::Yield { .. })
            {
                self.demand(Demand::Value(func, node));
            }
        }
    }

    /// They come from the calls that name the function, and from any call that is given it as a callback.
    fn trace_arguments(&mut self, func: Func) {
        let (function, Some(parent)) = (self.code.function(func), self.code.parent(func)) else { return };
        if let Some(key) = function.ir.name.map(Key::property) {
            for &caller in self.users(Use::Call, key, function.unit) {
                self.include(caller);
                for (node, _) in self.instrs_using(caller, Use::Call, key) {
                    self.demand(Demand::Value(caller, node));
                }
            }
        }
        let flow = self.flow(parent);
        for (closure, _) in self.instrs_using(parent, Use::Write, Key::closure(func)) {
            let later = flow.inputs_within(closure, flow.end().min(closure + NODES_TO_CALL));
            for taker in later.iter().filter(|input| input.node == closure).map(|input| input.user) {
                if let Some(Instr::Call { callee, .. } | Instr::New { callee, .. }) = self.instr(parent, taker) {
                    self.demand_inputs(parent, taker, |reg| callee.reg() == Some(reg));
                }
            }
        }
    }
}
