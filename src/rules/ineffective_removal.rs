use crate::analysis::survey::{Nature, Record};
use crate::domain::Kind;
use crate::graph::{Facts, quoted};
use crate::interp::{Role, Site};
use crate::ir::Place;
use crate::outcome::{Finding, Rule};

pub static RULE: Rule = Rule {
    name: "ineffective-removal",
    summary: "A removal that cannot match a registered listener",
    on_by_default: true,
    documentation: "\
`off()` removes a listener only when it is given the very same function, under the same name, on the same object.
Otherwise it does nothing, and the listener stays. Every `bind()` and every arrow function makes a new function.

```js
store.on('change', this.render.bind(this));
store.off('change', this.render.bind(this));
```

```js
this.onChange = this.render.bind(this);
store.on('change', this.onChange);
store.off('change', this.onChange);
```
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let removals = facts.sites.iter().filter(|entry| entry.0.1 == Role::Remove);
    removals.filter_map(|(&(site, _), records)| check_site(facts, site, records)).collect()
}

/// Why a removal matches nothing.
struct Mismatch<'p> {
    help: String,
    /// The listener that it was probably meant for.
    meant: Option<&'p Record>,
    is_proved: bool,
}

fn check_site(facts: &Facts, site: Site, records: &[&Record]) -> Option<Finding> {
    let is_known = |record: &&Record| record.callback.has_objects() && !record.callback.is_unknown();
    if !records.iter().all(is_known) || !records.iter().any(|record| record.feasible) {
        return None;
    }
    let Mismatch { help, meant, is_proved } = mismatch(facts, site, records)?;
    let name = records[0].name.as_name();
    let message =
        name.map_or("this removes nothing".to_owned(), |name| format!("this removes no listener for {}", quoted(name)));
    let added =
        meant.map(|listen| (facts.focus(listen.source.site), "the listener that stays is added here".to_owned()));
    Some(Finding::new(&RULE, facts.focus(site), is_proved, message).event(name).help(help).also(added))
}

fn mismatch<'p>(facts: &Facts<'p>, site: Site, records: &[&Record]) -> Option<Mismatch<'p>> {
    let because = |help: &str, meant, is_proved| Some(Mismatch { help: help.to_owned(), meant, is_proved });
    let removal = records[0];
    let same_name = || records.iter().flat_map(|it| facts.partners(it, Role::Listen)).filter(|it| it.source.chose_name);
    let is_modelled = records.iter().all(|record| matches!(record.nature, Nature::Modelled(_)));
    if is_made_in_place(facts, site, records) {
        let help = "this makes a new function, which was never added; keep the one that was, and pass that";
        return because(help, same_name().next(), is_modelled);
    }
    let may_match = |listen: &Record| records.iter().any(|it| listen.callback.overlaps(&it.callback));
    let is_exposed = records.iter().filter_map(|it| it.nature.target()).any(|it| facts.emitter(it).reach.is_some());
    let strays = facts.strays(Role::Listen).filter(|it| is_exposed && it.name.overlaps(&removal.name));
    if !is_modelled || same_name().chain(strays).any(may_match) {
        return None;
    }
    if records.iter().all(|record| record.callback.as_object().is_some() && !record.callback.has_callable()) {
        let help =
            format!("it is given {}, not a function; on() returns the emitter", facts.describe(&removal.callback));
        return because(&help, same_name().next(), !facts.survey.is_library);
    }
    // A removal of what was never added may be mere caution, unless something much like it was added.
    if let Some(listen) = same_name().find(|it| it.functions.iter().any(|func| removal.functions.contains(func))) {
        let help = "the listener that was added is another function: a bound copy, or another closure";
        return because(help, Some(listen), !is_exposed);
    }
    let listens = facts.survey.records.iter().filter(|it| it.role == Role::Listen && it.source.chose_name);
    let mut same_function =
        listens.filter(|it| it.callback.has_callable() && !it.callback.is_unknown() && may_match(it));
    if let Some(listen) = same_function.find(|listen| !is_removed(facts, listen)) {
        let other_name = listen.name.as_name().filter(|_| listen.name != removal.name);
        let help = other_name.map_or("on another object".to_owned(), |name| format!("for {}", quoted(name)));
        return because(&format!("the function listens {help}"), Some(listen), false);
    }
    let callers = || facts.survey.activity.calls.iter().filter(|call| removal.functions.contains(&call.1));
    let wraps = |listen: &&Record| callers().any(|call| listen.functions.contains(&facts.code.owner(call.0)));
    let wrapper = same_name().filter(|listen| !is_removed(facts, listen)).find(wraps)?;
    because("the listener that was added is a wrapper around this function", Some(wrapper), !is_exposed)
}

/// Whether some removal can match a listener.
pub(super) fn is_removed(facts: &Facts, listen: &Record) -> bool {
    let strays = facts.strays(Role::Remove).filter(|removal| removal.name.overlaps(&listen.name));
    let on_target = listen.nature.target().into_iter().flat_map(|target| facts.records_on(target, Role::Remove));
    let named = on_target.filter(|it| it.name.overlaps(&listen.name) || it.callback.is_none() && !it.name.has_names());
    named.chain(strays).any(|removal| removal.callback.is_none() || removal.callback.overlaps(&listen.callback))
}

/// Whether the function to remove is created by the argument itself.
fn is_made_in_place(facts: &Facts, site: Site, records: &[&Record]) -> bool {
    let Some(argument) = facts.argument(site, 1) else { return false };
    let is_here = |made: Place| made.unit == argument.unit && made.span == argument.span;
    records.iter().flat_map(|record| record.callback.objects()).all(|function| match function.kind() {
        Kind::Bound => is_here(facts.code.place(Site(function.site()))),
        Kind::Function => is_here(facts.code.place(facts.code.function_site(crate::interp::Func(function.site())))),
        _ => false,
    })
}
