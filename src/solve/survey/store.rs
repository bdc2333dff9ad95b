//! The survey as a `Store`.

use super::slots::MEMBERS;
use super::{Reach, Solver, Surveyor};
use crate::domain::{Addr, Age, Kind, Member, Types, Value, mix};
use crate::interp::{Activation, Completion, Fact, Func, Queue, Store, Strategy, Update};
use crate::ir::Name;

impl Store for Surveyor {
    const STRATEGY: Strategy = Strategy::Accumulate;
    type State = ();

    fn save(&self) {}

    fn restore(&mut self, (): ()) {}

    fn join(&mut self, (): &mut (), (): &()) -> bool {
        false
    }

    fn allocate(solver: &mut Solver, kind: Kind, site: u32, salt: u32) -> Addr {
        let reader = solver.store.slots.reader;
        let context =
            mix(reader.map_or(0, |it| it.number() + 1).into(), u64::from(solver.at.variant) << 32 | u64::from(salt));
        let object = Addr::new(kind, site, context, Age::Old);
        if kind == Kind::Function {
            solver.store.seeds.note_closure(Func(site), object);
        }
        if matches!(kind, Kind::Emitter | Kind::Function)
            && solver.in_model()
            && !solver.store.creators.contains_key(&object)
        {
            let creator = solver.user_site();
            solver.store.creators.insert(object, creator);
        }
        object
    }

    fn read(&mut self, object: Addr, key: Name) -> Value {
        self.slots.read(object, key)
    }

    fn write(&mut self, object: Addr, key: Name, value: Value, update: Update) {
        let value = value.without(Types::ABSENT);
        if self.slots.write(object, key, &value, update == Update::Define) && value.has_objects() {
            self.seeds.note_write(object, key, &value);
            self.exposure.note_write(object, key);
        }
    }

    fn keys(&mut self, object: Addr) -> Vec<Name> {
        self.slots.keys(object)
    }

    fn members(&mut self, list: Addr) -> Vec<Member> {
        self.slots.read(list, MEMBERS).objects().map(Member::possible).collect()
    }

    fn add_member(&mut self, list: Addr, member: Addr, _at_front: bool, _surely: bool) {
        self.slots.write(list, MEMBERS, &member.into(), false);
    }

    fn remove_member(&mut self, _list: Addr, _member: Addr, _surely: bool) {}

    fn call(solver: &mut Solver, call: Activation) -> Completion {
        solver.note_call(&call);
        solver.call_in_context(call)
    }

    fn schedule(solver: &mut Solver, queue: Queue, task: Addr, _surely: bool) {
        if queue != Queue::Exit {
            solver.note_activity();
        }
        solver.run_task(task);
    }

    fn escape(solver: &mut Solver, value: &Value, to: &Value) {
        solver.store.exposure.add(value, if to.is_none() { Reach::Public } else { Reach::Foreign });
        solver.note_handover(value, to);
    }

    fn has_escaped(&mut self, object: Addr) -> bool {
        self.slots.read(object, super::exposure::EXPOSED) != Value::ABSENT
    }

    fn note(solver: &mut Solver, fact: Fact) {
        solver.record(fact);
    }

    fn missed(&mut self, object: Addr, key: Name) {
        self.exposure.note_miss(object, key);
    }
}
