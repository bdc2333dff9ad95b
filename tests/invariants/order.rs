//! The order pass: its policies, and lazy against eager propagation.

use crate::support::{self, fixture};
use radar::Analysis;
use radar::engine::Propagation;
use radar::report::{EdgeKind, Severity};
use rayon::prelude::*;
use std::collections::BTreeSet;

pub const POLICIES: [&str; 4] = ["baseline", "event", "listener", "combined"];

pub fn rules(analysis: &Analysis) -> Vec<String> {
    analysis.report.diagnostics.iter().map(|found| found.rule.to_string()).collect()
}

pub fn count(analysis: &Analysis, name: &str) -> u64 {
    analysis.report.stats.as_ref().unwrap().counts.get(name).copied().unwrap_or(0)
}

/// The policies that prove the program's late listener dead. The others still report it, as a race.
fn provers(program: &str) -> Vec<&'static str> {
    let source = format!("const bus = new (require('events'))();\nsetTimeout(() => {{}}, 50);\n{program}");
    let proves = |policy: &&str| match &rules(&support::analyze_source(&source, &format!("--sensitivity {policy}")))[..]
    {
        [rule] if rule == "dead-listener" => true,
        [rule] if rule == "listener-race" => false,
        other => panic!("{policy}: {other:?}"),
    };
    POLICIES.into_iter().filter(proves).collect()
}

#[test]
fn event_sensitivity_beats_the_baseline_and_listener_sensitivity() {
    let program = "setImmediate(() => { bus.emit('go'); setImmediate(() => bus.on('go', () => {})); });";
    assert_eq!(provers(program), ["event", "combined"]);
}

#[test]
fn listener_sensitivity_beats_the_baseline_and_event_sensitivity() {
    let program = "const fire = () => bus.emit('go');
        fire();
        setImmediate(() => {
          bus.on('error', () => {});
          fire();
          setImmediate(() => bus.on('go', () => {}));
        });";
    assert_eq!(provers(program), ["listener", "combined"]);
}

fn with_graph(fixture: &fixture::Fixture, propagation: Propagation) -> Analysis {
    let options = support::options(&fixture.sources(), &fixture.flags).unwrap();
    let wants = radar::Wants { graph: true, ..options.wants };
    support::run(&radar::Options { propagation, wants, ..options }).unwrap()
}

/// Under this many steps, neither way has had to merge all its tasks.
const FEW_STEPS: u64 = 10_000;

#[test]
fn lazy_propagation_loses_nothing_against_eager() {
    let orders = |analysis: &Analysis| -> BTreeSet<_> {
        let edges = analysis.graph.edges.iter().filter(|edge| edge.kind == EdgeKind::MayHappenBefore);
        edges.map(|edge| (edge.from, edge.to)).collect()
    };
    let is_equal = |fixture: &&fixture::Fixture| {
        let eager = with_graph(fixture, Propagation::Eager);
        if count(&eager, "order steps") >= FEW_STEPS {
            // Eager propagation has merged all tasks, and proves next to nothing.
            let lazy = support::run(&support::options(&fixture.sources(), &fixture.flags).unwrap()).unwrap();
            let errors = |analysis: &Analysis| {
                analysis.report.diagnostics.iter().filter(|it| it.severity == Severity::Error).count()
            };
            assert!(errors(&lazy) >= errors(&eager) && rules(&lazy).len() == rules(&eager).len(), "{}", fixture.title);
            return false;
        }
        let lazy = with_graph(fixture, Propagation::Lazy);
        assert_eq!(lazy.report.diagnostics, eager.report.diagnostics, "{}", fixture.title);
        assert_eq!(orders(&lazy), orders(&eager), "{}", fixture.title);
        true
    };
    // Eager propagation is slow, so of the programs that are not about order it gets one in eight.
    let chosen =
        fixture::all().into_iter().enumerate().filter(|(at, it)| at % 8 == 0 || it.origin.ends_with("/order.txt"));
    let fixtures: Vec<fixture::Fixture> = chosen.map(|entry| entry.1).collect();
    assert!(fixtures.par_iter().filter(is_equal).count() > fixtures.len() / 2);
}

/// For `docs/performance.md`: run it under GNU time, with `EAGER` set or not.
#[test]
#[ignore = "a measurement"]
fn measure_propagation() {
    let propagation = if std::env::var_os("EAGER").is_some() { Propagation::Eager } else { Propagation::Lazy };
    let fixtures = fixture::all();
    // On Node's streams the two would run into different budgets.
    let is_plain = |text: &str| text.matches("require(").count() == 1 && text.contains("require('events')");
    let chosen = fixtures.iter().filter(|it| it.origin.ends_with("/order.txt") && is_plain(&it.files[0].text));
    let (mut steps, mut milliseconds) = (0, 0.0);
    for analysis in chosen.map(|fixture| with_graph(fixture, propagation)) {
        steps += count(&analysis, "order steps");
        milliseconds += analysis.report.stats.unwrap().phases["order"];
    }
    assert!(steps > 0);
    println!("{propagation:?}: {steps} steps, {milliseconds:.0} ms");
}
