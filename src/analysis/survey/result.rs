//! What the survey has found, as plain data.

use super::Reach;
use crate::api::EventApi;
use crate::domain::{Addr, Value};
use crate::interp::{Func, Role, Site, Source};
use crate::ir::Place;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What a listen, an emit or a removal acts on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Nature {
    /// An object whose listeners a model keeps.
    Modelled(Addr),
    /// An object with the program's own method of that name.
    HomeMade(Addr),
    /// An object with no such method.
    Lacking(Addr),
    Unknown,
    /// The receiver is `null`.
    Null,
    /// Nothing was found to reach the receiver.
    Lost,
}

impl Nature {
    pub fn target(self) -> Option<Addr> {
        match self {
            Nature::Modelled(target) | Nature::HomeMade(target) | Nature::Lacking(target) => Some(target),
            Nature::Unknown | Nature::Null | Nature::Lost => None,
        }
    }
}

/// One listen, emit or removal, in one context and on one object.
#[derive(Clone, Debug)]
pub struct Record {
    pub role: Role,
    pub source: Source,
    pub nature: Nature,
    pub name: Value,
    /// Bottom for an emit, and for the removal of all listeners.
    pub callback: Value,
    /// The program's functions that `callback` can be, or be bound from.
    pub functions: Vec<Func>,
    pub feasible: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Emitter {
    /// The user's expression that makes it.
    pub created: Option<Site>,
    pub class: Option<Arc<EventApi>>,
    /// The program's own class.
    pub constructor: Option<Func>,
    pub reach: Option<Reach>,
    /// Part of its prototype chain is in unread code.
    pub has_unknown_base: bool,
    pub has_dependency_base: bool,
    /// The imports, as `Kind::Foreign` marks, that it inherits from or is handed to.
    pub strangers: Vec<Addr>,
}

/// What roots are chosen by.
#[derive(Default)]
pub struct Activity {
    /// Calls of the program's functions, other than as listeners. One made by a model is put down to the user's site.
    /// Sorted once the survey is finished.
    pub calls: Vec<(Site, Func)>,
    /// The functions that are called from outside, or by nothing; sorted.
    pub roots: Vec<Func>,
    /// The functions that start something asynchronous or touch an emitter, directly or through a model.
    pub active: Vec<Func>,
}

#[derive(Default)]
pub struct Survey {
    pub records: Vec<Record>,
    pub emitters: FxHashMap<Addr, Emitter>,
    pub activity: Activity,
    pub uncalled: Vec<Func>,
    pub pipes: Vec<(Addr, Addr, Site)>,
    /// The user's calls that start something whose failure comes as an `error` event.
    pub attempts: Vec<(Addr, Site)>,
    pub workers: Vec<(Addr, Value)>,
    /// The imports, as `Kind::Foreign` marks, that unknown receivers come from.
    pub strangers: Vec<(Site, Addr)>,
    pub values: BTreeMap<Place, Value>,
    pub steps: u64,
    pub contexts: u64,
    pub is_complete: bool,
    /// The project exports functions, so others use it.
    pub is_library: bool,
    /// The solver's heap, which is slow to free, so that the survey's owner can choose when.
    pub(super) remains: Option<Box<dyn Send + Sync>>,
}
