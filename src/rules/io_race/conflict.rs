//! Operations on one file that overlap, or come in the wrong order.

use crate::facts::FileMode::{self, Append, List, Lock, MakeDirectory, Probe, Read, Remove, Replace, Write};
use crate::facts::{FileOperation, Replay, Trace};
use crate::ir::SiteRef;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Conflict {
    pub site: SiteRef,
    pub kind: ConflictKind,
    pub other: SiteRef,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum ConflictKind {
    /// The other operation is still at work on the file, or on its directory.
    Overlap {
        mode: FileMode,
        other_mode: FileMode,
        is_same_path: bool,
    },
    /// It has yet to write the file that is read.
    EarlyRead {
        started: SiteRef,
    },
    /// It has removed the path, and nothing orders the two.
    Removed,
    NotYetCreated,
}

pub fn conflicts(replay: &Replay) -> Vec<Conflict> {
    let mut found = Vec::new();
    if replay.traces.iter().any(coordinates_through_files) {
        return found;
    }
    for trace in replay.healthy() {
        for (index, next) in trace.files.iter().enumerate() {
            let (earlier, later) = (&trace.files[..index], &trace.files[index + 1..]);
            found.extend(earlier.iter().filter_map(|running| overlap(trace, running, next)));
            if !next.is_in_try && !matches!(next.mode, Remove | Probe | MakeDirectory) {
                found.extend(missing_path(trace, next, earlier, later));
            }
            if !next.is_in_try && next.mode == Read && earlier.iter().all(|it| it.path != next.path) {
                found.extend(early_read(trace, next, later));
            }
        }
    }
    found
}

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
    trace.task(first.at).request.zip(trace.task(second.at).request).is_none_or(|(one, other)| one == other)
}

fn is_running_at(operation: &FileOperation, next: &FileOperation) -> bool {
    operation.done.is_none_or(|done| done > next.at.time)
}

/// A replay has no file system, so it cannot follow a program that takes a lock file or polls for one.
fn coordinates_through_files(trace: &Trace) -> bool {
    trace.files.iter().enumerate().any(|(index, next)| {
        let is_retry = |it: &FileOperation| {
            (it.site, it.path) == (next.site, next.path) && it.at.task != next.at.task && trace.follows(next.at, it.at)
        };
        let may_poll = next.mode == Probe || next.is_in_try && next.mode != Write;
        next.mode == Lock || may_poll && trace.files[..index].iter().any(is_retry)
    })
}

fn overlap(trace: &Trace, running: &FileOperation, next: &FileOperation) -> Option<Conflict> {
    // The two halves of one rename or copy start together.
    let is_one_call = running.site == next.site && running.at.task == next.at.task && running.mode != next.mode;
    let is_same_path = running.path == next.path;
    let clashes = || {
        is_same_path && clash(running.mode, next.mode)
            || lies_in(trace, next.path, running.path) && clash_with_directory(running.mode, next.mode)
            || lies_in(trace, running.path, next.path) && clash_with_file(running.mode, next.mode)
    };
    let kind = ConflictKind::Overlap { mode: next.mode, other_mode: running.mode, is_same_path };
    (is_running_at(running, next) && can_meet(trace, running, next) && !is_one_call && clashes()).then_some(Conflict {
        site: next.site,
        kind,
        other: running.site,
    })
}

/// What an operation needs has been removed, or is yet to be made, by work that does not wait for it.
fn missing_path(
    trace: &Trace,
    user: &FileOperation,
    earlier: &[FileOperation],
    later: &[FileOperation],
) -> Option<Conflict> {
    let is_needed = |it: &&FileOperation| {
        lies_in(trace, user.path, it.path) || it.path == user.path && matches!(user.mode, Read | List)
    };
    let makes_or_removes = |it: &&FileOperation| !matches!(it.mode, Read | List | Probe);
    let before = earlier.iter().filter(|it| can_meet(trace, it, user)).filter(is_needed).rfind(makes_or_removes);
    let (kind, other) = match before {
        Some(_) => (ConflictKind::Removed, before.filter(|it| it.mode == Remove && !is_running_at(it, user))?),
        None => (ConflictKind::NotYetCreated, later.iter().find(is_needed).filter(|it| it.mode == MakeDirectory)?),
    };
    let (first, second) = if before.is_some() { (other.at, user.at) } else { (user.at, other.at) };
    (!trace.follows(second, first) && trace.task(first).request == trace.task(second).request).then_some(Conflict {
        site: user.site,
        kind,
        other: other.site,
    })
}

/// The first that a run does with a file is to read it, while what will write it is already under way.
fn early_read(trace: &Trace, read: &FileOperation, later: &[FileOperation]) -> Option<Conflict> {
    let mut uses = later.iter().filter(|it| it.path == read.path);
    let write = uses.next().filter(|it| matches!(it.mode, Write | Replace | Append))?;
    let is_gathered = trace.task(write.at).recurring != trace.task(read.at).recurring;
    if is_gathered || uses.any(|it| it.mode == Read) || trace.follows(write.at, read.at) {
        return None;
    }
    let kind = ConflictKind::EarlyRead { started: trace.under_way(write.at, read.at)? };
    Some(Conflict { site: read.site, kind, other: write.site })
}
