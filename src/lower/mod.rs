//! swc's syntax tree to IR. Knows nothing of abstract values.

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

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct SyntaxError {
    pub span: Span,
    pub message: String,
    /// The text may be valid, but it is past one of Radar's limits.
    pub is_limit: bool,
}

/// The stack that a thread needs to lower any file within the limits.
pub const STACK_BYTES: usize = 512 << 20;

/// Lowers one decoded file. `known_esm` says that its name or its package makes it an ES module.
pub fn lower(_text: &str, _language: Language, _known_esm: bool) -> Result<Module, SyntaxError> {
    Ok(Module::default())
}
