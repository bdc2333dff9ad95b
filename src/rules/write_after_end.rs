use crate::analysis::replay::Hazard;
use crate::graph::Facts;
use crate::outcome::{Finding, Rule};
use std::collections::HashSet;

pub static RULE: Rule = Rule {
    name: "write-after-end",
    summary: "A write or a pipe into a stream that the program has ended",
    on_by_default: true,
    documentation: "\
A stream takes no data after `end()`. The write is lost, and the stream emits an error. `pipe()` ends its destination
when its source ends, unless it is given `{ end: false }`.

```js
fs.readFile(file, (error, text) => res.write(text));
res.end(); // runs first
```

```js
fs.readFile(file, (error, text) => res.end(text));
```
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let mut ends = HashSet::new();
    let findings = facts.witnesses.iter().filter_map(|witness| {
        let Hazard::WriteAfterEnd { end } = witness.hazard else { return None };
        let by_pipe = facts.code.text(facts.focus(end)) == "pipe";
        let (ending, help) = match by_pipe {
            true => (
                "this pipe ends the stream when its source ends",
                "pass { end: false } to pipe(), and end the stream yourself",
            ),
            false => ("the stream is ended", "call end() after the last write, or return after it"),
        };
        let steps = [(Some(end), ending.to_owned()), (Some(witness.site), "the stream is written to".to_owned())];
        let message = "this can write to a stream that has been ended".to_owned();
        ends.insert(end)
            .then(|| Finding::new(&RULE, facts.focus(witness.site), false, message).steps(facts, steps).help(help))
    });
    findings.collect()
}
