//! The unread files that a program is to be run again with.

use crate::facts::Operation;
use crate::ir::Role;
use crate::rules::Context;
use crate::verdict::Status;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub type Wanted = BTreeSet<PathBuf>;

/// A survey of up to this many steps is worth doing again for any listener that more files may decide.
const QUICK_STEPS: u64 = 55_000;

/// Workers' scripts, the packages that listeners are added to something from, and those that a seemingly dead
/// listener's emitter inherits from or is handed to.
pub fn wanted(cx: &Context, survey_steps: u64) -> Wanted {
    let scripts = cx.facts.workers.iter().map(|worker| &worker.script);
    let mut files: Wanted = scripts.filter(|script| cx.program.unit_at(script).is_none()).cloned().collect();
    for (site, verdict) in cx.verdicts.of_role(Role::Listen).filter(|it| !matches!(it.1.status, Status::Live(_))) {
        let wants_all = verdict.status == Status::Dead || survey_steps <= QUICK_STEPS;
        let has_one_source = |listen: &Operation| listen.unread_files.len() == 1 && listen.names.single().is_some();
        for listen in
            cx.facts.operations.at(site, Role::Listen).into_iter().filter(|it| wants_all || has_one_source(it))
        {
            let of_emitter = listen.emitter().into_iter().flat_map(|id| &cx.facts.emitter(id).unread_files);
            files.extend(listen.unread_files.iter().chain(of_emitter).cloned());
        }
    }
    files
}
