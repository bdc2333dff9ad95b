use crate::analysis::replay::Hazard;
use crate::graph::Facts;
use crate::interp::FileMode;
use crate::outcome::{Finding, Rule};
use std::collections::HashSet;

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

pub fn check(facts: &Facts) -> Vec<Finding> {
    let mut causes = HashSet::new();
    let findings = facts.witnesses.iter().filter_map(|witness| {
        let (site, place) = (Some(witness.site), facts.focus(witness.site));
        let (cause, finding) = match witness.hazard {
            Hazard::FileOverlap { mode, other, other_mode, is_same_path } => {
                let (now, before) = (verb(mode), verb(other_mode));
                let is_directory = matches!(other_mode, FileMode::MakeDirectory)
                    || other_mode == FileMode::Remove && mode != FileMode::Remove;
                let whom = if is_same_path {
                    "it"
                } else if is_directory {
                    "its directory"
                } else {
                    "a file in it"
                };
                let steps = [
                    (Some(other), "an asynchronous operation starts".to_owned()),
                    (site, format!("before that has finished, the path is {now}")),
                ];
                let message = format!("this path can be {now} while {whom} is still being {before}");
                (other, Finding::new(&RULE, place, false, message).steps(facts, steps))
            }
            Hazard::EarlyFileRead { write, started } => {
                let steps = [
                    (Some(started), "an asynchronous operation starts".to_owned()),
                    (site, "the file is read".to_owned()),
                    (Some(write), "the operation finishes, and the file is written".to_owned()),
                ];
                (
                    write,
                    Finding::new(&RULE, place, false, "this file can be read before it is written".to_owned())
                        .steps(facts, steps),
                )
            }
            Hazard::MissingPath { other, is_removed } => {
                let (used, other_step) =
                    ((site, "the path is used".to_owned()), |text: &str| (Some(other), text.to_owned()));
                let (message, steps) = match is_removed {
                    true => (
                        "after it or its directory has been removed",
                        [other_step("it is removed, while other work is under way"), used],
                    ),
                    false => {
                        ("before its directory is created", [used, other_step("the directory is created, too late")])
                    }
                };
                (
                    other,
                    Finding::new(&RULE, place, false, format!("this path can be used {message}")).steps(facts, steps),
                )
            }
            _ => return None,
        };
        causes.insert(cause).then(|| {
            finding.help("wait for the first operation: use its callback, its promise, or a stream's 'finish'")
        })
    });
    findings.collect()
}
