//! What happened in one schedule, and what led to what.

use crate::domain::{Addr, Kind};
use crate::interp::{FileMode, Site, Source};
use crate::ir::{Name, Purpose};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub type Time = u32;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Ending {
    #[default]
    Running,
    /// Nothing was left to do.
    Idle,
    Exited,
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
    pub site: Option<Site>,
    /// When the latest request, message or interval that it stems from began.
    pub recurring: Option<Time>,
    /// The same, leaving intervals out.
    pub visit: Option<Time>,
    is_slow: bool,
}

#[derive(Clone, Debug)]
pub struct Listen {
    pub at: Moment,
    pub source: Source,
    pub target: Addr,
    pub name: Name,
    pub once: bool,
    /// The listeners that were running, outermost first, each with the time at which it started.
    pub within: Vec<(usize, Time)>,
    pub fired: Option<Time>,
    pub removed: Option<Time>,
}

#[derive(Clone, Copy, Debug)]
pub struct Emit {
    pub at: Moment,
    pub source: Source,
    pub target: Addr,
    pub name: Name,
    pub heard: bool,
    pub payload: Option<Addr>,
    /// Whether an exception here would have been caught.
    pub guarded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Act {
    Read { purpose: Purpose, crashed: bool },
    Write { is_flag: bool, is_handle: bool },
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub at: Moment,
    pub site: Site,
    pub act: Act,
    /// The value read or written is `undefined`, `null`, `false`, 0 or empty.
    pub is_blank: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct FileOperation {
    pub at: Moment,
    pub site: Site,
    pub handle: Addr,
    pub path: u64,
    pub mode: FileMode,
    pub done: Option<Time>,
    pub guarded: bool,
}

#[derive(Clone, Default)]
pub struct Trace {
    now: Time,
    /// Nothing before this time is the root's doing.
    pub start: Time,
    /// The root is a whole program, not one call into a library.
    pub is_program: bool,
    /// The object that the root constructed, and when it returned it.
    pub constructed: Option<(Addr, Time)>,
    pub ending: Ending,
    /// Something that could have gone on was stopped.
    pub is_cut: bool,
    pub is_exiting: bool,
    /// When an exception went uncaught. The run goes on only to show what was still to be written.
    pub crash: Option<Time>,
    pub tasks: Vec<Task>,
    waiting: FxHashMap<Addr, Task>,
    pub creators: FxHashMap<Addr, Site>,
    pub guesses: Vec<Moment>,
    pub listens: Vec<Listen>,
    pub listeners: FxHashMap<Addr, usize>,
    pub firing: Vec<Option<(usize, Time)>>,
    pub emits: Vec<Emit>,
    pub accesses: FxHashMap<(Addr, Name), SmallVec<[Access; 2]>>,
    /// The latest read of a variable or property that gave `null` or `undefined`.
    pub last_blank: Option<(Addr, Name)>,
    pub files: Vec<FileOperation>,
    /// For a path, the names of the directory that it lies in.
    pub directories: FxHashMap<u64, FxHashSet<u64>>,
    pub ends: FxHashMap<Addr, (Moment, Site)>,
    pub late_writes: Vec<(Addr, Moment, Site)>,
}

impl Trace {
    pub fn tick(&mut self) -> Time {
        self.now += 1;
        self.now
    }

    pub fn moment(&mut self) -> Moment {
        Moment { time: self.tick(), task: self.tasks.len().saturating_sub(1) as u32 }
    }

    pub fn forget_history(&mut self) {
        let (creators, waiting) = (std::mem::take(&mut self.creators), std::mem::take(&mut self.waiting));
        *self = Trace { now: self.now, creators, waiting, ..Trace::default() };
    }

    /// The root starts here.
    pub fn begin(&mut self, is_program: bool) {
        self.forget_history();
        self.is_program = is_program;
        self.start = self.tick();
        self.tasks.push(Task { started: self.start, ..Task::default() });
    }

    pub fn returned(&mut self, instance: Option<Addr>) {
        self.constructed = instance.map(|instance| (instance, self.now));
    }

    pub fn is_busy(&self) -> bool {
        self.tasks.len() > 2
            || self.tasks.len() > 1 && self.is_program
            || self.emits.iter().any(|emit| self.is_fresh(emit.target))
            || !self.late_writes.is_empty()
    }

    pub fn is_complete(&self) -> bool {
        self.ending != Ending::Running && self.crash.is_none()
    }

    pub fn task(&self, moment: Moment) -> &Task {
        &self.tasks[moment.task as usize]
    }

    /// Whether an object was made by the root, rather than before it.
    pub fn is_fresh(&self, object: Addr) -> bool {
        object.context() > self.start
    }

    pub fn errand(&self) -> Option<Site> {
        self.tasks.last().and_then(|task| task.site)
    }

    pub fn note_creation(&mut self, object: Addr, site: Option<Site>) {
        let site = site.or(self.errand());
        if object.kind() == Kind::Task {
            let created = self.moment();
            self.waiting.insert(object, Task { created, site, ..Task::default() });
        } else {
            self.creators.extend(site.map(|site| (object, site)));
        }
    }

    /// A task keeps the pace of the one that schedules it, unless it is given its own.
    pub fn note_scheduling(&mut self, task: Addr, is_slow: Option<bool>) {
        let (scheduled, parent) = (self.moment(), self.tasks.last().copied().unwrap_or_default());
        let entry = self.waiting.entry(task).or_default();
        let creator = self.tasks.get(entry.created.task as usize).copied().unwrap_or_default();
        entry.scheduled = scheduled;
        (entry.recurring, entry.visit) = (parent.recurring.max(creator.recurring), parent.visit.max(creator.visit));
        entry.is_slow = is_slow.unwrap_or(parent.is_slow);
    }

    pub fn is_slow(&self, task: Addr) -> bool {
        self.waiting.get(&task).is_some_and(|task| task.is_slow)
    }

    pub fn start_task(&mut self, task: Addr, recurs: bool, is_visit: bool) {
        let (started, known) = (self.tick(), self.waiting.get(&task).copied().unwrap_or_default());
        let (recurring, visit) =
            (recurs.then_some(started).or(known.recurring), is_visit.then_some(started).or(known.visit));
        self.tasks.push(Task { started, recurring, visit, ..known });
        self.firing.clear();
        self.last_blank = None;
    }

    pub fn note_crash(&mut self) {
        self.crash = self.crash.or(Some(self.now));
    }

    /// Drops what a crash has kept from happening, apart from the writes.
    pub fn cut_at_crash(&mut self) {
        let Some(crash) = self.crash else { return };
        self.listens.retain(|it| it.at.time <= crash);
        self.emits.retain(|it| it.at.time <= crash);
        self.files.retain(|it| it.at.time <= crash);
        self.late_writes.retain(|it| it.1.time <= crash);
        let is_kept = |it: &mut Access| it.at.time <= crash || matches!(it.act, Act::Write { .. });
        self.accesses.values_mut().for_each(|history| history.retain(is_kept));
    }

    pub fn note_guess(&mut self) {
        let moment = self.moment();
        self.guesses.push(moment);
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
    pub fn under_way(&self, later: Moment, earlier: Moment) -> Option<Site> {
        let causes = std::iter::successors(Some(later), |&at| (at.task > 0).then(|| self.task(at).scheduled));
        causes.map(|at| self.task(at)).find(|task| task.scheduled.time < earlier.time)?.site
    }
}
