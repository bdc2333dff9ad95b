//! The report for a person at a terminal.

use super::snippet::Snippets;
use super::{Diagnostic, Notice, Report, Severity, SourceLookup, Stats, count, inert};
use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, emit_to_write_style};
use std::fmt::Write;

pub fn render(report: &Report, source: SourceLookup, color: bool) -> String {
    let mut text = diagnostics(&report.diagnostics, source, color);
    text.extend(report.notices.iter().map(notice));
    if !report.notices.is_empty() {
        text.push('\n');
    }
    text.extend(report.stats.as_ref().map(stats));
    text + &summary(report)
}

pub fn diagnostics<'a>(
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    source: SourceLookup,
    color: bool,
) -> String {
    let mut buffer = if color { Buffer::ansi() } else { Buffer::no_color() };
    let mut snippets = Snippets::new(source);
    for diagnostic in diagnostics {
        let labelled = with_labels(diagnostic, &mut snippets);
        emit_to_write_style(&mut buffer, &Config::default(), &snippets, &labelled)
            .expect("the labels come from these files");
    }
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}

fn with_labels(diagnostic: &Diagnostic, snippets: &mut Snippets) -> codespan::Diagnostic<usize> {
    let (mut labels, mut notes) = (Vec::new(), Vec::new());
    match snippets.find(&diagnostic.location) {
        Some((file, range)) => labels.push(Label::primary(file, range)),
        None => notes.push(inert(&format!("at {}", diagnostic.location))),
    }
    let shows_source = !labels.is_empty();
    for related in &diagnostic.related {
        let message = inert(&related.message);
        match snippets.find(&related.location).filter(|_| shows_source) {
            Some((file, range)) => labels.push(Label::secondary(file, range).with_message(message)),
            None => notes.push(format!("{}: {message}", inert(&related.location.to_string()))),
        }
    }
    notes.extend(diagnostic.help.as_ref().map(|help| format!("help: {}", inert(help))));
    let blank = match diagnostic.severity {
        Severity::Error => codespan::Diagnostic::error(),
        Severity::Warning => codespan::Diagnostic::warning(),
    };
    blank
        .with_code(inert(&diagnostic.rule))
        .with_message(inert(&diagnostic.message))
        .with_labels(labels)
        .with_notes(notes)
}

pub fn notice(notice: &Notice) -> String {
    format!(
        "{}[{}]: {}\n",
        if notice.fatal { "failed" } else { "note" },
        notice.kind.name(),
        inert(&notice.to_string())
    )
}

pub fn stats(stats: &Stats) -> String {
    let mut text = String::new();
    let mut table = |title: &str, rows: Vec<(&String, String)>| {
        if !rows.is_empty() {
            let lines: String = rows.iter().map(|(name, value)| format!("{value:>10}  {}\n", inert(name))).collect();
            _ = writeln!(text, "{title}\n{lines}");
        }
    };
    table(
        "Undecided sites by reason",
        stats.undecided.iter().map(|(reason, sites)| (reason, sites.to_string())).collect(),
    );
    table("Milliseconds by phase", stats.phases.iter().map(|(phase, time)| (phase, format!("{time:.1}"))).collect());
    table("Counts", stats.counts.iter().map(|(name, number)| (name, number.to_string())).collect());
    text
}

pub fn summary(report: &Report) -> String {
    let summary = &report.summary;
    let mut text = format!(
        "{}, {} in {}: {}, {}, {} undecided",
        count(report.count(Severity::Error), "error"),
        count(report.count(Severity::Warning), "warning"),
        count(summary.files, "file"),
        count(summary.listen_sites, "listen site"),
        count(summary.emit_sites, "emit site"),
        summary.undecided_sites,
    );
    for (number, state) in [(summary.suppressed, "suppressed"), (summary.baselined, "in the baseline")] {
        if number > 0 {
            _ = write!(text, "; {} {state}", count(number, "finding"));
        }
    }
    text + if report.fatal_notices().next().is_some() { ". The check is incomplete.\n" } else { ".\n" }
}
