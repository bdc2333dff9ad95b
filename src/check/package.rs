//! Checks one package: loads it, and runs each of its programs that holds a file to report on.

use super::collect::collect;
use super::declarations::Declarations;
use super::idle_suites::{self, Suites};
use super::results::Results;
use super::rounds::{Rounds, Solved};
use super::run::Run;
use super::schedule::largest_first;
use super::{baseline, notices};
use crate::engine::{RULES, Settings};
use crate::error::{Result, catch_panic, crash_message};
use crate::load::{Group, Loader, Models, groups, siblings_of};
use crate::project::config::{Config, Level};
use crate::project::discover::Package;
use crate::project::generated::{is_bundle, is_compiled, is_minified};
use crate::project::paths;
use crate::project::purpose::is_test;
use crate::project::resolve::Resolver;
use crate::report::{Notice, NoticeKind, count};
use crate::rules::Rule;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

/// A package, with the choices that apply to it.
pub struct Subject<'a> {
    pub run: &'a Run<'a>,
    pub package: &'a Package,
    pub config: Config,
}

impl Subject<'_> {
    /// Whether findings that stand in the file are shown.
    pub fn is_reported(&self, path: &Path) -> bool {
        self.package.has_source(path) && self.run.discovery.is_in_scope(path) && !self.config.ignore.matches(path)
    }

    /// Whether the file is in a vendor folder that no PATH names.
    pub fn is_vendored(&self, path: &Path) -> bool {
        let bases = self.run.named.iter().chain([&self.package.layout.root]);
        let mut inner_paths = bases.filter_map(|base| path.strip_prefix(base).ok());
        path.starts_with(&self.package.layout.root) && inner_paths.all(crate::project::purpose::is_vendored)
    }

    /// Whether a file has a purpose, going by the part of its path that is the project's.
    pub fn has_purpose(&self, purpose: fn(&Path) -> bool, path: &Path) -> bool {
        // A package in an `examples` folder is an example only to one who looks from outside that folder.
        let (root, cwd) = (&self.package.layout.root, &self.run.cwd);
        path.strip_prefix(if root.starts_with(cwd) { cwd } else { root }).is_ok_and(purpose)
    }

    /// `None` leaves each finding the severity that its proof earns.
    pub fn level(&self, rule: &Rule, path: &Path) -> Option<Level> {
        let levels = self.config.levels_for(path).chain(self.run.options.rules.iter().copied());
        let set = levels.filter(|&(name, _)| name == rule.name).last();
        set.map(|(_, level)| level).or((!rule.on_by_default).then_some(Level::Off))
    }

    /// A minified file or a bundle that is not named; or a compiled one, such as `lib/a.js` when `src` is checked.
    fn is_passed_over(&self, path: &Path, text: &str) -> bool {
        let top = || self.package.layout.top_folder(path);
        ((is_minified(text) || is_bundle(text)) && !self.run.named.contains(path))
            || (is_compiled(text) && top().is_some_and(|top| !self.run.discovery.touches(top)))
    }

    fn settings(&self) -> Settings {
        let options = self.run.options;
        let is_switched_on = |name| {
            self.config
                .all_levels()
                .chain(options.rules.iter().copied())
                .any(|(set, level)| set == name && level != Level::Off)
        };
        Settings {
            propagation: options.propagation,
            sensitivity: options.sensitivity.or(self.config.sensitivity).unwrap_or_default(),
            extra_rules: RULES
                .iter()
                .filter(|rule| !rule.on_by_default && is_switched_on(rule.name))
                .map(|rule| rule.name)
                .collect(),
            disabled_heuristics: self
                .config
                .disabled_heuristics
                .iter()
                .chain(&options.disabled_heuristics)
                .copied()
                .collect(),
            graph: options.wants.graph,
            values: options.wants.values,
            cancellation: options.cancellation.clone(),
        }
    }

    /// A repository has many small test projects, and each would survey the product again.
    pub fn reads_siblings(&self, group: &Group) -> bool {
        siblings_of(group).next().is_some() && !group.iter().all(|(source, _)| self.has_purpose(is_test, &source.path))
    }

    /// A commit gets at the programs of other packages only through the files that they import. Within its own, the
    /// verdict on a listen or an emit can also rest on the text of a file that the program does not import.
    fn must_run(&self, group: &Group) -> bool {
        let sources = || group.iter().map(|(source, _)| source);
        let is_affected =
            || !self.run.only_edits_sources || sources().any(|it| it.is_eventful() || self.run.is_staged(&it.path));
        sources().any(|source| self.is_reported(&source.path))
            && (self.run.is_changed(self.package) && is_affected() || siblings_of(group).next().is_some())
    }
}

/// Gives the package's baseline file with its results.
pub fn check(run: &Run, package: &Package) -> Result<(Option<PathBuf>, Results)> {
    let start = Instant::now();
    let subject = Subject { run, package, config: run.config_of(package)? };
    let models = Models::new(&run.files, &subject.config.models, &run.cwd)?;
    let resolver = Resolver::new(&run.files, &run.node_resolvers, package);
    let loader = Loader::new(&resolver, &models, &run.session.cache);
    (run.progress)(&format!("reading {}", count(package.sources.len(), "file")));
    let settings = subject.settings();
    let may_skip_suites = settings.wants_only_bugs() && !run.options.is_preview;
    let mut idle_suites = if may_skip_suites { idle_suites::find(&subject) } else { Suites::new() };
    let sources: Vec<_> = match run.options.is_preview {
        true => run.named.iter().filter(|path| package.has_source(path)).map(|path| loader.file(path)).collect(),
        false => loader.load_package(|path, text| idle_suites.contains_key(path) || subject.is_passed_over(path, text)),
    };
    // One that is imported has been loaded after all.
    idle_suites.retain(|&path, _| sources.binary_search_by(|source| source.path.as_path().cmp(path)).is_err());

    let mut entries = package.layout.entries(&package.sources);
    entries.public.extend(package.sources.iter().filter(|path| subject.config.entries.matches(path)).cloned());
    let groups: Vec<Group> = groups(&sources, &entries).into_iter().filter(|group| subject.must_run(group)).collect();
    let unparsed: Vec<Arc<str>> =
        sources.iter().filter(|source| source.module.is_err()).map(|source| source.text.clone()).collect();

    let mut results = Results::default();
    let settings_files = subject.config.path.iter().chain(subject.config.models.iter().map(|(_, path)| path));
    results.folders =
        package.folders.iter().cloned().chain(settings_files.map(|path| paths::folder(path).to_owned())).collect();
    results.time("load", start.elapsed());
    results.count("files read", sources.len() as u64);
    results.count("programs", groups.len() as u64);

    (run.progress)(&format!("analysing {}", count(groups.iter().map(Vec::len).sum(), "file")));
    let declarations = Declarations::new(run, &resolver, &sources, &models);
    let has_computed_imports = sources.iter().any(|source| source.has_computed_import());
    let rounds = Rounds {
        subject: &subject,
        has_computed_imports,
        declarations,
        models: &models,
        unparsed: &unparsed,
        idle_suites: idle_suites.values().cloned().collect(),
        settings,
    };
    let check_group = |group: &Group| {
        let checked = catch_panic(|| {
            let Solved { program, outcome, stats } = rounds.solve(&loader, group)?;
            let mut results = Results::default();
            stats.phases.iter().for_each(|&(phase, duration)| results.time(phase, duration));
            stats.counts.iter().for_each(|&(name, number)| results.count(name, number));
            collect(&subject, group, &program, outcome, &mut results);
            Ok(results)
        });
        checked.flatten().unwrap_or_else(|panic| {
            let notice = Notice::on_file(NoticeKind::Crash, run.show(&group[0].0.path), crash_message(&panic));
            Results { notices: vec![notice.fatal_if(true)], ..Results::default() }
        })
    };
    let size = |group: &Group| group.iter().map(|(source, _)| source.text.len()).sum();
    let check_awaited = |group: &Group| (!run.options.cancellation.is_requested()).then(|| check_group(group));
    let (checked, broken_suites) = rayon::join(
        || largest_first(&groups, size, check_awaited),
        || idle_suites::check_syntax(&subject, &loader, &idle_suites, &mut results),
    );
    results.notices = notices::about_package(&subject, &[&sources[..], &broken_suites].concat(), &idle_suites);
    checked.into_iter().flatten().for_each(|it| results.append(it));
    Ok((baseline::path_for(&subject), results))
}
