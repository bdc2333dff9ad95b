//! What a survey tells its client while it is under way, so that other threads can get ahead.

use crate::domain::Addr;

#[derive(Clone, Copy, Default)]
pub struct Client<'c> {
    /// Is told, during the first look, of each unread import that the project's listeners are sure to be added to
    /// something from. The import is a `Kind::Foreign` mark. The survey then ends with that look.
    pub want: Option<&'c dyn Fn(Addr)>,
    /// Is told once that the project adds a listener to something unknown, when nothing can be wanted any more.
    pub meet_stranger: Option<&'c dyn Fn()>,
    pub is_superseded: Option<&'c dyn Fn() -> bool>,
}

#[derive(Default)]
pub struct Lookout<'c> {
    client: Client<'c>,
    has_met_stranger: bool,
    has_wanted: bool,
}

impl<'c> Lookout<'c> {
    pub fn new(client: Client<'c>) -> Lookout<'c> {
        Lookout { client, ..Lookout::default() }
    }

    pub fn is_superseded(&self) -> bool {
        self.client.is_superseded.is_some_and(|ask| ask())
    }

    /// `import` is where the stranger is sure to come from.
    pub fn meet_stranger(&mut self, import: Option<Addr>) {
        self.has_met_stranger = true;
        if let Some(want) = self.client.want {
            self.has_wanted |= import.map(want).is_some();
        } else if let Some(tell) = self.client.meet_stranger.take() {
            tell();
        }
    }

    /// Says whether the survey goes on.
    pub fn end_first_look(&mut self) -> bool {
        let goes_on = !self.has_wanted && !self.is_superseded();
        self.client.want = None;
        if goes_on && self.has_met_stranger {
            self.meet_stranger(None);
        }
        goes_on
    }
}
