//! What unread code and the package's consumers can reach, and what they may do with it.
//!
//! Exposure follows visible properties only: never captured variables or private fields. It makes an emitter's emits
//! audible, has functions called with unknown arguments, and fills the fields that the program leaves empty.

use super::Solver;
use super::entry_points::EntryPoint;
use crate::domain::{Addr, Kind, Types, Value};
use crate::facts::GapKind;
use crate::interp::{Func, Site, slot};
use crate::ir::{FunctionKind, Name, Origin};
use rustc_hash::{FxHashMap, FxHashSet};

/// Has a value once its object is exposed, and grows with the object's reach.
pub const EXPOSED: Name = Name::slot("exposed");

/// Which of an object's methods may be called.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Reach {
    /// Those that some unknown value is called with.
    Foreign,
    AnyMethod,
    /// Any, by the package's users.
    Public,
}

/// How an object got out of sight. What it leads to goes the same way.
#[derive(Clone, Copy, Debug)]
pub struct Escape {
    pub reach: Reach,
    pub gap: GapKind,
    pub site: Option<Site>,
}

impl Escape {
    pub const EXPORT: Escape = Escape { reach: Reach::Public, gap: GapKind::Export, site: None };

    pub const fn through(gap: GapKind) -> Escape {
        Escape { reach: Reach::Foreign, gap, site: None }
    }
}

#[derive(Default)]
pub struct Exposure {
    /// For each object, the first escape of its widest reach.
    widest: FxHashMap<Addr, Escape>,
    /// For each emitter, the first escape of each kind.
    of_emitters: FxHashMap<Addr, Vec<Escape>>,
    pending: Vec<(Addr, Escape)>,
    /// Slots of exposed objects that have grown.
    grown: Vec<(Addr, Name)>,
    /// Slots that were read and held nothing, by whether their object is exposed yet.
    hidden_misses: FxHashMap<Addr, Vec<Name>>,
    misses: Vec<(Addr, Name)>,
    seen_misses: FxHashSet<(Addr, Name)>,
    unknown_calls: FxHashSet<Name>,
    /// Methods of foreign objects, until an unknown value is called with their name.
    deferred: FxHashMap<Name, Vec<EntryPoint>>,
}

impl Exposure {
    pub fn escape_of(&self, object: Addr) -> Option<Escape> {
        self.widest.get(&object).copied()
    }

    pub fn escapes_of(&self, object: Addr) -> impl Iterator<Item = Escape> {
        self.escape_of(object).into_iter().chain(self.of_emitters.get(&object).into_iter().flatten().copied())
    }

    fn widens(&self, object: Addr, escape: Escape) -> bool {
        self.widest.get(&object).is_none_or(|known| known.reach < escape.reach)
    }

    pub fn add(&mut self, value: &Value, escape: Escape) {
        for object in value.objects() {
            if self.widens(object, escape) {
                self.pending.push((object, escape));
            }
            if object.kind() == Kind::Emitter {
                let known = self.of_emitters.entry(object).or_default();
                known.extend(known.iter().all(|it| it.gap != escape.gap).then_some(escape));
            }
        }
    }

    pub fn note_write(&mut self, object: Addr, key: Name) {
        if self.widest.contains_key(&object) {
            self.grown.push((object, key));
        }
    }

    pub fn note_miss(&mut self, object: Addr, key: Name) {
        if !self.seen_misses.insert((object, key)) {
        } else if self.widest.contains_key(&object) {
            self.misses.push((object, key));
        } else {
            self.hidden_misses.entry(object).or_default().push(key);
        }
    }
}

impl Solver<'_> {
    pub(super) fn note_unknown_call(&mut self, method: Name) {
        if self.store.exposure.unknown_calls.insert(method) {
            let woken = self.store.exposure.deferred.remove(&method);
            woken.into_iter().flatten().for_each(|entry_point| self.add_entry_point(entry_point));
        }
    }

    pub(super) fn spread_exposure(&mut self) {
        let store = &mut self.store;
        for object in store.slots.bounds.overflow.drain(..) {
            store.exposure.add(&object.into(), Escape::through(GapKind::Overflow));
        }
        for (object, key) in std::mem::take(&mut self.store.exposure.grown) {
            self.expose_slot(object, object, key, self.store.exposure.widest[&object]);
        }
        while let Some((object, escape)) = self.store.exposure.pending.pop() {
            if self.store.exposure.widens(object, escape) && !self.code.is_library(object) {
                self.expose(object, escape);
            }
        }
    }

    fn expose(&mut self, object: Addr, escape: Escape) {
        let exposure = &mut self.store.exposure;
        exposure.widest.insert(object, escape);
        let misses = exposure.hidden_misses.remove(&object).unwrap_or_default();
        exposure.misses.extend(misses.into_iter().map(|key| (object, key)));
        for key in self.store.slots.peek_keys(object) {
            self.expose_slot(object, object, key, escape);
        }
        self.store.slots.write(object, EXPOSED, &(escape.reach == Reach::Public).into(), false);
        match object.kind() {
            Kind::Function | Kind::Bound | Kind::Resolver => {
                let constructs = object.kind() == Kind::Function && self.is_class(object);
                self.add_entry_point(EntryPoint::of(constructs, object, None, escape));
            }
            Kind::Object | Kind::Emitter => self.expose_members(object, escape),
            Kind::Generator => _ = self.store.slots.write(object, slot::ARGUMENTS, &Value::UNKNOWN, false),
            Kind::Array if escape.gap.is_unread_code() => {
                _ = self.store.slots.write(object, slot::ELEMENTS, &Value::UNKNOWN, false)
            }
            _ => {}
        }
    }

    fn expose_members(&mut self, object: Addr, escape: Escape) {
        if !self.store.slots.peek(object, slot::STATE).is_none() {
            let tables = [Kind::Entries, Kind::Keys].map(|kind| object.companion(kind));
            self.store.exposure.add(&tables.into_iter().collect(), escape);
        }
        for method in self.lookup(object, const { Name::slot("$adopt") }).objects() {
            self.add_entry_point(EntryPoint::call(method, Some(object), None));
        }
        let ancestors = self.ancestors(object);
        for prototype in ancestors.objects().filter(|&it| !self.code.is_library(it)).collect::<Vec<_>>() {
            for key in self.store.slots.peek_keys(prototype).into_iter().filter(|key| !key.is_hidden()) {
                if !self.is_overridden(object, prototype, key) {
                    self.expose_slot(object, prototype, key, escape);
                }
            }
        }
    }

    /// Only the override can call such a method on the object, and the survey sees whether it does.
    fn is_overridden(&mut self, object: Addr, prototype: Addr, key: Name) -> bool {
        let Some(method) = self.store.slots.peek(prototype, key).as_object() else { return false };
        self.lookup(object, key).as_object().is_some_and(|found| {
            let func = Func(found.site());
            found != method
                && [found, method].iter().all(|it| it.kind() == Kind::Function)
                && self.code.function(func).origin == Origin::Project
                && !self.is_remote(func)
        })
    }

    fn expose_slot(&mut self, object: Addr, holder: Addr, key: Name, escape: Escape) {
        let is_content = key == slot::ELEMENTS || key == slot::VALUE;
        if key.is_hidden() && !is_content || key == slot::PROTOTYPE || key == const { Name::known("constructor") } {
            return;
        }
        let has_methods = matches!(object.kind(), Kind::Object | Kind::Emitter | Kind::Function) && !is_content;
        let content = self.store.slots.peek(holder, key);
        if content.has_names() && holder == object && self.may_be_overwritten(object, key, escape.gap) {
            self.store.slots.write(object, key, &Value::UNKNOWN, false);
        }
        for value in content.objects() {
            match value.kind() {
                Kind::Accessor => {
                    for half in [slot::GETTER, slot::SETTER] {
                        let functions = self.store.slots.peek(value, half);
                        functions
                            .objects()
                            .for_each(|it| self.add_entry_point(EntryPoint::call(it, Some(object), Some(escape))));
                    }
                }
                Kind::Function if has_methods && self.code.is_library(value) => {}
                Kind::Function if has_methods && !self.is_class(value) => {
                    self.expose_method(EntryPoint::call(value, Some(object), Some(escape)), key, holder != object);
                    if holder == object && !self.store.slots.peek_keys(value).is_empty() {
                        self.store.exposure.add(&value.into(), escape);
                    }
                }
                _ => self.store.exposure.add(&value.into(), escape),
            }
        }
    }

    fn expose_method(&mut self, entry_point: EntryPoint, name: Name, is_inherited: bool) {
        let info = entry_point.function().map(|func| self.code.function(func));
        let is_of_interest = info.is_none_or(|info| info.origin != Origin::Dependency || info.traits.eventful);
        let is_open = is_of_interest
            && entry_point.escape.is_some_and(|it| it.reach > Reach::Foreign)
            && !name.text().starts_with('_')
            && !name.is_symbol();
        if is_open || !is_inherited || self.store.exposure.unknown_calls.contains(&name) {
            self.add_entry_point(entry_point);
        } else {
            self.store.exposure.deferred.entry(name).or_default().push(entry_point);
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

    /// Whoever holds a plain object or a collection can put another string in it.
    fn may_be_overwritten(&self, object: Addr, key: Name, gap: GapKind) -> bool {
        matches!(object.kind(), Kind::Object | Kind::Array | Kind::Entries)
            && (gap.is_unread_code() || gap == GapKind::SkippedFunction && self.code.is_assigned(key))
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
