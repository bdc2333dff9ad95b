//! Runs the programs of `tests/fixtures/`. `FIXTURE=text` keeps those whose file or title contains the text.

mod support;

use rayon::prelude::*;
use support::fixture::{self, Fixture};
use support::marks::mismatches;

fn problems(fixture: &Fixture) -> Vec<String> {
    let analysis = support::options(&fixture.sources(), &fixture.flags).and_then(|options| support::run(&options));
    analysis.map_or_else(|error| vec![error.0], |analysis| mismatches(fixture, &analysis))
}

#[test]
fn findings_are_as_marked() {
    let filter = std::env::var("FIXTURE").unwrap_or_default();
    let mut fixtures = fixture::all();
    fixtures.retain(|fixture| fixture.origin.contains(&filter) || fixture.title.contains(&filter));
    assert!(!fixtures.is_empty(), "no fixture matches '{filter}'");

    let describe = |fixture: &Fixture| {
        let lines: String = problems(fixture).iter().map(|problem| format!("    {problem}\n")).collect();
        (!lines.is_empty()).then(|| format!("=== {} ({}:{})\n{lines}", fixture.title, fixture.origin, fixture.line))
    };
    let failures: Vec<String> = fixtures.par_iter().filter_map(describe).collect();
    assert!(
        failures.is_empty(),
        "\n{}\n{} of {} programs differ from their marks",
        failures.join("\n"),
        failures.len(),
        fixtures.len()
    );
}

#[test]
fn the_harness_reports_what_is_missing_and_what_is_unmarked() {
    let text = "=== title\nlet a; //~ error dead-emit\n--- package.json\n{\n";
    let problems = problems(&fixture::parse("x.txt", text)[0]);
    assert_eq!(problems.len(), 2, "{problems:?}");
    assert_eq!(problems[0], "x.txt:2: missing `error dead-emit`");
    assert!(problems[1].starts_with("x.txt:4: unexpected notice parse-error"), "{problems:?}");
}
