mod accepted;
mod expected;
mod interrupted;
mod streams;
mod unheard;

pub(super) use expected::cannot_fail;

use super::file::File;
use super::{Finding, Rule};
use crate::facts::summary::{Action, Path, is_among};
use crate::ir::{FunctionId, Name};

pub static RULE: Rule = Rule {
    name: "missing-error-listener",
    summary: "An emitter that can fail while nothing listens for its 'error'",
    on_by_default: true,
    documentation: "\
Child processes, sockets, requests, watchers, file streams and database clients report a failure as an `error` event.
With no listener, Node throws it from the event loop, where no `try` catches it, and the process ends.

```js
function gitStatus(done) {
  const git = spawn('git', ['status']); // ends the process if git is not installed
  git.on('close', done);
}
```

```js
function gitStatus(done) {
  const git = spawn('git', ['status']);
  git.on('error', (error) => log(error));
  git.on('close', done);
}
```

Radar also reports:

- a listener that is added on one branch only, after a wait, or with `once` where a second error can come;
- the only listener, where `off()` or `removeAllListeners()` takes it off too soon, or where it is that of an
  `events.once()` that waits for the connection;
- each connection that a server accepts or upgrades, and each WebSocket. The server's own listener does not hear them;
- a download, a file from a store such as S3, a parser or an extractor in a `pipe()`;
- input that is written to a child's `stdin`, which has errors of its own, and a later `send()` to a forked child;
- a server whose `listen()` is meant to report a taken port to a promise or a callback, or runs for a request.

It is silent when the emitter goes to `pipeline()`, `finished()`, `for await` or any code that it cannot see. It is also
silent where a crash is a fair outcome: in tests, in scripts, and in work that is done once at start-up.
",
};

pub fn check(file: File) -> Vec<Finding> {
    let has_domain = file.paths.find(Path::Module(Name::known("domain"))).is_some();
    if has_domain || is_script(file) {
        return Vec::new();
    }
    let findings = [unheard::check(file), accepted::check(file), streams::check(file), interrupted::check(file)]
        .into_iter()
        .flatten();
    findings.map(|finding| finding.event(Name::new("error"))).collect()
}

/// A tool of the project's developers, or a command that nothing else uses.
fn is_script(file: File) -> bool {
    // As in `require.main === module`.
    let asks_if_main = |id| {
        file.tested(id).iter().any(|&it| file.paths[it] == Path::Global(Name::known("module")))
            && matches!(file[id].action, Action::Test { other: Some(_), .. })
    };
    let is_command = file.importers.is_empty()
        && file.effects_of(FunctionId(0)).any(asks_if_main)
        && !file
            .function_ids()
            .any(|it| file.recurrence(it).is_some_and(|it| is_among(it.event, &["request", "connection"])));
    is_command || file.program.unit(file.unit).is_tool
}
