//! A listener that is added only after a wait, in which events that nothing keeps can come.

use super::RULE;
use crate::facts::{Listen, Replay, Trace};
use crate::ir::{Name, Role, SiteRef};
use crate::rules::{Context, Finding, REPLAYED, one_per_site};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct MissedStart {
    site: SiteRef,
    event: Name,
    created: Option<SiteRef>,
    waited: Option<SiteRef>,
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let traces = cx.facts.replays.iter().flat_map(Replay::healthy);
    let found = traces.flat_map(|trace| trace.explicit_listens().filter_map(|listen| missed_start(trace, listen)));
    let explain = |MissedStart { site, event, created, waited }| {
        let name = event.quoted();
        let steps = [
            (created, "the emitter is created"),
            (waited, &format!("the program waits, and meanwhile {name} is emitted")),
            (Some(site), "the listener is added, and what came before is lost"),
        ];
        Finding::new(&RULE, cx.focus(site), REPLAYED, format!("{name} may be emitted before this listener is added"))
            .event(event)
            .steps(cx.program, steps)
            .help("add the listener before anything is awaited")
    };
    let found = one_per_site(found.collect(), |it| it.site);
    found.into_iter().filter(|it| !is_worker_that_only_replies(cx, it.site)).map(explain).collect()
}

fn missed_start(trace: &Trace, listen: &Listen) -> Option<MissedStart> {
    let is_nested = listen.within.last().is_some_and(|outer| trace.listens[outer.listen].target == listen.target);
    let emitter =
        trace.emitters.get(&listen.target).filter(|_| trace.is_fresh(listen.target) && !is_nested && !listen.once)?;
    let task = trace.task(listen.at);
    let is_unbuffered = emitter.api.unbuffered.contains(&listen.name);
    let is_from_client = emitter.api.peer && task.request.is_some() && !emitter.api.reserves(listen.name);
    let earlier = |name| {
        trace.emits.iter().rfind(|it| (it.target, it.name) == (listen.target, name) && it.at.time < listen.at.time)
    };
    let missed = is_unbuffered.then(|| earlier(Some(listen.name))).flatten();
    let lost = missed.or_else(|| is_from_client.then(|| earlier(None)).flatten())?;
    let first = trace.explicit_listens().find(|other| (other.target, other.name) == (listen.target, listen.name))?;
    (!lost.is_heard && lost.at.task != listen.at.task && first.at == listen.at).then_some(MissedStart {
        site: listen.site,
        event: listen.name,
        created: emitter.created,
        waited: task.site,
    })
}

/// A replay's worker may send at any time. A real one sends unasked only if its script does so outside its listeners.
fn is_worker_that_only_replies(cx: &Context, site: SiteRef) -> bool {
    let (program, facts) = (cx.program, cx.facts);
    let listens = facts.operations.at(site, Role::Listen);
    let mut workers =
        facts.workers.iter().filter(|worker| listens.iter().any(|it| it.emitter() == Some(worker.emitter)));
    workers.any(|worker| {
        program.unit_at(&worker.script).is_none_or(|script| {
            let mut posts = program.calls_in(script).filter(|call| call.1.name == Some(Name::known("postMessage")));
            let has_listener =
                program.calls_in(script).any(|call| call.1.name.and_then(Role::of) == Some(Role::Listen));
            has_listener && !posts.any(|post| program.owner(post.0).is_top_level())
        })
    })
}
