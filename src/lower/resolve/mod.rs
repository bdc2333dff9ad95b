//! Ties each identifier to its binding, and finds out which bindings are captured or reassigned.
//!
//! It also measures nesting, so the stages after it can recurse freely.

mod containers;
mod declare;
mod functions;
mod walk;

use super::parse::Source;
use super::scopes::*;
use super::tree::span_of;
use super::{Limit, MAX_NESTING, SyntaxError, step_budget};
use crate::ir::{Name, Reg, Span};
use rustc_hash::FxHashMap;
use swc_common::Spanned;
use swc_ecma_ast as ast;
use swc_ecma_visit::VisitMutWith;

/// What gives `this` and `super` their meaning.
#[derive(Clone, Copy)]
struct Receiver {
    /// The nearest function that is not an arrow.
    function: ScopeId,
    home: Option<(ScopeId, Role)>,
    /// In a static initialiser, which runs inline with the class as `this`.
    is_inline: bool,
}

/// What a pattern does to the names in it.
#[derive(Clone, Copy, PartialEq)]
enum Write {
    Parameter,
    Initialise,
    Assign,
}

struct Resolver<'a> {
    text: &'a str,
    scopes: Scopes,
    visible: FxHashMap<Name, BindingId>,
    /// What each declaration of the open scopes hides.
    hidden: Vec<(Name, Option<BindingId>)>,
    scope: ScopeId,
    receiver: Receiver,
    write: Write,
    is_strict: bool,
    /// The first scope inside the innermost `with`.
    with: Option<ScopeId>,
    /// The members so far of each enum and namespace, by the path of names that leads to it.
    members: FxHashMap<(ScopeId, Vec<Name>), Vec<Name>>,
    container: Option<(ScopeId, Vec<Name>)>,
    /// The assignments in sloppy mode to the parameters of the open functions: where, and whether by another function.
    parameter_writes: Vec<(BindingId, u32, bool)>,
    /// How often an arrow function has mentioned `this` so far.
    captures_of_this: usize,
    nesting: usize,
    steps_left: usize,
    refusal: Option<SyntaxError>,
}

pub fn resolve(source: &mut Source) -> Result<Scopes, SyntaxError> {
    let mut resolver = Resolver {
        text: source.text,
        scopes: Scopes { scopes: vec![Scope::default()], ..Scopes::default() },
        visible: FxHashMap::default(),
        hidden: Vec::new(),
        scope: ScopeId::TOP,
        receiver: Receiver { function: ScopeId::TOP, home: None, is_inline: false },
        write: Write::Assign,
        is_strict: source.is_esm
            || source.language.is_typescript()
            || declare::asks_for_strict(source.items.iter().map_while(ast::ModuleItem::as_stmt)),
        with: None,
        members: FxHashMap::default(),
        container: None,
        parameter_writes: Vec::new(),
        captures_of_this: 0,
        nesting: 0,
        steps_left: step_budget(source.text),
        refusal: None,
    };
    resolver.declare_top(&source.items, source.is_esm);
    source.items.visit_mut_with(&mut resolver);
    resolver.scopes.assignments.sort_unstable();
    resolver.refusal.map_or(Ok(resolver.scopes), Err)
}

impl Resolver<'_> {
    fn nested<Node: Spanned>(&mut self, node: &mut Node, visit: impl FnOnce(&mut Self, &mut Node)) {
        if self.nesting >= MAX_NESTING {
            self.refusal.get_or_insert_with(|| Limit::Nesting.at(span_of(node)));
            return;
        }
        self.nesting += 1;
        visit(self, node);
        self.nesting -= 1;
    }

    fn spend(&mut self, steps: usize, span: Span) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        if self.steps_left == 0 {
            self.refusal.get_or_insert_with(|| Limit::Expansion.at(span));
        }
        self.steps_left > 0
    }

    fn depth(&self) -> u32 {
        self.scopes[self.scope].depth
    }

    fn new_scope(&mut self, depth: u32) -> ScopeId {
        self.scopes.scopes.push(Scope { depth, ..Scope::default() });
        ScopeId(self.scopes.scopes.len() as u32 - 1)
    }

    fn inside(&mut self, scope: ScopeId, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.scope, scope);
        let declared = self.hidden.len();
        visit(self);
        for (name, hidden) in self.hidden.drain(declared..).rev() {
            match hidden {
                Some(binding) => self.visible.insert(name, binding),
                None => self.visible.remove(&name),
            };
        }
        self.scope = outer;
    }

    fn block(&mut self, span: Span, visit: impl FnOnce(&mut Self)) {
        let scope = self.new_scope(self.depth());
        self.inside(scope, visit);
        if !self.scopes[scope].bindings.is_empty() {
            self.scopes.blocks.insert(span, scope);
        }
    }

    fn new_binding(&mut self, scope: ScopeId, name: Name, kind: BindingKind) -> BindingId {
        let id = BindingId(self.scopes.bindings.len() as u32);
        self.scopes.bindings.push(Binding {
            name,
            scope,
            kind,
            incoming: None,
            is_captured: false,
            is_read: false,
            is_read_by_owner: false,
            is_initialised: false,
            is_reassigned: false,
            has_default: false,
            starts_undefined: false,
            is_require: false,
        });
        self.scopes[scope].bindings.push(id);
        id
    }

    fn implicit(&mut self, scope: ScopeId, role: Role) -> BindingId {
        if let Some(&binding) = self.scopes.implicit.get(&(scope, role)) {
            return binding;
        }
        let (name, incoming) = match role {
            Role::This => ("this", Some(Reg::THIS)),
            Role::Arguments => ("arguments", None),
            Role::NewTarget => ("new.target", Some(Reg::NEW_TARGET)),
            Role::Callee => ("constructor", Some(Reg::CALLEE)),
            Role::Class => ("class", None),
            Role::Home => ("super", None),
            Role::Exports => ("exports", Some(EXPORTS)),
            Role::Filename => ("__filename", Some(FILENAME)),
            Role::Dirname => ("__dirname", Some(DIRNAME)),
            Role::Container | Role::FieldKey | Role::Hoisted => ("namespace", None),
        };
        let binding = self.new_binding(scope, Name::hidden(name), BindingKind::Implicit);
        self.scopes[binding].incoming = incoming;
        self.scopes.implicit.insert((scope, role), binding);
        binding
    }

    fn lookup(&self, name: &str) -> Option<BindingId> {
        self.visible.get(&Name::known(name)).copied()
    }

    /// Notes that the current function mentions a binding, and gives whether it is that function's own.
    fn touch(&mut self, id: BindingId) -> bool {
        if let BindingKind::Member(container) = self.scopes[id].kind {
            self.read(container);
        }
        let is_own = self.scopes[self.scopes[id].scope].depth == self.depth();
        self.scopes[id].is_captured |= !is_own;
        is_own
    }

    fn read(&mut self, id: BindingId) {
        let is_own = self.touch(id);
        let binding = &mut self.scopes[id];
        binding.is_read = true;
        binding.is_read_by_owner |= is_own;
    }

    fn read_ident(&mut self, ident: &mut ast::Ident) {
        let mut binding = self.lookup(&ident.sym);
        if ident.sym == "arguments" && binding.is_none_or(|id| self.scopes[id].scope < self.receiver.function) {
            binding = Some(self.implicit(self.receiver.function, Role::Arguments));
        }
        if let Some(binding) = binding {
            binding.attach(ident);
            self.read(binding);
        }
        if self.with.is_some_and(|with| binding.is_none_or(|id| self.scopes[id].scope < with)) {
            self.scopes.ambiguous.insert(span_of(ident).start);
        }
    }

    fn write_ident(&mut self, ident: &mut ast::Ident, write: Write) {
        let Some(id) = self.lookup(&ident.sym) else { return };
        id.attach(ident);
        if write == Write::Assign {
            self.scopes.assignments.push(span_of(ident).start);
        }
        if write != Write::Parameter {
            self.write_binding(id, write);
            if self.scopes[id].kind == BindingKind::Parameter && !self.is_strict {
                let is_inner = self.scopes[self.scopes[id].scope].depth != self.depth();
                self.parameter_writes.push((id, span_of(ident).start, is_inner));
            }
        }
    }

    fn write_binding(&mut self, id: BindingId, write: Write) {
        let is_own = self.touch(id);
        let binding = &mut self.scopes[id];
        binding.is_reassigned |= write == Write::Assign || binding.is_initialised;
        binding.is_initialised |= write == Write::Initialise;
        if !is_own && self.scopes.exported_as.contains_key(&id) {
            let exports = self.implicit(ScopeId::TOP, Role::Exports);
            self.read(exports);
        }
    }

    fn use_implicit(&mut self, at: Span, role: Role, (scope, held_as): (ScopeId, Role)) {
        let binding = self.implicit(scope, held_as);
        self.read(binding);
        self.scopes.uses.insert((at.start, role), binding);
    }

    fn use_this(&mut self, at: Span) {
        let Receiver { function, home, is_inline, .. } = self.receiver;
        if let (true, Some(class)) = (is_inline, home) {
            return self.use_implicit(at, Role::This, class);
        }
        self.scopes[function].uses_this = true;
        if self.scopes[function].depth != self.depth() {
            self.captures_of_this += 1;
            self.use_implicit(at, Role::This, (function, Role::This));
        }
    }

    /// Notes that code which Radar cannot follow may use any variable in reach.
    fn expose_variables(&mut self, at: Span) {
        if !self.spend(self.visible.len(), at) {
            return;
        }
        let mut bindings: Vec<_> = self.visible.values().copied().collect();
        bindings.sort_unstable();
        bindings.iter().for_each(|&binding| self.read(binding));
        self.scopes.exposed.insert(at.start, bindings);
    }
}
