//! The seeded choices that make one schedule, and the guesses about unknown values, kept consistent.

use crate::domain::mix;
use crate::interp::{Question, Site};
use crate::ir::SiteId;
use rustc_hash::FxHashMap;

/// A loop over an unknown collection makes this many passes, which is enough to show a leak.
const UNKNOWN_PASSES: i32 = 3;
/// A remembered answer is given up after it has kept a loop going this often.
const REPEATED_ANSWERS: u32 = 12;
/// In a faulty run, one in this many of the steps that can fail does.
const FAULT_RARITY: u64 = 3;

#[derive(Clone, Default)]
pub struct Choices {
    pub seed: u32,
    pub has_faults: bool,
    /// How many have been made.
    pub count: u64,
    answers: FxHashMap<(u32, u64), (bool, u32)>,
    /// The test that a term has passed, in each family of tests that exclude each other.
    passed: FxHashMap<(u32, u8), u64>,
    visits: FxHashMap<Site, u32>,
}

impl Choices {
    /// Guesses that have been made stay. The next ones do not depend on how much ran before the schedule began.
    pub fn reset(&mut self, seed: u32, has_faults: bool) {
        (self.seed, self.has_faults, self.count) = (seed, has_faults, 0);
        self.visits.clear();
    }

    /// The first schedule takes the first option of every choice.
    pub fn pick(&mut self, options: usize) -> usize {
        self.count += u64::from(options > 1);
        if self.seed == 0 { 0 } else { (mix(self.seed.into(), self.count) % options as u64) as usize }
    }

    /// Schedules come in pairs that take opposite sides of each branch. Other files do not change which.
    pub fn toss(&mut self, site: Site, in_file: SiteId) -> bool {
        self.count += 1;
        let visits = self.visits.entry(site).or_default();
        *visits += 1;
        (mix(mix((self.seed / 2).into(), in_file.0.into()), (*visits).into()) ^ u64::from(self.seed)) & 1 == 0
    }

    fn recall(&mut self, term: u32, test: u64) -> Option<bool> {
        let (answer, uses) = self.answers.get_mut(&(term, test)).filter(|_| term != 0)?;
        *uses += 1;
        (*uses <= REPEATED_ANSWERS).then_some(*answer)
    }

    /// `None` if it has to be guessed.
    pub fn implied(&mut self, question: Question) -> Option<bool> {
        match question {
            Question::Truthy(term) => self.recall(term & !1, 0).map(|truthy| truthy ^ (term & 1 == 1)),
            Question::Is { term, family, answer, truthy } => {
                let contradicts = truthy.zip(self.recall(term, 0)).is_some_and(|(needed, known)| needed != known)
                    || term != 0 && self.passed.get(&(term, family)).is_some_and(|&other| other != answer);
                self.recall(term, mix(family.into(), answer)).or(contradicts.then_some(false))
            }
            Question::Continues(passes) => Some(passes < UNKNOWN_PASSES),
            Question::Fails => {
                self.count += 1;
                Some(self.has_faults && mix(self.seed.into(), self.count).is_multiple_of(FAULT_RARITY))
            }
        }
    }

    pub fn remember(&mut self, question: Question, passes: bool) {
        match question {
            Question::Truthy(term) => {
                self.answers.insert((term & !1, 0), (passes ^ (term & 1 == 1), 0));
            }
            Question::Is { term, family, answer, truthy } => {
                self.answers.insert((term, mix(family.into(), answer)), (passes, 0));
                if passes {
                    self.passed.insert((term, family), answer);
                    self.answers.extend(truthy.map(|truthy| ((term, 0), (truthy, 0))));
                }
            }
            Question::Continues(_) | Question::Fails => {}
        }
    }
}
