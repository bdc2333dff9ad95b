//! Where the value of a path may come from, within its file.

use super::{Path, PathId, Summary};
use crate::ir::{FunctionId, Name};
use smallvec::{SmallVec, smallvec};

pub type Sources = SmallVec<[PathId; 8]>;

/// Keeps each query short, whatever the file.
const MAX_SOURCES: usize = 32;
/// How many objects deep a property is looked up.
const MAX_DEPTH: u32 = 2;

impl Summary {
    /// The path itself, and all that may be assigned, passed or returned to it.
    pub fn sources(&self, path: PathId) -> Sources {
        self.sources_within(path, MAX_DEPTH, true)
    }

    /// The same, but a parameter is not traced to the callers.
    pub fn own_sources(&self, path: PathId) -> Sources {
        self.sources_within(path, MAX_DEPTH, false)
    }

    /// The imported functions whose result it may be, each as a specifier and a name.
    pub fn makers(&self, path: PathId) -> impl Iterator<Item = (Name, Name)> {
        self.own_sources(path).into_iter().filter_map(|it| self.producer(it)?.1.export)
    }

    fn sources_within(&self, path: PathId, depth: u32, asks_callers: bool) -> Sources {
        let (mut all, mut next): (Sources, _) = (smallvec![path], 0);
        while let Some(&path) = all.get(next) {
            next += 1;
            self.each_source(path, depth, asks_callers, &mut |source| {
                if source != PathId::EMPTY && all.len() < MAX_SOURCES && !all.contains(&source) {
                    all.push(source);
                }
            });
        }
        all
    }

    fn each_source(&self, path: PathId, depth: u32, asks_callers: bool, add: &mut dyn FnMut(PathId)) {
        let objects = |object| match depth {
            0 => Sources::new(),
            _ => self.sources_within(object, depth - 1, asks_callers),
        };
        match self.paths[path] {
            Path::Member(object, key) => {
                let holders = objects(object).into_iter().flat_map(|it| self.lineage(it));
                holders.filter_map(|it| self.paths.find(Path::Member(it, key))).for_each(&mut *add);
            }
            Path::Element(object) => {
                objects(object).into_iter().filter_map(|it| self.paths.find(Path::Element(it))).for_each(&mut *add);
            }
            Path::Merge(..) => return self.merged_from.get(path).for_each(add),
            Path::Awaited(promise) => return add(promise),
            Path::Param(function, index) if asks_callers => {
                self.merged_from.get(path).for_each(&mut *add);
                let calls = self.calls_among(self.body(function).callers.iter().copied().take(MAX_SOURCES));
                return calls.for_each(|(_, call)| add(call.arg(index as usize)));
            }
            Path::Result(id) if let Some(call) = self.call(id) => {
                call.chained().into_iter().chain(call.is(&["useCallback"]).then(|| call.arg(0))).for_each(&mut *add);
                return call.targets.iter().filter(|_| !call.is_new).flat_map(|&it| self.returns_of(it)).for_each(add);
            }
            Path::Variable { .. } | Path::Exports => {}
            _ => return,
        }
        self.writes_to(path).take(MAX_SOURCES).for_each(|write| add(write.1));
    }

    /// An object, and those of this file that it inherits from.
    pub fn lineage(&self, object: PathId) -> impl Iterator<Item = PathId> {
        let parent = |&it: &PathId| match self.producer(it) {
            Some((_, call)) if call.is_new => self.paths.find(Path::Instance(call.callee)),
            _ => Some(self.writes_to(self.paths.find(Path::Member(it, Name::PROTO))?).next()?.1),
        };
        std::iter::successors(Some(object), parent).take(8)
    }

    /// The functions of this file that run when a path is called.
    pub fn functions(&self, path: PathId) -> SmallVec<[FunctionId; 2]> {
        if self.paths.is_constant(path) || matches!(self.paths.root(path), Path::Module(_) | Path::Global(_)) {
            return SmallVec::new();
        }
        let sources = self.sources(path);
        let bound = sources.iter().filter_map(|&it| self.unbound(it)).flat_map(|it| self.sources(it));
        let mut functions: SmallVec<[FunctionId; 2]> = (sources.iter().copied().chain(bound))
            .filter_map(|it| if let Path::Function(function) = self.paths[it] { Some(function) } else { None })
            .collect();
        functions.sort_unstable();
        functions.dedup();
        functions
    }

    /// The `f` of `f.bind(…)`.
    pub fn unbound(&self, path: PathId) -> Option<PathId> {
        self.producer(path).filter(|(_, call)| call.is_method(&["bind"])).map(|(_, call)| call.receiver)
    }

    pub fn may_alias(&self, one: PathId, other: PathId) -> bool {
        let sources = self.sources(one);
        self.sources(other).iter().any(|it| *it != PathId::UNKNOWN && sources.contains(it))
    }

    /// The function whose every call has its own value for the root of a path. `None` for `this`, imports and globals.
    pub fn home(&self, path: PathId) -> Option<FunctionId> {
        match self.paths.root(path) {
            Path::Param(function, _) | Path::Literal(function, _) | Path::Merge(function, _) => Some(function),
            Path::Variable { owner, .. } => Some(owner),
            Path::Function(function) => self.body(function).parent,
            Path::Result(id) => Some(self[id].function),
            _ => None,
        }
    }

    /// Whether a path names the same object in every call of a function: it is rooted outside, and no part of it is
    /// looked up by key or assigned by the function.
    pub fn outlives(&self, path: PathId, function: FunctionId) -> bool {
        let is_replaced = |it| {
            let is_run = |writer| self.encloses(function, writer) || self.run_by(function).contains(&writer);
            matches!(self.paths[it], Path::Element(_)) || self.writes_to(it).any(|write| is_run(self[write.0].function))
        };
        !matches!(self.paths.root(path), Path::Unknown | Path::Derived(..) | Path::Empty)
            && self.home(path).is_none_or(|home| !self.encloses(function, home))
            && !self.paths.prefixes(path).any(is_replaced)
    }

    /// Whether the file itself may make the object, or one that it is a part of, by a call or a literal.
    pub fn is_made_here(&self, path: PathId) -> bool {
        let is_made = |it| matches!(self.paths.root(it), Path::Result(_) | Path::Literal(..));
        self.paths.prefixes(path).any(|prefix| self.own_sources(prefix).into_iter().any(is_made))
    }

    /// Whether there is one such object for the whole process or page.
    pub fn is_shared(&self, path: PathId) -> bool {
        let is_keyed = self.paths.prefixes(path).any(|it| matches!(self.paths[it], Path::Element(_)));
        match self.paths.root(path) {
            _ if is_keyed => false,
            Path::Global(_) | Path::Module(_) => true,
            Path::Result(id) => self[id].function == FunctionId(0) && !self.block_of(id).is_in_loop,
            _ => false,
        }
    }
}
