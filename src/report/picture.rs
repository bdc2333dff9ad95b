//! The sites of a run gathered by emitter, which is how DOT, Mermaid and the page draw them.

use super::reduction::strict_order;
use super::{EdgeKind, Graph, Location, NodeKind, Site};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum GroupKind {
    Emitter,
    Channel,
    /// Objects that are not known, and that have one declared class or are spelled alike.
    Untraced,
}

/// Emitters that share sites, or a channel.
#[derive(Debug, Serialize)]
pub struct Group<'a> {
    pub kind: GroupKind,
    pub title: String,
    pub created: Vec<&'a Location>,
    pub points: Vec<Point<'a>>,
    /// Pairs of points that come in this order and never in the other, less those that follow from the rest.
    pub order: Vec<(usize, usize)>,
}

/// A listen or an emit.
#[derive(Debug, Serialize)]
pub struct Point<'a> {
    pub kind: NodeKind,
    /// An index into the sites; `None` for an emit by the emitter's library.
    pub site: Option<usize>,
    /// Empty when the name is computed.
    pub events: Vec<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Subject<'a> {
    kind: GroupKind,
    label: &'a str,
    created: Option<&'a Location>,
    /// For a spelling that means something else in each file.
    file: Option<&'a str>,
}

/// In the order of their first sites.
pub fn groups<'a>(sites: &'a [Site], graph: &'a Graph) -> Vec<Group<'a>> {
    let drawing = Drawing::new(sites, graph);
    parts(sites).iter().map(|(members, subjects)| drawing.group(members, subjects)).collect()
}

fn subjects_of(site: &Site) -> Vec<Subject<'_>> {
    let new = |kind, label| Subject { kind, label, created: None, file: None };
    if let Some(channel) = &site.channel {
        return vec![new(GroupKind::Channel, channel)];
    }
    if site.emitters.is_empty() {
        let label = site.class.as_ref().unwrap_or(&site.receiver);
        let is_local = matches!(label.split('.').next(), Some("this" | "self" | "that" | "super"));
        return vec![Subject { file: is_local.then_some(&site.location.file), ..new(GroupKind::Untraced, label) }];
    }
    let emitters = site.emitters.iter();
    emitters.map(|it| Subject { created: it.created.as_ref(), ..new(GroupKind::Emitter, &it.label) }).collect()
}

/// Some subjects, with the indices of their sites.
type Part<'a> = (BTreeSet<usize>, Vec<Subject<'a>>);

/// Joins the subjects of one class that share a site, and then those that share most of their sites, as the heirs of
/// one class do.
fn parts(sites: &[Site]) -> Vec<Part<'_>> {
    let mut members: BTreeMap<Subject, BTreeSet<usize>> = BTreeMap::new();
    for (index, site) in sites.iter().enumerate() {
        subjects_of(site).into_iter().for_each(|subject| _ = members.entry(subject).or_default().insert(index));
    }
    let (mut sets, mut first) = (UnionFind::new(members.len()), FxHashMap::default());
    for (number, (subject, indices)) in members.iter().enumerate() {
        for &index in indices {
            sets.union(number, *first.entry((index, subject.label)).or_insert(number));
        }
    }
    let classes = join(members.into_iter().map(|(subject, indices)| (indices, vec![subject])), &sets);

    // Tests count only where there is nothing else.
    let counted = |(indices, _): &Part| -> BTreeSet<usize> {
        let has_own = indices.iter().any(|&index| !sites[index].is_test);
        indices.iter().copied().filter(|&index| !has_own || !sites[index].is_test).collect()
    };
    let (counted, mut sets): (Vec<_>, _) = (classes.iter().map(counted).collect(), UnionFind::new(classes.len()));
    let mut holders = vec![Vec::new(); sites.len()];
    for (number, own) in counted.iter().enumerate() {
        for other in own.iter().flat_map(|&index| &holders[index]).copied().collect::<BTreeSet<usize>>() {
            if 2 * own.intersection(&counted[other]).count() > own.union(&counted[other]).count() {
                sets.union(number, other);
            }
        }
        own.iter().for_each(|&index| holders[index].push(number));
    }
    join(classes.into_iter(), &sets)
}

fn join<'a>(parts: impl Iterator<Item = Part<'a>>, sets: &UnionFind<usize>) -> Vec<Part<'a>> {
    let mut joined: BTreeMap<usize, Part> = BTreeMap::new();
    for (number, (indices, subjects)) in parts.enumerate() {
        let part = joined.entry(sets.find(number)).or_default();
        part.0.extend(indices);
        part.1.extend(subjects);
    }
    let mut joined: Vec<Part> = joined.into_values().collect();
    joined.sort();
    joined
}

struct Drawing<'a> {
    sites: &'a [Site],
    /// The names that some site has as its only one, or that a library emits.
    spelled: FxHashSet<&'a str>,
    site_nodes: FxHashMap<(&'a Location, NodeKind), usize>,
    /// By class and event.
    library_nodes: FxHashMap<(&'a str, &'a str), Vec<(usize, &'a Location)>>,
    /// For each node, those that it may happen before.
    later: Vec<Vec<usize>>,
}

impl<'a> Drawing<'a> {
    fn new(sites: &'a [Site], graph: &'a Graph) -> Drawing<'a> {
        let spelled = sites.iter().filter(|it| it.events.len() == 1).map(|it| it.events[0].as_str()).collect();
        let (site_nodes, library_nodes) = Default::default();
        let mut drawing =
            Drawing { sites, spelled, site_nodes, library_nodes, later: vec![Vec::new(); graph.nodes.len()] };
        for node in graph.nodes.iter().filter(|node| matches!(node.kind, NodeKind::Listen | NodeKind::Emit)) {
            match node.name.as_deref().zip(node.event.as_deref()) {
                Some(key) => {
                    drawing.spelled.insert(key.1);
                    drawing.library_nodes.entry(key).or_default().push((node.id, &node.location));
                }
                None => _ = drawing.site_nodes.insert((&node.location, node.kind), node.id),
            }
        }
        let orders = graph.edges.iter().filter(|edge| edge.kind == EdgeKind::MayHappenBefore);
        orders.for_each(|edge| drawing.later[edge.from].push(edge.to));
        drawing
    }

    /// A computed name takes in every string that may flow to it, and most of those name no event.
    fn events_of(&self, site: &'a Site) -> Vec<&'a str> {
        site.events.iter().map(String::as_str).filter(|name| self.spelled.contains(name)).collect()
    }

    fn group(&self, members: &BTreeSet<usize>, subjects: &[Subject<'a>]) -> Group<'a> {
        let (mut points, mut point_of) = (Vec::new(), FxHashMap::default());
        for &index in members {
            let site = &self.sites[index];
            point_of.extend(self.site_nodes.get(&(&site.location, site.kind)).map(|&node| (node, points.len())));
            points.push(Point { kind: site.kind, site: Some(index), events: self.events_of(site) });
        }
        // Of all that a library emits, only what is listened for is drawn.
        let listens = points.iter().filter(|point| point.kind == NodeKind::Listen);
        for event in listens.flat_map(|point| point.events.iter().copied()).collect::<BTreeSet<_>>() {
            let nodes = subjects.iter().filter(|it| it.kind == GroupKind::Emitter).flat_map(|subject| {
                let named = self.library_nodes.get(&(subject.label, event)).into_iter().flatten();
                named.filter(|node| subject.created.is_none_or(|created| created == node.1))
            });
            let known = point_of.len();
            point_of.extend(nodes.map(|node| (node.0, points.len())));
            if point_of.len() > known {
                points.push(Point { kind: NodeKind::Emit, site: None, events: vec![event] });
            }
        }
        let pairs = point_of.iter().flat_map(|(&node, &first)| {
            self.later[node].iter().filter_map(|other| point_of.get(other)).map(move |&second| (first, second))
        });
        let created: BTreeSet<&Location> = subjects.iter().filter_map(|subject| subject.created).collect();
        Group {
            kind: subjects[0].kind,
            title: self.title(members, subjects),
            created: created.into_iter().collect(),
            order: strict_order(points.len(), &pairs.collect()),
            points,
        }
    }

    /// A class of the program's own goes by its name, and any other by what the sites call it: `child: child process`.
    fn title(&self, members: &BTreeSet<usize>, subjects: &[Subject]) -> String {
        let labels: Vec<&str> = subjects.iter().map(|it| it.label).collect::<BTreeSet<_>>().into_iter().collect();
        let label = match labels.len() {
            ..=2 => labels.join(", "),
            many => format!("{}, {} and {} more", labels[0], labels[1], many - 2),
        };
        let is_named = |label: &&str| label.starts_with(char::is_uppercase) && !label.contains(' ');
        if subjects[0].kind != GroupKind::Emitter || labels.iter().any(is_named) {
            return label;
        }
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        members.iter().for_each(|&index| *counts.entry(&self.sites[index].receiver).or_default() += 1);
        match counts.into_iter().max_by_key(|&(name, count)| (name != "this", count)) {
            Some((name, _)) if name != "this" && name != label => format!("{name}: {label}"),
            _ => label,
        }
    }
}

impl Group<'_> {
    /// Each event with its points. `None` stands for the names that are computed.
    pub fn events(&self) -> BTreeMap<Option<&str>, Vec<usize>> {
        let mut events: BTreeMap<Option<&str>, Vec<usize>> = BTreeMap::new();
        for (index, point) in self.points.iter().enumerate() {
            let names = point.events.iter().copied().map(Some).chain(point.events.is_empty().then_some(None));
            names.for_each(|name| events.entry(name).or_default().push(index));
        }
        events
    }
}
