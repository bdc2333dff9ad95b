//! The order pass as a `Store`, and the facts that it keeps.

use super::extent::Extent;
use super::interpreter::Orderings;
use super::memo::Memo;
use super::policy::EMITTED;
use super::pruning::Trials;
use super::slice::Slice;
use super::{Propagation, Sensitivity};
use crate::domain::{Addr, Age, Heap, Kind, Lattice, Member, Object, Types, Value, mix};
use crate::engine::analysis::memory::{Memory, is_scope};
use crate::facts::GapKind;
use crate::interp::{
    Activation, Code, Completion, Func, Interp, Observation, Queue, Site, Source, Store, Strategy, Update,
};
use crate::interp::{event_names, slot};
use crate::ir::{Name, SiteRef, UnitId};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// On an emitter: the sites that may have acted on it.
const HISTORY: Name = Name::slot("history");
/// A call that is on the stack this often is recursion, which is not followed further.
const REENTRIES: usize = 3;

/// Where allocations happen: a task, and the calls inside it.
#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The calls that scheduled the first task of this chain, and those that scheduled this one.
    pub anchor: u64,
    pub task: u64,
    pub calls: u64,
    /// The user's call that the task comes from.
    pub site: Site,
    /// `calls` at the latest call outside the models.
    user_calls: u64,
    /// Inside a model: the emitter that it works for, which stands in for all the rest; or 0.
    owner: u64,
}

impl Context {
    pub fn hash(&self) -> u64 {
        if self.owner != 0 { self.owner } else { mix(mix(self.anchor, self.task), self.calls) }
    }

    /// Tells apart the tasks that age their own objects.
    pub fn task_key(&self) -> u64 {
        mix(self.anchor, self.task)
    }
}

pub struct Orderer<'p> {
    code: &'p Code<'p>,
    pub heap: Heap,
    pub slice: Arc<Slice>,
    extent: Arc<Extent>,
    /// False if some of the program's own code has run, or can run, unseen.
    pub sees_all_writes: bool,
    pub trials: Trials,
    /// The objects that have escaped since the last call, each of which counts as a step.
    escapes: u64,
    pub sensitivity: Sensitivity,
    pub propagation: Propagation,
    pub context: Context,
    /// The context that each task runs in.
    pub lineage: FxHashMap<Addr, Context>,
    /// What the running task has allocated.
    pub allocated: Vec<Addr>,
    /// The addresses read or written, as far back as anyone is interested.
    pub touched: Vec<Addr>,
    pub memo: Memo,
    listen_sites: FxHashMap<Addr, Vec<SiteRef>>,
    marks: FxHashMap<Name, SiteRef>,
    pub orderings: Orderings,
}

impl<'p> Orderer<'p> {
    pub fn new(
        code: &'p Code<'p>,
        heap: Heap,
        slice: Arc<Slice>,
        extent: Arc<Extent>,
        sensitivity: Sensitivity,
        propagation: Propagation,
    ) -> Self {
        let (context, lineage, allocated, touched, memo, listen_sites, marks, orderings, trials) = Default::default();
        Orderer {
            code,
            heap,
            slice,
            extent,
            sees_all_writes: true,
            trials,
            escapes: 0,
            sensitivity,
            propagation,
            context,
            lineage,
            allocated,
            touched,
            memo,
            listen_sites,
            marks,
            orderings,
        }
    }

    pub fn touch(&mut self, addr: Addr) {
        if self.touched.last() != Some(&addr) {
            self.touched.push(addr);
        }
    }

    fn note_site(&mut self, source: Source, target: Addr) {
        let site = self.code.site_ref(source.site);
        self.orderings.visited.insert(site);
        if self.is_escaped(target) {
            self.orderings.unsettled.insert(site);
        }
        let history = self.read_slot(target, HISTORY);
        self.orderings.before.extend(history.names().filter_map(|mark| Some((*self.marks.get(&mark)?, site))));
        let mark = Name::from_bits(HISTORY.bits() ^ mix(source.site.0.into(), 0) >> 8);
        self.marks.insert(mark, site);
        self.add_mark(target, HISTORY, &mark.into());
    }

    fn add_mark(&mut self, target: Addr, key: Name, marks: &Value) {
        let known = self.read_slot(target, key);
        if !marks.is_within(&known) {
            self.object_mut(target).set(key, known.with(Types::ABSENT).joined(marks));
        }
    }

    fn sites_of(&self, listener: Addr) -> impl Iterator<Item = SiteRef> + use<> {
        self.listen_sites.get(&listener.aged()).cloned().into_iter().flatten()
    }
}

impl<'p> Memory<'p> for Orderer<'p> {
    fn code(&self) -> &'p Code<'p> {
        self.code
    }

    fn object(&mut self, addr: Addr) -> Option<&Object> {
        self.touch(addr);
        self.heap.get(addr).map(|object| &**object)
    }

    fn object_mut(&mut self, addr: Addr) -> &mut Object {
        self.touch(addr);
        self.heap.get_mut(addr)
    }

    fn lose(&mut self, addr: Addr) {
        self.escapes += 1;
        if let Some(is_needed) = &mut self.trials.current {
            *is_needed |= self.slice.needs(self.code, addr);
            return;
        }
        match addr.kind() {
            Kind::Function => {
                self.orderings.lost.insert(Func(addr.site()));
            }
            Kind::Frame => {
                let marks = self.read_slot(addr, slot::CALLBACK);
                self.orderings.lost.extend(marks.objects().map(|mark| Func(mark.site())));
            }
            Kind::Listener => self.orderings.matched.extend(self.sites_of(addr)),
            _ => {}
        }
    }
}

impl<'p> Store for Orderer<'p> {
    const STRATEGY: Strategy = Strategy::Join;
    type State = Heap;

    fn save(&self) -> Heap {
        self.heap.clone()
    }

    fn restore(&mut self, state: Heap) {
        self.heap = state;
    }

    fn join(&mut self, into: &mut Heap, other: &Heap) -> bool {
        match self.propagation {
            Propagation::Lazy => into.join(other),
            Propagation::Eager => {
                let everything: Vec<Addr> = into.objects().chain(other.objects()).map(|entry| entry.0).collect();
                into.join_at(other, &everything)
            }
        }
    }

    /// A second object from the same site and context in one task is old at once: `recency` ages objects only
    /// between tasks, when no register holds one.
    fn allocate(solver: &mut Interp<Self>, kind: Kind, site: u32, salt: u32) -> Addr {
        let store = &mut solver.store;
        let context = match store.context {
            _ if solver.at.activation.is_none() => 0,
            // It leaves out the owner, or emitters that make emitters would be told apart without end.
            Context { anchor, user_calls, owner, .. } if kind == Kind::Emitter && owner != 0 => mix(anchor, user_calls),
            Context { anchor, calls, .. } if kind == Kind::Emitter => mix(anchor, calls),
            context => context.hash(),
        };
        let recent = Addr::new(kind, site, mix(context, salt.into()), Age::Recent);
        let addr = if store.object(recent).is_none() { recent } else { recent.aged() };
        store.allocated.push(recent);
        let fresh = store.object(addr).map(|old| old.clone().joined(&Object::default()));
        store.heap.put(addr, Some(Arc::new(fresh.unwrap_or_default())));
        if kind == Kind::Task {
            let Context { anchor, calls, owner, .. } = store.context;
            let task = mix(if owner != 0 { owner } else { calls }, site.into());
            let lineage = Context {
                anchor: if anchor == 0 { task } else { anchor },
                task,
                site: solver.user_site(),
                owner,
                ..Context::default()
            };
            solver.store.lineage.entry(recent.aged()).or_insert(lineage);
        }
        addr
    }

    fn read(&mut self, object: Addr, key: Name) -> Value {
        let value = self.read_slot(object, key);
        let is_scope = is_scope(object);
        let is_data = match value.is_absent() {
            true => is_scope || key == slot::ELEMENTS || self.code.is_assigned(key) && object.kind() != Kind::Prototype,
            false => !value.has_callable() && key != slot::SCOPE && key != Name::PROTO || is_scope,
        };
        let is_internal = key.is_hidden()
            && !matches!(object.kind(), Kind::Object | Kind::Emitter | Kind::Array | Kind::Entries | Kind::Keys);
        let is_changeable = is_data && (is_scope || !is_internal) && key != slot::CLASS && key != slot::OPEN;
        if is_changeable && self.exposure(object, key) == Some(true) { value.with(Types::UNKNOWN) } else { value }
    }

    fn write(&mut self, object: Addr, key: Name, value: Value, update: Update) {
        // What every object of a summary is given at birth is there in all of them.
        if update == Update::Define && !object.is_single() {
            let known = self.read_slot(object, key).without(Types::ABSENT);
            if value.has_objects() && self.is_escaped(object) {
                self.escape_all(&value);
            }
            return self.object_mut(object).set(key, known.joined(&value));
        }
        self.write_slot(object, key, value, update);
    }

    fn keys(&mut self, object: Addr) -> Vec<Name> {
        self.slot_keys(object)
    }

    fn members(&mut self, list: Addr) -> Vec<Member> {
        self.list_members(list)
    }

    fn listeners(&mut self, target: Addr, names: &Value) -> Vec<Member> {
        self.list_listeners(target, names)
    }

    fn add_member(&mut self, list: Addr, member: Addr, at_front: bool, surely: bool) {
        self.push_member(list, member, at_front, surely);
    }

    fn remove_member(&mut self, list: Addr, member: Addr, surely: bool) {
        self.drop_member(list, member, surely);
    }

    fn call(solver: &mut Interp<Self>, call: Activation) -> Completion {
        solver.steps += std::mem::take(&mut solver.store.escapes);
        let is_model = solver.code.is_model(call.func);
        let is_same = |other: &&Activation| {
            (other.func, other.site) == (call.func, call.site)
                && (!is_model || other.this == call.this && other.args == call.args)
        };
        if solver.leaves_slice(&call)
            || solver.may_be_replaced(&call)
            || solver.activations.iter().filter(is_same).count() >= REENTRIES
        {
            [&call.callee, &call.this]
                .into_iter()
                .chain(call.args.values())
                .for_each(|value| solver.escape(value, GapKind::UnreadCode));
            solver.store.orderings.lost.insert(call.func);
            return Some(Value::UNKNOWN);
        }
        let is_module = call.caller.is_none() && solver.code.parent(call.func).is_none();
        let unit = solver.code.function(call.func).unit;
        // In a cycle of imports, an importer can get at the exports before the module has run to its end.
        if is_module && solver.store.extent.shared.contains(&unit) {
            solver.store.escape_all(&slot::module_record(unit.0).into());
        }
        let outer = solver.store.context;
        let context = &mut solver.store.context;
        let route = mix(call.site.0.into(), call.func.0.into());
        let receiver = call.this.as_object().map_or(0, |object| object.site().into());
        if is_module {
            *context = Context { calls: route, user_calls: route, ..Context::default() };
        } else if is_model
            && solver.at.activation.is_some_and(|at| solver.code.is_model(solver.activations[at as usize].func))
        {
            context.calls = mix(mix(context.user_calls, route), receiver);
            let emitter = call.this.as_object().filter(|object| object.kind() == Kind::Emitter);
            let relays = solver.code.function(call.func).traits.relays;
            context.owner = if relays { 0 } else { emitter.map_or(context.owner, |emitter| emitter.aged().bits()) };
        } else {
            context.calls = mix(context.calls, route);
            context.user_calls = context.calls;
            context.owner = if is_model && solver.at.activation.is_none() { context.owner } else { 0 };
        }
        let result = super::memo::call_lazily(solver, call);
        solver.store.context = outer;
        result
    }

    fn loads(&self, unit: UnitId) -> bool {
        self.extent.loaded.contains(&unit)
    }

    fn schedule(solver: &mut Interp<Self>, queue: Queue, task: Addr, surely: bool) {
        // The jobs of promises, and the tasks of a library object, are needed or not as a whole.
        if queue != Queue::Microtask && solver.store.context.owner == 0 && solver.drop_task(task) {
            return;
        }
        solver.store.push_member(queue.addr(), task, false, surely && queue != Queue::Fault && queue != Queue::Peer);
    }

    fn escape(solver: &mut Interp<Self>, value: &Value, _to: &Value, _gap: GapKind) {
        solver.store.escape_all(value);
    }

    fn has_escaped(&mut self, object: Addr) -> bool {
        self.is_escaped(object)
    }

    fn observe(solver: &mut Interp<Self>, observation: Observation) {
        let store = &mut solver.store;
        match observation {
            Observation::Listen { source, target, listener, callback, .. } => {
                let is_users = source.chose_name
                    || callback
                        .objects()
                        .any(|it| it.kind() != Kind::Function || !store.code.is_model(Func(it.site())));
                if is_users {
                    let sites = store.listen_sites.entry(listener.aged()).or_default();
                    let site = store.code.site_ref(source.site);
                    sites.extend((!sites.contains(&site)).then_some(site));
                    store.note_site(source, target);
                }
            }
            Observation::Emit { source, target, name, heard, .. } => {
                if source.chose_name {
                    store.note_site(source, target);
                }
                store.add_mark(target, EMITTED, &event_names(name).filter(Types::empty(), |_| true, |_| false));
                store.orderings.matched.extend((heard && source.chose_name).then(|| store.code.site_ref(source.site)));
            }
            Observation::Fire { listener, .. } => store.orderings.matched.extend(store.sites_of(listener)),
            Observation::EventCall { source, callee, .. } if callee.is_unknown() => {
                store.orderings.unsettled.insert(store.code.site_ref(source.site));
            }
            _ => {}
        }
    }
}
