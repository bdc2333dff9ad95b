//! How the work grows with the program, counted in steps.

use crate::order::{POLICIES, count, rules};
use crate::support;
use radar::Analysis;

/// As the command does, with no graph.
pub fn check(files: &[(String, String)]) -> Analysis {
    let options = support::options(files, "").unwrap();
    support::run(&radar::Options { wants: radar::Wants { graph: false, ..options.wants }, ..options }).unwrap()
}

fn independent_emitters(count: usize) -> String {
    let deferrals = ["setImmediate(TASK)", "setTimeout(TASK, 5)", "process.nextTick(TASK)"];
    let emitter = |index: usize| {
        let deferred = deferrals[index % 3].replace("TASK", &format!("() => e{index}.emit('done')"));
        format!("const e{index} = new Emitter();\ne{index}.once('done', () => {{}});\n{deferred};\n")
    };
    let bug = "const odd = new Emitter();\nodd.emit('done');\nsetImmediate(() => odd.on('done', () => {}));\n";
    let (before, after): (String, String) =
        ((0..count / 2).map(emitter).collect(), (count / 2..count).map(emitter).collect());
    format!("const Emitter = require('events');\n{before}{bug}{after}")
}

#[test]
fn ten_times_the_emitters_take_about_ten_times_the_steps() {
    for policy in POLICIES {
        let [few, many] = [20, 200]
            .map(|count| support::analyze_source(&independent_emitters(count), &format!("--sensitivity {policy}")));
        assert_eq!((rules(&few), rules(&many)), (vec!["dead-listener".to_owned()], vec!["dead-listener".to_owned()]));
        for steps in ["survey steps", "replay steps", "order steps"] {
            let (few, many) = (count(&few, steps), count(&many, steps));
            assert!(few > 0 && many <= 12 * few, "{policy}: {few} and {many} {steps}");
        }
    }
}

#[test]
fn a_project_ten_times_the_size_takes_about_ten_times_the_steps() {
    let steps = |modules: usize| {
        let module = |index| {
            let text = "const Emitter = require('events');
                module.exports = class extends Emitter { start() { setImmediate(() => this.emit('done', this)); } };";
            (format!("m{index}.js"), text.to_owned())
        };
        let uses = (0..modules).map(|index| format!("new (require('./m{index}'))().on('done', () => {{}}).start();\n"));
        let files: Vec<_> = (0..modules).map(module).chain([("main.js".to_owned(), uses.collect())]).collect();
        let analysis = check(&files);
        assert_eq!((rules(&analysis), analysis.report.summary.undecided_sites), (vec![], 0));
        count(&analysis, "survey steps") + count(&analysis, "replay steps")
    };
    let (small, large) = (steps(50), steps(500));
    assert!(large <= 12 * small, "{small} and {large}");
}

#[test]
fn a_function_whose_input_grows_runs_again_only_where_it_is_used() {
    const FILLER: u64 = 3000;
    let steps = |links: usize| {
        let filler = "sum = sum + table.size;\n".repeat(FILLER as usize / 2);
        // Each link is read before it is written, so the chain takes as many runs as it is long.
        let chain: String = (0..links).map(|link| format!("table.link{link} = table.link{};\n", link + 1)).collect();
        let main = format!(
            "const bus = new (require('events'))(), table = {{ size: 1 }};
            bus.on('go', () => {{}});
            setInterval(() => {{ let sum = 0; bus.emit(table.link0); {chain} table.link{links} = 'go'; {filler} }});"
        );
        let analysis = check(&[("main.js".to_owned(), main)]);
        assert_eq!((rules(&analysis), analysis.report.summary.undecided_sites), (vec![], 0));
        count(&analysis, "survey steps")
    };
    let (short, long) = (steps(1), steps(11));
    assert!(short > FILLER && long < short + FILLER, "{short} and {long}");
}

#[test]
fn listeners_with_unknown_names_do_not_make_each_emit_cost_more() {
    let steps = |sites: usize| {
        let site = |index| format!("bus.on(process.argv[{index}], () => {{}});\nbus.emit('event{index}');\n");
        let main = format!("const bus = new (require('events'))();\n{}", (0..sites).map(site).collect::<String>());
        count(&check(&[("main.js".to_owned(), main)]), "survey steps")
    };
    let (few, many) = (steps(40), steps(400));
    assert!(many <= 12 * few, "{few} and {many}");
}

#[test]
fn a_small_dependency_of_a_dependency_needs_no_survey_of_its_own() {
    let files = [
        ("main.js", "require('jobs').start().on('dnoe', () => {});"),
        ("node_modules/jobs/index.js", "const Base = require('base');\nexports.start = () => new Base();"),
        ("node_modules/base/index.js", "module.exports = class extends require('events') {};"),
    ];
    let analysis = check(&files.map(|(path, text)| (path.to_owned(), text.to_owned())));
    assert_eq!(rules(&analysis), ["dead-listener"]);
    assert_eq!(count(&analysis, "reruns with more dependencies"), 1);
}

#[test]
fn a_slow_survey_is_repeated_for_a_name_that_the_package_lacks_or_for_several_listeners() {
    let package = "for (const verb of ['start']) exports[verb] = () => {
        const job = new (require('events'))();
        setImmediate(() => job.emit('done'));
        return job;
    };";
    let outcome_in = |file: &str, names: &[&str]| {
        let filler = "sum = sum + process.pid;\n".repeat(20_000);
        let listens: String = names.iter().map(|name| format!("job.on('{name}', () => {{}});\n")).collect();
        let main = format!("let sum = 0;\n{filler}const job = require('jobs').start();\n{listens}");
        let files = [
            (file, main),
            ("package.json", "{}".to_owned()),
            ("node_modules/jobs/index.js", package.to_owned()),
            ("node_modules/jobs/package.json", r#"{ "dependencies": { "states": "1" } }"#.to_owned()),
            ("node_modules/states/index.js", "exports.last = 'stopped';".to_owned()),
            ("node_modules/states/package.json", "{}".to_owned()),
        ];
        let analysis = check(&files.map(|(path, text)| (path.to_owned(), text)));
        (count(&analysis, "reruns with more dependencies"), analysis.report.summary.undecided_sites, rules(&analysis))
    };
    let outcome = |names: &[&str]| outcome_in("main.js", names);
    assert_eq!(outcome(&["done"]), (0, 1, vec![]));
    assert_eq!(outcome(&["stopped"]), (0, 1, vec![]));
    assert_eq!(outcome_in("test/main.js", &["done"; 8]), (0, 8, vec![]));
    assert_eq!(outcome(&["done"; 8]), (1, 0, vec![]));
    assert_eq!(outcome(&["finished"]), (1, 0, vec!["dead-listener".to_owned()]));
}

#[test]
fn the_users_of_a_large_workspace_survey_it_only_for_a_site_that_its_classes_do_not_show_live() {
    let outcome = |events: &[&str]| {
        let filler = "sum = sum + process.pid;\n".repeat(5000);
        let class = "exports.Job = class extends require('events') { start() { this.emit('done'); } };";
        let mut files = vec![
            ("package.json".to_owned(), r#"{ "workspaces": ["kit", "apps/*"] }"#.to_owned()),
            ("kit/package.json".to_owned(), r#"{ "name": "kit" }"#.to_owned()),
            ("kit/index.js".to_owned(), format!("let sum = 0;\n{filler}{class}")),
        ];
        for (number, event) in events.iter().enumerate() {
            let app = format!("new (require('kit').Job)().on('{event}', () => {{}}).start();");
            files.push((format!("apps/{number}/package.json"), "{}".to_owned()));
            files.push((format!("apps/{number}/main.js"), app));
        }
        let analysis = check(&files);
        (count(&analysis, "dependency files"), analysis.report.summary.undecided_sites, rules(&analysis))
    };
    assert_eq!(outcome(&["done"; 20]), (0, 0, vec![]));
    assert_eq!(outcome(&["done", "dnoe"]), (1, 0, vec!["dead-listener".to_owned()]));
}

#[test]
fn the_user_of_a_small_workspace_follows_its_code_only_if_that_is_quick() {
    let outcome = |stages: usize, event: &str| {
        let pipes = ".pipe(new PassThrough())".repeat(stages);
        let kit = format!(
            "const {{ PassThrough }} = require('stream');
             exports.Job = class extends require('events') {{ start() {{ this.emit('done'); }} }};
             process.stdin{pipes}.resume();\n{}",
            "exports.size = exports.size + 1;\n".repeat(40)
        );
        let app = format!("const job = new (require('kit').Job)();\njob.start();\njob.on('{event}', () => {{}});");
        let files = [
            ("package.json", r#"{ "workspaces": ["kit", "app"] }"#),
            ("kit/package.json", r#"{ "name": "kit" }"#),
            ("kit/index.js", &kit),
            ("app/package.json", "{}"),
            ("app/main.js", &app),
        ];
        let diagnostics = check(&files.map(|(path, text)| (path.to_owned(), text.to_owned()))).report.diagnostics;
        diagnostics.iter().filter(|it| it.location.file.ends_with("app/main.js")).count()
    };
    assert_eq!([outcome(0, "done"), outcome(300, "done"), outcome(300, "dnoe")], [1, 0, 1]);
}

#[test]
fn the_users_of_a_small_workspace_do_not_each_replay_it_in_full() {
    let steps = |apps: usize| {
        let pipes = ".pipe(new PassThrough())".repeat(10);
        let kit = format!("const {{ PassThrough }} = require('stream');\nexports.lines = process.stdin{pipes};");
        let mut files = vec![
            ("package.json".to_owned(), r#"{ "workspaces": ["kit", "apps/*"] }"#.to_owned()),
            ("kit/package.json".to_owned(), r#"{ "name": "kit" }"#.to_owned()),
            ("kit/index.js".to_owned(), kit + &"exports.size = exports.size + 1;\n".repeat(40)),
        ];
        for number in 0..apps {
            files.push((format!("apps/{number}/package.json"), "{}".to_owned()));
            files.push((format!("apps/{number}/main.js"), "require('kit').lines.on('data', () => {});".to_owned()));
        }
        let analysis = check(&files);
        assert_eq!(count(&analysis, "dependency files"), apps as u64);
        count(&analysis, "replay steps")
    };
    let (one, two) = (steps(1), steps(2));
    assert!(one < two && two < one + 60_000, "{one} and {two}");
}

#[test]
fn the_depth_of_a_hierarchy_costs_nothing_for_methods_that_are_overridden() {
    let steps = |parent: fn(usize) -> usize| {
        let methods: String = (0..8).map(|step| format!("step{step}() {{ this.emit('step{step}'); }}\n")).collect();
        let class = |index| {
            format!(
                "exports.K{index} = class extends exports.K{} {{ {methods} }};\nexports.k{index} = new exports.K{index}();\n",
                parent(index)
            )
        };
        let main = format!("exports.K0 = require('events');\n{}", (1..=12).map(class).collect::<String>());
        let analysis = check(&[("package.json".to_owned(), "{}".to_owned()), ("index.js".to_owned(), main)]);
        count(&analysis, "survey contexts")
    };
    let (flat, deep) = (steps(|_| 0), steps(|index| index - 1));
    assert!(deep < flat + flat / 2, "{flat} and {deep}");
}

#[test]
fn an_undecided_site_has_a_workspace_surveyed_unless_it_is_in_a_test() {
    let dependency_files = |app: &str| {
        let filler = "sum = sum + process.pid;\n".repeat(2000);
        let files = [
            ("package.json", r#"{ "workspaces": ["kit", "app"] }"#.to_owned()),
            ("kit/package.json", r#"{ "name": "kit" }"#.to_owned()),
            ("kit/index.js", format!("let sum = 0;\n{filler}exports.connect = (make) => make(); // 'done'")),
            ("app/package.json", "{}".to_owned()),
            ("app/index.js", "exports.event = 'done';".to_owned()),
            (app, "require('./index');\nrequire('kit').connect(globalThis.make).on('done', () => {});".to_owned()),
        ];
        let analysis = check(&files.map(|(path, text)| (path.to_owned(), text)));
        assert_eq!((rules(&analysis), analysis.report.summary.undecided_sites), (vec![], 1));
        count(&analysis, "dependency files")
    };
    assert_eq!((dependency_files("app/main.js"), dependency_files("app/main.test.js")), (1, 0));
}

#[test]
fn a_program_that_can_start_nothing_is_only_summarised() {
    let outcome = |text: &str| {
        let analysis = check(&[("main.js".to_owned(), text.to_owned())]);
        (count(&analysis, "survey steps") > 0, rules(&analysis))
    };
    let race = || vec!["state-race".to_owned()];
    assert_eq!(outcome("exports.here = require('path').join(__dirname, 'a');"), (false, vec![]));
    let stale = "exports.Client = class {
        async send(text) { if (!this.socket) return; await this.ready; this.socket.write(text); }
        open(socket) { this.socket = socket; }
        stop() { this.socket = null; }
    };";
    assert_eq!(outcome(stale), (false, race()));
    for later in ["setTimeout(fill)", "require('fs').stat('a', fill)", "import('./main.js').then(fill)"] {
        let text = format!("let config;\nconst fill = () => {{ config = {{ port: 1 }}; }};\n{later};\nconfig.port;");
        assert_eq!(outcome(&text), (true, race()), "{later}");
    }
}

#[test]
fn a_set_that_is_full_of_the_projects_functions_still_takes_one_of_nodes() {
    let own: String = (0..20).map(|it| format!("transports.set(process.argv[{it}], () => {it});\n")).collect();
    let main = format!(
        "const transports = new Map();
        {own}transports.set(process.argv[20], require('http').request);
        transports.get(process.env.TRANSPORT)(process.env.URL).on('response', () => {{}}).end();"
    );
    let summary = check(&[("package.json".to_owned(), "{}".to_owned()), ("index.js".to_owned(), main)]).report.summary;
    assert_eq!((summary.listen_sites, summary.undecided_sites), (1, 0));
}
