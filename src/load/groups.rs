//! Splits a package's files into the groups that imports connect, and says how each file is entered.

use super::{Source, Target};
use crate::ir::Entry;
use crate::project::entries::Entries;
use crate::project::paths;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use std::path::Path;
use std::sync::Arc;

/// Files that were lowered, by path.
pub type Group = Vec<(Arc<Source>, Entry)>;

/// `sources` are sorted by path, and so are the files of each group.
pub fn groups(sources: &[Arc<Source>], entries: &Entries) -> Vec<Group> {
    let lowered: Vec<&Arc<Source>> = sources.iter().filter(|source| has_code(source)).collect();
    let index_of: FxHashMap<&Path, usize> =
        lowered.iter().enumerate().map(|(index, source)| (source.path.as_path(), index)).collect();
    let mut connected = UnionFind::new(lowered.len());
    let mut is_imported = vec![false; lowered.len()];
    for (importer, source) in lowered.iter().enumerate() {
        for target in &source.targets {
            let (Target::Own(path) | Target::Matched(path)) = target else { continue };
            let Some(&imported) = index_of.get(path.as_path()) else { continue };
            connected.union(importer, imported);
            // That a computed path can name a file does not show that nothing else loads it.
            is_imported[imported] |= importer != imported && matches!(target, Target::Own(_));
        }
    }

    let mut groups: Vec<Group> = Vec::new();
    let mut group_of = FxHashMap::default();
    for (index, &source) in lowered.iter().enumerate() {
        let entry = if entries.public.contains(&source.path) {
            Entry::Public
        } else if entries.scripts.contains(&source.path) {
            Entry::Script
        } else if is_imported[index] {
            Entry::Internal
        } else {
            // It may be loaded by a name that is computed.
            Entry::Public
        };
        let group = *group_of.entry(connected.find_mut(index)).or_insert_with(|| {
            groups.push(Group::new());
            groups.len() - 1
        });
        groups[group].push((source.clone(), entry));
    }
    for cycle in groups.iter_mut().filter(|group| group.iter().all(|&(_, entry)| entry == Entry::Internal)) {
        cycle[0].1 = Entry::Public;
    }
    // The files of other packages are surveyed once for all that need them.
    let (sharing, mut groups): (Vec<Group>, Vec<Group>) =
        groups.into_iter().partition(|group| siblings_of(group).next().is_some());
    let mut shared = sharing.concat();
    shared.sort_by(|a, b| a.0.path.cmp(&b.0.path));
    groups.extend((!shared.is_empty()).then_some(shared));
    groups
}

/// The files of the repository's other packages that are read with a group: none, if it has no use for events.
pub fn siblings_of(group: &Group) -> impl Iterator<Item = &Path> {
    let is_eventful = group.iter().any(|(source, _)| source.is_eventful());
    group.iter().filter(move |_| is_eventful).flat_map(|(source, _)| &source.targets).filter_map(
        |target| match target {
            Target::Sibling(path) => Some(path.as_path()),
            _ => None,
        },
    )
}

/// A page with no script has nothing but its top level.
fn has_code(source: &Source) -> bool {
    source.module.as_ref().is_ok_and(|module| module.functions.len() > 1 || !paths::is_page(&source.path))
}
