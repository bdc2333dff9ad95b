//! The threads that analyse, so that the server can answer while they do.

use super::Event;
use crate::error::Result;
use crate::project::watch::Watcher;
use crate::{Analysis, Options, Session};
use std::num::NonZeroUsize;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

/// A pause in the typing that is worth a run.
const QUIET: Duration = Duration::from_millis(60);

pub struct Job {
    /// Counts the changes that the server has seen.
    pub revision: u64,
    pub options: Options,
}

pub struct Finished {
    pub job: Job,
    pub analysis: Result<Analysis>,
}

pub fn start(events: Sender<Event>) -> Result<Sender<Job>> {
    let session = Session::incremental(None)?;
    let (jobs, queue) = mpsc::channel::<Job>();
    let changes = events.clone();
    // Without a watcher, a change on disk is seen at the next edit or save.
    let mut watcher = Watcher::new(move || _ = changes.send(Event::DiskChanged)).ok();
    thread::spawn(move || {
        while let Ok(mut job) = queue.recv() {
            while let Ok(newer) = queue.recv_timeout(QUIET) {
                job = newer;
            }
            let analysis = session.analyze(&job.options, &|_| {});
            if let Ok(analysis) = &analysis {
                session.forget_unused();
                _ = watcher.as_mut().map(|watcher| watcher.watch(&analysis.folders));
            }
            _ = events.send(Event::Finished(Box::new(Finished { job, analysis })));
        }
    });
    Ok(jobs)
}

/// Previews have a thread of their own, so that they wait neither for a pause nor for a run to stop.
pub fn start_previews(events: Sender<Event>) -> Result<Sender<Job>> {
    let session = Session::new(Some(NonZeroUsize::MIN))?;
    let (jobs, queue) = mpsc::channel::<Job>();
    thread::spawn(move || {
        while let Ok(job) = queue.recv() {
            let job = queue.try_iter().last().unwrap_or(job);
            let analysis = session.analyze(&job.options, &|_| {});
            session.forget_unused();
            _ = events.send(Event::Finished(Box::new(Finished { job, analysis })));
        }
    });
    Ok(jobs)
}
