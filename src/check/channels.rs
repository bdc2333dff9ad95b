//! Joins the ends of the channels of all the programs of a run. That adds no finding and removes none.

use super::results::Results;
use crate::engine::Occurrence;
use crate::ir::Name;
use crate::project::purpose::is_test;
use crate::report::{Edge, EdgeKind, Location, NodeKind, Site, Verdict};
use crate::verdict::Evidence;
use rustc_hash::FxHashMap;
use std::path::Path;

pub struct ChannelSite {
    pub channel: Name,
    pub site: Site,
    /// Whether the summary counts it.
    pub is_asked_for: bool,
}

/// A file is a test by its path from the folder that it shares with the package.
pub fn occurrences<'a>(found: impl Iterator<Item = (&'a Path, Option<&'a str>)>, root: &Path) -> Vec<Occurrence> {
    let occurrence = |(path, callee): (&Path, Option<&str>)| Occurrence {
        path: path.to_owned(),
        is_in_test: root.ancestors().find_map(|folder| path.strip_prefix(folder).ok()).is_some_and(is_test),
        callee: callee.map(str::to_owned),
    };
    found.map(occurrence).collect()
}

pub fn join(results: &mut Results) {
    let (all, catch_alls) = (std::mem::take(&mut results.channel_sites), std::mem::take(&mut results.catch_alls));
    let mut by_event: FxHashMap<(Name, &str), Vec<&Site>> = FxHashMap::default();
    for ChannelSite { channel, site, .. } in &all {
        site.events.iter().for_each(|event| by_event.entry((*channel, event)).or_default().push(site));
    }
    for ChannelSite { channel, site, .. } in all.iter().filter(|it| it.is_asked_for) {
        let mut others: Vec<(&Location, &String)> = Vec::new();
        for event in &site.events {
            let named = by_event[&(*channel, event.as_str())].iter();
            others.extend(named.filter(|it| it.kind != site.kind).map(|it| (&it.location, event)));
        }
        let hearing_all =
            catch_alls.iter().filter(|it| it.0 == *channel && site.kind == NodeKind::Emit).map(|it| &it.1);
        let locations: Vec<&Location> = others.iter().map(|other| other.0).chain(hearing_all).collect();
        if !locations.is_empty() && site.verdict != Verdict::Dead {
            make_live(results, site, locations.into_iter());
            others.iter().filter(|_| site.kind == NodeKind::Emit).for_each(|other| add_edges(results, site, *other));
        }
    }
}

fn make_live<'a>(results: &mut Results, site: &Site, others: impl Iterator<Item = &'a Location>) {
    if let Some(reason) = site.reason {
        results.summary.undecided_sites -= 1;
        results.stats.undecided.entry(reason.to_owned()).and_modify(|count| *count -= 1);
        results.stats.undecided.retain(|_, count| *count > 0);
    }
    for node in results.graph.nodes.iter_mut().filter(|node| node.kind == site.kind && node.location == site.location) {
        node.verdict = Some(Verdict::Live);
    }
    let Some(shown) = results.sites.iter_mut().find(|it| it.kind == site.kind && it.location == site.location) else {
        return;
    };
    let evidence = if site.kind == NodeKind::Listen { Evidence::Emitted } else { Evidence::Heard };
    (shown.verdict, shown.reason, shown.gap) = (Verdict::Live, None, None);
    evidence.description().clone_into(&mut shown.explanation);
    shown.counterparts.extend(others.cloned());
    shown.counterparts.sort();
    shown.counterparts.dedup();
}

/// From an emit to the functions that a listen site adds.
fn add_edges(results: &mut Results, emit: &Site, (listen, event): (&Location, &String)) {
    let graph = &mut results.graph;
    let node =
        |kind, location: &Location| graph.nodes.iter().position(|it| it.kind == kind && it.location == *location);
    let Some((from, listen)) = node(NodeKind::Emit, &emit.location).zip(node(NodeKind::Listen, listen)) else { return };
    let functions: Vec<usize> =
        graph.edges.iter().filter(|it| it.kind == EdgeKind::Listen && it.from == listen).map(|it| it.to).collect();
    for to in functions {
        let edge = Edge { kind: EdgeKind::Emit, from, to, event: Some(event.clone()) };
        if !graph.edges.contains(&edge) {
            graph.edges.push(edge);
        }
    }
}
