use crate::graph::{Facts, quoted};
use crate::interp::Role;
use crate::outcome::{Finding, Rule};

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

pub fn check(facts: &Facts) -> Vec<Finding> {
    let listens = || facts.sites.iter().filter(|entry| entry.0.1 == Role::Listen).flat_map(|entry| entry.1);
    let findings = facts.survey.activity.calls.iter().filter_map(|&(site, callee)| {
        let written = facts.code.syntax(site)?.name?;
        let is_direct =
            facts.code.function(callee).ir.name == Some(written) || matches!(&*written.text(), "call" | "apply");
        let listen = listens().find(|listen| is_direct && listen.functions.contains(&callee))?;
        let event = listen.name.as_name().map_or(String::new(), |name| format!(" for {}", quoted(name)));
        let finding = Finding::new(
            &RULE,
            facts.focus(site),
            false,
            format!("this calls a function that is also a listener{event}"),
        );
        Some(
            finding
                .event(listen.name.as_name())
                .also([(facts.focus(listen.source.site), "it is added as a listener here".to_owned())]),
        )
    });
    findings.collect()
}
