//! A listener that stays when the thing that it belongs to has gone: a call, a start, an instance, or a connection.

use super::RULE;
use super::components::{in_effect, in_render, is_from_context, is_of_application, on_mount};
use crate::api::kinds;
use crate::facts::summary::{Action, EffectId, Path, PathId, Step, Subscription, is_among};
use crate::ir::{FunctionId, FunctionKind};
use crate::rules::file::File;
use crate::rules::lifecycle::{PAIRS, TEARDOWNS};
use crate::rules::{Finding, Related};
use crate::verdict::Heuristic;

/// `listen` is one that nothing removes.
pub fn check(file: File, listen: &Subscription) -> Option<Finding> {
    on_signal(file, listen)
        .or_else(|| in_effect(file, listen))
        .or_else(|| in_render(file, listen))
        .or_else(|| after_stop(file, listen))
        .or_else(|| on_mount(file, listen))
        .or_else(|| after_dispose(file, listen))
        .or_else(|| forgotten(file, listen))
        .or_else(|| on_replaced(file, listen))
}

/// Work that can finish by itself listens on a signal that it is given.
pub fn on_signal(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    if !listen.is_for(&["abort"])
        || !file.call(listen.effect)?.is(&["addEventListener"])
        || is_own_signal(file, listen.emitter)
    {
        return None;
    }
    let is_of_request = file.paths.prefixes(listen.emitter).count() > 1
        && ["req.", "request."].iter().any(|it| file.receiver_text(listen.effect).starts_with(it));
    let is_bounded = file.promise_of(function).is_some() && settles_otherwise(file, function, listen)
        || file.body(function).is_async
        || file
            .returns_of(function)
            .filter_map(|it| file.producer(it))
            .any(|it| it.1.is(&["fetch", "then", "catch", "finally"]))
        || file.body(function).kind == FunctionKind::Constructor
            && !file.methods(file.body(function).this, &["_destroy", "_read", "_write", "dispose"]).is_empty();
    let message = format!(
        "each call leaves a listener on {}, which its caller can keep for many calls",
        file.emitter(listen.effect)
    );
    let help = "remove it when the work is done; { once: true } removes it only if the signal aborts";
    (is_bounded && !is_of_request)
        .then(|| file.finding(&RULE, Heuristic::ListenerOnSignal, listen.effect, message).help(help))
}

pub fn is_own_signal(file: File, signal: PathId) -> bool {
    let is_controller = |path| {
        file.own_sources(path).into_iter().filter_map(|it| file.producer(it)).any(|it| it.1.is(&["AbortController"]))
    };
    // A private helper is judged by what the file gives it.
    let is_private = matches!(file.paths[signal], Path::Param(function, _) if !file.is_exposed(function));
    let is_given_own = |it| matches!(file.paths[it], Path::Member(controller, _) if is_controller(controller));
    is_private && file.sources(signal).into_iter().any(is_given_own)
        || file.own_sources(signal).into_iter().any(|it| match file.paths[it] {
            Path::Member(controller, _) => {
                is_controller(controller)
                    || file
                        .paths
                        .last_name(controller)
                        .is_some_and(|it| it.text().to_lowercase().ends_with("controller"))
            }
            path => matches!(path, Path::Result(_)),
        })
}

/// Whether the wait can end without the listener: `resolve` is kept for something else, or the promise is raced.
fn settles_otherwise(file: File, executor: FunctionId, listen: &Subscription) -> bool {
    let inside = file.functions(listen.listener);
    let mut uses = file.paths.find(Path::Param(executor, 0)).into_iter().flat_map(|resolve| file.uses.get(resolve));
    let is_later = |id: EffectId| {
        file[id].function != executor
            || file.call(id).is_none_or(|call| !matches!(file.paths[call.callee], Path::Param(_, 0)))
    };
    let around = file.body(executor).parent.into_iter().flat_map(|it| file.effects_of(it));
    uses.any(|id| id != listen.effect && is_later(id) && !inside.iter().any(|&it| file.encloses(it, file[id].function)))
        || file.calls_among(around).any(|(_, call)| call.is_method(&["race"]))
}

/// Whether a call closes the emitter, or gives it to code that may.
pub fn may_release(file: File, id: EffectId, listen: &Subscription) -> bool {
    let is_part =
        |path| file.paths.prefixes(listen.emitter).any(|it| it == path && !matches!(file.paths[it], Path::Instance(_)));
    file.call(id).is_some_and(|call| {
        is_part(call.receiver)
            && (call.is(TEARDOWNS)
                || call.is(&["remove", "reset", "clear"])
                || call.is(&["unsubscribe"]) && (call.args.is_empty() || !listen.is_for(&["message", "pmessage"])))
            || call.targets.is_empty() && call.args.iter().any(|&arg| arg == listen.emitter || arg == listen.listener)
    })
}

pub fn is_undone(file: File, teardown: FunctionId, listen: &Subscription) -> bool {
    let mut effects = file.run_by(teardown).into_iter().flat_map(|it| file.effects_within(it));
    effects.any(|id| may_release(file, id, listen))
}

/// `start()` adds it to an emitter from elsewhere, and `stop()` leaves it.
fn after_stop(file: File, listen: &Subscription) -> Option<Finding> {
    let host = file.host(listen.effect);
    let starters = file.body(host).callers.iter().filter(|&&it| !file.is_done_once(it)).map(|&it| file.host(it));
    let (start, stop) = [host].into_iter().chain(starters).find_map(|start| {
        let (object, name) = file.places_of(start).find_map(|place| match file.paths[place] {
            Path::Member(object, name) => Some((object, name)),
            _ => None,
        })?;
        let (_, stops) = PAIRS.iter().find(|pair| is_among(name, pair.0))?;
        Some((start, *file.methods(object, stops).first()?))
    })?;
    let is_own = file.is_made_here(listen.emitter) && !file.is_shared(listen.emitter)
        || matches!(file.paths[listen.emitter], Path::Instance(_));
    let is_outside = file.outlives(listen.emitter, start) && file.outlives(listen.emitter, host);
    // A process that stops the object on its way out has no second start.
    let is_shutdown = file.paths[listen.emitter] == Path::Global(crate::ir::Name::known("process"))
        && file
            .calls_among(file.effects_run_by(listen.listener))
            .any(|(_, call)| call.targets.contains(&stop) || call.is(&["exit"]));
    if is_own
        || is_shutdown
        || !is_outside
        || file.is_done_once(listen.effect)
        || is_undone(file, stop, listen)
        || !is_given(file, listen.emitter)
    {
        return None;
    }
    let (start, name) = (file.function_name(start), file.function_name(stop));
    let message = format!(
        "{start} adds a listener for {} to {}, and {name} does not remove it",
        file.event(listen),
        file.emitter(listen.effect)
    );
    Some(survives_teardown(file, listen, stop, message))
}

fn survives_teardown(file: File, listen: &Subscription, teardown: FunctionId, message: String) -> Finding {
    file.finding(&RULE, Heuristic::ListenerAfterTeardown, listen.effect, message)
        .help(format!("keep the function, and remove it in {}", file.function_name(teardown)))
        .also([Related::origin(file.head(teardown), "the listener survives this")])
}

/// Whether an emitter is shared, or comes from a parameter.
fn is_given(file: File, emitter: PathId) -> bool {
    let mut sources = file.paths.prefixes(emitter).flat_map(|it| file.own_sources(it));
    sources
        .any(|it| file.is_shared(it) || is_of_application(file, it) || matches!(file.paths.root(it), Path::Param(..)))
}

/// Each instance adds it to an emitter that outlives it, and its teardown leaves it.
fn after_dispose(file: File, listen: &Subscription) -> Option<Finding> {
    let host = file.host(listen.effect);
    let mut makers = [host].into_iter().chain(file.body(host).callers.iter().map(|&it| file.host(it)));
    let (constructor, teardown) = makers.find_map(|maker| {
        let instance = Some(file.body(maker).this).filter(
            |&it| matches!(file.paths[it], Path::Instance(class) if file.paths[class] == Path::Function(maker)),
        );
        let returned = file.returns_of(maker).flat_map(|it| file.own_sources(it));
        let returned = returned.filter(|&it| matches!(file.paths[it], Path::Literal(home, _) if home == maker));
        // What can be opened again is not done with when it is closed.
        let objects = instance.into_iter().chain(returned).filter(|&it| file.methods(it, &["open"]).is_empty());
        let mut teardowns = objects.flat_map(|it| file.methods(it, &["dispose", "destroy", "close"]));
        Some((maker, teardowns.next()?))
    })?;
    let is_singleton = file.body(constructor).callers.iter().any(|&it| file[it].function == FunctionId(0));
    // An emitter that is given to the constructor may be the instance's own connection, which ends with it.
    let is_injected = is_given(file, listen.emitter)
        && !file.is_made_here(listen.emitter)
        && file.call(listen.effect)?.is(&["on", "addListener", "$on"])
        && !file.listens.iter().any(|it| {
            file.may_alias(it.emitter, listen.emitter)
                && (it.is_for(kinds::FINAL) || it.is_for(&["error", "data", "message"]))
        })
        && !file.calls().any(|(_, it)| it.is(TEARDOWNS) && file.may_alias(it.receiver, listen.emitter));
    if !file.is_shared(listen.emitter) && !is_injected
        || is_singleton
        || file.is_done_once(listen.effect)
        || is_undone(file, teardown, listen)
    {
        return None;
    }
    let name = file.function_name(teardown);
    let message = format!(
        "each instance adds a listener for {} to {}, and {name} does not remove it",
        file.event(listen),
        file.emitter(listen.effect)
    );
    Some(survives_teardown(file, listen, teardown, message))
}

/// A clean-up removes another listener that the same function adds to the same emitter, and leaves this one.
fn forgotten(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let is_cleanup =
        |it| it != function && (file.is_react_cleanup(it) || file.is_teardown(it) && file.body(it).name.is_some());
    let siblings =
        file.listens_on(listen.emitter).filter(|it| file[it.effect].function == function && it.name.is_some());
    let mut removals = siblings.flat_map(|it| file.removals_of(it));
    let removal = removals
        .find(|it| it.emitter == listen.emitter && it.name.is_some() && is_cleanup(file[it.effect].function))?;
    let cleanup = file[removal.effect].function;
    // These are left on purpose, for what comes after the clean-up.
    let is_for_the_end = listen.is_once || listen.is_for(kinds::FINAL) || listen.is_for(&["error"]);
    let is_own =
        file.is_made_here(listen.emitter) && !file.is_shared(listen.emitter) && !is_from_context(file, listen.emitter)
            || matches!(file.paths[listen.emitter], Path::Instance(_));
    let is_gone =
        file.body(cleanup).takers.iter().any(|&it| file.listen_at(it).is_some_and(|it| it.emitter == listen.emitter));
    if is_for_the_end || is_own || is_gone || is_undone(file, cleanup, listen) || file.is_done_once(listen.effect) {
        return None;
    }
    let name = if file.is_react_cleanup(cleanup) { "the clean-up".to_owned() } else { file.function_name(cleanup) };
    let message =
        format!("{name} removes the listener for {}, and not this one for {}", file.event(removal), file.event(listen));
    let finding = file
        .finding(&RULE, Heuristic::ForgottenListener, listen.effect, message)
        .help("keep the function, and remove it there too");
    Some(finding.also(file.origin(removal.effect, "the other one is removed here")))
}

/// A method puts a new connection in a field, while the old one is open and still feeds the same object.
fn on_replaced(file: File, listen: &Subscription) -> Option<Finding> {
    let (field, method) = (listen.emitter, file[listen.effect].function);
    let Path::Member(instance, _) = file.paths[field] else { return None };
    let is_connection = |value| {
        let kind = file.producer(value).and_then(|(_, call)| kinds::made_by(call.export?));
        kind == Some(&kinds::SOCKET) || kind == Some(&kinds::WEB_SOCKET)
    };
    let (write, _) = file.writes_to(field).find(|it| file.dominates(it.0, listen.effect) && is_connection(it.1))?;
    let looks_at_old = |id| file.uses.get(field).any(|it| it == id && it != write);
    let is_careless = |function, at| {
        file.from_entry(function, |id| Step::stop_if(id != at && file.leads_to(id, looks_at_old))).contains(&at)
    };
    let feeds_owner = file.effects_run_by(listen.listener).any(|id| match file[id].action {
        Action::Write { target, .. } => file.paths.root(target) == file.paths[instance],
        _ => false,
    });
    if !listen.is_for(&["data", "message"]) || !feeds_owner || !is_careless(method, write) || file.is_done_once(write) {
        return None;
    }
    let again = file.body(method).callers.iter().copied().find(|&call| {
        let caller = file[call].function;
        file.recurrence(caller).is_some() && is_careless(caller, call)
    })?;
    let message = format!(
        "when {} is replaced, the old one keeps this listener, and its data mixes with the new one's",
        file.emitter(listen.effect)
    );
    let finding = file.finding(&RULE, Heuristic::ListenerOnReplacedEmitter, listen.effect, message);
    let finding = finding
        .also(file.other_end(write, "it is replaced here"))
        .also(file.other_end(again, "this does so while the old one is open"));
    Some(finding.help("destroy the old one, or remove its listeners, before replacing it"))
}
