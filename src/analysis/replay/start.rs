//! What schedules start from: the models booted, the modules loaded, or an instance made.

use super::recorder::Ending;
use super::store::Replayer;
use super::{FUNCTION, MODULE, Machine};
use crate::domain::{Addr, Value};
use crate::engine::analysis::harness::{Harness, harnesses};
use crate::engine::analysis::memory::Memory;
use crate::facts::GapKind;
use crate::interp::{Code, Func, Interp, Queue};
use crate::ir::{FunctionRef, Link, Name, Origin, UnitId};
use rustc_hash::{FxHashMap, FxHashSet};

const STEPS_TO_INITIALISE: u64 = 3_000_000;

/// A machine that has run what all the schedules of some roots share.
pub struct Start<'p> {
    store: Replayer<'p>,
    setters: FxHashSet<Name>,
    is_isolated: bool,
    /// What a method is called on.
    pub instance: Value,
}

impl<'p> Start<'p> {
    fn of(mut machine: Machine<'p>) -> Start<'p> {
        machine.store.freeze();
        Start {
            store: machine.store,
            setters: machine.setters,
            is_isolated: machine.is_isolated,
            instance: Value::NONE,
        }
    }

    pub fn code(&self) -> &'p Code<'p> {
        self.store.code()
    }

    pub fn machine(&self, budget: u64) -> Machine<'p> {
        let mut machine = Interp::new(self.code(), self.store.clone(), budget);
        machine.setters = self.setters.clone();
        machine.is_isolated = self.is_isolated;
        machine
    }

    pub fn harnesses(&self) -> FxHashMap<Func, Harness> {
        harnesses(self.code(), self.store.objects())
    }

    /// Runs the prelude, and the models that the program names: they are the same in every schedule.
    pub fn boot(code: &'p Code<'p>) -> Start<'p> {
        let mut machine = Interp::new(code, Replayer::new(code), STEPS_TO_INITIALISE);
        machine.boot();
        let program = code.program;
        for link in program.units.iter().filter(|unit| unit.origin != Origin::Model).flat_map(|unit| &unit.links) {
            if let Link::Unit(unit) = *link
                && program.origin(unit) == Origin::Model
            {
                machine.load_unit(unit);
            }
        }
        Start::of(machine)
    }

    pub fn with_modules_of(&self, functions: &[FunctionRef]) -> Start<'p> {
        let mut machine = self.machine(STEPS_TO_INITIALISE);
        for function in functions {
            machine.load_unit(function.unit);
            machine.thrown = None;
        }
        let closures = machine.store.own_closures();
        closures.into_iter().for_each(|closure| machine.escape(&closure.into(), GapKind::Export));
        machine.forget_tasks();
        Start::of(machine)
    }

    /// All else that the module imports is unknown.
    pub fn with_module_alone(&self, unit: UnitId) -> Start<'p> {
        let mut machine = self.machine(MODULE.steps_per_run);
        machine.is_isolated = true;
        machine.load_unit(unit);
        machine.forget_tasks();
        Start::of(machine)
    }

    /// Tries a few schedules, since a constructor that guesses wrong rejects its arguments.
    pub fn with_instance(&self, prototype: Addr) -> Option<Start<'p>> {
        (0..FUNCTION.healthy_runs).find_map(|seed| {
            let mut machine = self.machine(FUNCTION.steps_per_run);
            machine.store.choices.reset(seed, false);
            let instance = machine.instance_for(prototype)?;
            machine.escape(&instance, GapKind::Export);
            // What goes wrong only because of when the caller calls is the caller's bug.
            machine.forget_tasks();
            machine.store.recorder.forget_history();
            Some(Start { store: machine.store, setters: machine.setters, is_isolated: self.is_isolated, instance })
        })
    }
}

impl Machine<'_> {
    fn forget_tasks(&mut self) {
        Queue::all().for_each(|queue| self.store.object_mut(queue.addr()).list = Default::default());
        self.store.recorder.ending = Ending::Running;
    }
}
