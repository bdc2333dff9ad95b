//! Which file an import means: Node's rules, TypeScript's, a bundler's, and a package's sources in place of its build.

use super::aliases::Aliases;
use super::discover::Package;
use super::entries::Layout;
use super::files::{Files, real_path};
use super::manifest::{Manifest, package_root};
use super::memo::Memo;
use super::node_resolvers::{NodeResolver, NodeResolvers};
use super::paths;
use super::tsconfig::TsConfig;
use super::workspace::workspaces;
use super::{conditions, installed};
use oxc_resolver::ResolveError;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// With one of these after a `?`, a bundler gives a file's text, its address or a worker, and not its exports.
const ASSET_QUERIES: [&str; 5] = ["raw", "url", "inline", "worker", "sharedworker"];

#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Resolution {
    /// A file of the package that is being checked.
    Own(PathBuf),
    /// A file of another package of the same repository.
    Sibling(PathBuf),
    Installed(PathBuf),
    /// A core module, a native addon, a style sheet, or anything else that is not code to read.
    Foreign,
    Missing,
}

/// What holds for all the files of a folder.
#[derive(Clone, Default)]
struct Surroundings {
    /// The nearest, even if it only marks the module system.
    manifest: Arc<Manifest>,
    tsconfig: Option<Arc<TsConfig>>,
    package_root: Option<Arc<Path>>,
}

pub struct Resolver<'a> {
    pub files: &'a Files,
    pub package: &'a Package,
    node: &'a NodeResolvers,
    optional_conditions: Vec<String>,
    surroundings: Memo<Surroundings>,
    /// These two are by the root of a package of the repository.
    layouts: Memo<Arc<Layout>>,
    aliases: Memo<Arc<Aliases>>,
}

impl<'a> Resolver<'a> {
    pub fn new(files: &'a Files, node: &'a NodeResolvers, package: &'a Package) -> Resolver<'a> {
        Resolver {
            files,
            package,
            node,
            optional_conditions: conditions::optional(&package.layout.manifest),
            surroundings: Memo::default(),
            layouts: Memo::default(),
            aliases: Memo::default(),
        }
    }

    /// Whether the file's name or its package makes it an ES module.
    pub fn is_esm(&self, file: &Path) -> bool {
        match paths::extension(file) {
            "mjs" | "mts" => true,
            "cjs" | "cts" | "json" => false,
            _ => self.surroundings(paths::folder(file)).manifest.is_esm(),
        }
    }

    pub fn resolve(&self, importer: &Path, specifier: &str, is_require: bool) -> Resolution {
        let query = specifier.split_once('?').map(|(_, query)| query).unwrap_or_default();
        if query.split('&').any(|key| ASSET_QUERIES.contains(&key)) {
            return Resolution::Foreign;
        }
        let folder = paths::folder(importer);
        let resolver = if is_require { &self.node.for_require } else { &self.node.for_import };
        let find = |path: &Path| Some(resolver.resolve(folder, &path.to_string_lossy()).ok()?.into_path_buf());
        if !is_path(specifier) {
            let aliases = self.surroundings(folder).tsconfig.map(|tsconfig| tsconfig.candidates(specifier));
            let aliased = aliases.iter().flatten().find_map(|alias| find(alias));
            if let Some(found) = aliased.or_else(|| self.in_workspace(importer, specifier, is_require)) {
                return self.classify(folder, found);
            }
        }
        let found = match resolver.resolve(folder, specifier) {
            Ok(found) => Some(found.into_path_buf()),
            Err(ResolveError::Builtin { .. } | ResolveError::Ignored(_)) => return Resolution::Foreign,
            Err(_) if specifier.contains(':') => return Resolution::Foreign,
            Err(_) => (self.through_yarn(resolver, folder, specifier))
                .or_else(|| self.unbuilt(folder, specifier, is_require))
                .or_else(|| self.through_bundler(folder, specifier, find)),
        };
        match found {
            Some(found) => self.classify(folder, found),
            None if self.package.layout.manifest.can_do_without(paths::split_specifier(specifier).0) => {
                Resolution::Foreign
            }
            None if is_path(specifier) && self.has_only_types(&folder.join(specifier)) => Resolution::Foreign,
            None => Resolution::Missing,
        }
    }

    /// The declarations of a module, as TypeScript finds them.
    pub fn declarations(&self, importer: &Path, specifier: &str) -> Option<PathBuf> {
        Some(self.node.for_types.resolve_dts(importer, specifier).ok()?.into_path_buf())
    }

    /// The condition, if there is one, that may or may not hold and would lead `specifier` to another file than `found`.
    pub fn deciding_condition(
        &self,
        importer: &Path,
        specifier: &str,
        is_require: bool,
        found: &Path,
    ) -> Option<String> {
        if is_path(specifier) {
            return None;
        }
        let (here, is_internal) = (self.surroundings(paths::folder(importer)), specifier.starts_with('#'));
        let (name, subpath) = paths::split_specifier(specifier);
        let root =
            if is_internal { here.package_root.clone() } else { self.surroundings(paths::folder(found)).package_root }?;
        let manifest = self.surroundings(&root).manifest;
        let (entry, star) = match manifest.name() {
            _ if is_internal => manifest.import(specifier),
            own_name => manifest.export(subpath).filter(|_| own_name.is_none_or(|own_name| own_name == name)),
        }?;
        // A package is taken as Node loads it. Its author's own `imports` may be meant for any bundler.
        let is_installed = self.is_installed(&root);
        let custom = here.tsconfig.iter().flat_map(|tsconfig| &tsconfig.custom_conditions);
        let may_hold = |name: &str| {
            (is_internal && !is_installed) || custom.clone().chain(&self.optional_conditions).any(|it| it == name)
        };
        let choices = conditions::choices(entry, is_require, &may_hold);
        choices.iter().find_map(|choice| {
            let condition = choice.condition?;
            let built = paths::normalize(&root.join(choice.target.replace('*', &star)));
            let is_same = built == found
                || (!is_installed && self.source_in(&self.layout(&root), &built).as_deref() == Some(found));
            (!is_same).then(|| condition.to_owned())
        })
    }

    /// Looks among the sources of the importer's package for what its build would have made.
    fn unbuilt(&self, folder: &Path, specifier: &str, is_require: bool) -> Option<PathBuf> {
        let layout = self.layout_around(folder)?;
        let Layout { root, manifest, .. } = &*layout;
        let (name, subpath) = paths::split_specifier(specifier);
        let (base, targets) = match () {
            () if is_path(specifier) && paths::normalize(&folder.join(specifier)) == *root => {
                (root.as_path(), manifest.targets_of("", is_require))
            }
            () if is_path(specifier) => (folder, vec![specifier.to_owned()]),
            () if manifest.name() == Some(name) => (root.as_path(), manifest.targets_of(subpath, is_require)),
            () => (root.as_path(), manifest.targets_of_import(specifier, is_require)),
        };
        targets.iter().find_map(|target| self.source_for(folder, &paths::normalize(&base.join(target))))
    }

    /// The source that `built` is made from. An importer that is part of the same build output does not mean that.
    fn source_for(&self, importer_folder: &Path, built: &Path) -> Option<PathBuf> {
        let layout = self.layout_around(paths::folder(built))?;
        let shared_top = layout.top_folder(built).filter(|top| importer_folder.starts_with(top));
        layout.source_of(built, |path| {
            self.is_source_in(&layout, path) && shared_top.is_none_or(|top| path.starts_with(top))
        })
    }

    fn source_in(&self, layout: &Layout, built: &Path) -> Option<PathBuf> {
        layout.source_of(built, |path| self.is_source_in(layout, path))
    }

    fn is_source_in(&self, layout: &Layout, path: &Path) -> bool {
        if layout.root == self.package.layout.root {
            return self.package.has_source(path);
        }
        paths::is_source(path)
            && self.files.is_file(path)
            && !layout.output_folders().iter().any(|output| path.starts_with(output))
    }

    fn in_workspace(&self, importer: &Path, specifier: &str, is_require: bool) -> Option<PathBuf> {
        let (name, subpath) = paths::split_specifier(specifier);
        let Layout { root, manifest, .. } = &self.package.layout;
        let workspaces = workspaces(self.files, root);
        let layout = self.layout(workspaces.get(name)?);
        // An example that is no workspace itself gets its dependencies from the registry.
        if manifest.wants_release_of(name)
            && !layout.root.starts_with(root)
            && !workspaces.values().any(|it| it == root)
        {
            return None;
        }
        let installed = paths::installations(importer, name).find(|path| self.files.kind(path).is_some());
        if installed.is_some_and(|installed| real_path(&installed) != layout.root) {
            return None;
        }
        let targets = layout.manifest.targets_of(subpath, is_require);
        targets.iter().find_map(|target| self.source_in(&layout, &paths::normalize(&layout.root.join(target))))
    }

    fn through_yarn(&self, resolver: &NodeResolver, folder: &Path, specifier: &str) -> Option<PathBuf> {
        let (name, subpath) = Some(specifier).filter(|it| !is_path(it)).map(paths::split_specifier)?;
        let package = self.files.yarn.package_folder(&self.package.layout.root, folder, name)?;
        let manifest = self.surroundings(&package).manifest;
        // Only through its own name does a package's `exports` apply.
        let own_name = manifest.name().filter(|_| !manifest.field("exports").is_null());
        Some(resolver.resolve(&package, &format!("{}{subpath}", own_name.unwrap_or("."))).ok()?.into_path_buf())
    }

    fn through_bundler(
        &self,
        folder: &Path,
        specifier: &str,
        find: impl Fn(&Path) -> Option<PathBuf>,
    ) -> Option<PathBuf> {
        let layout = self.layout_around(folder).filter(|_| !specifier.starts_with('.'))?;
        match specifier.strip_prefix('/') {
            Some(from_root) => find(&layout.root.join(from_root)),
            None => {
                self.aliases.get(&layout.root, || Arc::new(Aliases::read(self.files, &layout))).resolve(specifier, find)
            }
        }
    }

    fn has_only_types(&self, module: &Path) -> bool {
        let module = paths::normalize(module);
        let stem = if paths::is_source(&module) { module.with_extension("") } else { module };
        self.files.is_file(&stem.with_added_extension("d.ts")) || self.files.is_file(&stem.join("index.d.ts"))
    }

    fn classify(&self, folder: &Path, file: PathBuf) -> Resolution {
        let is_code = paths::is_source(&file) || file.extension().is_none();
        if paths::is_page(&file) || (!is_code && paths::extension(&file) != "json") {
            return Resolution::Foreign;
        } else if self.package.has_source(&file) {
            return Resolution::Own(file);
        } else if self.is_installed(&file) {
            return Resolution::Installed(file);
        }
        let own_root = (!self.package.is_loose).then_some(self.package.layout.root.as_path());
        let is_own = self.surroundings(paths::folder(&file)).package_root.as_deref() == own_root;
        let source = is_code.then(|| self.source_for(folder, &file)).flatten().unwrap_or(file);
        if is_own { Resolution::Own(source) } else { Resolution::Sibling(source) }
    }

    /// The package that is being checked may itself stand in a `node_modules`.
    fn is_installed(&self, path: &Path) -> bool {
        installed::root(self.files, path).is_some_and(|root| !self.package.layout.root.starts_with(root))
    }

    fn layout(&self, root: &Path) -> Arc<Layout> {
        let own = &self.package.layout;
        self.layouts.get(root, || Arc::new(if root == own.root { own.clone() } else { Layout::read(self.files, root) }))
    }

    /// That of the package of the repository which holds `folder`.
    fn layout_around(&self, folder: &Path) -> Option<Arc<Layout>> {
        let root = self.surroundings(folder).package_root;
        (!self.is_installed(folder)).then(|| self.layout(root.as_deref().unwrap_or(&self.package.layout.root)))
    }

    fn surroundings(&self, folder: &Path) -> Surroundings {
        self.surroundings.get(folder, || {
            let is_boundary = paths::name(folder) == installed::MODULES_FOLDER;
            let mut found = folder.parent().map(|parent| self.surroundings(parent)).unwrap_or_default();
            if is_boundary {
                let is_own = installed::holds_own_sources(self.files, folder);
                found =
                    if is_own { Surroundings { manifest: Arc::default(), ..found } } else { Surroundings::default() };
            }
            if let Some(manifest) = Manifest::read(self.files, folder) {
                found.manifest = Arc::new(manifest.unwrap_or_default());
                found.package_root = package_root(self.files, folder).map(Arc::from);
            }
            // An installed package's tsconfig describes sources that were not published.
            if !self.is_installed(folder) {
                found.tsconfig = TsConfig::read(self.files, folder).or(found.tsconfig);
            }
            found
        })
    }
}

fn is_path(specifier: &str) -> bool {
    specifier.starts_with('.') || Path::new(specifier).is_absolute()
}
