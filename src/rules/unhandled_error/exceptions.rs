//! What the program's `try` statements cover, and what can throw outside them.

use crate::ir::{Block, FunctionRef, ImportKind, Instr, Link, Name, Place, Program, Role, SiteRef, Terminator, UnitId};
use crate::rules::Context;
use rustc_hash::FxHashSet;

/// These turn what their callback throws into a rejection.
const PROMISE_CALLS: [Name; 4] =
    [Name::known("Promise"), Name::known("then"), Name::known("catch"), Name::known("finally")];

/// Whether a promise's handler is attached to what a call gives.
fn is_chained(program: &Program, site: SiteRef) -> bool {
    let span = program.site(site).span;
    program.calls_in(site.unit).any(|(_, call)| {
        call.name.is_some_and(|name| PROMISE_CALLS.contains(&name))
            && call.receiver.as_ref().is_some_and(|it| it.span == span)
    })
}

/// Whether a module, or one that imports it, is loaded in a `try` or by `import()`.
fn is_loaded_with_handler(program: &Program, unit: UnitId) -> bool {
    let (mut pending, mut seen) = (vec![unit], FxHashSet::from_iter([unit]));
    while let Some(imported) = pending.pop() {
        for importer in program.unit_ids().filter(|&it| program.unit(it).links.contains(&Link::Unit(imported))) {
            let is_handled = |block: &Block| {
                block.instrs.iter().any(|instr| match *instr {
                    Instr::Import { import, kind, .. } => {
                        program.unit(importer).links[import.0 as usize] == Link::Unit(imported)
                            && (block.has_catch() || kind == ImportKind::Dynamic)
                    }
                    _ => false,
                })
            };
            if program.unit(importer).module.functions.iter().flat_map(|function| &function.blocks).any(is_handled) {
                return true;
            }
            pending.extend(seen.insert(importer).then_some(importer));
        }
    }
    false
}

/// Whether some chain of callers lets an exception from a call reach the event loop, or the package's user. Code that
/// was not read may catch it. `was_caught` says that a replay has seen it caught, which a model or a promise can do.
pub fn can_go_uncaught(cx: &Context, site: SiteRef, was_caught: bool) -> bool {
    let (program, calls) = (cx.program, &cx.facts.calls);
    let (mut pending, mut seen) = (vec![site], FxHashSet::<FunctionRef>::default());
    let (mut reaches_top, mut meets_async) = (false, false);
    let handles_rejections =
        cx.facts.operations.named(Name::known("unhandledRejection"), Role::Listen).next().is_some();
    while let Some(site) = pending.pop() {
        let function = program.owner(site);
        if program.is_in_try(site) || !seen.insert(function) {
            continue;
        }
        if function.is_top_level() && is_loaded_with_handler(program, function.unit) {
            continue;
        }
        let (is_async, mut callers) = (program.function(function).is_async, calls.callers(function).peekable());
        meets_async |= is_async && !function.is_top_level();
        if meets_async && handles_rejections {
            return false;
        }
        reaches_top |= (callers.peek().is_none() || calls.is_entry_point(function)) && !calls.is_callback(function);
        let is_rejection = |call| program.method(call).is_some_and(|name| PROMISE_CALLS.contains(&name));
        pending.extend(callers.filter(|&call| !(is_rejection(call) || meets_async && is_chained(program, call))));
    }
    reaches_top && (meets_async || !was_caught)
}

/// Whether an exception from a call is caught by its function, or by every caller of that.
fn is_caught(cx: &Context, site: SiteRef) -> bool {
    let mut callers = cx.facts.calls.callers(cx.program.owner(site)).peekable();
    cx.program.is_in_try(site) || callers.peek().is_some() && callers.all(|call| cx.program.is_in_try(call))
}

/// Whether a call stands in the executor of a `new Promise` that stands in a `try`.
pub fn is_in_caught_executor(cx: &Context, site: SiteRef) -> bool {
    let mut callers = cx.facts.calls.callers(cx.program.owner(site));
    callers.any(|call| cx.program.method(call) == Some(Name::known("Promise")) && is_caught(cx, call))
}

/// Whether a call stands in a `try` that has nothing else to catch: no `await`, and no call known to throw.
pub fn is_in_plain_try(program: &Program, site: SiteRef) -> bool {
    let Some(handler) = program.block_of(site).filter(|block| block.has_catch()).map(|block| block.handler) else {
        return false;
    };
    let mut guarded = program.function(program.owner(site)).blocks.iter().filter(|block| block.handler == handler);
    guarded.all(|it| !matches!(it.terminator, Terminator::Await { .. }) && throw_in(program, site.unit, it).is_none())
}

/// `JSON.parse` and Node's synchronous I/O report an everyday failure by throwing.
fn is_known_to_throw(program: &Program, site: SiteRef) -> bool {
    let Some(method) = program.method(site) else { return false };
    let receiver = program.syntax(site).and_then(|call| call.receiver.as_ref());
    let is_on_json = receiver.is_some_and(|it| program.text(Place { unit: site.unit, span: it.span }) == "JSON");
    is_on_json && method == Name::known("parse") || method.text().ends_with("Sync")
}

fn throw_in(program: &Program, unit: UnitId, block: &Block) -> Option<SiteRef> {
    let thrown = block.calls(unit).next_back().filter(|_| matches!(block.terminator, Terminator::Throw(_)));
    block.calls(unit).find(|&site| is_known_to_throw(program, site)).or(thrown)
}

pub fn uncaught_throw(cx: &Context, unit: UnitId) -> Option<SiteRef> {
    let blocks = cx.program.functions_in(unit).flat_map(|function| &cx.program.function(function).blocks);
    blocks.filter_map(|block| throw_in(cx.program, unit, block)).find(|&site| !is_caught(cx, site))
}
