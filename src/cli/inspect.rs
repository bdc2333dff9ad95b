//! `radar graph`, `radar explain`, `--rules` and `--print-config`.

use super::args::{AnalysisArgs, CheckArgs, GraphFormat};
use super::{Exit, analyze_once, complain_if_incomplete, console, output};
use crate::engine::RULES;
use crate::error::{Error, Result, unknown};
use crate::report::{self, Location, dot, explain, html, rule_page, text};
use crate::{BaselineMode, Options, Wants};
use std::path::{Path, PathBuf};

pub fn graph(paths: Vec<PathBuf>, format: GraphFormat, file: Option<&Path>, args: &AnalysisArgs) -> Result<Exit> {
    let is_page = matches!(format, GraphFormat::Html);
    let options = args.options(paths, Wants { sites: is_page, graph: !is_page, ..Wants::default() });
    let analysis = analyze_once(&Options { baseline_mode: BaselineMode::Ignore, ..options }, args.threads)?;
    output::write(
        file,
        &match format {
            GraphFormat::Json => report::json(&analysis.graph),
            GraphFormat::Dot => dot::render(&analysis.graph),
            GraphFormat::Html => html::render(&analysis.report, &analysis.sites, &|file| analysis.source(file)),
        },
    )?;
    console::print_aside(&analysis.report.notices.iter().map(text::notice).collect::<String>());
    Ok(complain_if_incomplete(&analysis.report).unwrap_or(Exit::Clean))
}

pub fn rules() -> Result<Exit> {
    let width = RULES.iter().map(|rule| rule.name.len()).max().unwrap_or_default();
    let rows = RULES.iter().map(|rule| {
        format!("{:width$}  {:3}  {}\n", rule.name, if rule.on_by_default { "on" } else { "off" }, rule.summary)
    });
    console::print(&(rows.collect::<String>() + "\n`radar explain RULE` prints a rule's page.\n")).map(|_| Exit::Clean)
}

pub fn config(args: &CheckArgs) -> Result<Exit> {
    let settings = crate::check::settings(&args.options())?;
    output::write(args.output.as_deref(), &report::json(&settings)).map(|_| Exit::Clean)
}

pub fn explain(subject: &str, args: &AnalysisArgs) -> Result<Exit> {
    if let Some((file, line)) = split_place(subject) {
        return explain_line(file, line, args);
    }
    let rule = RULES.iter().find(|rule| rule.name == subject).ok_or_else(|| {
        let is_path = subject.contains(['.', '/', '\\', ':']);
        Error(if is_path {
            format!("expected FILE:LINE or a rule, found '{subject}'")
        } else {
            unknown("rule", subject, RULES.iter().map(|rule| rule.name))
        })
    })?;
    console::print(&rule_page::render(rule)).map(|_| Exit::Clean)
}

/// Takes `FILE:LINE:COLUMN` too, as reports print it.
fn split_place(subject: &str) -> Option<(&str, u32)> {
    let split = |text| str::rsplit_once(text, ':').and_then(|(before, number)| Some((before, number.parse().ok()?)));
    let (before, number) = split(subject)?;
    Some(split(before).unwrap_or((before, number)))
}

fn explain_line(file: &str, line: u32, args: &AnalysisArgs) -> Result<Exit> {
    if Path::new(file).is_dir() {
        return Err(Error(format!("{file} is a folder, not a file")));
    }
    let options = args.options(vec![file.into()], Wants { sites: true, ..Wants::default() });
    let analysis = analyze_once(&Options { baseline_mode: BaselineMode::Ignore, ..options }, args.threads)?;
    let is_here = |location: &Location| location.line == line;
    let mut output: String =
        analysis.sites.iter().filter(|site| is_here(&site.location)).map(|site| explain::render(site) + "\n").collect();
    for diagnostic in analysis.report.diagnostics.iter().filter(|diagnostic| is_here(&diagnostic.location)) {
        let shown = text::diagnostics([diagnostic], &|file| analysis.source(file), console::uses_color());
        output += &format!("{}\n  = {}\n", shown.trim_end(), explain::basis(diagnostic));
    }
    if !output.is_empty() {
        console::print(&(output.trim_end().to_owned() + "\n"))?;
    }
    if let Some(exit) = complain_if_incomplete(&analysis.report) {
        return Ok(exit);
    }
    if output.is_empty() {
        let nearest = analysis.sites.iter().map(|site| site.location.line).min_by_key(|other| other.abs_diff(line));
        let hint = nearest.map(|nearest| format!("; the nearest is on line {nearest}")).unwrap_or_default();
        return Err(Error(format!("{file}:{line} has no listen or emit site{hint}")));
    }
    Ok(Exit::Clean)
}
