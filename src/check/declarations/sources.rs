//! The files of one package, as declarations read them.

use crate::api::{GLOBAL_OBJECTS, OnceMap, Sources};
use crate::load::{Models, Source};
use crate::project::discover::Package;
use crate::project::files::Files;
use crate::project::manifest::{Manifest, package_root};
use crate::project::purpose::is_test;
use crate::project::resolve::{Resolution, Resolver};
use crate::project::{installed, paths};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// Of the files that contain a word, no more than this are listed.
const MAX_FILES_WITH_WORD: usize = 64;
const MAX_DECLARATION_FILES: usize = 100;
const TYPE_FOLDERS: [&str; 3] = ["@types", "types", "typings"];

pub struct PackageSources<'a> {
    files: &'a Files,
    package: &'a Package,
    loaded: &'a [Arc<Source>],
    models: &'a Models,
    resolver: &'a Resolver<'a>,
    words: OnceMap<String, Vec<PathBuf>>,
    amd_modules: OnceLock<Definitions>,
    globals: OnceLock<Definitions>,
}

/// The file that defines each name; `None` if several do.
type Definitions = FxHashMap<String, Option<PathBuf>>;

impl<'a> PackageSources<'a> {
    pub fn new(resolver: &'a Resolver<'a>, loaded: &'a [Arc<Source>], models: &'a Models) -> Self {
        PackageSources {
            files: resolver.files,
            package: resolver.package,
            loaded,
            models,
            resolver,
            words: OnceMap::default(),
            amd_modules: OnceLock::new(),
            globals: OnceLock::new(),
        }
    }

    /// `name` takes the text that follows one of `leads`. Tests are left out.
    fn definitions(&self, leads: &[&str], name: impl Fn(&str) -> Option<&str>) -> Definitions {
        let mut found = Definitions::default();
        for finder in leads.iter().map(memchr::memmem::Finder::new) {
            for source in self.loaded.iter().filter(|it| !self.is_test(&it.path)) {
                let ends = finder.find_iter(source.text.as_bytes()).map(|at| at + finder.needle().len());
                for name in ends.filter_map(|end| name(&source.text[end..])) {
                    let file = found.entry(name.to_owned()).or_insert_with(|| Some(source.path.clone()));
                    file.take_if(|it| *it != source.path);
                }
            }
        }
        found
    }

    /// The file that has `define('name', …)`.
    fn amd_module(&self, name: &str) -> Option<PathBuf> {
        let define =
            || self.definitions(&["define("], |rest| rest.strip_prefix(['\'', '"'])?.split(['\'', '"']).next());
        self.amd_modules.get_or_init(define).get(name)?.clone()
    }

    /// The declarations that a repository keeps for a JavaScript file of its own.
    fn written_for(&self, file: &Path, specifier: &str) -> Option<PathBuf> {
        let of_package = || {
            let root = package_root(self.files, paths::folder(file))?;
            let manifest = Manifest::read(self.files, root)?.ok().filter(|it| it.name() == Some(specifier))?;
            Some(paths::normalize(&root.join(manifest.field("types").as_str().or(manifest.field("typings").as_str())?)))
        };
        let candidates =
            paths::extension(file).ends_with("js").then(|| [of_package(), Some(file.with_extension("d.ts"))]);
        candidates?.into_iter().flatten().find(|path| self.files.is_file(path))
    }
}

impl Sources for PackageSources<'_> {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.files.text(path).ok()
    }

    fn resolve(&self, importer: &Path, specifier: &str) -> Option<PathBuf> {
        let resolver = self.resolver;
        let declared = |specifier: &str| resolver.declarations(importer, specifier);
        if paths::is_declaration_file(importer) && specifier.starts_with('.') {
            return declared(specifier);
        }
        let is_require = !resolver.is_esm(importer);
        let is_ambiguous = |file: &Path| resolver.deciding_condition(importer, specifier, is_require, file).is_some();
        // A bundler is often set to look in the package's folder, or in `src`, as it does in `node_modules`.
        let in_folder = |folder: &str| {
            let path = self.package.layout.root.join(folder).join(specifier);
            let is_below = specifier.contains('/') && !specifier.starts_with(['.', '/', '@']);
            let relative = is_below.then(|| format!("./{}", paths::relative(&path, paths::folder(importer))))?;
            if let Resolution::Own(file) = resolver.resolve(importer, &relative, is_require) {
                Some(file)
            } else {
                None
            }
        };
        match resolver.resolve(importer, specifier, is_require) {
            Resolution::Own(file) | Resolution::Sibling(file) => self.written_for(&file, specifier).or(Some(file)),
            Resolution::Installed(file) if specifier.starts_with('.') => Some(file),
            Resolution::Installed(file) => declared(specifier)
                .filter(|it| paths::extension(it).ends_with("ts"))
                .or_else(|| (!is_ambiguous(&file)).then_some(file)),
            Resolution::Foreign | Resolution::Missing => declared(specifier)
                .or_else(|| self.amd_module(specifier))
                .or_else(|| ["src", ""].into_iter().find_map(in_folder)),
        }
    }

    fn is_installed(&self, path: &Path) -> bool {
        installed::root(self.files, path).is_some()
    }

    fn is_test(&self, path: &Path) -> bool {
        path.strip_prefix(&self.package.layout.root).is_ok_and(is_test)
    }

    fn is_other_release(&self, importer: &Path, specifier: &str) -> bool {
        self.models.is_other_release(self.files, importer, specifier)
    }

    fn declaration_files(&self) -> Vec<PathBuf> {
        // A package inside another shares the declarations that the outer one keeps in a folder of their own.
        let top = self.package.top(self.files);
        let outer = self.package.layout.root.ancestors().skip(1).take_while(|it| it.starts_with(top));
        let shared: Vec<PathBuf> = outer.flat_map(|it| TYPE_FOLDERS.map(|name| it.join(name))).collect();
        let children = self.package.folders.iter().chain(&shared).flat_map(|folder| self.files.paths_in(folder));
        let mut found: Vec<PathBuf> = children.filter(|path| paths::is_declaration_file(path)).collect();
        found.sort();
        found.retain(|path| self.read(path).is_some_and(|text| adds_to_others(&text)));
        found.truncate(MAX_DECLARATION_FILES);
        found
    }

    fn file_with_global(&self, name: &str) -> Option<PathBuf> {
        fn assigned(rest: &str) -> Option<&str> {
            let rest = rest.strip_prefix('.')?;
            let (name, rest) = rest.split_at(rest.find(|it: char| !it.is_alphanumeric() && it != '_')?);
            rest.trim_start().strip_prefix('=').filter(|it| !it.starts_with('=')).map(|_| name)
        }
        self.globals.get_or_init(|| self.definitions(&GLOBAL_OBJECTS, assigned)).get(name)?.clone()
    }

    fn files_with(&self, word: &str) -> Vec<PathBuf> {
        self.words.get(word.to_owned(), || {
            let finder = memchr::memmem::Finder::new(word);
            let having = self.loaded.iter().filter(|source| finder.find(source.text.as_bytes()).is_some());
            let mut found: Vec<PathBuf> = having.take(MAX_FILES_WITH_WORD).map(|it| it.path.clone()).collect();
            found.sort();
            found
        })
    }
}

/// Whether a declaration file may declare globals, or add to a module.
fn adds_to_others(text: &str) -> bool {
    let is_module = text.lines().any(|line| line.starts_with("import ") || line.starts_with("export "));
    !is_module || text.contains("declare global") || text.contains("declare module")
}
