//! What the user is told about the input that was not checked.

use super::locate::location;
use super::package::Subject;
use super::run::Run;
use crate::load::Source;
use crate::report::{LineIndex, Location, Notice, NoticeKind};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The PATHs that hold no source file. A hook passes files of any kind, so only an empty folder is a failure.
pub fn about_paths(run: &Run) -> Vec<Notice> {
    let has_sources = |path: &Path| {
        run.discovery.packages.iter().any(|package| {
            let mut from_here = package.sources.range::<Path, _>((Bound::Included(path), Bound::Unbounded));
            from_here.next().is_some_and(|source| source.starts_with(path))
        })
    };
    let is_reached_by_link =
        |path: &Path| run.discovery.links.iter().any(|(link, target)| link.starts_with(path) && has_sources(target));
    let empty = run.named.iter().filter(|path| run.staged.is_none() && !has_sources(path) && !is_reached_by_link(path));
    let notice = |path: &Path| {
        let is_file = run.files.is_file(path);
        let message = if is_file {
            "skipped, as it is not a JavaScript or TypeScript source file"
        } else {
            "no source files here. Build output and what .gitignore lists are checked only when named"
        };
        Notice::on_file(NoticeKind::NoSources, run.show(path), message).fatal_if(!is_file)
    };
    empty.map(|path| notice(path)).collect()
}

pub fn about_package(subject: &Subject, sources: &[Arc<Source>]) -> Vec<Notice> {
    let Subject { run, package, config } = subject;
    let mut notices = Vec::new();
    if let Some(error) = &package.layout.manifest_error {
        let file = run.show(&package.layout.root.join("package.json"));
        notices.push(Notice::on_file(NoticeKind::ParseError, file, error).fatal_if(true));
    }
    for (path, reason) in package.unreadable.iter().filter(|(path, _)| !config.ignore.matches(path)) {
        let is_asked_for = run.discovery.is_in_scope(path) && run.is_staged(path);
        notices.push(Notice::on_file(NoticeKind::Unreadable, run.show(path), reason).fatal_if(is_asked_for));
    }
    let loaded: FxHashSet<&PathBuf> = sources.iter().map(|source| &source.path).collect();
    for path in package.sources.iter().filter(|path| !loaded.contains(path) && subject.is_asked_for(path)) {
        let message = "this file looks minified; name it to have it checked";
        notices.push(Notice::on_file(NoticeKind::Skipped, run.show(path), message));
    }
    for source in sources {
        let Some(failure) = source.module.as_ref().err().filter(|_| !config.ignore.matches(&source.path)) else {
            continue;
        };
        let place = location(run.show(&source.path), &LineIndex::new(source.text.clone()), failure.span);
        let is_fatal = failure.kind == NoticeKind::Crash || subject.is_asked_for(&source.path);
        notices.push(Notice::at(failure.kind, place, &failure.message).fatal_if(is_fatal));
    }
    notices
}

pub fn about_unresolved(unresolved: &BTreeMap<String, Location>) -> Option<Notice> {
    const LISTED: usize = 8;
    let first = unresolved.values().next()?;
    let mut names =
        unresolved.keys().take(LISTED).map(|specifier| format!("'{specifier}'")).collect::<Vec<_>>().join(", ");
    if unresolved.len() > LISTED {
        names += &format!(" and {} more", unresolved.len() - LISTED);
    }
    let has_package = unresolved.keys().any(|specifier| !specifier.starts_with('.'));
    let advice = if has_package { "; are the dependencies installed?" } else { "" };
    let message = format!("cannot resolve {names}, so sites that depend on them stay undecided{advice}");
    Some(Notice::at(NoticeKind::UnresolvedImport, first.clone(), message))
}
