//! Lowered files, kept from one run to the next.

use crate::digest::{Digest, digest};
use crate::error::{catch_panic, crash_message};
use crate::ir::{Module, Span};
use crate::load::Failure;
use crate::lower::{Language, Matcher, lower_among, parse, unread_language};
use crate::project::decode::NOT_TEXT;
use crate::report::NoticeKind;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

#[derive(Clone)]
pub struct Lowered {
    pub text: Arc<str>,
    pub module: Result<Arc<Module>, Failure>,
}

impl Lowered {
    pub fn new(text: Arc<str>, language: Language, is_esm: bool) -> Lowered {
        Lowered::among(text, language, is_esm, &|_| Vec::new())
    }

    fn among(text: Arc<str>, language: Language, is_esm: bool, matcher: Matcher) -> Lowered {
        let module = match catch_panic(|| lower_among(&text, language, is_esm, matcher)) {
            Ok(Ok(module)) => Ok(Arc::new(module)),
            Ok(Err(error))
                if let Language::Embedded(host) = language
                    && let Some(name) = unread_language(&text, host) =>
            {
                Err(Failure::new(NoticeKind::Skipped, error.span, format!("a script in '{name}' is not read")))
            }
            Ok(Err(error)) if error.is_limit => Err(Failure::new(NoticeKind::Limit, error.span, error.message)),
            Ok(Err(_)) if text.contains('\0') => {
                Err(Failure::new(NoticeKind::ParseError, Span::default(), NOT_TEXT.to_owned()))
            }
            Ok(Err(error)) => Err(Failure::new(NoticeKind::ParseError, error.span, error.message)),
            Err(panic) => Err(Failure::new(NoticeKind::Crash, Span::default(), crash_message(&panic))),
        };
        Lowered { text, module }
    }
}

struct Slot {
    lowered: Lowered,
    is_esm: bool,
    /// The computed paths that it imports, each with the files that it matched.
    matches: Vec<(String, Vec<String>)>,
    is_used: bool,
}

#[derive(Default)]
pub struct Cache {
    slots: Mutex<FxHashMap<PathBuf, Slot>>,
    /// The files that were only parsed, each with a digest of the last input that did.
    parsed: Mutex<FxHashMap<PathBuf, Digest>>,
}

impl Cache {
    /// Lowers the file, unless it had the same text and matched the same files the last time.
    pub(super) fn lower(
        &self,
        path: &Path,
        text: &Arc<str>,
        language: Language,
        is_esm: bool,
        matcher: Matcher,
    ) -> Lowered {
        let earlier = self.slots().get_mut(path).filter(|slot| slot.is_esm == is_esm).map(|slot| {
            slot.is_used = true;
            (slot.lowered.clone(), slot.matches.clone())
        });
        if let Some((lowered, matches)) = earlier
            && lowered.text == *text
            && matches.iter().all(|(pattern, files)| matcher(pattern) == *files)
        {
            return lowered;
        }
        let matches = RefCell::new(Vec::new());
        let recording = |pattern: &str| {
            let files = matcher(pattern);
            matches.borrow_mut().push((pattern.to_owned(), files.clone()));
            files
        };
        let lowered = Lowered::among(text.clone(), language, is_esm, &recording);
        let slot = Slot { lowered: lowered.clone(), is_esm, matches: matches.take(), is_used: true };
        self.slots().insert(path.to_owned(), slot);
        lowered
    }

    pub(super) fn parses(&self, path: &Path, text: &str, is_esm: bool) -> bool {
        let (input, parsed) = (digest((text, is_esm)), || self.parsed.lock().unwrap_or_else(PoisonError::into_inner));
        if parsed().get(path) == Some(&input) {
            return true;
        }
        let parses = catch_panic(|| parse(text, Language::of(path), is_esm).is_ok()) == Ok(true);
        parsed().extend(parses.then(|| (path.to_owned(), input)));
        parses
    }

    pub fn text(&self, path: &Path) -> Option<Arc<str>> {
        self.slots().get(path).map(|slot| slot.lowered.text.clone())
    }

    /// Forgets the files that have not been asked for since the last sweep.
    pub fn sweep(&self) {
        self.slots().retain(|_, slot| std::mem::take(&mut slot.is_used));
    }

    fn slots(&self) -> MutexGuard<'_, FxHashMap<PathBuf, Slot>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
