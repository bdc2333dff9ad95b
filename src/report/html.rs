//! The emitters and their events as one offline page. The page itself is in `page/`.

use super::picture::groups;
use super::{Graph, Location, NodeKind, Report, Site, SourceLookup, escape_in_json, is_control, text};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// Modules, which `script` joins into one.
const MODULES: &str = concat!(
    include_str!("page/data.js"),
    include_str!("page/diagram.js"),
    include_str!("page/overview.js"),
    include_str!("page/emitter.js"),
    include_str!("page/detail.js"),
    include_str!("page/page.js"),
);

/// `layout` is a script that defines `dagre`.
pub fn render(report: &Report, sites: &[Site], graph: &Graph, source: SourceLookup, layout: &str) -> String {
    let related: BTreeSet<&Location> =
        report.diagnostics.iter().flat_map(|it| &it.related).map(|related| &related.location).collect();
    let places = sites.iter().flat_map(|site| {
        let created = site.emitters.iter().filter_map(|emitter| emitter.created.as_ref());
        created.chain(&site.counterparts).chain([&site.location])
    });
    let places = places.chain(report.diagnostics.iter().map(|it| &it.location)).chain(related.iter().copied());
    let files: BTreeSet<&str> = places.map(|place| place.file.as_str()).collect();
    let sources: BTreeMap<&str, String> =
        files.into_iter().filter_map(|file| Some((file, source(file)?.to_string()))).collect();
    let functions: BTreeMap<String, String> =
        related.into_iter().map(|place| (place.to_string(), enclosing_function(graph, place))).collect();
    let data = json!({
        "summary": text::summary(report),
        "diagnostics": report.diagnostics,
        "sites": sites,
        "groups": groups(sites, graph),
        "functions": functions,
        "sources": sources,
    });

    // With no `<`, nothing in the data can end its script element.
    let escaped = escape_in_json(&data.to_string(), |letter| letter == '<' || is_control(letter));
    let script = script();
    let mut parts = [include_str!("page/page.css"), &escaped, layout, &script].into_iter();
    include_str!("page/page.html").split("/*PART*/").flat_map(|text| [text, parts.next().unwrap_or_default()]).collect()
}

/// Each import stands on one line, and no two modules declare the same name.
fn script() -> String {
    MODULES.split_inclusive('\n').filter(|line| !line.starts_with("import ")).collect()
}

fn enclosing_function(graph: &Graph, place: &Location) -> String {
    let functions = graph.nodes.iter().filter(|it| it.kind == NodeKind::Function && it.location.file == place.file);
    let around = functions.filter(|it| it.location != *place && it.location.contains((place.line, place.column)));
    match around.max_by_key(|it| &it.location) {
        Some(function) => function
            .name
            .as_ref()
            .map_or(format!("function on line {}", function.location.line), |it| format!("{it}()")),
        None => "top level".to_owned(),
    }
}
