//! Two calls of one function that overlap at its `await`.

use super::RULE;
use crate::facts::summary::{Action, EffectId, Path, PathId, is_among};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// A write of something awaited, to a place that outlives the call.
struct Update {
    write: EffectId,
    wait: EffectId,
    target: PathId,
    value: PathId,
    promise: PathId,
}

pub fn check(file: File) -> Vec<Finding> {
    let functions = file.function_ids().filter(|&it| it.0 > 0 && file.body(it).is_async);
    let updates = functions.flat_map(|it| file.effects_of(it)).filter_map(|id| update(file, id));
    updates
        .filter_map(|it| made_twice(file, &it).or_else(|| lost(file, &it)).or_else(|| overtaken(file, &it)))
        .collect()
}

fn is_state(file: File, path: PathId, function: FunctionId) -> bool {
    file.home(path).is_none_or(|home| !file.encloses(function, home)) && file.paths.root(path) != Path::Unknown
}

fn update(file: File, write: EffectId) -> Option<Update> {
    let Action::Write { target, value } = file[write].action else { return None };
    if !is_state(file, target, file[write].function) {
        return None;
    }
    let parts = file.ingredients([value]);
    parts.iter().find(|&&it| matches!(file.paths[it], Path::Awaited(_)))?;
    file.always_before(write).find_map(|wait| match file[wait].action {
        Action::Await(promise) if parts.contains(&file.paths.find(Path::Awaited(promise))?) => {
            Some(Update { write, wait, target, value, promise })
        }
        _ => None,
    })
}

/// Whether the function marks anything before it waits, or looks at any state afterwards.
fn takes_care(file: File, update: &Update) -> bool {
    let function = file[update.write].function;
    let is_shared = |path| file.paths.is_place(path) && is_state(file, path, function);
    let marks = file.always_before(update.wait).any(|id| {
        file.target(id).is_some_and(is_shared)
            || file.call(id).is_some_and(|it| it.is(&["abort", "cancel", "acquire", "lock"]))
    });
    let mut between = file.always_before(update.write).take_while(|&it| it > update.wait);
    marks || between.any(|id| matches!(file[id].action, Action::Test { subject, other } if [subject].into_iter().chain(other).any(is_shared)))
}

fn made_twice(file: File, update: &Update) -> Option<Finding> {
    let function = file[update.write].function;
    let collection = if let Path::Element(collection) = file.paths[update.target] { Some(collection) } else { None };
    let is_lookup = |path| {
        path == update.target
            || file.producer(path).is_some_and(|(_, call)| call.is(&["has"]) && Some(call.receiver) == collection)
    };
    file.guards(update.wait).find(|&(test, outcome)| match file[test].action {
        Action::Test { subject, .. } => is_lookup(subject) && file.outcome_if_set(test, subject) == Some(!outcome),
        _ => false,
    })?;
    let (_, maker) = file.producer(update.promise)?;
    let verb = maker.name?.text().trim_start_matches(['_', '#']).to_lowercase();
    let makes_resource = [
        "open",
        "connect",
        "launch",
        "spawn",
        "start",
        "listen",
        "createconnection",
        "createclient",
        "createserver",
        "createpool",
    ]
    .iter()
    .any(|it| verb.starts_with(it));
    // A method that sets the object up is called once, by its owner.
    let is_setup = file.is_named(function, &["init", "initialize", "start", "connect", "open", "setup"]);
    if !makes_resource || is_setup || takes_care(file, update) || !file.can_overlap(function) {
        return None;
    }
    let message =
        format!("two calls of {} can both find nothing here, and each makes its own", file.function_name(function));
    let steps = [
        (update.wait, "one call finds it missing and waits here; a second does the same".to_owned()),
        (update.write, "the second result replaces the first, which is never closed".to_owned()),
    ];
    let finding = file.finding(&RULE, Heuristic::CheckThenAct, update.write, message).also(file.steps(steps));
    Some(finding.help("store the promise before awaiting it"))
}

/// `total += await next()` reads `total` before it waits.
fn lost(file: File, update: &Update) -> Option<Finding> {
    let function = file[update.write].function;
    let span = |id| file.program.site(file.site(id)).span;
    let is_one_expression =
        span(update.write).start <= span(update.wait).start && span(update.wait).end <= span(update.write).end;
    let is_read_first = matches!(file.paths[update.value], Path::Derived(left, _) if left == update.target);
    if !is_one_expression
        || !is_read_first
        || file.recurrence(function).is_none() && file.inlined_at(function).is_none()
    {
        return None;
    }
    let steps = [
        (update.wait, "one call reads the old value and waits here; a second does the same".to_owned()),
        (update.write, "each writes back the old value and its own part".to_owned()),
    ];
    let finding = file.finding(
        &RULE,
        Heuristic::LostUpdate,
        update.write,
        "calls that overlap here lose each other's updates".to_owned(),
    );
    Some(finding.also(file.steps(steps)).help("await into a local first, and then update"))
}

/// Each keystroke asks a question, and whichever answer comes last is kept.
fn overtaken(file: File, update: &Update) -> Option<Finding> {
    let function = file[update.write].function;
    let is_typed = |it| file.recurrence(it).filter(|it| is_among(it.event, &["input", "keyup", "keydown", "keypress"]));
    let callers =
        file.body(function).callers.iter().filter(|&&it| file.guards(it).next().is_none()).map(|&it| file[it].function);
    let why = [function].into_iter().chain(callers).find_map(is_typed)?;
    let (_, question) = file.producer(update.promise)?;
    let depends_on_call = file
        .ingredients(question.args.iter().copied())
        .iter()
        .any(|&it| matches!(file.paths[it], Path::Param(owner, _) if owner == function));
    if !depends_on_call || matches!(file.paths[update.target], Path::Element(_)) || takes_care(file, update) {
        return None;
    }
    let steps = [
        (why.effect, "two events come one after the other".to_owned()),
        (update.wait, "the first one's answer takes longer".to_owned()),
        (update.write, "it replaces the newer answer".to_owned()),
    ];
    let finding = file.finding(
        &RULE,
        Heuristic::StaleAnswer,
        update.write,
        "an older answer can overwrite a newer one here".to_owned(),
    );
    Some(
        finding
            .also(file.steps(steps))
            .help("number the calls and drop an answer that is not the latest, or abort the earlier request"),
    )
}
