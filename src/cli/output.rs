//! A report as text, and where that text goes.

use super::console;
use crate::error::{Error, Result};
use crate::project::files::{Files, describe};
use crate::project::paths;
use crate::project::walk::git_root;
use crate::report::{self, Format, Report, SourceLookup};
use std::fs;
use std::path::Path;

/// `cwd` is what the report's paths are relative to. Code hosts want them from the top of the repository.
pub fn render(report: &Report, format: Format, cwd: &Path, source: SourceLookup, color: bool) -> String {
    let is_for_host = matches!(format, Format::Sarif | Format::Github);
    let Some(top) = is_for_host.then(|| git_root(&Files::default(), cwd)).flatten() else {
        return report::render(report, format, source, color);
    };
    let rebase = |file: &mut String| *file = paths::relative(&paths::normalize(&cwd.join(&file)), top);
    let mut report = report.clone();
    for diagnostic in &mut report.diagnostics {
        rebase(&mut diagnostic.location.file);
        diagnostic.related.iter_mut().for_each(|related| rebase(&mut related.location.file));
        diagnostic.fix.iter_mut().for_each(|fix| rebase(&mut fix.location.file));
    }
    report.notices.iter_mut().filter_map(|notice| notice.file.as_mut()).for_each(rebase);
    report::render(&report, format, source, color)
}

/// Writes to `file`, or else to standard output. Gives whether anyone still reads.
pub fn write(file: Option<&Path>, text: &str) -> Result<bool> {
    let Some(file) = file else { return console::print(text) };
    let written = fs::create_dir_all(paths::folder(file)).and_then(|()| fs::write(file, text));
    written.map(|()| true).map_err(|error| Error(format!("cannot write {}: {}", file.display(), describe(&error))))
}
