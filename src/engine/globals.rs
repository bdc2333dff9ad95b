//! Which free names of a file no other file of the repository spells.

use super::Host;
use crate::ir::{Name, Origin, Program, UnitId};
use crate::rules::is_known_global;
use rustc_hash::FxHashSet;

pub fn lone_globals(program: &Program, host: &dyn Host) -> FxHashSet<(UnitId, Name)> {
    let own = program.unit_ids().filter(|&unit| program.origin(unit) == Origin::Project && !program.is_test(unit));
    let free = own.flat_map(|unit| program.unit(unit).module.globals.iter().map(move |&name| (unit, name)));
    let is_lone = |&(unit, name): &(UnitId, Name)| {
        !is_known_global(name) && host.occurrences(&name.text()).iter().all(|it| it.path == program.unit(unit).path)
    };
    free.filter(is_lone).collect()
}
