//! The `radar` command: a thin shell over `Session::analyze`.

mod args;
mod check;
mod console;
mod fix;
mod init;
mod inspect;
pub mod output;

use crate::error::{Error, Result, catch_panic, crash_message};
use crate::report::Report;
use crate::{Analysis, Options, Session};
use args::{Cli, Command};
use clap::Parser;
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Exit {
    Clean = 0,
    Findings = 1,
    Failure = 2,
}

/// Gives the script that lays out the page's diagrams, which is an npm package.
pub type Layout<'a> = &'a dyn Fn() -> Result<String>;

fn parse(arguments: &[String]) -> std::result::Result<Cli, clap::Error> {
    Cli::try_parse_from(["radar"].into_iter().chain(arguments.iter().map(String::as_str)))
}

/// The options that the arguments of a check stand for.
pub fn parse_options(arguments: &[String]) -> Result<Options> {
    parse(arguments).map(|cli| cli.check.options()).map_err(|error| Error(error.to_string()))
}

/// Runs the command with the process's own streams. The process is expected to end afterwards.
pub fn main(arguments: &[String], layout: Layout) -> Exit {
    let outcome = catch_panic(|| dispatch(arguments, layout)).unwrap_or_else(|panic| Err(Error(crash_message(&panic))));
    outcome.unwrap_or_else(|error| {
        console::complain(&error.0);
        Exit::Failure
    })
}

fn dispatch(arguments: &[String], layout: Layout) -> Result<Exit> {
    let cli = match parse(arguments) {
        Ok(cli) => cli,
        Err(usage) if usage.use_stderr() => {
            console::print_aside(&usage.to_string());
            return Ok(Exit::Failure);
        }
        Err(help) => return console::print(&help.to_string()).map(|_| Exit::Clean),
    };
    match cli.command {
        None if cli.check.init => init::run(&cli.check),
        None if cli.check.list_rules => inspect::rules(),
        None if cli.check.print_config => inspect::config(&cli.check),
        None if cli.check.fix => check::fixing(&cli.check),
        None if cli.check.watch => check::watch(&cli.check),
        None => check::once(&cli.check),
        Some(Command::Graph(args)) => inspect::graph(&args, layout),
        Some(Command::Explain { subject, analysis }) => inspect::explain(&subject, &analysis),
        Some(Command::Lsp { .. }) => {
            crate::lsp::serve().map(|was_shut_down| if was_shut_down { Exit::Clean } else { Exit::Findings })
        }
    }
}

fn analyze_in(session: &Session, options: &Options) -> Result<Analysis> {
    let analysis = session.analyze(options, &console::progress);
    console::progress("");
    analysis
}

/// The system takes the lowered files back faster than they could be dropped.
fn analyze_once(options: &Options, threads: Option<NonZeroUsize>) -> Result<Analysis> {
    #[cfg(feature = "addon")]
    crate::allocator::delay_returning_memory();
    analyze_in(&ManuallyDrop::new(Session::new(threads)?), options)
}

/// Says why the run is incomplete, if it is.
fn complain_if_incomplete(report: &Report) -> Option<Exit> {
    let mut failures = report.fatal_notices();
    let first = failures.next()?;
    let others = failures.count();
    let more = if others > 0 { format!(" (and {others} more)") } else { String::new() };
    console::complain(&format!("the check is incomplete: {first}{more}"));
    Some(Exit::Failure)
}
