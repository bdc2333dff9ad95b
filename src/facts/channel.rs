//! Channels: events that leave on one object and arrive on another, often in another program.

use super::{Facts, Operation};
use crate::ir::{Name, Role};
use rustc_hash::FxHashMap;
use std::path::PathBuf;

/// What the repository has for a name that one end of a channel uses.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum FarEnd {
    /// The program has an operation for it at the other end.
    Traced,
    /// This file gives the name to a call that looks like the other end.
    Called(PathBuf),
    /// This file has the name, or a part that it could be built from, for some other purpose.
    Mentioned(PathBuf),
    Absent,
}

/// The names that the project listens for, or sends, on one channel. Its tests are left out.
#[derive(Clone, Default, Debug)]
pub struct ChannelEnd(pub FxHashMap<Name, FarEnd>);

impl ChannelEnd {
    /// How many of its names the other end is seen to have.
    pub fn matched(&self) -> usize {
        self.0.values().filter(|far| matches!(far, FarEnd::Traced | FarEnd::Called(_))).count()
    }
}

/// By channel and role. Empty until the repository's text has been searched.
pub type ChannelEnds = FxHashMap<(Name, Role), ChannelEnd>;

impl Facts {
    /// The channel of a listen or an emit, unless its names are the class's own, such as a socket's `disconnect`.
    pub fn channel_of(&self, operation: &Operation) -> Option<Name> {
        let api = self.emitter(operation.emitter().filter(|_| operation.is_modelled())?).api.as_ref()?;
        let names = &operation.names;
        let is_custom = names.is_open() || names.iter().any(|name| name != Name::ERROR && !api.reserves(name));
        // A model makes up an arrival for each name that is listened for.
        let is_arrival = operation.role == Role::Emit && !operation.is_explicit && api.peer;
        api.channel.filter(|_| is_custom && !is_arrival)
    }

    /// The program's operations at the other end of a channel that can be about the same event.
    pub fn far_operations<'a>(&'a self, operation: &'a Operation) -> impl Iterator<Item = &'a Operation> {
        let channel = self.channel_of(operation);
        let is_on_channel = move |&id: &_| self.emitter(id).api.as_ref().is_some_and(|api| api.channel == channel);
        let emitters = channel.into_iter().flat_map(move |_| self.emitter_ids().filter(is_on_channel));
        let others = emitters.flat_map(|id| self.operations.on(id, operation.role.opposite()));
        others.filter(|other| other.names.overlaps(&operation.names) && self.channel_of(other).is_some())
    }
}
