//! With `--staged`: keeps of a run's results what the commit touches or causes.

use super::results::Results;
use super::run::{Revision, Run};
use super::{BaselineMode, Options, check_packages};
use crate::project::paths;
use crate::report::{Diagnostic, NoticeKind};
use std::path::PathBuf;

pub fn narrow(run: &Run, results: &mut Results) {
    let is_staged = |file: &str| run.is_staged(&paths::normalize(&run.cwd.join(file)));
    let touches = |diagnostic: &Diagnostic| {
        is_staged(&diagnostic.location.file) || diagnostic.related.iter().any(|end| is_staged(&end.location.file))
    };
    // If `HEAD` cannot be checked, as when the commit mends the config, nothing shows that a finding is new.
    let untouched = results.diagnostics.iter().filter(|it| !touches(it)).map(|it| PathBuf::from(&it.location.file));
    let earlier = findings_of_head(run, untouched.collect());
    // These stand in files that the commit leaves alone, so they have not moved.
    let is_new = |now: &Diagnostic| {
        let is_same = |then: &Diagnostic| {
            (&then.location, &then.rule, &then.event) == (&now.location, &now.rule, &now.event)
                && then.severity >= now.severity
        };
        earlier.as_ref().is_some_and(|earlier| !earlier.iter().any(is_same))
    };
    results.diagnostics.retain(|diagnostic| touches(diagnostic) || is_new(diagnostic));
    results.unresolved.retain(|_, first_use| is_staged(&first_use.file));
    results.notices.retain(|notice| {
        let is_routine = matches!(notice.kind, NoticeKind::Budget | NoticeKind::Skipped | NoticeKind::UnresolvedImport);
        !is_routine || notice.file.as_deref().is_none_or(is_staged)
    });
}

fn findings_of_head(run: &Run, paths: Vec<PathBuf>) -> Option<Vec<Diagnostic>> {
    paths.first()?;
    let options = Options { paths, baseline_mode: BaselineMode::Ignore, ..run.options.clone() };
    let head = Run::prepare(&options, Revision::Head, run.session, run.progress).ok()?;
    Some(check_packages(&head).ok()?.diagnostics)
}
