//! Analyses programs that exist only in memory.

// Each test binary uses a part of this.
#![allow(dead_code)]

pub mod fixture;
pub mod marks;

use radar::{Analysis, Options, Session, Wants};
use std::num::NonZeroUsize;
use std::path::PathBuf;

/// The options for checking `files` with the command line's `flags`, with stats and sites asked for.
/// A `package.json` is supplied unless there is one.
pub fn options(files: &[(impl AsRef<str>, impl AsRef<str>)], flags: &str) -> radar::Result<Options> {
    let flags: Vec<String> = flags.split_whitespace().map(str::to_owned).collect();
    let manifest = (PathBuf::from("package.json"), r#"{"private":true}"#.to_owned());
    let given = files.iter().map(|(path, text)| (PathBuf::from(path.as_ref()), text.as_ref().to_owned()));
    Ok(Options {
        cwd: "/radar-in-memory/project".into(),
        files: [manifest].into_iter().chain(given).collect(),
        wants: Wants { stats: true, sites: true, ..Wants::default() },
        ..radar::cli::parse_options(&flags)?
    })
}

/// Uses one thread, since tests already run side by side.
pub fn run(options: &Options) -> radar::Result<Analysis> {
    let analyze = || Session::new(Some(NonZeroUsize::MIN))?.analyze(options, &|_| {});
    // A rayon thread that waits for another pool takes on more fixtures meanwhile, until its stack overflows.
    std::thread::scope(|scope| scope.spawn(analyze).join().unwrap())
}

/// The report, with its stats, and the sites and graph of `files`.
pub fn analyze(files: &[(impl AsRef<str>, impl AsRef<str>)], flags: &str) -> Analysis {
    let mut options = options(files, flags).unwrap();
    options.wants.graph = true;
    run(&options).unwrap()
}

/// The same for a program of one file, `main.js`.
pub fn analyze_source(source: &str, flags: &str) -> Analysis {
    analyze(&[("main.js", source)], flags)
}
