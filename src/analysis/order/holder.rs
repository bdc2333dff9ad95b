//! Finds the objects that one call of one function holds from their birth, each with the sites that act on it there.
//!
//! Whatever else the program does, those sites can act on the object only in that call and in the closures that it
//! makes.

use crate::facts::summary::{Call, EffectId, Path, PathId, Summary, is_among};
use crate::facts::{EmitterId, Facts, Lifecycle, Operation};
use crate::ir::{BlockId, FunctionId, FunctionRef, Name, Operand, Program, Reg, Role, SiteRef, Terminator};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// The members that are made with their object, and never replaced.
pub const PARTS: &[&str] = &["stdin", "stdout", "stderr"];

pub struct Holder<'a> {
    pub summary: &'a Summary,
    pub function: FunctionRef,
    /// The call that makes the object; `None` if it comes as a parameter.
    pub creation: Option<SiteRef>,
    pub emitters: BTreeSet<EmitterId>,
    pub sites: Vec<HeldSite<'a>>,
}

pub struct HeldSite<'a> {
    pub site: SiteRef,
    pub is_listen: bool,
    pub is_once: bool,
    /// Whether the call starts the object, as a server's `listen` does.
    pub is_start: bool,
    pub emitters: Vec<EmitterId>,
    /// Its listens or emits.
    pub operations: Vec<&'a Operation>,
    /// Its listener, if nothing but an emit of this object can call that.
    pub listener: Option<FunctionId>,
}

pub struct Holders<'a> {
    program: &'a Program,
    facts: &'a Facts,
    lifecycles: &'a FxHashMap<EmitterId, Lifecycle>,
    /// For the objects that have a start: the listens that the library makes for a call, as for `listen(port, done)`.
    implicit_listens: FxHashMap<SiteRef, Vec<&'a Operation>>,
    started: FxHashMap<SiteRef, Vec<EmitterId>>,
}

impl<'a> Holders<'a> {
    pub fn new(program: &'a Program, facts: &'a Facts, lifecycles: &'a FxHashMap<EmitterId, Lifecycle>) -> Self {
        let mut holders = Holders {
            program,
            facts,
            lifecycles,
            implicit_listens: FxHashMap::default(),
            started: FxHashMap::default(),
        };
        let has_start = |id: &EmitterId| lifecycles.get(id).is_some_and(|it| it.start.is_some());
        for listen in facts.emitter_ids().filter(has_start).flat_map(|id| facts.operations.on(id, Role::Listen)) {
            if !listen.is_explicit && !listen.callback.functions.is_empty() {
                holders.implicit_listens.entry(listen.site).or_default().push(listen);
            }
        }
        for &(id, site) in facts.attempts.iter().filter(|it| has_start(&it.0)) {
            holders.started.entry(site).or_default().push(id);
        }
        holders
    }

    pub fn in_file(&self, summary: &'a Summary) -> Vec<Holder<'a>> {
        let mut by_path: BTreeMap<PathId, Vec<HeldSite>> = BTreeMap::new();
        for (effect, call) in summary.calls() {
            let site = SiteRef { unit: summary.unit, id: summary[effect].site };
            if let Some(held) =
                self.explicit_site(summary, site, call).or_else(|| self.implicit_site(summary, site, call))
            {
                let is_creation = held.emitters.iter().any(|&it| self.facts.emitter(it).created == Some(site));
                by_path.entry(if is_creation { call.result } else { call.receiver }).or_default().push(held);
            }
        }
        by_path.into_iter().filter_map(|(path, sites)| self.holder(summary, path, sites)).collect()
    }

    fn explicit_site(&self, summary: &Summary, site: SiteRef, call: &Call) -> Option<HeldSite<'a>> {
        let role = Role::of(self.program.method(site)?).filter(|&role| role != Role::Remove)?;
        let operations = self.facts.operations.at(site, role);
        let is_plain = !operations.is_empty() && operations.iter().all(|it| it.is_modelled() && it.inner_site == site);
        let listener = match summary.paths[call.arg(1)] {
            Path::Function(function) if role == Role::Listen => Some(function),
            _ => None,
        };
        let is_own_use =
            |it: &Call| it.receiver == call.receiver && it.name.and_then(Role::of).is_some_and(|it| it != Role::Emit);
        let listener =
            listener.filter(|&function| is_only_used_by(self.program, self.facts, summary, function, is_own_use));
        is_plain.then(|| HeldSite {
            site,
            is_listen: role == Role::Listen,
            is_once: call.is(&["once", "prependOnceListener"]),
            is_start: false,
            emitters: operations.iter().filter_map(|it| it.emitter()).collect(),
            operations,
            listener,
        })
    }

    /// A call that starts an object, or that gives the library a listener for it.
    fn implicit_site(&self, summary: &Summary, site: SiteRef, call: &Call) -> Option<HeldSite<'a>> {
        let operations = self.implicit_listens.get(&site).cloned().unwrap_or_default();
        let started = self.started.get(&site).map_or(&[][..], Vec::as_slice);
        let emitters: Vec<EmitterId> =
            operations.iter().filter_map(|it| it.emitter()).chain(started.iter().copied()).collect();
        let is_creation = self.facts.emitter(*emitters.first()?).created == Some(site);
        let is_given = |id| {
            operations.iter().all(|it| it.callback.functions == [FunctionRef { unit: site.unit, id }])
                && is_only_used_by(self.program, self.facts, summary, id, |it| std::ptr::eq(it, call))
        };
        let listener = match call.args.last().map(|&it| summary.paths[it]) {
            Some(Path::Function(function)) if !operations.is_empty() && is_given(function) => Some(function),
            _ => None,
        };
        let (is_listen, is_start) = (!operations.is_empty(), !started.is_empty());
        let is_plain =
            (is_start || is_creation) && operations.iter().all(|it| it.is_modelled() && it.inner_site == site);
        // The callback of a start is called once.
        is_plain.then_some(HeldSite { site, is_listen, is_once: is_start, is_start, emitters, operations, listener })
    }

    fn holder(&self, summary: &'a Summary, path: PathId, sites: Vec<HeldSite<'a>>) -> Option<Holder<'a>> {
        let unit = summary.unit;
        let emitters: BTreeSet<EmitterId> = sites.iter().flat_map(|it| it.emitters.iter().copied()).collect();
        let whole = match summary.paths[path] {
            Path::Member(object, name) if is_among(name, PARTS) && summary.writes_to(path).next().is_none() => object,
            _ => path,
        };
        let (id, creation) = match summary.paths[whole] {
            Path::Result(effect) => {
                let site = SiteRef { unit, id: summary[effect].site };
                let is_new = summary.call(effect)?.is_new && whole == path;
                let is_fresh = emitters.iter().all(|&it| self.is_made_by(it, site, is_new));
                (is_fresh && !is_in_loop(self.program, site)).then_some((summary[effect].function, Some(site)))?
            }
            Path::Param(id, _) if whole == path && self.gets_new_objects(summary, id) => (id, None),
            _ => return None,
        };
        let function = FunctionRef { unit, id };
        // A generator can be resumed in the middle of anything.
        (!self.program.function(function).is_generator).then_some(Holder {
            summary,
            function,
            creation,
            emitters,
            sites,
        })
    }

    /// Whether each run of a call gives an object that no other run has given.
    fn is_made_by(&self, id: EmitterId, call: SiteRef, is_new: bool) -> bool {
        let emitter = self.facts.emitter(id);
        let returns_another = |&class: &FunctionRef| {
            self.program
                .function(class)
                .blocks
                .iter()
                .any(|block| matches!(block.terminator, Terminator::Return(Operand::Reg(reg)) if reg != Reg::THIS))
        };
        emitter.created == Some(call)
            && (is_new || self.lifecycles.contains_key(&id))
            && !emitter.classes.iter().any(returns_another)
    }

    /// Whether a function is only a listener, added once, for an event that brings new objects, as `connection` does.
    fn gets_new_objects(&self, summary: &Summary, id: FunctionId) -> bool {
        let (facts, function) = (self.facts, FunctionRef { unit: summary.unit, id });
        let [taker] = summary.body(id).takers[..] else { return false };
        let site = SiteRef { unit: summary.unit, id: summary[taker].site };
        let introduces = |listen: &Operation| -> Option<bool> {
            let (emitter, event) = (listen.emitter()?, listen.names.single()?);
            let created = facts.emitter(emitter).created?;
            Some(
                self.lifecycles.get(&emitter)?.introduces.contains(&event)
                    && facts.operations.counterparts(listen, Role::Emit).all(|emit| !emit.is_explicit)
                    && (site == created || runs_once_per_object(self.program, facts, site, created)),
            )
        };
        let mut listens =
            facts.operations.all().iter().filter(|it| it.callback.functions.contains(&function)).peekable();
        is_only_used_by(self.program, self.facts, summary, id, |call| {
            summary.call(taker).is_some_and(|it| it.result == call.result)
        }) && listens.peek().is_some()
            && listens.all(|listen| listen.site == site && introduces(listen) == Some(true))
    }
}

/// Whether a function is written as an argument, and goes only to calls of some kind.
fn is_only_used_by(
    program: &Program,
    facts: &Facts,
    summary: &Summary,
    id: FunctionId,
    is_expected: impl Fn(&Call) -> bool,
) -> bool {
    let (function, calls) = (FunctionRef { unit: summary.unit, id }, &facts.calls);
    let is_unshared = |path| {
        summary.uses.get(path).all(|it| summary.call(it).is_some_and(&is_expected))
            && summary.merged_into.get(path).next().is_none()
    };
    // Only a function that is written in place is sure to have no other path.
    call_around(program, summary, id).is_some()
        && summary.paths.find(Path::Function(id)).is_some_and(is_unshared)
        && !calls.is_entry_point(function)
}

/// The call that a function is written as an argument of.
pub fn call_around(program: &Program, summary: &Summary, id: FunctionId) -> Option<EffectId> {
    let written = program.place(program.function_site(FunctionRef { unit: summary.unit, id }));
    summary.body(id).takers.iter().copied().find(|&taker| {
        let call = program.syntax(SiteRef { unit: summary.unit, id: summary[taker].site });
        call.is_some_and(|call| call.args.contains(&written.span))
    })
}

/// Whether a method call is made at most once on each object that `created` gives, and on no other.
pub fn runs_once_per_object(program: &Program, facts: &Facts, call: SiteRef, created: SiteRef) -> bool {
    let owner = program.owner(call);
    let is_on_result = |summary: &Summary| {
        let mut calls = summary.calls_among(summary.effects_of(owner.id));
        let receiver = calls.find(|it| summary[it.0].site == call.id).map(|it| it.1.receiver);
        receiver.and_then(|it| summary.producer(it)).is_some_and(|it| summary[it.0].site == created.id)
    };
    owner == program.owner(created)
        && !is_in_loop(program, call)
        && facts.summaries.of(call.unit).is_some_and(is_on_result)
}

/// Only a loop jumps backwards, and its body is one range of blocks.
pub fn is_in_loop(program: &Program, call: SiteRef) -> bool {
    let blocks = &program.function(program.owner(call)).blocks;
    let Some(first) = blocks.iter().position(|block| block.calls(call.unit).any(|it| it == call)) else { return true };
    let is_repeated = blocks[first + 1..].iter().any(|block| block.calls(call.unit).any(|it| it == call));
    is_repeated || blocks[first..].iter().flat_map(|block| block.exits()).any(|exit| exit.0 <= BlockId(first as u32))
}

impl Holder<'_> {
    /// Whether its own sites are all that can start the object, or hand it work.
    pub fn has_all_starts(&self, facts: &Facts) -> bool {
        let is_own = |site: SiteRef| self.sites.iter().any(|it| it.is_start && it.site == site);
        self.creation.is_some()
            && self.emitters.iter().all(|&id| {
                facts.gaps.on_emitter(id).next().is_none()
                    && facts.operations.on(id, Role::Emit).all(|emit| !emit.is_explicit)
                    && facts.attempts.iter().all(|&(emitter, site)| emitter != id || is_own(site))
            })
    }
}

impl HeldSite<'_> {
    pub fn event(&self) -> Option<Name> {
        let name = self.operations.first()?.names.single();
        name.filter(|_| self.operations.iter().all(|it| it.names.single() == name))
    }
}
