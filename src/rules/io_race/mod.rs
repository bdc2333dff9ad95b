mod conflict;
pub mod overlap;

use super::{Context, Finding, REPLAYED, Rule, one_per_site};
use crate::facts::FileMode;
use conflict::{Conflict, ConflictKind};
use rustc_hash::FxHashSet;

pub static RULE: Rule = Rule {
    name: "io-race",
    summary: "Operations on one file in the wrong order, or in none",
    on_by_default: true,
    documentation: "\
An asynchronous file operation has not happened when its call returns. Another operation on the same file, or on its
directory, may find it missing or half written.

```js
const out = fs.createWriteStream(target);
out.end(picture);
fs.statSync(target); // it may not even exist yet
```

```js
out.end(picture, () => fs.statSync(target));
```

Two paths are the same when they are equal constants, or are built in the same way from the same values. A program
that takes a lock file, or polls for a file, is not checked.

Radar also reports two calls that can both read, change and rewrite one file, both look for a folder and make it, or
both rename one temporary file; and a method that writes into a folder which the constructor has only started to
make.
",
};

fn verb(mode: FileMode) -> &'static str {
    match mode {
        FileMode::Read => "read",
        FileMode::Write | FileMode::Append | FileMode::Replace | FileMode::Lock => "written",
        FileMode::Remove => "removed or moved",
        FileMode::MakeDirectory => "created",
        FileMode::List => "listed",
        FileMode::Probe => "looked for",
    }
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let found = one_per_site(cx.facts.replays.iter().flat_map(conflict::conflicts).collect(), |it| it.site);
    let mut causes = FxHashSet::default();
    found.into_iter().filter(|conflict| causes.insert(conflict.other)).map(|conflict| explain(cx, conflict)).collect()
}

fn explain(cx: &Context, Conflict { site, kind, other }: Conflict) -> Finding {
    const STARTS: &str = "an asynchronous operation starts";
    let new = |message: &str, steps: &[(_, &str)]| {
        Finding::new(&RULE, cx.focus(site), REPLAYED, message)
            .steps(cx.program, steps.iter().map(|&(site, text)| (Some(site), text)))
            .help("wait for the first operation: use its callback, its promise, or a stream's 'finish'")
    };
    match kind {
        ConflictKind::Overlap { mode, other_mode, is_same_path } => {
            let is_directory =
                other_mode == FileMode::MakeDirectory || other_mode == FileMode::Remove && mode != FileMode::Remove;
            let whom = match (is_same_path, is_directory) {
                (true, _) => "it",
                (false, true) => "its directory",
                (false, false) => "a file in it",
            };
            new(
                &format!("this path can be {} while {whom} is still being {}", verb(mode), verb(other_mode)),
                &[(other, STARTS), (site, &format!("before that has finished, the path is {}", verb(mode)))],
            )
        }
        ConflictKind::EarlyRead { started } => new(
            "this file can be read before it is written",
            &[
                (started, STARTS),
                (site, "the file is read"),
                (other, "the operation finishes, and the file is written"),
            ],
        ),
        ConflictKind::Removed => new(
            "this path can be used after it or its directory has been removed",
            &[(other, "it is removed, while other work is under way"), (site, "the path is used")],
        ),
        ConflictKind::NotYetCreated => new(
            "this path can be used before its directory is created",
            &[(site, "the path is used"), (other, "the directory is created, too late")],
        ),
    }
}
