//! What unread code and the package's consumers can reach, and what they may do with it.
//!
//! Exposure follows visible properties only: never captured variables or private fields. It makes an emitter's emits
//! audible, has functions called with unknown arguments, and fills the fields that the program leaves empty.

use super::Solver;
use super::seed::Seed;
use crate::domain::{Addr, Kind, Types, Value};
use crate::interp::{Func, slot};
use crate::ir::{FunctionKind, Name, Origin};
use rustc_hash::{FxHashMap, FxHashSet};

pub const EXPOSED: Name = Name::slot("exposed");

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Reach {
    /// Code that Radar has not read. It is assumed to call only the methods that some unknown value is called with.
    Foreign,
    /// The package's consumers, who may call every method.
    Public,
}

#[derive(Default)]
pub struct Exposure {
    reach: FxHashMap<Addr, Reach>,
    pending: Vec<(Addr, Reach)>,
    /// Slots of exposed objects that have grown.
    grown: Vec<(Addr, Name)>,
    /// Slots that were read and held nothing, by whether their object is exposed yet.
    hidden_misses: FxHashMap<Addr, Vec<Name>>,
    misses: Vec<(Addr, Name)>,
    seen_misses: FxHashSet<(Addr, Name)>,
    stray_calls: FxHashSet<Name>,
    /// Methods of foreign objects, until an unknown value is called with their name.
    dormant: FxHashMap<Name, Vec<Seed>>,
}

impl Exposure {
    pub fn reach(&self, object: Addr) -> Option<Reach> {
        self.reach.get(&object).copied()
    }

    pub fn add(&mut self, value: &Value, reach: Reach) {
        let fresh = value.objects().filter(|object| self.reach.get(object) < Some(&reach));
        self.pending.extend(fresh.map(|object| (object, reach)));
    }

    pub fn note_write(&mut self, object: Addr, key: Name) {
        if self.reach.contains_key(&object) {
            self.grown.push((object, key));
        }
    }

    pub fn note_miss(&mut self, object: Addr, key: Name) {
        if !self.seen_misses.insert((object, key)) {
        } else if self.reach.contains_key(&object) {
            self.misses.push((object, key));
        } else {
            self.hidden_misses.entry(object).or_default().push(key);
        }
    }
}

impl Solver<'_, '_> {
    pub(super) fn note_stray_call(&mut self, method: Name) {
        if self.store.exposure.stray_calls.insert(method) {
            let woken = self.store.exposure.dormant.remove(&method);
            woken.into_iter().flatten().for_each(|seed| self.plant(seed));
        }
    }

    pub(super) fn spread_exposure(&mut self) {
        let store = &mut self.store;
        let exposure = &mut store.exposure;
        let dropped = store.slots.room.overflow.drain(..).filter(|object| !exposure.reach.contains_key(object));
        exposure.pending.extend(dropped.map(|object| (object, Reach::Foreign)));
        for (object, key) in std::mem::take(&mut self.store.exposure.grown) {
            self.expose_slot(object, object, key, self.store.exposure.reach[&object]);
        }
        while let Some((object, reach)) = self.store.exposure.pending.pop() {
            if self.store.exposure.reach(object) < Some(reach) && !self.code.is_library(object) {
                self.expose(object, reach);
            }
        }
    }

    fn expose(&mut self, object: Addr, reach: Reach) {
        let exposure = &mut self.store.exposure;
        exposure.reach.insert(object, reach);
        let misses = exposure.hidden_misses.remove(&object).unwrap_or_default();
        exposure.misses.extend(misses.into_iter().map(|key| (object, key)));
        for key in self.store.slots.peek_keys(object) {
            self.expose_slot(object, object, key, reach);
        }
        self.store.slots.write(object, EXPOSED, &true.into(), false);
        match object.kind() {
            Kind::Function | Kind::Bound | Kind::Resolver => {
                self.plant(Seed::of(self.usage(object), object, None, reach))
            }
            Kind::Object | Kind::Emitter => self.expose_members(object, reach),
            _ => {}
        }
    }

    fn expose_members(&mut self, object: Addr, reach: Reach) {
        if !self.store.slots.peek(object, slot::STATE).is_none() {
            let tables = [Kind::Entries, Kind::Keys].map(|kind| object.companion(kind));
            self.store.exposure.add(&tables.into_iter().collect(), reach);
        }
        for method in self.lookup(object, const { Name::slot("$adopt") }).objects() {
            self.plant(Seed::call(method, Some(object), None));
        }
        let ancestors = self.ancestors(object);
        for prototype in ancestors.objects().filter(|&it| !self.code.is_library(it)).collect::<Vec<_>>() {
            for key in self.store.slots.peek_keys(prototype).into_iter().filter(|key| !key.is_hidden()) {
                self.expose_slot(object, prototype, key, reach);
            }
        }
    }

    fn expose_slot(&mut self, object: Addr, holder: Addr, key: Name, reach: Reach) {
        let is_content = key == slot::ELEMENTS || key == slot::VALUE;
        if key.is_hidden() && !is_content || key == slot::PROTOTYPE || key == const { Name::known("constructor") } {
            return;
        }
        let has_methods = matches!(object.kind(), Kind::Object | Kind::Emitter | Kind::Function) && !is_content;
        for value in self.store.slots.peek(holder, key).objects() {
            match value.kind() {
                Kind::Accessor => {
                    for half in [slot::GETTER, slot::SETTER] {
                        let functions = self.store.slots.peek(value, half);
                        functions.objects().for_each(|it| self.plant(Seed::call(it, Some(object), Some(reach))));
                    }
                }
                Kind::Function if has_methods && self.code.is_library(value) => {}
                Kind::Function if has_methods && !self.is_class(value) => {
                    self.expose_method(Seed::call(value, Some(object), Some(reach)), key, holder != object);
                    if holder == object && !self.store.slots.peek_keys(value).is_empty() {
                        self.store.exposure.add(&value.into(), reach);
                    }
                }
                _ => self.store.exposure.add(&value.into(), reach),
            }
        }
    }

    fn expose_method(&mut self, seed: Seed, name: Name, is_inherited: bool) {
        let info = seed.function().map(|func| self.code.function(func));
        let is_of_interest = info.is_none_or(|info| info.origin != Origin::Dependency || info.traits.eventful);
        let is_open =
            is_of_interest && seed.reach == Some(Reach::Public) && !name.text().starts_with('_') && !name.is_symbol();
        if is_open || !is_inherited || self.store.exposure.stray_calls.contains(&name) {
            self.plant(seed);
        } else {
            self.store.exposure.dormant.entry(name).or_default().push(seed);
        }
    }

    pub(super) fn is_class(&self, function: Addr) -> bool {
        let info = self.code.function(Func(function.site()));
        let has_members = || {
            !self.store.slots.peek(function, slot::PROTOTYPE).is_none()
                || !self.store.slots.peek_keys(function.companion(Kind::Prototype)).is_empty()
        };
        match info.ir.kind {
            FunctionKind::Constructor => true,
            FunctionKind::Plain => info.origin != Origin::Model && has_members(),
            _ => false,
        }
    }

    /// Whether a stranger would use a function with `new`.
    pub(super) fn usage(&self, function: Addr) -> bool {
        function.kind() == Kind::Function && self.is_class(function)
    }

    /// A field of an exposed object that the program reads but never fills is there for others to fill.
    pub(super) fn fill_misses(&mut self) -> bool {
        let misses = std::mem::take(&mut self.store.exposure.misses);
        for &(object, key) in &misses {
            let is_empty = match object.kind() {
                Kind::Entries => self.store.slots.peek_keys(object).is_empty(),
                _ => self.lookup(object, key).is_only(Types::NULLISH | Types::ABSENT),
            };
            if is_empty && key != const { Name::known("__esModule") } {
                self.store.slots.write(object, key, &Value::UNKNOWN, false);
            }
        }
        !misses.is_empty()
    }
}
