//! Looks for a listened name in the text of all the code that could emit it.

use super::Declarations;
use crate::api::{CallTypes, ClassOrigin, DeclaredClass, Occurrences};
use crate::facts::{Facts, Search};
use crate::ir::{Name, Program, Role, SiteRef};
use crate::project::manifest::{Manifest, package_root};
use crate::project::paths;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// How many of a package's declaration files are read to find the class that has an event.
const MAX_OWNER_FILES: usize = 60;

impl Declarations<'_> {
    /// `None` where no answer could make the listener dead.
    pub(super) fn search(
        &self,
        program: &Program,
        facts: &Facts,
        site: SiteRef,
        call: &CallTypes,
        name: Name,
    ) -> Option<Search> {
        let is_judged = |class: &DeclaredClass| class.is_understood(&facts.catalog);
        if call.is_partial || !name.is_string() || !call.classes.iter().all(is_judged) {
            return None;
        }
        let (own, mut search) = (self.repository(), Search::default());
        let mut repositories = BTreeSet::from([own.to_owned()]);
        let mut packages: Vec<PathBuf> = Vec::new();
        for ancestor in call.classes.iter().flat_map(|class| &class.lineage) {
            match &ancestor.origin {
                ClassOrigin::Project(path, _) if !path.starts_with(own) => {
                    let root = package_root(&self.run.files, paths::folder(path));
                    repositories.insert(root.unwrap_or(paths::folder(path)).to_owned());
                }
                ClassOrigin::Installed(path) => match self.implementing_package(path) {
                    Some(root) if packages.contains(&root) => {}
                    Some(root) => packages.push(root),
                    None => search.is_incomplete = true,
                },
                _ => {}
            }
        }
        search.in_repository = self.occurrences(&repositories, name, &mut search.is_incomplete);
        if search.in_repository.contains(Occurrences::EMIT)
            && !call.classes.iter().all(|it| it.declared.is_closed())
            && !packages.is_empty()
        {
            return None;
        }
        search.in_packages = self.occurrences(&packages, name, &mut search.is_incomplete);
        if let Some(first) = packages.first() {
            search.is_incomplete |= !self.text(first).has_code();
            search.package = self.release(first);
            search.owner = program.method(site).and_then(|method| self.owner(&call.classes[0], method, name));
        }
        let is_shared = call.classes.iter().any(DeclaredClass::hears_bubbling);
        if is_shared && search.in_repository == Occurrences::EMIT {
            let index = self.index();
            search.emits_in_repository = index.find(Role::Emit, name).count();
        }
        if is_shared && !search.in_repository.is_empty() || call.classes.iter().any(DeclaredClass::is_jquery) {
            return Some(search);
        }
        let others = if is_shared { self.libraries() } else { self.neighbours(program, site, call, &packages) };
        search.is_incomplete |= others.contains(&None);
        if !search.is_incomplete {
            let others: BTreeSet<PathBuf> = others.into_iter().flatten().filter(|it| !packages.contains(it)).collect();
            search.in_others = self.occurrences(&others, name, &mut search.is_incomplete);
        }
        Some(search)
    }

    fn occurrences<'r>(
        &self,
        roots: impl IntoIterator<Item = &'r PathBuf>,
        name: Name,
        is_incomplete: &mut bool,
    ) -> Occurrences {
        let texts = roots.into_iter().map(|root| self.text(root));
        texts.inspect(|text| *is_incomplete |= text.is_incomplete()).map(|text| text.occurrences(name)).collect()
    }

    /// A package's name and version.
    pub(super) fn release(&self, root: &Path) -> Option<String> {
        let manifest = self.manifest(root)?;
        let version = manifest.field("version").as_str().unwrap_or_default();
        Some(format!("{} {version}", manifest.name().unwrap_or(paths::name(root))).trim_end().to_owned())
    }

    pub(super) fn manifest(&self, root: &Path) -> Option<Manifest> {
        Manifest::read(&self.run.files, root)?.ok()
    }

    pub(super) fn dependencies(&self, root: &Path, fields: &[&str]) -> Vec<String> {
        let manifest = self.manifest(root).unwrap_or_default();
        let tables = fields.iter().filter_map(|field| manifest.field(field).as_object());
        tables.flat_map(|table| table.keys()).filter(|name| !name.starts_with("@types/")).cloned().collect()
    }

    pub(super) fn installed_dependencies(&self, root: &Path) -> impl Iterator<Item = PathBuf> {
        self.dependencies(root, &["dependencies"]).into_iter().filter_map(move |name| self.installed(root, &name))
    }

    /// Any library that the package depends on can dispatch an event on the page. `None` for one that is missing.
    pub(super) fn libraries(&self) -> Vec<Option<PathBuf>> {
        let root = &self.package.layout.root;
        let bundled =
            self.dependencies(root, &["devDependencies"]).into_iter().filter_map(|it| self.installed(root, &it));
        let needed = self.dependencies(root, &["dependencies", "peerDependencies"]);
        needed.iter().map(|name| self.installed(root, name)).chain(bundled.map(Some)).collect()
    }

    /// What the packages depend on, and their plugins.
    fn neighbours(
        &self,
        program: &Program,
        site: SiteRef,
        call: &CallTypes,
        packages: &[PathBuf],
    ) -> Vec<Option<PathBuf>> {
        let mut found: Vec<_> = packages.iter().flat_map(|it| self.installed_dependencies(it)).map(Some).collect();
        let is_own = call.classes.iter().any(|it| matches!(it.lineage[0].origin, ClassOrigin::Project(..)));
        // A plugin that is missing, and that the file does not import, weighs less than a closed list.
        let is_closed = call.classes.iter().all(|it| it.declared.is_closed());
        found.extend(
            self.plugins(program, site, packages, is_own)
                .into_iter()
                .filter(|it| it.1 || it.0.is_some() || !is_closed)
                .map(|it| it.0),
        );
        found
    }

    /// Those that the project depends on or that the site's file imports, for some packages and for the project itself.
    /// Each has whether the file imports it.
    pub(super) fn plugins(
        &self,
        program: &Program,
        site: SiteRef,
        packages: &[PathBuf],
        is_own: bool,
    ) -> Vec<(Option<PathBuf>, bool)> {
        let (root, unit, mut found) = (&self.package.layout.root, program.unit(site.unit), Vec::new());
        let hosts = packages.iter().chain(is_own.then_some(root));
        let hosts: Vec<String> = hosts.filter_map(|it| Some(self.manifest(it)?.name()?.to_owned())).collect();
        let imported = unit.module.imports.iter().map(|it| paths::split_specifier(&it.specifier).0.to_owned());
        let imported: Vec<String> = imported.collect();
        // A missing development dependency is a tool, unless the file imports it.
        let tools =
            self.dependencies(root, &["devDependencies"]).into_iter().filter(|it| self.installed(root, it).is_some());
        for other in self.dependencies(root, &["dependencies"]).into_iter().chain(tools).chain(imported.clone()) {
            let installed = self.installed(root, &other);
            let peers =
                installed.iter().flat_map(|it| self.dependencies(it, &["peerDependencies"])).collect::<Vec<_>>();
            if !other.starts_with('.')
                && !hosts.contains(&other)
                && hosts.iter().any(|it| other.contains(it) || peers.contains(it))
            {
                found.push((installed, imported.contains(&other)));
            }
        }
        found
    }

    /// The class of the same package that declares an event, the one with the fewest events first.
    fn owner(&self, class: &DeclaredClass, method: Name, name: Name) -> Option<String> {
        let path = class
            .lineage
            .iter()
            .find_map(|it| if let ClassOrigin::Installed(path) = &it.origin { Some(path) } else { None })?;
        let root = paths::installed_root(path)?;
        let emitters = self.emitters.get((root.to_owned(), method), || {
            let text = self.text(root);
            let is_near = |other: &&PathBuf| {
                paths::extension(other) == paths::extension(path) && other.starts_with(paths::folder(path))
            };
            let may_declare = |path: &&PathBuf| {
                self.run
                    .files
                    .read(path)
                    .is_ok_and(|text| [" on(", " on<", "Emitter<"].iter().any(|it| text.contains(it)))
            };
            let files = text.declarations().iter().filter(is_near).filter(may_declare).take(MAX_OWNER_FILES);
            let classes = files.flat_map(|path| self.library.classes(path, &method.text(), |_| true));
            classes.filter(|class| !class.declared.listed.is_empty()).collect()
        });
        let owners = emitters.iter().filter(|it| it.declared.lists(name));
        owners.min_by_key(|it| (it.declared.listed.len(), it.name())).map(|it| it.name().to_owned())
    }
}
