//! A wait for the end of an HTTP response, which never comes if the connection is cut in the middle of the body.

use super::RULE;
use crate::facts::summary::{Call, EffectId, Holders, Path};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn of_request(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let request = file.all.holders([(file.summary, call.result)]);
    let own =
        request.listens().filter(|it| it.0.unit == file.unit && it.1.is_for(&["response"])).map(|it| it.1.listener);
    let listeners = own.chain(call.args.last().copied()).flat_map(|it| file.functions(it));
    let response =
        file.all.holders(listeners.filter_map(|it| Some((file.summary, file.paths.find(Path::Param(it, 0))?))));
    (!request.may_hear(&["close"])).then(|| cut_short(file, id, &response))?
}

/// `key` is the property of the awaited answer that holds the stream.
pub fn of_client(file: File, id: EffectId, call: &Call, key: &str) -> Option<Finding> {
    let answer = file.all.holders([(file.summary, call.result)]);
    answer.is_in_sight().then(|| cut_short(file, id, &answer.member(key)))?
}

fn cut_short(file: File, id: EffectId, response: &Holders) -> Option<Finding> {
    if !response.is_in_sight() || response.may_hear(&["error", "close", "aborted"]) {
        return None;
    }
    // A file that the body is piped into is left open too.
    let pipes = response.calls().filter(|it| it.call.is(&["pipe"]));
    let sinks = file
        .all
        .holders(pipes.flat_map(|it| it.file.own_sources(it.call.arg(0)).into_iter().map(move |sink| (it.file, sink))));
    let ends = response.listens().filter(|it| it.1.is_for(&["end"]));
    let (owner, listen, promise) =
        ends.chain(sinks.listens().filter(|it| it.1.is_for(&["finish", "close"]))).find_map(|(owner, listen)| {
            let owner = file.other(owner);
            let executor = owner.resolved_by(listen);
            let calls_back = || {
                let mut calls = owner.calls_among(owner.effects_run_by(listen.listener));
                calls.any(|(_, it)| it.name.is_some_and(|name| owner.is_callback(it.callee, &name.text())))
            };
            let start = executor.or_else(|| (owner.unit == file.unit && calls_back()).then_some(file[id].function))?;
            (!owner.has_way_out(start) && !owner.is_startup(start)).then(|| (owner, listen, owner.promise_of(start)))
        })?;
    let (who, event) = (if promise.is_some() { "a promise" } else { "a callback" }, owner.event(listen));
    let message =
        format!("{who} waits for this {event}, and stays pending if the connection is cut in the middle of the body");
    let finding = owner.finding(&RULE, Heuristic::WaitWithoutClose, listen.effect, message).event(listen.name);
    let help = "listen for 'error' on the response too, or use pipeline(); nothing else reports this failure";
    Some(finding.help(help).also(promise.and_then(|it| owner.origin(it, "the promise"))))
}
