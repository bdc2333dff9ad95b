//! Which calls of a function the survey keeps apart.
//!
//! A model is analysed once for each call that the user makes and each emitter that it acts on. The program's own
//! methods are kept apart by emitter, and the wrappers that hand an event's name on by call site, up to a cap.

use super::Solver;
use super::bounds::Width;
use super::worklist::Reader;
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value, mix};
use crate::interp::{Activation, Code, Completion, Func, Progress};
use crate::ir::{FunctionKind, Name, Origin};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// How many contexts a function may have. A wrapper may have as many as add up to this many instructions.
const MODEL_CAP: u32 = 4_000_000;
const CALL_SITE_CAP: u32 = 8;
const WRAPPER_INSTRUCTIONS: u32 = 2000;
/// It may have more for the objects and closures that it runs on, up to this many instructions.
const RECEIVER_INSTRUCTIONS: u32 = 160;
/// Later arguments lose their positions, so that a call which adds one to its own converges.
const ARGUMENTS: usize = 12;
const DEFINITION_DEPTH: u8 = 3;
const RELAY_SIZE: u32 = 40;
/// Deeper calls wait on the worklist, so that the stack stays small.
const EAGER_DEPTH: u32 = 100;
const EAGER_IMPORT_DEPTH: u32 = 1000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    func: Func,
    /// The bits of two addresses, or 0.
    closure: u64,
    receiver: u64,
    /// A hash of where the call comes from, or 0.
    route: u64,
}

struct Context {
    result: u32,
    /// A hash of the user's call, or of the object, that it works for; 0 if it serves all callers.
    client: u64,
    feasible: bool,
    definition_depth: Option<u8>,
    progress: Progress,
}

#[derive(Default)]
pub struct Contexts {
    /// In the order of `all`.
    keys: IndexSet<Key, FxBuildHasher>,
    all: Vec<Context>,
    counts: Vec<u32>,
    depth: u32,
    /// The instructions of the calls that have been brought up to date, counted each time.
    pub revisited: u64,
    /// Every call is kept apart.
    pub is_call_site_sensitive: bool,
}

impl Contexts {
    pub fn new(code: &Code, is_call_site_sensitive: bool) -> Contexts {
        Contexts { counts: vec![0; code.funcs().count()], is_call_site_sensitive, ..Contexts::default() }
    }

    pub fn reserve(&mut self, count: usize) {
        self.all.reserve(count);
    }

    fn find(&self, key: Key) -> Option<u32> {
        self.keys.get_index_of(&key).map(|index| index as u32)
    }

    pub fn is_called(&self, func: Func) -> bool {
        self.counts[func.0 as usize] > 0
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// Takes what is needed only to run calls.
    pub fn take_progress(&mut self) -> impl Send + use<> {
        std::mem::take(&mut self.all)
    }
}

fn is_name(value: &Value) -> bool {
    value.has_names() || value.shape().is_some()
}

impl Solver<'_> {
    pub(super) fn call_in_context(&mut self, call: Activation) -> Completion {
        let info = self.code.function(call.func);
        if !info.ir.uses_this && info.ir.kind != FunctionKind::Constructor {
            return self.enter(Activation { this: Value::UNDEFINED, ..call }, None);
        }
        let splits_all = info.traits.relays && info.traits.size <= RELAY_SIZE
            || self.is_call_site_sensitive() && (info.traits.eventful || call.new_target.has_objects());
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

    fn enter(&mut self, mut call: Activation, receiver: Option<Addr>) -> Completion {
        if call.args.known.len() > ARGUMENTS {
            call.args.rest = call.args.skip(ARGUMENTS).merged();
            call.args.known.truncate(ARGUMENTS);
        }
        let (wanted, client, cap) = self.choose_key(&call, receiver);
        let contexts = &self.store.contexts;
        // Once the bounds are narrow, ordinary functions make do with the contexts that they have.
        let is_narrow = match self.store.slots.bounds.width {
            Width::Wide => false,
            Width::Narrow => cap == 1 || cap != MODEL_CAP && !self.code.function(call.func).traits.relays,
            Width::Tight => cap != MODEL_CAP,
        };
        let count = if is_narrow { u32::MAX } else { contexts.counts[call.func.0 as usize] };
        // Past its cap a function shares a context among call sites, and after `receiver_cap` more, among everything.
        let by_object = Key { route: 0, ..wanted };
        let receiver_cap =
            (RECEIVER_INSTRUCTIONS / self.code.function(call.func).traits.size.max(8)).max(cap.min(CALL_SITE_CAP));
        let find = |key: Key, cap: u32| {
            let known = contexts.find(key);
            (known.is_some() || count < cap).then_some((key, known))
        };
        let shared = Key { closure: 0, receiver: 0, ..by_object };
        let choice = find(wanted, cap).or_else(|| find(by_object, cap + receiver_cap));
        let index = match choice.unwrap_or_else(|| (shared, contexts.find(shared))) {
            (_, Some(index)) => self.widen_context(index, &call),
            (key, None) => self.open_context(key, client, call),
        };
        Some(self.store.slots.read_cell(self.store.contexts.all[index as usize].result))
    }

    fn is_call_site_sensitive(&self) -> bool {
        self.store.contexts.is_call_site_sensitive
    }

    /// How deep a call from here is under a top level, if it is shallow. Such calls build classes and tables of names.
    pub(super) fn definition_depth(&self) -> Option<u8> {
        let depth = self.store.contexts.all[self.at.activation? as usize].definition_depth?;
        (depth < DEFINITION_DEPTH).then_some(depth + 1)
    }

    /// Whether the running call is a top level, or one of the shallow calls under it.
    pub(super) fn is_defining(&self) -> bool {
        self.at.activation.is_some_and(|index| self.store.contexts.all[index as usize].definition_depth.is_some())
    }

    /// A hash of where a call comes from, and of the client call that led to it. A name that is handed on
    /// keeps its client, so that relays in a cycle come back to a context that they have been in.
    fn route(&self, call: &Activation) -> (u64, u64) {
        let name = call.args.known.iter().take(2).find(|arg| is_name(arg));
        let takes_name = self.code.function(call.func).traits.relays;
        let constant = name.filter(|_| takes_name).and_then(Value::as_name).map_or(self.at.variant.into(), Name::bits);
        let spot = mix(call.site.0.into(), constant);
        let Some(caller) = self.at.activation else { return (spot | 1, spot) };
        let hands_on =
            takes_name && name.is_some_and(|name| self.activations[caller as usize].args.known.contains(name));
        match self.store.contexts.all[caller as usize].client {
            client if hands_on && client != 0 => (mix(client, spot) | 1, client),
            _ if self.is_call_site_sensitive() || self.definition_depth().is_some() => {
                (mix(caller.into(), spot) | 1, mix(caller.into(), spot))
            }
            _ => (spot | 1, spot),
        }
    }

    fn choose_key(&self, call: &Activation, receiver: Option<Addr>) -> (Key, u64, u32) {
        let info = self.code.function(call.func);
        let closure = call.callee.as_object();
        let bits = |addr: Option<Addr>| addr.map_or(0, Addr::bits);
        let key = |route| Key { func: call.func, closure: bits(closure), receiver: bits(receiver), route };
        let passes_name = call.args.known.iter().any(is_name);
        let from_model = call.caller.filter(|_| self.in_model());
        if info.origin != Origin::Model {
            let is_copier = info.traits.copies && self.at.variant != 0 && info.traits.size <= RELAY_SIZE;
            let takes_table = call.args.values().any(|arg| arg.has_kind(Kind::Object));
            let is_builder = takes_table && info.traits.size <= RELAY_SIZE && self.definition_depth().is_some();
            let is_wrapper = is_builder || passes_name && (info.traits.relays || is_copier);
            let by_site =
                call.caller.is_some() && (is_wrapper || from_model.is_none() && self.is_call_site_sensitive());
            let plain_cap = if self.is_call_site_sensitive() { CALL_SITE_CAP } else { 1 };
            let cap =
                if is_wrapper { (WRAPPER_INSTRUCTIONS / info.traits.size.max(1)).max(plain_cap) } else { plain_cap };
            let (route, client) = if by_site { self.route(call) } else { (0, 0) };
            return (key(route), client, cap);
        }
        let Some(caller) = from_model else {
            let (route, client) = self.route(call);
            let is_inert =
                info.traits.size <= 2 && !info.ir.uses_this && call.args.known.iter().all(|it| !it.has_objects());
            return (key(if is_inert && !self.is_call_site_sensitive() { 0 } else { route }), client, MODEL_CAP);
        };
        let is_nested = self.code.parent(call.func).is_some_and(|parent| parent.0 != info.first_function);
        let owner = receiver.filter(|it| it.kind() == Kind::Emitter).or(closure.filter(|_| is_nested));
        let client = self.store.contexts.all[caller as usize].client;
        let spot = mix(call.site.0.into(), self.at.variant.into());
        match owner.filter(|_| !passes_name || !info.traits.relays) {
            Some(owner) => (key(0), if owner.kind() == Kind::Emitter { owner.bits() } else { client }, MODEL_CAP),
            None => (key(mix(client, spot) | 1), client, MODEL_CAP),
        }
    }

    fn open_context(&mut self, key: Key, client: u64, call: Activation) -> u32 {
        self.update_width();
        let definition_depth = match self.code.parent(key.func) {
            _ if self.code.is_model(key.func) => None,
            None => Some(0),
            Some(_) => self.definition_depth().filter(|_| key.route != 0),
        };
        let (contexts, slots) = (&mut self.store.contexts, &mut self.store.slots);
        let index = contexts.all.len() as u32;
        contexts.keys.insert(key);
        contexts.counts[call.func.0 as usize] += 1;
        let client = if key.route == 0 && !self.code.is_model(key.func) { 0 } else { client };
        let (result, feasible, progress) = (slots.new_cell(), self.at.feasible, Progress::default());
        contexts.all.push(Context { result, client, feasible, definition_depth, progress });
        self.activations.push(Activation { is_exact: key.route != 0 && call.caller.is_some(), ..call });
        if contexts.depth < if self.code.parent(key.func).is_some() { EAGER_DEPTH } else { EAGER_IMPORT_DEPTH } {
            self.evaluate(index, &[]);
        } else {
            slots.worklist.restart(Reader::Context(index));
        }
        index
    }

    fn widen_context(&mut self, index: u32, call: &Activation) -> u32 {
        let (known, slots) = (&mut self.activations[index as usize], &mut self.store.slots);
        let context = &mut self.store.contexts.all[index as usize];
        let mut grew = self.at.feasible && !context.feasible;
        context.feasible |= self.at.feasible;
        // Each closure brings its scope, so none can be left out.
        grew |= known.callee.join(&call.callee);
        grew |= slots.bounds.join(&mut known.this, &call.this);
        grew |= known.new_target.join(&call.new_target);
        let ir = self.code.function(call.func).ir;
        let used = if ir.rest.is_some() || ir.arguments.is_some() { usize::MAX } else { ir.params as usize };
        if known.args.known.len() != call.args.known.len() || known.args.rest != call.args.rest {
            let shape = Args { known: call.args.known.iter().map(|_| Value::NONE).collect(), rest: Value::NONE };
            grew |= known.args.join(&shape);
            grew |= slots.bounds.join(&mut known.args.rest, &call.args.rest);
        }
        for (position, arg) in known.args.known.iter_mut().enumerate().take(used) {
            grew |= slots.bounds.join(arg, call.args.known.get(position).unwrap_or(&call.args.rest));
        }
        if grew {
            slots.worklist.restart(Reader::Context(index));
        }
        index
    }

    pub(super) fn evaluate(&mut self, index: u32, stale: &[u32]) {
        let (worklist, contexts) = (&mut self.store.slots.worklist, &mut self.store.contexts);
        let outer = worklist.begin(Reader::Context(index));
        let size = self.code.function(self.activations[index as usize].func).traits.size;
        worklist.charge(Reader::Context(index), size);
        contexts.revisited += if stale.is_empty() { 0 } else { u64::from(size) };
        contexts.depth += 1;
        let context = &mut contexts.all[index as usize];
        let (feasible, cell, mut progress) = (context.feasible, context.result, std::mem::take(&mut context.progress));
        let result = self.refresh(index, feasible, &mut progress, stale);
        self.store.contexts.all[index as usize].progress = progress;
        self.store.contexts.depth -= 1;
        self.store.slots.worklist.current = outer;
        self.store.slots.write_cell(cell, &result);
    }
}
