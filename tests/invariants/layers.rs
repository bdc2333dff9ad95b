//! The boundaries between folders that Rust's visibility cannot hold, and the lists that the docs must repeat.

use crate::in_repository;
use radar::facts::GapKind;
use radar::verdict::Heuristic;
use std::fs;
use std::path::Path;

fn files_that_mention(folder: &Path, text: &str) -> Vec<String> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| match path.is_dir() {
        true => files_that_mention(&path, text),
        false => Vec::from_iter(fs::read_to_string(&path).unwrap().contains(text).then(|| path.display().to_string())),
    });
    found.collect()
}

#[test]
fn data_flows_one_way() {
    let forbidden: [(&str, &[&str]); 4] = [
        ("facts", &["domain", "interp", "engine", "verdict", "rules"]),
        ("verdict", &["domain", "interp", "engine", "rules"]),
        ("rules", &["domain", "interp", "engine"]),
        ("analysis", &["verdict", "rules", "report"]),
    ];
    for (folder, others) in forbidden {
        for other in others {
            let importers = files_that_mention(&in_repository("src").join(folder), &format!("crate::{other}::"));
            assert!(importers.is_empty(), "{other}/ is used by {importers:?}");
        }
    }
}

#[test]
fn the_limits_list_every_gap_and_heuristic() {
    let page = fs::read_to_string(in_repository("docs/limits.md")).unwrap();
    let names = GapKind::ALL.iter().map(|entry| entry.1).chain(Heuristic::ALL.iter().map(|it| it.name()));
    let missing: Vec<&str> = names.filter(|name| !page.contains(&format!("| `{name}` |"))).collect();
    assert!(missing.is_empty(), "docs/limits.md lacks {missing:?}");
}
