//! Which modules the interpreter loads for a slice, and where it starts. The other modules count as unread code, so
//! the size of the program does not matter.

use super::slice::Slice;
use crate::engine::analysis::LARGE_PROGRAM;
use crate::facts::Facts;
use crate::interp::Code;
use crate::ir::{FunctionRef, Link, Origin, Program, UnitId};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

/// Each function that is loaded puts objects on the heap, and a step on a large heap is slow. These are the most that
/// a slice's own modules may have; that are loaded beside them; and that are loaded when it is solved alone.
const OWN_FUNCTIONS: usize = 10_000;
const OTHER_FUNCTIONS: usize = 500;
const HELPER_FUNCTIONS: usize = 30;

pub struct Extent {
    pub roots: Vec<FunctionRef>,
    pub loaded: FxHashSet<UnitId>,
    /// Those whose exports can get to a module that is left out.
    pub shared: FxHashSet<UnitId>,
    pub omits_modules: bool,
}

impl Extent {
    pub fn whole(program: &Program, roots: &[FunctionRef]) -> Extent {
        let loaded = program.unit_ids().collect();
        Extent { roots: roots.to_vec(), loaded, shared: FxHashSet::default(), omits_modules: false }
    }
}

pub struct Extents<'a> {
    program: &'a Program,
    facts: &'a Facts,
    roots: FxHashSet<FunctionRef>,
    /// The tests of a large program are no roots. What they can run is left unproved by `coverage`.
    skips_tests: bool,
    importers: FxHashMap<UnitId, Vec<UnitId>>,
}

impl<'a> Extents<'a> {
    pub fn new(code: &'a Code, facts: &'a Facts, roots: &[FunctionRef]) -> Self {
        let (program, skips_tests) = (code.program, code.own_size() > LARGE_PROGRAM);
        let mut extents = Extents {
            program,
            facts,
            roots: roots.iter().copied().collect(),
            skips_tests,
            importers: FxHashMap::default(),
        };
        let mut importers: FxHashMap<UnitId, Vec<UnitId>> = FxHashMap::default();
        for unit in program.unit_ids().filter(|&unit| extents.counts(unit)) {
            extents.imports(unit).for_each(|imported| importers.entry(imported).or_default().push(unit));
        }
        extents.importers = importers;
        extents
    }

    /// Starts from the entries, and from the functions that are called from outside and make one of the emitters.
    /// `suspected` are the roots of the replays that have shown something. `None` if too much lies between those and
    /// the slice's own modules.
    pub fn with_callers(&self, slice: &Slice, suspected: &[FunctionRef]) -> Option<Extent> {
        let (own, mut needed, mut room) = (self.own_modules(slice)?, BTreeSet::new(), OTHER_FUNCTIONS);
        let mut pending: Vec<UnitId> = slice.functions.iter().chain(suspected).map(|it| it.unit).collect();
        while let Some(unit) = pending.pop() {
            if self.counts(unit) && needed.insert(unit) {
                room = room.checked_sub(if own.contains(&unit) { 0 } else { self.size(unit) })?;
                pending.extend(self.importers.get(&unit).into_iter().flatten());
            }
        }
        let functions: BTreeSet<_> = slice.makers.iter().chain(suspected).filter(|it| !it.is_top_level()).collect();
        let candidates = needed.iter().map(|&unit| FunctionRef::top_level(unit)).chain(functions.into_iter().copied());
        let roots = candidates.filter(|it| self.roots.contains(it) && needed.contains(&it.unit)).collect();
        let (loaded, omits_modules) = self.with_imports(&needed, room);
        let has_omitted_importer = |unit: &&UnitId| {
            omits_modules && self.importers.get(unit).is_some_and(|all| all.iter().any(|it| !loaded.contains(it)))
        };
        let shared = loaded.iter().filter(has_omitted_importer).copied().collect();
        Some(Extent { roots, loaded, shared, omits_modules })
    }

    /// Takes any use of the slice's own modules for granted, and any call of the functions that make its emitters.
    pub fn alone(&self, slice: &Slice) -> Option<Extent> {
        let own = self.own_modules(slice)?;
        let outermost = |&site| {
            let enclosing = std::iter::successors(Some(self.program.owner(site)), |&it| self.program.parent(it));
            enclosing.take_while(|it| !it.is_top_level() && own.contains(&it.unit)).last()
        };
        let makers: BTreeSet<FunctionRef> = slice.creations.iter().filter_map(outermost).collect();
        let roots = own.iter().map(|&unit| FunctionRef::top_level(unit)).chain(makers).collect();
        let (loaded, _) = self.with_imports(&own, HELPER_FUNCTIONS);
        let shared = loaded.iter().filter(|unit| self.importers.contains_key(unit)).copied().collect();
        Some(Extent { roots, loaded, shared, omits_modules: true })
    }

    /// Those with its sites and the classes of its emitters. `None` if they are too large.
    fn own_modules(&self, slice: &Slice) -> Option<BTreeSet<UnitId>> {
        let classes = slice.emitters.iter().flat_map(|&id| &self.facts.emitter(id).classes).map(|class| class.unit);
        let units = slice.sites.iter().chain(&slice.creations).map(|site| site.unit).chain(classes);
        let own: BTreeSet<UnitId> = units.filter(|&unit| self.counts(unit)).collect();
        (own.iter().map(|&unit| self.size(unit)).sum::<usize>() <= OWN_FUNCTIONS).then_some(own)
    }

    /// Adds what some modules import, the smallest first, as far as there is room. Says whether any was left out.
    fn with_imports(&self, needed: &BTreeSet<UnitId>, mut room: usize) -> (FxHashSet<UnitId>, bool) {
        let mut loaded: FxHashSet<UnitId> = needed.iter().copied().collect();
        let sized_imports = |&unit: &UnitId| self.imports(unit).map(|it| Reverse((self.size(it), it)));
        let mut pending: BinaryHeap<_> = needed.iter().flat_map(sized_imports).collect();
        while let Some(Reverse((size, unit))) = pending.pop() {
            if !loaded.contains(&unit) {
                let Some(rest) = room.checked_sub(size) else { return (loaded, true) };
                room = rest;
                loaded.insert(unit);
                pending.extend(sized_imports(&unit));
            }
        }
        (loaded, false)
    }

    fn counts(&self, unit: UnitId) -> bool {
        self.program.origin(unit) != Origin::Model && !(self.skips_tests && self.program.is_test(unit))
    }

    fn imports(&self, unit: UnitId) -> impl Iterator<Item = UnitId> {
        self.program.unit(unit).links.iter().filter_map(|link| match *link {
            Link::Unit(id) if self.program.origin(id) != Origin::Model => Some(id),
            _ => None,
        })
    }

    fn size(&self, unit: UnitId) -> usize {
        self.program.unit(unit).module.functions.len()
    }
}
