//! Streams that are written to and that someone else made: a child's `stdin`, and a caller's destination.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Call, EffectId, Holders, Path, PathId, Subscription, Use, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let children = file.calls().filter(|(_, call)| call.export.is_some_and(kinds::starts_child));
    let inputs =
        children.filter_map(|(id, call)| child_input(file, id, call).or_else(|| child_channel(file, id, call)));
    inputs.chain(file.listens.iter().filter_map(|listen| other_end(file, listen))).collect()
}

fn first_write<'s>(stream: &Holders<'s>) -> Option<Use<'s>> {
    let has_data = |it: &Use| it.call.is(&["write", "end"]) && it.call.arg(0) != PathId::EMPTY;
    stream.pipes_into().next().or_else(|| stream.calls().find(has_data))
}

fn child_input(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let input = file.all.holders([(file.summary, call.result)]).member("stdin");
    let first_stream = file.option(call, "stdio").map(|stdio| {
        file.paths.find(Path::Element(stdio)).and_then(|it| file.writes_to(it).next()).map_or(stdio, |it| it.1)
    });
    let has_no_input = first_stream.is_some_and(|it| is_among(file.paths.text(it), &["ignore", "inherit"]));
    if has_no_input || !input.is_in_sight() || input.may_hear(&["error"]) || file.is_startup(file[id].function) {
        return None;
    }
    let write = first_write(&input)?;
    let message = "nothing listens for 'error' on the child's stdin, so the process ends if the child exits before it has read this";
    let finding = file.other(write.file).finding(&RULE, Heuristic::ChildInput, write.effect, message.to_owned());
    let help = "add a listener for 'error' to stdin itself; the child's own listener does not hear EPIPE";
    Some(finding.help(help).also(file.origin(id, "the child is started here")))
}

/// A message is sent to a forked child some time after its start, by a program that takes no note of its exit.
fn child_channel(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let child =
        call.export.filter(|&it| kinds::starts_peer(it)).map(|_| file.all.holders([(file.summary, call.result)]))?;
    let is_watched =
        child.may_hear(&["error", "exit", "close", "disconnect"]) || !child.member("connected").paths.is_empty();
    if is_watched || !child.is_in_sight() {
        return None;
    }
    let send = child.calls().find(|it| {
        it.call.is(&["send"])
            && it.call.args.len() == 1
            && it.file.unit == file.unit
            && file.outlives(it.call.receiver, file.host(it.effect))
            && file.can_overlap(file.host(it.effect))
            && !file.encloses(file[id].function, file[it.effect].function)
    })?;
    let message =
        "nothing listens for 'error' on this child, so the process ends if the child has exited by now".to_owned();
    let finding = file.finding(&RULE, Heuristic::ChildChannel, send.effect, message);
    Some(
        finding
            .help("add a listener for 'error', or give send() a callback")
            .also(file.origin(id, "the child is started here")),
    )
}

/// A class hears the errors of the input that it is given, and not those of the output.
fn other_end(file: File, listen: &Subscription) -> Option<Finding> {
    let instance = file.body(file.host(listen.effect)).this;
    if !listen.is_for(&["error"]) || !matches!(file.paths[instance], Path::Instance(_)) {
        return None;
    }
    let methods = || file.function_ids().filter(|&it| file.body(it).this == instance);
    let params =
        methods().flat_map(|it| (0..file.body(it).params).filter_map(move |at| file.paths.find(Path::Param(it, at))));
    let streams: Vec<Holders> = params.map(|param| file.all.holders([(file.summary, param)])).collect();
    let holds = |stream: &Holders, path| stream.paths.iter().any(|it| it.0.unit == file.unit && it.1 == path);
    let is_read = |stream: &Holders| {
        stream.calls().any(|it| it.call.is(&["pipe"])) || stream.listens().any(|it| it.1.is_for(&["data", "readable"]))
    };
    streams.iter().find(|it| holds(it, listen.emitter) && is_read(it) && first_write(it).is_none())?;
    let is_stream = |it: &Holders| it.pipes_into().next().is_some() || it.listens().any(|it| it.1.is_for(&["drain"]));
    let output = streams.iter().find(|it| it.is_in_sight() && is_stream(it) && !it.may_hear(&["error"]))?;
    let write = first_write(output)?;
    let message = "nothing listens for 'error' on the stream that this writes to, so the process ends if a write fails";
    let finding = file.other(write.file).finding(&RULE, Heuristic::UnguardedOutput, write.effect, message.to_owned());
    Some(
        finding
            .help("listen for 'error' on the output too")
            .also(file.origin(listen.effect, "the input's errors are handled here")),
    )
}
