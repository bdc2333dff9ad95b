//! Which of the orders of `node-models/orders.json` hold for an emitter. `docs/order.md` explains the fields.

use super::holder::runs_once_per_object;
use crate::facts::{EmitterId, Facts, Lifecycle, Operation, Start};
use crate::ir::{Name, Origin, Program, Role, SiteRef};
use rustc_hash::FxHashMap;
use serde::Deserialize;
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
    let of_emitter = |id: EmitterId| {
        let label = &facts.emitter(id).api.as_ref()?.label;
        let mut own = orders.iter().copied().filter(|order| order.classes.contains(label)).peekable();
        // The program's own `emit` may hold an event back.
        own.peek().filter(|_| !facts.operations.on(id, Role::Emit).any(Operation::is_custom))?;
        let called = methods_called(program, facts, id);
        let holding = own.filter(|order| !order.unless_called.iter().any(|it| called.contains(&Name::known(it))));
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
