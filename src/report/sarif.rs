//! SARIF 2.1.0, for code-scanning services.

use super::{Diagnostic, Location, Notice, Report, encode_uri_path};
use crate::engine::RULES;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

pub(super) fn log(report: &Report) -> Value {
    let reported = report.diagnostics.iter().map(|diagnostic| diagnostic.rule.as_str());
    let rule_ids: IndexSet<&str> = RULES.iter().map(|rule| rule.name).chain(reported).collect();
    let mut earlier: FxHashMap<u64, usize> = FxHashMap::default();
    let results = report.diagnostics.iter().map(|diagnostic| {
        let identity = identity(diagnostic);
        let occurrence = earlier.entry(identity).and_modify(|count| *count += 1).or_insert(1);
        result(diagnostic, rule_ids.get_index_of(diagnostic.rule.as_str()), format!("{identity:016x}:{occurrence}"))
    });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "Radar",
                "semanticVersion": env!("CARGO_PKG_VERSION"),
                "rules": rule_ids.iter().map(|id| rule(id)).collect::<Vec<_>>(),
            } },
            "columnKind": "utf16CodeUnits",
            "invocations": [{
                "executionSuccessful": report.fatal_notices().next().is_none(),
                "toolExecutionNotifications": report.notices.iter().map(notification).collect::<Vec<_>>(),
            }],
            "results": results.collect::<Vec<_>>(),
        }],
    })
}

fn rule(id: &str) -> Value {
    let Some(rule) = RULES.iter().find(|rule| rule.name == id) else { return json!({ "id": id }) };
    json!({
        "id": id,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": rule.summary },
        "help": { "text": rule.documentation, "markdown": rule.documentation },
        "defaultConfiguration": { "enabled": rule.on_by_default },
    })
}

/// FNV-1a, which no upgrade can change, of what stays the same when lines move.
fn identity(diagnostic: &Diagnostic) -> u64 {
    let key = [&diagnostic.location.file, &diagnostic.rule, diagnostic.event.as_deref().unwrap_or_default()].join("\0");
    key.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3))
}

fn result(diagnostic: &Diagnostic, rule_index: Option<usize>, fingerprint: String) -> Value {
    let mut result = json!({
        "ruleId": diagnostic.rule,
        "ruleIndex": rule_index,
        "level": diagnostic.severity.name(),
        "message": message(&diagnostic.full_message()),
        "locations": [{ "physicalLocation": physical(&diagnostic.location) }],
        "partialFingerprints": { "radar/v1": fingerprint },
    });
    if !diagnostic.related.is_empty() {
        let related = || diagnostic.related.iter().map(|related| (&related.location, &related.message));
        let numbered = related().enumerate().map(|(id, (location, text))| {
            json!({ "id": id, "physicalLocation": physical(location), "message": message(text) })
        });
        let steps = related().chain([(&diagnostic.location, &diagnostic.message)]).map(|(location, text)| {
            json!({ "location": { "physicalLocation": physical(location), "message": message(text) } })
        });
        result["relatedLocations"] = numbered.collect();
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps.collect::<Vec<_>>() }] }]);
    }
    if let Some(fix) = &diagnostic.fix {
        result["fixes"] = json!([{ "artifactChanges": [{
            "artifactLocation": artifact(&fix.location.file),
            "replacements": [{ "deletedRegion": region(&fix.location), "insertedContent": { "text": fix.text } }],
        }] }]);
    }
    result
}

fn notification(notice: &Notice) -> Value {
    let mut notification = json!({
        "descriptor": { "id": notice.kind },
        "level": if notice.fatal { "error" } else { "note" },
        "message": message(&notice.message),
    });
    if let Some(file) = &notice.file {
        let mut location = json!({ "artifactLocation": artifact(file) });
        if let Some((line, column)) = notice.line.zip(notice.column) {
            location["region"] = json!({ "startLine": line, "startColumn": column });
        }
        notification["locations"] = json!([{ "physicalLocation": location }]);
    }
    notification
}

/// In a SARIF message, brackets make links and braces make placeholders.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}") })
}

fn physical(location: &Location) -> Value {
    json!({ "artifactLocation": artifact(&location.file), "region": region(location) })
}

fn artifact(file: &str) -> Value {
    json!({ "uri": encode_uri_path(file) })
}

fn region(location: &Location) -> Value {
    json!({
        "startLine": location.line, "startColumn": location.column,
        "endLine": location.end_line, "endColumn": location.end_column,
    })
}
