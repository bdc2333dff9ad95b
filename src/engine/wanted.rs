//! The unread files that a program is to be run again with.

use crate::domain::Addr;
use crate::graph::{Facts, Status};
use crate::interp::Role;
use crate::ir::{Link, Program, UnitId};
use std::collections::BTreeSet;
use std::path::PathBuf;

pub type Wanted = BTreeSet<PathBuf>;

const QUICK_STEPS: u64 = 55_000;

/// The unread files that the finished survey wants: workers' scripts, and the packages that a seemingly dead
/// listener's emitter is handed to. A quick survey is also run again for any that an undecided emitter may come from.
pub fn wanted(facts: &Facts) -> Wanted {
    let is_quick = facts.survey.steps <= QUICK_STEPS;
    let is_open = |key| {
        facts
            .rulings
            .get(&key)
            .is_some_and(|it| it.status == Status::Dead || is_quick && !matches!(it.status, Status::Live(_)))
    };
    let sources = facts.survey.strangers.iter().filter(|it| is_open((it.0, Role::Listen))).map(|it| it.1);
    let open_listens = facts.sites.iter().filter(|entry| entry.0.1 == Role::Listen && is_open(*entry.0));
    let targets = open_listens.flat_map(|entry| entry.1).filter_map(|record| record.nature.target());
    let imports = sources.chain(targets.flat_map(|target| facts.emitter(target).strangers.iter().copied()));
    unread_files(facts.code.program, imports).into_iter().chain(facts.unread_scripts()).collect()
}

pub fn unread_files(program: &Program, imports: impl Iterator<Item = Addr>) -> Wanted {
    let path = |import: Addr| match &program.unit(UnitId(import.site())).links[import.context() as usize] {
        Link::Unread(path) => Some(path.clone()),
        _ => None,
    };
    imports.filter_map(path).collect()
}
