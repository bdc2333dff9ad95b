//! The functions that Radar gives to models. `docs/models.md` describes them.

use super::Name;

pub const INTRINSICS: &[&str] = &[
    "$builtin",
    "$class",
    "$emit",
    "$dispatch",
    "$emitPeer",
    "$listen",
    "$unlisten",
    "$unlistenAll",
    "$listenerCount",
    "$listeners",
    "$cancel",
    "$tick",
    "$microtask",
    "$immediate",
    "$timer",
    "$io",
    "$peer",
    "$fault",
    "$atExit",
    "$exit",
    "$choose",
    "$fails",
    "$string",
    "$number",
    "$now",
    "$unknown",
    "$path",
    "$derive",
    "$escape",
    "$file",
    "$fileDone",
    "$ended",
    "$wroteAfterEnd",
    "$attempts",
    "$piped",
    "$runs",
];

/// Those that only give a value or describe one.
const PASSIVE: [&str; 11] = [
    "$builtin", "$class", "$choose", "$fails", "$string", "$number", "$now", "$unknown", "$path", "$derive", "$escape",
];

/// Whether a global of a model acts on a listener, a task, a file or a stream.
pub fn is_active_intrinsic(global: Name) -> bool {
    let text = global.text();
    INTRINSICS.contains(&&*text) && !PASSIVE.contains(&&*text)
}
