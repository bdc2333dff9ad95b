//! Runs the engine on a program, and again with the dependencies that it asks for.

use super::channels;
use super::declarations::Declarations;
use super::package::Subject;
use super::repository;
use crate::engine::{self, Host, Memo, Occurrence, Settings, Spelling};
use crate::facts::{Declared, Facts};
use crate::ir::{Name, Origin, Program, Role, SiteRef};
use crate::load::{Group, Linker, Loader, Models};
use crate::outcome::{Outcome, Stats, Verdict};
use crate::project::purpose::{is_test, is_tool};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

const MAX_ROUNDS: u64 = 3;
/// Workspaces that are this many times the size of a program, tests aside, are surveyed with it only if that can change
/// something, or if they have up to `SMALL_LIBRARY` instructions and the survey is quick.
const LIBRARY_RATIO: u32 = 4;
const SMALL_LIBRARY: u32 = 4000;

pub struct Rounds<'a> {
    pub subject: &'a Subject<'a>,
    pub models: &'a Models,
    pub unparsed: &'a [Arc<str>],
    pub idle_suites: Arc<[Arc<str>]>,
    pub declarations: Declarations<'a>,
    pub has_computed_imports: bool,
    pub settings: Settings,
}

pub struct Solved {
    pub program: Program,
    pub outcome: Outcome,
    /// Of all the rounds.
    pub stats: Stats,
}

/// How much of its dependencies a program is run with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    None,
    /// As `All`, but the run is given up unless the first survey is quick.
    Trial,
    /// The workspaces that it imports, and the packages that the engine asks for.
    All,
}

struct Round<'a> {
    rounds: &'a Rounds<'a>,
    linker: &'a Linker<'a>,
    is_last: bool,
    is_trial: bool,
}

impl Host for Round<'_> {
    fn can_read(&self, path: &Path) -> bool {
        !self.is_last && self.linker.can_read(path)
    }

    fn is_trial(&self) -> bool {
        self.is_trial
    }

    fn package_spells(&self, path: &Path, name: Name) -> bool {
        self.rounds.declarations.package_spells(path, name)
    }

    fn memo(&self) -> Option<&Memo> {
        self.rounds.subject.run.session.memo.as_ref()
    }

    fn models(&self) -> Program {
        Linker::catalog(self.rounds.models).unwrap_or_else(|broken| panic!("{broken}"))
    }

    fn prepare(&self, program: &Program, has_time: &dyn Fn() -> bool) {
        if !self.rounds.is_preview() {
            self.rounds.declarations.prepare(program, has_time);
        }
    }

    fn declared(&self, program: &Program, facts: &Facts, sites: &[SiteRef]) -> Declared {
        if self.rounds.is_preview() {
            return Declared::default();
        }
        self.rounds.declarations.of_sites(program, facts, sites)
    }

    fn spellings(&self, role: Role, name: Name) -> Vec<Spelling> {
        repository::spellings(self.rounds.declarations.index(), self.rounds.subject.package, role, name)
    }

    fn occurrences(&self, text: &str) -> Vec<Occurrence> {
        channels::occurrences(
            self.rounds.declarations.index().texts.find(text),
            &self.rounds.subject.package.layout.root,
        )
    }
}

impl Rounds<'_> {
    /// A small user of a large or costly workspace first goes by what the workspace's classes declare and emit, which
    /// all its users share. That will do if it shows nothing wrong, and every site outside tests live. An error names a
    /// broken model.
    pub fn solve(&self, loader: &Loader, group: &Group) -> Result<Solved, String> {
        let run = |reading, stats| self.run(loader, group, reading, stats);
        let mut stats = Stats::default();
        if self.is_preview() {
            return run(Reading::None, stats);
        }
        if !self.settings.wants_only_bugs() || !self.subject.reads_siblings(group) {
            return run(Reading::All, stats);
        }
        let product = group.iter().map(|(source, _)| source).filter(|it| !self.subject.has_purpose(is_test, &it.path));
        let comparable_size = LIBRARY_RATIO * product.map(|it| it.size()).sum::<u32>();
        let library_size = Linker::new(loader, group).sibling_size(comparable_size.max(SMALL_LIBRARY));
        if library_size <= comparable_size {
            return run(Reading::All, stats);
        }
        if library_size <= SMALL_LIBRARY {
            let trial = run(Reading::Trial, stats)?;
            if !trial.outcome.is_survey_exhausted {
                return Ok(trial);
            }
            stats = trial.stats;
        }
        let alone = run(Reading::None, stats)?;
        let Outcome { findings, sites, .. } = &alone.outcome;
        let mut in_product = sites.iter().filter(|site| !alone.program.is_test(site.place.unit));
        let will_do = findings.is_empty() && in_product.all(|site| site.verdict == Verdict::Live);
        if will_do { Ok(alone) } else { run(Reading::All, alone.stats) }
    }

    fn run(&self, loader: &Loader, group: &Group, reading: Reading, mut stats: Stats) -> Result<Solved, String> {
        let (mut reruns, mut is_last, mut start) = (0, reading == Reading::None, Instant::now());
        let mut linker = Linker::new(loader, group);
        if reading != Reading::None && self.subject.reads_siblings(group) {
            linker.read_siblings();
        }
        let (program, outcome) = loop {
            let program = self.link(&linker)?;
            stats.phases.push(("link", start.elapsed()));
            let is_trial = reading == Reading::Trial && reruns == 0;
            let round = Round { rounds: self, linker: &linker, is_last, is_trial };
            let wanted = match engine::run(&program, &self.settings, &round, &mut stats) {
                Ok(outcome) => break (program, outcome),
                Err(wanted) => wanted,
            };
            (start, reruns) = (Instant::now(), reruns + 1);
            is_last = wanted.is_last || reruns + 1 == MAX_ROUNDS;
            linker.read(wanted.files);
        };
        let dependencies = linker.dependency_count() as u64;
        stats.counts.extend([("reruns with more dependencies", reruns), ("dependency files", dependencies)]);
        Ok(Solved { program, outcome, stats })
    }

    fn is_preview(&self) -> bool {
        self.subject.run.options.is_preview
    }

    fn link(&self, linker: &Linker) -> Result<Program, String> {
        let mut program = Program {
            unparsed: self.unparsed.to_vec(),
            idle_suites: self.idle_suites.clone(),
            has_computed_imports: self.has_computed_imports,
            ..linker.program()?
        };
        for unit in program.units.iter_mut().filter(|unit| unit.origin == Origin::Project) {
            unit.is_test = self.subject.has_purpose(is_test, &unit.path);
            unit.is_tool = self.subject.has_purpose(is_tool, &unit.path);
        }
        Ok(program)
    }
}
