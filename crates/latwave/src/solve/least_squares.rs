//! Integer least squares with bounds and with real unknowns.

use super::as_given::{AsGiven, place_center};
use super::bounded::{self, BoundedSolver, all_within};
use super::system::{System, rationals};
use super::{ExactLattice, Lattice, Solver};
use crate::lattice::{Aim, Center, DenseKind, Form, MAX_MODEL_ERROR, WideMatrix};
use crate::numeric::{Field, Wide};
use crate::ring::over_field;
use crate::search::{Clock, Interval, Objective};
use crate::simd::Token;
use crate::{Bounds, Error, Matrix, Options, Ring, Solution};
use std::sync::Arc;

/// The least ‖Aa + Cx − y‖² over integers a within [`Bounds`], and over real x.
///
/// A may have more columns than rows. Only C and the columns whose coefficients lack a bound must be
/// independent. With no bounds at all, dependent columns of integers are taken as generators.
///
/// It is also the workspace, and keeps its factors from one target to the next. Use a clone on each thread.
///
/// ```
/// use latwave::{Bounds, LeastSquares, Matrix, Options, Ring};
///
/// // Which of three weights, each taken at most twice, make 10.1?
/// let weights = Matrix::real(1, 3, &[1.5, 2.7, 4.3])?;
/// let mut problem = LeastSquares::new(weights, None, Ring::Integers)?;
/// let bounds = Bounds::default().lower(&[0.0; 3]).upper(&[2.0; 3]);
/// assert_eq!(problem.closest_to_target(&[10.1], bounds, &Options::default())?.a(), [1, 0, 2]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LeastSquares {
    ring: Ring,
    /// The number of integers in a vector.
    size: usize,
    /// The lattice that was given, if one was.
    lattice: Option<Lattice>,
    /// The matrices, if there is a basis.
    system: Option<Arc<System>>,
    /// These are made when first needed: a factor of a form that is no basis, the lattice of the projected
    /// basis, and the exact twin.
    factor: Option<Arc<WideMatrix>>,
    projected: Option<Result<Lattice, Error>>,
    exact: Option<Result<ExactLattice, Error>>,
    solver: Solver,
    bounded: BoundedSolver,
}

/// A form's objective, for vectors that are not relative to the center's shift.
struct Unshifted<'a> {
    objective: AsGiven<'a>,
    shifted: Vec<i64>,
}

impl Objective for Unshifted<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        self.shifted.clear();
        self.shifted.extend(a.iter().zip(&self.objective.center.shift).map(|(a, shift)| a - shift));
        self.objective.value(&self.shifted)
    }

    fn cost(&self) -> f64 {
        self.objective.cost()
    }
}

/// The wide vector At, for a center `t` in the ring's field.
fn image_of_center(matrix: &WideMatrix, ring: Ring, t: &[f64]) -> Vec<f64> {
    let mut parts: Vec<Wide<f64>> = t.iter().map(|&t| t.into()).collect();
    if ring == Ring::Eisenstein {
        // The real p and q with p + qω = t.
        let omega = ring.wide_value(crate::Complex64::new(0.0, 1.0));
        for pair in parts.as_chunks_mut::<2>().0 {
            let q = pair[1].over(Wide { hi: omega.hi.im, lo: omega.lo.im });
            *pair = [pair[0] + q.scaled(0.5), q];
        }
    }
    matrix.image(&parts)
}

impl LeastSquares {
    /// A is m × n, and C, the `real_basis`, is m × p. Its unknowns are real over a complex ring too.
    pub fn new(
        basis: Matrix<'_>,
        real_basis: Option<Matrix<'_>>,
        ring: Ring,
    ) -> Result<Self, Error> {
        if basis.rows == 0 || basis.columns == 0 {
            return Err(Error::Empty { array: "basis" });
        }
        let mut values = Vec::new();
        basis.copy_checked("basis", ring, &mut values)?;
        let matrix = over_field!(ring, F => {
            let entry = |i: usize, j: usize| F::view(&values)[i * basis.columns + j];
            WideMatrix::over_ring(ring, (basis.rows, basis.columns), entry)
        });
        Ok(Self::with(ring, matrix.size, None, Some(System::new(matrix, real_basis, ring)?)))
    }

    /// The same for a lattice in any form. Only one that was given by a basis can have real unknowns.
    pub fn on(lattice: &Lattice, real_basis: Option<Matrix<'_>>) -> Result<Self, Error> {
        let (ring, size) = (lattice.ring(), lattice.dimension() * lattice.ring().width());
        let basis = match lattice.in_doubles() {
            _ if lattice.kind != DenseKind::Basis => None,
            Ok(form) => Some(WideMatrix::of_dense(form.dense()?)),
            Err(_) => lattice.exactly()?.vectors().map(super::exact_search::rounded),
        };
        if basis.is_none() && real_basis.is_some() {
            return Err(Error::REAL_WITHOUT_BASIS);
        }
        let system = basis.map(|basis| System::new(basis, real_basis, ring)).transpose()?;
        Ok(Self::with(ring, size, Some(lattice.clone()), system))
    }

    fn with(ring: Ring, size: usize, lattice: Option<Lattice>, system: Option<System>) -> Self {
        let (system, (solver, bounded)) = (system.map(Arc::new), Default::default());
        Self {
            ring,
            size,
            lattice,
            system,
            factor: None,
            projected: None,
            exact: None,
            solver,
            bounded,
        }
    }

    fn has_real_unknowns(&self) -> bool {
        self.system.as_deref().is_some_and(System::has_real_unknowns)
    }

    /// As [`Lattice::closest`], within bounds. A center leaves no room for real unknowns.
    pub fn closest(
        &mut self,
        center: &[f64],
        bounds: Bounds<'_>,
        options: &Options,
    ) -> Result<Solution, Error> {
        Aim::center(center, self.size / self.ring.width(), self.ring)?;
        if self.has_real_unknowns() {
            return Err(Error::REAL_WITH_CENTER);
        }
        self.solve((center, true), bounds, options)
    }

    /// As [`Lattice::closest_to_target`], within bounds. [`Solution::reals`] has the real unknowns.
    pub fn closest_to_target(
        &mut self,
        target: &[f64],
        bounds: Bounds<'_>,
        options: &Options,
    ) -> Result<Solution, Error> {
        let rows = self.system.as_ref().ok_or(Error::TargetWithoutBasis)?.basis.rows;
        Aim::target(target, rows / self.ring.width(), self.ring)?;
        self.solve((target, false), bounds, options)
    }

    /// Searches in doubles. Exact arithmetic takes over for a proof, for generators, and if doubles cannot
    /// decide.
    fn solve(
        &mut self,
        (aim, is_center): (&[f64], bool),
        bounds: Bounds<'_>,
        options: &Options,
    ) -> Result<Solution, Error> {
        let intervals = bounds.intervals(self.size, self.ring)?;
        match (&intervals, &self.lattice) {
            (Some(_), _) => bounded::validate(options, self.size)?,
            (None, Some(lattice)) if !self.has_real_unknowns() => {
                let aim = if is_center { Aim::Center(aim) } else { Aim::Target(aim) };
                return self.solver.solve(lattice, aim, options).cloned();
            }
            (None, _) => options.validate_for_lattice(self.size)?,
        }
        let found = match (self.system.clone(), &intervals) {
            (_, None) if options.certify => None,
            (Some(system), _) => {
                Some(self.on_basis(&system, (aim, is_center), intervals.as_deref(), options))
            }
            (None, _) => Some(self.on_form(aim, intervals.as_deref().unwrap_or_default(), options)),
        };
        let error = match found {
            None => None,
            Some(Err(error @ Error::Precision { .. })) => Some(error),
            Some(Err(error @ Error::Dependent { .. }))
                if self.system.as_ref().is_some_and(|system| system.is_of_integers()) =>
            {
                Some(error)
            }
            Some(found) => return found,
        };
        let twin = || match (&self.system, &self.lattice) {
            _ if self.ring == Ring::Eisenstein => Err(Error::NOT_RATIONAL_RING),
            (Some(system), _) => system.exactly(),
            (None, lattice) => lattice.as_ref().ok_or(Error::ILL_CONDITIONED)?.try_into(),
        };
        let exact = self.exact.get_or_insert_with(twin).as_ref();
        let exact = exact.map_err(|cause| error.unwrap_or_else(|| cause.clone()))?;
        let solve = if is_center { ExactLattice::closest } else { ExactLattice::closest_to_target };
        // The twin of a basis counts each part of a complex coefficient.
        let width = self.ring.width() / exact.ring().width();
        solve(exact, &rationals(aim), bounds, options)
            .map_err(|error| error.counted_in(width))?
            .rounded()
    }

    fn on_basis(
        &mut self,
        system: &System,
        (aim, is_center): (&[f64], bool),
        intervals: Option<&[Interval]>,
        options: &Options,
    ) -> Result<Solution, Error> {
        let (matrix, width) = (system.projected(), self.ring.width());
        let y = match is_center {
            true => image_of_center(matrix, self.ring, aim),
            false => aim.iter().flat_map(|&y| [y, 0.0]).collect(),
        };
        let projected = system.projected_target(&y)?;
        let mut solution = if let Some(intervals) = intervals {
            if let Some(j) =
                system.first_vanished((0..self.size).filter(|&j| !intervals[j].is_finite()))
            {
                return Err(Error::NeedsBounds { vector: j / width });
            }
            self.bounded.solve((matrix, width), (&projected, intervals), None, options)?
        } else {
            let lattice =
                self.projected.get_or_insert_with(|| match system.first_vanished(0..matrix.size) {
                    Some(vector) => Err(Error::Dependent { vector }),
                    None => Ok(Lattice::of(Form::Dense(
                        matrix.basis_of(&Vec::from_iter(0..matrix.size))?,
                    ))),
                });
            let lattice = lattice.as_ref().map_err(|error| error.clone().counted_in(width))?;
            self.solver.solve_rounded(lattice, Aim::WideTarget(&projected), options)?.clone()
        };
        system.complete(&y, &mut solution)?;
        Ok(solution)
    }

    fn on_form(
        &mut self,
        t: &[f64],
        intervals: &[Interval],
        options: &Options,
    ) -> Result<Solution, Error> {
        let lattice = self.lattice.as_ref().ok_or(Error::ILL_CONDITIONED)?;
        let (form, mut options) = (lattice.in_doubles()?, options.clone());
        // On a low-rank form the search without bounds takes polynomial time, and often obeys them anyway.
        if let Form::Difference(_) = form {
            let clock = Clock::new(options.time_limit, None);
            let half = Options {
                time_limit: options.time_limit.map(|limit| limit / 2),
                ..options.clone()
            };
            let free = self.solver.solve(lattice, Aim::Center(t), &half)?;
            if free.limit().is_none()
                && all_within(free.vectors.iter().map(|&a| a as f64), intervals)
            {
                return Ok(free.clone());
            }
            options.time_limit = clock.time_left();
        }
        let dense = form.dense()?;
        let factor = &**self.factor.get_or_insert_with(|| Arc::new(WideMatrix::of_dense(dense)));
        if factor.error > MAX_MODEL_ERROR {
            return Err(Error::ILL_CONDITIONED);
        }
        let (token, mut center, mut scratch) =
            (Token::new(options.simd)?, Center::default(), Default::default());
        place_center(form, Aim::Center(t), token, &mut center, &mut scratch)?;
        let objective = AsGiven { form, center: &center, scratch: &mut scratch, token };
        let mut truth = Unshifted { objective, shifted: Vec::new() };
        let y = image_of_center(factor, self.ring, t);
        self.bounded.solve((factor, self.ring.width()), (&y, intervals), Some(&mut truth), &options)
    }
}
