//! Reading, writing and escaping in a flow-sensitive heap. The order pass and the replay share it.
//!
//! Here escape is deep: these passes do not follow an escaped closure, so all that it can touch is out of their hands.

use crate::domain::{Addr, Kind, Member, Object, Types, Value};
use crate::interp::{Code, Func, Update, name_tag, slot};
use crate::ir::{Name, Origin};

/// On a scope, holds whether escaped code assigns to a variable (`true`) or only reads it (`false`).
fn watch(variable: Name) -> Name {
    Name::from_bits(Name::slot("watch").bits() ^ variable.bits() >> 8)
}

pub(super) fn is_scope(addr: Addr) -> bool {
    addr.kind() == Kind::Scope || slot::is_module_scope(addr)
}

pub trait Memory<'p> {
    fn code(&self) -> &'p Code<'p>;
    fn object(&mut self, addr: Addr) -> Option<&Object>;
    fn object_mut(&mut self, addr: Addr) -> &mut Object;
    /// Called once for each object that escapes.
    fn lose(&mut self, _addr: Addr) {}

    #[inline]
    fn read_slot(&mut self, addr: Addr, key: Name) -> Value {
        self.object(addr).and_then(|object| object.get(key).cloned()).unwrap_or(Value::ABSENT)
    }

    fn is_escaped(&mut self, addr: Addr) -> bool {
        self.object(addr).is_some_and(|object| object.escaped)
    }

    /// `None` if escaped code cannot get at a slot; otherwise whether it can change it.
    fn exposure(&mut self, addr: Addr, key: Name) -> Option<bool> {
        let object = self.object(addr).filter(|object| object.escaped)?;
        if is_scope(addr) { object.get(watch(key)).map(Value::may_be_truthy) } else { Some(true) }
    }

    fn write_slot(&mut self, addr: Addr, key: Name, value: Value, update: Update) {
        if value.has_objects() && self.exposure(addr, key).is_some() {
            self.escape_all(&value);
        }
        let object = self.object_mut(addr);
        if update != Update::Weak && addr.is_single() {
            object.set(key, value);
        } else {
            object.add(key, &value);
        }
    }

    fn slot_keys(&mut self, addr: Addr) -> Vec<Name> {
        self.object(addr).map(|object| object.slots().iter().map(|slot| slot.0).collect()).unwrap_or_default()
    }

    fn list_members(&mut self, addr: Addr) -> Vec<Member> {
        self.object(addr).map(|object| object.list.members().to_vec()).unwrap_or_default()
    }

    fn list_listeners(&mut self, addr: Addr, names: &Value) -> Vec<Member> {
        let tag = name_tag(names);
        let members = self.object(addr).map(|object| object.list.members()).unwrap_or_default();
        members
            .iter()
            .filter(|member| tag == 0 || member.addr.site() == tag || member.addr.site() == 0)
            .copied()
            .collect()
    }

    fn push_member(&mut self, addr: Addr, member: Addr, at_front: bool, surely: bool) {
        if self.is_escaped(addr) {
            self.escape_all(&member.into());
        }
        let (list, surely) = (&mut self.object_mut(addr).list, surely && addr.is_single());
        if at_front { list.push_front(member, surely) } else { list.push_back(member, surely) }
    }

    fn drop_member(&mut self, addr: Addr, member: Addr, surely: bool) {
        if self.object(addr).is_some_and(|object| object.list.members().iter().any(|it| it.addr == member)) {
            self.object_mut(addr).list.remove(member, surely && addr.is_single());
        }
    }

    fn escape_all(&mut self, value: &Value) {
        let mut pending: Vec<Addr> = value.objects().collect();
        while let Some(addr) = pending.pop() {
            if is_scope(addr) || self.code().is_library(addr) || self.is_escaped(addr) {
                continue;
            }
            if self.object(addr).is_none() && !addr.kind().is_implicit() {
                continue;
            }
            self.lose(addr);
            let object = self.object_mut(addr);
            object.escaped = true;
            pending.extend(object.references());
            let is_collection = object.get(slot::STATE).is_some() && addr.kind() == Kind::Object;
            match addr.kind() {
                Kind::Function => {
                    pending.push(addr.companion(Kind::Prototype));
                    let scope = self.read_slot(addr, slot::SCOPE);
                    self.escape_captures(Func(addr.site()), scope, &mut pending);
                }
                Kind::Frame => {
                    let registers = self.object_mut(addr).references().filter(|it| it.kind() == Kind::Scope).collect();
                    if let Some(mark) = self.read_slot(addr, slot::CALLBACK).as_object() {
                        self.escape_captures(Func(mark.site()), registers, &mut pending);
                    }
                }
                _ if is_collection => pending.extend([Kind::Entries, Kind::Keys].map(|kind| addr.companion(kind))),
                _ => {}
            }
        }
    }

    fn escape_captures(&mut self, func: Func, innermost: Value, pending: &mut Vec<Addr>) {
        let code = self.code();
        let (info, captures) = (code.function(func), code.captures(func));
        let mut scopes: Vec<Addr> = innermost.objects().collect();
        let mut next = 0;
        while let Some(&scope) = scopes.get(next) {
            next += 1;
            let parents = self.read_slot(scope, slot::SCOPE);
            scopes.extend(parents.objects().filter(|parent| !scopes.contains(parent)).collect::<Vec<_>>());
        }
        if info.origin != Origin::Model {
            scopes.push(slot::module_scope(info.unit.0));
            let imports = captures.imports.iter().filter(|&&unit| code.program.unit(unit).origin != Origin::Model);
            for &unit in imports {
                pending.extend(self.read_slot(slot::module_record(unit.0), slot::EXPORTS).objects());
            }
        }
        for scope in scopes {
            for &(name, assigns) in &captures.variables {
                if self.exposure(scope, name) >= Some(assigns) {
                    continue;
                }
                pending.extend(self.read_slot(scope, name).without(Types::ABSENT).objects());
                let object = self.object_mut(scope);
                object.escaped = true;
                object.set(watch(name), assigns.into());
            }
        }
    }
}
