//! Explains a listener or an emit whose name the other end of its channel lacks.

use super::{Context, Finding, Related, Rule};
use crate::facts::Operation;
use crate::ir::{Role, SiteRef};
use crate::verdict::{Death, is_similar};

pub fn explain(cx: &Context, rule: &'static Rule, site: SiteRef, role: Role, death: &Death) -> Finding {
    let event = death.name.map_or_else(|| "its name".to_owned(), |name| name.quoted());
    let (message, verb) = match role {
        Role::Listen => (format!("this listener for {event} may never run"), "sends"),
        _ => (format!("nothing is known to hear this emit of {event}"), "listens for"),
    };
    let finding = Finding::new(rule, cx.focus(site), death.basis, message).event(death.name);
    match death.name.and_then(|name| Some((name, namesake(cx, site, role, &name.text())?))) {
        Some((name, other)) => {
            let meant = other.names.single().unwrap_or(name);
            finding
                .help(format!("the other end {verb} {}, and nothing in the repository {verb} {event}", meant.quoted()))
                .also([Related::other_end(cx.focus(other.site), format!("this {verb} {}", meant.quoted()))])
                .fix(cx.rename(site, name, meant))
        }
        None => finding.help(format!("the other end is in this repository, and nothing there {verb} {event}")),
    }
}

/// An operation at the other end, for nearly the same name, that has no counterpart either.
fn namesake<'a>(cx: &'a Context, site: SiteRef, role: Role, name: &str) -> Option<&'a Operation> {
    let facts = cx.facts;
    let channel = facts.operations.at(site, role).into_iter().find_map(|it| facts.channel_of(it))?;
    facts.operations.sites(role.opposite()).flat_map(|(_, operations)| operations).find(|other| {
        facts.channel_of(other) == Some(channel)
            && other.names.single().is_some_and(|other| is_similar(name, &other.text()))
            && facts.far_operations(other).next().is_none()
    })
}

/// Whether an emit repeats under a second name what the emit next to it sends, as one does for older clients.
pub fn is_alias(cx: &Context, site: SiteRef) -> bool {
    let program = cx.program;
    let sent = |site: SiteRef| {
        let call = program.syntax(site).filter(|it| it.args.len() > 1)?;
        Some((call.receiver.as_ref()?.path, program.text(program.argument(site, call.args.len() - 1)?)))
    };
    let emits: Vec<_> =
        cx.verdicts.of_role(Role::Emit).filter(|it| program.owner(it.0) == program.owner(site)).collect();
    emits.windows(2).filter(|pair| pair.iter().any(|it| it.0 == site)).any(|pair| {
        pair.iter().any(|it| it.1.deaths.is_empty()) && sent(site).is_some() && sent(pair[0].0) == sent(pair[1].0)
    })
}
