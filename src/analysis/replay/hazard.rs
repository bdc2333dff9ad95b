//! What can go wrong in a schedule, and how the schedules of one root add up to a witness.

use super::Machine;
use crate::analysis::roots::Root;
use crate::interp::{FileMode, Site};
use crate::ir::Name;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Hazard {
    /// The site listens after the event has come for the last time. `emit` is `None` for an event of Node's.
    LateListener {
        event: Name,
        emit: Option<Site>,
        created: Option<Site>,
        waited: Option<Site>,
    },
    /// The site listens for a final event, but only inside a listener for one that need not come.
    NestedListener {
        event: Name,
        optional: Name,
        outer: Site,
    },
    /// The site listens only after a wait, in which events that nothing keeps can come.
    MissedStart {
        event: Name,
        created: Option<Site>,
        waited: Option<Site>,
        is_accepted: bool,
    },
    /// The site listens on one object, and `emit` emits on another that has no listener.
    OtherInstance {
        event: Name,
        emit: Site,
    },
    /// The site makes an error that a stream then emits, while nothing listens.
    UnheardFailure {
        created: Site,
    },
    /// The site emits while its object is being constructed, before anyone can listen.
    ConstructorEmit {
        event: Name,
    },
    /// The site emits `error` while nothing listens.
    UnheardError,
    /// The site's listeners pile up on one emitter.
    Leak {
        event: Name,
        created: Option<Site>,
        trigger: Option<(Site, Name)>,
        is_sure: bool,
    },
    /// The site reads what `write` has yet to store.
    EarlyRead {
        write: Site,
        started: Site,
        crashes: bool,
    },
    /// The site uses a file while `other` is still at work on it, or on its directory.
    FileOverlap {
        mode: FileMode,
        other: Site,
        other_mode: FileMode,
        is_same_path: bool,
    },
    /// The site reads a file that `write` has yet to make.
    EarlyFileRead {
        write: Site,
        started: Site,
    },
    /// The site uses a path that `other` has removed, or has yet to make, and nothing orders the two.
    MissingPath {
        other: Site,
        is_removed: bool,
    },
    WriteAfterEnd {
        end: Site,
    },
}

impl Hazard {
    /// Equal for hazards of one kind.
    pub fn rank(&self) -> std::mem::Discriminant<Hazard> {
        std::mem::discriminant(self)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Witness {
    pub site: Site,
    pub hazard: Hazard,
    pub root: Root,
}

/// Something that one schedule shows about a site, and that bears on a hazard seen in another.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sighting {
    /// A listener was added after an emit, and ran all the same: the event comes again.
    Recurs { listen: Site, created: Option<Site> },
    /// The program orders its work through the file system.
    Coordinates,
    /// A listener of the site ran.
    Fires(Site),
    /// A read came before a write, and a read at another site after it.
    Used { write: Site },
    /// A read saw the value of a write.
    Sees { read: Site, write: Site },
}

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Always,
    If(Sighting),
    Unless(Sighting),
}

#[derive(Default)]
pub struct Evidence {
    suspects: Vec<(Site, Hazard, Condition)>,
    observations: FxHashSet<Sighting>,
    pub runs: u64,
    pub exhausted: u64,
    pub steps: u64,
}

impl Evidence {
    pub fn gather(mut machine: Machine) -> Evidence {
        let exhausted = machine.is_exhausted().into();
        let mut evidence = Evidence { runs: 1, exhausted, steps: machine.steps, ..Evidence::default() };
        let mut trace = std::mem::take(&mut machine.store.trace);
        trace.cut_at_crash();
        if trace.tasks.is_empty() {
            return evidence;
        }
        evidence.check_late_writes(&trace);
        evidence.check_leaks(&trace);
        evidence.check_coordination(&trace);
        if !machine.store.choices.has_faults {
            evidence.check_listeners(&trace, &mut machine);
            evidence.check_instances(&trace, &mut machine);
            evidence.check_emits(&trace, &mut machine);
            evidence.check_state(&trace, &mut machine);
            evidence.check_files(&trace);
        }
        evidence
    }

    pub(super) fn suspect(&mut self, site: Site, hazard: Hazard, condition: Condition) {
        self.suspects.push((site, hazard, condition));
    }

    pub(super) fn observe(&mut self, observation: Sighting) {
        self.observations.insert(observation);
    }

    pub fn merge(&mut self, other: Evidence) {
        self.suspects.extend(other.suspects);
        self.observations.extend(other.observations);
        self.runs += other.runs;
        self.exhausted += other.exhausted;
        self.steps += other.steps;
    }

    pub fn conclude(self, root: Root) -> impl Iterator<Item = Witness> {
        let holds = move |condition: Condition| match condition {
            Condition::Always => true,
            Condition::If(observation) => self.observations.contains(&observation),
            Condition::Unless(observation) => !self.observations.contains(&observation),
        };
        self.suspects.into_iter().filter(move |it| holds(it.2)).map(move |(site, hazard, _)| Witness {
            site,
            hazard,
            root,
        })
    }
}
