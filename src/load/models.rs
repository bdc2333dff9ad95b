//! The models: those of `node-models/`, which `build.rs` embeds, and the user's.

use super::cache::Lowered;
use super::release::{Release, versions_of_model};
use super::{Source, Target};
use crate::error::{Error, Result};
use crate::ir::Name;
use crate::lower::Language;
use crate::project::files::{Files, describe};
use crate::project::paths;
use crate::report::LineIndex;
use nodejs_semver::Range;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, OnceLock};

struct Embedded {
    /// Its path in `node-models/`, without `.tiny.js`.
    name: &'static str,
    text: &'static str,
    globals: &'static [&'static str],
}

/// By name.
static EMBEDDED: &[Embedded] = include!(concat!(env!("OUT_DIR"), "/models.rs"));
static LOWERED: LazyLock<Vec<OnceLock<Arc<Source>>>> =
    LazyLock::new(|| EMBEDDED.iter().map(|_| OnceLock::new()).collect());
static GLOBALS: LazyLock<FxHashMap<Name, ModelId>> = LazyLock::new(|| {
    let names_of = |(index, model): (usize, &Embedded)| {
        model.globals.iter().map(move |name| (Name::new(name), ModelId::Embedded(index)))
    };
    EMBEDDED.iter().enumerate().flat_map(names_of).collect()
});

/// The folders of `node-models/` that hold no core modules.
const SPECIAL_FOLDERS: [&str; 4] = ["packages/", "internal/", "globals/", "language/"];
/// Without `node:`, these names mean packages.
const PREFIX_ONLY: [&str; 3] = ["test", "sqlite", "sea"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum ModelId {
    Embedded(usize),
    User(usize),
}

struct UserModel {
    specifier: String,
    versions: Range,
}

#[derive(Default)]
pub struct Models {
    user: Vec<UserModel>,
    /// Apart from `user`, because a model may require one that is lowered after it.
    user_sources: Vec<Arc<Source>>,
}

impl Models {
    /// Adds the user's models, given as specifiers with their files. Errors name files as seen from `cwd`.
    pub fn new(files: &Files, user: &[(String, PathBuf)], cwd: &Path) -> Result<Models> {
        let (mut models, mut texts) = (Models::default(), Vec::new());
        for (specifier, path) in user {
            let shown = paths::relative(path, cwd);
            let text = files.read(path).map_err(|error| {
                Error(format!("cannot read {shown}, the model of '{specifier}': {}", describe(&error)))
            })?;
            let versions = versions_of_model(&text).map_err(|line| {
                Error(format!("{shown}:{line}:1: @versions takes a range as in package.json, such as >=2 <4"))
            })?;
            models.user.push(UserModel { specifier: specifier.trim_start_matches("node:").to_owned(), versions });
            texts.push((path, shown, text));
        }
        for (path, shown, text) in texts {
            let source = models.lower(path.clone(), &text);
            if let Err(failure) = &source.module {
                let (line, column) = LineIndex::new(source.text.clone()).position(failure.span.start);
                return Err(Error(format!("{shown}:{line}:{column}: {}", failure.message)));
            }
            models.user_sources.push(source);
        }
        Ok(models)
    }

    /// The user's model of a module, if it is true for the release. It stands in for a fork too.
    pub(super) fn of_user(&self, specifier: &str, release: impl FnOnce() -> Release) -> Option<ModelId> {
        let index = self.user_index(specifier)?;
        release().is_within(&self.user[index].versions).then_some(ModelId::User(index))
    }

    fn user_index(&self, specifier: &str) -> Option<usize> {
        self.user.iter().position(|model| model.specifier == specifier.trim_start_matches("node:"))
    }

    pub(super) fn of_core(&self, specifier: &str) -> Option<ModelId> {
        let core_name = specifier.strip_prefix("node:");
        let name = core_name.unwrap_or(specifier);
        let may_be_core = !SPECIAL_FOLDERS.iter().any(|folder| name.starts_with(folder))
            && (core_name.is_some() || !PREFIX_ONLY.contains(&name));
        may_be_core.then(|| embedded(name)).flatten()
    }

    /// Radar's model of a package, if one is true for the release. `NAME@MAJOR` is the model of an older version.
    pub(super) fn of_package(&self, specifier: &str, release: impl FnOnce() -> Release) -> Option<ModelId> {
        let is_candidate = |model: &Embedded| {
            let rest = model.name.strip_prefix("packages/").and_then(|name| name.strip_prefix(specifier));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('@'))
        };
        let mut candidates = EMBEDDED.iter().enumerate().filter(|(_, model)| is_candidate(model)).peekable();
        let release = candidates.peek().map(|_| release()).filter(|release| !release.is_fork)?;
        let fits = |model: &Embedded| versions_of_model(model.text).is_ok_and(|versions| release.is_within(&versions));
        candidates.find(|(_, model)| fits(model)).map(|(index, _)| ModelId::Embedded(index))
    }

    /// What a model gets from `require`.
    fn required(&self, specifier: &str) -> Option<ModelId> {
        let user = self.user_index(specifier).map(ModelId::User);
        user.or_else(|| self.of_core(specifier))
            .or_else(|| embedded(&format!("packages/{specifier}")))
            .or_else(|| embedded(specifier))
    }

    pub(super) fn of_global(&self, name: Name) -> Option<ModelId> {
        GLOBALS.get(&name).copied()
    }

    pub(super) fn prelude(&self) -> Option<ModelId> {
        embedded("language/prelude")
    }

    pub(super) fn all(&self) -> impl Iterator<Item = ModelId> {
        (0..EMBEDDED.len()).map(ModelId::Embedded).chain((0..self.user_sources.len()).map(ModelId::User))
    }

    pub(super) fn source(&self, id: ModelId) -> &Arc<Source> {
        match id {
            ModelId::User(index) => &self.user_sources[index],
            // These outlive the run, so they must not link to one user's models.
            ModelId::Embedded(index) => LOWERED[index]
                .get_or_init(|| Models::default().lower(EMBEDDED[index].name.into(), EMBEDDED[index].text)),
        }
    }

    fn lower(&self, path: PathBuf, text: &str) -> Arc<Source> {
        let Lowered { text, module } = Lowered::new(text.into(), Language::TinyScript, false);
        let imports = module.iter().flat_map(|module| &module.imports);
        let found = imports.map(|import| self.required(&import.specifier));
        let targets = found.map(|id| id.map_or(Target::Opaque, Target::Model)).collect();
        Arc::new(Source { path, text, module, targets })
    }
}

fn embedded(name: &str) -> Option<ModelId> {
    EMBEDDED.binary_search_by_key(&name, |model| model.name).ok().map(ModelId::Embedded)
}
