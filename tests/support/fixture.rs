//! Reads the programs of `tests/fixtures/**/*.txt`. `docs/contributing.md` describes the format.

use std::fs;
use std::path::Path;

#[derive(Clone, Debug)]
pub struct Fixture {
    /// The `.txt` file, from the repository's root.
    pub origin: String,
    pub line: usize,
    pub title: String,
    /// Flags of the command line.
    pub flags: String,
    pub files: Vec<File>,
}

#[derive(Clone, Debug)]
pub struct File {
    pub path: String,
    pub text: String,
    /// How many lines of the `.txt` file come before it.
    pub offset: usize,
}

impl Fixture {
    /// Paths with their texts, less the marks: a file that does not parse is searched for event names.
    pub fn sources(&self) -> Vec<(String, String)> {
        let unmarked = |line: &str| line.split(super::marks::MARK).next().unwrap_or_default().to_owned() + "\n";
        self.files.iter().map(|file| (file.path.clone(), file.text.lines().map(unmarked).collect())).collect()
    }
}

pub fn all() -> Vec<Fixture> {
    let mut fixtures = Vec::new();
    read_folder(Path::new(env!("CARGO_MANIFEST_DIR")), "tests/fixtures", &mut fixtures);
    fixtures
}

fn read_folder(root: &Path, folder: &str, fixtures: &mut Vec<Fixture>) {
    let entries = fs::read_dir(root.join(folder)).unwrap();
    let mut paths: Vec<String> =
        entries.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display())).collect();
    paths.sort();
    for path in paths {
        if root.join(&path).is_dir() {
            read_folder(root, &path, fixtures);
        } else if path.ends_with(".txt") {
            fixtures.extend(parse(&path, &fs::read_to_string(root.join(&path)).unwrap()));
        }
    }
}

/// What comes before the first title is a comment. A text with no title is one program.
pub fn parse(origin: &str, text: &str) -> Vec<Fixture> {
    let start = |line, title: &str| Fixture {
        origin: origin.to_owned(),
        line,
        title: title.trim().to_owned(),
        flags: String::new(),
        files: Vec::new(),
    };
    let has_titles = text.lines().any(|line| line.starts_with("=== "));
    let mut fixtures = if has_titles { Vec::new() } else { vec![start(1, "")] };
    for (index, line) in text.lines().enumerate() {
        if let Some(title) = line.strip_prefix("=== ") {
            fixtures.push(start(index + 1, title));
            continue;
        }
        let Some(fixture) = fixtures.last_mut() else { continue };
        if let Some(path) = line.strip_prefix("--- ") {
            fixture.files.push(File { path: path.trim().to_owned(), text: String::new(), offset: index + 1 });
        } else if let Some(file) = fixture.files.last_mut() {
            file.text.extend([line, "\n"]);
        } else if let Some(flags) = line.strip_prefix("options:") {
            flags.clone_into(&mut fixture.flags);
        } else if !line.trim().is_empty() {
            fixture.files.push(File { path: "main.js".to_owned(), text: format!("{line}\n"), offset: index });
        }
    }
    fixtures
}
