//! A trace that is being written: the clock, the tasks, and what led to what.

use crate::domain::{Addr, Kind};
use crate::facts::{Access, AccessKind, Moment, ObjectId, Running, Task, Time, Trace};
use crate::ir::{Name, SiteRef};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Ending {
    #[default]
    Running,
    /// Nothing was left to do.
    Idle,
    Exited,
}

/// A task that has been set up.
#[derive(Clone, Copy, Default)]
struct Waiting {
    task: Task,
    is_slow: bool,
}

#[derive(Clone, Default)]
pub struct Recorder {
    pub trace: Trace,
    now: Time,
    pub ending: Ending,
    pub is_exiting: bool,
    /// When an exception went uncaught. The run goes on only to show what was still to be written.
    pub crash: Option<Time>,
    waiting: FxHashMap<Addr, Waiting>,
    is_running_slow_task: bool,
    pub creators: FxHashMap<Addr, SiteRef>,
    /// The emitters that the run has acted on, each with whether it has listened to it.
    pub emitters: FxHashMap<Addr, bool>,
    /// Indices into the trace's listens, and into its file operations.
    pub listeners: FxHashMap<Addr, usize>,
    pub file_handles: FxHashMap<Addr, usize>,
    pub firing: Vec<Option<Running>>,
    pub accesses: FxHashMap<(Addr, Name), SmallVec<[Access; 2]>>,
    /// The latest read of a variable or property that gave `null` or `undefined`.
    pub last_nullish: Option<(Addr, Name)>,
}

/// An address's context is the time of its allocation.
pub fn object_id(object: Addr) -> ObjectId {
    ObjectId { id: object.bits(), born: object.context() }
}

impl Recorder {
    pub fn tick(&mut self) -> Time {
        self.now += 1;
        self.now
    }

    pub fn moment(&mut self) -> Moment {
        Moment { time: self.tick(), task: self.trace.tasks.len().saturating_sub(1) as u32 }
    }

    pub fn forget_history(&mut self) {
        let (creators, waiting) = (std::mem::take(&mut self.creators), std::mem::take(&mut self.waiting));
        *self = Recorder { now: self.now, creators, waiting, ..Recorder::default() };
    }

    /// The root starts here.
    pub fn begin(&mut self, is_program: bool, has_faults: bool) {
        self.forget_history();
        let start = self.tick();
        self.trace = Trace {
            start,
            is_program,
            has_faults,
            tasks: vec![Task { started: start, ..Task::default() }],
            ..Trace::default()
        };
    }

    pub fn note_constructed(&mut self, instance: Addr) {
        self.trace.constructed = Some((object_id(instance), self.now));
    }

    /// Whether another schedule could go differently.
    pub fn is_busy(&self) -> bool {
        let trace = &self.trace;
        trace.tasks.len() > 2
            || trace.tasks.len() > 1 && trace.is_program
            || trace.emits.iter().any(|emit| trace.is_fresh(emit.target))
            || !trace.late_writes.is_empty()
    }

    /// The line of the project that the running task stems from.
    pub fn task_site(&self) -> Option<SiteRef> {
        self.trace.tasks.last().and_then(|task| task.site)
    }

    pub fn note_creation(&mut self, object: Addr, site: Option<SiteRef>) {
        let site = site.or(self.task_site());
        if object.kind() == Kind::Task {
            let task = Task { created: self.moment(), site, ..Task::default() };
            self.waiting.insert(object, Waiting { task, is_slow: false });
        } else {
            self.creators.extend(site.map(|site| (object, site)));
        }
    }

    /// A task keeps the pace of the one that schedules it, unless it is given its own.
    pub fn note_scheduling(&mut self, task: Addr, is_slow: Option<bool>) {
        let (scheduled, parent) = (self.moment(), self.trace.tasks.last().copied().unwrap_or_default());
        let waiting = self.waiting.entry(task).or_default();
        let creator = self.trace.tasks.get(waiting.task.created.task as usize).copied().unwrap_or_default();
        let (recurring, request) = (parent.recurring.max(creator.recurring), parent.request.max(creator.request));
        waiting.task = Task { scheduled, recurring, request, ..waiting.task };
        waiting.is_slow = is_slow.unwrap_or(self.is_running_slow_task);
    }

    pub fn is_slow(&self, task: Addr) -> bool {
        self.waiting.get(&task).is_some_and(|waiting| waiting.is_slow)
    }

    pub fn start_task(&mut self, task: Addr, recurs: bool, is_request: bool) {
        let (started, Waiting { task, is_slow }) = (self.tick(), self.waiting.get(&task).copied().unwrap_or_default());
        let (recurring, request) =
            (recurs.then_some(started).or(task.recurring), is_request.then_some(started).or(task.request));
        self.trace.tasks.push(Task { started, recurring, request, ..task });
        self.firing.clear();
        (self.last_nullish, self.is_running_slow_task) = (None, is_slow);
    }

    pub fn note_access(&mut self, field: (Addr, Name), site: SiteRef, kind: AccessKind, is_empty: bool) {
        let at = self.moment();
        let history = self.accesses.entry(field).or_default();
        // A loop adds nothing by doing the same again.
        let repeats = |other: &&Access| (other.site, other.at.task, other.is_empty) == (site, at.task, is_empty);
        if history.iter().rev().take(4).filter(repeats).count() < 2 {
            history.push(Access { at, site, kind, is_empty });
        }
    }

    pub fn note_guess(&mut self) {
        let moment = self.moment();
        self.trace.guesses.push(moment);
    }

    pub fn note_crash(&mut self) {
        self.crash = self.crash.or(Some(self.now));
    }

    /// Drops what a crash has kept from happening, apart from the writes.
    pub fn cut_at_crash(&mut self) {
        let (Some(crash), trace) = (self.crash, &mut self.trace) else { return };
        trace.listens.retain(|it| it.at.time <= crash);
        trace.emits.retain(|it| it.at.time <= crash);
        trace.files.retain(|it| it.at.time <= crash);
        trace.late_writes.retain(|it| it.at.time <= crash);
        let is_kept = |it: &mut Access| it.at.time <= crash || matches!(it.kind, AccessKind::Write { .. });
        self.accesses.values_mut().for_each(|history| history.retain(is_kept));
    }
}
