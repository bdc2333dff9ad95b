//! Each site's verdict and counterparts, for the reports and the editor.

use crate::api::DeclaredClass;
use crate::facts::{GapLocation, Operation};
use crate::ir::{Name, Origin, Place, Program, Role, SiteRef};
use crate::outcome::{self, Emitter, EventSite, NodeKind};
use crate::rules::{Context, Finding};
use crate::verdict::{Doubt, Status, Verdict};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// These say less of an object than its spelling does.
const BARE_CLASSES: [&str; 3] = ["EventEmitter", "EventTarget", "object"];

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
        let classes = cx.facts.declared.calls.get(&site).map_or(&[][..], |call| &call.classes);
        let names = operations.iter().flat_map(|it| it.names.iter()).map(|name| name.to_string());
        EventSite {
            kind: if role == Role::Listen { NodeKind::Listen } else { NodeKind::Emit },
            place,
            events: match classes.iter().any(DeclaredClass::is_jquery) {
                true => sorted(names.flat_map(|list| jquery_events(&list))),
                false => sorted(names),
            },
            verdict: state,
            explanation: explanation.to_owned(),
            gap: match &verdict.status {
                Status::Undecided(Doubt::Gap(gap)) if finding.is_none() => gap.location.clone(),
                _ => GapLocation::Nowhere,
            },
            emitters: sorted(emitters),
            channel: operations.iter().find_map(|operation| cx.facts.channel_of(operation)),
            receiver: receiver_spelling(cx.program, site),
            class: classes.first().map(DeclaredClass::name).filter(|it| !BARE_CLASSES.contains(it)).map(str::to_owned),
            counterparts: sorted(
                operations.iter().filter(|_| verdict.status != Status::Dead).flat_map(|it| counterparts(cx, it)),
            ),
        }
    };
    cx.verdicts.all().map(describe).collect()
}

/// `'click.menu keyup'` names two events, the first with a namespace.
fn jquery_events(list: &str) -> Vec<String> {
    list.split_whitespace().filter_map(|name| name.split('.').next()).map(str::to_owned).collect()
}

/// The names that the receiver starts with: `a.b` for `a.b.on(…).on(…)`, and `a.b(…)` for `a.b(c).on(…)`.
fn receiver_spelling(program: &Program, site: SiteRef) -> String {
    let written = program.syntax(site).and_then(|call| call.receiver.as_ref().map(|it| it.span));
    let Some(span) = written else {
        return format!("{}(…)", program.method(site).map_or_else(String::new, |it| it.to_string()));
    };
    let text = program.text(Place { unit: site.unit, span }).trim_start_matches(['(', ' ']).trim_start_matches("new ");
    let (path, rest) =
        text.split_at(text.find(|it: char| !it.is_alphanumeric() && !"_$#.?!".contains(it)).unwrap_or(text.len()));
    let path = path.replace(['?', '!'], "");
    match path.rsplit_once('.') {
        Some((object, method)) if rest.starts_with('(') && Role::of(Name::known(method)).is_some() => object.to_owned(),
        _ if rest.starts_with('(') => path + "(…)",
        _ if rest.starts_with('[') || path.is_empty() => path + "[…]",
        _ => path,
    }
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
