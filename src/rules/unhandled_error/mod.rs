mod emitted;
mod exceptions;
mod misplaced;

pub(super) use emitted::roots_to_order;

use super::{Context, Finding, Rule};
use crate::facts::{EmitterId, Facts};
use crate::ir::{Name, Role};

pub static RULE: Rule = Rule {
    name: "unhandled-error",
    summary: "An 'error' event that nothing can hear",
    on_by_default: true,
    documentation: "\
An `error` event with no listener is thrown from the event loop, and ends the process. Radar reports one where:

- the program emits it itself;
- the program shows that it meant to handle the failure, with a `try` around the call that creates the emitter, or a
  handler on another stream of the same pipe;
- a `Worker` runs a script that can throw.

```js
try {
  const tool = spawn(optimizer, [icon]); // a missing program is reported later, as an event
} catch (error) {
  report(error);
}
```

```js
const tool = spawn(optimizer, [icon]);
tool.on('error', report);
```
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    let mut findings = [emitted::by_the_program(cx), misplaced::check(cx)].concat();
    let reported: Vec<_> = findings.iter().map(|finding| finding.place).collect();
    let on_streams = emitted::by_streams(cx).into_iter();
    findings.extend(on_streams.filter(|it| it.related.iter().all(|stream| !reported.contains(&stream.place))));
    findings.into_iter().map(|finding| finding.event(Name::new("error"))).collect()
}

fn has_no_handler(facts: &Facts, id: EmitterId) -> bool {
    !facts.has_escaped(id) && !facts.operations.on(id, Role::Listen).any(|listen| listen.names.may_be(Name::ERROR))
}
