//! Looks in the repository's text for the other end of each name on a channel, which is mostly in another program.

use super::Host;
use crate::facts::{ChannelEnds, Facts, FarEnd, Operation};
use crate::ir::{Name, Program, Role};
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
    let mut ends = ChannelEnds::default();
    for role in [Role::Listen, Role::Emit] {
        let sites = facts.operations.sites(role).filter(|(site, _)| !program.is_test(site.unit));
        for operation in sites.flat_map(|(_, operations)| operations) {
            let Some((channel, name)) = facts.channel_of(operation).zip(operation.names.single()) else { continue };
            let end = ends.entry((channel, role)).or_default();
            end.0.entry(name).or_insert_with(|| far_end(program, facts, host, operation, name));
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
    let built = parts(&text).flat_map(|part| host.occurrences(&part));
    occurrences.into_iter().chain(built).next().map_or(FarEnd::Absent, |it| FarEnd::Mentioned(it.path))
}

/// How the start or the end of a name would look in code that builds it, as `'item:' + action` builds `item:add`.
fn parts(name: &str) -> impl Iterator<Item = String> {
    name.match_indices([':', '.', '-', '_', '/', ' ']).flat_map(|(at, _)| {
        let (start, end) = (&name[..=at], &name[at..]);
        let quoted = ['\'', '"'].map(|quote| [start, end].map(|part| format!("{quote}{part}{quote}")));
        quoted.into_iter().flatten().chain([format!("`{start}${{"), format!("}}{end}`")])
    })
}
