mod interrupted;
pub mod output;
pub mod overlap;
pub mod replaced;
pub mod stale;

use super::{Context, Finding, REPLAYED, Rule, one_per_site};
use crate::facts::{Access, AccessKind, Field, Replay, Trace};
use crate::ir::{Program, Purpose, SiteRef};
use rustc_hash::FxHashSet;

pub static RULE: Rule = Rule {
    name: "state-race",
    summary: "A read that can come before the write that it needs, or calls that overlap on shared state",
    on_by_default: true,
    documentation: "\
Code that follows the start of an asynchronous operation runs before its callback does, and sees the variable as it
was before.

```js
let config;
fs.readFile(file, (error, text) => { config = JSON.parse(text); });
start(config); // still undefined
```

```js
fs.readFile(file, (error, text) => start(JSON.parse(text)));
```

Radar reports a read of an empty value while the operation that fills it is under way, if the read then throws, if the
write is of use to nobody, or if the same read gets the value in another schedule. A read behind a flag or a counter
is not reported, and neither is state that a server gathers from its requests.

It also reports these races:

| Race | Cure |
| --- | --- |
| a field or a map's entry is tested, and used after an `await` or in a callback; a teardown or a second call can clear it in between | test it again, or keep it in a local |
| a connection is looked for, and stored after a wait, so two calls make two; or before it is ready, so the second gets it too soon | store the promise |
| a value is read before a wait and written back after it, or a list is emptied after it has been sent | read and write on one side of the wait |
| the answer to an old keystroke overwrites a newer one | number the calls, or abort the old one |
| a connection is replaced, and the old one's `close` then clears the field | compare before clearing |
| a connection is called ready after a wait in which it has failed | check it again |
| a repeating timer is started after a wait in which `stop()` has run | check again, or wait for the start in `stop()` |
| a child's output is handed on at its `exit`, before the last `data` | wait for `close` |
",
};

/// A function of this few instructions only hands a field to its caller, which may well test it.
const ACCESSOR_SIZE: u32 = 3;
/// A longer expression is not quoted in the message.
const QUOTED_BYTES: usize = 48;

/// The site reads what `write` has yet to store.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct EarlyRead {
    site: SiteRef,
    write: SiteRef,
    started: SiteRef,
    crashes: bool,
}

/// What makes an early read a bug. The last two depend on the other schedules.
enum Harm {
    Crash,
    UnlessWriteIsUsed,
    IfReadSeesWrite,
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let found = cx.facts.replays.iter().flat_map(|replay| early_reads(cx.program, replay));
    // A test looks at what is not there yet on purpose.
    let found = found.filter(|it| it.crashes || !cx.program.is_test(it.site.unit));
    let mut writes = FxHashSet::default();
    let found = one_per_site(found.collect(), |it| it.site).into_iter().filter(|it| writes.insert(it.write));
    found.map(|read| explain(cx.program, read)).collect()
}

fn explain(program: &Program, EarlyRead { site, write, started, crashes }: EarlyRead) -> Finding {
    let (place, text) = (program.place(site), program.text(program.place(site)));
    let is_quotable = text.len() <= QUOTED_BYTES && !text.contains(['\n', '\r']) && program.syntax(site).is_none();
    let what = if is_quotable { format!("'{text}'") } else { "this".to_owned() };
    let consequence = if crashes { ", and using it throws" } else { "" };
    let steps = [
        (Some(started), "the asynchronous operation starts"),
        (Some(site), &format!("the value is read while it is still empty{consequence}")),
        (Some(write), "the value is written, too late"),
    ];
    Finding::new(&RULE, place, REPLAYED, format!("{what} can be read before it is written"))
        .help("read it in the callback that writes it, or after awaiting that")
        .steps(program, steps)
}

fn is_read(access: &&Access) -> bool {
    matches!(access.kind, AccessKind::Read { purpose, .. } if purpose != Purpose::Update)
}

fn fills(access: &Access) -> bool {
    matches!(access.kind, AccessKind::Write { .. }) && !access.is_empty
}

fn early_reads(program: &Program, replay: &Replay) -> Vec<EarlyRead> {
    // The reads that have seen a write; and the writes that one site reads too early, and another in time.
    let (mut seen, mut used, mut candidates) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    for (trace, field) in replay.healthy().flat_map(|trace| trace.fields.iter().map(move |field| (trace, field))) {
        let accesses = &field.accesses;
        let Some(first) = accesses.iter().position(fills).filter(|&at| accesses[at].at.task > 0) else { continue };
        let (before, write, after) = (&accesses[..first], &accesses[first], &accesses[first + 1..]);
        for read in after.iter().filter(is_read).filter(|read| !read.is_empty) {
            seen.insert((read.site, write.site));
            used.extend(before.iter().filter(is_read).any(|early| early.site != read.site).then_some(write.site));
        }
        let is_gathered = trace.task(write.at).recurring.is_some_and(|began| began > field.object.born);
        let early = before.iter().filter(is_read).filter(|read| read.is_empty && !is_gathered);
        candidates.extend(early.filter(|read| !trace.follows(write.at, read.at)).find_map(|read| {
            let (started, harm) = (trace.under_way(write.at, read.at)?, harm(program, trace, field, read, write)?);
            Some((
                EarlyRead { site: read.site, write: write.site, started, crashes: matches!(harm, Harm::Crash) },
                harm,
            ))
        }));
    }
    candidates.retain(|(read, harm)| match harm {
        Harm::Crash => true,
        Harm::UnlessWriteIsUsed => !used.contains(&read.write),
        Harm::IfReadSeesWrite => seen.contains(&(read.site, read.write)),
    });
    candidates.into_iter().map(|candidate| candidate.0).collect()
}

fn harm(program: &Program, trace: &Trace, field: &Field, read: &Access, write: &Access) -> Option<Harm> {
    if matches!(read.kind, AccessKind::Read { has_crashed: true, .. }) {
        return Some(Harm::Crash);
    }
    let AccessKind::Write { is_flag, is_handle: false } = write.kind else { return None };
    let reads = || field.accesses.iter().filter(is_read);
    let is_test = matches!(read.kind, AccessKind::Read { purpose: Purpose::Test, .. });
    let is_accessor = program.function(program.owner(read.site)).traits.size <= ACCESSOR_SIZE;
    let is_own = !field.has_escaped && (trace.is_fresh(field.object) || trace.is_program);
    let is_polled = trace.task(read.at).recurring != trace.task(read.at).request;
    let is_guard = (is_test || is_accessor) && is_flag || is_test && (reads().count() > 1 || !trace.guesses.is_empty());
    if !is_own || is_polled || is_guard {
        return None;
    }
    if reads().all(|other| other.at.time < write.at.time) {
        let is_final = trace.is_complete
            && (!trace.is_cut || trace.guesses.iter().all(|&guess| trace.task(guess).recurring.is_none()));
        return (is_final || trace.task(write.at).recurring.is_some()).then_some(Harm::UnlessWriteIsUsed);
    }
    let rereads = reads().any(|other| other.site == read.site && other.at.time > write.at.time);
    let is_written_once = field.accesses.iter().filter(|it| fills(it)).count() == 1;
    (!is_test && !is_accessor && !is_flag && is_written_once && !rereads).then_some(Harm::IfReadSeesWrite)
}
