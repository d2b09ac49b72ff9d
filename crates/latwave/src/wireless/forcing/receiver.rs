//! Integer forcing (Zhan, Nazer, Erez and Gastpar, 2014), and its successive form (Ordentlich, Erez
//! and Nazer, 2013).

use super::super::settings::{check_whole_search, power_at, ring_with_prime};
use super::super::transmitters::Transmitters;
use super::baseline::Baseline;
use super::lanes::Lanes;
use super::matrices::IntegerMatrices;
use super::work::Work;
use crate::lattice::{Dense, DenseKind};
use crate::numeric::ResidueFrame;
use crate::ring::over_field;
use crate::search::Wanted;
use crate::{Channels, Error, Limit, Matrix, Options, Prime, Ring};

/// An integer-forcing receiver: its settings, and storage that it reuses from batch to batch.
///
/// It decodes as many independent equations as there are transmitters, with any number of antennas.
/// It works on the calling thread, except in [`solve_on_threads`](Self::solve_on_threads).
///
/// ```
/// use latwave::{Channels, IntegerForcing};
///
/// let h = [5f64.sqrt(), 1.0];
/// let matrices = IntegerForcing::at_snr_db(15.0)?.solve(Channels::real(1, 2, &h)?)?;
/// let equations: Vec<_> = matrices.get(0).unwrap().equations().collect();
/// assert_eq!([equations[0].a, equations[1].a], [[2, 1], [3, 1]]);
/// assert!((equations[0].rate - 2.409).abs() < 5e-4 && (equations[1].rate - 1.372).abs() < 5e-4);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct IntegerForcing {
    transmitters: Transmitters,
    ring: Option<Ring>,
    prime: Option<Prime>,
    successive: bool,
    lll: bool,
    options: Options,
    work: Box<Work>,
    frame: ResidueFrame,
    lanes: Box<Lanes>,
    /// The channels, if user powers change them.
    gains: Vec<f64>,
}

/// A receiver at power 1. It also serves for a Gram matrix, which needs no power.
impl Default for IntegerForcing {
    fn default() -> Self {
        Self {
            transmitters: Transmitters::OF_UNIT_POWER,
            ring: None,
            prime: None,
            successive: false,
            lll: false,
            options: Options::default(),
            work: Box::default(),
            frame: ResidueFrame::default(),
            lanes: Box::default(),
            gains: Vec::new(),
        }
    }
}

impl IntegerForcing {
    /// A receiver whose transmitters each have this power, with noise of power 1.
    pub fn new(power: f64) -> Result<Self, Error> {
        Ok(Self { transmitters: Transmitters::of_power(power)?, ..Self::default() })
    }

    /// As [`ComputeAndForward::with_user_powers`](crate::ComputeAndForward::with_user_powers).
    pub fn with_user_powers(powers: &[f64]) -> Result<Self, Error> {
        Ok(Self { transmitters: Transmitters::of_user_powers(powers)?, ..Self::default() })
    }

    /// A receiver whose power is 10^(`snr_db`/10).
    pub fn at_snr_db(snr_db: f64) -> Result<Self, Error> {
        Self::new(power_at(snr_db)?)
    }

    /// As [`ComputeAndForward::ring`](crate::ComputeAndForward::ring).
    pub fn ring(self, ring: Ring) -> Self {
        Self { ring: Some(ring), ..self }
    }

    /// Requires full rank modulo this prime, and gives the [`inverse`](crate::IntegerMatrix::inverse). The
    /// ring is then the prime's. Without a prime, one is assumed that is too large to divide the determinant.
    pub fn prime(self, prime: Prime) -> Self {
        Self { prime: Some(prime), ..self }
    }

    /// As [`ComputeAndForward::scaling`](crate::ComputeAndForward::scaling). The transmitters then have
    /// unequal [`rates`](crate::IntegerMatrix::rates).
    pub fn scaling(self, scaling: &[f64]) -> Result<Self, Error> {
        Ok(Self { transmitters: self.transmitters.scaled(scaling)?, ..self })
    }

    /// Lets each decoded equation remove noise from the later ones. The best matrix is then a
    /// Korkine–Zolotarev basis, and not the successive minima.
    pub fn successive(self, successive: bool) -> Self {
        Self { successive, ..self }
    }

    /// Takes the LLL-reduced basis (δ = 0.99) as it is, and does not search for the optimum.
    pub fn lll(self, lll: bool) -> Self {
        Self { lll, ..self }
    }

    /// The time limit, monitor and SIMD level of each channel's search. Lists are refused.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Finds the integer matrix of every channel.
    pub fn solve(&mut self, channels: Channels<'_>) -> Result<IntegerMatrices, Error> {
        let mut matrices = IntegerMatrices::default();
        self.solve_into(channels, &mut matrices).map(|()| matrices)
    }

    /// As [`solve`](Self::solve), into storage that is reused. Once the storage has grown to fit,
    /// nothing is allocated. After an error, `matrices` is empty.
    pub fn solve_into(
        &mut self,
        channels: Channels<'_>,
        matrices: &mut IntegerMatrices,
    ) -> Result<(), Error> {
        self.fill(channels, matrices).inspect_err(|_| *matrices = IntegerMatrices::default())
    }

    /// Finds the one integer matrix for f(a) = aᴴGa, as source coding and precoding need. G is as for
    /// [`Lattice::gram`](crate::Lattice::gram). It takes the place of a channel and its power, so the
    /// equations have no equalizers, and user powers and a scaling are refused.
    ///
    /// ```
    /// use latwave::{IntegerForcing, Matrix};
    ///
    /// // I + K/D, for two sources with the covariance K and the distortion D.
    /// let gram = Matrix::real(2, 2, &[101.0, 99.0, 99.0, 101.0])?;
    /// let matrices = IntegerForcing::default().solve_gram(gram)?;
    /// let first = matrices.get(0).unwrap().equations().next().unwrap();
    /// assert_eq!(first.a, [1, -1]);
    /// # Ok::<(), latwave::Error>(())
    /// ```
    pub fn solve_gram(&mut self, gram: Matrix<'_>) -> Result<IntegerMatrices, Error> {
        self.solve_form(DenseKind::Gram, gram)
    }

    /// As [`solve_gram`](Self::solve_gram), given G⁻¹.
    pub fn solve_covariance(&mut self, covariance: Matrix<'_>) -> Result<IntegerMatrices, Error> {
        self.solve_form(DenseKind::Covariance, covariance)
    }

    /// Replaces `rates` with a baseline's rate on every channel, at this receiver's powers and whatever
    /// its scaling. Once the storage has grown to fit, nothing is allocated. After an error, `rates` is empty.
    pub fn baseline_into(
        &mut self,
        baseline: Baseline,
        channels: Channels<'_>,
        rates: &mut Vec<f64>,
    ) -> Result<(), Error> {
        rates.clear();
        let ring = ring_with_prime(self.ring, self.prime, channels.complex)?;
        let token = check_whole_search(&self.options, channels.transmitters)?;
        let channels = self.transmitters.heard_through(channels, &mut self.gains)?;
        let unscaled = Transmitters::of_power(self.transmitters.power)?;
        self.work.configure((&unscaled, channels.transmitters), (ring, None), token);
        let in_lanes = self.lanes.prepare(&unscaled, (channels, ring));
        let result = channels.try_for_each(|index, channel| {
            let known = in_lanes.then(|| self.lanes.baseline(baseline, (channels, index), token));
            let rate = known.flatten().map_or_else(|| self.work.baseline(baseline, channel), Ok)?;
            rates.push(rate);
            Ok(())
        });
        result.inspect_err(|_| rates.clear())
    }

    /// Whether the shape of these channels, and the settings, allow them to share vector lanes.
    pub(in crate::wireless) fn may_use_lanes(&self, channels: Channels<'_>) -> bool {
        let ring = ring_with_prime(self.ring, self.prime, channels.complex);
        !self.successive && ring.is_ok_and(|ring| Lanes::suit(channels, ring))
    }

    fn wanted(&self, n: usize) -> Wanted {
        match (self.lll, self.successive) {
            (true, _) => Wanted::Lll,
            (_, true) => Wanted::KorkineZolotarev,
            _ => Wanted::Minima(n),
        }
    }

    fn fill(
        &mut self,
        channels: Channels<'_>,
        matrices: &mut IntegerMatrices,
    ) -> Result<(), Error> {
        let (n, mut gains) = (channels.transmitters, std::mem::take(&mut self.gains));
        let ring = ring_with_prime(self.ring, self.prime, channels.complex)?;
        let token = check_whole_search(&self.options, n)?;
        let channels = self.transmitters.heard_through(channels, &mut gains)?;
        self.work.configure((&self.transmitters, n), (ring, self.prime), token);
        matrices.clear((n, ring), self.lll, self.transmitters.scaling.as_deref());
        let wanted = self.wanted(n);
        let in_lanes = !self.successive && self.lanes.prepare(&self.transmitters, (channels, ring));
        channels.try_for_each(|index, channel| {
            let (streams, settings) = (&mut matrices.streams, (self.prime, token));
            if in_lanes && self.lanes.append_to(wanted, (channels, index), settings, streams) {
                self.complete(None, matrices);
                return Ok(());
            }
            let limit = self.work.search(channel, wanted, (&self.options, token))?;
            if self.successive {
                self.work.factor_noises()?;
            }
            self.push(limit, matrices);
            Ok(())
        })?;
        self.gains = gains;
        Ok(())
    }

    fn solve_form(
        &mut self,
        kind: DenseKind,
        matrix: Matrix<'_>,
    ) -> Result<IntegerMatrices, Error> {
        if !self.transmitters.are_alike() {
            let second = "a Gram matrix or covariance";
            return Err(Error::Incompatible { first: "user powers or a scaling", second });
        }
        let (n, ring) = (matrix.columns, self.ring.or(self.prime.map(Prime::ring)));
        // The matrix itself refuses a ring that is not complex, in its own name.
        let ring = ring_with_prime(ring, self.prime, ring.is_none() && matrix.complex)?;
        let token = check_whole_search(&self.options, n)?;
        let (dense, wanted) = (Dense::new(kind, matrix, ring)?, self.wanted(n));
        let limit = over_field!(ring, F => {
            self.work.search_form::<F>((&dense, self.prime), wanted, (&self.options, token))?
        });
        let mut matrices = IntegerMatrices::default();
        matrices.clear((n, ring), self.lll, None);
        self.push(limit, &mut matrices);
        Ok(matrices)
    }

    /// Appends the matrix that has just been found.
    fn push(&mut self, limit: Option<Limit>, matrices: &mut IntegerMatrices) {
        let (n, streams) = (matrices.transmitters, &mut matrices.streams);
        if self.successive {
            over_field!(streams.ring, F => self.work.push_successive::<F>(streams));
        } else {
            self.work.push_best(n, streams);
        }
        self.complete(limit, matrices);
    }

    /// Makes a matrix of the last n streams.
    fn complete(&mut self, limit: Option<Limit>, matrices: &mut IntegerMatrices) {
        let (n, streams) = (matrices.transmitters, &matrices.streams);
        if let Some(prime) = self.prime {
            let length = n * streams.ring.width();
            let rows =
                streams.vectors[streams.vectors.len() - n * length..].chunks(length).map(Some);
            let rank = self.frame.invert((prime, n), rows, &mut matrices.inverses);
            debug_assert_eq!(
                rank, n,
                "a basis has full rank modulo every prime, and exchanges keep it"
            );
        }
        matrices.limits.push(limit);
    }
}
