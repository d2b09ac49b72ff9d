//! Relays that choose their equations together.
//!
//! By Rado's theorem, whether the relays can choose independent equations with f ≤ t depends only on
//! the span of each one's equations with f ≤ t. Its successive minima up to t have that span, so they
//! are the only list that it needs.

use super::super::settings::{checked_power, power_at, status_of};
use super::matrices::{Stream, Streams};
use super::receiver::Work;
use super::transversal::Transversal;
use crate::numeric::refill;
use crate::search::Wanted;
use crate::{Channels, ComputeAndForward, Equations, Error, Limit, Options, Ring, Status};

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
    power: f64,
    ring: Option<Ring>,
    options: Options,
    alone: ComputeAndForward,
    work: Box<Work>,
    lists: Streams,
}

/// The equations of one network's relays.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Assignment {
    streams: Streams,
    needed: Vec<bool>,
    alone: Equations,
    solvable_alone: bool,
    limit: Option<Limit>,
}

impl RelayNetwork {
    /// A network whose transmitters each have this power, with noise of power 1 at every antenna.
    pub fn new(power: f64) -> Result<Self, Error> {
        Ok(Self {
            power: checked_power(power)?,
            ring: None,
            options: Options::default(),
            alone: ComputeAndForward::new(power)?,
            work: Box::default(),
            lists: Streams::default(),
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
        let (ring, token) = self.work.configure(relays, self.power, self.ring, &self.options)?;
        let (lists, n) = (&mut self.lists, relays.transmitters);
        self.alone.solve_into(relays, &mut out.alone)?;
        out.limit = out.alone.iter().find_map(|equation| equation.limit());
        lists.clear(ring);
        lists.vectors.extend_from_slice(&out.alone.vectors);
        lists.objectives.extend_from_slice(&out.alone.objectives);
        lists.equalizers.extend_from_slice(&out.alone.equalizers);
        let (mut length, mut choice) = (1, choose(lists, relays, 1));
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
            relays.try_for_each(|channel| {
                let limit =
                    self.work.search(channel, Wanted::Minima(length), (&self.options, token))?;
                out.limit = out.limit.or(limit);
                self.work.push_best(length, lists);
                Ok(())
            })?;
            choice = choose(lists, relays, length);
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
        Ok(())
    }
}

/// Offers the lists' entries, best first, until the rank is full. Returns each relay's row of `lists`
/// if it is needed, and the worst objective. Lists of n independent vectors always suffice.
fn choose(
    lists: &Streams,
    relays: Channels<'_>,
    length: usize,
) -> Option<(Vec<Option<usize>>, f64)> {
    let mut order: Vec<usize> = (0..lists.objectives.len()).collect();
    order.sort_by(|&i, &j| lists.objectives[i].total_cmp(&lists.objectives[j]));
    let mut transversal = Transversal::new(lists.ring, relays.len(), relays.transmitters);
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

    /// What each relay would have chosen alone.
    pub fn alone(&self) -> &Equations {
        &self.alone
    }

    /// Whether those choices have full rank.
    pub fn solvable_alone(&self) -> bool {
        self.solvable_alone
    }

    /// Whether the searches proved the result.
    pub fn status(&self) -> Status {
        status_of(self.limit, true)
    }

    /// What ended a search, if the status is [`Status::Limit`]. The equations still have full rank.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}
