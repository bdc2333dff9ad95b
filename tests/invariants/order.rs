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
    // The timer keeps the tasks from being followed one by one, which needs no policy.
    let source = format!("const bus = new (require('events'))();\nsetTimeout(() => bus, 50);\n{program}");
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

/// The findings of a check, with the steps of its order pass.
fn checked(source: &str) -> (Vec<(String, Severity)>, u64) {
    let analysis = support::run(&support::options(&[("main.js", source)], "").unwrap()).unwrap();
    let own = analysis.report.diagnostics.iter().filter(|it| it.event.as_deref() == Some("go"));
    (own.map(|it| (it.rule.clone(), it.severity)).collect(), count(&analysis, "order steps"))
}

#[test]
fn code_that_cannot_touch_an_emitter_changes_neither_its_proof_nor_much_its_steps() {
    /// The models that the other code requires are still loaded.
    const LOADING_STEPS: u64 = 2000;
    let bug = "const bus = new (require('events'))();
        setImmediate(() => { bus.emit('go'); setImmediate(() => bus.on('go', () => {})); });";
    let (findings, steps) = checked(bug);
    assert_eq!(findings, [("dead-listener".to_owned(), Severity::Error)]);
    for unrelated in [
        "require('http').createServer((request, response) => request.on('end', () => response.end()).resume()).listen(80);",
        "const net = require('net'); new net.Server((peer) => peer.pipe(net.connect(1))).listen(2);",
        "require('child_process').spawn('ls').stdout.pipe(require('fs').createWriteStream('list'));",
        "let ticks = 0; setInterval(() => ticks++, 5); require('fs').readFile('a', (error, text) => console.log(text));",
    ] {
        let (found, more) = checked(&format!("{bug}\n{unrelated}"));
        assert!(
            found == findings && more < steps + LOADING_STEPS,
            "{unrelated}: {found:?} in {more} steps, against {steps}"
        );
    }
}

#[test]
fn the_size_of_the_rest_of_a_program_changes_neither_a_proof_nor_much_its_steps() {
    let tables: String = (0..3000).map(|at| format!("exports.sum{at} = (row) => row.a * row.b + {at};\n")).collect();
    // No replay gets as far as the fortieth tick.
    let bug = "const bus = new (require('events'))();
        bus.emit('go');
        let ticks = 0;
        setInterval(() => { if (++ticks === 40) bus.on('go', () => {}); }, 5);";
    let check = |files: &[(&str, &str)]| {
        let analysis = support::run(&support::options(files, "").unwrap()).unwrap();
        let found = Vec::from_iter(analysis.report.diagnostics.iter().map(|it| (it.rule.as_str(), it.severity)));
        assert_eq!(found, [("dead-listener", Severity::Error)], "{}", files[0].1.lines().next().unwrap());
        count(&analysis, "order steps")
    };
    let alone = check(&[("main.js", bug)]);
    let importing = check(&[("main.js", &format!("require('./tables').sum1({{}}); {bug}")), ("tables.js", &tables)]);
    let imported = check(&[("main.js", &format!("require('./bus');\n{tables}")), ("bus.js", bug)]);
    let called = check(&[
        ("main.js", &format!("setInterval(() => require('./bus').start(), 5);\n{tables}")),
        ("bus.js", &format!("exports.start = () => {{ {bug} }};")),
    ]);
    assert!([importing, imported, called].iter().all(|&it| it < 3 * alone), "{alone}: {importing} {imported} {called}");
    check(&[("main.js", &format!("{bug}\n{tables}"))]);
}

#[test]
fn a_module_that_is_left_out_can_change_what_the_slice_sees() {
    let tables: String = (0..600).map(|at| format!("exports.sum{at} = (row) => row.a;\n")).collect();
    for (flag, declaration, change) in [
        ("state.isEarly", "const state = require('./state');", "require('./state').isEarly = true;"),
        ("global.isEarly", "global.isEarly = false;", "global.isEarly = true;"),
    ] {
        let main = format!(
            "{declaration} require('./tables');
            const bus = new (require('events'))();
            const fire = () => bus.emit('go');
            if ({flag}) setImmediate(fire); else fire();
            process.nextTick(() => bus.on('go', () => {{}}));"
        );
        let has_error = |tables: &str| {
            let files = [("main.js", &*main), ("tables.js", tables), ("state.js", "exports.isEarly = false;")];
            let analysis = support::run(&support::options(&files, "").unwrap()).unwrap();
            analysis.report.diagnostics.iter().any(|it| it.severity == Severity::Error)
        };
        assert!(has_error("") && !has_error(&format!("{change}\n{tables}")), "{flag}");
    }
}

#[test]
fn a_check_orders_a_late_listener_even_if_nothing_is_suspected() {
    let bus = "const bus = new (require('events'))(); setInterval(() => bus.emit('go'), 5);";
    assert_eq!(checked(&format!("{bus} bus.on('go', () => {{}});")).1, 0);
    assert!(checked(&format!("{bus} setImmediate(() => bus.on('go', () => {{}}));")).1 > 0);
    assert!(checked(&format!("{bus} bus.on('go', function once() {{ bus.off('go', once); }});")).1 > 0);
}

/// The pairs of a graph that may happen in this order, each as a library's event or a site's line.
fn orders(source: &str, policy: &str) -> BTreeSet<String> {
    let graph = support::analyze_source(source, &format!("--sensitivity {policy}")).graph;
    let name = |id: usize| {
        let node = &graph.nodes[id];
        node.name.as_ref().and(node.event.clone()).unwrap_or(node.location.line.to_string())
    };
    let edges = graph.edges.iter().filter(|edge| edge.kind == EdgeKind::MayHappenBefore);
    edges.map(|edge| format!("{} {}", name(edge.from), name(edge.to))).collect()
}

#[test]
fn a_class_keeps_its_own_order_under_every_policy() {
    for policy in POLICIES {
        let found =
            orders("exports.open = (path) => require('fs').createReadStream(path).on('data', () => {});", policy);
        assert!(["open close", "data data", "1 close"].iter().all(|&pair| found.contains(pair)), "{found:?}");
        assert!(["close open", "close close", "end data", "close 1"].iter().all(|&pair| !found.contains(pair)));
    }
}

#[test]
fn a_socket_that_dials_again_can_close_again() {
    let socket = |listener| format!("const link = require('net').connect(1);\nlink.on('close', () => {listener});");
    assert!(!orders(&socket("0"), "listener").contains("close close"));
    assert!(orders(&socket("link.connect(1)"), "listener").contains("close close"));
}

#[test]
fn the_policies_know_that_a_listener_of_a_library_object_runs_once() {
    let source = "const link = require('net').connect(1);
        link.on('connect', () => {
          link.on('data', () => {});
          link.on('end', () => {});
        });";
    let allows = |pair: &str| Vec::from_iter(POLICIES.into_iter().filter(|it| orders(source, it).contains(pair)));
    assert_eq!(allows("3 4"), POLICIES);
    assert_eq!(allows("4 3"), ["baseline"]);
    assert_eq!(allows("3 connect"), ["baseline"]);
}

#[test]
fn the_policies_know_that_a_server_starts_once_for_each_call() {
    let allows = |listener: &str, pair: &str| {
        let source = format!("const server = require('net').createServer();\nserver.listen(1, () => {listener});");
        Vec::from_iter(POLICIES.into_iter().filter(|it| orders(&source, it).contains(pair)))
    };
    assert_eq!(allows("0", "listening connection"), POLICIES);
    assert_eq!(allows("0", "connection listening"), ["baseline"]);
    assert_eq!(allows("0", "listening listening"), ["baseline"]);
    assert_eq!(allows("server.close(() => server.listen(2))", "connection listening"), POLICIES);
    assert_eq!(allows("require('restart')(server)", "connection listening"), POLICIES);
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
