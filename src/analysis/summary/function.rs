//! Gives each node of a function's data-flow graph an access path, and records the effects in order.

use super::Builder;
use super::blocks::blocks;
use crate::facts::summary::{Action, Body, Effect, EffectId, Path, PathId};
use crate::ir::{BlockId, Flow, Function, FunctionId, FunctionKind, Node, NodeId, Operand, Reg, SiteId};
use crate::ir::{Name, Terminator, Test};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub struct Reader<'b, 'm> {
    pub file: &'b mut Builder<'m>,
    pub id: FunctionId,
    pub function: &'m Function,
    flow: &'m Flow,
    pub node: NodeId,
    block: BlockId,
    values: Vec<PathId>,
    /// For a node that reads a variable or a property, the effect that was next to come.
    read_at: Vec<Option<EffectId>>,
}

impl<'b, 'm> Reader<'b, 'm> {
    pub fn read(file: &'b mut Builder<'m>, id: FunctionId, function: &'m Function) -> Body {
        let (flow, first) = (function.flow(), file.summary.effects.len() as u32);
        let this = file.this_of(id);
        let (values, read_at) = (vec![PathId::UNKNOWN; flow.end() as usize], vec![None; flow.end() as usize]);
        let mut reader = Reader { file, id, function, flow, node: 0, block: BlockId(0), values, read_at };
        reader.nodes(this);

        let effects = &reader.file.summary.effects[first as usize..];
        let start = |block| first + effects.partition_point(|effect| effect.block.0 < block) as u32;
        let starts: Vec<u32> = (0..=function.blocks.len() as u32).map(start).collect();
        let span = reader.file.module.sites[function.site.0 as usize].span;
        let source =
            reader.file.text.get(span.start as usize..span.end as usize).filter(|_| id.0 > 0 && function.params > 0);
        let names = first_parameters(source.unwrap_or(""));
        Body {
            name: function.name,
            site: function.site,
            kind: function.kind,
            is_async: function.is_async,
            is_generator: function.is_generator,
            parent: function.parent,
            last_inner: id,
            params: function.params,
            is_variadic: function.rest.is_some() || function.arguments.is_some(),
            takes_error_first: matches!(names[0], "err" | "error" | "er"),
            is_request_handler: matches!(names, ["req", "res" | "reply"] | ["request", "response" | "reply"]),
            this,
            effects: first..first + effects.len() as u32,
            blocks: blocks(function, &starts),
            callers: Vec::new(),
            takers: Vec::new(),
        }
    }

    fn nodes(&mut self, this: PathId) {
        let (flow, function) = (self.flow, self.function);
        let fed_backwards = |id| matches!(flow.node(id), Node::Feed { into } if into < id).then(|| flow.node(id));
        let looping: FxHashSet<NodeId> = (0..flow.end())
            .filter_map(|id| if let Some(Node::Feed { into }) = fed_backwards(id) { Some(into) } else { None })
            .collect();
        // What earlier nodes have given to outputs.
        let mut outputs: FxHashMap<NodeId, PathId> = FxHashMap::default();
        for id in 1..flow.end() {
            self.node = id;
            self.values[id as usize] = match flow.node(id) {
                Node::Initial(reg) => self.initial(reg, this),
                Node::Output => outputs.remove(&id).unwrap_or(PathId::UNKNOWN),
                Node::Instr { block, index } => {
                    self.block = block;
                    self.instruction(&function.blocks[block.0 as usize].instrs[index as usize])
                }
                Node::End(block) => self.terminator(block),
                Node::Branch { block, narrows } => {
                    let subject = self.terminator(block);
                    let narrowed = id + 3..id + 3 + narrows.iter().filter(|it| **it).count() as u32;
                    outputs.extend(narrowed.map(|output| (output, subject)));
                    PathId::UNKNOWN
                }
                Node::Next { block, .. } => {
                    outputs.insert(id + 1, self.terminator(block));
                    PathId::UNKNOWN
                }
                Node::Merge => self.merge(),
                Node::Feed { into } => {
                    let mut value = self.values[flow.inputs(id)[1].node as usize];
                    if looping.contains(&into) {
                        value = self.join(into, [value]);
                    }
                    outputs.insert(into, value);
                    PathId::UNKNOWN
                }
                Node::Start | Node::Caught | Node::Meet => PathId::UNKNOWN,
            };
        }
    }

    fn initial(&mut self, reg: Reg, this: PathId) -> PathId {
        let (function, index) = (self.function, reg.0.wrapping_sub(Reg::FIRST_PARAM.0));
        match reg {
            Reg::THIS => this,
            Reg::CALLEE => self.intern(Path::Function(self.id)),
            _ if function.kind == FunctionKind::Module && index == 0 => self.intern(Path::Global(Name::new("module"))),
            _ if function.kind == FunctionKind::Module && index == 1 => PathId::EXPORTS,
            _ if index < function.params => self.intern(Path::Param(self.id, index)),
            _ if [function.rest, function.arguments].contains(&Some(reg)) => {
                self.intern(Path::Param(self.id, function.params))
            }
            _ => PathId::EMPTY,
        }
    }

    /// `a?.b` is `a.b`, and a parameter with a plain default is that parameter.
    fn merge(&mut self) -> PathId {
        let inputs = self.flow.inputs(self.node).iter().skip(2).step_by(2);
        let mut values: SmallVec<[PathId; 4]> = inputs.map(|input| self.values[input.node as usize]).collect();
        values.retain(|value| *value != PathId::EMPTY);
        values.sort_unstable();
        values.dedup();
        let path = |value: PathId| self.file.summary.paths[value];
        let is_default = |value| matches!(path(value), Path::Literal(..) | Path::Function(_));
        match values[..] {
            [] => PathId::EMPTY,
            [only] => only,
            [param, default] if matches!(path(param), Path::Param(..)) && is_default(default) => param,
            _ => self.join(self.node, values),
        }
    }

    fn join(&mut self, node: NodeId, values: impl IntoIterator<Item = PathId>) -> PathId {
        let merge = self.intern(Path::Merge(self.id, node));
        for value in values {
            self.file.summary.merged_from.add(merge, value);
            self.file.summary.merged_into.add(value, merge);
        }
        merge
    }

    /// Gives what is tested, awaited or iterated over.
    fn terminator(&mut self, block: BlockId) -> PathId {
        self.block = block;
        let own_site = self.function.site;
        match self.function.blocks[block.0 as usize].terminator {
            Terminator::Branch { test, .. } => {
                let (subject, other) = test.operands();
                if let Some(since) = self.input(subject).and_then(|node| self.time_of_read(node)) {
                    self.file.summary.old_values.insert(self.next_effect(), since);
                }
                let (subject, other) = (self.operand(subject), other.map(|other| self.operand(other)));
                let other = match test {
                    Test::Nullish(_) => Some(PathId::EMPTY),
                    Test::TypeOf(_, kind) if kind == Name::known("undefined") => Some(PathId::EMPTY),
                    _ => other,
                };
                self.record(own_site, Action::Test { subject, other });
                subject
            }
            Terminator::Next { source, .. } => {
                let source = self.operand(Operand::Reg(source));
                self.intern(Path::Element(source))
            }
            Terminator::Await { src, site, .. } => {
                let promise = self.operand(src);
                self.record(site, Action::Await(promise));
                let is_import = matches!(self.file.summary.paths[promise], Path::Module(_));
                if is_import { promise } else { self.intern(Path::Awaited(promise)) }
            }
            Terminator::Yield { src, site, .. } => {
                self.escape(src, site);
                self.record(site, Action::Await(PathId::UNKNOWN));
                PathId::UNKNOWN
            }
            Terminator::Return(src) => {
                let value = self.operand(src);
                self.record(own_site, Action::Return(value));
                value
            }
            Terminator::Throw(_) | Terminator::Jump(_) => {
                self.record(own_site, Action::Throw);
                PathId::UNKNOWN
            }
        }
    }

    fn input(&self, operand: Operand) -> Option<usize> {
        let reg = operand.reg()?;
        self.flow.inputs(self.node).iter().skip(1).find(|input| input.reg == reg).map(|input| input.node as usize)
    }

    pub fn operand(&mut self, operand: Operand) -> PathId {
        match operand {
            Operand::Reg(_) => self.input(operand).map_or(PathId::UNKNOWN, |node| self.values[node]),
            Operand::Undefined | Operand::Null => PathId::EMPTY,
            Operand::Bool(value) => self.intern(Path::Bool(value)),
            Operand::Int(_) | Operand::Number => self.intern(Path::Number),
            Operand::Name(name) => self.intern(Path::Text(name)),
        }
    }

    /// Marks this node as a read of a variable or a property.
    pub fn note_read(&mut self) {
        self.read_at[self.node as usize] = Some(self.next_effect());
    }

    /// A test gives what it has narrowed a node of its own, soon after the read.
    fn time_of_read(&self, node: usize) -> Option<EffectId> {
        const MAX_DISTANCE: usize = 16;
        let same = (0..=node).rev().take(MAX_DISTANCE).filter(|&it| self.values[it] == self.values[node]);
        same.filter_map(|it| self.read_at[it]).next()
    }

    /// Notes whether the write that comes next is computed from an earlier read of its target.
    pub fn note_old_value(&mut self, target: PathId) {
        const MAX_NODES: usize = 16;
        let (mut nodes, mut next): (SmallVec<[NodeId; MAX_NODES]>, _) = (smallvec::smallvec![self.node], 0);
        while let Some(&node) = nodes.get(next) {
            next += 1;
            if node != self.node && self.values[node as usize] == target {
                let (write, since) = (self.next_effect(), self.time_of_read(node as usize));
                return self.file.summary.old_values.extend(since.map(|since| (write, since)));
            }
            let (skipped, step) = if matches!(self.flow.node(node), Node::Merge) { (2, 2) } else { (1, 1) };
            let inputs = self.flow.inputs(node).iter().skip(skipped).step_by(step);
            nodes.extend(inputs.map(|input| input.node).take(MAX_NODES - nodes.len()));
        }
    }

    /// Records that a property is taken from an operand, if that has just been read and not tested.
    pub fn dereference(&mut self, operand: Operand, site: SiteId) {
        let Some(node) = self.input(operand) else { return };
        let path = self.values[node];
        if let Some(since) = self.read_at[node].filter(|_| self.file.summary.paths.is_place(path)) {
            self.record(site, Action::Dereference { path, since });
        }
    }

    pub fn escape(&mut self, operand: Operand, site: SiteId) {
        let value = self.operand(operand);
        self.record(site, Action::Escape(value));
    }

    pub fn intern(&mut self, path: Path) -> PathId {
        self.file.summary.paths.intern(path)
    }

    pub fn next_effect(&self) -> EffectId {
        EffectId(self.file.summary.effects.len() as u32)
    }

    pub fn record(&mut self, site: SiteId, action: Action) {
        self.file.summary.effects.push(Effect { function: self.id, block: self.block, site, action });
    }
}

/// The names of the first two parameters, which the IR does not keep, from a function's text.
fn first_parameters(source: &str) -> [&str; 2] {
    let Some(start) = source.find(['(', '=']) else { return [""; 2] };
    if source[start..].starts_with('=') {
        return [source[..start].split_whitespace().last().unwrap_or(""), ""];
    }
    let list = source[start + 1..].split(')').next().unwrap_or("");
    let mut names =
        list.split(',').map(|it| it.split([':', '=', '?']).next().unwrap_or("").trim().trim_start_matches('_'));
    [names.next().unwrap_or(""), names.next().unwrap_or("")]
}
