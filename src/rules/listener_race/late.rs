//! Listeners that are added after their event has come for the last time.

use super::RULE;
use crate::facts::{AccessKind, Emit, Listen, ObjectId, Operation, Replay, Trace};
use crate::ir::{CallSyntax, FunctionRef, Name, Purpose, Role, SiteRef};
use crate::rules::{Context, Finding, REPLAYED, one_per_site};
use rustc_hash::{FxHashMap, FxHashSet};

/// A path with more guessed branches than this is too likely to be impossible.
const MAX_GUESSES: usize = 3;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct LateListener {
    pub site: SiteRef,
    pub event: Name,
    /// `None` for an event of a library's.
    pub emit: Option<SiteRef>,
    created: Option<SiteRef>,
    waited: Option<SiteRef>,
    pub root: FunctionRef,
}

pub fn check(cx: &Context) -> Vec<Finding> {
    late_listeners(cx).iter().filter(|late| !is_killed_by_test(cx, late)).map(|late| explain(cx, late)).collect()
}

/// A test or an example that kills its child expects it to be running, and has failed already if it is not.
fn is_killed_by_test(cx: &Context, late: &LateListener) -> bool {
    let receiver = |call: &CallSyntax| call.receiver.as_ref().map(|it| it.path);
    let child = cx.program.syntax(late.site).and_then(receiver);
    cx.program.is_test(late.site.unit)
        && child.is_some()
        && cx.program.calls_in(late.site.unit).any(|(site, call)| {
            call.name == Some(Name::known("kill"))
                && receiver(call) == child
                && cx.program.site(site).span.end <= cx.program.site(late.site).span.start
        })
}

fn explain(cx: &Context, &LateListener { site, event, emit, created, waited, .. }: &LateListener) -> Finding {
    let name = event.quoted();
    let (start, wait) = match (emit, waited) {
        (Some(_), _) => (String::new(), String::new()),
        (None, Some(_)) => (String::new(), format!(", and meanwhile {name} is emitted")),
        (None, None) => (format!(", and emits {name}"), String::new()),
    };
    let steps = [
        (created, format!("the emitter is created{start}")),
        (waited, format!("the program waits{wait}")),
        (emit, format!("{name} is emitted")),
        (Some(site), "the listener is added, and the event does not come again".to_owned()),
    ];
    let help = match emit.is_some() && waited.is_none() {
        true => "emit() calls only the listeners that are already there; add this one first, or defer the emit",
        false => "add the listener before anything is awaited, or first check whether the event has come",
    };
    let message = format!("{name} may be emitted before this listener is added");
    Finding::new(&RULE, cx.focus(site), REPLAYED, message).event(event).steps(cx.program, steps).help(help)
}

pub fn late_listeners(cx: &Context) -> Vec<LateListener> {
    let found = cx
        .facts
        .replays
        .iter()
        .flat_map(|replay| late_in_replay(cx, replay))
        .filter(|late| !cx.has_unseen_callers(late.site) && !cx.calls_own_listener(late.site));
    one_per_site(found.collect(), |late| late.site)
}

fn late_in_replay(cx: &Context, replay: &Replay) -> Vec<LateListener> {
    // A listener that is added after an emit, and runs all the same, shows that the program's event comes again.
    let (mut found, mut recurring) = (Vec::new(), FxHashSet::default());
    for trace in replay.healthy() {
        let mut emits: FxHashMap<(ObjectId, Option<Name>), Vec<&Emit>> = FxHashMap::default();
        trace.emits.iter().for_each(|emit| emits.entry((emit.target, emit.name)).or_default().push(emit));
        let fired = trace.explicit_listens().filter(|it| it.fired.is_some());
        let served: FxHashSet<(SiteRef, ObjectId, Name)> = fired.map(|it| (it.site, it.target, it.name)).collect();
        for listen in trace.listens.iter().filter(|listen| trace.is_fresh(listen.target)) {
            let named = emits.get(&(listen.target, Some(listen.name))).map_or(&[][..], Vec::as_slice);
            let Some(emit) = named.iter().rfind(|emit| emit.at.time < listen.at.time) else { continue };
            let Some(emitter) = trace.emitters.get(&listen.target).filter(|it| !it.api.shared) else { continue };
            let is_final = || match emit.is_explicit {
                false => emitter.api.once.contains(&listen.name) && named.last().is_some_and(|it| it.at == emit.at),
                true => {
                    listen.is_explicit
                        && !served.contains(&(listen.site, listen.target, listen.name))
                        && listen.removed.is_none()
                        && !emitter.has_escaped
                        && (is_last_ever(trace, emit) || is_only_emit(cx, trace, listen, emit))
                }
            };
            if listen.fired.is_some() {
                recurring.insert((listen.site, emitter.created));
            } else if is_final() && is_meant_to_hear(trace, listen, emit) {
                found.push(LateListener {
                    site: listen.site,
                    event: listen.name,
                    emit: emit.is_explicit.then_some(emit.site),
                    created: emitter.created,
                    waited: trace.task(listen.at).site.filter(|_| listen.at.task != emit.at.task),
                    root: replay.root,
                });
            }
        }
    }
    for trace in replay.traces.iter().filter(|trace| trace.has_faults) {
        recurring.extend(
            trace
                .explicit_listens()
                .filter(|it| it.fired.is_some() && follows_an_emit(trace, it))
                .map(|it| (it.site, trace.created(it.target))),
        );
    }
    found.retain(|late| late.emit.is_none() || !recurring.contains(&(late.site, late.created)));
    found
}

fn follows_an_emit(trace: &Trace, listen: &Listen) -> bool {
    trace
        .emits
        .iter()
        .any(|it| (it.target, it.name) == (listen.target, Some(listen.name)) && it.at.time < listen.at.time)
}

/// Whether the run shows that one of the program's own events does not come again.
fn is_last_ever(trace: &Trace, emit: &Emit) -> bool {
    let began = trace.task(emit.at).recurring;
    let is_recurring = began.is_some_and(|began| began > emit.target.born);
    let has_guessed = trace.guesses.iter().any(|guess| guess.time > emit.at.time);
    trace.is_complete && !has_guessed && !is_recurring && (!trace.is_cut || began.is_some() || !emit.is_heard)
}

/// Whether the function that makes an emitter has its only emit of the name, and listens afterwards.
fn is_only_emit(cx: &Context, trace: &Trace, listen: &Listen, emit: &Emit) -> bool {
    let (program, operations) = (cx.program, &cx.facts.operations);
    let is_local = |site| program.owner(site) == program.owner(emit.site);
    let listens = operations.at(listen.site, Role::Listen);
    let is_alone = |it: &&Operation| {
        !cx.facts.may_be_unknown(it) && operations.counterparts(it, Role::Emit).all(|other| other.site == emit.site)
    };
    let has_loop = program.function(program.owner(emit.site)).has_loop();
    trace.created(emit.target).is_some_and(is_local)
        && is_local(listen.site)
        && !has_loop
        && !listens.is_empty()
        && listens.iter().all(is_alone)
}

fn is_meant_to_hear(trace: &Trace, listen: &Listen, emit: &Emit) -> bool {
    let is_handled_error = listen.name == Name::ERROR && (emit.is_heard || !listen.is_explicit);
    let guesses = trace.guesses.iter().filter(|it| (listen.target.born..listen.at.time).contains(&it.time));
    guesses.count() <= MAX_GUESSES && !is_handled_error && !has_tested_state(trace, listen)
}

/// Whether the code that listens has looked at the emitter's state, as in `if (signal.aborted)`.
fn has_tested_state(trace: &Trace, listen: &Listen) -> bool {
    let mut accesses = trace.fields.iter().filter(|field| field.object == listen.target).flat_map(|it| &it.accesses);
    accesses.any(|it| {
        it.at.task == listen.at.task
            && matches!(it.kind, AccessKind::Read { purpose: Purpose::Test, .. })
            && !it.is_empty
    })
}
