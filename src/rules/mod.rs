//! One module for each rule: its detector, messages, fix and page. Knows nothing of the solvers.

mod channel;
mod context;
mod dead_emit;
mod dead_listener;
mod finding;
mod ineffective_removal;
mod invalid_listener;
mod io_race;
mod listener_leak;
mod listener_race;
mod mixed_call;
mod state_race;
mod unhandled_error;
mod unreachable_function;
mod write_after_end;

pub use context::Context;
pub use finding::{Finding, Related, RelatedKind};

use crate::ir::{FunctionRef, Origin, Place};
use crate::verdict::{Basis, Heuristic};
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

type Check = fn(&Context) -> Vec<Finding>;

const COUNT: usize = 12;
const REPLAYED: Basis = Basis::Heuristic(Heuristic::ReplayedSchedule);

/// In order of precedence: a place that an earlier rule names as one end of its bug gets no second diagnostic.
const CHECKS: [(&Rule, Check); COUNT] = [
    (&invalid_listener::RULE, invalid_listener::check),
    (&dead_listener::RULE, dead_listener::check),
    (&listener_race::RULE, listener_race::check),
    (&unhandled_error::RULE, unhandled_error::check),
    (&dead_emit::RULE, dead_emit::check),
    (&ineffective_removal::RULE, ineffective_removal::check),
    (&listener_leak::RULE, listener_leak::check),
    (&write_after_end::RULE, write_after_end::check),
    (&io_race::RULE, io_race::check),
    (&state_race::RULE, state_race::check),
    (&mixed_call::RULE, mixed_call::check),
    (&unreachable_function::RULE, unreachable_function::check),
];

pub static RULES: [&Rule; COUNT] = {
    let (mut rules, mut index) = ([CHECKS[0].0; COUNT], 0);
    while index < CHECKS.len() {
        rules[index] = CHECKS[index].0;
        index += 1;
    }
    rules
};

/// `extra` names the rules that are off by default and wanted; `off` the heuristics that are not.
pub fn check(cx: &Context, extra: &[&str], off: &[Heuristic]) -> Vec<Finding> {
    let (mut findings, mut taken) = (Vec::new(), FxHashSet::<Place>::default());
    let origin = |place: Place| cx.program.origin(place.unit);
    for (rule, check) in CHECKS.iter().filter(|(rule, _)| rule.on_by_default || extra.contains(&rule.name)) {
        let mut found = check(cx);
        found.retain(|it| {
            origin(it.place) == Origin::Project && off.iter().all(|&off| it.basis != Basis::Heuristic(off))
        });
        found.retain(|it| !rule.on_by_default || !taken.contains(&it.place));
        for finding in &mut found {
            finding.related.retain(|related| origin(related.place) != Origin::Model);
            let other_ends = finding.related.iter().filter(|related| related.kind != RelatedKind::Origin);
            taken.extend(other_ends.map(|related| related.place).chain([finding.place]));
        }
        findings.extend(found);
    }
    findings
}

/// The roots whose replays show something that the order pass may be able to prove of every schedule.
pub fn roots_to_order(cx: &Context) -> Vec<FunctionRef> {
    dead_listener::roots_to_order(cx).chain(unhandled_error::roots_to_order(cx)).collect()
}
