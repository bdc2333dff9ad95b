//! What the user is told about the input that was not checked.

use super::idle_suites::Suites;
use super::locate::location;
use super::package::Subject;
use super::run::Run;
use crate::load::{Failure, Source, Target};
use crate::project::discover::Package;
use crate::project::tsconfig::TsConfig;
use crate::project::{paths, samples};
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
    let empty = run.named.iter().filter(|path| run.commit.is_none() && !has_sources(path) && !is_reached_by_link(path));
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

pub fn about_package(subject: &Subject, sources: &[Arc<Source>], idle_suites: &Suites) -> Vec<Notice> {
    let Subject { run, package, config } = subject;
    let mut notices = about_settings(subject);
    for (path, reason) in package.unreadable.iter().filter(|(path, _)| !config.ignore.matches(path)) {
        let is_asked_for = run.discovery.is_in_scope(path) && run.is_staged(path);
        notices.push(Notice::on_file(NoticeKind::Unreadable, run.show(path), reason).fatal_if(is_asked_for));
    }
    for link in package.dangling.iter().filter(|link| !config.ignore.matches(link)) {
        notices.push(Notice::on_file(NoticeKind::Unreadable, run.show(link), "the link leads to no file"));
    }
    let read: FxHashSet<&Path> = sources.iter().map(|it| &*it.path).chain(idle_suites.keys().copied()).collect();
    let is_minified =
        |path: &&PathBuf| !read.contains(path.as_path()) && subject.is_reported(path) && run.is_staged(path);
    let minified: Vec<&PathBuf> = package.sources.iter().filter(is_minified).collect();
    if let Some((first, others)) = minified.split_first() {
        let message = match others.len() {
            0 => "this file looks minified or bundled; name it to have it checked".to_owned(),
            more => format!(
                "this file and {more} more of its package look minified or bundled; name one to have it checked"
            ),
        };
        notices.push(Notice::on_file(NoticeKind::Skipped, run.show(first), message));
    }
    for source in sources.iter().filter(|source| !config.ignore.matches(&source.path)) {
        let place = |span| location(run.show(&source.path), &LineIndex::new(source.text.clone()), span);
        let imports = match &source.module {
            Ok(module) => module.imports.iter().zip(&source.targets),
            Err(failure) => {
                let is_fatal = is_fatal(subject, source, failure, sources);
                notices.push(Notice::at(failure.kind, place(failure.span), &failure.message).fatal_if(is_fatal));
                continue;
            }
        };
        for (import, target) in imports {
            if let Target::Conditional(condition) = target
                && subject.is_reported(&source.path)
            {
                let message = format!(
                    "'{}' leads to another file under the condition '{condition}', so sites that depend on it stay undecided",
                    import.specifier
                );
                notices.push(Notice::at(NoticeKind::UnresolvedImport, place(import.span), message));
            }
        }
    }
    // One for each specifier is enough.
    let mut said = FxHashSet::default();
    notices.retain(|notice| notice.kind != NoticeKind::UnresolvedImport || said.insert(notice.message.clone()));
    notices
}

fn about_settings(subject: &Subject) -> Vec<Notice> {
    let Subject { run, package, config } = subject;
    let mut notices = Vec::new();
    if let Some(error) = &package.layout.manifest_error {
        let path = package.layout.root.join("package.json");
        let is_fatal =
            !is_sample(subject, &path) || run.named.iter().any(|named| named.starts_with(&package.layout.root));
        notices.push(Notice::on_file(NoticeKind::ParseError, run.show(&path), error).fatal_if(is_fatal));
    }
    let tsconfigs = package.configured.iter().filter_map(|folder| TsConfig::read(&run.files, folder));
    for (path, reason) in
        tsconfigs.flat_map(|tsconfig| tsconfig.problems.clone()).filter(|(path, _)| !config.ignore.matches(path))
    {
        notices.push(Notice::on_file(
            NoticeKind::ParseError,
            run.show(&path),
            format!("{reason}; its settings are not used"),
        ));
    }
    notices
}

fn is_sample(subject: &Subject, path: &Path) -> bool {
    path.strip_prefix(subject.package.top(&subject.run.files)).is_ok_and(samples::is_in_place_of_sample)
}

/// Whether a file that was not analysed leaves the check incomplete.
fn is_fatal(subject: &Subject, source: &Source, failure: &Failure, sources: &[Arc<Source>]) -> bool {
    let Source { path, text, .. } = source;
    let is_singled_out = subject.run.is_singled_out(path);
    match failure.kind {
        NoticeKind::Crash => true,
        _ if !subject.is_reported(path) || !subject.run.is_staged(path) => false,
        NoticeKind::Skipped => false,
        // A hook names every file of a commit, and a page that a server fills in never parses.
        NoticeKind::ParseError if paths::is_page(path) => is_singled_out && !samples::has_placeholder(text),
        NoticeKind::ParseError if !is_singled_out => {
            let imports_it = |other: &&Arc<Source>| other.own_imports().any(|imported| imported == path);
            let is_needed = sources.iter().filter(imports_it).any(|importer| !is_sample(subject, &importer.path));
            is_needed || !(is_sample(subject, path) || samples::has_placeholder_at(text, failure.span.start as usize))
        }
        _ => true,
    }
}

/// What the defaults skip in the package, and neither the config nor a `.gitignore` lists.
pub fn skipped_in(run: &Run, package: &Package) -> Vec<String> {
    let is_asked_for = |path: &Path| match run.commit.as_ref().map(|commit| &commit.inputs) {
        Some(staged) => staged.iter().any(|file| file.starts_with(path)),
        None => run.discovery.is_in_scope(path),
    };
    let mut skipped = package.skipped(&run.files, is_asked_for);
    if let Some(Ok(config)) = (!skipped.is_empty()).then(|| run.config_of(package)) {
        skipped.retain(|path| !config.ignore.matches(path) && !config.ignore.matches(&path.join("index.js")));
    }
    skipped.into_iter().map(|path| run.show(path)).collect()
}

pub fn about_skipped(mut skipped: Vec<String>) -> Option<Notice> {
    skipped.sort();
    skipped.dedup();
    let message = format!(
        "skipped as built, minified, installed or hidden: {}. Name one to have it checked, or list it under `ignore`",
        first_few(skipped.iter().cloned())
    );
    Some(Notice::on_file(NoticeKind::Skipped, skipped.into_iter().next()?, message))
}

pub fn about_unresolved(unresolved: &BTreeMap<String, Location>) -> Option<Notice> {
    let first = unresolved.values().next()?;
    let names = first_few(unresolved.keys().map(|specifier| format!("'{specifier}'")));
    let has_package = unresolved.keys().any(|specifier| !specifier.starts_with('.'));
    let advice = if has_package { "; are the dependencies installed?" } else { "" };
    let message = format!("cannot resolve {names}, so sites that depend on them stay undecided{advice}");
    Some(Notice::at(NoticeKind::UnresolvedImport, first.clone(), message))
}

fn first_few(items: impl ExactSizeIterator<Item = String>) -> String {
    const LISTED: usize = 8;
    let more = items.len().checked_sub(LISTED).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
    items.take(LISTED).collect::<Vec<_>>().join(", ") + &more.unwrap_or_default()
}
