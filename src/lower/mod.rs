//! swc's syntax tree to IR. Knows nothing of abstract values.
//!
//! `parse` builds the tree, `resolve` ties each identifier to its binding, and `emit` writes the instructions.

mod builder;
mod emit;
mod guard;
mod hints;
mod json;
mod limits;
mod parse;
mod resolve;
mod scopes;
#[cfg(test)]
mod tests;
mod tiny;
mod tree;

pub use limits::*;

use crate::ir::{Module, Span};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Language {
    /// With JSX.
    JavaScript,
    TypeScript,
    Tsx,
    Json,
    TinyScript,
}

impl Language {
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
    if text.len() > MAX_SOURCE_BYTES {
        return Err(Limit::Size.at(Span::default()));
    }
    let mut module =
        if language == Language::Json { json::lower(text) } else { lower_code(text, language, known_esm) }?;
    module.summarise();
    Ok(module)
}

fn lower_code(text: &str, language: Language, known_esm: bool) -> Result<Module, SyntaxError> {
    let mut source = parse::parse(text, language, known_esm)?;
    let scopes = resolve::resolve(&mut source)?;
    if language == Language::TinyScript {
        tiny::validate(&source.items)?;
    }
    emit::emit(&source, &scopes)
}
