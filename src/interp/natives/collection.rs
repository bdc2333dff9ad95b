//! Maps and sets. The entries and the keys live in two companion objects, under names made from the keys.

use super::natives;
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value, mix};
use crate::interp::operators::Truth;
use crate::interp::{Completion, Interp, Invocation, Observation, Store, Update, slot};
use crate::ir::Name;

natives!(CollectionOp {
    NewMap = "Map.newMap",
    NewSet = "Map.newSet",
    NewWeakMap = "Map.newWeakMap",
    NewWeakSet = "Map.newWeakSet",
    Get = "Map.get",
    Set = "Map.set",
    Add = "Map.add",
    Has = "Map.has",
    Delete = "Map.delete",
    Clear = "Map.clear",
    Size = "Map.size",
    Keys = "Map.keys",
    Values = "Map.values",
    Entries = "Map.entries",
});

/// The survey does not keep apart the entries of a larger table.
const LISTED: usize = 24;
/// In a replay, a value that is new after each change of a collection. An iterator keeps the one that it has seen.
const VERSION: Name = Name::slot("version");

impl<S: Store> Interp<'_, S> {
    pub(super) fn collection_op(&mut self, op: CollectionOp, Invocation { this, args, .. }: Invocation) -> Completion {
        let mut result = self.some(this.unknown_part());
        if this.is_unknown() {
            self.escape_to(&args.merged(), this);
        }
        let (key, is_sure) = (args.get(0), this.as_object().is_some());
        let name = Self::entry_key(&key);
        for map in this.objects() {
            let (entries, keys) = (map.companion(Kind::Entries), map.companion(Kind::Keys));
            let update = if is_sure { Update::Strong } else { Update::Weak };
            let changes =
                matches!(op, CollectionOp::Set | CollectionOp::Add | CollectionOp::Delete | CollectionOp::Clear);
            if Self::EXACT && changes {
                let version = self.some(Value::NUMBER);
                self.store.write(map, VERSION, version, Update::Strong);
            }
            result.join(&match op {
                CollectionOp::NewMap | CollectionOp::NewSet | CollectionOp::NewWeakMap | CollectionOp::NewWeakSet => {
                    self.store.write(map, slot::STATE, true.into(), Update::Define);
                    self.fill_collection(map, &key, matches!(op, CollectionOp::NewMap | CollectionOp::NewWeakMap))?;
                    Value::UNDEFINED
                }
                CollectionOp::Get | CollectionOp::Has => {
                    let found = self.find_entry(map, &key, name);
                    let truth = Truth { can_pass: !found.is_absent(), can_fail: found.has(Types::ABSENT) };
                    match op {
                        CollectionOp::Has => truth.into(),
                        _ if truth.can_fail => found.without(Types::ABSENT).with(Types::UNDEFINED),
                        _ => found,
                    }
                }
                CollectionOp::Set | CollectionOp::Add => {
                    let value = args.get(usize::from(op == CollectionOp::Set));
                    if Self::EXACT && !self.in_model() {
                        S::observe(
                            self,
                            Observation::Write { object: map, key: slot::ELEMENTS, value: &Value::UNKNOWN },
                        );
                    }
                    self.put_entry(map, &key, value, update);
                    map.into()
                }
                CollectionOp::Delete | CollectionOp::Clear => {
                    let only = name.filter(|_| op == CollectionOp::Delete);
                    let is_exact = op == CollectionOp::Clear || only.is_some();
                    let found = self.find_entry(map, &key, name);
                    let doomed = only.map_or_else(|| self.store.keys(entries), |name| vec![name]);
                    for (table, name) in doomed.into_iter().flat_map(|name| [(entries, name), (keys, name)]) {
                        self.store.write(table, name, Value::ABSENT, if is_exact { update } else { Update::Weak });
                    }
                    Truth { can_pass: !found.is_absent(), can_fail: found.has(Types::ABSENT) }.into()
                }
                CollectionOp::Size => match self.table(keys, &[]) {
                    items if items.is_exact() && Self::ORDERED => Value::int(items.known.len() as i32),
                    _ => self.some(Value::NUMBER),
                },
                CollectionOp::Keys | CollectionOp::Values | CollectionOp::Entries => self.iterate_collection(map, op),
            });
        }
        Some(result)
    }

    fn put_entry(&mut self, map: Addr, key: &Value, value: Value, update: Update) {
        let (name, update) = Self::entry_key(key).map_or((slot::ELEMENTS, Update::Weak), |name| (name, update));
        self.store.write(map.companion(Kind::Entries), name, value, update);
        self.store.write(map.companion(Kind::Keys), name, key.clone(), update);
    }

    fn fill_collection(&mut self, map: Addr, iterable: &Value, takes_pairs: bool) -> Option<()> {
        if iterable.is_only(Types::NULLISH) {
            return Some(());
        }
        let items = self.spread(&iterable.clone().without(Types::NULLISH))?;
        let items =
            if Self::ORDERED || items.known.len() <= LISTED { items } else { Args::any_number_of(items.merged()) };
        for (index, item) in items.values().enumerate() {
            let pair = if takes_pairs { self.elements(item) } else { Args::of([item.clone(), item.clone()]) };
            let update = if index < items.known.len() { Update::Strong } else { Update::Weak };
            self.put_entry(map, &pair.get(0), pair.get(1), update);
        }
        Some(())
    }

    /// Only a replay tells object keys apart, because addresses in the other passes merge and age.
    fn entry_key(key: &Value) -> Option<Name> {
        let symbol = |identity: u64| Name::from_bits(Name::well_known("key").bits() ^ mix(identity, 0) >> 8);
        key.as_name().or_else(|| key.identity().filter(|_| Self::EXACT).map(symbol))
    }

    fn find_entry(&mut self, map: Addr, key: &Value, name: Option<Name>) -> Value {
        let (entries, keys) = (map.companion(Kind::Entries), map.companion(Kind::Keys));
        let exact = name.map_or(Value::ABSENT, |name| self.store.read(entries, name));
        if !exact.has(Types::ABSENT) {
            return exact;
        }
        let mut options = vec![exact];
        let others = if key.as_name().is_some() && !Self::EXACT { vec![slot::ELEMENTS] } else { self.store.keys(keys) };
        for other in others.into_iter().filter(|&other| Some(other) != name) {
            let stored = self.store.read(keys, other).without(Types::ABSENT);
            if stored.overlaps(key) && !(Self::EXACT && (stored.has_objects() || key.has_objects())) {
                options.push(self.store.read(entries, other));
            }
        }
        if !Self::ORDERED && options.iter().all(|option| option.is_absent()) {
            self.store.missed(entries, slot::ELEMENTS);
            options.push(self.store.read(entries, slot::ELEMENTS).unknown_part());
        }
        if Self::EXACT {
            let index = S::pick(self, options.len());
            return options.swap_remove(index);
        }
        options.into_iter().collect()
    }

    fn table(&mut self, table: Addr, skipped: &[Name]) -> Args {
        let mut items = Args::default();
        for name in self.store.keys(table).into_iter().filter(|name| !skipped.contains(name)) {
            let value = self.store.read(table, name);
            let is_sure = name != slot::ELEMENTS && (!value.has(Types::ABSENT) || !Self::ORDERED);
            let value = value.without(Types::ABSENT);
            if is_sure { items.push(value) } else { items.append(&Args::any_number_of(value)) }
        }
        items
    }

    fn iterate_collection(&mut self, map: Addr, op: CollectionOp) -> Value {
        let items = self.contents(map, op, &[]);
        let iterator = self.new_iterator(&items, Self::ORDERED);
        if Self::ORDERED {
            self.store.write(iterator, slot::COLLECTION, map.into(), Update::Define);
            self.store.write(iterator, slot::VALUE, Value::int(op as i32), Update::Define);
            self.note_version(iterator, map, Vec::new());
        }
        iterator.into()
    }

    /// Has an iterator of a replay keep the names of its entries: those that it has visited, and then the others.
    fn note_version(&mut self, iterator: Addr, map: Addr, mut names: Vec<Name>) {
        if Self::EXACT {
            let mut others = self.store.keys(map.companion(Kind::Keys));
            others.retain(|name| !names.contains(name));
            names.extend(others);
            let names = self.new_array(&Args::of(names.into_iter().map(Value::from)), 0);
            let version = self.store.read(map, VERSION);
            self.store.write(iterator, slot::ARGUMENTS, names.into(), Update::Strong);
            self.store.write(iterator, VERSION, version, Update::Strong);
        }
    }

    /// A loop sees what is added to its map or set, and skips what is deleted. A replay brings the iterator up to
    /// date. The order pass gets all that the collection may now hold, and the loop may end here.
    pub(in crate::interp) fn follow_collection(&mut self, iterator: Addr, position: Option<i32>) -> Option<Value> {
        let maps = self.store.read(iterator, slot::COLLECTION);
        maps.objects().next()?;
        let op = CollectionOp::ALL[self.store.read(iterator, slot::VALUE).int_part()? as usize].0;
        if !Self::EXACT {
            return Some(maps.objects().map(|map| self.contents(map, op, &[]).merged()).collect());
        }
        let (map, position) = (maps.as_object()?, position? as usize);
        if self.store.read(map, VERSION) != self.store.read(iterator, VERSION) {
            let (names, old) = (self.field(&iterator.into(), slot::ARGUMENTS), self.elements_of(iterator));
            let visited: Vec<Name> =
                self.elements(&names).known.get(..position)?.iter().flat_map(Value::as_name).collect();
            let mut items = Args::of(old.known.get(..position)?.iter().cloned());
            items.append(&self.contents(map, op, &visited));
            self.replace_elements(iterator, &items, true);
            self.note_version(iterator, map, visited);
        }
        None
    }

    fn contents(&mut self, map: Addr, op: CollectionOp, skipped: &[Name]) -> Args {
        let (entries, keys) = (map.companion(Kind::Entries), map.companion(Kind::Keys));
        if op != CollectionOp::Entries {
            return self.table(if op == CollectionOp::Keys { keys } else { entries }, skipped);
        }
        let (keys, values) = (self.table(keys, skipped), self.table(entries, skipped));
        let mut pair = |key: &Value, value: &Value| {
            let salt = key.as_name().map_or(1, |name| name.bits() as u32);
            Value::from(self.new_array(&Args::of([key.clone(), value.clone()]), salt))
        };
        let mut pairs = Args::of(keys.known.iter().zip(&values.known).map(|(key, value)| pair(key, value)));
        if !values.is_exact() {
            pairs.rest = pair(&keys.rest, &values.rest);
        }
        pairs
    }
}
