//! One lowered file, and what it remembers of its source.

use super::{Function, FunctionId, Name};

/// Byte offsets into the decoded text, from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// An index into `Module::sites`. No two instructions share one, except in the copies of a `finally` block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct SiteId(pub u32);

/// An index into `Module::imports`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct ImportId(pub u32);

/// What the value that a `Load` or `Get` reads is for.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Purpose {
    #[default]
    Use,
    /// It only decides a branch or a default: `if (a.b.length > 0)`, `a ?? b`, `a?.b`, `a ? b : c`.
    Test,
    /// It feeds a write to the same place: `n++`, `text += chunk`, `this.n = Math.max(this.n, m)`.
    Update,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Site {
    /// The whole expression, or the whole function.
    pub span: Span,
    pub function: FunctionId,
    pub purpose: Purpose,
    /// Present for each `Call` and `New` that is written in the source.
    pub call: Option<Box<CallSyntax>>,
}

/// How a call is written.
#[derive(Clone, PartialEq, Debug)]
pub struct CallSyntax {
    /// The last name of the callee: `on` in `a.b.on(…)`, and `once` in `once(…)`.
    pub name: Option<Name>,
    /// Where that name stands; the whole callee if there is none.
    pub name_span: Span,
    pub receiver: Option<Receiver>,
    pub args: Box<[Span]>,
}

/// The expression before the dot of a method call.
#[derive(Clone, PartialEq, Debug)]
pub struct Receiver {
    pub span: Span,
    /// Equal within a file for the same variable followed by the same property names, where `this` counts as one
    /// variable per class. A chain such as `a.on(…).on(…)` has the path of `a`.
    pub path: u64,
}

#[derive(Clone, PartialEq, Debug)]
pub struct Import {
    pub specifier: String,
    pub span: Span,
    /// Whether it resolves under the `require` condition, rather than `import`.
    pub is_require: bool,
}

/// A comment that starts with `radar-`, without its delimiters.
#[derive(Clone, PartialEq, Debug)]
pub struct Directive {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, PartialEq, Debug, Default)]
pub struct Module {
    pub is_esm: bool,
    /// The first is the top level. A function comes after the one that it is written in.
    pub functions: Vec<Function>,
    pub sites: Vec<Site>,
    pub imports: Vec<Import>,
    /// The names of its `Global` instructions, each once.
    pub globals: Vec<Name>,
    /// The properties that it assigns to; sorted.
    pub assigned: Vec<Name>,
    pub directives: Vec<Directive>,
}
