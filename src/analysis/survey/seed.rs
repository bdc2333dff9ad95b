//! The calls that come from outside: entry points, exposed functions, and functions that nothing calls.

use super::agenda::Reader;
use super::{Reach, Solver};
use crate::domain::{Addr, Args, Kind, Value};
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

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Seed {
    pub action: Action,
    /// Who gets the result.
    pub reach: Option<Reach>,
}

impl Seed {
    pub fn call(callee: Addr, receiver: Option<Addr>, reach: Option<Reach>) -> Seed {
        Seed { action: Action::Call { callee, receiver }, reach }
    }

    pub fn of(constructs: bool, callee: Addr, receiver: Option<Addr>, reach: Reach) -> Seed {
        let action = if constructs { Action::Construct(callee) } else { Action::Call { callee, receiver } };
        Seed { action, reach: Some(reach) }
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
pub struct Seeds {
    pub all: Vec<Seed>,
    planted: FxHashSet<Seed>,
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

impl Seeds {
    pub fn new(code: &Code) -> Seeds {
        Seeds { closures: vec![SmallVec::new(); code.funcs().count()], ..Seeds::default() }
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

impl Solver<'_, '_> {
    pub(super) fn plant(&mut self, mut seed: Seed) {
        if seed.function().is_some_and(|func| self.is_remote(func)) {
            return;
        }
        let is_quiet =
            seed.function().is_some_and(|func| !self.code.function(func).traits.eventful && !self.code.is_model(func));
        let seeds = &mut self.store.seeds;
        if let Action::Call { callee, receiver } = &mut seed.action
            && receiver.is_some_and(|object| object.kind() != Kind::Emitter || is_quiet)
        {
            let count = seeds.plain_receivers.entry(*callee).or_default();
            *count += 1;
            *receiver = receiver.filter(|_| *count <= PLAIN_RECEIVERS);
        }
        if seeds.planted.insert(seed) {
            self.store.slots.agenda.restart(Reader::Seed(seeds.all.len() as u32));
            seeds.all.push(seed);
        }
    }

    pub(super) fn run_seed(&mut self, index: u32) {
        let seed = self.store.seeds.all[index as usize];
        self.store.slots.agenda.begin(Reader::Seed(index));
        self.store.slots.agenda.charge(Reader::Seed(index), 0);
        let site = seed.function().map_or(Site(0), |func| self.code.function_site(func));
        self.at = Position { site, feasible: true, ..Position::default() };
        let args = Args::any_number_of(Value::UNKNOWN);
        let result = match seed.action {
            Action::Load(unit) => self.load_unit(unit).map(|_| self.exports_of(unit)),
            Action::Call { callee, receiver } => {
                self.call(&callee.into(), &receiver.map_or(Value::UNKNOWN, Value::from), &args)
            }
            Action::Construct(class) => self.construct(&class.into(), &args),
        };
        self.store.slots.agenda.current = None;
        if let Some((result, reach)) = result.zip(seed.reach) {
            self.store.exposure.add(&result, reach);
        }
    }

    pub(super) fn seed_entries(&mut self) {
        // Files that no entry reaches are run too, after the entries.
        for wanted in [[Entry::Script, Entry::Public], [Entry::Internal; 2]] {
            for id in self.code.units() {
                let unit = self.code.program.unit(id);
                if unit.origin == Origin::Project && wanted.contains(&unit.entry) {
                    let reach = (unit.entry == Entry::Public).then_some(Reach::Public);
                    self.plant(Seed { action: Action::Load(id), reach });
                }
            }
        }
        self.store.exposure.add(&slot::GLOBAL.into(), Reach::Foreign);
    }

    /// Functions come after the one that they are written in, so the outermost are tried first. Those that some call
    /// names wait for a second round, in case their caller is uncalled too.
    pub(super) fn seed_uncalled(&mut self) {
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
                for closure in self.store.seeds.closures[func.0 as usize].clone() {
                    self.seed_closure(closure);
                }
                self.settle_down(true);
            }
        }
        self.settle_down(false);
        self.store.seeds.uncalled = uncalled;
    }

    fn seed_closure(&mut self, closure: Addr) {
        let constructs = self.is_class(closure);
        let uses_this = self.code.function(Func(closure.site())).ir.uses_this && !constructs;
        let receivers = if uses_this { self.store.seeds.receivers(closure) } else { Vec::new() };
        let receivers = if receivers.is_empty() { vec![None] } else { receivers.into_iter().map(Some).collect() };
        receivers.into_iter().for_each(|it| self.plant(Seed::of(constructs, closure, it, Reach::Foreign)));
    }
}
