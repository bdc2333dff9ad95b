//! The event-based call graph, and each site's verdict with its counterparts. Knows no output format.

mod export;
mod sites;

pub use export::event_graph;
pub use sites::event_sites;
