//! Runs the passes and the rules on one program.

use crate::ir::Program;
use crate::outcome::{Outcome, Rule};

/// How the order pass partitions the states of the event loop.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Sensitivity {
    Baseline,
    Event,
    #[default]
    Listener,
    Combined,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub sensitivity: Sensitivity,
    /// The rules that are off by default and have been switched on.
    pub extra_rules: Vec<&'static str>,
    pub graph: bool,
    pub values: bool,
    /// Whether the caller can read more files. If so, an outcome that wants some holds nothing else.
    pub may_want: bool,
}

pub static RULES: &[&Rule] = &[];

/// Needs a large stack, and uses the current rayon pool. `catalog` gives a program of all the models.
pub fn run(_program: &Program, _settings: &Settings, _catalog: &(dyn Fn() -> Program + Sync)) -> Outcome {
    Outcome::default()
}
