//! A field or an entry is known to be set, the function yields, other code clears it, and the function uses it.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step};
use crate::ir::{FunctionId, FunctionRef};
use crate::rules::Finding;
use crate::rules::file::{File, quote};
use crate::rules::lifecycle::TEARDOWNS;
use crate::verdict::Heuristic;

/// A property is read from a place, as that was when `since` was next to come.
#[derive(Clone, Copy)]
struct Use {
    at: EffectId,
    path: PathId,
    since: EffectId,
}

pub fn check(file: File) -> Vec<Finding> {
    let (mut findings, mut reported) = (Vec::new(), Vec::new());
    for used in file.effect_ids().flat_map(|at| uses(file, at)) {
        let key = (file[used.at].function, used.path);
        if !reported.contains(&key)
            && let Some(finding) = after_wait(file, used).or_else(|| in_own_listener(file, used))
        {
            findings.push(finding);
            reported.push(key);
        }
    }
    findings
}

/// What an effect reads a property of, of the places that are ever cleared. A call counts for what its function uses
/// before it has tested or set anything.
fn uses(file: File, at: EffectId) -> Vec<Use> {
    let dereferenced = |id: EffectId| match file[id].action {
        Action::Dereference { path, since } if file.writes_to(path).any(|it| it.1 == PathId::EMPTY) => {
            Some((path, since))
        }
        _ => None,
    };
    let Some(call) = file.call(at) else {
        return dereferenced(at).map(|(path, since)| Use { at, path, since }).into_iter().collect();
    };
    let (&[helper], true) = (&call.targets[..], file.body(file[at].function).is_async) else { return Vec::new() };
    let is_plain = |&id: &EffectId| match &file[id].action {
        Action::Call(call) => call.targets.is_empty(),
        other => matches!(other, Action::Dereference { .. }),
    };
    let paths = file.effects_of(helper).take_while(is_plain).filter_map(dereferenced).map(|it| it.0);
    let is_same_object = call.receiver == PathId::EMPTY || call.receiver == file.body(helper).this;
    let is_field = |&path: &PathId| is_same_object && !matches!(file.paths[path], Path::Element(_));
    paths.filter(is_field).map(|path| Use { at, path, since: at }).collect()
}

fn after_wait(file: File, used: Use) -> Option<Finding> {
    let (function, path) = (file[used.at].function, used.path);
    if !file.body(function).is_async && file.deferred_at(function).is_none() {
        return None;
    }
    let (clear, clearer) = teardown(file, path, function).or_else(|| second_call(file, used))?;
    if clearer != function && is_only_logged(file, used.at) {
        return None;
    }
    let wait = unchecked_wait(file, used, clearer)?;
    let is_entry = matches!(file.paths[path], Path::Element(_));
    let shows_it_set = |&id: &EffectId| match &file[id].action {
        Action::Test { subject, .. } => *subject == path && clearer != function,
        Action::Write { target, value } => *target == path && *value != PathId::EMPTY,
        Action::Dereference { path: other, .. } => is_entry && *other == path,
        Action::Call(call) => is_entry && call.is(&["has"]) && call.receiver == file.paths.whole(path),
        _ => false,
    };
    let chain = std::iter::successors(Some(wait), |&it| file.deferred_at(file[it].function));
    let known = chain.flat_map(|it| file.always_before(it)).find(shows_it_set)?;
    // A listener that this very function adds after the wait is not there during it.
    if file.body(clearer).takers.iter().any(|&it| file.dominates(wait, it)) {
        return None;
    }
    let name = file.paths.last_name(file.paths.whole(path));
    let (what, verb) = match (name, is_entry) {
        (Some(name), false) => (format!("'{name}'"), "clear"),
        _ => ("the entry".to_owned(), "delete"),
    };
    let who = match file.body(clearer).name {
        _ if clearer == function => "a second call".to_owned(),
        Some(name) => format!("{name}()"),
        None => "a listener".to_owned(),
    };
    let message = format!("{} can throw: {who} can {verb} {what} while this function waits", quoted(file, used));
    let first = if matches!(file[known].action, Action::Test { .. }) { "has been tested" } else { "is set" };
    let steps = [
        (wait, format!("{what} {first}, and the function yields")),
        (clear, "meanwhile it is cleared".to_owned()),
        (used.at, "the function goes on, and uses it".to_owned()),
    ];
    let finding = file.finding(&RULE, Heuristic::StaleTest, used.at, message).also(file.steps(steps));
    let finding = finding.supposing(file.interleaving(clearer, clear, used.at));
    Some(finding.help("test it again after the wait, or keep the value in a local"))
}

/// Whether an exception at an effect goes to a `catch` that only logs it. Work that is torn down then just stops.
fn is_only_logged(file: File, at: EffectId) -> bool {
    let only_logs = |effects: &mut dyn Iterator<Item = EffectId>| {
        let acts: Vec<EffectId> = effects
            .filter(|&it| matches!(file[it].action, Action::Call(_) | Action::Write { .. } | Action::Throw))
            .collect();
        !acts.is_empty() && acts.iter().all(|&it| file.call(it).is_some_and(Call::logs))
    };
    let function = file[at].function;
    let block = &file.program.function(FunctionRef { unit: file.unit, id: function }).blocks[file[at].block.0 as usize];
    if let Some(handler) = block.handler {
        return only_logs(&mut file.body(function).blocks[handler.block.0 as usize].effects.clone().map(EffectId));
    }
    let chain = file.deferred_at(function).and_then(|it| file.call(it)).filter(|it| it.is_method(&["then"]));
    let mut next = file.calls_among(chain.into_iter().flat_map(|it| file.uses.get(it.result)));
    next.any(|(_, call)| call.is_method(&["catch"]) && only_logs(&mut file.effects_run_by(call.arg(0))))
}

fn quoted(file: File, used: Use) -> String {
    quote(file.program.text(file.program.place(file.site(used.at))), "this")
}

/// Whether an effect sets the place again, or looks at anything that `clearer` changes.
fn refreshes(file: File<'_>, used: Use, clearer: FunctionId) -> impl Fn(EffectId) -> bool {
    let written = file.run_by(clearer).into_iter().flat_map(|it| file.effects_of(it)).filter_map(|it| file.target(it));
    let changed: Vec<PathId> = written.flat_map(|it| [it, file.paths.whole(it)]).collect();
    move |id| {
        // A local that was filled before a wait says nothing of the place.
        let is_old = |test: EffectId| {
            let since = file.old_values.get(&test).filter(|_| file.outcome_if_set(test, used.path).is_some());
            since.is_some_and(|&since| {
                file.always_before(test).take_while(|&it| it >= since).any(|it| file.is_await(it))
            })
        };
        let looks = |it| file.tested(it).iter().any(|it| changed.contains(it)) && !is_old(it);
        let tells = |it| file.ingredients(file.returned(it)).iter().any(|it| changed.contains(it));
        let asks_helper =
            || file.tested(id).iter().filter_map(|&it| file.producer(it)).any(|it| file.leads_to(it.0, tells));
        let sets = |it| file.fills(it, used.path);
        id < used.since && (asks_helper() || file.leads_to(id, |it| looks(it) || sets(it)))
    }
}

/// A wait from which the use is reached with no second look.
fn unchecked_wait(file: File, used: Use, clearer: FunctionId) -> Option<EffectId> {
    let (function, refreshes) = (file[used.at].function, refreshes(file, used, clearer));
    let step = |id| Step::stop_if(refreshes(id));
    // What is awaited is the teardown itself, or sets the place, or fails if the teardown comes.
    let is_safe = |wait| {
        let call = file.awaited_call(wait).and_then(|it| file.call(it));
        let sets = |&it: &FunctionId| {
            file.writes_to(used.path).any(|write| write.1 != PathId::EMPTY && file.encloses(it, file[write.0].function))
        };
        let sets = |&target: &FunctionId| file.run_by(target).iter().any(sets);
        call.is_some_and(|call| {
            call.targets.contains(&clearer)
                || call.targets.iter().any(sets)
                || call.is(&["once"]) && call.arg(0) == used.path
        })
    };
    let awaited = file.effects_of(function).rev().filter(|&it| it < used.since && file.is_await(it)).find(|&wait| {
        !file.always_before(used.at).take_while(|&it| it > wait).any(&refreshes)
            && file.after(wait, step).contains(&used.at)
            && !is_safe(wait)
    });
    awaited.or_else(|| {
        let wait = file.deferred_at(function).filter(|&it| !is_safe(it) && clearer != function)?;
        let mut calls = file.calls_among(file.run_by(clearer).into_iter().flat_map(|it| file.effects_of(it)));
        let is_cancelled = file.call(wait)?.is(&["setTimeout"])
            && calls.any(|(_, it)| it.is(&["clearTimeout", "clearInterval", "clearImmediate"]) || it.name.is_none());
        (!is_cancelled && file.from_entry(function, step).contains(&used.at)).then_some(wait)
    })
}

/// A write that empties a path, and the teardown, other than `user`, that makes it.
fn teardown(file: File, path: PathId, user: FunctionId) -> Option<(EffectId, FunctionId)> {
    // Nobody tears down an object that is already being torn down, or that they are still setting up.
    if file.ancestors(user).any(|it| file.is_named(it, TEARDOWNS))
        || file.is_named(user, &["init", "initialize", "setup", "configure", "onConfigure"])
    {
        return None;
    }
    file.writes_to(path).filter(|write| write.1 == PathId::EMPTY).find_map(|(write, _)| {
        let function = file[write].function;
        let callers = file.body(function).callers.iter().map(|&it| file[it].function);
        let teardown = [function].into_iter().chain(callers).find(|&it| file.is_teardown(it))?;
        // One that first waits may be waiting for this very work.
        let waits = file.effects_of(function).any(|it| it < write && awaits_kept_promise(file, it));
        // A module is shut down when its process ends.
        let ends_process = file.is_named(teardown, &["shutdown"]) && file.home(path) == Some(FunctionId(0));
        (function != user && !file.encloses(teardown, user) && !waits && !ends_process && !file.is_hook(teardown))
            .then_some((write, teardown))
    })
}

fn awaits_kept_promise(file: File, id: EffectId) -> bool {
    let Action::Await(promise) = file[id].action else { return false };
    let chained = file.producer(promise).filter(|(_, call)| call.is_method(&["then", "catch", "finally"]));
    file.paths.is_place(chained.map_or(promise, |(_, call)| call.receiver))
}

/// Each call sets a field for its own use and clears it at its end, and nothing keeps a second call out.
fn second_call(file: File, used: Use) -> Option<(EffectId, FunctionId)> {
    let function = file[used.at].function;
    let mut writes = file.writes_to(used.path).filter(|it| file[it.0].function == function);
    let (set, _) = writes.find(|it| it.1 != PathId::EMPTY && file.dominates(it.0, used.at))?;
    let (clear, _) = writes.find(|it| it.1 == PathId::EMPTY && it.0 > used.at)?;
    let is_guarded = file.always_before(set).any(|id| file.tests_state(id, function));
    let is_field = file.is_state(used.path, function) && !matches!(file.paths[used.path], Path::Element(_));
    (is_field && !is_guarded && file.is_run_by_events(function)).then_some((clear, function))
}

/// A teardown closes an emitter and forgets it at once. The emitter's last events come later.
fn in_own_listener(file: File, used: Use) -> Option<Finding> {
    let (listener, path) = (file[used.at].function, used.path);
    let listen =
        file.listens_on(path).find(|it| it.is_for(kinds::FINAL) && file.functions(it.listener).contains(&listener))?;
    let (clear, clearer) = file.writes_to(path).filter(|it| it.1 == PathId::EMPTY).find_map(|(clear, _)| {
        let mut earlier = file.calls_among(file.always_before(clear).take_while(|&it| !file.is_await(it)));
        earlier.find(|(_, it)| it.receiver == path && it.is(&["end", "close", "destroy", "kill", "terminate"]))?;
        Some((clear, file[clear].function)).filter(|it| it.1 != listener)
    })?;
    let refreshes = refreshes(file, used, clearer);
    if matches!(file.paths[path], Path::Element(_))
        || file.removals_of(listen).next().is_some()
        || !file.from_entry(listener, |id| Step::stop_if(refreshes(id))).contains(&used.at)
    {
        return None;
    }
    let (name, event) = (file.paths.last_name(path)?, file.event(listen));
    let message = format!(
        "{} can throw: {} can clear '{name}' before {event} comes",
        quoted(file, used),
        file.function_name(clearer)
    );
    let steps = [
        (clear, format!("the emitter is closed, and '{name}' is cleared")),
        (used.at, format!("{event} comes later, and its listener uses '{name}'")),
    ];
    let finding = file.finding(&RULE, Heuristic::StaleTest, used.at, message).also(file.steps(steps));
    Some(finding.help("let the listener use a local for its emitter"))
}
