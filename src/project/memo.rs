//! Answers about paths, worked out once in a run and shared by its threads.

use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

pub struct Memo<T>(RwLock<FxHashMap<PathBuf, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Memo(RwLock::default())
    }
}

impl<T: Clone> Memo<T> {
    /// No lock is held while `work` runs, so it may ask about other paths.
    pub fn get(&self, path: &Path, work: impl FnOnce() -> T) -> T {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(path).cloned();
        known.unwrap_or_else(|| {
            let answer = work();
            self.0.write().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), answer.clone());
            answer
        })
    }
}
