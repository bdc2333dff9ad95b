//! The number of threads changes no result.

use crate::order::{count, rules};
use crate::support;
use radar::{Analysis, Session};
use std::num::NonZeroUsize;

const LATE_LISTENER: &str = "const job = new (require('events'))();
    process.nextTick(() => job.emit('done'));
    setImmediate(() => job.on('done', () => {}));";

fn analyze_on(threads: usize, files: &[(String, String)]) -> Analysis {
    let session = Session::new(NonZeroUsize::new(threads)).unwrap();
    session.analyze(&support::options(files, "").unwrap(), &|_| {}).unwrap()
}

#[test]
fn dependencies_that_turn_up_one_by_one_give_the_same_result_on_any_number_of_threads() {
    const PACKAGES: u64 = 6;
    // Enough work between two packages for a round to start, and too much text for a base to be read along.
    let (work, padding) = ("table.size = String(table.size);\n".repeat(1500), " ".repeat(7000));
    let (mut files, mut main) = (Vec::new(), "const table = {};\n".to_owned());
    for index in 0..PACKAGES {
        main += &format!("require('jobs{index}').start().on('dnoe', () => {{}});\n{work}");
        let jobs = format!("const Base = require('base{index}');\nexports.start = () => new Base();");
        let base = format!("module.exports = class extends require('events') {{}};{padding}");
        files.push((format!("node_modules/jobs{index}/index.js"), jobs));
        files.push((format!("node_modules/base{index}/index.js"), base));
    }
    files.push(("main.js".to_owned(), format!("{main}exports.run = () => {{ {LATE_LISTENER} }};")));

    let alone = analyze_on(1, &files);
    assert_eq!(rules(&alone), vec!["dead-listener"; PACKAGES as usize + 1]);
    assert_eq!((count(&alone, "reruns with more dependencies"), count(&alone, "dependency files")), (2, 2 * PACKAGES));
    let essence =
        |Analysis { report, .. }: Analysis| (report.diagnostics, report.notices, report.stats.unwrap().counts);
    let expected = essence(alone);
    for threads in [2, 3, 8].repeat(5) {
        assert_eq!(essence(analyze_on(threads, &files)), expected, "on {threads} threads");
    }
}

#[test]
fn a_root_is_replayed_even_if_only_another_module_makes_it() {
    let files = [
        ("make.js", format!("exports.make = () => function start() {{ {LATE_LISTENER} }};")),
        ("use.js", "exports.start = require('./make').make();\nfunction spare() { setImmediate(spare); }".to_owned()),
    ];
    let analysis = analyze_on(1, &files.map(|(path, text)| (path.to_owned(), text)));
    assert_eq!(rules(&analysis), ["listener-race"]);
}
