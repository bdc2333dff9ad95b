//! A promise that an emitter's success settles, and its failure does not.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step, Subscription, Summary, Use};
use crate::ir::Name;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::rules::missing_error_listener::cannot_fail;
use crate::verdict::Heuristic;

/// A child is waited for until it prints something.
pub fn announcement(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let child = file.all.holders([(file.summary, call.result)]);
    // Whoever gets the child from the promise gets it only when the wait is over.
    let is_inside =
        |it: &(&Summary, EffectId)| it.0.unit == file.unit && file.encloses(file[id].function, file[it.1].function);
    let is_only_promised = child.resolves.iter().any(is_inside) && !child.escapes.iter().any(is_inside);
    if !child.is_in_sight() && !is_only_promised || child.may_hear(&["exit", "close"]) {
        return None;
    }
    let output = child.member("stdout");
    let (owner, listen) = output.listens().find(|it| it.1.is_for(&["data"]))?;
    let file = file.other(owner);
    let executor = file.resolved_by(listen).filter(|&it| !file.has_way_out(it) && !file.is_startup(it))?;
    let message = "a promise waits for this output, and stays pending if the child exits first".to_owned();
    let finding = file.finding(&RULE, Heuristic::WaitWithoutExit, listen.effect, message).event(listen.name);
    let finding =
        finding.help("listen for 'exit' too, and reject").also(file.origin(file.promise_of(executor)?, "the promise"));
    (!output.may_hear(&["end", "close"])).then_some(finding)
}

/// The listener for `error` only logs, and the event that the promise waits for never comes after an error.
pub fn only_logged(file: File, listen: &Subscription) -> Option<Finding> {
    let Path::Function(listener) = file.paths[listen.listener] else { return None };
    let executor = file[listen.effect].function;
    let only_logs = |id: EffectId| match &file[id].action {
        Action::Call(call) => call.logs(),
        Action::Write { target, .. } => file.home(*target) == Some(listener),
        Action::Throw => false,
        _ => true,
    };
    if !listen.is_for(&["error"]) || !file.effects_of(listener).all(only_logs) {
        return None;
    }
    // Clients that connect again by themselves are left out.
    let mut makers = file.own_sources(listen.emitter).into_iter().filter_map(|it| file.producer(it));
    let kind = makers.find_map(|(id, call)| {
        kinds::made_by(call.export?)
            .filter(|&kind| !kind.is_long_lived && (kind != &kinds::CHILD || !cannot_fail(file, id, call)))
    })?;
    let siblings = || file.listens_on(listen.emitter).filter(|it| it.effect != listen.effect);
    let success = siblings().find(|it| {
        let is_success = match kind == &kinds::CHILD {
            true => it.is_for(&["exit"]),
            false => it.is_for(&["finish", "end"]) || it.is_for(kinds::READY),
        };
        is_success && file.resolved_by(it) == Some(executor)
    })?;
    if siblings().any(|it| it.name.is_none() || it.is_for(&["error", "close"])) || file.has_way_out(executor) {
        return None;
    }
    let message =
        format!("this listener does not settle the promise, and {} never comes after an error", file.event(success));
    let finding = file.finding(&RULE, Heuristic::FailureOnlyLogged, listen.effect, message).event(listen.name);
    Some(finding.help("reject the promise here").also(file.other_end(success.effect, "the promise waits for this")))
}

/// The one listener for a child's end settles the promise for some exit codes only.
pub fn bad_exit(file: File, call: &Call) -> Option<Finding> {
    let child = file.all.holders([(file.summary, call.result)]);
    let mut ends = child.listens().filter(|it| it.1.name.is_none() || it.1.is_for(&["exit", "close"]));
    let (owner, listen) = ends.next().filter(|_| ends.next().is_none())?;
    let file = file.other(owner);
    let (Path::Function(listener), Some(executor)) = (file.paths[listen.listener], file.resolved_by(listen)) else {
        return None;
    };
    let code = file.paths.find(Path::Param(listener, 0))?;
    let does_nothing = |id: EffectId| match &file[id].action {
        Action::Call(call) => call.logs(),
        Action::Test { .. } => {
            file.tested(id).iter().all(|&it| it == code || matches!(file.paths[it], Path::Derived(..)))
        }
        Action::Throw => false,
        _ => true,
    };
    // Another listener, such as one for `stderr`, may be meant to report the failure.
    let on_error = |id: EffectId| {
        let mut listens = file.listen_at(id).into_iter().chain(file.listens_with(file[id].function));
        listens.any(|it| it.is_for(&["error"]))
    };
    let settlers = (0..2).filter_map(|index| file.paths.find(Path::Param(executor, index)));
    let is_alone = settlers.flat_map(|it| file.uses.get(it)).all(|it| file[it].function == listener || on_error(it));
    // Two tests may cover all the codes between them.
    let tests = file.effects_of(listener).filter(|&it| matches!(file[it].action, Action::Test { .. }));
    if !is_alone
        || tests.count() != 1
        || !file.can_return(listener, |id| Step::stop_if(!does_nothing(id)))
        || file.has_way_out(executor)
    {
        return None;
    }
    let message = "this listener leaves the promise pending for some exit codes".to_owned();
    let finding = file.finding(&RULE, Heuristic::FailureOnlyLogged, listen.effect, message).event(listen.name);
    Some(finding.help("reject it for the others").also(file.origin(file.promise_of(executor)?, "the promise")))
}

/// A promise counts on a timeout to end its request, but Node only emits `timeout`.
pub fn unheard_timeout(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let executor = file[id].function;
    let (promise, emitter) = (file.promise_of(executor)?, file.all.holders([(file.summary, call.result)]));
    let timers = || emitter.calls().filter(|it| it.call.is(&["setTimeout"]));
    let is_set = |it: &Use| it.file.unit == file.unit && file.argument_text(it.effect, 0) != "0";
    let option = file.option(call, "timeout").filter(|&it| it != PathId::EMPTY).map(|_| id);
    let setting = timers().find(is_set).map(|it| it.effect).or(option)?;
    let mut calls = file.calls_among(file.effects_within(file.body(executor).parent?));
    let has_timer = calls.any(|(_, it)| {
        it.is(&["race"]) || it.is(&["setTimeout"]) && (it.args.len() > 1 || it.receiver == PathId::EMPTY)
    });
    if has_timer
        || file.option(call, "signal").is_some()
        || file.listens_within(executor).any(|it| it.is_for(&["timeout"]))
        || !emitter.is_in_sight()
        || emitter.may_hear(&["timeout", "socket"])
        || timers().any(|it| it.call.args.len() > 1)
    {
        return None;
    }
    let message = "nothing listens for this timeout, so it ends nothing and the promise goes on waiting".to_owned();
    let finding = file.finding(&RULE, Heuristic::UnheardTimeout, setting, message).event(Name::new("timeout"));
    Some(finding.help("listen for 'timeout', and call destroy() there").also(file.origin(promise, "the promise")))
}
