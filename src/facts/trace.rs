//! What happened in one schedule, and what led to what.

use crate::api::EventApi;
use crate::ir::{FunctionRef, Name, Purpose, SiteRef};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The schedules that start from one function, or from an entry's top level.
pub struct Replay {
    pub root: FunctionRef,
    pub traces: Vec<Trace>,
}

pub type Time = u32;

/// One run-time object.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ObjectId {
    pub id: u64,
    /// 0 for a module's variables, which are there from the start.
    pub born: Time,
}

/// A point in a run.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Moment {
    pub time: Time,
    pub task: u32,
}

/// One run of a task.
#[derive(Clone, Copy, Debug, Default)]
pub struct Task {
    pub started: Time,
    /// When it was set up, and when it was put on its queue. They differ for a promise's reaction.
    pub created: Moment,
    pub scheduled: Moment,
    /// The line of the project that set it up, or that set up the task which did.
    pub site: Option<SiteRef>,
    /// When the latest request, message or interval that it stems from began.
    pub recurring: Option<Time>,
    /// The same, leaving intervals out.
    pub request: Option<Time>,
}

/// A listener that is running: its index in `Trace::listens`, and when it started.
#[derive(Clone, Copy, Debug)]
pub struct Running {
    pub listen: usize,
    pub since: Time,
}

#[derive(Clone, Debug)]
pub struct Listen {
    pub at: Moment,
    pub site: SiteRef,
    /// Whether the program chose the name, and not a model.
    pub is_explicit: bool,
    pub target: ObjectId,
    pub name: Name,
    pub once: bool,
    /// Outermost first.
    pub within: Vec<Running>,
    pub fired: Option<Time>,
    pub removed: Option<Time>,
}

#[derive(Clone, Copy, Debug)]
pub struct Emit {
    pub at: Moment,
    pub site: SiteRef,
    pub is_explicit: bool,
    pub target: ObjectId,
    /// `None` for a name that a peer chooses.
    pub name: Option<Name>,
    pub is_heard: bool,
    /// Where its first argument was made, if that is a plain object.
    pub payload: Option<SiteRef>,
    /// Whether an exception here would have been caught.
    pub is_guarded: bool,
}

#[derive(Clone, Default)]
pub struct TracedEmitter {
    pub created: Option<SiteRef>,
    /// Only for one that the run has listened to.
    pub api: Arc<EventApi>,
    pub has_escaped: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum AccessKind {
    Read {
        purpose: Purpose,
        has_crashed: bool,
    },
    Write {
        is_flag: bool,
        /// A callback or something like a timer, which is kept in case it is needed rather than as a result.
        is_handle: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub at: Moment,
    pub site: SiteRef,
    pub kind: AccessKind,
    /// The value read or written is `undefined`, `null`, `false`, 0 or empty.
    pub is_empty: bool,
}

/// A variable, a property, or the content of a collection.
#[derive(Clone)]
pub struct Field {
    pub object: ObjectId,
    pub has_escaped: bool,
    pub accesses: Vec<Access>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum FileMode {
    Read,
    Write,
    Append,
    Remove,
    MakeDirectory,
    List,
    Probe,
    /// A file is put in place at one stroke.
    Replace,
    /// A file is created only if it is not there.
    Lock,
}

impl FileMode {
    /// By its name in a model.
    pub fn named(name: Name) -> Option<FileMode> {
        Some(match &*name.text() {
            "read" => FileMode::Read,
            "write" => FileMode::Write,
            "append" => FileMode::Append,
            "remove" => FileMode::Remove,
            "mkdir" => FileMode::MakeDirectory,
            "list" => FileMode::List,
            "probe" => FileMode::Probe,
            "replace" => FileMode::Replace,
            "lock" => FileMode::Lock,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FileOperation {
    pub at: Moment,
    pub site: SiteRef,
    /// Equal for paths that are built in the same way from the same values.
    pub path: u64,
    pub mode: FileMode,
    pub done: Option<Time>,
    pub is_in_try: bool,
}

/// A write or a pipe into a stream that has been ended.
#[derive(Clone, Debug)]
pub struct LateWrite {
    pub at: Moment,
    pub site: SiteRef,
    pub stream: ObjectId,
    pub within: Vec<Running>,
}

#[derive(Clone, Default)]
pub struct Trace {
    /// Nothing before this time is the root's doing.
    pub start: Time,
    /// The root is a whole program, not one call into a library.
    pub is_program: bool,
    /// Operations were allowed to fail.
    pub has_faults: bool,
    /// The object that the root constructed, and when it returned it.
    pub constructed: Option<(ObjectId, Time)>,
    /// It ran until nothing was left to do, or until the program exited, and no exception went uncaught.
    pub is_complete: bool,
    /// Something that could have gone on, such as an interval, was stopped.
    pub is_cut: bool,
    pub tasks: Vec<Task>,
    pub emitters: FxHashMap<ObjectId, TracedEmitter>,
    /// When the program's own code branched on a value that is not known.
    pub guesses: Vec<Moment>,
    pub listens: Vec<Listen>,
    pub emits: Vec<Emit>,
    /// Those of emitters, and those that a later task writes.
    pub fields: Vec<Field>,
    pub files: Vec<FileOperation>,
    /// For a path, the names of the directory that it lies in.
    pub directories: FxHashMap<u64, FxHashSet<u64>>,
    /// When and where each stream was last ended.
    pub ends: FxHashMap<ObjectId, (Moment, SiteRef)>,
    pub late_writes: Vec<LateWrite>,
}

impl Trace {
    pub fn task(&self, moment: Moment) -> &Task {
        &self.tasks[moment.task as usize]
    }

    /// Whether an object was made by the root, rather than before it.
    pub fn is_fresh(&self, object: ObjectId) -> bool {
        object.born > self.start
    }

    pub fn created(&self, emitter: ObjectId) -> Option<SiteRef> {
        self.emitters.get(&emitter)?.created
    }

    pub fn has_escaped(&self, emitter: ObjectId) -> bool {
        self.emitters.get(&emitter).is_some_and(|it| it.has_escaped)
    }

    pub fn explicit_listens(&self) -> impl Iterator<Item = &Listen> {
        self.listens.iter().filter(|listen| listen.is_explicit)
    }

    /// Whether `later` happens only because of what was done after `earlier`, so that no schedule swaps them.
    pub fn follows(&self, later: Moment, earlier: Moment) -> bool {
        let mut pending = vec![later];
        let mut seen = FxHashSet::default();
        while let Some(moment) = pending.pop() {
            if moment.time < earlier.time || !seen.insert(moment.task) {
                continue;
            }
            if moment.task == earlier.task {
                return true;
            }
            pending.extend([self.task(moment).created, self.task(moment).scheduled]);
        }
        false
    }

    /// The line that started the operation which was under way at `earlier`, and which leads to `later`.
    pub fn under_way(&self, later: Moment, earlier: Moment) -> Option<SiteRef> {
        let causes = std::iter::successors(Some(later), |&at| (at.task > 0).then(|| self.task(at).scheduled));
        causes.map(|at| self.task(at)).find(|task| task.scheduled.time < earlier.time)?.site
    }
}

impl Replay {
    /// The schedules in which nothing fails.
    pub fn healthy(&self) -> impl Iterator<Item = &Trace> {
        self.traces.iter().filter(|trace| !trace.has_faults)
    }
}
