//! Runs the engine on a program, and again with the dependencies that it asks for.

use super::channels;
use super::declarations::Declarations;
use super::package::Subject;
use super::repository;
use super::results::Results;
use crate::engine::{self, Host, Memo, Occurrence, Settings, Spelling};
use crate::facts::{Declared, Facts};
use crate::ir::{Name, Origin, Program, Role, SiteRef};
use crate::load::{Group, Linker, Loader, Models};
use crate::outcome::{Outcome, Stats};
use crate::project::purpose::{is_test, is_tool};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

const MAX_ROUNDS: u64 = 3;

pub struct Rounds<'a> {
    pub subject: &'a Subject<'a>,
    pub models: &'a Models,
    pub unparsed: &'a [Arc<str>],
    pub declarations: Declarations<'a>,
    pub has_computed_imports: bool,
    pub settings: Settings,
}

pub struct Solved {
    pub program: Program,
    pub outcome: Outcome,
    /// Holds the times and counts of all the rounds.
    pub results: Results,
}

struct Round<'a> {
    rounds: &'a Rounds<'a>,
    linker: &'a Linker<'a>,
    is_last: bool,
}

impl Host for Round<'_> {
    fn can_read(&self, path: &Path) -> bool {
        !self.is_last && self.linker.can_read(path)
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
    /// An error names a broken model.
    pub fn solve(&self, loader: &Loader, group: &Group) -> Result<Solved, String> {
        let mut linker = Linker::new(loader, group);
        let (mut reruns, mut is_last, mut stats) = (0, self.is_preview(), Stats::default());
        let mut start = Instant::now();
        if !self.is_preview() && self.subject.reads_siblings(group) {
            linker.read_siblings();
        }
        let (program, outcome) = loop {
            let program = self.link(&linker)?;
            stats.phases.push(("link", start.elapsed()));
            let round = Round { rounds: self, linker: &linker, is_last };
            let wanted = match engine::run(&program, &self.settings, &round, &mut stats) {
                Ok(outcome) => break (program, outcome),
                Err(wanted) => wanted,
            };
            (start, reruns) = (Instant::now(), reruns + 1);
            is_last = wanted.is_last || reruns + 1 == MAX_ROUNDS;
            linker.read(wanted.files);
        };
        let mut results = Results::default();
        stats.phases.iter().for_each(|&(phase, duration)| results.time(phase, duration));
        stats.counts.iter().for_each(|&(name, number)| results.count(name, number));
        results.count("reruns with more dependencies", reruns);
        results.count("dependency files", linker.dependency_count() as u64);
        Ok(Solved { program, outcome, results })
    }

    fn is_preview(&self) -> bool {
        self.subject.run.options.is_preview
    }

    fn link(&self, linker: &Linker) -> Result<Program, String> {
        let mut program = Program {
            unparsed: self.unparsed.to_vec(),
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
