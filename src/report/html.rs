//! The emitters and their events as one offline page. The page itself is in `page/`.

use super::{Report, Site, SourceLookup, escape_in_json, is_control, text};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

pub fn render(report: &Report, sites: &[Site], source: SourceLookup) -> String {
    let places = sites.iter().flat_map(|site| {
        let created = site.emitters.iter().filter_map(|emitter| emitter.created.as_ref());
        created.chain(&site.counterparts).chain([&site.location])
    });
    let files: BTreeSet<&str> = places.map(|place| place.file.as_str()).collect();
    let sources: BTreeMap<&str, String> =
        files.into_iter().filter_map(|file| Some((file, source(file)?.to_string()))).collect();
    let data = json!({ "summary": text::summary(report), "diagnostics": report.diagnostics, "sites": sites, "sources": sources });

    // With no `<`, nothing in the data can end its script element.
    let escaped = escape_in_json(&data.to_string(), |letter| letter == '<' || is_control(letter));
    // The data goes in last, so that no marker is looked for in it.
    include_str!("page/page.html")
        .replace("/*STYLE*/", include_str!("page/page.css"))
        .replace("/*SCRIPT*/", include_str!("page/page.js"))
        .replacen("/*DATA*/", &escaped, 1)
}
