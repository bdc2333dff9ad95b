//! Listeners that have an emit of their name, and meet it in no schedule.

use super::RULE;
use super::guards::{is_guarded_on_the_way, is_guarded_since};
use crate::facts::{Emit, LateListen, Operation, Replay, Trace};
use crate::ir::{FunctionRef, Name, Place, Role, SiteRef};
use crate::rules::file::File;
use crate::rules::listener_race::late_listeners;
use crate::rules::{Context, Finding, Related, one_per_site};
use crate::verdict::{Basis, Claim, Evidence, Heuristic, Status};
use rustc_hash::{FxHashMap, FxHashSet};

/// The site listens on one object, and `emit` emits on another that has no listener.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Replaced {
    site: SiteRef,
    event: Name,
    emit: SiteRef,
    root: FunctionRef,
}

pub fn roots_to_order(cx: &Context) -> impl Iterator<Item = (FunctionRef, SiteRef)> {
    let late = late_listeners(cx).into_iter().filter(|late| late.emit.is_some()).map(|late| (late.root, late.site));
    late.chain(replaced_emitters(cx).into_iter().map(|it| (it.root, it.site)))
}

/// The listeners of the program's own events that are added or removed after start-up, and that no gap hides an emit from.
pub fn changing_listens(cx: &Context) -> Vec<SiteRef> {
    let is_changing = |&site: &SiteRef| {
        let operations = cx.facts.operations.at(site, Role::Listen);
        let is_own_event = |listen: &&Operation| {
            listen.names.single().is_some_and(|it| it != Name::ERROR)
                && cx.facts.operations.counterparts(listen, Role::Emit).all(|emit| emit.is_explicit)
        };
        !cx.program.is_test(site.unit)
            && (!cx.program.owner(site).is_top_level() || removals(cx, site).next().is_some())
            && operations.iter().all(is_own_event)
            && cx.prove(Claim::NoCounterpart, site, Role::Listen).is_some()
    };
    let emitted = cx.verdicts.of_role(Role::Listen).filter(|it| it.1.status == Status::Live(Evidence::Emitted));
    emitted.map(|it| it.0).filter(is_changing).collect()
}

/// Those that may take a site's listener off.
fn removals<'a>(cx: &'a Context, site: SiteRef) -> impl Iterator<Item = &'a Operation> {
    cx.facts.operations.at(site, Role::Listen).into_iter().flat_map(|listen| {
        let on_emitter = listen.emitter().into_iter().flat_map(|id| cx.facts.operations.on(id, Role::Remove));
        on_emitter.filter(|it| {
            (it.names.is_empty() || it.names.overlaps(&listen.names))
                && (it.callback.is_absent() || it.callback.overlaps(&listen.callback))
        })
    })
}

/// A listener that is taken off by name, or by a `close()` or its like, is meant not to run.
fn is_deliberate(cx: &Context, removal: &Operation) -> bool {
    let ends_work = |file: File, function| file.is_teardown(function) || file.is_named(function, &["cancel"]);
    !removal.callback.is_absent()
        || File::at(cx, removal.site).is_some_and(|(file, id, _)| ends_work(file, file.host(id)))
}

/// What the order pass finds by itself.
fn never_served(cx: &Context, site: SiteRef) -> Option<Finding> {
    let proof = cx.prove(Claim::NeverMatched, site, Role::Listen)?;
    if is_guarded_on_the_way(cx, site) || cx.calls_own_listener(site) {
        return None;
    }
    let listen = *cx.facts.operations.at(site, Role::Listen).first()?;
    let (event, emit) = (listen.names.single()?, cx.facts.operations.counterparts(listen, Role::Emit).next()?.site);
    let message = format!("this listener for {} can never run", event.quoted());
    let finding = match removals(cx, site).next() {
        None => Finding::new(&RULE, cx.focus(site), Basis::Proof(proof), message)
            .help("in every schedule it is added after the last emit on its object; add it first, or defer the emit"),
        Some(_) if removals(cx, site).any(|it| is_deliberate(cx, it)) => return None,
        Some(removal) => Finding::new(&RULE, cx.focus(site), Basis::Heuristic(Heuristic::IntendedEvent), message)
            .help("it is never there when the event comes; remove only your own listeners, with off()")
            .steps(cx.program, [(Some(removal.site), "this takes off every listener")]),
    };
    Some(finding.event(event).also([Related::other_end(cx.focus(emit), format!("{} is emitted here", event.quoted()))]))
}

/// A listener on a library object, for an event that its class's order has left behind.
fn past_its_event(cx: &Context, late: &LateListen) -> Option<Finding> {
    let LateListen { site, event, outer, after, is_awaited, .. } = *late;
    cx.verdicts.get(site, Role::Listen).filter(|verdict| verdict.deaths.is_empty())?;
    if is_guarded_since(cx, site, outer)
        || [site, outer].iter().any(|&it| cx.has_unseen_callers(it))
        || cx.calls_own_listener(site)
    {
        return None;
    }
    let (name, first) = (event.quoted(), after.quoted());
    let (reason, help) = match (event == after, is_awaited) {
        (true, _) => (format!("{name} has come by then, and comes only once"), "run its code at once".to_owned()),
        (false, true) => (format!("{name} never comes after {first}"), format!("listen before the wait for {first}")),
        (false, false) => {
            (format!("{name} never comes after {first}"), format!("add it beside the listener for {first}"))
        }
    };
    let basis = Basis::proof_or(cx.prove(Claim::NeverMatched, site, Role::Listen), Heuristic::ClassOrder);
    let steps = [(Some(outer), format!("{first} comes")), (Some(site), "only then is this listener added".to_owned())];
    let message = format!("this listener for {name} can never run: {reason}");
    Some(Finding::new(&RULE, cx.focus(site), basis, message).event(event).steps(cx.program, steps).help(help))
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let new = |site, event: Name, reason: &str| {
        cx.verdicts.get(site, Role::Listen).filter(|verdict| verdict.deaths.is_empty())?;
        let basis = Basis::Proof(cx.prove(Claim::NeverMatched, site, Role::Listen)?);
        let message = format!("this listener for {} can never run{reason}", event.quoted());
        Some(Finding::new(&RULE, cx.focus(site), basis, message).event(event))
    };
    let is_nested = |site| cx.facts.order.late.iter().any(|it| it.site == site);
    let late = late_listeners(cx).into_iter().filter(|late| !is_nested(late.site)).filter_map(|late| {
        let steps = [
            (late.emit, &*format!("{} is emitted", late.event.quoted())),
            (Some(late.site), "the listener is added, and the event does not come again"),
        ];
        let help = "emit() calls only the listeners that are already there; add this one first, or defer the emit";
        Some(new(late.site, late.event, ": it is added after the last emit")?.steps(cx.program, steps).help(help))
    });
    let replaced = replaced_emitters(cx).into_iter().filter_map(|Replaced { site, event, emit, .. }| {
        let other_end = Related::other_end(cx.focus(emit), "by the time of this emit, the emitter is another object");
        let help = format!("{} is emitted on another object, which has no listener", event.quoted());
        Some(new(site, event, "")?.help(help).also([other_end]))
    });
    let nested = cx.facts.order.late.iter().filter_map(|late| past_its_event(cx, late));
    let mut findings: Vec<Finding> = late.chain(replaced).chain(nested).collect();
    if !cx.facts.order.never_matched.is_empty() {
        let known: FxHashSet<Place> = findings.iter().map(|it| it.place).collect();
        // A run that has guessed may be one that the program never makes.
        let exact = cx.facts.replays.iter().flat_map(|it| &it.traces).filter(|it| it.guesses.is_empty());
        let fired = exact.flat_map(Trace::explicit_listens).filter(|it| it.fired.is_some());
        let served: FxHashSet<SiteRef> = fired.map(|it| it.site).collect();
        let is_new = |site: &SiteRef| !served.contains(site) && !known.contains(&cx.focus(*site));
        let others = changing_listens(cx).into_iter().filter(is_new);
        findings.extend(others.filter_map(|site| never_served(cx, site)));
    }
    findings
}

/// The survey takes all that a field ever holds for one thing, and so misses an emitter that is replaced.
fn replaced_emitters(cx: &Context) -> Vec<Replaced> {
    let of_replay = |replay: &Replay| -> Vec<Replaced> {
        let listens = replay.healthy().flat_map(Trace::explicit_listens);
        let fired: FxHashSet<SiteRef> = listens.filter(|it| it.fired.is_some()).map(|it| it.site).collect();
        let exact = replay.healthy().filter(|it| it.is_complete && it.guesses.is_empty() && it.is_program);
        exact.flat_map(|trace| replaced_in(trace, replay.root)).filter(|it| !fired.contains(&it.site)).collect()
    };
    one_per_site(cx.facts.replays.iter().flat_map(of_replay).collect(), |it| it.site)
}

fn replaced_in(trace: &Trace, root: FunctionRef) -> impl Iterator<Item = Replaced> {
    let heard: FxHashSet<SiteRef> = trace.emits.iter().filter(|it| it.is_heard).map(|it| it.site).collect();
    let unheard = trace.emits.iter().filter(|emit| emit.is_explicit && !heard.contains(&emit.site));
    let unheard: FxHashMap<Option<Name>, &Emit> = unheard.map(|emit| (emit.name, emit)).collect();
    let waiting =
        trace.explicit_listens().filter(|it| it.fired.is_none() && it.removed.is_none() && it.name != Name::ERROR);
    waiting.filter_map(move |listen| {
        let emit = unheard.get(&Some(listen.name))?;
        let is_silent = trace.emits.iter().all(|it| (it.target, it.name) != (listen.target, emit.name));
        (is_silent && !trace.has_escaped(listen.target) && !trace.has_escaped(emit.target)).then_some(Replaced {
            site: listen.site,
            event: listen.name,
            emit: emit.site,
            root,
        })
    })
}
