//! The objects of one schedule, over those that all the schedules of a root share.

use crate::domain::{Addr, Object};
use rustc_hash::FxHashMap;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Heap {
    shared: Arc<FxHashMap<Addr, Object>>,
    /// Copies of shared objects, and those that exist without being allocated.
    changed: FxHashMap<Addr, Object>,
    /// What this schedule has allocated, which is most of what it uses.
    allocated: Vec<(Addr, Object)>,
    /// An address's context is the time of its allocation. For each time from `first_time`, a place in `allocated`.
    places: Vec<u32>,
    first_time: u32,
}

impl Heap {
    /// Its time is later than that of all before it.
    pub fn allocate(&mut self, addr: Addr) {
        if self.allocated.is_empty() {
            self.first_time = addr.context();
        }
        self.places.resize((addr.context() - self.first_time) as usize + 1, self.allocated.len() as u32);
        self.allocated.push((addr, Object::default()));
    }

    #[inline]
    fn place_of(&self, addr: Addr) -> Option<usize> {
        let place = *self.places.get(addr.context().wrapping_sub(self.first_time) as usize)? as usize;
        (self.allocated[place].0 == addr).then_some(place)
    }

    #[inline]
    pub fn get(&self, addr: Addr) -> Option<&Object> {
        match self.place_of(addr) {
            Some(place) => Some(&self.allocated[place].1),
            None => self.changed.get(&addr).or_else(|| self.shared.get(&addr)),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, addr: Addr) -> &mut Object {
        match self.place_of(addr) {
            Some(place) => &mut self.allocated[place].1,
            None => self.changed.entry(addr).or_insert_with(|| self.shared.get(&addr).cloned().unwrap_or_default()),
        }
    }

    /// Makes all its objects shared, so that a clone costs nothing.
    pub fn freeze(&mut self) {
        let Heap { mut shared, changed, allocated, .. } = std::mem::take(self);
        Arc::make_mut(&mut shared).extend(allocated.into_iter().chain(changed));
        self.shared = shared;
    }

    /// Those that have been allocated or changed since it was frozen.
    pub fn touched(&self) -> impl Iterator<Item = Addr> {
        self.allocated.iter().map(|it| it.0).chain(self.changed.keys().copied())
    }

    pub fn shared(&self) -> impl Iterator<Item = (Addr, &Object)> {
        self.shared.iter().map(|(addr, object)| (*addr, object))
    }
}
