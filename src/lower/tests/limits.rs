//! Files that are far too deep or too long get an answer, on the stack that `STACK_BYTES` promises.

use super::try_lower;
use crate::lower::{Language, MAX_CHAIN_TOKENS, MAX_NESTING};

/// A prefix, what opens each level, the innermost text, and what closes each level.
type Nest = (&'static str, &'static str, &'static str, &'static str);

const JAVASCRIPT: &[Nest] = &[
    ("", "(", "a", ")"),
    ("", "[", "", "]"),
    ("", "{", "", "}"),
    ("", "`${", "a", "}`"),
    ("", "!", "a", ""),
    ("", "a=>", "a", ""),
    ("", "a=", "a", ""),
    ("", "a**", "a", ""),
    ("", "a?b:", "c", ""),
    ("", "new ", "a", ""),
    ("", "f(", "", ")"),
    ("", "", "a", ".b"),
    ("", "", "a", "?.b"),
    ("", "", "a", ".on()"),
    ("x=", "{a:", "1", "}"),
    ("let ", "[", "a", "]=b"),
    ("", "if(a)", "b", ""),
    ("", "if(a)b;else ", "c", ""),
    ("", "for(const a of b)", "c", ""),
    ("", "function f(){", "", "}"),
    ("", "class A{m(){", "", "}}"),
    ("", "<a>", "", "</a>"),
];

const TYPESCRIPT: &[Nest] =
    &[("", "(", "a", ")"), ("", "", "a", "!"), ("", "", "a", " as T"), ("", "namespace A{", "f()", "}")];

fn nest((prefix, open, inner, close): Nest, levels: usize) -> String {
    format!("{prefix}{}{inner}{}", open.repeat(levels), close.repeat(levels))
}

fn nests() -> impl Iterator<Item = (Nest, Language)> {
    let javascript = JAVASCRIPT.iter().map(|&nest| (nest, Language::JavaScript));
    javascript.chain(TYPESCRIPT.iter().map(|&nest| (nest, Language::TypeScript)))
}

#[test]
fn deep_nesting_is_refused() {
    for (shape, language) in nests() {
        let error = try_lower(&nest(shape, 100_000), language).err();
        assert!(error.as_ref().is_some_and(|it| it.is_limit && it.message.contains("limit")), "{shape:?}: {error:?}");
    }
}

#[test]
fn nesting_within_the_limit_works() {
    for (shape, language) in nests() {
        // Some shapes take two levels at a time.
        assert_eq!(try_lower(&nest(shape, MAX_NESTING / 2 - 5), language).err(), None, "{shape:?}");
    }
    assert_eq!(try_lower(&nest(("", "(", "a", ")"), MAX_NESTING - 5), Language::TypeScript).err(), None);
}

#[test]
fn deep_types_and_json_get_an_answer() {
    for shape in [("let a:", "A<", "B", ">"), ("let a:", "(", "B", ")"), ("let a:", "", "B", "[]"), ("", "a<", "b", "")]
    {
        let outcome = try_lower(&(nest(shape, 100_000) + ";a.on()"), Language::TypeScript).err();
        assert!(outcome.is_none_or(|error| error.is_limit), "{shape:?}");
    }
    try_lower(&nest(("", "[", "", "]"), 100_000), Language::Json).unwrap();
}

#[test]
fn long_chains_work_up_to_their_limit() {
    for link in ["+a", "&&a", "||a", "??a", "==a", ",a"] {
        try_lower(&format!("x=a{0};if(a{0});", link.repeat(50_000)), Language::JavaScript).unwrap();
    }
    try_lower(&nest(("", "", "a", "+1"), MAX_CHAIN_TOKENS / 2 - 5), Language::TinyScript).unwrap();
    for links in [MAX_CHAIN_TOKENS - 5, MAX_CHAIN_TOKENS * 5] {
        for link in ["()", "``", "!"] {
            assert!(try_lower(&nest(("", "", "a", link), links), Language::TypeScript).unwrap_err().is_limit);
        }
    }
}

#[test]
fn code_that_would_multiply_is_refused() {
    for shape in
        [("", "try{a()}finally{", "b()", "}"), ("x=", "class extends A{constructor(){super();super()}a=", "1", "}")]
    {
        assert!(try_lower(&nest(shape, 100), Language::JavaScript).unwrap_err().is_limit, "{shape:?}");
    }
    assert!(try_lower(&nest(("", "<T>", "a", ""), 100_000), Language::TypeScript).unwrap_err().is_limit);
}

#[test]
fn a_large_bundle_works() {
    let module = format!("(function () {{ {} }})();", include_str!("programs/classes.js"));
    try_lower(&module.repeat((10 << 20) / module.len()), Language::JavaScript).unwrap();
}
