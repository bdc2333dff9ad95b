//! An emitter of a kind that fails, which gets no listener for `error`, or gets one too late or on some branches only.

use super::expected::{can_be_aborted, cannot_fail, has_terminal};
use super::{RULE, interrupted};
use crate::api::kinds::{self, Kind};
use crate::facts::summary::{Action, Call, EffectId, Holders, Path, PathId, Step, Summary, Use, is_among};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::rules::lifecycle::TEARDOWNS;
use crate::verdict::Heuristic;

pub fn check(file: File) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, call) in file.calls() {
        findings.extend(wrapper(file, id, call));
        findings.extend(kind_of(file, call).and_then(|kind| created(file, id, call, kind)));
    }
    findings
}

/// What an import, or a method of another emitter, makes.
fn kind_of(file: File, call: &Call) -> Option<&'static Kind> {
    let is_open_file = || {
        file.ingredients([call.receiver]).into_iter().any(|it| file.producer(it).is_some_and(|it| it.1.is(&["open"])))
    };
    let is_from_store = || {
        call.receiver != PathId::EMPTY
            && call.name.is_some_and(kinds::reads_from_store)
            && file.all.targets(file.summary, call).is_empty()
            && !is_open_file()
    };
    let is_abortable = || call.export.is_some_and(kinds::starts_child) && can_be_aborted(file, call);
    let imported = call.export.and_then(kinds::made_by).or_else(|| is_abortable().then_some(&kinds::CHILD));
    imported.or_else(|| is_from_store().then_some(&kinds::STORED)).or_else(|| {
        let (parent, kind) = kinds::made_by_method(call.name?)?;
        let mut makers = file.makers(call.receiver);
        makers.any(|it| kinds::made_by(it) == Some(parent)).then_some(kind)
    })
}

fn created(file: File, id: EffectId, call: &Call, kind: &Kind) -> Option<Finding> {
    let is_super =
        matches!(file.paths[call.receiver], Path::Instance(_)) && call.name.is_none_or(|it| it.text() == "super");
    if is_super || cannot_fail(file, id, call) || has_terminal(file, id, call, kind) {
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
        it.call.is(&["end", "quit", "disconnect", "logout", "close"])
            && it.file.unit == file.unit
            && file.reaches(id, it.effect)
    };
    if [&kinds::CLIENT, &kinds::REDIS, &kinds::POOL].contains(&kind) && holders.calls().any(closes) {
        return None;
    }
    // The pool does not hear a client that it has lent, which is idle for long only if it waits for events.
    if kind == &kinds::POOLED_CLIENT && !holders.listens().any(|(_, listen)| listen.is_for(&["notification"])) {
        return None;
    }
    let is_piped = holders.pipes_into().next().is_some() || holders.calls().any(|it| it.call.is(&["pipe"]));
    if kinds::needs_pipe(kind)
        && (!is_piped
            || call.args.iter().any(|&it| !file.functions(it).is_empty())
            || holders.calls().any(|it| it.call.is(&["promise"])))
    {
        return None;
    }
    let handlers = holders.handlers("error")?;
    if !handlers.is_empty() {
        return too_late(file, id, &holders, &handlers, kind)
            .or_else(|| on_one_branch(file, id, &holders, &handlers, kind))
            .or_else(|| interrupted::only_once(file, &holders, &handlers, kind))
            .or_else(|| interrupted::after_connecting(file, &holders, &handlers, kind));
    }
    let first_use = holders.calls().next().or_else(|| holders.pipes_into().next());
    let failure = if can_be_aborted(file, call) { "its signal aborts" } else { kind.failure };
    let message = format!("nothing listens for 'error' on this {}, so the process ends if {failure}", kind.label);
    let help = match is_piped {
        true => "pipe() does not handle errors; add a listener for 'error', or use pipeline()",
        false => "add a listener for 'error'; a try around the call does not catch it",
    };
    let used = first_use.and_then(|it| file.other(it.file).origin(it.effect, "it is used here"));
    Some(file.finding(&RULE, Heuristic::NoErrorListener, id, message).help(help).also(used))
}

/// An instance of one of the project's classes, which emits on itself the errors of an emitter that it holds.
fn wrapper(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let &[(class, constructor)] = &call.is_new.then(|| file.all.targets(file.summary, call))?[..] else { return None };
    let this = class.body(constructor).this;
    let (emit, _) = class.calls_on(this).find(|&(id, call)| {
        let mut listens = class.listens_with(class[id].function);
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
    Some(
        finding
            .help("add a listener for 'error'")
            .also(file.other(class).other_end(emit, "the error is passed on here")),
    )
}

/// Whether a file is more than a script that runs to its end.
fn goes_on(file: File) -> bool {
    !file.importers.is_empty() || file.function_ids().any(|it| file.recurrence(it).is_some())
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
    // Whoever gets it through a promise can listen no sooner than that is resolved.
    let is_inside =
        |it: &(&Summary, EffectId)| it.0.unit == file.unit && file.encloses(file[id].function, file[it.1].function);
    let is_promised = holders.resolves.iter().any(is_inside);
    let handlers: Vec<_> =
        handlers.iter().chain(&holders.resolves).filter(|it| !is_promised || is_inside(it)).copied().collect();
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
    let wait = wait_before(handlers[0].1).and_then(|it| file.other_end(it, "the error can come during this wait"));
    Some(finding.also(wait).also(file.other_end(handlers[0].1, "this is too late to hear it")))
}

/// The function that makes the emitter can return without having added any of its listeners for `error`.
fn on_one_branch(
    file: File,
    id: EffectId,
    holders: &Holders,
    handlers: &[(&Summary, EffectId)],
    kind: &Kind,
) -> Option<Finding> {
    let function = file[id].function;
    let is_beside = |&(owner, it): &(&Summary, EffectId)| {
        owner.unit == file.unit && file[it].function == function && it > id && file.listen_at(it).is_some()
    };
    let is_own = |path| holders.paths.iter().any(|it| it.0.unit == file.unit && it.1 == path);
    let known: Vec<PathId> = file.guards(id).flat_map(|it| file.tested(it.0)).collect();
    let step = |it: EffectId| {
        let closes = file.call(it).is_some_and(|call| is_own(call.receiver) && call.is(TEARDOWNS));
        let may_decide = file.tested(it).into_iter().any(|it| is_own(it) || known.contains(&it));
        Step::stop_if(closes || may_decide || file.is_await(it) || handlers.iter().any(|handler| handler.1 == it))
    };
    if !handlers.iter().all(is_beside)
        || !file.after(id, step).iter().any(|&it| matches!(file[it].action, Action::Return(_)))
    {
        return None;
    }
    let Kind { label, failure, .. } = kind;
    let message = format!(
        "this {label} gets a listener for 'error' on one branch only; on another the process ends if {failure}"
    );
    let finding = file.finding(&RULE, Heuristic::ErrorListenerOnOneBranch, id, message);
    Some(
        finding
            .help("add the listener before the branches part")
            .also(file.other_end(handlers[0].1, "it is added here")),
    )
}
