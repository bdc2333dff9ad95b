//! Reads, lowers and links a package's files into the programs that the engine runs.

mod cache;
mod coverage;
mod groups;
mod link;
mod loader;
mod models;
mod occurrences;
mod release;
mod spellings;
mod target;

pub use cache::Cache;
pub use groups::{Group, groups, siblings_of};
pub use link::Linker;
pub use loader::{Failure, Loader, Source, Target};
pub use models::Models;
pub use spellings::{IndexedFile, Spellings, Use};
