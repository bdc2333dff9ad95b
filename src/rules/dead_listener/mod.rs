mod by_name;
mod by_order;
mod guards;

pub use by_order::changing_listens;
pub(super) use by_order::roots_to_order;

use super::{Context, Finding, Rule};
use crate::ir::{FunctionRef, Role, SiteRef};
use crate::verdict::Basis;

pub static RULE: Rule = Rule {
    name: "dead-listener",
    summary: "A listener that can never run",
    on_by_default: true,
    documentation: "\
Node accepts a listener for any name on any emitter, so a mistake here fails silently: the code just never runs.
Radar reports a listener when:

- the name is wrong, or belongs to another class;
- the event is emitted on another object, or the value has no such method;
- it is added after the last emit, in every schedule, as one for `exit` is after a wait for `close`;
- the source never starts, such as a response that nothing reads.

```js
const copy = fs.createWriteStream(target);
copy.on('end', done); // a write stream never emits 'end'
```

Listen for the event that the object does emit:

```js
copy.on('finish', done);
```

A listener for `error`, or for any other event of the object's class, is not dead just because this program never
triggers it. The finding is a warning when the emitter is exported or handed to unread code, or when only its type or
its use says what it is.
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    let deaths =
        cx.verdicts.of_role(Role::Listen).flat_map(|(site, it)| it.deaths.iter().map(move |death| (site, death)));
    let by_name = deaths.filter_map(|(site, death)| {
        let finding = by_name::explain(cx, site, death);
        if matches!(death.basis, Basis::Heuristic(_)) && finding.fix.is_none() && is_stub(cx, site) {
            return None;
        }
        // A test listens for what must not come, and adds listeners to an idle emitter just to count them.
        let is_active = |id| cx.facts.operations.on(id, Role::Emit).next().is_some();
        let is_proved_mistake = matches!(death.basis, Basis::Proof(_)) && death.emitter.is_some_and(is_active);
        (!cx.program.is_test(site.unit) || finding.fix.is_some() || is_proved_mistake).then_some(finding)
    });
    by_name.chain(by_order::check(cx)).map(Finding::dead_site).collect()
}

/// A listener that names its arguments and has no code yet loses nothing by not running. One that takes none, as
/// `() => {}`, is there for the effect of listening.
fn is_stub(cx: &Context, site: SiteRef) -> bool {
    let is_empty = |&function: &FunctionRef| {
        let text = cx.program.text(cx.program.place(cx.program.function_site(function)));
        cx.program.function(function).params > 0
            && text.strip_suffix('}').is_some_and(|it| it.trim_end().ends_with('{'))
    };
    cx.facts
        .operations
        .at(site, Role::Listen)
        .iter()
        .all(|it| matches!(&it.callback.functions[..], [only] if is_empty(only)))
}
