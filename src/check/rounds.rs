//! Runs the engine on a program, and again with the dependencies that it asks for.
//!
//! A round goes on looking for dependencies after it has met the first. Meanwhile an idle thread starts the next round
//! with those that are known, and gives up if more turn up. Only the last start counts, so threads change no result.

use super::results::Results;
use crate::engine::{self, Host, Settings, Wanted};
use crate::error::catch_panic;
use crate::ir::Program;
use crate::load::{Linker, Models};
use crate::outcome::Outcome;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

const MAX_ROUNDS: u64 = 3;

pub struct Rounds<'a> {
    pub models: &'a Models,
    pub unparsed: &'a [Arc<str>],
    pub settings: Settings,
}

pub struct Solved {
    pub program: Program,
    pub outcome: Outcome,
    /// Holds the times and counts of all the rounds.
    pub results: Results,
}

impl Rounds<'_> {
    /// An error holds the message of a panic, or names a broken model.
    pub fn solve(&self, linker: Linker) -> Result<Solved, String> {
        self.run(linker, Wanted::new(), 0, &|| false)
    }

    fn run(
        &self,
        mut linker: Linker,
        files: Wanted,
        reruns: u64,
        is_superseded: &(dyn Fn() -> bool + Sync),
    ) -> Result<Solved, String> {
        let (start, mut results) = (Instant::now(), Results::default());
        linker.read(files);
        let program = Program { unparsed: self.unparsed.to_vec(), ..linker.program()? };
        results.time("link", start.elapsed());

        let (linker, starts, next) = (&linker, &AtomicUsize::new(0), &Mutex::new(None));
        let outcome = rayon::in_place_scope(|scope| {
            let start_next = |files: Wanted| {
                let number = starts.fetch_add(1, Relaxed) + 1;
                let is_superseded = move || starts.load(Relaxed) != number || is_superseded();
                scope.spawn(move |_| {
                    if is_superseded() {
                        return;
                    }
                    let solved = catch_panic(|| self.run(linker.clone(), files, reruns + 1, &is_superseded));
                    let mut next = next.lock().unwrap_or_else(PoisonError::into_inner);
                    if !is_superseded() {
                        *next = Some(solved.flatten());
                    }
                });
            };
            let host = Host {
                catalog: &|| Linker::catalog(self.models).unwrap_or_else(|broken| panic!("{broken}")),
                start_next: (reruns + 1 < MAX_ROUNDS).then_some(&start_next),
                is_superseded,
            };
            engine::run(&program, &self.settings, host)
        });
        outcome.stats.phases.iter().for_each(|&(phase, duration)| results.time(phase, duration));
        outcome.stats.counts.iter().for_each(|&(name, number)| results.count(name, number));
        if let Some(later) = next.lock().unwrap_or_else(PoisonError::into_inner).take() {
            let later = later?;
            results.append(later.results);
            return Ok(Solved { results, ..later });
        }
        results.count("reruns with more dependencies", reruns);
        results.count("dependency files", linker.dependency_count() as u64);
        Ok(Solved { program, outcome, results })
    }
}
