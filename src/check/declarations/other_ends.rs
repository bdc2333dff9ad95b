//! Where a site's other end can be when it is not in the site's own program.

use super::Declarations;
use crate::api::{Ancestor, CallTypes, ClassOrigin, channels};
use crate::facts::{Declared, Facts, Operation};
use crate::ir::{Name, Place, Program, Role, SiteRef};
use crate::project::manifest::package_root;
use crate::project::paths;

/// How many places that look like the other end are checked.
const MAX_PLACES: usize = 3;

impl Declarations<'_> {
    /// The channel of a call whose receiver is declared as one end of it, and as nothing else.
    pub(super) fn channel(&self, program: &Program, site: SiteRef, call: &CallTypes) -> Option<Name> {
        let role = program.method(site).and_then(Role::of)?;
        let of_ancestor = |ancestor: &Ancestor| {
            // The package is looked up only for a class that has a fitting name.
            let mut fitting =
                channels::PACKAGES.iter().filter_map(|it| Some((it, channels::channel(it, &ancestor.name, role)?)));
            fitting.find(|(package, _)| self.is_from(ancestor, package)).map(|it| it.1)
        };
        let mut found = call.classes.iter().map(|class| class.lineage.iter().find_map(of_ancestor));
        found.next()?.filter(|&first| found.all(|it| it == Some(first)))
    }

    fn is_from(&self, ancestor: &Ancestor, package: &str) -> bool {
        match &ancestor.origin {
            ClassOrigin::BuiltIn(module) | ClassOrigin::Unread(module) => module == package,
            ClassOrigin::Installed(path) => paths::installed_root(path).is_some_and(|it| it.ends_with(package)),
            ClassOrigin::Project(path, _) => package_root(&self.run.files, paths::folder(path))
                .and_then(|root| self.manifest(root))
                .is_some_and(|it| it.name() == Some(package)),
            ClassOrigin::Browser => false,
        }
    }

    /// Scripts and AMD modules share objects without importing each other, so each is a program of its own.
    pub(super) fn has_end_in_other_file(
        &self,
        program: &Program,
        site: SiteRef,
        call: &CallTypes,
        role: Role,
        name: Name,
    ) -> bool {
        let Some(receiver) = program.syntax(site).and_then(|it| it.receiver.as_ref()) else { return false };
        let sends_to_peer = || {
            self.channel(program, site, call).is_some()
                || call.classes.iter().any(|it| it.declared.is_unbounded && it.has_own_emit)
        };
        if call.holder.is_none() || sends_to_peer() {
            return false;
        }
        let written = Name::known(program.text(Place { unit: site.unit, span: receiver.span }));
        let index = self.index();
        let alike = index.find(role.opposite(), name).take(Declared::MAX_CANDIDATES).filter(|(file, it)| {
            it.receiver == written && self.package.has_source(&file.path) && program.unit_at(&file.path).is_none()
        });
        alike.take(MAX_PLACES).any(|(file, it)| self.library.holder_near(&file.path, it.offset) == call.holder)
    }
}

/// The channel of an emit on a home-made emitter whose own `emit` passes the name on to one.
pub(super) fn forwarded_channel(program: &Program, facts: &Facts, declared: &Declared, site: SiteRef) -> Option<Name> {
    let emit = facts.operations.at(site, Role::Emit).into_iter().find(|it| it.is_custom())?;
    let classes = &facts.emitter(emit.emitter()?).classes;
    let is_in_its_method = |inner: &&Operation| {
        let mut enclosing = std::iter::successors(Some(program.owner(inner.inner_site)), |&it| program.parent(it));
        classes.iter().any(|class| class.unit == inner.inner_site.unit)
            && enclosing.any(|it| program.function(it).name == Some(Name::known("emit")))
    };
    let mut inner = facts
        .operations
        .named(emit.names.single()?, Role::Emit)
        .take(Declared::MAX_CANDIDATES)
        .filter(is_in_its_method);
    inner.find_map(|it| facts.modelled_channel(it).or(declared.channels.get(&it.inner_site).copied()))
}
