//! Programs that check themselves, run as IR. Those in JavaScript also run as written, which checks the checks.

use super::{javascript, print, typescript};
use crate::ir::Module;
use std::io::Write;
use std::process::{Command, Stdio};

fn run_in_node(script: &str) {
    let mut node = Command::new("node").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    node.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = node.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn run_lowered(module: &Module) {
    run_in_node(&format!("{}\nmain({});", include_str!("runtime.js"), print::module(module)));
}

fn run_both_ways(text: &str) {
    run_in_node(&format!("globalThis.assert = require('node:assert/strict');\n(function () {{ {text} }})();"));
    run_lowered(&javascript(text));
}

#[test]
fn expressions() {
    run_both_ways(include_str!("programs/expressions.js"));
}

#[test]
fn control_flow() {
    run_both_ways(include_str!("programs/control.js"));
}

#[test]
fn scopes() {
    run_both_ways(include_str!("programs/scopes.js"));
}

#[test]
fn classes() {
    run_both_ways(include_str!("programs/classes.js"));
}

#[test]
fn typescript_and_exports() {
    run_lowered(&typescript(include_str!("programs/module.ts")));
}
