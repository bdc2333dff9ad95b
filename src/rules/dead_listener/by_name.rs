//! Explains a listener whose name nothing emits on its object.

use super::RULE;
use crate::api::with_article;
use crate::facts::{EmitterId, Operation};
use crate::ir::{Name, Origin, Role, SiteRef};
use crate::rules::dead_emit::wrong_this;
use crate::rules::{Context, Finding, Related, channel};
use crate::verdict::{Cause, Death, Status, is_similar};
use std::collections::BTreeSet;

/// How many of an emitter's events a message lists.
const LISTED_EVENTS: usize = 6;

pub fn explain(cx: &Context, site: SiteRef, death: &Death) -> Finding {
    let operations = &cx.facts.operations;
    let event = death.name.map_or_else(|| "a computed name".to_owned(), Name::quoted);
    let certainty = if death.emitter.is_some() { "can never run" } else { "may never run" };
    let finding = Finding::new(&RULE, cx.focus(site), death.basis, format!("this listener for {event} {certainty}"))
        .event(death.name)
        .also(death.emitter.and_then(|id| cx.creation(id)));
    let rename = |meant: Option<Name>| cx.rename(site, death.name?, meant?);
    match (&death.cause, death.emitter, death.name) {
        (Cause::NoFarEnd, ..) => channel::explain(cx, &RULE, site, Role::Listen, death),
        (Cause::NeverStarts(advice), ..) => finding.help(advice.text()),
        (Cause::NeverCalled(emit), ..) => finding
            .help("the emitter is never started: nothing calls the method that emits")
            .also([Related::other_end(cx.focus(*emit), "this emit is never reached")]),
        (Cause::UnusedBridgeMember(member), ..) => finding
            .help(format!("{event} is sent, but no page calls {member}(), which this script exposes to listen for it")),
        (Cause::SilentScript(script), id, _) => {
            let is_worker = id.is_some_and(|id| cx.facts.emitter(id).message_method(cx.program) == Some("postMessage"));
            let call = if is_worker { "parentPort.postMessage()" } else { "process.send()" };
            let script = script.file_name().unwrap_or_default().display();
            finding.help(format!("neither {script} nor what it imports calls {call}"))
        }
        (Cause::NotPropagated(emit), ..) => finding
            .help("an event goes only up, from an element to the document and the window, and only with { bubbles: true }")
            .also([Related::other_end(cx.focus(*emit), format!("{event} is dispatched here"))]),
        (Cause::ListenerThis { class, field }, ..) => finding.help(wrong_this(class, field)),
        (Cause::Unspelled(package), ..) => {
            let packages = package.as_ref().map(|it| format!(", in {it} or in its dependencies")).unwrap_or_default();
            finding.help(format!("nothing in the repository{packages} spells {event}, except to listen for it"))
        }
        (Cause::NoSuchMethod, None, _) => finding.help("the value is null here"),
        (Cause::NoSuchMethod, ..) => {
            finding.help(format!("the value is not an emitter: it has no method '{}'", cx.program.text(cx.focus(site))))
        }
        (Cause::NotAName, ..) => {
            let name = operations.at(site, Role::Listen).iter().find_map(|it| it.non_name.clone()).unwrap_or_default();
            Finding { message: "this listener can never run".to_owned(), ..finding }
                .help(format!("the event's name is {name}"))
        }
        (&Cause::Misspelled(meant), ..) => finding
            .help(format!("nothing is known to emit {event}; did you mean {}?", meant.quoted()))
            .also(unheard(cx, operations.named(meant, Role::Emit), meant))
            .fix(rename(Some(meant))),
        (Cause::Undeclared { class, package, instead, owner }, ..) => {
            let by_owner = owner.as_ref().map(|owner| format!("; {} does", with_article(owner)));
            let advice = by_owner.or(instead.map(|it| format!("; it emits {}", it.quoted()))).unwrap_or_default();
            let source = package.as_ref().map(|package| format!(" of {package}")).unwrap_or_default();
            let help = format!("this is {}{source}, which never emits {event}{advice}", with_article(class));
            finding.help(help).fix(rename(instead.filter(|_| owner.is_none())))
        }
        (Cause::WrongClass { label, instead, owner }, ..) => {
            let by_owner = || owner.as_ref().map(|owner| format!("; {} does", with_article(owner)));
            let advice = instead.map(|it| format!("; it emits {}", it.quoted())).or_else(by_owner).unwrap_or_default();
            let help = format!("this looks like {}, which never emits {event}{advice}", with_article(label));
            finding.help(help).fix(rename(*instead))
        }
        (Cause::Unmatched, Some(id), Some(name)) => match wrong_name(cx, id, name) {
            Some(meant) => finding
                .help(format!("{} never emits {event}; it emits {}", cx.subject(id), meant.quoted()))
                .also(unheard(cx, operations.on(id, Role::Emit), meant))
                .fix(rename(Some(meant))),
            None => match other_emitter(cx, site, id, name) {
                Some((help, related)) => finding.help(help).also(related),
                None => list_events(cx, finding, id, name),
            },
        },
        (Cause::Unmatched, ..) => finding.help("the emitter emits none of the names that this can be"),
    }
}

/// What the program itself emits on the object.
fn events_of(cx: &Context, id: EmitterId) -> Vec<Name> {
    let emits = cx.facts.operations.on(id, Role::Emit).filter(|emit| emit.is_explicit);
    let mut events: Vec<Name> = emits.flat_map(|emit| emit.names.iter()).collect();
    events.sort_by_key(|name| name.text());
    events.dedup();
    events
}

fn wrong_name(cx: &Context, id: EmitterId, name: Name) -> Option<Name> {
    let api = cx.facts.emitter(id).api.as_deref();
    let candidates = events_of(cx, id).into_iter().chain(api.into_iter().flat_map(|it| it.events.iter().copied()));
    let similar = candidates.filter(|other| is_similar(&name.text(), &other.text()));
    let nearest = similar.min_by_key(|other| strsim::levenshtein(&name.text(), &other.text()));
    api.and_then(|api| api.meant_by(name)).or(nearest)
}

/// The emits of a name that nothing hears: the other end of the same bug.
fn unheard<'a>(cx: &Context, emits: impl Iterator<Item = &'a Operation>, name: Name) -> Vec<Related> {
    let is_unheard = |emit: &&Operation| cx.facts.operations.counterparts(emit, Role::Listen).next().is_none();
    let named = emits.filter(|emit| emit.is_explicit && emit.names.listed.contains(&name));
    let sites: BTreeSet<SiteRef> = named.filter(is_unheard).map(|emit| emit.site).collect();
    sites
        .into_iter()
        .map(|site| Related::other_end(cx.focus(site), format!("{} is emitted here", name.quoted())))
        .collect()
}

/// The nearest object that does emit the name.
fn other_emitter(cx: &Context, site: SiteRef, id: EmitterId, name: Name) -> Option<(String, Vec<Related>)> {
    let (facts, here, event) = (cx.facts, cx.focus(site), name.quoted());
    let emits = facts.operations.named(name, Role::Emit);
    let others = facts.emitter_ids().filter_map(|other| {
        let created = facts.emitter(other).created.filter(|it| cx.program.origin(it.unit) == Origin::Project)?;
        let (place, is_own) = (cx.focus(created), emits.clone().any(|emit| emit.emitter() == Some(other)));
        let distance = (place.unit != here.unit, place.span.start.abs_diff(here.span.start));
        (is_own || place.unit == here.unit && facts.emitter(other).declares(name))
            .then_some((!is_own, distance, other, place))
    });
    let (.., other, place) = others.min()?;
    let label = &facts.emitter(other).label;
    let owner = if *label == facts.emitter(id).label { format!("another {label}") } else { format!("the {label}") };
    let created = Related::origin(place, format!("the {label} that emits {event} is created here"));
    let related = [created].into_iter().chain(unheard(cx, emits, name)).collect();
    Some((format!("{} never emits {event}; {owner} does", cx.subject(id)), related))
}

fn list_events(cx: &Context, finding: Finding, id: EmitterId, name: Name) -> Finding {
    let events = events_of(cx, id);
    let listed: Vec<String> = events.iter().take(LISTED_EVENTS).map(|name| name.quoted()).collect();
    let more = if events.len() > LISTED_EVENTS { " and more" } else { "" };
    let rest = if listed.is_empty() { String::new() } else { format!("; it emits {}{more}", listed.join(", ")) };
    let emits = cx.facts.operations.on(id, Role::Emit);
    let is_dead =
        |emit: &&Operation| cx.verdicts.get(emit.site, Role::Emit).is_some_and(|it| it.status == Status::Dead);
    let dead: BTreeSet<Name> = emits.clone().filter(is_dead).filter_map(|emit| emit.names.single()).collect();
    let sole = dead.first().filter(|_| dead.len() == 1);
    finding
        .help(format!("{} never emits {}{rest}", cx.subject(id), name.quoted()))
        .also(sole.into_iter().flat_map(|&other| unheard(cx, emits.clone(), other)))
}
