//! The floor against F itself, and the sieve against searches that do without it.

use super::super::Landscape;
use super::super::kernel::Rows;
use super::axis::Axis;
use super::schedule::Schedule;
use super::shell::{Layout, Outlook, Shell};
use super::tile::{Task, Tile};
use super::transform::{Strips, Transform, Waves};
use super::{minorant, spline, tile_indices};
use crate::lattice::LowRank;
use crate::search::budget::Budget;
use crate::search::whitened::Whitened;
use crate::simd::Token;
use crate::{Lattice, Matrix, Method, Options, Ring, SimdLevel, Solution, Status};
use fearless_simd::{Fallback, f64x8, prelude::*};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::cell::Cell;
use std::f64::consts::TAU;

thread_local! {
    /// Stands in for the planning of shells, which would choose none for a small problem.
    pub(super) static FORCED: Cell<Option<Forced>> = const { Cell::new(None) };
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Forced {
    NoShells,
    /// Each reaches twice as far as the one before, and a prior of `first` more.
    Shells {
        first: f64,
        degree: usize,
        layout: Layout,
    },
}

impl Forced {
    pub(super) fn shell(self, outlook: Outlook<'_>, inner: f64) -> Option<Shell> {
        let Self::Shells { first, degree, layout } = self else { return None };
        outlook.shell([inner, outlook.bound.min(2.0 * inner + first)], degree, layout)
    }

    fn random(random: &mut ChaCha8Rng, first: f64) -> Self {
        let layout = Layout {
            step: random.random_range(0.5..1.5),
            band: random.random_range(0.2..0.5),
            points: random.random_range(8.0..15.0_f64).exp2(),
        };
        Self::Shells { first, degree: random.random_range(1..12), layout }
    }

    fn during<T>(self, work: impl FnOnce() -> T) -> T {
        FORCED.set(Some(self));
        let result = work();
        FORCED.set(None);
        result
    }
}

fn normals(random: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.sample(StandardNormal)).collect()
}

fn uniform(random: &mut ChaCha8Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.random_range(-0.5..0.5)).collect()
}

/// G = D − VVᴴ with σⱼ² near these gains, and D equal or not.
fn lattice(random: &mut ChaCha8Rng, n: usize, gains: &[f64], ring: Ring) -> Lattice {
    let (spread, rows) = (f64::from(random.random_range(0..3)), n * ring.width());
    let d: Vec<f64> = uniform(random, n).iter().map(|x| (spread * x).exp()).collect();
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for _ in gains {
        let mut column = normals(random, rows);
        for unit in &columns {
            let share: f64 = unit.iter().zip(&column).map(|(x, y)| x * y).sum();
            column.iter_mut().zip(unit).for_each(|(entry, x)| *entry -= share * x);
        }
        let length = column.iter().map(|x| x * x).sum::<f64>().sqrt();
        columns.push(column.iter().map(|x| x / length).collect());
    }
    let entry = |i: usize, j: usize| {
        columns[j][i] * (d[i / ring.width()] * gains[j] / (1.0 + gains[j])).sqrt()
    };
    let v: Vec<f64> =
        (0..rows * gains.len()).map(|at| entry(at / gains.len(), at % gains.len())).collect();
    let v = if ring.is_complex() {
        Matrix::complex(n, 1, &v)
    } else {
        Matrix::real(n, gains.len(), &v)
    };
    Lattice::diagonal_minus_low_rank(Some(&d), v.unwrap(), ring).unwrap()
}

/// A small problem of each kind in turn: its lattice, and its center unless a shortest vector is wanted.
fn small_problem(random: &mut ChaCha8Rng, kind: u64) -> (Lattice, Option<Vec<f64>>) {
    let (gains, ring): (&[f64], _) = match kind % 6 {
        0 => (&[3e5], Ring::Integers),
        1 => (&[2e3, 500.0], Ring::Integers),
        2 => (&[0.3, 1e4], Ring::Integers),
        3 => (&[40.0, 20.0, 60.0], Ring::Integers),
        4 => (&[800.0, 1e-3, 3.0], Ring::Integers),
        _ => (&[1e3], Ring::Gaussian),
    };
    let n = random.random_range(8..22) / ring.width();
    let center = uniform(random, n * ring.width());
    (lattice(random, n, gains, ring), (kind % 5 < 4).then_some(center))
}

fn solve((lattice, center): &(Lattice, Option<Vec<f64>>), options: &Options) -> Solution {
    let options = options.clone().stats(true);
    center
        .as_ref()
        .map_or_else(|| lattice.shortest(&options), |t| lattice.closest(t, &options))
        .unwrap()
}

fn vectors(found: &Solution) -> Vec<Vec<i64>> {
    found.candidates().map(|candidate| candidate.a.to_vec()).chain([found.a().to_vec()]).collect()
}

fn count(found: &Solution, name: &str) -> u64 {
    found.steps().iter().filter(|step| step.name == name).map(|step| step.count).sum()
}

/// Waves that are all alike leave no error to cancel another.
#[test]
fn the_transform_errs_by_up_to_its_margin_and_no_more() {
    let (mut random, simd) = (ChaCha8Rng::seed_from_u64(0), Fallback::new());
    let mut closest = f64::INFINITY;
    for trial in 0..300 {
        let (length, copies) = ([8, 10, 14, 36, 64, 448, 2304][trial % 7], [1, 1, 4000][trial % 3]);
        let axis = Axis { cells: random.random_range(1..=length), length, is_last: true };
        let [frequency, phase] = [(); 2].map(|()| random.random_range(-0.5..0.5));
        let frequency = [frequency, 0.0, 0.5, -0.5][(trial % 11).saturating_sub(7)];
        let amplitude =
            [(TAU * phase).cos(), (TAU * phase).sin()].map(|part| part / f64::from(copies));
        let waves = Waves {
            amplitude: amplitude.map(|part| f64x8::splat(simd, part)),
            frequency: [f64x8::splat(simd, frequency); 3],
        };
        let (mut transform, strips) = (Transform::default(), Strips::new([axis].into_iter()));
        transform.start([axis].into_iter(), 1.0);
        for strip in 0..strips.count {
            if strip == axis.place(waves.frequency[0].abs())[0][0] as usize / strips.slabs_in_strip
            {
                for _ in 0..copies {
                    transform.place(simd, &waves, 1);
                    transform.spread(simd);
                }
            }
            transform.finish_strip(Token::Scalar(simd));
        }
        transform.sum_lines(0..1, |_, floors| {
            for (cell, &floor) in floors.iter().enumerate() {
                let j = cell as f64 - (axis.cells / 2) as f64;
                let gap = (TAU * (phase - frequency * j)).cos() - f64::from(floor);
                let xi = j.abs() / length as f64;
                let rounding = (1e-5 + 1e-7 * f64::from(copies)) / spline::damping(xi);
                assert!(
                    (0.0..2.0 * (spline::aliasing(xi) + rounding)).contains(&gap),
                    "{trial}: {gap}"
                );
                closest = closest.min(gap / spline::aliasing(xi));
            }
        });
    }
    assert!(closest < 0.1, "{closest}");
}

#[test]
fn the_floor_lies_under_f_and_close_to_the_minorant() {
    for seed in 0..36 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (n, rank, degree) =
            (random.random_range(4..90), 1 + seed as usize % 3, random.random_range(1..20));
        let (scale, unit) =
            ([3.0, 1e3, 1e6][seed as usize / 3 % 3], [1.0, 1e-60, 1e60, 1.0][seed as usize % 4]);
        let d: Vec<f64> = normals(&mut random, n).iter().map(|x| unit * (2.0 * x).exp()).collect();
        let mut u: Vec<f64> =
            normals(&mut random, n * rank).iter().map(|x| scale * x / unit.sqrt()).collect();
        u[..rank].fill(0.0);
        let (mut form, mut rows) = (Whitened::default(), Rows::default());
        form.prepare(&LowRank::new(Ring::Integers, d.clone(), &u, rank)).unwrap();
        form.set_center(None);
        form.center[..n].copy_from_slice(&uniform(&mut random, n));
        rows.prepare(&form);
        let (total, landscape) = (d.iter().sum::<f64>(), Landscape::new(&form, false));
        let layout =
            Layout { step: 0.2 * total.sqrt(), band: 0.2, points: [4e3, 2e5][seed as usize % 2] };
        // An inner edge that is next to the outer one allows no wider band.
        let outlook = Outlook::new(&form, &landscape, total, total);
        let shell = Shell {
            inner: 0.0,
            outer: f64::MAX.sqrt(),
            ..outlook.shell([total; 2], degree, layout).unwrap()
        };
        let tiles: u128 = shell.axes[..rank].iter().map(|axis| u128::from(axis.tiles)).product();
        let indices = tile_indices(&shell, random.random_range(0..tiles)).unwrap();
        for token in SimdLevel::available().map(|level| Token::new(Some(level)).unwrap()) {
            let (mut schedule, mut tile, options) =
                (Schedule::default(), Tile::default(), Options::default());
            schedule.start(&shell);
            schedule.complete(&form, &shell, &mut Budget::new(&options), token).unwrap();
            let task = Task {
                form: &form,
                rows: &rows,
                shell: &shell,
                schedule: &schedule,
                ceiling: f64::INFINITY,
                token,
            };
            tile.place(&shell, indices);
            schedule.stages.iter().for_each(|_| tile.advance(&task));
            let cells: Vec<_> = tile.cells_under(f64::INFINITY, 0).collect();
            assert_eq!(cells.len(), shell.tile_axes().map(|axis| axis.cells).product::<usize>());
            let coefficients: Vec<f64> =
                (0..=degree).map(|m| minorant::coefficient(degree, m)).collect();
            for _ in 0..40 {
                let cell = cells[random.random_range(0..cells.len())];
                let x = tile.center(&shell, cell.number);
                let (mut exact, mut minorant) = (form.prior(&x), form.prior(&x));
                for (i, d) in d.iter().enumerate() {
                    let position =
                        form.center[i] + (0..rank).map(|j| form.column(j)[i] * x[j]).sum::<f64>();
                    let e = position - position.round();
                    exact += d * e * e;
                    minorant += d * coefficients
                        .iter()
                        .zip(0..)
                        .map(|(c, m)| c * (TAU * f64::from(m) * e).cos())
                        .sum::<f64>();
                }
                assert!(
                    cell.floor <= exact.min(minorant) && minorant - cell.floor < 5e-5 * total,
                    "seed {seed}"
                );
            }
        }
    }
}

/// A long list has vectors in every shell, and enumeration shares no formula with the sieve.
#[test]
fn the_sieve_loses_no_vector() {
    let (levels, mut sieved) = (SimdLevel::available().collect::<Vec<_>>(), 0);
    for seed in 0..120 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let problem = small_problem(&mut random, seed);
        let least = solve(&problem, &Options::default().method(Method::Enumeration)).objective();
        let options = match random.random_range(0..4) {
            0 => Options::default().ties(random.random()),
            1 => Options::default().within(1.4 * least),
            _ => Options::default().top(random.random_range(2..80)),
        };
        let expected = solve(&problem, &options.clone().method(Method::Enumeration));
        let options =
            options.method(Method::Cover).simd(levels[random.random_range(0..levels.len())]);
        let found = Forced::random(&mut random, 0.1 * least).during(|| solve(&problem, &options));
        assert_eq!(
            (found.status(), vectors(&found)),
            (Status::Optimal, vectors(&expected)),
            "seed {seed}"
        );
        sieved += usize::from(count(&found, "FFT") > 0);
    }
    assert_eq!(sieved, 120);
}

#[test]
fn a_stopped_sieve_brackets_the_optimum_alike_on_any_threads() {
    let mut stopped = 0;
    for seed in 0..30 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let problem = small_problem(&mut random, seed);
        let least = solve(&problem, &Options::default().method(Method::Enumeration)).objective();
        let options =
            Options::default().method(Method::Cover).work_limit(random.random_range(0.0..1e6));
        let [one, three] = Forced::random(&mut random, 0.1 * least)
            .during(|| [1, 3].map(|threads| solve(&problem, &options.clone().threads(threads))));
        assert!(one.lower_bound() <= least && least <= one.objective(), "seed {seed}");
        let summary = |found: &Solution| {
            (vectors(found), found.lower_bound(), count(found, "FFT"), count(found, "cover"))
        };
        assert_eq!(summary(&one), summary(&three), "seed {seed}");
        stopped += usize::from(one.status() == Status::Limit && one.lower_bound() > 0.0);
    }
    assert!(stopped >= 5, "{stopped}");
}

/// Under `auto` these take many turns, so the sieve is paused in all its stages.
#[test]
fn large_problems_are_sieved_of_their_own_accord() {
    let cases: [(usize, &[f64], Ring, f64); 6] = [
        (900, &[9e3, 7e3], Ring::Integers, 1.0),
        (450, &[8e3], Ring::Gaussian, 1.0),
        (2000, &[3e6], Ring::Integers, 1.0),
        (1000, &[3e6, 2.0], Ring::Integers, 1.0),
        (1200, &[3e4, 3e4], Ring::Integers, 0.6),
        (1500, &[1500.0, 900.0, 30.0], Ring::Integers, 0.8),
    ];
    for (seed, (n, gains, ring, width)) in (0..).zip(cases) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let center = uniform(&mut random, n * ring.width()).iter().map(|t| width * t).collect();
        let (problem, options) =
            ((lattice(&mut random, n, gains, ring), Some(center)), Options::default().top(3));
        let halved =
            Forced::NoShells.during(|| solve(&problem, &options.clone().method(Method::Cover)));
        let found = solve(&problem, &options);
        assert_eq!(
            (found.status(), vectors(&found)),
            (Status::Optimal, vectors(&halved)),
            "seed {seed}"
        );
        assert!(
            count(&found, "FFT") > 0 && 4 * count(&found, "cover") < count(&halved, "cover"),
            "seed {seed}"
        );
    }
}

#[test]
fn easy_problems_are_not_sieved() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for (n, gain, width) in [(60, 300.0, 1.0), (3000, 1e4, 0.02)] {
        let center = uniform(&mut random, n).iter().map(|t| width * t).collect();
        let problem = (lattice(&mut random, n, &[gain, gain], Ring::Integers), Some(center));
        assert_eq!(
            count(&solve(&problem, &Options::default().method(Method::Cover)), "sorting"),
            0
        );
    }
}

#[test]
fn a_weak_last_column_does_not_make_the_slabs_huge() {
    let (n, mut random) = (3000, ChaCha8Rng::seed_from_u64(0));
    let scales = [30.0, 30.0, 1e-3].iter().cycle();
    let u: Vec<f64> =
        normals(&mut random, 3 * n).iter().zip(scales).map(|(x, scale)| x * scale).collect();
    let mut form = Whitened::default();
    form.prepare(&LowRank::new(Ring::Integers, vec![1.0; n], &u, 3)).unwrap();
    form.set_center(None);
    let (landscape, bound) = (Landscape::new(&form, false), n as f64 / 12.0);
    let layout = Layout { step: 2.0, band: 0.3, points: 2e7 };
    let shell = Outlook::new(&form, &landscape, 0.0, bound).shell([0.0, bound], 8, layout).unwrap();
    let slab = Strips::new(shell.tile_axes()).points_in_slab;
    assert!(slab < 400_000, "{slab}");
}
