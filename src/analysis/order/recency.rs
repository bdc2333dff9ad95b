//! Recency. Before a task runs again, the objects that it made last time become old, so that the new ones are single
//! and can be updated strongly.

use crate::domain::{Addr, Heap, Kind, Lattice, Object};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The implicit objects that live and age with this one.
fn companions(addr: Addr) -> impl Iterator<Item = Addr> {
    let kinds: &[Kind] = match addr.kind() {
        Kind::Function => &[Kind::Prototype],
        Kind::Object | Kind::Emitter => &[Kind::Entries, Kind::Keys],
        _ => &[],
    };
    kinds.iter().map(move |&kind| addr.companion(kind))
}

/// Ages those of `recent` that are in `heap` but not in `start`, and frees those that nothing refers to but `task`'s
/// own. Only what differs from `start` can refer to them.
pub fn age(heap: &mut Heap, start: &Heap, recent: &FxHashSet<Addr>, task: Addr) -> Addr {
    let owners = recent.iter().copied().filter(|&addr| heap.get(addr).is_some() && start.get(addr).is_none());
    let ageing: FxHashSet<Addr> = owners.flat_map(|addr| companions(addr).chain([addr])).collect();
    if ageing.is_empty() {
        return task;
    }
    let change = |addr: Addr| if ageing.contains(&addr) { addr.aged() } else { addr };
    let mut pending = vec![task];
    for addr in start.differences(heap).into_iter().filter(|addr| !ageing.contains(addr)) {
        let before = pending.len();
        pending.extend(heap.get(addr).into_iter().flat_map(|it| it.references()).filter(|it| ageing.contains(it)));
        if pending.len() > before {
            heap.get_mut(addr).rename(change);
        }
    }
    let mut survivors: FxHashMap<Addr, Option<Object>> = FxHashMap::default();
    while let Some(addr) = pending.pop() {
        if ageing.contains(&addr) && !survivors.contains_key(&addr) {
            let object = heap.get(addr).map(|object| Object::clone(object));
            pending.extend(object.iter().flat_map(Object::references).chain(companions(addr)));
            pending.extend((addr.kind() == Kind::Prototype).then(|| addr.companion(Kind::Function)));
            survivors.insert(addr, object);
        }
    }
    ageing.iter().for_each(|&addr| heap.put(addr, None));
    for (addr, object) in survivors {
        let Some(mut object) = object.or_else(|| heap.get(addr.aged()).map(|_| Object::default())) else { continue };
        object.rename(change);
        if let Some(older) = heap.get(addr.aged()) {
            object.join(older);
        }
        heap.put(addr.aged(), Some(Arc::new(object)));
    }
    change(task)
}
