//! What the analysis has found, as plain data. Knows nothing of abstract values or addresses.

mod calls;
mod channel;
mod declared;
mod emitter;
mod gap;
mod interleaving;
mod names;
mod operation;
mod order;
pub mod summary;
mod trace;
mod value;

pub use calls::CallGraph;
pub use channel::{ChannelEnds, FarEnd};
pub use declared::{Declared, Search, Siblings, Unspelled};
pub use emitter::{Emitter, EmitterId, Worker};
pub use gap::{Gap, GapKind, GapLocation, Gaps, Scope};
pub use interleaving::{Interleaving, Reproduction};
pub use names::EventNames;
pub use operation::{Callback, CallbackObject, Operation, Operations, Receiver};
pub use order::{LateListen, Lifecycle, Order, Point, SliceOrder, Start};
pub use trace::*;
pub use value::{Alternative, Alternatives, Operand};

use crate::api::Catalog;
use crate::ir::{Name, Place, SiteRef, UnitId};
use std::sync::Arc;

/// All that is known of one program.
#[derive(Default)]
pub struct Facts {
    pub operations: Operations,
    pub emitters: Vec<Emitter>,
    pub gaps: Gaps,
    pub calls: CallGraph,
    /// Sources, each with a destination that it is piped into.
    pub pipes: Vec<(EmitterId, EmitterId)>,
    /// The program's calls that start something whose failure comes as an `error` event.
    pub attempts: Vec<(EmitterId, SiteRef)>,
    pub workers: Vec<Worker>,
    /// The project exports functions, so others use it.
    pub is_library: bool,
    /// Every class that has a model. Left empty when the survey alone settles every site.
    pub catalog: Arc<Catalog>,
    pub declared: Declared,
    pub channels: ChannelEnds,
    pub summaries: summary::Summaries,
    /// The sites on unknown objects whose event has its other end on the same access path.
    pub matched_by_path: rustc_hash::FxHashSet<SiteRef>,
    pub replays: Arc<[Replay]>,
    /// Of the entries whose replays end in an unheard error, those whose file name the repository spells somewhere.
    pub named_by_path: Vec<UnitId>,
    /// Empty unless the order pass has run.
    pub order: Order,
    /// The operands that are known and are no function. Only when a rule that is off by default is on.
    pub operands: Vec<Operand>,
    /// The free names that only one file spells. Only for `type-error`.
    pub lone_globals: rustc_hash::FxHashSet<(UnitId, Name)>,
    /// What each expression can be. Only for the editor.
    pub values: Vec<(Place, Alternatives)>,
}

impl Facts {
    pub fn emitter(&self, id: EmitterId) -> &Emitter {
        &self.emitters[id.0 as usize]
    }

    pub fn emitter_ids(&self) -> impl Iterator<Item = EmitterId> + use<> {
        (0..self.emitters.len() as u32).map(EmitterId)
    }

    /// Whether code that Radar has not followed holds the emitter.
    pub fn has_escaped(&self, id: EmitterId) -> bool {
        self.gaps.on_emitter(id).any(|gap| gap.kind.is_escape())
    }

    /// Whether the package's exports lead to the emitter.
    pub fn is_public(&self, id: EmitterId) -> bool {
        self.gaps.on_emitter(id).any(|gap| gap.kind == GapKind::Export)
    }

    /// Whether an operation's object is one that an unknown value can be.
    pub fn may_be_unknown(&self, operation: &Operation) -> bool {
        operation.emitter().is_none_or(|emitter| self.has_escaped(emitter))
    }
}
