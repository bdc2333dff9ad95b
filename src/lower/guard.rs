//! A lexer that ends the input once the text passes a limit.
//!
//! swc's parser has no limits of its own, and a stack overflow cannot be caught. Only the parser knows where a
//! regular expression or JSX text ends, so the checks ride along with it instead of scanning ahead.

use super::tree::span_of;
use super::{Limit, MAX_CHAIN_TOKENS, MAX_NESTING, STACK_BYTES, SyntaxError, step_budget};
use std::cell::RefCell;
use swc_common::{BytePos, Span};
use swc_ecma_ast::EsVersion;
use swc_ecma_parser::error::Error;
use swc_ecma_parser::input::Tokens;
use swc_ecma_parser::unstable::{Token, TokenAndSpan, TokenFlags, TokenValue};
use swc_ecma_parser::{Context, Lexer, SyntaxFlags};

/// Far more than `MAX_NESTING` levels take, so that the exact count in `resolve` decides what is accepted.
const PARSER_STACK_BYTES: usize = STACK_BYTES / 2;

/// What lies between one pair of brackets.
#[derive(Default)]
struct Group {
    /// Tokens since the last `,` or `;`. The parser builds chains in a loop, but they are dropped recursively.
    run: usize,
    /// The longest chain in the brackets of this run.
    inner: usize,
    longest: usize,
    /// The parser takes quadratic time over these.
    else_ifs: usize,
}

pub struct Watch {
    stack_base: usize,
    tokens_left: usize,
    /// Tokens before this have been counted; the parser reads some again when it backtracks.
    counted_to: BytePos,
    previous: Token,
    group: Group,
    outer_groups: Vec<Group>,
    pub refusal: Option<SyntaxError>,
}

fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Watch {
    pub fn new(text: &str) -> Watch {
        Watch {
            stack_base: stack_position(),
            tokens_left: step_budget(text),
            counted_to: BytePos(0),
            previous: Token::Eof,
            group: Group::default(),
            outer_groups: Vec::new(),
            refusal: None,
        }
    }

    /// The offset of the furthest token that has been read.
    pub fn furthest_token(&self) -> u32 {
        self.counted_to.0.saturating_sub(2)
    }

    fn check(&mut self, token: TokenAndSpan) -> Result<(), Limit> {
        self.tokens_left = self.tokens_left.checked_sub(1).ok_or(Limit::Backtracking)?;
        if self.stack_base.saturating_sub(stack_position()) > PARSER_STACK_BYTES {
            return Err(Limit::Nesting);
        }
        if token.span.lo < self.counted_to {
            return Ok(());
        }
        self.counted_to = token.span.lo + BytePos(1);
        self.count(token.token);
        if self.group.else_ifs > MAX_NESTING {
            Err(Limit::Nesting)
        } else if self.group.run + self.group.inner > MAX_CHAIN_TOKENS {
            Err(Limit::Chain)
        } else {
            Ok(())
        }
    }

    fn count(&mut self, token: Token) {
        let group = &mut self.group;
        match token {
            Token::LParen | Token::LBracket | Token::LBrace | Token::TemplateHead => {
                group.run += 1;
                self.outer_groups.push(std::mem::take(group));
            }
            Token::RParen | Token::RBracket | Token::RBrace => {
                if let Some(outer) = self.outer_groups.pop() {
                    let closed = std::mem::replace(group, outer);
                    group.inner = group.inner.max(closed.longest).max(closed.run + closed.inner);
                }
            }
            Token::Comma | Token::Semi => {
                group.longest = group.longest.max(group.run + group.inner);
                (group.run, group.inner) = (0, 0);
            }
            Token::If if self.previous == Token::Else => group.else_ifs += 1,
            Token::If if self.previous != Token::Dot => group.else_ifs = 0,
            _ => group.run += 1,
        }
        self.previous = token;
    }
}

#[derive(Clone)]
pub struct GuardedLexer<'a> {
    pub lexer: Lexer<'a>,
    pub watch: &'a RefCell<Watch>,
}

impl GuardedLexer<'_> {
    fn admit(&mut self, token: TokenAndSpan) -> TokenAndSpan {
        let mut watch = self.watch.borrow_mut();
        if watch.refusal.is_none() {
            match watch.check(token) {
                Ok(()) => return token,
                Err(limit) => watch.refusal = Some(limit.at(span_of(&token.span))),
            }
        }
        TokenAndSpan { token: Token::Eof, ..token }
    }
}

macro_rules! forward {
    (&self $($name:ident($($arg:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {
        $(#[inline] fn $name(&self, $($arg: $kind),*) $(-> $result)? { self.lexer.$name($($arg),*) })*
    };
    (&mut self $($name:ident($($arg:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {
        $(#[inline] fn $name(&mut self, $($arg: $kind),*) $(-> $result)? { self.lexer.$name($($arg),*) })*
    };
}

impl<'a> Tokens for GuardedLexer<'a> {
    type Checkpoint = <Lexer<'a> as Tokens>::Checkpoint;

    fn next_token(&mut self) -> TokenAndSpan {
        let token = self.lexer.next_token();
        self.admit(token)
    }

    fn rescan_template_token(&mut self, start: BytePos, start_with_back_tick: bool) -> TokenAndSpan {
        let token = self.lexer.rescan_template_token(start, start_with_back_tick);
        // The `}` before it closed a group, and its `${` opens the next.
        if token.token == Token::TemplateMiddle {
            let mut watch = self.watch.borrow_mut();
            if watch.counted_to <= token.span.hi {
                watch.count(Token::TemplateHead);
            }
        }
        token
    }

    forward! { &self
        ctx() -> Context;
        syntax() -> SyntaxFlags;
        target() -> EsVersion;
        checkpoint_save() -> Self::Checkpoint;
        read_string(span: Span) -> &str;
        read_atom(span: Span) -> swc_atoms::Atom;
        start_pos() -> BytePos;
        end_pos() -> BytePos;
        has_errors() -> bool;
        diagnostic_checkpoint_save() -> (usize, usize);
        token_flags() -> TokenFlags;
        clone_token_value() -> Option<TokenValue>;
        get_token_value() -> Option<&TokenValue>;
    }

    forward! { &mut self
        set_ctx(context: Context);
        ctx_mut() -> &mut Context;
        checkpoint_load(checkpoint: Self::Checkpoint);
        try_load_lookahead(checkpoint: Self::Checkpoint) -> bool;
        set_expr_allowed(allow: bool);
        set_next_regexp(start: Option<BytePos>);
        add_error(error: Error);
        add_module_mode_error(error: Error);
        take_errors() -> Vec<Error>;
        diagnostic_checkpoint_load(checkpoint: (usize, usize));
        take_script_module_errors() -> Vec<Error>;
        set_defer_comments(defer: bool);
        swap_defer_comments(defer: bool) -> Option<bool>;
        finalize_comments();
        update_token_flags(update: impl FnOnce(&mut TokenFlags));
        take_token_value() -> Option<TokenValue>;
        set_token_value(value: Option<TokenValue>);
        first_token() -> TokenAndSpan;
        scan_jsx_token() -> TokenAndSpan;
        scan_jsx_open_el_terminal_token() -> TokenAndSpan;
        rescan_jsx_open_el_terminal_token(reset: BytePos) -> TokenAndSpan;
        rescan_jsx_token(reset: BytePos) -> TokenAndSpan;
        rescan_type_gt(span: Span) -> TokenAndSpan;
        scan_jsx_identifier(start: BytePos) -> TokenAndSpan;
        scan_jsx_attribute_value() -> TokenAndSpan;
    }
}
