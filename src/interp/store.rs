//! What the interpreter asks of the analysis that runs it.

use super::{Completion, Func, Interp, Observation, Queue, Site};
use crate::domain::{Addr, Args, Kind, Member, Value};
use crate::facts::GapKind;
use crate::ir::{Name, UnitId};

/// How a store deals with there being more than one way to go on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Strategy {
    /// Every way acts on one heap that only grows. Order is lost, and tasks run as they are scheduled.
    Accumulate,
    /// Every way starts from the same state, and their results are joined.
    Join,
    /// One way is taken.
    Pick,
}

/// A call of a closure.
#[derive(Clone, Debug)]
pub struct Activation {
    pub func: Func,
    pub callee: Value,
    pub this: Value,
    pub new_target: Value,
    pub args: Args,
    /// The activation that made the call, and where. The survey's is the first of several unless `is_exact`.
    pub caller: Option<u32>,
    pub site: Site,
    /// Whether it stands for calls from that one site only.
    pub is_exact: bool,
}

/// A choice that a `Strategy::Pick` store makes.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Question {
    /// Whether the value with this term is truthy. The term with its lowest bit flipped is its negation.
    Truthy(u32),
    /// A test of the value with this term: `answer` identifies the test, and at most one in a `family` passes.
    Is { term: u32, family: u8, answer: u64, truthy: Option<bool> },
    /// Whether a loop over an unknown collection has another pass, after this many.
    Continues(i32),
    /// Whether something goes wrong.
    Fails,
}

pub trait Store: Sized {
    const STRATEGY: Strategy;
    /// What `Strategy::Join` forks and joins.
    type State: Clone;

    fn save(&self) -> Self::State;
    fn restore(&mut self, state: Self::State);
    fn join(&mut self, into: &mut Self::State, other: &Self::State) -> bool;

    /// `salt` tells apart the objects of one kind that one step makes.
    fn allocate(interp: &mut Interp<Self>, kind: Kind, site: u32, salt: u32) -> Addr;
    /// An own slot, with `Types::ABSENT` if it may be missing.
    fn read(&mut self, object: Addr, key: Name) -> Value;
    fn write(&mut self, object: Addr, key: Name, value: Value, update: Update);
    fn keys(&mut self, object: Addr) -> Vec<Name>;

    fn has_keys(&mut self, object: Addr) -> bool {
        !self.keys(object).is_empty()
    }

    fn members(&mut self, list: Addr) -> Vec<Member>;
    /// At least the members that listen for one of `names`.
    fn listeners(&mut self, target: Addr, names: &Value) -> Vec<Member>;
    fn add_member(&mut self, list: Addr, member: Addr, at_front: bool, surely: bool);
    fn remove_member(&mut self, list: Addr, member: Addr, surely: bool);

    /// Runs a closure, in whatever context the store chooses, through `Interp::run` or `Interp::refresh`.
    fn call(interp: &mut Interp<Self>, call: Activation) -> Completion;
    /// Puts a task on a queue.
    fn schedule(interp: &mut Interp<Self>, queue: Queue, task: Addr, surely: bool);

    /// `to` is the unknown value that receives it, or the escaped emitter whose listeners do.
    fn escape(interp: &mut Interp<Self>, value: &Value, to: &Value, gap: GapKind);
    fn has_escaped(&mut self, object: Addr) -> bool;
    fn observe(interp: &mut Interp<Self>, observation: Observation);

    /// Whether an import of a module that is no model runs it. If not, it gives an unknown value.
    fn loads(&self, _unit: UnitId) -> bool {
        true
    }

    /// An instruction at this site is about to run.
    fn reach(&mut self, _site: Site) {}

    /// What is read from now on is read by this step of `Interp::refresh`.
    fn begin_step(&mut self, _step: u32) {}

    /// `Interp::search_chain`, which a store may cache.
    fn inherited(interp: &mut Interp<Self>, prototype: Addr, key: Name) -> Value {
        interp.search_chain(prototype, key)
    }

    /// The join of an object's visible properties, if the store keeps that.
    fn any_property(&mut self, _object: Addr) -> Option<Value> {
        None
    }

    /// Whether the store cannot afford to go through the object's properties, for a key that is not a constant.
    fn has_too_many_keys(_interp: &Interp<Self>, _object: Addr) -> bool {
        false
    }

    /// A value that covers this one, and is of a size that the store can afford.
    fn bounded(&mut self, value: Value) -> Value {
        value
    }

    /// A lookup found nothing but `null` or `undefined`.
    fn missed(&mut self, _object: Addr, _key: Name) {}

    /// A new term for `Value::with_term`, or 0 if the store keeps none.
    fn fresh_term(&mut self) -> u32 {
        0
    }

    /// The time in milliseconds, if the store keeps a clock.
    fn now(&mut self) -> Option<i32> {
        None
    }

    fn pick(_interp: &mut Interp<Self>, _options: usize) -> usize {
        0
    }

    fn guess(_interp: &mut Interp<Self>, _question: Question) -> bool {
        false
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Update {
    /// The write may go to another slot instead.
    Weak,
    Strong,
    /// Strong, and the slot is there for as long as the object can be seen.
    Define,
}
