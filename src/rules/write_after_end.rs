mod listeners;
pub mod summarised;

use super::{Context, Finding, REPLAYED, Rule, one_per_site};
use crate::facts::{LateWrite, Moment, Running, Trace};
use crate::ir::{Name, SiteRef};
use rustc_hash::FxHashSet;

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

A stream that has been ended, and that stays in a list of clients until its `close`, is written to by the next
broadcast. Take it out of the list when you end it. The same happens to a socket whose listener goes on through a
chunk's commands after one has ended it, or answers after a wait, and to a response whose heartbeat is stopped only on
`close`.
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    let traces = cx.facts.replays.iter().flat_map(|replay| &replay.traces);
    let found =
        traces.flat_map(|trace| trace.late_writes.iter().filter_map(|it| Some((it.site, end_before(trace, it)?))));
    let mut ends = FxHashSet::default();
    let found = one_per_site(found.collect(), |it| it.0).into_iter().filter(|&(_, end)| ends.insert(end));
    found.map(|(site, end)| explain(cx, site, end)).collect()
}

/// The end that an unbroken path of the program leads from.
fn end_before(trace: &Trace, write: &LateWrite) -> Option<SiteRef> {
    let &(ended, end) = trace.ends.get(&write.stream)?;
    // A guess between the end and the write may be a guard that Radar cannot see through.
    let is_between = |guess: &Moment| guess.task == write.at.task && (ended.time..write.at.time).contains(&guess.time);
    // That a peer goes on sending after it has been told goodbye is not the program's doing.
    let is_late_input = |running: &Running| {
        let listen = &trace.listens[running.listen];
        (listen.target, listen.name) == (write.stream, Name::known("data")) && ended.time < running.since
    };
    let is_same_request = trace.task(write.at).request == trace.task(ended).request;
    (is_same_request && !trace.guesses.iter().any(is_between) && !write.within.iter().any(is_late_input)).then_some(end)
}

fn explain(cx: &Context, site: SiteRef, end: SiteRef) -> Finding {
    let (ending, help) = match cx.program.method(end) == Some(Name::known("pipe")) {
        true => (
            "this pipe ends the stream when its source ends",
            "pass { end: false } to pipe(), and end the stream yourself",
        ),
        false => ("the stream is ended", "call end() after the last write, or return after it"),
    };
    Finding::new(&RULE, cx.focus(site), REPLAYED, "this can write to a stream that has been ended")
        .steps(cx.program, [(Some(end), ending), (Some(site), "the stream is written to")])
        .help(help)
}
