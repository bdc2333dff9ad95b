//! The stores, their fixpoints and the event loop. Knows nothing of rules.

mod memory;
pub mod order;
pub mod replay;
pub mod roots;
pub mod survey;
