//! The leaks that one file's summary shows, with no run from an entry.

use super::{components, owners, repeats, shared, waits};
use crate::facts::summary::{Path, PathId, Subscription, Summary};
use crate::rules::file::File;
use crate::rules::{Finding, Related};

pub fn check(file: File) -> Vec<Finding> {
    let check_listen = |listen: &Subscription| match file.is_removable(listen) {
        true => repeats::per_attempt(file, listen)
            .or_else(|| waits::skipped_removal(file, listen))
            .or_else(|| owners::on_signal(file, listen).filter(|_| is_removed_only_by_itself(file, listen)))
            .or_else(|| waits::abandoned(file, listen))
            .or_else(|| components::unreturned_cleanup(file, listen)),
        false => owners::check(file, listen)
            .or_else(|| waits::check(file, listen))
            .or_else(|| repeats::per_event(file, listen))
            .or_else(|| repeats::per_pass(file, listen))
            .or_else(|| shared::check(file, listen))
            .filter(|_| !is_removed_elsewhere(file, listen)),
    };
    let listens = file
        .listens
        .iter()
        .filter_map(|listen| Some((file[listen.effect].function, check_listen(listen)?.event(listen.name))));
    let mut findings: Vec<Finding> = Vec::new();
    let mut last = None;
    for (function, finding) in listens {
        // One clean-up mends all that a function adds.
        match findings.last_mut().filter(|first| last == Some(function) && first.basis == finding.basis) {
            Some(first) => first.related.push(Related::other_end(finding.place, "this listener stays too")),
            None => findings.push(finding),
        }
        last = Some(function);
    }
    findings.extend(
        file.calls()
            .filter_map(|(id, call)| repeats::iterator(file, id, call).or_else(|| shared::raced(file, id, call))),
    );
    findings
}

/// That is no more than what `once` does.
fn is_removed_only_by_itself(file: File, listen: &Subscription) -> bool {
    let Path::Function(listener) = file.paths[listen.listener] else { return false };
    let mut removals = file.removals_of(listen).peekable();
    removals.peek().is_some()
        && removals.all(|it| file[it.effect].function == listener)
        && file.body(listener).callers.is_empty()
        && file.body(listener).takers.iter().all(|&it| it == listen.effect || file.removal_at(it).is_some())
        && !file.is_kept_elsewhere(listen.listener)
}

/// Another file can remove all of the event's listeners, or name the same method.
fn is_removed_elsewhere(file: File, listen: &Subscription) -> bool {
    let name = |file: &Summary, path| file.paths.last_name(path);
    file.all.iter().filter(|other| other.unit != file.unit).any(|other| {
        other.removals.iter().any(|removal| match removal.listener {
            PathId::EMPTY if removal.name.is_some() => removal.name == listen.name,
            PathId::EMPTY => name(other, removal.emitter).is_some_and(|it| Some(it) == name(&file, listen.emitter)),
            given => {
                removal.name == listen.name
                    && name(other, given).is_some_and(|it| Some(it) == name(&file, listen.listener))
            }
        })
    })
}
