//! A wait for `drain`, which never comes once the stream has closed.

use super::RULE;
use crate::facts::summary::{Call, EffectId, Path, Subscription, is_among};
use crate::ir::Name;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn in_executor(file: File, listen: &Subscription) -> Option<Finding> {
    let executor = file.resolved_by(listen).filter(|_| listen.is_for(&["drain"]))?;
    let is_used_elsewhere = |index| {
        let mut uses = file.paths.find(Path::Param(executor, index)).into_iter().flat_map(|it| file.uses.get(it));
        uses.any(|id| {
            id != listen.effect && (index == 1 || !matches!(file.call(id), Some(call) if call.args.is_empty()))
        })
    };
    let hears_more = file.listens_within(executor).any(|it| it.effect != listen.effect);
    let is_standard =
        file.sources(listen.emitter).iter().any(|&it| file.paths.root(it) == Path::Global(Name::known("process")));
    let writes = file.calls_on(listen.emitter).any(|(_, call)| call.is(&["write"]));
    if hears_more
        || is_standard
        || !writes
        || is_used_elsewhere(0)
        || is_used_elsewhere(1)
        || file.has_way_out(executor)
    {
        return None;
    }
    let message =
        format!("a promise waits for 'drain', and stays pending if {} closes first", file.emitter(listen.effect));
    let finding = file.finding(&RULE, Heuristic::WaitWithoutClose, listen.effect, message).event(listen.name);
    Some(finding.help("listen for 'close' and 'error' too"))
}

/// `events.once()` gives up on `error`, but a response whose client has left only closes.
pub fn of_response(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    call.export.filter(|it| is_among(it.0, &["events"]) && call.is(&["once"]) && call.args.len() == 2)?;
    let name = file.paths.text(call.arg(1)).filter(|&it| is_among(it, &["drain"]))?;
    let is_response = |it| matches!(file.paths[it], Path::Param(owner, 1) if file.body(owner).is_request_handler);
    let is_awaited = file.uses.get(call.result).any(|it| file.is_await(it));
    let is_emitted_by_hand = file.calls_on(call.arg(0)).any(|(_, it)| it.is(&["emit"]));
    if !is_awaited || is_emitted_by_hand || !file.sources(call.arg(0)).into_iter().any(is_response) {
        return None;
    }
    let message = "this waits for 'drain', and stays pending if the client leaves first".to_owned();
    let finding = file.finding(&RULE, Heuristic::WaitWithoutClose, id, message).event(name);
    Some(finding.help("give it a signal that aborts on 'close', or use pipeline()"))
}
