//! Assignments, updates and destructuring.

use super::Emitter;
use super::conditions::short_circuit;
use super::functions::Owner;
use super::literals::key_name;
use super::receivers::{instance_path, variable_path};
use crate::ir::*;
use crate::lower::tree::{as_member, bare, span_of};
use swc_ecma_ast as ast;

/// What is assigned to, as it is written.
#[derive(Clone, Copy)]
enum Target<'a> {
    Variable(&'a ast::Ident),
    Member(&'a ast::MemberExpr),
    Super(&'a ast::SuperPropExpr),
    /// Such as `f()++`, which Node accepts until it runs.
    Invalid,
}

impl<'a> Target<'a> {
    fn of(expr: &'a ast::Expr) -> Self {
        match bare(expr) {
            ast::Expr::Ident(ident) => Target::Variable(ident),
            ast::Expr::SuperProp(access) => Target::Super(access),
            other => as_member(other).map_or(Target::Invalid, Target::Member),
        }
    }

    fn of_assignment(target: &'a ast::SimpleAssignTarget) -> Self {
        use ast::SimpleAssignTarget::*;
        match target {
            Ident(name) => Target::Variable(name),
            Member(member) => Target::Member(member),
            SuperProp(access) => Target::Super(access),
            Paren(ast::ParenExpr { expr, .. })
            | TsAs(ast::TsAsExpr { expr, .. })
            | TsNonNull(ast::TsNonNullExpr { expr, .. })
            | TsSatisfies(ast::TsSatisfiesExpr { expr, .. })
            | TsTypeAssertion(ast::TsTypeAssertion { expr, .. }) => Target::of(expr),
            OptChain(_) | TsInstantiation(_) | Invalid(_) => Target::Invalid,
        }
    }

    fn name(self) -> Option<Name> {
        match self {
            Target::Variable(ident) => Some(Name::new(&ident.sym)),
            Target::Member(member) => member.prop.as_ident().map(|name| Name::new(&name.sym)),
            Target::Super(_) | Target::Invalid => None,
        }
    }
}

/// A target whose parts have been evaluated.
#[derive(Clone, Copy)]
enum Location<'a> {
    Variable(&'a ast::Ident),
    /// `holder` is where a read looks, which differs from `object` only for `super`.
    Property {
        holder: Operand,
        object: Operand,
        key: Operand,
        span: Span,
    },
    Nowhere,
}

/// Where a pattern gets its value. A property is read only after the pattern's own target has been evaluated.
#[derive(Clone, Copy)]
pub enum Supply {
    Value(Operand),
    Property(Operand, Operand),
}

impl<'a> Emitter<'a> {
    fn locate(&mut self, target: Target<'a>, until: u32) -> Location<'a> {
        match target {
            Target::Variable(ident) => Location::Variable(ident),
            Target::Member(member) => {
                let object = self.value_until(&member.obj, until, Purpose::Use);
                let key = self.member_key(&member.prop, until, Purpose::Use);
                Location::Property { holder: object, object, key, span: span_of(member) }
            }
            Target::Super(access) => {
                let span = span_of(access);
                let (holder, object) = (self.super_object(span), self.this(span));
                Location::Property { holder, object, key: self.super_key(access, until), span }
            }
            Target::Invalid => Location::Nowhere,
        }
    }

    fn fetch(&mut self, location: Location<'a>, purpose: Purpose) -> Operand {
        match location {
            Location::Variable(ident) => self.read_ident(ident, purpose),
            Location::Property { holder, object, key, span } if holder != object => {
                self.helper_call(self.code.mark(), "$getSuper", &[holder, key, object], span)
            }
            Location::Property { holder, key, span, .. } => self.get_for(self.code.mark(), holder, key, span, purpose),
            Location::Nowhere => self.unknown(self.code.mark(), []),
        }
    }

    /// Gives an operand for the value. Registers from `dead` up are not otherwise read again.
    fn put(&mut self, location: Location<'a>, src: Operand, dead: Reg, declares: bool, span: Span) -> Operand {
        match location {
            Location::Variable(ident) => return self.write_ident(ident, src, dead, declares, span),
            Location::Property { holder, object, key, .. } if holder != object => {
                self.helper_call(self.code.mark(), "$setSuper", &[holder, key, src, object], span);
            }
            Location::Property { object, key, span: target, .. } => {
                self.set(object, key, src, span);
                self.update_parameter(target, src);
            }
            Location::Nowhere => _ = self.unknown(self.code.mark(), [src]),
        }
        src
    }

    pub(super) fn assignment(&mut self, assign: &'a ast::AssignExpr) -> Operand {
        let (dst, span) = (self.code.mark(), span_of(assign));
        let target = match &assign.left {
            ast::AssignTarget::Simple(target) => Target::of_assignment(target),
            ast::AssignTarget::Pat(pattern) => {
                let value = self.value_at(dst, &assign.right, Purpose::Use);
                match pattern {
                    ast::AssignTargetPat::Array(array) => self.bind_array(array, value, false),
                    ast::AssignTargetPat::Object(object) => self.bind_object(object, value, false),
                    ast::AssignTargetPat::Invalid(_) => {}
                }
                return value;
            }
        };
        let location = self.locate(target, span.end);
        let dead = self.code.mark();
        let value = match assign.op.to_update() {
            None => self.assigned_value(target, &assign.right),
            Some(operator) if operator.may_short_circuit() => {
                let (old, done) = (self.fetch(location, Purpose::Test), self.code.label());
                // A variable's own register serves as the result, because the assignment writes it too.
                let result = match old {
                    Operand::Reg(register) if register.0 >= Reg::FIRST_PARAM.0 => register,
                    _ => self.hold(old),
                };
                let (test, outcome) = short_circuit(operator, Operand::Reg(result));
                self.code.leave_if(test, outcome, done);
                let dead = self.code.mark();
                let value = self.assigned_value(target, &assign.right);
                let value = self.put(location, value, dead, false, span);
                self.code.copy(result, value);
                self.code.place(done);
                return Operand::Reg(result);
            }
            Some(operator) => {
                let old = self.fetch(location, Purpose::Update);
                let old = self.keep(old, dst, span_of(&assign.right).start, span.end);
                let operand = self.assigned_value(target, &assign.right);
                self.apply(dead, operator, old, operand)
            }
        };
        self.put(location, value, dead, false, span)
    }

    fn assigned_value(&mut self, target: Target<'a>, expr: &'a ast::Expr) -> Operand {
        let path = match target {
            Target::Variable(ident) => Some(variable_path(ident)),
            Target::Member(member) => Some(self.member_path(member)),
            Target::Super(_) | Target::Invalid => None,
        };
        let outer = std::mem::replace(&mut self.frame.updating, path);
        let value = match target {
            Target::Member(member)
                if let Some(holder) = member.obj.as_member().filter(|it| it.prop.is_ident_with("prototype")) =>
            {
                self.value_owned(expr, target.name(), Owner::at(instance_path(self.path(&holder.obj))))
            }
            _ => self.value_named(expr, || target.name()),
        };
        self.frame.updating = outer;
        value
    }

    pub(super) fn update(&mut self, update: &'a ast::UpdateExpr, is_used: bool) -> Operand {
        let span = span_of(update);
        let location = self.locate(Target::of(&update.arg), span.end);
        let dst = self.code.mark();
        let mut old = self.fetch(location, Purpose::Update);
        let gives_old = is_used && !update.prefix;
        if gives_old {
            old = self.unary(dst, UnaryOp::ToNumber, old);
        }
        // Subtracting converts to a number, where adding would join strings.
        let step = Operand::Int(if update.op == ast::UpdateOp::PlusPlus { -1 } else { 1 });
        let dead = if gives_old { self.code.mark() } else { dst };
        let new = self.binary(dead, BinaryOp::Subtract, old, step);
        let new = self.put(location, new, dead, false, span);
        if gives_old { old } else { new }
    }

    pub(super) fn bind(&mut self, pattern: &'a ast::Pat, supply: Supply, declares: bool) {
        let (mark, span) = (self.code.mark(), span_of(pattern));
        let (pattern, default) = match pattern {
            ast::Pat::Assign(default) => (&*default.left, Some(&*default.right)),
            _ => (pattern, None),
        };
        match pattern {
            ast::Pat::Ident(name) => self.bind_target(Target::Variable(name), supply, default, declares, span),
            ast::Pat::Expr(target) => self.bind_target(Target::of(target), supply, default, declares, span),
            ast::Pat::Array(array) => {
                let value = self.supplied(supply, default, Target::Invalid, span);
                self.bind_array(array, value, declares);
            }
            ast::Pat::Object(object) => {
                let value = self.supplied(supply, default, Target::Invalid, span);
                self.bind_object(object, value, declares);
            }
            ast::Pat::Rest(_) | ast::Pat::Assign(_) | ast::Pat::Invalid(_) => {}
        }
        self.code.release(mark);
    }

    fn bind_target(
        &mut self,
        target: Target<'a>,
        supply: Supply,
        default: Option<&'a ast::Expr>,
        declares: bool,
        span: Span,
    ) {
        let location = self.locate(target, span.end);
        let dead = self.code.mark();
        let value = self.supplied(supply, default, target, span);
        self.put(location, value, dead, declares, span);
    }

    fn supplied(&mut self, supply: Supply, default: Option<&'a ast::Expr>, target: Target<'a>, span: Span) -> Operand {
        let dst = self.code.mark();
        let purpose = if default.is_some() { Purpose::Test } else { Purpose::Use };
        let value = match supply {
            Supply::Value(value) => value,
            Supply::Property(object, key) => self.get_for(dst, object, key, span, purpose),
        };
        let Some(default) = default else { return value };
        self.code.copy(dst, value);
        self.code.reuse(dst);
        self.apply_default(dst, default, || target.name());
        Operand::Reg(dst)
    }

    pub(super) fn apply_default(&mut self, register: Reg, default: &'a ast::Expr, name: impl FnOnce() -> Option<Name>) {
        let (mark, done) = (self.code.mark(), self.code.label());
        self.code.leave_if(Test::StrictEqual(Operand::Reg(register), Operand::Undefined), false, done);
        let value = self.value_named(default, name);
        self.code.transfer(register, value, mark);
        self.code.place(done);
        self.code.release(mark);
    }

    fn bind_array(&mut self, pattern: &'a ast::ArrayPat, value: Operand, declares: bool) {
        let (dst, span) = (self.code.mark(), span_of(pattern));
        let items = match pattern.elems.last() {
            Some(Some(ast::Pat::Rest(_))) => self.new_array(dst, Box::new([Argument::Spread(value)]), span),
            _ => self.iterate(dst, value, Some(pattern.elems.len() as u32), span),
        };
        for (index, element) in (0..).map(Operand::Int).zip(&pattern.elems) {
            match element {
                Some(ast::Pat::Rest(rest)) => {
                    let others = self.implied_method_call(items, "slice", &[index], span_of(rest));
                    self.bind(&rest.arg, Supply::Value(others), declares);
                }
                Some(element) => self.bind(element, Supply::Property(items, index), declares),
                None => {}
            }
        }
    }

    fn bind_object(&mut self, pattern: &'a ast::ObjectPat, object: Operand, declares: bool) {
        let has_rest = pattern.props.last().is_some_and(ast::ObjectPatProp::is_rest);
        let mut taken = Vec::new();
        for property in &pattern.props {
            let (mark, span) = (self.code.mark(), span_of(property));
            match property {
                ast::ObjectPatProp::KeyValue(pair) => {
                    let key = self.property_key(&pair.key, span_of(pattern).end);
                    self.bind(&pair.value, Supply::Property(object, key), declares);
                    if has_rest {
                        taken.push(key);
                        continue;
                    }
                }
                ast::ObjectPatProp::Assign(shorthand) => {
                    let key = self.written_key(&shorthand.key.sym);
                    let (target, default) = (Target::Variable(&shorthand.key), shorthand.value.as_deref());
                    self.bind_target(target, Supply::Property(object, key), default, declares, span);
                    taken.extend(has_rest.then_some(key));
                }
                ast::ObjectPatProp::Rest(rest) => {
                    let others = self.copy_except(object, &taken, span);
                    self.bind(&rest.arg, Supply::Value(others), declares);
                }
            }
            self.code.release(mark);
        }
    }

    fn copy_except(&mut self, src: Operand, keys: &[Operand], span: Span) -> Operand {
        let copy = self.new_object(span);
        self.code.emit(Instr::Assign {
            object: copy,
            src,
            except: keys.iter().copied().filter_map(key_name).collect(),
        });
        for &key in keys.iter().filter(|&&key| key_name(key).is_none()) {
            self.code.emit(Instr::Delete { object: Operand::Reg(copy), key });
        }
        Operand::Reg(copy)
    }
}
