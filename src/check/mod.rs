//! One run from end to end: finds the packages, checks them side by side, and gathers one report.

mod baseline;
mod channels;
mod collect;
mod commit;
mod commit_cache;
mod declarations;
mod idle_suites;
mod locate;
mod notices;
mod options;
mod package;
mod repository;
mod results;
mod rounds;
mod run;
mod schedule;
mod settings;
mod suppress;
mod threads;

pub use options::{BaselineMode, Options, Wants};
pub use results::Analysis;
pub use run::working_directory;
pub use settings::settings;

use crate::engine::Memo;
use crate::error::{Error, Result, catch_panic, crash_message};
use crate::load::Cache;
use crate::report::Severity;
use rayon::prelude::*;
use results::Results;
use run::{Revision, Run};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

/// Is told, in a few words, what a run is busy with.
pub type Progress<'a> = &'a (dyn Fn(&str) + Sync);

/// The threads that runs use, and the lowered files that they keep for each other.
pub struct Session {
    pool: rayon::ThreadPool,
    cache: Cache,
    memo: Option<Memo>,
}

pub fn analyze(options: &Options) -> Result<Analysis> {
    Session::new(None)?.analyze(options, &|_| {})
}

impl Session {
    pub fn new(threads: Option<NonZeroUsize>) -> Result<Session> {
        Ok(Session { pool: threads::start(threads)?, cache: Cache::default(), memo: None })
    }

    /// One that also keeps what it has worked out for each program, at the cost of memory.
    pub fn incremental(threads: Option<NonZeroUsize>) -> Result<Session> {
        Ok(Session { memo: Some(Memo::default()), ..Session::new(threads)? })
    }

    pub fn analyze(&self, options: &Options, progress: Progress) -> Result<Analysis> {
        catch_panic(|| self.pool.install(|| check(options, self, progress)))
            .map_err(|panic| Error(crash_message(&panic)))?
    }

    /// The text that a file had when a run last analysed it.
    pub fn analysed_text(&self, path: &Path) -> Option<Arc<str>> {
        self.cache.text(path)
    }

    /// Forgets the files and programs that no run has needed since the last call.
    pub fn forget_unused(&self) {
        self.cache.sweep();
        self.memo.iter().for_each(Memo::sweep);
    }
}

fn check(options: &Options, session: &Session, progress: Progress) -> Result<Analysis> {
    let start = Instant::now();
    progress("finding files");
    let run = Run::prepare(options, Revision::Index, session, progress)?;
    let mut results = Results { notices: notices::about_paths(&run), ..Results::default() };
    results.time("discover", start.elapsed());

    results.append(check_packages(&run)?);
    if let Some(commit) = &run.commit {
        commit::narrow(&run, commit, &mut results);
    }
    if options.cancellation.is_requested() {
        return Err(Error("the run was cancelled".to_owned()));
    } else if options.is_preview {
        // Whatever else hears or emits a name is out of a preview's sight, so it proves nothing.
        results.diagnostics.retain(|it| !it.rule.starts_with("dead-") || it.is_proved());
        results.diagnostics.iter_mut().for_each(|it| it.severity = Severity::Warning);
        return Ok(results.finish(run));
    }
    results.notices.extend(notices::about_unresolved(&results.unresolved));
    let changed = run.discovery.packages.par_iter().filter(|package| run.is_changed(package));
    let skipped = changed.flat_map_iter(|package| notices::skipped_in(&run, package));
    results.notices.extend(notices::about_skipped(skipped.collect()));
    results.time("total", start.elapsed());
    Ok(results.finish(run))
}

fn check_packages(run: &Run) -> Result<Results> {
    let relevant: Vec<_> = run.discovery.packages.iter().filter(|package| run.concerns(package)).collect();
    let checked = schedule::largest_first(&relevant, |it| it.sources.len(), |package| package::check(run, package));
    let mut by_baseline = baseline::Batches::default();
    for package in checked {
        let (baseline, package_results) = package?;
        by_baseline.entry(baseline).or_default().append(package_results);
    }
    let mut results = Results::default();
    for (baseline, mut batch) in by_baseline {
        batch.sort();
        if let Some(path) = baseline {
            baseline::settle(run, &path, &mut batch)?;
        }
        results.append(batch);
    }
    Ok(results)
}
