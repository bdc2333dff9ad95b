//! Errors that the program itself emits, or gives to a stream, while nothing listens.

use super::exceptions::can_go_uncaught;
use super::{RULE, has_no_handler};
use crate::facts::{Emit, Replay, Trace};
use crate::ir::{FunctionRef, Name, Origin, Role, SiteRef, UnitId};
use crate::rules::{Context, Finding, REPLAYED, Related, one_per_site};
use crate::verdict::{Basis, Cause, Claim, Heuristic};
use rustc_hash::FxHashSet;

const MESSAGE: &str = "nothing listens for this 'error', so it ends the process";

fn unheard_errors(trace: &Trace) -> impl Iterator<Item = &Emit> {
    trace.emits.iter().filter(|emit| emit.name == Some(Name::ERROR) && !emit.is_heard)
}

/// The emits that some replay has seen go uncaught, on a path with no guess in it, each with the root of that replay.
fn witnessed(cx: &Context) -> Vec<(SiteRef, FunctionRef)> {
    let mut found = Vec::new();
    for (root, trace) in cx.facts.replays.iter().flat_map(|it| it.healthy().map(|trace| (it.root, trace))) {
        let is_certain = |emit: &&Emit| {
            trace.is_fresh(emit.target)
                && !trace.has_escaped(emit.target)
                && trace
                    .constructed
                    .is_none_or(|(instance, returned)| instance != emit.target || emit.at.time >= returned)
                && trace.guesses.iter().all(|guess| guess.time < emit.target.born)
        };
        // Whoever calls a function may catch what it throws at once.
        let is_uncaught = |emit: &&Emit| {
            !emit.is_guarded && (emit.at.task > 0 || trace.is_program && can_go_uncaught(cx, emit.site, false))
        };
        let emits = unheard_errors(trace).filter(|emit| emit.is_explicit).filter(is_uncaught);
        found.extend(emits.filter(is_certain).map(|emit| (emit.site, root)));
    }
    // A replay lets an unreferenced timer fire, and cancels none by its number.
    found.retain(|&(site, _)| cx.program.owner(site).is_top_level() || !may_withdraw_timers(cx, site.unit));
    // Whoever starts a file as a worker or a child may handle its end.
    found.retain(|(_, root)| !cx.facts.named_by_path.contains(&root.unit));
    one_per_site(found, |it| it.0)
}

fn may_withdraw_timers(cx: &Context, unit: UnitId) -> bool {
    let methods = ["unref", "clearTimeout", "clearInterval"].map(Name::known);
    cx.program.calls_in(unit).any(|call| call.1.name.is_some_and(|name| methods.contains(&name)))
}

pub fn roots_to_order(cx: &Context) -> impl Iterator<Item = (FunctionRef, SiteRef)> {
    let is_open = |site| cx.verdicts.get(site, Role::Emit).is_some_and(|verdict| verdict.deaths.is_empty());
    witnessed(cx).into_iter().filter(move |it| is_open(it.0)).map(|it| (it.1, it.0))
}

/// Whether the process has a handler of last resort, so that an uncaught error does not end it.
fn survives_exceptions(cx: &Context) -> bool {
    let is_capture = |unit| {
        cx.program.calls_in(unit).any(|call| call.1.name == Some(Name::known("setUncaughtExceptionCaptureCallback")))
    };
    cx.facts.operations.named(Name::known("uncaughtException"), Role::Listen).next().is_some()
        || cx.program.unit_ids().any(is_capture)
}

pub fn by_the_program(cx: &Context) -> Vec<Finding> {
    let witnessed: FxHashSet<SiteRef> = witnessed(cx).into_iter().map(|it| it.0).collect();
    let replayed = cx.facts.replays.iter().flat_map(|replay| &replay.traces).flat_map(unheard_errors);
    let caught: FxHashSet<SiteRef> = replayed.filter(|emit| emit.is_guarded).map(|emit| emit.site).collect();
    let findings = cx.verdicts.of_role(Role::Emit).filter_map(|(site, verdict)| {
        let new = |basis| Finding::new(&RULE, cx.focus(site), basis, MESSAGE);
        let is_unheard =
            |death: &&crate::verdict::Death| death.name == Some(Name::ERROR) && death.cause == Cause::Unmatched;
        let Some(death) = verdict.deaths.first().filter(is_unheard) else {
            let basis = Basis::proof_or(cx.prove(Claim::NeverMatched, site, Role::Emit), Heuristic::ReplayedSchedule);
            return witnessed
                .contains(&site)
                .then(|| new(basis).help("the emitter has no listener for 'error' at this moment"));
        };
        let basis = match witnessed.contains(&site) {
            true => death.basis,
            false if cx.program.is_test(site.unit) || !can_go_uncaught(cx, site, caught.contains(&site)) => {
                return None;
            }
            // An `emit` of the program's own may look for a listener first.
            false if cx.facts.operations.at(site, Role::Emit).iter().any(|emit| emit.is_custom()) => return None,
            false => Basis::Heuristic(Heuristic::UncaughtError),
        };
        Some(
            new(basis)
                .help("add a listener for 'error' to the emitter")
                .also(death.emitter.and_then(|id| cx.creation(id))),
        )
    });
    let findings: Vec<Finding> = findings.collect();
    if findings.is_empty() || survives_exceptions(cx) { Vec::new() } else { findings }
}

/// Errors that the program gives to a stream, through `destroy()` or a callback.
pub fn by_streams(cx: &Context) -> Vec<Finding> {
    let (facts, mut found) = (cx.facts, Vec::new());
    for trace in facts.replays.iter().flat_map(Replay::healthy) {
        let emits = unheard_errors(trace).filter(|emit| !emit.is_explicit && !emit.is_guarded);
        found.extend(emits.filter_map(|emit| emit.payload.zip(trace.created(emit.target))));
    }
    found.retain(|&(made, created)| {
        let mut streams = facts.emitter_ids().filter(|&id| facts.emitter(id).created == Some(created));
        cx.program.origin(made.unit) == Origin::Project && streams.all(|id| has_no_handler(facts, id))
    });
    let explain = |(made, created)| {
        Finding::new(
            &RULE,
            cx.focus(made),
            REPLAYED,
            "this error is emitted by a stream that has no listener for 'error'",
        )
        .help("listen on that stream, or use pipeline()")
        .also([Related::origin(cx.focus(created), "the stream is created here")])
    };
    one_per_site(found, |it| it.0).into_iter().map(explain).collect()
}
