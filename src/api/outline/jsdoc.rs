//! Types in JSDoc comments. Each is rewritten as TypeScript and given to the parser.

use super::builder::Builder;
use super::*;
use crate::lower::{Language, parse};
use swc_ecma_ast as ast;

/// How far a comment may reach back from what it documents.
const MAX_COMMENT_BYTES: usize = 8_000;

/// The type and the name of each `@tag {type} name`.
fn tags<'t>(comment: &'t str, tag: &'static str) -> impl Iterator<Item = (&'t str, &'t str)> {
    comment.split(tag).skip(1).filter_map(|rest| {
        let rest = rest.trim_start().strip_prefix('{')?;
        let mut depth = 1;
        let end = rest.bytes().take(MAX_COMMENT_BYTES).position(|byte| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            depth == 0
        })?;
        let name = rest[end + 1..].trim_start_matches([' ', '[']);
        let name = name.split(|it: char| !it.is_alphanumeric() && !"_$.".contains(it)).next()?;
        Some((&rest[..end], name))
    })
}

/// Drops the marks that only JSDoc has: `?T`, `!T`, `T=`, `Array.<T>`, and the stars that start lines.
fn as_typescript(written: &str) -> String {
    let lines: Vec<&str> = written.lines().map(|line| line.trim_start_matches([' ', '\t', '*'])).collect();
    let text =
        lines.join(" ").replace(".<", "<").replace('!', "").replace("<?", "<").replace("|?", "|").replace(": ?", ": ");
    text.trim().trim_matches(['?', '=']).to_owned()
}

impl<'a> Builder<'a> {
    /// The comment that ends just before a position, or nothing.
    pub fn doc_before(&self, at: usize) -> &'a str {
        let before = self.text.get(..at).filter(|_| self.reads_jsdoc).and_then(|it| it.trim_end().strip_suffix("*/"));
        let Some(before) = before else { return "" };
        let near = &before[before.floor_char_boundary(before.len().saturating_sub(MAX_COMMENT_BYTES))..];
        near.rsplit_once("/**").map(|(_, comment)| comment).filter(|it| !it.contains("*/")).unwrap_or_default()
    }

    fn written_type(&mut self, written: &str) -> Option<TermId> {
        let written = as_typescript(written);
        // These say nothing of a class, and would hide what is assigned.
        if !written.contains(char::is_uppercase) || matches!(&*written, "Object" | "Function" | "Array" | "String") {
            return None;
        }
        let text = format!("type T = {written}");
        let source = parse(&text, Language::TypeScript, true).ok()?;
        let alias = source.items.first()?.as_stmt()?.as_decl()?.as_ts_type_alias()?;
        Some(self.ty(&alias.type_ann))
    }

    pub fn jsdoc_type(&mut self, doc: &str) -> Option<TermId> {
        self.written_type(tags(doc, "@type").next()?.0)
    }

    pub fn jsdoc_result(&mut self, doc: &str) -> Option<TermId> {
        self.written_type(tags(doc, "@returns").chain(tags(doc, "@return")).next()?.0)
    }

    pub fn jsdoc_parameter(&mut self, doc: &str, pattern: &ast::Pat) -> Option<TermId> {
        let name = pattern.as_assign().map_or(pattern, |default| &default.left).as_ident()?;
        let inline = self.jsdoc_type(self.doc_before(Self::start_of(name)));
        inline.or_else(|| self.written_type(tags(doc, "@param").find(|(_, documented)| name.sym == *documented)?.0))
    }

    pub fn jsdoc_templates(&mut self, doc: &str) {
        for rest in doc.split("@template").skip(1) {
            let line = rest.lines().next().unwrap_or_default();
            for name in line.rsplit('}').next().unwrap_or(line).split(',').filter_map(|it| it.split_whitespace().next())
            {
                let symbol = self.declare(&name.into());
                self.out[symbol].type_parameter = Some(TypeParameter::default());
            }
        }
    }

    /// Declares the file's `@typedef` and `@import` tags, wherever they stand.
    pub fn jsdoc_declarations(&mut self) {
        let text = if self.reads_jsdoc { self.text } else { "" };
        for (written, name) in tags(text, "@typedef") {
            if let Some(meaning) = self.written_type(written) {
                let symbol = self.declare(&name.into());
                self.out[symbol].alias = Some((Vec::new(), meaning));
            }
        }
        for rest in text.split("@import ").skip(1) {
            let line = rest.lines().next().unwrap_or_default();
            let statement = format!("import {}", line.split("*/").next().unwrap_or(line));
            let items = parse(&statement, Language::TypeScript, true).map(|it| it.items).unwrap_or_default();
            items.iter().filter_map(|it| it.as_module_decl()?.as_import()).for_each(|import| self.import(import));
        }
    }
}
