//! Solving many problems with one workspace.

use super::lattice::{Form, Lattice};
use crate::error::require_size;
use crate::lattice::{Center, Dense, DenseKind};
use crate::numeric::{Field, Wide, refill};
use crate::ring::over_field;
use crate::search::{Objective, Problem, Searcher};
use crate::simd::{Token, vectorize};
use crate::{Error, Options, Ring, Solution};
use std::sync::Arc;

/// A workspace for shortest and closest vectors.
///
/// It keeps its storage from call to call, and for as long as the lattice stays the same it also keeps
/// what it has prepared for it, such as a reduced basis. Use one for each thread.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    prepared_for: Option<Lattice>,
    expected_targets: usize,
    searcher: Searcher,
    center: Center,
    scratch: [Vec<f64>; 2],
    solution: Solution,
}

impl Solver {
    /// A workspace that expects this many targets on each lattice, and so spends more on reducing it.
    pub fn for_targets(count: usize) -> Self {
        Self { expected_targets: count, ..Self::default() }
    }

    /// As [`Lattice::shortest`].
    pub fn shortest(&mut self, lattice: &Lattice, options: &Options) -> Result<&Solution, Error> {
        over_field!(lattice.ring(), F => {
            self.center.set(lattice.ring(), std::iter::repeat_n(Wide::<F>::ZERO, lattice.dimension()))?;
        });
        self.solve(lattice, false, options)
    }

    /// As [`Lattice::closest`].
    pub fn closest(
        &mut self,
        lattice: &Lattice,
        center: &[f64],
        options: &Options,
    ) -> Result<&Solution, Error> {
        let ring = lattice.ring();
        check_vector(
            ("center", "the length of the center"),
            center,
            ("the dimension", lattice.dimension()),
            ring,
        )?;
        over_field!(ring, F => self.center.set(ring, F::view(center).iter().map(|&t| Wide::from(t))))?;
        self.solve(lattice, true, options)
    }

    /// As [`Lattice::closest_to_target`].
    pub fn closest_to_target(
        &mut self,
        lattice: &Lattice,
        target: &[f64],
        options: &Options,
    ) -> Result<&Solution, Error> {
        let basis = basis_of(lattice).ok_or(Error::TargetWithoutBasis)?;
        let reference = ("the length of the basis vectors", basis.rows);
        check_vector(("target", "the length of the target"), target, reference, basis.ring)?;
        over_field!(basis.ring, F => vectorize!(Token::new(options.simd)?, _ => {
            basis.project(F::view(target), &mut self.center, &mut self.scratch)
        }))?;
        self.solve(lattice, true, options)
    }

    fn solve(
        &mut self,
        lattice: &Lattice,
        closest: bool,
        options: &Options,
    ) -> Result<&Solution, Error> {
        options.validate(lattice.dimension() * lattice.ring().width())?;
        let token = Token::new(options.simd)?;
        if !self.prepared_for.as_ref().is_some_and(|known| Arc::ptr_eq(&known.form, &lattice.form))
        {
            self.searcher.forget_lattice();
            self.prepared_for = Some(lattice.clone());
        }
        let center = &self.center;
        let problem = Problem {
            model: lattice.model(),
            center: closest.then_some(center),
            uses: self.expected_targets,
        };
        let mut objective =
            AsGiven { form: &lattice.form, center, scratch: &mut self.scratch, token };
        self.searcher.solve(&problem, &mut objective, (options, token), &mut self.solution)?;
        if let Some(basis) = basis_of(lattice) {
            over_field!(basis.ring, F => vectorize!(token, _ => self.write_point::<F>(basis)));
        }
        Ok(&self.solution)
    }

    #[inline(always)]
    fn write_point<F: Field>(&mut self, basis: &Dense) {
        let image = &mut self.scratch[0];
        basis.wide_zero(image);
        basis.add_image(basis.values::<F>(self.solution.a()), image);
        refill(&mut self.solution.point, basis.rows * F::WIDTH, 0.0);
        let point = F::view_mut(&mut self.solution.point).iter_mut();
        point.zip(Wide::<F>::iter(image)).for_each(|(slot, sum)| *slot = sum.rounded());
    }
}

fn basis_of(lattice: &Lattice) -> Option<&Dense> {
    match &*lattice.form {
        Form::Dense(dense) if dense.kind == DenseKind::Basis => Some(dense),
        _ => None,
    }
}

fn check_vector(
    (array, what): (&'static str, &'static str),
    values: &[f64],
    reference: (&'static str, usize),
    ring: Ring,
) -> Result<(), Error> {
    if !values.len().is_multiple_of(ring.width()) {
        return Err(Error::out_of_range(
            what,
            values.len() as f64,
            "even: a complex entry is two doubles",
        ));
    }
    require_size((what, values.len() / ring.width()), reference)?;
    match values.iter().position(|value| !value.is_finite()) {
        Some(i) => {
            Err(Error::NotFinite { array, row: 0, column: i / ring.width(), value: values[i] })
        }
        None => Ok(()),
    }
}

/// The objective on the arrays that the user gave.
struct AsGiven<'a> {
    form: &'a Form,
    center: &'a Center,
    scratch: &'a mut [Vec<f64>; 2],
    token: Token,
}

impl Objective for AsGiven<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        match self.form {
            Form::Difference(form) => {
                over_field!(form.model.ring, F => vectorize!(self.token, _ => {
                    form.objective::<F>(a, self.center, &mut self.scratch[0])
                }))
            }
            Form::Dense(form) => over_field!(form.ring, F => vectorize!(self.token, _ => {
                form.objective::<F>(a, self.center, self.scratch)
            })),
        }
    }

    fn cost(&self) -> f64 {
        match self.form {
            Form::Difference(form) => {
                3.0 * (form.model.factor.len() + 3 * form.model.size()) as f64
            }
            Form::Dense(form) => (form.rows * (form.size + 10) * form.ring.width().pow(2)) as f64,
        }
    }
}
