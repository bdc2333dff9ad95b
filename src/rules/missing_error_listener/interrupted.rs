//! An emitter that had a listener for `error`, and loses it while it can still fail.

use super::RULE;
use crate::api::kinds::{self, Kind};
use crate::facts::summary::{Action, EffectId, Holders, PathId, Step, Subscription, Summary, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::rules::lifecycle::TEARDOWNS;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let is_only =
        |listen: &Subscription| file.listens_on(listen.emitter).all(|it| it.is_once || !it.is_for(&["error"]));
    let spent = file.listens.iter().filter(|it| it.is_once && it.is_for(&["error"]) && is_only(it));
    let mut findings: Vec<Finding> =
        spent.filter_map(|it| second_source(file, it).or_else(|| added_back(file, it))).collect();
    findings.extend(file.removals.iter().filter_map(|removal| stripped(file, removal)));
    findings
}

/// Another of the emitter's listeners emits `error` on it, besides the errors that it has of itself.
fn second_source(file: File, listen: &Subscription) -> Option<Finding> {
    let siblings =
        file.listens_on(listen.emitter).filter(|it| file[it.effect].function == file[listen.effect].function);
    let effects = siblings.filter(|it| !it.is_for(&["error"])).flat_map(|it| file.effects_run_by(it.listener));
    let (emit, _) = file.calls_among(effects).find(|(_, call)| {
        call.receiver == listen.emitter && call.is(&["emit"]) && is_among(file.paths.text(call.arg(0)), &["error"])
    })?;
    let message = format!("{} can emit 'error' twice, and the second one has no listener", file.emitter(listen.effect));
    let finding = file.finding(&RULE, Heuristic::SpentErrorListener, listen.effect, message);
    let finding =
        finding.help("listen with on()").also(file.other_end(emit, "this emits one, besides the emitter's own"));
    let is_once_call = file.call(listen.effect)?.is(&["once"]);
    Some(finding.fix(is_once_call.then(|| (file.place(listen.effect).span, "on".to_owned()))))
}

/// The listener adds itself again, so more errors are expected, but it awaits first.
fn added_back(file: File, listen: &Subscription) -> Option<Finding> {
    let &[handler] = &file.functions(listen.listener)[..] else { return None };
    let is_handler = |it: &Subscription| it.emitter == listen.emitter && it.is_for(&["error"]);
    let again = file.listens_within(handler).find(|it| is_handler(it) && it.listener == listen.listener)?;
    let uncovered = file.from_entry(handler, |id| Step::stop_if(file.listen_at(id).is_some_and(is_handler)));
    let wait = uncovered.into_iter().find(|&id| file.is_await(id)).filter(|_| again.effect != listen.effect)?;
    let message = format!("{} has no listener for 'error' while this one awaits", file.emitter(listen.effect));
    let finding = file.finding(&RULE, Heuristic::SpentErrorListener, listen.effect, message);
    let finding = finding.also(file.other_end(wait, "a second error here ends the process"));
    Some(
        finding
            .help("listen with on(), or add a listener before the await")
            .also(file.other_end(again.effect, "it is put back here")),
    )
}

/// `removeAllListeners()` on an emitter that is left open.
fn stripped(file: File, removal: &Subscription) -> Option<Finding> {
    let takes_all = removal.listener == PathId::EMPTY && (removal.event == PathId::EMPTY || removal.is_for(&["error"]));
    if !takes_all {
        return None;
    }
    let made = file.sources(removal.emitter).into_iter().filter_map(|it| file.producer(it));
    let kind = made.filter_map(|(_, call)| kinds::made_by(call.export?)).next()?;
    let handler = file.listens_on(removal.emitter).find(|it| it.is_for(&["error"]))?;
    let function = file[removal.effect].function;
    // Closing a WebSocket that is still connecting is an error.
    let can_close = kind != &kinds::WEB_SOCKET
        || file
            .paths
            .member(removal.emitter, "readyState")
            .is_some_and(|state| file.uses.get(state).any(|it| file[it].function == function));
    let is_made_safe = |id: EffectId| {
        file.call(id).is_some_and(|it| {
            can_close && it.receiver == removal.emitter && it.is(&["destroy", "close", "kill", "terminate"])
        }) || id > removal.effect && file.listen_at(id).is_some_and(|it| it.is_for(&["error"]))
    };
    // An error that is already on its way has come by the time that a deferred removal runs.
    let mut takers = file.calls_among(file.body(function).takers.iter().copied());
    let is_late = takers.any(|(id, call)| {
        call.is(&["nextTick", "setImmediate", "setTimeout"])
            || file.listen_at(id).is_some_and(|it| it.is_for(kinds::FINAL) || it.is_for(&["error"]))
    });
    let is_handed_on = file
        .calls_among(file.after(removal.effect, |_| Step::Go))
        .any(|(_, call)| call.args.iter().any(|&arg| file.may_alias(arg, removal.emitter)));
    if is_late
        || is_handed_on
        || kind == &kinds::CHILD
        || file.effects_of(function).any(|id| file.leads_to(id, is_made_safe))
    {
        return None;
    }
    let message = format!("this also removes the listener for 'error' from a {} that can still fail", kind.label);
    let finding = file.finding(&RULE, Heuristic::RemovedErrorListener, removal.effect, message);
    let finding = finding.help("remove the other listeners by name, or add one for 'error' afterwards");
    Some(finding.also(file.origin(handler.effect, "the listener is added here")))
}

/// The only handler of a connection's errors is there until it has connected: `events.once()`, or a listener that is
/// then removed by name.
pub fn after_connecting(
    file: File,
    holders: &Holders,
    handlers: &[(&Summary, EffectId)],
    kind: &Kind,
) -> Option<Finding> {
    let &[(owner, handler)] = handlers else { return None };
    let (file, Kind { label, failure, .. }) = (file.other(owner), kind);
    if kind == &kinds::CHILD || kind == &kinds::REQUEST || kind == &kinds::WORKER {
        return None;
    }
    let closes = |id| holders.calls().any(|it| it.file.unit == file.unit && it.effect == id && it.call.is(TEARDOWNS));
    let Some(listen) = file.listen_at(handler) else {
        let call = file.call(handler).filter(|it| it.export.is_some_and(|it| is_among(it.0, &["events"])))?;
        let is_for_start = call.is(&["once"]) && is_among(file.paths.text(call.arg(1)), kinds::READY);
        let message = format!(
            "nothing listens for 'error' on this {label} once this wait is over, so the process ends if {failure}"
        );
        let finding = file.finding(&RULE, Heuristic::RemovedErrorListener, handler, message);
        return (is_for_start
            && holders.calls().next().is_some()
            && !file.after(handler, |_| Step::Go).into_iter().any(closes))
        .then(|| finding.help("add a listener for 'error' that stays"));
    };
    let mut on_ready = holders.listens().filter(|it| it.0.unit == file.unit && it.1.is_for(kinds::READY));
    let removal = on_ready.find_map(|(_, ready)| {
        let mut removals = file.removals_of(listen).filter(|it| it.is_for(&["error"]));
        let removal = removals.find(|removal| file.effects_run_by(ready.listener).any(|it| it == removal.effect));
        removal.filter(|_| !file.effects_run_by(ready.listener).any(closes))
    })?;
    let message = format!("this removes the only listener for 'error' from a {label} that can still fail");
    let finding = file.finding(&RULE, Heuristic::RemovedErrorListener, removal.effect, message);
    Some(finding.help("add one that stays in its place").also(file.origin(handler, "the listener is added here")))
}

/// An emitter that goes on after a failure has one `once` listener for all of them.
pub fn only_once(file: File, holders: &Holders, handlers: &[(&Summary, EffectId)], kind: &Kind) -> Option<Finding> {
    let &[(owner, handler)] = handlers else { return None };
    let file = file.other(owner);
    let listen = file.listen_at(handler).filter(|it| it.is_once && kinds::fails_repeatedly(kind))?;
    let gives_up = |id| {
        matches!(file[id].action, Action::Throw)
            || file.call(id).is_some_and(|it| it.is(&["exit"]))
            || holders.calls().any(|it| it.file.unit == file.unit && it.effect == id && it.call.is(TEARDOWNS))
            || id == handler
    };
    if file.effects_run_by(listen.listener).any(gives_up) {
        return None;
    }
    let message = format!("this {} goes on after an error, and its second one has no listener", kind.label);
    let finding = file.finding(&RULE, Heuristic::SpentErrorListener, handler, message).help("listen with on()");
    Some(finding.fix(file.call(handler)?.is(&["once"]).then(|| (file.place(handler).span, "on".to_owned()))))
}
