//! What the analysis of one program gives to the layers that report it.

use crate::ir::{Place, Span};
use std::time::Duration;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Severity {
    /// Rests on a hint, an assumption about foreign code, or one possible schedule.
    Warning,
    /// Proved.
    Error,
}

/// A rule's name and its page of documentation.
#[derive(PartialEq, Eq, Debug)]
pub struct Rule {
    pub name: &'static str,
    /// One line, with no full stop.
    pub summary: &'static str,
    /// Markdown, without a title.
    pub documentation: &'static str,
    pub on_by_default: bool,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Finding {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub place: Place,
    pub event: Option<String>,
    pub message: String,
    pub help: Option<String>,
    /// The other ends of the bug; for a race, the steps of the schedule in order.
    pub related: Vec<(Place, String)>,
    /// Text to put in place of a span of the same unit.
    pub fix: Option<(Span, String)>,
}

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
    pub emitters: Vec<Emitter>,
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
    /// A function's name.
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
    /// Only if `Settings::graph` asks for it.
    pub graph: EventGraph,
    /// What each expression can be, in words. Only if `Settings::values` asks for it.
    pub values: Vec<(Place, String)>,
    /// The roots that ran out of budget.
    pub exhausted: Vec<Place>,
    /// The roots whose analysis panicked, with the panic's message.
    pub crashed: Vec<(Place, String)>,
    pub stats: Stats,
}
