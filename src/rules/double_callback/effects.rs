//! Work other than a callback that is tied to two events of one ending: a reconnection, or a count.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, EffectId, Path, PathId, Subscription};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// A listener that leads to more functions than this is not judged.
const MAX_FUNCTIONS: usize = 8;

pub fn check(file: File, close: &Subscription) -> Option<Finding> {
    if !close.is_for(&["close"]) {
        return None;
    }
    let mut earlier = file.listens_on(close.emitter).filter(|it| {
        let (one, other) = (it.effect.min(close.effect), it.effect.max(close.effect));
        it.is_for(&["error", "end", "finish", "exit"]) && file.dominates(one, other)
    });
    earlier.find_map(|first| reconnects(file, first, close).or_else(|| counts(file, first, close)))
}

/// All that a listener does, if it does the same whatever has happened before.
fn unguarded_effects(file: File, listener: PathId, stop_at: Option<FunctionId>) -> Option<Vec<EffectId>> {
    let (mut functions, mut next, mut effects) = (file.functions(listener), 0, Vec::new());
    while let Some(&function) = functions.get(next) {
        next += 1;
        for id in file.effects_of(function) {
            let call = file.call(id);
            let takes_care = file.removal_at(id).is_some() || call.is_some_and(|it| it.is(&["clearTimeout", "exit"]));
            if takes_care
                || matches!(file[id].action, Action::Test { .. } | Action::Throw)
                || functions.len() > MAX_FUNCTIONS
            {
                return None;
            }
            let later = call.filter(|it| it.is(&["setTimeout"])).map(|it| file.functions(it.arg(0)));
            let run = call.into_iter().flat_map(|it| it.targets.iter().copied()).chain(later.unwrap_or_default());
            functions.extend(run.filter(|&it| Some(it) != stop_at));
            effects.push(id);
        }
    }
    Some(effects)
}

/// A socket that fails also closes, so each failure doubles the number of connections.
fn reconnects(file: File, first: &Subscription, close: &Subscription) -> Option<Finding> {
    let connect = file.host(close.effect);
    let (creation, _) = file.own_sources(close.emitter).into_iter().filter_map(|it| file.producer(it)).find(|it| {
        let kind = it.1.export.and_then(kinds::made_by);
        file.host(it.0) == connect && (kind == Some(&kinds::SOCKET) || kind == Some(&kinds::WEB_SOCKET))
    })?;
    // A function that looks at its state first, or ends the old socket, may allow for a second call.
    let mut before = file.effects_of(connect).take_while(|&it| it < creation);
    if before.any(|it| matches!(file[it].action, Action::Test { .. }) || file.call(it).is_some_and(|it| !it.logs())) {
        return None;
    }
    let is_connect = |path| file.functions(path).contains(&connect);
    let starts_again = |listen: &Subscription| {
        let effects = || unguarded_effects(file, listen.listener, Some(connect)).unwrap_or_default();
        is_connect(listen.listener)
            || file
                .calls_among(effects())
                .any(|(_, it)| it.targets.contains(&connect) || it.is(&["setTimeout"]) && is_connect(it.arg(0)))
    };
    let message = format!(
        "this connects again on {} and on the 'close' that follows, so one connection becomes two",
        file.event(first)
    );
    let finding = file.finding(&RULE, Heuristic::ReconnectOnTwoEvents, close.effect, message).event(close.name);
    (starts_again(first) && starts_again(close)).then(|| {
        finding.help("connect again on 'close' alone").also(file.other_end(first.effect, "this listener does so too"))
    })
}

/// A function changes a count as it starts to listen, and one listener changes it back on both events.
fn counts(file: File, first: &Subscription, close: &Subscription) -> Option<Finding> {
    let effects = (first.listener == close.listener).then(|| unguarded_effects(file, close.listener, None))??;
    let counted = |id: EffectId| match file[id].action {
        Action::Write { target, value } if let Path::Derived(old, step) = file.paths[value] => {
            (old == target && file.paths.is_constant(step)).then_some(target)
        }
        _ => None,
    };
    let is_paired = |count| file.effects_of(file[close.effect].function).any(|it| counted(it) == Some(count));
    let step = effects.into_iter().find(|&it| counted(it).is_some_and(is_paired))?;
    let message =
        format!("this listener changes a count on {}, and again on the 'close' that follows", file.event(first));
    let finding = file.finding(&RULE, Heuristic::CountOnTwoEvents, close.effect, message).event(close.name);
    let finding = finding.also(file.other_end(first.effect, "it runs for this event too"));
    Some(finding.help("listen for 'close' alone, or guard it with a flag").also(file.origin(step, "the count")))
}
