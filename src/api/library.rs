//! The outlines of the files that a run has needed so far, and the modules and globals that they declare.

use super::class::{CallTypes, DeclaredClass, EmittingClass};
use super::infer::Inference;
use super::once_map::OnceMap;
use super::outline::{Meaning, MethodUses, Outline, Place, ScopeId, SymbolId, TOP, outline};
use super::vocabulary::Vocabulary;
use crate::ir::Name;
use crate::lower::{Language, parse};
use crate::project::paths;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};
use swc_atoms::Atom;

/// A larger file is not read. The largest declarations in common use have 4 MB.
const MAX_FILE_BYTES: usize = 8 << 20;

/// How many files are asked what they do with the values of a package.
const MAX_IMPORTERS: usize = 8;

/// The core modules that no bundler stands in for.
const NODE_ONLY: [&str; 10] =
    ["child_process", "cluster", "dgram", "fs", "fs/promises", "http2", "net", "readline", "tls", "worker_threads"];
/// The globals of the DOM that Node has too, with the same events.
const NODE_TOO: [&str; 9] = [
    "AbortController",
    "AbortSignal",
    "BroadcastChannel",
    "EventSource",
    "EventTarget",
    "MessageChannel",
    "WebSocket",
    "globalThis",
    "performance",
];

fn is_core(specifier: &str) -> bool {
    const UNDECLARED: [&str; 8] = ["assert", "buffer", "crypto", "os", "path", "timers", "url", "util"];
    let name = paths::split_specifier(specifier).0;
    specifier.starts_with("node:") || block(&NODE, name).is_some() || UNDECLARED.contains(&name)
}

/// How declarations get at files.
pub trait Sources: Sync {
    fn read(&self, path: &Path) -> Option<Arc<str>>;

    /// The file that best describes a module: its declarations, or else its source.
    fn resolve(&self, importer: &Path, specifier: &str) -> Option<PathBuf>;

    /// Whether a module is a fork or a version of which the models, and so Radar's own declarations, know nothing.
    fn is_other_release(&self, importer: &Path, specifier: &str) -> bool;

    /// Whether a file belongs to an installed package. A project can keep its own under a `node_modules`.
    fn is_installed(&self, path: &Path) -> bool;

    fn is_test(&self, path: &Path) -> bool;

    /// The project's own declaration files, which may add to globals and to other packages' modules.
    fn declaration_files(&self) -> Vec<PathBuf>;

    /// The project's source files that contain a word, in order. A common word has only its first dozens.
    fn files_with(&self, word: &str) -> Vec<PathBuf>;

    /// The one source file of the project that assigns to a property of the global object.
    fn file_with_global(&self, name: &str) -> Option<PathBuf>;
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
    /// It imports a module that no bundler stands in for, and never mentions the page.
    is_for_node: bool,
    uses: OnceLock<MethodUses>,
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
    Arc::new(File { path: PathBuf::new(), home, outline, is_for_node: false, uses: OnceLock::new() })
}

static NODE: LazyLock<Arc<File>> = LazyLock::new(|| {
    built_in(Home::BuiltIn, concat!(include_str!("builtin/language.d.ts"), include_str!("builtin/node.d.ts")))
});
static PACKAGES: LazyLock<Arc<File>> = LazyLock::new(|| built_in(Home::BuiltIn, include_str!("builtin/packages.d.ts")));
const BROWSER_TEXT: &str = concat!(include_str!("builtin/browser.d.ts"), include_str!("builtin/dom.d.ts"));
static BROWSER: LazyLock<Arc<File>> = LazyLock::new(|| built_in(Home::Browser, BROWSER_TEXT));

/// Whether a name is an event of some class of the DOM, or another word of its declarations.
pub fn is_browser_word(name: &str) -> bool {
    static WORDS: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::of(1, |_, add| add(BROWSER_TEXT)));
    WORDS.spells(name)
}

/// An outline depends on nothing but its file, so the packages of a run share them.
#[derive(Default)]
pub struct Outlines(OnceMap<PathBuf, Option<Arc<File>>>);

pub struct Library<S: ?Sized> {
    outlines: Arc<Outlines>,
    /// These two are by the importer's folder, as it is written, and the specifier.
    modules: OnceMap<(OsString, Atom), Option<In<ScopeId>>>,
    releases: OnceMap<(OsString, Atom), bool>,
    /// By the address of a file, which `outlines` keeps alive; a receiver there; and the method that is called.
    pub(super) receivers: OnceMap<(usize, Place, Atom), CallTypes>,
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
        Library {
            outlines,
            modules: OnceMap::default(),
            releases: OnceMap::default(),
            receivers: OnceMap::default(),
            ambient: OnceLock::new(),
            sources,
        }
    }

    /// What is declared of the listen or emit whose method's name starts at an offset.
    pub fn event_call(&self, path: &Path, method_start: u32) -> Option<CallTypes> {
        let file = self.file(path)?;
        Some(Inference::new(self).event_call(&file, *file.outline.event_calls.get(&method_start)?))
    }

    /// Outlines a file before it is asked about.
    pub fn prepare(&self, path: &Path) {
        self.file(path);
    }

    /// The specifiers that a file imports, but for Node's own modules.
    pub fn imports(&self, path: &Path) -> Option<Vec<String>> {
        let file = self.file(path)?;
        Some(file.outline.specifiers().filter(|it| !is_core(it)).map(Atom::to_string).collect())
    }

    /// The holder of the receiver of the listen or emit whose first argument is the string at an offset.
    pub fn holder_near(&self, path: &Path, name_start: u32) -> Option<u64> {
        let file = self.file(path)?;
        let (_, &call) = file.outline.event_calls.iter().filter(|it| *it.0 < name_start).max_by_key(|it| it.0)?;
        Inference::new(self).holder_of_call(&file, call)
    }

    /// The other methods that are called on the receiver of the listen or emit whose name starts at an offset: a list
    /// for its own file and, if it comes from a package, for some others that import that package.
    pub fn methods_on_receiver(&self, path: &Path, method_start: u32) -> Option<impl Iterator<Item = Vec<Name>>> {
        let file = self.file(path)?;
        let source = file.outline.receiver_source(*file.outline.event_calls.get(&method_start)?)?;
        let importers = source.package.clone().into_iter().flat_map(|package| self.sources.files_with(&package));
        let files = std::iter::once(file).chain(importers.take(MAX_IMPORTERS).filter_map(|it| self.file(&it)));
        let methods =
            move |file: Arc<File>| file.uses.get_or_init(|| MethodUses::new(&file.outline)).of(&source).to_vec();
        Some(files.map(methods).filter(|it| !it.is_empty()))
    }

    pub fn emitting_classes(&self, path: &Path) -> Vec<EmittingClass> {
        let Some(file) = self.file(path) else { return Vec::new() };
        let emits =
            |&symbol: &SymbolId| file.outline[symbol].shapes.iter().any(|&it| !file.outline[it].emits.is_empty());
        file.outline
            .classes()
            .filter(emits)
            .filter_map(|it| Inference::new(self).emitting_class(In(file.clone(), it)))
            .collect()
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
            let home = if self.sources.is_installed(path) { Home::Installed } else { Home::Project };
            let outline = outline(&text, &items, matches!(language, Language::TypeScript | Language::Tsx));
            let is_for_node = outline.specifiers().any(|it| NODE_ONLY.contains(&it.trim_start_matches("node:")))
                && !outline.uses_global(&["document", "window"]);
            Some(Arc::new(File { path: path.to_owned(), home, outline, is_for_node, uses: OnceLock::new() }))
        })
    }

    /// Radar's own declarations stand in for Node's, and for those of a package that has none or is not installed.
    pub(super) fn module(&self, importer: &Arc<File>, specifier: &Atom) -> Option<In<ScopeId>> {
        let core = block(&NODE, specifier.strip_prefix("node:").unwrap_or(specifier));
        let by_query = || block(&BROWSER, &format!("*?{}", specifier.split_once('?')?.1));
        if let Some(found) =
            core.or_else(by_query).or_else(|| block(&BROWSER, specifier).filter(|_| specifier == "jquery"))
        {
            return Some(found);
        }
        if matches!(importer.home, Home::BuiltIn | Home::Browser) {
            return block(importer, specifier).or_else(|| block(&PACKAGES, specifier));
        }
        if let Some(own) = block(importer, specifier).filter(|_| !importer.outline.is_module) {
            return Some(own);
        }
        self.modules.get((paths::folder(&importer.path).into(), specifier.clone()), || {
            let found = self.sources.resolve(&importer.path, specifier);
            let is_untyped = |path: &Path| self.sources.is_installed(path) && !paths::extension(path).ends_with("ts");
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
        let key = (paths::folder(&importer.path).into(), specifier.clone());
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
    pub(super) fn global(&self, file: &Arc<File>, name: &Atom, meaning: Meaning) -> Option<In<SymbolId>> {
        let is_in_browser = meaning != Meaning::Value || !file.is_for_node || NODE_TOO.contains(&&**name);
        let own = || self.ambient().iter().find_map(|it| global_in(it, name));
        let assigned = || global_in(&self.file(&self.sources.file_with_global(name)?)?, name);
        global_in(&NODE, name)
            .or_else(|| self.referenced(file).iter().find_map(|it| global_in(it, name)))
            .or_else(|| global_in(&BROWSER, name).filter(|_| is_in_browser))
            .or_else(|| global_in(file, name))
            .or_else(|| {
                (file.home == Home::Project)
                    .then(|| own().or_else(assigned).or_else(|| self.script_global(name).filter(|_| is_in_browser)))?
            })
    }

    /// What a well-known script makes global.
    pub(super) fn script_global(&self, name: &Atom) -> Option<In<SymbolId>> {
        let scripts = block(&BROWSER, "scripts")?;
        scripts.names.get(name).map(|&symbol| In(BROWSER.clone(), symbol))
    }

    pub(super) fn built_in_global(&self, name: &str) -> Option<In<SymbolId>> {
        global_in(&NODE, &name.into())
    }

    /// What the project's declaration files add to an interface of the DOM or of a package.
    pub(super) fn augmentations(&self, symbol: &In<SymbolId>) -> Vec<In<SymbolId>> {
        match symbol.0.home {
            Home::Browser => self.ambient().iter().filter_map(|file| global_in(file, &symbol.name)).collect(),
            Home::Installed => {
                let root = paths::installed_root(&symbol.0.path);
                root.map(|root| self.added_to_package(root, &symbol.name)).unwrap_or_default()
            }
            Home::BuiltIn | Home::Project => Vec::new(),
        }
    }

    /// The same for a class of a package, whose path ends with the package's name.
    pub(super) fn added_to_package(&self, package: &Path, class: &Atom) -> Vec<In<SymbolId>> {
        let added_by = |file: &Arc<File>| {
            let outline = &file.outline;
            let modules = outline.ambient.iter().map(|(name, &scope)| (name, scope));
            // Such as `Electron`, which the package `electron` declares as a global.
            let globals = block(file, "").into_iter().flat_map(|it| outline[it.1].names.iter());
            let namespaces = globals.filter_map(|(name, &global)| Some((name, outline[global].namespace?)));
            let is_its = |name: &Atom| !name.is_empty() && package.ends_with(name.to_lowercase());
            let mut scopes = modules.chain(namespaces).filter(|(name, _)| is_its(name));
            scopes.find_map(|(_, scope)| outline[scope].names.get(class)).map(|&it| In(file.clone(), it))
        };
        self.ambient().iter().filter_map(added_by).collect()
    }
}
