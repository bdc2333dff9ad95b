//! What the analysis of one program gives to the layers that report it.

use crate::facts::GapLocation;
use crate::ir::{Name, Place};
use crate::rules::Finding;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Verdict {
    Live,
    Dead,
    /// With the reason, as a short phrase.
    Undecided(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum NodeKind {
    Function,
    Call,
    Listen,
    Emit,
}

/// A listen or emit site of a project file.
#[derive(Clone, PartialEq, Debug)]
pub struct EventSite {
    /// `Listen` or `Emit`.
    pub kind: NodeKind,
    pub place: Place,
    /// Empty when the name is not known.
    pub events: Vec<String>,
    pub verdict: Verdict,
    /// A sentence that says why.
    pub explanation: String,
    /// Where Radar lost sight, if that is why it is undecided.
    pub gap: GapLocation,
    pub emitters: Vec<Emitter>,
    pub channel: Option<Name>,
    /// The object as the call spells it.
    pub receiver: String,
    /// Its declared class.
    pub class: Option<String>,
    /// The emits that trigger this listener, or the listen sites that hear this emit.
    pub counterparts: Vec<Place>,
}

/// The emitters that one expression of the project makes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Emitter {
    /// `None` for a global such as `process`.
    pub created: Option<Place>,
    /// Its class, in the user's words.
    pub label: String,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub place: Place,
    pub event: Option<String>,
    /// A function's name, or the class of the emitter whose library makes an emit.
    pub name: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum EdgeKind {
    Call,
    Listen,
    Emit,
    MayHappenBefore,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Edge {
    pub kind: EdgeKind,
    pub event: Option<String>,
}

/// The event-based call graph.
pub type EventGraph = petgraph::graph::DiGraph<Node, Edge>;

#[derive(Clone, Debug, Default)]
pub struct Stats {
    pub phases: Vec<(&'static str, Duration)>,
    /// Such as steps and roots. These repeat from run to run.
    pub counts: Vec<(&'static str, u64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub findings: Vec<Finding>,
    pub sites: Vec<EventSite>,
    /// The listeners for every name of a channel, such as socket.io's `onAny`, each with that channel.
    pub catch_alls: Vec<(Name, Place)>,
    /// Only if `Settings::graph` asks for it.
    pub graph: EventGraph,
    /// What each expression can be, in words. Only if `Settings::values` asks for it.
    pub values: Vec<(Place, String)>,
    /// Whether the survey ran out of budget, so that nothing is proved.
    pub is_survey_exhausted: bool,
    /// The roots that ran out of budget.
    pub exhausted: std::collections::BTreeSet<Place>,
    /// The roots whose analysis panicked, with the panic's message.
    pub crashed: Vec<(Place, String)>,
}
