//! The aliases that a bundler's config states plainly, read from its text.

use super::path_pattern::{CWD, FOLDER, HOLE, PathPatterns};
use super::tree::{bare, literal_string};
use super::{Language, parse, resolve};
use std::borrow::Cow;
use swc_ecma_ast as ast;
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Alias {
    /// Such as `@` or `$lib`.
    pub name: String,
    pub path: String,
    /// Whether `path` starts at the config's folder, rather than at the package's root.
    pub is_beside_config: bool,
}

/// Those of every `alias: { name: path }` and `alias: [{ find, replacement }]`. Nothing if the text does not parse.
pub fn aliases(text: &str, language: Language) -> Vec<Alias> {
    let mut finder = Finder::default();
    if let Ok(mut source) = parse::parse(text, language, false)
        && resolve::resolve(&mut source).is_ok()
    {
        source.items.visit_with(&mut finder);
    }
    finder.aliases
}

#[derive(Default)]
struct Finder {
    patterns: PathPatterns,
    aliases: Vec<Alias>,
}

fn key_of(key: &ast::PropName) -> Option<Cow<'_, str>> {
    match key {
        ast::PropName::Ident(name) => Some(Cow::Borrowed(&name.sym)),
        ast::PropName::Str(name) => Some(name.value.to_string_lossy()),
        _ => None,
    }
}

fn properties(object: &ast::Expr) -> impl Iterator<Item = (Cow<'_, str>, &ast::Expr)> {
    let written = bare(object).as_object().into_iter().flat_map(|object| &object.props);
    let pairs = written.filter_map(|property| property.as_prop()?.as_key_value());
    pairs.filter_map(|pair| Some((key_of(&pair.key)?, &*pair.value)))
}

impl Finder {
    fn table(&mut self, table: &ast::Expr) {
        properties(table).for_each(|(name, target)| self.add(&name, target));
        for item in bare(table).as_array().into_iter().flat_map(|list| &list.elems).flatten() {
            let field = |wanted| properties(&item.expr).find(|(key, _)| key == wanted).map(|(_, value)| value);
            if let Some((name, target)) = field("find").and_then(literal_string).zip(field("replacement")) {
                self.add(&name, target);
            }
        }
    }

    fn add(&mut self, name: &str, target: &ast::Expr) {
        let pattern = self.patterns.of(target);
        let path = pattern.trim_start_matches([FOLDER, CWD]).trim_start_matches('/');
        if !path.contains([HOLE, FOLDER, CWD]) {
            // In webpack, `name$` matches the name alone.
            let name = name.trim_end_matches('/').strip_suffix('$').unwrap_or(name.trim_end_matches('/')).to_owned();
            self.aliases.push(Alias { name, path: path.to_owned(), is_beside_config: pattern.starts_with(FOLDER) });
        }
    }
}

impl Visit for Finder {
    noop_visit_type!();

    /// No alias stands in a chain of operators, which may be longer than the stack allows.
    fn visit_bin_expr(&mut self, binary: &ast::BinExpr) {
        binary.right.visit_with(self);
    }

    fn visit_var_declarator(&mut self, declarator: &ast::VarDeclarator) {
        if let (Some(name), Some(value)) = (declarator.name.as_ident(), &declarator.init) {
            self.patterns.declare(name, value);
            if name.sym == "alias" {
                self.table(value);
            }
        }
        declarator.visit_children_with(self);
    }

    fn visit_key_value_prop(&mut self, property: &ast::KeyValueProp) {
        if key_of(&property.key).is_some_and(|key| key == "alias") {
            self.table(&property.value);
        }
        property.visit_children_with(self);
    }
}
