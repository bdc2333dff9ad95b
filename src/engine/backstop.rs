//! A name that is spelled next to an emit or a listen that Radar did not follow is a gap, whatever the reason.

use super::Host;
use crate::facts::{Facts, Gap, GapKind, GapLocation, Scope};
use crate::ir::{Name, Place, Program, Role, UnitId};
use std::path::Path;
use std::sync::Arc;

/// How a file that is not in the program can come by one of its objects.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Proximity {
    /// Its imports are not followed, so it may import anything.
    MayImport,
    /// It exports something, which may be called with an object that has escaped.
    MayBeCalled,
    /// Only through a global variable.
    Apart,
}

pub struct Spelling {
    pub path: Arc<Path>,
    /// Of the name, in the file's text.
    pub offset: u32,
    /// How the receiver is written, if the file is a script of the package, whose variables are global.
    pub global_receiver: Option<Name>,
    pub proximity: Proximity,
}

/// Adds a gap for each such spelling of a name that the program uses. Says whether there were any.
pub fn add_gaps(program: &Program, facts: &mut Facts, host: &dyn Host) -> bool {
    let mut gaps = Vec::new();
    for role in [Role::Listen, Role::Emit] {
        for name in facts.operations.names(role.opposite()) {
            let is_global = || is_on_global(facts, name, role.opposite());
            for Spelling { path, offset, proximity, .. } in host.spellings(role, name) {
                let kind = match (program.unit_at(&path), proximity) {
                    (Some(unit), _) if is_followed(program, facts, name, unit, offset) => continue,
                    (Some(_), _) | (None, Proximity::MayImport) => GapKind::UnfollowedText,
                    (None, Proximity::Apart) if !is_global() => continue,
                    (None, _) => GapKind::OtherProgram,
                };
                gaps.push((Scope::event(role, name), Gap { kind, location: GapLocation::File(path.to_path_buf()) }));
            }
        }
    }
    let has_any = !gaps.is_empty();
    gaps.into_iter().for_each(|(scope, gap)| facts.gaps.add(scope, gap));
    has_any
}

/// Whether the survey ran the call that is given a name, and so knows what becomes of it.
fn is_followed(program: &Program, facts: &Facts, name: Name, unit: UnitId, offset: u32) -> bool {
    let followed = &facts.calls.followed;
    let in_unit =
        followed[followed.partition_point(|site| site.unit < unit)..].iter().take_while(|site| site.unit == unit);
    let named = [Role::Listen, Role::Emit].into_iter().flat_map(|role| facts.operations.named(name, role));
    let sites = named.map(|operation| &operation.site).filter(|site| site.unit == unit).chain(in_unit);
    let mut first_arguments = sites.filter_map(|&site| program.syntax(site)?.args.first());
    first_arguments.any(|span| {
        let is_event = program.text(Place { unit, span: *span }).starts_with("new ");
        span.start + 1 == offset || is_event && (span.start..span.end).contains(&offset)
    })
}

fn is_on_global(facts: &Facts, name: Name, role: Role) -> bool {
    let is_global = |id| facts.gaps.on_emitter(id).any(|gap| gap.kind == GapKind::Global);
    facts.operations.named(name, role).any(|operation| operation.emitter().is_some_and(is_global))
}
