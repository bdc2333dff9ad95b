//! What holds in every schedule.

use super::EmitterId;
use crate::ir::{Name, SiteRef};
use rustc_hash::FxHashSet;

/// Something that happens to an emitter: at the program's site, or in the library that made the emitter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Point {
    Site(SiteRef),
    Library(Name),
}

#[derive(Default)]
pub struct Order {
    /// The sites of which the order pass has seen every run. Only for those does the absence of an order mean anything.
    pub covered_sites: FxHashSet<SiteRef>,
    /// The same for the events that an emitter's library emits.
    pub covered_emitters: FxHashSet<EmitterId>,
    /// Pairs that can happen in this order on one object.
    pub before: FxHashSet<(Point, Point)>,
    /// The listen sites whose listener can run, and the emit sites that can find a listener.
    pub matched: FxHashSet<SiteRef>,
}

impl Order {
    /// Whether a site meets its counterpart in no schedule at all.
    pub fn is_never_matched(&self, site: SiteRef) -> bool {
        self.covered_sites.contains(&site) && !self.matched.contains(&site)
    }

    pub fn may_happen_before(&self, emitter: EmitterId, first: Point, second: Point) -> bool {
        let is_covered = |point| match point {
            Point::Site(site) => self.covered_sites.contains(&site),
            Point::Library(_) => self.covered_emitters.contains(&emitter),
        };
        !is_covered(first) || !is_covered(second) || self.before.contains(&(first, second))
    }
}
