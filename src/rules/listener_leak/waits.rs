//! A listener that one call needs while it waits, on an emitter that outlives the call.

use super::RULE;
use super::owners::is_own_signal;
use crate::api::kinds;
use crate::facts::summary::{Call, EffectId, Path, PathId, Step, Subscription, is_among};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// `listen` is one that nothing removes.
pub fn check(file: File, listen: &Subscription) -> Option<Finding> {
    let executor = file[listen.effect].function;
    let promise = file.promise_of(executor)?;
    loser(file, listen, promise).or_else(|| {
        let host = file.host(promise);
        let is_kept = file.outlives(listen.emitter, host)
            || listen.is_for(&["message"])
                && matches!(file.paths[listen.emitter], Path::Param(owner, _) if owner == host);
        (is_kept && is_called_again(file, promise))
            .then(|| timed_out(file, listen).or_else(|| outlasting(file, listen)))?
    })
}

/// Whether the function around an effect is one that the program, or its users, call more than once.
pub fn is_called_again(file: File, id: EffectId) -> bool {
    let function = file.host(id);
    let callers = file.all.callers(file.summary, function);
    let is_used_again = match callers[..] {
        [] => file.is_exposed(function),
        [only] => {
            only.file.block_of(only.effect).is_in_loop
                || file.can_overlap(function)
                    && only.file.is_exposed(only.file[only.effect].function)
                    && !file.other(only.file).is_setup(only.file[only.effect].function)
        }
        _ => true,
    };
    let is_once = file.is_setup(function) || file.is_teardown(function) || file.is_startup(function);
    file.is_run_by_events(function)
        || is_used_again && !is_once && !file.inlined_chain(id).any(|it| file.is_done_once(it))
}

fn settles(file: File, executor: FunctionId, listener: PathId) -> bool {
    let is_settler = |path| matches!(file.paths[path], Path::Param(function, _) if function == executor);
    is_settler(listener) || file.calls_among(file.effects_run_by(listener)).any(|(_, call)| is_settler(call.callee))
}

/// A promise waits for one of two events of an emitter that goes on. The listener of the other one stays.
fn loser(file: File, listen: &Subscription, promise: EffectId) -> Option<Finding> {
    let executor = file[listen.effect].function;
    let is_reused = file.outlives(listen.emitter, file.host(promise))
        || file.block_of(promise).is_in_loop
            && file.outlives(listen.emitter, executor)
            && is_before_loop(file, listen.emitter);
    if !is_reused || !listen.is_for(&["error", "close", "exit", "end"]) || !settles(file, executor, listen.listener) {
        return None;
    }
    let winner = file.listens_within(executor).find(|it| {
        it.emitter == listen.emitter
            && it.is_once
            && it.name.is_some_and(kinds::repeats)
            && settles(file, executor, it.listener)
    })?;
    let message = format!(
        "each time that {} comes first, this listener for {} stays behind",
        file.event(winner),
        file.event(listen)
    );
    let finding = file.finding(&RULE, Heuristic::LosingListener, listen.effect, message);
    Some(
        finding
            .help("let each listener remove the other, or use events.once()")
            .also(file.other_end(winner.effect, "this one ends the wait")),
    )
}

fn is_before_loop(file: File, emitter: PathId) -> bool {
    match file.paths.root(emitter) {
        Path::Result(id) => !file.block_of(id).is_in_loop,
        root => matches!(root, Path::Param(..)),
    }
}

/// An emitter starts, ends or fails once, and is not waited for again.
fn is_for_one_life(listen: &Subscription) -> bool {
    listen.is_for(kinds::FINAL) || listen.is_for(kinds::READY) || listen.is_for(&["error", "load"])
}

/// A `once` listener loses to a timer.
fn timed_out(file: File, listen: &Subscription) -> Option<Finding> {
    let executor = file[listen.effect].function;
    if !listen.is_once || is_for_one_life(listen) || !settles(file, executor, listen.listener) {
        return None;
    }
    let mut calls = file.calls_among(file.effects_of(executor));
    let (timer, _) = calls.find(|(_, call)| call.is(&["setTimeout"]) && settles(file, executor, call.arg(0)))?;
    let message = format!("each time that the wait times out, this listener for {} stays behind", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::LosingListener, listen.effect, message);
    Some(finding.help("remove it in the timer").also(file.other_end(timer, "this ends the wait")))
}

/// The listener serves one promise, and is there for ever after.
fn outlasting(file: File, listen: &Subscription) -> Option<Finding> {
    let executor = file[listen.effect].function;
    // Waiting for an emitter's start or end happens once in its life.
    let is_for_one_life = file.listens_within(executor).any(|it| {
        it.emitter == listen.emitter && (it.is_for(kinds::FINAL) || it.is_for(kinds::READY) || it.is_for(&["load"]))
    });
    let is_on_process = matches!(file.paths[listen.emitter], Path::Global(name) if is_among(name, &["process"]));
    let ends_process = file.calls_among(file.effects_run_by(listen.listener)).any(|(_, call)| call.is(&["exit"]));
    let is_for_call = match is_on_process && !listen.is_for(&["message"]) {
        true => {
            file.home(listen.listener) == Some(executor) && !ends_process && !settles(file, executor, listen.listener)
        }
        false => {
            !is_for_one_life
                && (!listen.is_once || listen.is_for(&["error"]))
                && settles(file, executor, listen.listener)
        }
    };
    let (event, emitter) = (file.event(listen), file.emitter(listen.effect));
    let message = format!("each call leaves a listener for {event} on {emitter} when its promise has settled");
    let finding = file.finding(&RULE, Heuristic::ListenerAfterWait, listen.effect, message);
    is_for_call.then(|| finding.help("remove it when the promise settles"))
}

/// A listener is removed after an `await`, which is skipped if that throws.
pub fn skipped_removal(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let mut removals = file.removals_of(listen);
    let removal =
        removals.next().filter(|it| file.dominates(listen.effect, it.effect) && it.listener == listen.listener)?;
    let is_kept = listen.is_for(&["abort"])
        && file.home(listen.emitter).is_none_or(|_| matches!(file.paths.root(listen.emitter), Path::Param(..)))
        || file.outlives(listen.emitter, function);
    if removals.next().is_some()
        || !is_kept
        || file.home(listen.listener) != Some(function)
        || !is_called_again(file, listen.effect)
    {
        return None;
    }
    // An `await` in a `try` has its handler as a second successor.
    let between = file.after(listen.effect, |id| Step::stop_if(id == removal.effect));
    let wait = between.into_iter().find(|&id| {
        let call = file.awaited_call(id).and_then(|it| file.call(it));
        file.is_await(id)
            && file.block_of(id).successors.len() == 1
            && call.is_some_and(|it| !it.is(&["Promise", "catch", "allSettled", "setTimeout", "sleep", "delay"]))
    })?;
    let message = format!("this listener for {} stays if this function throws while it waits", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::SkippedRemoval, listen.effect, message).help("remove it in a finally");
    Some(
        finding
            .also(file.other_end(wait, "this can throw"))
            .also(file.other_end(removal.effect, "and then this is skipped")),
    )
}

/// A promise removes its listener when the event comes, and not when a timer or a failure of other work settles it.
pub fn abandoned(file: File, listen: &Subscription) -> Option<Finding> {
    let executor = file[listen.effect].function;
    let host = file.host(file.promise_of(executor)?);
    let is_given = matches!(file.paths.root(listen.emitter), Path::Param(owner, _) if owner == host)
        && !is_own_signal(file, listen.emitter);
    let removals: Vec<EffectId> = file.removals_of(listen).map(|it| it.effect).collect();
    // A stream that is given to be read to its end is not waited for again.
    if is_for_one_life(listen)
        || is_given && listen.is_for(&["data", "readable"])
        || !is_given && !file.outlives(listen.emitter, host)
        || removals.is_empty()
        || file.home(listen.listener) != Some(executor)
        || file.option(file.call(listen.effect)?, "signal").is_some()
        || !removals.iter().all(|&it| file.encloses(executor, file[it].function))
        || !is_called_again(file, listen.effect)
    {
        return None;
    }
    let is_plain = |call: &Call| {
        call.is_new
            || call.logs()
            || call.is(&["clearTimeout"])
            || settles(file, executor, call.callee)
            || !call.targets.is_empty()
    };
    // Any call that is not followed may lead to the removal.
    let releases = |id| file.call(id).is_some_and(|call| !is_plain(call));
    let gives_up = |callback: PathId| {
        let functions = file.functions(callback).into_iter().flat_map(|it| file.run_by(it));
        let is_reject = file.paths[callback] == Path::Param(executor, 1);
        (is_reject || !file.is_opaque(callback) && settles(file, executor, callback))
            && !functions.flat_map(|it| file.effects_within(it)).any(releases)
    };
    // A later step of the chain, such as `finally`, may run on failure too.
    let is_last_step = |call: &Call| file.uses.get(call.result).all(|it| file.call(it).is_none());
    let (exit, _) = file.calls_among(file.effects_of(executor)).find(|(_, call)| {
        call.is(&["setTimeout"]) && gives_up(call.arg(0))
            || call.is_method(&["catch"]) && is_last_step(call) && gives_up(call.arg(0))
            || call.is_method(&["then"]) && is_last_step(call) && gives_up(call.arg(1))
    })?;
    let message =
        format!("this listener for {} stays behind when the promise is settled in another way", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::LosingListener, listen.effect, message);
    let finding = finding.also(file.other_end(exit, "this ends the wait, and does not remove it"));
    Some(finding.help("remove it on every way out of the wait").also(file.other_end(removals[0], "it is removed here")))
}
