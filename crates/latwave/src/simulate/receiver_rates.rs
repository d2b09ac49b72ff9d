//! The rate of each receiver and each of its rivals, on channels that have been drawn.

use super::fading::{as_channels, as_rows};
use super::{Receiver, Rival, Settings, quick_rates};
use crate::numeric::Field;
use crate::ring::over_field;
use crate::simd::Token;
use crate::wireless::{Cancellation, EquationRivals, JointDecoding};
use crate::{Assignment, Baseline, ComputeAndForward, Equations, Error, IntegerForcing};
use crate::{IntegerMatrices, Options, Prime, RelayNetwork, Ring};

/// What one curve has found on some trials.
#[derive(Clone, Default)]
pub(super) struct Outcomes {
    pub rates: Vec<f64>,
    /// The places of the trials in which a search reached the time limit.
    pub limited: Vec<usize>,
    /// The networks whose relays' own choices lack full rank.
    pub unsolvable_alone: u64,
}

impl Outcomes {
    #[inline]
    fn push(&mut self, rate: f64, limited: bool) {
        if limited {
            self.limited.push(self.rates.len());
        }
        self.rates.push(rate);
    }
}

/// The channels of some trials, at one point.
#[derive(Clone, Copy)]
struct Batch<'a> {
    settings: &'a Settings,
    point: usize,
    channels: &'a [f64],
    options: &'a Options,
}

impl<'a> Batch<'a> {
    fn power(self) -> f64 {
        self.settings.powers[self.point]
    }

    fn trials(self) -> impl Iterator<Item = &'a [f64]> {
        self.channels.chunks_exact(self.settings.relay_count() * self.settings.channel_length())
    }

    /// The rate of an equation or a stream whose mean squared error is this share of the power.
    fn rate(self, error: f64) -> f64 {
        (-0.5 * self.settings.ring.width() as f64 * error.log2()).max(0.0)
    }

    /// The ring and the prime of a curve. Some rivals are the exact solver with one of them changed.
    fn algebra(self, rival: Option<Rival>) -> (Ring, Option<Prime>) {
        match rival {
            Some(Rival::Gaussian) => (Ring::Gaussian, None),
            Some(Rival::Eisenstein) => (Ring::Eisenstein, None),
            Some(Rival::LargePrime) => (self.settings.ring, None),
            _ => (self.settings.ring, self.settings.prime),
        }
    }

    /// Each curve's rival, and nothing for the exact one.
    fn curves(self) -> impl Iterator<Item = Option<Rival>> {
        [None].into_iter().chain(self.settings.rivals.iter().copied().map(Some))
    }
}

#[derive(Default)]
pub(super) struct Receivers {
    curves: Vec<Outcomes>,
    /// For each ring, a receiver for each point.
    for_one_equation: Vec<(Ring, usize, ComputeAndForward)>,
    equations: Equations,
    shortcuts: EquationRivals,
    matrices: IntegerMatrices,
    cancellation: Cancellation,
    joint: JointDecoding,
}

impl Receivers {
    /// The outcomes of every curve at one point. The settings and options must be the same in each call.
    pub fn solve(
        &mut self,
        settings: &Settings,
        point: usize,
        channels: &[f64],
        options: &Options,
    ) -> Result<&[Outcomes], Error> {
        self.curves.resize(1 + settings.rivals.len(), Outcomes::default());
        for curve in &mut self.curves {
            curve.rates.clear();
            curve.limited.clear();
            curve.unsolvable_alone = 0;
        }
        let batch = Batch { settings, point, channels, options };
        match settings.receiver {
            Receiver::ComputeAndForward => {
                self.best_equations(batch)?;
                self.equation_shortcuts(batch)?;
            }
            Receiver::IntegerForcing => over_field!(settings.ring, F => self.force::<F>(batch))?,
            Receiver::Network => self.networks(batch)?,
        }
        Ok(&self.curves)
    }

    fn best_equations(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        for (curve, rival) in self.curves.iter_mut().zip(batch.curves()) {
            if !matches!(rival, None | Some(Rival::Gaussian | Rival::Eisenstein)) {
                continue;
            }
            let ((ring, _), known) = (batch.algebra(rival), &mut self.for_one_equation);
            let place = known.iter().position(|entry| (entry.0, entry.1) == (ring, batch.point));
            let place = place.unwrap_or(known.len());
            if place == known.len() {
                let receiver = ComputeAndForward::new(batch.power())?.ring(ring);
                known.push((ring, batch.point, receiver.options(batch.options.clone())));
            }
            let channels = as_channels(batch.settings, batch.channels)?;
            known[place].2.solve_into(channels, &mut self.equations)?;
            if batch.settings.rivals.is_empty() {
                let token = Token::new(batch.options.simd)?;
                quick_rates::write(&self.equations, ring, token, &mut curve.rates);
            } else {
                curve.rates.extend(self.equations.iter().map(|best| best.rate()));
            }
            if batch.settings.time_limit.is_some() {
                let limits = self.equations.iter().enumerate();
                curve
                    .limited
                    .extend(limits.filter_map(|(trial, best)| best.limit().and(Some(trial))));
            }
        }
        Ok(())
    }

    fn equation_shortcuts(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        let settings = batch.settings;
        if settings.rivals.iter().all(|rival| matches!(rival, Rival::Gaussian | Rival::Eisenstein))
        {
            return Ok(());
        }
        self.shortcuts.configure(settings.ring, batch.power(), settings.users);
        let delta = settings.uses_lll().then_some(settings.lll_delta);
        for h in batch.trials().map(|h| as_rows(settings, settings.users, h)) {
            let found = over_field!(settings.ring, F => self.shortcuts.solve::<F>(h, delta))?;
            for (curve, rival) in self.curves[1..].iter_mut().zip(&settings.rivals) {
                curve.rates.push(batch.rate(match rival {
                    Rival::LllFirst => found.lll_first,
                    Rival::LllShortest => found.lll_shortest,
                    Rival::Rounding => found.rounding,
                    Rival::SingleUser => found.single_user,
                    _ => continue,
                }));
            }
        }
        Ok(())
    }

    fn force<F: Field>(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        let (channels, n) = (as_channels(batch.settings, batch.channels)?, batch.settings.users);
        for (curve, rival) in self.curves.iter_mut().zip(batch.curves()) {
            let (ring, prime) = batch.algebra(rival);
            let mut receiver =
                IntegerForcing::new(batch.power())?.ring(ring).options(batch.options.clone());
            let mut baseline =
                |baseline| receiver.baseline_into(baseline, channels, &mut curve.rates);
            match rival {
                Some(Rival::Capacity) => baseline(Baseline::Capacity)?,
                Some(Rival::Mmse) => baseline(Baseline::Mmse)?,
                Some(Rival::ZeroForcing) => baseline(Baseline::ZeroForcing)?,
                Some(Rival::MmseSic) => curve.rates.extend(batch.trials().map(|h| {
                    let worst = self.cancellation.choose_order(F::view(h), n, 1.0 / batch.power());
                    n as f64 * batch.rate(worst)
                })),
                Some(Rival::Joint) => {
                    let rate = |h| self.joint.rate(F::view(h), n, batch.power());
                    curve.rates.extend(batch.trials().map(rate));
                }
                _ => {
                    let receiver = prime.into_iter().fold(receiver, IntegerForcing::prime);
                    let mut receiver = receiver
                        .lll(rival == Some(Rival::Lll))
                        .successive(rival == Some(Rival::Successive));
                    receiver.solve_into(channels, &mut self.matrices)?;
                    for matrix in self.matrices.iter() {
                        curve.push(matrix.rate(), matrix.limit().is_some());
                    }
                }
            }
        }
        Ok(())
    }

    fn networks(&mut self, batch: Batch<'_>) -> Result<(), Error> {
        let network = |rival| {
            let (ring, prime) = batch.algebra(rival);
            let network =
                RelayNetwork::new(batch.power())?.ring(ring).options(batch.options.clone());
            Ok(prime.into_iter().fold(network, RelayNetwork::prime))
        };
        let mut networks = batch.curves().map(network).collect::<Result<Vec<_>, Error>>()?;
        let (mut exact, mut other) = (Assignment::default(), Assignment::default());
        for relays in batch.trials() {
            let channels = as_channels(batch.settings, relays)?;
            for ((curve, network), rival) in
                self.curves.iter_mut().zip(&mut networks).zip(batch.curves())
            {
                if rival == Some(Rival::Alone) {
                    let limited = exact.alone().iter().any(|own| own.limit().is_some());
                    curve.push(rate_alone(batch.settings, relays, &exact, network)?, limited);
                    curve.unsolvable_alone += u64::from(!exact.solvable_alone());
                    continue;
                }
                let assignment = if rival.is_none() { &mut exact } else { &mut other };
                network.solve_into(channels, assignment)?;
                curve.push(assignment.rate(), assignment.limit().is_some());
                curve.unsolvable_alone += u64::from(!assignment.solvable_alone());
            }
        }
        Ok(())
    }
}

/// The rate if each relay keeps its own best equation, and the destination uses the best relays that give
/// it full rank. It is 0 if all of them together do not.
fn rate_alone(
    settings: &Settings,
    relays: &[f64],
    assignment: &Assignment,
    network: &mut RelayNetwork,
) -> Result<f64, Error> {
    if !assignment.solvable_alone() {
        return Ok(0.0);
    }
    let channels = relays.chunks_exact(settings.channel_length());
    let mut ranked: Vec<_> =
        assignment.alone().iter().map(|own| own.rate()).zip(channels).collect();
    ranked.sort_by(|x, y| y.0.total_cmp(&x.0));
    for used in settings.users..ranked.len() {
        let best: Vec<f64> = ranked[..used].iter().flat_map(|relay| relay.1).copied().collect();
        if network.solve(as_channels(settings, &best)?)?.solvable_alone() {
            return Ok(ranked[used - 1].0);
        }
    }
    Ok(ranked[ranked.len() - 1].0)
}
