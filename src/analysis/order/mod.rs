//! Pass 2: what runs before what. Flow- and context-sensitive, on persistent states, over every schedule.

mod event_loop;
mod memo;
mod policy;
mod recency;
mod store;

pub use policy::Sensitivity;

use super::memory::Memory;
use super::roots::{Opening, Root, openings};
use crate::domain::{Heap, Value};
use crate::error::catch_panic;
use crate::facts::GapKind;
use crate::interp::{Code, Func, Interp, Site};
use crate::ir::{Entry, Name};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use store::Orderer;

/// The entries share one budget, and the functions another.
const SHARED_STEPS: u64 = 1_000_000;
/// An eager step is many times as slow.
const EAGER_STEPS: u64 = 50_000;
const LEAST_STEPS: u64 = 10_000;

type Solver<'p> = Interp<'p, Orderer<'p>>;

/// Whether unchanged parts of a state are skipped.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Propagation {
    #[default]
    Lazy,
    /// Joins whole heaps and runs every call. It is there to test and measure the other against.
    Eager,
}

/// Something that happens to an emitter: at the user's site, or in Node's library on what that site creates.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Point {
    User(Site),
    Library(Name),
}

#[derive(Default)]
pub struct Order {
    /// Pairs that can happen in this order on one object.
    pub before: FxHashSet<(Point, Point)>,
    pub visited: FxHashSet<Site>,
    /// The listen sites whose listener can run.
    pub fired: FxHashSet<Site>,
    /// The emit sites that can find a listener.
    pub heard: FxHashSet<Site>,
    /// Sites that act on an object which code that is not followed can reach.
    pub unsettled: FxHashSet<Site>,
    /// The functions that code which is not followed can call.
    pub lost: FxHashSet<Func>,
    /// The allocation sites of the emitters that it can reach.
    pub escaped: FxHashSet<u32>,
    pub finished: Vec<Root>,
    pub exhausted: Vec<Root>,
    pub crashed: Vec<(Root, String)>,
    pub steps: u64,
}

impl Order {
    fn absorb(&mut self, other: Order) {
        self.before.extend(other.before);
        self.visited.extend(other.visited);
        self.fired.extend(other.fired);
        self.heard.extend(other.heard);
        self.unsettled.extend(other.unsettled);
        self.lost.extend(other.lost);
        self.escaped.extend(other.escaped);
        self.steps += other.steps;
    }
}

pub fn order<'p>(code: &'p Code<'p>, roots: &[Root], sensitivity: Sensitivity, propagation: Propagation) -> Order {
    let new_solver = |heap: &Heap, setters: &FxHashSet<Name>| {
        let mut solver = Interp::new(code, Orderer::new(code, heap.clone(), sensitivity, propagation), SHARED_STEPS);
        solver.setters = setters.clone();
        solver
    };
    let mut booted = new_solver(&Heap::default(), &FxHashSet::default());
    booted.boot();
    let mut loaded = new_solver(&booted.store.heap, &booted.setters);
    let is_loaded = loaded.load_libraries(roots).is_some();
    let openings = openings(code, loaded.store.heap.objects().map(|(addr, object)| (addr, &**object)));
    let starts = [(&booted.store.heap, &booted.setters), (&loaded.store.heap, &loaded.setters)];
    let solve = |&root: &Root| {
        let opening = openings.get(&root.func(code)).copied().filter(|_| is_loaded);
        let (heap, setters) = starts[usize::from(matches!(root, Root::Function(_)))];
        let solved = catch_panic(|| {
            let mut solver = new_solver(heap, setters);
            let sharers = roots.iter().filter(|other| std::mem::discriminant(*other) == std::mem::discriminant(&root));
            let steps = if propagation == Propagation::Eager { EAGER_STEPS } else { SHARED_STEPS };
            solver.budget = (steps / sharers.count() as u64).max(LEAST_STEPS);
            let is_opened = solver.solve_root(root, opening);
            solver.store.facts.steps = solver.steps;
            (is_opened, solver.is_exhausted(), solver.store.facts)
        });
        (root, solved)
    };
    let mut order = Order::default();
    for (root, solved) in roots.par_iter().map(solve).collect::<Vec<_>>() {
        match solved {
            Ok((is_opened, is_exhausted, facts)) => {
                order.absorb(facts);
                order.exhausted.extend(is_exhausted.then_some(root));
                order.finished.extend((is_opened && !is_exhausted).then_some(root));
            }
            Err(message) => order.crashed.push((root, message)),
        }
    }
    order
}

impl Solver<'_> {
    /// Runs the modules that hold root functions. All that they make may have been changed by earlier calls.
    fn load_libraries(&mut self, roots: &[Root]) -> Option<()> {
        for root in roots {
            if let Root::Function(func) = *root {
                self.load_unit(self.code.function(func).unit)?;
            }
        }
        let objects = self.store.heap.objects().map(|entry| entry.0);
        let own: Vec<_> = objects.filter(|&it| self.code.is_own_closure(it)).collect();
        own.into_iter().for_each(|closure| self.store.escape_all(&closure.into()));
        self.forget_tasks();
        Some(())
    }

    /// Says whether the root could be started.
    fn solve_root(&mut self, root: Root, opening: Option<Opening>) -> bool {
        self.at.site = root.site(self.code);
        let is_module = matches!(root, Root::Entry(unit) if self.code.program.unit(unit).module.is_esm);
        let result = match (root, opening) {
            (Root::Entry(unit), _) => self.load_unit(unit).map(|_| {
                let is_public = self.code.program.unit(unit).entry == Entry::Public;
                if is_public { self.exports_of(unit) } else { Value::NONE }
            }),
            (_, None) => return false,
            (_, Some(opening)) => {
                // A caller may catch what the root throws, and then the tasks that it has started still run.
                self.at.guarded = true;
                let result = self.call_from_outside(opening);
                self.at.guarded = false;
                result
            }
        };
        if let Some(result) = &result {
            self.escape(result, GapKind::UnreadCode);
        }
        let is_alive = self.recover(result.is_some());
        if is_alive {
            self.run_loop(is_module);
        }
        true
    }

    fn call_from_outside(&mut self, opening: Opening) -> Option<Value> {
        let (Opening::Construct { class: closure } | Opening::Call { closure, .. } | Opening::Method { closure, .. }) =
            opening;
        let args = self.stranger_args(closure);
        match opening {
            Opening::Construct { .. } => self.construct(&closure.into(), &args),
            _ => self.call(&closure.into(), &Value::UNKNOWN, &args),
        }
    }
}
