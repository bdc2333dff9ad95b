//! The removals that one file's summary shows to be useless, whatever the emitter is.

use super::RULE;
use crate::facts::summary::{Path, PathId, Subscription, is_among};
use crate::rules::Finding;
use crate::rules::file::File;
use crate::rules::lifecycle::UNMOUNTS;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let removals = file.removals.iter().filter(|it| it.listener != PathId::EMPTY).filter_map(|removal| {
        let finding = new_function(file, removal)
            .or_else(|| wrapped(file, removal))
            .or_else(|| other_terms(file, removal))
            .or_else(|| other_target(file, removal));
        Some(finding?.event(removal.name))
    });
    removals
        .chain(
            file.removals
                .iter()
                .filter_map(|removal| without_name(file, removal).or_else(|| new_function_alone(file, removal))),
        )
        .chain(file.listens.iter().filter_map(|listen| adds_instead(file, listen)))
        .collect()
}

fn useless(
    file: File,
    heuristic: Heuristic,
    removal: &Subscription,
    stays: Option<&Subscription>,
    help: &str,
) -> Finding {
    let message = format!("this removes no listener for {}", file.event(removal));
    let stays = stays.and_then(|listen| file.other_end(listen.effect, "the listener that stays is added here"));
    file.finding(&RULE, heuristic, removal.effect, message).help(help).also(stays)
}

/// The listens of the same emitter and event.
fn counterparts<'a>(file: File<'a>, removal: &'a Subscription) -> impl Iterator<Item = &'a Subscription> {
    let is_same_event = move |it: &Subscription| {
        it.event == removal.event
            || matches!((file.paths[it.event], file.paths[removal.event]), (Path::Param(_, one), Path::Param(_, other)) if one == other)
    };
    file.summary
        .listens
        .iter()
        .filter(move |it| is_same_event(it) && file.may_be_same_object(it.emitter, removal.emitter))
}

/// The `f` of `f.bind(…)` or of `debounce(f)`.
fn inner_function(file: File, path: PathId) -> Option<PathId> {
    let limited = file.producer(path).filter(|(_, call)| call.is(&["debounce", "throttle"]));
    file.unbound(path).or(limited.map(|(_, call)| call.arg(0)))
}

/// The result of a call that makes a new function each time, and only returns it.
fn is_from_factory(file: File, path: PathId) -> bool {
    let Some((_, call)) = file.producer(path) else { return false };
    let &[factory] = &call.targets[..] else { return false };
    let is_fresh = |result| {
        matches!(file.paths[result], Path::Function(made) if file.body(made).parent == Some(factory))
            && file.uses.get(result).all(|it| file.returned(it).is_some())
    };
    !call.is_new && file.returns_of(factory).next().is_some() && file.returns_of(factory).all(is_fresh)
}

/// The function has been made by this very call, and nothing can have added it yet.
fn new_function(file: File, removal: &Subscription) -> Option<Finding> {
    let (function, listener) = (file[removal.effect].function, removal.listener);
    let is_new = matches!(file.paths[listener], Path::Function(_))
        || inner_function(file, listener).is_some()
        || is_from_factory(file, listener);
    if !is_new || file.home(listener) != Some(function) || function.0 == 0 && file.uses.get(listener).count() > 1 {
        return None;
    }
    // A `finally` block has a copy for each way out, and only some follow the listen.
    let is_on_other_arm = |id| {
        file.guards(id).any(|(test, outcome)| file.guards(removal.effect).any(|it| it == (test, !outcome)))
            && !file.removals.iter().any(|it| it.listener == listener && file.reaches(id, it.effect))
    };
    let is_harmless = |id| {
        file.removal_at(id).is_some()
            || (file.dominates(removal.effect, id) || is_on_other_arm(id)) && !file.reaches(id, removal.effect)
            || file.listen_at(id).is_some_and(|it| !file.may_be_same_event(it.event, removal.event))
    };
    if !file.uses.get(listener).all(is_harmless) || file.merged_into.get(listener).next().is_some() {
        return None;
    }
    let mut stays = counterparts(file, removal).filter(|it| it.listener == listener).chain(counterparts(file, removal));
    // A function that is declared but never added may be a leftover, with no listener that stays.
    let stays = stays.next();
    let is_in_place = file.argument_text(removal.effect, 1).contains(['(', '=']);
    let help = match is_in_place {
        true => "this makes a new function, which was never added; keep the one that was, and pass that",
        false => "each call makes this function anew, so this is not the one that an earlier call added",
    };
    (is_in_place || stays.is_some_and(|it| it.listener == listener))
        .then(|| useless(file, Heuristic::RemovalOfNewFunction, removal, stays, help))
}

/// What was added is a closure around the function, or a bound copy of it.
fn wrapped(file: File, removal: &Subscription) -> Option<Finding> {
    let is_same = |one, other| match (file.paths[one], file.paths[other]) {
        // The parameters of an `on` method and of its `off`.
        (Path::Param(adder, left), Path::Param(remover, right)) if adder != remover => {
            let is_remover = file
                .body(remover)
                .name
                .is_some_and(|it| ["off", "remove", "un"].iter().any(|word| it.text().starts_with(word)));
            is_remover && left == right && file.body(adder).parent == file.body(remover).parent
        }
        _ => one == other,
    };
    let wraps = |listen: &&Subscription| match file.paths[listen.listener] {
        // Node's off() also matches a wrapper by its `listener` property.
        Path::Function(_) if file.paths.member(listen.listener, "listener").is_some() => false,
        Path::Function(wrapper) => {
            file.calls_among(file.effects_of(wrapper)).any(|(_, call)| is_same(call.callee, removal.listener))
        }
        _ => inner_function(file, listen.listener).is_some_and(|inner| is_same(inner, removal.listener)),
    };
    let is_added = |it: &Subscription| {
        is_same(it.listener, removal.listener) || file.may_be_same_object(it.listener, removal.listener)
    };
    if file.listens.iter().any(|it| is_added(it) && file.may_be_same_event(it.event, removal.event)) {
        return None;
    }
    // Taking a listener off to put a wrapper in its place is no mistake.
    let mut wrappers = counterparts(file, removal).filter(wraps).filter(|it| !file.reaches(removal.effect, it.effect));
    // `on: (name, f) => bus.on(name, wrap(f))` gives back no handle to a caller who has an `off` beside it.
    let is_only_returned = |it: &Subscription| {
        file.call(it.effect).is_some_and(|call| {
            call.args.len() == 2 && file.uses.get(call.result).all(|id| file.returned(id).is_some())
        }) && file.removals_of(it).next().is_none()
    };
    let wrapper =
        wrappers.find(|it| !file.is_kept_elsewhere(it.listener) && (!file.is_removable(it) || is_only_returned(it)))?;
    // Node does remove a wrapper whose `listener` is the function.
    if file.program.unit(file.unit).module.assigned.contains(&crate::ir::Name::known("listener")) {
        return None;
    }
    let help = "the listener that was added is a wrapper around this function; keep the wrapper, and remove that";
    Some(useless(file, Heuristic::RemovalOfWrappedFunction, removal, Some(wrapper), help))
}

/// The function listens on this emitter, but under another name, or in the other phase.
fn other_terms(file: File, removal: &Subscription) -> Option<Finding> {
    let added: Vec<&Subscription> =
        file.listens.iter().filter(|it| file.may_be_same_object(it.listener, removal.listener)).collect();
    let is_removed_nearby = |listen: &Subscription| {
        let mut nearby =
            file.removals_of(listen).filter(|it| file[it.effect].function == file[removal.effect].function);
        nearby.any(|it| captures(file, it) == captures(file, listen))
    };
    let stays = *added.iter().find(|it| it.emitter == removal.emitter && !is_removed_nearby(it))?;
    let mut same_name = added.iter().filter(|it| file.may_be_same_event(it.event, removal.event)).peekable();
    if same_name.peek().is_none() {
        let is_handed_on = file.calls_among(file.uses.get(removal.listener)).any(|(id, call)| {
            call.args.contains(&removal.listener) && file.listen_at(id).is_none() && file.removal_at(id).is_none()
        });
        let help = format!("the function listens for {}", file.event(stays));
        let literal = file.program.argument(file.site(removal.effect), 0).filter(|_| added.len() == 1);
        let fix = literal.zip(removal.name.and(stays.name)).map(|it| (it.0.span, file.argument_text(stays.effect, 0)));
        let fix = fix.filter(|it| it.1.starts_with(['\'', '"'])).map(|(span, text)| (span, text.to_owned()));
        let finding = useless(file, Heuristic::RemovalUnderOtherName, removal, Some(stays), &help).fix(fix);
        return (!is_handed_on).then_some(finding);
    }
    // The DOM adds a function only once, so a removal just before that does nothing anyway.
    let phase = captures(file, removal).filter(|_| !file.dominates(removal.effect, stays.effect))?;
    let help = "a removal must have the same 'capture' as the call that added the listener";
    (stays.event == removal.event && same_name.all(|it| captures(file, it) == Some(!phase)))
        .then(|| useless(file, Heuristic::RemovalUnderOtherName, removal, Some(stays), help))
}

/// The function is added to `document`, and removed from `window`, or the other way round.
fn other_target(file: File, removal: &Subscription) -> Option<Finding> {
    let is_page = |path| matches!(file.paths[path], Path::Global(name) if is_among(name, &["window", "document"]));
    let mut added = file.listens.iter().filter(|it| {
        file.may_be_same_event(it.event, removal.event) && file.may_be_same_object(it.listener, removal.listener)
    });
    let stays =
        added.next().filter(|it| is_page(it.emitter) && is_page(removal.emitter) && it.emitter != removal.emitter)?;
    let is_alone =
        added.all(|it| it.emitter == stays.emitter) && file.removals_of(stays).all(|it| it.emitter == removal.emitter);
    let help = format!("the function listens on {}", file.emitter(stays.effect));
    let finding = useless(file, Heuristic::RemovalUnderOtherName, removal, Some(stays), &help);
    is_alone.then_some(finding)
}

/// The function stands where the event's name should.
fn without_name(file: File, removal: &Subscription) -> Option<Finding> {
    let stays = file.listens_on(removal.emitter).find(|it| it.name.is_some() && it.listener == removal.event)?;
    let message = "this removal is given a function, but no event".to_owned();
    let finding = file.finding(&RULE, Heuristic::RemovalUnderOtherName, removal.effect, message).event(stays.name);
    Some(
        finding
            .help(format!("pass {} first", file.event(stays)))
            .also(file.other_end(stays.effect, "the listener that stays is added here")),
    )
}

/// Some emitters have one event, and take the listener alone: `media.removeListener(() => …)`.
fn new_function_alone(file: File, removal: &Subscription) -> Option<Finding> {
    let is_new =
        matches!(file.paths[removal.event], Path::Function(_)) || inner_function(file, removal.event).is_some();
    let message = "this removes no listener".to_owned();
    let finding = file.finding(&RULE, Heuristic::RemovalOfNewFunction, removal.effect, message);
    (is_new && file.uses.get(removal.event).count() == 1 && file.argument_text(removal.effect, 0).contains(['(', '=']))
        .then(|| finding.help("this makes a new function, which was never added; keep the one that was, and pass that"))
}

/// `None` if the options cannot be read.
fn captures(file: File, it: &Subscription) -> Option<bool> {
    let call = file.call(it.effect)?;
    let flag = match file.paths[call.arg(2)] {
        _ if !call.is(&["addEventListener", "removeEventListener"]) => return Some(false),
        Path::Literal(..) if file.paths.find(Path::Element(call.arg(2))).is_none() => {
            file.option(call, "capture").unwrap_or(PathId::EMPTY)
        }
        _ => call.arg(2),
    };
    match file.paths[flag] {
        Path::Bool(value) => Some(value),
        Path::Empty => Some(false),
        _ => None,
    }
}

/// A function that is there to remove a listener adds it.
fn adds_instead(file: File, listen: &Subscription) -> Option<Finding> {
    let function = file[listen.effect].function;
    let is_own_param = matches!(file.paths[listen.listener], Path::Param(owner, _) if owner == function);
    let mut heard = file.listens_with(function);
    let is_remover = is_own_param
        && (file.is_named(function, &["off", "removeListener", "removeEventListener"])
            || heard.any(|it| it.is_for(&["removeListener"])));
    let is_unmount = (file.is_named(function, UNMOUNTS) || file.is_react_cleanup(function))
        && !listen.is_once
        && !file.argument_text(listen.effect, 1).contains(['(', '=']);
    if !is_remover && !is_unmount
        || file.removals.iter().any(|it| file[it.effect].function == function && it.event == listen.event)
    {
        return None;
    }
    let name = if file.is_react_cleanup(function) { "the clean-up".to_owned() } else { file.function_name(function) };
    let message = format!("{name} adds a listener where it should remove one");
    let opposite = match &*file.call(listen.effect)?.name?.text() {
        "addEventListener" => "removeEventListener",
        "addListener" => "removeListener",
        "$on" => "$off",
        _ => "off",
    };
    let finding =
        file.finding(&RULE, Heuristic::RemovalThatAdds, listen.effect, message).help(format!("call {opposite}()"));
    let place = file.place(listen.effect);
    let is_plain = file.program.text(place).chars().all(char::is_alphabetic);
    Some(finding.event(listen.name).fix(is_plain.then(|| (place.span, opposite.to_owned()))))
}
