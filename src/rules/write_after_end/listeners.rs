//! One listener or timer ends a stream, and another, or the same one again, writes to it.

use super::summarised::finding;
use crate::api::kinds;
use crate::facts::summary::{Action, EffectId, Path, PathId, Step};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File, end: EffectId, stream: PathId) -> Option<Finding> {
    if file.paths.prefixes(stream).any(|it| matches!(file.paths[it], Path::Element(_) | Path::Merge(..))) {
        return None;
    }
    let mut writes = file.calls_on(stream).filter(|(_, call)| call.is(&["write"])).map(|it| it.0);
    writes.find_map(|write| {
        let help = next_pass(file, end, write, stream)
            .or_else(|| late_reply(file, end, write, stream))
            .or_else(|| heartbeat(file, end, write, stream))?;
        Some(finding(file, Heuristic::WriteFromListener, write, end, help))
    })
}

fn listens_for(file: File, function: FunctionId, stream: PathId, events: &[&str]) -> bool {
    let mut listens = file.listens_with(function);
    listens.any(|it| it.emitter == stream && it.is_for(events))
}

/// Whether a test looks at the stream, or at anything that the function which ends it changes.
fn looks(file: File, test: EffectId, end: EffectId, stream: PathId) -> bool {
    let is_changed = |path| file.writes_to(path).any(|it| file[it.0].function == file[end].function);
    file.tested(test).into_iter().any(|it| it == stream || is_changed(it))
}

/// A listener for a socket's data goes through the commands of one chunk, and goes on after the one that ends it.
fn next_pass(file: File, end: EffectId, write: EffectId, stream: PathId) -> Option<&'static str> {
    let step = |id| Step::stop_if(looks(file, id, end, stream));
    (file.block_of(end).is_in_loop
        && listens_for(file, file[end].function, stream, &["data"])
        && file.after(end, step).contains(&write))
    .then_some("leave the loop after end()")
}

/// A listener for a socket's data answers after a wait, during which another call or a timeout ends the socket.
fn late_reply(file: File, end: EffectId, write: EffectId, stream: PathId) -> Option<&'static str> {
    let history = file.history(write);
    let wait = history.waits().next().filter(|_| listens_for(file, history.start, stream, &["data"]))?;
    let is_careful =
        wait.since.iter().any(|&id| looks(file, id, end, stream)) || wait.before.iter().any(|&id| file.takes_turn(id));
    (listens_for(file, file[end].function, stream, &["data", "timeout"]) && !file.dominates(write, end) && !is_careful)
        .then_some("after the wait, write only if the socket is still writable")
}

/// A timer writes until the stream's `close`, which comes some time after its end.
fn heartbeat(file: File, end: EffectId, write: EffectId, stream: PathId) -> Option<&'static str> {
    let (beat, ender) = (file[write].function, file[end].function);
    let (start, _) = file.calls_among(file.body(beat).takers.iter().copied()).find(|it| it.1.is(&["setInterval"]))?;
    let stops = |id| file.call(id).is_some_and(|call| call.is(&["clearInterval"]) || call.name.is_none());
    let is_stopped = file.ancestors(ender).take_while(|&it| it == ender || it != file[start].function).any(|it| {
        let callers = file.body(it).callers.iter().map(|&it| file[it].function);
        [it].into_iter().chain(callers).flat_map(|it| file.effects_of(it)).any(|id| file.leads_to(id, stops))
    });
    let is_later = match ender == file[start].function {
        true => file.reaches(start, end),
        false => file.encloses(file[start].function, ender) && !listens_for(file, ender, stream, kinds::FINAL),
    };
    let is_careful = file.effects_of(beat).any(|id| matches!(file[id].action, Action::Test { .. }));
    (is_later && !is_stopped && !is_careful).then_some("clear the timer where the stream is ended; 'close' comes later")
}
