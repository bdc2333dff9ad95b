//! Two calls of one function that overlap where it waits.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::rules::history::{History, Wait};
use crate::verdict::Heuristic;

/// A write, after a wait, to a place that outlives the call.
pub(super) struct Update {
    pub write: EffectId,
    pub target: PathId,
    pub value: PathId,
    pub history: History,
}

pub fn check(file: File) -> Vec<Finding> {
    let detectors = [
        made_twice,
        lost,
        discarded,
        overtaken,
        super::interrupted::ready_too_late,
        super::interrupted::timer_after_stop,
    ];
    let functions =
        file.function_ids().filter(|&it| it.0 > 0 && (file.body(it).is_async || file.deferred_at(it).is_some()));
    let updates = functions.flat_map(|it| file.effects_of(it)).filter_map(|id| update(file, id));
    let found =
        updates.filter_map(|it| Some((it.history.start, detectors.iter().find_map(|detect| detect(file, &it))?)));
    let mut found: Vec<_> = found.collect();
    // One cure mends all that a function does after its wait.
    found.dedup_by_key(|it| (it.0, it.1.basis));
    found.into_iter().map(|it| it.1).collect()
}

fn update(file: File, write: EffectId) -> Option<Update> {
    let Action::Write { target, value } = file[write].action else { return None };
    let history = file.is_state(target, file[write].function).then(|| file.history(write))?;
    Some(Update { write, target, value, history }).filter(|it| it.history.waits().next().is_some())
}

/// Whether the function marks anything before it waits, or looks at any state afterwards.
fn takes_care(file: File, update: &Update, wait: Wait) -> bool {
    let function = update.history.start;
    let marks = |&id: &EffectId| {
        file.target(id).is_some_and(|it| file.is_state(it, function))
            || file.call(id).is_some_and(|it| it.is(&["abort", "cancel"]))
            || file.takes_turn(id)
    };
    wait.before.iter().any(marks) || wait.since.iter().any(|&id| file.tests_state(id, function))
}

/// Whether a call opens something that has to be closed.
fn makes_resource(call: &Call) -> bool {
    const VERBS: &[&str] = &["open", "connect", "launch", "spawn", "start", "listen"];
    const NOUNS: &[&str] = &[
        "connection",
        "client",
        "server",
        "pool",
        "socket",
        "worker",
        "browser",
        "channel",
        "session",
        "watcher",
        "transport",
    ];
    let name = call.name.map_or(String::new(), |it| it.text().trim_start_matches(['_', '#']).to_lowercase());
    VERBS.iter().any(|it| name.starts_with(it))
        || (call.is_new || name.starts_with("create")) && NOUNS.iter().any(|it| name.ends_with(it))
        || call.export.and_then(kinds::made_by).is_some()
}

fn made_twice(file: File, update: &Update) -> Option<Finding> {
    let (function, target) = (update.history.start, update.target);
    let is_lookup = |path| {
        let is_has = |(_, call): (_, &Call)| call.is(&["has"]) && call.receiver == file.paths.whole(target);
        path == target || file.producer(path).is_some_and(is_has)
    };
    let &(test, _) = update.history.guards.iter().rfind(|&&(test, outcome)| match file[test].action {
        Action::Test { subject, .. } => is_lookup(subject) && file.outcome_if_set(test, subject) == Some(!outcome),
        _ => false,
    })?;
    let wait = update.history.waits().filter(|it| it.before.contains(&test)).last()?;
    let is_flag = file.paths[update.value] == Path::Bool(true);
    let awaited = update.history.waits().filter(|it| it.before.contains(&test));
    let awaited =
        awaited.filter(|it| is_flag || file.comes_from(update.value, it.at)).filter_map(|it| file.awaited_call(it.at));
    let direct =
        file.own_sources(update.value).into_iter().filter_map(|it| Some(file.producer(it)?.0)).filter(|&it| it > test);
    file.calls_among(awaited.chain(direct)).find(|it| makes_resource(it.1))?;
    // A method that sets the object up is called once, by its owner, unless it is called from several places.
    let is_lazy = file.body(function).name.is_some_and(|it| it.text().starts_with("ensure"));
    let is_setup = match file.all.callers(file.summary, function).len() {
        0 | 1 if is_flag && !is_lazy => !file.is_run_by_events(function),
        0 => file.is_named(function, &["init", "initialize", "start", "connect", "open", "setup"]),
        1 => file.is_setup(function) && !file.is_run_by_events(function),
        _ => false,
    };
    // The function around this one has filled the place already.
    let is_fallback = file.body(function).parent.is_some_and(|outer| {
        outer.0 > 0
            && file.writes_to(target).any(|it| {
                file[it.0].function == outer && matches!(file.paths[it.1], Path::Result(_) | Path::Awaited(_))
            })
    });
    if is_setup
        || is_fallback
        || !is_shared_by_calls(file, update)
        || takes_care(file, update, wait)
        || !file.can_overlap(function)
    {
        return None;
    }
    let name = file.function_name(function);
    let (message, harm) = match is_flag {
        true => (
            format!("two calls of {name} can both pass the test of this flag"),
            "both have done the work when it is set",
        ),
        false => (
            format!("two calls of {name} can both find nothing here, and each makes its own"),
            "the second result replaces the first, which is never closed",
        ),
    };
    let steps = [
        (wait.at, "one call finds it missing and waits here; a second does the same".to_owned()),
        (update.write, harm.to_owned()),
    ];
    let finding = file.finding(&RULE, Heuristic::CheckThenAct, update.write, message).also(file.steps(steps));
    let finding = finding.supposing(file.interleaving(function, update.write, update.write));
    Some(finding.help("store the promise before awaiting it"))
}

fn is_shared_by_calls(file: File, update: &Update) -> bool {
    file.is_state(update.target, update.history.start)
}

/// The new value is computed from one that was read before the wait, as in `total += await next()`.
fn lost(file: File, update: &Update) -> Option<Finding> {
    let function = file[update.write].function;
    let since = *file.old_values.get(&update.write)?;
    let wait = update.history.waits().filter(|it| it.at >= since && file[it.at].function == function).last()?;
    let is_guarded = wait.before.iter().any(|&id| file.takes_turn(id))
        || wait.since.iter().any(|&id| file.tests_state(id, function))
        || file.is_done_once(wait.at) && takes_care(file, update, wait);
    // The callbacks of one `map` mostly have an entry each.
    let is_visitor = file.inlined_at(function).and_then(|it| file.call(it)).is_some_and(Call::visits_elements)
        && !file.paths.prefixes(update.target).any(|it| matches!(file.paths[it], Path::Element(_) | Path::Param(..)));
    if is_guarded || !is_visitor && !file.is_run_by_events(function) {
        return None;
    }
    let steps = [
        (wait.at, "one call reads the old value and waits here; a second does the same".to_owned()),
        (update.write, "each writes back the old value and its own part".to_owned()),
    ];
    let message = "calls that overlap here lose each other's updates".to_owned();
    let finding = file.finding(&RULE, Heuristic::LostUpdate, update.write, message);
    Some(finding.also(file.steps(steps)).help("await into a local first, and then read and update"))
}

/// A list is handed on, and emptied after the wait, while another method adds to it.
fn discarded(file: File, update: &Update) -> Option<Finding> {
    let (function, list) = (update.history.start, update.target);
    let is_empty =
        matches!(file.paths[update.value], Path::Literal(..)) && file.paths.find(Path::Element(update.value)).is_none();
    let wait = update.history.waits().next().filter(|_| is_empty && is_shared_by_calls(file, update))?;
    let sent = file.awaited_call(wait.at).and_then(|it| file.call(it))?;
    file.ingredients(sent.args.iter().copied()).contains(&list).then_some(())?;
    let is_own = |id: EffectId| {
        let adder = file.history(id).start;
        adder == function || file.encloses(adder, function) || file.run_by(function).contains(&adder)
    };
    let (push, _) = file.calls_on(list).find(|&(id, call)| call.is(&["push"]) && !is_own(id))?;
    // An adder that waits for the flush itself adds nothing meanwhile.
    let is_paced = file
        .body(function)
        .callers
        .iter()
        .any(|&it| file[it].function == file[push].function && !file.can_overlap(file[push].function));
    if is_paced || file.is_teardown(function) || takes_care(file, update, wait) {
        return None;
    }
    let steps = [
        (wait.at, "the list is handed on, and the function yields".to_owned()),
        (push, "meanwhile an entry is added".to_owned()),
        (update.write, "the list is emptied".to_owned()),
    ];
    let message = "what is added to this list during the wait is lost".to_owned();
    let finding = file.finding(&RULE, Heuristic::LostUpdate, update.write, message).also(file.steps(steps));
    Some(finding.help("move the entries to a local, and empty the list, before the wait"))
}

/// Each keystroke asks a question, and whichever answer comes last is kept.
fn overtaken(file: File, update: &Update) -> Option<Finding> {
    let function = update.history.start;
    let is_typed = |it| file.recurrence(it).filter(|it| is_among(it.event, &["input", "keyup", "keydown", "keypress"]));
    let callers =
        file.body(function).callers.iter().filter(|&&it| file.guards(it).next().is_none()).map(|&it| file[it].function);
    let why = [function].into_iter().chain(callers).find_map(is_typed)?;
    let wait = update.history.waits().find(|it| file.comes_from(update.value, it.at))?;
    let question = file.call(file.awaited_call(wait.at)?)?;
    let depends_on_call = file.ingredients(question.args.iter().copied()).iter().any(|&it| {
        matches!(file.paths[it], Path::Param(owner, _) if owner == function)
            || file.paths.last_name(it).is_some_and(|it| it.text() == "value")
    });
    if !depends_on_call
        || !is_shared_by_calls(file, update)
        || matches!(file.paths[update.target], Path::Element(_))
        || takes_care(file, update, wait)
    {
        return None;
    }
    let steps = [
        (why.effect, "two events come one after the other".to_owned()),
        (wait.at, "the first one's answer takes longer".to_owned()),
        (update.write, "it replaces the newer answer".to_owned()),
    ];
    let message = "an older answer can overwrite a newer one here".to_owned();
    let finding = file.finding(&RULE, Heuristic::StaleAnswer, update.write, message).also(file.steps(steps));
    Some(finding.help("number the calls and drop an answer that is not the latest, or abort the earlier request"))
}
