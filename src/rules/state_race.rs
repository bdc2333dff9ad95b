use crate::analysis::replay::Hazard;
use crate::graph::Facts;
use crate::outcome::{Finding, Rule};
use std::collections::HashSet;

pub static RULE: Rule = Rule {
    name: "state-race",
    summary: "A read that can come before the asynchronous write that it needs",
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
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let mut writes = HashSet::new();
    let findings = facts.witnesses.iter().filter_map(|witness| {
        let Hazard::EarlyRead { write, started, crashes } = witness.hazard else { return None };
        let place = facts.code.place(witness.site);
        let what = facts.excerpt(place).filter(|_| facts.code.syntax(witness.site).is_none());
        let what = what.map_or("this".to_owned(), |text| format!("'{text}'"));
        let steps = [
            (Some(started), "the asynchronous operation starts".to_owned()),
            (
                Some(witness.site),
                format!(
                    "the value is read while it is still empty{}",
                    if crashes { ", and using it throws" } else { "" }
                ),
            ),
            (Some(write), "the value is written, too late".to_owned()),
        ];
        let finding = Finding::new(&RULE, place, false, format!("{what} can be read before it is written"))
            .help("read it in the callback that writes it, or after awaiting that")
            .steps(facts, steps);
        writes.insert(write).then_some(finding)
    });
    findings.collect()
}
