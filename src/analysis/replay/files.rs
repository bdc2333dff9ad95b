//! Operations on one file that overlap or come in the wrong order, and writes into ended streams.

use super::hazard::{Condition, Evidence, Hazard, Sighting};
use super::trace::{FileOperation, Trace};
use crate::interp::FileMode::{self, Append, List, Lock, MakeDirectory, Probe, Read, Remove, Replace, Write};

const UNLESS_COORDINATED: Condition = Condition::Unless(Sighting::Coordinates);

/// Whether the outcome depends on which of two operations on one path comes first.
fn clash(running: FileMode, next: FileMode) -> bool {
    match running {
        Write => matches!(next, Read | Write | Replace | Append | Remove | Probe),
        Replace => matches!(next, Read | Write | Append | Remove | Probe),
        Append => matches!(next, Read | Write | Remove | Probe),
        Remove => matches!(next, Read | Write | Append | MakeDirectory | Probe),
        Read => matches!(next, Write | Remove),
        MakeDirectory => matches!(next, List | Remove | Read | Probe),
        List | Probe | Lock => false,
    }
}

/// The same, where the first is on a directory and the second on something inside it.
fn clash_with_directory(directory: FileMode, file: FileMode) -> bool {
    matches!((directory, file), (MakeDirectory | Remove, Write | Append | MakeDirectory) | (Remove, Read))
}

/// The same, the other way round.
fn clash_with_file(file: FileMode, directory: FileMode) -> bool {
    matches!((file, directory), (Write | Append, List | Remove) | (Read | Remove, Remove))
}

fn lies_in(trace: &Trace, path: u64, directory: u64) -> bool {
    let parents = |path: u64| trace.directories.get(&path).into_iter().flatten().copied();
    parents(path).any(|parent| parent == directory || parents(parent).any(|it| it == directory))
}

/// Nothing says that a server ever has two clients at once.
fn can_meet(trace: &Trace, first: &FileOperation, second: &FileOperation) -> bool {
    trace.task(first.at).visit.zip(trace.task(second.at).visit).is_none_or(|(one, other)| one == other)
}

impl FileOperation {
    fn is_running_at(&self, next: &FileOperation) -> bool {
        self.done.is_none_or(|done| done > next.at.time)
    }
}

impl Evidence {
    /// A replay has no file system, so it cannot follow a program that takes a lock file or polls for one.
    pub(super) fn check_coordination(&mut self, trace: &Trace) {
        let is_poll = |(index, next): (usize, &FileOperation)| {
            let is_retry = |it: &FileOperation| {
                (it.site, it.path) == (next.site, next.path)
                    && it.at.task != next.at.task
                    && trace.follows(next.at, it.at)
            };
            (next.mode == Probe || next.guarded && next.mode != Write) && trace.files[..index].iter().any(is_retry)
        };
        if trace.files.iter().any(|it| it.mode == Lock) || trace.files.iter().enumerate().any(is_poll) {
            self.observe(Sighting::Coordinates);
        }
    }

    pub(super) fn check_files(&mut self, trace: &Trace) {
        for (index, next) in trace.files.iter().enumerate() {
            let (earlier, later) = (&trace.files[..index], &trace.files[index + 1..]);
            self.check_overlaps(trace, next, earlier);
            if next.guarded {
                continue;
            }
            if !matches!(next.mode, Remove | Probe | MakeDirectory) {
                self.check_existence(trace, next, earlier, later);
            }
            if next.mode == Read && earlier.iter().all(|it| it.path != next.path) {
                self.check_early_read(trace, next, later);
            }
        }
    }

    fn check_overlaps(&mut self, trace: &Trace, next: &FileOperation, earlier: &[FileOperation]) {
        // The two halves of one rename or copy start together.
        let is_twin = |it: &FileOperation| it.site == next.site && it.at.task == next.at.task && it.mode != next.mode;
        for running in earlier.iter().filter(|it| it.is_running_at(next) && can_meet(trace, it, next) && !is_twin(it)) {
            let is_same_path = running.path == next.path;
            let clashes = is_same_path && clash(running.mode, next.mode)
                || lies_in(trace, next.path, running.path) && clash_with_directory(running.mode, next.mode)
                || lies_in(trace, running.path, next.path) && clash_with_file(running.mode, next.mode);
            if clashes {
                let hazard = Hazard::FileOverlap {
                    mode: next.mode,
                    other: running.site,
                    other_mode: running.mode,
                    is_same_path,
                };
                self.suspect(next.site, hazard, UNLESS_COORDINATED);
            }
        }
    }

    /// What an operation needs has been removed, or is yet to be made, by work that does not wait for it.
    fn check_existence(
        &mut self,
        trace: &Trace,
        user: &FileOperation,
        earlier: &[FileOperation],
        later: &[FileOperation],
    ) {
        let is_needed = |it: &&FileOperation| {
            lies_in(trace, user.path, it.path) || it.path == user.path && matches!(user.mode, Read | List)
        };
        let makes_or_removes = |it: &&FileOperation| !matches!(it.mode, Read | List | Probe);
        let before = earlier.iter().filter(|it| can_meet(trace, it, user)).filter(is_needed).rfind(makes_or_removes);
        let unordered = match before {
            Some(it) => (it.mode == Remove && !it.is_running_at(user)).then_some((it, it.at, user.at)),
            None => later.iter().find(is_needed).filter(|it| it.mode == MakeDirectory).map(|it| (it, user.at, it.at)),
        };
        if let Some((other, first, second)) = unordered
            && !trace.follows(second, first)
            && trace.task(first).visit == trace.task(second).visit
        {
            let hazard = Hazard::MissingPath { other: other.site, is_removed: other.mode == Remove };
            self.suspect(user.site, hazard, UNLESS_COORDINATED);
        }
    }

    /// The first that a run does with a file is to read it, while what will write it is already under way.
    fn check_early_read(&mut self, trace: &Trace, read: &FileOperation, later: &[FileOperation]) {
        let mut uses = later.iter().filter(|it| it.path == read.path);
        let Some(write) = uses.next().filter(|it| matches!(it.mode, Write | Replace | Append)) else { return };
        let is_gathered = trace.task(write.at).recurring != trace.task(read.at).recurring;
        if is_gathered || uses.any(|it| it.mode == Read) || trace.follows(write.at, read.at) {
            return;
        }
        if let Some(started) = trace.under_way(write.at, read.at) {
            self.suspect(read.site, Hazard::EarlyFileRead { write: write.site, started }, UNLESS_COORDINATED);
        }
    }

    /// A guess between the end and the write may be a guard that Radar cannot see through.
    pub(super) fn check_late_writes(&mut self, trace: &Trace) {
        for (stream, at, site) in &trace.late_writes {
            let Some(&(ended, end)) = trace.ends.get(stream) else { continue };
            let is_between =
                |guess: &super::trace::Moment| guess.task == at.task && (ended.time..at.time).contains(&guess.time);
            let is_other_request = trace.task(*at).visit != trace.task(ended).visit;
            if !trace.guesses.iter().any(is_between) && !is_other_request {
                self.suspect(*site, Hazard::WriteAfterEnd { end }, Condition::Always);
            }
        }
    }
}
