//! A package's entry points, with its build output mapped back to its sources.

use super::files::Files;
use super::manifest::Manifest;
use super::paths::{self, SOURCE_EXTENSIONS};
use super::tsconfig::TsConfig;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Skipped at a package's root. `lib` is not among them: it holds sources as often as not.
pub const OUTPUT_FOLDERS: [&str; 4] = ["dist", "build", "out", "coverage"];
const SOURCE_FOLDERS: [&str; 4] = ["src", "source", "lib", ""];

/// Where a package keeps what.
#[derive(Clone, Debug)]
pub struct Layout {
    pub root: PathBuf,
    pub manifest: Manifest,
    /// Why `package.json` could not be read, in which case `manifest` is empty.
    pub manifest_error: Option<String>,
    tsconfig: Arc<TsConfig>,
    /// Whether `lib` holds what `src` compiles to.
    has_built_lib: bool,
}

#[derive(Default, Debug)]
pub struct Entries {
    pub public: BTreeSet<PathBuf>,
    pub scripts: BTreeSet<PathBuf>,
}

impl Layout {
    pub fn read(files: &Files, root: &Path) -> Layout {
        let manifest = Manifest::read(files, root).unwrap_or_else(|| Ok(Manifest::default()));
        let layout = Layout {
            has_built_lib: false,
            root: root.to_owned(),
            manifest_error: manifest.as_ref().err().cloned(),
            manifest: manifest.unwrap_or_default(),
            tsconfig: TsConfig::read(files, root).unwrap_or_default(),
        };
        let (lib, src) = (root.join("lib"), root.join("src"));
        let targets = layout.manifest.public_targets().into_iter().map(|target| paths::normalize(&root.join(target)));
        let is_typescript = |path: &Path| {
            path.starts_with(&src) && path.extension().is_some_and(|it| it == "ts") && files.is_file(path)
        };
        let has_built_lib = targets
            .filter(|built| built.starts_with(&lib))
            .any(|built| layout.source_of(&built, is_typescript).is_some());
        Layout { has_built_lib, ..layout }
    }

    pub fn output_folders(&self) -> Vec<PathBuf> {
        let names = OUTPUT_FOLDERS.into_iter().chain(self.has_built_lib.then_some("lib"));
        names.map(|name| self.root.join(name)).chain(self.tsconfig.out_dir.clone()).collect()
    }

    /// The child of the root that holds `path`.
    pub fn top_folder<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        path.ancestors().skip(1).find(|part| part.parent() == Some(&self.root))
    }

    /// The paths without an extension of the sources that `built` may be made from, likeliest first.
    fn source_stems(&self, built: &Path) -> Vec<PathBuf> {
        let stem = stem(built);
        let outputs = self.tsconfig.out_dir.iter().cloned();
        let outputs =
            outputs.chain(OUTPUT_FOLDERS.iter().chain(&["lib", "esm", "cjs"]).map(|name| self.root.join(name)));
        let source_roots: Vec<PathBuf> =
            self.tsconfig.root_dir.iter().cloned().chain(SOURCE_FOLDERS.map(|name| self.root.join(name))).collect();
        let mut stems = vec![stem.clone()];
        for inner in outputs.filter_map(|output| stem.strip_prefix(output).ok()) {
            // Builds for several module systems add a folder: dist/esm/index.js.
            let without_flavour: PathBuf = inner.components().skip(1).collect();
            for rest in [inner, &without_flavour].into_iter().filter(|rest| !rest.as_os_str().is_empty()) {
                stems.extend(source_roots.iter().map(|source_root| source_root.join(rest)));
            }
        }
        stems
    }

    /// The source file that `built`, which may lack its extension, is or is made from.
    pub fn source_of(&self, built: &Path, is_source: impl Fn(&Path) -> bool) -> Option<PathBuf> {
        if is_source(built) {
            return Some(built.to_owned());
        }
        let mut stems = self.source_stems(built);
        if !paths::is_source(built) {
            stems.extend(self.source_stems(&built.join("index")));
        }
        let mut candidates =
            stems.iter().flat_map(|stem| SOURCE_EXTENSIONS.map(|extension| stem.with_added_extension(extension)));
        candidates.find(|candidate| is_source(candidate))
    }

    pub fn entries(&self, sources: &BTreeSet<PathBuf>) -> Entries {
        let find = |targets: Vec<&str>| targets.into_iter().flat_map(|target| self.matching(target, sources)).collect();
        Entries {
            public: find(self.manifest.public_targets()),
            scripts: find([self.manifest.bin_targets(), self.manifest.script_targets()].concat()),
        }
    }

    /// The `sources` that a path in the manifest stands for.
    fn matching(&self, target: &str, sources: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
        let built = paths::normalize(&self.root.join(target));
        if !target.contains('*') {
            return self.source_of(&built, |path| sources.contains(path)).into_iter().collect();
        }
        let mut matches = self.source_stems(&built).into_iter().map(|pattern| {
            let pattern = pattern.to_string_lossy();
            let fits = |source: &&PathBuf| paths::match_star(&pattern, &stem(source).to_string_lossy()).is_some();
            sources.iter().filter(fits).cloned().collect::<Vec<_>>()
        });
        matches.find(|found| !found.is_empty()).unwrap_or_default()
    }
}

fn stem(path: &Path) -> PathBuf {
    if paths::is_source(path) { path.with_extension("") } else { path.to_owned() }
}
