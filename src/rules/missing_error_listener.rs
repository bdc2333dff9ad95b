mod interrupted;
mod streams;
mod unheard;

use super::file::File;
use super::{Finding, Rule};
use crate::facts::summary::Path;
use crate::ir::Name;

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

Radar also reports a listener that is added on one branch only, after an `await`, or with `once` where a second error
can come; one that `removeAllListeners()` takes off too soon; and input that is written to a child's `stdin`, which has
errors of its own.

It is silent when the emitter goes to `pipeline()`, `finished()`, `events.once()`, `for await` or any code that it
cannot see. It is also silent where a crash is a fair outcome: in tests, in scripts, and in work that is done once at
start-up.
",
};

pub fn check(file: File) -> Vec<Finding> {
    let has_domain = file.paths.find(Path::Module(Name::known("domain"))).is_some();
    if has_domain || is_script(&file.program.unit(file.unit).path) {
        return Vec::new();
    }
    let findings = [unheard::check(file), streams::check(file), interrupted::check(file)].into_iter().flatten();
    findings.map(|finding| finding.event(Name::new("error"))).collect()
}

/// A tool of the project's developers.
fn is_script(path: &std::path::Path) -> bool {
    let is_in_scripts =
        path.ancestors().skip(1).take(2).any(|folder| folder.ends_with("scripts") || folder.ends_with("_scripts"));
    is_in_scripts || path.file_stem().is_some_and(|stem| stem == "gulpfile" || stem == "Gruntfile")
}
