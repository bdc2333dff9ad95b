//! What must hold across the whole product: harmless edits change no finding, and copies of the rule list agree.

mod edits;
mod growth;
mod idle_suites;
mod incremental;
mod large;
mod layers;
mod order;
#[path = "../support/mod.rs"]
mod support;
mod threads;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use radar::engine::RULES;
use radar::project::config;
use radar::report::rule_page;
use rayon::prelude::*;
use std::fs;
use std::path::{Path, PathBuf};
use support::fixture;

type Files = Vec<(String, String)>;

/// The findings and verdicts in the order of their places, without the lines and the words that an edit may change.
fn essence(files: &Files, flags: &str) -> Vec<String> {
    let analysis = support::run(&support::options(files, flags).unwrap()).unwrap();
    let findings = analysis
        .report
        .diagnostics
        .iter()
        .map(|found| (&found.location.file, format!("{} {:?}", found.rule, found.severity)));
    let sites = analysis.sites.iter().map(|site| (&site.location.file, format!("{:?} {:?}", site.kind, site.verdict)));
    let failures =
        analysis.report.fatal_notices().filter_map(|notice| Some((notice.file.as_ref()?, notice.kind.name())));
    findings
        .chain(sites)
        .chain(failures)
        .filter(|(file, _)| !file.contains("unrelated"))
        .map(|(file, what)| format!("{file}: {what}"))
        .collect()
}

/// Leaves out the verdicts by declaration, on channels and on globals, which go by where the repository's text spells a
/// name.
fn traced_fixtures() -> Vec<fixture::Fixture> {
    let has_channel = |text: &str| ["'electron'", "'socket.io"].iter().any(|package| text.contains(package));
    let rests_on_text = |it: &fixture::Fixture| {
        ["/declarations/", "/channels.", "/access-paths.", "/type-error."].iter().any(|part| it.origin.contains(part))
            || it.files.iter().any(|file| has_channel(&file.text))
    };
    fixture::all().into_iter().filter(|it| !rests_on_text(it)).collect()
}

/// Applies `edit` to each fixture. `SEED=n` draws other edits.
fn assert_harmless(fixtures: Vec<fixture::Fixture>, edit: impl Fn(&mut Files, &mut TestRng) + Sync) {
    let seed: u64 = std::env::var("SEED").map_or(1, |seed| seed.parse().expect("SEED is a number"));
    let outcomes = fixtures.par_iter().filter_map(|fixture| {
        // A new fixture leaves the edits of the others as they are.
        let own = fixture.title.bytes().fold(0u64, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        let mut random =
            TestRng::from_seed(RngAlgorithm::ChaCha, [seed, own, 0, 0].map(u64::to_le_bytes).as_flattened());
        let original = fixture.sources();
        let mut edited = original.clone();
        edit(&mut edited, &mut random);
        let (before, after) = (essence(&original, &fixture.flags), essence(&edited, &fixture.flags));
        let failure =
            format!("{}: {}\nbefore: {before:#?}\nafter: {after:#?}\n{edited:#?}", fixture.origin, fixture.title);
        (edited != original).then_some((before != after).then_some(failure))
    });
    let outcomes: Vec<Option<String>> = outcomes.collect();
    assert!(outcomes.len() >= 20, "only {} programs were edited", outcomes.len());
    let failures: Vec<String> = outcomes.into_iter().flatten().collect();
    assert!(failures.is_empty(), "with SEED={seed}:\n{}", failures.join("\n\n"));
}

#[test]
fn renaming_variables_changes_no_finding() {
    // Summaries know a completion callback by its name, and a bundler's config may have a variable named `alias`.
    let goes_by_name = |it: &fixture::Fixture| ["/summaries/", "/aliases."].iter().any(|part| it.origin.contains(part));
    let fixtures = traced_fixtures().into_iter().filter(|it| !goes_by_name(it)).collect();
    assert_harmless(fixtures, |files, random| {
        files.iter_mut().for_each(|(path, text)| edits::rename(path, text, random))
    });
}

#[test]
fn reformatting_changes_no_finding() {
    assert_harmless(traced_fixtures(), |files, random| {
        files.iter_mut().for_each(|(path, text)| edits::reformat(path, text, random))
    });
}

/// Code that listens for and emits the names of `files`, each on one of `targets`.
fn same_names(files: &Files, targets: &[&str], random: &mut TestRng) -> String {
    let quoted = files.iter().flat_map(|(_, text)| text.split('\'').skip(1).step_by(2));
    let uses = quoted.filter(|name| name.chars().all(char::is_alphanumeric)).map(|name| {
        let target = targets[random.random_range(0..targets.len())];
        format!("{target}.on('{name}', () => {{}}); {target}.emit('{name}');\n")
    });
    format!("const own = new (require('events'))();\n{}", uses.collect::<String>())
}

#[test]
fn adding_another_program_changes_no_finding() {
    assert_harmless(traced_fixtures(), |files, random| {
        // What any code emits on the process does count for its listeners.
        let shared = if files.iter().any(|it| it.1.contains("process.on")) { "own" } else { "process" };
        let text = same_names(files, &["own", shared, "require('absent').make()"], random);
        files.push((["0-unrelated.cjs", "z/unrelated.cjs"][random.random_range(0..2)].to_owned(), text));
    });
}

#[test]
fn importing_a_file_with_an_emitter_of_its_own_changes_no_finding() {
    assert_harmless(traced_fixtures(), |files, random| {
        // Heuristics go by what the program spells, so only names that the emits spell already are used again.
        let emits = files.iter().flat_map(|(_, text)| text.split(".emit(").skip(1));
        let names = emits.filter_map(|rest| Some((String::new(), rest.split([',', ')']).next()?.to_owned()))).collect();
        let text = same_names(&names, &["own"], random);
        if let Some((_, main)) = files.iter_mut().find(|(path, _)| path == "main.js") {
            main.push_str(";require('./unrelated.cjs');\n");
            files.push(("unrelated.cjs".to_owned(), text));
        }
    });
}

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[test]
fn the_rule_pages_are_current() {
    let folder = in_repository("docs/rules");
    let mut pages: Vec<_> = RULES.iter().map(|rule| (format!("{}.md", rule.name), rule_page::render(rule))).collect();
    pages.push(("README.md".to_owned(), rule_page::index(RULES)));
    for (name, page) in &pages {
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::create_dir_all(&folder).and_then(|()| fs::write(folder.join(name), page)).unwrap();
        }
        let is_current = fs::read_to_string(folder.join(name)).is_ok_and(|written| written == *page);
        assert!(is_current, "docs/rules/{name} is stale: run `npm run docs`");
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), pages.len(), "docs/rules has a page for no rule");
}

#[test]
fn the_schema_and_the_types_list_every_rule_and_key() {
    let schema: serde_json::Value =
        serde_json::from_str(&fs::read_to_string(in_repository("schema.json")).unwrap()).unwrap();
    let keys =
        |object: &serde_json::Value| object["properties"].as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(keys(&schema), config::KEYS);

    let types = fs::read_to_string(in_repository("js/types.d.ts")).unwrap();
    let union = types.split_once("type RuleName =").unwrap().1.split_once(';').unwrap().0;
    let sorted = |mut names: Vec<String>| {
        names.sort();
        names
    };
    let rules = sorted(RULES.iter().map(|rule| rule.name.to_owned()).collect());
    assert_eq!(sorted(keys(&schema["definitions"]["rules"])), rules);
    assert_eq!(sorted(union.split('\'').skip(1).step_by(2).map(str::to_owned).collect()), rules);
}

#[test]
fn a_panic_asks_for_a_report_and_leaves_the_session_usable() {
    let (session, options) = (radar::Session::new(None).unwrap(), support::options(&[("main.js", "")], "").unwrap());
    let error = session.analyze(&options, &|_| panic!("on purpose")).err().unwrap();
    assert!(error.0.contains("on purpose") && error.0.contains("please report it"), "{error}");
    assert_eq!(session.analyze(&options, &|_| {}).unwrap().report.summary.files, 1);
}
