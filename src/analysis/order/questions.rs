//! Cuts a program into the slices that a check or the graph asks about, and has each one interpreted.

use super::OrderOptions;
use super::coverage::Coverage;
use super::extent::{Extent, Extents};
use super::interpreter::interpret;
use super::slice::{Slice, Slicer, is_driven_by_library};
use crate::engine::analysis::Effort;
use crate::facts::{EmitterId, Facts, Operation, SliceOrder};
use crate::interp::Code;
use crate::ir::{FunctionRef, Role, SiteRef};
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// For the proofs of what the replays of one program have shown.
const SUSPECT_STEPS: u64 = 300_000;
/// For one slice in which no replay has shown anything.
const SLICE_STEPS: u64 = 20_000;
/// For the edges of the graph, where running out costs only precision.
const GRAPH_STEPS: u64 = 100_000;

/// A site that the pass is to prove dead if it can.
#[derive(Clone, Copy)]
pub struct Question {
    pub site: SiteRef,
    /// The root of a replay that has seen it miss its counterpart.
    pub suspected_in: Option<FunctionRef>,
}

/// One run of the interpreter.
pub struct Answer {
    pub order: SliceOrder,
    pub never_matched: Vec<SiteRef>,
    pub effort: Effort,
}

pub struct Questioner<'a, 'p> {
    code: &'p Code<'p>,
    facts: &'a Facts,
    options: OrderOptions,
    slicer: Slicer<'a>,
    coverage: Coverage<'a>,
}

impl<'a, 'p: 'a> Questioner<'a, 'p> {
    pub fn new(code: &'p Code<'p>, facts: &'a Facts, options: OrderOptions) -> Self {
        Questioner { code, facts, options, slicer: Slicer::new(code, facts), coverage: Coverage::new(code, facts) }
    }

    pub fn answer(&self, roots: &[FunctionRef], questions: &[Question]) -> Vec<Answer> {
        let (extents, slices) = (Extents::new(self.code, self.facts, roots), self.slices_of(questions));
        let suspects = slices.iter().filter(|it| it.1.iter().any(|question| question.suspected_in.is_some())).count();
        let suspect_steps = SUSPECT_STEPS / suspects.max(1) as u64;
        let answer = |(slice, questions): &(_, Vec<_>)| self.answer_slice(slice, questions, &extents, suspect_steps);
        slices.par_iter().flat_map_iter(answer).collect()
    }

    /// The order of all the program's own emitters. It proves no site dead, so that the graph has a check's findings.
    pub fn order_all(&self, roots: &[FunctionRef]) -> Option<Answer> {
        let facts = self.facts;
        let is_own = |&id: &EmitterId| {
            let is_used = |role| facts.operations.on(id, role).any(|it| it.is_explicit && it.is_modelled());
            !is_driven_by_library(facts, id) && (is_used(Role::Listen) || is_used(Role::Emit))
        };
        let emitters = Some(BTreeSet::from_iter(facts.emitter_ids().filter(is_own))).filter(|it| !it.is_empty())?;
        let (slice, extent) = (Arc::new(self.slicer.of(emitters)), Extent::whole(self.code.program, roots));
        let (orderings, mut effort) = interpret(self.code, &slice, extent, GRAPH_STEPS, self.options);
        let covered = self.coverage.covered_sites(&orderings, &effort, |_| true);
        effort.exhausted.clear();
        Some(Answer { order: SliceOrder { covered, before: orderings.before }, never_matched: Vec::new(), effort })
    }

    /// Tries the extents in turn, until one covers all the questions.
    fn answer_slice(
        &self,
        slice: &Arc<Slice>,
        questions: &[Question],
        extents: &Extents,
        suspect_steps: u64,
    ) -> Vec<Answer> {
        let suspected: Vec<FunctionRef> = questions.iter().filter_map(|it| it.suspected_in).collect();
        let steps = if suspected.is_empty() { SLICE_STEPS } else { suspect_steps };
        let is_of_use = |extent: &Extent| questions.iter().any(|it| self.coverage.may_cover(it.site, &extent.roots));
        let mut answers = Vec::new();
        for extent in extents.with_callers(slice, &suspected).into_iter().chain(extents.alone(slice)).filter(is_of_use)
        {
            let (orderings, mut effort) = interpret(self.code, slice, extent, steps, self.options);
            let covered = self.coverage.covered_sites(&orderings, &effort, |it| slice.has(self.code.program.owner(it)));
            let is_answered = questions.iter().all(|it| covered.contains(&it.site));
            let never_matched = covered.difference(&orderings.matched).copied().collect();
            // Running out is worth a notice only if it leaves a replay's finding without its proof.
            effort.exhausted.retain(|_| !suspected.is_empty() && answers.is_empty());
            answers.push(Answer { order: SliceOrder { covered, before: orderings.before }, never_matched, effort });
            if is_answered {
                break;
            }
        }
        answers
    }

    /// Each with the questions that it is for.
    fn slices_of(&self, questions: &[Question]) -> Vec<(Arc<Slice>, Vec<Question>)> {
        let mut by_emitters: BTreeMap<BTreeSet<EmitterId>, Vec<Question>> = BTreeMap::new();
        for &question in questions {
            let operations =
                [Role::Listen, Role::Emit].into_iter().flat_map(|it| self.facts.operations.at(question.site, it));
            by_emitters.entry(operations.filter_map(Operation::emitter).collect()).or_default().push(question);
        }
        let mut slices: BTreeMap<BTreeSet<EmitterId>, (Arc<Slice>, Vec<Question>)> = BTreeMap::new();
        for (emitters, questions) in by_emitters.into_iter().filter(|entry| !entry.0.is_empty()) {
            let slice = self.slicer.around(emitters);
            slices.entry(slice.emitters.clone()).or_insert_with(|| (Arc::new(slice), Vec::new())).1.extend(questions);
        }
        slices.into_values().collect()
    }
}
