//! Reads of a variable that nothing declares.

use super::{RULE, site_of};
use crate::ir::{FunctionRef, Instr, Link, Name, Operand, Origin, Place, Program, SiteRef, Span, UnitId};
use crate::rules::{Context, Finding};
use crate::verdict::{Basis, Heuristic};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// Those of Node, and those of other environments.
static KNOWN: LazyLock<[FxHashSet<Name>; 2]> = LazyLock::new(|| {
    let (node, others) = include_str!("globals.txt").split_once("# Those that Chromium").unwrap_or_default();
    [node, others].map(|part| part.lines().skip(1).flat_map(str::split_whitespace).map(Name::known).collect())
});

/// Bundlers define names that start with two underscores, and the lowering `require.main`.
pub fn is_known_global(name: Name) -> bool {
    KNOWN.iter().any(|names| names.contains(&name)) || name.text().starts_with("__") || name.text().contains('.')
}

pub fn check(cx: &Context) -> Vec<Finding> {
    let program = cx.program;
    let is_javascript =
        |unit| program.unit(unit).path.extension().is_some_and(|it| it == "js" || it == "cjs" || it == "mjs");
    let units = program.unit_ids().filter(|&it| program.origin(it) == Origin::Project && !program.is_test(it));
    let assigned = assigned_globals(program);
    let mut findings = Vec::new();
    for unit in units.filter(|&unit| is_javascript(unit)) {
        let (globals, is_lone) =
            (&program.unit(unit).module.globals, |name| cx.facts.lone_globals.contains(&(unit, name)));
        // A page's scripts share their variables, with libraries that the repository need not hold.
        let may_be_in_page = globals.iter().any(|&it| KNOWN[1].contains(&it) || !is_known_global(it) && !is_lone(it));
        for &name in globals {
            let is_unshared = is_lone(name) && !may_be_in_page || runs_on_node(program, unit);
            if is_unshared && !assigned.contains(&name) && !is_known_global(name) && !is_excused(program, unit, name) {
                let message = format!("'{name}' is not declared");
                let place = program.functions_in(unit).find_map(|function| first_read(program, function, name));
                findings.extend(
                    place.map(|it| Finding::new(&RULE, it, Basis::Heuristic(Heuristic::UnknownGlobal), message)),
                );
            }
        }
    }
    findings
}

/// Whether the file imports one of Node's modules that no bundler stands in for.
fn runs_on_node(program: &Program, unit: UnitId) -> bool {
    let is_own = |specifier: &str| ["fs", "child_process", "net", "os", "cluster"].contains(&specifier);
    let unit = program.unit(unit);
    let mut imports = unit.module.imports.iter().zip(&unit.links);
    imports
        .any(|(it, link)| matches!(link, Link::Unit(_)) && (it.specifier.starts_with("node:") || is_own(&it.specifier)))
}

/// The properties that any file sets on the global object.
fn assigned_globals(program: &Program) -> FxHashSet<Name> {
    let objects = ["globalThis", "global", "window", "self"].map(Name::known);
    let units =
        program.unit_ids().filter(|&it| program.unit(it).module.globals.iter().any(|name| objects.contains(name)));
    let functions = units.flat_map(|unit| program.functions_in(unit)).map(|it| program.function(it));
    let mut assigned = FxHashSet::default();
    for function in functions {
        let instrs = || function.blocks.iter().flat_map(|block| &block.instrs);
        // The object may be handed on, as in `Object.assign(global, { a })`, so any key of such a function counts.
        if instrs().any(|instr| matches!(instr, Instr::Global { name, .. } if objects.contains(name))) {
            for instr in instrs() {
                match instr {
                    Instr::Set { key: Operand::Name(key), .. } | Instr::Define { key: Operand::Name(key), .. } => {
                        assigned.insert(*key);
                    }
                    Instr::Call { args, .. } => {
                        assigned.extend(
                            args.iter().filter_map(|it| {
                                if let Operand::Name(name) = it.operand() { Some(name) } else { None }
                            }),
                        );
                    }
                    _ => {}
                }
            }
        }
    }
    assigned
}

/// Where a text has a name as a variable.
fn mentions<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = usize> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    text.match_indices(name).map(|found| found.0).filter(move |&at| {
        let is_member = text[..at].ends_with('.') && !text[..at].ends_with("...");
        !is_member && !text[..at].ends_with(is_word) && !text[at + name.len()..].starts_with(is_word)
    })
}

/// Whether the file tests for the name or says that it is global, or has code that can declare anything.
fn is_excused(program: &Program, unit: UnitId, name: Name) -> bool {
    let (text, name) = (&*program.unit(unit).text, name.text());
    let is_in_directive = |before: &str| {
        let comment = before.rsplit_once("/*").map(|it| it.1).filter(|it| !it.contains("*/"));
        comment.is_some_and(|it| it.trim_start().starts_with("global"))
    };
    program.unit(unit).module.globals.contains(&Name::known("eval"))
        || mentions(text, "with").any(|at| text[at + "with".len()..].trim_start().starts_with('('))
        || mentions(text, &name)
            .any(|at| is_in_directive(&text[..at]) || text[..at].trim_end_matches([' ', '(']).ends_with("typeof"))
}

/// A read has no site, so it is looked for in the text: of an expression near it, or else of the whole function.
fn first_read(program: &Program, function: FunctionRef, name: Name) -> Option<Place> {
    let is_read = |instr: &Instr| matches!(*instr, Instr::Global { name: read, .. } if read == name);
    let blocks = program.function(function).blocks.iter().filter(|block| !block.has_catch());
    let later = blocks.filter_map(|block| Some(&block.instrs[block.instrs.iter().position(is_read)?..])).next()?;
    let sites = later.iter().filter_map(site_of).map(|id| SiteRef { unit: function.unit, id });
    let text = name.text();
    sites.chain([program.function_site(function)]).map(|site| program.place(site)).find_map(|place| {
        let start = place.span.start + mentions(program.text(place), &text).next()? as u32;
        Some(Place { span: Span { start, end: start + text.len() as u32 }, ..place })
    })
}
