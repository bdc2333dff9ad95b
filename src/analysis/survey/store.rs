//! The survey as a `Store`.

use super::Surveyor;
use super::bounds::Width;
use super::exposure::{Escape, Reach};
use crate::domain::{Addr, Age, Kind, Member, Types, Value, mix};
use crate::engine::analysis::LARGE_PROGRAM;
use crate::facts::GapKind;
use crate::interp::{Activation, Completion, Func, Interp, Observation, Queue, Site, Store, Strategy, Update, slot};
use crate::ir::Name;

/// How many emitters one expression of a small program stands for, before they share an address.
const EMITTERS_PER_CREATOR: u32 = 4;
/// How many of the user's expressions in a large program get emitters of their own from one place in a model.
const CREATORS_PER_SITE: u32 = 8;
/// Tests are counted apart, and make the same objects over and over.
const TEST_CREATORS_PER_SITE: u32 = 1;

/// How many addresses the instances of one of the program's classes get. The later ones share the last.
const INSTANCES_PER_CLASS: usize = 12;
const INSTANCES_WHEN_NARROW: usize = 4;

/// How many properties an object may have, and still be read and written under keys that are not constants.
const KEYS_WHEN_NARROW: usize = 24;
const KEYS_WHEN_TIGHT: usize = 6;

/// An emitter's listeners are all under `MEMBERS`, and each is also under its event, so that a new listener makes only
/// the emits of its own name run again.
const MEMBERS: Name = Name::slot("members");
const UNNAMED_MEMBERS: Name = Name::slot("unnamed members");
/// Those whose name is not one constant.
const VAGUE_MEMBERS: Name = Name::slot("vague members");
/// How many of them an emitter keeps apart.
const VAGUE_LISTENERS: usize = 8;

fn members_for(event: Name) -> Name {
    Name::from_bits(MEMBERS.bits() ^ mix(event.bits(), 0) >> 8)
}

impl Surveyor {
    /// Emitters are the costliest objects, and those that make others would be told apart without end. So they fall
    /// back on one address for their creator, and then on one for their site.
    fn ration_emitter(&mut self, own: Addr, creator: Site, salt: u32, is_in_test: bool) -> Addr {
        let by_creator = Addr::new(Kind::Emitter, own.site(), mix(creator.0.into(), salt.into()), Age::Old);
        let by_site = Addr::new(Kind::Emitter, own.site(), u64::from(salt) << 1 | u64::from(is_in_test), Age::Old);
        let is_call_site_sensitive = self.contexts.is_call_site_sensitive;
        if !self.creations.contains_key(&by_creator) {
            let creators = self.creations.entry(by_site).or_default();
            let limit = if is_in_test { TEST_CREATORS_PER_SITE } else { CREATORS_PER_SITE };
            if !is_call_site_sensitive && *creators >= limit {
                return by_site;
            }
            *creators += 1;
        }
        let count = self.creations.entry(by_creator).or_default();
        *count += 1;
        if is_call_site_sensitive && *count <= EMITTERS_PER_CREATOR { own } else { by_creator }
    }

    /// Nearly every emit has to look at a listener with a vague name, so the later ones of an emitter are merged.
    /// Gives the listener to add.
    fn ration_listener(&mut self, emitter: Addr, listener: Addr) -> Addr {
        let apart = self.slots.peek(emitter, VAGUE_MEMBERS);
        if apart.contains(listener) || apart.width() < VAGUE_LISTENERS {
            self.slots.write(emitter, VAGUE_MEMBERS, &listener.into(), false);
            return listener;
        }
        let merged = Addr::new(Kind::Listener, 0, mix(emitter.bits(), 0), Age::Old);
        for key in [slot::EVENT, slot::CALLBACK, slot::ONCE] {
            let value = self.slots.read(listener, key).without(Types::ABSENT);
            self.slots.write(merged, key, &value, true);
        }
        merged
    }
}

impl Interp<'_, Surveyor> {
    /// `salt` is the function that constructs the emitter, if one does.
    fn ration_instances(&mut self, own: Addr, creator: Site, salt: u32) -> Addr {
        let is_in_test = self.code.own_size() > LARGE_PROGRAM && self.code.program.is_test(self.code.unit_of(creator));
        let wanted = self.store.ration_emitter(own, creator, salt, is_in_test);
        let is_own_class = salt != 0 && (salt as usize) < self.code.funcs().len() && !self.code.is_model(Func(salt));
        if !is_own_class || self.store.contexts.is_call_site_sensitive {
            return wanted;
        }
        let limit =
            if self.store.slots.bounds.width == Width::Wide { INSTANCES_PER_CLASS } else { INSTANCES_WHEN_NARROW };
        let instances = self.store.instances.entry(salt).or_default();
        if instances.len() < limit && !instances.contains(&wanted) {
            instances.push(wanted);
        }
        instances.iter().copied().find(|&it| it == wanted).or(instances.last().copied()).unwrap_or(wanted)
    }
}

impl Store for Surveyor {
    const STRATEGY: Strategy = Strategy::Accumulate;
    type State = ();

    fn save(&self) {}

    fn restore(&mut self, (): ()) {}

    fn join(&mut self, (): &mut (), (): &()) -> bool {
        false
    }

    fn allocate(solver: &mut Interp<Self>, kind: Kind, site: u32, salt: u32) -> Addr {
        let reading = solver.store.slots.worklist.current;
        let context =
            mix(reading.map_or(0, |it| it.reader + 1).into(), u64::from(solver.at.variant) << 32 | u64::from(salt));
        let object = Addr::new(kind, site, context, Age::Old);
        if kind == Kind::Function {
            solver.store.entry_points.note_closure(Func(site), object);
        }
        let is_traced = kind == Kind::Emitter || kind == Kind::Function && solver.in_model();
        if !is_traced || solver.store.creators.contains_key(&object) {
            return object;
        }
        let creator = solver.user_site();
        let object = if kind == Kind::Emitter { solver.ration_instances(object, creator, salt) } else { object };
        solver.store.creators.entry(object).or_insert(creator);
        object
    }

    fn read(&mut self, object: Addr, key: Name) -> Value {
        self.slots.read(object, key)
    }

    fn write(&mut self, object: Addr, key: Name, value: Value, update: Update) {
        let value = value.without(Types::ABSENT);
        if self.slots.write(object, key, &value, update == Update::Define) && (value.has_objects() || value.has_names())
        {
            self.entry_points.note_write(object, key, &value);
            self.exposure.note_write(object, key);
        }
    }

    fn keys(&mut self, object: Addr) -> Vec<Name> {
        self.slots.keys(object)
    }

    fn members(&mut self, list: Addr) -> Vec<Member> {
        self.slots.read(list, MEMBERS).objects().map(Member::possible).collect()
    }

    fn listeners(&mut self, target: Addr, names: &Value) -> Vec<Member> {
        if names.has_unlisted_names() {
            return self.members(target);
        }
        let keys = names.names().map(members_for).chain([UNNAMED_MEMBERS]);
        keys.map(|key| self.slots.read(target, key)).collect::<Value>().objects().map(Member::possible).collect()
    }

    fn add_member(&mut self, list: Addr, member: Addr, _at_front: bool, _surely: bool) {
        let names = self.slots.read(member, slot::EVENT);
        let member = if names.as_name().is_none() { self.ration_listener(list, member) } else { member };
        for key in
            names.names().map(members_for).chain(names.has_unlisted_names().then_some(UNNAMED_MEMBERS)).chain([MEMBERS])
        {
            self.slots.write(list, key, &member.into(), false);
        }
    }

    fn remove_member(&mut self, _list: Addr, _member: Addr, _surely: bool) {}

    fn call(solver: &mut Interp<Self>, call: Activation) -> Completion {
        if solver.is_skipped(&call) {
            call.args.values().chain([&call.this]).for_each(|value| solver.escape(value, GapKind::SkippedFunction));
            return Some(Value::UNKNOWN);
        }
        solver.note_call(&call);
        solver.note_indirect_emit(&call);
        solver.call_in_context(call)
    }

    fn schedule(solver: &mut Interp<Self>, queue: Queue, task: Addr, _surely: bool) {
        if queue != Queue::Exit {
            solver.note_activity();
        }
        solver.run_task(task);
    }

    fn escape(solver: &mut Interp<Self>, value: &Value, to: &Value, gap: GapKind) {
        let escape = match to.as_object().and_then(|emitter| solver.store.exposure.escape_of(emitter)) {
            // Listeners are there to use what they are given.
            Some(inherited) => Escape { reach: inherited.reach.max(Reach::AnyMethod), ..inherited },
            None => Escape { site: Some(solver.user_site()), ..Escape::through(gap) },
        };
        solver.store.exposure.add(value, escape);
        solver.note_handover(value, to);
    }

    fn has_escaped(&mut self, object: Addr) -> bool {
        !self.slots.read(object, super::exposure::EXPOSED).is_absent()
    }

    #[inline(always)]
    fn observe(solver: &mut Interp<Self>, observation: Observation) {
        if solver.store.observations.keeps_values
            || !matches!(observation, Observation::Evaluated { .. } | Observation::Passed { .. })
        {
            solver.record(observation);
        }
    }

    fn begin_step(&mut self, step: u32) {
        if let Some(reading) = &mut self.slots.worklist.current {
            reading.step = step;
        }
    }

    fn inherited(solver: &mut Interp<Self>, prototype: Addr, key: Name) -> Value {
        if slot::is_language(prototype) {
            return solver.search_chain(prototype, key);
        }
        let store = &mut solver.store;
        let entry = store.lookups.entry((prototype, key));
        let (index, is_new) = (entry.index() as u32, matches!(entry, indexmap::map::Entry::Vacant(_)));
        let cell = *entry.or_insert_with(|| store.slots.new_cell());
        if is_new {
            solver.refresh_lookup(index);
        }
        solver.store.slots.read_cell(cell)
    }

    fn any_property(&mut self, object: Addr) -> Option<Value> {
        Some(self.slots.any_property(object))
    }

    /// Generic code that copies by key gives each object that it is used on the properties of all the others.
    fn has_too_many_keys(solver: &Interp<Self>, object: Addr) -> bool {
        let limit = match solver.store.slots.bounds.width {
            Width::Wide => return false,
            Width::Narrow => KEYS_WHEN_NARROW,
            Width::Tight => KEYS_WHEN_TIGHT,
        };
        !matches!(object.kind(), Kind::Array | Kind::Entries)
            && solver.store.slots.key_count(object) > limit
            && !solver.is_defining()
    }

    fn bounded(&mut self, value: Value) -> Value {
        self.slots.bounds.bounded(value)
    }

    fn missed(&mut self, object: Addr, key: Name) {
        self.exposure.note_miss(object, key);
    }
}
