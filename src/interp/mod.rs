//! The transfer functions, the language's built-ins and the models' intrinsics, written once against `Store`.

mod assignment;
mod body;
mod branch;
mod call;
mod class;
mod code;
mod control;
mod conversion;
mod coroutine;
mod event_calls;
mod instance;
mod instr;
mod iteration;
mod keys;
mod modules;
mod natives;
mod observation;
mod operators;
mod origin;
mod progress;
mod property;
mod sequence;
pub mod slot;
mod sparse;
mod store;

pub use crate::ir::Role;
pub use call::Invocation;
pub use code::{Code, Func, FunctionInfo, Site};
pub use natives::{Queue, event_names, name_tag};
pub use observation::Observation;
pub use origin::Source;
pub use progress::Progress;
pub use store::{Activation, Question, Store, Strategy, Update};

use crate::domain::Value;
use crate::ir::Name;
use rustc_hash::FxHashSet;

/// The value of a step that can complete normally; `None` if it throws, or cannot happen.
pub type Completion = Option<Value>;

pub struct Interp<'p, S: Store> {
    pub code: &'p Code<'p>,
    pub store: S,
    /// The calls in progress. The survey keeps them all, to run them again.
    pub activations: Vec<Activation>,
    pub at: Position,
    pub steps: u64,
    pub budget: u64,
    /// The exception in flight, and the state in which it was thrown.
    pub thrown: Option<(Value, S::State)>,
    /// The keys for which some object has a setter. The survey has them in `slot::SETTERS`, where reads are tracked.
    pub setters: FxHashSet<Name>,
    /// Whether an import of anything but a model gives an unknown value.
    pub is_isolated: bool,
    /// How many calls, and how many modules, are on the machine's stack.
    nesting: u32,
    imports: u32,
}

/// Where the interpreter is.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub activation: Option<u32>,
    pub site: Site,
    /// Tells apart the passes of a loop over constant strings.
    pub variant: u32,
    /// False on a path of the survey whose condition cannot hold.
    pub feasible: bool,
    /// Whether an exception here would be handled.
    pub guarded: bool,
    /// Whether that would be by a `catch` in the program's own code.
    pub in_try: bool,
    /// How many bound functions the running call is in the middle of.
    pub bindings: u16,
}

impl<'p, S: Store> Interp<'p, S> {
    pub fn new(code: &'p Code<'p>, store: S, budget: u64) -> Self {
        Interp {
            code,
            store,
            activations: Vec::new(),
            at: Position { feasible: true, ..Position::default() },
            steps: 0,
            budget,
            thrown: None,
            setters: FxHashSet::default(),
            is_isolated: false,
            nesting: 0,
            imports: 0,
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > self.budget
    }

    /// Ends the analysis of this root, as if its budget had run out.
    pub fn give_up(&mut self) {
        self.budget = 0;
        self.steps = self.steps.max(1);
    }

    pub fn activation(&self) -> Option<&Activation> {
        self.at.activation.map(|index| &self.activations[index as usize])
    }

    pub fn in_model(&self) -> bool {
        self.activation().is_none_or(|activation| self.code.is_model(activation.func))
    }
}
