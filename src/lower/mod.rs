//! swc's syntax tree to IR. Knows nothing of abstract values.
//!
//! `parse` builds the tree, `resolve` ties each identifier to its binding, and `emit` writes the instructions.

mod aliases;
mod builder;
mod computed;
mod embedded;
mod emit;
mod guard;
mod json;
mod limits;
mod markup;
mod parse;
mod path_pattern;
mod resolve;
mod scopes;
mod synthetic;
#[cfg(test)]
mod tests;
mod tiny;
pub mod tree;

pub use aliases::{Alias, aliases};
pub use embedded::unread_language;
pub use limits::*;
pub use parse::DIRECTIVE_PREFIX;

use crate::ir::{Module, Span};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Language {
    /// With JSX, and with Flow's types if it needs them.
    JavaScript,
    TypeScript,
    Tsx,
    Json,
    TinyScript,
    /// The scripts in a file of markup.
    Embedded(Host),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Host {
    Vue,
    Svelte,
    Astro,
    Page,
}

/// Gives the specifiers of the files that a relative path can name. A `*` in the path stands for any text.
pub type Matcher<'a> = &'a dyn Fn(&str) -> Vec<String>;

impl Language {
    pub fn of(path: &Path) -> Language {
        match path.extension().and_then(|extension| extension.to_str()).unwrap_or_default() {
            "ts" | "mts" | "cts" => Language::TypeScript,
            "tsx" => Language::Tsx,
            "json" => Language::Json,
            "vue" => Language::Embedded(Host::Vue),
            "svelte" => Language::Embedded(Host::Svelte),
            "astro" => Language::Embedded(Host::Astro),
            "html" | "htm" => Language::Embedded(Host::Page),
            _ => Language::JavaScript,
        }
    }

    fn is_typescript(self) -> bool {
        matches!(self, Language::TypeScript | Language::Tsx)
    }
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// The text may be valid, but it is past one of Radar's limits.
    pub is_limit: bool,
}

/// Lowers one decoded file. `known_esm` says that its name or its package makes it an ES module.
pub fn lower(text: &str, language: Language, known_esm: bool) -> Result<Module, SyntaxError> {
    lower_among(text, language, known_esm, &|_| Vec::new())
}

/// The same, for a file that may import the files around it by a computed path.
pub fn lower_among(text: &str, language: Language, known_esm: bool, matcher: Matcher) -> Result<Module, SyntaxError> {
    if text.len() > MAX_SOURCE_BYTES {
        return Err(Limit::Size.at(Span::default()));
    }
    let mut module =
        if language == Language::Json { json::lower(text) } else { lower_code(text, language, known_esm, matcher) }?;
    module.summarise();
    Ok(module)
}

/// swc's tree of a file of any language but JSON.
pub fn parse(text: &str, language: Language, known_esm: bool) -> Result<parse::Source<'_>, SyntaxError> {
    parse_among(text, language, known_esm, &|_| Vec::new())
}

fn parse_among<'a>(
    text: &'a str,
    language: Language,
    known_esm: bool,
    matcher: Matcher,
) -> Result<parse::Source<'a>, SyntaxError> {
    match language {
        Language::Embedded(host) => embedded::parse(text, host, matcher),
        _ => parse::parse(text, language, known_esm),
    }
}

fn lower_code(text: &str, language: Language, known_esm: bool, matcher: Matcher) -> Result<Module, SyntaxError> {
    let mut source = parse_among(text, language, known_esm, matcher)?;
    let scopes = resolve::resolve(&mut source)?;
    computed::expand_imports(&mut source, &scopes, matcher);
    if language == Language::TinyScript {
        tiny::validate(&source.items)?;
    }
    emit::emit(&source, &scopes)
}
