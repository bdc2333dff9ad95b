//! The objects that the program listens to and emits on.

use crate::api::EventApi;
use crate::ir::{FunctionRef, Name, Program, SiteRef};
use std::path::PathBuf;
use std::sync::Arc;

/// An index into `Facts::emitters`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct EmitterId(pub u32);

/// Stands for any number of objects that one expression makes.
#[derive(Clone, Debug)]
pub struct Emitter {
    /// Its class, in the user's words.
    pub label: String,
    /// The expression outside the models that makes it.
    pub created: Option<SiteRef>,
    pub api: Option<Arc<EventApi>>,
    /// Its own class, if that is written outside the models.
    pub constructor: Option<FunctionRef>,
    /// All such classes that it is an instance of.
    pub classes: Vec<FunctionRef>,
    /// The unread files that it inherits from or is handed to.
    pub unread_files: Vec<PathBuf>,
}

impl Emitter {
    /// Its class, if that is a library's own and has a fixed list of events: a stream, but not a bare emitter.
    pub fn library_class(&self) -> Option<&EventApi> {
        self.api.as_deref().filter(|api| self.constructor.is_none() && api.is_specific() && !api.shared)
    }

    /// For a worker or a forked child, the method with which its script sends it a `message`.
    pub fn message_method(&self, program: &Program) -> Option<&'static str> {
        let is_a = |name| self.library_class().is_some_and(|api| api.types.contains(&Name::known(name)));
        match &*program.method(self.created?)?.text() {
            "Worker" if is_a("worker_threads.Worker") => Some("postMessage"),
            "fork" if is_a("child_process.ChildProcess") => Some("send"),
            _ => None,
        }
    }

    pub fn declares(&self, event: Name) -> bool {
        self.api.as_ref().is_some_and(|api| api.emits(event))
    }
}

#[derive(Clone)]
pub struct Worker {
    pub emitter: EmitterId,
    pub script: PathBuf,
}
