//! Reads and lowers files, and resolves their imports.

use super::cache::{Cache, Lowered};
use super::models::{ModelId, Models};
use crate::api::OnceMap;
use crate::ir::{Import, Instr, Module, Name, Operand, Span};
use crate::lower::Language;
use crate::project::discover::Package;
use crate::project::files::{Files, describe};
use crate::project::resolve::Resolver;
use crate::project::{computed, paths};
use crate::report::NoticeKind;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::ffi::OsString;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Why a file was not lowered.
#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: NoticeKind,
    pub span: Span,
    pub message: String,
}

impl Failure {
    pub(super) fn new(kind: NoticeKind, span: Span, message: String) -> Failure {
        Failure { kind, span, message }
    }
}

/// Where an import leads.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Target {
    /// A file of the package that is being checked.
    Own(PathBuf),
    /// A file of that package which a computed path can name.
    Matched(PathBuf),
    /// A file of another package of the same repository.
    Sibling(PathBuf),
    Installed(PathBuf),
    Model(ModelId),
    Opaque,
    /// One of several files, by a condition that may or may not hold.
    Conditional(String),
    Missing,
}

pub struct Source {
    pub path: PathBuf,
    pub text: Arc<str>,
    pub module: Result<Arc<Module>, Failure>,
    /// One for each of the module's imports.
    pub targets: Vec<Target>,
}

impl Source {
    /// Whether it gets at some module of its package in a way that no link shows.
    pub fn has_computed_import(&self) -> bool {
        let imports = self.module.iter().flat_map(|module| &module.imports).zip(&self.targets);
        // `require` runs a file of any other extension as JavaScript.
        let is_code = |specifier: &str| {
            !["json", "node", "css", "scss", "less", "styl", "svg", "png"]
                .contains(&paths::extension(Path::new(specifier)))
        };
        let is_unread = |(import, target): (&Import, &Target)| {
            *target == Target::Opaque
                && import.is_require
                && import.specifier.starts_with('.')
                && is_code(&import.specifier)
        };
        if imports.into_iter().any(is_unread) {
            return true;
        }
        let globals = self.module.iter().flat_map(|module| &module.globals);
        globals.into_iter().any(|&name| name == Name::known("$computedImport"))
            || self.text.contains("createRequire")
            || self.reads_member("require", "cache")
            || self.reads_member("module", "children")
    }

    fn reads_member(&self, object: &str, member: &str) -> bool {
        let (Ok(module), true) = (&self.module, self.text.contains(member)) else { return false };
        let member = Operand::Name(Name::known(member));
        let mut instrs = module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instrs);
        instrs.any(|instr| match instr {
            Instr::Get { key, site, .. } if *key == member => {
                let span = module.sites[site.0 as usize].span;
                self.text.get(span.start as usize..span.end as usize).is_some_and(|read| read.contains(object))
            }
            _ => false,
        })
    }

    /// The number of its instructions.
    pub fn size(&self) -> u32 {
        self.module.as_ref().map_or(0, |module| module.size())
    }

    pub fn is_eventful(&self) -> bool {
        self.module.as_ref().is_ok_and(|module| module.is_eventful())
    }

    pub fn own_imports(&self) -> impl Iterator<Item = &Path> {
        self.targets
            .iter()
            .filter_map(|target| if let Target::Own(path) = target { Some(path.as_path()) } else { None })
    }
}

pub struct Loader<'a> {
    pub(super) files: &'a Files,
    pub(super) models: &'a Models,
    pub(super) package: &'a Package,
    cache: &'a Cache,
    pub(super) resolver: &'a Resolver<'a>,
    dependencies: Mutex<FxHashMap<PathBuf, Arc<Source>>>,
    /// By the importer's folder, the specifier, and whether it is required.
    targets: OnceMap<(OsString, String, bool), Target>,
}

impl<'a> Loader<'a> {
    pub fn new(resolver: &'a Resolver<'a>, models: &'a Models, cache: &'a Cache) -> Loader<'a> {
        let Resolver { files, package, .. } = resolver;
        Loader { files, models, package, cache, resolver, dependencies: Mutex::default(), targets: OnceMap::default() }
    }

    /// The package's sources and the files of it that they import, by path. A source of which `can_wait` holds, given
    /// its text, is lowered only if it is imported.
    pub fn load_package(&self, can_wait: impl Fn(&Path, &str) -> bool + Sync) -> Vec<Arc<Source>> {
        let size_of = |path| (Reverse(self.files.size(Path::new(path))), path);
        let mut listed: Vec<(Reverse<u64>, &PathBuf)> = self.package.sources.par_iter().map(size_of).collect();
        // A large file that came last would leave the other threads idle.
        listed.sort_by_key(|entry| entry.0);
        let load = |(_, path): (_, &PathBuf)| match self.files.text(path) {
            Ok(text) if can_wait(path, &text) => None,
            read => Some(self.load(path, read)),
        };
        let mut sources: Vec<Arc<Source>> = listed.into_iter().par_bridge().filter_map(load).collect();
        let mut loaded: FxHashSet<PathBuf> = sources.iter().map(|source| source.path.clone()).collect();
        let mut followed = 0;
        while followed < sources.len() {
            let imports = sources[followed..].iter().flat_map(|source| source.own_imports());
            let fresh: Vec<&Path> =
                imports.filter(|&path| !loaded.contains(path) && loaded.insert(path.to_owned())).collect();
            let wave: Vec<_> = fresh.par_iter().map(|path| self.load(path, self.files.text(path))).collect();
            followed = sources.len();
            sources.extend(wave);
        }
        sources.sort_by(|a, b| a.path.cmp(&b.path));
        sources
    }

    /// One file, without those that it imports.
    pub fn file(&self, path: &Path) -> Arc<Source> {
        let known = || self.dependencies.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = known().get(path).cloned();
        earlier.unwrap_or_else(|| {
            let source = self.load(path, self.files.text(path));
            known().insert(path.to_owned(), source.clone());
            source
        })
    }

    /// The file, if it does not parse. One that does is not lowered.
    pub fn unparsable(&self, path: &Path, text: &str) -> Option<Arc<Source>> {
        (!self.cache.parses(path, text, self.resolver.is_esm(path))).then(|| self.file(path))
    }

    fn load(&self, path: &Path, read: std::io::Result<Arc<str>>) -> Arc<Source> {
        let matcher = |pattern: &str| computed::matching(self.package, path, pattern);
        let Lowered { text, module } = match read {
            Ok(text) => self.cache.lower(path, &text, Language::of(path), self.resolver.is_esm(path), &matcher),
            Err(error) => {
                let kind =
                    if error.kind() == ErrorKind::FileTooLarge { NoticeKind::Limit } else { NoticeKind::Unreadable };
                Lowered { text: "".into(), module: Err(Failure::new(kind, Span::default(), describe(&error))) }
            }
        };
        let targets =
            module.iter().flat_map(|module| &module.imports).map(|import| self.follow(path, &text, import)).collect();
        Arc::new(Source { path: path.to_owned(), text, module, targets })
    }

    fn follow(&self, importer: &Path, text: &str, import: &Import) -> Target {
        if let Some(specifier) = paths::without_npm_scheme(&import.specifier) {
            return self.follow(importer, text, &Import { specifier, ..import.clone() });
        }
        let written = text.get(import.span.start as usize..import.span.end as usize).unwrap_or_default();
        let is_computed = import.specifier.starts_with('.') && !written.contains(&import.specifier);
        let key = (paths::folder(importer).into(), import.specifier.clone(), import.is_require);
        match self.targets.get(key, || self.target(importer, import)) {
            Target::Own(path) if is_computed => Target::Matched(path),
            target => target,
        }
    }
}
