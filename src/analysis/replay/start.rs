//! What schedules start from: the models booted, the libraries loaded, or an instance made.

use super::store::Replayer;
use super::{FUNCTION_RUNS, FUNCTION_STEPS, Machine, trace};
use crate::analysis::memory::Memory;
use crate::analysis::roots::{Opening, Root, openings};
use crate::domain::{Addr, Value};
use crate::facts::GapKind;
use crate::interp::{Code, Func, Interp, Queue, slot};
use crate::ir::{Link, Name, Origin};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::{Arc, OnceLock};

const STEPS_TO_INITIALISE: u64 = 3_000_000;

/// A machine that has run what all the schedules of some roots share.
pub(super) struct Start<'p> {
    pub store: Replayer<'p>,
    setters: FxHashSet<Name>,
    /// What a method is called on.
    pub instance: Value,
}

/// The modules that some functions are written in, loaded.
pub(super) struct Libraries<'p> {
    pub start: Start<'p>,
    pub openings: FxHashMap<Func, Opening>,
}

/// The starts that all the replays of a program share. Each is made by the thread that first needs it.
pub struct Stage<'p> {
    pub(super) code: &'p Code<'p>,
    booted: OnceLock<Start<'p>>,
    first_functions: Vec<Root>,
    first_libraries: OnceLock<Arc<Libraries<'p>>>,
}

impl<'p> Stage<'p> {
    /// `first_functions` are those that are known to be roots so far.
    pub fn new(code: &'p Code<'p>, first_functions: Vec<Root>) -> Stage<'p> {
        Stage { code, booted: OnceLock::new(), first_functions, first_libraries: OnceLock::new() }
    }

    /// Whether loading the modules of the first functions makes this one. If not, a module that is loaded later may.
    pub fn opens_early(&self, function: Root) -> bool {
        self.first_libraries().is_some_and(|libraries| libraries.openings.contains_key(&function.func(self.code)))
    }

    pub(super) fn booted(&self) -> &Start<'p> {
        self.booted.get_or_init(|| Start::boot(self.code))
    }

    fn first_libraries(&self) -> Option<&Arc<Libraries<'p>>> {
        let load = || Arc::new(self.booted().load(&self.first_functions));
        (!self.first_functions.is_empty()).then(|| self.first_libraries.get_or_init(load))
    }

    pub(super) fn libraries_for(&self, functions: &[Root]) -> Arc<Libraries<'p>> {
        let Some(first) = self.first_libraries() else { return Arc::new(self.booted().load(functions)) };
        let mut store = first.start.store.clone();
        let record = |root: &Root| slot::module_record(self.code.function(root.func(self.code)).unit.0);
        let are_loaded = functions.iter().all(|root| store.object(record(root)).is_some());
        if are_loaded { first.clone() } else { Arc::new(first.start.load(functions)) }
    }
}

impl<'p> Start<'p> {
    fn of(mut machine: Machine<'p>) -> Start<'p> {
        machine.store.freeze();
        Start { store: machine.store, setters: machine.setters, instance: Value::NONE }
    }

    pub fn machine(&self, budget: u64) -> Machine<'p> {
        let mut machine = Interp::new(self.store.code(), self.store.clone(), budget);
        machine.setters = self.setters.clone();
        machine
    }

    /// Runs the prelude, and the models that the program names: they are the same in every schedule.
    fn boot(code: &'p Code<'p>) -> Start<'p> {
        let mut machine = Interp::new(code, Replayer::new(code), STEPS_TO_INITIALISE);
        machine.boot();
        let program = code.program;
        for link in program.units.iter().filter(|unit| unit.origin != Origin::Model).flat_map(|unit| &unit.links) {
            if let Link::Unit(unit) = *link
                && program.unit(unit).origin == Origin::Model
            {
                machine.load_unit(unit);
            }
        }
        Start::of(machine)
    }

    fn load(&self, functions: &[Root]) -> Libraries<'p> {
        let (code, mut machine) = (self.store.code(), self.machine(STEPS_TO_INITIALISE));
        for root in functions {
            machine.load_unit(code.function(root.func(code)).unit);
            machine.thrown = None;
        }
        let closures = machine.store.own_closures();
        closures.into_iter().for_each(|closure| machine.escape(&closure.into(), GapKind::UnreadCode));
        machine.forget_tasks();
        let start = Start::of(machine);
        Libraries { openings: openings(code, start.store.objects()), start }
    }

    /// Tries a few schedules, since a constructor that guesses wrong rejects its arguments.
    pub fn with_instance(&self, prototype: Addr) -> Option<Start<'p>> {
        (0..FUNCTION_RUNS.0).find_map(|seed| {
            let mut machine = self.machine(4 * FUNCTION_STEPS);
            machine.store.choices.reset(seed, false);
            let instance = machine.instance_for(prototype)?;
            machine.escape(&instance, GapKind::UnreadCode);
            // What goes wrong only because of when the caller calls is the caller's bug.
            machine.forget_tasks();
            machine.store.trace.forget_history();
            Some(Start { store: machine.store, setters: machine.setters, instance })
        })
    }
}

impl Machine<'_> {
    fn forget_tasks(&mut self) {
        Queue::all().for_each(|queue| self.store.object_mut(queue.addr()).list = Default::default());
        self.store.trace.ending = trace::Ending::Running;
    }
}
