//! `latwave simulate`.

pub mod checkpoint;
pub mod figure;
pub mod present;

use crate::failure::{Failure, Outcome, note};
use crate::flags::{self, own_flags};
use crate::interrupt::cancel_on_ctrl_c;
use crate::output::{DestinationFlags, PlotFile};
use crate::progress;
use checkpoint::Checkpoint;
use clap::{ArgMatches, Args, Command};
use latwave::Options;
use latwave::simulate::Experiment;
use latwave_jobs::jobs::simulate::{EXPERIMENT, SIMULATE, Setup, applies, summary};
use latwave_jobs::{Error, Given};
use std::path::PathBuf;

// What the command adds to the job's options.
#[derive(Args)]
struct Files {
    /// Save progress in this file, and resume from it if it exists
    #[arg(long, value_name = "FILE", help_heading = "Long runs")]
    checkpoint: Option<PathBuf>,
    /// Start from the checkpoints of ranges that follow each other
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Long runs")]
    merge: Vec<PathBuf>,
    #[command(flatten)]
    destination: DestinationFlags,
    /// Draw the curves, as .svg or .png
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
}

pub fn command() -> Command {
    let experiments = Experiment::ALL.iter().map(|&experiment| {
        let own = SIMULATE.parameters().filter(|&p| p != &EXPERIMENT && applies(p, experiment));
        let command = flags::add(Command::new(experiment.name()), &SIMULATE, own);
        Files::augment_args(command).about(summary(experiment))
    });
    let command = Command::new(SIMULATE.name).about(SIMULATE.summary).subcommands(experiments);
    command.subcommand_required(true).arg_required_else_help(true)
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let (experiment, matches) = matches.subcommand().expect("an experiment is required");
    let (mut request, files) = flags::request(&SIMULATE, matches)?;
    request.set(&EXPERIMENT, Given::Text(experiment))?;
    let request = request.settle().map_err(|error| files.blame(error))?;
    Some((SIMULATE.reading)(&request)).filter(|line| !line.is_empty()).into_iter().for_each(note);
    // A file of channels is to blame only for what is said of the channels.
    let Setup { simulation, trials } = Setup::new(&request).map_err(|error| match error {
        Error::Setting { .. } => files.blame(error),
        _ => error.into(),
    })?;
    let (common, sources) = (own_flags::<Files>(matches), files.all());
    let destination = common.destination.open(&sources)?;
    if destination.holds_arrays() {
        return Err(Failure::bad_input(
            "--output",
            "a simulation is written as .csv, .jsonl or .txt",
        ));
    }
    let plot = common.plot.as_deref().map(|path| PlotFile::create(path, &sources)).transpose()?;
    let (first, end) = (trials.start, trials.end);
    let mut checkpoint = Checkpoint::new(common.checkpoint.as_deref());
    let mut tally = checkpoint.resume(&simulation, first..end, &common.merge, note)?;

    let monitor = cancel_on_ctrl_c();
    checkpoint.save(&tally)?;
    let threads = request.search().thread_count();
    let options = Options::default().threads(threads).monitor(monitor.clone());
    let mut saved = Ok(());
    let finished = progress::showing((end - first) as usize, &monitor, |bar| {
        bar.set_position(tally.trials().end - first);
        bar.reset_eta();
        simulation.run(&mut tally, end, &options, |tally| {
            bar.set_position(tally.trials().end - first);
            saved = checkpoint.save_if_due(tally);
            saved.is_ok()
        })
    });
    saved.and_then(|()| checkpoint.save(&tally))?;
    let (finished, curves) = (finished?, simulation.results(&tally)?);
    if !tally.trials().is_empty() && (finished || !destination.is_file()) {
        if let Some(plot) = plot.filter(|_| finished) {
            plot.draw(figure::figure(simulation.settings(), &curves))?;
        }
        present::write(destination, simulation.settings(), tally.trials(), &curves)?;
    }
    if finished {
        return Ok(());
    }
    if common.checkpoint.is_none() {
        note("with --checkpoint FILE, an interrupted run can be resumed");
    }
    Err(Failure::Interrupted(format!(
        "after {} of {} trials",
        tally.trials().end - first,
        end - first
    )))
}
