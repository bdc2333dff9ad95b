//! What keeps any file, however odd, from exhausting the stack or the clock.

use super::SyntaxError;
use crate::ir::Span;

/// The stack that a thread needs to lower any file within the limits.
pub const STACK_BYTES: usize = 256 << 20;

pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// Levels of expressions and statements inside each other. Each link of `a.b.c` or `else if` is a level; the terms
/// of `a + b + c` are not.
pub const MAX_NESTING: usize = 5_000;

/// Tokens in a row with no `,` or `;` between them, which bounds the terms of `a + b + c`.
pub const MAX_CHAIN_TOKENS: usize = 1_000_000;

/// A JSON file with more values than this is unknown to the analysis.
pub const MAX_JSON_VALUES: usize = 4_000;

/// The steps that one stage may spend on a file. Only work that is repeated comes near it.
pub(super) fn step_budget(text: &str) -> usize {
    1_000_000 + 4 * text.len()
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    Size,
    Nesting,
    Chain,
    Backtracking,
    Expansion,
}

impl Limit {
    pub(super) fn at(self, span: Span) -> SyntaxError {
        let message = match self {
            Limit::Size => format!("the file is larger than the limit of {} MB", MAX_SOURCE_BYTES >> 20),
            Limit::Nesting => format!("the code is nested deeper than the limit of {MAX_NESTING} levels"),
            Limit::Chain => format!("an expression is longer than the limit of {MAX_CHAIN_TOKENS} tokens"),
            Limit::Backtracking => "nested ambiguous syntax takes the parser past its limit on backtracking".into(),
            Limit::Expansion => {
                "`finally` blocks, class fields or `eval` calls expand the code past the limit for its size".into()
            }
        };
        SyntaxError { span, message, is_limit: true }
    }
}
