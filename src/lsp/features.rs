//! An analysis in the shapes that an editor asks for.

use super::protocol::{self, range, read_position, uri_of};
use crate::Analysis;
use crate::project::paths;
use crate::report::{Diagnostic, LineIndex, Location, Severity, Site, explain, inert};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Document {
    /// As the editor spells it, which may be through a link.
    pub uri: String,
    pub version: Option<i64>,
    pub text: String,
}

/// The open documents, by real path.
pub type Documents = BTreeMap<PathBuf, Document>;

pub struct View<'a> {
    pub analysis: &'a Analysis,
    pub documents: &'a Documents,
}

impl View<'_> {
    pub fn diagnostics(&self, path: &Path) -> Vec<Value> {
        let (report, file) = (&self.analysis.report, self.show(path));
        let found = report.diagnostics.iter().filter(|diagnostic| diagnostic.location.file == file);
        // The editor's own parser shows a syntax error as an error. This says only that Radar's silence means nothing.
        let failures = report.fatal_notices().filter(|notice| notice.file.as_ref() == Some(&file)).map(|notice| {
            let position = protocol::position(notice.line.unwrap_or(1), notice.column.unwrap_or(1));
            json!({
                "range": { "start": position, "end": position },
                "severity": protocol::INFORMATION,
                "source": "radar",
                "code": notice.kind,
                "message": format!("not checked: {}", notice.message),
            })
        });
        found.map(|diagnostic| self.diagnostic(diagnostic)).chain(failures).collect()
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let related = diagnostic
            .related
            .iter()
            .map(|related| json!({ "location": self.location(&related.location), "message": related.message }));
        json!({
            "range": range(&diagnostic.location),
            "severity": if diagnostic.severity == Severity::Error { protocol::ERROR } else { protocol::WARNING },
            "source": "radar",
            "code": diagnostic.rule,
            "message": diagnostic.full_message(),
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    }

    pub fn fixes(&self, path: &Path, params: &Value) -> Option<Value> {
        let file = self.show(path);
        let lines = read_position(&params["range"]["start"])?.0..=read_position(&params["range"]["end"])?.0;
        let action = |diagnostic: &Diagnostic| {
            let (fix, at) = (diagnostic.fix.as_ref()?, &diagnostic.location);
            let is_selected = at.file == file && at.line <= *lines.end() && *lines.start() <= at.end_line;
            is_selected.then(|| {
                json!({
                    "title": format!("Replace with {}", inert(&fix.text)),
                    "kind": "quickfix",
                    "isPreferred": true,
                    "diagnostics": [self.diagnostic(diagnostic)],
                    "edit": { "changes": { self.uri(&file): [{ "range": range(&fix.location), "newText": fix.text }] } },
                })
            })
        };
        Some(self.analysis.report.diagnostics.iter().filter_map(action).collect())
    }

    /// The other ends of the site at the cursor.
    pub fn counterparts(&self, path: &Path, params: &Value) -> Option<Value> {
        let (file, position) = (self.show(path), read_position(&params["position"])?);
        let site = self.site_at(&file, position).or_else(|| self.site_naming(path, position))?;
        Some(site.counterparts.iter().map(|counterpart| self.location(counterpart)).collect())
    }

    pub fn hover(&self, path: &Path, params: &Value) -> Option<Value> {
        let (file, position) = (self.show(path), read_position(&params["position"])?);
        let values = self.analysis.values.iter().map(|(location, words)| (location, words));
        let (location, text) = match self.site_at(&file, position) {
            Some(site) => (&site.location, self.describe(site)),
            None => {
                let (location, words) = innermost(values, &file, position)?;
                let expression = excerpt(&self.documents.get(path)?.text, location)?;
                (location, format!("Radar: {}", markdown(&format!("{expression} can be {words}"))))
            }
        };
        Some(json!({ "contents": { "kind": "markdown", "value": text }, "range": range(location) }))
    }

    fn describe(&self, site: &Site) -> String {
        let link = |place: &Location| {
            format!(
                " [{}]({}#L{})",
                markdown(&place.to_string()),
                self.uri(&place.file).replace('(', "%28").replace(')', "%29"),
                place.line
            )
        };
        let items = explain::connections(site)
            .map(|(phrase, place)| format!("\n- {}{}", markdown(&phrase), place.map(link).unwrap_or_default()));
        format!(
            "Radar: {}\n\n{}\n{}",
            markdown(&explain::headline(site)),
            markdown(&site.explanation),
            items.collect::<String>()
        )
    }

    fn site_at(&self, file: &str, position: (u32, u32)) -> Option<&Site> {
        innermost(self.analysis.sites.iter().map(|site| (&site.location, site)), file, position).map(|(_, site)| site)
    }

    /// The site in whose first argument the cursor stands.
    fn site_naming(&self, path: &Path, position: (u32, u32)) -> Option<&Site> {
        let (file, end) = (self.show(path), |site: &&Site| (site.location.end_line, site.location.end_column));
        let before = self.analysis.sites.iter().filter(|site| site.location.file == file && end(site) <= position);
        let site = before.max_by_key(end)?;
        let (line, column) = end(&site);
        let index = LineIndex::new(self.documents.get(path)?.text.as_str().into());
        let mut between = String::new();
        for number in line..=position.0 {
            let units: Vec<u16> = index.line(number)?.encode_utf16().collect();
            let start = if number == line { column as usize - 1 } else { 0 };
            let stop = if number == position.0 { units.len().min(position.1 as usize - 1) } else { units.len() };
            between += &String::from_utf16_lossy(units.get(start..stop)?);
        }
        let in_string = |quote: char| between.matches(quote).count() % 2 == 1;
        // `once(job, 'done')` has the name in its second argument.
        let is_in_name = ['\'', '"', '`'].into_iter().filter(|&quote| in_string(quote)).any(|quote| {
            let (arguments, start) = between.rsplit_once(quote).unwrap_or_default();
            !arguments.contains([')', ';', quote]) && site.events.iter().any(|event| event.starts_with(start))
        });
        (is_in_name || (between.contains('(') && !between.contains([',', ')', ';']))).then_some(site)
    }

    fn show(&self, path: &Path) -> String {
        paths::relative(path, &self.analysis.cwd)
    }

    fn uri(&self, file: &str) -> String {
        let path = paths::normalize(&self.analysis.cwd.join(file));
        self.documents.get(&path).map_or_else(|| uri_of(&path), |document| document.uri.clone())
    }

    fn location(&self, location: &Location) -> Value {
        json!({ "uri": self.uri(&location.file), "range": range(location) })
    }
}

fn innermost<'a, T>(
    items: impl Iterator<Item = (&'a Location, T)>,
    file: &str,
    position: (u32, u32),
) -> Option<(&'a Location, T)> {
    let around = items.filter(|(location, _)| location.file == file && location.contains(position));
    around.max_by_key(|(at, _)| (at.line, at.column, std::cmp::Reverse((at.end_line, at.end_column))))
}

/// The text of an expression. Nothing for one of several lines, which the cursor is more likely in than on.
fn excerpt(text: &str, at: &Location) -> Option<String> {
    let index = LineIndex::new(text.into());
    let units: Vec<u16> = index.line(at.line).filter(|_| at.line == at.end_line)?.encode_utf16().collect();
    units.get(at.column as usize - 1..at.end_column as usize - 1).map(String::from_utf16_lossy)
}

/// Keeps an event's name from becoming a link or an image.
fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for letter in inert(text).chars() {
        escaped.extend("\\`*_[]<>&#~|".contains(letter).then_some('\\').into_iter().chain([letter]));
    }
    escaped
}
