//! What holds in every schedule.

use super::EmitterId;
use crate::ir::{Name, SiteRef};
use rustc_hash::{FxHashMap, FxHashSet};

/// Something that happens to an emitter: at the program's site, or in the library that made the emitter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Point {
    Site(SiteRef),
    Library(Name),
}

/// The order in which a library emits the events of one object.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Lifecycle {
    /// Each pair's first event never comes before its second. One that comes only once is paired with itself.
    pub never_before: Vec<(Name, Name)>,
    /// The events that never come inside a call that the program makes.
    pub deferred: Vec<Name>,
    /// The events whose arguments are new objects.
    pub introduces: Vec<Name>,
    pub start: Option<Start>,
}

/// An event that comes at most once for each call that starts the object, as a server's `listening` does.
#[derive(Clone, PartialEq, Debug)]
pub struct Start {
    pub event: Name,
    /// The events that cannot come until it has.
    pub enables: Vec<Name>,
}

/// What the interpreter has found on one slice.
#[derive(Default)]
pub struct SliceOrder {
    /// The sites of which it has seen every run. Only for those does the absence of an order mean anything.
    pub covered: FxHashSet<SiteRef>,
    /// Pairs that can happen in this order on one object.
    pub before: FxHashSet<(SiteRef, SiteRef)>,
}

/// A listener that is added only once `after` has come, by when its own event can no longer come.
#[derive(Clone, Copy)]
pub struct LateListen {
    pub site: SiteRef,
    pub event: Name,
    /// The listen for `after`, or the wait for it.
    pub outer: SiteRef,
    pub after: Name,
    pub is_awaited: bool,
    /// False if the object is in a field, which another file could change in between.
    pub is_certain: bool,
}

#[derive(Default)]
pub struct Order {
    pub slices: Vec<SliceOrder>,
    pub lifecycles: FxHashMap<EmitterId, Lifecycle>,
    /// Pairs that never happen in this order on one object, by the code of the function that holds it.
    pub ruled_out: FxHashSet<(EmitterId, Point, Point)>,
    /// The sites that meet their counterpart in no schedule at all.
    pub never_matched: FxHashSet<SiteRef>,
    pub late: Vec<LateListen>,
}

impl Order {
    pub fn is_never_matched(&self, site: SiteRef) -> bool {
        self.never_matched.contains(&site)
    }

    pub fn may_happen_before(&self, emitter: EmitterId, first: Point, second: Point) -> bool {
        let is_denied = match (first, second) {
            (Point::Library(first), Point::Library(second)) => {
                self.lifecycles.get(&emitter).is_some_and(|it| it.never_before.contains(&(first, second)))
            }
            (Point::Site(first), Point::Site(second)) => self.slices.iter().any(|slice| {
                [first, second].iter().all(|site| slice.covered.contains(site))
                    && !slice.before.contains(&(first, second))
            }),
            _ => false,
        };
        !is_denied && !self.ruled_out.contains(&(emitter, first, second))
    }
}
