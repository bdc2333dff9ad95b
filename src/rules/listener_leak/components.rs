//! A listener that stays when its component has rendered again, or has gone.

use super::RULE;
use super::owners::{is_undone, may_release};
use crate::facts::summary::{Call, EffectId, Path, PathId, Step, Subscription, is_among};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::rules::lifecycle::UNMOUNTS;
use crate::verdict::Heuristic;

pub fn in_effect(file: File, listen: &Subscription) -> Option<Finding> {
    let effect = file.host(listen.effect);
    // The page keeps a media query that has a listener.
    let is_query = file.producer(listen.emitter).is_some_and(|it| it.1.is(&["matchMedia"]));
    if !file.is_react_effect(effect)
        || !is_query && !file.outlives(listen.emitter, effect)
        || file.is_done_once(listen.effect)
    {
        return None;
    }
    let (hook, call) = file.calls_among(file.body(effect).takers.iter().copied()).next()?;
    let runs_once = call.args.len() > 1 && file.paths.find(Path::Element(call.arg(1))).is_none();
    let dependencies = file.paths.find(Path::Element(call.arg(1))).into_iter().flat_map(|it| file.writes_to(it));
    let follows_emitter = call.args.len() > 1
        && dependencies.into_iter().all(|it| file.paths.prefixes(listen.emitter).any(|part| part == it.1));
    // An emitter that belongs to the component goes when the component does.
    if (runs_once || follows_emitter)
        && (!is_query && !file.is_shared(listen.emitter) && !is_from_context(file, listen.emitter)
            || is_root_component(file))
    {
        return None;
    }
    let mut cleanups = file.returns_of(effect).filter(|&it| it != PathId::EMPTY);
    if cleanups.any(|it| file.is_opaque(it) || file.effects_run_by(it).any(|id| may_release(file, id, listen))) {
        return None;
    }
    let each = if runs_once { "each time that the component mounts" } else { "each time that the effect runs" };
    let message = format!("a listener for {} is added {each}, and never removed", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::EffectWithoutCleanup, listen.effect, message);
    Some(finding.help("return a function from the effect that removes it").also(file.origin(hook, "the effect")))
}

/// An effect has a clean-up for a listener, but is async, can return without it, or leaves it to an inner function.
pub fn unreturned_cleanup(file: File, listen: &Subscription) -> Option<Finding> {
    let effect = file[listen.effect].function;
    let mut takers = file.calls_among(file.body(effect).takers.iter().copied());
    let is_dropped = is_dropped_by_effect(file, effect);
    if !file.is_react_effect(effect) && !is_dropped && !takers.any(|(_, call)| call.is(&["onMount"])) {
        return None;
    }
    let is_cleanup = |function| {
        let uses = || file.paths.find(Path::Function(function)).into_iter().flat_map(|it| file.uses.get(it));
        file.body(function).parent == Some(effect) && uses().all(|it| file.returned(it).is_some())
    };
    let mut removals = file.removals_of(listen);
    let removal = removals.next().filter(|it| is_cleanup(file[it.effect].function))?;
    if removals.next().is_some() || file.home(listen.listener) != Some(effect) || !file.outlives(listen.emitter, effect)
    {
        return None;
    }
    // A test of what let the listener be added has the same outcome again.
    let known: Vec<PathId> = file.guards(listen.effect).flat_map(|it| file.tested(it.0)).collect();
    let later = file.after(listen.effect, |id| Step::stop_if(file.tested(id).iter().any(|it| known.contains(it))));
    let why = match file.body(effect).is_async {
        _ if is_dropped => "the effect does not return it",
        true => "an async function returns a promise in its place",
        false if later.iter().any(|&it| file.returned(it) == Some(PathId::EMPTY)) => "the effect can return without it",
        false => return None,
    };
    let message = format!("this listener for {} has a clean-up, but {why}", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::EffectWithoutCleanup, listen.effect, message);
    let help = "return the clean-up on every way after this line, from a function that is not async";
    Some(finding.help(help).also(file.other_end(removal.effect, "the clean-up")))
}

/// Whether only the effect that a function is written in runs it, and makes no use of what it returns.
fn is_dropped_by_effect(file: File, function: FunctionId) -> bool {
    let body = file.body(function);
    let Some(effect) = body.parent.filter(|&it| file.is_react_effect(it)) else { return false };
    let is_unused = |(id, call): (EffectId, &Call)| {
        let runs_it = call.targets.contains(&function) || call.is_method(&["then"]);
        file[id].function == effect && runs_it && file.uses.get(call.result).next().is_none()
    };
    let mut runs = file.calls_among(body.callers.iter().chain(&body.takers).copied()).peekable();
    runs.peek().is_some() && runs.all(is_unused)
}

/// The body of a function that calls React's hooks runs on every render.
pub fn in_render(file: File, listen: &Subscription) -> Option<Finding> {
    let component = file.host(listen.effect);
    let mut imports = file.calls_among(file.effects_of(component)).filter_map(|it| it.1.export);
    let has_state =
        imports.any(|it| is_among(it.0, &["react"]) && is_among(it.1, &["useState", "useReducer", "useContext"]));
    let is_outside = file.is_shared(listen.emitter) || is_from_context(file, listen.emitter);
    let is_new_function = file.home(listen.listener) == Some(component);
    if !has_state || !is_outside || !is_new_function || file.deciding_tests(listen.effect).next().is_some() {
        return None;
    }
    let message = format!("a listener for {} is added on every render, and never removed", file.event(listen));
    let finding = file.finding(&RULE, Heuristic::EffectWithoutCleanup, listen.effect, message);
    Some(finding.help("add it in an effect, and return a function that removes it"))
}

/// Whether an emitter is given to a component by a parent or a provider, which outlives it.
pub fn is_from_context(file: File, emitter: PathId) -> bool {
    let id = match file.paths.root(emitter) {
        Path::Result(id) => id,
        root => {
            return matches!(root, Path::Param(..))
                && file.paths.prefixes(emitter).all(|it| !is_among(file.paths.last_name(it), &["current"]));
        }
    };
    let name = file.call(id).and_then(|it| it.name).map_or(String::new(), |it| it.to_string());
    name.starts_with("use") && (name.ends_with("Context") || name.ends_with("Socket"))
}

/// Whether a file is imported by the one that puts the application on its page.
fn is_root_component(file: File) -> bool {
    let mut importers = file.importers.iter().filter_map(|it| file.all.of(it.0)).chain([file.summary]);
    importers.any(|importer| {
        importer.calls().filter_map(|it| it.1.export).any(|(module, name)| {
            is_among(module, &["react-dom", "react-dom/client", "vue"])
                && is_among(name, &["render", "createRoot", "hydrateRoot", "createApp"])
        })
    })
}

/// A component listens to the page when it mounts, and has no hook for its end.
pub fn on_mount(file: File, listen: &Subscription) -> Option<Finding> {
    let hook = file.host(listen.effect);
    let mut takers = file.calls_among(file.body(hook).takers.iter().copied());
    let is_method = file.is_named(hook, &["componentDidMount", "mounted", "created", "ngOnInit", "connectedCallback"]);
    if !is_method && !takers.any(|(_, call)| call.is(&["onMounted", "onMount"])) {
        return None;
    }
    let has_end = match file.body(hook).parent.filter(|_| !is_method) {
        Some(setup) => file.calls_among(file.effects_of(setup)).any(|(_, call)| {
            call.is(&["onUnmounted", "onBeforeUnmount", "onDestroy"])
                && file.functions(call.arg(0)).into_iter().any(|it| is_undone(file, it, listen))
        }),
        None => !file.methods(file.body(hook).this, UNMOUNTS).is_empty(),
    };
    // The DOM adds one function only once.
    let is_same_function =
        file.call(listen.effect)?.is(&["addEventListener"]) && !is_method && file.home(listen.listener).is_none();
    let is_page = matches!(file.paths.root(listen.emitter), Path::Global(_) | Path::Module(_))
        && file.is_shared(listen.emitter)
        || is_of_application(file, listen.emitter);
    if has_end
        || !is_page
        || is_same_function
        || listen.is_once
        || is_root_component(file)
        || file.is_done_once(listen.effect)
    {
        return None;
    }
    let message = format!(
        "a listener for {} is added each time that the component mounts, and never removed",
        file.event(listen)
    );
    Some(
        file.finding(&RULE, Heuristic::EffectWithoutCleanup, listen.effect, message)
            .help("remove it when the component unmounts"),
    )
}

/// Vue's `this.$root`, and what a plugin has put on every component, such as `this.$bus`.
pub fn is_of_application(file: File, path: PathId) -> bool {
    let name = file.paths.last_name(path).filter(|_| matches!(file.paths[path], Path::Member(..)));
    name.is_some_and(|it| {
        ["$root", "$socket"].contains(&&*it.text())
            || it.text().starts_with('$') && it.text().to_lowercase().ends_with("bus")
    })
}
