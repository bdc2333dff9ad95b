//! Every class that some model describes, whether or not the program imports it.

use super::EventApi;
use crate::ir::Name;

#[derive(Default)]
pub struct Catalog {
    pub classes: Vec<EventApi>,
    /// Sorted.
    pub events: Vec<Name>,
}

impl Catalog {
    pub fn new(classes: Vec<EventApi>) -> Catalog {
        let mut events: Vec<Name> = classes.iter().flat_map(|class| class.events.iter().copied()).collect();
        events.sort_unstable();
        events.dedup();
        Catalog { classes, events }
    }

    pub fn knows(&self, event: Name) -> bool {
        self.events.binary_search(&event).is_ok()
    }
}
