pub mod summarised;

use super::{Context, Finding, Related, Rule};
use crate::facts::{CallbackObject, Facts, Operation};
use crate::ir::{Name, Origin, Role, SiteRef};
use crate::verdict::{Basis, Claim, Heuristic, prove};

pub static RULE: Rule = Rule {
    name: "ineffective-removal",
    summary: "A removal that cannot match a registered listener",
    on_by_default: true,
    documentation: "\
`off()` removes a listener only when it is given the very same function, under the same name, on the same object.
Otherwise it does nothing, and the listener stays. Every `bind()` and every arrow function makes a new function.

```js
store.on('change', this.render.bind(this));
store.off('change', this.render.bind(this));
```

```js
this.onChange = this.render.bind(this);
store.on('change', this.onChange);
store.off('change', this.onChange);
```

On any object, known or not, Radar reports the removal of a function that has just been made, of one whose wrapper was
added, and under another name or `capture`. It also reports an `off` method or an unmount hook that adds a listener.
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    cx.facts.operations.sites(Role::Remove).filter_map(|(site, removals)| check_site(cx, site, &removals)).collect()
}

/// Why a removal matches nothing.
struct Mismatch<'a> {
    help: String,
    /// The listener that it was probably meant for.
    meant: Option<&'a Operation>,
    basis: Basis,
}

fn check_site(cx: &Context, site: SiteRef, removals: &[&Operation]) -> Option<Finding> {
    let is_known = |removal: &&Operation| !removal.callback.objects.is_empty() && !removal.callback.is_unknown;
    if !removals.iter().all(is_known) || !removals.iter().any(|removal| removal.is_feasible) {
        return None;
    }
    let Mismatch { help, meant, basis } = mismatch(cx, site, removals)?;
    // A test removes what was never added to see that nothing happens.
    if meant.is_none() && cx.program.is_test(site.unit) {
        return None;
    }
    let name = removals[0].names.single();
    let message = name
        .map_or("this removes nothing".to_owned(), |name| format!("this removes no listener for {}", name.quoted()));
    let added = meant.map(|listen| Related::other_end(cx.focus(listen.site), "the listener that stays is added here"));
    Some(Finding::new(&RULE, cx.focus(site), basis, message).event(name).help(help).also(added))
}

fn mismatch<'a>(cx: &Context<'a>, site: SiteRef, removals: &[&'a Operation]) -> Option<Mismatch<'a>> {
    let (facts, operations, removal) = (cx.facts, &cx.facts.operations, removals[0]);
    let because = |help: &str, meant, claim: Option<Claim>| {
        let proof = claim.and_then(|claim| prove(facts, claim, removals));
        Some(Mismatch { help: help.to_owned(), meant, basis: Basis::proof_or(proof, Heuristic::SimilarListener) })
    };
    let same_name =
        || removals.iter().flat_map(|it| operations.counterparts(it, Role::Listen)).filter(|it| it.is_explicit);
    if is_made_in_place(cx, site, removals) {
        let help = "this makes a new function, which was never added; keep the one that was, and pass that";
        return because(help, same_name().next(), Some(Claim::BadArgument));
    }
    let may_match = |listen: &Operation| removals.iter().any(|it| listen.callback.overlaps(&it.callback));
    let on_unknown = operations.on_unknown(Role::Listen).filter(|it| it.names.overlaps(&removal.names));
    let has_escaped = removals.iter().any(|it| facts.may_be_unknown(it));
    if !removals.iter().all(|it| it.is_modelled())
        || same_name().chain(on_unknown.filter(|_| has_escaped)).any(may_match)
    {
        return None;
    }
    if let Some(given) = &removal.callback.non_function
        && removals.iter().all(|it| it.callback.non_function.as_ref().is_some_and(|it| it.0.len() == 1))
    {
        let help = format!("it is given {given}, not a function; on() returns the emitter");
        return because(&help, same_name().next(), Some(Claim::BadArgument));
    }
    // A removal of what was never added may be mere caution, unless something much like it was added.
    let functions = &removal.callback.functions;
    if let Some(listen) = same_name().find(|it| it.callback.functions.iter().any(|it| functions.contains(it))) {
        let is_wrapped =
            |it: &CallbackObject| it.made_at.is_some_and(|site| cx.program.origin(site.unit) == Origin::Model);
        let help = match listen.callback.objects.iter().any(is_wrapped) {
            true => "it was added by addEventListener(); remove it with removeEventListener() and the same `capture`",
            false => "the listener that was added is another function: a bound copy, or another closure",
        };
        return because(help, Some(listen), Some(Claim::NoCounterpart));
    }
    let listens = operations.all().iter().filter(|it| it.role == Role::Listen && it.is_explicit);
    let mut same_function = listens.filter(|it| !it.callback.is_unknown && may_match(it));
    if let Some(listen) = same_function.find(|listen| !is_removed(facts, listen)) {
        let other_name = listen.names.single().filter(|_| listen.names != removal.names);
        let help = other_name.map_or("on another object".to_owned(), |name| format!("for {}", name.quoted()));
        return because(&format!("the function listens {help}"), Some(listen), None);
    }
    let callers = functions.iter().flat_map(|&function| facts.calls.callers(function));
    let wraps =
        |listen: &&Operation| callers.clone().any(|call| listen.callback.functions.contains(&cx.program.owner(call)));
    let wrapper = same_name().filter(|listen| !is_removed(facts, listen)).find(wraps)?;
    // Node does remove a wrapper whose `listener` is the function.
    let mut units = wrapper.callback.functions.iter().map(|function| cx.program.unit(function.unit));
    if units.any(|unit| unit.module.assigned.contains(&Name::known("listener"))) {
        return None;
    }
    because("the listener that was added is a wrapper around this function", Some(wrapper), Some(Claim::NoCounterpart))
}

/// Whether some removal can match a listener.
pub(super) fn is_removed(facts: &Facts, listen: &Operation) -> bool {
    let on_emitter = listen.emitter().into_iter().flat_map(|id| facts.operations.on(id, Role::Remove));
    let removes_all = |it: &Operation| it.callback.is_absent() && it.names.listed.is_empty() && it.emitter().is_some();
    let removals = on_emitter.chain(facts.operations.on_unknown(Role::Remove));
    let mut named = removals.filter(|it| it.names.overlaps(&listen.names) || removes_all(it));
    named.any(|removal| removal.callback.is_absent() || removal.callback.overlaps(&listen.callback))
}

/// Whether the function to remove is created by the argument itself.
fn is_made_in_place(cx: &Context, site: SiteRef, removals: &[&Operation]) -> bool {
    let Some(argument) = cx.program.argument(site, 1) else { return false };
    let mut functions = removals.iter().flat_map(|removal| &removal.callback.objects);
    functions.all(|function| function.made_at.is_some_and(|made| cx.program.place(made) == argument))
}
