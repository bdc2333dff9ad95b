//! Writes what the interpreter observes into a trace.

use super::recorder::{Ending, object_id};
use super::store::Replayer;
use crate::api::EventApi;
use crate::domain::{Addr, Kind, Types, Value};
use crate::engine::analysis::memory::Memory;
use crate::facts::{Access, AccessKind, Emit, Field, FileOperation, LateWrite, Listen, Running, Trace, TracedEmitter};
use crate::interp::{Interp, Observation, Site, event_names, slot};
use crate::ir::{Name, Origin, SiteRef};
use rustc_hash::FxHashMap;
use std::sync::Arc;

impl Interp<'_, Replayer<'_>> {
    pub(super) fn project_site_ref(&self) -> Option<SiteRef> {
        self.project_site().map(|site| self.code.site_ref(site))
    }

    pub(super) fn record(&mut self, observation: Observation) {
        match observation {
            Observation::Read { value, .. } if value.has_callable() => {}
            Observation::Read { object, key, value, purpose } => {
                if value.is_only(Types::NULLISH) && key != slot::ELEMENTS {
                    self.store.recorder.last_nullish = Some((object, key));
                }
                let is_empty = !value.may_be_truthy() || self.is_empty_collection(value);
                self.record_access((object, key), AccessKind::Read { purpose, has_crashed: false }, is_empty);
            }
            Observation::Write { object, key, value } => {
                let is_handle = value.as_object().is_some_and(|it| self.is_handle(it));
                let is_empty = !value.may_be_truthy() || key != slot::ELEMENTS && self.is_empty_collection(value);
                self.record_access(
                    (object, key),
                    AccessKind::Write { is_flag: value.is_only(Types::BOOLEAN), is_handle },
                    is_empty,
                );
            }
            Observation::Crash => {
                let recorder = &mut self.store.recorder;
                let read = recorder.last_nullish.and_then(|field| recorder.accesses.get_mut(&field)?.last_mut());
                if let Some(Access { kind: AccessKind::Read { has_crashed, .. }, .. }) = read {
                    *has_crashed = true;
                }
            }
            Observation::File { .. } | Observation::Ended { .. } | Observation::WroteAfterEnd { .. } => {
                self.record_io(observation)
            }
            Observation::Exit => self.store.recorder.ending = Ending::Exited,
            _ => self.record_event(observation),
        }
    }

    fn record_access(&mut self, field: (Addr, Name), kind: AccessKind, is_empty: bool) {
        if self.store.recorder.trace.tasks.is_empty() {
            return;
        }
        if let Some(site) = if self.in_model() { self.project_site() } else { Some(self.at.site) } {
            self.store.recorder.note_access(field, self.code.site_ref(site), kind, is_empty);
        }
    }

    fn is_empty_collection(&mut self, value: &Value) -> bool {
        let collection = value.as_object().filter(|it| matches!(it.kind(), Kind::Array | Kind::Object));
        let object = collection.and_then(|it| self.store.object(it));
        object.is_some_and(|it| it.slots().is_empty() || it.get(slot::LENGTH).and_then(Value::as_int) == Some(0))
    }

    fn is_handle(&self, object: Addr) -> bool {
        let code = self.code;
        let is_nodes = |site| code.origin_of(site) == Origin::Model && code.program.prelude != Some(code.unit_of(site));
        object.kind().is_callable() || object.kind() == Kind::Object && is_nodes(Site(object.site()))
    }

    fn record_io(&mut self, observation: Observation) {
        let Some(site) = self.project_site_ref().or(self.store.recorder.task_site()) else { return };
        let recorder = &mut self.store.recorder;
        let (at, trace) = (recorder.moment(), &mut recorder.trace);
        match observation {
            Observation::File { operation, path, mode } if !recorder.is_exiting => {
                let Some(path) = path.identity() else { return };
                recorder.file_handles.insert(operation, trace.files.len());
                trace.files.push(FileOperation { at, site, path, mode, done: None, is_in_try: self.at.in_try });
            }
            Observation::Ended { stream } => _ = trace.ends.insert(object_id(stream), (at, site)),
            Observation::WroteAfterEnd { stream } => {
                let within = recorder.firing.iter().flatten().copied().collect();
                trace.late_writes.push(LateWrite { at, site, stream: object_id(stream), within });
            }
            _ => {}
        }
    }

    fn record_event(&mut self, observation: Observation) {
        let (code, recorder) = (self.code, &mut self.store.recorder);
        let (at, trace) = (recorder.moment(), &mut recorder.trace);
        match observation {
            Observation::Listen { source, target, name, listener, once, .. } => {
                let Some(name) = event_names(name).as_name() else { return };
                recorder.listeners.insert(listener, trace.listens.len());
                recorder.emitters.insert(target, true);
                trace.listens.push(Listen {
                    at,
                    site: code.site_ref(source.site),
                    is_explicit: source.chose_name,
                    target: object_id(target),
                    name,
                    once,
                    within: recorder.firing.iter().flatten().copied().collect(),
                    fired: None,
                    removed: None,
                });
            }
            Observation::Emit { source, target, name, heard, payload } => {
                let Some(name) = event_names(name).as_name() else { return };
                let payload = payload.as_object().filter(|it| it.kind() == Kind::Object);
                recorder.emitters.entry(target).or_default();
                trace.emits.push(Emit {
                    at,
                    site: code.site_ref(source.site),
                    is_explicit: source.chose_name,
                    target: object_id(target),
                    name: Some(name).filter(|&name| name != slot::ANY_EVENT),
                    is_heard: heard,
                    payload: payload.map(|object| code.site_ref(Site(object.site()))),
                    is_guarded: self.at.guarded,
                });
            }
            Observation::Fire { listener, .. } => {
                let index = recorder.listeners.get(&listener).copied();
                if let Some(index) = index {
                    trace.listens[index].fired.get_or_insert(at.time);
                }
                recorder.firing.push(index.map(|listen| Running { listen, since: at.time }));
            }
            Observation::Fired => _ = recorder.firing.pop(),
            Observation::Removed { listener } => {
                if let Some(&index) = recorder.listeners.get(&listener) {
                    trace.listens[index].removed = Some(at.time);
                }
            }
            Observation::Path { path, directory } => {
                if let Some((path, directory)) = path.identity().zip(directory.identity()) {
                    trace.directories.entry(path).or_default().insert(directory);
                }
            }
            Observation::FileDone { operation } => {
                if let Some(&index) = recorder.file_handles.get(&operation) {
                    trace.files[index].done.get_or_insert(at.time);
                }
            }
            _ => {}
        }
    }

    /// Adds what the heap says at the end of the run.
    pub(super) fn into_trace(mut self) -> Trace {
        let mut recorder = std::mem::take(&mut self.store.recorder);
        recorder.cut_at_crash();
        let mut trace = recorder.trace;
        trace.is_complete = recorder.ending != Ending::Running && recorder.crash.is_none();
        let mut apis: FxHashMap<Option<Addr>, Arc<EventApi>> = FxHashMap::default();
        for (&object, &has_listener) in &recorder.emitters {
            // The instances of one class share a description, unless a model's methods were copied onto them.
            let holder = match self.store.read_slot(object, slot::CLASS).is_absent() {
                true => self.prototype_of(object).as_object().unwrap_or(object),
                false => object,
            };
            let holder = Some(holder).filter(|_| has_listener && trace.is_fresh(object_id(object)));
            let api = apis
                .entry(holder)
                .or_insert_with(|| holder.and_then(|it| self.class_of(it)).unwrap_or_default().into());
            let (created, has_escaped) = (recorder.creators.get(&object).copied(), self.store.is_escaped(object));
            trace.emitters.insert(object_id(object), TracedEmitter { created, api: api.clone(), has_escaped });
        }
        for ((object, key), accesses) in recorder.accesses {
            let is_written_later =
                || accesses.iter().any(|it| it.at.task > 0 && matches!(it.kind, AccessKind::Write { .. }));
            if accesses.len() > 1 && is_written_later() || recorder.emitters.get(&object) == Some(&true) {
                let has_escaped = self.store.exposure(object, key).is_some();
                trace.fields.push(Field { object: object_id(object), has_escaped, accesses: accesses.into_vec() });
            }
        }
        trace
    }
}
