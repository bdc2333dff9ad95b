//! A promise that an emitter's success settles, and its failure does not.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, Subscription, Summary};
use crate::rules::Finding;
use crate::rules::file::File;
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
    makers.find_map(|(_, call)| {
        kinds::made_by(call.export?).filter(|kind| !kind.is_long_lived && *kind != &kinds::CHILD)
    })?;
    let siblings = || file.listens_on(listen.emitter).filter(|it| it.effect != listen.effect);
    let success = siblings().find(|it| {
        (it.is_for(&["finish", "end"]) || it.is_for(kinds::READY)) && file.resolved_by(it) == Some(executor)
    })?;
    if siblings().any(|it| it.name.is_none() || it.is_for(&["error", "close", "exit"])) || file.has_way_out(executor) {
        return None;
    }
    let message =
        format!("this listener does not settle the promise, and {} never comes after an error", file.event(success));
    let finding = file.finding(&RULE, Heuristic::FailureOnlyLogged, listen.effect, message).event(listen.name);
    Some(finding.help("reject the promise here").also(file.other_end(success.effect, "the promise waits for this")))
}
