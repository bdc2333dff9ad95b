//! The test suites of a large package that have nothing to do with events. They can be half of its code, and the survey
//! of a large program would follow next to none of it, so they are not parsed.

use super::package::Subject;
use crate::ir::{Name, Role};
use crate::project::purpose::is_test;
use memchr::memmem;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// Some 7,000 lines.
const LARGE_PACKAGE_BYTES: u64 = 256 << 10;
const CASE_OPENERS: [&str; 4] = ["describe", "it", "suite", "test"];
/// Every method of an emitter has one of these in its name.
const METHOD_PARTS: [&str; 5] = ["on", "off", "emit", "Listener", "Event"];
/// These can race, or be written to after their end, with no listener.
const IO_MODULES: [&str; 3] = ["fs", "fs/promises", "stream"];

/// Each with its text.
pub type Suites<'a> = BTreeMap<&'a Path, Arc<str>>;

/// A file that is named or staged is never among them, so that the user hears if it does not parse.
pub fn find<'a>(subject: &Subject<'a>) -> Suites<'a> {
    let Subject { run, package, .. } = *subject;
    let mut bytes = 0;
    let is_large = package.sources.iter().any(|path| {
        bytes += run.files.size(path);
        bytes > LARGE_PACKAGE_BYTES
    });
    if !is_large {
        return Suites::new();
    }
    let is_singled_out = |path: &Path| run.named.contains(path) || run.commit.is_some() && run.is_staged(path);
    let tests = package.sources.par_iter().filter(|path| subject.has_purpose(is_test, path) && !is_singled_out(path));
    tests.filter_map(|path| Some((&**path, run.files.text(path).ok().filter(|text| is_idle_suite(text))?))).collect()
}

fn is_idle_suite(text: &str) -> bool {
    let opens_case = |line: &str| {
        let mut rests = CASE_OPENERS.iter().filter_map(|it| line.trim_start().strip_prefix(it));
        rests.any(|rest| rest.starts_with(['(', '.']))
    };
    let has_directive = || memmem::find(text.as_bytes(), b"radar-").is_some();
    text.lines().any(opens_case) && !may_use_events(text) && !may_import_io(text) && !has_directive()
}

fn is_in_word(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '$'
}

/// Whether the name of an emitter's method follows a dot, or stands before a call's arguments.
fn may_use_events(text: &str) -> bool {
    METHOD_PARTS.iter().flat_map(|part| memmem::find_iter(text.as_bytes(), part)).any(|at| {
        let (before, after) = (text[..at].trim_end_matches(is_in_word), text[at..].trim_start_matches(is_in_word));
        (before.ends_with('.') || after.trim_start().starts_with(['(', '<']))
            && Role::of(Name::known(&text[before.len()..text.len() - after.len()])).is_some()
    })
}

fn may_import_io(text: &str) -> bool {
    IO_MODULES.iter().any(|module| {
        memmem::find_iter(text.as_bytes(), module)
            .any(|at| text[..at].ends_with(['\'', '"', ':']) && text[at + module.len()..].starts_with(['\'', '"']))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suite_is_idle_unless_its_text_has_an_event_a_file_a_stream_or_a_directive() {
        let is_idle = |body: &str| is_idle_suite(&format!("it('works on time', function () {{ {body} }});"));
        assert!(is_idle("button.onClick(); connection(); expect(person.offset).toBe('fsx');"));
        for body in [
            "job.on('done', stop)",
            "job\n  .emit<Done>('done')",
            "await once(job, 'done')",
            "job.addEventListener?.call(job, 'done', stop)",
            "page.waitForEvent('popup')",
            "require('fs').rm(path)",
            "await import(\"node:stream\")",
            "/* radar-disable-line */",
        ] {
            assert!(!is_idle(body), "{body}");
        }
        assert!(!is_idle_suite("exports.helper = () => /a/.test('a');"));
    }

    #[test]
    fn every_method_of_an_emitter_has_one_of_the_parts() {
        let methods = "on once addListener prependListener prependOnceListener addEventListener waitForEvent emit \
                       dispatchEvent off removeListener removeEventListener";
        assert!(methods.split(' ').map(Name::known).eq(Role::METHODS.map(|it| it.0)));
        assert!(methods.split(' ').all(|method| may_use_events(&format!("job.{method}()"))));
    }
}
