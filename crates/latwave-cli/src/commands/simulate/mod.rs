//! `latwave simulate`.

pub mod checkpoint;
pub mod figure;
pub mod present;
mod table;

use crate::failure::{Failure, Outcome, note};
use crate::flags::{self, own_flags};
use crate::input::request;
use crate::interrupt::cancel_on_ctrl_c;
use crate::output::{DestinationFlags, PlotFile, is_same_file};
use crate::progress;
use checkpoint::Checkpoint;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command};
use latwave::Options;
use latwave::simulate::{Curve, Experiment};
use latwave_jobs::jobs::simulate::{EXPERIMENT, RIVALS, SIMULATE, Setup};
use latwave_jobs::jobs::simulate::{applies, error_kinds, remarks, rivals_help, summary};
use latwave_jobs::{Error, Given};
use std::path::{Path, PathBuf};

const PLOT_ERRORS: &str = "plot-errors";

// What the command adds to the job's options.
#[derive(Args)]
struct Files {
    /// Save progress in this file, and resume from it if it exists. Trials and SNRs may be added
    #[arg(long, value_name = "FILE", help_heading = "Long runs")]
    checkpoint: Option<PathBuf>,
    /// Start from the checkpoints of ranges that follow each other
    #[arg(long, value_name = "FILE", num_args = 1.., help_heading = "Long runs")]
    merge: Vec<PathBuf>,
    #[command(flatten)]
    destination: DestinationFlags,
    /// Draw the curves, as .svg, .pdf or .png
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plot: Option<PathBuf>,
}

impl Files {
    /// The results or the plot would replace a checkpoint of the same name, and its trials would be lost.
    fn protect_checkpoints(&self) -> Outcome {
        let mut outputs = self.destination.path().into_iter().chain(self.plot.as_deref());
        let is_checkpoint = |output: &&Path| {
            self.checkpoint.iter().chain(&self.merge).any(|saved| is_same_file(saved, output))
        };
        let cause = "the output would replace a checkpoint; choose another name";
        outputs
            .find(is_checkpoint)
            .map_or(Ok(()), |output| Err(Failure::bad_input(output.display(), cause)))
    }
}

pub fn command() -> Command {
    let experiments = Experiment::ALL.iter().map(|&experiment| {
        let own = SIMULATE.parameters().filter(|&p| p != &EXPERIMENT && applies(p, experiment));
        let command = flags::add(Command::new(experiment.name()), &SIMULATE, own);
        let rivals = format!("{}\n{}", RIVALS.help, rivals_help(experiment));
        let command = command
            .mut_args(|flag| if flag.get_id() == RIVALS.name { flag.help(&rivals) } else { flag });
        let output = "Write a .csv, .jsonl or .txt file, which appears whole or not at all";
        let command = Files::augment_args(command)
            .mut_args(|flag| if flag.get_id() == "output" { flag.help(output) } else { flag });
        command.args(plot_errors(experiment)).about(summary(experiment))
    });
    let command = Command::new(SIMULATE.name).about(SIMULATE.summary).subcommands(experiments);
    command.subcommand_required(true).arg_required_else_help(true)
}

fn plot_errors(experiment: Experiment) -> Option<Arg> {
    let kinds = error_kinds(experiment);
    let with_ebn0 = if kinds.contains(&"bit") { ", or bit with --ebn0-db" } else { "" };
    let help =
        format!("The error rates to draw, between commas [default: {}{with_ebn0}]", kinds.first()?);
    let flag = Arg::new(PLOT_ERRORS).long(PLOT_ERRORS).value_name("KINDS").requires("plot");
    let flag = flag.value_parser(PossibleValuesParser::new(kinds)).value_delimiter(',');
    Some(flag.action(ArgAction::Append).help(help).help_heading("Output"))
}

pub fn run(matches: &ArgMatches) -> Outcome {
    let (experiment, matches) = matches.subcommand().expect("an experiment is required");
    let (mut request, files) = request(&SIMULATE, matches)?;
    request.set(&EXPERIMENT, Given::Text(experiment))?;
    let request = request.settle().map_err(|error| files.blame(error))?;
    let reading = (SIMULATE.reading)(&request);
    if !reading.is_empty() {
        note(reading);
    }
    // A file of channels is to blame only for what is said of the channels.
    let setup = Setup::new(&request).map_err(|error| match error {
        Error::Setting { .. } => files.blame(error),
        _ => error.into(),
    })?;
    let remarks = remarks(&request, &setup);
    let Setup { simulation, trials } = setup;
    let own = own_flags::<Files>(matches);
    own.protect_checkpoints()?;
    let sources = files.all();
    let destination = own.destination.open(&sources)?;
    if destination.holds_arrays() {
        return Err(Failure::bad_input(
            "--output",
            "a simulation is written as .csv, .jsonl or .txt",
        ));
    }
    let plot = own.plot.as_deref().map(|path| PlotFile::create(path, &sources)).transpose()?;
    let (first, end) = (trials.start, trials.end);
    let mut checkpoint = Checkpoint::new(own.checkpoint.as_deref());
    let mut tally = checkpoint.resume(&simulation, first..end, &own.merge, note)?;
    remarks.into_iter().for_each(note);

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
            let errors = flags::values::<String>(matches, PLOT_ERRORS);
            let errors: Vec<&str> = errors.into_iter().map(String::as_str).collect();
            plot.draw(figure::figure(simulation.settings(), &curves, &errors))?;
        }
        present::write(destination, simulation.settings(), tally.trials(), &curves)?;
    }
    if finished {
        return report_limits(&curves);
    }
    if own.checkpoint.is_none() {
        note("with --checkpoint FILE, an interrupted run can be resumed");
    }
    Err(Failure::Interrupted(format!(
        "after {} of {} trials",
        tally.trials().end - first,
        end - first
    )))
}

fn report_limits(curves: &[Curve]) -> Outcome {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    match points().filter_map(|point| point.limited_trials).sum::<u64>() {
        0 => Ok(()),
        limited => Err(Failure::Limit(format!(
            "--time-limit ended a search in {limited} of the curves' trials, which limited_trials \
             counts; each went on with its best result, which is not proved optimal"
        ))),
    }
}
