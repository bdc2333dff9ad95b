//! A request handler that answers from a listener which runs again, or from two that both run.

use super::RULE;
use crate::api::kinds;
use crate::facts::summary::{Action, EffectId, Path, PathId, Step, Subscription};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File, listen: &Subscription) -> Option<Finding> {
    let handler = file.ancestors(file[listen.effect].function).find(|&it| file.body(it).is_request_handler)?;
    let response = file.paths.find(Path::Param(handler, 1))?;
    if !always_answers(file, listen, response) {
        return None;
    }
    let finding =
        |message| file.finding(&RULE, Heuristic::AnswerOnTwoEvents, listen.effect, message).event(listen.name);
    if listen.is_for(&["data"]) && !listen.is_once {
        let message = "this answers the request for each chunk, and a second answer throws".to_owned();
        return Some(finding(message).help("collect the chunks, and answer at the end"));
    }
    let first = file.listens_on(listen.emitter).find(|first| {
        first.name.zip(listen.name).is_some_and(|(first, second)| kinds::can_follow(first, second))
            && file.reaches(first.effect.min(listen.effect), first.effect.max(listen.effect))
            && always_answers(file, first, response)
    })?;
    let message = format!(
        "the request is answered on {}, and again when {} follows, which throws",
        file.event(first),
        file.event(listen)
    );
    Some(
        finding(message)
            .help("answer only while headersSent is false")
            .also(file.other_end(first.effect, "the first answer")),
    )
}

/// Whether a listener sends a whole response on every way.
fn always_answers(file: File, listen: &Subscription, response: PathId) -> bool {
    let Path::Function(listener) = file.paths[listen.listener] else { return false };
    let answers = |id: EffectId| {
        file.call(id).is_some_and(|call| {
            let status = file.producer(call.receiver).filter(|it| it.1.is(&["status"]));
            call.is(&["send", "json", "sendStatus", "redirect"])
                && status.map_or(call.receiver, |it| it.1.receiver) == response
        })
    };
    let takes_care = |id: EffectId| {
        let ends_emitter = file
            .call(id)
            .is_some_and(|it| listen.is_for(&["data"]) && it.is(&["destroy", "pause", "kill", "end", "close"]));
        matches!(file[id].action, Action::Throw) || file.removal_at(id).is_some() || ends_emitter
    };
    file.effects_of(listener).any(answers)
        && !file.effects_run_by(listen.listener).any(takes_care)
        && !file.can_return(listener, |id| Step::stop_if(answers(id)))
}
