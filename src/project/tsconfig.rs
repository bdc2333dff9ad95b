//! The few settings of `tsconfig.json` that say where files are.
//!
//! The resolver's own reader gives up when an `extends` is not installed; this one keeps what it can read.

use super::decode::parse_jsonc;
use super::files::Files;
use super::manifest::{strings, substitute};
use super::paths;
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};

#[derive(Clone, Default, Debug)]
pub struct TsConfig {
    pub out_dir: Option<PathBuf>,
    pub root_dir: Option<PathBuf>,
    base_url: Option<PathBuf>,
    /// With the folder of the file that sets them.
    aliases: Option<(Map<String, Value>, PathBuf)>,
}

impl TsConfig {
    /// The settings of the `tsconfig.json` or `jsconfig.json` in `folder`.
    pub fn read(files: &Files, folder: &Path) -> Option<TsConfig> {
        let path =
            ["tsconfig.json", "jsconfig.json"].iter().map(|name| folder.join(name)).find(|path| files.is_file(path))?;
        let mut config = TsConfig::default();
        config.fill_from(files, &path, folder, &mut Vec::new());
        Some(config)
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
        let Ok(text) = files.read(path) else { return };
        let home_as_json = home.to_string_lossy().replace('\\', "/").replace('"', "\\\"");
        let Ok(json) = parse_jsonc(&text.replace("${configDir}", &home_as_json)) else { return };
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
    let bases: Vec<PathBuf> = if specifier.starts_with('.') || Path::new(specifier).is_absolute() {
        vec![folder.to_owned()]
    } else {
        folder.ancestors().map(|ancestor| ancestor.join("node_modules")).collect()
    };
    let candidates = bases
        .iter()
        .flat_map(|base| ["", ".json", "/tsconfig.json"].map(|suffix| base.join(format!("{specifier}{suffix}"))));
    candidates.map(|path| paths::normalize(&path)).find(|path| files.is_file(path))
}
