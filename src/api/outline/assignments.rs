//! What JavaScript declares by assigning: fields, prototypes, inheritance and CommonJS exports.
//!
//! These are settled after the walk, when every name is known.

use super::builder::Builder;
use super::*;
use crate::ir::{Name, Role};
use crate::lower::tree::{each_bound_name, span_of};
use swc_ecma_ast::{self as ast, AssignTarget, SimpleAssignTarget};

#[derive(Default)]
pub(super) struct Pending {
    assignments: Vec<Assignment>,
    pub calls: Vec<TermId>,
    /// The shape that each `this` stands for.
    pub receivers: FxHashMap<TermId, ShapeId>,
    /// The `this` of each plain function, until its shape is known.
    pub open_receivers: FxHashMap<FunctionId, TermId>,
    /// The `this` of the code around each plain function.
    pub outer_receivers: FxHashMap<FunctionId, TermId>,
}

#[derive(Clone, Copy)]
struct Assignment {
    target: TermId,
    value: TermId,
    declared: Option<TermId>,
    span: Span,
}

impl Builder<'_> {
    pub fn assignment(&mut self, written: &ast::AssignExpr) -> TermId {
        let declared = self.jsdoc_type(self.doc);
        let target = match &written.left {
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) => self.name(&name.sym, Meaning::Value),
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) => self.member_expr(member),
            AssignTarget::Pat(pattern) => {
                let mut names = Vec::new();
                each_bound_name(&pattern.clone().into(), &mut |it| names.push(it.sym.clone()));
                let source = self.expr(&written.right);
                let is_plain = |name: &Atom| {
                    let mut properties = pattern.as_object().into_iter().flat_map(|it| &it.props);
                    properties.any(|it| it.as_assign().is_some_and(|it| it.key.sym == *name))
                };
                for name in names {
                    let target = self.name(&name, Meaning::Value);
                    let value = if is_plain(&name) { self.member(source, name) } else { UNKNOWN };
                    self.pending.assignments.push(Assignment { target, value, declared: None, span: span_of(written) });
                }
                return source;
            }
            AssignTarget::Simple(_) => UNKNOWN,
        };
        let value = self.expr_in(&written.right, declared);
        if let Some(name) = self.out.last_name(target).cloned() {
            self.name_function(value, &name);
        }
        let value = if written.op == ast::AssignOp::Assign || written.op.may_short_circuit() { value } else { UNKNOWN };
        self.pending.assignments.push(Assignment { target, value, declared, span: span_of(written) });
        value
    }

    pub fn settle_assignments(&mut self) {
        let assignments = std::mem::take(&mut self.pending.assignments);
        let calls = std::mem::take(&mut self.pending.calls);
        for assignment in &assignments {
            if let Some(symbol) = self.variable(assignment.target) {
                self.out[symbol].variable.get_or_insert_default().assigned.push(assignment.value);
            }
        }
        calls.iter().for_each(|&call| _ = self.settle_amd(call));
        assignments.iter().for_each(|assignment| _ = self.settle_prototype(assignment));
        calls.iter().for_each(|&call| _ = self.settle_inheritance(call));
        self.settle_constructors();
        assignments.iter().for_each(|assignment| _ = self.settle_property(assignment));
        calls.iter().for_each(|&call| _ = self.settle_event_call(call));
        calls.iter().for_each(|&call| _ = self.settle_listener_this(call, &assignments));
    }

    fn variable(&self, term: TermId) -> Option<SymbolId> {
        match &self.out[term] {
            Term::Name(scope, name, _) => self.out.lookup(*scope, name, Meaning::Value),
            Term::Symbol(symbol) => Some(*symbol),
            _ => None,
        }
    }

    fn is_global(&self, term: TermId, name: &str) -> bool {
        matches!(&self.out[term], Term::Name(_, written, _) if written == name)
    }

    fn object_of(&self, term: TermId, property: &str) -> Option<TermId> {
        if let Term::Member(object, name) = &self.out[term] { (name == property).then_some(*object) } else { None }
    }

    fn is_module_exports(&self, term: TermId) -> bool {
        self.object_of(term, "exports").is_some_and(|it| self.is_global(it, "module"))
    }

    /// The shape of the instances of a class or a constructor function, which is made if there is none.
    fn instance_shape(&mut self, constructor: SymbolId, span: Span) -> ShapeId {
        if let Some(&shape) = self.out[constructor].shapes.first() {
            return shape;
        }
        let shape = self.new_shape(Some(constructor), span);
        let symbol = &self.out[constructor];
        let held = symbol.variable.iter().flat_map(|it| &it.assigned);
        let held =
            held.filter_map(|&it| if let Term::Function(function) = self.out[it] { Some(function) } else { None });
        for function in symbol.functions.iter().copied().chain(held).collect::<Vec<_>>() {
            self.out[shape].constructors.push(function);
            self.give_receiver(function, shape);
        }
        shape
    }

    fn give_receiver(&mut self, function: FunctionId, shape: ShapeId) {
        if let Some(open) = self.pending.open_receivers.remove(&function) {
            let this = self.this_of(shape);
            self.out[open] = self.out[this].clone();
            self.pending.receivers.insert(open, shape);
        }
    }

    /// A function whose name has a capital is taken for a constructor, even with no prototype.
    fn settle_constructors(&mut self) {
        for symbol in (0..self.out.symbols.len() as u32).map(SymbolId) {
            let Symbol { name, functions, .. } = &self.out[symbol];
            let is_plain = |it: &FunctionId| self.out[*it].has_body && self.out[*it].returns.is_empty();
            if name.starts_with(char::is_uppercase) && functions.first().is_some_and(is_plain) {
                self.instance_shape(symbol, Span::default());
            }
        }
    }

    /// `C.prototype = …` and `C.prototype.name = …`.
    fn settle_prototype(&mut self, &Assignment { target, value, span, .. }: &Assignment) -> Option<()> {
        if let Some(constructor) = self.object_of(target, "prototype") {
            let shape = self.instance_shape(self.variable(constructor)?, span);
            self.out[shape].bases.push(value);
            if let Term::Object(literal) = self.out[value] {
                self.pending.receivers.values_mut().filter(|it| **it == literal).for_each(|it| *it = shape);
            }
        } else if let Term::Member(prototype, name) = self.out[target].clone() {
            let shape = self.instance_shape(self.variable(self.object_of(prototype, "prototype")?)?, span);
            let Shape { members, bases, .. } = &mut self.out[shape];
            if name == "__proto__" { bases } else { &mut members.entry(name).or_default().assigned }.push(value);
            if let Term::Function(function) = self.out[value] {
                self.give_receiver(function, shape);
            }
        }
        Some(())
    }

    /// `inherits(C, Base)`, and `setPrototypeOf` or `assign` on `C.prototype`.
    fn settle_inheritance(&mut self, call: TermId) -> Option<()> {
        let call = self.out.call(call)?;
        let &[child, base, ..] = &call.args[..] else { return None };
        let (constructor, base) = match &**self.out.last_name(call.callee)? {
            "inherits" | "__extends" | "_inherits" => (child, self.member(base, "prototype".into())),
            "setPrototypeOf" | "assign" => (self.object_of(child, "prototype")?, base),
            _ => return None,
        };
        let shape = self.instance_shape(self.variable(constructor)?, Span::default());
        self.out[shape].bases.push(base);
        Some(())
    }

    /// The shape that `this` stands for, also through `const self = this`.
    fn receiver_shape(&self, term: TermId) -> Option<ShapeId> {
        let held = self.variable(term).and_then(|it| self.out[it].variable.as_ref()?.assigned.last().copied());
        self.pending.receivers.get(&held.unwrap_or(term)).copied()
    }

    fn settle_property(&mut self, &Assignment { target, value, declared, .. }: &Assignment) -> Option<()> {
        if self.is_module_exports(target) {
            self.out[TOP].assigned.push(value);
            return Some(());
        }
        let (object, name) = match self.out[target].clone() {
            Term::Member(object, name) => (object, Some(name)),
            Term::Index(object, _) => (object, None),
            _ => return None,
        };
        let Some(name) = name else {
            let shape = self.literal_held_by(object)?;
            let known = self.out[shape].index.unwrap_or(NOTHING);
            self.out[shape].index = Some(self.term(Term::Union(vec![known, value])));
            return Some(());
        };
        if let Some(global) = self.global_variable(object, &name) {
            self.out[global].variable.get_or_insert_default().assigned.push(value);
            return Some(());
        }
        let members = if let Some(shape) = self.receiver_shape(object) {
            &mut self.out[shape].members
        } else if self.is_exports(object) {
            &mut self.out[TOP].exports
        } else if let Some(shape) = self.literal_held_by(object) {
            &mut self.out[shape].members
        } else {
            let symbol = self.variable(object)?;
            &mut self.out[symbol].members
        };
        let member = members.entry(name).or_default();
        member.declared.extend(declared);
        member.assigned.push(value);
        Some(())
    }

    /// `exports`, `module.exports`, or a variable that holds it.
    fn is_exports(&self, term: TermId) -> bool {
        let held = self.variable(term).and_then(|it| self.out[it].variable.as_ref());
        self.is_global(term, "exports")
            || self.is_module_exports(term)
            || held.is_some_and(|it| it.assigned.iter().any(|&value| self.is_module_exports(value)))
    }

    /// The object literal with which a variable or a field starts.
    fn literal_held_by(&self, term: TermId) -> Option<ShapeId> {
        let holder = match &self.out[term] {
            Term::Member(object, name) => self.out[self.receiver_shape(*object)?].members.get(name)?,
            _ => self.out[self.variable(term)?].variable.as_ref()?,
        };
        holder.assigned.iter().find_map(|&it| if let Term::Object(shape) = self.out[it] { Some(shape) } else { None })
    }

    /// In a plain function that is given as a listener, `this` is the emitter.
    fn settle_listener_this(&mut self, listen: TermId, assignments: &[Assignment]) -> Option<()> {
        let listen = self.out.call(listen)?;
        let (Term::Member(emitter, method), &[_, listener]) = (&self.out[listen.callee], &listen.args[..]) else {
            return None;
        };
        let Term::Function(function) = &self.out[listener] else { return None };
        let this = *self.pending.open_receivers.get(function).filter(|_| Role::of(Name::known(method)).is_some())?;
        let owner = self.receiver_shape(*self.pending.outer_receivers.get(function)?)?;
        let misread = |&call: &TermId| {
            let Term::Member(object, field) = &self.out[*self.out.call(call)?.args.first()?] else { return None };
            let is_owners = |it: &Assignment| {
                self.object_of(it.target, field).is_none_or(|object| self.receiver_shape(object) == Some(owner))
            };
            (*object == this && self.out[owner].members.contains_key(field) && assignments.iter().all(is_owners))
                .then(|| (call, (*emitter, field.clone())))
        };
        let found: Vec<_> = self.out.event_calls.values().filter_map(misread).collect();
        self.out.names_from_listener_this.extend(found);
        Some(())
    }

    fn settle_event_call(&mut self, call: TermId) -> Option<()> {
        let call = self.out.call(call)?;
        let Term::Member(object, method) = &self.out[call.callee] else { return None };
        // `super.emit.call(this, name)`, or `apply` with arguments that can hold any name.
        if matches!(&**method, "call" | "apply") && self.out.last_name(*object)? == "emit" {
            let (given, is_list) = (call.args.get(1).copied().unwrap_or(UNKNOWN), method == "apply");
            let shape = self.receiver_shape(*call.args.first()?)?;
            let name = if is_list { self.term(Term::Element(given)) } else { given };
            self.out[shape].emits.push(name);
            return Some(());
        }
        let (role, &name) = (Role::of(Name::known(method))?, call.args.first()?);
        let shape = self.receiver_shape(*object)?;
        match role {
            Role::Emit => self.out[shape].emits.push(name),
            Role::Listen => self.out[shape].listens.push(name),
            Role::Remove => {}
        }
        Some(())
    }
}
