//! The project as git's index has it. No file name is ever an argument of git: contents are fetched by object id.

use super::files::{Files, describe, real_path};
use super::paths;
use crate::error::{Error, Result};
use rustc_hash::FxHashSet;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Makes `files` show the index in place of the working tree, and gives the files that the commit adds or changes.
pub fn overlay_index(files: &mut Files, cwd: &Path) -> Result<Vec<PathBuf>> {
    let top = git(cwd, &["rev-parse", "--show-cdup"], Stdio::null())?;
    let root = real_path(&cwd.join(String::from_utf8_lossy(&top).trim_end()));
    let records = |arguments: &[&str]| -> Result<Vec<String>> {
        let output = git(&root, arguments, Stdio::null())?;
        Ok(String::from_utf8_lossy(&output).split_terminator('\0').map(str::to_owned).collect())
    };

    let staged = records(&["diff", "--cached", "--name-only", "--no-renames", "--diff-filter=d", "-z"])?;
    if staged.is_empty() {
        return Ok(Vec::new());
    }
    for untracked in records(&["ls-files", "--others", "--exclude-standard", "-z"])? {
        let path = root.join(untracked);
        // A config or a baseline that is being tried out applies before it is added.
        let is_setting = paths::extension(&path) == "json" && paths::name(&path) != "package.json";
        if !is_setting && paths::installed_root(&path).is_none() {
            files.hide(path);
        }
    }
    let changed: FxHashSet<String> = records(&["diff-files", "--name-only", "-z"])?.into_iter().collect();
    let index = records(&["ls-files", "--stage", "-z"])?;
    let blobs: Vec<(PathBuf, &str)> = index
        .iter()
        .filter_map(|record| {
            let (header, name) = record.split_once('\t')?;
            let [mode, id, "0"] = header.split(' ').collect::<Vec<_>>()[..] else { return None };
            (mode.starts_with("100") && changed.contains(name) && may_be_read(Path::new(name)))
                .then(|| (root.join(name), id))
        })
        .collect();
    let ids: Vec<&str> = blobs.iter().map(|&(_, id)| id).collect();
    for (content, (path, _)) in contents(&root, &ids)?.into_iter().zip(blobs) {
        files.overlay(path, content);
    }
    Ok(staged.iter().map(|name| root.join(name)).collect())
}

fn may_be_read(path: &Path) -> bool {
    let extension = paths::extension(path);
    paths::may_hold_code(path) || matches!(extension, "" | "json" | "yaml")
}

fn contents(root: &Path, ids: &[&str]) -> Result<Vec<Vec<u8>>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    // From a file, not a pipe, so that neither side waits for the other.
    let requests = tempfile::tempfile().and_then(|mut file| {
        writeln!(file, "{}", ids.join("\n"))?;
        file.rewind().map(|()| file)
    });
    let requests = requests.map_err(|error| Error(format!("cannot write a temporary file: {}", describe(&error))))?;
    let output = git(root, &["cat-file", "--batch"], requests.into())?;
    let mut rest = output.as_slice();
    let mut next = || {
        let (header, body) = rest.split_at(rest.iter().position(|&byte| byte == b'\n')? + 1);
        let size: usize = str::from_utf8(header).ok()?.trim_end().rsplit(' ').next()?.parse().ok()?;
        rest = body.get(size + 1..)?;
        Some(body[..size].to_vec())
    };
    ids.iter().map(|id| next().ok_or_else(|| Error(format!("git cannot read the staged object {id}")))).collect()
}

fn git(folder: &Path, arguments: &[&str], input: Stdio) -> Result<Vec<u8>> {
    let output = Command::new("git").args(arguments).current_dir(folder).stdin(input).output();
    let output = output.map_err(|error| Error(format!("--staged cannot run git: {}", describe(&error))))?;
    if !output.status.success() {
        return Err(Error(format!(
            "--staged cannot read the index: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(output.stdout)
}
