//! What the interpreter leaves out while it orders some emitters: the library objects and the tasks that cannot touch
//! them. Those count as unread code, so a slice that is too small loses a proof and never makes a false one.

use crate::domain::{Addr, Kind};
use crate::facts::{EmitterId, Facts};
use crate::interp::{Code, Func, Site};
use crate::ir::{FunctionRef, Instr, Name, Role, SiteRef, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A slice stops growing at this many functions, or sites, so that all of a program's slices take linear time.
const MOST_MEMBERS: usize = 2000;

pub struct Slice {
    pub emitters: BTreeSet<EmitterId>,
    /// Where they are made, and where they are listened to or emitted on.
    pub creations: BTreeSet<SiteRef>,
    pub sites: BTreeSet<SiteRef>,
    /// The functions that can lead to one of those sites, and the variables that they read.
    pub functions: BTreeSet<FunctionRef>,
    variables: BTreeSet<Name>,
    /// The functions that can lead to the making of one of its emitters.
    pub makers: BTreeSet<FunctionRef>,
    calls: Arc<Calls>,
}

/// Some kinds of call, anywhere in the program.
struct Calls {
    /// Those that make a library object.
    library_creations: FxHashSet<SiteRef>,
    /// For those that run the program's functions: which, or `None` if there are several.
    callees: FxHashMap<SiteRef, Option<FunctionRef>>,
}

pub fn is_driven_by_library(facts: &Facts, id: EmitterId) -> bool {
    facts.emitter(id).api.as_ref().is_some_and(|api| api.is_specific())
}

pub struct Slicer<'a> {
    code: &'a Code<'a>,
    facts: &'a Facts,
    /// For a function, the emitters that call it, or whose events it waits for.
    triggers: FxHashMap<FunctionRef, Vec<EmitterId>>,
    piped: FxHashMap<EmitterId, Vec<EmitterId>>,
    calls: Arc<Calls>,
}

impl<'a> Slicer<'a> {
    pub fn new(code: &'a Code<'a>, facts: &'a Facts) -> Self {
        let (mut triggers, mut piped) = <(FxHashMap<_, Vec<_>>, FxHashMap<_, Vec<_>>)>::default();
        for id in facts.emitter_ids() {
            let listens = || facts.operations.on(id, Role::Listen);
            // As in `await once(server, 'listening')`.
            let waits = listens().filter(|it| it.is_explicit && it.callback.functions.is_empty());
            let called = listens().flat_map(|it| &it.callback.functions).chain(&facts.emitter(id).classes);
            for function in called.copied().chain(waits.map(|it| code.program.owner(it.site))) {
                triggers.entry(function).or_default().push(id);
            }
        }
        for (one, other) in facts.pipes.iter().flat_map(|pipe| [(pipe.0, pipe.1), (pipe.1, pipe.0)]) {
            piped.entry(one).or_default().push(other);
        }
        let of_library = facts.emitter_ids().filter(|&id| is_driven_by_library(facts, id));
        let library_creations = of_library.filter_map(|id| facts.emitter(id).created).collect();
        let mut callees = FxHashMap::default();
        for &(callee, site) in facts.calls.edges.iter().filter(|edge| !code.is_model(code.func(edge.0))) {
            callees.entry(site).and_modify(|only| *only = None).or_insert(Some(callee));
        }
        Slicer { code, facts, triggers, piped, calls: Arc::new(Calls { library_creations, callees }) }
    }

    /// Takes in the emitters whose listeners can touch these.
    pub fn around(&self, mut emitters: BTreeSet<EmitterId>) -> Slice {
        loop {
            let slice = self.of(emitters.clone());
            let triggers = slice.functions.iter().filter_map(|it| self.triggers.get(it));
            let piped = slice.emitters.iter().filter_map(|it| self.piped.get(it));
            emitters.extend(triggers.chain(piped).flatten().take(MOST_MEMBERS));
            if emitters.len() == slice.emitters.len() || emitters.len() > MOST_MEMBERS {
                return slice;
            }
        }
    }

    pub fn of(&self, emitters: BTreeSet<EmitterId>) -> Slice {
        let (program, facts) = (self.code.program, self.facts);
        let roles = [Role::Listen, Role::Emit, Role::Remove];
        let operations =
            emitters.iter().flat_map(|&id| roles.into_iter().flat_map(move |it| facts.operations.on(id, it)));
        let sites: BTreeSet<_> = operations.take(MOST_MEMBERS).flat_map(|it| [it.site, it.inner_site]).collect();
        let creations: BTreeSet<_> = emitters.iter().filter_map(|&id| facts.emitter(id).created).collect();
        let (functions, makers) = (self.leading_to(sites.union(&creations)), self.leading_to(creations.iter()));
        let instrs = functions.iter().flat_map(|&it| &program.function(it).blocks).flat_map(|block| &block.instrs);
        let variables = instrs.filter_map(|instr| match *instr {
            Instr::Load { variable: Variable::Module(name) | Variable::Scoped { name, .. }, .. } => Some(name),
            _ => None,
        });
        let (variables, calls) = (variables.collect(), self.calls.clone());
        Slice { emitters, creations, sites, functions, variables, makers, calls }
    }

    fn leading_to<'s>(&self, sites: impl Iterator<Item = &'s SiteRef>) -> BTreeSet<FunctionRef> {
        let (code, program) = (self.code, self.code.program);
        let mut pending: Vec<FunctionRef> = sites.map(|&site| program.owner(site)).collect();
        let mut functions = BTreeSet::new();
        while let Some(function) = pending.pop() {
            if !code.is_model(code.func(function)) && functions.insert(function) && functions.len() < MOST_MEMBERS {
                let callers = self.facts.calls.callers(function).take(MOST_MEMBERS).map(|site| program.owner(site));
                pending.extend(callers.chain(program.parent(function)));
            }
        }
        functions
    }
}

impl Slice {
    pub fn has(&self, function: FunctionRef) -> bool {
        self.functions.contains(&function)
    }

    /// Whether a call makes a library object outside the slice.
    pub fn omits_creation(&self, code: &Code, site: Site) -> bool {
        let site = code.site_ref(site);
        self.calls.library_creations.contains(&site) && !self.creations.contains(&site)
    }

    /// Whether the survey has seen a call run some other function.
    pub fn has_other_callee(&self, code: &Code, site: Site, callee: Func) -> bool {
        self.calls.callees.get(&code.site_ref(site)).is_some_and(|&only| only != Some(code.function_ref(callee)))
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
