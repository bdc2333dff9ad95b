//! What the programs of a run yield, added up.

use super::channels::{self, ChannelSite};
use super::run::Run;
use crate::disposal::drop_later;
use crate::ir::Name;
use crate::project::files::Files;
use crate::report::{Diagnostic, FORMAT_VERSION, Graph, Location, Notice, Report, Site, Stats, Summary};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// The report, and the details that `Options::wants` asks for.
pub struct Analysis {
    pub report: Report,
    pub sites: Vec<Site>,
    pub graph: Graph,
    /// What each expression can be, in words.
    pub values: Vec<(Location, String)>,
    /// What the report's paths are relative to.
    pub cwd: PathBuf,
    /// The folders in which a change can alter the result.
    pub folders: BTreeSet<PathBuf>,
    files: Arc<Files>,
}

impl Analysis {
    /// The text of a file that the report names, as the run saw it.
    pub fn source(&self, file: &str) -> Option<Arc<str>> {
        self.files.text(&crate::project::paths::normalize(&self.cwd.join(file))).ok()
    }
}

#[derive(Default)]
pub struct Results {
    pub diagnostics: Vec<Diagnostic>,
    pub notices: Vec<Notice>,
    pub summary: Summary,
    pub stats: Stats,
    pub sites: Vec<Site>,
    pub channel_sites: Vec<ChannelSite>,
    /// The listeners for every name of a channel, each with that channel.
    pub catch_alls: Vec<(Name, Location)>,
    pub graph: Graph,
    pub values: Vec<(Location, String)>,
    /// The specifiers that lead nowhere, each with its first use.
    pub unresolved: BTreeMap<String, Location>,
    /// The files that were analysed and reported on, each with the rules that are off for it.
    pub checked: Vec<(PathBuf, Vec<&'static str>)>,
    pub folders: Vec<PathBuf>,
}

impl Results {
    pub fn time(&mut self, phase: &str, duration: Duration) {
        *self.stats.phases.entry(phase.to_owned()).or_default() += duration.as_secs_f64() * 1000.0;
    }

    pub fn count(&mut self, name: &str, number: u64) {
        *self.stats.counts.entry(name.to_owned()).or_default() += number;
    }

    pub fn append(&mut self, other: Results) {
        self.diagnostics.extend(other.diagnostics);
        self.notices.extend(other.notices);
        self.sites.extend(other.sites);
        self.channel_sites.extend(other.channel_sites);
        self.catch_alls.extend(other.catch_alls);
        self.graph.append(other.graph);
        self.values.extend(other.values);
        self.checked.extend(other.checked);
        self.folders.extend(other.folders);
        for (specifier, location) in other.unresolved {
            self.unresolved.entry(specifier).or_insert(location);
        }
        let Summary { files, lines, listen_sites, emit_sites, undecided_sites, suppressed, baselined } = other.summary;
        self.summary.files += files;
        self.summary.lines += lines;
        self.summary.listen_sites += listen_sites;
        self.summary.emit_sites += emit_sites;
        self.summary.undecided_sites += undecided_sites;
        self.summary.suppressed += suppressed;
        self.summary.baselined += baselined;
        add(&mut self.stats.undecided, other.stats.undecided);
        add(&mut self.stats.phases, other.stats.phases);
        add(&mut self.stats.counts, other.stats.counts);
    }

    pub fn sort(&mut self) {
        self.diagnostics.sort_by(|a, b| (&a.location, &a.rule, &a.message).cmp(&(&b.location, &b.rule, &b.message)));
        self.diagnostics.dedup();
        self.notices.sort();
        self.notices.dedup();
        self.sites.sort_by(|a, b| (&a.location, a.kind).cmp(&(&b.location, b.kind)));
        self.stats.undecided.sort_by(|a, a_sites, b, b_sites| (b_sites, a).cmp(&(a_sites, b)));
    }

    pub fn finish(mut self, run: Run) -> Analysis {
        channels::join(&mut self);
        self.sort();
        let Results { diagnostics, notices, summary, stats, sites, graph, values, folders, .. } = self;
        let stats = run.options.wants.stats.then_some(stats);
        let report = Report { version: FORMAT_VERSION, diagnostics, notices, summary, stats };
        let Run { cwd, files, declarations, repositories, discovery, node_resolvers, .. } = run;
        drop_later((declarations, repositories, discovery, node_resolvers));
        Analysis { report, sites, graph, values, cwd, folders: folders.into_iter().collect(), files }
    }
}

fn add<T: Default + std::ops::AddAssign>(
    totals: &mut indexmap::IndexMap<String, T>,
    more: indexmap::IndexMap<String, T>,
) {
    for (name, amount) in more {
        *totals.entry(name).or_default() += amount;
    }
}
