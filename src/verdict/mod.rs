//! For each listen and emit site: live, dead or undecided, and on what basis. Knows nothing of the solvers.

mod channel;
mod declared;
mod emit;
mod heuristic;
mod listen;
mod mentions;
mod proof;
mod propagation;
mod site;
mod spelling;
mod status;
mod unspelled;
mod usage;

pub use heuristic::Heuristic;
pub use proof::{Basis, Claim, Proof, prove};
pub use site::triggers_itself;
pub use spelling::{is_similar, is_typo};
pub use status::{Cause, Death, Doubt, Evidence, Status, Verdict};

use crate::facts::Facts;
use crate::ir::{Name, Program, Role, SiteRef};
use std::collections::BTreeMap;

pub struct Verdicts(BTreeMap<(SiteRef, Role), Verdict>);

impl Verdicts {
    pub fn get(&self, site: SiteRef, role: Role) -> Option<&Verdict> {
        self.0.get(&(site, role))
    }

    pub fn all(&self) -> impl Iterator<Item = (SiteRef, Role, &Verdict)> {
        self.0.iter().map(|(&(site, role), verdict)| (site, role, verdict))
    }

    pub fn of_role(&self, role: Role) -> impl Iterator<Item = (SiteRef, &Verdict)> {
        self.all().filter(move |entry| entry.1 == role).map(|(site, _, verdict)| (site, verdict))
    }
}

struct Judge<'a> {
    program: &'a Program,
    facts: &'a Facts,
    emitted: Vec<Name>,
}

/// Goes by names and objects alone. What the order of events adds is for the rules to say.
pub fn judge(program: &Program, facts: &Facts) -> Verdicts {
    let judge = &Judge { program, facts, emitted: facts.operations.names(Role::Emit) };
    let of_role = |role| {
        let sites = facts.operations.sites(role);
        sites.map(move |(site, operations)| ((site, role), judge.site(site, role, &operations)))
    };
    Verdicts(of_role(Role::Listen).chain(of_role(Role::Emit)).collect())
}
