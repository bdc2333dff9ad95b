//! Emits that come while nothing listens.

use super::Machine;
use super::hazard::{Condition, Evidence, Hazard};
use super::trace::Trace;
use crate::analysis::memory::Memory;
use crate::domain::Kind;
use crate::interp::Site;
use crate::ir::Name;
use crate::ir::Origin;

impl Evidence {
    pub(super) fn check_emits(&mut self, trace: &Trace, machine: &mut Machine) {
        for emit in
            trace.emits.iter().filter(|it| it.name == Name::ERROR && !it.heard && !it.source.chose_name && !it.guarded)
        {
            let made = emit.payload.filter(|error| error.kind() == Kind::Object).map(|error| Site(error.site()));
            let own = made.filter(|&site| machine.code.origin_of(site) == Origin::Project);
            if let Some((site, &created)) = own.zip(trace.creators.get(&emit.target)) {
                self.suspect(site, Hazard::UnheardFailure { created }, Condition::Always);
            }
        }
        for emit in
            trace.emits.iter().filter(|emit| emit.source.chose_name && !emit.heard && trace.is_fresh(emit.target))
        {
            if trace.constructed.is_some_and(|(instance, returned)| instance == emit.target && emit.at.time < returned)
            {
                self.suspect(emit.source.site, Hazard::ConstructorEmit { event: emit.name }, Condition::Always);
            } else if emit.name == Name::ERROR && !emit.guarded && !machine.store.is_escaped(emit.target) {
                let is_unbroken = trace.guesses.iter().all(|guess| guess.time < emit.target.context());
                if is_unbroken {
                    self.suspect(emit.source.site, Hazard::UnheardError, Condition::Always);
                }
            }
        }
    }
}
