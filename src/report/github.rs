//! Workflow commands, which GitHub Actions turns into annotations.

use super::{Location, Report, inert, text};
use std::fmt::Write;

pub(super) fn render(report: &Report) -> String {
    let mut output = String::new();
    for diagnostic in &report.diagnostics {
        let Location { file, line, column, end_line, end_column } = &diagnostic.location;
        // GitHub takes columns only for an annotation on one line.
        let columns = if line == end_line { format!(",col={column},endColumn={end_column}") } else { String::new() };
        let related = diagnostic.related.iter().map(|related| format!("{}: {}", related.location, related.message));
        let lines = [diagnostic.message.clone()].into_iter().chain(diagnostic.help.clone()).chain(related);
        _ = writeln!(
            output,
            "::{} file={},line={line},endLine={end_line}{columns},title={}::{}",
            diagnostic.severity.name(),
            property(file),
            property(&format!("radar({})", diagnostic.rule)),
            lines.map(|line| data(&line)).collect::<Vec<_>>().join("%0A"),
        );
    }
    for notice in &report.notices {
        let file = notice.file.as_ref().map(|file| format!("file={},", property(file))).unwrap_or_default();
        let line = notice.line.map(|line| format!("line={line},")).unwrap_or_default();
        let command = if notice.fatal { "error" } else { "notice" };
        _ = writeln!(output, "::{command} {file}{line}title=radar({})::{}", notice.kind.name(), data(&notice.message));
    }
    output + &text::summary(report)
}

fn data(text: &str) -> String {
    inert(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
