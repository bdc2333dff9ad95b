use crate::analysis::replay::{Hazard, Witness};
use crate::graph::{Facts, quoted};
use crate::interp::Site;
use crate::ir::Name;
use crate::outcome::{Finding, Rule};

pub static RULE: Rule = Rule {
    name: "listener-race",
    summary: "An event that may come for the last time before its listener is added",
    on_by_default: true,
    documentation: "\
An emitter does not keep its events. If one comes while the program waits for something else, a listener that is added
afterwards waits for ever.

```js
const child = spawn('make');
await saveLog();
await once(child, 'close'); // it may have closed already
```

Listen before the wait, or look at the object's state first:

```js
const child = spawn('make');
const closed = once(child, 'close');
await saveLog();
await closed;
```

The rule also reports a final event that is listened for only inside the listener of an optional one, such as `close`
inside `data`, and a listener that misses the first messages of a WebSocket, a worker or `readline`. It leaves out the events of `process`, and code that tests a status field such as `signal.aborted`.
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    facts.witnesses.iter().filter_map(|witness| explain(facts, witness)).collect()
}

fn sends_messages(facts: &Facts, site: Site) -> bool {
    facts.code.calls_in(facts.code.unit_of(site)).any(|(_, call)| call.name == Some(Name::known("postMessage")))
}

fn explain(facts: &Facts, &Witness { site, hazard, .. }: &Witness) -> Option<Finding> {
    let new = |event, message| Finding::new(&RULE, facts.focus(site), false, message).event(event);
    match hazard {
        Hazard::LateListener { event, emit, created, waited } => {
            let name = quoted(event);
            let (start, fires) = match emit {
                Some(_) => ("the emitter is created".to_owned(), format!("{name} is emitted")),
                None if waited.is_some() => ("the emitter is created".to_owned(), String::new()),
                None => (format!("the emitter is created, and emits {name}"), String::new()),
            };
            let wait = if emit.is_some() {
                "the program waits".to_owned()
            } else {
                format!("the program waits, and meanwhile {name} is emitted")
            };
            let end = "the listener is added, and the event does not come again".to_owned();
            let steps = [(created, start), (waited, wait), (emit, fires), (Some(site), end)];
            let help = match emit.is_some() && waited.is_none() {
                true => "emit() calls only the listeners that are already there; add this one first, or defer the emit",
                false => "add the listener before anything is awaited, or first check whether the event has come",
            };
            Some(
                new(event, format!("{name} may be emitted before this listener is added"))
                    .steps(facts, steps)
                    .help(help),
            )
        }
        // A worker that is sent messages may only ever reply.
        Hazard::MissedStart { is_accepted: false, event, .. }
            if event == Name::known("message") && sends_messages(facts, site) =>
        {
            None
        }
        Hazard::MissedStart { event, created, waited, .. } => {
            let name = quoted(event);
            let steps = [
                (created, "the emitter is created".to_owned()),
                (waited, format!("the program waits, and meanwhile {name} is emitted")),
                (Some(site), "the listener is added, and what came before is lost".to_owned()),
            ];
            let finding = new(event, format!("{name} may be emitted before this listener is added"));
            Some(finding.steps(facts, steps).help("add the listener before anything is awaited"))
        }
        Hazard::NestedListener { event, optional, outer } => {
            let (name, first) = (quoted(event), quoted(optional));
            let steps = [
                (Some(outer), format!("{first} does not come")),
                (Some(site), format!("so this listener is never added, and {name} goes unheard")),
            ];
            let finding = new(event, format!("this listener for {name} is added only if {first} comes first"));
            Some(finding.steps(facts, steps).help(format!("add it beside the listener for {first}, not inside it")))
        }
        _ => None,
    }
}
