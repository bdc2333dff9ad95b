//! A listener for one call or one instance, on an emitter that many of those share.

use super::RULE;
use super::waits::is_called_again;
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Subscription, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// `listen` is one that nothing removes.
pub fn check(file: File, listen: &Subscription) -> Option<Finding> {
    on_pooled_socket(file, listen)
        .or_else(|| on_borrowed(file, listen))
        .or_else(|| on_process(file, listen))
        .or_else(|| for_child(file, listen))
}

/// A connection that is kept alive serves one request after another.
fn on_pooled_socket(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let is_pooled = match file.paths[listen.emitter] {
        Path::Param(owner, 0) if owner == function => file.listens_with(function).any(|it| it.is_for(&["socket"])),
        Path::Member(request, name) if is_among(name, &["socket", "connection"]) => {
            let is_middleware = file.body(function).is_request_handler && file.body(function).params == 3;
            is_middleware && file.paths[request] == Path::Param(function, 0)
        }
        _ => false,
    };
    if !is_pooled || file.guards(listen.effect).next().is_some() {
        return None;
    }
    let message = format!(
        "each request leaves a listener for {} on its socket, which later requests use too",
        file.event(listen)
    );
    let finding = file.finding(&RULE, Heuristic::ListenerOnPooledSocket, listen.effect, message);
    Some(finding.help("remove it when the request is over, or listen on the request or the response"))
}

/// A client that a pool lends is the same object the next time.
fn on_borrowed(file: File, listen: &Subscription) -> Option<Finding> {
    let Path::Awaited(lent) = file.paths[listen.emitter] else { return None };
    file.producer(lent).filter(|it| it.1.is_method(&["connect", "getConnection", "acquire"]))?;
    let (release, _) = file.calls_on(listen.emitter).find(|(_, call)| call.is(&["release"]) && call.args.is_empty())?;
    let is_repeated = file.guards(listen.effect).next().is_none() && is_called_again(file, listen.effect);
    let message =
        format!("each call leaves a listener for {} on a client that goes back to its pool", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::ListenerOnPooledSocket, listen.effect, message);
    let is_given_up = file.effects_run_by(listen.listener).any(|it| it == release);
    (is_repeated && !is_given_up)
        .then(|| finding.help("remove it before the release").also(file.origin(release, "it goes back here")))
}

/// A function that makes an object is called from several places, and ties each object to the whole process.
fn on_process(file: File, listen: &Subscription) -> Option<Finding> {
    let maker = file[listen.effect].function;
    let is_process = match file.paths.root(listen.emitter) {
        Path::Global(name) => is_among(name, &["process"]),
        Path::Module(name) => is_among(name, &["electron"]),
        _ => false,
    };
    if !is_process || maker.0 == 0 || file.home(listen.listener) != Some(maker) {
        return None;
    }
    let is_made = |path: PathId| match file.paths.root(path) {
        Path::Instance(class) => file.paths[class] == Path::Function(maker),
        Path::Result(id) => file[id].function == maker && file.call(id).is_some_and(|it| it.is_new),
        _ => false,
    };
    let inside = file.functions(listen.listener).into_iter().filter(|&it| file.encloses(maker, it));
    let mut calls = file.calls_among(inside.flat_map(|it| file.effects_within(it)));
    let is_temporary = |&path: &PathId| {
        let made = file.producer(if let Path::Awaited(promise) = file.paths[path] { promise } else { path });
        made.is_some_and(|(id, call)| file[id].function == maker && call.is(&["mkdtemp", "mkdtempSync"]))
    };
    let keeps_object = calls.any(|(_, call)| is_made(call.receiver) || call.args.iter().any(is_temporary))
        || file.producer(listen.listener).is_some_and(|(_, bind)| is_made(bind.arg(0)));
    let ends_process = file.calls_among(file.effects_run_by(listen.listener)).any(|(_, call)| call.is(&["exit"]));
    let is_guarded = file.always_before(listen.effect).any(|id| file.tests_state(id, maker));
    let is_called = file.all.callers(file.summary, maker).len() > 1;
    if !keeps_object || ends_process || is_guarded || !is_called || !is_called_again(file, listen.effect) {
        return None;
    }
    let (name, event, emitter) = (file.function_name(maker), file.event(listen), file.emitter(listen.effect));
    let message =
        format!("each call of {name} leaves a listener for {event} on {emitter}, which keeps what the call has made");
    let finding = file.finding(&RULE, Heuristic::ListenerPerObject, listen.effect, message);
    Some(finding.help("remove it when the object is closed, or share one listener among all of them"))
}

/// A function passes the process's signals on to a child, and goes on when that child has ended.
fn for_child(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let is_process = matches!(file.paths[listen.emitter], Path::Global(name) if is_among(name, &["process"]));
    if !is_process || file.home(listen.listener) != Some(function) {
        return None;
    }
    let is_child = |path| {
        file.producer(path).is_some_and(|(id, call)| {
            let starts = |export| kinds::starts_child(export) || kinds::starts_peer(export);
            file[id].function == function && call.export.is_some_and(starts)
        })
    };
    let mut calls = file.calls_among(file.effects_run_by(listen.listener));
    let child = calls.find(|(_, call)| is_child(call.receiver))?.1.receiver;
    let is_end = |name| is_among(name, &["close", "exit"]);
    let waits = |&(id, call): &(EffectId, &Call)| match file.listen_at(id) {
        Some(it) if it.emitter == child && is_end(it.name) && file.promise_of(file[id].function).is_some() => true,
        _ => call.is(&["once"]) && call.arg(0) == child && is_end(file.paths.text(call.arg(1))),
    };
    let (wait, _) = file.calls_among(file.effects_within(function)).find(waits)?;
    // A wrapper that ends with its child has only one.
    let ends_process = |(_, call): (EffectId, &Call)| call.receiver == listen.emitter && call.is(&["exit", "kill"]);
    let mut outside =
        file.effects_within(function).filter(|&it| !file.functions(listen.listener).contains(&file[it].function));
    if file.calls_among(&mut outside).any(ends_process) || !is_called_again(file, listen.effect) {
        return None;
    }
    let message =
        format!("each call leaves a listener for {} on 'process' when its child has ended", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::ListenerAfterWait, listen.effect, message);
    Some(finding.help("remove it when the child ends").also(file.other_end(wait, "this ends the wait")))
}

/// `events.once()` listens until its event comes, also when it has lost a race.
pub fn raced(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    call.export.filter(|it| is_among(it.0, &["events"]) && call.is(&["once"]) && call.args.len() == 2)?;
    let list = file.uses.get(call.result).find_map(|it| match file[it].action {
        Action::Write { target, .. } => Some(file.paths.whole(target)),
        _ => None,
    })?;
    let (race, _) = file.calls_among(file.uses.get(list)).find(|it| it.1.is_method(&["race"]))?;
    let is_outside_loop = file.home(call.arg(0)).is_none() || matches!(file.paths.root(call.arg(0)), Path::Param(..));
    let is_repeated = file.block_of(id).is_in_loop && is_outside_loop
        || file.outlives(call.arg(0), file.host(id)) && is_called_again(file, id);
    let name = file.paths.text(call.arg(1)).filter(|_| is_repeated)?;
    let message = format!("each time that it loses this race, this leaves a listener for '{name}'");
    let finding = file.finding(&RULE, Heuristic::LosingListener, id, message).event(name);
    Some(finding.help("give it a signal, and abort that after the race").also(file.origin(race, "the race")))
}
