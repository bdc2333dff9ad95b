//! The settings that apply to one path, for `--print-config`.

use super::package::Subject;
use super::run::{Revision, Run};
use super::{Options, Session, baseline};
use crate::engine::RULES;
use crate::error::{Error, Result};
use crate::project::config::{LEVELS, SENSITIVITIES};
use serde_json::{Map, Value, json};
use std::num::NonZeroUsize;

/// `options` name one PATH, or none.
pub fn settings(options: &Options) -> Result<Value> {
    let session = Session::new(Some(NonZeroUsize::MIN))?;
    let run = Run::prepare(options, Revision::Index, &session, &|_| {})?;
    let path = run.named.first().filter(|_| options.paths.len() <= 1);
    let path = path.ok_or_else(|| Error("--print-config takes one file or folder".to_owned()))?;
    let around = run.discovery.packages.iter().filter(|package| path.starts_with(&package.layout.root));
    let package = around.max_by_key(|package| package.layout.root.as_os_str().len());
    let package = package.ok_or_else(|| Error(format!("{} is not a source file", run.show(path))))?;
    let subject = Subject { run: &run, package, config: run.config_of(package)? };
    let config = &subject.config;

    let level = |rule| LEVELS.iter().find(|it| Some(it.1) == subject.level(rule, path)).map_or("on", |it| it.0);
    let sensitivity = options.sensitivity.or(config.sensitivity).unwrap_or_default();
    let heuristics = config.disabled_heuristics.iter().chain(&options.disabled_heuristics);
    let models = config.models.iter().map(|(specifier, file)| (specifier.clone(), run.show(file).into()));
    Ok(json!({
        "config": config.path.as_ref().map(|file| run.show(file)),
        "package": run.show(&package.layout.root),
        "ignored": config.ignore.matches(path),
        "rules": RULES.iter().map(|rule| (rule.name.to_owned(), level(rule).into())).collect::<Map<_, _>>(),
        "disabledHeuristics": heuristics.map(|heuristic| heuristic.name()).collect::<Vec<_>>(),
        "sensitivity": SENSITIVITIES.iter().find(|it| it.1 == sensitivity).map(|it| it.0),
        "models": models.collect::<Map<_, _>>(),
        "baseline": baseline::path_for(&subject).map(|file| run.show(&file)),
        "reportUnusedDisableDirectives": options.report_unused_directives || config.report_unused_directives,
    }))
}
