//! The engine's places, sites and graph in the terms of a report: paths, lines and columns.

use super::run::Run;
use crate::facts::GapLocation;
use crate::ir::{Origin, Place, Program, Span, UnitId};
use crate::outcome::{self, EventGraph, EventSite};
use crate::report::{Edge, EdgeKind, Emitter, Graph, LineIndex, Location, Node, NodeKind, Site, Verdict};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;

pub fn location(file: String, index: &LineIndex, span: Span) -> Location {
    let ((line, column), (end_line, end_column)) = (index.position(span.start), index.position(span.end));
    Location { file, line, column, end_line, end_column }
}

pub struct Locator<'a> {
    run: &'a Run<'a>,
    program: &'a Program,
    /// For each unit, its path as shown and its lines.
    units: Vec<OnceCell<(String, LineIndex)>>,
}

impl<'a> Locator<'a> {
    pub fn new(run: &'a Run, program: &'a Program) -> Locator<'a> {
        Locator { run, program, units: program.units.iter().map(|_| OnceCell::new()).collect() }
    }

    pub fn span(&self, id: UnitId, span: Span) -> Location {
        let unit = self.program.unit(id);
        let (file, index) =
            self.units[id.0 as usize].get_or_init(|| (self.run.show(&unit.path), LineIndex::new(unit.text.clone())));
        location(file.clone(), index, span)
    }

    /// Nothing for a place in a model, which the user cannot open.
    pub fn place(&self, place: Place) -> Option<Location> {
        (self.program.unit(place.unit).origin != Origin::Model).then(|| self.span(place.unit, place.span))
    }

    pub fn site(&self, site: &EventSite) -> Site {
        let emitter = |emitter: &outcome::Emitter| Emitter {
            label: emitter.label.clone(),
            created: emitter.created.and_then(|place| self.place(place)),
        };
        Site {
            kind: node_kind(site.kind),
            location: self.span(site.place.unit, site.place.span),
            events: site.events.clone(),
            verdict: verdict(site.verdict),
            reason: if let outcome::Verdict::Undecided(reason) = site.verdict { Some(reason) } else { None },
            explanation: site.explanation.clone(),
            gap: match &site.gap {
                GapLocation::Nowhere => None,
                GapLocation::Site(site) => self.place(self.program.focus(*site)).map(|location| location.to_string()),
                GapLocation::File(path) => Some(self.run.show(path)),
            },
            emitters: site.emitters.iter().map(emitter).collect(),
            channel: site.channel.map(|name| name.to_string()),
            receiver: site.receiver.clone(),
            class: site.class.clone(),
            is_test: self.program.is_test(site.place.unit),
            counterparts: site.counterparts.iter().filter_map(|&place| self.place(place)).collect(),
        }
    }

    /// The nodes that stand in reported files, and their neighbours.
    pub fn graph(&self, full: &EventGraph, sites: &[EventSite], is_reported: impl Fn(Place) -> bool) -> Graph {
        let verdicts: FxHashMap<Place, Verdict> =
            sites.iter().map(|site| (site.place, verdict(site.verdict))).collect();
        let mut graph = Graph::default();
        let mut ids = vec![None; full.node_count()];
        for index in full.node_indices() {
            let node = &full[index];
            let is_near =
                is_reported(node.place) || full.neighbors_undirected(index).any(|other| is_reported(full[other].place));
            let Some(location) = is_near.then(|| self.place(node.place)).flatten() else { continue };
            let (id, kind) = (graph.nodes.len(), node_kind(node.kind));
            let verdict =
                verdicts.get(&node.place).copied().filter(|_| matches!(kind, NodeKind::Listen | NodeKind::Emit));
            ids[index.index()] = Some(id);
            graph.nodes.push(Node { id, kind, location, event: node.event.clone(), name: node.name.clone(), verdict });
        }
        for edge in full.edge_references() {
            if let Some((from, to)) = ids[edge.source().index()].zip(ids[edge.target().index()]) {
                graph.edges.push(Edge {
                    kind: edge_kind(edge.weight().kind),
                    from,
                    to,
                    event: edge.weight().event.clone(),
                });
            }
        }
        graph
    }
}

fn verdict(verdict: outcome::Verdict) -> Verdict {
    match verdict {
        outcome::Verdict::Live => Verdict::Live,
        outcome::Verdict::Dead => Verdict::Dead,
        outcome::Verdict::Undecided(_) => Verdict::Undecided,
    }
}

fn node_kind(kind: outcome::NodeKind) -> NodeKind {
    match kind {
        outcome::NodeKind::Function => NodeKind::Function,
        outcome::NodeKind::Call => NodeKind::Call,
        outcome::NodeKind::Listen => NodeKind::Listen,
        outcome::NodeKind::Emit => NodeKind::Emit,
    }
}

fn edge_kind(kind: outcome::EdgeKind) -> EdgeKind {
    match kind {
        outcome::EdgeKind::Call => EdgeKind::Call,
        outcome::EdgeKind::Listen => EdgeKind::Listen,
        outcome::EdgeKind::Emit => EdgeKind::Emit,
        outcome::EdgeKind::MayHappenBefore => EdgeKind::MayHappenBefore,
    }
}
