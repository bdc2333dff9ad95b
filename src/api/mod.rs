//! What a class of emitter does. Knows nothing of the program that is checked.

mod catalog;
mod event_api;

pub use catalog::Catalog;
pub use event_api::{EventApi, with_article};
