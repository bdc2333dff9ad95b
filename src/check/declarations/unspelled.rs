//! Looks for a listened name, in any role, in all the text that the listener's object could get it from.

use super::Declarations;
use super::text::PackageText;
use crate::api::{CallTypes, ClassOrigin, Vocabulary, is_browser_word};
use crate::facts::{Declared, Facts, Operation, Siblings, Unspelled};
use crate::ir::{Link, Name, Origin, Program, Role, SiteRef};
use crate::project::{installed, paths};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

/// The rest of a larger tree of dependencies counts as missing.
const MAX_PACKAGES: usize = 2000;

/// Installed packages, the nearest to an object first.
#[derive(Default)]
struct Packages {
    roots: Vec<PathBuf>,
    is_incomplete: bool,
}

impl Packages {
    fn add(&mut self, root: Option<PathBuf>) {
        match root {
            Some(root) if self.roots.contains(&root) => {}
            Some(root) if self.roots.len() < MAX_PACKAGES => self.roots.push(root),
            _ => self.is_incomplete = true,
        }
    }
}

/// The words that a name becomes when two adjacent letters after its first change places. A short name has none.
fn swaps(name: &str) -> impl Iterator<Item = String> {
    let is_letters = |at: &usize| name.as_bytes()[*at..at + 2].iter().all(u8::is_ascii_alphabetic);
    let swapped = (1..name.len().saturating_sub(1)).filter(is_letters).filter_map(move |at| {
        let mut bytes = name.as_bytes().to_vec();
        bytes.swap(at, at + 1);
        String::from_utf8(bytes).ok()
    });
    swapped.filter(move |it| name.len() > 4 && it != name)
}

impl Declarations<'_> {
    /// `None` if something spells the name.
    pub(super) fn unspelled(
        &self,
        (program, facts): (&Program, &Facts),
        declared: &Declared,
        site: SiteRef,
        name: Name,
    ) -> Option<Unspelled> {
        let (written, call) = (name.text(), declared.calls.get(&site));
        let is_known = facts.catalog.knows(name) || facts.operations.named(name, Role::Emit).next().is_some();
        if is_known || !name.is_string() || !Vocabulary::covers(&written) || is_browser_word(&written) {
            return None;
        }
        let repository = self.text(self.repository());
        if repository.spells(&written) {
            return None;
        }
        let listens = facts.operations.at(site, Role::Listen);
        let mut packages = self.origins((program, facts), &listens, call);
        let origins = packages.roots.len();
        let lacks_import = !self.add_imports(program, site, &mut packages);
        let near = packages.roots.len();
        let hosts = packages.roots[..origins].to_vec();
        self.plugins(program, site, &hosts, origins == 0).into_iter().for_each(|it| packages.add(it.0));
        let is_shared =
            |it: &&Operation| it.emitter().and_then(|id| facts.emitter(id).api.as_ref()).is_some_and(|it| it.shared);
        let is_singleton = |it: &&Operation| {
            let created = it.emitter().and_then(|id| facts.emitter(id).created);
            created.is_some_and(|it| program.origin(it.unit) == Origin::Dependency && program.owner(it).is_top_level())
        };
        let is_shared = listens.iter().any(|it| is_shared(it) || is_singleton(it));
        let libraries = self.libraries();
        let lacks_dependency = libraries.contains(&None);
        if is_shared {
            libraries.into_iter().for_each(|it| packages.add(it));
        }
        // What the object's own packages depend on can emit on it, and any package can on a shared one.
        let all = packages.roots.len();
        let mut next = 0;
        while let Some(root) = packages.roots.get(next).cloned() {
            if is_shared || next < origins || next >= all {
                self.dependencies(&root, &["dependencies"])
                    .iter()
                    .for_each(|it| packages.add(self.installed(&root, it)));
            }
            next += 1;
        }

        let spells = |root: &PathBuf| self.text(root).spells(&written);
        if packages.roots[..origins].iter().any(spells) || packages.roots[origins..].iter().par_bridge().any(spells) {
            return None;
        }
        let texts: Vec<Arc<PackageText>> =
            [repository].into_iter().chain(packages.roots.iter().map(|root| self.text(root))).collect();
        let is_spelled = |name: &str| texts.iter().any(|text| text.spells(name));
        let swapped = |texts: &[Arc<PackageText>]| swaps(&written).find(|it| texts.iter().any(|text| text.spells(it)));
        let mut siblings = Siblings::default();
        for sibling in self::siblings((program, facts), declared, site).into_iter().filter(|&it| it != name) {
            let mut emitters = listens.iter().filter_map(|it| it.emitter());
            let is_emitted =
                emitters.any(|id| facts.operations.named(sibling, Role::Emit).any(|it| it.emitter() == Some(id)));
            match is_emitted || facts.catalog.knows(sibling) {
                true => siblings.emitted.push(sibling),
                false if is_spelled(&sibling.text()) => siblings.spelled.push(sibling),
                false => siblings.unspelled += 1,
            }
        }
        Some(Unspelled {
            swapped: swapped(&texts[..=near])
                .or_else(|| swapped(&texts).filter(|_| origins > 0))
                .map(|it| Name::new(&it)),
            may_be_built: texts.iter().any(|text| text.may_build(&written)),
            is_incomplete: packages.is_incomplete || texts.iter().any(|text| text.is_incomplete()),
            lacks_import,
            lacks_dependency,
            package: hosts.first().and_then(|root| self.release(root)),
            siblings,
        })
    }

    /// The packages that a listen's objects and classes come from, or are handed to.
    fn origins(
        &self,
        (program, facts): (&Program, &Facts),
        listens: &[&Operation],
        call: Option<&CallTypes>,
    ) -> Packages {
        let mut packages = Packages::default();
        let mut files: Vec<&PathBuf> = listens.iter().flat_map(|it| &it.unread_files).collect();
        for emitter in listens.iter().filter_map(|it| it.emitter()).map(|id| facts.emitter(id)) {
            let units = emitter.classes.iter().map(|it| it.unit).chain(emitter.created.map(|it| it.unit));
            files.extend(units.map(|unit| &program.unit(unit).path).chain(&emitter.unread_files));
        }
        for class in call.iter().flat_map(|it| it.classes.iter()) {
            for ancestor in &class.lineage {
                match &ancestor.origin {
                    ClassOrigin::Installed(path) => packages.add(self.implementing_package(path)),
                    ClassOrigin::Unread(_) => packages.is_incomplete |= class.models(&facts.catalog).next().is_none(),
                    _ => {}
                }
            }
        }
        let own = &self.package.layout.root;
        let roots =
            files.into_iter().filter_map(|path| installed::root(&self.run.files, path)).filter(|root| root != own);
        roots.for_each(|root| packages.add(Some(root.to_owned())));
        packages
    }

    /// Adds the packages that a site's file imports, and says whether all are installed.
    fn add_imports(&self, program: &Program, site: SiteRef, packages: &mut Packages) -> bool {
        let (unit, mut has_all) = (program.unit(site.unit), true);
        let declared =
            self.dependencies(&self.package.layout.root, &["dependencies", "devDependencies", "peerDependencies"]);
        for (import, link) in unit.module.imports.iter().zip(&unit.links) {
            let name = paths::split_specifier(&import.specifier).0;
            let is_followed = matches!(link, Link::Unit(_));
            match self.installed(paths::folder(&unit.path), name).filter(|_| !name.starts_with('.')) {
                Some(root) => packages.add(Some(root)),
                None => has_all &= is_followed || declared.iter().all(|it| it != name),
            }
        }
        has_all
    }
}

/// The names that the project listens for on a site's objects, variable or class.
fn siblings((program, facts): (&Program, &Facts), declared: &Declared, site: SiteRef) -> BTreeSet<Name> {
    let emitters: Vec<_> = facts.operations.at(site, Role::Listen).iter().filter_map(|it| it.emitter()).collect();
    let path = |site: SiteRef| Some((site.unit, program.syntax(site)?.receiver.as_ref()?.path));
    let is_akin = |other: SiteRef| {
        let Some((ours, theirs)) = declared.calls.get(&site).zip(declared.calls.get(&other)) else { return false };
        ours.classes.iter().any(|class| theirs.classes.iter().any(|it| class.is_akin(it)))
    };
    let is_sibling = |other: &&Operation| {
        other.emitter().is_some_and(|id| emitters.contains(&id))
            || path(other.site).is_some_and(|it| Some(it) == path(site))
            || is_akin(other.site)
    };
    let listens = facts.operations.sites(Role::Listen).flat_map(|(_, operations)| operations);
    listens.filter(is_sibling).filter_map(|it| it.names.single()).collect()
}
