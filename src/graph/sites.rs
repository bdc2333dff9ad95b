//! Each site's verdict and counterparts, for the reports and the editor.

use super::{Facts, Status};
use crate::analysis::survey::Record;
use crate::interp::{Role, Site, event_names};
use crate::ir::{Origin, Place};
use crate::outcome::{self, EventSite, Finding, NodeKind, Verdict};
use std::collections::BTreeSet;

impl Facts<'_> {
    /// A site that `findings` calls dead by order is dead here too.
    pub fn event_sites(&self, findings: &[Finding]) -> Vec<EventSite> {
        let describe = |(&(site, role), ruling): (&(Site, Role), &super::Ruling)| {
            let (records, place) = (&self.sites[&(site, role)], self.focus(site));
            let finding = findings.iter().find(|it| it.rule.name.starts_with("dead-") && it.place == place);
            let (verdict, explanation) =
                match (finding.filter(|_| ruling.deaths.is_empty() || ruling.status == Status::Dead), ruling.status) {
                    (Some(finding), _) => (Verdict::Dead, finding.help.as_ref().unwrap_or(&finding.message).clone()),
                    (None, Status::Dead) if role == Role::Emit => (Verdict::Dead, "nothing listens for it".to_owned()),
                    (None, Status::Dead) => (Verdict::Dead, "nothing emits it".to_owned()),
                    (None, Status::Live(why)) => (Verdict::Live, why.to_owned()),
                    (None, Status::Undecided(why)) => (Verdict::Undecided(why), why.to_owned()),
                };
            let names = records
                .iter()
                .flat_map(|it| event_names(&it.name).names().map(|name| name.to_string()).collect::<Vec<_>>());
            let emitters = records.iter().filter_map(|record| record.nature.target()).map(|target| outcome::Emitter {
                created: self.emitter(target).created.map(|site| self.focus(site)),
                label: self.label(target),
            });
            EventSite {
                kind: if role == Role::Listen { NodeKind::Listen } else { NodeKind::Emit },
                place,
                events: sorted(names),
                verdict,
                explanation,
                emitters: sorted(emitters),
                counterparts: sorted(records.iter().flat_map(|record| self.counterparts(record))),
            }
        };
        self.rulings.iter().map(describe).collect()
    }

    fn counterparts(&self, record: &Record) -> impl Iterator<Item = Place> {
        let other = if record.role == Role::Listen { Role::Emit } else { Role::Listen };
        let site = |partner: &Record| match (partner.source.chose_name, partner.role) {
            (false, Role::Emit) => self.emitter(partner.nature.target()?).created,
            _ => Some(partner.source.site),
        };
        let sites = self.partners(record, other).filter_map(site);
        sites.filter(|&site| self.code.origin_of(site) != Origin::Model).map(|site| self.focus(site))
    }
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.collect::<BTreeSet<T>>().into_iter().collect()
}
