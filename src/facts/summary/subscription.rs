//! The calls that add and remove listeners, and which of them can match.

use super::{Action, EffectId, Path, PathId, Summary};
use crate::ir::{FunctionId, Name};

#[derive(Clone, Copy, Debug)]
pub struct Subscription {
    pub effect: EffectId,
    pub emitter: PathId,
    /// `EMPTY` for a `removeAllListeners()`.
    pub event: PathId,
    /// The event, if it is a literal.
    pub name: Option<Name>,
    /// `EMPTY` for a removal of all of an event's listeners.
    pub listener: PathId,
    pub is_once: bool,
}

impl Subscription {
    pub fn is_for(&self, events: &[&str]) -> bool {
        super::is_among(self.name, events)
    }
}

impl Summary {
    pub fn listen_at(&self, id: EffectId) -> Option<&Subscription> {
        self.listens.binary_search_by_key(&id, |it| it.effect).ok().map(|index| &self.listens[index])
    }

    pub fn removal_at(&self, id: EffectId) -> Option<&Subscription> {
        self.removals.binary_search_by_key(&id, |it| it.effect).ok().map(|index| &self.removals[index])
    }

    pub fn listens_on(&self, emitter: PathId) -> impl Iterator<Item = &Subscription> {
        self.calls_on(emitter).filter_map(|(id, _)| self.listen_at(id))
    }

    /// The listens that are given a function.
    pub fn listens_with(&self, function: FunctionId) -> impl Iterator<Item = &Subscription> {
        self.body(function).takers.iter().filter_map(|&it| self.listen_at(it))
    }

    pub fn listens_within(&self, function: FunctionId) -> impl Iterator<Item = &Subscription> {
        let first = self.listens.partition_point(|it| self[it.effect].function < function);
        self.listens[first..].iter().take_while(move |it| self.encloses(function, self[it.effect].function))
    }

    /// False only if the two are surely different names.
    pub fn may_be_same_event(&self, one: PathId, other: PathId) -> bool {
        match (self.paths[one], self.paths[other]) {
            (Path::Text(_), Path::Text(_)) => one == other,
            // Two members of one enum.
            (Path::Member(left, _), Path::Member(right, _)) if left == right => one == other,
            _ => true,
        }
    }

    /// The removals of this file that may take a listener off.
    pub fn removals_of(&self, listen: &Subscription) -> impl Iterator<Item = &Subscription> {
        let listen = *listen;
        self.removals.iter().filter(move |removal| {
            self.may_be_same_event(listen.event, removal.event)
                && match removal.listener {
                    PathId::EMPTY => self.may_be_same_object(listen.emitter, removal.emitter),
                    given => self.may_be_same_function(listen.listener, given),
                }
        })
    }

    /// Also true for the same property of two objects, such as `this.socket` and `client.socket`.
    pub fn may_be_same_object(&self, one: PathId, other: PathId) -> bool {
        let (left, right) = (self.paths.last_name(one), self.paths.last_name(other));
        left.is_some() && left == right || self.may_alias(one, other)
    }

    pub fn may_be_same_function(&self, added: PathId, removed: PathId) -> bool {
        self.may_be_same_object(added, removed) || self.is_opaque(removed) && self.is_kept_elsewhere(added)
    }

    /// Whether the file does not show which function a path holds.
    pub fn is_opaque(&self, path: PathId) -> bool {
        let is_known = |it| matches!(self.paths[it], Path::Function(_)) || self.unbound(it).is_some();
        !self.own_sources(path).into_iter().any(is_known)
    }

    /// Whether a listener goes anywhere but to the calls that add and remove it, so that other code could remove it.
    pub fn is_kept_elsewhere(&self, listener: PathId) -> bool {
        let is_made_here = matches!(self.paths[listener], Path::Function(_) | Path::Result(_));
        !is_made_here
            || self.merged_into.get(listener).next().is_some()
            || self.uses.get(listener).any(|id| match &self[id].action {
                Action::Call(call) => {
                    call.args.contains(&listener) && self.listen_at(id).is_none() && self.removal_at(id).is_none()
                }
                Action::Test { .. } | Action::Dereference { .. } => false,
                _ => true,
            })
    }

    /// Whether anything in this file can take a listener off: a removal, a signal, or a handle that the call returns.
    pub fn is_removable(&self, listen: &Subscription) -> bool {
        let Some(call) = self.call(listen.effect) else { return true };
        let has_unknown_options = call.args.get(2).is_some_and(|&options| {
            !self.paths.is_constant(options) && !matches!(self.paths[options], Path::Literal(..))
        });
        let is_dropped = |id| self.returned(id).is_some() && self.is_result_dropped(self[id].function);
        let is_handle_used = !call.is(&["addEventListener"]) && !self.uses.get(call.result).all(is_dropped);
        has_unknown_options
            || is_handle_used
            || self.option(call, "signal").is_some()
            || self.removals_of(listen).next().is_some()
    }
}
