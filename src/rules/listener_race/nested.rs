//! A final event that is listened for only inside the listener of one that need not come.

use super::RULE;
use crate::facts::{Listen, Replay, Trace};
use crate::ir::{Name, SiteRef};
use crate::rules::{Context, Finding, REPLAYED, one_per_site};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Nested {
    site: SiteRef,
    event: Name,
    optional: Name,
    outer: SiteRef,
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let traces = cx.facts.replays.iter().flat_map(Replay::healthy);
    let found = traces.flat_map(|trace| trace.explicit_listens().filter_map(|listen| nested(trace, listen)));
    let explain = |Nested { site, event, optional, outer }| {
        let (name, first) = (event.quoted(), optional.quoted());
        let steps = [
            (Some(outer), format!("{first} does not come")),
            (Some(site), format!("so this listener is never added, and {name} goes unheard")),
        ];
        Finding::new(
            &RULE,
            cx.focus(site),
            REPLAYED,
            format!("this listener for {name} is added only if {first} comes first"),
        )
        .event(event)
        .steps(cx.program, steps)
        .help(format!("add it beside the listener for {first}, not inside it"))
    };
    one_per_site(found.collect(), |it| it.site).into_iter().map(explain).collect()
}

fn nested(trace: &Trace, listen: &Listen) -> Option<Nested> {
    let outer = Some(&trace.listens[listen.within.last()?.listen]).filter(|it| it.target == listen.target)?;
    let api = &trace.emitters.get(&listen.target).filter(|_| trace.is_fresh(listen.target))?.api;
    // What is to happen on 'close' may well matter only once a first message has come.
    let is_unconditional = !outer.once || listen.name == Name::known("end");
    let is_rival =
        |other: &Listen| (other.target, other.name) == (listen.target, listen.name) && other.site != listen.site;
    let is_nested = outer.is_explicit && is_unconditional && api.optional.contains(&outer.name);
    let is_final = api.once.contains(&listen.name) && listen.name != Name::ERROR;
    (is_nested && is_final && !trace.explicit_listens().any(is_rival)).then_some(Nested {
        site: listen.site,
        event: listen.name,
        optional: outer.name,
        outer: outer.site,
    })
}
