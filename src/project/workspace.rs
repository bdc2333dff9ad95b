//! The other packages of a monorepo, which can be found by name even when nothing is installed or built.

use super::entries::Layout;
use super::files::Files;
use super::manifest::{Manifest, strings};
use super::paths;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

/// How deep under a `**` workspaces are looked for.
const MAX_DEPTH: usize = 4;

/// The workspaces of the monorepo that holds `folder`, by name.
pub fn workspaces(files: &Files, folder: &Path) -> FxHashMap<String, Layout> {
    let found = folder.ancestors().map(|root| (root, patterns(files, root))).find(|(_, patterns)| !patterns.is_empty());
    let Some((root, patterns)) = found else { return FxHashMap::default() };
    let mut folders = Vec::new();
    for pattern in patterns.iter().filter(|pattern| !pattern.starts_with('!')) {
        let parts: Vec<&str> = pattern.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        expand(files, root.to_owned(), &parts, 0, &mut folders);
    }
    let packages = folders.iter().filter(|folder| files.is_file(&folder.join("package.json")));
    packages
        .map(|folder| Layout::read(files, folder))
        .filter_map(|layout| Some((layout.manifest.name()?.to_owned(), layout)))
        .collect()
}

fn patterns(files: &Files, root: &Path) -> Vec<String> {
    if let Ok(yaml) = files.read(&root.join("pnpm-workspace.yaml")) {
        let list = yaml.lines().skip_while(|line| !line.starts_with("packages:")).skip(1);
        let items = list
            .take_while(|line| !line.starts_with(char::is_alphabetic))
            .filter_map(|line| line.trim().strip_prefix('-'));
        return items
            .filter_map(|item| Some(item.split_whitespace().next()?.trim_matches(['"', '\'']).to_owned()))
            .collect();
    }
    let manifest = Manifest::read(files, root).and_then(Result::ok).unwrap_or_default();
    let field = manifest.field("workspaces");
    strings(field.get("packages").unwrap_or(field)).into_iter().map(str::to_owned).collect()
}

fn expand(files: &Files, folder: PathBuf, parts: &[&str], depth: usize, found: &mut Vec<PathBuf>) {
    let Some((&part, rest)) = parts.split_first() else { return found.push(folder) };
    for name in files.list(&folder).unwrap_or_default().into_keys() {
        let name = name.to_string_lossy();
        if name == "node_modules" || (name.starts_with('.') && name != part) {
            continue;
        }
        if part == "**" && depth < MAX_DEPTH {
            expand(files, folder.join(&*name), parts, depth + 1, found);
        } else if paths::match_star(part, &name).is_some() {
            expand(files, folder.join(&*name), rest, depth, found);
        }
    }
    if part == "**" {
        expand(files, folder, rest, depth, found);
    }
}
