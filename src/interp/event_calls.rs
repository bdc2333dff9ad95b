//! Calls that look like listening or emitting, on values that need not be modelled emitters.

use super::{Interp, Observation, Role, Store};
use crate::domain::{Args, Lattice, Types, Value};
use crate::ir::Name;

impl<S: Store> Interp<'_, S> {
    /// The arguments of `dispatchEvent` as those of `emit`: the name is the event's `type`.
    pub(super) fn event_type(&mut self, args: &Args) -> Args {
        let Some(event) = args.values().next() else { return Args::default() };
        let mut name = event.filter(Types::STRING | Types::UNKNOWN, |_| true, |_| false);
        for object in event.objects() {
            let found = self.lookup(object, const { Name::known("type") });
            name.join(&found.filter(Types::STRING | Types::UNKNOWN, |_| true, |_| false));
            if found.has_objects() {
                name.join(&Value::UNKNOWN);
            }
        }
        Args::of([name])
    }

    pub(super) fn note_method_call(
        &mut self,
        (method, role): (Name, Role),
        receiver: &Value,
        callee: &Value,
        args: &Args,
    ) {
        let adapted = match method {
            _ if Self::EXACT => return,
            Role::DISPATCH => Some(self.event_type(args)),
            // One that is read is followed to the listener that it adds.
            Role::WAIT if !callee.is_unknown() || !args.get(0).has_names() => return,
            Role::WAIT => Some(Args::of([args.get(0), Value::UNKNOWN])),
            _ => None,
        };
        self.note_event_call(role, receiver, callee, adapted.as_ref().unwrap_or(args));
    }

    pub fn note_event_call(&mut self, role: Role, receiver: &Value, callee: &Value, args: &Args) {
        let needed = if role == Role::Emit { 1 } else { 2 };
        if Self::EXACT || args.is_exact() && args.known.len() < needed {
            return;
        }
        let (name, callback) = (args.get(0), args.get(1));
        let source = self.source(&name);
        S::observe(self, Observation::EventCall { role, source, receiver, callee, name: &name, callback: &callback });
    }
}
