//! The other packages of a monorepo, which can be found by name even when nothing is installed or built.

use super::decode::parse_jsonc;
use super::files::{Files, Kind};
use super::manifest::{Manifest, strings};
use super::paths;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// How deep under a `**` workspaces are looked for.
const MAX_DEPTH: usize = 4;

/// Their folders, by name.
pub type Workspaces = Arc<FxHashMap<String, PathBuf>>;

/// The workspaces of the monorepo that holds `folder`.
pub fn workspaces(files: &Files, folder: &Path) -> Workspaces {
    files.workspaces.get(folder, || {
        let outer = folder.parent().map(|parent| workspaces(files, parent)).unwrap_or_default();
        let (excluding, including): (Vec<_>, Vec<_>) =
            patterns(files, folder).into_iter().partition(|it| it.starts_with('!'));
        if including.is_empty() {
            return outer;
        }
        let folders_of = |patterns: Vec<String>| {
            let mut folders = Vec::new();
            for pattern in patterns {
                let parts: Vec<&str> =
                    pattern.trim_start_matches('!').split('/').filter(|part| !matches!(*part, "" | ".")).collect();
                expand(files, folder.to_owned(), &parts, 0, &mut folders);
            }
            folders
        };
        let (mut members, excluded) = (folders_of(including), folders_of(excluding));
        members.retain(|member| !excluded.contains(member));
        let named = members
            .into_iter()
            .filter_map(|member| Some((Manifest::read(files, &member)?.ok()?.name()?.to_owned(), member)));
        // An example with workspaces of its own still depends on those of the repository around it.
        Arc::new(outer.iter().map(|(name, member)| (name.clone(), member.clone())).chain(named).collect())
    })
}

fn patterns(files: &Files, root: &Path) -> Vec<String> {
    if let Ok(yaml) = files.read(&root.join("pnpm-workspace.yaml")) {
        let mut lines = yaml.lines().skip_while(|line| !line.starts_with("packages:"));
        let first = lines.next().and_then(|line| line.strip_prefix("packages:"));
        let list = first.into_iter().chain(lines.take_while(|line| !line.starts_with(char::is_alphabetic)));
        let items = list.flat_map(|line| line.split('#').next().unwrap_or_default().split([',', '[', ']']));
        let items = items.map(|item| item.trim().trim_start_matches("- ").trim().trim_matches(['"', '\'']));
        return items.filter(|item| !item.is_empty()).map(str::to_owned).collect();
    }
    let Some(Ok(manifest)) = Manifest::read(files, root) else { return Vec::new() };
    let lerna = || files.read(&root.join("lerna.json")).ok().and_then(|text| parse_jsonc(&text).ok());
    let field =
        Some(manifest.field("workspaces").clone()).filter(|field| !field.is_null()).or_else(lerna).unwrap_or_default();
    let list = if field.is_object() { &field["packages"] } else { &field };
    strings(list).into_iter().map(str::to_owned).collect()
}

fn expand(files: &Files, folder: PathBuf, parts: &[&str], depth: usize, found: &mut Vec<PathBuf>) {
    let Some((&part, rest)) = parts.split_first() else { return found.push(folder) };
    for (name, _) in files.list(&folder).unwrap_or_default().iter().filter(|child| child.1 != Kind::File) {
        let name = name.to_string_lossy();
        if (name == "node_modules" || name.starts_with('.')) && name != part {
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
