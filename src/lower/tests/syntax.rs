//! What is accepted, and what the errors say.

use super::{javascript, try_lower, typescript};
use crate::lower::Language;
use crate::lower::tree::slice;

#[test]
fn accepts_what_node_and_typescript_accept() {
    for text in [
        "",
        "#!/usr/bin/env node\nif (require.main !== module) return;",
        "var let_ = 010, yield, await, static, package; with (a) { delete b; } <!-- old comment",
        "label: function f() {} for (var i = 0 in {}); '\\ud800';",
        "new.target; arguments;",
        "await f(); for await (const a of b);",
        "import a, * as b from 'a' with { type: 'json' }; export { a as 'a b' }; export * as c from 'c';",
        "export default class { @a accessor b; static async *[c]() {} }",
        "for (using a of b) { await using c = a; }",
    ] {
        javascript(text);
    }
    for text in [
        "declare module 'a' { export const b: 1 } declare global { var c: 1 } export as namespace d;",
        "export default interface A {} export default function f(): void; export declare class B { m(): void }",
        "@a export class A<const T> { constructor(@b() private c = 1) {} @d m(@e f?: T) {} [key: string]: any }",
        "const f = <T,>(a: T) => a, g = f<string>; if (g) return;",
    ] {
        typescript(text);
    }
    try_lower("const a = <A<string> b={1}>text</A>;", Language::Tsx).unwrap();
}

#[test]
fn an_error_points_at_its_place() {
    for (text, language, place) in [
        ("const é = 1;\nlet a = ;", Language::JavaScript, ";"),
        ("a b", Language::JavaScript, "b"),
        ("a;\n<<<<<<< HEAD\nb;\n=======\nc;\n>>>>>>> other\n", Language::JavaScript, "<<<<<<<"),
        ("function f(a b) {}", Language::JavaScript, "b"),
        ("let a: = 1", Language::TypeScript, "="),
        ("{\n  \"é\": nope }", Language::Json, "o"),
    ] {
        let error = try_lower(text, language).unwrap_err();
        assert_eq!((slice(text, error.span), error.is_limit), (place, false), "{text}: {error:?}");
    }
}

#[test]
fn no_prefix_of_a_program_panics() {
    for (text, language) in [
        (include_str!("programs/module.ts"), Language::TypeScript),
        (include_str!("programs/classes.js"), Language::JavaScript),
    ] {
        (0..text.len()).step_by(3).for_each(|end| _ = try_lower(&text[..end], language));
    }
}

#[test]
fn misplaced_constructs_do_no_harm() {
    for text in [
        "break; continue; a: { continue a; } super(); super.a; this.#b; yield; f()++;",
        "class A extends B { a = super(); static { super(); arguments; return; } constructor() {} constructor() {} }",
        "class A { constructor(a = super(), private b) { ({ m() { super(); } }); } c = () => new.target; }",
        "for (;;) try { class A { static { break; } } } finally { a(); }",
        "namespace A { export default 1; export = 2; import b from 'b'; export * from 'c'; export { d }; b(); }",
        "let a, a; function a() {} class a {} enum a {} import a from 'a'; export { a, a }; a = 1;",
        "if (a) class B {} else let c; while (a) enum D {} switch (a) { case 1: using e = f; default: default: }",
    ] {
        _ = try_lower(text, Language::TypeScript);
        _ = try_lower(text, Language::JavaScript);
    }
}

/// swc recovers from many errors, so the stages after it meet trees that no valid program has.
#[test]
fn no_shuffled_program_panics() {
    let programs = [
        include_str!("programs/module.ts"),
        include_str!("programs/classes.js"),
        include_str!("programs/control.js"),
        include_str!("programs/scopes.js"),
    ];
    let text = programs.concat();
    let words: Vec<_> = text.split_inclusive([' ', ';']).collect();
    let mut seed = 1u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % bound
    };
    for round in 0..1_000 {
        let mut mutant = programs[round % programs.len()].to_owned();
        let gaps: Vec<_> = mutant.match_indices([' ', '{', ';', '(']).map(|(at, _)| at + 1).collect();
        let start = below(words.len() - 4);
        mutant.insert_str(gaps[below(gaps.len())], &words[start..=start + below(4)].concat());
        let outcome = std::panic::catch_unwind(|| try_lower(&mutant, Language::TypeScript).is_ok());
        assert!(outcome.is_ok(), "{mutant}");
    }
}

#[test]
fn tinyscript_says_what_it_does_not_allow() {
    for (text, place, message) in [
        ("let a = 1; a += 1;", "a += 1", "TinyScript does not allow the `+=` operator"),
        ("f(function () { return a ?? b; });", "a ?? b", "TinyScript does not allow the `??` operator"),
        ("const { a } = b;", "{ a }", "TinyScript does not allow destructuring"),
        ("while (a) break;", "break;", "TinyScript does not allow `break`"),
        ("$emitt(this, 'x');", "$emitt", "`$emitt` is not an intrinsic; did you mean `$emit`?"),
    ] {
        let error = try_lower(text, Language::TinyScript).unwrap_err();
        assert_eq!((slice(text, error.span), error.message.as_str()), (place, message));
    }
}
