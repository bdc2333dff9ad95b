//! A listener, or a wait, that starts when a page's event may have passed. The browser's side is not replayed.

use super::RULE;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Subscription, is_among};
use crate::ir::{FunctionId, Name};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// How many of the file's functions an awaited call is followed into.
const MAX_CALLS: u32 = 3;

/// What Playwright and Puppeteer do to a page.
const ACTIONS: &[&str] = &["check", "click", "dblclick", "press", "selectOption", "tap"];
/// The events that such an action causes at once, and that nothing keeps.
const REACTIONS: &[&str] = &["dialog", "download", "filechooser", "page", "popup"];

pub fn check(file: File) -> Vec<Finding> {
    let passed = file.listens.iter().filter_map(|listen| passed_page_event(file, listen));
    passed.chain(file.summary.calls().filter_map(|(id, call)| wait_after_action(file, id, call))).collect()
}

fn is_page(file: File, path: PathId) -> bool {
    let is_global = matches!(file.paths.root(path), Path::Global(_));
    is_global && is_among(file.paths.last_name(path), &["document", "window"])
}

fn passed_page_event(file: File, listen: &Subscription) -> Option<Finding> {
    // Code that looks at `readyState` knows that it may be late.
    if !listen.is_for(&["DOMContentLoaded", "load"])
        || !is_page(file, listen.emitter)
        || file.program.unit(file.unit).text.contains("readyState")
    {
        return None;
    }
    let is_request =
        |&id: &EffectId| matches!(file[id].action, Action::Await(promise) if is_request(file, promise, MAX_CALLS));
    let (cause, step) = match file.always_before(listen.effect).find(is_request) {
        Some(wait) => (wait, "the script waits for a request, and meanwhile the page loads"),
        None => (after_load(file, listen)?, "this listener runs when that event has passed"),
    };
    let event = file.event(listen);
    let message = format!("{event} may be emitted before this listener is added");
    let finding = file.finding(&RULE, Heuristic::PassedPageEvent, listen.effect, message).event(listen.name);
    let steps =
        [(cause, step.to_owned()), (listen.effect, format!("the listener is added, and {event} comes only once"))];
    Some(finding.also(file.steps(steps)).help("look at document.readyState, and go on at once if the page has loaded"))
}

/// Whether a promise waits for the network.
fn is_request(file: File, promise: PathId, calls: u32) -> bool {
    let Some((_, call)) = file.producer(promise) else { return false };
    let waits = |&function: &FunctionId| {
        let mut sure = file.effects_of(function).filter(|&id| file.guards(id).next().is_none());
        sure.any(
            |id| matches!(file[id].action, Action::Await(it) | Action::Return(it) if is_request(file, it, calls - 1)),
        )
    };
    file.paths[call.callee] == Path::Global(Name::known("fetch")) || calls > 0 && call.targets.iter().any(waits)
}

/// The listen for a later event of the page, in whose listener this one is.
fn after_load(file: File, listen: &Subscription) -> Option<EffectId> {
    let function = file[listen.effect].function;
    let later: &[&str] = if listen.is_for(&["load"]) { &["load"] } else { &["DOMContentLoaded", "load"] };
    let is_outer = |it: &&Subscription| {
        it.is_for(later) && is_page(file, it.emitter) && file.paths[it.listener] == Path::Function(function)
            // On its way up from the document, the event still reaches the window.
            && (it.name != listen.name || it.emitter == listen.emitter)
    };
    let body = file.body(function);
    file.listens.iter().find(is_outer).filter(|_| body.callers.is_empty()).map(|it| it.effect)
}

fn wait_after_action(file: File, wait: EffectId, call: &Call) -> Option<Finding> {
    let event =
        file.paths.text(call.arg(0)).filter(|&it| call.is_method(&["waitForEvent"]) && is_among(it, REACTIONS))?;
    let awaited = |id: EffectId| if let Action::Await(promise) = file[id].action { Some(promise) } else { None };
    // A wait that is awaited later is there for an action that is still to come.
    let mut later = file.effects_of(file[wait].function).filter(|&id| id > wait);
    later.find_map(awaited).filter(|&it| it == call.result)?;
    let (action, _) =
        file.producer(file.always_before(wait).find_map(awaited)?).filter(|it| it.1.is_method(ACTIONS))?;
    let message = format!("{} may be emitted before this wait starts", event.quoted());
    let steps = [
        (action, format!("the action is awaited, and meanwhile it causes {}", event.quoted())),
        (wait, "the wait starts, and times out".to_owned()),
    ];
    let finding = file.finding(&RULE, Heuristic::WaitAfterAction, wait, message).event(event);
    Some(
        finding.also(file.steps(steps)).help("call waitForEvent() before the action, and await its promise afterwards"),
    )
}
