//! Text to swc's tree, with errors in Radar's terms.

use super::guard::{GuardedLexer, Watch};
use super::tree::{slice, span_of};
use super::{Language, SyntaxError};
use crate::error::catch_panic;
use crate::ir::{Directive, Span};
use std::cell::RefCell;
use swc_common::BytePos;
use swc_common::comments::{Comments, SingleThreadedComments};
use swc_ecma_ast as ast;
use swc_ecma_parser::error::{Error, SyntaxError as Complaint};
use swc_ecma_parser::{EsSyntax, FlowSyntax, Lexer, Parser, StringInput, Syntax, TsSyntax};

pub const DIRECTIVE_PREFIX: &str = "radar-";
/// The pragma stands in the first comment, which may follow a licence.
const FLOW_PRAGMA_BYTES: usize = 2048;

pub struct Source<'a> {
    pub text: &'a str,
    pub language: Language,
    pub is_esm: bool,
    pub items: Vec<ast::ModuleItem>,
    pub directives: Vec<Directive>,
}

pub fn parse(text: &str, language: Language, known_esm: bool) -> Result<Source<'_>, SyntaxError> {
    let (items, directives) = parse_part(text, Span { start: 0, end: text.len() as u32 }, language, known_esm)?;
    Ok(Source { text, language, is_esm: is_esm(&items, known_esm), items, directives })
}

/// Parses one stretch of a file. Spans count from the start of the file.
pub fn parse_part(
    text: &str,
    part: Span,
    language: Language,
    known_esm: bool,
) -> Result<(Vec<ast::ModuleItem>, Vec<Directive>), SyntaxError> {
    let code = slice(text, part);
    let attempt = |syntax| {
        // Keeping comments is slow, and few files have a directive.
        let comments = code.contains(DIRECTIVE_PREFIX).then(SingleThreadedComments::default);
        let items = parse_items(text, part, syntax, known_esm, comments.as_ref().map(|all| all as &dyn Comments))?;
        Ok((items, comments.map(directives).unwrap_or_default()))
    };
    if language != Language::JavaScript {
        return attempt(syntax(language));
    }
    // Babel takes Flow's types in any file, but `f<T>(x)` is a call only in one that says `@flow`.
    let head = &code[..code.floor_char_boundary(FLOW_PRAGMA_BYTES)];
    let has_pragma = head.split_whitespace().any(|word| word.trim_matches(['/', '*']) == "@flow");
    let [first, second] = if has_pragma { [flow(), syntax(language)] } else { [syntax(language), flow()] };
    attempt(first).or_else(|error: SyntaxError| {
        if error.is_limit {
            return Err(error);
        }
        // The grammar that gets further is more likely the file's, if the file gives any sign of Flow.
        attempt(second).map_err(|other| if has_pragma && other.span > error.span { other } else { error })
    })
}

fn parse_items(
    text: &str,
    part: Span,
    syntax: Syntax,
    known_esm: bool,
    comments: Option<&dyn Comments>,
) -> Result<Vec<ast::ModuleItem>, SyntaxError> {
    let input = StringInput::new(slice(text, part), BytePos(1 + part.start), BytePos(1 + part.end));
    let watch = RefCell::new(Watch::new(slice(text, part)));
    let lexer = Lexer::new(syntax, ast::EsVersion::latest(), input, comments);
    let mut parser = Parser::new_from(GuardedLexer { lexer, watch: &watch });
    let parse = || if known_esm { parser.parse_module().map(ast::Program::Module) } else { parser.parse_program() };
    let program = catch_panic(parse);
    if let Some(refusal) = watch.borrow_mut().refusal.take() {
        return Err(refusal);
    }
    // swc panics on some malformed text, such as `<a:b.c />`.
    let program = program.map_err(|_| {
        let at = text.floor_char_boundary(watch.borrow().furthest_token() as usize) as u32;
        SyntaxError { span: Span { start: at, end: at }, message: "Unexpected syntax".into(), is_limit: false }
    })?;
    let recovered = parser.take_errors().into_iter().filter(|error| is_malformed(error.kind()));
    let first = recovered.chain(program.as_ref().err().cloned()).min_by_key(|error| span_of(error).start);
    match (first, program) {
        (Some(error), _) | (None, Err(error)) => Err(describe(&error, text)),
        (None, Ok(ast::Program::Module(module))) => Ok(module.body),
        (None, Ok(ast::Program::Script(script))) => Ok(script.body.into_iter().map(ast::ModuleItem::Stmt).collect()),
    }
}

fn syntax(language: Language) -> Syntax {
    if language.is_typescript() {
        return Syntax::Typescript(TsSyntax { tsx: language == Language::Tsx, decorators: true, ..Default::default() });
    }
    Syntax::Es(EsSyntax {
        jsx: true,
        decorators: true,
        decorators_before_export: true,
        export_default_from: true,
        import_attributes: true,
        allow_return_outside_function: true,
        auto_accessors: true,
        explicit_resource_management: true,
        ..Default::default()
    })
}

fn flow() -> Syntax {
    Syntax::Flow(FlowSyntax { jsx: true, all: true, decorators: true, ..Default::default() })
}

/// Whether an error that swc recovered from means that the tree is a guess. The rest concern strict mode and types.
fn is_malformed(complaint: &Complaint) -> bool {
    use Complaint::*;
    // Babel 7 takes a bare `>` in JSX's text.
    if matches!(complaint, UnexpectedTokenWithSuggestions { candidate_list } if candidate_list.contains(&"`&gt;`")) {
        return false;
    }
    matches!(
        complaint,
        Eof | Expected(..)
            | ExpectedIdent
            | ExpectedSemi
            | ExpectedSemiForExprStmt { .. }
            | ExpectedDigit { .. }
            | Unexpected { .. }
            | UnexpectedChar { .. }
            | UnexpectedTokenWithSuggestions { .. }
            | UnterminatedBlockComment
            | UnterminatedStrLit
            | UnterminatedRegExp
            | UnterminatedTpl
            | UnterminatedJSXContents
            | JSXExpectedClosingTag { .. }
            | JSXExpectedClosingTagForLtGt
            | IdentAfterNum
            | InvalidPat
            | InvalidExpr
            | AssignProperty
            | NonTopLevelImportExport
            | TS1003
            | TS1005
            | TS1109
            | TS1110
            | TS1185
    )
}

fn describe(error: &Error, text: &str) -> SyntaxError {
    if let Complaint::WithLabel { inner, .. } = error.kind() {
        return describe(inner, text);
    }
    let mut span = span_of(error);
    span.start = text.floor_char_boundary(span.start as usize) as u32;
    span.end = text.ceil_char_boundary(span.end.max(span.start) as usize) as u32;
    let message = match error.kind() {
        Complaint::Eof => "Unexpected end of file".into(),
        // swc follows this with a list of every token that could start an expression.
        Complaint::Unexpected { got, expected } if expected.len() > 60 => format!("Unexpected token `{got}`"),
        complaint => complaint.msg().replace("'<eof>'", "the end of the file"),
    };
    SyntaxError { span, message, is_limit: false }
}

fn is_esm(items: &[ast::ModuleItem], known_esm: bool) -> bool {
    let mut declarations = items.iter().filter_map(ast::ModuleItem::as_module_decl);
    // TypeScript compiles a file with `export =` to CommonJS, whatever else it holds.
    !declarations.clone().any(ast::ModuleDecl::is_ts_export_assignment)
        && (known_esm || declarations.any(|decl| decl.as_ts_import_equals().is_none_or(|alias| alias.is_export)))
}

fn directives(comments: SingleThreadedComments) -> Vec<Directive> {
    let (leading, trailing) = comments.borrow_all();
    let mut directives: Vec<_> = (leading.values().chain(trailing.values()).flatten())
        .filter_map(|comment| {
            let text = comment.text.trim_start_matches('*').trim();
            text.starts_with(DIRECTIVE_PREFIX).then(|| Directive { text: text.into(), span: span_of(&comment.span) })
        })
        .collect();
    directives.sort_by_key(|directive| directive.span);
    directives.dedup();
    directives
}
