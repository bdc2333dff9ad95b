//! Which calls of a function the survey keeps apart.
//!
//! A model is analysed once for each call that the user makes and each emitter that it acts on. The program's own
//! functions are kept apart by receiver and by call site where events are near, up to a cap.

use super::Solver;
use super::slots::{Reader, bounded_join};
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value, mix};
use crate::interp::{Activation, Code, Completion, Func};
use crate::ir::Origin;
use rustc_hash::FxHashMap;

/// How many contexts a function may have.
const MODEL_CAP: u32 = 20_000;
const EVENTFUL_CAP: u32 = 256;
const NEAR_EVENTS_CAP: u32 = 12;
const PLAIN_CAP: u32 = 2;
/// Deeper calls wait on the worklist, so that the stack stays small.
const EAGER_DEPTH: u32 = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    func: Func,
    closure: Option<Addr>,
    receiver: Option<Addr>,
    /// A hash of where the call comes from, or 0.
    route: u64,
}

struct Context {
    result: u32,
    /// In a model: a hash of the user's call, or of the object, that it works for.
    errand: u64,
    feasible: bool,
}

#[derive(Default)]
pub struct Contexts {
    index: FxHashMap<Key, u32>,
    all: Vec<Context>,
    counts: Vec<u32>,
    depth: u32,
}

impl Contexts {
    pub fn new(code: &Code) -> Contexts {
        Contexts { counts: vec![0; code.funcs().count()], ..Contexts::default() }
    }

    pub fn is_called(&self, func: Func) -> bool {
        self.counts[func.0 as usize] > 0
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }
}

fn passes_name(args: &Args) -> bool {
    args.known.iter().any(|arg| arg.names().next().is_some() || arg.shape().is_some())
}

impl Solver<'_> {
    pub(super) fn call_in_context(&mut self, call: Activation) -> Completion {
        let info = self.code.function(call.func);
        if !info.ir.uses_this {
            return self.enter(Activation { this: Value::UNDEFINED, ..call }, None);
        }
        let splits_all = info.eventful || call.new_target.has_objects();
        let splits = |object: Addr| splits_all || object.kind() == Kind::Emitter;
        if let Some(receiver) = call.this.as_object() {
            return self.enter(call, Some(receiver).filter(|&it| splits(it)));
        }
        let others = call.this.filter(Types::all(), |_| true, |object| !splits(object));
        let mut result = Value::NONE;
        for receiver in call.this.objects().filter(|&object| splits(object)) {
            result.join(&self.enter(Activation { this: receiver.into(), ..call.clone() }, Some(receiver))?);
        }
        if !others.is_none() || call.this.is_none() {
            result.join(&self.enter(Activation { this: others, ..call }, None)?);
        }
        Some(result)
    }

    fn enter(&mut self, call: Activation, receiver: Option<Addr>) -> Completion {
        let (wanted, errand, cap) = self.choose_key(&call, receiver);
        let contexts = &self.store.contexts;
        let count = contexts.counts[call.func.0 as usize];
        // Past its cap a function shares a context among call sites, and past twice that, among everything.
        let by_object = Key { route: 0, ..wanted };
        let receiver_cap = if receiver.is_some_and(|it| it.kind() == Kind::Emitter) { EVENTFUL_CAP } else { cap };
        let key = [(wanted, cap), (by_object, cap + receiver_cap)]
            .into_iter()
            .find(|(key, cap)| count < *cap || contexts.index.contains_key(key))
            .map_or(Key { closure: None, receiver: None, ..by_object }, |choice| choice.0);
        let index = match contexts.index.get(&key) {
            Some(&index) => self.widen_context(index, &call),
            None => self.open_context(key, errand, call),
        };
        Some(self.store.slots.read_cell(self.store.contexts.all[index as usize].result).value.clone())
    }

    fn choose_key(&self, call: &Activation, receiver: Option<Addr>) -> (Key, u64, u32) {
        let info = self.code.function(call.func);
        let caller = self.store.slots.reader.map_or(0, |reader| reader.number() + 1);
        let spot = mix(call.site.0.into(), self.at.variant.into());
        let route = mix(caller.into(), spot) | 1;
        let closure = call.callee.as_object();
        let key = |route| Key { func: call.func, closure, receiver, route };
        let from_model = call.caller.filter(|_| self.in_model());
        if info.origin != Origin::Model {
            let is_near_events = self.code.function(Func(info.first_function)).eventful;
            let takes_values = call.args.known.iter().any(|arg| arg.width() > 0 || arg.has(Types::INT));
            let is_relay = self.at.variant != 0 && passes_name(&call.args);
            let cap = match (is_relay || info.eventful && passes_name(&call.args), is_near_events) {
                (true, _) => EVENTFUL_CAP,
                (false, true) => NEAR_EVENTS_CAP,
                (false, false) => PLAIN_CAP,
            };
            let by_site = match from_model {
                Some(_) => passes_name(&call.args) && (is_relay || info.eventful),
                None => call.caller.is_some() && (is_near_events || takes_values && passes_name(&call.args)),
            };
            return (key(if by_site { route } else { 0 }), 0, cap);
        }
        let Some(caller) = from_model else { return (key(route), route, MODEL_CAP) };
        let is_nested = self.code.parent(call.func).is_some_and(|parent| parent.0 != info.first_function);
        let owner = receiver.filter(|it| it.kind() == Kind::Emitter).or(closure.filter(|_| is_nested));
        match owner.filter(|_| !passes_name(&call.args)) {
            Some(owner) => (key(0), owner.bits(), MODEL_CAP),
            None => {
                let errand = self.store.contexts.all[caller as usize].errand;
                (key(mix(errand, spot) | 1), errand, MODEL_CAP)
            }
        }
    }

    fn open_context(&mut self, key: Key, errand: u64, call: Activation) -> u32 {
        let (contexts, slots) = (&mut self.store.contexts, &mut self.store.slots);
        let index = contexts.all.len() as u32;
        contexts.index.insert(key, index);
        contexts.counts[call.func.0 as usize] += 1;
        contexts.all.push(Context { result: slots.new_cell(), errand, feasible: self.at.feasible });
        self.activations.push(Activation { is_exact: key.route != 0 && call.caller.is_some(), ..call });
        if contexts.depth < EAGER_DEPTH {
            self.evaluate(index);
        } else {
            slots.mark_stale(Reader::Context(index));
        }
        index
    }

    fn widen_context(&mut self, index: u32, call: &Activation) -> u32 {
        let (known, slots) = (&mut self.activations[index as usize], &mut self.store.slots);
        let context = &mut self.store.contexts.all[index as usize];
        let mut grew = self.at.feasible && !context.feasible;
        context.feasible |= self.at.feasible;
        grew |= bounded_join(&mut known.callee, &call.callee, &mut slots.overflow);
        grew |= bounded_join(&mut known.this, &call.this, &mut slots.overflow);
        grew |= bounded_join(&mut known.new_target, &call.new_target, &mut Vec::new());
        let ir = self.code.function(call.func).ir;
        let used = if ir.rest.is_some() || ir.arguments.is_some() { usize::MAX } else { ir.params as usize };
        if known.args.known.len() != call.args.known.len() || known.args.rest != call.args.rest {
            let shape = Args { known: call.args.known.iter().map(|_| Value::NONE).collect(), rest: Value::NONE };
            grew |= known.args.join(&shape);
            grew |= bounded_join(&mut known.args.rest, &call.args.rest, &mut slots.overflow);
        }
        for (position, arg) in known.args.known.iter_mut().enumerate().take(used) {
            grew |= bounded_join(arg, call.args.known.get(position).unwrap_or(&call.args.rest), &mut slots.overflow);
        }
        if grew {
            slots.mark_stale(Reader::Context(index));
        }
        index
    }

    pub(super) fn evaluate(&mut self, index: u32) {
        let outer = self.store.slots.reader.replace(Reader::Context(index));
        self.store.contexts.depth += 1;
        let result = self.run(index, self.store.contexts.all[index as usize].feasible);
        self.store.contexts.depth -= 1;
        self.store.slots.reader = outer;
        self.store.slots.write_cell(self.store.contexts.all[index as usize].result, &result.unwrap_or_default());
    }
}
