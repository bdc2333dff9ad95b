//! What type annotations say of the receivers of some sites.

use crate::facts::Declared;
use crate::ir::{Name, Program, SiteRef, TypeHint};

pub fn declared(program: &Program, sites: &[SiteRef]) -> Declared {
    let name = |hint: &TypeHint| {
        Name::known(&format!("{}.{}", hint.specifier.map_or("globalThis".into(), Name::text), hint.name))
    };
    let types_at = |&site: &SiteRef| {
        let hints = &program.syntax(site)?.receiver.as_ref()?.types;
        (!hints.is_empty()).then(|| (site, hints.iter().map(name).collect()))
    };
    Declared { types: sites.iter().filter_map(types_at).collect() }
}
