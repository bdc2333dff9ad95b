//! Calls that look like listening or emitting, on values that need not be modelled emitters.

use super::{Interp, Observation, Role, Store};
use crate::domain::{Args, Value};

impl<S: Store> Interp<'_, S> {
    pub(super) fn note_event_call(&mut self, role: Role, receiver: &Value, callee: &Value, args: &Args) {
        let needed = if role == Role::Emit { 1 } else { 2 };
        if Self::EXACT || args.is_exact() && args.known.len() < needed {
            return;
        }
        let (name, callback) = (args.get(0), args.get(1));
        let source = self.source(&name);
        S::observe(self, Observation::EventCall { role, source, receiver, callee, name: &name, callback: &callback });
    }
}
