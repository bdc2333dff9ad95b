//! An emitter that goes to the caller through a promise, and emits before the caller has it.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, Step, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let emits = file.calls().filter(|(_, call)| call.is_method(&["emit"]));
    let mut findings: Vec<_> =
        emits.filter_map(|(id, call)| Some((call.receiver, too_early(file, id, call)?))).collect();
    findings.dedup_by_key(|it| it.0);
    findings.into_iter().map(|it| it.1).collect()
}

fn too_early(file: File, emit: EffectId, call: &Call) -> Option<Finding> {
    let (emitter, name) = (call.receiver, file.paths.text(call.arg(0))?);
    let (_, maker) = file.producer(emitter)?;
    maker.export.filter(|it| maker.is_new && is_among(it.0, &["events"]))?;
    let is_hand_over = |id: EffectId| match &file[id].action {
        Action::Return(_) => file.body(file[id].function).is_async,
        Action::Call(call) => {
            matches!(file.paths[call.callee], Path::Param(executor, 0) if file.promise_of(executor).is_some())
        }
        _ => false,
    };
    let hand_over = file.uses.get(emitter).find(|&id| is_hand_over(id))?;
    let function = file[hand_over].function;
    // Ticks run before a promise's handlers, unless those are running already.
    let tick = file.calls_among(file.body(file[emit].function).takers.iter().copied()).find(|&(id, call)| {
        call.is(&["nextTick"])
            && file.history(id).waits().all(|it| file.call(it.at).is_some_and(|it| !it.is(&["then"])))
    });
    let at = file.inlined_chain(tick.map_or(emit, |it| it.0)).find(|&it| file[it].function == function)?;
    let is_early =
        file.reaches(at, hand_over) || file.after(hand_over, |it| Step::stop_if(file.is_await(it))).contains(&at);
    // Whoever gets the emitter in another way may be listening.
    let is_private = file.uses.get(emitter).all(|id| match &file[id].action {
        Action::Call(call) if call.receiver == emitter => {
            file.listen_at(id).is_none_or(|it| it.name.is_some_and(|it| it != name))
        }
        Action::Write { value, .. } => *value != emitter,
        _ => is_hand_over(id),
    });
    if !is_early || !is_private {
        return None;
    }
    let steps = [
        (emit, format!("'{name}' is emitted, and nothing listens")),
        (hand_over, "the caller gets the emitter when the promise's handlers run".to_owned()),
    ];
    let message = format!("'{name}' is emitted before the caller, who gets this emitter through a promise, can listen");
    let finding = file.finding(&RULE, Heuristic::EmitBeforeHandOver, emit, message).event(name).also(file.steps(steps));
    Some(finding.help("start to emit in setImmediate(), or when the caller asks"))
}
