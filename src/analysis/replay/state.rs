//! Reads that come before the asynchronous write that they need.

use super::Machine;
use super::hazard::{Condition, Evidence, Hazard, Sighting};
use super::trace::{Access, Act, Trace};
use crate::analysis::memory::Memory;
use crate::domain::{Addr, Kind};
use crate::ir::{Name, Purpose};

/// A function of this few instructions only hands a field to its caller, which may well test it.
const ACCESSOR_SIZE: u32 = 3;

fn purpose(access: &Access) -> Option<Purpose> {
    match access.act {
        Act::Read { purpose, .. } if purpose != Purpose::Update => Some(purpose),
        _ => None,
    }
}

impl Evidence {
    pub(super) fn check_state(&mut self, trace: &Trace, machine: &mut Machine) {
        for (&location, history) in trace.accesses.iter().filter(|entry| entry.1.len() > 1) {
            let is_write = |access: &Access| matches!(access.act, Act::Write { .. }) && !access.is_blank;
            let Some(first) = history.iter().position(is_write).filter(|&at| history[at].at.task > 0) else { continue };
            let (before, write, after) = (&history[..first], &history[first], &history[first + 1..]);
            for read in after.iter().filter(|access| purpose(access).is_some() && !access.is_blank) {
                self.observe(Sighting::Sees { read: read.site, write: write.site });
                if before.iter().any(|early| purpose(early).is_some() && early.site != read.site) {
                    self.observe(Sighting::Used { write: write.site });
                }
            }
            let is_gathered = trace.task(write.at).recurring.is_some_and(|began| began > birth(location.0));
            let early = before.iter().filter(|read| purpose(read).is_some() && read.is_blank && !is_gathered);
            for read in early.filter(|read| !trace.follows(write.at, read.at)) {
                let Some(started) = trace.under_way(write.at, read.at) else { continue };
                let crashes = matches!(read.act, Act::Read { crashed: true, .. });
                let condition = match crashes {
                    true => Some(Condition::Always),
                    false => needs(trace, machine, location, history, read, write),
                };
                if let Some(condition) = condition {
                    self.suspect(read.site, Hazard::EarlyRead { write: write.site, started, crashes }, condition);
                    break;
                }
            }
        }
    }
}

/// When an object was made. A module's variables are there from the start.
fn birth(object: Addr) -> u32 {
    if object.kind() == Kind::Builtin { 0 } else { object.context() }
}

/// An early read that does not crash is a bug if the write is then of use to nobody, or if the same read gets the
/// value in another schedule.
fn needs(
    trace: &Trace,
    machine: &mut Machine,
    (object, key): (Addr, Name),
    history: &[Access],
    read: &Access,
    write: &Access,
) -> Option<Condition> {
    let Act::Write { is_flag, is_handle: false } = write.act else { return None };
    let reads = || history.iter().filter(|access| purpose(access).is_some());
    let is_test = purpose(read) == Some(Purpose::Test);
    let is_accessor = machine.code.function(machine.code.owner(read.site)).traits.size <= ACCESSOR_SIZE;
    let is_own = machine.store.exposure(object, key).is_none() && (birth(object) > trace.start || trace.is_program);
    let is_polled = trace.task(read.at).recurring != trace.task(read.at).visit;
    if !is_own
        || is_polled
        || (is_test || is_accessor) && is_flag
        || is_test && (reads().count() > 1 || !trace.guesses.is_empty())
    {
        return None;
    }
    if reads().all(|other| other.at.time < write.at.time) {
        let is_final = trace.is_complete()
            && (!trace.is_cut || trace.guesses.iter().all(|&guess| trace.task(guess).recurring.is_none()));
        return (is_final || trace.task(write.at).recurring.is_some())
            .then_some(Condition::Unless(Sighting::Used { write: write.site }));
    }
    let rereads = reads().any(|other| other.site == read.site && other.at.time > write.at.time);
    let writes = history.iter().filter(|access| matches!(access.act, Act::Write { .. }) && !access.is_blank).count();
    (!is_test && !is_accessor && !is_flag && writes == 1 && !rereads)
        .then_some(Condition::If(Sighting::Sees { read: read.site, write: write.site }))
}
