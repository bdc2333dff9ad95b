//! `radar PATH...`, once or whenever a file changes.

use super::args::CheckArgs;
use super::{Exit, analyze_in, analyze_once, complain_if_incomplete, console, fix, output};
use crate::error::{Error, Result};
use crate::project::decode::decode;
use crate::project::watch::Watcher;
use crate::report::{Format, Report, Severity, count, text};
use crate::{Analysis, Session};
use std::sync::mpsc;
use std::time::Duration;

/// An editor or a checkout touches several files at once.
const SETTLE: Duration = Duration::from_millis(50);

pub fn once(args: &CheckArgs) -> Result<Exit> {
    let mut options = args.options();
    if let Some(path) = &args.stdin_filename {
        options.paths = vec![path.clone()];
        options.files = vec![(path.clone(), decode(console::read_input()?))];
    }
    Ok(show(analyze_once(&options, args.analysis.threads)?, args)?.0)
}

pub fn fixing(args: &CheckArgs) -> Result<Exit> {
    let (session, options) = (Session::new(args.analysis.threads)?, args.options());
    let mut analysis = analyze_in(&session, &options)?;
    let is_complete = fix::apply(&session, &analysis);
    if analysis.report.diagnostics.iter().any(|diagnostic| fix::of(diagnostic).is_some()) {
        analysis = analyze_in(&session, &options)?;
    }
    let (exit, _) = show(analysis, args)?;
    Ok(if is_complete { exit } else { Exit::Failure })
}

pub fn watch(args: &CheckArgs) -> Result<Exit> {
    let (session, options) = (Session::incremental(args.analysis.threads)?, args.options());
    let (sender, changes) = mpsc::channel();
    let mut watcher = Watcher::new(move || _ = sender.send(()))?;
    let mut shown: Option<Result<Report>> = None;
    let mut was_stale = false;
    loop {
        let analysis = analyze_in(&session, &options);
        session.forget_unused();
        let has_new_folders = analysis.as_ref().map_or(Ok(false), |analysis| watcher.watch(&analysis.folders))?;
        let has_changed = changes.try_iter().count() > 0;
        // A stale result is dropped, but not twice in a row: some file may never stop changing.
        was_stale = has_changed && !was_stale;
        let result = analysis.as_ref().map(|it| Report { stats: None, ..it.report.clone() }).map_err(Error::clone);
        // Writing the same report again could itself be a change, if it goes to a file.
        if !was_stale && shown.as_ref() != Some(&result) {
            if console::is_interactive() {
                console::print("\x1b[2J\x1b[H")?;
            }
            match analysis.and_then(|analysis| show(analysis, args)) {
                Ok((exit, false)) => return Ok(exit),
                Err(error) if shown.is_none() || result.is_ok() => return Err(error),
                Err(error) => console::complain(&error.0),
                Ok(_) => {}
            }
            console::print_aside("Watching for changes.\n");
            shown = Some(result);
        }
        // A folder may have changed between being listed and being watched.
        if !has_changed && !has_new_folders {
            _ = changes.recv();
        }
        std::thread::sleep(SETTLE);
        changes.try_iter().for_each(drop);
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
    let color = args.output.is_none() && console::uses_color();
    let rendered = output::render(report, args.format, &analysis.cwd, &|file| analysis.source(file), color);
    let is_read = output::write(args.output.as_deref(), &rendered)?;
    if args.output.is_some() {
        console::print_aside(&text::summary(report));
    }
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
