//! `auto` beside the best forced method, on random problems that no cost was fitted to.

use crate::measure::{Spread, header, ratio, require_equal, seconds_briefly};
use crate::problem::{dot, factor_of, normals};
use crate::{Arguments, Outcome};
use latwave::{Lattice, Matrix, Method, Options, Ring, Solution, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::time::Duration;

const DRAWS: u64 = 400;
/// A draw counts if some forced method solves it in this many seconds.
const REACH: f64 = 0.2;
/// Added to both sides of a ratio, since nobody waits for less.
const ALLOWANCE: f64 = 5e-4;
/// `auto` is stopped at this multiple of the best forced time, and the run then fails.
const PATIENCE: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Aim {
    Shortest,
    Random,
    /// A lattice point plus noise whose covariance is this squared times G⁻¹.
    Near(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Factor,
    Dense,
}

/// G⁻¹ = D⁻¹ + P HHᵀ for an n × k Gaussian H.
struct Draw {
    description: String,
    aim: Aim,
    top_two: bool,
    d: Vec<f64>,
    v: Vec<f64>,
    is_covariance: bool,
    dense: Vec<f64>,
    center: Vec<f64>,
}

impl Draw {
    fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (rank, top_two, is_covariance) =
            (random.random_range(1..=9), random.random(), random.random());
        let (kind, unequal): (u32, bool) = (random.random_range(0..4), random.random());
        let mut log_uniform =
            |least: f64, most: f64| random.random_range(least.ln()..most.ln()).exp();
        let (n, power) = (log_uniform(12.0, 601.0) as usize, log_uniform(0.1, 1e6));
        let aim = match kind {
            0 => Aim::Shortest,
            1 => Aim::Random,
            _ => Aim::Near(log_uniform(0.01, 0.25)),
        };
        let d: Vec<f64> =
            (0..n).map(|_| if unequal { log_uniform(0.2, 5.0) } else { 1.0 }).collect();
        let (h, noise) = (normals(!seed, n * rank), normals(seed ^ (1 << 63), n + rank));
        let v = factor_of(&d, &h, power);
        let u: Vec<f64> =
            (0..n * rank).map(|at| power.sqrt() * h[at % rank * n + at / rank]).collect();
        let row = |i: usize| i * rank..(i + 1) * rank;
        let entry = |i: usize, j: usize| match is_covariance {
            true => f64::from(i == j) / d[i] + dot(&u[row(i)], &u[row(j)]),
            false => f64::from(i == j) * d[i] - dot(&v[row(i)], &v[row(j)]),
        };
        let dense = (0..n * n).map(|at| entry(at / n, at % n)).collect();
        let center = (0..n)
            .map(|i| match aim {
                Aim::Near(deviation) => {
                    let error = noise[i] / d[i].sqrt() + dot(&u[row(i)], &noise[n..]);
                    f64::from(random.random_range(-100..100)) + deviation * error
                }
                Aim::Shortest | Aim::Random => random.random_range(-100.0..100.0),
            })
            .collect();
        let description = format!(
            "seed {seed}: n = {n}, k = {rank}, P = {power:.1e}, {aim:.3?}, unequal d: {unequal}, top 2: {top_two}, covariance: {is_covariance}"
        );
        Self { description, aim, top_two, d, v, is_covariance, dense, center }
    }

    fn lattice(&self, form: Form) -> Outcome<Lattice> {
        let n = self.d.len();
        let dense = Matrix::real(n, n, &self.dense)?;
        Ok(match form {
            Form::Factor => {
                let v = Matrix::real(n, self.v.len() / n, &self.v)?;
                Lattice::diagonal_minus_low_rank(Some(&self.d), v, Ring::Integers)
            }
            Form::Dense if self.is_covariance => Lattice::covariance(dense, Ring::Integers),
            Form::Dense => Lattice::gram(dense, Ring::Integers),
        }?)
    }

    /// The seconds from the arrays to the answer, unless the search takes longer than `limit`.
    fn time(&self, form: Form, options: Options, limit: f64) -> Outcome<Option<(f64, Solution)>> {
        let options = options.time_limit(Duration::from_secs_f64(limit));
        let options = if self.top_two { options.top(2) } else { options };
        let (time, solution) = seconds_briefly(|| match self.aim {
            Aim::Shortest => Ok(self.lattice(form)?.shortest(&options)?),
            Aim::Random | Aim::Near(_) => {
                Ok(self.lattice(form)?.closest(&self.center, &options)?)
            }
        })?;
        Ok((solution.status() == Status::Optimal).then_some((time, solution)))
    }

    /// `auto`'s time over the best forced method's: given V, given the dense matrix, and the latter
    /// again without charging V's side for reading the dense matrix.
    fn race(&self, options: &Options) -> Outcome<Option<[f64; 3]>> {
        let rank_one = self.v.len() == self.d.len();
        let methods = Method::ALL.iter().rev().filter(|method| match method {
            Method::Auto => false,
            Method::Sweep | Method::March => rank_one,
            _ => true,
        });
        // The arrangements nearly always lose, so they come last, when the limit is short.
        let mut methods: Vec<Method> = methods.copied().collect();
        methods.sort_by_key(|method| matches!(method, Method::Cells | Method::Vertices));
        let (mut on_factor, mut answers) = (f64::INFINITY, Vec::new());
        for method in methods {
            if let Some((time, found)) =
                self.time(Form::Factor, options.clone().method(method), on_factor.min(REACH))?
            {
                on_factor = on_factor.min(time);
                answers.push(found);
            }
        }
        // On a dense matrix the other methods only add the recovery of V to what they have just done.
        let enumerated = self.time(
            Form::Dense,
            options.clone().method(Method::Enumeration),
            on_factor.min(REACH),
        )?;
        let on_dense = enumerated.as_ref().map_or(f64::INFINITY, |found| found.0);
        let best = on_factor.min(on_dense);
        if best > REACH {
            return Ok(None);
        }
        answers.extend(enumerated.map(|found| found.1));
        let (reading, _) = seconds_briefly(|| self.lattice(Form::Dense))?;
        let charged = on_dense.min(on_factor + reading);
        let mut auto = |form: Form, rival: f64| -> Outcome<f64> {
            let found = self.time(form, options.clone(), PATIENCE * (rival + ALLOWANCE))?;
            let (time, found) =
                found.ok_or_else(|| format!("auto did not finish {}", self.description))?;
            let slowness = (time + ALLOWANCE) / (rival + ALLOWANCE);
            if slowness > 3.0 {
                eprintln!("{} on {form:?}, {time:.1e} s: {}", ratio(slowness), self.description);
            }
            answers.push(found);
            Ok(time + ALLOWANCE)
        };
        let (given_factor, given_dense) = (auto(Form::Factor, best)?, auto(Form::Dense, charged)?);
        // The two forms differ by the rounding of a matrix whose condition number reaches 1e9.
        for found in &answers {
            require_equal(&self.description, found.objective(), answers[0].objective(), 1e-4)?;
            for (theirs, ours) in found.candidates().zip(answers[0].candidates()) {
                require_equal(&self.description, theirs.objective, ours.objective, 1e-4)?;
            }
        }
        let (best, charged) = (best + ALLOWANCE, charged + ALLOWANCE);
        Ok(Some([given_factor / best, given_dense / charged, given_dense / best]))
    }
}

pub fn auto_against_forced(arguments: &Arguments) -> Outcome {
    let mut results: Vec<(Aim, [f64; 3])> = Vec::new();
    let draws = (arguments.first_seed..arguments.first_seed + DRAWS).map(Draw::new);
    for draw in draws.filter(|draw| arguments.wants(draw.d.len())) {
        results.extend(draw.race(&arguments.options())?.map(|ratios| (draw.aim, ratios)));
    }
    header(&["auto is given", "problems", "count", "geometric mean", "99th percentile", "worst"]);
    let print = |given: &str, side: usize, kind: &str, wanted: fn(Aim) -> bool| {
        let ratios: Vec<f64> =
            results.iter().filter(|result| wanted(result.0)).map(|result| result.1[side]).collect();
        if let count @ 1.. = ratios.len() {
            let spread = Spread::new(ratios);
            let cells =
                [spread.geometric_mean(), spread.quantile(0.99), spread.quantile(1.0)].map(ratio);
            println!("| {given} | {kind} | {count} | {} |", cells.join(" | "));
        }
    };
    for (side, given) in ["V", "a dense matrix"].into_iter().enumerate() {
        print(given, side, "near centers", |aim| matches!(aim, Aim::Near(_)));
        print(given, side, "random centers", |aim| aim == Aim::Random);
        print(given, side, "shortest vectors", |aim| aim == Aim::Shortest);
        print(given, side, "all", |_| true);
    }
    print("a dense matrix, and the rivals V for free", 2, "all", |_| true);
    Ok(())
}
