//! `radar graph`, `radar explain`, `--rules` and `--print-config`.

use super::args::{AnalysisArgs, CheckArgs, GraphArgs, GraphFormat};
use super::{Exit, Layout, analyze_once, complain_if_incomplete, console, output};
use crate::engine::RULES;
use crate::error::{Error, Result, unknown};
use crate::report::{self, Location, dot, explain, html, mermaid, rule_page, text};
use crate::{Analysis, BaselineMode, Options, Wants};
use std::collections::BTreeSet;
use std::path::Path;

const TOO_LARGE: &str = "note: Mermaid does not draw this much by default; cut it down with PATH or --event\n";

pub fn graph(args: &GraphArgs, layout: Layout) -> Result<Exit> {
    let options = args.analysis.options(args.paths.clone(), Wants { sites: true, graph: true, ..Wants::default() });
    let options = Options { baseline_mode: BaselineMode::Ignore, ..options };
    let mut analysis = analyze_once(&options, args.analysis.threads)?;
    if !args.events.is_empty() {
        keep_events(&mut analysis, &args.events)?;
    }
    let Analysis { report, sites, graph, .. } = &analysis;
    let text = match args.format {
        GraphFormat::Json => report::json(graph),
        GraphFormat::Dot => dot::render(sites, graph),
        GraphFormat::Mermaid => mermaid::render(sites, graph),
        GraphFormat::Html => html::render(report, sites, graph, &|file| analysis.source(file), &layout()?),
    };
    output::write(args.output.as_deref(), &text)?;
    if matches!(args.format, GraphFormat::Mermaid) && mermaid::is_too_large(&text) {
        console::print_aside(TOO_LARGE);
    }
    console::print_aside(&report.notices.iter().map(text::notice).collect::<String>());
    Ok(complain_if_incomplete(report).unwrap_or(Exit::Clean))
}

fn keep_events(Analysis { report, sites, graph, .. }: &mut Analysis, events: &[String]) -> Result<()> {
    let spelled: BTreeSet<&str> = sites.iter().flat_map(|site| &site.events).map(String::as_str).collect();
    let is_known = |name: &&String| {
        spelled.contains(name.as_str()) || graph.nodes.iter().any(|node| node.event.as_ref() == Some(name))
    };
    match events.iter().find(|name| !is_known(name)) {
        Some(name) if spelled.is_empty() => return Err(Error(format!("unknown event '{name}'; this code names none"))),
        Some(name) => return Err(Error(unknown("event", name, spelled))),
        None => report::select(sites, graph, events),
    }
    report.diagnostics.retain(|it| it.event.as_ref().is_some_and(|event| events.contains(event)));
    Ok(())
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
