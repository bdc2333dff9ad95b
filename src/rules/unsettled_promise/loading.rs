//! A wait for an image, a script or a style sheet, which gets `error` and no `load` when it cannot be fetched.

use super::RULE;
use crate::facts::summary::{Call, EffectId, Path, PathId, is_among};
use crate::ir::Name;
use crate::rules::Finding;
use crate::rules::file::File;
use crate::verdict::Heuristic;

pub fn check(file: File, id: EffectId, call: &Call) -> Option<Finding> {
    let label = label_of(file, call)?;
    let element = file.all.holders([(file.summary, call.result)]);
    let handlers = file.paths.member(call.result, "onload").into_iter().flat_map(|it| file.writes_to(it));
    let listens = file.listens_on(call.result).filter(|it| it.is_for(&["load"])).map(|it| (it.effect, it.listener));
    let (wait, executor) =
        handlers.chain(listens).find_map(|(effect, listener)| Some((effect, file.resolved_through(listener)?)))?;
    let addresses = ["src", "href"].into_iter().filter_map(|key| file.paths.member(call.result, key));
    let is_fetched = addresses.flat_map(|it| file.writes_to(it)).any(|(_, address)| !is_in_memory(file, address));
    if !is_fetched || element.may_hear(&["error"]) || file.has_way_out(executor) {
        return None;
    }
    let message = format!("a promise waits for this 'load', and stays pending if the {label} cannot be loaded");
    let finding = file.finding(&RULE, Heuristic::UnheardLoadFailure, wait, message).event(Name::new("load"));
    Some(finding.help("listen for 'error' too, and reject").also(file.origin(id, "it is made here")))
}

fn label_of(file: File, call: &Call) -> Option<&'static str> {
    if call.is_new && matches!(file.paths[call.callee], Path::Global(name) if is_among(name, &["Image"])) {
        return Some("image");
    }
    let tag = file.paths.text(call.arg(0)).filter(|_| call.is_method(&["createElement"]))?;
    let labels = [("img", "image"), ("script", "script"), ("link", "style sheet")];
    labels.into_iter().find(|it| is_among(tag, &[it.0])).map(|it| it.1)
}

/// An address that the program makes of its own data needs no server.
fn is_in_memory(file: File, address: PathId) -> bool {
    let left_operand = |&path: &PathId| if let Path::Derived(left, _) = file.paths[path] { Some(left) } else { None };
    let sources = file.own_sources(address);
    let mut starts = sources.iter().flat_map(|&it| std::iter::successors(Some(it), left_operand));
    let mut makers = file.ingredients(sources.iter().copied()).into_iter().filter_map(|it| file.producer(it));
    starts.any(|it| file.paths.text(it).is_some_and(|text| text.text().starts_with("data:")))
        || makers.any(|(_, call)| call.is(&["toDataURL", "createObjectURL"]))
}
