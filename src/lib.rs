//! Radar finds event bugs in Node.js projects without running them. `docs/architecture.md` is the map.

#[cfg(feature = "addon")]
pub mod addon;
#[cfg(feature = "addon")]
#[allow(unsafe_code)]
mod allocator;
pub mod api;
mod cancellation;
mod check;
pub mod cli;
mod digest;
mod disposal;
pub mod domain;
pub mod engine;
mod error;
pub mod facts;
pub mod graph;
pub mod interp;
pub mod ir;
mod load;
pub mod lower;
mod lsp;
pub mod outcome;
pub mod project;
pub mod report;
pub mod rules;
pub mod verdict;

pub use cancellation::Cancellation;
pub use check::{Analysis, BaselineMode, Options, Session, Wants, analyze};
pub use error::{Error, Result};
