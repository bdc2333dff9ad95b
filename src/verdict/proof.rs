//! The one place where a proof is made.

use super::Heuristic;
use crate::facts::{EmitterId, Facts, Gap, GapKind, Operation};
use crate::ir::{Name, Role};

/// Only `prove` can make one, and an error needs one.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Proof(());

/// What a finding rests on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Basis {
    Proof(Proof),
    Heuristic(Heuristic),
}

impl Basis {
    /// A proof if there is one, and the heuristic if not.
    pub fn proof_or(proof: Option<Proof>, heuristic: Heuristic) -> Basis {
        proof.map_or(Basis::Heuristic(heuristic), Basis::Proof)
    }

    pub fn name(self) -> &'static str {
        match self {
            Basis::Proof(_) => "proof",
            Basis::Heuristic(heuristic) => heuristic.name(),
        }
    }
}

/// What is to be proved of a site.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Claim {
    /// Its objects have no operation of the opposite role for its names.
    NoCounterpart,
    /// It meets such an operation in no schedule.
    NeverMatched,
    /// Its own arguments are wrong, whatever else happens to its objects.
    BadArgument,
}

/// Takes all the operations of one site, in which the caller has found what the claim says. Gives a proof if every
/// object is known and no gap touches the claim.
pub fn prove(facts: &Facts, claim: Claim, operations: &[&Operation]) -> Option<Proof> {
    let holds = |operation: &&Operation| {
        let Some(emitter) = operation.emitter().filter(|_| operation.is_modelled()) else { return false };
        let is_unobstructed = || {
            let hides_counterpart = |name| event_gap(facts, emitter, operation.role.opposite(), name).is_some();
            facts.gaps.on_emitter(emitter).next().is_none() && !operation.names.iter().any(hides_counterpart)
        };
        match claim {
            Claim::NoCounterpart => is_unobstructed(),
            Claim::NeverMatched => is_unobstructed() && facts.order.is_never_matched(operation.site),
            Claim::BadArgument => facts.gaps.on_emitter(emitter).all(|gap| gap.kind != GapKind::Decorator),
        }
    };
    let is_reached = operations.iter().any(|operation| operation.is_feasible);
    (is_reached && facts.gaps.on_program().is_none() && operations.iter().all(holds)).then_some(Proof(()))
}

/// A gap in which the event may be emitted, or heard, on the emitter. Another program can only get one that escapes.
pub(super) fn event_gap(facts: &Facts, emitter: EmitterId, role: Role, name: Name) -> Option<&Gap> {
    facts.gaps.on_event(emitter, role, name).find(|gap| gap.kind != GapKind::OtherProgram || facts.has_escaped(emitter))
}
