//! Radar finds event bugs in Node.js projects without running them. `docs/architecture.md` is the map.

pub mod engine;
pub mod ir;
pub mod lower;
pub mod outcome;
