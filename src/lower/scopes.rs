//! What `resolve` learns about a file's variables, for `emit` to read.

use crate::ir::{Name, Reg, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::{Index, IndexMut};
use swc_common::SyntaxContext;
use swc_ecma_ast as ast;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct BindingId(pub u32);

impl BindingId {
    /// What an identifier refers to; `None` if it is free. The answer is kept in the field that swc has for hygiene.
    pub fn of(ident: &ast::Ident) -> Option<BindingId> {
        ident.ctxt.as_u32().checked_sub(1).map(BindingId)
    }

    pub fn attach(self, ident: &mut ast::Ident) {
        ident.ctxt = SyntaxContext::from_u32(self.0 + 1);
    }
}

/// Scopes are numbered in the order in which they open.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ScopeId(pub u32);

impl ScopeId {
    pub const TOP: ScopeId = ScopeId(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BindingKind {
    Var,
    Function,
    Lexical,
    Parameter,
    /// Not declared by the program, so any declaration of the same name hides it.
    Implicit,
    Import,
    /// A property of the enum or namespace that this other binding holds.
    Member(BindingId),
}

/// A value that the program uses without declaring it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Role {
    This,
    Arguments,
    NewTarget,
    /// The running constructor, whose parent `super(…)` calls.
    Callee,
    /// The class, which is `this` in a static initialiser and the home of a static method.
    Class,
    /// The prototype or the literal that holds a method.
    Home,
    /// The computed key of an instance field, which is evaluated once, with the class.
    FieldKey,
    /// The enum or namespace that is being filled.
    Container,
    /// The `var` that sloppy mode adds for a function declared in a block.
    Hoisted,
    Exports,
    Filename,
    Dirname,
}

#[derive(Debug)]
pub struct Binding {
    pub name: Name,
    pub scope: ScopeId,
    pub kind: BindingKind,
    /// The register in which its first value arrives.
    pub incoming: Option<Reg>,
    /// Another function uses it, or it is exported.
    pub is_captured: bool,
    pub is_read: bool,
    pub is_read_by_owner: bool,
    pub is_initialised: bool,
    pub is_reassigned: bool,
    /// A parameter that gets its value only once its default has been tried.
    pub has_default: bool,
    /// A `var` that is declared somewhere with no initialiser.
    pub starts_undefined: bool,
    /// It holds what `createRequire` gave.
    pub is_require: bool,
}

#[derive(Debug, Default)]
pub struct Scope {
    pub bindings: Vec<BindingId>,
    /// How many functions it lies in.
    pub depth: u32,
    pub uses_this: bool,
}

#[derive(Debug, Default)]
pub struct Scopes {
    pub bindings: Vec<Binding>,
    pub scopes: Vec<Scope>,
    /// The scope of each function's parameters and body. A constructor is found under its class.
    pub functions: FxHashMap<Span, ScopeId>,
    /// The scope of each other construct that has bindings.
    pub blocks: FxHashMap<Span, ScopeId>,
    pub implicit: FxHashMap<(ScopeId, Role), BindingId>,
    /// What the construct at an offset uses. A function's own `this` is left out.
    pub uses: FxHashMap<(u32, Role), BindingId>,
    /// The variables in reach of the `eval` or `with` at an offset.
    pub exposed: FxHashMap<u32, Vec<BindingId>>,
    /// The identifiers, by offset, that the object of a `with` may hide.
    pub ambiguous: FxHashSet<u32>,
    /// The names of the enums and namespaces, by offset, that add to an earlier declaration.
    pub merged: FxHashSet<u32>,
    pub exported_as: FxHashMap<BindingId, Vec<Name>>,
    /// The offset of every variable that is assigned, in order.
    pub assignments: Vec<u32>,
}

impl Scopes {
    pub fn assigns_between(&self, start: u32, end: u32) -> bool {
        start < end && {
            let next = self.assignments.partition_point(|&offset| offset < start);
            self.assignments.get(next).is_some_and(|&offset| offset < end)
        }
    }
}

impl Index<BindingId> for Scopes {
    type Output = Binding;

    fn index(&self, id: BindingId) -> &Binding {
        &self.bindings[id.0 as usize]
    }
}

impl IndexMut<BindingId> for Scopes {
    fn index_mut(&mut self, id: BindingId) -> &mut Binding {
        &mut self.bindings[id.0 as usize]
    }
}

impl Index<ScopeId> for Scopes {
    type Output = Scope;

    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.0 as usize]
    }
}

impl IndexMut<ScopeId> for Scopes {
    fn index_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.scopes[id.0 as usize]
    }
}

/// The parameters of a file's top level.
pub const MODULE: Reg = Reg::FIRST_PARAM;
pub const EXPORTS: Reg = Reg(MODULE.0 + 1);
pub const FILENAME: Reg = Reg(MODULE.0 + 2);
pub const DIRNAME: Reg = Reg(MODULE.0 + 3);
pub const TOP_PARAMETERS: [(&str, Reg); 4] =
    [("module", MODULE), ("exports", EXPORTS), ("__filename", FILENAME), ("__dirname", DIRNAME)];
