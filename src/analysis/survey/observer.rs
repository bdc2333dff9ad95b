//! Keeps what the interpreter observes while the survey runs.

use super::Solver;
use super::exposure::{Escape, Reach};
use crate::domain::{Addr, Args, Kind, Lattice, Value};
use crate::facts::GapKind;
use crate::interp::{Activation, Func, Observation, Role, Site, Source, slot};
use crate::ir::{Name, Place};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// Who ran a step, in which pass of a loop, and where.
type Step = (u32, u32, Site);

/// All the runs of one listen, emit or removal in one context.
pub struct Record {
    pub role: Role,
    pub source: Source,
    pub name: Value,
    pub callback: Value,
    pub is_feasible: bool,
}

/// A call of a method with an emitter's name, whatever it turns out to be.
pub struct EventCall {
    pub record: Record,
    pub receiver: Value,
    pub callee: Value,
}

#[derive(Default)]
pub struct Observations {
    /// What the models have done, and to which object.
    pub records: IndexMap<(Step, Addr), Record, FxBuildHasher>,
    pub event_calls: IndexMap<Step, EventCall, FxBuildHasher>,
    pub calls: FxHashSet<(Site, Func)>,
    pub active: FxHashSet<Func>,
    /// The calls that may be of an emitter's method, but also of something quite different.
    pub mixed_calls: FxHashSet<Site>,
    /// The models' sites that call listeners.
    firing: FxHashSet<Site>,
    /// Emitters, each with the mark of an unread import that it is handed to.
    pub handovers: BTreeSet<(Addr, Addr)>,
    /// The gaps that are no escape, by object and by the event that may be emitted there.
    pub gaps: BTreeMap<(Addr, GapKind, Option<Name>), Site>,
    pub pipes: BTreeSet<(Addr, Addr)>,
    pub attempts: BTreeSet<(Addr, Site)>,
    /// Workers, each with the path of its script.
    pub workers: BTreeSet<(Addr, Name)>,
    pub keeps_values: bool,
    pub values: BTreeMap<Place, Value>,
    keeps_operands: bool,
    /// What is called or has a property used, and whether that can be reached.
    pub operands: BTreeMap<(Site, bool), (Value, bool)>,
}

impl Observations {
    pub fn new(keeps_values: bool, keeps_operands: bool) -> Observations {
        Observations { keeps_values, keeps_operands, ..Observations::default() }
    }
}

impl Record {
    fn new(role: Role, source: Source) -> Record {
        Record { role, source, name: Value::NONE, callback: Value::NONE, is_feasible: false }
    }

    fn add_run(&mut self, source: Source, name: &Value, callback: &Value, is_feasible: bool) {
        self.source = source;
        self.name.join(name);
        self.callback.join(callback);
        self.is_feasible |= is_feasible;
    }
}

impl Solver<'_> {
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
                let new =
                    || EventCall { record: Record::new(role, source), receiver: Value::NONE, callee: Value::NONE };
                let step = self.this_step();
                let call = self.store.observations.event_calls.entry(step).or_insert_with(new);
                call.record.add_run(source, name, callback, self.at.feasible);
                call.receiver.join(receiver);
                call.callee.join(callee);
            }
            Observation::ComputedCall { receiver } => {
                let escape =
                    Escape { reach: Reach::AnyMethod, gap: GapKind::ComputedCall, site: Some(self.user_site()) };
                self.store.exposure.add(receiver, escape);
            }
            Observation::UncertainCall { callee } if !self.in_model() && self.is_mixed(callee) => {
                self.store.observations.mixed_calls.insert(self.at.site);
            }
            Observation::UnknownMethodCall { method } => self.note_unknown_call(method),
            Observation::MissingMember { object } if object.kind() == Kind::Emitter && !self.in_model() => {
                self.note_gap(object, GapKind::MissingMember, None);
            }
            Observation::ListenersRead { target, name } => self.note_listeners_read(target, name),
            Observation::Fire { .. } => _ = self.store.observations.firing.insert(self.at.site),
            Observation::File { .. } | Observation::Ended { .. } => self.note_activity(),
            Observation::Piped { source, destination } => {
                _ = self.store.observations.pipes.insert((source, destination))
            }
            Observation::Attempts { emitter } => {
                let site = self.user_site();
                self.store.observations.attempts.insert((emitter, site));
            }
            Observation::Runs { worker, script } => {
                self.store.observations.workers.extend(script.as_name().map(|path| (worker, path)));
            }
            Observation::Evaluated { value } if !self.in_model() => {
                self.store.observations.values.entry(self.code.place(self.at.site)).or_default().join(value);
            }
            Observation::Used { value, is_call } if self.store.observations.keeps_operands && !self.in_model() => {
                let known = self.store.observations.operands.entry((self.at.site, is_call)).or_default();
                known.0.join(value);
                known.1 |= self.at.feasible;
            }
            Observation::Passed { receiver, args } if !self.in_model() => self.keep_operands(receiver, args),
            _ => {}
        }
    }

    fn is_mixed(&self, callee: &Value) -> bool {
        let is_named_as_method = |function: Addr| {
            function.kind() == Kind::Function
                && self.code.function(Func(function.site())).ir.name.and_then(Role::of).is_some()
        };
        let is_method = |callable: Addr| match callable.kind() {
            Kind::Bound => self.store.slots.peek(callable, slot::CALLBACK).objects().any(is_named_as_method),
            _ => is_named_as_method(callable),
        };
        let mut callables = callee.objects().filter(|it| it.kind().is_callable());
        callables.clone().any(is_method) && (callee.is_unknown() || !callables.all(is_method))
    }

    fn keep_operands(&mut self, receiver: &Value, args: &Args) {
        let Some(syntax) = self.code.syntax(self.at.site) else { return };
        let place = |span| Place { span, ..self.code.place(self.at.site) };
        let written = syntax.args.iter().take_while(|&&span| !self.code.text(place(span)).starts_with("..."));
        let arguments = written.copied().zip(&args.known).filter(|_| syntax.args.len() == args.known.len());
        for (span, value) in syntax.receiver.iter().map(|it| (it.span, receiver)).chain(arguments) {
            self.store.observations.values.entry(place(span)).or_default().join(value);
        }
    }

    fn this_step(&self) -> Step {
        (self.store.slots.worklist.current.map_or(0, |it| it.reader), self.at.variant, self.at.site)
    }

    fn add_record(&mut self, role: Role, source: Source, target: Addr, name: &Value, callback: &Value) {
        let (step, observations) = (self.this_step(), &mut self.store.observations);
        if source.chose_name {
            observations.active.insert(self.code.owner(source.inner));
        }
        let record = observations.records.entry((step, target)).or_insert_with(|| Record::new(role, source));
        record.add_run(source, name, callback, self.at.feasible);
    }

    fn note_gap(&mut self, object: Addr, kind: GapKind, event: Option<Name>) {
        let site = self.user_site();
        self.store.observations.gaps.entry((object, kind, event)).or_insert(site);
    }

    /// A model that looks at the listeners while it adds or removes one calls none of them.
    fn note_listeners_read(&mut self, target: Addr, name: &Value) {
        let method = self.code.syntax(self.user_site()).and_then(|syntax| syntax.name);
        if method.is_none_or(|it| Role::of(it).is_none() && it != const { Name::known("removeAllListeners") }) {
            let events = name.names().map(Some).chain(name.has_unlisted_names().then_some(None));
            events.for_each(|event| self.note_gap(target, GapKind::ListenersRead, event));
        }
    }

    pub(super) fn note_activity(&mut self) {
        let func = self.code.owner(self.user_site());
        self.store.observations.active.insert(func);
    }

    pub(super) fn note_call(&mut self, call: &Activation) {
        if call.caller.is_some()
            && !self.code.is_model(call.func)
            && !self.store.observations.firing.contains(&call.site)
        {
            let site = self.user_site();
            self.store.observations.calls.insert((site, call.func));
        }
    }

    /// The program's own `emit`, reached through `apply`, `call` or another name for it.
    pub(super) fn note_indirect_emit(&mut self, call: &Activation) {
        const EMIT: Option<Name> = Some(Name::known("emit"));
        if self.code.function(call.func).ir.name == EMIT
            && !self.code.is_model(call.func)
            && !self.in_model()
            && call.this.has_objects()
            && self.code.syntax(call.site).is_some_and(|syntax| syntax.name != EMIT)
        {
            self.note_event_call(Role::Emit, &call.this, &call.callee, &call.args);
        }
    }

    pub(super) fn note_handover(&mut self, value: &Value, to: &Value) {
        for import in to.of_kind(Kind::Foreign) {
            self.store.observations.handovers.extend(value.of_kind(Kind::Emitter).map(|emitter| (emitter, import)));
        }
    }
}
