//! The report, in the shape of `--format json`.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use std::fmt;

pub const FORMAT_VERSION: u32 = 1;

/// Lines and columns count from 1, columns in UTF-16 units. The end is just past the last character.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Location {
    /// Relative to the working directory, with `/`.
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
}

impl Location {
    pub fn contains(&self, position: (u32, u32)) -> bool {
        ((self.line, self.column)..=(self.end_line, self.end_column)).contains(&position)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Diagnostic {
    pub rule: String,
    pub severity: Severity,
    /// `proof`, or the name of a heuristic. A report of an earlier release has none.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub basis: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    #[serde(flatten)]
    pub location: Location,
    pub related: Vec<Related>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
}

impl Diagnostic {
    pub fn is_proved(&self) -> bool {
        self.basis == "proof"
    }

    /// The message, then the help on a line of its own.
    pub fn full_message(&self) -> String {
        self.help.as_ref().map_or_else(|| self.message.clone(), |help| format!("{}\n{help}", self.message))
    }
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Related {
    #[serde(flatten)]
    pub location: Location,
    pub message: String,
}

/// Text to put in place of a stretch of the diagnostic's file.
#[derive(Clone, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub struct Fix {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NoticeKind {
    Crash,
    ParseError,
    Unreadable,
    Limit,
    NoSources,
    Skipped,
    Budget,
    UnresolvedImport,
    Baseline,
}

impl NoticeKind {
    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().to_owned()
    }
}

/// Something about the run itself.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize, Deserialize)]
pub struct Notice {
    pub kind: NoticeKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    pub message: String,
    /// Part of what was asked for has not been checked.
    pub fatal: bool,
}

impl Notice {
    pub fn on_file(kind: NoticeKind, file: String, message: impl Into<String>) -> Notice {
        Notice { kind, file: Some(file), line: None, column: None, message: message.into(), fatal: false }
    }

    pub fn at(kind: NoticeKind, location: Location, message: impl Into<String>) -> Notice {
        Notice {
            line: Some(location.line),
            column: Some(location.column),
            ..Notice::on_file(kind, location.file, message)
        }
    }

    pub fn fatal_if(self, fatal: bool) -> Notice {
        Notice { fatal, ..self }
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line.zip(self.column)) {
            (Some(file), Some((line, column))) => write!(formatter, "{file}:{line}:{column}: {}", self.message),
            (Some(file), None) => write!(formatter, "{file}: {}", self.message),
            (None, _) => formatter.write_str(&self.message),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Summary {
    pub files: usize,
    pub lines: usize,
    pub listen_sites: usize,
    pub emit_sites: usize,
    pub undecided_sites: usize,
    /// Findings that a comment switches off.
    pub suppressed: usize,
    /// Findings that the baseline holds.
    pub baselined: usize,
}

#[derive(Clone, PartialEq, Debug, Default, Serialize, Deserialize)]
pub struct Stats {
    /// Undecided sites by reason, the commonest first.
    pub undecided: IndexMap<String, u64>,
    /// Milliseconds, summed over the packages and programs, which run side by side.
    pub phases: IndexMap<String, f64>,
    /// These repeat from run to run.
    pub counts: IndexMap<String, u64>,
}

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    pub diagnostics: Vec<Diagnostic>,
    pub notices: Vec<Notice>,
    pub summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Stats>,
}

impl Report {
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }

    pub fn fatal_notices(&self) -> impl Iterator<Item = &Notice> {
        self.notices.iter().filter(|notice| notice.fatal)
    }
}
