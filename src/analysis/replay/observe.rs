//! Writes the interpreter's facts into a trace.

use super::store::Replayer;
use super::trace::{Access, Act, Emit, Ending, FileOperation, Listen, Time, Trace};
use crate::analysis::memory::Memory;
use crate::domain::{Addr, Kind, Types, Value};
use crate::interp::{Code, Interp, Observation, Site, event_names, slot};
use crate::ir::{Name, Origin};

pub fn observe(machine: &mut Interp<Replayer>, observation: Observation) {
    let is_access = matches!(observation, Observation::Read { .. } | Observation::Write { .. });
    let is_operation =
        matches!(observation, Observation::File { .. } | Observation::Ended { .. } | Observation::WroteAfterEnd { .. });
    let site =
        if is_operation || is_access && machine.in_model() { machine.project_site() } else { Some(machine.at.site) };
    let store = &mut machine.store;
    let (location, act, is_blank) = match observation {
        Observation::Read { value, .. } if value.has_callable() => return,
        Observation::Read { object, key, value, purpose } => {
            if value.is_only(Types::NULLISH) && key != slot::ELEMENTS {
                store.trace.last_blank = Some((object, key));
            }
            ((object, key), Act::Read { purpose, crashed: false }, !value.may_be_truthy() || is_empty(store, value))
        }
        Observation::Write { object, key, value } => {
            let is_handle = value.as_object().is_some_and(|it| is_handle(machine.code, it));
            let is_blank = !value.may_be_truthy() || key != slot::ELEMENTS && is_empty(store, value);
            ((object, key), Act::Write { is_flag: value.is_only(Types::BOOLEAN), is_handle }, is_blank)
        }
        _ => return store.trace.note(observation, site, machine.at.in_try),
    };
    if let Some(site) = site.filter(|_| !store.trace.tasks.is_empty()) {
        store.trace.access(location, site, act, is_blank);
    }
}

fn is_empty(store: &mut Replayer, value: &Value) -> bool {
    let collection = value.as_object().filter(|it| matches!(it.kind(), Kind::Array | Kind::Object));
    let object = collection.and_then(|it| store.object(it));
    object.is_some_and(|it| it.slots().is_empty() || it.get(slot::LENGTH).and_then(Value::as_int) == Some(0))
}

/// A callback or something like a timer, which is kept in case it is needed rather than as a result.
fn is_handle(code: &Code, object: Addr) -> bool {
    let is_nodes = |site| code.origin_of(site) == Origin::Model && code.program.prelude != Some(code.unit_of(site));
    object.kind().is_callable() || object.kind() == Kind::Object && is_nodes(Site(object.site()))
}

impl Trace {
    fn access(&mut self, location: (Addr, Name), site: Site, act: Act, is_blank: bool) {
        let access = Access { at: self.moment(), site, act, is_blank };
        let history = self.accesses.entry(location).or_default();
        // A loop adds nothing by doing the same again.
        let repeats =
            |other: &&Access| (other.site, other.at.task, other.is_blank) == (site, access.at.task, access.is_blank);
        if history.iter().rev().take(4).filter(repeats).count() < 2 {
            history.push(access);
        }
    }

    fn is_reply_to(&self, stream: Addr, (listen, started): (usize, Time)) -> bool {
        let is_input = self.listens[listen].target == stream && self.listens[listen].name == Name::known("data");
        is_input && self.ends.get(&stream).is_some_and(|end| end.0.time < started)
    }

    fn note(&mut self, observation: Observation, site: Option<Site>, guarded: bool) {
        let at = self.moment();
        match observation {
            Observation::Listen { source, target, name, listener, once, .. } => {
                let Some(name) = event_names(name).as_name() else { return };
                let within = self.firing.iter().flatten().copied().collect();
                self.listeners.insert(listener, self.listens.len());
                self.listens.push(Listen { at, source, target, name, once, within, fired: None, removed: None });
            }
            Observation::Emit { source, target, name, heard, payload } => {
                let name = event_names(name).as_name();
                self.emits.extend(name.map(|name| Emit {
                    at,
                    source,
                    target,
                    name,
                    heard,
                    guarded,
                    payload: payload.as_object(),
                }));
            }
            Observation::Fire { listener, .. } => {
                let index = self.listeners.get(&listener).copied();
                if let Some(index) = index {
                    self.listens[index].fired.get_or_insert(at.time);
                }
                self.firing.push(index.map(|index| (index, at.time)));
            }
            Observation::Fired => {
                self.firing.pop();
            }
            Observation::Removed { listener } => {
                if let Some(&index) = self.listeners.get(&listener) {
                    self.listens[index].removed = Some(at.time);
                }
            }
            Observation::Crash => {
                let read = self.last_blank.and_then(|location| self.accesses.get_mut(&location)?.last_mut());
                if let Some(Access { act: Act::Read { crashed, .. }, .. }) = read {
                    *crashed = true;
                }
            }
            Observation::Path { path, directory } => {
                if let Some((path, directory)) = path.identity().zip(directory.identity()) {
                    self.directories.entry(path).or_default().insert(directory);
                }
            }
            Observation::File { operation: handle, path, mode } if !self.is_exiting => {
                if let Some((path, site)) = path.identity().zip(site.or(self.errand())) {
                    self.files.push(FileOperation { at, site, handle, path, mode, done: None, guarded });
                }
            }
            Observation::FileDone { operation } => {
                if let Some(file) = self.files.iter_mut().rfind(|file| file.handle == operation) {
                    file.done.get_or_insert(at.time);
                }
            }
            Observation::Ended { stream } => self.ends.extend(site.or(self.errand()).map(|site| (stream, (at, site)))),
            // That a peer goes on sending after it has been told goodbye is not the program's doing.
            Observation::WroteAfterEnd { stream }
                if self.firing.iter().flatten().any(|it| self.is_reply_to(stream, *it)) => {}
            Observation::WroteAfterEnd { stream } => {
                self.late_writes.extend(site.or(self.errand()).map(|site| (stream, at, site)))
            }
            Observation::Exit => self.ending = Ending::Exited,
            _ => {}
        }
    }
}
