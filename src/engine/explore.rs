//! Runs the survey and the replays, side by side where one need not wait for the other.
//!
//! The spawned jobs are for a thread that would be idle. With none, they run last, and the outcome is the same.

use super::wanted::{Wanted, unread_files, wanted};
use super::{Settings, timed};
use crate::domain::Addr;
use crate::graph::{Catalog, Facts};
use crate::interp::Code;
use crate::ir::Program;
use crate::outcome::Stats;
use crate::solve::replay::{Replays, replay};
use crate::solve::roots::{Root, roots};
use crate::solve::survey::{Survey, Wishes, build_flows, first_look};
use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// The survey of a program of this many instructions takes longer than making the catalog.
const CATALOG_SIZE: u32 = 3000;

pub struct Explorer<'p> {
    pub code: &'p Code<'p>,
    pub settings: &'p Settings,
    pub catalog: &'p (dyn Fn() -> Program + Sync),
    /// Where the survey is kept, for the facts to borrow from.
    pub survey: &'p OnceLock<Survey>,
}

pub struct Explored<'p> {
    pub facts: Facts<'p>,
    pub roots: Vec<Root>,
    pub replays: Replays,
}

impl<'p> Explorer<'p> {
    pub fn explore(&self, stats: &mut Stats) -> Result<Explored<'p>, Wanted> {
        let (code, is_abandoned) = (self.code, &AtomicBool::new(false));
        let is_over = &|| self.survey.get().is_some() || is_abandoned.load(Relaxed);
        let (mut early_replays, mut replays_began) = (Replays::default(), Instant::now());
        let mut explored = rayon::in_place_scope(|scope| {
            scope.spawn(|_| build_flows(code, is_over));
            let early_replays = &mut early_replays;
            let after_first_look = |entries: Vec<Root>, has_strangers: bool| {
                if has_strangers && code.own_size() >= CATALOG_SIZE {
                    scope.spawn(|_| _ = (!is_over()).then(|| Catalog::of(&(self.catalog)())));
                }
                scope.spawn(move |_| {
                    if !is_abandoned.load(Relaxed) {
                        *early_replays = replay(code, &entries, entries.len());
                    }
                });
            };
            let surveyed = timed(stats, "survey", || self.survey(after_first_look));
            let explored = surveyed.and_then(|(survey, early)| {
                let facts = self.judge(survey, stats)?;
                replays_began = Instant::now();
                Ok(replay_rest(facts, early))
            });
            is_abandoned.store(explored.is_err(), Relaxed);
            explored
        })?;
        stats.phases.push(("replay", replays_began.elapsed()));
        explored.replays.merge(early_replays);
        Ok(explored)
    }

    /// `after_first_look` gets the entries that are known to be roots by then, which also come back with the survey, and
    /// whether a listener is added to something unknown.
    fn survey(&self, after_first_look: impl FnOnce(Vec<Root>, bool)) -> Result<(&'p Survey, Vec<Root>), Wanted> {
        let Settings { values, may_want, ref extra_rules, .. } = *self.settings;
        let files = |imports: Vec<Addr>| unread_files(self.code.program, imports.into_iter());
        let look =
            first_look(self.code, Wishes { values, is_thorough: !extra_rules.is_empty(), may_want }).map_err(files)?;
        let entries: Vec<Root> = roots(self.code, &look.sketch()).into_iter().filter(Root::is_entry).collect();
        after_first_look(entries.clone(), look.listens_to_unknown());
        let survey = look.finish().map_err(files)?;
        Ok((self.survey.get_or_init(|| survey), entries))
    }

    fn judge(&self, survey: &'p Survey, stats: &mut Stats) -> Result<Facts<'p>, Wanted> {
        let models = self.catalog;
        let catalog = LazyCell::new(Box::new(move || Catalog::of(&models())) as Box<_>);
        let facts = timed(stats, "verdicts", || Facts::new(self.code, survey, catalog));
        stats.counts.extend([("survey steps", survey.steps), ("survey contexts", survey.contexts)]);
        let wanted = if self.settings.may_want { wanted(&facts) } else { Vec::new() };
        if wanted.is_empty() { Ok(facts) } else { Err(wanted) }
    }
}

/// Replays the roots that are not among the `early` ones.
fn replay_rest(facts: Facts, early: Vec<Root>) -> Explored {
    let mut late = if facts.survey.is_complete { roots(facts.code, facts.survey) } else { Vec::new() };
    let known: BTreeSet<Root> = early.iter().copied().collect();
    late.retain(|root| !known.contains(root));
    let replays = replay(facts.code, &late, early.len() + late.iter().filter(|root| root.is_entry()).count());
    Explored { facts, roots: [early, late].concat(), replays }
}
