//! In a large program only a slice is followed. That may cost a finding, but must not make an error.

use crate::incremental::projects;
use crate::order::{count, rules};
use crate::{Files, support};
use radar::Analysis;
use radar::report::Severity;
use rayon::prelude::*;

/// Has the first file import enough code to make its program a large one.
fn enlarged(mut files: Files) -> Files {
    let function = |index| format!("exports.sum{index} = (row) => {};\n", ["row.a * row.b"; 40].join(" + "));
    let importer = files
        .iter_mut()
        .find(|file| !file.0.contains("node_modules") && file.0.ends_with("js") && !file.0.ends_with(".tiny.js"))
        .map(|file| &mut file.1);
    importer.into_iter().for_each(|text| text.push_str(";import('./tables.cjs');\n"));
    files.push(("tables.cjs".to_owned(), (0..90).map(function).collect()));
    files
}

fn check(files: &Files) -> Analysis {
    support::run(&support::options(files, "").unwrap()).unwrap_or_else(|error| panic!("{error} in {files:#?}"))
}

#[test]
fn a_large_program_has_the_findings_of_a_small_one() {
    let counts = projects().into_par_iter().map(|files| {
        let [small, large] = [files.clone(), enlarged(files.clone())].map(|files| check(&files).report.diagnostics);
        for error in large.iter().filter(|it| it.severity == Severity::Error) {
            assert!(small.contains(error), "{error:?} in {files:#?}");
        }
        (small.len(), large.iter().filter(|found| small.iter().any(|it| it.location == found.location)).count())
    });
    let (small, large) = counts.reduce(|| (0, 0), |sum, counts| (sum.0 + counts.0, sum.1 + counts.1));
    assert!(small > 40 && large * 100 >= small * 90, "{large} of {small} findings are left");
}

#[test]
fn an_emitter_is_followed_through_files_that_name_no_event() {
    let padding = "const label = [options.kind, options.size, options.owner, options.place].join('/');";
    let files = [
        (
            "main.js",
            "exports.start = (options) => require('./watch').watch(require('./app').boot(options));".to_owned(),
        ),
        ("watch.js", "exports.watch = (app) => app.log.on('error', () => {}).on('end', () => {});".to_owned()),
        (
            "app.js",
            format!("exports.boot = (options) => {{ {padding} return {{ log: require('./log').open(label) }}; }};"),
        ),
        (
            "log.js",
            format!("exports.open = (options) => {{ {padding} return require('fs').createWriteStream(label); }};"),
        ),
    ];
    let analysis = check(&enlarged(files.map(|(path, text)| (path.to_owned(), text)).into()));
    assert_eq!(rules(&analysis), ["dead-listener"]);
}

#[test]
fn functions_that_have_no_bearing_on_events_cost_no_steps() {
    let steps = |copies: usize| {
        let mut files = enlarged(vec![("main.js".to_owned(), "process.on('exit', () => {});".to_owned())]);
        files[1].1 = files[1].1.replace("row.a * row.b", &vec!["row.a * row.b"; copies].join(" + "));
        count(&check(&files), "survey steps")
    };
    assert_eq!(steps(1), steps(3));
}

#[test]
fn workspaces_that_use_no_events_do_not_survey_their_library() {
    let steps = |apps: usize| {
        let class = |index| format!("exports.Job{index} = class extends Base {{ run() {{ this.emit('done'); }} }};\n");
        let library = format!("const Base = require('events');\n{}", (0..1000).map(class).collect::<String>());
        let mut files = vec![
            ("package.json".to_owned(), r#"{"workspaces":["*"]}"#.to_owned()),
            ("jobs/package.json".to_owned(), r#"{"name":"jobs"}"#.to_owned()),
            ("jobs/index.js".to_owned(), library),
        ];
        for app in 0..apps {
            files.push((format!("app{app}/package.json"), r#"{"dependencies":{"jobs":"*"}}"#.to_owned()));
            files.push((format!("app{app}/main.js"), "new (require('jobs').Job0)().run();".to_owned()));
        }
        count(&check(&files), "survey steps")
    };
    let (one, twenty) = (steps(1), steps(20));
    assert!(twenty <= 2 * one, "{one} and {twenty}");
}
