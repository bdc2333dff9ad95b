//! Whether one file shows every value that an expression can have.
//!
//! The survey takes a property that it has not seen set to be `undefined`. That is often wrong, for the objects of
//! other scripts, of loaders and of the built-ins, so its word counts only for these expressions.

use crate::facts::summary::{Action, Path, PathId};
use crate::ir::{FunctionId, FunctionKind, Instr, Name, Operand, SiteRef};
use crate::rules::Context;
use crate::rules::file::File;
use rustc_hash::FxHashSet;

/// How many variables, calls and properties a value is followed through.
const DEPTH: u32 = 4;

/// What a site calls, or takes a property of. A read is no effect, so that is any object whose property of this name
/// the function uses.
pub fn has_closed_operand(cx: &Context, site: SiteRef) -> bool {
    if let Some((file, _, call)) = File::at(cx, site) {
        return is_closed_within(file, call.callee, DEPTH);
    }
    let owner = cx.program.owner(site);
    let key = cx.program.function(owner).blocks.iter().flat_map(|block| &block.instrs).find_map(|instr| match *instr {
        Instr::Get { key: Operand::Name(key), site: id, .. } | Instr::Set { key: Operand::Name(key), site: id, .. } => {
            (id == site.id).then_some(key)
        }
        _ => None,
    });
    let Some(summary) = cx.facts.summaries.of(site.unit) else { return false };
    let (mut pending, mut objects) = (Vec::new(), Vec::new());
    for id in summary.effects_of(owner.id) {
        match summary[id].action {
            Action::Call(ref call) => pending.extend(call.args.iter().chain([&call.callee])),
            Action::Write { target, value } => pending.extend([target, value]),
            Action::Test { subject: path, .. } | Action::Return(path) | Action::Await(path) => pending.push(path),
            _ => {}
        }
    }
    let mut seen = FxHashSet::default();
    while let Some(path) = pending.pop() {
        match summary.paths[path] {
            _ if !seen.insert(path) => {}
            Path::Member(object, name) => {
                objects.extend((Some(name) == key).then_some(object));
                pending.push(object);
            }
            Path::Derived(left, right) => pending.extend([left, right]),
            _ => {}
        }
    }
    let file = File { program: cx.program, all: &cx.facts.summaries, summary };
    !objects.is_empty() && objects.into_iter().all(|object| is_closed_within(file, object, DEPTH))
}

fn is_closed_within(file: File, path: PathId, depth: u32) -> bool {
    let is_closed = |it| depth > 0 && is_closed_within(file, it, depth - 1);
    let has_closed_writes = || file.writes_to(path).all(|write| is_closed(write.1));
    match file.paths[path] {
        Path::Empty | Path::Bool(_) | Path::Number | Path::Text(_) | Path::Literal(..) => true,
        Path::Variable { owner, .. } => !is_shared_with_scripts(file, owner) && has_closed_writes(),
        Path::Merge(..) => file.merged_from.get(path).all(is_closed),
        Path::Result(call) => match file.call(call).map(|call| file.paths[call.callee]) {
            Some(Path::Function(function)) => file.returns_of(function).all(is_closed),
            _ => false,
        },
        Path::Param(function, index) => {
            let Some(callee) = file.paths.find(Path::Function(function)) else { return false };
            let is_given = |id| {
                file.call(id).is_some_and(|call| {
                    let is_spread = call.args.iter().any(|&arg| matches!(file.paths[arg], Path::Element(_)));
                    call.callee == callee && !is_spread && is_closed(call.arg(index as usize))
                })
            };
            // A parameter's default has no uses of its own.
            let mut uses = file.uses.get(callee).peekable();
            file.merged_into.get(callee).next().is_none() && uses.peek().is_some() && uses.all(is_given)
        }
        Path::Member(object, key) => {
            (is_private_literal(file, object) || lacks_key(file, object, key)) && has_closed_writes()
        }
        _ => false,
    }
}

/// The top-level `var`s of a classic script are globals.
fn is_shared_with_scripts(file: File, owner: FunctionId) -> bool {
    let unit = file.program.unit(file.unit);
    owner == FunctionId(0) && unit.module.imports.is_empty() && unit.text.lines().any(|line| line.starts_with("var "))
}

/// An object literal with no parent and no computed key, which goes nowhere but to its own methods.
fn is_private_literal(file: File, object: PathId) -> bool {
    let Path::Literal(owner, id) = file.paths[object] else { return false };
    let is_written = |path| file.paths.find(path).is_some_and(|it| file.writes_to(it).next().is_some());
    let keeps_it = |id| match &file[id].action {
        Action::Call(call) => !call.args.contains(&object),
        action => matches!(action, Action::Test { .. }),
    };
    let mut members = file.effect_ids().filter_map(|id| match file[id].action {
        Action::Write { target, value } if matches!(file.paths[target], Path::Member(it, _) if it == object) => {
            Some(value)
        }
        _ => None,
    });
    // A method from elsewhere may do anything to its `this`.
    let is_own =
        |value| file.paths.is_constant(value) || matches!(file.paths[value], Path::Function(_) | Path::Literal(..));
    file.program.text(file.program.place(SiteRef { unit: file.unit, id })).starts_with('{')
        && !is_shared_with_scripts(file, owner)
        && !is_written(Path::Element(object))
        && !is_written(Path::Member(object, Name::PROTO))
        && file.merged_into.get(object).next().is_none()
        && file.uses.get(object).all(keeps_it)
        && members.all(is_own)
}

/// An instance of one of the file's classes, and a key that the file gives to nothing.
fn lacks_key(file: File, object: PathId, key: Name) -> bool {
    let is_class =
        |callee| matches!(file.paths[callee], Path::Function(id) if file.body(id).kind == FunctionKind::Constructor);
    file.producer(object).is_some_and(|(_, call)| call.is_new && is_class(call.callee))
        && file.effect_ids().filter_map(|id| file.target(id)).all(|target| file.paths.last_name(target) != Some(key))
}
