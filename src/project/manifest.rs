//! `package.json`, and where a package begins.

use super::decode::parse_jsonc;
use super::files::{Files, describe};
use super::{conditions, installed, paths};
use serde_json::Value;
use std::path::Path;
use std::sync::Arc;

pub const DEPENDENCY_FIELDS: [&str; 4] =
    ["dependencies", "devDependencies", "optionalDependencies", "peerDependencies"];

#[derive(Clone, Default, Debug)]
pub struct Manifest(Arc<Value>);

impl Manifest {
    /// The manifest in `folder`, if it has one.
    pub fn read(files: &Files, folder: &Path) -> Option<Result<Manifest, String>> {
        files.manifests.get(folder, || {
            let path = folder.join("package.json");
            let parse = || parse_jsonc(&files.read(&path).map_err(|error| describe(&error))?);
            files.is_file(&path).then(|| parse().map(|value| Manifest(Arc::new(value))))
        })
    }

    /// `null` for a field that it lacks.
    pub fn field(&self, name: &str) -> &Value {
        &self.0[name]
    }

    pub fn name(&self) -> Option<&str> {
        self.field("name").as_str()
    }

    pub fn depends_on(&self, name: &str) -> bool {
        self.wanted_version(name).is_some()
    }

    /// Whether it asks for `name` by a range of versions, and not by `*`, a path or `workspace:`.
    pub fn wants_release_of(&self, name: &str) -> bool {
        let is_range =
            |wanted: &str| wanted.starts_with(|first: char| first.is_ascii_digit() || "^~>=".contains(first));
        self.wanted_version(name).and_then(Value::as_str).is_some_and(is_range)
    }

    fn wanted_version(&self, name: &str) -> Option<&Value> {
        DEPENDENCY_FIELDS.iter().find_map(|field| self.field(field).get(name))
    }

    /// Whether the package says that it works without `name`.
    pub fn can_do_without(&self, name: &str) -> bool {
        self.field("optionalDependencies").get(name).is_some()
            || self.field("peerDependenciesMeta")[name]["optional"] == true
    }

    pub fn is_esm(&self) -> bool {
        self.field("type") == "module"
    }

    /// The files that `exports`, `main` and `module` make public. A `*` in one matches any text.
    pub fn public_targets(&self) -> Vec<&str> {
        let mut targets: Vec<&str> =
            ["exports", "main", "module"].iter().flat_map(|field| strings(self.field(field))).collect();
        if self.field("exports").is_null() && self.field("main").is_null() {
            targets.push("index.js");
        }
        targets
    }

    /// The entry of `exports` for a `subpath` (empty, or starting with `/`), with what its `*` stands for.
    pub fn export(&self, subpath: &str) -> Option<(&Value, String)> {
        match self.field("exports") {
            Value::Object(map) if map.keys().any(|key| key.starts_with('.')) => look_up(map, &format!(".{subpath}")),
            Value::Null => None,
            whole => subpath.is_empty().then(|| (whole, String::new())),
        }
    }

    /// The same for `imports` and a `#name`.
    pub fn import(&self, specifier: &str) -> Option<(&Value, String)> {
        look_up(self.field("imports").as_object()?, specifier)
    }

    /// The files that importing the package's `subpath` may lead to, best first.
    pub fn targets_of(&self, subpath: &str, is_require: bool) -> Vec<String> {
        match self.export(subpath) {
            Some(entry) => ranked(entry, is_require),
            None if subpath.is_empty() => self.public_targets().into_iter().map(str::to_owned).collect(),
            None => vec![format!(".{subpath}")],
        }
    }

    /// The files that a `#name` specifier may lead to, best first.
    pub fn targets_of_import(&self, specifier: &str, is_require: bool) -> Vec<String> {
        self.import(specifier).map(|entry| ranked(entry, is_require)).unwrap_or_default()
    }

    pub fn bin_targets(&self) -> Vec<&str> {
        strings(self.field("bin"))
    }

    /// The words of the npm scripts that may name a file to run.
    pub fn script_targets(&self) -> Vec<&str> {
        const RUNNERS: [&str; 8] = ["node", "nodemon", "tsx", "ts-node", "ts-node-dev", "node-dev", "pm2", "electron"];
        let commands = strings(self.field("scripts")).into_iter().flat_map(|script| script.split(['&', '|', ';']));
        let arguments = commands.flat_map(|command| {
            let words = command.split_whitespace().map(|word| word.trim_matches(['"', '\'']));
            // A linter or a bundler names files too, and does not run them.
            words.skip_while(|word| !RUNNERS.contains(word) && !command.trim_start().starts_with("./"))
        });
        arguments.filter(|word| !word.starts_with('-') && !word.contains('*') && !RUNNERS.contains(word)).collect()
    }

    /// Whether it only sets the module system of a folder, as `dist/cjs/package.json` does.
    fn is_marker(&self, folder: &Path) -> bool {
        const PARTS: [&str; 11] =
            ["dist", "build", "out", "lib", "esm", "cjs", "commonjs", "src", "bin", "test", "tests"];
        let only_marks = |key: &String| matches!(key.as_str(), "type" | "sideEffects" | "browser" | "version");
        self.0.as_object().is_some_and(|fields| fields.keys().all(only_marks))
            && folder.ancestors().take(2).any(|part| PARTS.contains(&paths::name(part)))
    }
}

/// Every string in a value, under whatever conditions.
pub fn strings(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        Value::Array(items) => items.iter().flat_map(strings).collect(),
        Value::Object(map) => map.values().flat_map(strings).collect(),
        _ => Vec::new(),
    }
}

/// What Node would take comes first. The others may still show which source it is built from.
fn ranked((entry, star): (&Value, String), is_require: bool) -> Vec<String> {
    let taken = conditions::choices(entry, is_require, &|_| false).into_iter().map(|choice| choice.target);
    taken.chain(strings(entry)).map(|target| target.replace('*', &star)).collect()
}

/// Looks `key` up in a table of patterns, such as `exports` or tsconfig's `paths`. The most specific one wins.
fn look_up<'a>(patterns: &'a serde_json::Map<String, Value>, key: &str) -> Option<(&'a Value, String)> {
    let matches = patterns.iter().filter_map(|(pattern, targets)| {
        Some((pattern.find('*').unwrap_or(usize::MAX), paths::match_star(pattern, key)?, targets))
    });
    matches.max_by_key(|&(prefix_length, ..)| prefix_length).map(|(_, star, targets)| (targets, star.to_owned()))
}

/// All the targets that a table of patterns has for `key`.
pub fn substitute(patterns: &serde_json::Map<String, Value>, key: &str) -> Vec<String> {
    let Some((targets, star)) = look_up(patterns, key) else { return Vec::new() };
    strings(targets).into_iter().map(|target| target.replace('*', &star)).collect()
}

pub fn is_package_root(files: &Files, folder: &Path) -> bool {
    match Manifest::read(files, folder) {
        Some(Ok(manifest)) if manifest.is_marker(folder) => {
            files.find_upward(paths::folder(folder), "package.json").is_none()
        }
        found => found.is_some(),
    }
}

/// The root of the package that holds `folder`.
pub fn package_root<'a>(files: &Files, folder: &'a Path) -> Option<&'a Path> {
    let installed = installed::root(files, folder);
    folder.ancestors().find(|&ancestor| Some(ancestor) == installed || is_package_root(files, ancestor))
}
