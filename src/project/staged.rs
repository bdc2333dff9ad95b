//! The project as git's index has it, and as it was before. Contents are fetched by object id.

use super::files::{Files, describe};
use super::git::Repository;
use super::tracked::Tracked;
use super::{installed, paths};
use crate::digest::{Digest, digest};
use crate::error::{Error, Result};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

/// The commit that is about to be made.
pub struct Commit {
    repository: Repository,
    /// The files that it adds, changes or deletes, each with the object that `HEAD` has for it.
    changes: Vec<(PathBuf, Option<String>)>,
    /// Those of them that are sources, manifests or tsconfigs. Only these cause a package to be checked.
    pub inputs: BTreeSet<PathBuf>,
    /// Of the names and contents of all the files, before the commit and after it.
    pub head: Digest,
    pub index: Digest,
}

fn failure(cause: String) -> Error {
    Error(format!("--staged cannot read the index: {cause}"))
}

/// A tree's digest is the exclusive or of these. Git gives zeros as the object of a file that is not there.
fn entry_digest(name: &str, id: &str) -> Digest {
    if id.bytes().all(|digit| digit == b'0') { 0 } else { digest((name, id)) }
}

impl Commit {
    /// Makes `files` show the index in place of the working tree.
    pub fn overlay_index(files: &mut Files, cwd: &Path) -> Result<Commit> {
        let repository = Repository::around(cwd).map_err(failure)?;
        let arguments = ["diff", "--cached", "--raw", "--no-abbrev", "--no-renames", "--no-relative", "-z"];
        let records = repository.records(&arguments).map_err(failure)?;
        let change = |[header, name]: &[String; 2]| {
            let fields: Vec<&str> = header.split(' ').collect();
            let old = fields.get(2).filter(|_| fields[0].starts_with(":100"));
            (repository.root.join(name), old.map(|id| (*id).to_owned()))
        };
        let changes: Vec<_> = records.as_chunks().0.iter().map(change).filter(|(path, _)| may_be_read(path)).collect();
        let mut commit = Commit { repository, changes, inputs: BTreeSet::new(), head: 0, index: 0 };
        if !commit.changes.is_empty() {
            commit.index = commit.show_index(files).map_err(failure)?;
            let undo = |[header, name]: &[String; 2]| {
                header.split(' ').skip(2).take(2).fold(0, |both, id| both ^ entry_digest(name, id))
            };
            commit.head = records.as_chunks().0.iter().map(undo).fold(commit.index, |tree, change| tree ^ change);
        }
        let is_setting = |path: &Path| ["package.json", "tsconfig.json", "jsconfig.json"].contains(&paths::name(path));
        let changed = commit.changes.iter().map(|(path, _)| path.clone());
        commit.inputs = changed.filter(|path| files.is_source(path) || is_setting(path)).collect();
        Ok(commit)
    }

    /// The folder in which git keeps this working tree's own state.
    pub fn git_folder(&self) -> Option<PathBuf> {
        self.repository.path("--absolute-git-dir").ok()
    }

    /// Makes `files`, which show the index, show `HEAD`.
    pub fn undo(&self, files: &mut Files) -> Result<()> {
        let mut blobs = Vec::new();
        for (path, old) in &self.changes {
            match old {
                Some(id) => blobs.push((path.clone(), id.as_str())),
                None => files.hide(path.clone()),
            }
        }
        self.overlay(files, blobs).map_err(failure)
    }

    /// Gives the index's digest.
    fn show_index(&self, files: &mut Files) -> std::result::Result<Digest, String> {
        let (root, ask) = (&self.repository.root, |question: &[&str]| self.repository.records(question));
        // The first walks the whole tree, and takes longer than the other two together.
        let (others, (changed, index)) = rayon::join(
            || ask(&["ls-files", "--others", "--exclude-standard", "-z"]),
            || (ask(&["diff-files", "--name-only", "-z"]), ask(&["ls-files", "--stage", "-v", "-z"])),
        );
        for untracked in others? {
            let path = root.join(untracked);
            // A config or a baseline that is being tried out applies before it is added.
            let is_setting = paths::extension(&path) == "json" && paths::name(&path) != "package.json";
            if !is_setting && installed::root(files, &path).is_none() {
                files.hide(path);
            }
        }
        let changed: FxHashSet<String> = changed?.into_iter().collect();
        let (index, mut blobs, mut tracked, mut tree) = (index?, Vec::new(), Vec::new(), 0);
        for (header, name) in index.iter().filter_map(|record| record.split_once('\t')) {
            tracked.push(name.to_owned());
            let [tag, mode, id, "0"] = header.split(' ').collect::<Vec<_>>()[..] else { continue };
            tree ^= entry_digest(name, id);
            // Git does not look at a file that is marked assume-unchanged or skip-worktree. A sparse checkout lacks many.
            let may_differ = changed.contains(name) || tag == "h" || (tag != "H" && root.join(name).exists());
            if mode.starts_with("100") && may_differ && may_be_read(Path::new(name)) {
                blobs.push((root.join(name), id));
            }
        }
        let tracked = Tracked::new(root.clone(), tracked);
        // After `git rm --cached`, an ignored file is not among the untracked ones.
        for (deleted, _) in self.changes.iter().filter(|(path, _)| !tracked.has(path) && paths::is_source(path)) {
            files.hide(deleted.clone());
        }
        files.tracked = tracked;
        self.overlay(files, blobs).map(|()| tree)
    }

    fn overlay(&self, files: &mut Files, blobs: Vec<(PathBuf, &str)>) -> std::result::Result<(), String> {
        if blobs.is_empty() {
            return Ok(());
        }
        // From a file, not a pipe, so that neither side waits for the other.
        let requests = tempfile::tempfile().and_then(|mut file| {
            file.write_all(blobs.iter().flat_map(|(_, id)| [id, "\n"]).collect::<String>().as_bytes())?;
            file.rewind().map(|()| file)
        });
        let requests = requests.map_err(|error| format!("cannot write a temporary file: {}", describe(&error)))?;
        let output = self.repository.run(&["cat-file", "--batch"], requests.into())?;
        let mut rest = output.as_slice();
        let mut next = || {
            let (header, body) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
            let size: usize = str::from_utf8(header).ok()?.trim_end().rsplit(' ').next()?.parse().ok()?;
            rest = body.get(size + 1..)?;
            Some(body[..size].to_vec())
        };
        for (path, id) in blobs {
            files.overlay(path, next().ok_or_else(|| format!("git cannot read the object {id}"))?);
        }
        Ok(())
    }
}

fn may_be_read(path: &Path) -> bool {
    paths::may_hold_code(path) || matches!(paths::extension(path), "" | "json" | "yaml")
}
