//! A listener that is added by code which runs again and again, to an emitter that stays the same.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Recurrence, Step, Subscription, is_among};
use crate::ir::Name;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// How many calls away the repetition may be.
const MAX_DEPTH: u32 = 3;
/// How many of each function's callers are looked at.
const MAX_CALLERS: usize = 8;

/// `listen` is one that nothing removes.
pub fn per_event(file: File, listen: &Subscription) -> Option<Finding> {
    // The DOM adds one function only once.
    let is_same_function =
        file.call(listen.effect)?.is(&["addEventListener"]) && file.outlives(listen.listener, file.host(listen.effect));
    // A new function that is stored somewhere is stored in order to be removed.
    let is_stored = matches!(file.paths[listen.listener], Path::Function(_)) && file.is_kept_elsewhere(listen.listener);
    // A helper that puts its one function on what it is given keeps nothing of the call alive.
    let is_helper = matches!(file.paths[listen.emitter], Path::Param(owner, _) if owner == file.host(listen.effect))
        && file.outlives(listen.listener, file.host(listen.effect));
    // These come at the end of the process, so `once` takes nothing off before then.
    let is_for_exit = listen.is_for(&["exit", "beforeExit", "SIGINT", "SIGTERM"])
        && file.paths[listen.emitter] == Path::Global(Name::known("process"));
    if listen.is_once && !is_for_exit
        || is_helper
        || is_same_function
        || is_stored
        || listen.name.is_none() && !file.outlives(listen.event, file.host(listen.effect))
    {
        return None;
    }
    let (owner, why) = repetition(file, listen.effect, listen.emitter, MAX_DEPTH)?;
    let message = format!("a listener for {} is added {}, and never removed", file.event(listen), how_often(why));
    let finding = file.finding(&RULE, Heuristic::ListenerPerEvent, listen.effect, message);
    let help = "remove it when the work that it belongs to is done, or add it only once";
    Some(finding.help(help).also(owner.origin(why.effect, "this runs again and again")))
}

/// Each pass of a loop adds a new function to an emitter from before the loop, and waits for work of that emitter.
pub fn per_pass(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let is_in_loop = |id: EffectId| file.reaches(listen.effect, id) && file.reaches(id, listen.effect);
    let is_from_before =
        file.outlives(listen.emitter, function) || matches!(file.paths[listen.emitter], Path::Param(..));
    if !file.block_of(listen.effect).is_in_loop
        || listen.is_once
        || listen.name.is_none()
        || !is_from_before
        || file.home(listen.listener) != Some(function)
        || file.is_kept_elsewhere(listen.listener)
        || file.is_done_once(listen.effect)
    {
        return None;
    }
    let wait = file.effects_of(function).find(|&it| {
        let work = file.awaited_call(it).and_then(|call| file.call(call));
        file.is_await(it) && work.is_some_and(|call| call.receiver == listen.emitter) && is_in_loop(it)
    })?;
    let message =
        format!("a listener for {} is added on every pass of this loop, and never removed", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::ListenerPerAttempt, listen.effect, message);
    Some(
        finding
            .help("add it before the loop, or remove it at the end of each pass")
            .also(file.origin(wait, "each pass waits here")),
    )
}

fn how_often(why: Recurrence) -> String {
    why.event.map_or("on every tick of a timer".to_owned(), |event| format!("on every '{event}'"))
}

/// What makes an effect happen again and again while `emitter` stays the same. `UNKNOWN` stands for a shared one.
fn repetition(file: File<'_>, id: EffectId, emitter: PathId, depth: u32) -> Option<(File<'_>, Recurrence)> {
    let function = file.host(id);
    let is_shared = emitter == PathId::UNKNOWN || file.is_shared(emitter);
    let param = match file.paths[emitter] {
        Path::Param(owner, index) if owner == function => Some(index as usize),
        _ => None,
    };
    if file.body(function).parent.is_none()
        || emitter != PathId::UNKNOWN && param.is_none() && !file.outlives(emitter, function)
        || file.inlined_chain(id).any(|it| file.is_done_once(it))
    {
        return None;
    }
    if let Some(why) = file.recurrence(function) {
        // An object that keeps a request or its connection in a field has them anew each time.
        let is_of_request = file
            .paths
            .prefixes(emitter)
            .any(|it| is_among(file.paths.last_name(it), &["req", "request", "res", "response"]));
        return (param.is_none() && !is_of_request).then_some((file, why));
    }
    // A caller's guard may be what makes it happen once, and another object's method has another `this`.
    let callers = file.all.callers(file.summary, function).into_iter().filter(|_| depth > 0).take(MAX_CALLERS);
    callers.filter(|it| it.file.guards(it.effect).next().is_none()).find_map(|caller| {
        let is_same_this = caller.call.receiver == file.body(function).this
            || caller.call.receiver == PathId::EMPTY && !caller.call.is_new;
        let emitter = match caller.file.unit == file.unit {
            _ if is_shared => PathId::UNKNOWN,
            _ if let Some(index) = param => Some(caller.call.arg(index)).filter(|&it| it != PathId::UNKNOWN)?,
            true if is_same_this => emitter,
            _ => return None,
        };
        repetition(file.other(caller.file), caller.effect, emitter, depth - 1)
    })
}

/// `events.on()` listens until its iterator is ended.
pub fn iterator(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    if call.export? != (Name::known("events"), Name::known("on")) || call.args.len() != 2 {
        return None;
    }
    let mut uses = file.uses.get(call.result);
    let (start, _) = file.calls_among(uses.next()).find(|(_, it)| it.name.is_none() && uses.next().is_none())?;
    // A loop that can be left closes its iterator. Each does so for an exception, which is one `return` call.
    let iterator = file.call(start)?.result;
    let body = file.calls_on(iterator).next()?.0;
    let tests = file.after(body, |_| Step::Go).into_iter().filter(|&it| file.block_of(it).is_in_loop);
    if tests.filter(|&it| matches!(file[it].action, Action::Test { .. })).count() > 1
        || file.body(file[id].function).is_generator
    {
        return None;
    }
    let (owner, why) = repetition(file, id, call.arg(0), MAX_DEPTH)?;
    let message = format!("this adds a listener {}, and the loop that would remove it never ends", how_often(why));
    let finding = file.finding(&RULE, Heuristic::ListenerPerEvent, id, message).event(file.paths.text(call.arg(1)));
    let help = "give it a signal that aborts when the client leaves, or call return() on the iterator";
    Some(finding.help(help).also(owner.origin(why.effect, "this runs again and again")))
}

/// A function that starts itself again removes its listener on some ways, but not on the way to the next attempt.
pub fn per_attempt(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let is_own =
        |it: &&Subscription| file.encloses(function, file[it.effect].function) && it.listener == listen.listener;
    if file.home(listen.listener) != Some(function) || file.removals_of(listen).any(|it| !is_own(&it)) {
        return None;
    }
    let removal = file.removals_of(listen).next().filter(|_| file.outlives(listen.emitter, function))?;
    let is_removal = |id| file.removals_of(listen).any(|it| it.effect == id);
    let step = |id| Step::stop_if(file.leads_to(id, is_removal));
    let retry = file.body(function).callers.iter().copied().find(|&call| {
        let caller = file[call].function;
        caller != function
            && file.encloses(function, caller)
            && !file.functions(listen.listener).contains(&caller)
            && file.effects_of(caller).any(is_removal)
            && file.from_entry(caller, step).contains(&call)
            && !file.after(call, |_| Step::Go).into_iter().any(is_removal)
    })?;
    let message =
        format!("each attempt adds a listener for {}, and only the last one removes its own", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::ListenerPerAttempt, listen.effect, message);
    let finding = finding
        .also(file.other_end(retry, "this starts again without removing it"))
        .also(file.other_end(removal.effect, "it is removed here"));
    Some(finding.help("remove it before the next attempt too"))
}
