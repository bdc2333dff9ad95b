//! A function goes on after a wait as if no failure, and no teardown, had come in between.

use super::RULE;
use super::overlap::Update;
use crate::api::kinds;
use crate::facts::summary::{Action, EffectId, Path};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// A listener takes back a flag such as `isReady` when the connection fails. The flag is set after a wait for something
/// that does not fail with the connection.
pub(super) fn ready_too_late(file: File, update: &Update) -> Option<Finding> {
    let name = file.paths.last_name(update.target).filter(|_| file.paths[update.value] == Path::Bool(true))?;
    let is_readiness = ["ready", "connected"]
        .iter()
        .any(|word| name.text().to_lowercase().trim_start_matches(['_', '#']).trim_start_matches("is") == *word);
    let wait = update.history.waits().next().filter(|_| is_readiness)?;
    let work = file.call(file.awaited_call(wait.at)?)?;
    let takes_back =
        |&id: &EffectId| file.written(id, update.target).is_some_and(|it| file.paths[it] == Path::Bool(false));
    let (listen, reset) =
        file.listens.iter().filter(|it| it.is_for(kinds::FINAL) || it.is_for(&["error"])).find_map(|listen| {
            let is_there = wait.before.iter().any(|&id| file.leads_to(id, |it| it == listen.effect));
            Some((listen, file.effects_run_by(listen.listener).find(takes_back).filter(|_| is_there)?))
        })?;
    let involved = file.ingredients(work.args.iter().copied().chain([work.receiver]));
    let uses_connection = involved.iter().any(|&it| file.may_be_same_object(it, listen.emitter))
        || !work.targets.is_empty()
        || work.is(&["Promise"]);
    if uses_connection || wait.since.iter().any(|&id| matches!(file[id].action, Action::Test { .. })) {
        return None;
    }
    let steps = [
        (wait.at, "the function yields".to_owned()),
        (reset, format!("meanwhile {} comes, and '{name}' is cleared", file.event(listen))),
        (update.write, "the function goes on, and sets it".to_owned()),
    ];
    let message = format!("'{name}' can be set after the connection has failed");
    let finding = file.finding(&RULE, Heuristic::ReadyAfterFailure, update.write, message).also(file.steps(steps));
    Some(finding.help("after the wait, check that the connection is still open"))
}

/// A timer that goes on for ever is started after a wait. A teardown during the wait finds none to clear.
pub(super) fn timer_after_stop(file: File, update: &Update) -> Option<Finding> {
    let (_, timer) = file.producer(update.value)?;
    let function = update.history.start;
    let starts_again = || file.functions(timer.arg(0)).into_iter().any(|it| file.run_by(it).contains(&function));
    let is_loop = timer.is(&["setTimeout"]) && starts_again();
    if !is_loop && !timer.is(&["setInterval"]) || !file.is_state(update.target, function) {
        return None;
    }
    let (clear, _) = file.calls_among(file.uses.get(update.target)).find(|&(id, call)| {
        let teardown = file[id].function;
        // Of a start that is called once, only a teardown that leaves a mark shows that it can come early.
        let marks = || {
            file.effects_of(teardown).any(|it| match file[it].action {
                Action::Write { value, .. } => matches!(file.paths[value], Path::Bool(_)),
                _ => false,
            })
        };
        call.is(&["clearInterval", "clearTimeout"])
            && file.is_teardown(teardown)
            && !file.always_before(id).any(|it| file.is_await(it))
            && (is_loop || marks())
    })?;
    let wait = update.history.waits().next()?;
    if wait.since.iter().any(|&id| file.tests_state(id, function)) {
        return None;
    }
    let stop = file.function_name(file[clear].function);
    let steps = [
        (wait.at, "the function yields".to_owned()),
        (clear, format!("meanwhile {stop} runs, and has no timer to clear")),
        (update.write, "the function goes on, and starts one".to_owned()),
    ];
    let message = format!("this timer can start after {stop}, and then never stops");
    let finding = file.finding(&RULE, Heuristic::TimerAfterTeardown, update.write, message).also(file.steps(steps));
    let finding = finding.supposing(file.interleaving(file[clear].function, clear, update.write));
    Some(finding.help("after the wait, check that the object has not been stopped"))
}
