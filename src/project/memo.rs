//! Answers about paths, worked out once in a run and shared by its threads.

use rustc_hash::FxHashMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::{PoisonError, RwLock};

/// By the path as it is written, which hashes far faster than its components.
pub struct Memo<T>(RwLock<FxHashMap<OsString, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo(RwLock::default())
    }
}

impl<T: Clone> Memo<T> {
    /// No lock is held while `work` runs, so it may ask about other paths.
    pub fn get(&self, path: &Path, work: impl FnOnce() -> T) -> T {
        self.known(path).unwrap_or_else(|| self.keep(path, work()))
    }

    /// A failure is not kept.
    pub fn try_get<E>(&self, path: &Path, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        self.known(path).map_or_else(|| Ok(self.keep(path, work()?)), Ok)
    }

    pub fn known(&self, path: &Path) -> Option<T> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).get(path.as_os_str()).cloned()
    }

    fn keep(&self, path: &Path, answer: T) -> T {
        self.0.write().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_insert(answer).clone()
    }
}
