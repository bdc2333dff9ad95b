//! Runs git. No file name is ever one of its arguments.

use super::files::{describe, real_path};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// For a hook, git sets these as seen from the top of the working tree.
const LOCATION_VARIABLES: [&str; 2] = ["GIT_DIR", "GIT_WORK_TREE"];

pub struct Repository {
    pub root: PathBuf,
    /// Whether only the environment says where the repository is.
    needs_environment: bool,
}

impl Repository {
    /// With `GIT_DIR` set, git takes any folder for the top of the tree, so it is first asked without.
    pub fn around(folder: &Path) -> Result<Repository, String> {
        let locate = |needs_environment| {
            let here = Repository { root: folder.to_owned(), needs_environment };
            let is_meant = match std::env::var_os("GIT_DIR").map(PathBuf::from).filter(|set| set.is_absolute()) {
                Some(set) => needs_environment || real_path(&set) == here.path("--absolute-git-dir")?,
                None => true,
            };
            let root = here.path("--show-cdup")?;
            is_meant.then_some(Repository { root, needs_environment }).ok_or_else(String::new)
        };
        locate(false).or_else(|_| locate(true))
    }

    /// The real path that `git rev-parse` gives for a question.
    pub fn path(&self, question: &str) -> Result<PathBuf, String> {
        let answer = self.run(&["rev-parse", question], Stdio::null())?;
        Ok(real_path(&self.root.join(String::from_utf8_lossy(&answer).trim_end_matches('\n'))))
    }

    /// The output of a command that was given `-z`.
    pub fn records(&self, arguments: &[&str]) -> Result<Vec<String>, String> {
        let output = self.run(arguments, Stdio::null())?;
        Ok(String::from_utf8_lossy(&output).split_terminator('\0').map(str::to_owned).collect())
    }

    pub fn run(&self, arguments: &[&str], input: Stdio) -> Result<Vec<u8>, String> {
        let mut command = Command::new("git");
        // That setting names a program, and Radar runs nothing of the project's.
        command.args(["-c", "core.fsmonitor="]).args(arguments).current_dir(&self.root).stdin(input);
        for name in LOCATION_VARIABLES.iter().filter(|_| !self.needs_environment) {
            command.env_remove(name);
        }
        let output = command.output().map_err(|error| format!("cannot run git: {}", describe(&error)))?;
        if !output.status.success() {
            return Err(String::from_utf8_lossy(&output.stderr).trim().to_owned());
        }
        Ok(output.stdout)
    }
}

pub fn tracks_anything_in(folder: &Path) -> bool {
    let here = Repository { root: folder.to_owned(), needs_environment: false };
    here.records(&["ls-files", "-z"]).is_ok_and(|names| !names.is_empty())
}
