//! What a class of emitter does. Knows nothing of the program that is checked.

mod event_api;

pub use event_api::EventApi;
