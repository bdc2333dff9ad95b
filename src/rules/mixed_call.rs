use super::{Context, Finding, Related, Rule};
use crate::facts::Operation;
use crate::ir::{Name, Role};
use crate::verdict::{Basis, Heuristic};

pub static RULE: Rule = Rule {
    name: "mixed-call",
    summary: "A function that is run both as a listener and by a direct call",
    on_by_default: false,
    documentation: "\
A function that is written to run when an event comes may be called directly by mistake, before what it needs is
there. Many programs do this on purpose, so the rule is off unless you switch it on.

```js
socket.on('connect', greet);
greet();
```
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    let listens: Vec<&Operation> = cx.facts.operations.sites(Role::Listen).flat_map(|entry| entry.1).collect();
    let findings = cx.facts.calls.edges.iter().filter_map(|&(callee, site)| {
        let written = cx.program.method(site)?;
        let is_direct = cx.program.function(callee).name == Some(written)
            || [Name::known("call"), Name::known("apply")].contains(&written);
        let listen = listens.iter().find(|listen| is_direct && listen.callback.functions.contains(&callee))?;
        let event = listen.names.single().map_or(String::new(), |name| format!(" for {}", name.quoted()));
        let message = format!("this calls a function that is also a listener{event}");
        let finding = Finding::new(&RULE, cx.focus(site), Basis::Heuristic(Heuristic::DirectCall), message);
        let added = Related::other_end(cx.focus(listen.site), "it is added as a listener here");
        Some(finding.event(listen.names.single()).also([added]))
    });
    findings.collect()
}
