//! Replays one interleaving that a rule has named, on an object whose state is symbolic.

use super::event_loop::Clock;
use super::start::Start;
use super::{FUNCTION, Machine};
use crate::domain::{Args, Value};
use crate::engine::analysis::harness::Harness;
use crate::engine::analysis::memory::Memory;
use crate::facts::{Interleaving, Reproduction};
use crate::interp::{Code, Site};

const SCHEDULES: u32 = 8;
/// A function that waits more often than this is not followed to its end.
const MAX_TASKS: usize = 32;

/// Watches two sites.
#[derive(Clone, Copy)]
pub struct Probe {
    cause: Site,
    harm: Site,
    /// The first task that reached the cause.
    caused_in: Option<usize>,
    has_reached_harm: bool,
    has_harm: bool,
}

impl Probe {
    pub fn note(&mut self, site: Site, task: usize) {
        self.has_reached_harm |= site == self.harm;
        self.has_harm |= site == self.harm && self.caused_in.is_some_and(|earlier| earlier < task);
        self.caused_in = self.caused_in.or((site == self.cause).then_some(task));
    }
}

pub fn direct<'p>(code: &'p Code<'p>, interleaving: Interleaving) -> Reproduction {
    let Some(replay) = DirectedReplay::new(code, interleaving) else { return Reproduction::Unreached };
    let try_next =
        |best: Reproduction, seed| if best == Reproduction::Shown { best } else { best.max(replay.judge(seed)) };
    (0..SCHEDULES).fold(Reproduction::Unreached, try_next)
}

/// Two functions, and the state in which they are called.
struct DirectedReplay<'p> {
    start: Start<'p>,
    calls: [Harness; 2],
    probe: Probe,
}

impl<'p> DirectedReplay<'p> {
    fn new(
        code: &'p Code<'p>,
        Interleaving { first, second, cause, harm }: Interleaving,
    ) -> Option<DirectedReplay<'p>> {
        let loaded = Start::boot(code).with_module_alone(first.unit);
        let harnesses = loaded.harnesses();
        let calls = [*harnesses.get(&code.func(first))?, *harnesses.get(&code.func(second))?];
        let start = match calls {
            [Harness::Call { .. }, Harness::Call { .. }] => loaded,
            [Harness::Method { prototype, .. }, Harness::Method { prototype: other, .. }] if prototype == other => {
                loaded.with_instance(prototype)?
            }
            _ => return None,
        };
        let (cause, harm) = (code.site(cause), code.site(harm));
        let probe = Probe { cause, harm, caused_in: None, has_reached_harm: false, has_harm: false };
        Some(DirectedReplay { start, calls, probe })
    }

    fn judge(&self, seed: u32) -> Reproduction {
        let Some((_, points)) = self.run(seed, None).filter(|run| run.0.has_reached_harm) else {
            return Reproduction::Unreached;
        };
        let judge_at = |point| match self.run(seed, Some(point)) {
            Some((Probe { has_harm: true, .. }, _)) => Reproduction::Shown,
            Some((Probe { caused_in: Some(_), .. }, _)) => Reproduction::Refuted,
            _ => Reproduction::Unreached,
        };
        let all: Vec<Reproduction> = (0..points).map(judge_at).collect();
        let weakest = all.iter().copied().min().unwrap_or(Reproduction::Unreached);
        if all.contains(&Reproduction::Shown) { Reproduction::Shown } else { weakest }
    }

    /// Makes the second call at one of the points between tasks. Gives what was seen, and how many points come
    /// before the harm; or `None` if the run is cut short.
    fn run(&self, seed: u32, interruption: Option<usize>) -> Option<(Probe, usize)> {
        let (mut machine, mut clock) = (self.start.machine(FUNCTION.steps_per_run), Clock::default());
        machine.store.choices.reset(seed, false);
        machine.store.recorder.begin(false, false);
        machine.store.step_limit = FUNCTION.steps_per_run;
        machine.forget_empty_fields(&self.start.instance);
        machine.store.probe = Some(self.probe);

        let [first, second] = self.calls;
        let args = machine.unknown_args(first.closure());
        machine.call_through(first, &self.start.instance, &args);
        let mut points = 0;
        for point in 0..MAX_TASKS {
            points += usize::from(!machine.store.probe?.has_reached_harm);
            if interruption == Some(point) {
                // Two calls of one function collide when they ask for the same thing.
                let is_same = first.closure() == second.closure();
                let args = if is_same { args.clone() } else { machine.unknown_args(second.closure()) };
                machine.call_through(second, &self.start.instance, &args);
            }
            machine.after_task(&mut clock, false);
            let has_work = point == 0 || machine.perform_next(&mut clock);
            let probe = machine.store.probe?;
            if probe.has_harm || !has_work || interruption.is_none() && probe.has_reached_harm {
                return machine.is_running().then_some((probe, points));
            }
        }
        None
    }
}

impl Machine<'_> {
    /// Earlier calls may have set whatever the constructor leaves empty.
    fn forget_empty_fields(&mut self, instance: &Value) {
        let Some(object) = instance.as_object() else { return };
        for key in self.store.slot_keys(object).into_iter().filter(|key| !key.is_hidden()) {
            if !self.store.read_slot(object, key).may_be_truthy() {
                let value = self.unknown();
                self.store.object_mut(object).set(key, value);
            }
        }
    }

    fn call_through(&mut self, harness: Harness, instance: &Value, args: &Args) {
        self.call(&harness.closure().into(), &harness.receiver(instance), args);
        self.thrown = None;
    }
}
