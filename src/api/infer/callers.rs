//! A parameter with no annotation: what the callback's type says, or else what the project's callers pass.

use super::Inference;
use super::ty::{Env, Ty};
use crate::api::library::{File, Home, In};
use crate::api::outline::{FunctionId, TOP, Term, TermId};
use crate::project::paths;
use std::sync::Arc;
use swc_atoms::Atom;

/// How many functions a value is followed back through.
const MAX_CALLER_DEPTH: u32 = 4;
/// With more calls of one name than this in a file, the rest are unknown.
const MAX_CALLS: usize = 24;
/// A word that more files contain is too common to be the name of one function.
const MAX_FILES_WITH_WORD: usize = 40;

impl Inference<'_> {
    pub(super) fn parameter(&mut self, function: &In<FunctionId>, index: usize) -> Ty {
        if let Some(context) = function.context {
            let expected = self.eval_once(&function.0, &[context], &Env::default()).remove(0);
            let ty = self.callback_parameter(&expected, index);
            if ty != Ty::Unknown {
                return ty;
            }
        }
        if function.name.is_empty() || function.0.home != Home::Project || self.caller_depth == MAX_CALLER_DEPTH {
            return Ty::Unknown;
        }
        self.caller_depth += 1;
        let passed = self.passed(function, index);
        self.caller_depth -= 1;
        if passed == Ty::Nothing { Ty::Unknown } else { passed }
    }

    fn callback_parameter(&mut self, expected: &Ty, index: usize) -> Ty {
        let signatures = self.signatures(expected, false);
        let mut types: Vec<Ty> = signatures.iter().map(|(it, env)| self.parameter_type(it, env, index)).collect();
        types.retain(|it| *it != Ty::Nothing);
        if types.is_empty() || types.len() > 4 { Ty::Unknown } else { Ty::union(types) }
    }

    fn passed(&mut self, function: &In<FunctionId>, index: usize) -> Ty {
        let home = &function.0;
        let mut passed = self.passed_in(home, &function.name, function, index);
        let is_main = self.is_main_export(function);
        if !is_main && !home.outline.is_visible(&function.name) {
            return Ty::union(passed);
        }
        let word = if is_main { module_word(home) } else { function.name.clone() };
        let paths = self.library.sources.files_with(&word);
        if paths.len() > MAX_FILES_WITH_WORD {
            return Ty::union(passed.into_iter().chain([Ty::Unknown]).collect());
        }
        // What a test passes is often a stand-in, which says nothing of the product.
        let sources = &self.library.sources;
        let is_in_test = sources.is_test(&home.path);
        let counts = |path| is_in_test || !sources.is_test(path);
        let may_call = |path| counts(path) && sources.read(path).is_some_and(|text| may_call(&text, &word, is_main));
        for path in paths.iter().filter(|it| **it != home.path && may_call(it)).collect::<Vec<_>>() {
            let Some(file) = self.library.file(path) else { continue };
            self.charge(&file);
            for name in if is_main { names_for_module(&file, &word) } else { vec![word.clone()] } {
                passed.extend(self.passed_in(&file, &name, function, index));
            }
        }
        Ty::union(passed)
    }

    fn is_main_export(&mut self, function: &In<FunctionId>) -> bool {
        let main = self.main_export(&In(function.0.clone(), TOP));
        [false, true].into_iter().any(|is_new| self.signatures(&main, is_new).iter().any(|it| it.0 == *function))
    }

    /// What one file passes, in calls by a name and where it gives that name as a callback.
    fn passed_in(&mut self, file: &Arc<File>, name: &Atom, function: &In<FunctionId>, index: usize) -> Vec<Ty> {
        let (outline, env) = (&file.outline, &Env::default());
        let calls = outline.calls.get(name).map(Vec::as_slice).unwrap_or_default();
        let mut passed = Vec::new();
        for call in calls.iter().take(MAX_CALLS).filter_map(|&it| outline.call(it)) {
            if self.may_be(file, call.callee, call.is_new, function) {
                passed.extend(self.eval_once(file, call.args.get(index..=index).unwrap_or_default(), env));
            }
        }
        for &(call, position) in outline.arguments.get(name).into_iter().flatten().take(MAX_CALLS) {
            if outline.call(call).is_some_and(|it| self.may_be(file, it.args[position], false, function)) {
                let expected = self.expected(&In(file.clone(), call), position);
                passed.push(self.callback_parameter(&expected, index));
            }
        }
        passed.extend((calls.len() > MAX_CALLS).then_some(Ty::Unknown));
        passed
    }

    fn may_be(&mut self, file: &Arc<File>, callee: TermId, is_new: bool, function: &In<FunctionId>) -> bool {
        let callee = self.eval_once(file, &[callee], &Env::default()).remove(0);
        self.signatures(&callee, is_new).iter().any(|it| it.0 == *function)
    }
}

/// Whether a text has a function's name as a whole word, or a module's in a path. Most files that have neither need no
/// outline.
fn may_call(text: &str, word: &str, is_module: bool) -> bool {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    memchr::memmem::find_iter(text.as_bytes(), word).any(|at| {
        let (before, after) = (&text[..at], &text[at + word.len()..]);
        match is_module {
            true => before.trim_end_matches(|it| is_in_word(it) || "-./@~#".contains(it)).ends_with(['\'', '"', '`']),
            false => !before.ends_with(is_in_word) && !after.starts_with(is_in_word),
        }
    })
}

/// The word that every specifier of a file contains.
fn module_word(file: &File) -> Atom {
    let stem = paths::name(&file.path).split('.').next().unwrap_or_default();
    if stem == "index" { paths::name(paths::folder(&file.path)) } else { stem }.into()
}

/// The names by which a file may call a module: its specifier, and the variables that hold it.
fn names_for_module(file: &File, word: &str) -> Vec<Atom> {
    let outline = &file.outline;
    let is_module = |term: TermId| {
        let module = if let Term::Default(module) = outline[term] { module } else { term };
        matches!(&outline[module], Term::Module(specifier) if specifier.contains(word))
    };
    let holds_module = |name: &Atom| {
        outline[TOP].names.get(name).map(|&it| &outline[it]).is_some_and(|symbol| {
            symbol.import.iter().chain(symbol.variable.iter().flat_map(|it| &it.assigned)).any(|&it| is_module(it))
        })
    };
    let names = outline.calls.keys().chain(outline.arguments.keys());
    let mut names: Vec<Atom> = names.filter(|it| it.contains(word) || holds_module(it)).cloned().collect();
    names.sort_unstable();
    names.dedup();
    names
}
