//! Fills in what needs all of a file's effects: the uses of each path, the listens and removals, and who calls whom.

use crate::facts::summary::{Action, Call, EffectId, Index, Path, PathId, Subscription, Summary};
use crate::ir::{Name, Role};

pub fn complete(summary: &mut Summary) {
    for inner in (1..summary.bodies.len()).rev() {
        let last = summary.bodies[inner].last_inner;
        if let Some(parent) = summary.bodies[inner].parent {
            let outer = &mut summary.bodies[parent.0 as usize].last_inner;
            *outer = last.max(*outer);
        }
    }
    index_uses(summary);
    name_exports(summary);
    let calls: Vec<EffectId> = summary.calls().map(|call| call.0).collect();
    // A parameter's functions are known once its own function's callers are.
    let is_param = |id| summary.call(id).is_some_and(|call| matches!(summary.paths[call.callee], Path::Param(..)));
    let (late, early): (Vec<_>, Vec<_>) = calls.iter().partition(|&&id| is_param(id));
    early.into_iter().chain(late).for_each(|id| link_call(summary, id));
    for id in calls {
        match summary.call(id).and_then(|call| subscription(summary, id, call)) {
            Some((Role::Listen, listen)) => summary.listens.push(listen),
            Some((_, removal)) => summary.removals.push(removal),
            None => {}
        }
    }
}

fn index_uses(Summary { effects, uses, paths, .. }: &mut Summary) {
    *uses = Index::with_capacity(paths.iter().count(), 2 * effects.len());
    for (id, effect) in (0..).map(EffectId).zip(effects) {
        let mut add = |path| {
            if path != PathId::UNKNOWN && !paths.is_constant(path) {
                uses.add(path, id);
            }
        };
        match effect.action {
            Action::Call(ref call) => [call.callee, call.receiver].iter().chain(&call.args).copied().for_each(add),
            Action::Write { target, value } => [target, value].into_iter().for_each(add),
            Action::Test { subject, other } => [subject].into_iter().chain(other).for_each(add),
            Action::Dereference { path, .. } | Action::Await(path) | Action::Return(path) | Action::Escape(path) => {
                add(path);
            }
            Action::Throw => {}
        }
    }
}

/// Gives `exports.a` a path when the file has only `module.exports = { a }`.
fn name_exports(summary: &mut Summary) {
    let exported: Vec<PathId> = summary.writes_to(PathId::EXPORTS).map(|write| write.1).collect();
    for effect in &summary.effects {
        if let Action::Write { target, .. } = effect.action
            && let Path::Member(object, name) = summary.paths[target]
            && exported.contains(&object)
        {
            summary.paths.intern(Path::Member(PathId::EXPORTS, name));
        }
    }
}

fn link_call(summary: &mut Summary, id: EffectId) {
    let Some(call) = summary.call(id) else { return };
    let (targets, export) = (summary.functions(call.callee), export(summary, call.callee));
    let is_function_like = |arg| {
        matches!(summary.paths[arg], Path::Function(_) | Path::Variable { .. } | Path::Member(..))
            || summary.unbound(arg).is_some()
    };
    let args = call.args.iter().filter(|&&arg| is_function_like(arg) && !call.is(&["bind"]));
    let given: Vec<_> = args.flat_map(|&arg| summary.functions(arg)).collect();
    given.into_iter().for_each(|function| summary.bodies[function.0 as usize].takers.push(id));
    targets.iter().for_each(|function| summary.bodies[function.0 as usize].callers.push(id));
    if let Action::Call(call) = &mut summary.effects[id.0 as usize].action {
        (call.targets, call.export) = (targets, export);
    }
}

/// Also through a variable or a field, as in `(secure ? https : http).get`.
fn export(summary: &Summary, callee: PathId) -> Option<(Name, Name)> {
    let paths = &summary.paths;
    let is_choice = |path| match paths[path] {
        Path::Member(..) => summary.writes_to(path).any(|write| paths.import(write.1).is_some()),
        other => matches!(other, Path::Merge(..) | Path::Variable { .. }),
    };
    let imported = |path| summary.own_sources(path).into_iter().find_map(|it| paths.import(it));
    match paths[callee] {
        Path::Member(object, name) if let Path::Element(table) = paths[object] => {
            Some((imported_in(summary, table)?.0, name))
        }
        Path::Member(object, name) if is_choice(object) => Some((imported(object)?.0, name)),
        _ if is_choice(callee) => imported(callee),
        _ => paths.import(callee),
    }
}

/// An import among the values of a table such as `{ 'http:': http, 'https:': https }`.
fn imported_in(summary: &Summary, table: PathId) -> Option<(Name, Name)> {
    let Path::Literal(function, _) = summary.paths[table] else { return None };
    let first = summary.effects_of(function).find_map(|id| match summary[id].action {
        Action::Write { target, value } if matches!(summary.paths[target], Path::Member(it, _) if it == table) => {
            Some(value)
        }
        _ => None,
    });
    summary.paths.import(first?)
}

fn subscription(summary: &Summary, effect: EffectId, call: &Call) -> Option<(Role, Subscription)> {
    let role = match () {
        () if call.is(&["removeAllListeners", "$off"]) => Role::Remove,
        () if call.is(&["$on", "$once"]) => Role::Listen,
        () => Role::of(call.name.filter(|&it| it != Role::WAIT)?)?,
    };
    let is_global = matches!(summary.paths[call.callee], Path::Global(_));
    let emitter = match call.receiver {
        PathId::EMPTY if is_global && call.is(&["addEventListener", "removeEventListener"]) => {
            summary.paths.find(Path::Global(Name::known("window"))).unwrap_or(call.callee)
        }
        PathId::EMPTY => return None,
        receiver if summary.paths[receiver] == Path::Module(Name::known("events")) => return None,
        receiver => receiver,
    };
    let (event, mut listener) = (call.arg(0), call.arg(1));
    // jQuery takes a selector before the listener, and a spread may hold the listener too.
    if summary.paths.text(listener).is_some() {
        listener = call.arg(2);
    } else if listener == PathId::EMPTY && matches!(summary.paths[event], Path::Element(_)) && role == Role::Listen {
        listener = event;
    }
    let is_once = call.is(&["once", "$once", "prependOnceListener"])
        || call.args.len() > 2 && summary.option(call, "once").is_some_and(|it| summary.paths[it] != Path::Bool(false));
    let found = Subscription { effect, emitter, event, name: summary.paths.text(event), listener, is_once };
    (role == Role::Remove || role == Role::Listen && listener != PathId::EMPTY).then_some((role, found))
}
