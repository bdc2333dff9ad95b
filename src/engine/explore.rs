//! Runs the survey and the replays, side by side where one need not wait for the other.
//!
//! The spawned jobs are for a thread that would be idle. With none, they run last, and the outcome is the same.

use super::schedule::Schedule;
use super::wanted::{Wanted, unread_files, wanted};
use super::{Host, Settings, timed};
use crate::analysis::replay::Replays;
use crate::analysis::roots::{Root, roots};
use crate::analysis::survey::{Client, FirstLook, Relevance, Survey, Wishes, build_flows};
use crate::domain::Addr;
use crate::graph::{Catalog, Facts};
use crate::interp::Code;
use crate::ir::Link;
use crate::outcome::Stats;
use std::cell::{LazyCell, RefCell};
use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// The survey of a program of this many instructions takes longer than making the catalog.
const CATALOG_SIZE: u32 = 3000;

pub struct Explorer<'p> {
    pub code: &'p Code<'p>,
    pub settings: &'p Settings,
    pub host: Host<'p>,
    /// Where the survey is kept, for the facts to borrow from.
    pub survey: &'p OnceLock<Survey>,
}

pub struct Explored<'p> {
    pub facts: Facts<'p>,
    pub roots: Vec<Root>,
    pub replays: Replays,
}

impl<'p> Explorer<'p> {
    /// `None` if another run takes its place.
    pub fn explore(&self, stats: &mut Stats) -> Option<Explored<'p>> {
        let (code, survey, catalog) = (self.code, self.survey, self.host.catalog);
        let relevance = &if self.settings.extra_rules.is_empty() { Relevance::new(code) } else { Relevance::default() };
        let (schedule, is_abandoned) = (&OnceLock::new(), &AtomicBool::new(false));
        let is_over = &|| survey.get().is_some() || is_abandoned.load(Relaxed);
        let (mut early_replays, mut replays_began) = (Vec::new(), Instant::now());
        let explored = rayon::in_place_scope(|scope| {
            scope.spawn(|_| build_flows(code, relevance, is_over));
            let early_replays = &mut early_replays;
            let after_first_look = |look: &FirstLook| {
                let schedule = schedule.get_or_init(|| Schedule::new(code, &roots(code, &look.activity())));
                scope.spawn(move |_| *early_replays = schedule.replay_early());
            };
            let prepare_catalog = || scope.spawn(|_| _ = (!is_over()).then(|| Catalog::of(&catalog())));
            let survey = timed(stats, "survey", || self.survey(relevance, &prepare_catalog, after_first_look));
            let facts = survey.and_then(|survey| self.judge(survey, stats));
            is_abandoned.store(facts.is_none(), Relaxed);
            replays_began = Instant::now();
            let complete = facts.as_ref().map(|facts| facts.survey).filter(|survey| survey.is_complete);
            let found = complete.map(|survey| roots(code, &survey.activity));
            let (roots, replays) = schedule.get()?.replay_late(found);
            Some((facts?, roots, replays))
        });
        let (facts, roots, mut replays) = explored?;
        let chosen = BTreeSet::from_iter(&roots);
        replays.extend(early_replays.into_iter().filter(|replay| chosen.contains(&replay.root)));
        stats.phases.push(("replay", replays_began.elapsed()));
        Some(Explored { facts, roots, replays: replays.into_iter().collect() })
    }

    fn survey(
        &self,
        relevance: &Relevance,
        prepare_catalog: &dyn Fn(),
        after_first_look: impl FnOnce(&FirstLook),
    ) -> Option<&'p Survey> {
        let (program, files) = (self.code.program, RefCell::new(Wanted::new()));
        let want = |import: Addr| {
            let (mut files, more) = (files.borrow_mut(), unread_files(program, std::iter::once(import)));
            if let Some(start_next) = self.host.start_next.filter(|_| !more.is_subset(&files)) {
                files.extend(more);
                start_next(files.clone());
            }
        };
        let has_unread = program.units.iter().flat_map(|unit| &unit.links).any(|it| matches!(it, Link::Unread(_)));
        let client = Client {
            want: (has_unread && self.host.start_next.is_some()).then_some(&want),
            meet_stranger: (self.code.own_size() >= CATALOG_SIZE).then_some(prepare_catalog),
            is_superseded: Some(self.host.is_superseded),
        };
        let look = FirstLook::take(self.code, Wishes { values: self.settings.values, relevance, client })?;
        after_first_look(&look);
        let survey = look.finish()?;
        Some(self.survey.get_or_init(|| survey))
    }

    fn judge(&self, survey: &'p Survey, stats: &mut Stats) -> Option<Facts<'p>> {
        let models = self.host.catalog;
        let catalog = LazyCell::new(Box::new(move || Catalog::of(&models())) as Box<_>);
        let facts = timed(stats, "verdicts", || Facts::new(self.code, survey, catalog));
        stats.counts.extend([("survey steps", survey.steps), ("survey contexts", survey.contexts)]);
        let Some(start_next) = self.host.start_next else { return Some(facts) };
        let files = wanted(&facts);
        if files.is_empty() {
            return Some(facts);
        }
        start_next(files);
        None
    }
}
