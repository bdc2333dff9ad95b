//! Puts a group of files together with the dependencies and models that it reaches.

use super::groups::siblings_of;
use super::models::{ModelId, Models};
use super::{Group, Loader, Source, Target};
use crate::ir::{Entry, Link, Name, Origin, Program, Unit, UnitId};
use crate::project::paths;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// How much of one installed package a program reads, and how much of all its dependencies.
const PACKAGE_BUDGET_BYTES: u64 = 256 << 10;
const TOTAL_BUDGET_BYTES: u64 = 4 << 20;
/// A dependency's own dependency is read with it if it is one file of this size, which costs less than a second survey.
const SLIGHT_BYTES: u64 = 6 << 10;

pub struct Linker<'a> {
    loader: &'a Loader<'a>,
    group: &'a Group,
    dependencies: BTreeMap<PathBuf, Arc<Source>>,
    /// The files that are in the program or have been refused.
    settled: FxHashSet<PathBuf>,
    bytes_by_package: FxHashMap<PathBuf, u64>,
    total_bytes: u64,
}

impl<'a> Linker<'a> {
    pub fn new(loader: &'a Loader<'a>, group: &'a Group) -> Linker<'a> {
        let settled = group.iter().map(|(source, _)| source.path.clone()).collect();
        let (dependencies, bytes_by_package) = Default::default();
        Linker { loader, group, dependencies, settled, bytes_by_package, total_bytes: 0 }
    }

    /// These are not left until the analysis asks for them: a monorepo keeps its event names in them.
    pub fn read_siblings(&mut self) {
        self.read(siblings_of(self.group).map(Path::to_owned).collect());
    }

    /// The instructions that `read_siblings` would come to. It stops reading once they are past `limit`.
    pub fn sibling_size(&self, limit: u32) -> u32 {
        let (mut pending, mut seen): (Vec<PathBuf>, FxHashSet<PathBuf>) =
            (siblings_of(self.group).map(Path::to_owned).collect(), self.settled.clone());
        let mut size = 0;
        while let Some(path) = pending.pop().filter(|_| size <= limit) {
            if seen.insert(path.clone()) {
                let source = self.loader.file(&path);
                size += source.size();
                pending.extend(nearby_imports(&source).cloned());
            }
        }
        size
    }

    /// Reads `wanted`, and what those files import from their own packages, nearest first and within the budgets.
    pub fn read(&mut self, mut wanted: BTreeSet<PathBuf>) {
        while !wanted.is_empty() {
            let admitted: Vec<PathBuf> = wanted.into_iter().filter(|path| self.admit(path)).collect();
            let loader = self.loader;
            let wave: Vec<Arc<Source>> = admitted.par_iter().map(|path| loader.file(path)).collect();
            let slight = wave.par_iter().flat_map_iter(|source| self.slight_imports(source));
            wanted = slight.cloned().collect();
            wanted.extend(wave.iter().flat_map(|source| nearby_imports(source)).cloned());
            let lowered = wave.into_iter().filter(|source| source.module.is_ok());
            self.dependencies.extend(lowered.map(|source| (source.path.clone(), source)));
        }
    }

    fn slight_imports<'s>(&self, source: &'s Source) -> impl Iterator<Item = &'s PathBuf> {
        let installed = source.targets.iter().filter_map(|target| match target {
            Target::Installed(path) if paths::installed_root(path) != paths::installed_root(&source.path) => Some(path),
            _ => None,
        });
        installed.filter(|path| {
            !self.settled.contains(*path)
                && self.loader.files.size(path) <= SLIGHT_BYTES
                && nearby_imports(&self.loader.file(path)).next().is_none()
        })
    }

    /// Whether the file is there, has not been read or refused, and fits the budgets.
    pub fn can_read(&self, path: &Path) -> bool {
        !self.settled.contains(path) && self.loader.files.is_file(path) && self.fits(path, self.loader.files.size(path))
    }

    fn fits(&self, path: &Path, size: u64) -> bool {
        let package_bytes = self.bytes_by_package.get(package_of(path)).copied().unwrap_or_default();
        package_bytes + size <= PACKAGE_BUDGET_BYTES && self.total_bytes + size <= TOTAL_BUDGET_BYTES
    }

    fn admit(&mut self, path: &Path) -> bool {
        if !self.settled.insert(path.to_owned()) {
            return false;
        }
        let size = self.loader.files.size(path);
        let fits = self.fits(path, size);
        if fits {
            *self.bytes_by_package.entry(package_of(path).to_owned()).or_default() += size;
            self.total_bytes += size;
        }
        fits
    }

    pub fn dependency_count(&self) -> usize {
        self.dependencies.len()
    }

    /// Fails if one of Radar's own models is broken.
    pub fn program(&self) -> Result<Program, String> {
        let project = self.group.iter().map(|(source, entry)| (&**source, Origin::Project, *entry));
        let dependencies = self.dependencies.values().map(|source| (&**source, Origin::Dependency, Entry::Internal));
        let models = self.loader.models;
        link(project.chain(dependencies).collect(), models, models.prelude().into_iter().collect(), &self.settled)
    }

    /// A program of all the models.
    pub fn catalog(models: &Models) -> Result<Program, String> {
        link(Vec::new(), models, models.all().collect(), &FxHashSet::default())
    }
}

/// A sibling's file has a budget of its own.
fn package_of(path: &Path) -> &Path {
    paths::installed_root(path).unwrap_or(path)
}

fn nearby_imports(source: &Source) -> impl Iterator<Item = &PathBuf> {
    source.targets.iter().filter_map(|target| match target {
        Target::Own(path) | Target::Sibling(path) => Some(path),
        Target::Installed(path) if paths::installed_root(path) == paths::installed_root(&source.path) => Some(path),
        _ => None,
    })
}

/// The modelled globals that a file mentions.
fn globals_of<'a>(source: &'a Source, models: &'a Models) -> impl Iterator<Item = (Name, ModelId)> {
    source.module.iter().flat_map(|module| &module.globals).filter_map(|&name| Some((name, models.of_global(name)?)))
}

fn models_of<'a>(source: &'a Source, models: &'a Models) -> impl Iterator<Item = ModelId> {
    let imported = source.targets.iter().filter_map(|it| if let Target::Model(id) = it { Some(*id) } else { None });
    imported.chain(globals_of(source, models).map(|global| global.1))
}

/// Lowers the models that `ids` reach, each as soon as it is met.
fn reach<'a>(
    scope: &rayon::Scope<'a>,
    ids: impl Iterator<Item = ModelId>,
    models: &'a Models,
    reached: &'a Mutex<BTreeSet<ModelId>>,
) {
    for id in ids.filter(|&id| reached.lock().unwrap_or_else(PoisonError::into_inner).insert(id)) {
        scope.spawn(move |scope| reach(scope, models_of(models.source(id), models), models, reached));
    }
}

fn link<'a>(
    mut parts: Vec<(&'a Source, Origin, Entry)>,
    models: &'a Models,
    root_models: Vec<ModelId>,
    settled: &FxHashSet<PathBuf>,
) -> Result<Program, String> {
    let reached = Mutex::default();
    let named = root_models.into_iter().chain(parts.iter().flat_map(|part| models_of(part.0, models)));
    rayon::in_place_scope(|scope| reach(scope, named, models, &reached));
    let reached = reached.into_inner().unwrap_or_else(PoisonError::into_inner);
    let ids = || (0..).map(UnitId);
    let by_path: FxHashMap<PathBuf, UnitId> = parts.iter().map(|part| part.0.path.clone()).zip(ids()).collect();
    let model_ids: FxHashMap<ModelId, UnitId> = reached.iter().copied().zip(ids().skip(parts.len())).collect();
    parts.extend(reached.iter().map(|&id| (&**models.source(id), Origin::Model, Entry::Internal)));

    let globals: BTreeMap<Name, ModelId> = parts.iter().flat_map(|part| globals_of(part.0, models)).collect();
    let link_to = |target: &Target| match target {
        Target::Installed(path) if !settled.contains(path) => Link::Unread(path.clone()),
        Target::Own(path) | Target::Matched(path) | Target::Sibling(path) | Target::Installed(path) => {
            by_path.get(path).map_or(Link::Opaque, |&id| Link::Unit(id))
        }
        Target::Model(id) => Link::Unit(model_ids[id]),
        Target::Opaque | Target::Conditional(_) | Target::Missing => Link::Opaque,
    };
    let units = parts.into_iter().map(|(source, origin, entry)| {
        let module = source.module.clone().map_err(|failure| {
            format!("the model {} is broken at byte {}: {}", source.path.display(), failure.span.start, failure.message)
        })?;
        let links = source.targets.iter().map(link_to).collect();
        Ok(Unit {
            path: source.path.clone(),
            text: source.text.clone(),
            origin,
            entry,
            is_test: false,
            is_tool: false,
            module,
            links,
        })
    });
    Ok(Program {
        units: units.collect::<Result<_, String>>()?,
        by_path,
        prelude: models.prelude().and_then(|id| model_ids.get(&id).copied()),
        globals: globals.into_iter().map(|(name, id)| (name, model_ids[&id])).collect(),
        ..Program::default()
    })
}
