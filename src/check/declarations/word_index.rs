//! The vocabulary of a list of files, made a batch at a time when it is first needed, by all the threads that need it.

use crate::api::Vocabulary;
use crate::project::files::Files;
use rayon::prelude::*;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

const BATCH_FILES: usize = 64;

struct Batch {
    words: Vocabulary,
    has_unreadable_file: bool,
}

pub struct WordIndex {
    files: Arc<Files>,
    paths: Vec<PathBuf>,
    /// A larger file counts as empty.
    max_file_bytes: Option<u64>,
    batches: Vec<OnceLock<Batch>>,
    /// How many batches some thread has started on.
    started: AtomicUsize,
}

impl WordIndex {
    pub fn new(files: &Arc<Files>, paths: Vec<PathBuf>, max_file_bytes: Option<u64>) -> WordIndex {
        let batches = paths.chunks(BATCH_FILES).map(|_| OnceLock::new()).collect();
        WordIndex { files: files.clone(), paths, max_file_bytes, batches, started: AtomicUsize::new(0) }
    }

    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// Reads no further than the first batch that has the name.
    pub fn spells(&self, name: &str) -> bool {
        let has_name = |batch: &Batch| batch.words.spells(name);
        self.batches.iter().filter_map(OnceLock::get).any(has_name)
            || self.read_until(has_name)
            || (0..self.batches.len()).any(|number| has_name(self.batch(number)))
    }

    pub fn may_build(&self, name: &str) -> bool {
        let all: Vec<&Vocabulary> = self.all().map(|batch| &batch.words).collect();
        Vocabulary::may_build(&all, name)
    }

    /// The places in `paths` of the files that may spell a name or build it.
    pub fn candidates(&self, name: &str) -> Vec<usize> {
        let places =
            |(batch, first): (&Batch, usize)| batch.words.candidates(name).into_iter().map(move |it| first + it);
        self.all().zip((0..).step_by(BATCH_FILES)).flat_map(places).collect()
    }

    pub fn has_unreadable_file(&self) -> bool {
        self.all().any(|batch| batch.has_unreadable_file)
    }

    fn all(&self) -> impl Iterator<Item = &Batch> {
        self.read_until(|_| false);
        (0..self.batches.len()).map(|number| self.batch(number))
    }

    /// Takes the batches that no thread has started on. Since it may run other work meanwhile, no lock may be held.
    fn read_until(&self, is_enough: impl Fn(&Batch) -> bool + Sync) -> bool {
        let unread = self.started.load(Ordering::Relaxed)..self.batches.len();
        unread.into_par_iter().filter_map(|_| self.read_next()).any(|number| is_enough(self.batch(number)))
    }

    /// Reads a batch that no thread has started on, if there is one, and gives its number.
    pub fn read_next(&self) -> Option<usize> {
        let number = Some(self.started.fetch_add(1, Ordering::Relaxed)).filter(|&it| it < self.batches.len());
        number.inspect(|&it| _ = self.batch(it))
    }

    fn batch(&self, number: usize) -> &Batch {
        self.batches[number].get_or_init(|| {
            let mut has_unreadable_file = false;
            let paths = self.paths.chunks(BATCH_FILES).nth(number).unwrap_or_default();
            let words = Vocabulary::of(paths.len(), |file, add| {
                if self.max_file_bytes.is_none_or(|most| self.files.size(&paths[file]) <= most) {
                    has_unreadable_file |= self.files.with_text(&paths[file], add).is_err();
                }
            });
            Batch { words, has_unreadable_file }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn index_of(texts: impl Iterator<Item = String>, missing: Option<&str>) -> WordIndex {
        let (mut files, mut paths) = (Files::default(), Vec::new());
        for (number, text) in texts.enumerate() {
            paths.push(PathBuf::from(format!("/radar-in-memory/{number}.js")));
            files.overlay(paths[number].clone(), text.into_bytes());
        }
        paths.extend(missing.map(PathBuf::from));
        WordIndex::new(&Arc::new(files), paths, None)
    }

    #[test]
    fn files_of_different_batches_answer_as_one_text() {
        let last = 2 * BATCH_FILES + 1;
        let text = |number| match number {
            0 => "emit(`${kind}:${state}`)".to_owned(),
            BATCH_FILES => "send('job')".to_owned(),
            _ if number == last => "send('done')".to_owned(),
            _ => String::new(),
        };
        let index = index_of((0..=last).map(text), None);
        assert!(index.spells("done") && index.spells("job") && !index.spells("job:done"));
        assert!(index.may_build("job:done") && !index.may_build("job:lost"));
        assert_eq!(index.candidates("done"), [last]);
        assert!(!index.has_unreadable_file());
    }

    #[test]
    fn notes_a_file_that_cannot_be_read() {
        assert!(index_of(std::iter::empty(), Some("/radar-in-memory/gone.js")).has_unreadable_file());
    }
}
