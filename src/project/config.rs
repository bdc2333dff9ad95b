//! `radar.config.json`, or the `radar` field of `package.json`.

use super::decode::{composed, parse_jsonc};
use super::files::{Files, describe};
use super::manifest::Manifest;
use super::paths;
use crate::engine::{RULES, Sensitivity};
use crate::error::{Error, Result, unknown};
use crate::verdict::Heuristic;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};

pub const CONFIG_FILE: &str = "radar.config.json";
pub const KEYS: [&str; 10] = [
    "$schema",
    "rules",
    "overrides",
    "ignore",
    "entries",
    "models",
    "sensitivity",
    "baseline",
    "reportUnusedDisableDirectives",
    "disabledHeuristics",
];
pub const LEVELS: [(&str, Level); 3] = [("off", Level::Off), ("warn", Level::Warn), ("error", Level::Error)];
pub const SENSITIVITIES: [(&str, Sensitivity); 4] = [
    ("baseline", Sensitivity::Baseline),
    ("event", Sensitivity::Event),
    ("listener", Sensitivity::Listener),
    ("combined", Sensitivity::Combined),
];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Level {
    Off,
    Warn,
    Error,
}

/// A rule's name, and what to make of its findings.
pub type RuleLevel = (&'static str, Level);

type Parsed<T> = std::result::Result<T, String>;

pub fn parse_rule_name(name: &str) -> Parsed<&'static str> {
    let names = || RULES.iter().map(|rule| rule.name);
    names().find(|&known| known == name).ok_or_else(|| unknown("rule", name, names()))
}

pub fn parse_rule_level(name: &str, level: &str) -> Parsed<RuleLevel> {
    Ok((parse_rule_name(name)?, choose("level", level, &LEVELS)?))
}

pub fn parse_heuristic(name: &str) -> Parsed<Heuristic> {
    choose("heuristic", name, &Heuristic::ALL.iter().map(|&it| (it.name(), it)).collect::<Vec<_>>())
}

pub fn parse_sensitivity(name: &str) -> Parsed<Sensitivity> {
    choose("sensitivity", name, &SENSITIVITIES)
}

fn choose<T: Copy>(kind: &str, name: &str, choices: &[(&str, T)]) -> Parsed<T> {
    let chosen = choices.iter().find(|(known, _)| *known == name);
    chosen.map(|&(_, value)| value).ok_or_else(|| unknown(kind, name, choices.iter().map(|&(known, _)| known)))
}

/// Patterns as in `.gitignore`, relative to the config's folder.
#[derive(Default, Debug)]
pub struct Patterns(Option<Gitignore>);

impl Patterns {
    fn parse(value: &Value, folder: &Path) -> Parsed<Patterns> {
        let mut builder = GitignoreBuilder::new(folder);
        builder.allow_unclosed_class(false);
        for item in value.as_array().ok_or("expected a list of patterns")? {
            let pattern = item.as_str().ok_or("expected a list of patterns")?;
            let anchored = pattern.strip_prefix("./").map_or_else(|| pattern.to_owned(), |rest| format!("/{rest}"));
            builder.add_line(None, &composed(&anchored)).map_err(|error| error.to_string())?;
        }
        builder.build().map(|patterns| Patterns(Some(patterns))).map_err(|error| error.to_string())
    }

    pub fn matches(&self, file: &Path) -> bool {
        let Some(patterns) = &self.0 else { return false };
        let inner = file.strip_prefix(patterns.path()).map(|inner| composed(&inner.to_string_lossy()));
        inner.is_ok_and(|inner| patterns.matched_path_or_any_parents(inner, false).is_ignore())
    }
}

#[derive(Default, Debug)]
pub struct Config {
    /// Where it was read from.
    pub path: Option<PathBuf>,
    rules: Vec<RuleLevel>,
    overrides: Vec<(Patterns, Vec<RuleLevel>)>,
    pub ignore: Patterns,
    pub entries: Patterns,
    /// Specifiers, each with the file of its model.
    pub models: Vec<(String, PathBuf)>,
    pub sensitivity: Option<Sensitivity>,
    pub baseline: Option<PathBuf>,
    pub report_unused_directives: bool,
    pub disabled_heuristics: Vec<Heuristic>,
}

impl Config {
    /// The nearest config in `folder` or above it. Errors name files as seen from `cwd`.
    pub fn find(files: &Files, folder: &Path, cwd: &Path) -> Result<Config> {
        let has_field = |folder| {
            Manifest::read(files, folder).is_some_and(|read| read.is_ok_and(|it| !it.field("radar").is_null()))
        };
        for ancestor in folder.ancestors() {
            if files.is_file(&ancestor.join(CONFIG_FILE)) {
                return Config::read(files, &ancestor.join(CONFIG_FILE), cwd);
            } else if has_field(ancestor) {
                return Config::read(files, &ancestor.join("package.json"), cwd);
            }
        }
        Ok(Config::default())
    }

    pub fn read(files: &Files, path: &Path, cwd: &Path) -> Result<Config> {
        let parse = || {
            let json = parse_jsonc(&files.read(path).map_err(|error| describe(&error))?)?;
            Config::parse(if paths::name(path) == "package.json" { &json["radar"] } else { &json }, path)
        };
        parse().map_err(|message| Error(format!("{}: {message}", paths::relative(path, cwd))))
    }

    fn parse(json: &Value, path: &Path) -> Parsed<Config> {
        let mut config = Config { path: Some(path.to_owned()), ..Config::default() };
        for (key, value) in object(json, &KEYS)? {
            config.set(key, value, paths::folder(path)).map_err(|message| format!("in '{key}': {message}"))?;
        }
        Ok(config)
    }

    fn set(&mut self, key: &str, value: &Value, folder: &Path) -> Parsed<()> {
        let file = |value| text(value).map(|path| paths::normalize(&folder.join(path)));
        match key {
            "rules" => self.rules = rule_levels(value)?,
            "overrides" => {
                for item in value.as_array().ok_or("expected a list")? {
                    object(item, &["files", "rules"])?;
                    let files =
                        Patterns::parse(&item["files"], folder).map_err(|message| format!("in 'files': {message}"))?;
                    self.overrides.push((files, rule_levels(&item["rules"])?));
                }
            }
            "ignore" => self.ignore = Patterns::parse(value, folder)?,
            "entries" => self.entries = Patterns::parse(value, folder)?,
            "models" => {
                for (specifier, model) in value.as_object().ok_or("expected an object from package names to files")? {
                    self.models.push((specifier.clone(), file(model)?));
                }
            }
            "disabledHeuristics" => {
                let names = value.as_array().ok_or("expected a list of heuristics")?;
                self.disabled_heuristics =
                    names.iter().map(|name| parse_heuristic(text(name)?)).collect::<Parsed<_>>()?;
            }
            "sensitivity" => self.sensitivity = Some(parse_sensitivity(text(value)?)?),
            "baseline" => self.baseline = Some(file(value)?),
            "reportUnusedDisableDirectives" => {
                self.report_unused_directives = value.as_bool().ok_or("expected true or false")?
            }
            _ => {}
        }
        Ok(())
    }

    /// The levels that are set for `file`. A later one wins.
    pub fn levels_for(&self, file: &Path) -> impl Iterator<Item = RuleLevel> {
        let overrides = self.overrides.iter().filter(move |(patterns, _)| patterns.matches(file));
        self.rules.iter().chain(overrides.flat_map(|(_, levels)| levels)).copied()
    }

    /// The levels that are set for any file.
    pub fn all_levels(&self) -> impl Iterator<Item = RuleLevel> {
        self.rules.iter().chain(self.overrides.iter().flat_map(|(_, levels)| levels)).copied()
    }
}

fn object<'a>(value: &'a Value, keys: &[&str]) -> Parsed<&'a Map<String, Value>> {
    let map = value.as_object().ok_or("expected an object, such as {}")?;
    match map.keys().find(|key| !keys.contains(&key.as_str())) {
        Some(key) => Err(unknown("key", key, keys.iter().copied())),
        None => Ok(map),
    }
}

fn text(value: &Value) -> Parsed<&str> {
    value.as_str().ok_or_else(|| format!("expected a string, found {value}"))
}

fn rule_levels(value: &Value) -> Parsed<Vec<RuleLevel>> {
    let levels = value.as_object().ok_or("expected an object from rule names to \"off\", \"warn\" or \"error\"")?;
    levels.iter().map(|(name, level)| parse_rule_level(name, level.as_str().unwrap_or(&level.to_string()))).collect()
}
