use crate::analysis::replay::Hazard;
use crate::domain::Addr;
use crate::graph::{Cause, Facts};
use crate::interp::{Role, Site};
use crate::ir::Name;
use crate::outcome::{Finding, Rule};
use std::collections::BTreeMap;

pub static RULE: Rule = Rule {
    name: "unhandled-error",
    summary: "An 'error' event that nothing can hear",
    on_by_default: true,
    documentation: "\
An `error` event with no listener is thrown from the event loop, and ends the process. Radar reports one where:

- the program emits it itself;
- the program shows that it meant to handle the failure, with a `try` around the call that creates the emitter, or a
  handler on another stream of the same pipe;
- a `Worker` runs a script that can throw.

```js
try {
  const tool = spawn(optimizer, [icon]); // a missing program is reported later, as an event
} catch (error) {
  report(error);
}
```

```js
const tool = spawn(optimizer, [icon]);
tool.on('error', report);
```
",
};

pub fn check(facts: &Facts) -> Vec<Finding> {
    let mut findings = own_emits(facts);
    for ((created, _), emitters) in unheard_by_creation(facts) {
        findings.extend(
            in_try(facts, created, emitters[0])
                .or_else(|| in_pipe(facts, created, &emitters))
                .or_else(|| in_worker(facts, created, &emitters)),
        );
    }
    let reported: Vec<_> = findings.iter().map(|finding| finding.place).collect();
    findings.extend(own_failures(facts).filter(|it| it.related.iter().all(|stream| !reported.contains(&stream.0))));
    findings.into_iter().map(|finding| finding.event(Name::new("error"))).collect()
}

fn own_emits(facts: &Facts) -> Vec<Finding> {
    let new = |site, is_proved| {
        Finding::new(
            &RULE,
            facts.focus(site),
            is_proved,
            "nothing listens for this 'error', so it ends the process".to_owned(),
        )
    };
    let deaths = facts
        .rulings
        .iter()
        .filter(|entry| entry.0.1 == Role::Emit)
        .filter_map(|(key, it)| Some((key.0, it.deaths.first()?)));
    let unheard = deaths.filter(|(site, death)| {
        death.name == Some(Name::ERROR) && death.cause == Cause::Unmatched && !facts.is_caught(*site)
    });
    let mut findings: Vec<Finding> = unheard
        .map(|(site, death)| {
            let is_proved = death.is_proved && !facts.survey.is_library;
            new(site, is_proved)
                .help("add a listener for 'error' to the emitter")
                .also(death.target.and_then(|it| facts.creation(it)))
        })
        .collect();
    for witness in facts.witnesses.iter().filter(|witness| witness.hazard == Hazard::UnheardError) {
        if findings.iter().all(|finding| finding.place != facts.focus(witness.site)) {
            let finding = new(witness.site, facts.is_never_heard(witness.site));
            findings.push(finding.help("the emitter has no listener for 'error' at this moment"));
        }
    }
    findings
}

/// Errors that the program gives to a stream, through `destroy()` or a callback.
fn own_failures(facts: &Facts) -> impl Iterator<Item = Finding> {
    facts.witnesses.iter().filter_map(|witness| {
        let Hazard::UnheardFailure { created } = witness.hazard else { return None };
        let mut streams = facts.survey.emitters.iter().filter(|entry| entry.1.created == Some(created));
        let is_unheard = streams.all(|(&target, emitter)| emitter.reach.is_none() && handler(facts, target).is_none());
        let message = "this error is emitted by a stream that has no listener for 'error'".to_owned();
        let finding = Finding::new(&RULE, facts.focus(witness.site), false, message)
            .help("listen on that stream, or use pipeline()");
        is_unheard.then(|| finding.also([(facts.focus(created), "the stream is created here".to_owned())]))
    })
}

/// The emitters that can fail of themselves, by the site that creates them and their class, where none has a listener.
fn unheard_by_creation(facts: &Facts) -> BTreeMap<(Site, String), Vec<Addr>> {
    let mut groups: BTreeMap<(Site, String), Vec<Addr>> = BTreeMap::new();
    for (&target, emitter) in
        facts.survey.emitters.iter().filter(|it| it.1.class.as_ref().is_some_and(|class| class.fallible))
    {
        if let Some(created) = emitter.created {
            groups.entry((created, facts.label(target))).or_default().push(target);
        }
    }
    groups.values_mut().for_each(|emitters| emitters.sort_unstable());
    let is_unheard = |&target: &Addr| facts.emitter(target).reach.is_none() && handler(facts, target).is_none();
    groups.retain(|_, emitters| emitters.iter().all(is_unheard));
    groups
}

fn handler(facts: &Facts, target: Addr) -> Option<Site> {
    facts
        .records_on(target, Role::Listen)
        .find(|listen| listen.name.may_be_name(Name::ERROR))
        .map(|listen| listen.source.site)
}

fn unheard(facts: &Facts, created: Site, target: Addr) -> Finding {
    Finding::new(
        &RULE,
        facts.focus(created),
        false,
        format!("nothing listens for 'error' on this {}", facts.label(target)),
    )
}

fn in_try(facts: &Facts, created: Site, target: Addr) -> Option<Finding> {
    // A socket that a server accepts is put down to the call of `listen`, but is none of that call's doing.
    let is_made_elsewhere = |emitter| facts.survey.emitters.get(emitter).is_some_and(|it| it.created != Some(created));
    let is_accepted =
        facts.survey.attempts.iter().any(|(emitter, site)| *site == created && is_made_elsewhere(emitter));
    let own_creation = (!is_accepted).then_some(created);
    let attempts = facts.survey.attempts.iter().filter(|attempt| attempt.0 == target).map(|attempt| attempt.1);
    let site =
        attempts.chain(own_creation).find(|&site| facts.is_in_plain_try(site) || facts.is_in_caught_executor(site))?;
    let help = "a failure comes later, as an event, so the catch never sees it; add a listener for 'error'";
    Some(unheard(facts, site, target).help(help).also(facts.creation(target).filter(|_| site != created)))
}

/// People take a handler at the end of a pipe to cover the whole of it.
fn in_pipe(facts: &Facts, created: Site, emitters: &[Addr]) -> Option<Finding> {
    let (mut chain, mut next) = (emitters.to_vec(), 0);
    while let Some(&stream) = chain.get(next) {
        let links = facts.survey.pipes.iter().filter_map(|&(source, destination, _)| match stream {
            _ if stream == source => Some(destination),
            _ if stream == destination => Some(source),
            _ => None,
        });
        chain.extend(links.filter(|other| !chain.contains(other)).collect::<Vec<_>>());
        next += 1;
    }
    let is_handler = |listen: &&crate::analysis::survey::Record| {
        listen.source.chose_name && listen.name.as_name() == Some(Name::ERROR)
    };
    let handled = chain.iter().find_map(|&stream| facts.records_on(stream, Role::Listen).find(is_handler))?;
    let finding = unheard(facts, created, emitters[0])
        .help("pipe() does not pass errors along; listen on each stream, or use pipeline()");
    Some(
        finding.also([(facts.focus(handled.source.site), "this handles the errors of another stream only".to_owned())]),
    )
}

fn in_worker(facts: &Facts, created: Site, emitters: &[Addr]) -> Option<Finding> {
    let scripts = facts.survey.workers.iter().filter(|worker| emitters.contains(&worker.0));
    let throws =
        scripts.filter_map(|worker| facts.script(worker.0, &worker.1)).find_map(|unit| facts.uncaught_throw(unit))?;
    let finding = unheard(facts, created, emitters[0])
        .help("an exception in the worker then ends the whole process; add a listener for 'error'");
    Some(finding.also([(throws, "the worker's script can throw here".to_owned())]))
}
