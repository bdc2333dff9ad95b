//! The emitters that the program has good reason to think cannot fail, or whose failure it hears in another way.

use crate::api::kinds::{self, Kind};
use crate::facts::summary::{Call, EffectId, Path, is_among};
use crate::rules::file::File;

pub fn cannot_fail(file: File, id: EffectId, call: &Call) -> bool {
    match call.export.and_then(kinds::made_by) {
        Some(kind) if kind == &kinds::CHILD => always_starts(file, call) || is_checked(file, id, call),
        Some(kind) if kind == &kinds::READ_STREAM => is_checked(file, id, call),
        _ => false,
    }
}

/// A command that hands its terminal to a child has nothing left to do if the child cannot start, unless it has a
/// promise to reject.
pub fn has_terminal(file: File, id: EffectId, call: &Call, kind: &Kind) -> bool {
    kind == &kinds::CHILD
        && !file.can_reject(file[id].function)
        && file.option(call, "stdio").is_some_and(|it| is_among(file.paths.text(it), &["inherit"]))
}

/// Whether the program has just looked at, written or run the file that it opens.
fn is_checked(file: File, id: EffectId, call: &Call) -> bool {
    const LOOKS: &[&str] = &["existsSync", "exists", "statSync", "stat", "accessSync", "access", "spawnSync"];
    const WRITES: &[&str] = &["createWriteStream", "writeFile", "writeFileSync"];
    let mut earlier = file.calls_among(file.uses.get(call.arg(0))).filter(|it| it.0 < id);
    earlier.any(|(other, it)| it.is(LOOKS) || it.is(WRITES) && file.encloses(file[other].function, file[id].function))
}

/// A shell, Node itself and what is installed beside it are there; what they cannot find shows in the exit code.
fn always_starts(file: File, call: &Call) -> bool {
    let is_node = |path| is_among(file.paths.last_name(path), &["execPath"]);
    let is_always_there = |path| {
        file.ingredients([path]).into_iter().any(is_node)
            || is_among(file.paths.text(path), &["node", "sh", "/bin/sh", "cmd", "cmd.exe"])
    };
    file.sources(call.arg(0)).into_iter().any(is_always_there)
        || file.option(call, "shell").is_some_and(|shell| {
            matches!(file.paths[shell], Path::Bool(true) | Path::Text(_))
                || matches!(file.paths.root(shell), Path::Param(..))
        })
}
