//! `--init`: a config, a baseline and a hook for the project in the working directory. It overwrites nothing.

use super::args::CheckArgs;
use super::{Exit, analyze_once, complain_if_incomplete, console};
use crate::check::working_directory;
use crate::error::{Error, Result};
use crate::project::config::{CONFIG_FILE, Config};
use crate::project::files::{Files, describe};
use crate::project::git::Repository;
use crate::project::paths;
use crate::report::{NoticeKind, inert};
use crate::{BaselineMode, Options};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::Stdio;

const CONFIG: &str = r#"{
  "$schema": "./node_modules/event-radar/schema.json",
  "rules": {},
  "ignore": []
}
"#;
const HOOK_COMMAND: &str = "npx --no -- radar --staged";

pub fn run(args: &CheckArgs) -> Result<Exit> {
    let cwd = working_directory(Path::new(""))?;
    let existing = Config::find(&Files::default(), &cwd, &cwd)?.path;
    let options = Options { baseline_mode: BaselineMode::Create, ..args.options() };
    let report = analyze_once(&options, args.analysis.threads)?.report;

    match existing {
        Some(path) => say(&format!("Kept the config in {}.", paths::relative(&path, &cwd)))?,
        None => create(&cwd.join(CONFIG_FILE), CONFIG, false).and_then(|()| say(&format!("Wrote {CONFIG_FILE}.")))?,
    }
    let baselines: Vec<_> = report.notices.iter().filter(|notice| notice.kind == NoticeKind::Baseline).collect();
    baselines.iter().try_for_each(|notice| say(&format!("{notice}.")))?;
    if baselines.is_empty() {
        say("Kept the baseline.")?;
    }
    if report.summary.baselined > 0 {
        say("Only new findings fail a run; `radar --no-baseline` shows the known ones.")?;
    }
    if let Ok(repository) = Repository::around(&cwd) {
        offer_hook(&repository, &cwd)?;
    }
    Ok(complain_if_incomplete(&report).unwrap_or(Exit::Clean))
}

fn say(line: &str) -> Result<()> {
    console::print(&format!("{}\n", inert(line))).map(drop)
}

fn offer_hook(repository: &Repository, cwd: &Path) -> Result<()> {
    let hook = hook_path(repository).map_err(Error)?;
    let shown = paths::relative(&hook, cwd);
    // Git runs a hook at the top of the working tree.
    let command = match paths::relative(cwd, &repository.root).as_str() {
        "." => HOOK_COMMAND.to_owned(),
        folder => format!("cd './{}' && {HOOK_COMMAND}", folder.replace('\'', r"'\''")),
    };
    if fs::read_to_string(&hook).is_ok_and(|script| script.contains("radar")) {
        say(&format!("Kept {shown}, which runs Radar."))
    } else if hook.symlink_metadata().is_err()
        && console::confirm(&format!("Check each commit, with a hook in {shown}?"))
    {
        create(&hook, &format!("#!/bin/sh\n{command}\n"), true)?;
        say(&format!("Wrote {shown}."))
    } else {
        say(&format!("To check each commit, put this line in {shown}: {command}"))
    }
}

fn hook_path(repository: &Repository) -> std::result::Result<PathBuf, String> {
    let answer = repository.run(&["rev-parse", "--git-path", "hooks"], Stdio::null())?;
    let folder = paths::normalize(&repository.root.join(String::from_utf8_lossy(&answer).trim_end()));
    // Husky points git at `.husky/_`, whose scripts run the user's in the folder above.
    Ok(if folder.ends_with(".husky/_") { paths::folder(&folder) } else { &folder }.join("pre-commit"))
}

fn create(path: &Path, text: &str, is_executable: bool) -> Result<()> {
    let write = || -> io::Result<()> {
        fs::create_dir_all(paths::folder(path))?;
        let mut options = fs::OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_executable { 0o777 } else { 0o666 });
        options.write(true).create_new(true).open(path)?.write_all(text.as_bytes())
    };
    write().map_err(|error| Error(format!("cannot write {}: {}", path.display(), describe(&error))))
}
