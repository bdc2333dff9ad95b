//! With `--staged`: keeps of a run's results what the commit touches or causes.

use super::commit_cache::CommitCache;
use super::results::Results;
use super::run::{Revision, Run};
use super::{BaselineMode, Options, check_packages};
use crate::project::paths;
use crate::project::staged::Commit;
use crate::report::{Diagnostic, NoticeKind};
use std::path::PathBuf;

pub fn narrow(run: &Run, commit: &Commit, results: &mut Results) {
    if !results.diagnostics.is_empty() {
        drop_old_findings(run, commit, results);
    }
    results.unresolved.retain(|_, first_use| is_staged(run, &first_use.file));
    results.notices.retain(|notice| {
        let is_routine = matches!(notice.kind, NoticeKind::Budget | NoticeKind::Skipped | NoticeKind::UnresolvedImport);
        !is_routine || notice.file.as_deref().is_none_or(|file| is_staged(run, file))
    });
}

fn is_staged(run: &Run, file: &str) -> bool {
    run.is_staged(&paths::normalize(&run.cwd.join(file)))
}

fn drop_old_findings(run: &Run, commit: &Commit, results: &mut Results) {
    let touches = |it: &Diagnostic| {
        is_staged(run, &it.location.file) || it.related.iter().any(|end| is_staged(run, &end.location.file))
    };
    let mut cache = CommitCache::open(run, commit);
    // The index is what `HEAD` will be at the next commit.
    results.diagnostics.iter().for_each(|it| cache.add(commit.index, it));
    results.diagnostics.retain(|it| touches(it) || !cache.has(commit.head, it));

    let untouched = results.diagnostics.iter().filter(|it| !touches(it));
    let paths: Vec<PathBuf> = untouched.map(|it| PathBuf::from(&it.location.file)).collect();
    results.count("analyses of HEAD", (!paths.is_empty()).into());
    // If `HEAD` cannot be checked, as when the commit mends the config, nothing shows that a finding is new.
    let earlier = findings_of_head(run, paths);
    earlier.iter().flatten().for_each(|it| cache.add(commit.head, it));
    // These stand in files that the commit leaves alone, so they have not moved.
    let is_new = |now: &Diagnostic| {
        let is_same = |then: &Diagnostic| {
            (&then.location, &then.rule, &then.event) == (&now.location, &now.rule, &now.event)
                && then.severity >= now.severity
        };
        earlier.as_ref().is_some_and(|earlier| !earlier.iter().any(is_same))
    };
    results.diagnostics.retain(|it| touches(it) || is_new(it));
    if !run.options.cancellation.is_requested() {
        cache.save();
    }
}

fn findings_of_head(run: &Run, paths: Vec<PathBuf>) -> Option<Vec<Diagnostic>> {
    paths.first()?;
    let options = Options { paths, baseline_mode: BaselineMode::Ignore, ..run.options.clone() };
    let head = Run::prepare(&options, Revision::Head, run.session, run.progress).ok()?;
    Some(check_packages(&head).ok()?.diagnostics)
}
