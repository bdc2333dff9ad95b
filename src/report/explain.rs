//! A site's verdict and its grounds, in words.

use super::{Diagnostic, Location, NodeKind, Site, Verdict, inert};
use crate::verdict::Heuristic;

/// Such as `listener for 'data': live`.
pub fn headline(site: &Site) -> String {
    let names: Vec<String> = site.events.iter().map(|event| format!("'{event}'")).collect();
    let names = if names.is_empty() { "an unknown name".to_owned() } else { names.join(", ") };
    let verdict = match site.verdict {
        Verdict::Live => "live".to_owned(),
        Verdict::Dead => "dead".to_owned(),
        Verdict::Undecided => format!("undecided ({})", site.reason.unwrap_or_default()),
    };
    format!("{} {names}: {verdict}", if site.kind == NodeKind::Listen { "listener for" } else { "emit of" })
}

/// The site's emitters and counterparts: each a phrase, and the place that completes it.
pub fn connections(site: &Site) -> impl Iterator<Item = (String, Option<&Location>)> {
    let emitters = site.emitters.iter().map(|emitter| match &emitter.created {
        Some(created) => (format!("emitter: {}, created at", emitter.label), Some(created)),
        None => (format!("emitter: {}", emitter.label), None),
    });
    let relation = if site.kind == NodeKind::Listen { "triggered by" } else { "heard by" };
    emitters.chain(site.counterparts.iter().map(move |counterpart| (relation.to_owned(), Some(counterpart))))
}

/// What a diagnostic rests on, as a line.
pub fn basis(diagnostic: &Diagnostic) -> String {
    match Heuristic::ALL.iter().find(|heuristic| heuristic.name() == diagnostic.basis) {
        Some(heuristic) => format!("basis: the heuristic {}, by which {}\n", heuristic.name(), heuristic.assumption()),
        None => "basis: proof\n".to_owned(),
    }
}

pub fn render(site: &Site) -> String {
    let connections =
        connections(site).map(|(phrase, place)| place.map_or(phrase.clone(), |place| format!("{phrase} {place}")));
    let explanation = site.gap.iter().fold(site.explanation.clone(), |text, gap| format!("{text}: {gap}"));
    let body: String =
        [explanation].into_iter().chain(connections).map(|line| format!("  {}\n", inert(&line))).collect();
    format!("{}\n{body}", inert(&format!("{}: {}", site.location, headline(site))))
}
