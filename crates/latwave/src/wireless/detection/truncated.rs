//! The paper's Algorithm 6: lattice decoding in the metric of a rank-K lattice.
//!
//! Ĝ keeps the K least eigenvalues of G = AᵀA and raises the others to the greatest, λₙ. Then
//! (1 − γ)Ĝ ≤ G ≤ Ĝ, and λₙĜ⁻¹ = I + UUᵀ, where U has the columns vⱼ √(λₙ/λⱼ − 1).

use super::real_model::RealModel;
use crate::lattice::{Center, LowRank};
use crate::numeric::{MOST_JACOBI_SWEEPS, column_pairs, rotate_columns};
use crate::numeric::{Wide, copy_into, dot_conjugate, refill, rounding_unit};
use crate::search::{Model, Objective, Problem, Searcher};
use crate::simd::{Token, vectorize};
use crate::solution::Outcome;
use crate::{Error, Limit, Method, Options, Ring, Solution, Step};

/// With eigenvalues further apart than this, doubles leave the least of them under six digits.
const MAX_SPREAD: f64 = 1e20;

#[derive(Clone, Debug, Default)]
pub(super) struct Truncated {
    /// AV and V, column after column, where V holds the eigenvectors of G.
    images: Vec<f64>,
    eigenvectors: Vec<f64>,
    /// The eigenvalues in ascending order, each with its column.
    spectrum: Vec<(f64, usize)>,
    form: LowRank,
    searcher: Searcher,
    center: Center,
    solution: Solution,
    estimate: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

impl Truncated {
    /// One-sided Jacobi rotations, which keep small eigenvalues accurate beside large ones.
    #[inline(always)]
    pub fn decompose(&mut self, model: &RealModel) -> Result<(), Error> {
        let (rows, n) = (model.rows, model.unknowns());
        copy_into(&mut self.images, &model.columns);
        refill(&mut self.eigenvectors, n * n, 0.0);
        self.eigenvectors.iter_mut().step_by(n + 1).for_each(|entry| *entry = 1.0);
        let tolerance = rounding_unit(rows);
        let (mut converged, lengths) = (false, &mut self.scratch[0]);
        lengths.clear();
        lengths.extend(self.images.chunks(rows).map(|image| dot_conjugate(image, image)));
        for _ in 0..MOST_JACOBI_SWEEPS {
            converged = true;
            for (j, l) in column_pairs(n) {
                let cross =
                    dot_conjugate(&self.images[j * rows..][..rows], &self.images[l * rows..]);
                if cross.abs() > tolerance * lengths[j].sqrt() * lengths[l].sqrt() {
                    converged = false;
                    let matrices = [(&mut self.images, rows), (&mut self.eigenvectors, n)];
                    rotate_columns(matrices, (j, l), [lengths[j], lengths[l], cross]);
                    for i in [j, l] {
                        let image = &self.images[i * rows..][..rows];
                        lengths[i] = dot_conjugate(image, image);
                    }
                }
            }
            if converged {
                break;
            }
        }
        self.spectrum.clear();
        self.spectrum.extend(lengths.iter().copied().zip(0..));
        self.spectrum.sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then(x.1.cmp(&y.1)));
        if converged && self.spectrum[0].0 > self.greatest() / MAX_SPREAD {
            Ok(())
        } else {
            Err(Error::DependentChannel)
        }
    }

    fn greatest(&self) -> f64 {
        self.spectrum[self.spectrum.len() - 1].0
    }

    /// 1 − γ, for a rank in real dimensions.
    pub fn closeness(&self, rank: usize) -> f64 {
        self.spectrum.get(rank).map_or(1.0, |next| next.0 / self.greatest())
    }

    pub fn set_rank(&mut self, rank: usize) {
        let (n, greatest, form) = (self.spectrum.len(), self.greatest(), &mut self.form);
        (form.ring, form.rank) = (Ring::Integers, rank);
        refill(&mut form.weights, n, 1.0);
        refill(&mut form.factor, n * rank, 0.0);
        for (j, &(eigenvalue, column)) in self.spectrum[..rank].iter().enumerate() {
            let gain = (greatest / eigenvalue - 1.0).sqrt();
            (0..n)
                .for_each(|i| form.factor[i * rank + j] = gain * self.eigenvectors[column * n + i]);
        }
        form.measure_spread();
        self.searcher.forget_lattice();
    }

    /// Finds the vector closest to the estimate, as one of so many `targets`, or without any a shortest one.
    fn search(&mut self, targets: Option<usize>, settings: (&Options, Token)) -> Result<(), Error> {
        self.center.set(Ring::Integers, self.estimate.iter().map(|&t| Wide::from(t)))?;
        let (form, center) = (&self.form, &self.center);
        let problem = Problem {
            model: Model::LowRank(form),
            center: targets.map(|_| center),
            uses: targets.unwrap_or(1),
        };
        let mut objective =
            Distance { form, center, scratch: &mut self.scratch, token: settings.1 };
        self.searcher.solve(&problem, &mut objective, settings, &mut self.solution)
    }

    /// The length of the lattice's shortest vector, or a lower bound after a limit. The rank must be
    /// set again afterwards.
    pub fn minimum_distance(
        &mut self,
        settings: (&Options, Token),
    ) -> Result<(f64, Option<Limit>), Error> {
        self.set_rank(self.spectrum.len());
        refill(&mut self.estimate, self.spectrum.len(), 0.0);
        self.search(None, settings)?;
        let squared = (self.solution.lower_bound() * self.greatest()).max(self.spectrum[0].0);
        Ok((squared.sqrt(), self.solution.limit()))
    }

    /// Those of the last search.
    pub fn steps(&self) -> &[Step] {
        self.solution.steps()
    }

    /// Writes the half-integers nearest to A⁺y in the metric Ĝ. `uses` targets share the channel.
    pub fn decode(
        &mut self,
        y: &[f64],
        uses: usize,
        settings: (&Options, Token),
        levels: &mut Vec<f64>,
    ) -> Result<Outcome, Error> {
        let n = self.spectrum.len();
        refill(&mut self.estimate, n, -0.5);
        // Strong directions go first and are taken out of y, lest their rounding swamp the weak ones.
        let rest = &mut self.scratch[0];
        copy_into(rest, y);
        for &(eigenvalue, column) in self.spectrum.iter().rev() {
            let image = &self.images[column * y.len()..][..y.len()];
            let share = dot_conjugate(image, rest) / eigenvalue;
            rest.iter_mut().zip(image).for_each(|(entry, x)| *entry -= share * x);
            self.estimate
                .iter_mut()
                .zip(&self.eigenvectors[column * n..])
                .for_each(|(t, v)| *t += share * v);
        }
        levels.clear();
        if self.form.rank == 0 {
            self.center.set(Ring::Integers, self.estimate.iter().map(|&t| Wide::from(t)))?;
            levels.extend(self.center.shift.iter().map(|&a| a as f64 + 0.5));
            return Ok(Outcome { method: Method::Enumeration, ..Outcome::default() });
        }
        self.search(Some(uses), settings)?;
        levels.extend(self.solution.a().iter().map(|&a| a as f64 + 0.5));
        Ok(self.solution.outcome)
    }
}

/// The least of ‖s‖² + ‖a − t − Us‖², for a U whose columns are orthogonal up to rounding.
struct Distance<'a> {
    form: &'a LowRank,
    center: &'a Center,
    scratch: &'a mut [Vec<f64>; 2],
    token: Token,
}

impl Distance<'_> {
    #[inline(always)]
    fn evaluate(&mut self, a: &[i64]) -> Wide<f64> {
        let [residual, column] = &mut *self.scratch;
        Wide::collect(residual, self.center.difference::<f64>(Ring::Integers, a));
        let mut sum = Wide::ZERO;
        // An error in s costs only its square, so one step for each column is enough.
        for j in 0..self.form.rank {
            column.clear();
            column.extend(self.form.factor.iter().skip(j).step_by(self.form.rank));
            let inner: f64 =
                Wide::<f64>::iter(residual).zip(&*column).map(|(e, u)| e.rounded() * u).sum();
            let s = inner / (1.0 + dot_conjugate(column, column));
            Wide::add_multiple(residual, column, Wide::from(-s));
            sum = sum.add_scaled(s, s);
        }
        Wide::<f64>::iter(residual).fold(sum, Wide::add_norm_sqr).normalised()
    }
}

impl Objective for Distance<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        vectorize!(self.token, _ => self.evaluate(a))
    }

    fn cost(&self) -> f64 {
        50.0 + 8.0 * self.form.factor.len() as f64
    }
}
