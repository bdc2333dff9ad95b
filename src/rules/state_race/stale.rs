//! A field is known to be set, the function yields, a teardown clears the field, and the function goes on to use it.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, EffectId, Path, PathId, Step};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::{File, quote};
use crate::rules::lifecycle::TEARDOWNS;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let (mut findings, mut reported) = (Vec::new(), Vec::new());
    for id in file.effect_ids() {
        let Action::Dereference { path, since } = file[id].action else { continue };
        let key = (file[id].function, path);
        if !reported.contains(&key)
            && let Some(finding) = stale(file, id, path, since)
        {
            findings.push(finding);
            reported.push(key);
        }
    }
    findings
}

fn stale(file: File, used: EffectId, path: PathId, since: EffectId) -> Option<Finding> {
    let function = file[used].function;
    let is_candidate = file.body(function).is_async || timer_of(file, function).is_some();
    if !is_candidate || !matches!(file.paths[path], Path::Member(..) | Path::Variable { .. }) {
        return None;
    }
    let (clear, teardown) = clearing(file, path, function)?;
    let changed: Vec<PathId> =
        file.run_by(teardown).into_iter().flat_map(|it| file.effects_of(it)).filter_map(|it| file.target(it)).collect();
    // A second look at anything that the teardown changes will do.
    let refreshes = |id| {
        let looks = |it| file.tested(it).iter().any(|it| changed.contains(it));
        let asks_helper = || {
            file.tested(id)
                .iter()
                .filter_map(|&it| file.producer(it))
                .any(|it| file.leads_to(it.0, |it| mentions(file, it, &changed)))
        };
        id < since && (asks_helper() || file.leads_to(id, |it| looks(it) || file.target(it) == Some(path)))
    };
    let reaches_use = |effects: Vec<EffectId>| effects.contains(&used);
    let step = |id| Step::stop_if(refreshes(id));
    let awaited = file.effects_of(function).rev().filter(|&it| it < since && file.is_await(it)).find(|&wait| {
        !file.always_before(used).take_while(|&it| it > wait).any(refreshes)
            && reaches_use(file.after(wait, step))
            && !is_caller(file, wait, teardown)
    });
    let wait = awaited.or_else(|| {
        let mut teardown = file.calls_among(file.run_by(teardown).into_iter().flat_map(|it| file.effects_of(it)));
        let is_cancelled = teardown
            .any(|(_, call)| call.is(&["clearTimeout", "clearInterval", "clearImmediate"]) || call.name.is_none());
        timer_of(file, function).filter(|_| !is_cancelled && reaches_use(file.from_entry(function, step)))
    })?;
    let known = file.always_before(wait).find(|&id| match file[id].action {
        Action::Test { subject, .. } => subject == path,
        Action::Write { target, value } => target == path && value != PathId::EMPTY,
        _ => false,
    })?;
    let text = file.program.text(file.program.place(file.site(used)));
    let name = file.paths.last_name(path)?;
    let who = file.body(teardown).name.map_or("a listener".to_owned(), |name| format!("{name}()"));
    let message = format!("{} can throw: {} can clear '{name}' while this function waits", quote(text, "this"), who);
    let first = if file.target(known).is_some() { "is set" } else { "has been tested" };
    let steps = [
        (wait, format!("'{name}' {first}, and the function yields")),
        (clear, "meanwhile it is cleared".to_owned()),
        (used, "the function goes on, and uses it".to_owned()),
    ];
    let finding = file.finding(&RULE, Heuristic::StaleTest, used, message).also(file.steps(steps));
    Some(finding.help("test it again after the wait, or keep the value in a local"))
}

fn mentions(file: File, id: EffectId, paths: &[PathId]) -> bool {
    matches!(file[id].action, Action::Return(value) if file.ingredients([value]).iter().any(|it| paths.contains(it)))
        || file.tested(id).iter().any(|it| paths.contains(it))
}

/// Whether what is awaited is the teardown itself.
fn is_caller(file: File, wait: EffectId, teardown: FunctionId) -> bool {
    let Action::Await(promise) = file[wait].action else { return false };
    file.producer(promise).is_some_and(|(_, call)| call.targets.contains(&teardown))
}

fn timer_of(file: File, function: FunctionId) -> Option<EffectId> {
    let mut takers = file.calls_among(file.body(function).takers.iter().copied());
    takers
        .find(|(id, call)| call.is(&["setTimeout"]) && Some(file[*id].function) == file.body(function).parent)
        .map(|it| it.0)
}

/// A write that empties a path, and the teardown, other than `user`, that makes it.
fn clearing(file: File, path: PathId, user: FunctionId) -> Option<(EffectId, FunctionId)> {
    let is_teardown = |function| {
        let mut listens = file.body(function).takers.iter().filter_map(|&it| file.listen_at(it));
        file.is_named(function, TEARDOWNS) || listens.any(|it| it.is_for(kinds::FINAL))
    };
    // Nobody tears down an object that is already being torn down, or that they are still setting up.
    if file.ancestors(user).any(|it| file.is_named(it, TEARDOWNS)) || file.is_named(user, &["init", "initialize"]) {
        return None;
    }
    file.writes_to(path).filter(|write| write.1 == PathId::EMPTY).find_map(|(write, _)| {
        let function = file[write].function;
        let callers = file.body(function).callers.iter().map(|&it| file[it].function);
        let teardown = [function].into_iter().chain(callers).find(|&it| is_teardown(it))?;
        // One that first waits may be waiting for this very work.
        let waits = file
            .effects_of(function)
            .any(|it| it < write && matches!(file[it].action, Action::Await(promise) if file.paths.is_place(promise)));
        (function != user && !waits).then_some((write, teardown))
    })
}
