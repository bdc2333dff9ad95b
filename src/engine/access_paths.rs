//! An object that is not known is named by the path that leads to it, such as `this.client` or `APP.events`.

use super::Host;
use crate::facts::{Facts, Operation, Receiver};
use crate::ir::{Name, Place, Program, Role, SiteRef};
use rustc_hash::FxHashSet;

/// Those of `sites` whose event has its other end on the same path: in the same file, or in any script of the package if
/// the path starts at a global variable.
pub fn matched_sites(program: &Program, facts: &Facts, sites: &[SiteRef], host: &dyn Host) -> FxHashSet<SiteRef> {
    let is_matched = |operation: &Operation| {
        let (site, role, name) = (operation.site, operation.role.opposite(), operation.names.single()?);
        let receiver = program.syntax(site)?.receiver.as_ref()?;
        let is_on_same_path = |other: &Operation| {
            let written = program.syntax(other.site).and_then(|call| call.receiver.as_ref());
            other.site.unit == site.unit && written.is_some_and(|it| it.path == receiver.path)
        };
        let text = program.text(Place { unit: site.unit, span: receiver.span });
        let is_global = |(root, _): (&str, &str)| program.unit(site.unit).module.globals.contains(&Name::known(root));
        let is_in_a_script =
            || host.spellings(role, name).iter().any(|it| it.global_receiver == Some(Name::known(text)));
        Some(
            facts.operations.named(name, role).any(is_on_same_path)
                || text.split_once('.').is_some_and(is_global) && is_in_a_script(),
        )
    };
    let operations =
        sites.iter().flat_map(|&site| [Role::Listen, Role::Emit].map(|role| facts.operations.at(site, role)));
    let unknown = operations.flatten().filter(|operation| operation.receiver == Receiver::Unknown);
    unknown.filter(|operation| is_matched(operation) == Some(true)).map(|operation| operation.site).collect()
}
