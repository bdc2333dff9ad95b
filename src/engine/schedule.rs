//! Which roots are replayed while the survey is under way, and which after it.
//!
//! The first look alone decides that, and with it what each replay starts from and may spend. So a replay gives the
//! same result whenever it runs.

use crate::analysis::replay::{Replay, Stage};
use crate::analysis::roots::Root;
use crate::interp::Code;
use crate::ir::{Entry, Origin};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::sync::OnceLock;

pub struct Schedule<'p> {
    stage: Stage<'p>,
    /// The functions and the entries that are roots by the first look.
    functions: Vec<Root>,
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
        let known = BTreeSet::from_iter(&certain);
        let likely = public.map(|(id, _)| Root::Entry(id)).filter(|root| !known.contains(root)).collect();
        Schedule { stage: Stage::new(code, functions.clone()), functions, certain, likely, chosen: OnceLock::new() }
    }

    /// May include entries that turn out not to be roots.
    pub fn replay_early(&self) -> Vec<Replay> {
        let is_needed = |root: &Root| self.chosen.get().is_none_or(|chosen| chosen.contains(root));
        let functions: Vec<Root> = self.functions.iter().copied().filter(is_needed).collect();
        let certain = self.certain.iter().map(|&root| (root, self.certain.len()));
        let likely = self.likely.iter().map(|&root| (root, self.certain.len() + self.likely.len()));
        let entries: Vec<(Root, usize)> = certain.chain(likely).collect();
        self.replay(&functions, entries.par_iter().with_max_len(1).copied().filter(|entry| is_needed(&entry.0)))
    }

    /// Takes the roots of the finished survey, or `None` if it has come to nothing. Gives all the roots, and the
    /// replays of those that are not early.
    pub fn replay_late(&self, found: Option<Vec<Root>>) -> (Vec<Root>, Vec<Replay>) {
        let early = || self.certain.iter().chain(&self.functions).copied();
        let mut roots: Vec<Root> = found.into_iter().flat_map(|found| early().chain(found)).collect();
        let mut chosen = BTreeSet::new();
        roots.retain(|&root| chosen.insert(root));
        self.chosen.get_or_init(|| chosen);
        let early: BTreeSet<Root> = early().chain(self.likely.iter().copied()).collect();
        let late =
            roots.iter().filter(|&&root| !early.contains(&root) || !root.is_entry() && !self.stage.opens_early(root));
        let (entries, functions): (Vec<Root>, Vec<Root>) = late.partition(|root| root.is_entry());
        let sharers = roots.iter().filter(|root| root.is_entry()).count();
        let replays = self.replay(&functions, entries.into_par_iter().with_max_len(1).map(|root| (root, sharers)));
        (roots, replays)
    }

    /// Each entry comes with the number of those that share the budget.
    fn replay(&self, functions: &[Root], entries: impl ParallelIterator<Item = (Root, usize)>) -> Vec<Replay> {
        // An entry is the longer job, and the harder to share.
        let (mut replays, of_functions): (Vec<Replay>, _) = rayon::join(
            || entries.map(|(root, sharers)| self.stage.replay_entry(root, sharers)).collect(),
            || self.stage.replay_functions(functions),
        );
        replays.extend(of_functions);
        replays
    }
}
