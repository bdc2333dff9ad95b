//! Keeps the interpreter's facts while the survey runs, and sums them up at its end.

use super::{Activity, Emitter, Nature, Reach, Record, Solver, Survey};
use crate::api::EventApi;
use crate::domain::{Addr, Args, Kind, Lattice, Types, Value};
use crate::interp::{Activation, Func, Observation, Role, Site, Source, slot};
use crate::ir::{Origin, Place};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::sync::Arc;

/// Who ran a step, in which pass of a loop, where, and on what.
type Step = (u32, u32, Site, Option<Addr>);

#[derive(Default)]
pub struct Notes {
    records: IndexMap<Step, Record, FxBuildHasher>,
    /// With the receiver and the callee.
    event_calls: IndexMap<Step, (Record, Value, Value), FxBuildHasher>,
    calls: FxHashSet<(Site, Func)>,
    active: FxHashSet<Func>,
    /// The models' sites that call listeners.
    firing: FxHashSet<Site>,
    handovers: FxHashSet<(Addr, Addr)>,
    pub keeps_values: bool,
    survey: Survey,
}

impl Notes {
    pub fn new(keeps_values: bool) -> Notes {
        Notes { keeps_values, ..Notes::default() }
    }
}

impl Record {
    fn absorb(&mut self, other: &Record) {
        self.source = other.source;
        self.name.join(&other.name);
        self.callback.join(&other.callback);
        self.feasible |= other.feasible;
    }
}

impl Solver<'_, '_> {
    pub(super) fn record(&mut self, observation: Observation) {
        match observation {
            Observation::Listen { source, target, name, callback, .. } => {
                self.add_record(Role::Listen, source, target, name, callback)
            }
            Observation::Emit { source, target, name, .. } => {
                self.add_record(Role::Emit, source, target, name, &Value::NONE)
            }
            Observation::Remove { source, target, name, callback } => {
                self.add_record(Role::Remove, source, target, name, callback.unwrap_or(&Value::NONE));
            }
            Observation::EventCall { role, source, receiver, callee, name, callback } => {
                let record = self.new_record(role, source, Nature::Unknown, name, callback);
                let step = self.this_step(None);
                let entry =
                    self.store.notes.event_calls.entry(step).or_insert((record.clone(), Value::NONE, Value::NONE));
                entry.0.absorb(&record);
                entry.1.join(receiver);
                entry.2.join(callee);
                let is_named_listen = role == Role::Listen && name.as_name().is_some();
                if is_named_listen && callee.is_unknown() && self.code.origin_of(source.site) == Origin::Project {
                    let import = callee.of_kind(Kind::Foreign).next();
                    self.store.lookout.meet_stranger(import.filter(|_| callee.width() == 1 && callback.has_callable()));
                }
            }
            Observation::ComputedCall { receiver } => self.store.exposure.add(receiver, Reach::Public),
            Observation::UnknownMethodCall { method } => self.note_stray_call(method),
            Observation::Fire { .. } => {
                self.store.notes.firing.insert(self.at.site);
            }
            Observation::File { .. } | Observation::Ended { .. } => self.note_activity(),
            Observation::Piped { source, destination } => {
                let site = self.user_site();
                self.store.notes.survey.pipes.push((source, destination, site));
            }
            Observation::Attempts { emitter } => {
                let site = self.user_site();
                self.store.notes.survey.attempts.push((emitter, site));
            }
            Observation::Runs { worker, script } => self.store.notes.survey.workers.push((worker, script.clone())),
            Observation::Evaluated { value } if !self.in_model() => {
                self.store.notes.survey.values.entry(self.code.place(self.at.site)).or_default().join(value);
            }
            Observation::Passed { receiver, args } if !self.in_model() => {
                self.keep_operands(receiver, args);
            }
            _ => {}
        }
    }

    fn keep_operands(&mut self, receiver: &Value, args: &Args) {
        let Some(syntax) = self.code.syntax(self.at.site) else { return };
        let place = |span| Place { span, ..self.code.place(self.at.site) };
        let written = syntax.args.iter().take_while(|&&span| !self.code.text(place(span)).starts_with("..."));
        let arguments = written.copied().zip(&args.known).filter(|_| syntax.args.len() == args.known.len());
        for (span, value) in syntax.receiver.iter().map(|it| (it.span, receiver)).chain(arguments) {
            self.store.notes.survey.values.entry(place(span)).or_default().join(value);
        }
    }

    fn this_step(&self, target: Option<Addr>) -> Step {
        (self.store.slots.agenda.current.map_or(0, |it| it.reader), self.at.variant, self.at.site, target)
    }

    fn new_record(&self, role: Role, source: Source, nature: Nature, name: &Value, callback: &Value) -> Record {
        let (name, callback) = (name.clone(), callback.clone());
        Record { role, source, nature, name, callback, functions: Vec::new(), feasible: self.at.feasible }
    }

    fn add_record(&mut self, role: Role, source: Source, target: Addr, name: &Value, callback: &Value) {
        if source.chose_name {
            self.store.notes.active.insert(self.code.owner(source.inner));
        }
        let record = self.new_record(role, source, Nature::Modelled(target), name, callback);
        let step = self.this_step(Some(target));
        self.store.notes.records.entry(step).and_modify(|known| known.absorb(&record)).or_insert(record);
    }

    pub(super) fn note_activity(&mut self) {
        let func = self.code.owner(self.user_site());
        self.store.notes.active.insert(func);
    }

    pub(super) fn note_call(&mut self, call: &Activation) {
        if call.caller.is_some() && !self.code.is_model(call.func) && !self.store.notes.firing.contains(&call.site) {
            let site = self.user_site();
            self.store.notes.calls.insert((site, call.func));
        }
    }

    pub(super) fn note_handover(&mut self, value: &Value, to: &Value) {
        for import in to.of_kind(Kind::Foreign) {
            self.store.notes.handovers.extend(value.of_kind(Kind::Emitter).map(|emitter| (emitter, import)));
        }
    }

    pub(super) fn activity(&self) -> Activity {
        let Notes { calls, active, .. } = &self.store.notes;
        let mut roots: Vec<Func> = self.store.seeds.all.iter().filter_map(|seed| seed.function()).collect();
        roots.sort_unstable();
        roots.dedup();
        Activity { calls: calls.iter().copied().collect(), roots, active: active.iter().copied().collect() }
    }

    pub(super) fn conclude_survey(mut self) -> Survey {
        let (activity, notes) = (self.activity(), std::mem::take(&mut self.store.notes));
        let mut survey = Survey { activity, ..notes.survey };
        survey.records = notes.records.into_values().collect();
        for (record, receiver, callee) in notes.event_calls.into_values() {
            let natures = self.natures(&record, &receiver, &callee);
            survey.strangers.extend(callee.of_kind(Kind::Foreign).map(|import| (record.source.site, import)));
            survey.records.extend(natures.into_iter().map(|nature| Record { nature, ..record.clone() }));
        }
        let mut classes = FxHashMap::default();
        for record in &mut survey.records {
            record.functions = self.functions_in(&record.callback);
            if let Some(target) = record.nature.target() {
                survey.emitters.entry(target).or_insert_with(|| self.describe_emitter(target, &mut classes));
            }
        }
        for (emitter, import) in notes.handovers {
            survey.emitters.entry(emitter).and_modify(|emitter| emitter.strangers.push(import));
        }
        survey.activity.calls.sort_unstable();
        survey.pipes.sort_unstable();
        survey.pipes.dedup();
        survey.is_library =
            self.store.seeds.all.iter().any(|it| it.reach == Some(Reach::Public) && it.function().is_some());
        survey.uncalled = std::mem::take(&mut self.store.seeds.uncalled);
        (survey.steps, survey.contexts) = (self.steps, self.store.contexts.len() as u64);
        survey.is_complete = !self.is_exhausted();
        survey.remains = Some(self.into_remains());
        survey
    }

    /// What a call named like an emitter's method acts on, apart from the modelled objects, which have their records.
    fn natures(&mut self, record: &Record, receiver: &Value, callee: &Value) -> Vec<Nature> {
        let method = self.code.syntax(record.source.inner).and_then(|syntax| syntax.name);
        let mut natures = Vec::from_iter(callee.is_unknown().then_some(Nature::Unknown));
        let code = self.code;
        let is_own = |function: Addr| code.is_own_closure(function);
        let has_own = callee.objects().any(is_own);
        for object in receiver.objects() {
            let found = method.map_or(Value::NONE, |method| self.lookup(object, method));
            if has_own && found.objects().any(is_own) {
                natures.push(Nature::HomeMade(object));
            } else if !callee.is_none() && callee.is_only(Types::UNDEFINED) {
                natures.push(Nature::Lacking(object));
            }
        }
        if natures.is_empty() && !callee.has_callable() {
            natures.push(if *receiver == Value::NULL && record.role == Role::Listen {
                Nature::Null
            } else {
                Nature::Lost
            });
        }
        natures
    }

    fn functions_in(&mut self, callback: &Value) -> Vec<Func> {
        let targets =
            self.field(&callback.only_objects(|it| it.kind() == Kind::Bound), slot::CALLBACK).joined(callback);
        let funcs = targets.of_kind(Kind::Function).map(|closure| Func(closure.site()));
        let mut funcs: Vec<Func> = funcs.filter(|&func| !self.code.is_model(func)).collect();
        funcs.dedup();
        funcs
    }

    fn describe_emitter(&mut self, object: Addr, classes: &mut FxHashMap<Addr, Option<Arc<EventApi>>>) -> Emitter {
        let prototype = self.prototype_of(object);
        let is_mixed = !self.store.slots.peek(object, slot::CLASS).is_none();
        let class = match prototype.as_object().filter(|_| !is_mixed) {
            Some(shared) => classes.entry(shared).or_insert_with(|| self.class_of(shared).map(Arc::new)).clone(),
            None => self.class_of(object).map(Arc::new),
        };
        let own_site = match object.kind() {
            Kind::Function | Kind::Prototype => Some(self.code.function_site(Func(object.site()))),
            Kind::Builtin | Kind::Native => None,
            _ => Some(Site(object.site())),
        };
        let sites = own_site.into_iter().chain(self.store.creators.get(&object).copied());
        let constructors = prototype.of_kind(Kind::Prototype).map(|prototype| Func(prototype.site()));
        let ancestors = self.ancestors(object);
        Emitter {
            created: sites.into_iter().find(|&site| self.code.origin_of(site) != Origin::Model),
            class,
            constructor: constructors.into_iter().find(|&func| !self.code.is_model(func)),
            reach: self.store.exposure.reach(object),
            has_unknown_base: ancestors.is_unknown(),
            has_dependency_base: ancestors
                .of_kind(Kind::Prototype)
                .any(|it| self.code.function(Func(it.site())).origin == Origin::Dependency),
            strangers: ancestors.of_kind(Kind::Foreign).collect(),
        }
    }
}
