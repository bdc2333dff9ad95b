//! Writes the instructions for a resolved tree.
//!
//! Registers are a stack. An expression takes what it needs from the top, and gives a constant, a variable's own
//! register, or a temporary that stays taken until its caller releases it.

mod assignments;
mod calls;
mod classes;
mod conditions;
mod containers;
mod expressions;
mod functions;
mod instructions;
mod jsx;
mod jumps;
mod literals;
mod loops;
mod modules;
mod operators;
mod receivers;
mod statements;
mod variables;

pub use functions::empty_function;
pub use literals::number;

use super::builder::Builder;
use super::parse::Source;
use super::scopes::{BindingId, Scopes};
use super::{Limit, SyntaxError, step_budget};
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// What starts afresh in each function.
struct Frame<'a> {
    id: FunctionId,
    /// How many of `Emitter::records` belong to the functions around this one.
    outer_records: usize,
    controls: Vec<jumps::Control<'a>>,
    this: Reg,
    owner: functions::Owner<'a>,
    is_async: bool,
    /// The place that the assignment being evaluated will write.
    updating: Option<receivers::Path>,
    /// In a copy of a `finally` block: how many sites each span has had in it.
    copy: Option<FxHashMap<Span, u32>>,
}

struct Emitter<'a> {
    source: &'a Source<'a>,
    scopes: &'a Scopes,
    module: Module,
    code: Builder,
    frame: Frame<'a>,
    /// For each binding, the function in which it has a register, and that register.
    registers: Vec<Option<(FunctionId, Reg)>>,
    /// The registers of the scope records around the code being written, outermost first.
    records: Vec<Reg>,
    /// For each open scope with a record, its place in `records`.
    record_of: Vec<usize>,
    classes: Vec<classes::PrivateNames>,
    imported: FxHashMap<BindingId, (ImportId, Option<Name>)>,
    globals: FxHashSet<Name>,
    /// What the copies of `finally` blocks share.
    copied_sites: FxHashMap<(Span, u32), SiteId>,
    copied_functions: FxHashMap<(u32, Span), FunctionId>,
    steps_left: usize,
    refusal: Option<SyntaxError>,
}

pub fn emit(source: &Source, scopes: &Scopes) -> Result<Module, SyntaxError> {
    let mut emitter = Emitter {
        source,
        scopes,
        module: Module { is_esm: source.is_esm, directives: source.directives.clone(), ..Module::default() },
        code: Builder::new(0),
        frame: Frame::new(FunctionId(0), 0, functions::Owner::default(), false),
        registers: vec![None; scopes.bindings.len()],
        records: Vec::new(),
        record_of: vec![0; scopes.scopes.len()],
        classes: Vec::new(),
        imported: FxHashMap::default(),
        globals: FxHashSet::default(),
        copied_sites: FxHashMap::default(),
        copied_functions: FxHashMap::default(),
        steps_left: step_budget(source.text),
        refusal: None,
    };
    emitter.top_level();
    emitter.module.sites.shrink_to_fit();
    emitter.module.functions.shrink_to_fit();
    emitter.refusal.map_or(Ok(emitter.module), Err)
}

impl<'a> Frame<'a> {
    fn new(id: FunctionId, outer_records: usize, owner: functions::Owner<'a>, is_async: bool) -> Self {
        Frame { id, outer_records, controls: Vec::new(), this: Reg::THIS, owner, is_async, updating: None, copy: None }
    }
}

impl Emitter<'_> {
    /// Counts a step of work, and gives whether to go on.
    fn step(&mut self, at: &impl swc_common::Spanned) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        if self.steps_left == 0 {
            self.refusal.get_or_insert_with(|| Limit::Expansion.at(super::tree::span_of(at)));
        }
        self.steps_left > 0
    }

    fn site(&mut self, span: Span) -> SiteId {
        self.site_for(span, Purpose::Use)
    }

    fn site_for(&mut self, span: Span, purpose: Purpose) -> SiteId {
        self.steps_left = self.steps_left.saturating_sub(1);
        let fresh = SiteId(self.module.sites.len() as u32);
        if let Some(copy) = &mut self.frame.copy {
            let count = copy.entry(span).or_default();
            *count += 1;
            let shared = *self.copied_sites.entry((span, *count)).or_insert(fresh);
            if self.module.sites.get(shared.0 as usize).is_some_and(|site| site.function == self.frame.id) {
                return shared;
            }
        }
        self.module.sites.push(Site { span, function: self.frame.id, purpose, call: None });
        fresh
    }
}
