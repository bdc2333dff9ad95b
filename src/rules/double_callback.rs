mod answers;
mod effects;
mod sequence;

use super::file::File;
use super::{Finding, Rule};
use crate::api::kinds;
use crate::facts::summary::{Call, EffectId, Path, PathId, Step, Subscription, is_among};
use crate::ir::{FunctionId, Name};
use crate::verdict::Heuristic;

pub static RULE: Rule = Rule {
    name: "double-callback",
    summary: "A completion callback, or a final event, that can come twice",
    on_by_default: true,
    documentation: "\
A caller expects its callback once. Tied to two events that can both come, or by `on` to one that repeats, the callback
runs again, and the caller's next step with it.

```js
function openLog(file, done) {
  const log = fs.createWriteStream(file);
  log.on('open', () => done(null, log));
  log.on('error', done); // also when the disk fills up, an hour later
}
```

```js
function openLog(file, done) {
  const log = fs.createWriteStream(file);
  log.once('error', done);
  log.once('open', () => {
    log.off('error', done).on('error', report);
    done(null, log);
  });
}
```

A flag, a `once` wrapper, a removal or a promise makes the second call harmless, and Radar is then silent.

It also reports a timer that gives up and leaves the listener in place; a missing `return` after `done(error)`, in an
`if` or a `catch`; and a loop whose operations each hand their failure to the one callback. So too a
socket that connects again on both `error` and `close`, a count that is changed on both `finish` and `close`, and a
request that is answered on two such events or on every `data`.

And it reports a stream that emits `close` by hand after its end. Node emits `close` too, unless the stream is
made with `autoDestroy: false` or `emitClose: false`. Call `destroy()` instead.
",
};

pub fn check(file: File) -> Vec<Finding> {
    let implied: Vec<Subscription> = file.calls().filter_map(|(id, call)| implied_listen(file, id, call)).collect();
    let listens = file.listens.iter().chain(&implied);
    let completions: Vec<Completion> = listens.filter_map(|listen| completion(file, listen)).collect();
    let repeated = completions.iter().filter_map(|it| {
        after_another(file, it, &completions).or_else(|| on_repeat(file, it)).or_else(|| after_timer(file, it))
    });
    repeated
        .chain(
            file.listens
                .iter()
                .filter_map(|listen| effects::check(file, listen).or_else(|| answers::check(file, listen))),
        )
        .chain(
            file.calls()
                .filter_map(|(id, call)| closes_by_hand(file, id, call).or_else(|| sequence::check(file, id, call))),
        )
        .collect()
}

/// A listener that calls a completion callback whenever it runs.
struct Completion<'a> {
    listen: &'a Subscription,
    callback: PathId,
    name: String,
    /// Whether it passes `null` for the error, or nothing at all.
    is_error_first: bool,
}

fn completion<'a>(file: File, listen: &'a Subscription) -> Option<Completion<'a>> {
    let is_callback = |path, name: &str| file.is_callback(path, name) && is_as_given(file, path);
    let written = file.argument_text(listen.effect, 1);
    if is_callback(listen.listener, written) {
        return Some(Completion { listen, callback: listen.listener, name: written.to_owned(), is_error_first: false });
    }
    let Path::Function(listener) = file.paths[listen.listener] else { return None };
    let (_, call) = file.calls_among(file.effects_run_by(listen.listener)).find(|(_, call)| {
        call.name.is_some_and(|name| is_callback(call.callee, &name.text())) && file.outlives(call.callee, listener)
    })?;
    let takes_care = file
        .effects_run_by(listen.listener)
        .any(|id| file.removal_at(id).is_some() || file.call(id).is_some_and(|it| it.is_method(&["exit"])));
    let name = call.name?.to_string();
    (!takes_care && always_calls(file, listener, call.callee, 2)).then(|| Completion {
        listen,
        callback: call.callee,
        name,
        is_error_first: call.arg(0) == PathId::EMPTY,
    })
}

/// A callback that is assigned again may have been wrapped, or emptied, unless it only gets a default.
fn is_as_given(file: File, callback: PathId) -> bool {
    let is_plain = |path| match file.paths[path] {
        Path::Function(default) => file.calls_among(file.effects_of(default)).next().is_none(),
        other => matches!(other, Path::Param(..) | Path::Variable { .. } | Path::Merge(..)),
    };
    let is_set_at_start =
        |(write, value): (EffectId, _)| value != PathId::EMPTY && file.home(callback) == Some(file[write].function);
    file.own_sources(callback).into_iter().all(is_plain) && file.writes_to(callback).all(is_set_at_start)
}

fn always_calls(file: File, function: FunctionId, callback: PathId, depth: u32) -> bool {
    !file.can_return(function, |id| match file.call(id) {
        Some(call) if call.callee == callback => Step::Stop,
        Some(call) => Step::stop_if(
            depth > 0 && matches!(call.targets[..], [only] if always_calls(file, only, callback, depth - 1)),
        ),
        None => file.outcome_if_set(id, callback).map_or(Step::Go, Step::Assume),
    })
}

fn after_another(file: File, second: &Completion, all: &[Completion]) -> Option<Finding> {
    let listen = second.listen;
    let first = all.iter().find(|first| {
        let (one, other) = (first.listen.effect.min(listen.effect), first.listen.effect.max(listen.effect));
        first.callback == second.callback
            && first.listen.emitter == listen.emitter
            && first.listen.name.zip(listen.name).is_some_and(|(first, second)| kinds::can_follow(first, second))
            && file.reaches(one, other)
            && !ends_emitter(file, first.listen)
            && (!first.listen.is_for(&["ready"]) || fails_while_in_use(file, listen.emitter))
    })?;
    // At the end of a pipe, `error` and `close` are the usual way to say failure and success.
    let is_piped_into = file
        .calls_among(file.uses.get(listen.emitter))
        .any(|(_, call)| call.is(&["pipe"]) && call.arg(0) == listen.emitter);
    if file.removals_of(listen).next().is_some() || is_piped_into && first.listen.is_for(&["error"]) {
        return None;
    }
    let (earlier, later) = (file.event(first.listen), file.event(listen));
    let message = format!("'{}' is called on {earlier}, and again if {later} follows", second.name);
    let finding = file.finding(&RULE, Heuristic::CallbackOnTwoEvents, listen.effect, message).event(listen.name);
    let help = "let the first listener remove the other, or guard the callback with a flag";
    Some(finding.help(help).also(file.other_end(first.listen.effect, "the first call comes from this listener")))
}

/// Many classes say 'ready', and most fail only before that.
fn fails_while_in_use(file: File, emitter: PathId) -> bool {
    let mut makers = file.makers(emitter);
    makers.any(|it| kinds::made_by(it).is_some())
}

/// A probe that closes its socket as soon as it has connected gets no later error.
fn ends_emitter(file: File, listen: &Subscription) -> bool {
    let mut calls = file.calls_among(file.effects_run_by(listen.listener));
    // A request that is destroyed before its response does emit an error.
    let mut makers = file.makers(listen.emitter);
    !listen.is_for(&["error"])
        && !makers.any(|it| kinds::made_by(it) == Some(&kinds::REQUEST))
        && calls.any(|(_, call)| call.receiver == listen.emitter && call.is(&["destroy", "end", "close"]))
}

/// A timer gives up and calls back, and leaves the listener where it is.
fn after_timer(file: File, completion: &Completion) -> Option<Finding> {
    let listen = completion.listen;
    let (timer, _) = file.calls_among(file.effects_of(file[listen.effect].function)).find(|&(id, call)| {
        let Path::Function(expiry) = file.paths[call.arg(0)] else { return false };
        let mut calls = file.calls_among(file.effects_run_by(call.arg(0)));
        call.is(&["setTimeout"])
            && (file.reaches(id, listen.effect) || file.reaches(listen.effect, id))
            && always_calls(file, expiry, completion.callback, 2)
            && calls.all(|(_, it)| it.callee == completion.callback || it.is_new || it.logs())
    })?;
    let message = format!("'{}' is called by a timer, and again if {} comes late", completion.name, file.event(listen));
    let finding = file.finding(&RULE, Heuristic::CallbackAfterTimeout, listen.effect, message).event(listen.name);
    let finding = finding.help("remove the listener in the timer, and clear the timer in the listener");
    file.removals_of(listen)
        .next()
        .is_none()
        .then(|| finding.also(file.other_end(timer, "the first call comes from this timer")))
}

/// The listeners that `net.connect(…, f)` and `setTimeout(ms, f)` add.
fn implied_listen(file: File, effect: EffectId, call: &Call) -> Option<Subscription> {
    let listener =
        *call.args.last().filter(|&&it| call.args.len() > 1 && matches!(file.paths[it], Path::Function(_)))?;
    let (emitter, name) = match call.export.and_then(kinds::made_by) {
        Some(kind) if kind == &kinds::SOCKET => (call.result, "connect"),
        _ if call.is_method(&["setTimeout"]) => (call.receiver, "timeout"),
        _ => return None,
    };
    Some(Subscription { effect, emitter, event: PathId::UNKNOWN, name: Some(Name::new(name)), listener, is_once: true })
}

fn on_repeat(file: File, completion: &Completion) -> Option<Finding> {
    let listen = file.listen_at(completion.listen.effect)?;
    let mut made = file.sources(listen.emitter).into_iter().filter_map(|it| file.producer(it));
    let is_plain_socket = made.any(|(_, call)| call.export.and_then(kinds::made_by) == Some(&kinds::SOCKET));
    let comes_again = match listen.is_for(&["connect"]) {
        true => !is_plain_socket && completion.is_error_first,
        false => {
            listen.is_for(kinds::READY_AGAIN)
                || listen.is_for(&["drain"])
                    && file.calls_on(listen.emitter).any(|it| it.1.is(&["write"]) && file.reaches(it.0, listen.effect))
        }
    };
    if listen.is_once || !comes_again || ends_emitter(file, listen) || file.removals_of(listen).next().is_some() {
        return None;
    }
    let message =
        format!("'{}' is called on every {}, which can come more than once", completion.name, file.event(listen));
    let finding = file.finding(&RULE, Heuristic::CallbackOnRepeatedEvent, listen.effect, message).event(listen.name);
    let fix = file.call(listen.effect)?.is(&["on"]).then(|| (file.place(listen.effect).span, "once".to_owned()));
    Some(finding.help("listen with once()").fix(fix))
}

fn closes_by_hand(file: File, id: EffectId, emit: &Call) -> Option<Finding> {
    let Path::Instance(class) = file.paths[emit.receiver] else { return None };
    let Path::Function(constructor) = file.paths[class] else { return None };
    if !emit.is(&["emit"]) || !is_among(file.paths.text(emit.arg(0)), &["close"]) {
        return None;
    }
    let (_, parent) = file.calls_among(file.effects_of(constructor)).find(|(_, call)| {
        let mut classes = file.sources(call.callee).into_iter().filter_map(|it| file.paths.import(it));
        call.receiver == emit.receiver
            && classes.any(|(module, name)| {
                module == Name::known("stream") && is_among(name, &["Readable", "Transform", "PassThrough", "Duplex"])
            })
    })?;
    let has_plain_options =
        parent.args.iter().all(|&it| matches!(file.paths.root(it), Path::Literal(..) | Path::Param(..)));
    let opts_out = ["autoDestroy", "emitClose"].iter().any(|key| file.option(parent, key).is_some());
    let method = file.ancestors(file[id].function).find(|&it| file.body(it).this == emit.receiver)?;
    let own_calls = || file.calls_among(file.effects_within(method)).filter(|(_, call)| call.receiver == emit.receiver);
    // Beside a `destroy()`, it is a fallback for versions of Node that have none.
    if !has_plain_options || opts_out || own_calls().any(|(_, call)| call.is(&["destroy"])) {
        return None;
    }
    let (end, _) = own_calls().find(|(_, call)| call.is(&["push"]) && call.args[..] == [PathId::EMPTY])?;
    let message = "this stream emits 'close' twice: here, and when Node destroys it after its end".to_owned();
    let finding = file.finding(&RULE, Heuristic::FinalEventByHand, id, message).event(Name::new("close"));
    Some(finding.help("call destroy(), or leave 'close' to Node").also(file.other_end(end, "the stream is ended here")))
}
