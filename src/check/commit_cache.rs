//! Remembers on disk which findings a tree of files has, so that the hook need not analyse `HEAD` to tell old from new.
//!
//! An entry is only a digest of all that a finding depends on. A damaged one therefore matches nothing, and one that a
//! concurrent run overwrites costs only the analysis that it would have spared.

use super::run::Run;
use crate::api::OnceMap;
use crate::digest::{Digest, digest};
use crate::project::files::write_atomically;
use crate::project::paths;
use crate::project::staged::Commit;
use crate::report::Diagnostic;
use indexmap::IndexSet;
use std::path::PathBuf;

const FILE_NAME: &str = "radar-cache";
const MAX_ENTRIES: usize = 10_000;

pub struct CommitCache<'a> {
    run: &'a Run<'a>,
    path: Option<PathBuf>,
    /// The latest is last.
    entries: IndexSet<Digest>,
    has_grown: bool,
    /// By the index of the package.
    settings: OnceMap<usize, Option<Digest>>,
}

impl<'a> CommitCache<'a> {
    pub fn open(run: &'a Run<'a>, commit: &Commit) -> CommitCache<'a> {
        let path = commit.git_folder().map(|folder| folder.join(FILE_NAME));
        let text = path.as_ref().filter(|it| run.files.is_file(it)).and_then(|it| run.files.read(it).ok());
        let entries = text.unwrap_or_default().lines().map(|line| Digest::from_str_radix(line, 16).ok()).collect();
        CommitCache {
            run,
            path,
            entries: Option::unwrap_or_default(entries),
            has_grown: false,
            settings: OnceMap::default(),
        }
    }

    pub fn has(&self, tree: Digest, finding: &Diagnostic) -> bool {
        self.entries.contains(&self.entry(tree, finding))
    }

    pub fn add(&mut self, tree: Digest, finding: &Diagnostic) {
        self.has_grown |= self.entries.insert(self.entry(tree, finding));
    }

    /// A hook works without its cache, so a failure to write it goes unreported.
    pub fn save(self) {
        let latest = self.entries.iter().skip(self.entries.len().saturating_sub(MAX_ENTRIES));
        if let Some(path) = self.path.as_ref().filter(|_| self.has_grown) {
            _ = write_atomically(path, latest.map(|entry| format!("{entry:x}\n")).collect::<String>().as_bytes());
        }
    }

    fn entry(&self, tree: Digest, Diagnostic { location, rule, event, severity, .. }: &Diagnostic) -> Digest {
        let Run { options, cwd, discovery, .. } = self.run;
        let file = paths::normalize(&cwd.join(&location.file));
        let settings: Vec<_> = discovery.holders_of(&file).filter_map(|it| self.settings_of(it)).collect();
        let flags =
            (options.sensitivity, &options.rules, &options.disabled_heuristics, options.report_unused_directives);
        let run = (env!("RADAR_FINGERPRINT"), cwd, format!("{flags:?}"), &options.files, settings);
        digest((run, tree, location, rule, event, severity.name()))
    }

    /// A config or a model need not be in the tree.
    fn settings_of(&self, package: usize) -> Option<Digest> {
        self.settings.get(package, || {
            let config = self.run.config_of(&self.run.discovery.packages[package]).ok()?;
            let paths = config.path.into_iter().chain(config.models.into_iter().map(|model| model.1));
            Some(digest(paths.map(|path| (self.run.files.text(&path).ok(), path)).collect::<Vec<_>>()))
        })
    }
}
