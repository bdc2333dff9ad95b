//! Looks in the repository's text for the other end of each name on a channel, which is mostly in another program.

use super::Host;
use crate::api::channels::EXPOSE;
use crate::facts::{ChannelEnds, Facts, FarEnd, Operation};
use crate::ir::{Name, Program, Role, SiteRef};
use std::path::PathBuf;

/// A place where the repository's text has a string or a word.
pub struct Occurrence {
    pub path: PathBuf,
    pub is_in_test: bool,
    /// The function or decorator that it is the first argument of.
    pub callee: Option<String>,
}

/// What a call does with a name. A request is answered only by a handler, and a message only by a listener.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Usage {
    role: Role,
    is_request: bool,
}

fn usage(callee: &str) -> Option<Usage> {
    let (role, is_request) = match callee {
        "invoke" => (Role::Emit, true),
        "handle" | "handleOnce" => (Role::Listen, true),
        "removeHandler" => (Role::Remove, true),
        "emitAsync" | "emitWithAck" | "send" | "sendSync" | "reply" | "postMessage" => (Role::Emit, false),
        "OnEvent" | "SubscribeMessage" => (Role::Listen, false),
        "removeAllListeners" => (Role::Remove, false),
        _ => (Role::of(Name::known(callee))?, false),
    };
    Some(Usage { role, is_request })
}

pub fn ends(program: &Program, facts: &Facts, host: &dyn Host) -> ChannelEnds {
    let mut ends = ChannelEnds { is_searched: true, ..ChannelEnds::default() };
    for role in [Role::Listen, Role::Emit] {
        let sites = facts.operations.sites(role).filter(|(site, _)| !program.is_test(site.unit));
        for operation in sites.flat_map(|(_, operations)| operations) {
            let Some((channel, name)) = facts.channel_of(operation).zip(operation.names.single()) else { continue };
            let end = ends.ends.entry((channel, role)).or_default();
            let far = end.0.entry(name).or_insert_with(|| far_end(program, facts, host, operation, name));
            if role == Role::Listen && matches!(far, FarEnd::Traced | FarEnd::Called(_)) {
                let member = unused_bridge_member(program, host, operation.site);
                ends.in_unused_members.extend(member.map(|member| (operation.site, member)));
            }
        }
    }
    ends
}

fn far_end(program: &Program, facts: &Facts, host: &dyn Host, operation: &Operation, name: Name) -> FarEnd {
    let is_far_end =
        |other: &Operation| other.names.shares_spelling(&operation.names) && !program.is_test(other.site.unit);
    if facts.far_operations(operation).any(is_far_end) {
        return FarEnd::Traced;
    }
    let method = program.syntax(operation.inner_site).and_then(|call| call.name);
    let is_request = method.and_then(|method| usage(&method.text())).is_some_and(|it| it.is_request);
    let (text, wanted) = (name.text(), Usage { role: operation.role.opposite(), is_request });
    let usage_of = |occurrence: &Occurrence| usage(occurrence.callee.as_ref()?);
    let mut occurrences = host.occurrences(&text);
    occurrences.retain(|it| usage_of(it).is_none_or(|usage| usage == wanted));
    if let Some(call) = occurrences.iter().find(|it| usage_of(it).is_some() && !it.is_in_test) {
        return FarEnd::Called(call.path.clone());
    }
    if operation.role == Role::Listen && !occurrences.is_empty() {
        for key in listener_keys(&text).flat_map(|it| host.occurrences(&it)) {
            let same = occurrences.iter().position(|it| it.path == key.path && it.callee.is_none());
            same.into_iter().for_each(|index| _ = occurrences.remove(index));
        }
    }
    let built = parts(&text).flat_map(|part| host.occurrences(&part));
    occurrences.into_iter().chain(built).next().map_or(FarEnd::Absent, |it| FarEnd::Mentioned(it.path))
}

/// The name of the function that a listen is in, if `contextBridge` gives it to a page whose code is in the repository
/// and never names it.
fn unused_bridge_member(program: &Program, host: &dyn Host, listen: SiteRef) -> Option<Name> {
    let function = program.owner(listen);
    let member = program.function(function).name.filter(|_| !function.is_top_level())?;
    let (at, own) = (program.place(listen).span.start, &program.unit(listen.unit).path);
    let key = program.calls_in(listen.unit).filter(|call| call.1.name == Some(EXPOSE)).find_map(|(call, _)| {
        let (key, api) = (program.text(program.argument(call, 0)?), program.argument(call, 1)?);
        let is_exposed = (api.span.start..api.span.end).contains(&at) || !program.text(api).starts_with('{');
        key.strip_prefix(['\'', '"'])?.strip_suffix(['\'', '"']).filter(|_| is_exposed)
    })?;
    let uses = |text: &str| {
        let mut found = host.occurrences(text);
        found.retain(|it| !it.path.to_string_lossy().ends_with(".d.ts"));
        found
    };
    let is_unused = uses(&member.text()).len() == 1
        && uses(key).iter().any(|it| it.path != *own)
        && [format!("{key}["), format!("{key}?.[")].iter().all(|it| uses(it).is_empty());
    is_unused.then_some(member)
}

/// How a name would look as a key in a table of listeners, which sends nothing.
fn listener_keys(name: &str) -> impl Iterator<Item = String> {
    let values = ["(", "[]", "async", "function"].into_iter();
    values.flat_map(move |value| ['\'', '"'].map(|quote| format!("{quote}{name}{quote}: {value}")))
}

/// How the start or the end of a name would look in code that builds it, as `'item:' + action` builds `item:add`.
fn parts(name: &str) -> impl Iterator<Item = String> {
    name.match_indices([':', '.', '-', '_', '/', ' ']).flat_map(|(at, _)| {
        let (start, end) = (&name[..=at], &name[at..]);
        let quoted = ['\'', '"'].map(|quote| [start, end].map(|part| format!("{quote}{part}{quote}")));
        quoted.into_iter().flatten().chain([format!("`{start}${{"), format!("}}{end}`")])
    })
}
