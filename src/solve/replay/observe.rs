//! Writes the interpreter's facts into a trace.

use super::store::Replayer;
use super::trace::{Access, Act, Emit, Ending, FileOperation, Listen, Time, Trace};
use crate::domain::{Addr, Kind, Types, Value};
use crate::interp::{Fact, Interp, Site, event_names, slot};
use crate::ir::{Name, Origin};
use crate::solve::memory::Memory;

pub fn observe(machine: &mut Interp<Replayer>, fact: Fact) {
    let (guarded, here) = (machine.at.in_try, machine.at.site);
    let needs_site = matches!(fact, Fact::File { .. } | Fact::Ended { .. } | Fact::WroteAfterEnd { .. })
        || matches!(fact, Fact::Read { .. } | Fact::Write { .. } if machine.in_model());
    let site = if needs_site { machine.project_site() } else { Some(here) };
    let is_blank_write = |value: &Value, store: &mut Replayer| {
        let object = value
            .as_object()
            .filter(|it| matches!(it.kind(), Kind::Array | Kind::Object))
            .and_then(|it| store.object(it));
        object.is_some_and(|it| it.slots().is_empty() || it.get(slot::LENGTH).and_then(Value::as_int) == Some(0))
    };
    match fact {
        Fact::Read { object, key, value, purpose } => {
            let is_blank = is_blank_write(value, &mut machine.store);
            let trace = &mut machine.store.trace;
            trace.last_blank = value
                .is_only(Types::NULLISH)
                .then_some((object, key))
                .filter(|_| key != slot::ELEMENTS)
                .or(trace.last_blank);
            if let Some(site) = site.filter(|_| !value.has_callable() && !trace.tasks.is_empty()) {
                let act = Act::Read { purpose, crashed: false };
                trace.access((object, key), site, act, is_blank || !value.may_be_truthy());
            }
        }
        Fact::Write { object, key, value } => {
            let is_blank = is_blank_write(value, &mut machine.store);
            let is_handle = value.as_object().is_some_and(|it| {
                it.kind().is_callable()
                    || it.kind() == Kind::Object
                        && machine.code.origin_of(Site(it.site())) == Origin::Model
                        && machine.code.program.prelude != Some(machine.code.unit_of(Site(it.site())))
            });
            let act = Act::Write { is_flag: value.is_only(Types::BOOLEAN), is_handle };
            if let Some(site) = site.filter(|_| !machine.store.trace.tasks.is_empty()) {
                let is_blank = is_blank && key != slot::ELEMENTS || !value.may_be_truthy();
                machine.store.trace.access((object, key), site, act, is_blank);
            }
        }
        _ => machine.store.trace.note(fact, site, guarded),
    }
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

    fn note(&mut self, fact: Fact, site: Option<Site>, guarded: bool) {
        let at = self.moment();
        match fact {
            Fact::Listen { source, target, name, listener, once, .. } => {
                let Some(name) = event_names(name).as_name() else { return };
                let within = self.firing.iter().flatten().copied().collect();
                self.listeners.insert(listener, self.listens.len());
                self.listens.push(Listen { at, source, target, name, once, within, fired: None, removed: None });
            }
            Fact::Emit { source, target, name, heard, payload } => {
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
            Fact::Fire { listener, .. } => {
                let index = self.listeners.get(&listener).copied();
                if let Some(index) = index {
                    self.listens[index].fired.get_or_insert(at.time);
                }
                self.firing.push(index.map(|index| (index, at.time)));
            }
            Fact::Fired => {
                self.firing.pop();
            }
            Fact::Removed { listener } => {
                if let Some(&index) = self.listeners.get(&listener) {
                    self.listens[index].removed = Some(at.time);
                }
            }
            Fact::Crash => {
                let read = self.last_blank.and_then(|location| self.accesses.get_mut(&location)?.last_mut());
                if let Some(Access { act: Act::Read { crashed, .. }, .. }) = read {
                    *crashed = true;
                }
            }
            Fact::Path { path, directory } => self.directories.extend(path.identity().zip(directory.identity())),
            Fact::File { operation: handle, path, mode } if !self.is_exiting => {
                if let Some((path, site)) = path.identity().zip(site.or(self.errand())) {
                    self.files.push(FileOperation { at, site, handle, path, mode, done: None, guarded });
                }
            }
            Fact::FileDone { operation } => {
                if let Some(file) = self.files.iter_mut().rfind(|file| file.handle == operation) {
                    file.done.get_or_insert(at.time);
                }
            }
            Fact::Ended { stream } => self.ends.extend(site.or(self.errand()).map(|site| (stream, (at, site)))),
            // That a peer goes on sending after it has been told goodbye is not the program's doing.
            Fact::WroteAfterEnd { stream } if self.firing.iter().flatten().any(|it| self.is_reply_to(stream, *it)) => {}
            Fact::WroteAfterEnd { stream } => {
                self.late_writes.extend(site.or(self.errand()).map(|site| (stream, at, site)))
            }
            Fact::Exit => self.ending = Ending::Exited,
            _ => {}
        }
    }
}
