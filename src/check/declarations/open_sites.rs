//! Gathers what declarations and the repository's text say of the sites that a survey has left open.

use super::Declarations;
use super::other_ends::forwarded_channel;
use crate::api::CallTypes;
use crate::facts::{Declared, Facts, Search};
use crate::ir::{Name, Program, Role, SiteRef};
use rayon::prelude::*;
use std::collections::BTreeSet;

/// What is known of one site, whatever the others are.
struct Description {
    site: SiteRef,
    role: Role,
    call: CallTypes,
    is_matched_elsewhere: bool,
    is_matched_by_use: bool,
    /// The names that its classes do not account for, each with what a search has found.
    unaccounted: Vec<(Name, Option<Search>)>,
}

impl Declarations<'_> {
    pub fn of_sites(&self, program: &Program, facts: &Facts, open: &[SiteRef]) -> Declared {
        let (mut declared, mut asked) = (Declared::default(), BTreeSet::new());
        let described: Vec<Description> = open.par_iter().filter_map(|&it| self.describe(program, facts, it)).collect();
        for Description { site, role, call, is_matched_elsewhere, is_matched_by_use, unaccounted } in described {
            declared.matched_elsewhere.extend(is_matched_elsewhere.then_some(site));
            declared.matched_by_use.extend(is_matched_by_use.then_some(site));
            for (name, search) in unaccounted {
                asked.insert((name, role));
                declared.searches.extend(search.map(|it| ((site, name), it)));
            }
            declared.calls.insert(site, call);
        }
        self.add_candidates(program, facts, &asked, &mut declared);
        self.add_channels(program, facts, open, &mut declared);

        // A test listens for what must not come.
        let in_product = || open.par_iter().copied().filter(|it| !program.is_test(it.unit));
        let silent = in_product().filter_map(|site| Some((site, self.silent_script(program, facts, site)?)));
        declared.silent_scripts = silent.collect();
        let unspelled = in_product().flat_map_iter(|site| {
            let (listens, declared) = (facts.operations.at(site, Role::Listen), &declared);
            let mut names: BTreeSet<Name> = listens.iter().filter_map(|it| it.names.single()).collect();
            names.retain(|&name| !declared.calls.get(&site).is_some_and(|call| is_accounted_for(call, facts, name)));
            let unspelled = move |name| Some(((site, name), self.unspelled((program, facts), declared, site, name)?));
            names.into_iter().filter_map(unspelled)
        });
        declared.unspelled = unspelled.collect();
        declared
    }

    fn describe(&self, program: &Program, facts: &Facts, site: SiteRef) -> Option<Description> {
        let (role, call) = (program.method(site).and_then(Role::of)?, self.call(program, site)?);
        let operations = facts.operations.at(site, role);
        let names: BTreeSet<Name> =
            operations.iter().flat_map(|it| it.names.iter()).chain(call.names.listed.clone()).collect();
        let open: Vec<Name> = names.iter().copied().filter(|&name| !is_accounted_for(&call, facts, name)).collect();
        let is_matched_elsewhere =
            open.iter().any(|&name| self.has_end_in_other_file(program, site, &call, role, name));
        let is_matched_by_use = !is_matched_elsewhere
            && operations.iter().all(|it| !it.is_modelled() && !it.is_custom())
            && names.iter().any(|&name| self.is_used_as_emitter_of((program, facts), site, &call, name));
        let search = |name| (role == Role::Listen).then(|| self.search(program, facts, site, &call, name)).flatten();
        let unaccounted =
            open.into_iter().filter(|_| !call.classes.is_empty()).map(|name| (name, search(name))).collect();
        Some(Description { site, role, call, is_matched_elsewhere, is_matched_by_use, unaccounted })
    }

    /// The sites that may be the other end of a name that was asked about.
    fn add_candidates(
        &self,
        program: &Program,
        facts: &Facts,
        asked: &BTreeSet<(Name, Role)>,
        declared: &mut Declared,
    ) {
        for role in [Role::Listen, Role::Emit].into_iter().filter(|_| !asked.is_empty()) {
            let computed = facts.operations.sites(role).filter(|(_, all)| all.iter().any(|it| it.names.is_open()));
            declared.computed.extend(computed.map(|(site, _)| site));
        }
        let others = |&(name, role): &(Name, Role)| {
            facts.operations.named(name, role.opposite()).take(Declared::MAX_CANDIDATES).map(|other| other.site)
        };
        let mut wanted: BTreeSet<SiteRef> = asked.iter().flat_map(others).collect();
        wanted.extend(&declared.computed);
        wanted.retain(|site| !declared.calls.contains_key(site));
        let calls: Vec<_> = wanted.into_par_iter().filter_map(|site| Some((site, self.call(program, site)?))).collect();
        declared.calls.extend(calls);
    }

    fn add_channels(&self, program: &Program, facts: &Facts, open: &[SiteRef], declared: &mut Declared) {
        let calls = declared.calls.iter();
        declared.channels =
            calls.filter_map(|(&site, call)| Some((site, self.channel(program, site, call)?))).collect();
        let forwarded: Vec<_> =
            open.iter().filter_map(|&site| Some((site, forwarded_channel(program, facts, declared, site)?))).collect();
        declared.channels.extend(forwarded);
    }
}

fn is_accounted_for(call: &CallTypes, facts: &Facts, name: Name) -> bool {
    call.classes.iter().any(|class| class.has_event(name) || class.models(&facts.catalog).any(|it| it.emits(name)))
}
