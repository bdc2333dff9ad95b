//! An object in a flow-sensitive state.

use super::{Addr, Lattice, List, Value};
use crate::ir::Name;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::Arc;

const SCANNED_SLOTS: usize = 48;

#[derive(Clone, Debug, Default)]
pub struct Object {
    /// In the order of creation.
    slots: SmallVec<[(Name, Value); 2]>,
    /// Of the slots, once they are too many to scan.
    positions: Option<Arc<FxHashMap<Name, usize>>>,
    pub list: List,
    /// Code that is not followed can reach it.
    pub escaped: bool,
}

impl Object {
    #[inline]
    fn position(&self, key: Name) -> Option<usize> {
        match &self.positions {
            Some(positions) => positions.get(&key).copied(),
            None => self.slots.iter().position(|slot| slot.0 == key),
        }
    }

    pub fn get(&self, key: Name) -> Option<&Value> {
        self.position(key).map(|at| &self.slots[at].1)
    }

    fn get_mut(&mut self, key: Name) -> Option<&mut Value> {
        self.position(key).map(|at| &mut self.slots[at].1)
    }

    fn retain(&mut self, is_kept: impl Fn(&(Name, Value)) -> bool) {
        let length = self.slots.len();
        self.slots.retain(|slot| is_kept(slot));
        if self.slots.len() < length {
            self.positions = None;
        }
    }

    fn push(&mut self, key: Name, value: Value) {
        self.slots.push((key, value));
        if let Some(positions) = &mut self.positions {
            Arc::make_mut(positions).insert(key, self.slots.len() - 1);
        } else if self.slots.len() > SCANNED_SLOTS {
            self.positions = Some(Arc::new(self.slots.iter().map(|slot| slot.0).zip(0..).collect()));
        }
    }

    pub fn slots(&self) -> &[(Name, Value)] {
        &self.slots
    }

    /// Setting `Value::ABSENT` deletes.
    pub fn set(&mut self, key: Name, value: Value) {
        if value.is_absent() {
            self.retain(|slot| slot.0 != key);
        } else if let Some(slot) = self.get_mut(key) {
            *slot = value;
        } else {
            self.push(key, value);
        }
    }

    /// A weak update.
    pub fn add(&mut self, key: Name, value: &Value) -> bool {
        match self.get_mut(key) {
            Some(slot) => slot.join(value),
            None => {
                self.set(key, Value::ABSENT.joined(value));
                !value.is_within(&Value::ABSENT)
            }
        }
    }

    /// Every address that it holds.
    pub fn references(&self) -> impl Iterator<Item = Addr> {
        let members = self.list.members().iter().map(|member| member.addr);
        self.slots.iter().flat_map(|slot| slot.1.objects()).chain(members)
    }

    pub fn rename(&mut self, change: impl Fn(Addr) -> Addr) {
        for (_, value) in &mut self.slots {
            *value = value.map_objects(&change);
        }
        let members: Vec<Addr> = self.list.members().iter().map(|member| member.addr).collect();
        for addr in members.into_iter().filter(|&addr| change(addr) != addr) {
            self.list.rename(addr, change(addr));
        }
    }
}

impl PartialEq for Object {
    fn eq(&self, other: &Object) -> bool {
        let same_slots = || self.slots.iter().all(|(key, value)| other.get(*key) == Some(value));
        (self.escaped, self.slots.len()) == (other.escaped, other.slots.len())
            && self.list == other.list
            && (self.slots == other.slots || same_slots())
    }
}

impl Lattice for Object {
    fn join(&mut self, other: &Object) -> bool {
        let mut grew = self.list.join(&other.list) | (other.escaped && !self.escaped);
        self.escaped |= other.escaped;
        let aligned = self.slots.iter().zip(&other.slots).take_while(|(mine, theirs)| mine.0 == theirs.0).count();
        for (index, (key, value)) in self.slots.iter_mut().enumerate() {
            let theirs = if index < aligned { Some(&other.slots[index].1) } else { other.get(*key) };
            grew |= value.join(theirs.unwrap_or(&Value::ABSENT));
        }
        self.retain(|slot| slot.1 != Value::ABSENT);
        for (key, value) in &other.slots[aligned..] {
            grew |= self.add(*key, value);
        }
        grew
    }
}
