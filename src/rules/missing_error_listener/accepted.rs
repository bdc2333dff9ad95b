//! Servers, and the connections and streams that an emitter hands to its listeners.

use super::RULE;
use super::expected::is_private_server;
use crate::api::kinds::{self, Delivery, Kind};
use crate::facts::summary::{Action, Call, EffectId, Path, PathId, Step, Subscription, Use};
use crate::ir::FunctionId;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

/// A call, and the listener that it is given.
type Listener<'a> = (File<'a>, EffectId, PathId);

pub fn check(file: File) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (id, call) in file.calls() {
        if call.is_method(&["handleUpgrade"]) && file.paths.find(Path::Module(kinds::WS)).is_some() {
            findings.extend(received(&[(file, id, call.arg(3))], 0, &kinds::WEB_SOCKET_PEER));
        }
        let Some(export) = call.export else { continue };
        findings.extend(kinds::deliveries_of(export).filter_map(|delivery| delivered(file, id, call, delivery)));
        findings.extend(kinds::makes_server(export).then(|| cannot_bind(file, call)).flatten());
    }
    for listen in &file.listens {
        findings.extend(upgraded(file, listen).or_else(|| on_one_branch(file, listen)));
    }
    findings
}

fn delivered(file: File, id: EffectId, call: &Call, delivery: &Delivery) -> Option<Finding> {
    let source = file.all.holders([(file.summary, call.result)]);
    if is_private_server(file, id, &source) {
        return None;
    }
    let listens = source.listens().filter(|(_, listen)| listen.is_for(&[delivery.event]));
    let given = call.args.last().filter(|_| delivery.is_default).map(|&listener| (file, id, listener));
    let listeners: Vec<_> =
        listens.map(|(owner, it)| (file.other(owner), it.effect, it.listener)).chain(given).collect();
    received(&listeners, delivery.index, delivery.kind)
}

/// Whatever the emitter is, `(request, socket, head)` on 'upgrade' is HTTP's, which has let go of the socket.
fn upgraded(file: File, listen: &Subscription) -> Option<Finding> {
    let has_params = |count| file.functions(listen.listener).iter().all(|&it| file.body(it).params >= count);
    let is_http = listen.is_for(&["upgrade"]) && has_params(2)
        || listen.is_for(&["connect"]) && has_params(3) && file.argument_text(listen.effect, 1).contains("head");
    // Another listener of the same server may guard every socket.
    let is_guarded = || {
        file.all.iter().any(|other| {
            let listeners = other
                .listens
                .iter()
                .filter(|it| it.is_for(&["upgrade"]) && (other.unit, it.effect) != (file.unit, listen.effect));
            let sockets = listeners
                .flat_map(|it| other.functions(it.listener))
                .filter_map(|it| other.paths.find(Path::Param(it, 1)));
            sockets.flat_map(|it| other.listens_on(it)).any(|it| {
                it.is_for(&["error"]) && other.effects_of(other[it.effect].function).next() == Some(it.effect)
            })
        })
    };
    (is_http && !is_guarded()).then(|| received(&[(file, listen.effect, listen.listener)], 1, &kinds::CONNECTION))?
}

/// The emitter that some listeners get as their parameter `index`.
fn received(listeners: &[Listener], index: u32, kind: &Kind) -> Option<Finding> {
    let (mut seeds, mut starts) = (Vec::new(), Vec::new());
    for &(owner, _, listener) in listeners {
        let functions = owner.functions(listener);
        let is_readable = |&it: &FunctionId| !owner.body(it).is_variadic && owner.effects_of(it).nth(1).is_some();
        if !functions.iter().all(is_readable)
            || functions.is_empty() && !matches!(owner.paths[listener], Path::Literal(..))
        {
            return None;
        }
        starts.extend(functions.iter().map(|&it| (owner.unit, it)));
        let params = functions.into_iter().filter_map(|it| owner.paths.find(Path::Param(it, index)));
        seeds.extend(params.map(|param| (owner.summary, param)));
    }
    let &(file, id, _) = listeners.first()?;
    let holders = file.all.holders(seeds);
    let handlers = holders.handlers("error")?;
    let Kind { label, failure, .. } = kind;
    let Some(&(owner, handler)) = handlers.first() else {
        let is_dropped = holders.calls().next().is_some()
            && holders
                .calls()
                .all(|it| it.call.is(&["destroy"]) && file.other(it.file).history(it.effect).waits().next().is_none());
        let message = format!(
            "nothing listens for 'error' on the {label} that this listener gets, so the process ends if {failure}"
        );
        let help = format!("add a listener for 'error' to each {label}; the server's own does not hear it");
        let finding = file.finding(&RULE, Heuristic::NoErrorListener, id, message).help(help);
        return (!holders.paths.is_empty() && !is_dropped).then_some(finding);
    };
    let first_wait = |(owner, handler): (_, EffectId)| {
        let history = file.other(owner).history(handler);
        history.waits().last().map(|it| it.at).filter(|_| starts.contains(&(owner.unit, history.start)))
    };
    let wait = first_wait((owner, handler)).filter(|_| handlers.iter().all(|&it| first_wait(it).is_some()))?;
    let message = format!(
        "the {label} that this listener gets has no listener for 'error' at first, so the process ends if {failure}"
    );
    let finding =
        file.finding(&RULE, Heuristic::LateErrorListener, id, message).help("add one before anything is waited for");
    Some(finding.also(file.other(owner).other_end(wait, "the error can come during this wait")))
}

/// A server is started where a failure is meant to be reported, or for each request.
fn cannot_bind(file: File, call: &Call) -> Option<Finding> {
    let server = file.all.holders([(file.summary, call.result)]);
    let Use { file: owner, effect, call: listen } = server.calls().find(|it| it.call.is(&["listen"]))?;
    let file = file.other(owner);
    let function = file[effect].function;
    let takes_any_port =
        file.argument_text(effect, 0) == "0" || !file.functions(listen.arg(0)).is_empty() || listen.args.is_empty();
    let expects_error =
        listen.args.iter().any(|&it| matches!(file.paths[it], Path::Function(it) if file.body(it).takes_error_first));
    let is_meant_to_go_on = (file.can_reject(function) || expects_error) && !file.is_startup(function)
        || file.is_run_by_events(file.host(effect));
    if takes_any_port || !is_meant_to_go_on || !server.handlers("error")?.is_empty() {
        return None;
    }
    let message = "nothing listens for 'error' on this server, so the process ends if its port is taken".to_owned();
    let finding = file.finding(&RULE, Heuristic::UnheardBindFailure, effect, message);
    Some(finding.help("add a listener for 'error'; the callback of listen() runs only on success"))
}

/// A listener is given a stream. It handles the stream's errors where it keeps it, and not where it drains it.
fn on_one_branch(file: File, listen: &Subscription) -> Option<Finding> {
    let Path::Param(function, _) = file.paths[listen.emitter] else { return None };
    let is_listener = file.body(function).takers.iter().any(|&taker| file.listen_at(taker).is_some());
    if !listen.is_for(&["error"]) || !is_listener {
        return None;
    }
    let is_handler = |id| file.listen_at(id).is_some_and(|it| it.emitter == listen.emitter && it.is_for(&["error"]));
    let is_handed_on = |id| file.call(id).is_some_and(|call| call.args.contains(&listen.emitter));
    let step = |id| Step::stop_if(file.leads_to(id, is_handler) || is_handed_on(id));
    let unguarded = file.from_entry(function, step);
    let (drain, _) = file.calls_on(listen.emitter).find(|&(id, call)| {
        call.is(&["resume", "pipe", "write", "end"])
            && unguarded.contains(&id)
            && file.after(id, step).iter().any(|&it| matches!(file[it].action, Action::Return(_)))
    })?;
    let message =
        format!("{} has no listener for 'error' on this branch, so its failure ends the process", file.emitter(drain));
    let finding = file.finding(&RULE, Heuristic::ErrorListenerOnOneBranch, drain, message);
    Some(
        finding
            .help("add the listener before the branches part")
            .also(file.other_end(listen.effect, "another branch adds one here")),
    )
}
