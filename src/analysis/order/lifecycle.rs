//! Which of the orders of `node-models/orders.json` hold for an emitter. `docs/order.md` explains the fields.

use super::holder::runs_once_per_object;
use crate::facts::summary::{Path, PathId, Summary};
use crate::facts::{EmitterId, Facts, Lifecycle, Operation, Start};
use crate::ir::{Name, Origin, Program, Role, SiteRef};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct ClassOrder {
    classes: Vec<String>,
    chains: Vec<Vec<String>>,
    repeats: Vec<String>,
    deferred: Vec<String>,
    introduces: Vec<String>,
    start: Option<ClassStart>,
    unless_called: Vec<String>,
    unless_model: Option<String>,
}

/// Its `method` is for the tests: a model says which calls start an object, with `$attempts`.
#[derive(Deserialize)]
struct ClassStart {
    event: String,
    enables: Vec<String>,
}

static ORDERS: LazyLock<Vec<ClassOrder>> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../node-models/orders.json")).expect("orders.json has these fields")
});

/// For the emitters whose class has an order.
pub fn lifecycles(program: &Program, facts: &Facts) -> FxHashMap<EmitterId, Lifecycle> {
    let has_model =
        |name: &String| program.units.iter().any(|unit| unit.origin == Origin::Model && unit.path.ends_with(name));
    let orders: Vec<&ClassOrder> =
        ORDERS.iter().filter(|it| !it.unless_model.as_ref().is_some_and(has_model)).collect();
    let borrowed = LazyCell::new(|| borrowed_methods(facts));
    let of_emitter = |id: EmitterId| {
        let label = &facts.emitter(id).api.as_ref()?.label;
        let mut own = orders.iter().copied().filter(|order| order.classes.contains(label)).peekable();
        // The program's own `emit` may hold an event back.
        own.peek().filter(|_| !facts.operations.on(id, Role::Emit).any(Operation::is_custom))?;
        let called = methods_called(program, facts, id);
        let is_called =
            |method: &String| called.contains(&Name::known(method)) || borrowed.contains(&Name::known(method));
        let holding = own.filter(|order| !order.unless_called.iter().any(is_called));
        Some((id, combine(holding)))
    };
    facts.emitter_ids().filter_map(of_emitter).collect()
}

/// Those that make the library emit on an object, apart from the call that makes it and a single one that starts it.
fn methods_called(program: &Program, facts: &Facts, id: EmitterId) -> BTreeSet<Name> {
    let created = facts.emitter(id).created;
    let attempts: Vec<SiteRef> = facts.attempts.iter().filter(|it| it.0 == id).map(|it| it.1).collect();
    let start = match (&attempts[..], created) {
        (&[only], Some(created)) if runs_once_per_object(program, facts, only, created) => Some(only),
        _ => None,
    };
    let emits = facts.operations.on(id, Role::Emit).filter(|emit| !emit.is_explicit).map(|emit| emit.site);
    let sites = emits.chain(attempts).filter(|&site| ![created, start].contains(&Some(site)));
    sites.filter_map(|site| program.method(site)).collect()
}

/// Those that some file takes from an emitter, as in `socket.connect.bind(socket)`. Their calls have other names.
fn borrowed_methods(facts: &Facts) -> BTreeSet<Name> {
    let in_file = |summary: &Summary| -> Vec<Name> {
        let calls = summary.calls().filter(|it| it.1.is_method(&["bind", "call", "apply"]));
        let methods = calls.filter_map(|(_, call)| match summary.paths[call.receiver] {
            Path::Member(object, name) if object == call.arg(0) => Some((object, name)),
            _ => None,
        });
        let has_listens = |&(object, _): &(PathId, Name)| summary.listens_on(object).next().is_some();
        methods.filter(has_listens).map(|it| it.1).collect()
    };
    facts.summaries.iter().filter(|summary| !summary.listens.is_empty()).flat_map(in_file).collect()
}

fn combine<'a>(orders: impl Iterator<Item = &'a ClassOrder>) -> Lifecycle {
    let mut lifecycle = Lifecycle::default();
    for order in orders {
        for chain in &order.chains {
            for (index, later) in chain.iter().enumerate() {
                let earlier = &chain[..index + usize::from(!order.repeats.contains(later))];
                lifecycle.never_before.extend(earlier.iter().map(|it| (Name::new(later), Name::new(it))));
            }
        }
        lifecycle.deferred.extend(order.deferred.iter().map(|it| Name::new(it)));
        lifecycle.introduces.extend(order.introduces.iter().map(|it| Name::new(it)));
        if let Some(ClassStart { event, enables }) = &order.start {
            lifecycle.start =
                Some(Start { event: Name::new(event), enables: enables.iter().map(|it| Name::new(it)).collect() });
        }
    }
    lifecycle
}
