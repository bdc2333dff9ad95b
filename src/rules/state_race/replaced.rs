//! A field holds a connection that is not the one, or not in the state, that its user takes it to be.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step, Subscription};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let late = file.listens.iter().filter_map(|listen| late_close(file, listen));
    late.chain(file.calls().filter_map(|(id, call)| half_made(file, id, call))).collect()
}

/// A connection is closed and replaced in one go. The old one's 'close' comes later, and clears the field.
fn late_close(file: File, listen: &Subscription) -> Option<Finding> {
    let Path::Function(listener) = file.paths[listen.listener] else { return None };
    if !listen.is_for(&["close", "exit"]) || file.removals_of(listen).next().is_some() {
        return None;
    }
    let untested = file.from_entry(listener, |id| Step::stop_if(matches!(file[id].action, Action::Test { .. })));
    let (clear, field) = untested.into_iter().find_map(|id| match file[id].action {
        Action::Write { target, value: PathId::EMPTY } if !matches!(file.paths[target], Path::Element(_)) => {
            let holds_it = target == listen.emitter || file.writes_to(target).any(|it| it.1 == listen.emitter);
            holds_it.then_some((id, target))
        }
        _ => None,
    })?;
    let closes = |id| {
        file.call(id).is_some_and(|it| it.receiver == field && it.is(&["close", "end", "destroy", "kill", "terminate"]))
    };
    let fills = |id| file.fills(id, field);
    let direct = file.calls_on(field).map(|it| it.0).filter(|&it| closes(it));
    let mut starts = direct.flat_map(|it| [it].into_iter().chain(file.body(file[it].function).callers.iter().copied()));
    let (close, fill) = starts.find_map(|close| {
        let next = file.after(close, |id| Step::stop_if(file.is_await(id)));
        Some((close, next.into_iter().find(|&id| id > close && file.leads_to(id, fills))?))
    })?;
    // A listener that only some connections get may not be on the one that is replaced.
    let depth = |id| file.guards(id).count();
    let is_on_each = depth(listen.effect) == 0
        || file.writes_to(field).any(|it| file.dominates(it.0, listen.effect) && depth(it.0) == depth(listen.effect));
    let name = file.paths.last_name(field).filter(|_| is_on_each)?;
    let steps = [
        (close, "the old one is closed".to_owned()),
        (fill, "a new one takes its place".to_owned()),
        (clear, format!("the old one's {} comes, and the new one is forgotten", file.event(listen))),
    ];
    let message = format!("this can clear '{name}' when that holds a newer connection");
    let finding = file.finding(&RULE, Heuristic::CloseOfReplaced, clear, message).also(file.steps(steps));
    Some(finding.help("clear it only if it still holds the emitter of this listener"))
}

/// A lazy connection is stored before it has connected, so a second call is given it at once.
fn half_made(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let (function, field) = (file[id].function, call.receiver);
    if !call.is(&["connect", "init", "initialize", "open", "start"]) || !file.is_state(field, function) {
        return None;
    }
    let wait = file.uses.get(call.result).find(|&it| file.is_await(it))?;
    let (test, _) = file.guards(id).find(|&(test, outcome)| file.outcome_if_set(test, field) == Some(!outcome))?;
    let (write, _) = file.writes_to(field).find(|it| it.0 > test && file.dominates(it.0, id))?;
    let second_call = file.from_entry(function, |it| file.outcome_if_set(it, field).map_or(Step::Go, Step::Assume));
    let is_given_out =
        second_call.into_iter().any(|it| matches!(file[it].action, Action::Return(value) if value == field));
    let takes_turns = file.always_before(test).any(|it| file.takes_turn(it));
    // These clients queue their commands until they have connected.
    let mut makers = file.makers(field);
    let queues = makers.any(|it| ["redis", "pg", "mongodb"].iter().any(|name| it.0.text().contains(name)));
    if !is_given_out || takes_turns || queues || !file.can_overlap(function) {
        return None;
    }
    let steps =
        [(write, "one call stores the object".to_owned()), (wait, "it waits for the object to be ready".to_owned())];
    let message =
        format!("a second call of {} can be given this object before it is ready", file.function_name(function));
    let finding = file.finding(&RULE, Heuristic::CheckThenAct, write, message).also(file.steps(steps));
    Some(finding.help("store one promise for both steps, and let every call await it"))
}
