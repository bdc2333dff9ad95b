//! Each site's verdict and counterparts, for the reports and the editor.

use crate::facts::{GapLocation, Operation};
use crate::ir::{Origin, Place, Role, SiteRef};
use crate::outcome::{self, Emitter, EventSite, NodeKind};
use crate::rules::{Context, Finding};
use crate::verdict::{Doubt, Status, Verdict};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A site that a finding calls dead by order is dead here too.
pub fn event_sites(cx: &Context, findings: &[Finding]) -> Vec<EventSite> {
    let dead: FxHashMap<Place, &Finding> =
        findings.iter().rev().filter(|it| it.is_dead_site).map(|it| (it.place, it)).collect();
    let describe = |(site, role, verdict): (SiteRef, Role, &Verdict)| {
        let (operations, place) = (cx.facts.operations.at(site, role), cx.program.focus(site));
        let finding = dead.get(&place).filter(|_| verdict.deaths.is_empty() || verdict.status == Status::Dead);
        let (state, explanation) = match (finding, &verdict.status) {
            (Some(finding), _) => (outcome::Verdict::Dead, &**finding.help.as_ref().unwrap_or(&finding.message)),
            (None, Status::Dead) if role == Role::Emit => (outcome::Verdict::Dead, "nothing listens for it"),
            (None, Status::Dead) => (outcome::Verdict::Dead, "nothing emits it"),
            (None, Status::Live(evidence)) => (outcome::Verdict::Live, evidence.description()),
            (None, Status::Undecided(doubt)) => (outcome::Verdict::Undecided(doubt.description()), doubt.description()),
        };
        let emitters = operations.iter().filter_map(|it| it.emitter()).map(|id| cx.facts.emitter(id));
        let emitters = emitters
            .map(|it| Emitter { created: it.created.map(|site| cx.program.focus(site)), label: it.label.clone() });
        EventSite {
            kind: if role == Role::Listen { NodeKind::Listen } else { NodeKind::Emit },
            place,
            events: sorted(operations.iter().flat_map(|it| it.names.iter()).map(|name| name.to_string())),
            verdict: state,
            explanation: explanation.to_owned(),
            gap: match &verdict.status {
                Status::Undecided(Doubt::Gap(gap)) if finding.is_none() => gap.location.clone(),
                _ => GapLocation::Nowhere,
            },
            emitters: sorted(emitters),
            channel: operations.iter().find_map(|operation| cx.facts.channel_of(operation)),
            counterparts: sorted(operations.iter().flat_map(|operation| counterparts(cx, operation))),
        }
    };
    cx.verdicts.all().map(describe).collect()
}

fn counterparts<'a>(cx: &'a Context, operation: &'a Operation) -> impl Iterator<Item = Place> {
    let site = |other: &Operation| match (other.is_explicit, other.role) {
        (false, Role::Emit) => cx.facts.emitter(other.emitter()?).created,
        _ => Some(other.site),
    };
    // The sites of a channel are joined once all programs have run.
    let others = cx.facts.operations.counterparts(operation, operation.role.opposite());
    let sites = others.filter(|_| cx.facts.channel_of(operation).is_none()).filter_map(site);
    sites.filter(|site| cx.program.origin(site.unit) != Origin::Model).map(|site| cx.program.focus(site))
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<T>>().into_iter().collect()
}
