//! Declared types, read from the text of TypeScript annotations and JSDoc comments.
//!
//! Only named types matter, and the two notations spell those alike, so one reader serves both.

use super::scopes::Annotation;
use super::tree::{bare, declaration, export_name, literal_string, slice, span_of};
use crate::ir::{Name, TypeHint};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use swc_ecma_ast as ast;

/// How far a comment may reach back from what it documents.
const MAX_COMMENT_BYTES: usize = 8_000;
/// The parentheses and aliases that one annotation may lead through.
const MAX_STEPS: u32 = 64;

const NAMELESS: [&str; 14] = [
    "any",
    "bigint",
    "boolean",
    "false",
    "never",
    "null",
    "number",
    "object",
    "string",
    "symbol",
    "this",
    "true",
    "undefined",
    "unknown",
];

enum Meaning<'a> {
    /// With no name, the whole module or its default export.
    Imported {
        specifier: Name,
        name: Option<Name>,
    },
    Alias(&'a str),
}

pub struct Hints<'a> {
    text: &'a str,
    items: &'a [ast::ModuleItem],
    names: OnceCell<FxHashMap<&'a str, Meaning<'a>>>,
}

impl<'a> Hints<'a> {
    pub fn new(text: &'a str, items: &'a [ast::ModuleItem]) -> Self {
        Hints { text, items, names: OnceCell::new() }
    }

    /// `name` is that of the variable, by which a `@param` tag finds it.
    pub fn types(&self, annotation: Annotation, name: &str) -> Vec<TypeHint> {
        let type_tag = |at| tags(self.comment_before(at, is_keywords)?, "@type").next().map(|(written, _)| written);
        let written = match annotation {
            Annotation::None => None,
            Annotation::TypeScript(span) => Some(slice(self.text, span)),
            Annotation::Comment(at) => type_tag(at),
            Annotation::Parameter { name: at, function } => type_tag(at).filter(|_| at != function).or_else(|| {
                let comment = self.comment_before(function, |gap| !gap.contains([';', '{', '}', '(', ',']))?;
                tags(comment, "@param").find(|&(_, documented)| documented == name).map(|(written, _)| written)
            }),
        };
        let mut hints = Vec::new();
        written.into_iter().for_each(|written| self.read(written, &mut hints, &mut { MAX_STEPS }));
        hints
    }

    fn comment_before(&self, at: u32, may_separate: impl Fn(&str) -> bool) -> Option<&'a str> {
        let start = self.text.floor_char_boundary((at as usize).saturating_sub(MAX_COMMENT_BYTES));
        let text = self.text.get(start..at as usize)?;
        // No gap holds a `;` or a `{`, so the search stops at the last of them.
        let tail = memchr::memrchr2(b';', b'{', text.as_bytes()).unwrap_or(0);
        let end = tail + text[tail..].rfind("*/")?;
        let (before, gap) = (&text[..end], &text[end + 2..]);
        may_separate(gap).then(|| before.rsplit_once("/**")).flatten().map(|(_, it)| it).filter(|it| !it.contains("*/"))
    }

    fn read(&self, written: &str, hints: &mut Vec<TypeHint>, steps_left: &mut u32) {
        let Some(remaining) = steps_left.checked_sub(1) else { return };
        *steps_left = remaining;
        for member in union_members(written) {
            let member = member.trim_matches(|it: char| it.is_whitespace() || "?!=*".contains(it));
            if let Some(inner) = member.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
                self.read(inner, hints, steps_left);
                continue;
            }
            let member = match member.split_once('<') {
                Some((generic, _)) if member.ends_with('>') => generic.trim_end_matches('.'),
                _ => member,
            };
            let (specifier, path) = match member.strip_prefix("import(").and_then(|rest| rest.split_once(").")) {
                Some((quoted, path)) => (Some(module_name(quoted.trim().trim_matches(['"', '\'']))), path),
                None => (None, member),
            };
            if !path.split('.').all(is_identifier) || NAMELESS.contains(&path) {
                continue;
            }
            let first = path.split('.').next().unwrap_or(path);
            let last = Name::new(path.rsplit('.').next().unwrap_or(path));
            let hint = match self.names().get(first).filter(|_| specifier.is_none()) {
                Some(Meaning::Alias(meaning)) if first == path => {
                    self.read(meaning, hints, steps_left);
                    continue;
                }
                Some(&Meaning::Imported { specifier, name }) => {
                    TypeHint { specifier: Some(specifier), name: name.filter(|_| first == path).unwrap_or(last) }
                }
                _ => TypeHint { specifier, name: last },
            };
            if !hints.contains(&hint) {
                hints.push(hint);
            }
        }
    }

    fn names(&self) -> &FxHashMap<&'a str, Meaning<'a>> {
        self.names.get_or_init(|| {
            let mut names = FxHashMap::default();
            for (meaning, name) in tags(self.text, "@typedef") {
                if !matches!(meaning, "object" | "Object") {
                    names.insert(name, Meaning::Alias(meaning));
                }
            }
            self.items.iter().for_each(|item| self.note_names(item, &mut names));
            names
        })
    }

    fn note_names(&self, item: &'a ast::ModuleItem, names: &mut FxHashMap<&'a str, Meaning<'a>>) {
        let mut import = |local: &'a ast::Ident, specifier: &str, name: Option<Name>| {
            let name = name.filter(|&name| name != Name::known("default"));
            names.insert(&local.sym, Meaning::Imported { specifier: module_name(specifier), name });
        };
        match (item.as_module_decl(), declaration(item)) {
            (Some(ast::ModuleDecl::Import(decl)), _) => {
                for specifier in &decl.specifiers {
                    let name = specifier.as_named().and_then(|named| named.imported.as_ref()).map(export_name);
                    import(specifier.local(), &decl.src.value.to_string_lossy(), name);
                }
            }
            (Some(ast::ModuleDecl::TsImportEquals(alias)), _) => {
                if let ast::TsModuleRef::TsExternalModuleRef(module) = &alias.module_ref {
                    import(&alias.id, &module.expr.value.to_string_lossy(), None);
                }
            }
            (_, Some(ast::Decl::Var(variables))) => {
                variables.decls.iter().for_each(|declarator| _ = note_required(declarator, &mut import));
            }
            (_, Some(ast::Decl::TsTypeAlias(alias))) => {
                names.insert(&alias.id.sym, Meaning::Alias(slice(self.text, span_of(&alias.type_ann))));
            }
            _ => {}
        }
    }
}

/// Reports the names that `const … = require('x')` or `require('x').y` binds.
fn note_required<'a>(
    declarator: &'a ast::VarDeclarator,
    import: &mut impl FnMut(&'a ast::Ident, &str, Option<Name>),
) -> Option<()> {
    let (required, property) = match bare(declarator.init.as_ref()?) {
        ast::Expr::Member(member) => (&*member.obj, Some(Name::new(&member.prop.as_ident()?.sym))),
        other => (other, None),
    };
    let call =
        required.as_call().filter(|call| call.callee.as_expr().is_some_and(|it| it.is_ident_ref_to("require")))?;
    let specifier = literal_string(&call.args.first()?.expr)?;
    if let ast::Pat::Ident(local) = &declarator.name {
        import(local, &specifier, property);
    }
    for property in &declarator.name.as_object()?.props {
        match property {
            ast::ObjectPatProp::Assign(shorthand) => import(&shorthand.key, &specifier, None),
            ast::ObjectPatProp::KeyValue(pair) => {
                if let (Some(key), Some(local)) = (pair.key.as_ident(), pair.value.as_ident()) {
                    import(local, &specifier, Some(Name::new(&key.sym)));
                }
            }
            ast::ObjectPatProp::Rest(_) => {}
        }
    }
    Some(())
}

fn module_name(specifier: &str) -> Name {
    Name::new(specifier.strip_prefix("node:").unwrap_or(specifier))
}

fn is_identifier_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_identifier_part)
}

fn is_keywords(gap: &str) -> bool {
    gap.split_whitespace().all(|word| matches!(word, "const" | "let" | "var" | "export"))
}

/// The type and the name of each `@tag {type} name` whose type has no braces of its own.
fn tags<'t>(comment: &'t str, tag: &'static str) -> impl Iterator<Item = (&'t str, &'t str)> {
    comment.split(tag).skip(1).filter_map(|rest| {
        let (written, rest) = rest.trim_start().strip_prefix('{')?.split_once('}')?;
        let name = rest.trim_start().trim_start_matches('[');
        let name = name.split(|it| !is_identifier_part(it) && it != '.').next()?;
        (!written.contains('{')).then_some((written, name))
    })
}

/// Splits at each `|` and `&` outside brackets. A function type has no members: its `|` belongs to its result.
fn union_members(written: &str) -> Vec<&str> {
    let (mut members, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (at, byte) in written.bytes().enumerate() {
        match byte {
            b'>' if written[..at].ends_with('=') && depth == 0 => return Vec::new(),
            b'>' if written[..at].ends_with('=') => {}
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b')' | b']' | b'}' | b'>' => depth = depth.saturating_sub(1),
            b'|' | b'&' if depth == 0 => members.push(&written[std::mem::replace(&mut start, at + 1)..at]),
            _ => {}
        }
    }
    members.push(&written[start..]);
    members
}
