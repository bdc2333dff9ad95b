use super::{Context, Finding, Rule};
use crate::ir::{Place, Span};
use crate::verdict::{Basis, Heuristic};

pub static RULE: Rule = Rule {
    name: "unreachable-function",
    summary: "A function that no call or event can reach",
    on_by_default: false,
    documentation: "\
A function that is never called, never triggered, not exported and not handed to other code is dead, and often shows
that something was not wired up. Functions inside it are not reported again. The rule is off unless you switch it on.

```js
function onClose() { cleanUp(); } // nothing listens with it
```
",
};

/// The language and Node call these by themselves.
const IMPLICIT: [&str; 4] = ["toString", "toJSON", "valueOf", "inspect"];

pub fn check(cx: &Context) -> Vec<Finding> {
    let (program, calls) = (cx.program, &cx.facts.calls);
    let outermost = calls.uncalled.iter().filter(|&&it| program.parent(it).is_some_and(|it| !calls.is_uncalled(it)));
    let findings = outermost.filter(|_| cx.facts.gaps.on_program().is_none()).filter_map(|&function| {
        let name = program.function(function).name.map(|name| name.text());
        let whole = program.place(program.function_site(function));
        let head = program.text(whole).split(['\n', '\r', '{']).next().unwrap_or_default().trim_end();
        let place = Place { span: Span { end: whole.span.start + head.len() as u32, ..whole.span }, ..whole };
        let message =
            name.as_ref().map_or("nothing can run this function".to_owned(), |it| format!("nothing can run '{it}'"));
        let finding = Finding::new(&RULE, place, Basis::Heuristic(Heuristic::UncalledMethod), message);
        name.is_none_or(|name| !IMPLICIT.contains(&&*name)).then_some(finding)
    });
    findings.collect()
}
