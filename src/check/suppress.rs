//! `radar-disable` comments.

use crate::error::unknown;
use crate::project::config::parse_rule_name;
use crate::report::{Diagnostic, Location, Severity};
use std::ops::RangeInclusive;

/// The rule of the diagnostics that are about the comments themselves.
const RULE: &str = "unused-suppression";
const KEYWORDS: [&str; 5] =
    ["radar-disable", "radar-enable", "radar-disable-line", "radar-disable-next-line", "radar-disable-file"];

/// A line and a column.
type Position = (u32, u32);
const END: Position = (u32::MAX, u32::MAX);

/// What one comment says about one rule.
struct Suppression {
    /// `None` for all rules.
    rule: Option<&'static str>,
    range: RangeInclusive<Position>,
    /// Whether a `radar-enable` can end it.
    is_block: bool,
    /// The rules that a `radar-enable` has taken out of a block for all rules, each from where.
    exceptions: Vec<(&'static str, Position)>,
    comment: Location,
    is_used: bool,
}

/// The comments of one file.
#[derive(Default)]
pub struct Suppressions {
    list: Vec<Suppression>,
    mistakes: Vec<(Location, String)>,
}

impl Suppressions {
    /// Takes the text of each comment, without its delimiters, in the order of the file.
    pub fn new<'a>(comments: impl Iterator<Item = (&'a str, Location)>) -> Suppressions {
        let mut suppressions = Suppressions::default();
        for (text, comment) in comments {
            suppressions.read(text, comment);
        }
        suppressions
    }

    fn read(&mut self, text: &str, comment: Location) {
        let words = text
            .split(|letter: char| letter.is_whitespace() || letter == ',')
            .filter(|word| !matches!(*word, "" | "*"));
        let mut words = words.take_while(|word| !word.starts_with("--"));
        let keyword = words.next().unwrap_or_default();
        let start = (comment.line, comment.column);
        let range = match keyword {
            "radar-disable" | "radar-enable" => start..=END,
            "radar-disable-file" => (0, 0)..=END,
            "radar-disable-line" => (comment.line, 0)..=(comment.line, u32::MAX),
            "radar-disable-next-line" => (comment.end_line + 1, 0)..=(comment.end_line + 1, u32::MAX),
            _ if keyword.starts_with("radar-dis") => {
                return self.mistakes.push((comment, unknown("comment", keyword, KEYWORDS)));
            }
            _ => return,
        };
        let names: Vec<&str> = words.collect();
        let mut rules = if names.is_empty() { vec![None] } else { Vec::new() };
        for name in names {
            match parse_rule_name(name) {
                Ok(rule) => rules.push(Some(rule)),
                Err(message) => self.mistakes.push((comment.clone(), message)),
            }
        }
        for rule in rules {
            if keyword == "radar-enable" {
                self.enable(rule, start);
            } else {
                let (range, comment, is_block) = (range.clone(), comment.clone(), keyword == "radar-disable");
                self.list.push(Suppression { rule, range, is_block, exceptions: Vec::new(), comment, is_used: false });
            }
        }
    }

    fn enable(&mut self, rule: Option<&'static str>, from: Position) {
        for open in self.list.iter_mut().filter(|suppression| suppression.is_block && *suppression.range.end() == END) {
            match (rule, open.rule) {
                (Some(rule), None) => open.exceptions.push((rule, from)),
                (Some(rule), Some(other)) if rule != other => {}
                _ => open.range = *open.range.start()..=from,
            }
        }
    }

    pub fn silences(&mut self, diagnostic: &Diagnostic) -> bool {
        let position = (diagnostic.location.line, diagnostic.location.column);
        let applies = |suppression: &&mut Suppression| {
            suppression.range.contains(&position)
                && suppression.rule.is_none_or(|rule| rule == diagnostic.rule)
                && !suppression.exceptions.iter().any(|&(rule, from)| rule == diagnostic.rule && from <= position)
        };
        self.list.iter_mut().rev().find(applies).map(|suppression| suppression.is_used = true).is_some()
    }

    /// The comments that are misspelled, and those that have silenced nothing if `reports_unused`.
    pub fn complaints(self, reports_unused: bool) -> impl Iterator<Item = Diagnostic> {
        let unused =
            self.list.into_iter().filter(move |suppression| reports_unused && !suppression.is_used).map(|unused| {
                let what = unused.rule.map(|rule| format!("{rule} ")).unwrap_or_default();
                (unused.comment, format!("this comment suppresses no {what}finding"))
            });
        self.mistakes.into_iter().chain(unused).map(|(location, message)| Diagnostic {
            rule: RULE.to_owned(),
            severity: Severity::Warning,
            basis: "proof".to_owned(),
            event: None,
            message,
            help: None,
            location,
            related: Vec::new(),
            fix: None,
        })
    }
}
