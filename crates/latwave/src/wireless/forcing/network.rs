//! Relays that choose their equations together.
//!
//! By Rado's theorem, whether the relays can choose independent equations with f ≤ t depends only on
//! the span of each one's equations with f ≤ t. Its successive minima up to t have that span, so they
//! are the only list that it needs. The same holds with independence and spans taken modulo a prime.

use super::super::settings::{check_whole_search, power_at, ring_with_prime};
use super::super::transmitters::Transmitters;
use super::matrices::{Stream, Streams};
use super::transversal::Transversal;
use super::work::Work;
use crate::numeric::{ResidueFrame, refill};
use crate::search::Wanted;
use crate::{Channels, ComputeAndForward, Equations, Error, Limit, Options, Prime, Ring, Status};

/// Chooses one equation for each relay, so that together they have full rank and the worst rate is
/// highest. Full rank is the number of relays or of transmitters, whichever is less.
///
/// ```
/// use latwave::{Channels, RelayNetwork};
///
/// // Alone, both relays would decode x₁ + x₂.
/// let relays = [1.0, 1.1, 1.0, 0.8];
/// let assignment = RelayNetwork::at_snr_db(15.0)?.solve(Channels::real(1, 2, &relays)?)?;
/// assert!(!assignment.solvable_alone());
/// assert_eq!(assignment.equations().next().unwrap().a, [1, 1]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct RelayNetwork {
    transmitters: Transmitters,
    ring: Option<Ring>,
    prime: Option<Prime>,
    options: Options,
    alone: ComputeAndForward,
    work: Box<Work>,
    lists: Streams,
    frame: ResidueFrame,
    /// The channels, if user powers change them.
    gains: Vec<f64>,
}

/// The equations of one network's relays.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    streams: Streams,
    needed: Vec<bool>,
    alone: Equations,
    solvable_alone: bool,
    limit: Option<Limit>,
    /// Empty without a prime.
    inverse: Vec<i64>,
}

impl RelayNetwork {
    /// A network whose transmitters each have this power, with noise of power 1 at every antenna.
    pub fn new(power: f64) -> Result<Self, Error> {
        Self::of(Transmitters::of_power(power)?)
    }

    /// As [`ComputeAndForward::with_user_powers`].
    pub fn with_user_powers(powers: &[f64]) -> Result<Self, Error> {
        Self::of(Transmitters::of_user_powers(powers)?)
    }

    fn of(transmitters: Transmitters) -> Result<Self, Error> {
        Ok(Self {
            alone: ComputeAndForward::new(transmitters.power)?,
            transmitters,
            ring: None,
            prime: None,
            options: Options::default(),
            work: Box::default(),
            lists: Streams::default(),
            frame: ResidueFrame::default(),
            gains: Vec::new(),
        })
    }

    /// A network whose power is 10^(`snr_db`/10).
    pub fn at_snr_db(snr_db: f64) -> Result<Self, Error> {
        Self::new(power_at(snr_db)?)
    }

    /// As [`ComputeAndForward::ring`].
    pub fn ring(self, ring: Ring) -> Self {
        Self { ring: Some(ring), alone: self.alone.ring(ring), ..self }
    }

    /// Requires full rank modulo this prime, and gives the [`inverse`](Assignment::inverse). The ring is
    /// then the prime's. Without a prime, one is assumed that is too large to divide the determinant.
    pub fn prime(self, prime: Prime) -> Self {
        Self { prime: Some(prime), alone: self.alone.ring(prime.ring()), ..self }
    }

    /// The time limit, monitor and SIMD level of each search at a relay. Lists are refused.
    pub fn options(self, options: Options) -> Self {
        Self { alone: self.alone.options(options.clone()), options, ..self }
    }

    /// Solves one network, which has a channel for each relay.
    pub fn solve(&mut self, relays: Channels<'_>) -> Result<Assignment, Error> {
        let mut assignment = Assignment::default();
        self.solve_into(relays, &mut assignment).map(|()| assignment)
    }

    /// As [`solve`](Self::solve), into storage that is reused. After an error, `assignment` is empty.
    pub fn solve_into(
        &mut self,
        relays: Channels<'_>,
        assignment: &mut Assignment,
    ) -> Result<(), Error> {
        self.fill(relays, assignment).inspect_err(|_| *assignment = Assignment::default())
    }

    fn fill(&mut self, relays: Channels<'_>, out: &mut Assignment) -> Result<(), Error> {
        if relays.is_empty() {
            return Err(Error::Empty { array: "H" });
        }
        let (lists, n, prime) = (&mut self.lists, relays.transmitters, self.prime);
        let ring = ring_with_prime(self.ring, prime, relays.complex)?;
        let token = check_whole_search(&self.options, n)?;
        let relays = self.transmitters.heard_through(relays, &mut self.gains)?;
        self.work.configure((&self.transmitters, n), (ring, prime), token);
        self.alone.solve_into(relays, &mut out.alone)?;
        out.limit = out.alone.iter().find_map(|equation| equation.limit());
        lists.clear(ring);
        lists.vectors.extend_from_slice(&out.alone.vectors);
        lists.objectives.extend_from_slice(&out.alone.objectives);
        lists.equalizers.extend_from_slice(&out.alone.equalizers);
        let (mut length, mut choice) = (1, choose(lists, relays, 1, prime));
        out.solvable_alone = choice.is_some();
        let rows = loop {
            // Nothing beyond a list is better than its last entry, or than the relay's own best.
            let lasts = lists.objectives.iter().skip(length - 1).step_by(length);
            let unseen = lasts.copied().fold(f64::INFINITY, f64::min);
            if let Some((rows, worst)) = choice {
                let all_needed = relays.len() <= n;
                let own_best = out.alone.objectives.iter().any(|&best| all_needed && worst <= best);
                if worst <= unseen || own_best || length == n || out.limit.is_some() {
                    break rows;
                }
            }
            length = (2 * length).min(n);
            lists.clear(ring);
            relays.try_for_each(|_, channel| {
                let limit =
                    self.work.search(channel, Wanted::Minima(length), (&self.options, token))?;
                out.limit = out.limit.or(limit);
                self.work.push_best(length, lists);
                Ok(())
            })?;
            choice = choose(lists, relays, length, prime);
        };
        out.streams.clear(ring);
        refill(&mut out.needed, rows.len(), false);
        for (relay, row) in rows.into_iter().enumerate() {
            let stream = lists.get(row.unwrap_or(relay * length));
            out.needed[relay] = row.is_some();
            out.streams.vectors.extend_from_slice(stream.a);
            out.streams.objectives.push(stream.objective);
            out.streams.equalizers.extend_from_slice(stream.equalizer);
        }
        out.inverse.clear();
        if let Some(prime) = prime {
            let rows = out.streams.vectors.chunks(n * ring.width()).zip(&out.needed);
            let needed = rows.map(|(a, needed)| needed.then_some(a));
            self.frame.invert((prime, n), needed, &mut out.inverse);
        }
        Ok(())
    }
}

/// Offers the lists' entries, best first, until the rank is full. Returns each relay's row of `lists`
/// if it is needed, and the worst objective. Lists of n independent vectors always suffice.
fn choose(
    lists: &Streams,
    relays: Channels<'_>,
    length: usize,
    prime: Option<Prime>,
) -> Option<(Vec<Option<usize>>, f64)> {
    let mut order: Vec<usize> = (0..lists.objectives.len()).collect();
    order.sort_by(|&i, &j| lists.objectives[i].total_cmp(&lists.objectives[j]));
    let mut transversal = Transversal::new((lists.ring, prime), relays.len(), relays.transmitters);
    let last = order.iter().find(|&&row| {
        transversal.offer(row / length, lists.get(row).a);
        transversal.is_full()
    })?;
    let rows = transversal.chosen.iter().map(|offer| offer.map(|offer| order[offer]));
    Some((rows.collect(), lists.objectives[*last]))
}

impl Assignment {
    /// Each relay's equation, in the order of the relays.
    pub fn equations(&self) -> impl ExactSizeIterator<Item = Stream<'_>> {
        (0..self.needed.len()).map(|relay| self.streams.get(relay))
    }

    /// For each relay, whether its equation is one of the independent ones. Only with more relays
    /// than transmitters are some not needed; those keep a best equation of their own.
    pub fn needed(&self) -> &[bool] {
        &self.needed
    }

    /// The worst rate of the needed relays: what each transmitter can send, in bits for each channel use.
    pub fn rate(&self) -> f64 {
        let needed = self.equations().zip(&self.needed).filter(|(_, needed)| **needed);
        needed.map(|(stream, _)| stream.rate).reduce(f64::min).unwrap_or(0.0)
    }

    /// With a prime, the matrix X that solves the equations A modulo it. It is transmitters × relays, row
    /// after row, so row l combines the relays' decoded equations into message l: XA = I. A relay that is
    /// not needed has a column of zeros. With fewer relays than transmitters the messages are not determined,
    /// and AX = I instead. Its entries are elements of the [prime's field](Prime), each `p, q` over a complex ring.
    pub fn inverse(&self) -> Option<&[i64]> {
        (!self.inverse.is_empty()).then_some(&self.inverse)
    }

    /// What each relay would have chosen alone.
    pub fn alone(&self) -> &Equations {
        &self.alone
    }

    /// Whether those choices have full rank, modulo the prime if there is one.
    pub fn solvable_alone(&self) -> bool {
        self.solvable_alone
    }

    /// Whether the searches proved the result.
    pub fn status(&self) -> Status {
        Status::of(self.limit, true)
    }

    /// What ended a search, if the status is [`Status::Limit`]. The equations still have full rank.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}
