mod check;
mod limits;
mod print;
mod semantics;
mod shape;
mod syntax;

use super::{Language, STACK_BYTES, SyntaxError, lower};
use crate::ir::Module;
use std::path::Path;

/// Lowers on a stack of the promised size, and checks that the result is well formed.
fn try_lower(text: &str, language: Language) -> Result<Module, SyntaxError> {
    let module = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn_scoped(scope, || lower(text, language, false)).unwrap().join().unwrap()
    })?;
    check::check(&module, text);
    Ok(module)
}

#[track_caller]
fn javascript(text: &str) -> Module {
    try_lower(text, Language::JavaScript).unwrap()
}

#[track_caller]
fn typescript(text: &str) -> Module {
    try_lower(text, Language::TypeScript).unwrap()
}

/// `RADAR_SOURCES=some/node_modules cargo test every_file -- --ignored --nocapture`
#[test]
#[ignore = "needs a folder of real code"]
fn every_file_in_a_folder_lowers() {
    let folder = std::env::var("RADAR_SOURCES").expect("RADAR_SOURCES should name a folder");
    let (mut files, mut failures) = (0, 0);
    for entry in ignore::WalkBuilder::new(folder).standard_filters(false).build().flatten() {
        let (Some(language), Ok(text)) = (language_of(entry.path()), std::fs::read_to_string(entry.path())) else {
            continue;
        };
        files += 1;
        let outcome = std::panic::catch_unwind(|| try_lower(text.trim_start_matches('\u{feff}'), language).err());
        if !matches!(outcome, Ok(None)) {
            failures += 1;
            println!("{}: {outcome:?}", entry.path().display());
        }
    }
    assert_eq!(failures, 0, "out of {files} files");
    println!("{files} files");
}

fn language_of(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()? {
        "js" | "cjs" | "mjs" | "jsx" => Some(Language::JavaScript),
        "ts" | "cts" | "mts" => Some(Language::TypeScript),
        "tsx" => Some(Language::Tsx),
        "json" if path.ends_with("package.json") => Some(Language::Json),
        _ => None,
    }
}
