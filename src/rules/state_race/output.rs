//! A child's output is gathered in a variable, and handed on when the child exits.

use super::RULE;
use crate::facts::summary::{Action, EffectId, Path, PathId, Subscription};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    file.listens.iter().filter(|it| it.is_for(&["exit"])).filter_map(|exit| read_on_exit(file, exit)).collect()
}

fn read_on_exit(file: File, exit: &Subscription) -> Option<Finding> {
    let stdout = file.paths.member(exit.emitter, "stdout")?;
    let data = file.listens_on(stdout).find(|it| it.is_for(&["data"]))?;
    // The write of the listener for 'data' to a place that some values are computed from.
    let gathering = |values: &[PathId]| {
        let given = file.ingredients(values.iter().copied());
        file.effects_run_by(data.listener).find(|&id| match file[id].action {
            Action::Write { target, value } => {
                let is_appended = matches!(file.paths[target], Path::Element(_)) || file.old_values.contains_key(&id);
                is_appended && value != PathId::EMPTY && given.contains(&file.paths.whole(target))
            }
            _ => false,
        })
    };
    let direct = file.functions(exit.listener).into_iter().flat_map(|it| file.effects_of(it));
    let mut completions = file.calls_among(direct).filter(|(_, call)| file.completes(call));
    let (done, write) = completions.find_map(|(done, call)| Some((done, gathering(&call.args)?))).or_else(|| {
        let waits = file.listens_on(exit.emitter).chain(file.listens_on(stdout)).any(|it| it.is_for(&["close", "end"]));
        let is_in_result = |id: EffectId, target| {
            matches!(file.paths.root(target), Path::Literal(..)) && file.home(target) == Some(file[id].function)
        };
        let handed_on = |id: EffectId| match &file[id].action {
            Action::Call(call) if file.completes(call) => gathering(&call.args),
            Action::Write { target, value } if is_in_result(id, *target) => gathering(&[*value]),
            _ => None,
        };
        Some((exit.effect, file.effects_run_by(exit.listener).filter(|_| !waits).find_map(handed_on)?))
    })?;
    let message = "the child's output is handed on at its 'exit', when some of it may not have come yet".to_owned();
    let steps =
        [(exit.effect, "the child exits".to_owned()), (write, "the rest of its output comes, too late".to_owned())];
    let finding = file.finding(&RULE, Heuristic::DoneOnExit, done, message).also(file.steps(steps));
    Some(finding.help("wait for 'close', which comes after the last 'data'"))
}
