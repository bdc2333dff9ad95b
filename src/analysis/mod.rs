//! The three stores, their fixpoints and their event loops. Only the engine can call them, and they give plain facts.

mod harness;
mod memory;
mod order;
mod replay;
mod roots;
mod summary;
mod survey;

pub use order::{OrderOptions, Propagation, Question, Sensitivity, order};
pub use replay::{direct, replay};
pub use roots::roots;
pub use summary::summarise;
pub use survey::{Survey, SurveyOptions, catalog, survey};

use crate::ir::FunctionRef;

/// A program of more instructions than this, some 5,000 lines, is not followed in full.
pub const LARGE_PROGRAM: u32 = 12_000;

/// How the solving of some roots went.
#[derive(Clone, Default)]
pub struct Effort {
    pub steps: u64,
    /// The roots that ran out of budget.
    pub exhausted: Vec<FunctionRef>,
    /// The roots whose analysis panicked, each with the panic's message.
    pub crashed: Vec<(FunctionRef, String)>,
}
