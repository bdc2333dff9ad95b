//! What the analysis has found, as plain data. Knows nothing of abstract values or addresses.

mod gap;

pub use gap::GapKind;
