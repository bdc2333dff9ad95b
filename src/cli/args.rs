//! The command line.

use crate::engine::Sensitivity;
use crate::project::config::{RuleLevel, parse_heuristic, parse_rule_level, parse_sensitivity};
use crate::report::Format;
use crate::{BaselineMode, Options, Wants};
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::num::NonZeroUsize;
use std::path::PathBuf;

const EXIT_CODES: &str = "Exit codes:
  0  no errors
  1  errors, or more warnings than --max-warnings
  2  Radar could not do all that was asked";

/// Finds event bugs in Node.js projects without running them
#[derive(Parser, Debug)]
#[command(name = "radar", version, args_conflicts_with_subcommands = true, disable_help_subcommand = true, args_override_self = true, after_help = EXIT_CODES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub check: CheckArgs,
}

#[derive(Subcommand, Debug)]
pub enum Command {
    /// Write the event-based call graph
    Graph(GraphArgs),
    /// Tell why a site is live, dead or undecided, or print a rule's page
    Explain {
        #[arg(value_name = "FILE:LINE | RULE")]
        subject: String,
        #[command(flatten)]
        analysis: AnalysisArgs,
    },
    /// Serve an editor over standard input and output
    Lsp {
        /// Editors pass this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
        /// Editors pass this too; the server ends when its input does
        #[arg(long = "clientProcessId", hide = true)]
        client_process_id: Option<String>,
    },
}

#[derive(Clone, Copy, ValueEnum, Debug)]
pub enum GraphFormat {
    Json,
    Dot,
    Mermaid,
    Html,
}

#[derive(Args, Debug)]
pub struct GraphArgs {
    /// Files and folders to draw [default: .]
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// json has every edge; the others are drawn by emitter, and html is one offline page
    #[arg(short, long, value_enum, default_value = "json")]
    pub format: GraphFormat,
    /// Keep only this event; repeatable
    #[arg(long = "event", value_name = "NAME")]
    pub events: Vec<String>,
    /// Write to this file, in place of standard output
    #[arg(short, long = "output-file", value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub analysis: AnalysisArgs,
}

#[derive(Args, Debug)]
pub struct AnalysisArgs {
    /// Use this config, in place of the nearest radar.config.json
    #[arg(short, long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Which states of the event loop are kept apart: baseline, event, listener or combined [default: listener]
    #[arg(long, value_name = "POLICY", value_parser = parse_sensitivity)]
    sensitivity: Option<Sensitivity>,
    /// Set a rule's level; repeatable
    #[arg(long = "rule", value_name = "NAME=off|warn|error", value_parser = parse_rule)]
    rules: Vec<RuleLevel>,
    /// Drop the warnings that rest on a heuristic; repeatable
    #[arg(long = "disable-heuristic", value_name = "NAME", value_parser = parse_heuristic)]
    disabled_heuristics: Vec<crate::verdict::Heuristic>,
    /// How many threads to use [default: one for each core, at most 16]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

#[derive(Args, Debug)]
pub struct CheckArgs {
    /// Files, folders and globs to report on; the package around them is read too [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to write the report
    #[arg(short, long, value_enum, default_value = "text")]
    pub format: Format,
    /// Write the report to this file, in place of standard output
    #[arg(short, long = "output-file", value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub analysis: AnalysisArgs,
    /// Show errors only
    #[arg(long)]
    pub quiet: bool,
    /// Exit with 1 if there are more warnings than this
    #[arg(long, value_name = "N")]
    pub max_warnings: Option<usize>,
    /// Check git's index, and report what the commit touches or causes
    #[arg(long, conflicts_with_all = ["watch", "update_baseline", "prune_baseline"])]
    staged: bool,
    /// Check again whenever a file changes
    #[arg(short, long, conflicts_with_all = ["update_baseline", "prune_baseline"])]
    pub watch: bool,
    /// Use this baseline, in place of the nearest radar-baseline.json
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Show the findings that the baseline holds, too
    #[arg(long, conflicts_with_all = ["baseline", "update_baseline", "prune_baseline"])]
    no_baseline: bool,
    /// Record today's findings in the baseline
    #[arg(long, conflicts_with = "prune_baseline")]
    update_baseline: bool,
    /// Remove from the baseline the findings that are gone
    #[arg(long)]
    prune_baseline: bool,
    /// Warn of radar-disable comments that suppress nothing
    #[arg(long)]
    report_unused_disable_directives: bool,
    /// Add undecided sites by reason, time by phase, and counts
    #[arg(long)]
    stats: bool,
    /// Apply the fixes of the findings that are proved, and report what is left
    #[arg(long, conflicts_with_all = ["staged", "watch", "update_baseline", "prune_baseline"])]
    pub fix: bool,
    /// Check standard input as the text of this file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["paths", "fix", "staged", "watch", "update_baseline", "prune_baseline"])]
    pub stdin_filename: Option<PathBuf>,
    /// ESLint wants this beside --stdin-filename
    #[arg(long, hide = true, requires = "stdin_filename")]
    stdin: bool,
    /// Write a config and a baseline where there are none, and offer a pre-commit hook
    #[arg(long, exclusive = true)]
    pub init: bool,
    /// List the rules
    #[arg(id = "list_rules", long = "rules", exclusive = true)]
    pub list_rules: bool,
    /// Print the settings that apply to PATH
    #[arg(long, conflicts_with_all = ["fix", "staged", "watch", "stdin_filename", "update_baseline", "prune_baseline"])]
    pub print_config: bool,
}

fn parse_rule(setting: &str) -> Result<RuleLevel, String> {
    let (name, level) = setting.split_once(['=', ':']).ok_or("expected NAME=off, NAME=warn or NAME=error")?;
    parse_rule_level(name.trim(), level.trim())
}

impl AnalysisArgs {
    pub fn options(&self, paths: Vec<PathBuf>, wants: Wants) -> Options {
        let (config, rules) = (self.config.clone(), self.rules.clone());
        Options {
            paths,
            config,
            sensitivity: self.sensitivity,
            rules,
            disabled_heuristics: self.disabled_heuristics.clone(),
            wants,
            ..Options::default()
        }
    }
}

impl CheckArgs {
    pub fn options(&self) -> Options {
        let modes = [
            (self.no_baseline, BaselineMode::Ignore),
            (self.update_baseline, BaselineMode::Update),
            (self.prune_baseline, BaselineMode::Prune),
        ];
        Options {
            staged: self.staged,
            report_unused_directives: self.report_unused_disable_directives,
            baseline: self.baseline.clone(),
            baseline_mode: modes
                .into_iter()
                .find_map(|(is_chosen, mode)| is_chosen.then_some(mode))
                .unwrap_or_default(),
            ..self.analysis.options(self.paths.clone(), Wants { stats: self.stats, ..Wants::default() })
        }
    }
}
