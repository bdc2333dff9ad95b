//! The names that a bundler or a framework gives to a package's folders, such as `@/`.

use super::entries::Layout;
use super::files::Files;
use super::paths;
use crate::error::catch_panic;
use crate::lower::{self, Language};
use std::path::{Path, PathBuf};

/// A config's name starts with one of these and a dot.
const TOOLS: [&str; 12] =
    ["vite", "vitest", "webpack", "rspack", "rsbuild", "rollup", "vue", "nuxt", "svelte", "astro", "electron", "craco"];
const CONFIG_FOLDERS: [&str; 5] = ["", "build", "config", "webpack", ".electron-vue"];

/// A dependency, the names that it defines, and the folders that they may mean.
const CONVENTIONS: [(&str, &[&str], &[&str]); 7] = [
    ("nuxt", &["~", "@"], &["", "app", "src"]),
    ("nuxt", &["~~", "@@"], &[""]),
    ("@sveltejs/kit", &["$lib"], &["src/lib"]),
    ("@vue/cli-service", &["@"], &["src"]),
    ("parcel", &["~"], &[""]),
    ("umi", &["@"], &["src"]),
    ("@umijs/max", &["@"], &["src"]),
];

pub struct Aliases {
    stated: Vec<(String, PathBuf)>,
    conventional: Vec<(String, PathBuf)>,
}

impl Aliases {
    pub fn read(files: &Files, layout: &Layout) -> Aliases {
        let Layout { root, manifest, .. } = layout;
        let mut stated = Vec::new();
        for folder in CONFIG_FOLDERS.map(|name| root.join(name)) {
            let children = files.paths_in(&folder).into_iter();
            for config in children.filter(|path| is_config(path)) {
                let text = files.read(&config).unwrap_or_default();
                for alias in catch_panic(|| lower::aliases(&text, Language::of(&config))).unwrap_or_default() {
                    stated.push((alias.name, if alias.is_beside_config { &folder } else { root }.join(alias.path)));
                }
            }
        }
        // The fields of the package module-alias, and of Parcel.
        let tables = ["_moduleAliases", "alias"].into_iter().filter_map(|field| manifest.field(field).as_object());
        stated.extend(tables.flatten().filter_map(|(name, path)| Some((name.clone(), root.join(path.as_str()?)))));

        let mut conventional = Vec::new();
        for (_, names, folders) in CONVENTIONS.iter().filter(|(dependency, ..)| manifest.depends_on(dependency)) {
            for name in *names {
                conventional.extend(folders.iter().map(|folder| ((*name).to_owned(), root.join(folder))));
            }
        }
        Aliases { stated, conventional }
    }

    /// The file that `specifier` means. Nothing if two configs, or two conventions, lead to different ones.
    pub fn resolve(&self, specifier: &str, find: impl Fn(&Path) -> Option<PathBuf>) -> Option<PathBuf> {
        let found_by = |aliases: &[(String, PathBuf)]| -> Vec<PathBuf> {
            let expand = |(name, target): &(String, PathBuf)| {
                let rest =
                    specifier.strip_prefix(name.as_str()).filter(|rest| rest.is_empty() || rest.starts_with('/'))?;
                find(&paths::normalize(&target.join(rest.trim_start_matches('/'))))
            };
            aliases.iter().filter_map(expand).collect()
        };
        let mut found = Some(found_by(&self.stated))
            .filter(|found| !found.is_empty())
            .unwrap_or_else(|| found_by(&self.conventional));
        found.dedup();
        found.pop().filter(|_| found.is_empty())
    }
}

fn is_config(path: &Path) -> bool {
    paths::SOURCE_EXTENSIONS.contains(&paths::extension(path))
        && paths::name(path).split('.').next().is_some_and(|tool| TOOLS.contains(&tool))
}
