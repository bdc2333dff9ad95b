mod components;
mod owners;
mod repeats;
mod shared;
pub mod summarised;
mod waits;

use super::ineffective_removal::is_removed;
use super::{Context, Finding, REPLAYED, Rule, one_per_site};
use crate::facts::{Listen, ObjectId, Trace};
use crate::ir::{Name, Role, SiteRef};
use std::collections::BTreeMap;

pub static RULE: Rule = Rule {
    name: "listener-leak",
    summary: "A listener that is added again and again, and never removed",
    on_by_default: true,
    documentation: "\
A listener that is added for each request, event or pass of an awaiting loop, to an emitter that outlives them, keeps
all that it captures alive, and runs once more each time.

```js
async function runJob(job) {
  process.on('SIGINT', () => job.cancel());
  await job.run();
}
```

```js
async function runJob(job) {
  const cancel = () => job.cancel();
  process.on('SIGINT', cancel);
  try { await job.run(); } finally { process.off('SIGINT', cancel); }
}
```

`once` leaks too, unless the event comes before the next listener is added.

Radar also reports, whatever the emitter is, a listener that nothing removes and that is added:

- for each call, to a signal that the caller gives, or to an emitter that outlives the call's promise;
- for each child that a function waits for, to pass on the signals of the process;
- by `start()`, when `stop()` does not undo it, or for each instance to an emitter of the whole process;
- by a React effect, or a component as it mounts or renders, with no clean-up;
- for each request to its socket, which is kept alive, or to a client that goes back to a pool;
- together with another that a clean-up does remove;
- for each attempt of a retry, or as the loser to another `once` listener or to a timer;
- to a connection that is replaced while it is open.

Only a removal that can match its name and its function clears it, and not one that a failed `await` or a
timeout skips.
",
};

/// This many listeners from one site, each from another request or pass, are a leak.
const LEAKED_LISTENERS: usize = 3;
/// Callers that queue up for one event are no leak until Node would warn of them.
const LONG_QUEUE: usize = 10;

/// The site's listeners pile up on one emitter.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Leak {
    site: SiteRef,
    event: Name,
    created: Option<SiteRef>,
    trigger: Option<(SiteRef, Name)>,
    /// It shows in a complete run with no guess, so a removal somewhere does not matter.
    is_sure: bool,
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let found = cx.facts.replays.iter().flat_map(|replay| &replay.traces).flat_map(leaks_in);
    one_per_site(found.collect(), |leak| leak.site).iter().filter_map(|leak| explain(cx, leak)).collect()
}

fn explain(cx: &Context, &Leak { site, event, created, trigger, is_sure }: &Leak) -> Option<Finding> {
    let listens = cx.facts.operations.at(site, Role::Listen);
    if listens.is_empty() || !is_sure && listens.iter().any(|listen| is_removed(cx.facts, listen)) {
        return None;
    }
    let each = trigger.map_or("each time that this runs".to_owned(), |(_, name)| format!("on every {}", name.quoted()));
    let steps = [
        (created, "the emitter is created once"),
        (trigger.map(|it| it.0), "this listener runs again and again"),
        (Some(site), "each time, one more listener is added"),
    ];
    let message = format!("a listener for {} is added {each}, and never removed", event.quoted());
    let finding = Finding::new(&RULE, cx.focus(site), REPLAYED, message).event(event).steps(cx.program, steps);
    Some(finding.help("remove it when the work that it belongs to is done, or add it only once"))
}

fn leaks_in(trace: &Trace) -> impl Iterator<Item = Leak> {
    let mut groups: BTreeMap<(SiteRef, ObjectId, Name), Vec<&Listen>> = BTreeMap::new();
    trace.explicit_listens().for_each(|it| groups.entry((it.site, it.target, it.name)).or_default().push(it));
    groups.into_values().filter(|listens| listens.len() > 1).filter_map(|listens| leak(trace, listens))
}

/// `listens` are those of one site, object and name.
fn leak(trace: &Trace, mut listens: Vec<&Listen>) -> Option<Leak> {
    let has_removal = listens.iter().any(|listen| listen.removed.is_some());
    let last = listens.last()?.at.time;
    listens.retain(|it| it.removed.is_none() && !(it.once && it.fired.is_some_and(|fired| fired < last)));
    listens.dedup_by_key(|listen| listen.within.last().map_or(trace.task(listen.at).started, |outer| outer.since));
    let (earliest, latest) = (listens.first()?, listens.last()?);
    let is_queue = latest.once && latest.fired.is_some();
    let is_sure = listens.len() >= LONG_QUEUE && trace.is_complete && trace.guesses.is_empty();
    // A server's second client is as good as its third.
    let first_request = trace.task(earliest.at).request;
    let is_per_client = first_request.is_some() && trace.task(latest.at).request != first_request;
    let needed = if is_queue { LONG_QUEUE } else { LEAKED_LISTENERS - usize::from(is_per_client) };
    let trigger = latest.within.iter().rev().map(|outer| &trace.listens[outer.listen]).find(|it| it.is_explicit);
    (listens.len() >= needed && (is_sure || !has_removal)).then(|| Leak {
        site: latest.site,
        event: latest.name,
        created: trace.created(latest.target),
        trigger: trigger.map(|it| (it.site, it.name)),
        is_sure,
    })
}
