//! Where variables live: in registers, in scope records, or at the top of the module.

use super::Emitter;
use super::instructions::string;
use crate::ir::*;
use crate::lower::scopes::{BindingId, BindingKind, EXPORTS, Role, ScopeId};
use crate::lower::tree::span_of;
use swc_ecma_ast as ast;

/// Past this, a captured constant is not also kept in a register: every branch copies the register file.
const MAX_REGISTERS_FOR_COPIES: u32 = 48;

/// What to restore when a scope ends.
#[must_use]
pub struct OpenScope {
    id: Option<ScopeId>,
    mark: Reg,
    records: usize,
}

impl Emitter<'_> {
    /// The innermost scope record, which a closure captures.
    pub(super) fn current_record(&self) -> Reg {
        self.records[self.frame.outer_records..].last().copied().unwrap_or(Reg::SCOPE)
    }

    pub(super) fn open_block(&mut self, span: Span) -> OpenScope {
        let id = self.scopes.blocks.get(&span).copied();
        let open = OpenScope { id, mark: self.code.mark(), records: self.records.len() };
        if let Some(scope) = id {
            self.allocate(scope, span);
            self.clear_vars(scope, span, false);
        }
        open
    }

    pub(super) fn close_block(&mut self, open: OpenScope) {
        self.code.release(open.mark);
        self.records.truncate(open.records);
    }

    /// Sets up a function's own scope, and gives the register for `arguments`.
    pub(super) fn open_function_scope(&mut self, scope: ScopeId, span: Span) -> Option<Reg> {
        let scopes = self.scopes;
        let arguments = scopes.implicit.get(&(scope, Role::Arguments)).map(|&id| (id, self.code.register()));
        self.allocate(scope, span);
        let incoming = scopes[scope].bindings.iter().filter(|&&id| !scopes[id].has_default);
        for (id, register) in incoming.filter_map(|&id| Some((id, scopes[id].incoming?))).chain(arguments) {
            self.receive(id, register, span);
        }
        self.clear_vars(scope, span, true);
        arguments.map(|(_, register)| register)
    }

    /// Makes the value in `register` the first value of a binding, and that register its home if it can be.
    pub(super) fn receive(&mut self, id: BindingId, register: Reg, span: Span) {
        let binding = &self.scopes[id];
        self.registers[id.0 as usize] =
            (!binding.is_captured || !binding.is_reassigned).then_some((self.frame.id, register));
        if binding.is_captured {
            self.store(id, Operand::Reg(register), true, span);
        }
    }

    fn allocate(&mut self, scope: ScopeId, span: Span) {
        let mut needs_record = false;
        for &id in &self.scopes[scope].bindings {
            let binding = &self.scopes[id];
            if matches!(binding.kind, BindingKind::Import | BindingKind::Member(_)) {
                continue;
            }
            needs_record |= binding.is_captured;
            let deserves_copy =
                binding.is_read_by_owner && !binding.is_reassigned && self.code.mark().0 < MAX_REGISTERS_FOR_COPIES;
            let wants_register = binding.incoming.is_none() && (!binding.is_captured || deserves_copy);
            self.registers[id.0 as usize] = wants_register.then(|| (self.frame.id, self.code.register()));
        }
        if needs_record && scope != ScopeId::TOP {
            let (parent, dst, site) = (self.current_record(), self.code.register(), self.site(span));
            self.code.emit(Instr::Scope { dst, parent, site });
            self.record_of[scope.0 as usize] = self.records.len();
            self.records.push(dst);
        }
    }

    fn clear_vars(&mut self, scope: ScopeId, span: Span, registers_are_fresh: bool) {
        let scopes = self.scopes;
        for &id in scopes[scope].bindings.iter().filter(|&&id| scopes[id].kind == BindingKind::Var) {
            if let Some(register) = self.register_of(id).filter(|_| !registers_are_fresh) {
                self.code.copy(register, Operand::Undefined);
            }
            if scopes[id].is_captured && scopes[id].starts_undefined {
                self.store(id, Operand::Undefined, true, span);
                self.update_exports(id, Operand::Undefined, span);
            }
        }
    }

    /// Gives the next pass of a `for` loop its own copy of the variables in the loop's head.
    pub(super) fn renew_record(&mut self, open: &OpenScope, span: Span) {
        let (Some(scope), Some(&dst)) = (open.id, self.records.get(open.records)) else { return };
        let (scopes, mark) = (self.scopes, self.code.mark());
        let captured = scopes[scope].bindings.iter().filter(|&&id| scopes[id].is_captured);
        let values: Vec<_> = captured.map(|&id| (id, self.read(id, span, Purpose::Update))).collect();
        let parent = self.records[self.frame.outer_records..open.records].last().copied().unwrap_or(Reg::SCOPE);
        let site = self.site(span);
        self.code.emit(Instr::Scope { dst, parent, site });
        values.into_iter().for_each(|(id, value)| self.store(id, value, true, span));
        self.code.release(mark);
    }

    pub(super) fn register_of(&self, id: BindingId) -> Option<Reg> {
        self.registers[id.0 as usize].filter(|&(owner, _)| owner == self.frame.id).map(|(_, register)| register)
    }

    fn variable(&self, id: BindingId) -> Variable {
        let binding = &self.scopes[id];
        let name = binding.name;
        if binding.scope == ScopeId::TOP {
            return Variable::Module(name);
        }
        let (record, outer) = (self.record_of[binding.scope.0 as usize], self.frame.outer_records);
        match self.records.get(record).filter(|_| record >= outer) {
            Some(&scope) => Variable::Scoped { scope, hops: 0, name },
            None => Variable::Scoped { scope: Reg::SCOPE, hops: outer.saturating_sub(record + 1) as u16, name },
        }
    }

    fn store(&mut self, id: BindingId, src: Operand, declares: bool, span: Span) {
        let (variable, site) = (self.variable(id), self.site(span));
        self.code.emit(Instr::Store { variable, src, declares, site });
    }

    pub(super) fn read(&mut self, id: BindingId, span: Span, purpose: Purpose) -> Operand {
        if let Some(register) = self.register_of(id) {
            return Operand::Reg(register);
        }
        let (binding, dst) = (&self.scopes[id], self.code.mark());
        match binding.kind {
            BindingKind::Import => match self.imported.get(&id) {
                Some(&(import, name)) => self.produce(dst, Instr::Imported { dst, import, name }),
                None => self.unknown(dst, []),
            },
            BindingKind::Member(container) => {
                let container = self.read(container, span, Purpose::Use);
                self.get_for(dst, container, Operand::Name(binding.name), span, purpose)
            }
            _ if binding.is_captured => {
                let (variable, site) = (self.variable(id), self.site_for(span, purpose));
                self.produce(dst, Instr::Load { dst, variable, site })
            }
            // A parameter that an earlier default mentions, or a parameter property after an arrow's `super()`.
            _ => self.unknown(dst, []),
        }
    }

    pub(super) fn read_ident(&mut self, ident: &ast::Ident, purpose: Purpose) -> Operand {
        let span = span_of(ident);
        match (BindingId::of(ident), ident.sym.as_str()) {
            (None, "undefined") => Operand::Undefined,
            (None, "NaN" | "Infinity") => Operand::Number,
            _ if self.scopes.ambiguous.contains(&span.start) => self.unknown(self.code.mark(), []),
            (Some(id), _) => self.read(id, span, purpose),
            (None, name) => self.global(name),
        }
    }

    /// What the construct at `span` uses in a role such as `new.target`.
    pub(super) fn read_implicit(&mut self, role: Role, span: Span) -> Option<Operand> {
        let id = *self.scopes.uses.get(&(span.start, role))?;
        Some(self.read(id, span, Purpose::Use))
    }

    pub(super) fn this(&mut self, span: Span) -> Operand {
        self.read_implicit(Role::This, span).unwrap_or(Operand::Reg(self.frame.this))
    }

    /// Writes a binding, and gives an operand for the value. Registers from `dead` up are not otherwise read again.
    pub(super) fn write(&mut self, id: BindingId, mut src: Operand, dead: Reg, declares: bool, span: Span) -> Operand {
        let binding = &self.scopes[id];
        if let Some(register) = self.register_of(id).filter(|register| register.0 >= Reg::FIRST_PARAM.0) {
            self.code.transfer(register, src, dead);
            src = Operand::Reg(register);
        }
        match binding.kind {
            BindingKind::Import => {}
            BindingKind::Member(container) => match self.read(container, span, Purpose::Use) {
                Operand::Reg(object) if declares => self.define(object, Operand::Name(binding.name), src, span),
                object => self.set(object, Operand::Name(binding.name), src, span),
            },
            _ if binding.is_captured => {
                self.store(id, src, declares, span);
                self.update_exports(id, src, span);
            }
            _ => {}
        }
        src
    }

    pub(super) fn write_ident(
        &mut self,
        ident: &ast::Ident,
        src: Operand,
        dead: Reg,
        declares: bool,
        span: Span,
    ) -> Operand {
        if self.scopes.ambiguous.contains(&span_of(ident).start) {
            self.unknown(self.code.mark(), [src]);
        }
        if let Some(id) = BindingId::of(ident) {
            let value = self.write(id, src, dead, declares, span);
            self.update_argument(id, value, span_of(ident));
            return value;
        }
        let global_object = self.global("globalThis");
        self.set(global_object, string(&ident.sym), src, span);
        src
    }

    /// In sloppy mode, an assignment to a parameter also changes `arguments`, if that argument was passed.
    fn update_argument(&mut self, parameter: BindingId, value: Operand, span: Span) {
        let Some(register) = self.scopes[parameter].incoming else { return };
        let mark = self.code.mark();
        let Some(arguments) = self.read_implicit(Role::Arguments, span) else { return };
        let (index, done) = (Operand::Int(register.0 as i32 - Reg::FIRST_PARAM.0 as i32), self.code.label());
        let length = self.get_for(self.code.mark(), arguments, string("length"), span, Purpose::Test);
        let is_passed = self.binary(self.code.mark(), BinaryOp::Less, index, length);
        self.code.leave_if(Test::Truthy(is_passed), false, done);
        self.set(arguments, index, value, span);
        self.code.place(done);
        self.code.release(mark);
    }

    /// The other way round, for the target at `span`.
    pub(super) fn update_parameter(&mut self, span: Span, value: Operand) {
        if let Some(&parameter) = self.scopes.uses.get(&(span.end, Role::Arguments)) {
            self.write(parameter, value, self.code.mark(), false, span);
        }
    }

    /// Gives a binding its first value, which stays where it is too.
    pub(super) fn initialise(&mut self, id: Option<BindingId>, src: Operand, span: Span) {
        let mark = self.code.mark();
        if let Some(id) = id {
            self.write(id, src, mark, true, span);
        }
        self.code.release(mark);
    }

    /// Gives its value to the binding that a scope has for `role`, if anything uses it.
    pub(super) fn initialise_role(&mut self, scope: &OpenScope, role: Role, src: Operand, span: Span) {
        let binding = scope.id.and_then(|scope| self.scopes.implicit.get(&(scope, role)));
        self.initialise(binding.copied(), src, span);
    }

    pub(super) fn update_exports(&mut self, id: BindingId, src: Operand, span: Span) {
        let scopes = self.scopes;
        let Some(names) = scopes.exported_as.get(&id) else { return };
        let exports = match scopes.implicit.get(&(ScopeId::TOP, Role::Exports)) {
            Some(&captured) => self.read(captured, span, Purpose::Use),
            None => Operand::Reg(EXPORTS),
        };
        if let Operand::Reg(exports) = exports {
            names.iter().for_each(|&name| self.define(exports, Operand::Name(name), src, span));
        }
    }

    /// Hands `operands`, and every variable in reach, to an `eval` or a `with`.
    pub(super) fn expose_variables(&mut self, dst: Reg, mut operands: Vec<Operand>, span: Span) -> Operand {
        // In batches, so that a large scope does not take a register for each of its variables.
        for batch in self.scopes.exposed.get(&span.start).into_iter().flat_map(|all| all.chunks(32)) {
            let mark = self.code.mark();
            let values: Vec<_> = batch.iter().map(|&id| self.read(id, span, Purpose::Use)).collect();
            self.unknown(mark, values);
            self.code.release(mark);
        }
        operands.retain(|operand| matches!(operand, Operand::Reg(_)));
        self.unknown(dst, operands)
    }
}
