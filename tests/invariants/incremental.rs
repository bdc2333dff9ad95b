//! A session that has seen earlier states of a project gives what a new one gives.

use crate::Files;
use crate::order::count;
use crate::support::{self, fixture};
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use radar::report::Severity;
use radar::{Analysis, Options, Session};
use rayon::prelude::*;
use std::num::NonZeroUsize;

/// The fixtures that have several files, and no settings.
pub fn projects() -> Vec<Files> {
    let is_plain =
        |it: &fixture::Fixture| it.flags.is_empty() && it.files.iter().all(|file| !file.path.contains("config"));
    let sources = fixture::all().into_iter().filter(|it| it.files.len() > 1 && is_plain(it)).map(|it| it.sources());
    sources.collect()
}

fn change(files: &mut Files, spare: &[Files], random: &mut TestRng) {
    let at = random.random_range(0..files.len());
    let donor = &spare[random.random_range(0..spare.len())];
    let (name, text) = donor[random.random_range(0..donor.len())].clone();
    let mut lines: Vec<&str> = files[at].1.lines().collect();
    match random.random_range(0..6) {
        0 if files.len() > 2 => _ = files.remove(at),
        1 => files[at].0 = files[at].0.replacen('.', "2.", 1),
        2 => files.push((format!("{}/{name}", files[at].0.split('/').next().unwrap()), text)),
        3 => files[at].1 = files[at].1.replacen("('", "('x", 1),
        4 if !lines.is_empty() => {
            lines.remove(random.random_range(0..lines.len()));
            files[at].1 = lines.join("\n");
        }
        _ => files[at].1 = text,
    }
}

#[test]
fn edits_additions_renames_and_deletions_give_the_result_of_a_fresh_run() {
    let seed: u64 = std::env::var("SEED").map_or(1, |seed| seed.parse().expect("SEED is a number"));
    let (projects, mut reused, mut findings) = (projects(), 0, 0);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, [seed, 0, 0, 0].map(u64::to_le_bytes).as_flattened());
    for _ in 0..6 {
        let mut files = Files::new();
        for folder in ["a", "b", "c"] {
            let project = &projects[random.random_range(0..projects.len())];
            files.extend(project.iter().map(|(path, text)| (format!("{folder}/{path}"), text.clone())));
        }
        let session = Session::incremental(Some(NonZeroUsize::MIN)).unwrap();
        for _ in 0..15 {
            let options = support::options(&files, "").unwrap();
            // An edit can break a config, and then both must fail alike.
            let (updated, fresh) = (session.analyze(&options, &|_| {}), support::run(&options));
            session.forget_unused();
            reused += updated.as_ref().map_or(0, |it| count(it, "surveys reused"));
            findings += fresh.as_ref().map_or(0, |it| it.report.diagnostics.len());
            let essence = |Analysis { report, sites, .. }| (report.diagnostics, report.notices, report.summary, sites);
            assert_eq!(updated.map(essence), fresh.map(essence), "with SEED={seed}: {files:#?}");
            change(&mut files, &projects, &mut random);
        }
    }
    assert!(reused > 100 && findings > 20, "{reused} surveys were reused, and there were {findings} findings");
}

#[test]
fn a_cancelled_run_fails_and_leaves_nothing_partial_behind() {
    let files = [("main.js", "require('fs').createWriteStream('a').on('error', () => {}).on('end', () => {});")];
    let (session, options) = (Session::incremental(None).unwrap(), support::options(&files, "").unwrap());
    let cancel = |step: &str| _ = step.starts_with("analysing").then(|| options.cancellation.request());
    assert_eq!(session.analyze(&options, &cancel).err().unwrap().0, "the run was cancelled");
    let again = session.analyze(&support::options(&files, "").unwrap(), &|_| {}).unwrap();
    assert_eq!((again.report.diagnostics.len(), count(&again, "surveys reused")), (1, 0));
}

#[test]
fn a_preview_gives_no_error_and_is_mostly_confirmed() {
    let confirmations = projects().into_par_iter().flat_map_iter(|files| {
        let options = support::options(&files, "").unwrap();
        let check = |options: &Options| support::run(options).unwrap().report.diagnostics;
        let preview =
            |(path, _): &(String, _)| check(&Options { paths: vec![path.into()], is_preview: true, ..options.clone() });
        let (whole, own) = (check(&options), files.iter().filter(|file| !file.0.contains("node_modules")));
        let previewed = own.flat_map(preview).inspect(|found| assert_eq!(found.severity, Severity::Warning));
        previewed.map(|found| whole.iter().any(|it| it.location == found.location)).collect::<Vec<_>>()
    });
    let (confirmed, withdrawn): (Vec<bool>, Vec<bool>) = confirmations.partition(|&is_confirmed| is_confirmed);
    assert!(confirmed.len() > withdrawn.len(), "{} confirmed, {} withdrawn", confirmed.len(), withdrawn.len());
}

#[test]
fn a_graph_has_the_calls_of_a_program_that_an_earlier_check_did_not_survey() {
    let options = support::options(&[("main.js", "function greet() {}\ngreet();")], "").unwrap();
    let check = Options { wants: radar::Wants { graph: false, values: false, ..options.wants }, ..options.clone() };
    let session = Session::incremental(None).unwrap();
    assert_eq!(count(&session.analyze(&check, &|_| {}).unwrap(), "survey steps"), 0);
    let graph = Options { wants: radar::Wants { graph: true, ..check.wants }, ..options };
    assert_eq!(session.analyze(&graph, &|_| {}).unwrap().graph.edges.len(), 1);
}

#[test]
fn the_work_that_a_check_skips_and_a_graph_needs_changes_no_finding() {
    fixture::all().into_par_iter().filter(|it| it.flags.is_empty()).for_each(|fixture| {
        let files = fixture.sources();
        let options = support::options(&files, "").unwrap();
        let check = Options { wants: radar::Wants { graph: false, ..options.wants }, ..options.clone() };
        let findings = |options| support::run(options).unwrap().report.diagnostics;
        assert_eq!(findings(&check), findings(&options), "{files:#?}");
    });
}
