//! Makes one module of the scripts of a component or a page, with the spans that they have in the file.
//!
//! What runs for each instance becomes a function that escapes, and so does every variable that the template may use.

use super::markup::{Script, Words, scripts};
use super::parse::{Source, parse_part};
use super::synthetic::{self, assign_unknown, at, escape, function, unknown};
use super::tree::{declaration, each_bound_name, has_value, slice, span_of};
use super::{Host, Language, Matcher, SyntaxError};
use crate::ir::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use swc_atoms::Atom;
use swc_ecma_ast::{self as ast, ModuleDecl, ModuleItem};

const GLOBAL_OBJECTS: [&str; 3] = ["window.", "globalThis.", "self."];

struct Binding {
    name: Atom,
    is_mutable: bool,
}

/// The `lang` of a script that is neither JavaScript nor TypeScript.
pub fn unread_language(text: &str, host: Host) -> Option<&str> {
    scripts(text, host).iter().find(|script| language_of(script, host).is_none())?.attribute("lang")
}

fn language_of(script: &Script, host: Host) -> Option<Language> {
    let is_typed = host == Host::Astro || script.has_type("text/typescript");
    match script.attribute("lang").filter(|_| host != Host::Page) {
        Some("tsx") => Some(Language::Tsx),
        Some("ts" | "typescript") => Some(Language::TypeScript),
        None if is_typed => Some(Language::TypeScript),
        None | Some("js" | "jsx" | "javascript" | "babel") => Some(Language::JavaScript),
        Some(_) => None,
    }
}

pub fn parse<'a>(text: &'a str, host: Host, matcher: Matcher) -> Result<Source<'a>, SyntaxError> {
    let scripts = scripts(text, host);
    let source =
        Source { text, language: Language::JavaScript, is_esm: true, items: Vec::new(), directives: Vec::new() };
    if scripts.is_empty() && host == Host::Page {
        return Ok(source);
    }
    let mut assembly = Assembly { source, host, words: Words::outside(text, &scripts) };
    match host {
        Host::Page => assembly.page(&scripts.iter().collect::<Vec<_>>(), matcher)?,
        _ => assembly.component(&scripts, matcher)?,
    }
    forget_clashing_imports(&mut assembly.source.items);
    assembly.source.directives.sort_by_key(|directive| directive.span);
    Ok(assembly.source)
}

struct Assembly<'a> {
    source: Source<'a>,
    host: Host,
    words: Words,
}

impl Assembly<'_> {
    fn read(&mut self, script: &Script, is_module: bool) -> Result<Vec<ModuleItem>, SyntaxError> {
        let message = "a script in this language is not read".into();
        let language =
            language_of(script, self.host).ok_or(SyntaxError { span: script.span, message, is_limit: false })?;
        if language.is_typescript() {
            self.source.language = language;
        }
        let (items, directives) = parse_part(self.source.text, script.code, language, is_module)?;
        self.source.directives.extend(directives);
        Ok(items)
    }

    fn component(&mut self, scripts: &[Script], matcher: Matcher) -> Result<(), SyntaxError> {
        let (mut instance, mut span, mut for_browser) = (None, Span::default(), Vec::new());
        for script in scripts {
            let is_instance = match self.host {
                Host::Vue => script.attribute("setup").is_some(),
                Host::Svelte => script.attribute("module").or(script.attribute("context")).is_none(),
                _ => script.is_frontmatter,
            };
            if is_instance {
                instance.get_or_insert_with(Vec::new).extend(self.read(script, true)?);
                span = script.span;
            } else if self.host == Host::Astro {
                for_browser.push(script);
            } else if let Some(specifier) = script.attribute("src").filter(|_| self.host == Host::Vue) {
                self.source.items.push(export_default_from(specifier, script.span));
            } else {
                let items = self.read(script, true)?;
                self.source.items.extend(items);
            }
        }
        // With no `<script setup>`, a Vue template sees only what the default export gives it.
        if instance.is_some() || self.host == Host::Svelte {
            self.instance(instance.unwrap_or_default(), span);
        }
        self.page(&for_browser, matcher)?;
        if !self.source.items.iter().any(exports_default) {
            let export = ast::ExportDefaultExpr { span: at(span), expr: unknown(span) };
            self.source.items.push(ModuleDecl::ExportDefaultExpr(export).into());
        }
        Ok(())
    }

    fn instance(&mut self, mut items: Vec<ModuleItem>, span: Span) {
        let props = if self.host == Host::Svelte { open_svelte_instance(&mut items) } else { FxHashSet::default() };
        let mut used = bindings(self.source.items.iter().chain(&items));
        used.retain(|binding| self.words.mention(&binding.name) || props.contains(&binding.name));
        let mut body = self.hoist_declarations(items);
        body.extend(share(&used, span));
        self.source.items.push(escape([function(body, self.may_await(span), span)], span).into());
    }

    /// Classic scripts share their variables and run first; then each module runs, with variables of its own.
    fn page(&mut self, scripts: &[&Script], matcher: Matcher) -> Result<(), SyntaxError> {
        let is_astro = self.host == Host::Astro;
        let is_module =
            |script: &&Script| script.has_type("module") || (is_astro && script.attribute("is:inline").is_none());
        let (modules, classic): (Vec<&Script>, Vec<&Script>) = scripts.iter().copied().partition(is_module);
        let inline: Vec<&Script> = classic.into_iter().filter(|script| script.attribute("src").is_none()).collect();
        let mut parts: Vec<(Vec<ModuleItem>, Span)> = Vec::new();
        if let (Some(first), Some(last)) = (inline.first(), inline.last()) {
            let mut items = Vec::new();
            for script in &inline {
                items.extend(self.read(script, false)?);
            }
            let (mut used, span) = (bindings(items.iter()), Span { start: first.span.start, end: last.span.end });
            if inline.len() == scripts.len() {
                let as_properties = global_properties(slice(self.source.text, span));
                used.retain(|binding| self.words.mention(&binding.name) || as_properties.contains(&*binding.name));
            }
            items.extend(share(&used, span).map(ModuleItem::from));
            parts.push((items, span));
        }
        for script in modules {
            let items = match script.attribute("src") {
                Some(address) => import_of(address, script.span, matcher).into_iter().collect(),
                None => self.read(script, true)?,
            };
            parts.push((items, script.span));
        }
        let last_importer = parts.iter().rposition(|(items, _)| items.iter().any(ModuleItem::is_module_decl));
        for (index, (items, span)) in parts.into_iter().enumerate() {
            let items = items.into_iter().map(without_export).collect();
            let run = function(self.hoist_declarations(items), self.may_await(span), span);
            // Imports move to the top, so nothing is known of the order of a script that comes before one.
            let statement = match last_importer {
                Some(last) if index < last => escape([run], span),
                _ => synthetic::statement(synthetic::call(ast::Callee::Expr(run), [], span), span),
            };
            self.source.items.push(statement.into());
        }
        Ok(())
    }

    /// Leaves imports and exports at the top of the module, and gives the statements.
    fn hoist_declarations(&mut self, items: Vec<ModuleItem>) -> Vec<ast::Stmt> {
        let (declarations, statements): (Vec<_>, Vec<_>) = items.into_iter().partition(ModuleItem::is_module_decl);
        self.source.items.extend(declarations);
        statements.into_iter().filter_map(ModuleItem::stmt).collect()
    }

    fn may_await(&self, span: Span) -> bool {
        slice(self.source.text, span).contains("await")
    }
}

fn bindings<'a>(items: impl Iterator<Item = &'a ModuleItem>) -> Vec<Binding> {
    let mut found = Vec::new();
    for item in items {
        let mut add = |ident: &ast::Ident, is_mutable| found.push(Binding { name: ident.sym.clone(), is_mutable });
        match declaration(item).filter(|decl| has_value(decl)) {
            Some(ast::Decl::Var(variables)) => variables.decls.iter().for_each(|declarator| {
                each_bound_name(&declarator.name, &mut |name| add(name, variables.kind != ast::VarDeclKind::Const));
            }),
            Some(ast::Decl::Fn(function)) => add(&function.ident, false),
            Some(ast::Decl::Class(class)) => add(&class.ident, false),
            _ => {
                let import = item.as_module_decl().and_then(ModuleDecl::as_import);
                import.into_iter().flat_map(|import| &import.specifiers).for_each(|it| add(it.local(), false));
            }
        }
    }
    found
}

/// Lets unread code have the values of these variables, and assign to them at any later time.
fn share(bindings: &[Binding], script: Span) -> Option<ast::Stmt> {
    let span = Span { start: script.end, end: script.end };
    let value = |binding: &Binding| synthetic::ident(&binding.name, span).into();
    let mutable = || bindings.iter().filter(|binding| binding.is_mutable);
    let later = mutable().flat_map(|binding| [escape([value(binding)], span), assign_unknown(&binding.name, span)]);
    let later = mutable().next().map(|_| function(later.collect(), false, span));
    (!bindings.is_empty()).then(|| escape(bindings.iter().map(value).chain(later), span))
}

fn global_properties(code: &str) -> FxHashSet<&str> {
    let after = GLOBAL_OBJECTS.iter().flat_map(|object| code.split(object).skip(1));
    after
        .filter_map(|rest| rest.split(|letter: char| !letter.is_alphanumeric() && !"_$".contains(letter)).next())
        .collect()
}

/// Gives the names that the instance exports. An exported `let` is a prop, and `$:` runs when Svelte sees fit.
fn open_svelte_instance(items: &mut Vec<ModuleItem>) -> FxHashSet<Atom> {
    let exports = items.iter().filter(|item| item.as_module_decl().is_some_and(ModuleDecl::is_export_decl));
    let mut props: FxHashSet<Atom> = bindings(exports).into_iter().map(|binding| binding.name).collect();
    let lists = items.iter().filter_map(|item| item.as_module_decl()?.as_export_named());
    let listed = lists.flat_map(|list| &list.specifiers).filter_map(ast::ExportSpecifier::as_named);
    props.extend(listed.map(|specifier| specifier.orig.atom().into_owned()));

    let open = |item| match without_export(item) {
        ModuleItem::Stmt(ast::Stmt::Labeled(reactive)) if reactive.label.sym == "$" => {
            let span = span_of(&reactive);
            escape([function(vec![reactive.into()], false, span)], span).into()
        }
        ModuleItem::Stmt(ast::Stmt::Decl(ast::Decl::Var(mut variables)))
            if variables.kind != ast::VarDeclKind::Const =>
        {
            let is_prop = |it: &&mut ast::VarDeclarator| it.name.as_ident().is_some_and(|it| props.contains(&it.sym));
            for prop in variables.decls.iter_mut().filter(is_prop) {
                let span = span_of(&prop.name);
                let default = prop.init.take();
                prop.init = Some(default.map_or(unknown(span), |it| synthetic::either(it, unknown(span), span)));
            }
            ast::Stmt::Decl(ast::Decl::Var(variables)).into()
        }
        other => other,
    };
    *items = std::mem::take(items).into_iter().map(open).collect();
    props
}

/// For a script that nothing can import.
fn without_export(item: ModuleItem) -> ModuleItem {
    match item {
        ModuleItem::ModuleDecl(ModuleDecl::ExportDecl(export)) => ast::Stmt::Decl(export.decl).into(),
        other => other,
    }
}

fn exports_default(item: &ModuleItem) -> bool {
    let is_default = |it: &ast::ExportNamedSpecifier| *it.exported.as_ref().unwrap_or(&it.orig).atom() == "default";
    match item.as_module_decl() {
        Some(ModuleDecl::ExportNamed(list)) => list.specifiers.iter().filter_map(|it| it.as_named()).any(is_default),
        other => matches!(other, Some(ModuleDecl::ExportDefaultDecl(_) | ModuleDecl::ExportDefaultExpr(_))),
    }
}

fn export_default_from(specifier: &str, span: Span) -> ModuleItem {
    let orig = ast::ModuleExportName::Ident(synthetic::ident("default", span));
    let default = ast::ExportNamedSpecifier { span: at(span), orig, exported: None, is_type_only: false };
    let src = Some(Box::new(synthetic::string(specifier, span)));
    let export =
        ast::NamedExport { span: at(span), specifiers: vec![default.into()], src, type_only: false, with: None };
    ModuleDecl::ExportNamed(export).into()
}

/// The page's folder is taken as the server's root. An address that names no file there is another program.
fn import_of(address: &str, span: Span, matcher: Matcher) -> Option<ModuleItem> {
    let path = address.split(['?', '#']).next()?.trim_start_matches('/');
    let [specifier] = &matcher(&format!("./{path}"))[..] else { return None };
    let callee = ast::Callee::Import(ast::Import { span: at(span), phase: Default::default() });
    let import = synthetic::call(callee, [synthetic::string(specifier, span).into()], span);
    Some(synthetic::statement(import, span).into())
}

/// Two scripts may import different things under one name, which is then unknown in both.
fn forget_clashing_imports(items: &mut [ModuleItem]) {
    let mut imports: Vec<_> = items.iter_mut().filter_map(|item| item.as_mut_module_decl()?.as_mut_import()).collect();
    let (mut sources, mut clashing) = (FxHashMap::default(), FxHashSet::default());
    for import in &imports {
        for name in import.specifiers.iter().map(|specifier| &specifier.local().sym) {
            if *sources.entry(name.clone()).or_insert(import.src.value.clone()) != import.src.value {
                clashing.insert(name.clone());
            }
        }
    }
    for import in &mut imports {
        import.specifiers.retain(|specifier| !clashing.contains(&specifier.local().sym));
    }
}
