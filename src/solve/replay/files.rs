//! Operations on one file that overlap or come in the wrong order, and writes into ended streams.

use super::hazard::{Condition, Evidence, Hazard, Observation};
use super::trace::{FileOperation, Trace};
use crate::interp::FileMode::{self, Append, List, Lock, MakeDirectory, Probe, Read, Remove, Replace, Write};

const UNLESS_COORDINATED: Condition = Condition::Unless(Observation::Coordinates);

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
fn clash_inside(directory: FileMode, file: FileMode) -> bool {
    matches!((directory, file), (MakeDirectory | Remove, Write | Append | MakeDirectory) | (Remove, Read))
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
            self.observe(Observation::Coordinates);
        }
    }

    pub(super) fn check_files(&mut self, trace: &Trace) {
        let parents = |path: u64| trace.directories.iter().filter(move |it| it.0 == path).map(|it| it.1);
        let lies_in =
            |path, directory| parents(path).any(|it| it == directory || parents(it).any(|it| it == directory));
        for (index, next) in trace.files.iter().enumerate() {
            let earlier = &trace.files[..index];
            let is_running = |it: &&FileOperation| it.done.is_none_or(|done| done > next.at.time);
            // The two halves of one rename or copy start together.
            let is_twin =
                |it: &&FileOperation| it.site == next.site && it.at.task == next.at.task && it.mode != next.mode;
            // Nothing says that a server ever has two clients at once.
            let is_same_visit = |it: &&FileOperation| {
                trace.task(it.at).visit.zip(trace.task(next.at).visit).is_none_or(|(a, b)| a == b)
            };
            for running in earlier.iter().filter(is_same_visit).filter(is_running).filter(|it| !is_twin(it)) {
                let is_same_path = running.path == next.path;
                let clashes = is_same_path && clash(running.mode, next.mode)
                    || lies_in(next.path, running.path) && clash_inside(running.mode, next.mode)
                    || lies_in(running.path, next.path)
                        && matches!(
                            (running.mode, next.mode),
                            (Write | Append, List | Remove) | (Read | Remove, Remove)
                        );
                if clashes {
                    let (mode, other, other_mode) = (next.mode, running.site, running.mode);
                    self.suspect(
                        next.site,
                        Hazard::FileOverlap { mode, other, other_mode, is_same_path },
                        UNLESS_COORDINATED,
                    );
                }
            }
            let needs = |it: &&FileOperation| {
                lies_in(next.path, it.path) || it.path == next.path && matches!(next.mode, Read | List)
            };
            let is_structural = |it: &&FileOperation| {
                matches!(it.mode, Remove | MakeDirectory)
                    || it.path == next.path && matches!(it.mode, Write | Replace | Append | Lock)
            };
            if !next.guarded && !matches!(next.mode, Remove | Probe | MakeDirectory) {
                let before = earlier.iter().filter(is_same_visit).rfind(|it| needs(it) && is_structural(it));
                let after = trace.files[index + 1..]
                    .iter()
                    .find(needs)
                    .filter(|it| it.mode == MakeDirectory && before.is_none());
                let removal = before.filter(|it| it.mode == Remove && !is_running(it));
                let pairs =
                    removal.map(|it| (it, it.at, next.at)).into_iter().chain(after.map(|it| (it, next.at, it.at)));
                for (other, first, second) in pairs {
                    if !trace.follows(second, first) && trace.task(first).visit == trace.task(second).visit {
                        let hazard = Hazard::MissingPath { other: other.site, is_removed: other.mode == Remove };
                        self.suspect(next.site, hazard, UNLESS_COORDINATED);
                    }
                }
            }
            if next.mode == Read && !next.guarded && earlier.iter().all(|it| it.path != next.path) {
                self.check_early_read(trace, next, &trace.files[index + 1..]);
            }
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
