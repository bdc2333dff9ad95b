//! A persistent heap. Copies share what they have not changed, and joins skip what is shared.

use super::{Addr, Lattice, Object};
use im::OrdMap;
use im::ordmap::DiffItem;
use std::sync::Arc;

/// Compares pointers first, because `OrdMap::diff` compares values.
#[derive(Clone, Debug, Default)]
struct Shared(Arc<Object>);

impl PartialEq for Shared {
    fn eq(&self, other: &Shared) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

/// An address that it lacks has not been allocated on any path.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Heap(OrdMap<Addr, Shared>);

impl Heap {
    pub fn get(&self, addr: Addr) -> Option<&Arc<Object>> {
        self.0.get(&addr).map(|shared| &shared.0)
    }

    /// Creates the object if it is not there.
    pub fn get_mut(&mut self, addr: Addr) -> &mut Object {
        Arc::make_mut(&mut self.0.entry(addr).or_default().0)
    }

    pub fn put(&mut self, addr: Addr, object: Option<Arc<Object>>) {
        match object {
            Some(object) => self.0.insert(addr, Shared(object)),
            None => self.0.remove(&addr),
        };
    }

    pub fn objects(&self) -> impl Iterator<Item = (Addr, &Arc<Object>)> {
        self.0.iter().map(|(addr, shared)| (*addr, &shared.0))
    }

    /// The addresses at which two heaps differ.
    pub fn differences(&self, other: &Heap) -> Vec<Addr> {
        let address = |item: DiffItem<Addr, Shared>| match item {
            DiffItem::Add(addr, _) | DiffItem::Remove(addr, _) | DiffItem::Update { new: (addr, _), .. } => *addr,
        };
        self.0.diff(&other.0).map(address).collect()
    }

    /// Joins what `other` holds at the given addresses.
    pub fn join_at(&mut self, other: &Heap, addresses: &[Addr]) -> bool {
        let empty = Arc::new(Object::default());
        let mut grew = false;
        for &addr in addresses {
            let implicit = addr.kind().is_implicit().then_some(&empty);
            let Some(theirs) = other.get(addr).or(implicit) else { continue };
            let Some(mine) = self.get(addr).or(implicit) else {
                self.put(addr, Some(theirs.clone()));
                grew = true;
                continue;
            };
            let mut joined = Object::clone(mine);
            if joined.join(theirs) {
                self.put(addr, Some(if joined == **theirs { theirs.clone() } else { Arc::new(joined) }));
                grew = true;
            }
        }
        grew
    }
}

impl Lattice for Heap {
    fn join(&mut self, other: &Heap) -> bool {
        let addresses = self.differences(other);
        self.join_at(other, &addresses)
    }
}
