//! A heuristic for the paper's open problem: a basis with a small γ(k).
//!
//! It starts from the given basis, from LLL, and from LLL on the dual, and moves by adding one basis
//! vector to another. γ sees only two eigenvalues, so most moves look bad to it. The descent therefore
//! follows the *unevenness* of all eigenvalues after the first k, the logarithm of their arithmetic
//! over their geometric mean, which vanishes exactly where γ does. Random kicks then restart it.

use super::small_bases::each_small_transform;
use super::spectrum::{EXACT_GAMMA, Spectrum, Square};
use crate::Error;
use crate::lattice::Dense;
use crate::numeric::{Field, dot_conjugate, scramble};
use crate::reduce::{Basis, Transform};
use crate::ring::over_field;
use crate::search::Clock;
use std::marker::PhantomData;

/// A move must gain more than rounding does.
const LEAST_GAIN: f64 = 1e-9;
/// Ever longer vectors can bring a few eigenvalues ever closer by chance, at the cost of the digits of
/// the result. So no basis is taken whose condition number is above both this and LLL's.
const WORST_CONDITION: f64 = 1e6;
/// How many of the most promising moves a descent tries before it stops.
const MOVES_TRIED: usize = 24;

/// The best transform found. Its γ(`rank`) is never above that of the given basis or of LLL's.
pub(crate) fn lower_gamma(
    dense: &Dense,
    rank: usize,
    delta: f64,
    clock: &Clock<'_>,
) -> Result<Transform, Error> {
    let (rank, worst_condition) = (rank.min(dense.size - 1), f64::INFINITY);
    over_field!(dense.ring, F => {
        Search::<F> { dense, rank, clock, best: None, worst_condition, field: PhantomData }.run(delta)
    })
}

#[derive(Clone)]
struct State {
    transform: Transform,
    square: Square,
}

impl State {
    /// bᵢ ← bᵢ + unit × bⱼ.
    fn moved<F: Field>(&self, (i, unit, j): (usize, F, usize)) -> Option<Self> {
        let mut state = self.clone();
        state.transform.add(i, unit, j).then_some(())?;
        let (n, q) = (self.square.size, self.square.ring.value(unit));
        let (target, q, source) = if self.square.inverted { (j, -q.conj(), i) } else { (i, q, j) };
        let entries = F::view_mut(&mut state.square.entries);
        (0..n).for_each(|row| entries[row * n + target] += q * entries[row * n + source]);
        (0..n).for_each(|column| {
            entries[target * n + column] += q.conj() * entries[source * n + column]
        });
        Some(state)
    }

    fn spectrum(&self, with_vectors: bool) -> Option<Spectrum> {
        Spectrum::of_square(&self.square, vec![1.0; self.square.size], with_vectors)
    }
}

struct Search<'a, F> {
    dense: &'a Dense,
    rank: usize,
    clock: &'a Clock<'a>,
    /// The greatest 1 − γ so far, and where.
    best: Option<(f64, Transform)>,
    worst_condition: f64,
    field: PhantomData<F>,
}

impl<F: Field> Search<'_, F> {
    fn run(mut self, delta: f64) -> Result<Transform, Error> {
        let (ring, n) = (self.dense.ring, self.dense.size);
        let mut basis = Basis::reduced::<F>(self.dense, delta, self.clock.monitor)?;
        let mut starts = vec![Transform::identity(ring, n), Transform::from(&basis)];
        basis.dualise::<F>();
        let _ = basis.lll_with::<F, _>(delta, 0, n, |_| self.clock.check());
        basis.dualise::<F>();
        starts.extend(basis.is_exact().then(|| Transform::from(&basis)));
        let starts: Vec<State> =
            starts.into_iter().map(|transform| self.state(transform)).collect();
        let conditions: Vec<f64> = starts
            .iter()
            .map(|start| {
                self.measure(start, false).map_or(0.0, |spectrum| 1.0 / spectrum.flatness(0))
            })
            .collect();
        self.worst_condition = conditions[1].max(WORST_CONDITION);

        if n * F::WIDTH <= 3 || n == 2 {
            for start in &starts {
                each_small_transform::<F>(&start.transform, |transform| {
                    self.measure(&self.state(transform), false);
                    !self.is_done()
                });
            }
        } else {
            self.descend_and_kick(starts);
        }
        // Moves gather rounding, so the winner is compared with the given basis once more, afresh.
        let given = Transform::identity(ring, n);
        let flatness = |transform: &Transform| {
            self.state(transform.clone())
                .spectrum(false)
                .map_or(0.0, |spectrum| spectrum.flatness(self.rank))
        };
        Ok(self
            .best
            .clone()
            .map(|best| best.1)
            .filter(|best| flatness(best) > flatness(&given))
            .unwrap_or(given))
    }

    fn descend_and_kick(&mut self, starts: Vec<State>) {
        let (n, units) = (self.dense.size, self.dense.ring.units());
        let ends: Vec<_> = starts
            .into_iter()
            .rev()
            .filter_map(|start| self.descend(start, Self::unevenness))
            .collect();
        let Some(mut home) = ends.into_iter().min_by(|x, y| x.0.total_cmp(&y.0)) else { return };
        let (patience, mut failures) = ((60_000 / (n * n)).min(100 * n), 0);
        let mut draws = (0..).map(|seed| (scramble(seed) >> 16) as usize);
        while failures < patience && !self.is_done() {
            let mut draw = |limit: usize| draws.next().unwrap_or(0) % limit;
            let mut kicked = Some(self.state(home.1.transform.clone()));
            for _ in 0..2 + draw(n / 2) {
                let (i, unit) = (draw(n), F::pair(&units[draw(units.len())], 0));
                kicked = kicked.and_then(|state| state.moved((i, unit, (i + 1 + draw(n - 1)) % n)));
            }
            match kicked.and_then(|state| self.descend(state, Self::unevenness)) {
                Some(end) if end.0 < home.0 - LEAST_GAIN => (home, failures) = (end, 0),
                _ => failures += 1,
            }
        }
        if let Some((_, best)) = self.best.clone() {
            self.descend(self.state(best), |spectrum, rank| -spectrum.flatness(rank));
        }
    }

    fn state(&self, transform: Transform) -> State {
        State { square: Square::new(self.dense, Some(&transform)), transform }
    }

    fn is_done(&self) -> bool {
        self.best.as_ref().is_some_and(|best| 1.0 - best.0 <= EXACT_GAMMA)
            || self.clock.limit().is_some()
    }

    /// Every basis that is measured may become the best.
    fn measure(&mut self, state: &State, with_vectors: bool) -> Option<Spectrum> {
        let spectrum = state.spectrum(with_vectors)?;
        let share = spectrum.least_share(self.rank);
        let is_sound = spectrum.flatness(0) * self.worst_condition >= 1.0;
        if is_sound && self.best.as_ref().is_none_or(|best| share > best.0 * (1.0 + 1e-13)) {
            self.best = Some((share, state.transform.clone()));
        }
        Some(spectrum)
    }

    fn unevenness(spectrum: &Spectrum, rank: usize) -> f64 {
        let upper = &spectrum.values[rank..];
        let mean = upper.iter().sum::<f64>() / upper.len() as f64;
        upper.iter().map(|value| (mean / value).ln()).sum()
    }

    /// Takes promising moves for as long as one lowers `height`.
    fn descend(
        &mut self,
        mut state: State,
        height: fn(&Spectrum, usize) -> f64,
    ) -> Option<(f64, State)> {
        loop {
            let spectrum = self.measure(&state, true)?;
            let here = height(&spectrum, self.rank);
            let lower = self.promising_moves(&spectrum).into_iter().find_map(|step| {
                let next = if self.is_done() { None } else { state.moved(step) }?;
                (height(&self.measure(&next, false)?, self.rank) < here - LEAST_GAIN)
                    .then_some(next)
            });
            match lower {
                Some(next) => state = next,
                None => return Some((here, state)),
            }
        }
    }

    /// Ranks all moves by the change in unevenness if the low eigenvectors merely followed the basis.
    /// The upper eigenvalues then gain what the trace does. The determinant is fixed, so their product
    /// grows as the squared volume of the low eigenvectors does.
    fn promising_moves(&self, spectrum: &Spectrum) -> Vec<(usize, F, usize)> {
        let (ring, n, rank, vectors) =
            (self.dense.ring, self.dense.size, self.rank, F::view(&spectrum.vectors));
        let rows: Vec<Vec<F>> =
            (0..n).map(|i| (0..n).map(|m| vectors[m * n + i]).collect()).collect();
        let upper_sum: f64 = spectrum.values[rank..].iter().sum();
        let mut moves = Vec::new();
        for (j, row) in rows.iter().enumerate() {
            let weighted: Vec<F> = row
                .iter()
                .zip(&spectrum.values)
                .map(|(q, value)| q.scaled(value / upper_sum))
                .collect();
            let (length, own) =
                (dot_conjugate(&weighted, row).re(), dot_conjugate(&row[..rank], row).re());
            for (i, other) in rows.iter().enumerate().filter(|(i, _)| *i != j) {
                let (inner, overlap) =
                    (dot_conjugate(&weighted, other), dot_conjugate(&row[..rank], other));
                let added = dot_conjugate(&other[..rank], other).re();
                for unit in ring.units().iter().map(|unit| F::pair(unit, 0)) {
                    let q = ring.value(unit);
                    let (trace_gain, cross) = (length + 2.0 * (q * inner).re(), q * overlap);
                    let volume = (1.0 + own + added - 2.0 * cross.re()) * (1.0 - own)
                        + (F::new(own, 0.0) - cross).norm_sqr();
                    moves.push((
                        (n - rank) as f64 * trace_gain.max(-0.99).ln_1p() - volume.ln(),
                        (i, unit, j),
                    ));
                }
            }
        }
        let kept = MOVES_TRIED.min(moves.len());
        moves.select_nth_unstable_by(kept - 1, |x, y| x.0.total_cmp(&y.0));
        moves[..kept].sort_by(|x, y| x.0.total_cmp(&y.0));
        moves[..kept].iter().map(|(_, step)| *step).collect()
    }
}
