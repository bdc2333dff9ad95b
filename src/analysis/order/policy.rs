//! The policies that partition the states at the head of the event loop.

use crate::domain::{Addr, Kind, Object, mix};
use crate::ir::Name;

/// On an emitter: the names that it has emitted.
pub(super) const EMITTED: Name = Name::slot("emitted");

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Sensitivity {
    /// One state.
    Baseline,
    /// One state for each set of events emitted so far.
    Event,
    /// One state for each set of listeners registered.
    #[default]
    Listener,
    Combined,
}

impl Sensitivity {
    /// What one object adds to the key of a state's partition; 0 for nothing.
    pub(super) fn key(self, addr: Addr, object: &Object) -> u64 {
        let events = object.get(EMITTED).into_iter().flat_map(|names| names.names()).map(Name::bits);
        let members = object.list.members().iter().filter(|member| member.addr.kind() == Kind::Listener);
        let listeners = members.map(|member| member.addr.aged().bits());
        let hash = |part: u64| mix(addr.aged().bits(), part);
        let sum = |parts: &mut dyn Iterator<Item = u64>| parts.map(hash).fold(0, u64::wrapping_add);
        match self {
            Sensitivity::Baseline => 0,
            Sensitivity::Event => sum(&mut { events }),
            Sensitivity::Listener => sum(&mut { listeners }),
            Sensitivity::Combined => sum(&mut events.chain(listeners)),
        }
    }
}
