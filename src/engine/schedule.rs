//! Which roots are replayed while the survey is under way, and which after it.
//!
//! The first look alone decides that, and with it what each replay starts from and may spend. So a replay gives the
//! same result whenever it runs.

use crate::interp::Code;
use crate::ir::{Entry, Origin};
use crate::solve::replay::{Replay, Stage};
use crate::solve::roots::Root;
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::OnceLock;

pub struct Schedule<'p> {
    stage: Stage<'p>,
    /// The entries that are roots by the first look.
    certain: Vec<Root>,
    /// A library's entry loads all of it, which makes it slow to replay, and often turns out to be a root late.
    likely: Vec<Root>,
    /// All the roots, once the survey has ended.
    chosen: OnceLock<BTreeSet<Root>>,
}

impl<'p> Schedule<'p> {
    pub fn new(code: &'p Code<'p>, first_roots: &[Root]) -> Schedule<'p> {
        let (certain, functions): (Vec<Root>, Vec<Root>) = first_roots.iter().partition(|root| root.is_entry());
        let units = code.units().zip(&code.program.units).filter(|_| !functions.is_empty());
        let public = units.filter(|(_, unit)| unit.origin == Origin::Project && unit.entry == Entry::Public);
        let likely = public.map(|(id, _)| Root::Entry(id)).filter(|root| !certain.contains(root)).collect();
        Schedule { stage: Stage::new(code, functions), certain, likely, chosen: OnceLock::new() }
    }

    /// May include entries that turn out not to be roots.
    pub fn replay_early(&self) -> Vec<Replay> {
        if self.chosen.get().is_none() {
            self.stage.prepare();
        }
        let certain = self.certain.iter().map(|&root| (root, self.certain.len()));
        let likely = self.likely.iter().map(|&root| (root, self.certain.len() + self.likely.len()));
        let entries: Vec<(Root, usize)> = certain.chain(likely).collect();
        let is_needed = |entry: &&(Root, usize)| self.chosen.get().is_none_or(|chosen| chosen.contains(&entry.0));
        let needed = entries.par_iter().with_max_len(1).filter(is_needed);
        needed.map(|&(root, sharers)| self.stage.replay_entry(root, sharers)).collect()
    }

    /// Takes the roots of the finished survey, or `None` if it has come to nothing. Gives all the roots, and the
    /// replays of those that are not early.
    pub fn replay_late(&self, found: Option<Vec<Root>>) -> (Vec<Root>, Vec<Replay>) {
        let mut roots = found.map_or_else(Vec::new, |found| [self.certain.clone(), found].concat());
        let mut chosen = BTreeSet::new();
        roots.retain(|&root| chosen.insert(root));
        self.chosen.get_or_init(|| chosen);
        let (mut entries, functions): (Vec<Root>, Vec<Root>) = roots.iter().partition(|root| root.is_entry());
        let (sharers, early) = (entries.len(), BTreeSet::from_iter(self.certain.iter().chain(&self.likely)));
        entries.retain(|root| !early.contains(root));
        let replay_entry = |&root: &Root| self.stage.replay_entry(root, sharers);
        let (of_functions, mut replays): (_, Vec<Replay>) = rayon::join(
            || self.stage.replay_functions(&functions),
            || entries.par_iter().with_max_len(1).map(replay_entry).collect(),
        );
        replays.extend(of_functions);
        (roots, replays)
    }
}
