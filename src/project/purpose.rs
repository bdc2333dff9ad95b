//! What a file is for, going by its path.

use std::path::Path;

const TEST_WORDS: [&str; 16] = [
    "test",
    "tests",
    "spec",
    "specs",
    "e2e",
    "fixture",
    "fixtures",
    "mock",
    "mocks",
    "example",
    "examples",
    "bench",
    "benchmark",
    "benchmarks",
    "playground",
    "stories",
];

/// Whether a relative path is that of a test, an example, a benchmark, or something that only those use.
pub fn is_test(path: &Path) -> bool {
    let is_test_word = |word: &str| TEST_WORDS.contains(&word.trim_matches('_'));
    let mut folders = path.parent().into_iter().flat_map(Path::iter).filter_map(|folder| folder.to_str());
    let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    folders.any(|folder| is_test_word(folder) || folder.starts_with("test-") || folder.ends_with("-tests"))
        || stem.split(['.', '_']).skip(1).any(|word| matches!(word, "test" | "test-d" | "spec" | "bench" | "stories"))
}

/// Whether a path within a repository is that of a script for its developers.
pub fn is_tool(path: &Path) -> bool {
    path.ancestors().skip(1).take(2).any(|folder| folder.ends_with("scripts") || folder.ends_with("_scripts"))
        || path.file_stem().is_some_and(|stem| stem == "gulpfile" || stem == "Gruntfile")
}

/// Whether a path lies in a folder of other people's code.
pub fn is_vendored(path: &Path) -> bool {
    let mut folders = path.parent().into_iter().flat_map(Path::iter).filter_map(|folder| folder.to_str());
    folders.any(|folder| matches!(folder, "vendor" | "vendors" | "vendored" | "third_party" | "third-party"))
}
