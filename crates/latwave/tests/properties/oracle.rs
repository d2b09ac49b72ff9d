//! The truth, in rationals. It shares no code and no formula with the library: it builds the whole
//! Gram matrix, reduces it exactly, and tries every vector in a box that must hold the answers.

use dashu_ratio::RBig;
use latwave::{Candidate, Ring};

type Rows = Vec<Vec<RBig>>;

pub fn exact(x: f64) -> RBig {
    RBig::try_from(x).unwrap()
}

fn double(x: &RBig) -> f64 {
    x.to_f64().value()
}

fn table(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> RBig) -> Rows {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

fn diagonal(n: usize, entry: impl Fn(usize) -> RBig) -> Rows {
    table(n, n, |i, j| if i == j { entry(i) } else { RBig::ZERO })
}

pub fn dot(x: &[RBig], y: &[RBig]) -> RBig {
    x.iter().zip(y).fold(RBig::ZERO, |sum, (x, y)| sum + x * y)
}

fn apply(matrix: &Rows, x: &[RBig]) -> Vec<RBig> {
    matrix.iter().map(|row| dot(row, x)).collect()
}

fn transpose(matrix: &Rows) -> Rows {
    table(matrix[0].len(), matrix.len(), |i, j| matrix[j][i].clone())
}

/// XYᵀ.
fn outer(x: &Rows, y: &Rows) -> Rows {
    table(x.len(), y.len(), |i, j| dot(&x[i], &y[j]))
}

/// TGTᵀ, for a symmetric G.
fn congruent(gram: &Rows, transform: &Rows) -> Rows {
    outer(&outer(transform, gram), transform)
}

fn inverse(matrix: &Rows) -> Rows {
    let n = matrix.len();
    let mut rows = table(n, 2 * n, |i, j| {
        if j < n { matrix[i][j].clone() } else { RBig::from(u8::from(j == n + i)) }
    });
    for column in 0..n {
        let lead = (column..n).find(|&i| !rows[i][column].is_zero()).unwrap();
        rows.swap(column, lead);
        let top: Vec<RBig> = rows[column].iter().map(|x| x / &rows[column][column]).collect();
        for row in &mut rows {
            let multiple = row[column].clone();
            row.iter_mut().zip(&top).for_each(|(x, y)| *x -= &multiple * y);
        }
        rows[column] = top;
    }
    rows.iter().map(|row| row[n..].to_vec()).collect()
}

/// A matrix of the ring's field as a real one, in which a complex entry is a 2 × 2 block.
fn embed(values: &[f64], rows: usize, ring: Ring) -> Rows {
    let width = ring.width();
    let columns = values.len() / rows / width;
    table(rows * width, columns * width, |i, j| {
        let entry = &values[(i / width * columns + j / width) * width..];
        exact(match (i % width, j % width) {
            (0, 1) => -entry[1],
            (1, 0) => entry[1],
            _ => entry[0],
        })
    })
}

/// Row l is the point that integer l stands for. √3/2 is good to 45 digits.
fn generators(size: usize, ring: Ring) -> Rows {
    let mut rows = diagonal(size, |_| RBig::ONE);
    if ring == Ring::Eisenstein {
        let height: RBig = "866025403784438646763723170752936183471402627".parse().unwrap();
        for i in (1..size).step_by(2) {
            (rows[i][i - 1], rows[i][i]) = (exact(-0.5), &height / RBig::from(10).pow(45));
        }
    }
    rows
}

/// Whether a square matrix of ring elements has an inverse over the ring: whether its determinant is a unit.
pub fn is_unimodular(integers: &[i64], n: usize, ring: Ring) -> bool {
    let entry = |i: usize, j: usize| {
        let element = &integers[(i / ring.width() * n + j / ring.width()) * ring.width()..];
        // Multiplication by p + qθ, on the coordinates (p, q).
        RBig::from(match (i % ring.width(), j % ring.width()) {
            (0, 0) => element[0],
            (1, 0) => element[1],
            (0, _) => -element[1],
            _ => element[0] - if ring == Ring::Eisenstein { element[1] } else { 0 },
        })
    };
    inverse(&table(n * ring.width(), n * ring.width(), entry))
        .iter()
        .flatten()
        .all(|x| x.denominator().is_one())
}

/// f(a) = (a − center)ᵀ gram (a − center) + offset, on the integers that the library returns.
pub struct Oracle {
    ring: Ring,
    gram: Rows,
    center: Option<Vec<RBig>>,
    offset: RBig,
}

impl Oracle {
    fn new(gram: &Rows, ring: Ring) -> Self {
        Self {
            ring,
            gram: congruent(gram, &generators(gram.len(), ring)),
            center: None,
            offset: RBig::ZERO,
        }
    }

    pub fn difference(d: &[f64], v: &[f64], ring: Ring) -> Self {
        let v = embed(v, d.len(), ring);
        let d = diagonal(v.len(), |i| exact(d[i / ring.width()]));
        Self::new(&table(v.len(), v.len(), |i, j| &d[i][j] - dot(&v[i], &v[j])), ring)
    }

    fn symmetric_part(values: &[f64], n: usize, ring: Ring) -> Rows {
        let matrix = embed(values, n, ring);
        table(matrix.len(), matrix.len(), |i, j| (&matrix[i][j] + &matrix[j][i]) * exact(0.5))
    }

    pub fn gram(values: &[f64], n: usize, ring: Ring) -> Self {
        Self::new(&Self::symmetric_part(values, n, ring), ring)
    }

    pub fn covariance(values: &[f64], n: usize, ring: Ring) -> Self {
        Self::new(&inverse(&Self::symmetric_part(values, n, ring)), ring)
    }

    pub fn basis(values: &[f64], rows: usize, target: Option<&[f64]>, ring: Ring) -> Self {
        let columns = transpose(&embed(values, rows, ring));
        let mut oracle = Self::new(&outer(&columns, &columns), ring);
        if let Some(target) = target {
            let y: Vec<RBig> = target.iter().map(|&y| exact(y)).collect();
            let inner = apply(&generators(columns.len(), ring), &apply(&columns, &y));
            let center = apply(&inverse(&oracle.gram), &inner);
            oracle.offset = dot(&y, &y) - dot(&center, &inner);
            oracle.center = Some(center);
        }
        oracle
    }

    /// G = B(I + P HᵀH̄)⁻¹B, for H antennas × transmitters.
    pub fn channel(h: &[f64], power: f64, scaling: &[f64], ring: Ring) -> Self {
        let conjugate: Vec<f64> = h
            .iter()
            .enumerate()
            .map(|(i, &x)| if i % ring.width() == 1 { -x } else { x })
            .collect();
        let columns = transpose(&embed(&conjugate, h.len() / scaling.len() / ring.width(), ring));
        let size = columns.len();
        let covariance = table(size, size, |i, j| {
            RBig::from(u8::from(i == j)) + exact(power) * dot(&columns[i], &columns[j])
        });
        Self::new(
            &congruent(
                &inverse(&covariance),
                &diagonal(size, |i| exact(scaling[i / ring.width()])),
            ),
            ring,
        )
    }

    pub fn centered(mut self, center: &[f64]) -> Self {
        let center: Vec<RBig> = center.iter().map(|&t| exact(t)).collect();
        self.center =
            Some(apply(&inverse(&transpose(&generators(center.len(), self.ring))), &center));
        self
    }

    pub fn value(&self, a: &[i64]) -> f64 {
        double(&self.exact_value(a))
    }

    pub fn exact_value(&self, a: &[i64]) -> RBig {
        let center = |i: usize| self.center.as_ref().map_or(RBig::ZERO, |center| center[i].clone());
        let e: Vec<RBig> = a.iter().enumerate().map(|(i, &a)| RBig::from(a) - center(i)).collect();
        dot(&e, &apply(&self.gram, &e)) + &self.offset
    }

    /// A unimodular transform whose rows are short: any row is shortened by any other while it can
    /// be, and by the nearest point of the others' span when that stalls.
    fn reduction(&self) -> Rows {
        let n = self.gram.len();
        let mut transform = diagonal(n, |_| RBig::ONE);
        loop {
            let gram = congruent(&self.gram, &transform);
            let dual = inverse(&gram);
            let mut moves: Vec<(usize, Vec<RBig>)> = Vec::new();
            for i in 0..n {
                moves.push((
                    i,
                    dual[i].iter().map(|x| RBig::from((x / &dual[i][i]).round())).collect(),
                ));
                for j in (0..n).filter(|&j| j != i) {
                    let mut combination = vec![RBig::ZERO; n];
                    (combination[i], combination[j]) =
                        (RBig::ONE, -RBig::from((&gram[i][j] / &gram[j][j]).round()));
                    moves.push((i, combination));
                }
            }
            let mut shares: Vec<_> = moves
                .into_iter()
                .map(|(i, z)| (dot(&z, &apply(&gram, &z)) / &gram[i][i], i, z))
                .collect();
            shares.sort_by(|x, y| x.0.cmp(&y.0));
            let (share, i, combination) = &shares[0];
            if *share > exact(0.99) {
                return transform;
            }
            transform[*i] = apply(&transpose(&transform), combination);
        }
    }

    /// The same lattice, with these rows as its basis.
    pub fn in_basis(self, rows: &[Vec<i64>]) -> Self {
        let transform = table(rows.len(), rows.len(), |i, j| rows[i][j].into());
        Self { gram: congruent(&self.gram, &transform), ..self }
    }

    /// The minimum of the lattice projected away from its first `count` real basis vectors. The
    /// projection is exact, and the library's plain search, which is tested apart, does the rest.
    pub fn shortest_after(&self, count: usize) -> f64 {
        let mut gram = self.gram.clone();
        for k in 0..count {
            let top = gram[k].clone();
            gram = table(top.len(), top.len(), |i, j| &gram[i][j] - &top[i] * &top[j] / &top[k]);
        }
        let values: Vec<f64> =
            gram[count..].iter().flat_map(|row| &row[count..]).map(double).collect();
        let matrix = crate::generate::matrix(&values, gram.len() - count, Ring::Integers);
        let lattice = latwave::Lattice::gram(matrix, Ring::Integers).unwrap();
        lattice.shortest(&latwave::Options::default()).unwrap().objective()
    }

    /// All vectors up to `bound` with their objectives, in order.
    pub fn vectors_up_to(&self, bound: f64) -> Vec<(f64, Vec<i64>)> {
        let n = self.gram.len();
        let transform = transpose(&self.reduction());
        let gram = congruent(&self.gram, &transpose(&transform));
        let center =
            self.center.as_ref().map_or(vec![RBig::ZERO; n], |t| apply(&inverse(&transform), t));
        let radius = double(&(exact(bound) - &self.offset)).max(0.0) * (1.0 + 1e-9);
        // |zᵢ − tᵢ| ≤ √(f (G⁻¹)ᵢᵢ), about the nearest integers so that doubles can screen the box.
        let nearest: Vec<RBig> = center.iter().map(|t| RBig::from(t.round())).collect();
        let fraction: Vec<f64> =
            center.iter().zip(&nearest).map(|(t, m)| double(&(t - m))).collect();
        let reach: Vec<f64> = inverse(&gram)
            .iter()
            .enumerate()
            .map(|(i, row)| (radius * double(&row[i])).sqrt())
            .collect();
        let doubles: Vec<Vec<f64>> =
            gram.iter().map(|row| row.iter().map(double).collect()).collect();
        let first: Vec<f64> = (0..n).map(|i| (fraction[i] - reach[i] - 1e-9).ceil()).collect();
        let (mut z, mut values) = (first.clone(), Vec::new());
        loop {
            let term =
                |i: usize, j: usize| (z[i] - fraction[i]) * doubles[i][j] * (z[j] - fraction[j]);
            let screened: f64 = (0..n * n).map(|at| term(at / n, at % n)).sum();
            if screened <= radius * (1.0 + 1e-6) + 1e-300
                && (self.center.is_some() || screened > 0.0)
            {
                let whole: Vec<RBig> = z.iter().zip(&nearest).map(|(&z, m)| exact(z) + m).collect();
                let a: Vec<i64> =
                    apply(&transform, &whole).iter().map(|a| double(a) as i64).collect();
                values.push((self.value(&a), a));
            }
            let Some(i) = (0..n).find(|&i| z[i] + 1.0 <= fraction[i] + reach[i] + 1e-9) else {
                break;
            };
            z[i] += 1.0;
            z[..i].copy_from_slice(&first[..i]);
        }
        values.retain(|entry| entry.0 <= bound);
        values.sort_by(|x, y| x.0.total_cmp(&y.0));
        values
    }

    /// The objectives of all vectors up to `bound`, in order; one for each set of unit multiples.
    pub fn values_up_to(&self, bound: f64) -> Vec<f64> {
        let units = match (self.center.is_some(), self.ring) {
            (true, _) => 1,
            (_, Ring::Integers) => 2,
            (_, Ring::Gaussian) => 4,
            _ => 6,
        };
        self.vectors_up_to(bound).into_iter().map(|entry| entry.0).step_by(units).collect()
    }

    /// Checks that these are the best vectors, in order, each with its true objective.
    #[track_caller]
    pub fn assert_best(&self, found: &[(Vec<i64>, f64)], context: &str) {
        let truth = self.values_up_to(found.last().unwrap().1 * (1.0 + 1e-10) + 1e-300);
        assert!(truth.len() >= found.len(), "{context}: {found:?} repeats a vector of {truth:?}");
        for (position, ((a, objective), best)) in found.iter().zip(truth).enumerate() {
            assert_close(*objective, self.value(a), &format!("{context}: objective of {a:?}"));
            assert_close(*objective, best, &format!("{context}: place {position}, {a:?}"));
            assert!(
                found[..position].iter().all(|earlier| earlier.0 != *a),
                "{context}: {a:?} twice"
            );
        }
    }
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, context: &str) {
    assert!(
        (found - expected).abs() <= 1e-10 * expected.abs() + 1e-300,
        "{context}: {found:e}, not {expected:e}"
    );
}

pub fn owned<'a>(candidates: impl Iterator<Item = Candidate<'a>>) -> Vec<(Vec<i64>, f64)> {
    candidates.map(|candidate| (candidate.a.to_vec(), candidate.objective)).collect()
}
