//! The writes after an end that one file's summary shows, on streams in fields, collections and parameters.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let ends = file.calls().filter(|(_, call)| call.is_method(&["end"]) && call.receiver != PathId::UNKNOWN);
    ends.filter_map(|(end, call)| {
        same_function(file, end, call.receiver)
            .or_else(|| still_listed(file, end, call.receiver))
            .or_else(|| super::listeners::check(file, end, call.receiver))
    })
    .collect()
}

fn is_write(call: &Call, stream: PathId) -> bool {
    call.receiver == stream && call.is(&["write"])
}

pub(super) fn finding(file: File, heuristic: Heuristic, write: EffectId, end: EffectId, help: &str) -> Finding {
    let message = "this can write to a stream that has been ended".to_owned();
    file.finding(&RULE, heuristic, write, message).help(help).also(file.other_end(end, "the stream is ended here"))
}

/// A `return` is missing: nothing is tested between the end and the write.
fn same_function(file: File, end: EffectId, stream: PathId) -> Option<Finding> {
    if file.paths.prefixes(stream).any(|it| matches!(file.paths[it], Path::Element(_) | Path::Merge(..)))
        || file.block_of(end).is_in_loop
    {
        return None;
    }
    let replaces = |id| file.paths.prefixes(stream).any(|it| file.target(id) == Some(it));
    let later = file.after(end, |id| {
        Step::stop_if(
            matches!(file[id].action, Action::Test { .. }) || file.is_await(id) || file.leads_to(id, replaces),
        )
    });
    let (write, _) = file.calls_among(later).find(|(_, call)| is_write(call, stream))?;
    Some(finding(
        file,
        Heuristic::WriteAfterEndInFunction,
        write,
        end,
        "call end() after the last write, or return after it",
    ))
}

/// A stream is ended, and stays in a collection to whose every member another function writes.
fn still_listed(file: File, end: EffectId, stream: PathId) -> Option<Finding> {
    let entry = file.uses.get(stream).find_map(|id| match file[id].action {
        Action::Write { target, value } if value == stream && matches!(file.paths[target], Path::Element(_)) => {
            Some(target)
        }
        _ => None,
    })?;
    let Path::Element(collection) = file.paths[entry] else { return None };
    let takes_out = |id| match &file[id].action {
        Action::Write { target, value } => *target == collection || *target == entry && *value == PathId::EMPTY,
        Action::Call(call) => call.receiver == collection && call.is(&["splice", "pop", "shift"]),
        _ => false,
    };
    let (function, home) = (file[end].function, file.home(stream)?);
    let is_listed_first = |id: EffectId| file[id].function != function || file.reaches(id, end);
    let is_taken_out = file.effects_of(function).any(|id| file.leads_to(id, takes_out));
    if is_taken_out
        || !file.outlives(collection, home)
        || !file.writes_to(entry).any(|it| it.1 == stream && is_listed_first(it.0))
    {
        return None;
    }
    let members = [entry].into_iter().chain(file.merged_into.get(entry));
    let (write, _) = members.flat_map(|it| file.calls_on(it)).find(|&(id, call)| {
        let looks_first = |test: EffectId| match file[test].action {
            Action::Test { subject, .. } => {
                subject != call.receiver && file.tested(test).contains(&call.receiver) && file.paths.is_place(subject)
            }
            _ => false,
        };
        call.is(&["write"]) && !file.effects_of(file[id].function).any(looks_first)
    })?;
    Some(finding(
        file,
        Heuristic::WriteToListedStream,
        write,
        end,
        "take the stream out of the collection when it is ended; 'close' comes later",
    ))
}
