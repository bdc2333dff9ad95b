//! The entries whose file name stands in the repository's text, so that other code may load them by path.

use super::Host;
use crate::facts::Replay;
use crate::ir::{Name, Program, UnitId};

/// Looks only at those that emit an `error` which nothing hears.
pub fn entries_named_by_path(program: &Program, replays: &[Replay], host: &dyn Host) -> Vec<UnitId> {
    let has_unheard_error = |replay: &&Replay| {
        let mut emits = replay.healthy().flat_map(|trace| &trace.emits);
        replay.root.is_top_level() && emits.any(|it| it.is_explicit && !it.is_heard && it.name == Some(Name::ERROR))
    };
    let is_named = |&unit: &UnitId| {
        program.unit(unit).path.file_name().is_some_and(|name| !host.occurrences(&name.to_string_lossy()).is_empty())
    };
    replays.iter().filter(has_unheard_error).map(|replay| replay.root.unit).filter(is_named).collect()
}
