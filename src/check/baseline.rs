//! The file of known findings, which lets an old project fail only on new ones.

use super::BaselineMode;
use super::package::Subject;
use super::results::Results;
use super::run::Run;
use crate::error::{Error, Result};
use crate::project::decode::{NOT_TEXT, composed, parse_jsonc};
use crate::project::files::{describe, write_atomically};
use crate::project::paths;
use crate::report::{self, Diagnostic, LineIndex, Notice, NoticeKind, count};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const DEFAULT_NAME: &str = "radar-baseline.json";
const VERSION: u32 = 1;
const MAX_CODE_CHARS: usize = 120;

/// Results, by the baseline that applies to them.
pub type Batches = BTreeMap<Option<PathBuf>, Results>;

#[derive(Serialize, Deserialize)]
struct Baseline {
    version: u32,
    findings: Vec<Entry>,
}

/// One finding. It matches by file, rule and event; `code` only tells which of several is the new one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    /// Relative to the baseline.
    file: String,
    rule: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    event: Option<String>,
    #[serde(default)]
    code: String,
}

pub fn path_for(subject: &Subject) -> Option<PathBuf> {
    let Subject { run, package, config } = subject;
    let mode = run.options.baseline_mode;
    let chosen = run.options.baseline.as_ref().map(|path| run.absolute(path)).or_else(|| config.baseline.clone());
    let found = || run.files.find_upward(run.home(package), DEFAULT_NAME);
    // A new one must be where the search upward will find it, from any working directory.
    let folder = if package.layout.root.starts_with(&run.cwd) { &run.cwd } else { &package.layout.root };
    let new = || matches!(mode, BaselineMode::Update | BaselineMode::Create).then(|| folder.join(DEFAULT_NAME));
    chosen.or_else(found).or_else(new).filter(|_| mode != BaselineMode::Ignore)
}

/// Removes from `results` the findings that the baseline holds, after updating or pruning it if that was asked for.
pub fn settle(run: &Run, path: &Path, results: &mut Results) -> Result<()> {
    let fail = |message: String| Error(format!("{}: {message}", run.show(path)));
    let folder = paths::folder(path);
    let mode = match run.options.baseline_mode {
        BaselineMode::Create if run.files.is_file(path) => BaselineMode::Apply,
        BaselineMode::Create => BaselineMode::Update,
        mode => mode,
    };
    let is_new = mode == BaselineMode::Update && !run.files.is_file(path);
    let known = if is_new { Vec::new() } else { read(run, path).map_err(fail)? };
    let found = entries(run, folder, &results.diagnostics);
    let is_deleted = |entry: &Entry| run.files.kind(&paths::normalize(&folder.join(&entry.file))).is_none();
    let (is_known, unmatched) = pair_up(&known, &found, is_deleted);

    // A file that did not parse can silence findings in other files, so an incomplete run proves none gone.
    let is_complete = !results.notices.iter().any(|notice| notice.fatal);
    let checked: FxHashMap<&PathBuf, &Vec<&str>> = results.checked.iter().map(|(file, off)| (file, off)).collect();
    let is_gone = |entry: &Entry| {
        let file = paths::normalize(&folder.join(&entry.file));
        checked.get(&file).map_or_else(|| is_deleted(entry), |off| !off.contains(&entry.rule.as_str()))
    };
    let (stale, mut kept): (Vec<Entry>, Vec<Entry>) =
        unmatched.into_iter().cloned().partition(|entry| is_complete && run.commit.is_none() && is_gone(entry));
    let is_held: Vec<bool> = is_known.iter().map(|&is_known| is_known || mode == BaselineMode::Update).collect();

    let message = if mode == BaselineMode::Apply {
        let advice = "no longer found; --prune-baseline removes them";
        (!stale.is_empty()).then(|| format!("{} {advice}", count(stale.len(), "finding")))
    } else {
        kept.extend(found.into_iter().zip(&is_held).filter(|(_, is_held)| **is_held).map(|(entry, _)| entry));
        kept.sort();
        let message = format!("written with {}, {} removed", count(kept.len(), "finding"), stale.len());
        let text = report::json(&Baseline { version: VERSION, findings: kept });
        write_atomically(path, text.as_bytes())
            .map_err(|error| fail(format!("cannot write the baseline: {}", describe(&error))))?;
        Some(message)
    };
    results.notices.extend(message.map(|message| Notice::on_file(NoticeKind::Baseline, run.show(path), message)));
    results.summary.baselined += is_held.iter().filter(|&&is_held| is_held).count();
    let mut is_held = is_held.into_iter();
    results.diagnostics.retain(|_| is_held.next() == Some(false));
    Ok(())
}

fn read(run: &Run, path: &Path) -> std::result::Result<Vec<Entry>, String> {
    let text = run.files.read(path).map_err(|error| format!("cannot read the baseline: {}", describe(&error)))?;
    if let Some(line) = text.lines().position(|line| line.starts_with("<<<<<<<")) {
        return Err(format!(
            "line {} has a merge-conflict marker. Take either side (`git checkout --ours` or `--theirs`), then run \
             `radar --update-baseline`",
            line + 1
        ));
    } else if text.contains('\0') {
        return Err(format!("{NOT_TEXT}. Save it as UTF-8, or delete it and run `radar --update-baseline`"));
    }
    let json = parse_jsonc(&text)
        .map_err(|error| format!("{error}. Mend it, or delete it and run `radar --update-baseline`"))?;
    if json["version"].is_null() {
        return Err("not a baseline: it has no version".to_owned());
    } else if json["version"] != VERSION {
        return Err(format!(
            "this Radar reads baselines of version {VERSION}, and the file's version is {}",
            json["version"]
        ));
    }
    let baseline: Baseline = serde_json::from_value(json).map_err(|error| format!("not a baseline: {error}"))?;
    Ok(baseline.findings)
}

fn entries(run: &Run, folder: &Path, diagnostics: &[Diagnostic]) -> Vec<Entry> {
    let by_file = diagnostics.chunk_by(|a, b| a.location.file == b.location.file);
    let entries_of_file = |diagnostics: &[Diagnostic]| {
        let path = paths::normalize(&run.cwd.join(&diagnostics[0].location.file));
        let index = LineIndex::new(run.files.read(&path).unwrap_or_default().into());
        let entry = |diagnostic: &Diagnostic| Entry {
            file: paths::relative(&path, folder),
            rule: diagnostic.rule.clone(),
            event: diagnostic.event.clone(),
            code: index
                .line(diagnostic.location.line)
                .unwrap_or_default()
                .trim()
                .chars()
                .take(MAX_CODE_CHARS)
                .collect(),
        };
        diagnostics.iter().map(entry).collect::<Vec<_>>()
    };
    by_file.flat_map(entries_of_file).collect()
}

/// Says for each of `found` whether an entry of `known` stands for it, and gives the entries that are left over.
fn pair_up<'a>(
    known: &'a [Entry],
    found: &'a [Entry],
    is_deleted: impl Fn(&Entry) -> bool,
) -> (Vec<bool>, Vec<&'a Entry>) {
    let key = |entry: &'a Entry| (composed(&entry.file), &entry.rule, entry.event.as_deref().map(composed));
    let mut unmatched: FxHashMap<_, Vec<&Entry>> = FxHashMap::default();
    for entry in known {
        unmatched.entry(key(entry)).or_default().push(entry);
    }
    let mut is_known = vec![false; found.len()];
    for needs_same_code in [true, false] {
        for (entry, is_known) in found.iter().zip(&mut is_known).filter(|(_, is_known)| !**is_known) {
            let Some(candidates) = unmatched.get_mut(&key(entry)) else { continue };
            if let Some(at) = candidates.iter().position(|candidate| !needs_same_code || candidate.code == entry.code) {
                candidates.remove(at);
                *is_known = true;
            }
        }
    }
    // The file of an entry that is left may have been moved, with its code unchanged.
    let (mut moved, mut left): (Vec<&Entry>, Vec<&Entry>) =
        unmatched.into_values().flatten().partition(|entry| !entry.code.is_empty() && is_deleted(entry));
    moved.sort();
    for (entry, is_known) in found.iter().zip(&mut is_known).filter(|(_, is_known)| !**is_known) {
        let is_same = |old: &&Entry| (&old.rule, &old.event, &old.code) == (&entry.rule, &entry.event, &entry.code);
        *is_known = moved.iter().position(is_same).map(|at| moved.remove(at)).is_some();
    }
    left.extend(moved);
    (is_known, left)
}
