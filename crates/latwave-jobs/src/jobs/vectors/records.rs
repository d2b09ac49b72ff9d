//! The results of `svp` and `cvp`, from either arithmetic.

use crate::jobs::exact::{as_doubles, as_integers, written};
use crate::searched::Searched;
use crate::{Field, Parts, Recorder, Search, Value};
use latwave::{ExactCandidate, ExactSolution, Rational, Ring, Solution};

/// What decides which fields the records of a batch have.
#[derive(Clone, Copy)]
pub struct Recording<'a> {
    pub ring: Ring,
    pub certify: bool,
    /// Whether the input has large integers or fractions.
    pub is_exact: bool,
    pub search: &'a Search,
}

/// The storage that one exact vector's fields borrow.
struct Written {
    /// As text only if the integers are too large.
    a: Result<Vec<i64>, Vec<String>>,
    objective: f64,
    exact_objective: [String; 1],
    real: Vec<f64>,
}

impl Written {
    fn new(vector: &ExactCandidate) -> Self {
        Self {
            a: as_integers(&vector.a).ok_or_else(|| written(&vector.a)),
            objective: vector.objective.to_f64(),
            exact_objective: [vector.objective.to_string()],
            real: vector.real.iter().map(Rational::to_f64).collect(),
        }
    }
}

/// The fields that each candidate has too.
fn ranked<'a>(
    a: Value<'a>,
    objective: f64,
    real: Option<&'a [f64]>,
) -> impl Iterator<Item = Field<'a>> {
    let real = real.map(|real| ("real", Value::Numbers(real, false)));
    [("a", a), ("objective", Value::Number(objective))].into_iter().chain(real)
}

impl Recording<'_> {
    pub fn record(&self, solution: &Solution, out: &mut dyn Recorder) {
        if !solution.count(solution.objective(), out) {
            return;
        }
        let integers = |a| Value::Integers(a, self.ring);
        let mut fields = Vec::with_capacity(10);
        fields.extend(ranked(
            integers(solution.a()),
            solution.objective(),
            solution.reals().next(),
        ));
        let (each, mut reals) = (fields.len(), solution.reals());
        let point = solution.point().map(|point| Value::Numbers(point, self.ring.is_complex()));
        fields.extend(point.map(|point| ("point", point)));
        let candidates =
            solution.candidates().flat_map(|c| ranked(integers(c.a), c.objective, reals.next()));
        self.finish(solution, fields, (&candidates.collect::<Vec<_>>(), each), out);
    }

    pub fn record_exact(&self, solution: &ExactSolution, out: &mut dyn Recorder) {
        if !solution.search().count(solution.search().objective(), out) {
            return;
        }
        let (best, complex) = (Written::new(solution.best()), self.ring.is_complex());
        let listed: Vec<_> = solution.candidates().iter().map(Written::new).collect();
        let point = solution.point().unwrap_or_default();
        let nearest: Vec<f64> = point.iter().map(Rational::to_f64).collect();
        let exact_point = written(point);
        let exact_point =
            Value::Exact(&exact_point, if complex { Parts::Complex } else { Parts::Real });
        let mut fields: Vec<_> = self.exact_fields(&best).collect();
        let each = fields.len();
        if !point.is_empty() {
            let is_large = point.iter().all(Rational::is_integer) && as_doubles(point).is_none();
            fields.push((
                "point",
                if is_large { exact_point } else { Value::Numbers(&nearest, complex) },
            ));
            fields.extend(self.is_exact.then_some(("exact_point", exact_point)));
        }
        let candidates: Vec<_> =
            listed.iter().flat_map(|vector| self.exact_fields(vector)).collect();
        self.finish(solution.search(), fields, (&candidates, each), out);
    }

    fn exact_fields<'a>(&self, vector: &'a Written) -> impl Iterator<Item = Field<'a>> + use<'a> {
        let a = match &vector.a {
            Ok(a) => Value::Integers(a, self.ring),
            Err(a) => {
                Value::Exact(a, if self.ring.is_complex() { Parts::Gaussian } else { Parts::Real })
            }
        };
        let real = Some(&vector.real[..]).filter(|real| !real.is_empty());
        let exact = ("exact_objective", Value::Exact(&vector.exact_objective, Parts::Scalar));
        ranked(a, vector.objective, real).chain(self.is_exact.then_some(exact))
    }

    /// Adds the fields that tell how the search went.
    fn finish(
        &self,
        solution: &Solution,
        mut fields: Vec<Field<'_>>,
        candidates: (&[Field<'_>], usize),
        out: &mut dyn Recorder,
    ) {
        fields.push(("lower_bound", Value::Number(solution.lower_bound())));
        fields.push(("factor", Value::Number(solution.factor())));
        fields.extend(solution.ending());
        fields.extend(solution.rank().map(|rank| ("rank", Value::Count(rank as u64))));
        fields.extend(self.certify.then_some(("certified", Value::Flag(solution.is_certified()))));
        solution.record(&fields, candidates, self.search, out);
    }
}
