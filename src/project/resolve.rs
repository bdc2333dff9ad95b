//! Which file an import means: Node's rules, TypeScript's, and a package's sources in place of its build output.

use super::discover::Package;
use super::entries::Layout;
use super::files::{Files, Kind, real_path};
use super::manifest::{Manifest, package_root};
use super::paths::{self, SOURCE_EXTENSIONS};
use super::tsconfig::TsConfig;
use super::workspace::workspaces;
use oxc_resolver::{FileMetadata, FileSystem, ResolveError, ResolveOptions, ResolverGeneric};
use rustc_hash::FxHashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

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
    is_esm: bool,
    tsconfig: Option<Arc<TsConfig>>,
    package_root: Option<Arc<Path>>,
}

pub struct Resolver<'a> {
    files: Arc<Files>,
    package: &'a Package,
    for_import: ResolverGeneric<ResolverFiles>,
    for_require: ResolverGeneric<ResolverFiles>,
    surroundings: RwLock<FxHashMap<PathBuf, Surroundings>>,
    workspaces: OnceLock<FxHashMap<String, Layout>>,
}

impl<'a> Resolver<'a> {
    pub fn new(files: Arc<Files>, package: &'a Package) -> Resolver<'a> {
        let for_import = ResolverGeneric::new_with_file_system(ResolverFiles(files.clone()), options("import"));
        let for_require = for_import.clone_with_options(options("require"));
        Resolver {
            files,
            package,
            for_import,
            for_require,
            surroundings: RwLock::default(),
            workspaces: OnceLock::new(),
        }
    }

    /// Whether the file's name or its package makes it an ES module.
    pub fn is_esm(&self, file: &Path) -> bool {
        match paths::extension(file) {
            "mjs" | "mts" => true,
            "cjs" | "cts" | "json" => false,
            _ => self.surroundings(paths::folder(file)).is_esm,
        }
    }

    pub fn resolve(&self, importer: &Path, specifier: &str, is_require: bool) -> Resolution {
        let folder = paths::folder(importer);
        let resolver = if is_require { &self.for_require } else { &self.for_import };
        let is_path = specifier.starts_with('.') || Path::new(specifier).is_absolute();
        if !is_path {
            let aliases = self.surroundings(folder).tsconfig.map(|tsconfig| tsconfig.candidates(specifier));
            let aliased =
                aliases.iter().flatten().find_map(|alias| resolver.resolve(folder, &alias.to_string_lossy()).ok());
            if let Some(found) =
                aliased.map(|found| found.into_path_buf()).or_else(|| self.in_workspace(importer, specifier))
            {
                return self.classify(folder, found);
            }
        }
        match resolver.resolve(folder, specifier) {
            Ok(found) => self.classify(folder, found.into_path_buf()),
            Err(ResolveError::Builtin { .. } | ResolveError::Ignored(_)) => Resolution::Foreign,
            Err(_) if specifier.contains(':') => Resolution::Foreign,
            Err(_) => self.unbuilt(folder, specifier, is_path),
        }
    }

    /// Looks among the package's sources for what its build would have made.
    fn unbuilt(&self, folder: &Path, specifier: &str, is_path: bool) -> Resolution {
        let Layout { root, manifest, .. } = &self.package.layout;
        let (name, subpath) = paths::split_specifier(specifier);
        let (base, targets) = match () {
            () if is_path => (folder, vec![specifier.to_owned()]),
            () if manifest.name() == Some(name) => (root.as_path(), manifest.targets_of(subpath)),
            () => (root.as_path(), manifest.targets_of_import(specifier)),
        };
        let source = targets.iter().find_map(|target| self.own_source(folder, &paths::normalize(&base.join(target))));
        let absent = if manifest.can_do_without(name) { Resolution::Foreign } else { Resolution::Missing };
        source.map_or(absent, Resolution::Own)
    }

    /// An importer that is part of the same build output does not mean the sources.
    fn own_source(&self, importer_folder: &Path, built: &Path) -> Option<PathBuf> {
        let layout = &self.package.layout;
        let shared_top = layout.top_folder(built).filter(|top| importer_folder.starts_with(top));
        layout.source_of(built, |path| {
            self.package.has_source(path) && shared_top.is_none_or(|top| path.starts_with(top))
        })
    }

    fn in_workspace(&self, importer: &Path, specifier: &str) -> Option<PathBuf> {
        let (name, subpath) = paths::split_specifier(specifier);
        let layout = self.workspaces.get_or_init(|| workspaces(&self.files, &self.package.layout.root)).get(name)?;
        let installed = importer
            .ancestors()
            .map(|folder| folder.join("node_modules").join(name))
            .find(|path| self.files.kind(path).is_some());
        if installed.is_some_and(|installed| real_path(&installed) != layout.root) {
            return None;
        }
        let outputs = layout.output_folders();
        let is_source = |path: &Path| {
            paths::is_source(path) && !outputs.iter().any(|output| path.starts_with(output)) && self.files.is_file(path)
        };
        let mut built =
            layout.manifest.targets_of(subpath).into_iter().map(|target| paths::normalize(&layout.root.join(target)));
        built.find_map(|built| layout.source_of(&built, is_source))
    }

    fn classify(&self, folder: &Path, file: PathBuf) -> Resolution {
        if self.package.has_source(&file) {
            return Resolution::Own(file);
        }
        let is_code = paths::is_source(&file) || file.extension().is_none();
        if !is_code && paths::extension(&file) != "json" {
            return Resolution::Foreign;
        }
        let root = self.package.layout.root.as_path();
        if paths::installed_root(&file).is_some_and(|installed| Some(installed) != paths::installed_root(root)) {
            return Resolution::Installed(file);
        }
        if self.surroundings(paths::folder(&file)).package_root.as_deref() != (!self.package.is_loose).then_some(root) {
            return Resolution::Sibling(file);
        }
        Resolution::Own(is_code.then(|| self.own_source(folder, &file)).flatten().unwrap_or(file))
    }

    fn surroundings(&self, folder: &Path) -> Surroundings {
        if let Some(known) = self.surroundings.read().unwrap_or_else(PoisonError::into_inner).get(folder) {
            return known.clone();
        }
        let is_boundary = paths::name(folder) == "node_modules";
        let mut found =
            folder.parent().filter(|_| !is_boundary).map(|parent| self.surroundings(parent)).unwrap_or_default();
        if let Some(manifest) = Manifest::read(&self.files, folder) {
            found.is_esm = manifest.is_ok_and(|manifest| manifest.is_esm());
            found.package_root = package_root(&self.files, folder).map(Arc::from);
        }
        // An installed package's tsconfig describes sources that were not published.
        if paths::installed_root(folder).is_none_or(|installed| self.package.layout.root.starts_with(installed)) {
            found.tsconfig = TsConfig::read(&self.files, folder).map(Arc::new).or(found.tsconfig);
        }
        self.surroundings.write().unwrap_or_else(PoisonError::into_inner).insert(folder.to_owned(), found.clone());
        found
    }
}

fn options(condition: &str) -> ResolveOptions {
    let list = |items: &[&str]| items.iter().map(|item| (*item).to_owned()).collect::<Vec<_>>();
    let dotted = SOURCE_EXTENSIONS.iter().chain(&["json", "node"]).map(|extension| format!(".{extension}"));
    ResolveOptions {
        condition_names: list(&["node", condition]),
        extensions: dotted.collect(),
        extension_alias: vec![
            (".js".to_owned(), list(&[".js", ".ts", ".tsx", ".jsx"])),
            (".jsx".to_owned(), list(&[".jsx", ".tsx"])),
            (".mjs".to_owned(), list(&[".mjs", ".mts"])),
            (".cjs".to_owned(), list(&[".cjs", ".cts"])),
        ],
        main_fields: list(&["main", "module"]),
        builtin_modules: true,
        node_path: false,
        ..ResolveOptions::default()
    }
}

/// Shows the resolver the same files as the rest of the run.
struct ResolverFiles(Arc<Files>);

fn metadata(kind: Option<Kind>) -> io::Result<FileMetadata> {
    let kind = kind.ok_or(io::ErrorKind::NotFound)?;
    Ok(FileMetadata::new(kind == Kind::File, kind == Kind::Folder, kind == Kind::Link))
}

impl FileSystem for ResolverFiles {
    fn new() -> Self {
        ResolverFiles(Arc::default())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_to_string(path).map(String::into_bytes)
    }

    /// The resolver reads only manifests, and would fail every import under a broken one.
    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        let text = self.0.read(path)?;
        let is_object =
            text.trim_start().starts_with('{') && serde_json::from_str::<serde::de::IgnoredAny>(&text).is_ok();
        Ok(if is_object { text } else { "{}".to_owned() })
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.0.kind(path))
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        metadata(self.0.own_kind(path))
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        Ok(dunce::simplified(&std::fs::read_link(path)?).to_owned())
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(real_path(path))
    }
}
