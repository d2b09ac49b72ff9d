//! An LLL-reduced basis of an exact form, also where its vectors are dependent.

use super::integral::{IntegralBasis, LOOSE_DELTA, nearest};
use super::interval::Interval;
use super::matrix::{Fractions, dot, unit_vectors};
use super::quadratic::{ExactAim, Problem, Quadratic, Shape, embedded};
use crate::reduce::DELTA;
use crate::search::{Clock, Stop};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// Where squared Gram–Schmidt lengths differ by more than this factor, a sum in doubles loses the small.
const STEEP: u64 = 1_000_000_000_000;

/// Generators that are reduced beyond the dimension of their space, and that are added in each further
/// round. The more relations there are, the smaller the coefficients get.
const SPARE_GENERATORS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Reduced {
    pub(super) basis: IntegralBasis,
    /// The squared Gram–Schmidt lengths.
    pub weights: Vec<RBig>,
    pub(super) mu: Vec<Vec<Interval>>,
    /// How many of the first vectors have squared lengths within the factor [`STEEP`] of each other.
    pub level_vectors: usize,
}

/// A lattice vector, and the Gram–Schmidt coordinates of the aim as it is seen from there.
#[derive(Clone)]
pub(crate) struct Viewpoint {
    /// The vector's original coefficients.
    pub base: Vec<IBig>,
    /// Coordinate j, times minor j + 1 and `scale`.
    offsets: Vec<IBig>,
    scale: UBig,
}

impl Viewpoint {
    /// From the vector that rounding reaches, plane by plane. `image` is as [`Problem::image`].
    fn nearest(basis: &IntegralBasis, (image, scale): (Vec<IBig>, UBig)) -> Self {
        let (base, offsets) = (vec![IBig::ZERO; image.len()], basis.coordinates(&image));
        let mut viewpoint = Self { base, offsets, scale };
        viewpoint.round(basis, basis.rank());
        viewpoint
    }

    /// Moves along the first `count` basis vectors, until their coordinates are at most ½.
    pub(super) fn round(&mut self, basis: &IntegralBasis, count: usize) {
        for l in (0..count).rev() {
            self.step(basis, l, &nearest(&self.offsets[l], &(&basis.minors[l + 1] * &self.scale)));
        }
    }

    /// Moves by `q` times basis vector `l`.
    pub(super) fn step(&mut self, basis: &IntegralBasis, l: usize, q: &IBig) {
        let (row, scaled) = (basis.lambda[l].iter().chain([&basis.minors[l + 1]]), q * &self.scale);
        self.offsets.iter_mut().zip(row).for_each(|(offset, lambda)| *offset -= &scaled * lambda);
        self.base.iter_mut().zip(&basis.transform[l]).for_each(|(sum, entry)| *sum += q * entry);
    }
}

impl Reduced {
    /// Row l holds basis vector l's original coefficients.
    pub fn transform(&self) -> &[Vec<IBig>] {
        &self.basis.transform
    }

    pub fn rank(&self) -> usize {
        self.basis.rank()
    }

    /// The viewpoint of the vector that rounding reaches, and the part of f that no vector changes.
    pub fn view(&self, problem: &Problem<'_>) -> (Viewpoint, RBig) {
        let viewpoint = Viewpoint::nearest(&self.basis, problem.image());
        let terms = (0..self.rank()).map(|j| self.miss(&viewpoint, j).sqr() * &self.weights[j]);
        let offset = terms.fold(problem.value_of(&viewpoint.base), |rest, term| rest - term);
        (viewpoint, offset)
    }

    /// The aim's Gram–Schmidt coordinate `j`.
    pub(super) fn miss(&self, viewpoint: &Viewpoint, j: usize) -> RBig {
        self.basis.over_minor(&viewpoint.offsets[j], j + 1, &viewpoint.scale)
    }

    /// The aim's coefficients in this basis, as doubles.
    pub fn center(&self, viewpoint: &Viewpoint) -> Vec<f64> {
        let mut t: Vec<f64> =
            (0..self.rank()).map(|j| self.miss(viewpoint, j).to_f64().value()).collect();
        for (l, row) in self.mu.iter().enumerate().rev() {
            let known = t[l];
            t.iter_mut().zip(row).for_each(|(t, mu)| *t -= mu.middle() * known);
        }
        t
    }

    /// The original coefficients of the vector that is `z` in this basis, from the viewpoint.
    pub fn lift(&self, viewpoint: &Viewpoint, z: impl Iterator<Item = i64>) -> Vec<IBig> {
        let z: Vec<IBig> = z.map(IBig::from).collect();
        let column = |i: usize| self.transform().iter().map(move |row| &row[i]);
        viewpoint.base.iter().enumerate().map(|(i, base)| dot(&z, column(i)) + base).collect()
    }
}

impl Quadratic {
    fn orthogonalised(
        &self,
        rows: Vec<Vec<IBig>>,
        clock: &Clock<'_>,
    ) -> Result<IntegralBasis, Stop> {
        IntegralBasis::new(&|x| self.image(x), rows, clock)
    }

    /// The first real column with which the form is not positive definite.
    pub fn first_dependent(&self, clock: &Clock<'_>) -> Result<Option<usize>, Stop> {
        let count = self.size.min(self.space() + 1);
        let rank = self.orthogonalised(unit_vectors(0..count, self.size), clock)?.rank();
        Ok((rank < self.size).then_some(rank))
    }

    /// Row l holds vector l in an orthonormal frame, as factors μ of the roots of the squared lengths that
    /// follow. The form must be positive definite.
    pub fn triangular(&self, clock: &Clock<'_>) -> Result<(Vec<Vec<RBig>>, Vec<RBig>), Stop> {
        let basis = self.orthogonalised(unit_vectors(0..self.size, self.size), clock)?;
        let row = |row: &Vec<IBig>| {
            let mu = row.iter().zip(1..).map(|(lambda, j)| basis.over_minor(lambda, j, &UBig::ONE));
            mu.chain([RBig::ONE]).collect()
        };
        Ok((basis.lambda.iter().map(row).collect(), basis.weights(&self.denominator())))
    }

    /// The real dimension of the space that holds the vectors.
    pub fn space(&self) -> usize {
        self.vectors().map_or(self.size, |vectors| vectors.rows[0].len())
    }

    /// The reduced basis that the searches share.
    pub fn reduced(&self, clock: &Clock<'_>) -> Result<&Reduced, Stop> {
        if let Some(reduced) = self.reduced.get() {
            return Ok(reduced);
        }
        // The loose δ leaves a floating-point reduction as it is.
        let delta = if self.head_start.is_some() { LOOSE_DELTA } else { DELTA };
        let reduced = self.reduce(delta, clock)?;
        Ok(self.reduced.get_or_init(|| reduced))
    }

    /// An LLL-reduced basis of the lattice that the vectors generate.
    pub fn reduce(&self, delta: f64, clock: &Clock<'_>) -> Result<Reduced, Stop> {
        let given =
            (self.size <= self.space()).then(|| self.orthogonalised(self.first_basis(), clock));
        let mut basis = match given.transpose()? {
            Some(basis) if basis.rank() == self.size => basis,
            _ => self.generated(clock)?,
        };
        // Most of the way is quicker with the loose δ.
        basis.reduce(delta.min(LOOSE_DELTA), clock)?;
        basis.reduce(delta, clock)?;
        let weights = basis.weights(&self.denominator());
        let is_steep = |count: &usize| {
            let ends = weights[..=*count].iter().min().zip(weights[..=*count].iter().max());
            ends.is_some_and(|(least, most)| *most > least * RBig::from(STEEP))
        };
        let enclose = |(lambda, j)| Interval::around(&basis.over_minor(lambda, j, &UBig::ONE));
        Ok(Reduced {
            level_vectors: (0..weights.len()).find(is_steep).unwrap_or(weights.len()),
            mu: basis.lambda.iter().map(|row| row.iter().zip(1..).map(enclose).collect()).collect(),
            weights,
            basis,
        })
    }

    /// The floating-point reduction, if exact arithmetic confirms that it has an integer inverse.
    fn first_basis(&self) -> Vec<Vec<IBig>> {
        let (ring, n) = (self.ring, self.size);
        let table = |entry: &dyn Fn(usize, usize) -> IBig| -> Vec<Vec<IBig>> {
            (0..n).map(|l| (0..n).map(|i| entry(l, i)).collect()).collect()
        };
        let identity = unit_vectors(0..n, n);
        let Some(transform) = &self.head_start else { return identity };
        let real = |matrix: &[f64], (row, column, part, sign): (usize, usize, usize, f64)| {
            IBig::from((sign * matrix[row * n + column * ring.width() + part]) as i64)
        };
        // A basis vector multiplies its coefficient, so its block is transposed; a row of the inverse's is not.
        let forward = table(&|l, i| {
            let (column, row, part, sign) = embedded(ring, i, l);
            real(&transform.forward, (row, column, part, sign))
        });
        let inverse = table(&|l, i| real(&transform.inverse, embedded(ring, l, i)));
        if table(&|l, m| dot(&forward[l], &inverse[m])) == identity { forward } else { identity }
    }

    /// A basis of the lattice of dependent vectors. Of very many, most lie in the lattice of the first few,
    /// and are only checked for that.
    fn generated(&self, clock: &Clock<'_>) -> Result<IntegralBasis, Stop> {
        let all = self.vectors().ok_or(Stop::Precision)?;
        let some = |indices: &[usize]| Fractions {
            rows: indices.iter().map(|&i| all.rows[i].clone()).collect(),
            denominator: all.denominator.clone(),
        };
        let mut waiting = 0..self.size;
        let mut taken: Vec<usize> =
            waiting.by_ref().take(self.space() + SPARE_GENERATORS).collect();
        let mut rows = Vec::new();
        loop {
            rows.extend(unit_vectors(rows.len()..taken.len(), taken.len()));
            rows.iter_mut().for_each(|row| row.resize(taken.len(), IBig::ZERO));
            let part = Self::of_shape(Shape::Basis(some(&taken)), self.ring, taken.len());
            let mut basis = part.split_off_relations(&mut rows, clock)?;
            for i in waiting.by_ref() {
                clock.check()?;
                let problem = Problem { quadratic: &part, aim: ExactAim::Target(some(&[i])) };
                if !problem.value_of(&Viewpoint::nearest(&basis, problem.image()).base).is_zero() {
                    taken.push(i);
                }
                if taken.len() == rows.len() + SPARE_GENERATORS {
                    break;
                }
            }
            if taken.len() == rows.len() {
                for row in &mut basis.transform {
                    let own = std::mem::replace(row, vec![IBig::ZERO; self.size]);
                    taken.iter().zip(own).for_each(|(&i, entry)| row[i] = entry);
                }
                return Ok(basis);
            }
        }
    }

    /// Whether these coefficients give the zero vector.
    fn is_relation(&self, a: &[IBig]) -> bool {
        self.vectors().is_some_and(|vectors| vectors.combination(a).iter().all(IBig::is_zero))
    }

    /// Reduces `rows` for the form wG + I, with ever larger w, until those that are no relations are
    /// independent. Those are returned. The I keeps their coefficients small.
    fn split_off_relations(
        &self,
        rows: &mut Vec<Vec<IBig>>,
        clock: &Clock<'_>,
    ) -> Result<IntegralBasis, Stop> {
        let mut bits = 8;
        loop {
            let weighted = |x: &[IBig]| {
                self.image(x).into_iter().zip(x).map(|(image, x)| (image << bits) + x).collect()
            };
            let mut whole = IntegralBasis::new(&weighted, std::mem::take(rows), clock)?;
            whole.reduce(LOOSE_DELTA, clock)?;
            *rows = whole.transform;
            let others: Vec<_> = rows.iter().filter(|a| !self.is_relation(a)).cloned().collect();
            let (count, basis) = (others.len(), self.orthogonalised(others, clock)?);
            if basis.rank() == count {
                return Ok(basis);
            }
            bits *= 2;
        }
    }
}
