//! Connects declarations to the files of a run, and gathers what they say of a program's open sites.

mod open_sites;
mod other_ends;
mod scripts;
mod search;
mod sources;
mod text;
mod unspelled;
mod used_as;
mod word_index;

use super::repository;
use super::run::Run;
use crate::api::{CallTypes, ClassOrigin, DeclaredClass, EmittingClass, Library, OnceMap, Outlines};
use crate::ir::{Name, Origin, Program, SiteRef};
use crate::load::{Models, Source, Spellings};
use crate::project::discover::Package;
use crate::project::files::real_path;
use crate::project::paths;
use crate::project::resolve::Resolver;
use sources::PackageSources;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use text::PackageText;

/// An outline that no site asks for is wasted memory.
const MAX_PREPARED_FILES: usize = 200;

/// What the packages of a run share.
#[derive(Default)]
pub struct Shared {
    outlines: Arc<Outlines>,
    texts: OnceMap<PathBuf, Arc<PackageText>>,
    /// Where a package is installed, by the folder that it is imported from and its name.
    roots: OnceMap<(PathBuf, String), Option<PathBuf>>,
}

pub struct Declarations<'a> {
    run: &'a Run<'a>,
    package: &'a Package,
    library: Library<PackageSources<'a>>,
    repository: OnceLock<PathBuf>,
    index: OnceLock<Arc<Spellings>>,
    /// By file and offset. A program that is run again asks about the same calls.
    calls: OnceMap<(OsString, u32), Option<CallTypes>>,
    /// By package and name.
    implementations: OnceMap<(PathBuf, String), Arc<[DeclaredClass]>>,
    /// By package and method.
    emitters: OnceMap<(PathBuf, Name), Arc<[DeclaredClass]>>,
    /// By event.
    emitting_files: OnceMap<Name, Arc<[Arc<Path>]>>,
    /// By file.
    emitting_classes: OnceMap<PathBuf, Arc<[EmittingClass]>>,
}

impl<'a> Declarations<'a> {
    pub fn new(run: &'a Run<'a>, resolver: &'a Resolver<'a>, loaded: &'a [Arc<Source>], models: &'a Models) -> Self {
        let library = Library::new(PackageSources::new(resolver, loaded, models), run.declarations.outlines.clone());
        Declarations {
            run,
            package: resolver.package,
            library,
            repository: OnceLock::new(),
            index: OnceLock::new(),
            calls: OnceMap::default(),
            implementations: OnceMap::default(),
            emitters: OnceMap::default(),
            emitting_files: OnceMap::default(),
            emitting_classes: OnceMap::default(),
        }
    }

    /// The folder that holds all the project's own code.
    fn repository(&self) -> &Path {
        self.repository.get_or_init(|| repository::root_of(&self.run.files, self.package).to_owned())
    }

    /// The listens and emits in the text of that folder. A preview has no time for them.
    pub fn index(&self) -> &Spellings {
        let read = || Arc::new(Spellings::of_folder(&self.run.files, self.repository()));
        self.index.get_or_init(|| match self.run.options.is_preview {
            true => Arc::default(),
            false => self.run.repositories.get(self.repository().to_owned(), read),
        })
    }

    /// Reads what the open sites of a large program nearly always need, for as long as `has_time`.
    pub fn prepare(&self, program: &Program, has_time: &dyn Fn() -> bool) {
        if has_time() {
            self.index();
        }
        let eventful = program.units.iter().filter(|unit| unit.origin == Origin::Project && unit.module.is_eventful());
        eventful.take(MAX_PREPARED_FILES).take_while(|_| has_time()).for_each(|unit| self.library.prepare(&unit.path));
        if has_time() {
            self.text(self.repository()).prepare(has_time);
        }
    }

    pub fn package_spells(&self, path: &Path, name: Name) -> bool {
        let Some(root) = paths::installed_root(path) else { return false };
        let name = name.text();
        let spells = |root: &Path| self.text(root).spells(&name);
        spells(root) || self.installed_dependencies(root).any(|it| spells(&it))
    }

    fn call(&self, program: &Program, site: SiteRef) -> Option<CallTypes> {
        let (path, offset) = (&program.unit(site.unit).path, program.syntax(site)?.name_span.start);
        self.calls.get((path.into(), offset), || {
            let mut call = self.library.event_call(path, offset)?;
            let mut ancestors = call.classes.iter().flat_map(|class| &class.lineage);
            if ancestors.any(|it| matches!(it.origin, ClassOrigin::Installed(_))) {
                Arc::make_mut(&mut call.classes).iter_mut().for_each(|class| self.add_implementation(class));
            }
            Some(call)
        })
    }

    /// Adds what the source of an installed class emits, which its declarations often leave out.
    fn add_implementation(&self, class: &mut DeclaredClass) {
        for ancestor in class.lineage.clone() {
            let ClassOrigin::Installed(path) = &ancestor.origin else { continue };
            let Some(root) = self.implementing_package(path).filter(|_| !ancestor.name.is_empty()) else { continue };
            let sources = self.implementations.get((root.clone(), ancestor.name.clone()), || {
                let text = self.text(&root);
                let classes =
                    |path| self.library.classes(path, "on", |name| name.trim_start_matches('_') == ancestor.name);
                text.defining(&ancestor.name).into_iter().flat_map(classes).collect()
            });
            for source in sources.iter() {
                class.emitted.add(&source.emitted);
                class.heard.add(&source.heard);
                class.has_source = true;
            }
        }
    }

    /// The root of the package that holds a file, or that a file of `@types` describes.
    fn implementing_package(&self, path: &Path) -> Option<PathBuf> {
        let root = paths::installed_root(path)?;
        if paths::name(paths::folder(root)) != "@types" {
            return Some(root.to_owned());
        }
        let name = paths::name(root);
        let name = name.split_once("__").map_or_else(|| name.to_owned(), |(scope, rest)| format!("@{scope}/{rest}"));
        self.installed(&self.package.layout.root, &name).or_else(|| self.installed(root, &name))
    }

    fn installed(&self, from: &Path, name: &str) -> Option<PathBuf> {
        self.run.declarations.roots.get((from.to_owned(), name.to_owned()), || {
            let found =
                paths::installations(from, name).find(|root| self.run.files.is_file(&root.join("package.json")))?;
            Some(real_path(&found))
        })
    }

    fn text(&self, root: &Path) -> Arc<PackageText> {
        self.run.declarations.texts.get(root.to_owned(), || Arc::new(PackageText::list(&self.run.files, root)))
    }
}
