//! Any bytes, as a source file, through the whole analysis and every format.

#![no_main]

mod parser_panics;

use radar::project::decode::decode;
use radar::report::{self, Format, dot, html, mermaid};
use radar::{Options, Session, Wants};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

static SESSION: LazyLock<Session> = LazyLock::new(|| Session::new(Some(NonZeroUsize::MIN)).unwrap());

libfuzzer_sys::fuzz_target!(init: parser_panics::allow(), |bytes: &[u8]| {
    // The length chooses the language, so that a seed is plain source text.
    let name = ["main.js", "main.ts", "main.mjs", "main.tsx"][bytes.len() % 4];
    let options = Options {
        cwd: "/radar-in-memory".into(),
        files: vec![("package.json".into(), "{}".to_owned()), (name.into(), decode(bytes.to_vec()))],
        paths: vec![name.into()],
        // The graph takes far longer than the findings.
        wants: Wants { stats: true, sites: true, graph: bytes.len() < 400, values: true },
        ..radar::cli::parse_options(&["--rule=mixed-call=warn".into(), "--rule=unreachable-function=warn".into()]).unwrap()
    };
    let analysis = SESSION.analyze(&options, &|_| {}).unwrap();
    let source = |file: &str| analysis.source(file);
    for format in [Format::Text, Format::Json, Format::Sarif, Format::Github] {
        assert!(!report::render(&analysis.report, format, &source, false).contains('\x1b'));
    }
    let (sites, graph) = (&analysis.sites, &analysis.graph);
    assert!(!(dot::render(sites, graph) + &mermaid::render(sites, graph)).contains('\x1b'));
    assert_eq!(html::render(&analysis.report, sites, graph, &source, "").matches("</script").count(), 3);
});
