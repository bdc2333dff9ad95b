//! What the interpreter leaves out while it orders some emitters: the library objects and the tasks that cannot touch
//! them. Those count as unread code, so a slice that is too small loses a proof and never makes a false one.

use crate::domain::{Addr, Kind};
use crate::facts::{EmitterId, Facts, Operation};
use crate::interp::{Code, Func, Site};
use crate::ir::{FunctionRef, Instr, Link, Name, Origin, Program, Role, UnitId, Variable};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Each function that is loaded puts objects on the heap, and a step on a large heap is slow.
const MOST_FUNCTIONS: usize = 500;

#[derive(PartialEq, Eq)]
pub struct Slice {
    /// The calls that make library objects outside the slice.
    creations: BTreeSet<Site>,
    /// The functions that can lead to an operation on one of its emitters, and the variables that they read.
    functions: BTreeSet<FunctionRef>,
    variables: BTreeSet<Name>,
}

pub fn is_driven_by_library(facts: &Facts, id: EmitterId) -> bool {
    facts.emitter(id).api.as_ref().is_some_and(|api| api.is_specific())
}

impl Slice {
    /// Takes in the library objects whose listeners can touch these emitters.
    pub fn around(code: &Code, facts: &Facts, mut emitters: BTreeSet<EmitterId>) -> Slice {
        loop {
            let slice = Slice::of(code, facts, &emitters);
            let touches = |function: &FunctionRef| slice.functions.contains(function);
            let leads_in = |listen: &Operation| match &listen.callback.functions[..] {
                // As in `await once(server, 'listening')`.
                [] => listen.is_explicit && touches(&code.program.owner(listen.site)),
                listeners => listeners.iter().any(touches),
            };
            let is_needed = |&id: &EmitterId| {
                facts.operations.on(id, Role::Listen).any(leads_in) || facts.emitter(id).classes.iter().any(touches)
            };
            let pipes = facts.pipes.iter().filter(|pipe| emitters.contains(&pipe.0) || emitters.contains(&pipe.1));
            let more: Vec<_> = facts.emitter_ids().filter(is_needed).chain(pipes.flat_map(|it| [it.0, it.1])).collect();
            let known = emitters.len();
            emitters.extend(more);
            if emitters.len() == known {
                return slice;
            }
        }
    }

    pub fn of(code: &Code, facts: &Facts, emitters: &BTreeSet<EmitterId>) -> Slice {
        let program = code.program;
        let operations =
            facts.operations.all().iter().filter(|it| it.emitter().is_some_and(|id| emitters.contains(&id)));
        let created: FxHashSet<_> = emitters.iter().filter_map(|&id| facts.emitter(id).created).collect();
        let sites = operations.flat_map(|it| [it.site, it.inner_site]).chain(created.iter().copied());
        let mut pending: Vec<FunctionRef> = sites.map(|site| program.owner(site)).collect();
        let mut functions = BTreeSet::new();
        while let Some(function) = pending.pop() {
            if !code.is_model(code.func(function)) && functions.insert(function) {
                let callers = facts.calls.callers(function).map(|site| program.owner(site));
                pending.extend(callers.chain(program.parent(function)));
            }
        }
        let instrs = functions.iter().flat_map(|&it| &program.function(it).blocks).flat_map(|block| &block.instrs);
        let variables = instrs.filter_map(|instr| match *instr {
            Instr::Load { variable: Variable::Module(name) | Variable::Scoped { name, .. }, .. } => Some(name),
            _ => None,
        });
        let outside = facts.emitter_ids().filter(|&id| is_driven_by_library(facts, id));
        let creations = outside.filter_map(|id| facts.emitter(id).created).filter(|site| !created.contains(site));
        Slice { creations: creations.map(|site| code.site(site)).collect(), variables: variables.collect(), functions }
    }

    pub fn has(&self, function: FunctionRef) -> bool {
        self.functions.contains(&function)
    }

    pub fn omits_creation(&self, site: Site) -> bool {
        self.creations.contains(&site)
    }

    /// The suspected functions, and the entries that load some of the slice. `None` if those load too much.
    pub fn roots(&self, code: &Code, all: &[FunctionRef], suspected: &[FunctionRef]) -> Option<Vec<FunctionRef>> {
        let (mut roots, mut loaded) = (Vec::new(), FxHashSet::default());
        for &root in all.iter().filter(|it| it.is_top_level() || suspected.contains(it)) {
            let units = loaded_by(code.program, root.unit);
            if !root.is_top_level() || self.functions.iter().any(|it| units.contains(&it.unit)) {
                roots.push(root);
                loaded.extend(units);
            }
        }
        let functions = loaded.into_iter().flat_map(|unit| code.program.functions_in(unit));
        (functions.count() <= MOST_FUNCTIONS).then_some(roots)
    }

    /// Whether the slice loses anything if unread code gets hold of an object.
    pub fn needs(&self, code: &Code, object: Addr) -> bool {
        match object.kind() {
            Kind::Emitter | Kind::Promise | Kind::Resolver | Kind::Frame => true,
            Kind::Function if code.is_own_closure(object) => {
                let func = Func(object.site());
                let mut assigned = code.captures(func).variables.iter().filter(|it| it.1);
                self.functions.contains(&code.function_ref(func)) || assigned.any(|it| self.variables.contains(&it.0))
            }
            _ => false,
        }
    }
}

/// The entry and the units that it imports, directly or not, apart from the models.
fn loaded_by(program: &Program, entry: UnitId) -> FxHashSet<UnitId> {
    let (mut loaded, mut pending) = (FxHashSet::default(), vec![entry]);
    while let Some(unit) = pending.pop() {
        if program.origin(unit) != Origin::Model && loaded.insert(unit) {
            pending.extend(
                program.unit(unit).links.iter().filter_map(|it| if let Link::Unit(id) = *it { Some(id) } else { None }),
            );
        }
    }
    loaded
}
