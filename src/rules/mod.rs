//! One file for each rule: its logic, its messages and its documentation. Knows nothing of the solvers' insides.

mod dead_emit;
mod dead_listener;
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

use crate::graph::Facts;
use crate::interp::Site;
use crate::ir::{Name, Origin, Place, Span};
use crate::outcome::{Finding, Rule, Severity};
use std::collections::HashSet;

type Check = fn(&Facts) -> Vec<Finding>;

/// In order of precedence: a place that an earlier rule names as one end of its bug gets no second diagnostic.
const CHECKS: [(&Rule, Check); 12] = [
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

pub static RULES: [&Rule; 12] = {
    let (mut rules, mut index) = ([CHECKS[0].0; 12], 0);
    while index < CHECKS.len() {
        rules[index] = CHECKS[index].0;
        index += 1;
    }
    rules
};

/// `extra` names the rules that are off by default and wanted.
pub fn check(facts: &Facts, extra: &[&str]) -> Vec<Finding> {
    let (mut findings, mut taken) = (Vec::new(), HashSet::new());
    let is_shown = |place: &Place| facts.code.program.unit(place.unit).origin != Origin::Model;
    for (rule, check) in CHECKS.iter().filter(|(rule, _)| rule.on_by_default || extra.contains(&rule.name)) {
        let mut found = check(facts);
        found.retain(|it| facts.code.program.unit(it.place.unit).origin == Origin::Project);
        found.retain(|it| !rule.on_by_default || !taken.contains(&it.place));
        for finding in &mut found {
            finding.related.retain(|(place, _)| is_shown(place));
            let other_ends = finding.related.iter().filter(|related| !related.1.ends_with("created here"));
            taken.extend(other_ends.map(|related| related.0).chain([finding.place]));
        }
        findings.extend(found);
    }
    findings
}

impl Finding {
    fn new(rule: &'static Rule, place: Place, is_proved: bool, message: String) -> Finding {
        let severity = if is_proved { Severity::Error } else { Severity::Warning };
        Finding { rule, severity, place, event: None, message, help: None, related: Vec::new(), fix: None }
    }

    fn event(self, name: impl Into<Option<Name>>) -> Finding {
        Finding { event: name.into().map(|name| name.to_string()), ..self }
    }

    fn help(self, help: impl Into<String>) -> Finding {
        Finding { help: Some(help.into()), ..self }
    }

    fn also(mut self, related: impl IntoIterator<Item = (Place, String)>) -> Finding {
        self.related.extend(related);
        self
    }

    /// The schedule that goes wrong, numbered. Steps with no site are left out.
    fn steps<const N: usize>(self, facts: &Facts, steps: [(Option<Site>, String); N]) -> Finding {
        let placed = steps.into_iter().filter_map(|(site, text)| Some((facts.focus(site?), text)));
        self.also(placed.zip(1..).map(|((place, text), number)| (place, format!("{number}. {text}"))))
    }
}

/// An edit that puts another name in place of a call's literal one.
fn rename(facts: &Facts, site: Site, written: Name, meant: Name) -> Option<(Span, String)> {
    let mut arguments = (0..2).filter_map(|index| facts.argument(site, index));
    arguments.find_map(|place| {
        let literal = facts.code.text(place);
        let quote = literal.chars().next().filter(|it| "'\"`".contains(*it))?;
        let is_safe = !meant.text().contains([quote, '\\', '\n', '$']) && meant.is_string();
        (is_safe && literal == format!("{quote}{written}{quote}"))
            .then(|| (place.span, format!("{quote}{meant}{quote}")))
    })
}
