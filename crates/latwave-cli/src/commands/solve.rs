//! The command of every declared job, from its flags to its exit status.

use crate::failure::{Failure, Outcome, note};
use crate::flags::{self, own_flags};
use crate::input::{Sources, request};
use crate::interrupt::cancel_on_ctrl_c;
use crate::output::{Block, Destination, DestinationFlags, Layout, PlotFile, Sink, write_report};
use crate::progress;
use clap::{Arg, ArgAction, ArgMatches, Args, Command};
use latwave::{Limit, Monitor};
use latwave_jobs::{
    Chunk, Columns, Job, Kind, Plan, Problems, Recorder, Run, Schedule, Search, pipeline,
};
use std::path::PathBuf;
use std::sync::Arc;

const SUMMARY: &str = "summary";
const PLOT: &str = "plot";

pub fn command(job: &'static Job) -> Command {
    let fields = job.results().map(|(name, meaning)| format!("\n  {name:20} {meaning}"));
    let mut command = flags::add(Command::new(job.name.replace('_', "-")), job, job.parameters());
    if let Some(plot) = &job.plot {
        let file =
            Arg::new(PLOT).long(PLOT).value_name("FILE").value_parser(clap::value_parser!(PathBuf));
        let options = plot.options.iter().copied().flat_map(flags::arguments);
        command = command
            .arg(file.help(format!("{}, as .svg, .pdf or .png", plot.help)))
            .args(options.map(|option| option.requires(PLOT)));
    }
    command = DestinationFlags::augment_args(command);
    if let Run::Batch { .. } = job.run {
        let help = "Solve everything, and print only the count, the mean and quantiles";
        command =
            command.arg(Arg::new(SUMMARY).long(SUMMARY).action(ArgAction::SetTrue).help(help));
    }
    command.about(job.summary).after_long_help(format!("Results:{}", fields.collect::<String>()))
}

pub fn run(job: &'static Job, matches: &ArgMatches) -> Outcome {
    let (request, sources) = request(job, matches)?;
    let problems = request.settle().map_err(|error| sources.blame(error))?;
    let (mut search, summary) = (problems.search(), flags::value(matches, SUMMARY) == Some(&true));
    if summary && search.wants_lists() {
        return Err(Failure::bad_input(
            "--summary",
            "it would leave out the lists that were asked for",
        ));
    }
    let plotted = flags::value::<PathBuf>(matches, PLOT);
    if plotted.is_some() && problems.count() > 1 {
        let cause = format!("it shows one {}, but there are {}", job.item, problems.count());
        return Err(Failure::bad_input("--plot", cause));
    }
    note((job.reading)(&problems));
    // Work that no time limit can stop has no best result so far, so Ctrl-C simply ends it.
    let stoppable = job.parameters().any(|parameter| matches!(parameter.kind, Kind::Seconds));
    let monitor = if stoppable { cancel_on_ctrl_c() } else { Arc::default() };
    (search.monitor, search.keeps_best) = (Some(monitor.clone()), true);
    let destination = own_flags::<DestinationFlags>(matches).open(&sources.all())?;
    let plot = plotted.map(|path| PlotFile::create(path, &sources.all())).transpose()?;
    let solving = Solving { problems: &problems, sources: &sources, monitor, plot };
    let mut printed = 0;
    let mut print_new_notes = || {
        let notes = problems.notes();
        notes[printed..].iter().for_each(|remark| note(&remark.text));
        printed = notes.len();
    };
    match job.run {
        Run::Batch { plan, table, summarised } => {
            let plan = plan(&problems, &search).map_err(|error| sources.blame(error))?;
            print_new_notes();
            let layout =
                Layout { item: job.item, summarised, table, keeps_arrays: plotted.is_some() };
            let outcome = solving.batch(&plan, &search, Sink::new(layout, destination, summary));
            print_new_notes();
            outcome
        }
        Run::Single(solve) => {
            let report = progress::showing(1, &solving.monitor, |_| solve(&problems, &search));
            print_new_notes();
            solving.single(&report.map_err(|error| sources.blame(error))?, destination)
        }
        Run::Whole(_) => unreachable!("{} has a command of its own", job.name),
    }
}

struct Solving<'a> {
    problems: &'a Problems,
    sources: &'a Sources,
    monitor: Arc<Monitor>,
    plot: Option<PlotFile>,
}

impl Solving<'_> {
    fn draw(self, results: impl FnOnce() -> Columns) -> Outcome {
        let Some((file, plot)) = self.plot.zip(self.problems.job.plot.as_ref()) else {
            return Ok(());
        };
        file.draw(
            (plot.draw)(self.problems, &results()).map_err(|error| self.sources.blame(error))?,
        )
    }

    fn single(self, report: &latwave_jobs::Report, destination: Destination) -> Outcome {
        self.draw(|| report.to_columns())?;
        write_report(report, destination)?;
        match report.limit {
            Some(Limit::Cancelled) => {
                return Err(Failure::Interrupted("the best result so far was written".into()));
            }
            Some(_) => note("--time-limit ended the search; more time may find a better result"),
            None => {}
        }
        Ok(())
    }

    fn batch(self, plan: &Plan<'_>, search: &Search, mut sink: Sink) -> Outcome {
        let Self { problems, sources, ref monitor, .. } = self;
        let (count, empty) = (problems.count(), sink.block());
        let Schedule { chunk_length, workers, options } = plan.schedule(count, search);
        let (mut read, mut solved, mut limits) = (0, 0, Vec::new());
        progress::showing(count, monitor, |bar| {
            pipeline::run(
                workers,
                |chunk: &mut Chunk| {
                    // The first chunk is always read, so that even an early Ctrl-C leaves a result.
                    if read == count || (read > 0 && monitor.is_cancelled()) {
                        return Ok(0);
                    }
                    let range = read..count.min(read + chunk_length);
                    read = range.end;
                    chunk.load(problems, range)?;
                    Ok(chunk.range.len())
                },
                || {
                    let (mut solve, empty) = (plan.worker(options.clone()), &empty);
                    move |first: usize, chunk: &Chunk| {
                        let mut block = empty.starting_at(first);
                        solve(chunk, &mut block)
                            .map(|()| block)
                            .map_err(|error| sources.blame(error))
                    }
                },
                |block: Block| {
                    solved = block.next_index();
                    limits.extend_from_slice(block.limits());
                    bar.set_position(solved as u64);
                    if sink.shares_terminal() {
                        bar.suspend(|| sink.write(block))
                    } else {
                        sink.write(block)
                    }
                },
                || monitor.cancel(),
            )
        })?;
        self.draw(|| sink.arrays().clone())?;
        let written = sink.finish(solved == count)?;
        if solved < count {
            let fate = if written { "" } else { "; the output file was left as it was" };
            let item = problems.job.item;
            return Err(Failure::Interrupted(format!("after {solved} of {count} {item}s{fate}")));
        }
        report_limits(&limits, count)
    }
}

fn report_limits(limits: &[Limit], count: usize) -> Outcome {
    let searches = if count == 1 {
        "the search".into()
    } else {
        format!("{} of {count} searches", limits.len())
    };
    let result = "status 'limit' marks the best found, which is not proved optimal";
    if limits.contains(&Limit::Cancelled) {
        Err(Failure::Interrupted(format!("{searches} ended early; {result}")))
    } else if limits.contains(&Limit::ListLength) {
        let cause = "more vectors qualify, or nearly tie, than can be held";
        Err(Failure::Limit(format!("{searches} ended because {cause}; {result}")))
    } else if limits.is_empty() {
        Ok(())
    } else {
        Err(Failure::Limit(format!("--time-limit ended {searches}; {result}")))
    }
}
