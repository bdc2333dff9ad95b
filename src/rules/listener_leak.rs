use super::ineffective_removal::is_removed;
use crate::analysis::replay::Hazard;
use crate::graph::{Facts, quoted};
use crate::interp::Role;
use crate::outcome::{Finding, Rule};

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
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let findings = facts.witnesses.iter().filter_map(|witness| {
        let Hazard::Leak { event, created, trigger, is_sure } = witness.hazard else { return None };
        let records = facts.sites.get(&(witness.site, Role::Listen))?;
        if !is_sure && records.iter().any(|record| is_removed(facts, record)) {
            return None;
        }
        let each =
            trigger.map_or("each time that this runs".to_owned(), |(_, name)| format!("on every {}", quoted(name)));
        let steps = [
            (created, "the emitter is created once".to_owned()),
            (trigger.map(|it| it.0), "this listener runs again and again".to_owned()),
            (Some(witness.site), "each time, one more listener is added".to_owned()),
        ];
        let message = format!("a listener for {} is added {each}, and never removed", quoted(event));
        let finding = Finding::new(&RULE, facts.focus(witness.site), false, message).event(event).steps(facts, steps);
        Some(finding.help("remove it when the work that it belongs to is done, or add it only once"))
    });
    findings.collect()
}
