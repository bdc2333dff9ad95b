use crate::graph::Facts;
use crate::ir::{Place, Span};
use crate::outcome::{Finding, Rule};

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

pub fn check(facts: &Facts) -> Vec<Finding> {
    let (code, uncalled) = (facts.code, &facts.survey.uncalled);
    let outermost =
        uncalled.iter().filter(|&&func| code.parent(func).is_some_and(|it| uncalled.binary_search(&it).is_err()));
    let findings = outermost.filter(|_| facts.survey.is_complete).filter_map(|&func| {
        let name = code.function(func).ir.name.map(|name| name.text());
        let whole = code.place(code.function_site(func));
        let head = code.text(whole).split(['\n', '\r', '{']).next().unwrap_or_default().trim_end();
        let place = Place { span: Span { end: whole.span.start + head.len() as u32, ..whole.span }, ..whole };
        let message =
            name.as_ref().map_or("nothing can run this function".to_owned(), |it| format!("nothing can run '{it}'"));
        name.is_none_or(|name| !IMPLICIT.contains(&&*name)).then(|| Finding::new(&RULE, place, false, message))
    });
    findings.collect()
}
