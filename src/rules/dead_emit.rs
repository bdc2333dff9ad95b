use super::rename;
use crate::analysis::replay::Hazard;
use crate::analysis::survey::Record;
use crate::graph::{Cause, Death, Facts, is_similar, is_slip, quoted};
use crate::interp::{Role, Site};
use crate::ir::{FunctionKind, Name};
use crate::outcome::{Finding, Rule};

pub static RULE: Rule = Rule {
    name: "dead-emit",
    summary: "An emit that no listener can hear",
    on_by_default: true,
    documentation: "\
An emit with no listener does nothing, so whatever was to follow from it never happens. Radar reports an emit when
nothing listens for its name on its object, when its first argument is not a name, and when it comes in a constructor,
before anyone could listen.

```js
this.emit(new Error('payload too large')); // the name is missing
```

```js
this.emit('error', new Error('payload too large'));
```

It is an error when something shows that it was meant to be heard, such as a listener for nearly the same name, and a
warning otherwise. An emit on an object that the package exports is there for its users, and is reported only when the
package itself listens for a near-identical name that the object never emits.
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let mut findings: Vec<Finding> = in_constructors(facts).collect();
    let listened = facts.names(Role::Listen);
    for (&(site, _), ruling) in facts.rulings.iter().filter(|entry| entry.0.1 == Role::Emit) {
        findings.extend(match ruling.deaths.first() {
            Some(death) => explain(facts, site, death),
            None => twin(facts, site, &listened),
        });
    }
    findings
}

fn explain(facts: &Facts, site: Site, death: &Death) -> Option<Finding> {
    let (target, records) = (death.target?, &facts.sites[&(site, Role::Emit)]);
    let new = |is_proved, message| Finding::new(&RULE, facts.focus(site), is_proved, message).event(death.name);
    match death.cause {
        Cause::NotAName => {
            let finding = new(death.is_proved, "this emit has no event name".to_owned());
            let given = Some(facts.describe(&records[0].name)).filter(|_| facts.argument(site, 0).is_some());
            return Some(finding.help(format!(
                "the first argument of emit() is the name; here it is {}",
                given.as_deref().unwrap_or("missing")
            )));
        }
        Cause::Unmatched => {}
        _ => return None,
    }
    let is_stock = facts.emitter(target).class.as_ref().zip(death.name).is_some_and(|(class, name)| class.emits(name));
    if is_stock || death.name == Some(Name::ERROR) {
        return None;
    }
    let event = death.name.map_or_else(|| "any of its names".to_owned(), quoted);
    let message = format!("nothing can hear this emit of {event}");
    let listens = facts
        .records_on(target, Role::Listen)
        .filter(|it| it.source.chose_name && facts.partners(it, Role::Emit).next().is_none());
    let mut near = listens.filter_map(|it| Some((it.source.site, it.name.as_name()?)));
    let finding =
        match death.name.and_then(|name| Some((name, near.find(|it| is_similar(&name.text(), &it.1.text()))?))) {
            Some((name, (listen, meant))) => {
                Finding { fix: rename(facts, site, name, meant), ..new(death.is_proved, message) }
                    .help(format!("{} has a listener for {}", facts.subject(target), quoted(meant)))
                    .also([(facts.focus(listen), format!("this listens for {}", quoted(meant)))])
            }
            // A library's inner emitters have many events that only some of their uses need.
            None if facts.survey.is_library && facts.emitter(target).constructor.is_some() => return None,
            None => new(false, message).help(format!("{} has no listener for {event}", facts.subject(target))),
        };
    Some(finding.also(facts.creation(target)))
}

/// A public emit whose name is a slip for one that the package listens for, and that the object never emits.
fn twin(facts: &Facts, site: Site, listened: &[Name]) -> Option<Finding> {
    let name = facts.sites[&(site, Role::Emit)].iter().find_map(|record| record.name.as_name())?;
    if facts.records_named(name, Role::Listen).next().is_some() {
        return None;
    }
    let targets: Vec<_> = facts.sites[&(site, Role::Emit)].iter().filter_map(|record| record.nature.target()).collect();
    let is_relayed = |emit: &Record| facts.code.function(facts.code.owner(emit.source.site)).traits.relays;
    let is_elsewhere = |emit: &Record| is_relayed(emit) || emit.nature.target().is_none_or(|it| !targets.contains(&it));
    let is_orphan = |other: Name| facts.records_named(other, Role::Emit).all(is_elsewhere);
    let meant = *listened.iter().find(|&&other| is_slip(&name.text(), &other.text()) && is_orphan(other))?;
    let listen = facts.records_named(meant, Role::Listen).next()?.source.site;
    let finding =
        Finding::new(&RULE, facts.focus(site), false, format!("this emit of {} looks misspelled", quoted(name)))
            .event(name)
            .help(format!("the package listens for {}, which this object never emits", quoted(meant)))
            .also([(facts.focus(listen), format!("this listens for {}", quoted(meant)))]);
    Some(Finding { fix: rename(facts, site, name, meant), ..finding })
}

fn in_constructors(facts: &Facts) -> impl Iterator<Item = Finding> {
    facts.witnesses.iter().filter_map(|witness| {
        let Hazard::ConstructorEmit { event } = witness.hazard else { return None };
        let (owner, constructor) = (facts.code.owner(witness.site), witness.root.func(facts.code));
        let mut callers =
            facts.survey.activity.calls.iter().filter(|call| call.1 == owner).map(|call| facts.code.owner(call.0));
        let is_private =
            facts.survey.activity.roots.binary_search(&owner).is_err() && callers.all(|caller| caller == constructor);
        let is_constructor = owner == constructor || facts.code.function(owner).ir.kind == FunctionKind::Constructor;
        let listeners = facts.records_named(event, Role::Listen).map(|listen| facts.code.owner(listen.source.site));
        let may_be_early = listeners.into_iter().any(|func| func == owner || func == constructor);
        ((is_constructor || is_private) && !may_be_early).then(|| {
            Finding::new(
                &RULE,
                facts.focus(witness.site),
                false,
                format!("nothing can hear this emit of {}", quoted(event)),
            )
            .event(event)
            .help("nobody can listen before the constructor returns; defer the emit with process.nextTick()")
        })
    })
}
