//! The project on disk: its files, packages, configuration and imports. Knows nothing of the IR.

pub mod config;
pub mod decode;
pub mod discover;
pub mod entries;
pub mod files;
pub mod generated;
pub mod manifest;
pub mod paths;
pub mod purpose;
pub mod resolve;
pub mod staged;
mod tsconfig;
pub mod walk;
pub mod watch;
mod workspace;
