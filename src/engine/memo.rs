//! Surveys and replays, kept from one run to the next. They depend on nothing but their program, so an edit repeats
//! only those of the programs that hold the file.

use super::analysis::{Effort, Survey, SurveyOptions};
use crate::facts::Replay;
use crate::ir::{Origin, Program, Unit};
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// What has been worked out for one program.
#[derive(Default)]
pub struct Solution {
    survey: OnceLock<Survey>,
    replays: OnceLock<(Arc<[Replay]>, Effort)>,
}

// No cell is locked while it is worked out, since a thread that waits for others takes on more programs.
impl Solution {
    pub fn has_survey(&self) -> bool {
        self.survey.get().is_some()
    }

    /// `run` gives `None` if it is cancelled.
    pub fn survey(&self, run: impl FnOnce() -> Option<Survey>) -> Option<Survey> {
        if !self.has_survey() {
            _ = self.survey.set(run()?);
        }
        self.survey.get().map(Survey::copy)
    }

    pub fn replays(&self, run: impl FnOnce() -> (Arc<[Replay]>, Effort)) -> (Arc<[Replay]>, Effort) {
        let replayed = self.replays.get().cloned().unwrap_or_else(run);
        self.replays.get_or_init(|| replayed).clone()
    }
}

struct Entry {
    program: Program,
    options: SurveyOptions,
    solution: Arc<Solution>,
    is_used: bool,
}

/// By a program's first file and its number of files, which tell its rounds apart.
#[derive(Default)]
pub struct Memo(Mutex<FxHashMap<(PathBuf, usize), Entry>>);

impl Memo {
    /// The solution of an equal program, or an empty one to fill.
    pub(super) fn solution(&self, program: &Program, options: SurveyOptions) -> Arc<Solution> {
        let (key, mut entries) = ((program.units[0].path.clone(), program.units.len()), self.entries());
        if let Some(entry) = entries.get_mut(&key).filter(|it| it.options == options && is_same(&it.program, program)) {
            entry.is_used = true;
            return entry.solution.clone();
        }
        let solution = Arc::<Solution>::default();
        entries.insert(key, Entry { program: program.clone(), options, solution: solution.clone(), is_used: true });
        solution
    }

    /// Forgets the programs that have not been asked for since the last sweep.
    pub fn sweep(&self) {
        self.entries().retain(|_, entry| std::mem::take(&mut entry.is_used));
    }

    fn entries(&self) -> MutexGuard<'_, FxHashMap<(PathBuf, usize), Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A file keeps its lowered module for as long as its text is the same. A user's model is lowered in each run.
fn is_same(earlier: &Program, program: &Program) -> bool {
    let is_same_unit = |(earlier, unit): (&Unit, &Unit)| {
        let Unit { path, text, origin, entry, is_test, is_tool, module, links } = earlier;
        (path.as_os_str(), origin, entry, is_test, is_tool, links)
            == (unit.path.as_os_str(), &unit.origin, &unit.entry, &unit.is_test, &unit.is_tool, &unit.links)
            && (Arc::ptr_eq(module, &unit.module) || *origin == Origin::Model && *text == unit.text)
    };
    earlier.has_computed_imports == program.has_computed_imports
        && earlier.units.iter().zip(&program.units).all(is_same_unit)
}
