//! Any bytes, as the kind of file that `INPUT` names, in a project that uses it. A refusal is fine, and a panic is not.

#![no_main]

mod parser_panics;

use radar::project::decode::decode;
use radar::{Options, Session};
use std::num::NonZeroUsize;
use std::sync::LazyLock;

static SESSION: LazyLock<Session> = LazyLock::new(|| Session::incremental(Some(NonZeroUsize::MIN)).unwrap());
static INPUT: LazyLock<String> = LazyLock::new(|| std::env::var("INPUT").unwrap_or_default());

const MAIN: &str = "import { Client, open } from 'queue';
new Client().on('ready', (job) => job.once('done', () => {}));
open().then((client) => client.on('clsoe', () => {}).emit('start'));
process.off('exit', () => {});";

libfuzzer_sys::fuzz_target!(init: parser_panics::allow(), |bytes: &[u8]| {
    let text = decode(bytes.to_vec());
    let (path, text) = match INPUT.as_str() {
        "declarations" => ("node_modules/queue/index.d.ts", text),
        // The length chooses the language, so that a seed is plain text.
        "components" => (["a.vue", "a.svelte", "a.astro", "a.html"][bytes.len() % 4], text),
        "config" => (["radar.config.json", "tsconfig.json", "package.json"][bytes.len() % 3], text),
        "baseline" => ("radar-baseline.json", text),
        "comments" => ("main.js", format!("/* radar-{text} */\n// radar-disable{text}\n{MAIN}")),
        _ => panic!("INPUT is one of declarations, components, config, baseline and comments"),
    };
    let project = [("package.json", "{}"), ("main.js", MAIN), ("node_modules/queue/index.js", "module.exports = native();")];
    let files = project.into_iter().chain([(path, text.as_str())]).map(|(path, text)| (path.into(), text.to_owned()));
    let options = Options { cwd: "/radar-in-memory".into(), files: files.collect(), ..Options::default() };
    _ = SESSION.analyze(&options, &|_| {});
    SESSION.forget_unused();
});
