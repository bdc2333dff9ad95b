//! Every class that some model describes, whether or not the program imports it.

use crate::api::EventApi;
use crate::domain::mix;
use crate::interp::Code;
use crate::ir::{Name, Program};
use std::sync::{Arc, Mutex, PoisonError};

pub struct Catalog {
    pub classes: Vec<EventApi>,
    /// Sorted.
    pub events: Vec<Name>,
}

impl Catalog {
    /// The latest is kept, because the models rarely differ between runs in one process.
    pub fn of(models: &Program) -> Arc<Catalog> {
        static LATEST: Mutex<Option<(u64, Arc<Catalog>)>> = Mutex::new(None);
        let latest = || LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        let key = models.units.iter().fold(0, |key, unit| mix(key, Name::known(&unit.text).bits()));
        if let Some((_, catalog)) = latest().as_ref().filter(|known| known.0 == key) {
            return catalog.clone();
        }
        let classes = crate::analysis::survey::classes(&Code::new(models));
        let mut events: Vec<Name> = classes.iter().flat_map(|class| class.events.iter().copied()).collect();
        events.sort_unstable();
        events.dedup();
        let catalog = Arc::new(Catalog { classes, events });
        *latest() = Some((key, catalog.clone()));
        catalog
    }

    pub fn knows(&self, event: Name) -> bool {
        self.events.binary_search(&event).is_ok()
    }
}
