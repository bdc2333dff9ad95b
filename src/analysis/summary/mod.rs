//! Summarises each of the project's files from its IR alone: the effects of every function on access paths.

mod blocks;
mod function;
mod index;
mod instruction;
mod variables;

use crate::facts::summary::{Path, PathId, Paths, Summaries, Summary};
use crate::ir::{Entry, FunctionId, Import, Link, Module, Name, Origin, Program, UnitId};
use function::Reader;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use variables::{Binding, Variables};

pub fn summarise(program: &Program) -> Summaries {
    let units: Vec<UnitId> = program.unit_ids().collect();
    let is_own = |unit| program.origin(unit) == Origin::Project && !program.is_test(unit);
    let summary = |&unit| is_own(unit).then(|| of_unit(program, unit));
    let mut files: Vec<Option<Summary>> = units.par_iter().map(summary).collect();
    for importer in units.into_iter().filter(|&unit| is_own(unit)) {
        for (specifier, unit) in imports(program, importer) {
            files[unit.0 as usize].iter_mut().for_each(|file| file.importers.push((importer, specifier)));
        }
    }
    Summaries { files }
}

fn specifier(import: &Import) -> Name {
    Name::new(import.specifier.trim_start_matches("node:"))
}

fn imports(program: &Program, unit: UnitId) -> impl Iterator<Item = (Name, UnitId)> {
    let unit = program.unit(unit);
    unit.module.imports.iter().zip(&unit.links).filter_map(|(import, link)| match *link {
        Link::Unit(target) if program.origin(target) == Origin::Project => Some((specifier(import), target)),
        _ => None,
    })
}

struct Builder<'m> {
    module: &'m Module,
    text: &'m str,
    summary: Summary,
    variables: Variables,
    /// The values of the variables that never change.
    constants: FxHashMap<Binding, PathId>,
    /// The variables that were read before their value was known, and so stay variables.
    read_early: FxHashSet<Binding>,
    /// The object that a function is a method of, or is bound to.
    receivers: FxHashMap<FunctionId, PathId>,
    /// For each literal that is assigned to a `prototype`, the instance.
    prototypes: FxHashMap<PathId, PathId>,
}

impl Builder<'_> {
    fn this_of(&mut self, function: FunctionId) -> PathId {
        match self.receivers.get(&function) {
            Some(object) => *self.prototypes.get(object).unwrap_or(object),
            None => {
                let constructor = self.summary.paths.intern(Path::Function(function));
                self.summary.paths.intern(Path::Instance(constructor))
            }
        }
    }
}

fn of_unit(program: &Program, unit: UnitId) -> Summary {
    let module = &*program.unit(unit).module;
    // Growing would cost more than the room that these guesses waste.
    let size = module.size() as usize;
    let summary = Summary {
        unit,
        is_public: program.unit(unit).entry == Entry::Public,
        imports: imports(program, unit).collect(),
        importers: Vec::new(),
        paths: Paths::with_capacity(size * 2 / 3),
        effects: Vec::with_capacity(size * 2 / 3),
        bodies: Vec::with_capacity(module.functions.len()),
        listens: Vec::new(),
        removals: Vec::new(),
        uses: Default::default(),
        merged_from: Default::default(),
        merged_into: Default::default(),
        old_values: Default::default(),
    };
    let mut builder = Builder {
        module,
        text: &program.unit(unit).text,
        summary,
        variables: Variables::of(module),
        constants: FxHashMap::default(),
        read_early: FxHashSet::default(),
        receivers: FxHashMap::default(),
        prototypes: FxHashMap::default(),
    };
    for (id, function) in (0..).map(FunctionId).zip(&module.functions) {
        let body = Reader::read(&mut builder, id, function);
        builder.summary.bodies.push(body);
    }
    index::complete(&mut builder.summary);
    builder.summary
}
