//! Lists the source files under a folder, less those that are skipped by default.

use super::files::{Files, Kind, describe};
use super::installed::{MODULES_FOLDER, holds_own_sources};
use super::manifest::is_package_root;
use super::paths;
use super::tsconfig;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const INSTALL_FOLDERS: [&str; 3] = ["node_modules", "bower_components", "jspm_packages"];
/// These hold nothing of the project's own.
pub const TOOL_FOLDERS: [&str; 4] = [".git", ".hg", ".svn", ".yarn"];

#[derive(Default)]
pub struct Listing {
    pub sources: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// The roots of the packages inside, which are not entered.
    pub packages: Vec<PathBuf>,
    pub links: Vec<PathBuf>,
    /// Folders that could not be listed, each with the reason.
    pub unreadable: Vec<(PathBuf, String)>,
    /// The files and folders that are skipped by default, although no `.gitignore` lists them.
    pub skipped: Vec<PathBuf>,
    /// The folders that have a `tsconfig.json` or a `jsconfig.json`.
    pub configured: Vec<PathBuf>,
}

impl Listing {
    pub fn has_code_under(&self, folder: &Path) -> bool {
        self.sources.iter().chain(&self.packages).chain(&self.links).any(|path| path.starts_with(folder))
    }

    pub fn merged(mut self, other: Listing) -> Listing {
        self.sources.extend(other.sources);
        self.folders.extend(other.folders);
        self.packages.extend(other.packages);
        self.links.extend(other.links);
        self.unreadable.extend(other.unreadable);
        self.skipped.extend(other.skipped);
        self.configured.extend(other.configured);
        self
    }
}

/// The `.gitignore` files in force, outermost first.
#[derive(Clone, Default)]
struct IgnoreFiles(Vec<Arc<Gitignore>>);

/// Where a walk stands.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Root,
    Inner,
    /// In an ignored folder, for the sake of a file that was added by force.
    Ignored,
}

impl IgnoreFiles {
    /// Those of the folders above `root`, unless they ignore `root` itself, which has then been asked for by name.
    fn above(files: &Files, root: &Path) -> IgnoreFiles {
        let top = project_top(files, root);
        let chain: Vec<&Path> = root.ancestors().take_while(|folder| folder.starts_with(top)).collect();
        let mut rules = IgnoreFiles::default();
        for pair in chain.windows(2).rev() {
            rules.add(files, pair[1]);
            if rules.ignores(pair[0], true) {
                rules = IgnoreFiles::default();
            }
        }
        rules
    }

    fn add(&mut self, files: &Files, folder: &Path) {
        self.0.extend(gitignore(files, folder));
    }

    fn ignores(&self, path: &Path, is_folder: bool) -> bool {
        self.verdict(path, is_folder) == Some(true)
    }

    /// Whether the last pattern that matches ignores the path.
    fn verdict(&self, path: &Path, is_folder: bool) -> Option<bool> {
        let mut verdicts = self.0.iter().rev().map(|rules| rules.matched(path, is_folder));
        verdicts.find(|verdict| !verdict.is_none()).map(|verdict| verdict.is_ignore())
    }
}

/// The patterns of a folder's own `.gitignore`.
pub fn gitignore(files: &Files, folder: &Path) -> Option<Arc<Gitignore>> {
    files.gitignores.get(folder, || {
        let (text, mut builder) = (files.read(&folder.join(".gitignore")).ok()?, GitignoreBuilder::new(folder));
        for line in text.lines() {
            // Git, too, passes over a pattern that it cannot read.
            _ = builder.add_line(None, line);
        }
        builder.build().ok().map(Arc::new)
    })
}

/// Whether a `!` pattern of a `.gitignore` takes the folder back.
pub fn is_unignored(files: &Files, folder: &Path) -> bool {
    let mut rules = IgnoreFiles::above(files, paths::folder(folder));
    rules.add(files, paths::folder(folder));
    rules.verdict(folder, true) == Some(false)
}

pub fn git_root<'a>(files: &Files, folder: &'a Path) -> Option<&'a Path> {
    folder.ancestors().find(|ancestor| files.kind(&ancestor.join(".git")).is_some())
}

pub fn project_top<'a>(files: &Files, folder: &'a Path) -> &'a Path {
    let outermost_package = || folder.ancestors().filter(|it| files.is_file(&it.join("package.json"))).last();
    git_root(files, folder).or_else(outermost_package).unwrap_or(folder)
}

pub struct Walk<'a> {
    pub files: &'a Files,
    /// Build output.
    pub skipped: &'a [PathBuf],
    pub is_recursive: bool,
    pub heeds_gitignore: bool,
}

impl<'a> Walk<'a> {
    pub fn new(files: &'a Files, skipped: &'a [PathBuf]) -> Walk<'a> {
        Walk { files, skipped, is_recursive: true, heeds_gitignore: true }
    }

    pub fn list(&self, root: &Path) -> Listing {
        self.visit(root, IgnoreFiles::above(self.files, root), Depth::Root)
    }

    fn visit(&self, folder: &Path, mut rules: IgnoreFiles, depth: Depth) -> Listing {
        let mut listing = Listing::default();
        let children = match self.files.list(folder) {
            Ok(children) => children,
            Err(error) => return Listing { unreadable: vec![(folder.to_owned(), describe(&error))], ..listing },
        };
        let has = |name: &str| children.has(name);
        if depth != Depth::Root && has("package.json") && is_package_root(self.files, folder) {
            return Listing { packages: vec![folder.to_owned()], ..listing };
        }
        if has(".gitignore") {
            rules.add(self.files, folder);
        }
        listing.folders.push(folder.to_owned());
        listing.configured.extend(tsconfig::NAMES.into_iter().any(has).then(|| folder.to_owned()));
        let mut subfolders = Vec::new();
        for (name, kind) in children.iter() {
            let (path, name) = (folder.join(name), name.to_string_lossy());
            if kind == Kind::Folder && name == MODULES_FOLDER && holds_own_sources(self.files, &path) {
                subfolders.extend(self.is_recursive.then_some((path, Depth::Inner)));
                continue;
            }
            let may_be_code = match kind {
                Kind::File if !name.contains('.') => self.files.is_node_script(&path),
                Kind::File => paths::is_source(&path) && !name.starts_with(".pnp"),
                Kind::Folder | Kind::Link => !TOOL_FOLDERS.contains(&&*name),
            };
            let verdict = may_be_code.then(|| rules.verdict(&path, kind == Kind::Folder)).flatten();
            let is_ignored = depth == Depth::Ignored || (self.heeds_gitignore && verdict == Some(true));
            if !may_be_code || (is_ignored && !self.files.tracked.has_any_at(&path)) {
                continue;
            }
            let inner = if is_ignored { Depth::Ignored } else { Depth::Inner };
            match kind {
                // It goes without saying that these are skipped, unless the project says that it keeps one.
                Kind::Folder | Kind::Link if INSTALL_FOLDERS.contains(&&*name) => {
                    listing.skipped.extend((verdict == Some(false)).then_some(path));
                }
                Kind::Folder | Kind::Link if name.starts_with('.') || self.skipped.contains(&path) => {
                    listing.skipped.push(path);
                }
                Kind::File if is_generated(&name, has) => listing.skipped.push(path),
                Kind::File => listing.sources.push(path),
                Kind::Link => listing.links.push(path),
                Kind::Folder => subfolders.extend(self.is_recursive.then_some((path, inner))),
            }
        }
        let inner = subfolders.par_iter().map(|(subfolder, depth)| self.visit(subfolder, rules.clone(), *depth));
        listing.merged(inner.reduce(Listing::default, Listing::merged))
    }
}

/// Whether `path` is a source file, or a folder with one near its top that no `.gitignore` lists.
pub fn holds_source(files: &Files, path: &Path) -> bool {
    /// A cache may be huge.
    const MAX_FOLDERS: usize = 50;
    if files.kind(path) != Some(Kind::Folder) {
        return files.is_file(path) && paths::is_source(path);
    }
    let mut pending = vec![(path.to_owned(), IgnoreFiles::above(files, path))];
    for _ in 0..MAX_FOLDERS {
        let Some((folder, mut rules)) = pending.pop() else { break };
        rules.add(files, &folder);
        for (name, kind) in files.list(&folder).unwrap_or_default().iter() {
            let child = folder.join(name);
            match kind {
                _ if rules.ignores(&child, kind == Kind::Folder) => {}
                Kind::Folder => pending.push((child, rules.clone())),
                _ if paths::is_source(&child) => return true,
                _ => {}
            }
        }
    }
    false
}

/// Whether the name is that of a minified file, or of what tsc made from a file beside it.
fn is_generated(name: &str, has_sibling: impl Fn(&str) -> bool) -> bool {
    let Some((stem, extension)) = name.rsplit_once('.') else { return false };
    let compiled_from: &[&str] = match extension {
        "js" => &["ts", "tsx"],
        "mjs" => &["mts"],
        "cjs" => &["cts"],
        _ => &[],
    };
    stem.ends_with(".min") || compiled_from.iter().any(|extension| has_sibling(&format!("{stem}.{extension}")))
}
