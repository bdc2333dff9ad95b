//! Notices when a file that can alter a run's result changes.

use super::paths;
use crate::error::{Error, Result};
use notify::event::{CreateKind, ModifyKind, RemoveKind};
use notify::{ErrorKind, Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// Watches folders one by one, since a recursive watch would take in `node_modules`.
pub struct Watcher {
    inner: RecommendedWatcher,
    /// A folder that is removed leaves this set, so that it is watched again if it comes back.
    watched: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl Watcher {
    pub fn new(on_change: impl Fn() + Send + 'static) -> Result<Watcher> {
        let watched = Arc::new(Mutex::new(BTreeSet::<PathBuf>::new()));
        let shared = watched.clone();
        let inner = notify::recommended_watcher(move |event: notify::Result<Event>| {
            // After an error, changes may have been lost.
            let Ok(event) = event else { return on_change() };
            let mut is_relevant = event.need_rescan() || matters(&event);
            if matches!(event.kind, EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))) {
                let mut watched = shared.lock().unwrap_or_else(PoisonError::into_inner);
                let before = watched.len();
                watched.retain(|folder| !event.paths.iter().any(|gone| folder.starts_with(gone)));
                is_relevant |= watched.len() < before;
            }
            if is_relevant {
                on_change();
            }
        });
        Ok(Watcher { inner: inner.map_err(failure)?, watched })
    }

    /// Adds `folders` to those that are watched, and gives whether any was new.
    pub fn watch(&mut self, folders: &BTreeSet<PathBuf>) -> Result<bool> {
        let watched = || self.watched.lock().unwrap_or_else(PoisonError::into_inner);
        let fresh: Vec<PathBuf> = folders.difference(&watched()).cloned().collect();
        let mut has_new = false;
        for folder in fresh {
            match self.inner.watch(&folder, RecursiveMode::NonRecursive) {
                Ok(()) => has_new |= watched().insert(folder),
                Err(error) if matches!(error.kind, ErrorKind::MaxFilesWatch) => return Err(failure(error)),
                // It has gone since it was listed, or exists only in an editor.
                Err(_) => {}
            }
        }
        Ok(has_new)
    }
}

fn failure(error: notify::Error) -> Error {
    Error(format!("cannot watch for changes: {error}"))
}

fn matters(event: &Event) -> bool {
    let is_input = |path: &Path| {
        paths::may_hold_code(path)
            || paths::is_template(path)
            || paths::extension(path) == "json"
            || [".gitignore", "pnpm-workspace.yaml"].contains(&paths::name(path))
            || !paths::name(path).contains('.')
    };
    match event.kind {
        EventKind::Access(_) => false,
        EventKind::Create(CreateKind::Folder) | EventKind::Remove(RemoveKind::Folder) => true,
        _ => event.paths.iter().any(|path| is_input(path)),
    }
}
