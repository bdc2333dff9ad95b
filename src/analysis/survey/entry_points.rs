//! The calls that come from outside: entry points, exposed functions, and functions that nothing calls.

use super::exposure::{Escape, Reach};
use super::worklist::Reader;
use super::{Solver, Until};
use crate::domain::{Addr, Args, Kind, Value};
use crate::facts::GapKind;
use crate::interp::{Code, Func, Position, Site, slot};
use crate::ir::{Entry, Name, Origin, UnitId};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// How many closures of an uncalled function, and how many receivers, it is tried with.
const GUESSES: usize = 3;
/// How many objects a method is called on from outside, unless it is an emitter's and uses events.
const PLAIN_RECEIVERS: u32 = 3;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Action {
    Load(UnitId),
    Call { callee: Addr, receiver: Option<Addr> },
    Construct(Addr),
}

#[derive(Clone, Copy, Debug)]
pub struct EntryPoint {
    pub action: Action,
    /// Where the result goes.
    pub escape: Option<Escape>,
}

impl EntryPoint {
    pub fn call(callee: Addr, receiver: Option<Addr>, escape: Option<Escape>) -> EntryPoint {
        EntryPoint { action: Action::Call { callee, receiver }, escape }
    }

    pub fn of(constructs: bool, callee: Addr, receiver: Option<Addr>, escape: Escape) -> EntryPoint {
        let action = if constructs { Action::Construct(callee) } else { Action::Call { callee, receiver } };
        EntryPoint { action, escape: Some(escape) }
    }

    pub fn function(&self) -> Option<Func> {
        match self.action {
            Action::Call { callee, .. } | Action::Construct(callee) if callee.kind() == Kind::Function => {
                Some(Func(callee.site()))
            }
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct EntryPoints {
    pub all: Vec<EntryPoint>,
    known: FxHashSet<(Action, Option<Reach>)>,
    plain_receivers: FxHashMap<Addr, u32>,
    closures: Vec<SmallVec<[Addr; 1]>>,
    /// The first object that each function is stored in.
    homes: FxHashMap<Addr, Addr>,
    /// What inherits from each prototype.
    heirs: FxHashMap<Addr, SmallVec<[Addr; 2]>>,
    /// The functions that nothing was found to call.
    pub uncalled: Vec<Func>,
    /// The prototypes that `$class` has described.
    pub described: Vec<Addr>,
}

impl EntryPoints {
    pub fn new(code: &Code) -> EntryPoints {
        EntryPoints { closures: vec![SmallVec::new(); code.funcs().count()], ..EntryPoints::default() }
    }

    pub fn note_closure(&mut self, func: Func, closure: Addr) {
        let known = &mut self.closures[func.0 as usize];
        if known.len() < GUESSES && !known.contains(&closure) {
            known.push(closure);
        }
    }

    pub fn note_write(&mut self, object: Addr, key: Name, value: &Value) {
        if key == slot::CLASS {
            self.described.push(object);
        } else if key == Name::PROTO {
            for prototype in value.objects() {
                let heirs = self.heirs.entry(prototype).or_default();
                if heirs.len() < 4 * GUESSES && !heirs.contains(&object) {
                    heirs.push(object);
                }
            }
        } else if matches!(
            object.kind(),
            Kind::Object | Kind::Prototype | Kind::Emitter | Kind::Function | Kind::Accessor
        ) {
            for member in value.objects().filter(|it| matches!(it.kind(), Kind::Function | Kind::Accessor)) {
                self.homes.entry(member).or_insert(object);
            }
        }
    }

    /// The objects that a method is likely to be called on.
    fn receivers(&self, closure: Addr) -> Vec<Addr> {
        let home = self
            .homes
            .get(&closure)
            .map(|home| self.homes.get(home).filter(|_| home.kind() == Kind::Accessor).unwrap_or(home));
        let (mut family, mut next) = (Vec::from_iter(home.copied()), 0);
        while let Some(member) = family.get(next).filter(|_| family.len() < 8 * GUESSES) {
            let heirs = self.heirs.get(member).into_iter().flatten();
            family.extend(heirs.filter(|heir| !family.contains(heir)).collect::<Vec<_>>());
            next += 1;
        }
        family.retain(|member| member.kind() != Kind::Prototype && !self.heirs.contains_key(member));
        family.truncate(GUESSES);
        family
    }
}

impl Solver<'_> {
    pub(super) fn add_entry_point(&mut self, mut entry_point: EntryPoint) {
        if entry_point.function().is_some_and(|func| self.is_remote(func)) {
            return;
        }
        let is_quiet = entry_point
            .function()
            .is_some_and(|func| !self.code.function(func).traits.eventful && !self.code.is_model(func));
        let entry_points = &mut self.store.entry_points;
        if let Action::Call { callee, receiver } = &mut entry_point.action
            && receiver.is_some_and(|object| object.kind() != Kind::Emitter || is_quiet)
        {
            let count = entry_points.plain_receivers.entry(*callee).or_default();
            *count += 1;
            *receiver = receiver.filter(|_| *count <= PLAIN_RECEIVERS);
        }
        if entry_points.known.insert((entry_point.action, entry_point.escape.map(|it| it.reach))) {
            self.store.slots.worklist.restart(Reader::EntryPoint(entry_points.all.len() as u32));
            entry_points.all.push(entry_point);
        }
    }

    pub(super) fn run_entry_point(&mut self, index: u32) {
        let entry_point = self.store.entry_points.all[index as usize];
        self.store.slots.worklist.begin(Reader::EntryPoint(index));
        self.store.slots.worklist.charge(Reader::EntryPoint(index), 0);
        let site = entry_point.function().map_or(Site(0), |func| self.code.function_site(func));
        self.at = Position { site, feasible: true, ..Position::default() };
        let args = Args::any_number_of(Value::UNKNOWN);
        let result = match entry_point.action {
            Action::Load(unit) => self.load_unit(unit).map(|_| self.exports_of(unit)),
            Action::Call { callee, receiver } => {
                self.call(&callee.into(), &receiver.map_or(Value::UNKNOWN, Value::from), &args)
            }
            Action::Construct(class) => self.construct(&class.into(), &args),
        };
        self.store.slots.worklist.current = None;
        if let Some((result, escape)) = result.zip(entry_point.escape) {
            self.store.exposure.add(&result, escape);
        }
    }

    pub(super) fn add_entries(&mut self) {
        // Files that no entry reaches are run too, after the entries.
        for wanted in [[Entry::Script, Entry::Public], [Entry::Internal; 2]] {
            for id in self.code.units() {
                let unit = self.code.program.unit(id);
                if unit.origin == Origin::Project && wanted.contains(&unit.entry) {
                    let escape = (unit.entry == Entry::Public).then_some(Escape::EXPORT);
                    self.add_entry_point(EntryPoint { action: Action::Load(id), escape });
                }
            }
        }
        self.store.exposure.add(&slot::GLOBAL.into(), Escape::through(GapKind::Global));
    }

    /// Functions come after the one that they are written in, so the outermost are tried first. Those that some call
    /// names wait for a second round, in case their caller is uncalled too.
    pub(super) fn add_uncalled(&mut self) {
        let project = || {
            self.code
                .funcs()
                .filter(|&func| self.code.function(func).origin == Origin::Project && !self.is_remote(func))
        };
        let uncalled: Vec<Func> = project().filter(|&func| !self.store.contexts.is_called(func)).collect();
        let sites = self.code.program.units.iter().flat_map(|unit| &unit.module.sites).filter(|_| !uncalled.is_empty());
        let named: FxHashSet<Name> = sites.filter_map(|site| site.call.as_ref()?.name).collect();
        let is_named = |func: &&Func| self.code.function(**func).ir.name.is_some_and(|name| named.contains(&name));
        let order: Vec<Func> = uncalled.iter().filter(|func| !is_named(func)).chain(&uncalled).copied().collect();
        for func in order {
            if !self.store.contexts.is_called(func) {
                for closure in self.store.entry_points.closures[func.0 as usize].clone() {
                    self.add_closure(closure);
                }
                self.solve(Until::AllReached);
            }
        }
        self.solve(Until::Fixpoint);
        self.store.entry_points.uncalled = uncalled;
    }

    fn add_closure(&mut self, closure: Addr) {
        let constructs = self.is_class(closure);
        let uses_this = self.code.function(Func(closure.site())).ir.uses_this && !constructs;
        let receivers = if uses_this { self.store.entry_points.receivers(closure) } else { Vec::new() };
        let receivers = if receivers.is_empty() { vec![None] } else { receivers.into_iter().map(Some).collect() };
        receivers.into_iter().for_each(|it| {
            self.add_entry_point(EntryPoint::of(constructs, closure, it, Escape::through(GapKind::UncalledFunction)))
        });
    }
}
