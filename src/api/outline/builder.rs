//! The state of the walk over swc's tree.

use super::assignments::Pending;
use super::*;
use crate::lower::tree::span_of;
use swc_common::Spanned;
use swc_ecma_ast as ast;

/// Deeper expressions are unknown. The parser accepts chains of `+` that would overflow the stack here.
const MAX_DEPTH: u32 = 400;

pub(super) struct Builder<'a> {
    pub text: &'a str,
    pub out: Outline,
    pub scope: ScopeId,
    /// Where `var` declares.
    pub function_scope: ScopeId,
    /// Where `infer` declares: in the conditional type around it.
    pub conditional_scope: ScopeId,
    pub function: Option<FunctionId>,
    pub this: TermId,
    pub module: Atom,
    /// The JSDoc comment of the statement or member that is being read, until a function takes it.
    pub doc: &'a str,
    pub reads_jsdoc: bool,
    pub pending: Pending,
    depth: u32,
}

pub fn outline(text: &str, items: &[ast::ModuleItem], is_typescript: bool) -> Outline {
    let terms = vec![Term::Unknown, Term::Nothing, Term::Primitive, Term::Text];
    let mut builder = Builder {
        text,
        out: Outline { terms, scopes: vec![Scope::default()], ..Outline::default() },
        scope: TOP,
        function_scope: TOP,
        conditional_scope: TOP,
        function: None,
        this: UNKNOWN,
        module: Atom::default(),
        doc: "",
        reads_jsdoc: !is_typescript,
        pending: Pending::default(),
        depth: 0,
    };
    builder.out.is_module = items.iter().any(ast::ModuleItem::is_module_decl);
    builder.out.references = references(&text[..items.first().map_or(text.len(), |it| span_of(it).start as usize)]);
    builder.jsdoc_declarations();
    items.iter().for_each(|item| builder.item(item));
    builder.settle_assignments();
    builder.out
}

fn references(head: &str) -> Vec<String> {
    let quoted = head.lines().filter_map(|line| line.strip_prefix("///")?.trim().strip_prefix("<reference path="));
    quoted.filter_map(|rest| Some(rest.split(['"', '\'']).nth(1)?.to_owned())).collect()
}

impl Builder<'_> {
    pub fn term(&mut self, term: Term) -> TermId {
        self.out.add(term)
    }

    pub fn name(&mut self, name: &Atom, meaning: Meaning) -> TermId {
        self.term(Term::Name(self.scope, name.clone(), meaning))
    }

    pub fn member(&mut self, object: TermId, name: Atom) -> TermId {
        if object == UNKNOWN { UNKNOWN } else { self.term(Term::Member(object, name)) }
    }

    /// `Array<T>` or `Promise<T>`.
    pub fn global_type(&mut self, name: &str, argument: TermId) -> TermId {
        let name = self.term(Term::Name(TOP, name.into(), Meaning::Type));
        self.term(Term::Instance(name, vec![argument]))
    }

    pub fn declare(&mut self, name: &Atom) -> SymbolId {
        self.declare_in(self.scope, name)
    }

    pub fn declare_in(&mut self, scope: ScopeId, name: &Atom) -> SymbolId {
        if let Some(&known) = self.out[scope].names.get(name) {
            return known;
        }
        let symbol = self.out.add(Symbol { name: name.clone(), ..Symbol::default() });
        self.out[scope].names.insert(name.clone(), symbol);
        symbol
    }

    pub fn new_scope(&mut self) -> ScopeId {
        self.out.add(Scope { parent: Some(self.scope), ..Scope::default() })
    }

    pub fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.new_scope();
        let outer = std::mem::replace(&mut self.scope, inner);
        let result = read(self);
        self.scope = outer;
        result
    }

    pub fn nested(&mut self, read: impl FnOnce(&mut Self) -> TermId) -> TermId {
        if self.depth == MAX_DEPTH {
            return UNKNOWN;
        }
        self.depth += 1;
        let term = read(self);
        self.depth -= 1;
        term
    }

    /// A shape, which is the type of `symbol`'s instances if there is one.
    pub fn new_shape(&mut self, symbol: Option<SymbolId>, span: Span) -> ShapeId {
        let this = self.out.add(Symbol::default());
        let shape = self.out.add(Shape {
            name: symbol.map(|it| self.out[it].name.clone()).unwrap_or_default(),
            module: self.module.clone(),
            span,
            is_type: false,
            type_params: Vec::new(),
            this,
            bases: Vec::new(),
            implements: Vec::new(),
            members: Members::default(),
            calls: Vec::new(),
            constructors: Vec::new(),
            index: None,
            emits: Vec::new(),
            listens: Vec::new(),
        });
        let own = match symbol {
            Some(symbol) => {
                self.out[symbol].shapes.push(shape);
                Term::Instance(self.term(Term::Symbol(symbol)), Vec::new())
            }
            None => Term::Object(shape),
        };
        self.out[this].type_parameter = Some(TypeParameter { constraint: Some(self.term(own)), default: None });
        shape
    }

    /// The term for `this` in a shape's members.
    pub fn this_of(&mut self, shape: ShapeId) -> TermId {
        let parameter = self.term(Term::Symbol(self.out[shape].this));
        let this = self.term(Term::Instance(parameter, Vec::new()));
        self.pending.receivers.insert(this, shape);
        this
    }

    pub fn start_of(node: &impl Spanned) -> usize {
        span_of(node).start as usize
    }
}

pub(super) fn atom(string: &ast::Str) -> Atom {
    Atom::from(&*string.value.to_string_lossy())
}

pub(super) fn private_name(name: &ast::PrivateName) -> Atom {
    format!("#{}", name.name).into()
}
