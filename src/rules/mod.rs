//! One module for each rule: its detector, messages, fix and page. Knows nothing of the solvers.

mod channel;
mod context;
mod dead_emit;
mod dead_listener;
mod double_callback;
mod early_completion;
mod file;
mod finding;
mod history;
mod ineffective_removal;
mod invalid_listener;
mod io_race;
mod lifecycle;
mod listener_leak;
mod listener_race;
mod missing_error_listener;
mod mixed_call;
mod state_race;
mod type_error;
mod unhandled_error;
mod unreachable_function;
mod unsettled_promise;
mod write_after_end;

pub use context::Context;
pub use finding::{Finding, Related, RelatedKind};
pub use type_error::is_known_global;

use crate::ir::{FunctionRef, Origin, Place, SiteRef};
use crate::verdict::{Basis, Heuristic};
use Check::{Program, Summary};
use context::one_per_site;
use rustc_hash::FxHashSet;

/// A rule's name and its page of documentation.
#[derive(PartialEq, Eq, Debug)]
pub struct Rule {
    pub name: &'static str,
    /// One line, with no full stop.
    pub summary: &'static str,
    /// Markdown, without a title.
    pub documentation: &'static str,
    pub on_by_default: bool,
}

enum Check {
    Program(fn(&Context) -> Vec<Finding>),
    /// Runs on each file's summary. It yields to an earlier finding with which it shares any end.
    Summary(fn(file::File) -> Vec<Finding>),
}

const REPLAYED: Basis = Basis::Heuristic(Heuristic::ReplayedSchedule);

pub static RULES: [&Rule; 17] = [
    &invalid_listener::RULE,
    &dead_listener::RULE,
    &listener_race::RULE,
    &unhandled_error::RULE,
    &dead_emit::RULE,
    &ineffective_removal::RULE,
    &listener_leak::RULE,
    &write_after_end::RULE,
    &io_race::RULE,
    &state_race::RULE,
    &early_completion::RULE,
    &missing_error_listener::RULE,
    &double_callback::RULE,
    &unsettled_promise::RULE,
    &mixed_call::RULE,
    &unreachable_function::RULE,
    &type_error::RULE,
];

/// In order of precedence: a place that an earlier check names as one end of its bug gets no second diagnostic.
static CHECKS: &[(&Rule, Check)] = &[
    (&invalid_listener::RULE, Program(invalid_listener::check)),
    (&dead_listener::RULE, Program(dead_listener::check)),
    (&listener_race::RULE, Summary(listener_race::page::check)),
    (&listener_race::RULE, Program(listener_race::check)),
    (&listener_race::RULE, Summary(listener_race::handed_over::check)),
    (&listener_race::RULE, Summary(listener_race::past_exit::check)),
    (&unhandled_error::RULE, Program(unhandled_error::check)),
    (&dead_emit::RULE, Program(dead_emit::check)),
    (&ineffective_removal::RULE, Program(ineffective_removal::check)),
    (&ineffective_removal::RULE, Summary(ineffective_removal::summarised::check)),
    (&listener_leak::RULE, Program(listener_leak::check)),
    (&listener_leak::RULE, Summary(listener_leak::summarised::check)),
    (&write_after_end::RULE, Program(write_after_end::check)),
    (&write_after_end::RULE, Summary(write_after_end::summarised::check)),
    (&io_race::RULE, Program(io_race::check)),
    (&io_race::RULE, Summary(io_race::overlap::check)),
    (&state_race::RULE, Program(state_race::check)),
    (&state_race::RULE, Summary(state_race::stale::check)),
    (&state_race::RULE, Summary(state_race::overlap::check)),
    (&state_race::RULE, Summary(state_race::replaced::check)),
    (&state_race::RULE, Summary(state_race::output::check)),
    (&early_completion::RULE, Summary(early_completion::check)),
    (&missing_error_listener::RULE, Summary(missing_error_listener::check)),
    (&double_callback::RULE, Summary(double_callback::check)),
    (&unsettled_promise::RULE, Summary(unsettled_promise::check)),
    (&mixed_call::RULE, Program(mixed_call::check)),
    (&unreachable_function::RULE, Program(unreachable_function::check)),
    (&type_error::RULE, Program(type_error::check)),
];

/// `extra` names the rules that are off by default and wanted; `off` the heuristics that are not.
pub fn check(cx: &Context, extra: &[&str], off: &[Heuristic]) -> Vec<Finding> {
    let (mut findings, mut taken) = (Vec::new(), FxHashSet::<Place>::default());
    let origin = |place: Place| cx.program.origin(place.unit);
    let checks: Vec<_> = CHECKS.iter().filter(|(rule, _)| rule.on_by_default || extra.contains(&rule.name)).collect();
    let of_files: Vec<_> =
        checks.iter().filter_map(|it| if let Summary(check) = it.1 { Some(check) } else { None }).collect();
    let mut in_files = file::each_file(cx, &of_files).into_iter();
    for (rule, check) in checks {
        let mut found = match *check {
            Program(check) => check(cx),
            Summary(_) => {
                let found = in_files.next().into_iter().flatten();
                found.filter(|it| !it.other_ends().any(|end| taken.contains(&end))).collect()
            }
        };
        found.retain(|it| {
            origin(it.place) == Origin::Project && off.iter().all(|&off| it.basis != Basis::Heuristic(off))
        });
        found.retain(|it| !rule.on_by_default || !taken.contains(&it.place));
        for finding in &mut found {
            finding.related.retain(|related| origin(related.place) != Origin::Model);
            taken.extend(finding.other_ends().chain([finding.place]));
        }
        findings.extend(found);
    }
    findings
}

pub use dead_listener::changing_listens;

/// The roots whose replays show something that the order pass may be able to prove of every schedule.
pub fn roots_to_order(cx: &Context) -> Vec<(FunctionRef, SiteRef)> {
    dead_listener::roots_to_order(cx).chain(unhandled_error::roots_to_order(cx)).collect()
}
