//! What the analysis relies on beyond the program's meaning.

use super::{javascript, print, try_lower, typescript};
use crate::ir::*;
use crate::lower::Language;
use crate::lower::tree::slice;

fn instrs(module: &Module) -> impl Iterator<Item = &Instr> {
    module.functions.iter().flat_map(|function| &function.blocks).flat_map(|block| &block.instrs)
}

fn calls(module: &Module) -> impl Iterator<Item = &CallSyntax> {
    module.sites.iter().filter_map(|site| site.call.as_deref())
}

fn receivers(module: &Module) -> Vec<&Receiver> {
    let is_on = |call: &&CallSyntax| call.name == Some(Name::known("on"));
    let mut receivers: Vec<_> = calls(module).filter(is_on).filter_map(|call| call.receiver.as_ref()).collect();
    receivers.sort_by_key(|receiver| receiver.span);
    receivers
}

#[test]
fn conditions_test_the_variable_itself() {
    for (condition, expected) in [
        ("!a", "$r[4] ? "),
        ("a != null", "$r[4] == null"),
        ("void 0 === a", "$r[4] === undefined"),
        ("'function' == typeof a", "typeof $r[4] === \"function\""),
        ("a == 'open'", "$r[4] === \"open\""),
        ("a == '1'", "LooseEqual"),
        ("a instanceof a", "$r[4] instanceof $r[4]"),
    ] {
        let printed = print::blocks(&javascript(&format!("(a) => {{ if ({condition}) f(() => a); }}")).functions[1]);
        assert!(printed.contains(expected), "{condition}:\n{printed}");
    }
}

#[test]
fn registers_are_reused_and_records_are_rare() {
    let module = javascript(&format!("() => {{ {} }}", "{ const a = f(g(1), 2); a.b.c(a); }".repeat(100)));
    assert!(module.functions[1].registers < 10);
    assert!(!instrs(&module).any(|instr| matches!(instr, Instr::Scope { .. })));
}

#[test]
fn copies_of_a_finally_block_share_sites_and_functions() {
    let module = javascript("try { if (a) return; b(); } finally { e.on('x', () => {}); }");
    assert_eq!((receivers(&module).len(), module.functions.len()), (1, 2));
    assert_eq!(instrs(&module).filter(|instr| matches!(instr, Instr::Closure { .. })).count(), 3);
}

#[test]
fn reads_know_their_purpose() {
    let text = "if (o.a.length > 0) f(o.b ?? o.c); o.d?.e; o.n = Math.max(o.n, o.m); o.text += o.chunk;";
    let module = javascript(text);
    let reads = |purpose| {
        let sites = module.sites.iter().filter(|site| site.purpose == purpose);
        sites.map(|site| slice(text, site.span)).collect::<Vec<_>>()
    };
    assert_eq!(reads(Purpose::Test), ["o.a", "o.a.length", "o.b", "o.d"]);
    assert_eq!(reads(Purpose::Update), ["o.n", "o.text"]);
}

#[test]
fn paths_identify_receivers() {
    let module = javascript(
        "let a; a.b.on().on(); a['b'].on(); { let a; a.b.on(); } a.b.pipe().on();
         class A { m() { this.on(); } n() { () => this.on(); } } class B { m() { this.on(); } }
         function C() { this.on(); } C.prototype.m = function () { this.on(); };",
    );
    let paths: Vec<_> = receivers(&module).iter().map(|receiver| receiver.path).collect();
    let first_equal: Vec<_> = paths.iter().filter_map(|path| paths.iter().position(|it| it == path)).collect();
    assert_eq!(first_equal, [0, 0, 0, 3, 4, 5, 5, 7, 8, 8]);
}

#[test]
fn imports_are_those_that_run() {
    let specifiers = |module: Module| module.imports.into_iter().map(|it| it.specifier).collect::<Vec<_>>();
    let module = typescript(
        "import 'a'; import T from 'no'; import { type U, v } from 'b'; export * from 'c'; export type { W } from 'no';
         import x = require('d'); import Y = require('no'); let t: T | Y = [v, x, import('e'), import(v)];",
    );
    assert!(module.is_esm && module.functions[0].is_async);
    assert_eq!(specifiers(module), ["a", "b", "c", "d", "e"]);
    assert_eq!(specifiers(javascript("require(`a`); require(b); (function (require) { require('no'); })")), ["a"]);
    assert_eq!(specifiers(javascript("const require = createRequire(import.meta.url); require('a');")), ["a"]);
    assert!(!typescript("import x = require('x'); export = x;").is_esm);
}

#[test]
fn what_is_not_interpreted_escapes() {
    for text in ["eval('a')", "with (o) b", "<a.B c={1} />", "<b>{a}</b>", "@a class B {}"] {
        let printed = print::blocks(&javascript(&format!("(a) => {{ {text} }}")).functions[1]);
        let escapes = |line: &str| line.contains("unknown(") && (line.contains("$r[4]") || text.contains("a.B"));
        assert!(printed.lines().any(escapes), "{text}:\n{printed}");
    }
}

#[test]
fn directives_come_from_comments() {
    let module = javascript("f('// radar-no'); // radar-disable-line x -- why\n/* radar-disable */ // not radar-this");
    let texts: Vec<_> = module.directives.iter().map(|directive| &directive.text).collect();
    assert_eq!(texts, ["radar-disable-line x -- why", "radar-disable"]);
}

#[test]
fn a_models_dollar_properties_are_hidden() {
    let module = try_lower("const o = { $a: 1 }; o.$b = o['$c'];", Language::TinyScript).unwrap();
    let printed = print::blocks(&module.functions[0]);
    assert_eq!(printed.matches("hidden(").count(), 2, "{printed}");
}

#[test]
fn json_is_exported_unless_it_is_huge() {
    let print = |text: &str| print::blocks(&try_lower(text, Language::Json).unwrap().functions[0]);
    assert!(print(r#"{ "events": ["open", 1] }"#).contains(r#"["open", 1]"#));
    assert!(print(&format!("[{}0]", "0,".repeat(10_000))).contains("unknown()"));
}
