//! The event-based call graph.

use super::{Facts, labels};
use crate::analysis::order::Point;
use crate::analysis::survey::{Nature, Record};
use crate::domain::Addr;
use crate::interp::{Func, Role, Site, event_names};
use crate::ir::{Name, Origin};
use crate::outcome::{Edge, EdgeKind, EventGraph, Node, NodeKind};
use std::collections::{BTreeMap, BTreeSet};

/// A node. An emit of Node's library is told from the others at its site by its name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    site: Site,
    kind: NodeKind,
    library: Option<Name>,
}

#[derive(Default)]
struct Draft {
    nodes: BTreeMap<Key, BTreeSet<Option<Name>>>,
    edges: BTreeSet<(Key, Key, EdgeKind, Option<Name>)>,
}

impl Facts<'_> {
    pub fn event_graph(&self) -> EventGraph {
        let mut draft = Draft::default();
        for &(site, callee) in
            self.survey.activity.calls.iter().filter(|call| self.code.origin_of(call.0) == Origin::Project)
        {
            let call = Key { site, kind: NodeKind::Call, library: None };
            draft.edges.extend(self.function_key(callee).map(|function| (call, function, EdgeKind::Call, None)));
        }
        let mut sharing: BTreeMap<Addr, BTreeSet<Key>> = BTreeMap::new();
        for record in &self.survey.records {
            for (name, key) in labels(record).into_iter().filter_map(|name| Some((name, self.site_key(record, name)?)))
            {
                draft.nodes.entry(key).or_default().insert(name);
                if let Some(target) = record.nature.target() {
                    sharing.entry(target).or_default().insert(key);
                }
                let (kind, listeners) = match record.role {
                    Role::Listen => (EdgeKind::Listen, vec![record]),
                    _ => (EdgeKind::Emit, self.hearers(record, name)),
                };
                let functions = listeners.iter().flat_map(|it| &it.functions).filter_map(|&it| self.function_key(it));
                draft.edges.extend(functions.map(|function| (key, function, kind, name)));
            }
        }
        self.add_strays(&mut sharing);
        for (&target, keys) in &sharing {
            let point = |key: &Key| key.library.map_or(Point::User(key.site), Point::Library);
            for (first, second) in keys.iter().flat_map(|first| keys.iter().map(move |second| (first, second))) {
                if self.may_happen_before(target, point(first), point(second)) {
                    draft.edges.insert((*first, *second, EdgeKind::MayHappenBefore, None));
                }
            }
        }
        self.finish_graph(draft)
    }

    /// A site on an unknown object shares each exposed emitter that uses one of its names.
    fn add_strays(&self, sharing: &mut BTreeMap<Addr, BTreeSet<Key>>) {
        for stray in self.strays(Role::Listen).chain(self.strays(Role::Emit)) {
            let named = stray
                .name
                .names()
                .flat_map(|name| [Role::Listen, Role::Emit].map(|role| self.records_named(name, role)));
            let targets =
                named.flatten().filter_map(|it| it.nature.target()).filter(|&it| self.emitter(it).reach.is_some());
            targets.for_each(|target| sharing.entry(target).or_default().extend(self.site_key(stray, None)));
        }
    }

    fn hearers(&self, emit: &Record, name: Option<Name>) -> Vec<&Record> {
        let is_open =
            |record: &Record| record.nature.target().is_none_or(|target| self.emitter(target).reach.is_some());
        let named = name.into_iter().flat_map(|name| self.records_named(name, Role::Listen));
        let guessed =
            named.filter(|it| is_open(it) && is_open(emit) && [it.nature, emit.nature].contains(&Nature::Unknown));
        let fits = |listen: &&Record| name.is_none_or(|name| event_names(&listen.name).may_be_name(name));
        self.partners(emit, Role::Listen).filter(fits).chain(guessed).collect()
    }

    fn function_key(&self, func: Func) -> Option<Key> {
        let key = Key { site: self.code.function_site(func), kind: NodeKind::Function, library: None };
        (self.code.function(func).origin == Origin::Project).then_some(key)
    }

    fn site_key(&self, record: &Record, name: Option<Name>) -> Option<Key> {
        let (site, kind, library) = match (record.role, record.source.chose_name) {
            (Role::Listen, chose_name) if chose_name || !record.functions.is_empty() => {
                (record.source.site, NodeKind::Listen, None)
            }
            (Role::Emit, true) => (record.source.site, NodeKind::Emit, None),
            (Role::Emit, false) => {
                let first_listener =
                    || self.partners(record, Role::Listen).find(|it| it.source.chose_name).map(|it| it.source.site);
                (self.emitter(record.nature.target()?).created.or_else(first_listener)?, NodeKind::Emit, Some(name?))
            }
            _ => return None,
        };
        (self.code.origin_of(site) == Origin::Project).then_some(Key { site, kind, library })
    }

    fn finish_graph(&self, mut draft: Draft) -> EventGraph {
        let functions = self.code.funcs().filter(|&func| self.code.parent(func).is_some());
        let ends = draft.edges.iter().flat_map(|edge| [edge.0, edge.1]);
        for key in functions.filter_map(|func| self.function_key(func)).chain(ends) {
            draft.nodes.entry(key).or_default();
        }
        let names: BTreeMap<Site, Name> = self
            .code
            .funcs()
            .filter_map(|func| Some((self.code.function_site(func), self.code.function(func).ir.name?)))
            .collect();
        let mut keys: Vec<&Key> = draft.nodes.keys().collect();
        keys.sort_by_cached_key(|key| (self.focus(key.site), key.kind, key.library.map(Name::text)));
        let (mut graph, mut indices) = (EventGraph::new(), BTreeMap::new());
        for key in keys {
            let events = &draft.nodes[key];
            let event = events.first().copied().flatten().filter(|_| events.len() == 1).map(|name| name.to_string());
            let name = names.get(&key.site).filter(|_| key.kind == NodeKind::Function).map(Name::to_string);
            indices.insert(*key, graph.add_node(Node { kind: key.kind, place: self.focus(key.site), event, name }));
        }
        let mut edges: Vec<_> = draft
            .edges
            .iter()
            .map(|it| (indices[&it.0], indices[&it.1], it.2, it.3.map(|name| name.to_string())))
            .collect();
        edges.sort();
        for (from, to, kind, event) in edges {
            graph.add_edge(from, to, Edge { kind, event });
        }
        graph
    }
}
