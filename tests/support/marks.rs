//! Compares an analysis with the `//~` marks of its fixture.

use super::fixture::Fixture;
use radar::Analysis;
use radar::report::{Diagnostic, Location, Verdict, explain};

pub const MARK: &str = "//~";

/// `//~ error|warning RULE[: text]`, `//~ related[: text]`, `//~ live|dead|undecided[: text]` or `//~ notice KIND[: text]`.
struct Mark<'a> {
    file: &'a str,
    line: u32,
    words: Vec<&'a str>,
    text: &'a str,
    written: &'a str,
}

impl Mark<'_> {
    fn is_at(&self, location: &Location) -> bool {
        location.file == self.file && location.line == self.line
    }

    fn expects(&self, diagnostic: &Diagnostic) -> bool {
        let is_kind = self.words == [diagnostic.severity.name(), &diagnostic.rule];
        is_kind && self.is_at(&diagnostic.location) && diagnostic.full_message().contains(self.text)
    }
}

fn marks(fixture: &Fixture) -> Vec<Mark<'_>> {
    let mut marks = Vec::new();
    for file in &fixture.files {
        for (line, code) in (1..).zip(file.text.lines()) {
            for written in code.split(MARK).skip(1).map(str::trim) {
                let (head, text) = written.split_once(':').unwrap_or((written, ""));
                marks.push(Mark {
                    file: &file.path,
                    line,
                    words: head.split_whitespace().collect(),
                    text: text.trim(),
                    written,
                });
            }
        }
    }
    // The more a mark says, the earlier it picks its finding.
    marks.sort_by_key(|mark| std::cmp::Reverse(mark.written.len()));
    marks
}

/// One line for each way in which the analysis differs from the marks.
pub fn mismatches(fixture: &Fixture, analysis: &Analysis) -> Vec<String> {
    let report = &analysis.report;
    let mut diagnostics: Vec<_> = report.diagnostics.iter().collect();
    let mut notices: Vec<_> = report.notices.iter().collect();
    let mut problems: Vec<(&str, u32, String)> = Vec::new();
    for mark in marks(fixture) {
        let sites = || analysis.sites.iter().filter(|site| mark.is_at(&site.location));
        let has_verdict =
            |verdict| sites().any(|site| site.verdict == verdict && explain::render(site).contains(mark.text));
        let mut related = report.diagnostics.iter().flat_map(|diagnostic| &diagnostic.related);
        let holds = match mark.words[..] {
            ["live"] => has_verdict(Verdict::Live),
            ["dead"] => has_verdict(Verdict::Dead),
            ["undecided"] => has_verdict(Verdict::Undecided),
            ["related"] => related.any(|related| mark.is_at(&related.location) && related.message.contains(mark.text)),
            ["notice", kind] => take(&mut notices, |notice| {
                let is_here = notice.file.as_deref() == Some(mark.file) && notice.line.unwrap_or(1) == mark.line;
                is_here && notice.kind.name() == kind && notice.message.contains(mark.text)
            }),
            _ => take(&mut diagnostics, |diagnostic| mark.expects(diagnostic)),
        };
        if !holds {
            let seen: String = sites()
                .map(|site| format!("\n        site: {}; {}", explain::headline(site), site.explanation))
                .collect();
            problems.push((mark.file, mark.line, format!("missing `{}`{seen}", mark.written)));
        }
    }
    for diagnostic in diagnostics {
        let Diagnostic { severity, rule, basis, location, .. } = diagnostic;
        let message = diagnostic.full_message().replace('\n', "; ");
        let problem = format!("unexpected {} {rule} ({basis}): {message}", severity.name());
        problems.push((&location.file, location.line, problem));
    }
    for notice in notices.into_iter().filter(|notice| notice.fatal) {
        let message = format!("unexpected notice {}: {}", notice.kind.name(), notice.message);
        problems.push((notice.file.as_deref().unwrap_or_default(), notice.line.unwrap_or(1), message));
    }

    let line_in_fixture = |path: &str, line: u32| {
        fixture.files.iter().find(|file| file.path == path).map_or(fixture.line, |file| file.offset + line as usize)
    };
    problems.sort_by_key(|&(path, line, _)| line_in_fixture(path, line));
    problems
        .iter()
        .map(|(path, line, message)| format!("{}:{}: {message}", fixture.origin, line_in_fixture(path, *line)))
        .collect()
}

/// Removes the first item that fits, and gives whether there was one.
fn take<T>(items: &mut Vec<T>, fits: impl Fn(&T) -> bool) -> bool {
    items.iter().position(fits).map(|at| items.remove(at)).is_some()
}
