//! Whether each listen and emit site is live, dead or undecided, by names and objects alone.

use super::Facts;
use super::opinion::{Opinion, UNKNOWN_RECEIVER};
use crate::analysis::survey::{Nature, Record};
use crate::domain::Addr;
use crate::interp::{Role, Site, event_names};
use crate::ir::Name;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    /// With why, as a clause.
    Live(&'static str),
    Undecided(&'static str),
    Dead,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Cause {
    /// Nothing emits, or listens for, the name on the object.
    Unmatched,
    /// The object emits the event only once it is started, and it is not. With the model's advice.
    NeverStarts(Name),
    /// Only a method that nothing calls emits it.
    NeverCalled(Site),
    NoSuchMethod,
    NotAName,
    /// The object is not known, and the name looks like a slip for this one.
    Slip(Name),
    /// The object is not known, but is used as a class that does not have the event.
    WrongClass {
        label: String,
        instead: Option<Name>,
        owner: String,
    },
}

#[derive(Clone, PartialEq, Debug)]
pub struct Death {
    /// `None` if the name is computed.
    pub name: Option<Name>,
    pub cause: Cause,
    pub target: Option<Addr>,
    /// It rests on no hint, and on no assumption about foreign code.
    pub is_proved: bool,
}

#[derive(Clone, Debug)]
pub struct Ruling {
    pub status: Status,
    /// A relay can be live for one name and dead for another.
    pub deaths: Vec<Death>,
}

impl<'p> Facts<'p> {
    pub(super) fn judge(&self, site: Site, role: Role, records: &[&'p Record]) -> Ruling {
        let mut by_name: BTreeMap<Option<Name>, Vec<&Record>> = BTreeMap::new();
        let is_relay =
            role == Role::Listen && records.iter().all(|it| it.name.as_name().is_some() || it.name.is_none());
        let first = event_names(&records[0].name).as_name();
        let sole = first.filter(|_| records.iter().all(|it| event_names(&it.name).as_name() == first));
        for record in records.iter().filter(|record| !record.name.is_none()) {
            by_name.entry(if is_relay { record.name.as_name() } else { sole }).or_default().push(record);
        }
        let mut ruling = Ruling { status: Status::Undecided("no value reaches it"), deaths: Vec::new() };
        let is_one_of_several = by_name.len() > 1;
        for (index, (name, records)) in by_name.into_iter().enumerate() {
            let (status, death) = self.judge_name(site, role, name, &records);
            ruling
                .deaths
                .extend(death.map(|death| Death { is_proved: death.is_proved && !is_one_of_several, ..death }));
            if index == 0 || matches!((ruling.status, status), (Status::Dead, _) | (_, Status::Live(_))) {
                ruling.status = status;
            }
        }
        ruling
    }

    fn judge_name(&self, site: Site, role: Role, name: Option<Name>, records: &[&Record]) -> (Status, Option<Death>) {
        if !self.survey.is_complete {
            return (Status::Undecided("the survey ran out of budget"), None);
        }
        let is_modelled = records.iter().any(|record| matches!(record.nature, Nature::Modelled(_)));
        let has_object = records.iter().any(|it| matches!(it.nature, Nature::Modelled(_) | Nature::HomeMade(_)));
        let (mut death, mut doubt, mut is_open_to_hints) = (None::<Death>, None, true);
        for record in records {
            let opinion = match record.nature {
                Nature::Lost | Nature::Null | Nature::Lacking(_) if has_object => continue,
                Nature::Null if !self.survey.is_library => Opinion::Dead(Cause::NoSuchMethod, false),
                Nature::Lost | Nature::Null => Opinion::Undecided("no value reaches it", true),
                Nature::Unknown => UNKNOWN_RECEIVER,
                Nature::Lacking(target) if self.emitter(target).reach.is_some() => UNKNOWN_RECEIVER,
                Nature::Lacking(_) => Opinion::Dead(Cause::NoSuchMethod, false),
                Nature::HomeMade(target) => match self.judge_home_made(record, target, name) {
                    Opinion::Undecided(..) | Opinion::Dead(..) if is_modelled && !self.is_intercepted(record, name) => {
                        continue;
                    }
                    opinion => opinion,
                },
                Nature::Modelled(target) if role == Role::Listen => self.judge_listen(record, target, name),
                Nature::Modelled(target) => self.judge_emit(record, target),
            };
            match opinion {
                Opinion::Live(why) => return (Status::Live(why), None),
                Opinion::Undecided(why, is_open) => {
                    (doubt, is_open_to_hints) = (doubt.or(Some(why)), is_open_to_hints && is_open)
                }
                Opinion::Dead(cause, is_proved) => {
                    death.get_or_insert(Death { name, cause, target: record.nature.target(), is_proved }).is_proved &=
                        is_proved;
                }
            }
        }
        let mut names = records.iter().flat_map(|record| record.name.names());
        let mut targets = records.iter().filter_map(|record| record.nature.target());
        if names.any(|name| self.is_in_unparsed_file(name, role)) || targets.any(|it| self.is_open_to_unread_file(it)) {
            return (Status::Undecided("a file that does not parse may use the name"), None);
        }
        match (doubt, death) {
            (None, Some(_)) if records.iter().all(|record| !record.feasible) => {
                (Status::Undecided("it may never run"), None)
            }
            (None, Some(death)) => (Status::Dead, Some(death)),
            (why, _) => {
                let hinted = name.filter(|_| is_open_to_hints).and_then(|name| self.hint(site, role, name, records));
                hinted.unwrap_or((Status::Undecided(why.unwrap_or("no value reaches it")), None))
            }
        }
    }
}
