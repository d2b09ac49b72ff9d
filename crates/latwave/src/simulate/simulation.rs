//! Running trials on several threads, and counting them in order.

use super::kind::Trials;
use super::rate_trials::{GROUP, choose_rates};
use super::results::{Curve, curves};
use super::{Experiment, Settings, Tally};
use crate::simd::Token;
use crate::{Error, NestedLatticeCode, Options};
use std::ops::Range;
use std::sync::Mutex;

/// The sums are sure to fit up to here.
const MOST_TRIALS: u64 = 1 << 40;
/// Each thread gets about this many chunks between two reports.
const CHUNKS_IN_ROUND: usize = 16;
/// But it holds no more than about this many sums and bins in their tallies.
const ENTRIES_IN_ROUND: usize = 1 << 20;

/// Validated [`Settings`], ready to run.
#[derive(Clone, Debug)]
pub struct Simulation {
    settings: Settings,
}

impl Simulation {
    /// Checks the settings, and chooses the rates of an outage curve if there are none.
    pub fn new(mut settings: Settings) -> Result<Self, Error> {
        settings.prime = settings.prime.or(settings.code.as_ref().map(NestedLatticeCode::prime));
        settings.validate()?;
        if settings.experiment == Experiment::Outage && settings.rates.is_empty() {
            settings.rates = choose_rates(&settings)?;
        }
        Ok(Self { settings })
    }

    /// The settings, with the rates that were chosen.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// A tally of no trials, which will go on with trial `first`.
    pub fn start_at(&self, first: u64) -> Tally {
        Tally::new(&self.settings, first)
    }

    /// The curves of a tally: the exact solver's, then the ranks', then the rivals'.
    pub fn results(&self, tally: &Tally) -> Result<Vec<Curve>, Error> {
        self.start_at(0).require_like(tally)?;
        Ok(curves(&self.settings, tally))
    }

    /// Adds the trials before `end` to the tally. Returns true once they are done, or every point has its
    /// errors; false if the options' monitor was cancelled or `report` returned false.
    ///
    /// `report` sees the tally from time to time. Of the options, only the threads, the SIMD level and the
    /// monitor may be set; a time limit is one of the [`Settings`]. However the run ends, the tally holds whole
    /// trials and can be run on.
    pub fn run(
        &self,
        tally: &mut Tally,
        end: u64,
        options: &Options,
        report: impl FnMut(&Tally) -> bool,
    ) -> Result<bool, Error> {
        let points: Vec<usize> = (0..self.settings.powers.len()).collect();
        self.run_points(&points, tally, end, options, report)
    }

    /// Runs a later range of trials while those before it are still under way, as on a cluster. The points
    /// that already have their errors in `known` are left out. Returns nothing if it was cancelled.
    ///
    /// The result is only good for [`catch_up`](Self::catch_up).
    pub fn run_ahead(
        &self,
        known: &Tally,
        trials: Range<u64>,
        options: &Options,
    ) -> Result<Option<Tally>, Error> {
        self.start_at(0).require_like(known)?;
        let mut part = self.start_at(trials.start);
        let may_be_open = |&point: &usize| {
            known.reached(point) <= trials.start && self.needs(known, point, known.trials.end)
        };
        let points: Vec<usize> = (0..known.cells.len()).filter(may_be_open).collect();
        Ok(self.run_points(&points, &mut part, trials.end, options, |_| true)?.then_some(part))
    }

    /// Adds the range that comes next, from [`run_ahead`](Self::run_ahead), if that gives exactly the
    /// tally of one run over both. It does not if, within the range, a point gets its errors or new points
    /// catch up with old ones. Then this returns false and changes nothing, and the range must be
    /// [`run`](Self::run) again on the tally.
    pub fn catch_up(&self, tally: &mut Tally, part: &Tally) -> Result<bool, Error> {
        self.start_at(0).require_like(tally)?;
        tally.require_like(part)?;
        part.require_start(tally.trials.end)?;
        let open = self.open_points(tally);
        let stays_open = |&point: &usize| {
            let errors = self.errors(tally, point).saturating_add(self.errors(part, point));
            part.reached(point) == part.trials.end && self.wants_more_than(errors)
        };
        let joins = self.next_waiting(tally).is_some_and(|index| index < part.trials.end);
        if open.is_empty() || joins || !open.iter().all(stays_open) {
            return Ok(false);
        }
        open.into_iter().for_each(|point| tally.add_point(point, &part.cells[point]));
        tally.trials.end = part.trials.end;
        Ok(true)
    }

    /// Whether every point has its [`errors`](Settings::errors), so that more trials would add nothing.
    pub fn has_enough_errors(&self, tally: &Tally) -> Result<bool, Error> {
        self.start_at(0).require_like(tally)?;
        Ok(self.open_points(tally).is_empty() && self.next_waiting(tally).is_none())
    }

    fn run_points(
        &self,
        points: &[usize],
        tally: &mut Tally,
        end: u64,
        options: &Options,
        mut report: impl FnMut(&Tally) -> bool,
    ) -> Result<bool, Error> {
        self.start_at(0).require_like(tally)?;
        if tally.trials.start >= MOST_TRIALS {
            let valid = format!("below {MOST_TRIALS}");
            return Err(Error::out_of_range("the first trial", tally.trials.start as f64, valid));
        }
        if end > MOST_TRIALS || end < tally.trials.end || end == tally.trials.start {
            let valid = format!(
                "from {} to {MOST_TRIALS}",
                tally.trials.end.max(tally.trials.start.saturating_add(1))
            );
            return Err(Error::out_of_range("the end of the trials", end as f64, valid));
        }
        options.validate(1)?;
        if options.wants_list()
            || options.time_limit.is_some()
            || options.method != crate::Method::Auto
        {
            return Err(Error::Incompatible {
                first: "a list, a method or a time limit in the options",
                second: "a simulation",
            });
        }
        let kind = self.settings.experiment.kind();
        let mut workers: Vec<_> =
            (0..options.threads.clamp(1, 4096)).map(|_| (kind.trials)()).collect();
        let (length, options) = (self.chunk_length(), &self.settings.limit(options));
        loop {
            let open: Vec<usize> =
                points.iter().copied().filter(|&point| self.is_open(tally, point)).collect();
            let waiting = self.next_waiting(tally);
            if tally.trials.end == end || (open.is_empty() && waiting.is_none()) {
                return Ok(true);
            }
            // A round ends where the points that were ahead join in.
            let end = waiting.map_or(end, |index| index.min(end));
            if open.is_empty() {
                tally.trials.end = end;
                continue;
            }
            let after = |start: u64| ((start / length + 1) * length).min(end);
            let starts = std::iter::successors(Some(tally.trials.end), |&start| {
                Some(after(start)).filter(|&next| next < end)
            });
            let chunks: Vec<Range<u64>> = starts
                .take(self.chunks_in_round() * workers.len())
                .map(|start| start..after(start))
                .collect();
            for part in self.run_round(&mut workers, &chunks, &open, options) {
                let Some(part) = part? else { return Ok(false) };
                let still_open: Vec<usize> =
                    open.iter().copied().filter(|&point| self.is_open(tally, point)).collect();
                if still_open.is_empty() {
                    break;
                }
                still_open.into_iter().for_each(|point| tally.add_point(point, &part.cells[point]));
                tally.trials.end = part.trials.end;
            }
            if !report(tally) {
                return Ok(false);
            }
        }
    }

    /// Trials are solved together, and a point is tested for its errors, between multiples of this many. So
    /// ranges are best cut there. It is part of the format of checkpoints.
    pub fn chunk_length(&self) -> u64 {
        let Settings { users, antennas, ring, .. } = self.settings;
        let at_relay = users * antennas * antennas * ring.width().pow(3);
        let uses = self.settings.code.as_ref().map_or(1, NestedLatticeCode::length);
        let work = (self.settings.relay_count() * at_relay) as u64 * uses.pow(2) as u64;
        (32_768 / work).clamp(1, 4096).next_multiple_of(GROUP)
    }

    fn chunks_in_round(&self) -> usize {
        let settings = &self.settings;
        let bins =
            if settings.experiment == Experiment::OutageRate { self.chunk_length() } else { 0 };
        let in_cell = (settings.experiment.kind().sums)(settings) + bins as usize;
        let in_chunk = settings.powers.len() * settings.curves().len() * in_cell;
        (ENTRIES_IN_ROUND / in_chunk).clamp(1, CHUNKS_IN_ROUND)
    }

    fn errors(&self, tally: &Tally, point: usize) -> u128 {
        (self.settings.experiment.kind().errors)(&self.settings, &tally.cells[point][0])
    }

    fn wants_more_than(&self, errors: u128) -> bool {
        self.settings.errors.is_none_or(|wanted| errors < wanted.into())
    }

    /// Whether a point has come at least as far as `index`, and needs more trials. A run that ended within a
    /// chunk must finish it when it is resumed, as a longer run would have.
    fn needs(&self, tally: &Tally, point: usize, index: u64) -> bool {
        let reached = tally.reached(point);
        let within_chunk = !reached.is_multiple_of(self.chunk_length());
        reached >= index && (within_chunk || self.wants_more_than(self.errors(tally, point)))
    }

    /// The first trial, from `index` on, with which some point goes on.
    pub(super) fn next_needed(&self, tally: &Tally, index: u64) -> Option<u64> {
        let points = (0..tally.cells.len()).filter(|&point| self.needs(tally, point, index));
        points.map(|point| tally.reached(point)).min()
    }

    /// The first index at which a point waits for the others, or has stopped ahead of them.
    fn next_waiting(&self, tally: &Tally) -> Option<u64> {
        let reached = (0..tally.cells.len()).map(|point| tally.reached(point));
        reached.filter(|&index| index > tally.trials.end).min()
    }

    fn is_open(&self, tally: &Tally, point: usize) -> bool {
        tally.reached(point) == tally.trials.end && self.needs(tally, point, tally.trials.end)
    }

    fn open_points(&self, tally: &Tally) -> Vec<usize> {
        (0..self.settings.powers.len()).filter(|&point| self.is_open(tally, point)).collect()
    }

    /// Each chunk's tally, in order; nothing for one that was cancelled.
    fn run_round(
        &self,
        workers: &mut [Box<dyn Trials>],
        chunks: &[Range<u64>],
        open: &[usize],
        options: &Options,
    ) -> Vec<Result<Option<Tally>, Error>> {
        let (mut parts, empty) = (vec![Ok(None); chunks.len()], self.start_at(0));
        let queue = Mutex::new(chunks.iter().zip(&mut parts));
        let work = |worker: &mut Box<dyn Trials>| {
            while let Some((chunk, part)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
                let tally = Tally {
                    settings: String::new(),
                    trials: chunk.clone(),
                    cells: empty.cells.clone(),
                };
                *part = self.run_chunk(&mut **worker, tally, open, options);
            }
        };
        std::thread::scope(|scope| {
            let mut workers = workers.iter_mut().take(chunks.len());
            let own = workers.next();
            // If the system has no thread to give, the others do its share.
            workers.for_each(|worker| {
                _ = std::thread::Builder::new().spawn_scoped(scope, || work(worker))
            });
            own.map(work);
        });
        parts
    }

    fn run_chunk(
        &self,
        trials: &mut dyn Trials,
        mut tally: Tally,
        open: &[usize],
        options: &Options,
    ) -> Result<Option<Tally>, Error> {
        trials.draw(&self.settings, tally.trials(), Token::new(options.simd)?);
        for &point in open.iter().take_while(|_| !options.is_cancelled()) {
            // A channel's place in its chunk would mean nothing to the caller.
            trials.count(&self.settings, point, options, &mut tally.cells[point]).map_err(
                |error| {
                    if let Error::InChannel { cause, .. } = error { *cause } else { error }
                },
            )?;
        }
        Ok((!options.is_cancelled()).then_some(tally))
    }
}
