use super::rename;
use crate::analysis::replay::Hazard;
use crate::analysis::survey::Record;
use crate::domain::Addr;
use crate::graph::{Cause, Death, Facts, Status, is_similar, quoted};
use crate::interp::{Role, Site};
use crate::ir::{Name, Origin};
use crate::outcome::{Finding, Rule};

pub static RULE: Rule = Rule {
    name: "dead-listener",
    summary: "A listener that can never run",
    on_by_default: true,
    documentation: "\
Node accepts a listener for any name on any emitter, so a mistake here fails silently: the code just never runs.
Radar reports a listener when:

- the name is wrong, or belongs to another class;
- the event is emitted on another object, or the value has no such method;
- it is added after the last emit, in every schedule;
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

/// How many of an emitter's events a message lists.
const LISTED_EVENTS: usize = 6;

pub fn check(facts: &Facts) -> Vec<Finding> {
    let rulings = facts.rulings.iter().filter(|entry| entry.0.1 == Role::Listen);
    let by_name =
        rulings.flat_map(|(&(site, _), ruling)| ruling.deaths.iter().map(move |death| explain(facts, site, death)));
    let is_new = |finding: &Finding| {
        facts.rulings.iter().all(|(key, it)| it.deaths.is_empty() || facts.focus(key.0) != finding.place)
    };
    by_name.chain(by_order(facts).chain(by_instance(facts)).filter(is_new)).collect()
}

fn by_instance(facts: &Facts) -> impl Iterator<Item = Finding> {
    facts.witnesses.iter().filter(|witness| facts.never_fires(witness.site)).filter_map(|witness| {
        let Hazard::OtherInstance { event, emit } = witness.hazard else { return None };
        let message = format!("this listener for {} can never run", quoted(event));
        let finding = Finding::new(&RULE, facts.focus(witness.site), true, message).event(event);
        let other_end = (facts.focus(emit), "by the time of this emit, the emitter is another object".to_owned());
        Some(
            finding
                .help(format!("{} is emitted on another object, which has no listener", quoted(event)))
                .also([other_end]),
        )
    })
}

fn by_order(facts: &Facts) -> impl Iterator<Item = Finding> {
    facts.witnesses.iter().filter(|witness| facts.never_fires(witness.site)).filter_map(|witness| {
        let Hazard::LateListener { event, emit, .. } = witness.hazard else { return None };
        let message = format!("this listener for {} can never run: it is added after the last emit", quoted(event));
        let steps = [
            (emit, format!("{} is emitted", quoted(event))),
            (Some(witness.site), "the listener is added, and the event does not come again".to_owned()),
        ];
        let finding = Finding::new(&RULE, facts.focus(witness.site), true, message).event(event).steps(facts, steps);
        Some(
            finding
                .help("emit() calls only the listeners that are already there; add this one first, or defer the emit"),
        )
    })
}

fn explain(facts: &Facts, site: Site, death: &Death) -> Finding {
    let event = death.name.map_or_else(|| "a computed name".to_owned(), quoted);
    let certainty = if death.target.is_some() { "can never run" } else { "may never run" };
    let finding =
        Finding::new(&RULE, facts.focus(site), death.is_proved, format!("this listener for {event} {certainty}"))
            .event(death.name)
            .also(death.target.and_then(|target| facts.creation(target)));
    let suggest = |finding: Finding, meant| Finding {
        fix: death.name.and_then(|name| rename(facts, site, name, meant)),
        ..finding
    };
    match (&death.cause, death.target, death.name) {
        (Cause::NeverStarts(advice), ..) => finding.help(advice.text()),
        (Cause::NeverCalled(emit), ..) => finding
            .help("the emitter is never started: nothing calls the method that emits")
            .also([(facts.focus(*emit), "this emit is never reached".to_owned())]),
        (Cause::NoSuchMethod, None, _) => finding.help("the value is null here"),
        (Cause::NoSuchMethod, ..) => {
            let method = facts.code.text(facts.focus(site));
            finding.help(format!("the value is not an emitter: it has no method '{method}'"))
        }
        (Cause::NotAName, ..) => {
            let name = &facts.sites[&(site, Role::Listen)][0].name;
            Finding { message: "this listener can never run".to_owned(), ..finding }
                .help(format!("the event's name is {}", facts.describe(name)))
        }
        (Cause::Slip(meant), ..) => suggest(finding, *meant)
            .help(format!("nothing is known to emit {event}; did you mean {}?", quoted(*meant)))
            .also(unheard(facts, facts.records_named(*meant, Role::Emit), *meant)),
        (Cause::WrongClass { label, instead, owner }, ..) => {
            let advice =
                instead.map_or(format!("; {} does", facts.any(owner)), |it| format!("; it emits {}", quoted(it)));
            let finding =
                finding.help(format!("this looks like {}, which never emits {event}{advice}", facts.any(label)));
            instead.iter().fold(finding, |finding, &meant| suggest(finding, meant))
        }
        (Cause::Unmatched, Some(target), Some(name)) => match wrong_name(facts, target, name) {
            Some(meant) => suggest(finding, meant)
                .help(format!("{} never emits {event}; it emits {}", facts.subject(target), quoted(meant)))
                .also(unheard(facts, facts.records_on(target, Role::Emit), meant)),
            None => wrong_object(facts, finding, site, target, name),
        },
        (Cause::Unmatched, ..) => finding.help("the emitter emits none of the names that this can be"),
    }
}

/// What the object emits: the program's own events first.
fn events_of(facts: &Facts, target: Addr) -> Vec<Name> {
    let own =
        facts.records_on(target, Role::Emit).filter(|emit| emit.source.chose_name).flat_map(|emit| emit.name.names());
    let mut events: Vec<Name> = own.collect();
    events.sort_by_key(|name| name.text());
    events.dedup();
    events
}

fn wrong_name(facts: &Facts, target: Addr, name: Name) -> Option<Name> {
    let class = facts.emitter(target).class.as_deref();
    let candidates =
        events_of(facts, target).into_iter().chain(class.into_iter().flat_map(|it| it.events.iter().copied()));
    let similar = candidates.filter(|other| is_similar(&name.text(), &other.text()));
    let nearest = similar.min_by_key(|other| strsim::levenshtein(&name.text(), &other.text()));
    class.and_then(|class| class.meant_by(name)).or(nearest)
}

/// The emits of a name that nothing hears: the other end of the same bug.
fn unheard<'p>(facts: &Facts, emits: impl Iterator<Item = &'p Record>, name: Name) -> Vec<(crate::ir::Place, String)> {
    let is_unheard = |emit: &&Record| emit.source.chose_name && facts.partners(emit, Role::Listen).next().is_none();
    let mut sites: Vec<Site> = emits
        .filter(|it| it.name.names().any(|other| other == name))
        .filter(is_unheard)
        .map(|it| it.source.site)
        .collect();
    sites.sort_unstable();
    sites.dedup();
    sites.into_iter().map(|site| (facts.focus(site), format!("{} is emitted here", quoted(name)))).collect()
}

fn wrong_object(facts: &Facts, finding: Finding, site: Site, target: Addr, name: Name) -> Finding {
    let (subject, event, here) = (facts.subject(target), quoted(name), facts.focus(site));
    let emits: Vec<&Record> = facts.records_named(name, Role::Emit).collect();
    let others = facts.survey.emitters.iter().filter_map(|(&other, emitter)| {
        let is_own = emits.iter().any(|emit| emit.nature.target() == Some(other));
        let created = emitter.created.filter(|&it| facts.code.origin_of(it) == Origin::Project)?;
        let place = facts.focus(created);
        let is_near = place.unit == here.unit && emitter.class.as_ref().is_some_and(|class| class.emits(name));
        (is_own || is_near).then_some((
            !is_own,
            place.unit != here.unit,
            place.span.start.abs_diff(here.span.start),
            other,
            place,
        ))
    });
    if let Some((.., other, place)) = others.min() {
        let label = facts.label(other);
        let owner = if label == facts.label(target) { format!("another {label}") } else { format!("the {label}") };
        return finding
            .help(format!("{subject} never emits {event}; {owner} does"))
            .also([(place, format!("the {label} that emits {event} is created here"))])
            .also(unheard(facts, emits.into_iter(), name));
    }
    let events = events_of(facts, target);
    let listed: Vec<String> = events.iter().take(LISTED_EVENTS).map(|&name| quoted(name)).collect();
    let more = if events.len() > LISTED_EVENTS { " and more" } else { "" };
    let rest = if listed.is_empty() { String::new() } else { format!("; it emits {}{more}", listed.join(", ")) };
    let is_dead = |site: Site| facts.rulings.get(&(site, Role::Emit)).is_some_and(|it| it.status == Status::Dead);
    let orphans: Vec<Name> = facts
        .records_on(target, Role::Emit)
        .filter(|it| is_dead(it.source.site))
        .filter_map(|it| it.name.as_name())
        .collect();
    let twin = orphans.first().filter(|first| orphans.iter().all(|other| other == *first));
    finding
        .help(format!("{subject} never emits {event}{rest}"))
        .also(twin.into_iter().flat_map(|&twin| unheard(facts, facts.records_on(target, Role::Emit), twin)))
}
