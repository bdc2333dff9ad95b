use crate::analysis::survey::Nature;
use crate::domain::{Lattice, Value};
use crate::graph::{Facts, quoted};
use crate::interp::Role;
use crate::outcome::{Finding, Rule};

pub static RULE: Rule = Rule {
    name: "invalid-listener",
    summary: "A listener that is not a function",
    on_by_default: true,
    documentation: "\
`on()` throws when its listener is not a function. Most often the handler has been called instead of passed, so it
also runs too early.

```js
res.on('end', summarize(chunks));
```

```js
res.on('end', () => summarize(chunks));
```
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let listens = facts.sites.iter().filter(|entry| entry.0.1 == Role::Listen);
    let findings = listens.filter_map(|(&(site, _), records)| {
        let callback = records.iter().fold(Value::NONE, |all, record| all.joined(&record.callback));
        let is_reached = records.iter().any(|record| record.feasible && matches!(record.nature, Nature::Modelled(_)));
        let is_wrapped =
            records.iter().any(|record| record.source.inner != site || matches!(record.nature, Nature::HomeMade(_)));
        if !is_reached || is_wrapped || callback.is_none() || callback.is_unknown() || callback.has_callable() {
            return None;
        }
        let name = records[0].name.as_name();
        let written = facts.argument(site, 1).map(|place| facts.code.text(place));
        let is_call = written.is_some_and(|text| text.ends_with(')'));
        let help = match is_call {
            true => "this calls the handler now, and passes what it returns; pass the function itself".to_owned(),
            false => format!("it is {}", facts.describe(&callback)),
        };
        let message = name.map_or("this listener".to_owned(), |name| format!("the listener for {}", quoted(name)));
        let is_proved = is_call || written.is_none() || !facts.survey.is_library;
        Some(
            Finding::new(&RULE, facts.focus(site), is_proved, format!("{message} is not a function"))
                .event(name)
                .help(help),
        )
    });
    findings.collect()
}
