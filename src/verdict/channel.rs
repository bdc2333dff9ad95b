//! Whether the other end of a channel has a name.

use super::status::Judgement::{self, LikelyDead, Live, Undecided};
use super::{Cause, Doubt, Evidence, Heuristic, Judge};
use crate::api::channels::EXPOSE;
use crate::facts::{FarEnd, Gap, GapKind, GapLocation, Operation};
use crate::ir::Role;
use std::path::Path;

impl Judge<'_> {
    /// Where the survey does not know a name, its declared type may list it.
    fn share_name(&self, one: &Operation, other: &Operation) -> bool {
        let declared = |it: &Operation| {
            let call = self.facts.declared.calls.get(&it.site).filter(|_| it.names.is_open());
            call.map_or(&[][..], |call| &call.names.listed)
        };
        let (ours, theirs) = (declared(one), declared(other));
        one.names.shares_spelling(&other.names)
            || one.names.iter().chain(ours.iter().copied()).any(|it| theirs.contains(&it))
            || other.names.iter().any(|it| ours.contains(&it))
    }

    /// `None` for an operation that is on no channel.
    pub(super) fn on_channel(&self, operation: &Operation) -> Option<Judgement> {
        let (facts, is_listen) = (self.facts, operation.role == Role::Listen);
        let channel = facts.channel_of(operation)?;
        if let Some(&member) = facts.channels.in_unused_members.get(&operation.site) {
            return Some(LikelyDead(Cause::UnusedBridgeMember(member), Heuristic::UnusedBridgeMember));
        }
        let is_in_preload = || self.program.calls_in(operation.site.unit).any(|call| call.1.name == Some(EXPOSE));
        if is_listen && !facts.channels.is_searched && is_in_preload() {
            return Some(Undecided(Doubt::PeerNames));
        }
        if facts.far_operations(operation).any(|other| self.share_name(operation, other)) {
            return Some(Live(if is_listen { Evidence::Emitted } else { Evidence::Heard }));
        }
        let Some(name) = operation.names.single() else { return Some(Undecided(Doubt::UnknownName)) };
        let end = facts.channels.ends.get(&(channel, operation.role));
        let Some((end, far)) = end.and_then(|end| Some((end, end.0.get(&name)?))) else {
            return Some(Undecided(Doubt::PeerNames));
        };
        let kind = GapKind::UnfollowedText;
        let in_file = |path: &Path| Undecided(Doubt::Gap(Gap { kind, location: GapLocation::File(path.into()) }));
        let advice = operation.emitter().and_then(|id| facts.emitter(id).api.as_ref()?.need(name));
        Some(match (far, advice) {
            (FarEnd::Called(path), _) => in_file(path),
            (_, Some(advice)) => LikelyDead(Cause::NeverStarts(advice), Heuristic::ClassEvents),
            _ if facts.far_operations(operation).next().is_some() => {
                Undecided(if is_listen { Doubt::UnknownEmits } else { Doubt::UnknownListeners })
            }
            // A script that is known only by a declared class is a small part of its end.
            _ if end.matched() == 0 && facts.modelled_channel(operation).is_some() => Live(Evidence::OpenChannel),
            // Where most names have no other end in the repository, there is a peer outside it.
            _ if end.matched() * 2 < end.0.len() => Undecided(Doubt::PeerNames),
            (FarEnd::Absent, _) => LikelyDead(Cause::NoFarEnd, Heuristic::ClosedChannel),
            (FarEnd::Mentioned(path), _) => in_file(path),
            (FarEnd::Traced, _) => Undecided(Doubt::PeerNames),
        })
    }
}
