//! The event-based call graph.

use crate::facts::{EmitterId, Facts, GapKind, Operation, Point, Receiver};
use crate::ir::{FunctionRef, Name, Origin, Program, Role, SiteRef};
use crate::outcome::{Edge, EdgeKind, EventGraph, Node, NodeKind};
use std::collections::{BTreeMap, BTreeSet};

/// A node. An emit of Node's library is told from the others at its site by its name and its emitter's class.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key<'a> {
    site: SiteRef,
    kind: NodeKind,
    library: Option<(Name, &'a str)>,
}

struct Builder<'a> {
    program: &'a Program,
    facts: &'a Facts,
    nodes: BTreeMap<Key<'a>, BTreeSet<Option<Name>>>,
    edges: BTreeSet<(Key<'a>, Key<'a>, EdgeKind, Option<Name>)>,
    /// The nodes that act on each emitter.
    sharing: BTreeMap<EmitterId, BTreeSet<Key<'a>>>,
    thrown: Vec<EmitterId>,
}

pub fn event_graph(program: &Program, facts: &Facts) -> EventGraph {
    let is_thrown = |&id: &EmitterId| facts.gaps.on_emitter(id).any(|gap| gap.kind == GapKind::Exception);
    let thrown = facts.emitter_ids().filter(is_thrown).collect();
    let mut builder =
        Builder { program, facts, nodes: BTreeMap::new(), edges: BTreeSet::new(), sharing: BTreeMap::new(), thrown };
    builder.add_calls();
    facts.operations.all().iter().for_each(|operation| builder.add_operation(operation));
    builder.share_unknown_receivers();
    builder.add_order();
    builder.finish()
}

impl<'a> Builder<'a> {
    fn add_calls(&mut self) {
        for &(callee, site) in
            self.facts.calls.edges.iter().filter(|it| self.program.origin(it.1.unit) == Origin::Project)
        {
            let call = Key { site, kind: NodeKind::Call, library: None };
            self.edges.extend(self.function_key(callee).map(|function| (call, function, EdgeKind::Call, None)));
        }
    }

    fn add_operation(&mut self, operation: &'a Operation) {
        for name in operation.names.labels() {
            let Some(key) = self.site_key(operation, name) else { continue };
            self.nodes.entry(key).or_default().insert(name);
            if let Some(emitter) = operation.emitter() {
                self.sharing.entry(emitter).or_default().insert(key);
            }
            let (kind, listens) = match operation.role {
                Role::Listen => (EdgeKind::Listen, vec![operation]),
                _ => (EdgeKind::Emit, self.hearers(operation, name)),
            };
            for &function in listens.iter().flat_map(|listen| &listen.callback.functions) {
                self.edges.extend(self.function_key(function).map(|function| (key, function, kind, name)));
            }
        }
    }

    /// A site on an unknown object shares each escaped emitter that uses one of its names.
    fn share_unknown_receivers(&mut self) {
        let (facts, roles) = (self.facts, [Role::Listen, Role::Emit]);
        for unknown in roles.into_iter().flat_map(|role| facts.operations.on_unknown(role)) {
            let key = self.site_key(unknown, None);
            let named = unknown.names.iter().flat_map(|name| roles.map(|role| facts.operations.named(name, role)));
            for emitter in named.flatten().filter_map(Operation::emitter).filter(|&it| facts.has_escaped(it)) {
                self.sharing.entry(emitter).or_default().extend(key);
            }
        }
    }

    fn add_order(&mut self) {
        let facts = self.facts;
        let point = |key: &Key| key.library.map_or(Point::Site(key.site), |it| Point::Library(it.0));
        for (&emitter, keys) in &self.sharing {
            // The order pass sees only what goes through a model.
            let mut operations =
                [Role::Listen, Role::Emit].into_iter().flat_map(|role| facts.operations.on(emitter, role));
            let is_ordered = facts.emitter(emitter).api.is_some() || operations.all(Operation::is_modelled);
            for (first, second) in keys.iter().flat_map(|first| keys.iter().map(move |second| (first, second))) {
                if !is_ordered || facts.order.may_happen_before(emitter, point(first), point(second)) {
                    self.edges.insert((*first, *second, EdgeKind::MayHappenBefore, None));
                }
            }
        }
    }

    fn hearers(&self, emit: &'a Operation, name: Option<Name>) -> Vec<&'a Operation> {
        let facts = self.facts;
        let named = name.into_iter().flat_map(|name| facts.operations.named(name, Role::Listen));
        let guessed = named.filter(|listen| {
            facts.may_be_unknown(listen)
                && facts.may_be_unknown(emit)
                && [listen.receiver, emit.receiver].contains(&Receiver::Unknown)
        });
        let fits = |listen: &&Operation| name.is_none_or(|name| listen.names.may_be(name));
        facts
            .operations
            .counterparts(emit, Role::Listen)
            .chain(self.through_catch(emit))
            .filter(fits)
            .chain(guessed)
            .collect()
    }

    /// What is caught is unknown, so a site on an unknown object may be on any thrown emitter, whatever its name.
    fn through_catch(&self, emit: &Operation) -> Vec<&'a Operation> {
        let operations = &self.facts.operations;
        let on_unknown = operations.on_unknown(Role::Listen).filter(|it| it.receiver == Receiver::Unknown);
        match emit.emitter() {
            Some(emitter) if self.thrown.contains(&emitter) => on_unknown.collect(),
            None if emit.receiver == Receiver::Unknown && !self.thrown.is_empty() => {
                self.thrown.iter().flat_map(|&it| operations.on(it, Role::Listen)).chain(on_unknown).collect()
            }
            _ => Vec::new(),
        }
    }

    fn function_key(&self, function: FunctionRef) -> Option<Key<'a>> {
        let key = Key { site: self.program.function_site(function), kind: NodeKind::Function, library: None };
        (self.program.origin(function.unit) == Origin::Project).then_some(key)
    }

    fn site_key(&self, operation: &Operation, name: Option<Name>) -> Option<Key<'a>> {
        let (site, kind, library) = match (operation.role, operation.is_explicit) {
            (Role::Listen, is_explicit) if is_explicit || !operation.callback.functions.is_empty() => {
                (operation.site, NodeKind::Listen, None)
            }
            (Role::Emit, true) => (operation.site, NodeKind::Emit, None),
            (Role::Emit, false) => {
                let mut listens = self.facts.operations.counterparts(operation, Role::Listen);
                let first_listener = || listens.find(|it| it.is_explicit).map(|it| it.site);
                let emitter = self.facts.emitter(operation.emitter()?);
                (emitter.created.or_else(first_listener)?, NodeKind::Emit, Some((name?, emitter.label.as_str())))
            }
            _ => return None,
        };
        (self.program.origin(site.unit) == Origin::Project).then_some(Key { site, kind, library })
    }

    fn finish(mut self) -> EventGraph {
        let program = self.program;
        let functions = program.unit_ids().flat_map(|unit| program.functions_in(unit)).filter(|it| !it.is_top_level());
        let names: BTreeMap<Key, Option<Name>> =
            functions.filter_map(|it| Some((self.function_key(it)?, program.function(it).name))).collect();
        for key in names.keys().copied().chain(self.edges.iter().flat_map(|edge| [edge.0, edge.1])) {
            self.nodes.entry(key).or_default();
        }
        let mut keys: Vec<&Key> = self.nodes.keys().collect();
        keys.sort_by_cached_key(|key| (program.focus(key.site), key.kind, key.library.map(|it| (it.1, it.0.text()))));
        let (mut graph, mut indices) = (EventGraph::new(), BTreeMap::new());
        let text = |name: Option<Name>| name.map(|name| name.to_string());
        for key in keys {
            let events = &self.nodes[key];
            let event = text(events.first().copied().flatten().filter(|_| events.len() == 1));
            let name = text(names.get(key).copied().flatten()).or(key.library.map(|it| it.1.to_owned()));
            indices.insert(*key, graph.add_node(Node { kind: key.kind, place: program.focus(key.site), event, name }));
        }
        let mut edges: Vec<_> =
            self.edges.iter().map(|it| (indices[&it.0], indices[&it.1], it.2, text(it.3))).collect();
        edges.sort();
        for (from, to, kind, event) in edges {
            graph.add_edge(from, to, Edge { kind, event });
        }
        graph
    }
}
