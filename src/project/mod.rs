//! The project on disk: its files, packages, configuration and imports. Knows nothing of the IR.

mod aliases;
mod children;
pub mod computed;
mod conditions;
pub mod config;
pub mod decode;
pub mod discover;
pub mod entries;
pub mod files;
pub mod generated;
pub mod git;
pub mod globs;
pub mod installed;
pub mod manifest;
mod memo;
pub mod paths;
pub mod purpose;
pub mod resolve;
mod resolver_files;
pub mod samples;
pub mod staged;
mod tracked;
pub mod tsconfig;
pub mod walk;
pub mod watch;
mod workspace;
mod yarn;
