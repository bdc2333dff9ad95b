//! Takes from one program's outcome what the user has asked to see.

use super::channels::ChannelSite;
use super::locate::Locator;
use super::package::Subject;
use super::results::Results;
use super::suppress::Suppressions;
use crate::engine::RULES;
use crate::error::crash_message;
use crate::ir::{Place, Program, UnitId};
use crate::load::{Group, Target};
use crate::outcome::{NodeKind, Outcome, Verdict};
use crate::project::config::Level;
use crate::report::{Diagnostic, Fix, LineIndex, Notice, NoticeKind, Related, Severity};
use crate::rules::{self, Finding};
use crate::verdict::Basis;
use std::path::Path;

const EXHAUSTED: &str =
    "the order of events from here took too many steps to follow, so only names and objects were checked";

const SURVEY_EXHAUSTED: &str =
    "the program of this file took too many steps to follow, so its sites are undecided unless a counterpart was found";

/// The program's first units are the files of `group`.
pub fn collect(subject: &Subject, group: &Group, program: &Program, outcome: Outcome, results: &mut Results) {
    let asked_for = group.iter().map(|(source, _)| subject.is_reported(&source.path)).collect();
    let collector = Collector { subject, program, locator: Locator::new(subject.run, program), asked_for };
    collector.files(group, results);
    collector.findings(&outcome.findings, group.len(), results);
    collector.sites(&outcome, results);
    collector.troubles(&outcome, group, results);
}

pub fn count_file(subject: &Subject, path: &Path, text: &str, results: &mut Results) {
    results.summary.files += 1;
    results.summary.lines += LineIndex::count_lines(text);
    let off = RULES.iter().filter(|rule| subject.level(rule, path) == Some(Level::Off));
    results.checked.push((path.to_owned(), off.map(|rule| rule.name).collect()));
}

struct Collector<'a> {
    subject: &'a Subject<'a>,
    program: &'a Program,
    locator: Locator<'a>,
    /// For each project file.
    asked_for: Vec<bool>,
}

impl Collector<'_> {
    fn is_asked_for(&self, place: Place) -> bool {
        self.asked_for.get(place.unit.0 as usize) == Some(&true)
    }

    fn files(&self, group: &Group, results: &mut Results) {
        for (index, (source, _)) in group.iter().enumerate() {
            let imports = self.program.units[index].module.imports.iter().zip(&source.targets);
            if !self.asked_for[index] {
                continue;
            }
            for (import, _) in imports.filter(|&(_, target)| *target == Target::Missing) {
                let location = || self.locator.span(UnitId(index as u32), import.span);
                results.unresolved.entry(import.specifier.clone()).or_insert_with(location);
            }
            count_file(self.subject, &source.path, &source.text, results);
        }
    }

    fn findings(&self, findings: &[Finding], project_files: usize, results: &mut Results) {
        let mut suppressions: Vec<Suppressions> = (0..project_files)
            .map(|index| {
                let directives = self.program.units[index].module.directives.iter();
                Suppressions::new(directives.map(|directive| {
                    (directive.text.as_str(), self.locator.span(UnitId(index as u32), directive.span))
                }))
            })
            .collect();
        for finding in findings {
            let Some(diagnostic) = self.diagnostic(finding) else { continue };
            if suppressions[finding.place.unit.0 as usize].silences(&diagnostic) {
                results.summary.suppressed += 1;
            } else {
                results.diagnostics.push(diagnostic);
            }
        }
        let reports_unused =
            self.subject.run.options.report_unused_directives || self.subject.config.report_unused_directives;
        for (file_suppressions, _) in suppressions.into_iter().zip(&self.asked_for).filter(|(_, asked_for)| **asked_for)
        {
            results.diagnostics.extend(file_suppressions.complaints(reports_unused));
        }
    }

    fn diagnostic(&self, finding: &Finding) -> Option<Diagnostic> {
        let path_of = |place: Place| &self.program.unit(place.unit).path;
        let is_in_project = (finding.place.unit.0 as usize) < self.asked_for.len();
        if !is_in_project
            || !self.subject.is_reported(path_of(finding.place))
            || self.subject.is_vendored(path_of(finding.place))
        {
            return None;
        }
        let severity = match (self.subject.level(finding.rule, path_of(finding.place)), finding.basis) {
            (Some(Level::Off), _) => return None,
            (Some(Level::Warn), _) | (None, Basis::Heuristic(_)) => Severity::Warning,
            (Some(Level::Error), _) | (None, Basis::Proof(_)) => Severity::Error,
        };
        let related = |rules::Related { place, message, .. }: &rules::Related| {
            Some(Related { location: self.locator.place(*place)?, message: message.clone() })
        };
        Some(Diagnostic {
            rule: finding.rule.name.to_owned(),
            severity,
            basis: finding.basis.name().to_owned(),
            event: finding.event.clone(),
            message: finding.message.clone(),
            help: finding.help.clone(),
            location: self.locator.place(finding.place)?,
            related: finding.related.iter().filter_map(related).collect(),
            fix: finding
                .fix
                .clone()
                .map(|(span, text)| Fix { location: self.locator.span(finding.place.unit, span), text }),
        })
    }

    fn sites(&self, outcome: &Outcome, results: &mut Results) {
        let wants = self.subject.run.options.wants;
        for site in outcome.sites.iter().filter(|site| self.is_asked_for(site.place)) {
            let summary = &mut results.summary;
            *(if site.kind == NodeKind::Listen { &mut summary.listen_sites } else { &mut summary.emit_sites }) += 1;
            if let Verdict::Undecided(reason) = site.verdict {
                summary.undecided_sites += 1;
                *results.stats.undecided.entry(reason.to_owned()).or_default() += 1;
            }
            results.sites.extend(wants.sites.then(|| self.locator.site(site)));
        }
        results.channel_sites.extend(outcome.sites.iter().filter_map(|site| {
            let (channel, is_asked_for) = (site.channel?, self.is_asked_for(site.place));
            Some(ChannelSite { channel, site: self.locator.site(site), is_asked_for })
        }));
        results.catch_alls.extend(outcome.catch_alls.iter().filter_map(|it| Some((it.0, self.locator.place(it.1)?))));
        if wants.graph {
            results.graph = self.locator.graph(&outcome.graph, &outcome.sites, |place| self.is_asked_for(place));
        }
        let values = outcome.values.iter().filter(|(place, _)| self.is_asked_for(*place));
        results.values.extend(values.map(|(place, words)| (self.locator.span(place.unit, place.span), words.clone())));
    }

    fn troubles(&self, outcome: &Outcome, group: &Group, results: &mut Results) {
        let notice = |kind, place, message: String| match self.locator.place(place) {
            Some(location) => Notice::at(kind, location, message),
            None => Notice::on_file(kind, self.subject.run.show(&group[0].0.path), message),
        };
        if outcome.is_survey_exhausted {
            let file = self.subject.run.show(&group[0].0.path);
            results.notices.push(Notice::on_file(NoticeKind::Budget, file, SURVEY_EXHAUSTED));
        }
        for &root in &outcome.exhausted {
            results.notices.push(notice(NoticeKind::Budget, root, EXHAUSTED.to_owned()));
        }
        for (root, panic) in &outcome.crashed {
            results.notices.push(notice(NoticeKind::Crash, *root, crash_message(panic)).fatal_if(true));
        }
    }
}
