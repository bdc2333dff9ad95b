//! The facts that rules read, the verdict of each site, and the event-based call graph. Knows no output format.

mod catalog;
mod coverage;
mod exceptions;
mod export;
mod hints;
mod mentions;
mod opinion;
mod sites;
mod spelling;
mod verdict;
mod words;

pub use catalog::Catalog;
pub use spelling::{is_similar, is_slip};
pub use verdict::{Cause, Death, Ruling, Status};
pub use words::quoted;

use crate::analysis::order::Order;
use crate::analysis::replay::Witness;
use crate::analysis::survey::{Emitter, Record, Survey};
use crate::domain::{Addr, Types, Value};
use crate::interp::{Code, Role, Site, event_names};
use crate::ir::{Name, Origin};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::{LazyCell, OnceCell};
use std::collections::BTreeMap;
use std::sync::Arc;

pub type LazyCatalog<'a> = LazyCell<Arc<Catalog>, Box<dyn FnOnce() -> Arc<Catalog> + 'a>>;

pub struct Facts<'p> {
    pub code: &'p Code<'p>,
    pub survey: &'p Survey,
    pub witnesses: Vec<Witness>,
    order: Option<coverage::Coverage>,
    catalog: LazyCatalog<'p>,
    /// The records of each site of the project that chooses an event's name.
    pub sites: BTreeMap<(Site, Role), Vec<&'p Record>>,
    on_target: FxHashMap<(Addr, Role), Vec<&'p Record>>,
    /// The same by name; those that may have an unlisted name are also under `None`.
    by_event: FxHashMap<(Addr, Role, Option<Name>), Vec<&'p Record>>,
    /// The records whose receiver is not known.
    strays: Vec<&'p Record>,
    /// The records outside the models, by the names that they list.
    named: FxHashMap<(Name, Role), Vec<&'p Record>>,
    mentions: OnceCell<FxHashSet<Name>>,
    pub rulings: BTreeMap<(Site, Role), Ruling>,
}

impl<'p> Facts<'p> {
    pub fn new(code: &'p Code<'p>, survey: &'p Survey, catalog: LazyCatalog<'p>) -> Facts<'p> {
        let (witnesses, order, sites, on_target, by_event, strays, named, mentions, rulings) = Default::default();
        let mut facts = Facts {
            code,
            survey,
            witnesses,
            order,
            catalog,
            sites,
            on_target,
            by_event,
            strays,
            named,
            mentions,
            rulings,
        };
        let wrapped: FxHashSet<Site> =
            survey.records.iter().filter(|it| it.source.site != it.source.inner).map(|it| it.source.inner).collect();
        for record in &survey.records {
            match record.nature.target() {
                Some(target) => {
                    facts.on_target.entry((target, record.role)).or_default().push(record);
                    for name in labels(record) {
                        facts.by_event.entry((target, record.role, name)).or_default().push(record);
                    }
                }
                None => facts.strays.push(record),
            }
            if !record.source.chose_name {
                continue;
            }
            record.name.names().for_each(|name| facts.named.entry((name, record.role)).or_default().push(record));
            // A wrapper's own call is no site when all that it knows of the name is that someone passes one.
            let is_plumbing = wrapped.contains(&record.source.site) && !record.name.has_names();
            if code.origin_of(record.source.site) == Origin::Project && !is_plumbing {
                facts.sites.entry((record.source.site, record.role)).or_default().push(record);
            }
        }
        let judged = facts.sites.iter().filter(|entry| entry.0.1 != Role::Remove);
        facts.rulings = judged.map(|(&key, records)| (key, facts.judge(key.0, key.1, records))).collect();
        facts
    }

    pub fn add_order(&mut self, order: Order) {
        self.order = Some(coverage::Coverage::new(self, order));
    }

    pub fn emitter(&self, target: Addr) -> &'p Emitter {
        &self.survey.emitters[&target]
    }

    pub fn records_on(&self, target: Addr, role: Role) -> impl Iterator<Item = &'p Record> + Clone {
        self.on_target.get(&(target, role)).into_iter().flatten().copied()
    }

    pub fn records_named(&self, name: Name, role: Role) -> impl Iterator<Item = &'p Record> + Clone {
        self.named.get(&(name, role)).into_iter().flatten().copied()
    }

    pub fn strays(&self, role: Role) -> impl Iterator<Item = &'p Record> {
        self.strays.iter().copied().filter(move |record| record.role == role)
    }

    /// The names that the program's own code lists for a role, in a fixed order.
    pub fn names(&self, role: Role) -> Vec<Name> {
        let mut names: Vec<Name> = self.named.keys().filter(|key| key.1 == role).map(|key| key.0).collect();
        names.sort_unstable();
        names
    }

    /// The records of a role that can be about the same event on the same object.
    pub fn partners(&self, record: &Record, role: Role) -> impl Iterator<Item = &'p Record> {
        let name = event_names(&record.name);
        let bucket = |target| match name.as_name() {
            Some(name) => [self.by_event.get(&(target, role, Some(name))), self.by_event.get(&(target, role, None))],
            None => [self.on_target.get(&(target, role)), None],
        };
        let near = record.nature.target().map(bucket).into_iter().flatten().flatten().flatten().copied();
        near.filter(move |other| event_names(&other.name).overlaps(&name))
    }
}

/// Whether two values share a name, going by the names and the prefixes that they list.
fn share_a_name(left: &Value, right: &Value) -> bool {
    let definite = |value: &Value| {
        let names = event_names(value);
        let has_prefix = names.shape().is_some_and(|shape| shape.prefix() != Name::known(""));
        if has_prefix { names.without(Types::UNKNOWN) } else { names.filter(Types::empty(), |_| true, |_| false) }
    };
    definite(left).overlaps(&definite(right))
}

/// The names that a record lists, and `None` if it may have others.
fn labels(record: &Record) -> Vec<Option<Name>> {
    let names = event_names(&record.name);
    names.names().map(Some).chain((names.has_unlisted_names() || names.is_none()).then_some(None)).collect()
}
