use crate::domain::Kind;
use crate::graph::{Facts, quoted};
use crate::interp::{Role, Site};
use crate::ir::Place;
use crate::outcome::{Finding, Rule};
use crate::solve::survey::{Nature, Record};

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

fn check_site(facts: &Facts, site: Site, records: &[&Record]) -> Option<Finding> {
    let is_object = |record: &&Record| {
        let is_modelled = matches!(record.nature, Nature::Modelled(_)) && record.feasible;
        is_modelled && record.callback.as_object().is_some_and(|object| !object.kind().is_callable())
    };
    if records.iter().all(is_object) {
        let finding =
            Finding::new(&RULE, facts.focus(site), !facts.survey.is_library, "this removes nothing".to_owned());
        let given = facts.describe(&records[0].callback);
        return Some(
            finding
                .event(records[0].name.as_name())
                .help(format!("it is given {given}, not a function; on() returns the emitter")),
        );
    }
    let is_definite = |record: &&Record| record.callback.has_callable() && !record.callback.is_unknown();
    if !records.iter().all(is_definite) || !records.iter().any(|record| record.feasible) {
        return None;
    }
    let (first, name) = (records[0], records[0].name.as_name());
    let same_name =
        || records.iter().flat_map(|record| facts.partners(record, Role::Listen)).filter(|it| it.source.chose_name);
    let message =
        name.map_or("this removes nothing".to_owned(), |name| format!("this removes no listener for {}", quoted(name)));
    let finding = |is_proved| Finding::new(&RULE, facts.focus(site), is_proved, message.clone()).event(name);
    let added = |listen: &Record| (facts.focus(listen.source.site), "the listener that stays is added here".to_owned());
    if is_made_in_place(facts, site, records) {
        let is_modelled = records.iter().all(|record| matches!(record.nature, Nature::Modelled(_)));
        return Some(
            finding(is_modelled)
                .help("this makes a new function, which was never added; keep the one that was, and pass that")
                .also(same_name().next().map(added)),
        );
    }
    let is_modelled = records.iter().all(|record| matches!(record.nature, Nature::Modelled(_)));
    let may_match = |listen: &Record| {
        listen.callback.overlaps(&first.callback) || records.iter().any(|it| listen.callback.overlaps(&it.callback))
    };
    let is_exposed =
        records.iter().filter_map(|it| it.nature.target()).any(|target| facts.emitter(target).reach.is_some());
    let strays = || facts.strays(Role::Listen).filter(|it| is_exposed && it.name.overlaps(&first.name));
    if !is_modelled || same_name().chain(strays()).any(may_match) {
        return None;
    }
    // A removal of what was never added may be mere caution, unless something much like it was added.
    let shares_code = |listen: &&Record| listen.functions.iter().any(|func| first.functions.contains(func));
    if let Some(listen) = same_name().find(shares_code) {
        return Some(
            finding(!is_exposed)
                .help("the listener that was added is another function: a bound copy, or another closure")
                .also([added(listen)]),
        );
    }
    let mut elsewhere = facts
        .survey
        .records
        .iter()
        .filter(|it| it.role == Role::Listen && it.source.chose_name && !it.callback.is_unknown());
    if let Some(listen) = elsewhere.find(|listen| may_match(listen) && !is_removed(facts, listen)) {
        let help = match listen.name.as_name().filter(|&other| Some(other) != name) {
            Some(other) => format!("the function listens for {}", quoted(other)),
            None => "the function listens on another object".to_owned(),
        };
        return Some(finding(false).help(help).also([added(listen)]));
    }
    let wraps = |listen: &&Record| {
        facts
            .survey
            .calls
            .iter()
            .any(|call| first.functions.contains(&call.1) && listen.functions.contains(&facts.code.owner(call.0)))
    };
    let listen = same_name().filter(|listen| !is_removed(facts, listen)).find(wraps)?;
    Some(
        finding(!is_exposed)
            .help("the listener that was added is a wrapper around this function")
            .also([added(listen)]),
    )
}

/// Whether some removal can match a listener.
pub(super) fn is_removed(facts: &Facts, listen: &Record) -> bool {
    let strays = facts.strays(Role::Remove).filter(|removal| removal.name.overlaps(&listen.name));
    let on_target = listen.nature.target().into_iter().flat_map(|target| facts.records_on(target, Role::Remove));
    let named = on_target
        .filter(|it| it.name.overlaps(&listen.name) || it.callback.is_none() && it.name.names().next().is_none());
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
