//! In a large program, the functions that have no bearing on events are treated as unread code.

use super::exposure::Escape;
use super::slice::{Slice, slice};
use super::uses::{Key, Use, Uses};
use super::{Solver, Until};
use crate::domain::{Addr, Kind, Value};
use crate::engine::analysis::LARGE_PROGRAM;
use crate::facts::GapKind;
use crate::interp::{Activation, Code, Func, Site, slot};
use crate::ir::{Argument, Instr, Name, Operand, Origin, Role, UnitId};

/// A function this small is a getter or a wrapper, and cheaper to follow than to let its arguments escape.
const TRIVIAL_SIZE: u32 = 8;

#[derive(Default)]
pub struct Relevance {
    /// For each function. Empty if nothing is skipped.
    is_remote: Vec<bool>,
    uses: Uses,
}

impl Relevance {
    /// Keeps the files that use events, tests aside; the slice; and what uses Node's emitters.
    pub fn new(code: &Code) -> Relevance {
        if code.own_size() <= LARGE_PROGRAM {
            return Relevance::default();
        }
        let uses = Uses::new(code);
        let Slice { is_member: mut is_in_slice, is_seeded } = slice(code, &uses);
        for func in users_of_node(code, &uses) {
            code.enclosing(func).for_each(|outer| is_in_slice[outer.0 as usize] = true);
        }
        let is_kept = |func: Func| {
            let function = code.function(func);
            code.is_model(func)
                || function.ir.parent.is_none()
                || is_in_slice[func.0 as usize]
                || function.module.is_eventful()
                    && is_seeded[function.unit.0 as usize]
                    && !code.program.is_test(function.unit)
        };
        Relevance { is_remote: code.funcs().map(|func| !is_kept(func)).collect(), uses }
    }

    /// The number of instructions that are followed, outside the models.
    pub fn size(&self, code: &Code) -> u64 {
        let remote = code.funcs().zip(&self.is_remote).filter(|entry| *entry.1);
        u64::from(code.own_size() - remote.map(|entry| code.function(entry.0).traits.size).sum::<u32>())
    }
}

/// The project's functions, tests aside, that name a model which has emitters: they open files, sockets and processes.
fn users_of_node(code: &Code, uses: &Uses) -> Vec<Func> {
    let mut users = Vec::new();
    for model in code.units().filter(|&unit| code.program.has_emitters(unit)) {
        let import = Key::whole_export(model);
        for &importer in uses.users(Use::Read, import) {
            let function = code.function(importer);
            if function.origin != Origin::Project || code.program.is_test(function.unit) {
                continue;
            }
            users.push(importer);
            let mut is_imported = false;
            for instr in function.ir.blocks.iter().flat_map(|block| &block.instrs) {
                match (instr, Key::used_by(code, function, instr)) {
                    (Instr::Store { .. }, Some((_, key))) if is_imported => users.extend(uses.users(Use::Read, key)),
                    (Instr::Get { .. } | Instr::Move { .. } | Instr::Call { .. }, _) => {}
                    (_, used) => is_imported = used == Some((Use::Read, import)),
                }
            }
        }
    }
    users
}

impl Solver<'_> {
    pub(super) fn is_remote(&self, func: Func) -> bool {
        self.store.relevance.is_remote.get(func.0 as usize) == Some(&true)
    }

    /// A remote function still runs when it is given an emitter or code that uses events, and when a top level calls it
    /// to define something.
    pub(super) fn is_skipped(&self, call: &Activation) -> bool {
        let is_eventful = |object: Addr| match object.kind() {
            Kind::Function => {
                self.code.is_own_closure(object) && self.code.function(Func(object.site())).traits.eventful
            }
            kind => kind == Kind::Emitter,
        };
        let is_given_events = || call.args.values().chain([&call.this]).flat_map(Value::objects).any(is_eventful);
        let is_trivial = || self.code.function(call.func).traits.size <= TRIVIAL_SIZE;
        self.is_remote(call.func) && !is_given_events() && self.definition_depth().is_none() && !is_trivial()
    }

    /// A function that has not run can get at an emitter by the name of a variable or a property that holds it.
    pub(super) fn expose_to_skipped_functions(&mut self) {
        if self.store.relevance.is_remote.is_empty() {
            return;
        }
        let Solver { store, code, .. } = self;
        let key_of = |object: Addr, name: Name| match object.kind() {
            Kind::Scope => Key::variable(code.unit_of(Site(object.site())), name),
            _ if let Some(unit) = slot::unit_of_scope(object) => Key::variable(UnitId(unit), name),
            _ => Key::property(name),
        };
        let is_unrun = |&func: &Func| store.relevance.is_remote[func.0 as usize] && !store.contexts.is_called(func);
        let mut escapes = Vec::new();
        for (object, name, value) in store.slots.all().filter(|slot| slot.2.has_kind(Kind::Emitter)) {
            if let Some(&reader) =
                store.relevance.uses.users(Use::Read, key_of(object, name)).iter().find(|it| is_unrun(it))
            {
                let site = Some(code.function_site(reader));
                escapes.push((value.only_objects(|it| it.kind() == Kind::Emitter), site));
            }
        }
        for (emitters, site) in escapes {
            self.store.exposure.add(&emitters, Escape { site, ..Escape::through(GapKind::SkippedFunction) });
        }
        self.solve(Until::Fixpoint);
    }

    /// The names that a dependency's functions would give to a listen or an emit if their callers were followed.
    pub(super) fn skipped_events(&self) -> Vec<(Role, Name, Site)> {
        let (code, mut found) = (self.code, Vec::new());
        for (method, role) in Role::METHODS {
            for &func in self.store.relevance.uses.users(Use::Call, Key::property(method)) {
                let function = code.function(func);
                if function.origin != Origin::Dependency || self.store.contexts.is_called(func) {
                    continue;
                }
                for instr in function.ir.blocks.iter().flat_map(|block| &block.instrs) {
                    if let Instr::Call { args, site, .. } = instr
                        && let Some(Argument::Plain(Operand::Name(name))) = args.first()
                        && Key::used_by(code, function, instr) == Some((Use::Call, Key::property(method)))
                    {
                        found.push((role, *name, function.site(*site)));
                    }
                }
            }
        }
        found
    }
}
