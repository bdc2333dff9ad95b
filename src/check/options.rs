//! What a run is asked to do.

use crate::engine::Sensitivity;
use crate::project::config::RuleLevel;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// What the other paths, and those of the report, are relative to. Empty for the process's own.
    pub cwd: PathBuf,
    /// Where findings are reported. Empty for `cwd`.
    pub paths: Vec<PathBuf>,
    /// Texts to use in place of files, which need not exist.
    pub files: Vec<(PathBuf, String)>,
    /// Read git's index, and report only what the commit touches or causes.
    pub staged: bool,
    /// For all packages, in place of the config that each has above it.
    pub config: Option<PathBuf>,
    pub sensitivity: Option<Sensitivity>,
    /// For tests and benchmarks only.
    pub propagation: crate::engine::Propagation,
    /// These win over the config's.
    pub rules: Vec<RuleLevel>,
    /// These are off, besides the config's.
    pub disabled_heuristics: Vec<crate::verdict::Heuristic>,
    pub report_unused_directives: bool,
    pub baseline: Option<PathBuf>,
    pub baseline_mode: BaselineMode,
    pub wants: Wants,
    /// Read only the named files, and no text around them. It is quick, and gives the findings that need no more.
    pub is_preview: bool,
    pub cancellation: crate::Cancellation,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum BaselineMode {
    /// Hide the findings that it holds.
    #[default]
    Apply,
    Ignore,
    /// Make it hold the findings of the files that are checked.
    Update,
    /// `Update` where there is no baseline yet, and `Apply` elsewhere.
    Create,
    /// Drop the entries that no longer match a finding.
    Prune,
}

/// The parts of an `Analysis` that are filled only on request.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wants {
    pub stats: bool,
    pub sites: bool,
    pub graph: bool,
    pub values: bool,
}
