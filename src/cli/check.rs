//! `radar PATH...`, once or whenever a file changes.

use super::args::CheckArgs;
use super::{Exit, analyze_in, analyze_once, complain_if_incomplete, console};
use crate::error::Result;
use crate::project::watch::Watcher;
use crate::report::{self, Format, Severity, count, text};
use crate::{Analysis, Session};
use std::sync::mpsc;
use std::time::Duration;

/// An editor or a checkout touches several files at once.
const SETTLE: Duration = Duration::from_millis(50);

pub fn once(args: &CheckArgs) -> Result<Exit> {
    let analysis = analyze_once(&args.options(), args.analysis.threads)?;
    Ok(show(analysis, args)?.0)
}

pub fn watch(args: &CheckArgs) -> Result<Exit> {
    let (session, options) = (Session::new(args.analysis.threads)?, args.options());
    let (sender, changes) = mpsc::channel();
    let mut watcher = Watcher::new(move || _ = sender.send(()))?;
    let mut is_first = true;
    loop {
        let analysis = analyze_in(&session, &options);
        session.forget_unused();
        let has_new_folders = analysis.as_ref().map_or(Ok(false), |analysis| watcher.watch(&analysis.folders))?;
        // What changed in a folder before it was watched has been missed, and what changed during the run is stale.
        if has_new_folders || changes.try_iter().count() > 0 {
            is_first = false;
            continue;
        }
        if console::is_interactive() {
            console::print("\x1b[2J\x1b[H")?;
        }
        match analysis {
            Ok(analysis) => {
                if let (exit, false) = show(analysis, args)? {
                    return Ok(exit);
                }
            }
            Err(error) if is_first => return Err(error),
            Err(error) => console::complain(&error.0),
        }
        is_first = false;
        console::print_aside("Watching for changes.\n");
        _ = changes.recv();
        while changes.recv_timeout(SETTLE).is_ok() {}
    }
}

/// Prints the report. Gives the exit code, and whether the output still has a reader.
fn show(mut analysis: Analysis, args: &CheckArgs) -> Result<(Exit, bool)> {
    let warnings = analysis.report.count(Severity::Warning);
    if args.quiet {
        analysis.report.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
        analysis.report.notices.retain(|notice| notice.fatal);
    }
    let report = &analysis.report;
    let is_read =
        console::print(&report::render(report, args.format, &|file| analysis.source(file), console::uses_color()))?;
    if let (Format::Sarif | Format::Github, Some(stats)) = (args.format, &report.stats) {
        console::print_aside(&text::stats(stats));
    }

    let exceeded = args.max_warnings.filter(|&most| warnings > most);
    if let Some(most) = exceeded {
        console::complain(&format!("{}, and --max-warnings is {most}", count(warnings, "warning")));
    }
    let has_failed = exceeded.is_some() || report.count(Severity::Error) > 0;
    Ok((complain_if_incomplete(report).unwrap_or(if has_failed { Exit::Findings } else { Exit::Clean }), is_read))
}
