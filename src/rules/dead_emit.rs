use super::{Context, Finding, Related, Rule, channel, one_per_site};
use crate::facts::{EmitterId, Operation};
use crate::ir::{FunctionKind, FunctionRef, Name, Role, SiteRef};
use crate::verdict::{Basis, Cause, Death, Heuristic, is_similar, is_typo};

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

pub fn check(cx: &Context) -> Vec<Finding> {
    let mut findings = in_constructors(cx);
    let listened = cx.facts.operations.names(Role::Listen);
    findings.extend(cx.verdicts.of_role(Role::Emit).filter_map(|(site, verdict)| match verdict.deaths.first() {
        Some(death) if death.cause == Cause::NoFarEnd => {
            (!channel::is_alias(cx, site)).then(|| channel::explain(cx, &RULE, site, Role::Emit, death))
        }
        Some(death) => explain(cx, site, death),
        None => misspelled(cx, site, &listened),
    }));
    findings.into_iter().map(Finding::dead_site).collect()
}

fn listener_for(cx: &Context, listen: SiteRef, name: Name) -> [Related; 1] {
    [Related::other_end(cx.focus(listen), format!("this listens for {}", name.quoted()))]
}

pub(super) fn wrong_this(class: &str, field: &str) -> String {
    format!("in this listener 'this' is the {class}, which has no '{field}'; make the listener an arrow function")
}

fn explain(cx: &Context, site: SiteRef, death: &Death) -> Option<Finding> {
    if let Cause::ListenerThis { class, field } = &death.cause {
        let finding = Finding::new(&RULE, cx.focus(site), death.basis, "this emit has no event name");
        return Some(finding.help(wrong_this(class, field)));
    }
    let (id, operations) = (death.emitter?, &cx.facts.operations);
    let new = |basis, message: &str| Finding::new(&RULE, cx.focus(site), basis, message).event(death.name);
    if death.cause == Cause::NotAName {
        let given = operations.at(site, Role::Emit).iter().find_map(|emit| emit.non_name.as_ref());
        let given =
            given.filter(|_| cx.program.argument(site, 0).is_some()).map_or("missing".to_owned(), ToString::to_string);
        let help = format!("the first argument of emit() is the name; here it is {given}");
        return Some(new(death.basis, "this emit has no event name").help(help));
    }
    let emitter = cx.facts.emitter(id);
    if death.cause != Cause::Unmatched || death.name.is_some_and(|name| name == Name::ERROR || emitter.declares(name)) {
        return None;
    }
    let event = death.name.map_or_else(|| "any of its names".to_owned(), Name::quoted);
    let message = format!("nothing can hear this emit of {event}");
    let is_unmatched =
        |listen: &&Operation| listen.is_explicit && operations.counterparts(listen, Role::Emit).next().is_none();
    let mut listens =
        operations.on(id, Role::Listen).filter(is_unmatched).filter_map(|it| Some((it.site, it.names.single()?)));
    let near = death.name.and_then(|name| Some((name, listens.find(|it| is_similar(&name.text(), &it.1.text()))?)));
    let finding = match near {
        Some((name, (listen, meant))) => new(death.basis, &message)
            .help(format!("{} has a listener for {}", cx.subject(id), meant.quoted()))
            .also(listener_for(cx, listen, meant))
            .fix(cx.rename(site, name, meant)),
        // A class has many events that only some of its uses need.
        None if emitter.constructor.is_some() && (cx.facts.is_library || has_heard_emit(cx, id)) => return None,
        // A test emits to see that nothing happens.
        None if cx.program.is_test(site.unit) => return None,
        None => new(Basis::Heuristic(Heuristic::UnheardEmit), &message)
            .help(format!("{} has no listener for {event}", cx.subject(id))),
    };
    Some(finding.also(cx.creation(id)))
}

fn has_heard_emit(cx: &Context, id: EmitterId) -> bool {
    let operations = &cx.facts.operations;
    operations
        .on(id, Role::Emit)
        .any(|emit| emit.is_explicit && operations.counterparts(emit, Role::Listen).next().is_some())
}

/// A public emit whose name is a typo for one that the package listens for, and that the object never emits.
fn misspelled(cx: &Context, site: SiteRef, listened: &[Name]) -> Option<Finding> {
    let (program, operations) = (cx.program, &cx.facts.operations);
    let emits = operations.at(site, Role::Emit);
    // What is sent and what is received often differ by a letter.
    let name = emits.iter().filter(|emit| cx.facts.channel_of(emit).is_none()).find_map(|emit| emit.names.single())?;
    if operations.named(name, Role::Listen).next().is_some() {
        return None;
    }
    let is_elsewhere = |other: &Operation| {
        let is_relayed = program.function(program.owner(other.site)).traits.relays;
        other.site.unit != site.unit && other.emitter().is_none()
            || is_relayed
            || other.emitter().is_some() && emits.iter().all(|emit| emit.emitter() != other.emitter())
    };
    let written = name.text();
    let is_meant =
        |other: Name| is_typo(&written, &other.text()) && operations.named(other, Role::Emit).all(is_elsewhere);
    let meant = listened.iter().copied().find(|&other| is_meant(other))?;
    let listen = operations.named(meant, Role::Listen).next()?.site;
    let message = format!("this emit of {} looks misspelled", name.quoted());
    let finding = Finding::new(&RULE, cx.focus(site), Basis::Heuristic(Heuristic::Misspelling), message)
        .event(name)
        .help(format!("the package listens for {}, which this object never emits", meant.quoted()))
        .also(listener_for(cx, listen, meant));
    Some(finding.fix(cx.rename(site, name, meant)))
}

/// Emits on an object that the root is still constructing.
fn in_constructors(cx: &Context) -> Vec<Finding> {
    let mut early = Vec::new();
    for (root, trace) in cx.facts.replays.iter().flat_map(|it| it.healthy().map(|trace| (it.root, trace))) {
        let Some((instance, returned)) = trace.constructed else { continue };
        let emits = trace.emits.iter().filter(|it| it.is_explicit && !it.is_heard && it.target == instance);
        early.extend(emits.filter(|it| it.at.time < returned).filter_map(|it| Some((it.site, it.name?, root))));
    }
    let explain = |(site, event, _): (SiteRef, Name, FunctionRef)| {
        let message = format!("nothing can hear this emit of {}", event.quoted());
        Finding::new(&RULE, cx.focus(site), Basis::Heuristic(Heuristic::ConstructorEmit), message)
            .event(event)
            .help("nobody can listen before the constructor returns; defer the emit with process.nextTick()")
    };
    one_per_site(early, |it| it.0).into_iter().filter(|&it| is_only_in_construction(cx, it)).map(explain).collect()
}

fn is_only_in_construction(cx: &Context, (site, event, constructor): (SiteRef, Name, FunctionRef)) -> bool {
    let (program, calls, owner) = (cx.program, &cx.facts.calls, cx.program.owner(site));
    let is_private =
        !calls.is_entry_point(owner) && calls.callers(owner).all(|call| program.owner(call) == constructor);
    let is_constructor = owner == constructor || program.function(owner).kind == FunctionKind::Constructor;
    let mut listens = cx.facts.operations.named(event, Role::Listen);
    (is_constructor || is_private) && !listens.any(|listen| [owner, constructor].contains(&program.owner(listen.site)))
}
