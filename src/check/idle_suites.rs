//! The test suites of a large package that have nothing to do with events. They can be half of its code, and the survey
//! of a large program would follow next to none of it, so only their syntax is checked.

use super::collect::count_file;
use super::package::Subject;
use super::results::Results;
use crate::ir::{Name, Role};
use crate::load::{Loader, Source};
use crate::lower::DIRECTIVE_PREFIX;
use crate::project::paths;
use crate::project::purpose::is_test;
use memchr::memmem;
use rayon::iter::Either;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

/// Some 7,000 lines.
const LARGE_PACKAGE_BYTES: u64 = 256 << 10;
const CASE_OPENERS: [&str; 4] = ["describe", "it", "suite", "test"];
/// Every method of an emitter has one of these in its name.
const METHOD_PARTS: [&str; 5] = ["on", "off", "emit", "Listener", "Event"];
const MAX_METHOD_BYTES: usize = 24;
/// What these give can race, or be written to after its end, with no listener.
const IO_MODULES: [&str; 3] = ["fs", "fs/promises", "stream"];
const IMPORT_LEADS: [&str; 3] = ["from ", "import(", "require("];
const QUOTES: [char; 2] = ['\'', '"'];

/// Each with its text.
pub type Suites<'a> = BTreeMap<&'a Path, Arc<str>>;

/// A file that is named or staged is never among them.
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
    let tests =
        package.sources.par_iter().filter(|path| subject.has_purpose(is_test, path) && !run.is_singled_out(path));
    let read_if_idle = |path: &Path| {
        let is_product =
            |specifier: &str| !subject.has_purpose(is_test, &paths::normalize(&paths::folder(path).join(specifier)));
        run.files.text(path).ok().filter(|text| is_idle_suite(text, is_product))
    };
    tests.filter_map(|path| Some((&**path, read_if_idle(path)?))).collect()
}

/// Counts those that parse as checked, and gives the others. A commit is not concerned with either.
pub fn check_syntax(subject: &Subject, loader: &Loader, suites: &Suites, results: &mut Results) -> Vec<Arc<Source>> {
    let Subject { run, .. } = subject;
    let reported = suites.par_iter().filter(|suite| run.commit.is_none() && subject.is_reported(suite.0));
    let (sound, broken): (Vec<_>, Vec<_>) = reported
        .filter(|_| !run.options.cancellation.is_requested())
        .partition_map(|(path, text)| loader.unparsable(path, text).map_or(Either::Left((path, text)), Either::Right));
    sound.into_iter().for_each(|(path, text)| count_file(subject, path, text, results));
    broken
}

/// `is_product` is asked of relative paths. A suite that imports none of the product is a small program of its own, in
/// which every file and stream is followed.
fn is_idle_suite(text: &str, is_product: impl Fn(&str) -> bool) -> bool {
    let opens_case = |line: &str| {
        let mut rests = CASE_OPENERS.iter().filter_map(|it| line.trim_start().strip_prefix(it));
        rests.any(|rest| rest.starts_with(['(', '.']))
    };
    let has_directive = || memmem::find(text.as_bytes(), DIRECTIVE_PREFIX.as_bytes()).is_some();
    let imports_io = || specifiers(text).any(|it| IO_MODULES.contains(&it.trim_start_matches("node:")));
    let imports_product = || specifiers(text).any(|it| it.starts_with('.') && is_product(it));
    text.lines().any(opens_case) && !may_use_events(text) && !has_directive() && (imports_product() || !imports_io())
}

/// Whether the name of an emitter's method follows a dot, or stands before a call's arguments.
fn may_use_events(text: &str) -> bool {
    let (bytes, is_in_word) = (text.as_bytes(), |it: &&u8| it.is_ascii_alphanumeric() || b"_$".contains(it));
    // Most are inside a word such as `function`, where no method's name starts.
    let may_be_part =
        |&at: &usize| bytes[at].is_ascii_uppercase() || !bytes[..at].last().is_some_and(|it| is_in_word(&it));
    METHOD_PARTS.iter().flat_map(|part| memmem::find_iter(bytes, part)).filter(may_be_part).any(|at| {
        let start = at - bytes[..at].iter().rev().take(MAX_METHOD_BYTES).take_while(is_in_word).count();
        let end = at + bytes[at..].iter().take(MAX_METHOD_BYTES).take_while(is_in_word).count();
        (text[..start].ends_with('.') || text[end..].trim_start().starts_with(['(', '<']))
            && Role::of(Name::known(&text[start..end])).is_some()
    })
}

fn specifiers(text: &str) -> impl Iterator<Item = &str> {
    let ends = IMPORT_LEADS.iter().flat_map(|lead| memmem::find_iter(text.as_bytes(), lead).map(|at| at + lead.len()));
    ends.filter_map(|end| text[end..].strip_prefix(QUOTES)?.split(QUOTES).next())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suite_is_idle_unless_its_text_has_an_event_a_file_a_stream_or_a_directive() {
        let is_idle =
            |body: &str| is_idle_suite(&format!("it('works on time', function () {{ {body} }});"), |it| it == "../job");
        assert!(is_idle("require('fs').rm(require('../job').path)"));
        assert!(is_idle("button.onClick(); connection(); expect(person.offset).toBe('fsx');"));
        assert!(is_idle(&format!("const état = '{}é';", "on".repeat(1 << 19))));
        for body in [
            "job.on('done', stop)",
            "job\n  .emit<Done>('done')",
            "await once(job, 'done')",
            "job.addEventListener?.call(job, 'done', stop)",
            "page.waitForEvent('popup')",
            "require('fs').rm(require('./helper').path)",
            "await import(\"node:stream\")",
            "/* radar-disable-line */",
        ] {
            assert!(!is_idle(body), "{body}");
        }
        assert!(!is_idle_suite("exports.helper = () => /a/.test('a');", |_| true));
    }

    #[test]
    fn every_method_of_an_emitter_has_one_of_the_parts() {
        let methods = "on once addListener prependListener prependOnceListener addEventListener waitForEvent emit \
                       dispatchEvent off removeListener removeEventListener";
        assert!(methods.split(' ').map(Name::known).eq(Role::METHODS.map(|it| it.0)));
        assert!(methods.split(' ').all(|method| may_use_events(&format!("job.{method}()"))));
    }
}
