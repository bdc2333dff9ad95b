//! One file's summary together with its text, for the rules that judge summaries.

use super::{Context, Finding, Related, RelatedKind, Rule};
use crate::facts::Interleaving;
use crate::facts::summary::{Call, EffectId, Subscription, Summaries, Summary};
use crate::ir::{FunctionId, FunctionRef, Place, Program, SiteRef};
use crate::verdict::{Basis, Heuristic};
use rayon::prelude::*;

/// Longer expressions are not quoted in a message.
const MAX_QUOTE: usize = 40;

#[derive(Clone, Copy)]
pub struct File<'a> {
    pub program: &'a Program,
    pub all: &'a Summaries,
    pub summary: &'a Summary,
}

impl std::ops::Deref for File<'_> {
    type Target = Summary;

    fn deref(&self) -> &Summary {
        self.summary
    }
}

/// The findings of each check. All of them run on one file before the next, while it is in the processor's cache.
pub fn each_file(cx: &Context, checks: &[fn(File) -> Vec<Finding>]) -> Vec<Vec<Finding>> {
    let (program, all) = (cx.program, &cx.facts.summaries);
    let in_file = |summary| {
        let numbered = checks.iter().enumerate();
        numbered.flat_map(move |(number, check)| {
            check(File { program, all, summary }).into_iter().map(move |it| (number, it))
        })
    };
    let mut found: Vec<(usize, Finding)> = all.files.par_iter().flatten().flat_map_iter(in_file).collect();
    // The copies of a `finally` block give one finding.
    found.sort_by_key(|(number, finding)| (*number, finding.place));
    found.dedup_by_key(|(number, finding)| (*number, finding.place));
    let mut by_check: Vec<Vec<Finding>> = checks.iter().map(|_| Vec::new()).collect();
    found.into_iter().for_each(|(number, finding)| by_check[number].push(finding));
    by_check
}

impl<'a> File<'a> {
    /// The call at a site, if its file has a summary.
    pub fn at(cx: &Context<'a>, site: SiteRef) -> Option<(File<'a>, EffectId, &'a Call)> {
        let (program, all) = (cx.program, &cx.facts.summaries);
        let summary = all.of(site.unit)?;
        let (id, call) = summary.calls().find(|it| summary[it.0].site == site.id)?;
        Some((File { program, all, summary }, id, call))
    }

    pub fn other(self, summary: &'a Summary) -> File<'a> {
        File { summary, ..self }
    }

    pub fn site(self, id: EffectId) -> SiteRef {
        SiteRef { unit: self.unit, id: self[id].site }
    }

    pub fn place(self, id: EffectId) -> Place {
        self.program.focus(self.site(id))
    }

    /// The start of a function.
    pub fn head(self, function: FunctionId) -> Place {
        let mut place = self.program.place(SiteRef { unit: self.unit, id: self.body(function).site });
        let text = self.program.text(place);
        place.span.end =
            place.span.start + text.find(['(', '\n']).filter(|&end| end > 0).unwrap_or(text.len().min(1)) as u32;
        place
    }

    pub fn argument_text(self, id: EffectId, index: usize) -> &'a str {
        self.program.argument(self.site(id), index).map_or("", |place| self.program.text(place))
    }

    /// The expression that a chain of calls starts with.
    pub fn receiver_text(self, id: EffectId) -> &'a str {
        let receiver = self.program.syntax(self.site(id)).and_then(|call| call.receiver.as_ref());
        let text = receiver.map_or("", |it| self.program.text(Place { unit: self.unit, span: it.span }));
        [".on(", ".once("].iter().filter_map(|link| text.find(link)).min().map_or(text, |end| text[..end].trim_end())
    }

    /// The receiver of a call, for a message.
    pub fn emitter(self, id: EffectId) -> String {
        quote(self.receiver_text(id), "the emitter")
    }

    /// The event of a listen or a removal, for a message.
    pub fn event(self, it: &Subscription) -> String {
        it.name.map_or_else(|| quote(self.argument_text(it.effect, 0), "this event"), |name| format!("'{name}'"))
    }

    pub fn function_name(self, function: FunctionId) -> String {
        self.body(function).name.map_or("this function".to_owned(), |name| format!("{name}()"))
    }

    pub fn finding(self, rule: &'static Rule, heuristic: Heuristic, id: EffectId, message: String) -> Finding {
        Finding::new(rule, self.place(id), Basis::Heuristic(heuristic), message)
    }

    /// The work that leads to `harm` is interrupted by a call of `second`, which gets to `cause`.
    pub fn interleaving(self, second: FunctionId, cause: EffectId, harm: EffectId) -> Interleaving {
        let [first, second] = [self.history(harm).start, second].map(|id| FunctionRef { unit: self.unit, id });
        Interleaving { first, second, cause: self.site(cause), harm: self.site(harm) }
    }

    /// An interleaving, numbered.
    pub fn steps<const N: usize>(self, steps: [(EffectId, String); N]) -> impl Iterator<Item = Related> {
        steps.into_iter().zip(1..).map(move |((id, text), number)| Related {
            kind: RelatedKind::Step,
            place: self.place(id),
            message: format!("{number}. {text}"),
        })
    }

    /// Another end of the same bug.
    pub fn other_end(self, id: EffectId, text: &str) -> Option<Related> {
        Some(Related::other_end(self.place(id), text))
    }

    /// A place that explains the bug, and where another can stand.
    pub fn origin(self, id: EffectId, text: &str) -> Option<Related> {
        Some(Related::origin(self.place(id), text))
    }
}

pub fn quote(text: &str, otherwise: &str) -> String {
    let is_short = !text.is_empty() && text.len() <= MAX_QUOTE && !text.contains('\n');
    if is_short { format!("'{text}'") } else { otherwise.to_owned() }
}

impl Finding {
    pub(super) fn other_ends(&self) -> impl Iterator<Item = Place> {
        self.related.iter().filter(|related| related.kind != RelatedKind::Origin).map(|related| related.place)
    }
}
