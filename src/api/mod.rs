//! What a class of emitter does, from models and from declarations. Knows nothing of the analysis.

mod catalog;
pub mod channels;
mod class;
mod event_api;
mod infer;
pub mod kinds;
mod library;
mod occurrences;
mod once_map;
mod outline;
mod vocabulary;

pub use catalog::Catalog;
pub use class::{Ancestor, CallTypes, ClassOrigin, DeclaredClass, DeclaredNames, EmittingClass, Level};
pub use event_api::{EventApi, with_article};
pub use library::{Library, Outlines, Sources, is_browser_word};
pub use occurrences::{Occurrences, QUOTES};
pub use once_map::OnceMap;
pub use outline::GLOBAL_OBJECTS;
pub use vocabulary::Vocabulary;
