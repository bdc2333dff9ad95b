//! A method waits for the exit of a child that it has kept, which may have exited long ago.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Call, EffectId, Path, PathId, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    file.calls().filter_map(|(id, call)| past_exit(file, id, awaited_child(file, id, call)?)).collect()
}

/// The emitter whose end a call makes a promise wait for.
fn awaited_child(file: File, id: EffectId, call: &Call) -> Option<PathId> {
    let is_end = |event| is_among(file.paths.text(event), &["exit", "close"]);
    match file.listen_at(id) {
        Some(listen) => file.resolved_by(listen).filter(|_| is_end(listen.event)).map(|_| listen.emitter),
        None => {
            (call.export.is_some_and(|it| is_among(it.0, &["events"])) && call.is(&["once"]) && is_end(call.arg(1)))
                .then(|| call.arg(0))
        }
    }
}

fn past_exit(file: File, wait: EffectId, child: PathId) -> Option<Finding> {
    let function = file.host(wait);
    let mut makers = file.own_sources(child).into_iter().filter_map(|it| file.producer(it));
    let (start, maker) = makers.find(|it| it.1.export.is_some_and(kinds::starts_child))?;
    let is_another_call = file.is_teardown(function) && file.host(start) != function;
    // The program knows of an earlier exit if it listens from the start, or looks at the child's state.
    let holders = file.all.holders([(file.summary, maker.result)]);
    let is_tracked = holders.listens().any(|(owner, it)| {
        (it.name.is_none() || it.is_for(&["exit", "close"]))
            && (owner.unit, it.effect) != (file.unit, wait)
            && owner
                .effects_run_by(it.listener)
                .any(|id| owner.target(id).is_some() || owner.call(id).is_some_and(|it| !it.logs()))
    });
    let looks = file.effects_within(function).any(|id| {
        file.tested(id).iter().any(|&it| {
            matches!(file.paths[it], Path::Member(object, _) if object == child) || file.producer(it).is_some()
        })
    });
    if !is_another_call || is_tracked || looks || file.has_way_out(file[wait].function) {
        return None;
    }
    let steps = [
        (start, "the child is started, and exits by itself".to_owned()),
        (wait, "later, this waits for an exit that does not come again".to_owned()),
    ];
    let message = "this waits for ever if the child has exited already".to_owned();
    let finding = file.finding(&RULE, Heuristic::WaitForPastExit, wait, message).also(file.steps(steps));
    Some(finding.help("first look at exitCode and signalCode, or make the promise when the child is started"))
}
