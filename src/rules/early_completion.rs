use super::file::File;
use super::{Finding, Rule};
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step, Subscription};
use crate::ir::FunctionId;
use crate::verdict::Heuristic;

pub static RULE: Rule = Rule {
    name: "early-completion",
    summary: "A function that says it is done while its work is still under way",
    on_by_default: true,
    documentation: "\
A callback or a promise that completes too soon lets its caller read a file that is half written, or a list that is
half filled.

```js
response.pipe(fs.createWriteStream(file));
response.on('end', done); // the last chunks are not in the file yet
```

```js
pipeline(response, fs.createWriteStream(file), done);
```

Radar reports a completion:

- on the `end` of a pipe's source, where the destination is a file;
- straight after a file stream's `end()`, or after the `pipe()` into it;
- when the last *started* of several operations returns, as in `if (index === items.length - 1) done()`. Count those
  that have finished instead;
- after a `forEach` with an async callback, which nothing waits for. Use `for…of`, or `Promise.all` with `map`.
",
};

pub fn check(file: File) -> Vec<Finding> {
    let calls = file.calls().filter_map(|(id, call)| {
        last_started(file, id, call).or_else(|| unawaited(file, id, call)).or_else(|| before_flush(file, id, call))
    });
    calls.chain(file.listens.iter().filter_map(|listen| on_source_end(file, listen))).collect()
}

fn is_file_stream(file: File, path: PathId) -> bool {
    let mut makers = file.sources(path).into_iter().filter_map(|it| file.producer(it));
    makers.any(|(_, maker)| maker.export.and_then(kinds::made_by) == Some(&kinds::WRITE_STREAM))
}

/// A completion comes straight after a file stream's `end()`, or after the `pipe()` into it.
fn before_flush(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let stream = match call.args[..] {
        [destination] if call.is_method(&["pipe"]) => destination,
        [] if call.is_method(&["end", "close"]) => call.receiver,
        _ => return None,
    };
    let mut next = file.calls_among(file.after(id, |it| Step::stop_if(file.is_await(it))));
    let is_failure = |it: &Call| {
        matches!(file.paths[it.callee], Path::Param(owner, _) if file.promise_of(owner).is_none())
            && it.arg(0) != PathId::EMPTY
    };
    let function = file[id].function;
    // An async function that has the stream to itself says that it is done by returning.
    let returned = || {
        let holders = file.all.holders([(file.summary, stream)]);
        let is_private =
            holders.is_in_sight() && holders.paths.iter().all(|it| matches!(it.0.paths[it.1], Path::Result(_)));
        // A wait for the source, such as an archive's `finalize()`, is none for the file.
        let is_for_source =
            |it| file.awaited_call(it).and_then(|it| file.call(it)).is_some_and(|it| it.receiver == call.receiver);
        let later = file.after(id, |it| Step::stop_if(file.is_await(it) && !is_for_source(it)));
        let is_promise = |value| file.producer(value).is_some_and(|it| it.1.is(&["Promise"]));
        let is_last = |&id: &EffectId| file.returned(id).is_some_and(|it| it != PathId::EMPTY && !is_promise(it));
        later
            .into_iter()
            .find(is_last)
            .filter(|_| is_private && file.body(function).is_async && file.home(stream) == Some(function))
            .map(|_| id)
    };
    let done = next
        .find(|&(done, it)| file.completes(it) && !is_failure(it) && file.dominates(id, done))
        .map(|it| it.0)
        .or_else(returned)?;
    let is_made_for_this = matches!(file.paths[stream], Path::Result(_)) && is_file_stream(file, stream);
    let mut listens = file.listens_with(file[id].function);
    if !is_made_for_this
        || file.listens_on(stream).any(|it| it.is_for(&["finish", "close"]))
        || listens.any(|it| it.is_for(&["error"]))
    {
        return None;
    }
    let who = if done == id { "the function returns" } else { "this completes" };
    let message = format!("{who} while the stream may still be writing its file");
    let finding = file.finding(&RULE, Heuristic::DoneBeforeFlush, done, message).help("wait for the stream's 'finish'");
    Some(
        finding
            .also(file.other_end(id, "this only starts the last writes").filter(|_| done != id))
            .also(file.other_end(file.producer(stream)?.0, "the file is opened here")),
    )
}

fn on_source_end(file: File, listen: &Subscription) -> Option<Finding> {
    let is_sibling = |id: EffectId| listen.is_for(&["end"]) && file.host(id) == file.host(listen.effect);
    let (pipe, call) = file.calls_on(listen.emitter).find(|(id, call)| call.is(&["pipe"]) && is_sibling(*id))?;
    let is_file =
        is_file_stream(file, call.arg(0)) || file.argument_text(pipe, 0).to_lowercase().ends_with("writestream");
    let written = file.argument_text(listen.effect, 1);
    let completes = file
        .is_completion(file.unbound(listen.listener).unwrap_or(listen.listener), written.split(".bind(").next()?)
        || file.functions(listen.listener).into_iter().any(|it| {
            file.calls_among(file.effects_of(it))
                .any(|(id, call)| file.completes(call) && file.guards(id).next().is_none())
        });
    let waits = file.listens_on(call.arg(0)).any(|it| it.is_for(&["finish", "close"]));
    if !is_file || !completes || waits || file.option(call, "end").is_some() {
        return None;
    }
    let message = "this completes when the source has ended, while the destination may still be writing".to_owned();
    let finding = file.finding(&RULE, Heuristic::DoneOnSourceEnd, listen.effect, message).event(listen.name);
    Some(
        finding
            .help("wait for the destination's 'finish', or use pipeline()")
            .also(file.origin(pipe, "the data goes on from here")),
    )
}

/// A callback of one of several operations completes if its own position is the last.
fn last_started(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let callback = file[id].function;
    let (test, _) = file.guards(id).next().filter(|_| file.completes(call))?;
    let Action::Test { subject, other } = file[test].action else { return None };
    let start = position_test(file, callback, subject, other).or_else(|| bound_position(file, callback, subject))?;
    let message =
        "this completes when the operation that was started last returns, though others may not have".to_owned();
    let finding = file
        .finding(&RULE, Heuristic::DoneOnLastStarted, id, message)
        .also(file.other_end(start, "they are all started here, at once"));
    Some(finding.help("count the operations that have finished, or use Promise.all()"))
}

/// `index === items.length - 1`, in a callback inside a `forEach`.
fn position_test(file: File, callback: FunctionId, subject: PathId, other: Option<PathId>) -> Option<EffectId> {
    let parts = file.ingredients([subject].into_iter().chain(other));
    let visitor =
        parts.iter().find_map(|&it| if let Path::Param(visitor, 1) = file.paths[it] { Some(visitor) } else { None })?;
    file.call(file.inlined_at(visitor)?).filter(|it| it.visits_elements())?;
    let has_length = parts.iter().any(|&it| file.paths.last_name(it).is_some_and(|name| name.text() == "length"));
    let mut starts = file.calls_among(file.body(callback).takers.iter().copied());
    let (start, _) = starts.find(|(id, it)| {
        file[*id].function == visitor && !it.runs_callbacks_now() && !it.is(&["setTimeout", "write"])
    })?;
    has_length.then_some(start)
}

/// `next.bind(null, i + 1 < count)`, in a loop.
fn bound_position(file: File, callback: FunctionId, subject: PathId) -> Option<EffectId> {
    let Path::Param(_, index) = file.paths[subject] else { return None };
    let is_counter = |path| {
        let mut values = file.writes_to(path).map(|it| it.1).chain(file.merged_from.get(path));
        values.any(|value| {
            matches!(file.paths[value], Path::Derived(..)) && file.ingredients([value])[1..].contains(&path)
        })
    };
    let (bind, _) = file.calls_on(file.paths.find(Path::Function(callback))?).find(|(id, call)| {
        let flag = call.arg(index as usize + 1);
        call.is(&["bind"])
            && file.block_of(*id).is_in_loop
            && matches!(file.paths[flag], Path::Derived(..))
            && file.ingredients([flag]).into_iter().any(is_counter)
    })?;
    Some(bind)
}

/// What follows a `forEach` with an async callback takes the work to be done.
fn unawaited(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let Path::Function(visitor) = file.paths[call.arg(0)] else { return None };
    let mut uses = file.uses.get(call.result);
    if !call.is_method(&["forEach", "map"]) || !file.body(visitor).is_async || !uses.all(|it| file.is_await(it)) {
        return None;
    }
    let wait = file.effects_of(visitor).find(|&it| file.is_await(it))?;
    let collected = file.after(wait, |_| Step::Go).into_iter().filter_map(|it| file.target(it));
    let collected: Vec<PathId> = collected
        .map(|it| file.paths.whole(it))
        .filter(|&it| file.home(it) == Some(file[id].function) && !matches!(file.paths.root(it), Path::Param(..)))
        .collect();
    let is_used = |receiver| file.calls_among(file.effects_of(visitor)).any(|(_, call)| call.receiver == receiver);
    let later = file.after(id, |it| Step::stop_if(file.is_await(it))).into_iter().filter(|&it| it > id);
    let next = file.uses.get(call.result).chain(later).find(|&it| match &file[it].action {
        Action::Await(_) => true,
        Action::Call(call) => {
            file.completes(call)
                || call.args.iter().any(|arg| collected.contains(arg))
                || call.is_method(&["close", "end", "commit", "release", "disconnect"]) && is_used(call.receiver)
        }
        Action::Return(value) => collected.contains(value),
        _ => false,
    })?;
    let message = "nothing waits for this async callback, so what follows runs before its work is done".to_owned();
    let finding = file
        .finding(&RULE, Heuristic::UnawaitedCallbacks, id, message)
        .also(file.call(next).and(file.other_end(next, "this runs first")));
    Some(finding.help("use for…of with await, or await Promise.all(items.map(…))"))
}
