mod drain;
mod failure;
mod loading;
mod response;

use super::file::File;
use super::{Finding, Rule};
use crate::api::kinds;
use crate::facts::summary::{Action, Call, EffectId, Path, Subscription};
use crate::ir::FunctionId;
use crate::verdict::Heuristic;

pub static RULE: Rule = Rule {
    name: "unsettled-promise",
    summary: "A wait for an event that an ordinary ending leaves pending for ever",
    on_by_default: true,
    documentation: "\
A promise that waits for success alone stays pending when the emitter ends in another way. Its caller hangs, with no
error.

```js
const reply = new Promise((resolve, reject) => {
  worker.once('message', resolve);
  worker.once('error', reject);
}); // pending for ever if the worker calls process.exit()
```

```js
const reply = new Promise((resolve, reject) => {
  worker.once('message', resolve);
  worker.once('error', reject);
  worker.once('exit', (code) => reject(new Error(`the worker exited with ${code}`)));
});
```

Radar reports a wait for:

- a reply from a worker, a forked process, a socket or a WebSocket, or a line of a child's output, with no listener for
  `exit` or `close`;
- a child's exit, where only some exit codes settle the promise;
- a request or a socket that has a timeout and no listener for `timeout`. Node only emits that event, and ends nothing;
- the `end` of an HTTP response, or the `finish` of what it is piped into, with no listener for the response's own
  `error` or `close`. When a connection is cut in the middle of a body, the request emits no `error`. That holds for
  the streams of axios and node-fetch too, and for a callback that waits so;
- the success of a stream, a socket or a request, or the `exit` of a child, whose listener for `error` only logs;
- `drain`, which never comes once the stream has closed, or the client of a response has left;
- the `load` of an image, a script or a style sheet, with no listener for `error`;
- an event of an emitter whose `error` rejects the promise on some calls only.

A timer in the same function counts as a way out.
",
};

pub fn check(file: File) -> Vec<Finding> {
    let made = file.calls().filter_map(|(id, call)| {
        let export = call.export?;
        let ending = if call.is_new { "worker exits" } else { "child exits" };
        match kinds::made_by(export) {
            _ if kinds::starts_peer(export) => reply(file, id, call, ("message", ending, "exit")),
            Some(kind) if kind == &kinds::REQUEST => {
                response::of_request(file, id, call).or_else(|| failure::unheard_timeout(file, id, call))
            }
            Some(kind) if kind == &kinds::WEB_SOCKET => {
                reply(file, id, call, ("message", "connection closes", "close"))
            }
            Some(kind) if kind == &kinds::SOCKET => failure::unheard_timeout(file, id, call)
                .or_else(|| reply(file, id, call, ("data", "connection closes", "close"))),
            Some(kind) if kind == &kinds::CHILD => {
                failure::announcement(file, id, call).or_else(|| failure::bad_exit(file, call))
            }
            _ => response::of_client(file, id, call, kinds::body_of(export)?),
        }
    });
    let awaited =
        file.calls().filter_map(|(id, it)| drain::of_response(file, id, it).or_else(|| loading::check(file, id, it)));
    made.chain(awaited)
        .chain(file.listens.iter().filter_map(|it| {
            drain::in_executor(file, it)
                .or_else(|| rejects_sometimes(file, it))
                .or_else(|| failure::only_logged(file, it))
        }))
        .collect()
}

/// The executor whose `resolve` is put in a table, from which a listener takes and calls it.
fn resolved_through_table(file: File, listen: &Subscription) -> Option<FunctionId> {
    let callees =
        file.calls_among(file.effects_run_by(listen.listener)).flat_map(|(_, call)| file.own_sources(call.callee));
    callees.into_iter().find_map(|path| match file.paths[path] {
        Path::Param(executor, 0) => file.promise_of(executor).map(|_| executor),
        _ => None,
    })
}

/// `answer` is the event that is waited for, and `last` the one that says the `ending`.
fn reply(file: File, id: EffectId, call: &Call, (answer, ending, last): (&str, &str, &str)) -> Option<Finding> {
    let peer = file.all.holders([(file.summary, call.result)]);
    if !peer.is_in_sight()
        || peer.may_hear(&["exit", "close", "disconnect", "end", "timeout"])
        || file.is_startup(file[id].function)
    {
        return None;
    }
    let (owner, listen, executor) =
        peer.listens().filter(|it| it.1.is_for(&[answer])).find_map(|(owner, listen)| {
            let owner = file.other(owner);
            Some((owner, listen, owner.resolved_by(listen).or_else(|| resolved_through_table(owner, listen))?))
        })?;
    let message = format!("a promise waits for this '{answer}', and stays pending if the {ending} first");
    let finding = owner.finding(&RULE, Heuristic::WaitWithoutExit, listen.effect, message).event(listen.name);
    let finding = finding
        .help(format!("listen for '{last}' too, and reject what is pending"))
        .also(owner.origin(owner.promise_of(executor)?, "the promise"));
    let has_timer = peer.calls().any(|it| it.call.is(&["setTimeout"]));
    (!has_timer && !owner.has_way_out(executor)).then_some(finding)
}

/// Each call listens for its result, but only some listen for the failure that rejects the same promise.
fn rejects_sometimes(file: File, listen: &Subscription) -> Option<Finding> {
    let settled = |it: &Subscription, method| {
        let mut calls = file.calls_among(file.effects_run_by(it.listener));
        calls
            .find(|(_, call)| {
                call.is_method(&[method])
                    && call.export.is_none()
                    && !matches!(file.paths[call.receiver], Path::Global(_) | Path::Instance(_))
            })
            .map(|it| it.1.receiver)
    };
    let deferred = settled(listen, "reject").filter(|_| listen.is_for(&["error"]))?;
    let siblings =
        || file.listens_on(listen.emitter).filter(|it| file[it.effect].function == file[listen.effect].function);
    let success =
        siblings().find(|it| file.dominates(it.effect, listen.effect) && settled(it, "resolve") == Some(deferred))?;
    let (test, _) = file.guards(listen.effect).find(|guard| guard.0 > success.effect)?;
    let is_about_emitter = matches!(file[test].action, Action::Test { subject, .. } if subject != listen.emitter)
        && file.tested(test).contains(&listen.emitter);
    if !is_about_emitter || siblings().any(|it| it.effect != listen.effect && it.is_for(&["error"])) {
        return None;
    }
    let message = format!(
        "only some calls listen for 'error', so the others stay pending when {} fails",
        file.emitter(listen.effect)
    );
    let finding = file.finding(&RULE, Heuristic::RejectionOnOneBranch, listen.effect, message).event(listen.name);
    Some(
        finding
            .help("add and remove the two listeners together")
            .also(file.other_end(success.effect, "every call waits for this")),
    )
}
