//! The few settings of `tsconfig.json` that say where files are.
//!
//! The resolver's own reader gives up when an `extends` is not installed; this one keeps what it can read.

use super::decode::parse_jsonc;
use super::files::{Files, describe, real_path};
use super::manifest::{Manifest, strings, substitute};
use super::paths;
use super::workspace::workspaces;
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub const NAMES: [&str; 2] = ["tsconfig.json", "jsconfig.json"];

#[derive(Default, Debug)]
pub struct TsConfig {
    pub out_dir: Option<PathBuf>,
    pub root_dir: Option<PathBuf>,
    base_url: Option<PathBuf>,
    /// With the folder of the file that sets them.
    aliases: Option<(Map<String, Value>, PathBuf)>,
    pub custom_conditions: Vec<String>,
    /// The files that could not be read, each with the reason.
    pub problems: Vec<(PathBuf, String)>,
}

impl TsConfig {
    /// The settings of the `tsconfig.json` or `jsconfig.json` in `folder`.
    pub fn read(files: &Files, folder: &Path) -> Option<Arc<TsConfig>> {
        files.tsconfigs.get(folder, || {
            let path = NAMES.iter().map(|name| folder.join(name)).find(|path| files.is_file(path))?;
            let mut config = TsConfig::default();
            config.fill_from(files, &path, folder, &mut Vec::new());
            Some(Arc::new(config))
        })
    }

    /// Where `paths` and `baseUrl` send a bare specifier, best first.
    pub fn candidates(&self, specifier: &str) -> Vec<PathBuf> {
        let aliased = self.aliases.iter().flat_map(|(patterns, folder)| {
            let base = self.base_url.as_ref().unwrap_or(folder);
            substitute(patterns, specifier).into_iter().map(|target| base.join(target))
        });
        aliased
            .chain(self.base_url.iter().map(|base| base.join(specifier)))
            .map(|path| paths::normalize(&path))
            .collect()
    }

    /// Takes from the file at `path`, and then from those that it builds on, each setting that is not yet set.
    fn fill_from(&mut self, files: &Files, path: &Path, home: &Path, seen: &mut Vec<PathBuf>) {
        if seen.iter().any(|earlier| earlier == path) {
            return;
        }
        seen.push(path.to_owned());
        let home_as_json = home.to_string_lossy().replace('\\', "/").replace('"', "\\\"");
        let text = files.read(path).map_err(|error| describe(&error));
        let json = match text.and_then(|text| parse_jsonc(&text.replace("${configDir}", &home_as_json))) {
            Ok(json) => json,
            Err(reason) => return self.problems.push((path.to_owned(), reason)),
        };
        let (folder, options) = (paths::folder(path), &json["compilerOptions"]);
        for (setting, key) in
            [(&mut self.out_dir, "outDir"), (&mut self.root_dir, "rootDir"), (&mut self.base_url, "baseUrl")]
        {
            if setting.is_none() {
                *setting = options[key].as_str().map(|value| paths::normalize(&folder.join(value)));
            }
        }
        if self.aliases.is_none() {
            self.aliases = options["paths"].as_object().map(|patterns| (patterns.clone(), folder.to_owned()));
        }
        self.custom_conditions.extend(strings(&options["customConditions"]).into_iter().map(str::to_owned));
        for parent in strings(&json["extends"]).into_iter().rev().filter_map(|parent| locate(files, folder, parent)) {
            self.fill_from(files, &parent, home, seen);
        }
        // A "solution" leaves the settings to files beside it, such as tsconfig.app.json.
        let references =
            strings(&json["references"]).into_iter().map(|reference| paths::normalize(&folder.join(reference)));
        for sibling in references.filter(|reference| paths::folder(reference) == home && files.is_file(reference)) {
            self.fill_from(files, &sibling, home, seen);
        }
    }
}

fn locate(files: &Files, folder: &Path, specifier: &str) -> Option<PathBuf> {
    let file_at = |base: &Path, target: &str| {
        let candidates =
            ["", ".json", "/tsconfig.json"].map(|suffix| paths::normalize(&base.join(format!("{target}{suffix}"))));
        candidates.into_iter().find(|path| files.is_file(path))
    };
    if specifier.starts_with('.') || Path::new(specifier).is_absolute() {
        return file_at(folder, specifier);
    }
    let (name, subpath) = paths::split_specifier(specifier);
    let mut installed = paths::installations(folder, name);
    let package = (installed.find(|package| files.kind(package).is_some()).map(|package| real_path(&package)))
        .or_else(|| files.yarn.package_folder(folder, folder, name))
        .or_else(|| workspaces(files, folder).get(name).cloned())?;
    let manifest = Manifest::read(files, &package).and_then(Result::ok).unwrap_or_default();
    let mut targets = if manifest.export(subpath).is_some() { manifest.targets_of(subpath, true) } else { Vec::new() };
    targets.retain(|target| target.ends_with(".json"));
    targets.extend(manifest.field("tsconfig").as_str().filter(|_| subpath.is_empty()).map(str::to_owned));
    targets.push(if subpath.is_empty() { "tsconfig.json".to_owned() } else { format!(".{subpath}") });
    targets.iter().find_map(|target| file_at(&package, target))
}
