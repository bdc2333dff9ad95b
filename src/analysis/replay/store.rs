//! The replay as a `Store`: every allocation is a new object, and every doubt is settled by a seeded choice.

use super::choices::Choices;
use super::directed::Probe;
use super::heap::Heap;
use super::recorder::Recorder;
use crate::domain::{Addr, Age, Kind, Member, Object, Value};
use crate::engine::analysis::memory::Memory;
use crate::facts::GapKind;
use crate::interp::{
    Activation, Code, Completion, Interp, Invocation, Observation, Question, Queue, Site, Store, Strategy, Update,
};
use crate::ir::Name;

/// A recursion that guesses keep going, such as a walk over unknown folders, is followed only this deep.
const GUESSED_RECURSION: usize = 4;

/// Going through a larger table for each key that is not known would make a run's time grow with the program.
const LISTED_KEYS: usize = 200;

/// When a run begins: long after a time stamp of 0.
const EPOCH: u64 = 1_000_000_000;
const READINGS_PER_MILLISECOND: u64 = 100;

#[derive(Clone)]
pub struct Replayer<'p> {
    code: &'p Code<'p>,
    heap: Heap,
    terms: u32,
    /// The step at which the loop stops.
    pub step_limit: u64,
    /// Milliseconds since the run began, by its timers.
    pub elapsed: u64,
    clock_readings: u64,
    pub choices: Choices,
    pub recorder: Recorder,
    pub probe: Option<Probe>,
}

impl<'p> Replayer<'p> {
    pub fn new(code: &'p Code<'p>) -> Self {
        let (heap, choices, recorder, probe) = Default::default();
        Replayer { code, heap, terms: 0, step_limit: 0, elapsed: 0, clock_readings: 0, choices, recorder, probe }
    }

    pub fn freeze(&mut self) {
        self.heap.freeze();
        self.recorder.forget_history();
    }

    pub fn own_closures(&self) -> Vec<Addr> {
        self.heap.touched().filter(|&it| self.code.is_own_closure(it)).collect()
    }

    /// Those of a frozen store.
    pub fn objects(&self) -> impl Iterator<Item = (Addr, &Object)> {
        self.heap.shared()
    }
}

impl<'p> Memory<'p> for Replayer<'p> {
    fn code(&self) -> &'p Code<'p> {
        self.code
    }

    #[inline]
    fn object(&mut self, addr: Addr) -> Option<&Object> {
        self.heap.get(addr)
    }

    fn object_mut(&mut self, addr: Addr) -> &mut Object {
        self.heap.get_mut(addr)
    }
}

impl<'p> Store for Replayer<'p> {
    const STRATEGY: Strategy = Strategy::Pick;
    type State = ();

    fn save(&self) {}

    fn restore(&mut self, (): ()) {}

    fn join(&mut self, (): &mut (), (): &()) -> bool {
        false
    }

    fn allocate(machine: &mut Interp<Self>, kind: Kind, site: u32, _salt: u32) -> Addr {
        let object = Addr::new(kind, site, machine.store.recorder.tick().into(), Age::Recent);
        machine.store.heap.allocate(object);
        if matches!(kind, Kind::Emitter | Kind::Task) {
            let site = machine.project_site_ref();
            machine.store.recorder.note_creation(object, site);
        }
        object
    }

    fn read(&mut self, object: Addr, key: Name) -> Value {
        self.read_slot(object, key)
    }

    fn write(&mut self, object: Addr, key: Name, value: Value, update: Update) {
        let is_first = update == Update::Weak && object.kind() == Kind::Task;
        self.write_slot(object, key, value, if is_first { Update::Strong } else { update });
    }

    fn keys(&mut self, object: Addr) -> Vec<Name> {
        self.slot_keys(object)
    }

    fn has_too_many_keys(machine: &Interp<Self>, object: Addr) -> bool {
        let stored = machine.store.heap.get(object);
        matches!(object.kind(), Kind::Object | Kind::Prototype)
            && stored.is_some_and(|it| it.slots().len() > LISTED_KEYS)
    }

    fn has_keys(&mut self, object: Addr) -> bool {
        self.object(object).is_some_and(|object| !object.slots().is_empty())
    }

    fn members(&mut self, list: Addr) -> Vec<Member> {
        self.list_members(list)
    }

    fn listeners(&mut self, target: Addr, names: &Value) -> Vec<Member> {
        self.list_listeners(target, names)
    }

    fn add_member(&mut self, list: Addr, member: Addr, at_front: bool, _surely: bool) {
        self.push_member(list, member, at_front, true);
    }

    fn remove_member(&mut self, list: Addr, member: Addr, _surely: bool) {
        self.drop_member(list, member, true);
    }

    fn call(machine: &mut Interp<Self>, call: Activation) -> Completion {
        let is_guessed = !machine.code.is_model(call.func) && !machine.store.recorder.trace.guesses.is_empty();
        if is_guessed && machine.activations.iter().filter(|outer| outer.func == call.func).count() >= GUESSED_RECURSION
        {
            let invocation = Invocation { this: &call.this, args: &call.args, new_target: &call.new_target };
            machine.escape(&call.callee, GapKind::Budget);
            machine.store.recorder.note_guess();
            return machine.call_unknown(&Value::UNKNOWN, invocation);
        }
        machine.activations.push(call);
        let result = machine.run(machine.activations.len() as u32 - 1);
        machine.activations.pop();
        result
    }

    fn schedule(machine: &mut Interp<Self>, queue: Queue, task: Addr, _surely: bool) {
        let is_new_operation = machine.project_site().is_some();
        let store = &mut machine.store;
        let is_slow = (is_new_operation && queue == Queue::Io).then(|| store.choices.pick(2) == 1);
        store.recorder.note_scheduling(task, is_slow);
        store.push_member(queue.addr(), task, false, true);
    }

    fn escape(machine: &mut Interp<Self>, value: &Value, _to: &Value, _gap: GapKind) {
        if let Some(object) = value.as_object() {
            machine.note_content_read(object, Default::default());
        }
        machine.store.escape_all(value);
    }

    fn has_escaped(&mut self, object: Addr) -> bool {
        self.is_escaped(object)
    }

    fn observe(machine: &mut Interp<Self>, observation: Observation) {
        machine.record(observation);
    }

    #[inline]
    fn reach(&mut self, site: Site) {
        if let Some(probe) = &mut self.probe {
            probe.note(site, self.recorder.trace.tasks.len());
        }
    }

    fn fresh_term(&mut self) -> u32 {
        self.terms += 2;
        self.terms
    }

    /// The clock speeds up as it is read, so that a loop which waits for it ends.
    fn now(&mut self) -> Option<i32> {
        self.clock_readings += 1;
        i32::try_from(EPOCH + self.elapsed + self.clock_readings * self.clock_readings / READINGS_PER_MILLISECOND).ok()
    }

    fn pick(machine: &mut Interp<Self>, options: usize) -> usize {
        if options > 1 && !machine.in_model() {
            machine.store.recorder.note_guess();
        }
        // Half of the schedules take a model's first option, in which things do happen: data comes, a buffer fills.
        let is_eager = machine.in_model() && machine.store.choices.seed % 2 == 1;
        if is_eager { 0 } else { machine.store.choices.pick(options) }
    }

    fn guess(machine: &mut Interp<Self>, question: Question) -> bool {
        if let Some(answer) = machine.store.choices.implied(question) {
            return answer;
        }
        if !machine.in_model() {
            machine.store.recorder.note_guess();
        }
        let passes = machine.store.choices.toss(machine.at.site, machine.code.site_ref(machine.at.site).id);
        machine.store.choices.remember(question, passes);
        passes
    }
}
