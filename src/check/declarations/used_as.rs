//! The class that a receiver is used as, where nothing declares one.

use super::Declarations;
use crate::api::CallTypes;
use crate::facts::Facts;
use crate::ir::{Name, Program, Role, SiteRef};
use crate::project::purpose::is_test;
use std::path::Path;
use std::sync::Arc;

/// How many of the files that emit a name on `this` are read.
const MAX_FILES: usize = 6;
const OWN_RECEIVERS: [Name; 3] = [Name::known("this"), Name::known("self"), Name::known("_this")];

/// Whether the methods that are called on a value point to a class: it has half of them, and those tell it from others.
fn fits(used: &[Name], members: &[Name], facts: &Facts) -> bool {
    let shared: Vec<&Name> = used.iter().filter(|it| members.contains(it)).collect();
    let is_common = |method: &Name| facts.catalog.classes.iter().any(|class| class.members.contains(method));
    shared.len() * 2 >= used.len() && (shared.len() > 1 || shared.iter().any(|it| !is_common(it)))
}

impl Declarations<'_> {
    /// Whether the receiver is used as a class that emits a name: a modelled one, or one of the project's.
    pub(super) fn is_used_as_emitter_of(
        &self,
        (program, facts): (&Program, &Facts),
        site: SiteRef,
        call: &CallTypes,
        name: Name,
    ) -> bool {
        let is_modelled = |used: &[Name]| {
            facts.catalog.classes.iter().any(|it| it.is_specific() && it.emits(name) && fits(used, &it.members, facts))
        };
        let is_own = |used: &[Name]| {
            self.emitting_files.get(name, || self.files_that_emit(name)).iter().any(|path| {
                let classes =
                    self.emitting_classes.get(path.to_path_buf(), || self.library.emitting_classes(path).into());
                classes.iter().any(|class| class.emitted.lists(name) && fits(used, &class.members, facts))
            })
        };
        let syntax = program.syntax(site).filter(|_| call.classes.iter().all(|it| !it.has_method));
        let uses =
            syntax.and_then(|it| self.library.methods_on_receiver(&program.unit(site.unit).path, it.name_span.start));
        uses.into_iter().flatten().any(|used| is_modelled(&used) || is_own(&used))
    }

    /// The first few that emit it on `this`, outside tests.
    fn files_that_emit(&self, name: Name) -> Arc<[Arc<Path>]> {
        let (index, top) = (self.index(), self.package.top(&self.run.files));
        let emits =
            index.find(Role::Emit, name).filter(|(file, it)| OWN_RECEIVERS.contains(&it.receiver) && file.is_source);
        let mut paths: Vec<&Arc<Path>> = emits.map(|(file, _)| &file.path).collect();
        paths.dedup();
        paths.into_iter().filter(|it| !it.strip_prefix(top).is_ok_and(is_test)).take(MAX_FILES).cloned().collect()
    }
}
