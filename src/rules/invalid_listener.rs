use super::{Context, Finding, Rule};
use crate::facts::Operation;
use crate::ir::{Role, SiteRef};
use crate::verdict::{Basis, Claim, Heuristic, prove};

pub static RULE: Rule = Rule {
    name: "invalid-listener",
    summary: "A listener that is not a function",
    on_by_default: true,
    documentation: "\
`on()` throws when its listener is not a function. Most often the handler has been called instead of passed, so it
also runs too early.

```js
res.on('end', summarize(chunks));
```

```js
res.on('end', () => summarize(chunks));
```
",
};

pub fn check(cx: &Context) -> Vec<Finding> {
    cx.facts.operations.sites(Role::Listen).filter_map(|(site, listens)| check_site(cx, site, &listens)).collect()
}

fn check_site(cx: &Context, site: SiteRef, listens: &[&Operation]) -> Option<Finding> {
    let program = cx.program;
    let is_reached = listens.iter().any(|listen| listen.is_feasible && listen.is_modelled());
    let is_wrapped = listens.iter().any(|listen| listen.inner_site != site || listen.is_custom());
    let may_be_function = listens.iter().any(|it| it.callback.non_function.is_none() && !it.callback.is_absent());
    let given = listens.iter().find_map(|listen| listen.callback.non_function.as_ref())?;
    // A test passes one to see that it is refused.
    if !is_reached || is_wrapped || may_be_function || program.is_test(site.unit) && !program.owner(site).is_top_level()
    {
        return None;
    }
    let argument = program.argument(site, 1);
    let is_call = argument.is_some_and(|place| program.calls_in(site.unit).any(|call| program.place(call.0) == place));
    let help = match is_call {
        true => "this calls the handler now, and passes what it returns; pass the function itself".to_owned(),
        false => format!("it is {given}"),
    };
    // A library's users may fill in what its own code leaves empty, and a `try` may expect the refusal.
    let is_certain = is_call || !program.is_in_try(site) && (argument.is_none() || !cx.facts.is_library);
    let proof = is_certain.then(|| prove(cx.facts, Claim::BadArgument, listens)).flatten();
    let name = listens[0].names.single();
    let subject = name.map_or("this listener".to_owned(), |name| format!("the listener for {}", name.quoted()));
    let basis = Basis::proof_or(proof, Heuristic::ObservedValue);
    Some(Finding::new(&RULE, cx.focus(site), basis, format!("{subject} is not a function")).event(name).help(help))
}
