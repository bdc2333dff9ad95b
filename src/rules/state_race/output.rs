//! A child's output is gathered in a variable, and handed on when the child exits.

use super::RULE;
use crate::facts::summary::Subscription;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    file.listens.iter().filter(|it| it.is_for(&["exit"])).filter_map(|exit| read_on_exit(file, exit)).collect()
}

fn read_on_exit(file: File, exit: &Subscription) -> Option<Finding> {
    let data = file.listens_on(file.paths.member(exit.emitter, "stdout")?).find(|it| it.is_for(&["data"]))?;
    let effects = file.functions(exit.listener).into_iter().flat_map(|it| file.effects_of(it));
    let (done, write) =
        file.calls_among(effects).filter(|(_, call)| file.completes(call)).find_map(|(done, call)| {
            let given = file.ingredients(call.args.iter().copied());
            let is_given = |&id: &_| file.target(id).is_some_and(|it| given.contains(&file.paths.whole(it)));
            Some((done, file.effects_run_by(data.listener).find(is_given)?))
        })?;
    let message = "the child's output is handed on at its 'exit', when some of it may not have come yet".to_owned();
    let steps =
        [(exit.effect, "the child exits".to_owned()), (write, "the rest of its output comes, too late".to_owned())];
    let finding = file.finding(&RULE, Heuristic::DoneOnExit, done, message).also(file.steps(steps));
    Some(finding.help("wait for 'close', which comes after the last 'data'"))
}
