//! Emitters that can fail of themselves and have no listener, where the program shows that it meant to handle that.

use super::exceptions::{is_in_caught_executor, is_in_plain_try, uncaught_throw};
use super::{RULE, has_no_handler};
use crate::facts::{EmitterId, Operation};
use crate::ir::{Name, Role, SiteRef};
use crate::rules::file::File;
use crate::rules::missing_error_listener::cannot_fail;
use crate::rules::{Context, Finding, Related};
use crate::verdict::{Basis, Heuristic};
use std::collections::BTreeMap;

pub fn check(cx: &Context) -> Vec<Finding> {
    let facts = cx.facts;
    let mut by_creation: BTreeMap<(SiteRef, &str), Vec<EmitterId>> = BTreeMap::new();
    for (id, emitter) in facts.emitter_ids().zip(&facts.emitters) {
        if let Some(created) = emitter.created.filter(|_| emitter.api.as_ref().is_some_and(|api| api.fallible)) {
            by_creation.entry((created, &emitter.label)).or_default().push(id);
        }
    }
    // In a test, a crash is the right outcome.
    by_creation.retain(|(created, _), ids| {
        !cx.program.is_test(created.unit) && !is_safe(cx, *created) && ids.iter().all(|&id| has_no_handler(facts, id))
    });
    let findings = by_creation.into_iter().filter_map(|((created, _), ids)| {
        in_try(cx, created, ids[0]).or_else(|| in_pipe(cx, created, &ids)).or_else(|| in_worker(cx, created, &ids))
    });
    findings.collect()
}

fn is_safe(cx: &Context, created: SiteRef) -> bool {
    File::at(cx, created).is_some_and(|(file, id, call)| cannot_fail(file, id, call))
}

/// Whether an executor has a use of its own for the `try` around it.
fn rejects(cx: &Context, site: SiteRef) -> bool {
    File::at(cx, site).is_some_and(|(file, id, _)| file.can_reject(file[id].function))
}

fn unheard(cx: &Context, site: SiteRef, id: EmitterId, heuristic: Heuristic) -> Finding {
    let message = format!("nothing listens for 'error' on this {}", cx.facts.emitter(id).label);
    Finding::new(&RULE, cx.focus(site), Basis::Heuristic(heuristic), message)
}

fn in_try(cx: &Context, created: SiteRef, id: EmitterId) -> Option<Finding> {
    let mut attempts = cx.facts.attempts.iter().filter(|attempt| attempt.0 == id).map(|attempt| attempt.1);
    let site = attempts
        .find(|&site| is_in_plain_try(cx.program, site) || is_in_caught_executor(cx, site) && !rejects(cx, site))?;
    let help = "a failure comes later, as an event, so the catch never sees it; add a listener for 'error'";
    Some(
        unheard(cx, site, id, Heuristic::MisplacedHandler).help(help).also(cx.creation(id).filter(|_| site != created)),
    )
}

/// People take a handler at the end of a pipe to cover the whole of it.
fn in_pipe(cx: &Context, created: SiteRef, ids: &[EmitterId]) -> Option<Finding> {
    let (mut chain, mut next) = (ids.to_vec(), 0);
    while let Some(&stream) = chain.get(next) {
        let links =
            cx.facts.pipes.iter().flat_map(|&(source, destination)| [(source, destination), (destination, source)]);
        let neighbours = links.filter(|link| link.0 == stream && !chain.contains(&link.1));
        chain.extend(neighbours.map(|link| link.1).collect::<Vec<_>>());
        next += 1;
    }
    let is_handler = |listen: &&Operation| listen.is_explicit && listen.names.single() == Some(Name::ERROR);
    let handler = chain.iter().find_map(|&stream| cx.facts.operations.on(stream, Role::Listen).find(is_handler))?;
    let finding = unheard(cx, created, ids[0], Heuristic::MisplacedHandler)
        .help("pipe() does not pass errors along; listen on each stream, or use pipeline()");
    Some(finding.also([Related::other_end(cx.focus(handler.site), "this handles the errors of another stream only")]))
}

fn in_worker(cx: &Context, created: SiteRef, ids: &[EmitterId]) -> Option<Finding> {
    let workers = cx.facts.workers.iter().filter(|worker| ids.contains(&worker.emitter));
    let throw = workers.filter_map(|it| cx.program.unit_at(&it.script)).find_map(|unit| uncaught_throw(cx, unit))?;
    let finding = unheard(cx, created, ids[0], Heuristic::ThrowingWorker)
        .help("an exception in the worker then ends the whole process; add a listener for 'error'");
    Some(finding.also([Related::other_end(cx.focus(throw), "the worker's script can throw here")]))
}
