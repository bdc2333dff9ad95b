//! The transfer function of each instruction.

use super::body::Frame;
use super::keys::Listing;
use super::{Func, Interp, Observation, Store, Strategy, Update, slot};
use crate::domain::{Kind, Types, Value};
use crate::facts::GapKind;
use crate::ir::{BinaryOp, Definition, Instr, Name, Operand, Origin, Purpose, Reg, SiteId, Variable};

impl<'p, S: Store> Interp<'p, S> {
    /// Gives the register that the instruction writes, if any, with its value; or `None` if it does not complete.
    pub(super) fn compute(&mut self, frame: &Frame<'p, S>, instr: &Instr) -> Option<Option<(Reg, Value)>> {
        let (dst, value) = match *instr {
            Instr::Move { dst, src } => (dst, frame.value(src)),
            Instr::Unary { dst, op, src } => (dst, self.unary(op, frame.value(src))?),
            Instr::Binary { dst, op, left, right } => {
                let (left, right) = (self.operand(op, frame.value(left))?, self.operand(op, frame.value(right))?);
                let value = self.binary(op, &left, &right);
                (dst, if Self::EXACT && op == BinaryOp::Add { self.as_path(value, &left, &right) } else { value })
            }
            Instr::Object { dst, site } => {
                self.locate(frame, site);
                (dst, self.allocate(Kind::Object, 0).into())
            }
            Instr::Array { dst, ref items, site } => {
                self.locate(frame, site);
                let items = self.arguments(frame, items)?;
                (dst, self.new_array(&items, 0).into())
            }
            Instr::RegExp { dst, site, .. } => {
                self.locate(frame, site);
                (dst, self.allocate(Kind::RegExp, 0).into())
            }
            Instr::Closure { dst, function, scope } => {
                (dst, self.new_closure(Func(frame.info.first_function + function.0), frame.reg(scope)))
            }
            Instr::Scope { dst, parent, site } => {
                self.locate(frame, site);
                let scope = self.allocate(Kind::Scope, 0);
                self.link_scope(scope, frame.reg(parent));
                (dst, scope.into())
            }
            Instr::Load { dst, variable, site } => {
                self.locate(frame, site);
                (dst, self.load(frame, variable, site))
            }
            Instr::Store { variable, src, declares, site } => {
                self.locate(frame, site);
                self.assign_variable(frame, variable, frame.value(src), declares);
                return Some(None);
            }
            Instr::Global { dst, name } => (dst, self.global(name, frame.info.origin)?),
            Instr::Get { dst, object, key, site } => {
                self.locate(frame, site);
                let (object, key) = (frame.value(object), self.property_key(&frame.value(key))?);
                self.note_use(&object, false);
                let value = self.get(&object, &key)?;
                if Self::EXACT && frame.info.origin == Origin::Project {
                    self.note_property_read(&object, &key, &value, purpose(frame, site));
                }
                (dst, value)
            }
            Instr::Set { object, key, src, site } => {
                self.locate(frame, site);
                let (object, key, value) =
                    (frame.value(object), self.property_key(&frame.value(key))?, frame.value(src));
                if Self::EXACT && frame.info.origin == Origin::Project {
                    self.note_property_write(&object, &key, &value);
                }
                self.note_use(&object, false);
                return self.set(&object, &key, &value).and(Some(None));
            }
            Instr::Define { object, key, src, definition, site } => {
                self.locate(frame, site);
                let (key, value) = (self.property_key(&frame.value(key))?, frame.value(src));
                match definition {
                    Definition::Value => self.put(frame.reg(object), &key, &value, Update::Define),
                    Definition::Getter => self.define_accessor(frame.reg(object), &key, slot::GETTER, value),
                    Definition::Setter => self.define_accessor(frame.reg(object), &key, slot::SETTER, value),
                }
                return Some(None);
            }
            Instr::Delete { object, key } => {
                let key = self.property_key(&frame.value(key))?;
                self.delete(&frame.value(object), &key);
                return Some(None);
            }
            Instr::Assign { object, src, ref except } => {
                return self.copy_properties(frame.reg(object), &frame.value(src), except, false).and(Some(None));
            }
            Instr::Keys { dst, object, site } => {
                self.locate(frame, site);
                (dst, self.key_array(&frame.value(object), Listing::Inherited))
            }
            Instr::Iterate { dst, src, take, site } => {
                self.locate(frame, site);
                let source = self.iterate(&frame.value(src))?;
                (dst, if let Some(count) = take { self.take(source, count)? } else { source })
            }
            Instr::Call { dst, callee, this, ref args, site } => {
                (dst, self.call_instr(frame, callee, this, args, site)?)
            }
            Instr::New { dst, callee, ref args, site } => {
                self.locate(frame, site);
                let args = self.arguments(frame, args)?;
                let callee = frame.value(callee);
                self.note_use(&callee, true);
                (dst, self.construct(&callee, &args)?)
            }
            Instr::Import { dst, import, kind, site } => {
                self.locate(frame, site);
                (dst, self.import(frame.info, import, kind)?)
            }
            Instr::Imported { dst, import, name } => (dst, self.imported(frame.info, import, name)?),
            Instr::Unknown { dst, ref operands } => {
                operands.iter().for_each(|&operand| self.escape(&frame.value(operand), GapKind::Construct));
                self.may_throw()?;
                (dst, self.unknown())
            }
        };
        if let (Instr::Load { .. } | Instr::Get { .. } | Instr::Call { .. } | Instr::New { .. }, false) =
            (instr, Self::ORDERED)
        {
            S::observe(self, Observation::Evaluated { value: &value });
        }
        Some(Some((dst, value)))
    }

    pub(super) fn note_use(&mut self, value: &Value, is_call: bool) {
        if !Self::ORDERED {
            S::observe(self, Observation::Used { value, is_call });
        }
    }

    pub(super) fn locate(&mut self, frame: &Frame<'p, S>, site: SiteId) {
        self.at.site = frame.info.site(site);
        self.store.reach(self.at.site);
    }

    pub fn new_closure(&mut self, func: Func, scope: &Value) -> Value {
        let closure = S::allocate(self, Kind::Function, func.0, 0);
        self.link_scope(closure, scope);
        closure.into()
    }

    fn link_scope(&mut self, inner: crate::domain::Addr, outer: &Value) {
        if outer.has_objects() {
            self.store.write(inner, slot::SCOPE, outer.only_objects(|_| true), Update::Define);
        }
    }

    fn scopes_of(&mut self, frame: &Frame<'p, S>, variable: Variable) -> (Value, Name) {
        match variable {
            Variable::Module(name) => (slot::module_scope(frame.info.unit.0).into(), name),
            Variable::Scoped { scope, hops, name } => {
                let start = frame.value(Operand::Reg(scope));
                ((0..hops).fold(start, |scopes, _| self.field(&scopes, slot::SCOPE)), name)
            }
        }
    }

    fn load(&mut self, frame: &Frame<'p, S>, variable: Variable, site: SiteId) -> Value {
        let (scopes, name) = self.scopes_of(frame, variable);
        let mut value = Value::NONE;
        for scope in scopes.objects() {
            value.absorb(self.store.read(scope, name));
        }
        if value.has(Types::ABSENT) {
            // An old scope is a summary of many, most of which have the variable.
            let is_unset = value.is_absent() && Self::ORDERED;
            value = if is_unset { Value::UNDEFINED } else { value.without(Types::ABSENT) };
        }
        if let (Strategy::Pick, Origin::Project, Some(object)) = (S::STRATEGY, frame.info.origin, scopes.as_object()) {
            S::observe(self, Observation::Read { object, key: name, value: &value, purpose: purpose(frame, site) });
        }
        value
    }

    fn assign_variable(&mut self, frame: &Frame<'p, S>, variable: Variable, value: Value, declares: bool) {
        let (scopes, name) = self.scopes_of(frame, variable);
        if let (Strategy::Pick, Origin::Project, Some(object)) = (S::STRATEGY, frame.info.origin, scopes.as_object()) {
            S::observe(self, Observation::Write { object, key: name, value: &value });
        }
        self.write_all(&scopes, name, &value, if declares { Update::Define } else { Update::Strong });
    }

    fn note_property_read(&mut self, object: &Value, key: &Value, value: &Value, purpose: Purpose) {
        let Some(object) = object.as_object() else { return };
        if let Some(key) = key.as_name().filter(|_| object.kind() != Kind::Array) {
            S::observe(self, Observation::Read { object, key, value, purpose });
        }
        if !value.has_callable() || !key.as_name().is_some_and(fills_collection) {
            self.note_content_read(object, purpose);
        }
    }

    fn note_property_write(&mut self, object: &Value, key: &Value, value: &Value) {
        let Some(object) = object.as_object() else { return };
        let key = key.as_name().filter(|_| object.kind() != Kind::Array);
        for key in key.into_iter().chain([slot::ELEMENTS]) {
            S::observe(self, Observation::Write { object, key, value });
        }
    }
}

fn fills_collection(method: Name) -> bool {
    const METHODS: [Name; 4] = [Name::known("push"), Name::known("unshift"), Name::known("add"), Name::known("set")];
    METHODS.contains(&method)
}

fn purpose<S: Store>(frame: &Frame<S>, site: SiteId) -> Purpose {
    frame.info.module.sites[site.0 as usize].purpose
}
