//! What Node loads. Values cross as JSON text, and `js/index.js` gives them their public shape.

use crate::cli::output;
use crate::engine::RULES;
use crate::error::{Error, Result, catch_panic, crash_message, unknown};
use crate::project::config::{parse_heuristic, parse_rule_level, parse_sensitivity};
use crate::project::files::{Files, real_path};
use crate::report::{self, FORMAT_VERSION, Format, Report};
use crate::{BaselineMode, Options, Session, Wants};
use napi::bindgen_prelude::{External, Function, Object};
use napi_derive::napi;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Once, OnceLock};

/// Runs the command line, and gives its exit code. All the output has been flushed.
#[napi(catch_unwind)]
pub fn main(arguments: Vec<String>, layout: Function<(), String>) -> u32 {
    silence_panics();
    let layout = || layout.call(()).map_err(|error| Error(format!("the page needs @dagrejs/dagre: {}", error.reason)));
    crate::cli::main(&arguments, &layout) as u32
}

/// A session that starts at its first run, with that run's threads.
pub type Kept = Arc<OnceLock<Result<Session>>>;

#[napi(catch_unwind)]
pub fn create_session() -> External<Kept> {
    External::new(Kept::default())
}

/// Gives the report, or the graph if `as_graph`.
#[napi(catch_unwind)]
pub fn analyze_sync(options: String, as_graph: bool, kept: Option<&External<Kept>>) -> napi::Result<String> {
    guarded(|| analyze_json(&options, as_graph, kept.map(|kept| Kept::clone(kept))))
}

/// The same as a promise. It has a thread of its own, because libuv's few are needed for the host's file access.
#[napi(catch_unwind)]
pub fn analyze<'env>(
    env: &'env napi::Env,
    options: String,
    as_graph: bool,
    kept: Option<&External<Kept>>,
) -> napi::Result<Object<'env>> {
    let ((deferred, promise), kept) = (env.create_deferred()?, kept.map(|kept| Kept::clone(kept)));
    let work = move || {
        let result = guarded(|| analyze_json(&options, as_graph, kept));
        deferred.resolve(move |_| result);
    };
    std::thread::Builder::new().spawn(work)?;
    Ok(promise)
}

#[napi(catch_unwind)]
pub fn format(report: String, options: String) -> napi::Result<String> {
    guarded(|| {
        let report: Report =
            serde_json::from_str(&report).map_err(|error| Error(format!("this is not a report: {error}")))?;
        if report.version != FORMAT_VERSION {
            return Err(Error(format!("cannot format a report of version {}", report.version)));
        }
        let fields = Fields::parse(&options, &["format", "color", "cwd", "files"])?;
        let cwd = fields.get::<PathBuf>("cwd")?.unwrap_or_default();
        let mut files = Files::default();
        for (path, text) in fields.files()? {
            files.overlay(real_path(&cwd.join(path)), text.into_bytes());
        }
        let source = |file: &str| files.read(&real_path(&cwd.join(file))).ok().map(Arc::from);
        let format = fields.get::<Format>("format")?.unwrap_or_default();
        Ok(output::render(&report, format, &real_path(&cwd), &source, fields.flag("color")?))
    })
}

/// Each rule's name, summary and default.
#[napi(catch_unwind)]
pub fn rules() -> String {
    let rules = RULES
        .iter()
        .map(|rule| json!({ "name": rule.name, "summary": rule.summary, "isOnByDefault": rule.on_by_default }));
    rules.collect::<Value>().to_string()
}

fn guarded(work: impl FnOnce() -> Result<String>) -> napi::Result<String> {
    silence_panics();
    let result = catch_panic(work).unwrap_or_else(|panic| Err(Error(crash_message(&panic))));
    result.map_err(|error| napi::Error::from_reason(error.0))
}

/// Panics are reported as notices. Whoever wants to see where they come from sets `RUST_BACKTRACE`.
fn silence_panics() {
    static ONCE: Once = Once::new();
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        ONCE.call_once(|| std::panic::set_hook(Box::new(|_| {})));
    }
}

fn analyze_json(options: &str, as_graph: bool, kept: Option<Kept>) -> Result<String> {
    const KEYS: [&str; 12] = [
        "paths",
        "cwd",
        "files",
        "config",
        "sensitivity",
        "rules",
        "disabledHeuristics",
        "staged",
        "baseline",
        "reportUnusedDisableDirectives",
        "stats",
        "threads",
    ];
    let fields = Fields::parse(options, &KEYS)?;
    let rules = fields.get::<BTreeMap<String, String>>("rules")?.unwrap_or_default();
    let heuristics = fields.get::<Vec<String>>("disabledHeuristics")?.unwrap_or_default();
    let ignores_baseline = as_graph || fields.0.get("baseline") == Some(&Value::Bool(false));
    let options = Options {
        cwd: fields.get("cwd")?.unwrap_or_default(),
        paths: fields.get("paths")?.unwrap_or_default(),
        files: fields.files()?,
        staged: fields.flag("staged")?,
        config: fields.get("config")?,
        sensitivity: fields
            .get::<String>("sensitivity")?
            .as_deref()
            .map(parse_sensitivity)
            .transpose()
            .map_err(Error)?,
        rules: rules.iter().map(|(name, level)| parse_rule_level(name, level).map_err(Error)).collect::<Result<_>>()?,
        disabled_heuristics: heuristics
            .iter()
            .map(|name| parse_heuristic(name).map_err(Error))
            .collect::<Result<_>>()?,
        report_unused_directives: fields.flag("reportUnusedDisableDirectives")?,
        baseline: if ignores_baseline { None } else { fields.get("baseline")? },
        baseline_mode: if ignores_baseline { BaselineMode::Ignore } else { BaselineMode::Apply },
        wants: Wants { stats: fields.flag("stats")?, graph: as_graph, ..Wants::default() },
        ..Options::default()
    };
    let threads = fields.get("threads")?;
    let analysis = match kept {
        Some(kept) => {
            let session = kept.get_or_init(|| Session::incremental(threads)).as_ref().map_err(Error::clone)?;
            session.analyze(&options, &|_| {}).inspect(|_| session.forget_unused())?
        }
        None => Session::new(threads)?.analyze(&options, &|_| {})?,
    };
    if !as_graph {
        return Ok(report::json(&analysis.report));
    }
    // A graph has no notices in which to say that it is partial.
    match analysis.report.fatal_notices().next() {
        Some(notice) => Err(Error(notice.to_string())),
        None => Ok(report::json(&analysis.graph)),
    }
}

/// An object of options, read so that an error names the option.
struct Fields(Map<String, Value>);

impl Fields {
    fn parse(json: &str, keys: &[&str]) -> Result<Fields> {
        let fields: Map<String, Value> =
            serde_json::from_str(json).map_err(|error| Error(format!("bad options: {error}")))?;
        match fields.keys().find(|key| !keys.contains(&key.as_str())) {
            Some(key) => Err(Error(unknown("option", key, keys.iter().copied()))),
            None => Ok(Fields(fields)),
        }
    }

    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let value = self.0.get(key).unwrap_or(&Value::Null);
        serde::Deserialize::deserialize(value).map_err(|error| Error(format!("in the option '{key}': {error}")))
    }

    fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.get(key)?.unwrap_or_default())
    }

    fn files(&self) -> Result<Vec<(PathBuf, String)>> {
        Ok(self.get::<BTreeMap<PathBuf, String>>("files")?.into_iter().flatten().collect())
    }
}
