//! A callback that is given an error, by a function that then goes on to call it again.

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
    if !file.is_callback(callback, &name) || !guards.iter().any(is_failure) {
        return None;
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
    Some(finding.help("return after the first call").also(file.note(first, "the first call")))
}
