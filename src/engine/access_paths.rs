//! An object that is not known is named by the path that leads to it, such as `this.client` or `APP.events`.

use super::Host;
use crate::facts::{Facts, Operation, Receiver};
use crate::ir::{Name, Place, Program, Role, SiteRef};
use rustc_hash::{FxHashMap, FxHashSet};

/// Those of `sites` whose event has its other end on the same path: in the same file, or in any script of the package
/// if the path starts at a global variable.
pub fn matched_sites(program: &Program, facts: &Facts, sites: &[SiteRef], host: &dyn Host) -> FxHashSet<SiteRef> {
    let receiver = |site: SiteRef| program.syntax(site)?.receiver.as_ref();
    let mut on_paths = FxHashSet::default();
    for it in facts.operations.all().iter().filter(|it| it.is_explicit) {
        let Some(receiver) = receiver(it.site) else { continue };
        on_paths.extend(it.names.iter().map(|name| (it.site.unit, receiver.path, it.role, name)));
    }
    let mut in_scripts: FxHashMap<(Role, Name), FxHashSet<Name>> = FxHashMap::default();
    let mut is_matched = |operation: &Operation| {
        let (site, role, name) = (operation.site, operation.role.opposite(), operation.names.single()?);
        let receiver = receiver(site)?;
        let text = program.text(Place { unit: site.unit, span: receiver.span });
        let is_global = |(root, _): (&str, &str)| program.unit(site.unit).module.globals.contains(&Name::known(root));
        let globals = || host.spellings(role, name).iter().filter_map(|it| it.global_receiver).collect();
        Some(
            on_paths.contains(&(site.unit, receiver.path, role, name))
                || text.split_once('.').is_some_and(is_global)
                    && in_scripts.entry((role, name)).or_insert_with(globals).contains(&Name::known(text)),
        )
    };
    let operations =
        sites.iter().flat_map(|&site| [Role::Listen, Role::Emit].map(|role| facts.operations.at(site, role)));
    let unknown = operations.flatten().filter(|operation| operation.receiver == Receiver::Unknown);
    unknown.filter(|operation| is_matched(operation) == Some(true)).map(|operation| operation.site).collect()
}
