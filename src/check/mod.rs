//! One run from end to end: finds the packages, checks them side by side, and gathers one report.

mod baseline;
mod channels;
mod collect;
mod commit;
mod declarations;
mod locate;
mod notices;
mod options;
mod package;
mod repository;
mod results;
mod rounds;
mod run;
mod settings;
mod suppress;
mod threads;

pub use options::{BaselineMode, Options, Wants};
pub use results::Analysis;
pub use run::working_directory;
pub use settings::settings;

use crate::error::{Error, Result, catch_panic, crash_message};
use crate::load::Cache;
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
}

pub fn analyze(options: &Options) -> Result<Analysis> {
    Session::new(None)?.analyze(options, &|_| {})
}

impl Session {
    pub fn new(threads: Option<NonZeroUsize>) -> Result<Session> {
        Ok(Session { pool: threads::start(threads)?, cache: Cache::default() })
    }

    pub fn analyze(&self, options: &Options, progress: Progress) -> Result<Analysis> {
        catch_panic(|| self.pool.install(|| check(options, &self.cache, progress)))
            .map_err(|panic| Error(crash_message(&panic)))?
    }

    /// The text that a file had when a run last analysed it.
    pub fn analysed_text(&self, path: &Path) -> Option<Arc<str>> {
        self.cache.text(path)
    }

    /// Forgets the files that no run has read since the last call.
    pub fn forget_unused(&self) {
        self.cache.sweep();
    }
}

fn check(options: &Options, cache: &Cache, progress: Progress) -> Result<Analysis> {
    let start = Instant::now();
    progress("finding files");
    let run = Run::prepare(options, Revision::Index, cache, progress)?;
    let mut results = Results { notices: notices::about_paths(&run), ..Results::default() };
    results.time("discover", start.elapsed());

    results.append(check_packages(&run)?);
    if options.staged {
        commit::narrow(&run, &mut results);
    }
    results.notices.extend(notices::about_unresolved(&results.unresolved));
    let skipped = run.discovery.packages.par_iter().flat_map_iter(|package| notices::skipped_in(&run, package));
    results.notices.extend(notices::about_skipped(skipped.collect()));
    results.time("total", start.elapsed());
    Ok(results.finish(run))
}

fn check_packages(run: &Run) -> Result<Results> {
    let relevant = run.discovery.packages.par_iter().filter(|package| run.concerns(package));
    let checked: Vec<_> = relevant.map(|package| package::check(run, package)).collect();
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
