//! An emitter of a kind that fails, which gets no listener for `error`, or gets one too late or on some branches only.

use super::RULE;
use crate::api::kinds::{self, Delivery, Kind};
use crate::facts::summary::{
    Action, Call, EffectId, Holders, Path, PathId, Step, Subscription, Summary, Use, is_among,
};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, call) in file.calls() {
        findings.extend(wrapper(file, id, call));
        let Some(export) = call.export else { continue };
        findings.extend(kinds::made_by(export).and_then(|kind| created(file, id, call, kind)));
        findings.extend(kinds::deliveries_of(export).flat_map(|delivery| delivered(file, id, call, delivery)));
    }
    findings.extend(file.listens.iter().filter_map(|listen| on_one_branch(file, listen)));
    findings
}

fn created(file: File, id: EffectId, call: &Call, kind: &Kind) -> Option<Finding> {
    if kind == &kinds::CHILD && (always_starts(file, call) || has_terminal(file, call))
        || kind == &kinds::READ_STREAM && is_checked(file, id, call)
    {
        return None;
    }
    // A factory's callback may get the emitter as `this`.
    let receivers = call.args.iter().filter_map(|&arg| file.paths.find(Path::Instance(arg)));
    let holders = file.all.holders([call.result].into_iter().chain(receivers).map(|path| (file.summary, path)));
    if file.is_startup(file[id].function) && !(kind.is_long_lived && goes_on(file)) {
        return None;
    }
    // A client that is closed by the function that opens it is never idle, and its calls report its failures.
    let closes = |it: Use| {
        it.call.is(&["end", "quit", "disconnect"]) && it.file.unit == file.unit && file.reaches(id, it.effect)
    };
    if [&kinds::CLIENT, &kinds::POOL].contains(&kind) && holders.calls().any(closes) {
        return None;
    }
    let handlers = holders.handlers("error")?;
    if !handlers.is_empty() {
        return too_late(file, id, &holders, &handlers, kind);
    }
    let first_use = holders.calls().next().or_else(|| holders.pipes_into().next());
    let message =
        format!("nothing listens for 'error' on this {}, so the process ends if {}", kind.label, kind.failure);
    let is_piped = holders.pipes_into().next().is_some() || holders.calls().any(|it| it.call.is(&["pipe"]));
    let help = match is_piped {
        true => "pipe() does not handle errors; add a listener for 'error', or use pipeline()",
        false => "add a listener for 'error'; a try around the call does not catch it",
    };
    let used = first_use.and_then(|it| file.other(it.file).context(it.effect, "it is used here"));
    Some(file.finding(&RULE, Heuristic::NoErrorListener, id, message).help(help).also(used))
}

/// An instance of one of the project's classes, which emits on itself the errors of an emitter that it holds.
fn wrapper(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let &[(class, constructor)] = &call.is_new.then(|| file.all.targets(file.summary, call))?[..] else { return None };
    let this = class.body(constructor).this;
    let (emit, _) = class.calls_on(this).find(|&(id, call)| {
        let mut listens = class.body(class[id].function).takers.iter().filter_map(|&it| class.listen_at(it));
        call.is(&["emit"])
            && is_among(class.paths.text(call.arg(0)), &["error"])
            && class.guards(id).next().is_none()
            && listens.any(|it| it.is_for(&["error"]))
    })?;
    let holders = file.all.holders([(file.summary, call.result), (class, this)]);
    if !holders.handlers("error")?.is_empty() || file.is_startup(file[id].function) && !goes_on(file) {
        return None;
    }
    let message = "nothing listens for 'error' on this object, which passes on the errors of an emitter inside it";
    let finding = file.finding(&RULE, Heuristic::NoErrorListener, id, message.to_owned());
    Some(finding.help("add a listener for 'error'").also(file.other(class).note(emit, "the error is passed on here")))
}

/// Whether a file is more than a script that runs to its end.
fn goes_on(file: File) -> bool {
    !file.importers.is_empty() || file.function_ids().any(|it| file.recurrence(it).is_some())
}

/// A command that hands its terminal to a child has nothing left to do if the child cannot start.
fn has_terminal(file: File, call: &Call) -> bool {
    file.option(call, "stdio").is_some_and(|it| is_among(file.paths.text(it), &["inherit"]))
}

/// Whether the program has just looked at the file that it opens.
fn is_checked(file: File, id: EffectId, call: &Call) -> bool {
    let looks = |other: &Call| other.is(&["existsSync", "exists", "statSync", "stat", "accessSync", "access"]);
    file.calls_among(file.uses.get(call.arg(0))).any(|(other, it)| other < id && looks(it))
}

/// A shell, or Node itself, is there; what it cannot find shows in the exit code.
fn always_starts(file: File, call: &Call) -> bool {
    let is_node = |path| file.paths.last_name(path).is_some_and(|name| name.text() == "execPath");
    let is_always_there =
        |path| is_node(path) || is_among(file.paths.text(path), &["node", "sh", "/bin/sh", "cmd", "cmd.exe"]);
    file.sources(call.arg(0)).into_iter().any(is_always_there)
        || file.option(call, "shell").is_some_and(|shell| file.paths[shell] != Path::Bool(false))
}

/// Whatever could listen comes only after an `await`, or once the emitter has connected.
fn too_late(
    file: File,
    id: EffectId,
    holders: &Holders,
    handlers: &[(&Summary, EffectId)],
    kind: &Kind,
) -> Option<Finding> {
    let call = file.call(id)?;
    let own_calls = || holders.calls().filter(|it| it.file.unit == file.unit);
    let on_ready = own_calls().filter(|it| file.listen_at(it.effect).is_some_and(|it| it.is_for(kinds::READY)));
    let on_ready: Vec<FunctionId> = on_ready
        .map(|it| it.call.arg(1))
        .chain(call.args.last().copied())
        .filter_map(|it| if let Path::Function(function) = file.paths[it] { Some(function) } else { None })
        .collect();
    let wait_before = |handler: EffectId| {
        let is_own = |wait: EffectId| own_calls().any(|it| it.effect.0 + 1 == wait.0) || wait.0 == id.0 + 1;
        let mut earlier = file.inlined_chain(handler).flat_map(|it| file.always_before(it));
        earlier.find(|&it| file.is_await(it) && file.dominates(id, it) && !is_own(it))
    };
    let is_late = |&(owner, handler): &(&Summary, EffectId)| {
        owner.unit == file.unit
            && (wait_before(handler).is_some() || on_ready.iter().any(|&it| file.encloses(it, file[handler].function)))
    };
    // A `new Socket()` cannot fail before it is told to connect, nor a client before it is used.
    if kind.is_long_lived || call.is_new && kind == &kinds::SOCKET || !handlers.iter().all(is_late) {
        return None;
    }
    let Kind { label, failure, .. } = kind;
    let message = format!("this {label} has no listener for 'error' at first, so the process ends if {failure}");
    let finding = file.finding(&RULE, Heuristic::LateErrorListener, id, message).help("add one as soon as it is made");
    let wait = wait_before(handlers[0].1).and_then(|it| file.note(it, "the error can come during this wait"));
    Some(finding.also(wait).also(file.note(handlers[0].1, "this is too late to hear it")))
}

fn delivered(file: File, id: EffectId, call: &Call, delivery: &Delivery) -> Vec<Finding> {
    let source = file.all.holders([(file.summary, call.result)]);
    let listens = source.listens().filter(|(_, listen)| listen.is_for(&[delivery.event]));
    let given = call.args.last().filter(|_| delivery.is_default).map(|&listener| (file, id, listener));
    let listeners: Vec<_> =
        listens.map(|(owner, it)| (file.other(owner), it.effect, it.listener)).chain(given).collect();
    let mut seeds = Vec::new();
    for &(owner, _, listener) in &listeners {
        let functions = owner.functions(listener);
        let is_readable = |&it: &FunctionId| !owner.body(it).is_variadic && owner.effects_of(it).nth(1).is_some();
        if !functions.iter().all(is_readable)
            || functions.is_empty() && !matches!(owner.paths[listener], Path::Literal(..))
        {
            return Vec::new();
        }
        let params = functions.into_iter().filter_map(|it| owner.paths.find(Path::Param(it, delivery.index)));
        seeds.extend(params.map(|param| (owner.summary, param)));
    }
    let holders = file.all.holders(seeds);
    if holders.paths.is_empty() || !holders.is_in_sight() || holders.may_hear(&["error"]) {
        return Vec::new();
    }
    let Kind { label, failure, .. } = delivery.kind;
    let message =
        format!("nothing listens for 'error' on the {label} that this listener gets, so the process ends if {failure}");
    let finding = |&(owner, id, _): &(File, EffectId, PathId)| {
        let help = format!("add a listener for 'error' to each {label}; the server's own does not hear it");
        owner.finding(&RULE, Heuristic::NoErrorListener, id, message.clone()).help(help)
    };
    listeners.first().map(finding).into_iter().collect()
}

/// A listener is given a stream. It handles the stream's errors where it keeps it, and not where it drains it.
fn on_one_branch(file: File, listen: &Subscription) -> Option<Finding> {
    let Path::Param(function, _) = file.paths[listen.emitter] else { return None };
    let is_listener = file.body(function).takers.iter().any(|&taker| file.listen_at(taker).is_some());
    if !listen.is_for(&["error"]) || !is_listener {
        return None;
    }
    let is_handler = |id| file.listen_at(id).is_some_and(|it| it.emitter == listen.emitter && it.is_for(&["error"]));
    let is_handed_on = |id| file.call(id).is_some_and(|call| call.args.contains(&listen.emitter));
    let step = |id| Step::stop_if(file.leads_to(id, is_handler) || is_handed_on(id));
    let unguarded = file.from_entry(function, step);
    let (drain, _) = file.calls_on(listen.emitter).find(|&(id, call)| {
        call.is(&["resume", "pipe", "write", "end"])
            && unguarded.contains(&id)
            && file.after(id, step).iter().any(|&it| matches!(file[it].action, Action::Return(_)))
    })?;
    let message =
        format!("{} has no listener for 'error' on this branch, so its failure ends the process", file.emitter(drain));
    let finding = file.finding(&RULE, Heuristic::ErrorListenerOnOneBranch, drain, message);
    Some(
        finding
            .help("add the listener before the branches part")
            .also(file.note(listen.effect, "another branch adds one here")),
    )
}
