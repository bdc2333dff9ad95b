//! The result of a run as plain data, and the formats that it is written in. Knows nothing of the analysis.

mod data;
mod details;
mod diagram;
pub mod dot;
pub mod explain;
mod github;
pub mod html;
mod lines;
pub mod mermaid;
mod picture;
mod reduction;
pub mod rule_page;
mod sarif;
mod selection;
mod snippet;
pub mod text;

pub use data::*;
pub use details::*;
pub use lines::LineIndex;
pub use selection::select;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Gives the text of a file that a report names.
pub type SourceLookup<'a> = &'a dyn Fn(&str) -> Option<Arc<str>>;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
    Github,
}

/// Only `Format::Text` uses `source` and `color`.
pub fn render(report: &Report, format: Format, source: SourceLookup, color: bool) -> String {
    match format {
        Format::Text => text::render(report, source, color),
        Format::Json => json(report),
        Format::Sarif => json(&sarif::log(report)),
        Format::Github => github::render(report),
    }
}

pub fn json(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("reports have only string keys") + "\n";
    // JSON may hold some control characters as they are, and a terminal would obey them.
    escape_in_json(&text, |letter| letter != '\n' && is_control(letter))
}

/// Writes as `\uXXXX` characters that can stand only inside the strings of `json`.
fn escape_in_json(json: &str, is_unsafe: impl Fn(char) -> bool) -> String {
    let mut escaped = String::with_capacity(json.len());
    for letter in json.chars() {
        if is_unsafe(letter) { escaped.push_str(&format!("\\u{:04x}", letter as u32)) } else { escaped.push(letter) }
    }
    escaped
}

/// Whether a character moves a terminal's cursor, starts an escape sequence, or reorders the text around it.
fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The user's text on one line, with its control characters spelled out.
pub fn inert(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_control(letter) { shown.extend(letter.escape_default()) } else { shown.push(letter) }
    }
    shown
}

pub fn encode_uri_path(path: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    utf8_percent_encode(path, ESCAPED).to_string()
}

/// `1 file`, `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
