//! A large package's suites that use no events are left out. That must not make a finding.

use crate::growth::check;
use crate::order::{count, rules};
use radar::Analysis;

const BUS: &str = "const bus = new (require('events'))();
    exports.publish = (name) => bus.emit(name);
    bus.on('started', () => {});
    bus.on('stopped', () => {});";

fn check_with(suite: &str, comment_lines: usize) -> Analysis {
    let padding = "// The size of a package goes by its text, whatever that holds.\n".repeat(comment_lines);
    let files = [
        ("package.json", r#"{ "bin": "main.js" }"#),
        ("bus.js", BUS),
        ("main.js", &format!("require('./bus').publish('started');\n{padding}")),
        ("test/bus.js", &format!("it('works', () => {{ {suite} }});")),
    ];
    check(&files.map(|(path, text)| (path.to_owned(), text.to_owned())))
}

#[test]
fn only_a_large_package_leaves_one_out_and_still_counts_it() {
    let counts = |suite, comment_lines| {
        let analysis = check_with(suite, comment_lines);
        (count(&analysis, "files read"), analysis.report.summary.files, analysis.report.notices.len())
    };
    assert_eq!(counts("", 0), (3, 3, 0));
    assert_eq!(counts("", 5000), (2, 3, 0));
    assert_eq!(counts("process.on('exit', () => {});", 5000), (3, 3, 0));
}

#[test]
fn one_that_does_not_parse_is_reported_as_in_a_small_package() {
    let [small, large] = [0, 5000].map(|comment_lines| check_with("const = 1;", comment_lines).report);
    assert!(matches!(&large.notices[..], [notice] if notice.fatal && notice.file.as_deref() == Some("test/bus.js")));
    assert_eq!((&large.notices[0].message, large.summary.files), (&small.notices[0].message, small.summary.files));
}

#[test]
fn a_name_that_one_may_give_to_a_wrapper_is_not_dead() {
    assert_eq!(rules(&check_with("require('../bus').publish('started');", 5000)), ["dead-listener"]);
    assert!(rules(&check_with("require('../bus').publish('stopped');", 5000)).is_empty());
}
