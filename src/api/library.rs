//! The outlines of the files that a run has needed so far, and the modules and globals that they declare.

use super::class::{CallTypes, DeclaredClass};
use super::infer::Inference;
use super::outline::{Outline, ScopeId, SymbolId, TOP, outline};
use crate::lower::{Language, parse};
use crate::project::paths;
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};
use swc_atoms::Atom;

/// A larger file is not read. The largest declarations in common use have 4 MB.
const MAX_FILE_BYTES: usize = 8 << 20;

/// How declarations get at files.
pub trait Sources: Sync {
    fn read(&self, path: &Path) -> Option<String>;

    /// The file that best describes a module: its declarations, or else its source.
    fn resolve(&self, importer: &Path, specifier: &str) -> Option<PathBuf>;

    /// Whether a module is a fork or a version of which the models, and so Radar's own declarations, know nothing.
    fn is_other_release(&self, importer: &Path, specifier: &str) -> bool;

    /// The project's own declaration files, which may add to globals and to other packages' modules.
    fn declaration_files(&self) -> Vec<PathBuf>;

    /// The project's source files that contain a word. `None` if they are too many to read.
    fn files_with(&self, word: &str) -> Option<Vec<PathBuf>>;
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Home {
    /// Radar's own declarations of the language, of Node and of packages.
    BuiltIn,
    /// Radar's own declarations of the DOM.
    Browser,
    Project,
    Installed,
}

pub struct File {
    pub path: PathBuf,
    pub home: Home,
    pub outline: Outline,
}

/// A part of one file's outline.
#[derive(Clone)]
pub struct In<Id>(pub Arc<File>, pub Id);

impl<Id: PartialEq> PartialEq for In<Id> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
    }
}

impl<Id: Copy> std::ops::Deref for In<Id>
where
    Outline: std::ops::Index<Id>,
{
    type Target = <Outline as std::ops::Index<Id>>::Output;

    fn deref(&self) -> &Self::Target {
        &self.0.outline[self.1]
    }
}

fn built_in(home: Home, text: &str) -> Arc<File> {
    let source = parse(text, Language::TypeScript, false).expect("the built-in declarations parse");
    let mut outline = outline(text, &source.items, true);
    outline.is_module = false;
    Arc::new(File { path: PathBuf::new(), home, outline })
}

static NODE: LazyLock<Arc<File>> = LazyLock::new(|| {
    built_in(Home::BuiltIn, concat!(include_str!("builtin/language.d.ts"), include_str!("builtin/node.d.ts")))
});
static PACKAGES: LazyLock<Arc<File>> = LazyLock::new(|| built_in(Home::BuiltIn, include_str!("builtin/packages.d.ts")));
static BROWSER: LazyLock<Arc<File>> = LazyLock::new(|| {
    built_in(Home::Browser, concat!(include_str!("builtin/browser.d.ts"), include_str!("builtin/dom.d.ts")))
});

/// Computes each value once, however many threads ask.
pub struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        cell.get_or_init(compute).clone()
    }
}

/// An outline depends on nothing but its file, so the packages of a run share them.
#[derive(Default)]
pub struct Outlines(Memo<PathBuf, Option<Arc<File>>>);

pub struct Library<S: ?Sized> {
    outlines: Arc<Outlines>,
    modules: Memo<(PathBuf, Atom), Option<In<ScopeId>>>,
    releases: Memo<(PathBuf, Atom), bool>,
    ambient: OnceLock<Vec<Arc<File>>>,
    pub sources: S,
}

fn block(file: &Arc<File>, name: &str) -> Option<In<ScopeId>> {
    file.outline.ambient.get(&Atom::from(name)).map(|&scope| In(file.clone(), scope))
}

fn global_in(file: &Arc<File>, name: &Atom) -> Option<In<SymbolId>> {
    let scopes = (!file.outline.is_module).then_some(TOP).into_iter().chain(block(file, "").map(|it| it.1));
    scopes.filter_map(|scope| file.outline[scope].names.get(name)).next().map(|&symbol| In(file.clone(), symbol))
}

impl<S: Sources> Library<S> {
    pub fn new(sources: S, outlines: Arc<Outlines>) -> Self {
        Library { outlines, modules: Memo::default(), releases: Memo::default(), ambient: OnceLock::new(), sources }
    }

    /// What is declared of the listen or emit whose method's name starts at an offset.
    pub fn event_call(&self, path: &Path, method_start: u32) -> Option<CallTypes> {
        let file = self.file(path)?;
        Some(Inference::new(self).event_call(&file, *file.outline.event_calls.get(&method_start)?))
    }

    /// The classes and interfaces of a file whose names pass a test, with the events that `method` accepts.
    pub fn classes(&self, path: &Path, method: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<DeclaredClass> {
        let Some(file) = self.file(path) else { return Vec::new() };
        let wanted = file.outline.classes().filter(|&symbol| is_wanted(&file.outline[symbol].name));
        wanted.filter_map(|it| Inference::new(self).declared_class(In(file.clone(), it), &method.into())).collect()
    }
}

impl<S: Sources + ?Sized> Library<S> {
    /// `None` if the file is missing, broken or too large.
    pub(super) fn file(&self, path: &Path) -> Option<Arc<File>> {
        self.outlines.0.get(path.to_owned(), || {
            let language = Some(Language::of(path)).filter(|&it| it != Language::Json)?;
            let text = self.sources.read(path).filter(|text| text.len() <= MAX_FILE_BYTES)?;
            let items = parse(&text, language, false).or_else(|_| parse(&text, language, true)).ok()?.items;
            let home = if paths::installed_root(path).is_some() { Home::Installed } else { Home::Project };
            let outline = outline(&text, &items, matches!(language, Language::TypeScript | Language::Tsx));
            Some(Arc::new(File { path: path.to_owned(), home, outline }))
        })
    }

    /// Radar's own declarations stand in for Node's, and for those of a package that has none or is not installed.
    pub(super) fn module(&self, importer: &Arc<File>, specifier: &Atom) -> Option<In<ScopeId>> {
        let core = block(&NODE, specifier.strip_prefix("node:").unwrap_or(specifier));
        if let Some(found) = core.or_else(|| block(&BROWSER, specifier).filter(|_| specifier == "jquery")) {
            return Some(found);
        }
        if matches!(importer.home, Home::BuiltIn | Home::Browser) {
            return block(importer, specifier);
        }
        if let Some(own) = block(importer, specifier).filter(|_| !importer.outline.is_module) {
            return Some(own);
        }
        self.modules.get((paths::folder(&importer.path).to_owned(), specifier.clone()), || {
            let found = self.sources.resolve(&importer.path, specifier);
            let is_untyped =
                |path: &Path| paths::installed_root(path).is_some() && !paths::extension(path).ends_with("ts");
            if found.as_deref().is_none_or(is_untyped) && !self.is_other_release(importer, specifier) {
                let written =
                    self.ambient().iter().filter(|it| !it.outline.is_module).find_map(|it| block(it, specifier));
                if let Some(stand_in) = block(&PACKAGES, specifier).or(written.filter(|it| !it.names.is_empty())) {
                    return Some(stand_in);
                }
            }
            let file = self.file(&found?)?;
            Some(block(&file, specifier).filter(|_| !file.outline.is_module).unwrap_or(In(file, TOP)))
        })
    }

    pub(super) fn is_other_release(&self, importer: &File, specifier: &Atom) -> bool {
        let key = (paths::folder(&importer.path).to_owned(), specifier.clone());
        self.releases.get(key, || self.sources.is_other_release(&importer.path, specifier))
    }

    fn ambient(&self) -> &[Arc<File>] {
        self.ambient.get_or_init(|| self.sources.declaration_files().iter().filter_map(|it| self.file(it)).collect())
    }

    pub(super) fn referenced(&self, file: &File) -> Vec<Arc<File>> {
        let paths = file.outline.references.iter().map(|it| paths::normalize(&paths::folder(&file.path).join(it)));
        paths.filter_map(|path| self.file(&path)).collect()
    }

    /// A name that no scope of `file` declares.
    pub(super) fn global(&self, file: &Arc<File>, name: &Atom) -> Option<In<SymbolId>> {
        let own = || self.ambient().iter().find_map(|it| global_in(it, name));
        global_in(&NODE, name)
            .or_else(|| self.referenced(file).iter().find_map(|it| global_in(it, name)))
            .or_else(|| global_in(&BROWSER, name))
            .or_else(|| global_in(file, name))
            .or_else(|| (file.home == Home::Project).then(own)?)
    }

    pub(super) fn built_in_global(&self, name: &str) -> Option<In<SymbolId>> {
        global_in(&NODE, &name.into())
    }

    /// What the project's declaration files add to an interface of the DOM or of a package.
    pub(super) fn augmentations(&self, symbol: &In<SymbolId>) -> Vec<In<SymbolId>> {
        let root = paths::installed_root(&symbol.0.path);
        let added_by = |file: &Arc<File>| match symbol.0.home {
            Home::Browser => global_in(file, &symbol.name),
            Home::Installed => {
                let outline = &file.outline;
                let modules = outline.ambient.iter().map(|(name, &scope)| (name, scope));
                // Such as `Electron`, which the package `electron` declares as a global.
                let globals = block(file, "").into_iter().flat_map(|it| outline[it.1].names.iter());
                let namespaces = globals.filter_map(|(name, &global)| Some((name, outline[global].namespace?)));
                let is_its = |name: &Atom| !name.is_empty() && root.is_some_and(|it| it.ends_with(name.to_lowercase()));
                let mut scopes = modules.chain(namespaces).filter(|(name, _)| is_its(name));
                scopes.find_map(|(_, scope)| outline[scope].names.get(&symbol.name)).map(|&it| In(file.clone(), it))
            }
            Home::BuiltIn | Home::Project => None,
        };
        self.ambient().iter().filter_map(added_by).collect()
    }
}
