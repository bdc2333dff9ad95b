//! What can be said of a site.

use super::{Basis, Heuristic};
use crate::facts::{EmitterId, Gap, GapKind};
use crate::ir::{Name, SiteRef};

#[derive(Clone, Debug)]
pub struct Verdict {
    pub status: Status,
    /// A relay can be live for one name and dead for another.
    pub deaths: Vec<Death>,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Status {
    Live(Evidence),
    Undecided(Doubt),
    Dead,
}

/// Why a site is live. That the same name occurs somewhere else is not among the reasons.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Evidence {
    Emitted,
    Heard,
    ClassEvent,
    DeclaredEvent,
    UsedAsClass,
    Public,
    SamePath,
    OpenChannel,
}

impl Evidence {
    pub fn description(self) -> &'static str {
        match self {
            Evidence::Emitted => "an emit reaches it",
            Evidence::Heard => "a listener hears it",
            Evidence::ClassEvent => "the emitter's class has this event",
            Evidence::DeclaredEvent => "it is declared as a class that has this event",
            Evidence::UsedAsClass => "its methods are those of a class that has this event",
            Evidence::SamePath => "its other end is on the same variable or property",
            Evidence::Public => "the package's users can listen",
            Evidence::OpenChannel => "the other end of the channel is not in this repository",
        }
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Doubt {
    UnknownEmitter,
    UnknownName,
    Unreached,
    Infeasible,
    PeerNames,
    UnknownEmits,
    UnknownListeners,
    SharedEmitter,
    SpelledByDependency,
    ForOthersToEmit,
    CustomEmitter,
    /// The other end may be in this gap.
    Gap(Gap),
}

impl Doubt {
    pub fn description(&self) -> &'static str {
        match self {
            Doubt::UnknownEmitter => "the emitter is not known",
            Doubt::UnknownName => "the event's name is not known",
            Doubt::Unreached => "no value reaches it",
            Doubt::Infeasible => "it may never run",
            Doubt::PeerNames => "the peer chooses the names",
            Doubt::UnknownEmits => "the emitter emits names that are not known",
            Doubt::UnknownListeners => "the emitter has listeners whose names are not known",
            Doubt::SharedEmitter => "any code may emit on this object",
            Doubt::SpelledByDependency => "the dependency spells the name",
            Doubt::ForOthersToEmit => "the emitter is there for others to emit on",
            Doubt::CustomEmitter => "the emitter is home-made",
            Doubt::Gap(gap) => gap.kind.description(),
        }
    }

    /// Whether something was seen that may be the other end, so that no heuristic should call the site dead.
    pub(super) fn has_candidate(&self) -> bool {
        match self {
            Doubt::UnknownName | Doubt::Infeasible | Doubt::PeerNames | Doubt::SpelledByDependency => true,
            Doubt::Gap(gap) => {
                !gap.kind.is_escape()
                    && ![GapKind::UnknownBase, GapKind::EscapedClass, GapKind::TestDouble].contains(&gap.kind)
            }
            _ => false,
        }
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Cause {
    /// Nothing emits, or listens for, the name on the object.
    Unmatched,
    /// The object emits the event only once it is started, and it is not. With the model's advice.
    NeverStarts(Name),
    /// Only a method that nothing calls emits it.
    NeverCalled(SiteRef),
    /// The other end of its channel is in the repository, and lacks the name.
    NoFarEnd,
    /// It is in this function, which a preload script exposes and nothing calls.
    UnusedBridgeMember(Name),
    /// The script of the worker or the child sends no message.
    SilentScript(std::path::PathBuf),
    /// This emit dispatches it on another part of the page, from which it does not arrive.
    NotPropagated(SiteRef),
    NoSuchMethod,
    NotAName,
    /// The name is read from a listener's `this`, which is the emitter and has no such field.
    ListenerThis {
        class: String,
        field: String,
    },
    /// Neither the repository nor the object's package, given with its version, spells the name.
    Unspelled(Option<String>),
    /// The object is not known, and the name looks like a typo for this one.
    Misspelled(Name),
    /// The object is not known, but is declared as a class that does not have the event.
    Undeclared {
        class: String,
        /// The package that the class comes from, with its version.
        package: Option<String>,
        instead: Option<Name>,
        /// A class that has it.
        owner: Option<String>,
    },
    /// The object is not known, but is used as a class that does not have the event.
    WrongClass {
        label: String,
        instead: Option<Name>,
        /// A class that has it.
        owner: Option<String>,
    },
}

#[derive(Clone, PartialEq, Debug)]
pub struct Death {
    /// `None` if the name is computed.
    pub name: Option<Name>,
    pub cause: Cause,
    pub emitter: Option<EmitterId>,
    pub basis: Basis,
}

/// What one operation, or one kind of evidence, says of its site.
pub(super) enum Judgement {
    Live(Evidence),
    Undecided(Doubt),
    /// Nothing was found, and that is a proof unless a gap is in the way.
    Absent(Cause),
    LikelyDead(Cause, Heuristic),
}
