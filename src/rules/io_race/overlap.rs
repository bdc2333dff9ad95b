//! Races on files that one file's summary shows: between two calls of a function, and with a constructor's work.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, is_among};
use crate::ir::{FunctionId, FunctionKind, Name};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

const READS: &[&str] = &["readFile", "readJson", "readJSON"];
const WRITES: &[&str] = &["writeFile", "outputFile", "writeJson", "outputJson"];

pub fn check(file: File) -> Vec<Finding> {
    let check_call = |(id, call)| match () {
        () if is_fs(call, WRITES) => rewritten(file, id, call),
        () if is_fs(call, &["mkdir", "ensureDir"]) => {
            made_twice(file, id, call).or_else(|| not_yet_made(file, id, call))
        }
        () if is_fs(call, &["rename"]) => one_draft(file, id, call),
        () => None,
    };
    file.calls().filter_map(check_call).collect()
}

fn is_fs(call: &Call, names: &[&str]) -> bool {
    call.is(names) && call.export.is_some_and(|it| is_among(it.0, &["fs", "fs/promises", "fs-extra", "graceful-fs"]))
}

/// The call whose result a function is given: it is that call's callback, or is chained on with `then`.
fn continued_call(file: File<'_>, function: FunctionId) -> Option<(EffectId, &Call)> {
    let (id, call) = file.summary.calls_among(file.body(function).takers.iter().copied()).next()?;
    if call.is_method(&["then"]) { file.summary.producer(call.receiver) } else { Some((id, call)) }
}

/// A file is read, changed and written back, with a wait in between.
fn rewritten(file: File, write: EffectId, call: &Call) -> Option<Finding> {
    let function = file[write].function;
    let is_read = |it: &Call| {
        let reads_own_param = |&helper: &FunctionId| {
            let mut calls = file.calls_among(file.effects_within(helper));
            calls.any(|(_, it)| is_fs(it, READS) && file.paths[it.arg(0)] == Path::Param(helper, 0))
        };
        let reads_it = |&helper: &FunctionId| {
            file.calls_among(file.effects_of(helper)).any(|(_, it)| is_fs(it, READS) && it.arg(0) == call.arg(0))
        };
        it.arg(0) == call.arg(0) && (is_fs(it, READS) || it.targets.iter().any(reads_own_param))
            || it.targets.iter().any(reads_it)
    };
    let awaited = file.calls_among(file.effects_of(function)).find(|(id, it)| is_read(it) && file.reaches(*id, write));
    let (read, _) = awaited.or_else(|| continued_call(file, function).filter(|it| is_read(it.1)))?;
    let outer = file[read].function;
    // A store's callers do not take turns; a function that is itself handed to something may be queued there.
    let is_store = matches!(file.paths[file.body(outer).this], Path::Instance(_))
        && file.is_named(outer, &["set", "put", "add", "append", "update", "delete", "remove"]);
    let takes_turns = file.always_before(read).any(|id| file.takes_turn(id));
    let has_lock_file = file.paths.find(Path::Text(Name::known("wx"))).is_some();
    if takes_turns || has_lock_file || !(file.is_run_by_events(outer) || is_store && file.body(outer).takers.is_empty())
    {
        return None;
    }
    let message = format!(
        "two calls of {} can both read this file before either writes it, and one change is lost",
        file.function_name(outer)
    );
    let steps =
        [(read, "two calls read the same content".to_owned()), (write, "the second write undoes the first".to_owned())];
    Some(
        file.finding(&RULE, Heuristic::FileRewrite, write, message)
            .also(file.steps(steps))
            .help("queue the calls on one promise"),
    )
}

/// A file is written under a second name and then renamed, and that name is the same in each call.
fn one_draft(file: File, rename: EffectId, call: &Call) -> Option<Finding> {
    let (draft, history) = (call.arg(0), file.history(rename));
    let is_write = |it: &Call| is_fs(it, WRITES) && it.arg(0) == draft;
    let wait =
        history.waits().find(|it| file.awaited_call(it.at).and_then(|it| file.call(it)).is_some_and(is_write))?;
    let of_target = file.ingredients([call.arg(1)]);
    let is_fixed = file.ingredients([draft]).into_iter().all(|part| {
        of_target.contains(&part)
            || matches!(file.paths[part], Path::Derived(..))
            || matches!(file.paths.root(part), Path::Global(name) if is_among(name, &["process"]))
    });
    let takes_turns = wait.before.iter().any(|&id| file.takes_turn(id)) || file.is_done_once(wait.at);
    if !is_fixed || takes_turns || !file.is_run_by_events(history.start) {
        return None;
    }
    let steps = [
        (wait.at, "two calls write the one file".to_owned()),
        (rename, "the first renames it, and the second fails with ENOENT".to_owned()),
    ];
    let message = "calls that overlap use the same temporary file".to_owned();
    let finding = file.finding(&RULE, Heuristic::SharedTemporaryFile, rename, message).also(file.steps(steps));
    Some(finding.help("give each call a name of its own, or queue the calls on one promise"))
}

/// A folder is looked for, and then made by a call that fails if it is there.
fn made_twice(file: File, make: EffectId, call: &Call) -> Option<Finding> {
    let is_look =
        |it: &Call| it.is(&["exists", "existsSync", "access", "stat", "pathExists"]) && it.arg(0) == call.arg(0);
    let mut earlier = file.ancestors(file[make].function).filter_map(|it| continued_call(file, it));
    let (look, probe) = earlier
        .find(|it| is_look(it.1))
        .or_else(|| file.calls_among(file.effects_of(file[make].function)).find(|it| it.0 < make && is_look(it.1)))?;
    let function = file[look].function;
    let expects_it = file.paths.find(Path::Text(Name::known("EEXIST"))).is_some_and(|code| {
        file.effects_within(function)
            .any(|id| matches!(file[id].action, Action::Test { other, .. } if other == Some(code)))
    });
    // After a look that does not wait, only a call that starts during this one's `mkdir` can get in between.
    let can_overlap =
        if probe.is(&["existsSync"]) { file.is_run_by_events(function) } else { file.can_overlap(function) };
    if !call.is(&["mkdir"]) || expects_it || file.option(call, "recursive").is_some() || !can_overlap {
        return None;
    }
    let message = "two calls can both find this folder missing, and the second then fails with EEXIST".to_owned();
    let steps = [(look, "two calls find no folder".to_owned()), (make, "both make it".to_owned())];
    Some(
        file.finding(&RULE, Heuristic::CheckThenCreate, make, message)
            .also(file.steps(steps))
            .help("pass { recursive: true }, and drop the check"),
    )
}

/// A constructor starts to make a folder, and keeps nothing that a method could wait for.
fn not_yet_made(file: File, make: EffectId, call: &Call) -> Option<Finding> {
    let folder = call.arg(0);
    let Path::Member(instance, _) = file.paths[folder] else { return None };
    let maker = file[make].function;
    let mut starts = [make].into_iter().chain(file.body(maker).callers.iter().copied());
    let start =
        starts.find(|&it| file.body(file[it].function).kind == FunctionKind::Constructor && is_dropped(file, it))?;
    let (write, _) = file.calls().find(|&(id, it)| {
        let method = file[id].function;
        is_fs(it, &["writeFile", "appendFile", "writeFileSync", "appendFileSync", "createWriteStream"])
            && file.body(method).this == instance
            && file.body(method).callers.iter().all(|&it| file[it].function != maker)
            && method != maker
            && file.ingredients([it.arg(0)]).contains(&folder)
            && !file
                .effects_of(method)
                .any(|it| it < id && (file.is_await(it) || matches!(file[it].action, Action::Test { .. })))
    })?;
    let steps = [
        (start, "the constructor starts to make the folder, and returns".to_owned()),
        (write, "a method writes into it at once".to_owned()),
    ];
    let finding = file.finding(
        &RULE,
        Heuristic::UnawaitedSetup,
        write,
        "this can run before the constructor has made its folder".to_owned(),
    );
    Some(finding.also(file.steps(steps)).help("keep the constructor's promise and await it here, or use mkdirSync()"))
}

/// Whether nothing keeps a call's promise, or what is chained on it.
fn is_dropped(file: File, id: EffectId) -> bool {
    let result = file.call(id).map_or(PathId::UNKNOWN, |call| call.result);
    file.uses.get(result).all(|user| {
        file.call(user).is_some_and(|it| it.receiver == result && it.is(&["catch"]) && is_dropped(file, user))
    })
}
