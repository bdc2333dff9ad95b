//! Tests by which code finds out that it is too late to listen, as in `if (!ready) await once(bus, 'ready')`.
//!
//! The order pass merges states, so it may take the arm that listens where the program never does.

use crate::facts::summary::{EffectId, PathId};
use crate::ir::SiteRef;
use crate::rules::Context;
use crate::rules::file::File;

/// A listen that more calls than this lead to is taken to be guarded.
const MAX_CALLS: usize = 32;

/// The tests of that kind that stand before a site in its own function.
fn guards(cx: &Context, site: SiteRef) -> Vec<EffectId> {
    let Some((file, id, _)) = File::at(cx, site) else { return Vec::new() };
    let tests = file.inlined_chain(id).flat_map(|it| file.summary.deciding_tests(it));
    tests.filter(|&test| !is_own_count(file, test)).collect()
}

/// Whether one stands between a listen and a site. One that comes earlier cannot know of the listen's event.
pub fn is_guarded_since(cx: &Context, site: SiteRef, listen: SiteRef) -> bool {
    let since = File::at(cx, listen).map(|it| it.1);
    guards(cx, site).into_iter().any(|test| Some(test) > since)
}

/// Whether one stands before a site, or before any call that leads to it.
pub fn is_guarded_on_the_way(cx: &Context, site: SiteRef) -> bool {
    let (mut sites, mut next) = (vec![site], 0);
    while let Some(&site) = sites.get(next) {
        next += 1;
        if next > MAX_CALLS || !guards(cx, site).is_empty() {
            return true;
        }
        let owner = cx.program.owner(site);
        let listens = cx.facts.operations.all().iter().filter(|it| it.callback.functions.contains(&owner));
        for caller in cx.facts.calls.callers(owner).chain(listens.map(|it| it.site)) {
            if !sites.contains(&caller) {
                sites.push(caller);
            }
        }
    }
    false
}

/// A test of what only its own function changes, after a first value, can tell it nothing about an event.
fn is_own_count(file: File, test: EffectId) -> bool {
    let is_own = |place: PathId| {
        let (own, other): (Vec<_>, Vec<_>) =
            file.writes_to(place).partition(|write| file[write.0].function == file[test].function);
        !own.is_empty() && other.len() <= 1
    };
    let tested = file.tested(test);
    let mut places = tested.iter().copied().filter(|&it| file.paths.is_place(it)).peekable();
    places.peek().is_some() && places.all(is_own) && tested.iter().all(|&it| file.producer(it).is_none())
}
