//! A callback that is given an error, and is then called again.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File, first: EffectId, call: &Call) -> Option<Finding> {
    let (callback, error) = (call.callee, call.arg(0));
    let name = call.name.filter(|_| matches!(file.paths[callback], Path::Param(..)))?.text();
    let is_failure = |&(test, outcome): &(EffectId, bool)| {
        file.outcome_if_set(test, error) == Some(outcome)
            && matches!(file.paths[error], Path::Param(owner, 0) if file.body(owner).takes_error_first)
            || file
                .producer(error)
                .is_some_and(|(_, it)| it.is_new && it.name.is_some_and(|it| it.text().ends_with("Error")))
    };
    let guards: Vec<_> = file.guards(first).collect();
    let is_caught = error == PathId::UNKNOWN && ["e", "ex", "err", "error"].contains(&file.argument_text(first, 0));
    if !file.is_callback(callback, &name) || !is_caught && !guards.iter().any(is_failure) {
        return None;
    }
    if let [(test, _)] = guards[..]
        && file.outcome_if_set(test, error).is_some()
        && let Some(finding) = per_failure(file, first, callback, &name)
    {
        return Some(finding);
    }
    // A test of what led here, or of anything that is set on the way, may keep the second call out.
    let known: Vec<PathId> = guards.iter().flat_map(|it| file.tested(it.0)).filter(|&it| it != callback).collect();
    let later = file.after(first, |id| match &file[id].action {
        Action::Test { subject, .. } => match file.outcome_if_set(id, callback) {
            Some(outcome) => Step::Assume(outcome),
            None => Step::stop_if(
                matches!(file.paths[*subject], Path::Merge(..) | Path::Variable { .. })
                    || file.tested(id).iter().any(|it| known.contains(it)),
            ),
        },
        Action::Call(call) => Step::stop_if(call.is_method(&["exit"])),
        _ => Step::Go,
    });
    let (second, _) = file.calls_among(later).find(|&(id, call)| id > first && call.callee == callback)?;
    let message = format!("'{name}' is called again here after it has been given an error: a return is missing");
    let finding = file.finding(&RULE, Heuristic::CallbackAfterError, second, message);
    Some(finding.help("return after the first call").also(file.other_end(first, "the first call")))
}

/// A loop starts operations side by side, and each hands its failure to the one callback.
fn per_failure(file: File, id: EffectId, callback: PathId, name: &str) -> Option<Finding> {
    let (function, owner) = (file[id].function, file.home(callback)?);
    let start = file.deferred_at(function).filter(|_| owner != function)?;
    let mut around = file.inlined_chain(start).take_while(|&it| file.encloses(owner, file[it].function));
    let is_repeated =
        around.any(|it| file.reaches(it, it) || it != start && file.call(it).is_some_and(Call::visits_elements));
    // Anything before the test of the error may be a guard.
    if !is_repeated || file.body(file[start].function).is_async || file.always_before(id).count() > 1 {
        return None;
    }
    let message = format!("'{name}' is called once for each operation that fails");
    let finding = file.finding(&RULE, Heuristic::CallbackPerFailure, id, message);
    Some(finding.help("pass on the first error only").also(file.origin(start, "a loop starts these side by side")))
}
