//! Runs the passes and the rules on one program.

mod access_paths;
// Declared here, so that nothing but the engine can name a solver.
#[path = "../analysis/mod.rs"]
mod analysis;
mod backstop;
mod channels;
mod globals;
mod host;
mod idle;
mod memo;
mod named_entries;
mod wanted;

pub use analysis::{Propagation, Sensitivity};
pub use backstop::{Proximity, Spelling};
pub use channels::Occurrence;
pub use host::Host;
pub use memo::Memo;
pub use wanted::Wanted;

use crate::Cancellation;
use crate::disposal::drop_later;
use crate::error::catch_panic;
use crate::facts::summary::Summaries;
use crate::facts::{Facts, Reproduction};
use crate::graph::{event_graph, event_sites};
use crate::interp::Code;
use crate::ir::{Program, Role, SiteRef};
use crate::outcome::{Outcome, Stats};
use crate::rules::{self, Context, Finding, Rule};
use crate::verdict::{Basis, Heuristic, Status, Verdict, Verdicts, judge, triggers_itself};
use analysis::{Effort, OrderOptions, Question, Survey, SurveyOptions};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub sensitivity: Sensitivity,
    pub propagation: Propagation,
    /// The rules that are off by default and have been switched on.
    pub extra_rules: Vec<&'static str>,
    pub disabled_heuristics: Vec<Heuristic>,
    pub graph: bool,
    pub values: bool,
    /// Once it is requested, outcomes are empty.
    pub cancellation: Cancellation,
}

impl Settings {
    /// Whether work may be left out that only the graph, the values or a rule that is off by default would need.
    pub fn wants_only_bugs(&self) -> bool {
        self.extra_rules.is_empty() && !self.graph && !self.values
    }
}

pub static RULES: &[&Rule] = &rules::RULES;

/// Gives the outcome, or the files to run the program again with. Needs a large stack, and uses the current rayon pool.
pub fn run(program: &Program, settings: &Settings, host: &dyn Host, stats: &mut Stats) -> Result<Outcome, Wanted> {
    if settings.wants_only_bugs() && idle::is_idle_test(program) {
        return Ok(Outcome::default());
    }
    let code = &Code::new(program);
    let options = SurveyOptions {
        keeps_values: settings.values,
        follows_all: !settings.extra_rules.is_empty(),
        is_trial: host.is_trial(),
    };
    // What stands in for a survey is not kept, since a later run may want the graph.
    let is_idle = settings.wants_only_bugs() && idle::starts_nothing(program);
    let solution = host.memo().filter(|_| !is_idle).map(|memo| memo.solution(program, options));
    stats.counts.extend(solution.as_ref().filter(|it| it.has_survey()).map(|_| ("surveys reused", 1)));
    let run_survey = || match is_idle {
        true => Some(Survey::default()),
        false => analysis::survey(code, options, &settings.cancellation),
    };
    let is_surveying = AtomicBool::new(true);
    let (surveyed, summaries) = timed(stats, "survey", || {
        let survey = || {
            let survey = solution.as_ref().map_or_else(run_survey, |it| it.survey(run_survey));
            is_surveying.store(false, Ordering::Relaxed);
            survey
        };
        rayon::join(survey, || work_ahead(code, host, &|| is_surveying.load(Ordering::Relaxed)))
    });
    let Some(mut survey) = surveyed else { return Ok(Outcome::default()) };
    stats.counts.extend([("survey steps", survey.steps), ("survey contexts", survey.contexts)]);
    let mut outcome = Outcome { is_survey_exhausted: survey.facts.gaps.on_program().is_some(), ..Outcome::default() };
    if outcome.is_survey_exhausted && options.is_trial {
        return Ok(outcome);
    }

    let mut verdicts = timed(stats, "verdicts", || judge(program, &survey.facts));
    let ask_for_more = |facts: &Facts, verdicts: &Verdicts, has_suspects| {
        wanted::wanted(&Context { program, facts, verdicts }, host, survey.steps, has_suspects).map_or(Ok(()), Err)
    };
    // Declarations cost less than a second survey of a large program, and leave fewer sites that call for one.
    let mut is_described = false;
    if let Err(wanted) = ask_for_more(&survey.facts, &verdicts, false) {
        if wanted::is_quick(survey.steps) {
            return Err(wanted);
        }
        is_described =
            timed(stats, "verdicts", || describe_open_sites(program, &mut survey.facts, &mut verdicts, host));
        ask_for_more(&survey.facts, &verdicts, false)?;
    }

    let roots = analysis::roots(code, &survey.facts.calls);
    if settings.cancellation.is_requested() {
        return Ok(outcome);
    }
    // These three do not depend on each other, and each has stretches that keep only one thread busy.
    let describe = || is_described || describe_open_sites(program, &mut survey.facts, &mut verdicts, host);
    let run_replay = || analysis::replay(code, &roots, options.is_trial);
    let replay = || solution.map_or_else(run_replay, |it| it.replays(run_replay));
    let summarise = || summaries.unwrap_or_else(|| analysis::summarise(program));
    let (described, (replayed, summarised)) =
        rayon::join(|| measured(describe), || rayon::join(|| measured(replay), || measured(summarise)));
    stats.phases.extend([("verdicts", described.1), ("replay", replayed.1), ("summaries", summarised.1)]);
    survey.facts.summaries = summarised.0;
    if !is_described && !wanted::is_quick(survey.steps) {
        ask_for_more(&survey.facts, &verdicts, false)?;
    }
    let (is_described, (replays, effort)) = (described.0, replayed.0);
    let runs = replays.iter().map(|replay| replay.traces.len() as u64).sum();
    stats.counts.extend([
        ("roots", (roots.whole.len() + roots.isolated.len()) as u64),
        ("replays", runs),
        ("replay steps", effort.steps),
    ]);
    note_unfinished_roots(&mut outcome, program, effort);
    survey.facts.named_by_path = named_entries::entries_named_by_path(program, &replays, host);
    survey.facts.replays = replays;

    let questions = sites_to_order(&Context { program, facts: &survey.facts, verdicts: &verdicts });
    if !outcome.is_survey_exhausted {
        let options = OrderOptions {
            sensitivity: settings.sensitivity,
            propagation: settings.propagation,
            is_for_graph: settings.graph,
        };
        let (order, effort) =
            timed(stats, "order", || analysis::order(code, &survey.facts, &roots.whole, &questions, options));
        survey.facts.order = order;
        stats.counts.push(("order steps", effort.steps));
        note_unfinished_roots(&mut outcome, program, effort);
    }
    let is_suspect = |it: &Question| it.suspected_in.is_some() || survey.facts.order.is_never_matched(it.site);
    let has_suspects = questions.iter().any(is_suspect) || !survey.facts.order.late.is_empty();
    if has_suspects {
        ask_for_more(&survey.facts, &verdicts, true)?;
    }
    timed(stats, "verdicts", || {
        let has_deaths = verdicts.all().any(|entry| !entry.2.deaths.is_empty());
        if (has_deaths || has_suspects) && backstop::add_gaps(program, &mut survey.facts, host) {
            if !is_described {
                survey.facts.catalog = analysis::catalog(&host.models());
            }
            verdicts = judge(program, &survey.facts);
        }
    });
    stats.counts.push(("roots out of budget", outcome.exhausted.len() as u64));

    if settings.extra_rules.contains(&"type-error") {
        survey.facts.lone_globals = globals::lone_globals(program, host);
    }
    let cx = &Context { program, facts: &survey.facts, verdicts: &verdicts };
    let candidates = timed(stats, "rules", || rules::check(cx, &settings.extra_rules, &settings.disabled_heuristics));
    let confirm = |finding: Finding| {
        let Some(interleaving) = finding.interleaving else { return Some(finding) };
        let replayed = catch_panic(|| analysis::direct(code, interleaving));
        outcome.crashed.extend(replayed.clone().err().map(|message| (finding.place, message)));
        finding.after_replay(replayed.unwrap_or(Reproduction::Unreached))
    };
    outcome.findings = timed(stats, "replay", || candidates.into_iter().filter_map(confirm).collect());
    outcome.sites = event_sites(cx, &outcome.findings);
    outcome.catch_alls = cx.facts.catch_alls(program).collect();
    outcome.values = cx.facts.values.iter().map(|(place, value)| (*place, value.to_string())).collect();
    if settings.graph {
        outcome.graph = event_graph(program, cx.facts);
    }
    if code.own_size() > analysis::LARGE_PROGRAM {
        drop_later(survey);
    }
    Ok(outcome)
}

/// A survey runs on one thread, and that of a large program is the longest step of a run. If another thread has nothing
/// else to do, it starts on what comes next.
fn work_ahead(code: &Code, host: &dyn Host, has_time: &dyn Fn() -> bool) -> Option<Summaries> {
    (code.own_size() > analysis::LARGE_PROGRAM && has_time()).then(|| {
        analysis::catalog(&host.models());
        let summaries = analysis::summarise(code.program);
        host.prepare(code.program, has_time);
        has_time().then(|| code.program.mentions());
        summaries
    })
}

/// The sites that the order pass may prove dead.
fn sites_to_order(cx: &Context) -> Vec<Question> {
    let suspects =
        rules::roots_to_order(cx).into_iter().map(|(root, site)| Question { site, suspected_in: Some(root) });
    suspects.chain(rules::changing_listens(cx).into_iter().map(|site| Question { site, suspected_in: None })).collect()
}

/// Adds the facts that cost time to get for the sites that are not settled, and judges again. Says whether there
/// were any such sites.
fn describe_open_sites(program: &Program, facts: &mut Facts, verdicts: &mut Verdicts, host: &dyn Host) -> bool {
    let is_settled = |site, verdict: &Verdict| match verdict.status {
        Status::Live(_) => match &facts.operations.at(site, Role::Listen)[..] {
            [] | [_] => true,
            listens => !listens.iter().any(|listen| triggers_itself(facts, listen)),
        },
        _ => verdict.deaths.first().is_some_and(|death| matches!(death.basis, Basis::Proof(_))),
    };
    let open: Vec<SiteRef> =
        verdicts.all().filter(|entry| !is_settled(entry.0, entry.2)).map(|entry| entry.0).collect();
    if !open.is_empty() {
        facts.catalog = analysis::catalog(&host.models());
        facts.declared = host.declared(program, facts, &open);
        facts.matched_by_path = access_paths::matched_sites(program, facts, &open, host);
        facts.channels = channels::ends(program, facts, host);
        *verdicts = judge(program, facts);
    }
    !open.is_empty()
}

fn note_unfinished_roots(outcome: &mut Outcome, program: &Program, effort: Effort) {
    let place = |root| program.place(program.function_site(root));
    outcome.exhausted.extend(effort.exhausted.into_iter().map(place));
    outcome.crashed.extend(effort.crashed.into_iter().map(|(root, message)| (place(root), message)));
}

fn timed<T>(stats: &mut Stats, phase: &'static str, work: impl FnOnce() -> T) -> T {
    let (result, duration) = measured(work);
    stats.phases.push((phase, duration));
    result
}

fn measured<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}
