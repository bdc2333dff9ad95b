//! The emitters that the program has good reason to think cannot fail, or that may end the process.

use crate::api::kinds::{self, Kind};
use crate::facts::summary::{Call, EffectId, Holders, Path, Use, is_among};
use crate::rules::file::File;

pub fn cannot_fail(file: File, id: EffectId, call: &Call) -> bool {
    match call.export.and_then(kinds::made_by) {
        Some(kind) if kind == &kinds::CHILD => {
            !can_be_aborted(file, call)
                && (always_starts(file, call) || is_checked(file, id, call) || has_run(file, id, call))
        }
        // A callback gets the failure to open, in the place of the event.
        Some(kind) if kind == &kinds::SERIAL_PORT => {
            call.args.iter().skip(1).any(|&it| !file.functions(it).is_empty())
                || file.option(call, "autoOpen").is_some()
        }
        Some(kind) if kind == &kinds::READ_STREAM => is_checked(file, id, call),
        _ => false,
    }
}

/// A child emits `error` when the signal that it was started with aborts.
pub fn can_be_aborted(file: File, call: &Call) -> bool {
    call.is(&["spawn", "fork"]) && file.option(call, "signal").is_some()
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

/// Whether the function has already run the program that it starts, or looked for it.
fn has_run(file: File, id: EffectId, call: &Call) -> bool {
    let mut earlier = file.calls_among(file.effects_of(file[id].function).take_while(|&it| it < id));
    earlier.any(|(_, it)| {
        it.is(&["execSync", "execFileSync", "which", "commandExists"])
            && file.ingredients([it.arg(0)]).contains(&call.arg(0))
    })
}

/// A server that one operation opens on a path of its own talks to that operation's helpers only.
pub fn is_private_server(file: File, id: EffectId, server: &Holders) -> bool {
    let is_on_path = |it: Use| {
        it.call.is(&["listen"]) && file.other(it.file).argument_text(it.effect, 0).to_lowercase().ends_with("path")
    };
    let closes_itself = |it: Use| {
        it.call.is(&["close"])
            && it.file.unit == file.unit
            && file.encloses(file[id].function, file[it.effect].function)
    };
    file.promise_of(file[id].function).is_some() && server.calls().any(is_on_path) && server.calls().any(closes_itself)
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
