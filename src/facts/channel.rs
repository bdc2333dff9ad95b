//! Channels: events that leave on one object and arrive on another, often in another program.

use super::{Facts, Operation};
use crate::api::channels::is_reserved;
use crate::ir::{Name, Place, Program, Role, SiteRef};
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

#[derive(Default)]
pub struct ChannelEnds {
    /// Until the repository's text has been searched, the rest is empty.
    pub is_searched: bool,
    /// By channel and role.
    pub ends: FxHashMap<(Name, Role), ChannelEnd>,
    /// The listens in functions that a preload script exposes and that nothing names, each with that function.
    pub in_unused_members: FxHashMap<SiteRef, Name>,
}

impl Facts {
    /// The channel of a listen or an emit, unless its names are the class's own, such as a socket's `disconnect`.
    pub fn channel_of(&self, operation: &Operation) -> Option<Name> {
        self.modelled_channel(operation).or_else(|| self.declared_channel(operation))
    }

    fn declared_channel(&self, operation: &Operation) -> Option<Name> {
        let channel = *self.declared.channels.get(&operation.site).filter(|_| operation.is_explicit)?;
        let has_model =
            operation.emitter().and_then(|id| self.emitter(id).api.as_ref()).is_some_and(|it| it.channel.is_some());
        let names = &operation.names;
        (!has_model && (names.is_open() || names.iter().any(|name| !is_reserved(channel, name)))).then_some(channel)
    }

    pub fn modelled_channel(&self, operation: &Operation) -> Option<Name> {
        let api = self.emitter(operation.emitter().filter(|_| operation.is_modelled())?).api.as_ref()?;
        let names = &operation.names;
        let is_custom = names.is_open() || names.iter().any(|name| name != Name::ERROR && !api.reserves(name));
        // A model makes up an arrival for each name that is listened for.
        let is_arrival = operation.role == Role::Emit && !operation.is_explicit && api.peer;
        api.channel.filter(|_| is_custom && !is_arrival)
    }

    /// The listeners for every name of a channel, outside tests. A model adds them to the class that it sends on.
    pub fn catch_alls(&self, program: &Program) -> impl Iterator<Item = (Name, Place)> {
        let listens = self.operations.all().iter().filter(|it| it.role == Role::Listen && !it.is_explicit);
        listens.filter(|it| it.names.is_any() && !program.is_test(it.site.unit)).filter_map(|listen| {
            let api = self.emitter(listen.emitter()?).api.as_ref().filter(|api| !api.peer)?;
            Some((api.channel?, program.focus(listen.site)))
        })
    }

    /// Whether a listen is for the messages of a worker or a forked child, which only its script can cause.
    pub fn is_from_script(&self, program: &Program, listen: &Operation) -> bool {
        listen.names.single() == Some(Name::known("message"))
            && listen.emitter().is_some_and(|id| self.emitter(id).message_method(program).is_some())
            && self.operations.counterparts(listen, Role::Emit).all(|emit| !emit.is_explicit)
    }

    /// The program's operations at the other end of a channel that can be about the same event.
    pub fn far_operations<'a>(&'a self, operation: &'a Operation) -> impl Iterator<Item = &'a Operation> {
        let channel = self.channel_of(operation);
        let is_on_channel = move |&id: &_| self.emitter(id).api.as_ref().is_some_and(|api| api.channel == channel);
        let emitters = channel.into_iter().flat_map(move |_| self.emitter_ids().filter(is_on_channel));
        let others = emitters.flat_map(|id| self.operations.on(id, operation.role.opposite()));
        let declared = self.declared.channels.iter().filter(move |entry| Some(*entry.1) == channel);
        let declared = declared.flat_map(|(&site, _)| self.operations.at(site, operation.role.opposite()));
        others
            .chain(declared)
            .filter(|other| other.names.overlaps(&operation.names) && self.channel_of(other).is_some())
    }
}
