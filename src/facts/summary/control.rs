//! The order of a function's effects, and the tests that guard them.

use super::{Action, EffectId, Path, PathId, Summary};
use crate::ir::{BlockId, FunctionId};
use smallvec::SmallVec;
use std::ops::Range;

#[derive(Debug, Default)]
pub struct Block {
    pub effects: Range<u32>,
    /// A handler is a successor only of a block that awaits or throws.
    pub successors: SmallVec<[BlockId; 2]>,
    /// The last block that every way to this one goes through.
    pub dominator: Option<BlockId>,
    /// The test that alone leads here, with its outcome.
    pub guard: Option<(EffectId, bool)>,
    pub is_in_loop: bool,
}

/// What a walk does at an effect.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Go,
    Stop,
    /// Takes one arm of a test.
    Assume(bool),
}

impl Step {
    pub fn stop_if(condition: bool) -> Step {
        if condition { Step::Stop } else { Step::Go }
    }
}

impl Summary {
    pub fn block_of(&self, id: EffectId) -> &Block {
        &self.body(self[id].function).blocks[self[id].block.0 as usize]
    }

    fn dominators(&self, id: EffectId) -> impl Iterator<Item = &Block> {
        let blocks = &self.body(self[id].function).blocks;
        std::iter::successors(Some(self.block_of(id)), |block| Some(&blocks[block.dominator?.0 as usize]))
    }

    /// The effects that have always happened when this one does, latest first.
    pub fn always_before(&self, id: EffectId) -> impl Iterator<Item = EffectId> {
        self.dominators(id).flat_map(|block| block.effects.clone().rev().map(EffectId)).filter(move |&it| it < id)
    }

    pub fn dominates(&self, first: EffectId, second: EffectId) -> bool {
        first < second && self.dominators(second).any(|block| block.effects.contains(&first.0))
    }

    /// The tests on whose outcome an effect depends.
    pub fn guards(&self, id: EffectId) -> impl Iterator<Item = (EffectId, bool)> {
        self.dominators(id).filter_map(|block| block.guard)
    }

    /// The tests of which one arm can lead to an effect and the other cannot. Unlike `guards`, it has the last test
    /// of `if (a && b) return`.
    pub fn deciding_tests(&self, id: EffectId) -> impl Iterator<Item = EffectId> {
        let function = self[id].function;
        let leads_on = move |test: EffectId, outcome| {
            let step = |it| if it == test { Step::Assume(outcome) } else { Step::Go };
            self.walk(function, self[test].block, test.0, step).contains(&id)
        };
        let tests = self.effects_of(function).filter(|&it| matches!(self[it].action, Action::Test { .. }));
        tests.filter(move |&test| leads_on(test, true) != leads_on(test, false))
    }

    /// The effects that can come after one, on a way that `step` allows. Those that it stops at are left out.
    pub fn after(&self, id: EffectId, step: impl FnMut(EffectId) -> Step) -> Vec<EffectId> {
        self.walk(self[id].function, self[id].block, id.0 + 1, step)
    }

    pub fn from_entry(&self, function: FunctionId, step: impl FnMut(EffectId) -> Step) -> Vec<EffectId> {
        self.walk(function, BlockId(0), 0, step)
    }

    fn walk(
        &self,
        function: FunctionId,
        start: BlockId,
        first: u32,
        mut step: impl FnMut(EffectId) -> Step,
    ) -> Vec<EffectId> {
        let blocks = &self.body(function).blocks;
        let (mut reached, mut seen, mut pending) = (Vec::new(), vec![false; blocks.len()], vec![(start, first)]);
        'blocks: while let Some((block, first)) = pending.pop() {
            let Some(block) = blocks.get(block.0 as usize) else { continue };
            let mut successors = &block.successors[..];
            for id in (block.effects.start.max(first)..block.effects.end).map(EffectId) {
                match step(id) {
                    Step::Stop => continue 'blocks,
                    Step::Assume(outcome) => successors = &successors[usize::from(!outcome)..][..1],
                    Step::Go => {}
                }
                reached.push(id);
            }
            let unseen = successors.iter().filter(|it| !std::mem::replace(&mut seen[it.0 as usize], true));
            pending.extend(unseen.map(|&it| (it, 0)));
        }
        reached.sort_unstable();
        reached.dedup();
        reached
    }

    pub fn reaches(&self, first: EffectId, second: EffectId) -> bool {
        self[first].function == self[second].function && self.after(first, |_| Step::Go).contains(&second)
    }

    /// Whether a function can return on a way that `step` allows.
    pub fn can_return(&self, function: FunctionId, step: impl FnMut(EffectId) -> Step) -> bool {
        self.from_entry(function, step).iter().any(|&id| matches!(self[id].action, Action::Return(_)))
    }

    /// The outcome of a test if `path` holds an object or a function.
    pub fn outcome_if_set(&self, test: EffectId, path: PathId) -> Option<bool> {
        match self[test].action {
            Action::Test { subject, other } if subject == path => match other {
                None => Some(true),
                Some(PathId::EMPTY) => Some(false),
                Some(_) => None,
            },
            _ => None,
        }
    }

    /// The paths that a test depends on: its operands, and those of the operators and calls that give them.
    pub fn tested(&self, id: EffectId) -> SmallVec<[PathId; 8]> {
        match self[id].action {
            Action::Test { subject, other } => self.ingredients([subject].into_iter().chain(other)),
            _ => SmallVec::new(),
        }
    }

    /// Some paths, and those that they are computed from.
    pub fn ingredients(&self, paths: impl IntoIterator<Item = PathId>) -> SmallVec<[PathId; 8]> {
        const MAX: usize = 24;
        let (mut all, mut next): (SmallVec<[PathId; 8]>, _) = (paths.into_iter().collect(), 0);
        while let Some(&path) = all.get(next).filter(|_| next < MAX) {
            next += 1;
            match self.paths[path] {
                Path::Derived(left, right) => all.extend([left, right]),
                Path::Merge(..) => all.extend(self.merged_from.get(path)),
                Path::Member(object, _) | Path::Element(object) | Path::Awaited(object) => all.push(object),
                _ => all.extend(
                    self.producer(path)
                        .into_iter()
                        .flat_map(|(_, call)| call.args.iter().copied().chain([call.receiver])),
                ),
            }
        }
        all.retain(|path| *path != PathId::UNKNOWN && !self.paths.is_constant(*path));
        all
    }

    /// Whether an effect follows a test of some state that the function then changes, as in
    /// `if (this.started) return; this.started = true;`, or a look at an emitter's listeners.
    pub fn is_done_once(&self, id: EffectId) -> bool {
        let function = self[id].function;
        self.effects_of(function).take_while(|&test| test < id).any(|test| {
            let is_later = |change: EffectId| change > test && self.encloses(function, self[change].function);
            self.tested(test).into_iter().any(|path| {
                let element = self.paths.find(Path::Element(path));
                [path].into_iter().chain(element).any(|it| self.writes_to(it).any(|write| is_later(write.0)))
                    || self.producer(path).is_some_and(|(_, call)| call.is(&["listenerCount", "listeners"]))
            })
        })
    }
}
