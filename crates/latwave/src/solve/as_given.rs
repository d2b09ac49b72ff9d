//! The center, the objective and the lattice point, from the arrays that the user gave.

use crate::lattice::{Aim, Center, DenseKind, Form};
use crate::numeric::{Field, Wide, refill};
use crate::ring::over_field;
use crate::search::Objective;
use crate::simd::{Token, vectorize};
use crate::{Error, Solution};

pub(super) fn place_center(
    form: &Form,
    aim: Aim<'_>,
    token: Token,
    center: &mut Center,
    scratch: &mut [Vec<f64>; 2],
) -> Result<(), Error> {
    let ring = form.ring();
    over_field!(ring, F => match (aim, form) {
        (Aim::Shortest, _) => center.set(ring, std::iter::repeat_n(Wide::<F>::ZERO, form.size())),
        (Aim::Center(t), _) => center.set(ring, F::view(t).iter().map(|&t| Wide::from(t))),
        (Aim::Target(y), Form::Dense(basis)) => {
            vectorize!(token, _ => basis.project(F::view(y).iter().map(|&y| Wide::from(y)), center, scratch))
        }
        (Aim::WideTarget(y), Form::Dense(basis)) => {
            vectorize!(token, _ => basis.project(Wide::<f64>::iter(y), center, scratch))
        }
        (Aim::Target(_) | Aim::WideTarget(_), _) => Err(Error::TargetWithoutBasis),
    })
}

pub(super) fn write_point(
    form: &Form,
    token: Token,
    image: &mut Vec<f64>,
    solution: &mut Solution,
) {
    let Form::Dense(basis) = form else { return };
    if basis.kind != DenseKind::Basis {
        return;
    }
    basis.wide_zero(image);
    over_field!(basis.ring, F => {
        vectorize!(token, _ => basis.add_image(basis.values::<F>(solution.a()), image));
        refill(&mut solution.point, basis.rows * F::WIDTH, 0.0);
        let point = F::view_mut(&mut solution.point).iter_mut();
        point.zip(Wide::<F>::iter(image)).for_each(|(slot, sum)| *slot = sum.rounded());
    });
}

pub(super) struct AsGiven<'a> {
    pub form: &'a Form,
    pub center: &'a Center,
    pub scratch: &'a mut [Vec<f64>; 2],
    pub token: Token,
}

impl Objective for AsGiven<'_> {
    fn value(&mut self, a: &[i64]) -> Wide<f64> {
        over_field!(self.form.ring(), F => vectorize!(self.token, _ => match self.form {
            Form::Difference(form) => form.objective::<F>(a, self.center, &mut self.scratch[0]),
            Form::Dense(form) => form.objective::<F>(a, self.center, self.scratch),
        }))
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
