//! The unread files that a program is to be run again with.

use super::Host;
use crate::ir::{Block, ImportId, ImportKind, Instr, Link, Name, Origin, Reg, Role, SiteRef, Unit};
use crate::rules::Context;
use crate::verdict::Status;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub struct Wanted {
    pub files: BTreeSet<PathBuf>,
    /// Whether the survey was so slow that the next is to be the last.
    pub is_last: bool,
}

/// A survey of up to this many steps is worth doing again for any listener that more files may decide.
const QUICK_STEPS: u64 = 55_000;
const SLOW_STEPS: u64 = 150_000;
const STEPS_PER_PLAUSIBLE_LISTENER: u64 = 25_000;

pub fn is_quick(survey_steps: u64) -> bool {
    survey_steps <= QUICK_STEPS
}

/// Workers' scripts, the packages that listeners are added to something from, and those that a seemingly dead
/// listener's emitter inherits from or is handed to. `has_suspects` says that a replay has shown something that may be
/// proved. `None` if none of them can be read, or they are not worth another survey.
pub fn wanted(cx: &Context, host: &dyn Host, survey_steps: u64, has_suspects: bool) -> Option<Wanted> {
    let scripts = cx.facts.workers.iter().map(|worker| &worker.script);
    let mut files: BTreeSet<PathBuf> = scripts.filter(|script| cx.program.unit_at(script).is_none()).cloned().collect();
    // The listeners that only their package can decide. Those of tests do not repay a slow survey.
    let mut open: BTreeSet<(SiteRef, &PathBuf, Name)> = BTreeSet::new();
    for (site, verdict) in cx.verdicts.of_role(Role::Listen).filter(|it| !matches!(it.1.status, Status::Live(_))) {
        for listen in cx.facts.operations.at(site, Role::Listen) {
            if verdict.status == Status::Dead || is_quick(survey_steps) {
                let of_emitter = listen.emitter().into_iter().flat_map(|id| &cx.facts.emitter(id).unread_files);
                files.extend(listen.unread_files.iter().chain(of_emitter).cloned());
            } else if let ([source], Some(name)) = (&listen.unread_files[..], listen.names.single())
                && !cx.program.is_test(site.unit)
                && host.can_read(source)
            {
                open.insert((site, source, name));
            }
        }
    }
    if is_quick(survey_steps) && (has_suspects || cx.verdicts.all().any(|entry| !entry.2.deaths.is_empty())) {
        files.extend(
            cx.program.units.iter().filter(|unit| unit.origin == Origin::Project).flat_map(imported_for_effect),
        );
    }
    let listeners = open.iter().map(|&(site, source, _)| (site, source)).collect::<BTreeSet<_>>().len() as u64;
    // A listener for a name that the program emits or its package spells is nearly always live, so a few do not repay
    // a slow survey. This comes last, since it can read all of a package.
    let is_plausible = |&(_, source, name): &(SiteRef, &PathBuf, Name)| {
        cx.facts.operations.named(name, Role::Emit).next().is_some() || host.package_spells(source, name)
    };
    let is_repaid = files.iter().any(|path| host.can_read(path))
        || listeners > 0 && survey_steps <= listeners * STEPS_PER_PLAUSIBLE_LISTENER
        || !open.iter().all(is_plausible);
    is_repaid.then(|| {
        files.extend(open.into_iter().map(|(_, source, _)| source.clone()));
        Wanted { files, is_last: survey_steps > SLOW_STEPS }
    })
}

/// Such a package is there to change something that others use: a class of Node's, a global, the process.
fn imported_for_effect(unit: &Unit) -> impl Iterator<Item = PathBuf> {
    let blocks = || unit.module.functions.iter().flat_map(|function| &function.blocks);
    let is_used = move |id: ImportId| {
        blocks().any(|block| {
            block.instrs.iter().enumerate().any(|(index, instr)| match *instr {
                Instr::Imported { import, .. } => import == id,
                Instr::Import { import, kind, dst, .. } => {
                    import == id && kind != ImportKind::Static && may_read(block, index + 1, dst)
                }
                _ => false,
            })
        })
    };
    (0..).map(ImportId).zip(&unit.links).filter_map(move |(id, link)| match link {
        Link::Unread(path) if !is_used(id) => Some(path.clone()),
        _ => None,
    })
}

/// Whether a register may be read, from an instruction on, before it is written again.
fn may_read(block: &Block, from: usize, reg: Reg) -> bool {
    for instr in &block.instrs[from..] {
        let mut is_read = false;
        instr.each_read(|read| is_read |= read == reg);
        if is_read || instr.destination() == Some(reg) {
            return is_read;
        }
    }
    block.terminator.reads().any(|read| read == reg) || block.exits().next().is_some()
}
