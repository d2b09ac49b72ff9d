//! The `latwave` command, for its own executable and for the Python package. This interface is not
//! promised to users.

mod commands;
mod failure;
mod flags;
mod input;
mod interrupt;
mod output;
mod progress;

pub use commands::simulate::checkpoint::Checkpoint;
pub use commands::simulate::figure::figure as simulation_figure;
pub use commands::simulate::present::{
    json_lines as simulation_json, readable as simulation_table,
};
pub use failure::Failure;

use clap::{ArgMatches, Args, Command};
use commands::{completions, show, simulate, solve};
use flags::own_flags;
use latwave_jobs::{Job, Run, jobs};
use std::ffi::OsString;
use std::io::Write;

fn command() -> Command {
    let of_job = |job: &&'static Job| match job.run {
        Run::Whole(_) => simulate::command(),
        _ => solve::command(job),
    };
    let show = show::Arguments::augment_args(Command::new("show"))
        .about("How a file is read: its format, its arrays and their first values");
    let completions = completions::Arguments::augment_args(Command::new("completions"))
        .about("The script that lets a shell complete these commands and flags");
    Command::new("latwave")
        .about(
            "Exact shortest and closest lattice vectors, and the wireless receivers built on them",
        )
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(failure::EXIT_STATUSES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(jobs::ALL.iter().map(of_job).chain([show, completions]))
}

/// Runs the command with the arguments that follow its name, and returns the exit status. It takes over
/// Ctrl-C, and after the terminal's it ends the process, so a process calls it only once.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let status =
        match command().try_get_matches_from(["latwave".into()].into_iter().chain(arguments)) {
            Ok(matches) => dispatch(&matches).map_or_else(Failure::report, |()| 0),
            Err(usage) => {
                let _ = usage.print();
                usage.exit_code() as u8
            }
        };
    // Only a Rust executable does this by itself as it ends.
    let _ = std::io::stdout().flush();
    interrupt::die_if_typed();
    status
}

fn dispatch(matches: &ArgMatches) -> failure::Outcome {
    match matches.subcommand().expect("a subcommand is required") {
        ("show", matches) => own_flags::<show::Arguments>(matches).run(),
        ("completions", matches) => own_flags::<completions::Arguments>(matches).run(command()),
        ("simulate", matches) => simulate::run(matches),
        (name, matches) => solve::run(Job::named(&name.replace('-', "_"))?, matches),
    }
}
