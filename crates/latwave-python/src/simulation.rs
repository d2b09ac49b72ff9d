//! A simulation and its tally, to be run here or range by range on a cluster.

use crate::arguments::request;
use crate::refusal;
use crate::waiting::wait;
use latwave::simulate::{self, Tally};
use latwave::{Monitor, Options};
use latwave_cli::{Checkpoint, Failure, simulation_figure, simulation_json, simulation_table};
use latwave_jobs::Figure;
use latwave_jobs::jobs::simulate::{SIMULATE, Setup, error_kinds};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long [`Simulation::advance`] runs before the caller gets to save a checkpoint.
const SLICE: Duration = Duration::from_secs(1);

#[pyclass(frozen, module = "latwave._native")]
pub struct Simulation {
    simulation: simulate::Simulation,
    /// Shared with the thread that runs it, so that what was done before Ctrl-C is kept.
    tally: Arc<Mutex<Tally>>,
    threads: usize,
    /// The index after the last trial.
    #[pyo3(get)]
    end: u64,
    /// Stops the ranges that are run for a cluster.
    monitor: Arc<Monitor>,
}

fn lock(tally: &Mutex<Tally>) -> MutexGuard<'_, Tally> {
    tally.lock().unwrap_or_else(PoisonError::into_inner)
}

fn exception(failure: Failure) -> PyErr {
    match failure {
        Failure::BadInput(cause) => PyValueError::new_err(cause),
        Failure::Other(cause) => PyOSError::new_err(cause),
        other => PyOSError::new_err(format!("{other:?}")),
    }
}

fn describe(py: Python<'_>, figure: Figure) -> PyResult<Bound<'_, PyDict>> {
    let (described, looks) = (PyDict::new(py), figure.looks());
    let looks = looks
        .iter()
        .zip(&figure.series)
        .map(|(look, series)| (look.label, look.variant, look.layer, series.variant.clone()));
    described.set_item("looks", looks.collect::<Vec<_>>())?;
    let series = figure.series.into_iter().map(|series| {
        (series.label, series.points, series.intervals.unwrap_or_default(), series.bound)
    });
    described.set_item("title", figure.title)?;
    described.set_item("x_label", figure.x_label)?;
    described.set_item("y_label", figure.y_label)?;
    described.set_item("log_y", figure.log_y)?;
    described.set_item("series", series.collect::<Vec<_>>())?;
    Ok(described)
}

#[pymethods]
impl Simulation {
    /// From a dictionary of `simulate`'s arguments.
    #[new]
    fn new(arguments: &Bound<'_, PyDict>) -> PyResult<Self> {
        let request = request(&SIMULATE, arguments)?.settle().map_err(refusal)?;
        let threads = request.search().thread_count();
        let setup = wait(arguments.py(), move |_| Setup::new(&request))?;
        let Setup { simulation, trials } = setup.map_err(refusal)?;
        let tally = Arc::new(Mutex::new(simulation.start_at(trials.start)));
        Ok(Self { simulation, tally, threads, end: trials.end, monitor: Arc::default() })
    }

    #[getter]
    fn powers(&self) -> Vec<f64> {
        self.simulation.settings().powers.clone()
    }

    #[getter]
    fn rates(&self) -> Vec<f64> {
        self.simulation.settings().rates.clone()
    }

    #[getter]
    fn chunk_length(&self) -> u64 {
        self.simulation.chunk_length()
    }

    /// The index of the trial that comes next.
    #[getter]
    fn position(&self) -> u64 {
        lock(&self.tally).trials().end
    }

    #[getter]
    fn finished(&self) -> PyResult<bool> {
        let enough = self.simulation.has_enough_errors(&lock(&self.tally)).map_err(refusal)?;
        Ok(enough || self.position() == self.end)
    }

    /// The tally, as a checkpoint holds it.
    fn state(&self) -> String {
        lock(&self.tally).to_checkpoint()
    }

    fn resume(&self, checkpoint: Option<PathBuf>, merge: Vec<PathBuf>) -> PyResult<()> {
        let (checkpoint, trials) =
            (Checkpoint::new(checkpoint.as_deref()), self.position()..self.end);
        *lock(&self.tally) =
            checkpoint.resume(&self.simulation, trials, &merge, drop).map_err(exception)?;
        Ok(())
    }

    fn save(&self, py: Python<'_>, checkpoint: Option<PathBuf>) -> PyResult<()> {
        let tally = lock(&self.tally).clone();
        py.detach(|| Checkpoint::new(checkpoint.as_deref()).save(&tally)).map_err(exception)
    }

    /// Runs trials on this machine for about a second.
    fn advance(&self, py: Python<'_>) -> PyResult<()> {
        let (simulation, shared) = (self.simulation.clone(), self.tally.clone());
        let (threads, end) = (self.threads, self.end);
        let ran = wait(py, move |monitor| {
            let options = Options::default().threads(threads).monitor(monitor);
            let (mut tally, start) = (lock(&shared).clone(), Instant::now());
            let ran = simulation.run(&mut tally, end, &options, |_| start.elapsed() < SLICE);
            *lock(&shared) = tally;
            ran
        });
        ran?.map(drop).map_err(refusal)
    }

    /// For a worker: the state of a later range, or nothing if it was cancelled.
    fn run_ahead(
        &self,
        py: Python<'_>,
        known: &str,
        start: u64,
        end: u64,
    ) -> PyResult<Option<String>> {
        let options = Options::default().monitor(self.monitor.clone());
        let part = py.detach(|| {
            self.simulation.run_ahead(&Tally::from_checkpoint(known)?, start..end, &options)
        });
        Ok(part.map_err(refusal)?.as_ref().map(Tally::to_checkpoint))
    }

    /// For a worker: the state that `known` has come to at `end`, or nothing if it was cancelled.
    fn run_on(&self, py: Python<'_>, known: &str, end: u64) -> PyResult<Option<String>> {
        let options = Options::default().monitor(self.monitor.clone());
        let mut tally = Tally::from_checkpoint(known).map_err(refusal)?;
        let ran = py.detach(|| self.simulation.run(&mut tally, end, &options, |_| true));
        Ok(ran.map_err(refusal)?.then(|| tally.to_checkpoint()))
    }

    fn cancel(&self) {
        self.monitor.cancel();
    }

    /// Adds the result of `run_ahead`, unless that range must be run again.
    fn catch_up(&self, part: &str) -> PyResult<bool> {
        let part = Tally::from_checkpoint(part).map_err(refusal)?;
        self.simulation.catch_up(&mut lock(&self.tally), &part).map_err(refusal)
    }

    /// Goes on from the result of `run_on`.
    fn adopt(&self, state: &str) -> PyResult<()> {
        *lock(&self.tally) = Tally::from_checkpoint(state).map_err(refusal)?;
        Ok(())
    }

    /// The command's JSON Lines, its table and the content of its plot, once the run has finished.
    fn report<'py>(&self, py: Python<'py>) -> PyResult<(String, String, Bound<'py, PyDict>)> {
        let (settings, tally) = (self.simulation.settings(), lock(&self.tally).clone());
        let curves = self.simulation.results(&tally).map_err(refusal)?;
        let (described, by_errors) =
            (describe(py, simulation_figure(settings, &curves, &[]))?, PyDict::new(py));
        for kind in error_kinds(settings.experiment) {
            by_errors
                .set_item(kind, describe(py, simulation_figure(settings, &curves, &[kind]))?)?;
        }
        described.set_item("errors", by_errors)?;
        let table =
            String::from_utf8_lossy(&simulation_table(settings, tally.trials(), &curves)).into();
        Ok((simulation_json(settings, tally.trials(), &curves), table, described))
    }
}
