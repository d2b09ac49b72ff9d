//! Wrapped phases: radar arcs beside NumPy's periodogram, long tones, and problems of other shapes.

use crate::measure::{duration, header, in_turns, ratio, rival_cells, seconds, summarise};
use crate::peers::{file_of, python};
use crate::problem::{dot, normals};
use crate::{Arguments, Outcome};
use latwave::{Fits, Matrix, Options, Phases, Status, Unwrapper};
use std::f64::consts::{PI, TAU};
use std::time::Instant;

/// Noise of this deviation leaves nothing of the signal.
const PURE_NOISE: f64 = 100.0;

/// Numbers that are uniform between −1 and 1: the angles of Gaussian points.
fn uniforms(seed: u64, count: usize) -> Vec<f64> {
    normals(seed, 2 * count).chunks(2).map(|point| point[0].atan2(point[1]) / PI).collect()
}

/// A design, whose parameters lie between ±`upper`. The offset is free.
pub struct Scene {
    pub design: Vec<f64>,
    pub upper: Vec<f64>,
}

impl Scene {
    /// Heights of ±100 m and velocities of ±0.1 m a year, seen every 12 days at a wavelength of 55.5 mm.
    pub fn radar(epochs: usize) -> Self {
        let velocity =
            |i: usize| 2.0 * TAU / 0.0555 * (i as f64 - epochs as f64 / 2.0) * 12.0 / 365.25;
        let baselines = normals(epochs as u64, epochs);
        let design = baselines.iter().enumerate().flat_map(|(i, x)| [0.062 * x, velocity(i)]);
        Self { design: design.collect(), upper: vec![100.0, 0.1] }
    }

    pub fn tone(samples: usize) -> Self {
        Self { design: (0..samples).map(|i| i as f64).collect(), upper: vec![PI] }
    }

    /// Gaussian columns, each of which can move the phases by `range` radians rms either way.
    fn gaussian(samples: usize, parameters: usize, range: f64) -> Self {
        Self { design: normals(7, samples * parameters), upper: vec![range; parameters] }
    }

    pub fn samples(&self) -> usize {
        self.design.len() / self.upper.len()
    }

    /// The parameters of `count` problems, and their phases without noise or wrapping.
    pub fn draw(&self, seed: u64, count: usize) -> (Vec<f64>, Vec<f64>) {
        let (k, mut phases) = (self.upper.len(), Vec::new());
        let shares = uniforms(3 * seed + 1000, count * k);
        let truths: Vec<f64> =
            shares.iter().zip(self.upper.iter().cycle()).map(|(x, u)| x * u).collect();
        for (truth, offset) in truths.chunks(k).zip(uniforms(3 * seed + 1001, count)) {
            phases.extend(self.design.chunks(k).map(|row| dot(row, truth) + PI * offset));
        }
        (truths, phases)
    }

    /// Wrapped phases with Gaussian noise.
    pub fn phases(&self, seed: u64, count: usize, noise: f64) -> Vec<f64> {
        let errors = normals(3 * seed + 1002, count * self.samples());
        let noisy =
            self.draw(seed, count).1.into_iter().zip(errors).map(|(x, error)| x + noise * error);
        noisy.map(|x| x - TAU * (x / TAU).round()).collect()
    }

    pub fn unwrapper(&self, options: Options) -> Unwrapper {
        let lower: Vec<f64> = self.upper.iter().map(|upper| -upper).collect();
        Unwrapper::new().offset(true).lower(&lower).upper(&self.upper).options(options)
    }

    /// Fails unless every fit is proved.
    pub fn solve(&self, unwrapper: &mut Unwrapper, phases: &[f64], fits: &mut Fits) -> Outcome {
        let n = self.samples();
        let design = Matrix::real(n, self.upper.len(), &self.design)?;
        unwrapper.solve_into(
            Phases::new(Matrix::real(phases.len() / n, n, phases)?).design(design),
            fits,
        )?;
        let is_proved = fits.iter().all(|fit| fit.status() == Status::Optimal);
        if is_proved { Ok(()) } else { Err("a fit was not proved".into()) }
    }

    /// The seconds for a batch, with all its set-up.
    pub fn time(&self, phases: &[f64], options: &Options, fits: &mut Fits) -> Outcome<f64> {
        seconds(|| self.solve(&mut self.unwrapper(options.clone()), phases, fits))
    }

    /// The seconds of the slowest problem, after the set-up. Each keeps the least of three times.
    fn slowest(&self, phases: &[f64], options: &Options) -> Outcome<f64> {
        let (mut unwrapper, mut fits) = (self.unwrapper(options.clone()), Fits::default());
        self.solve(&mut unwrapper, phases, &mut fits)?;
        let mut least = vec![f64::INFINITY; fits.len()];
        for _ in 0..3 {
            for (least, row) in least.iter_mut().zip(phases.chunks(self.samples())) {
                let start = Instant::now();
                self.solve(&mut unwrapper, row, &mut fits)?;
                *least = least.min(start.elapsed().as_secs_f64());
            }
        }
        Ok(least.into_iter().fold(0.0, f64::max))
    }
}

fn noise_name(noise: f64) -> String {
    if noise == PURE_NOISE { "only noise".into() } else { format!("{noise} rad") }
}

pub fn arcs(arguments: &Arguments) -> Outcome {
    header(&[
        "noise",
        "epochs",
        "latwave",
        "slowest arc",
        "NumPy's grid",
        "NumPy",
        "ratio",
        "another peak",
    ]);
    let (options, mut fits, mut ratios) = (arguments.options(), Fits::default(), Vec::new());
    for noise in [0.6, 1.2, PURE_NOISE] {
        for n in [30, 100, 300].into_iter().filter(|&n| arguments.wants(n)) {
            let count = if noise < 1.0 { 4000 } else { 1000 };
            let scene = Scene::radar(n);
            let phases = scene.phases(0, count, noise);
            let file = file_of(&phases)?;
            let request = serde_json::json!({"file": file.path(), "design": scene.design, "upper": scene.upper});
            let mut answer: (f64, usize, Vec<f64>) = Default::default();
            let [ours, theirs] = in_turns(if noise < 1.0 { 3 } else { 1 }, || {
                answer = python(arguments, "periodogram_peer", &request)?;
                Ok([scene.time(&phases, &options, &mut fits)?, answer.0]
                    .map(|all| all / count as f64))
            })?;
            // The peaks differ if their models do by more than a radian rms.
            let differs = |(fit, peak): &(latwave::Fit<'_>, &[f64])| {
                let step = [0, 1].map(|j| fit.parameters()[j] - peak[j]);
                let squares =
                    scene.design.chunks(2).map(|x| (x[0] * step[0] + x[1] * step[1]).powi(2));
                squares.sum::<f64>() > n as f64
            };
            let share =
                fits.iter().zip(answer.2.chunks(2)).filter(differs).count() as f64 / count as f64;
            if noise < 1.0 && share > 0.01 {
                return Err("latwave and the periodogram disagree at low noise".into());
            }
            println!(
                "| {} | {n} | {} | {} | {} | {} | {:.1}% |",
                noise_name(noise),
                duration(ours),
                duration(scene.slowest(&phases, &options)?),
                answer.1,
                rival_cells(theirs, ours, &mut ratios),
                100.0 * share
            );
        }
    }
    let each = (ratios.len() / 3).max(1);
    for (ratios, noise) in ratios.chunks(each).zip([0.6, 1.2, PURE_NOISE]) {
        summarise(&format!("With {}", noise_name(noise)), ratios);
    }
    Ok(())
}

pub fn tones(arguments: &Arguments) -> Outcome {
    const DRAWS: usize = 8;
    header(&["noise", "samples", "alone", "growth", "storage reused", "growth"]);
    let (options, mut fits) = (arguments.options(), Fits::default());
    for (noise, most) in [(0.6, 100_000), (1.2, 100_000), (1.6, 10_000)] {
        let mut last: Option<[f64; 2]> = None;
        for n in [1000, 10_000, 100_000].into_iter().filter(|&n| n <= most && arguments.wants(n)) {
            let scene = Scene::tone(n);
            let (phases, mut reused) =
                (scene.phases(0, DRAWS, noise), scene.unwrapper(options.clone()));
            let solve_alone =
                |row| scene.solve(&mut scene.unwrapper(options.clone()), row, &mut Fits::default());
            let times = in_turns(if noise < 1.5 { 3 } else { 1 }, || {
                let alone = seconds(|| phases.chunks(n).try_for_each(solve_alone))?;
                let mut solve = |row| scene.solve(&mut reused, row, &mut fits);
                Ok([alone, seconds(|| phases.chunks(n).try_for_each(&mut solve))?]
                    .map(|all| all / DRAWS as f64))
            })?;
            let cells = [0, 1].map(|at| {
                let growth = last.map_or(String::new(), |last| ratio(times[at] / last[at]));
                format!("{} | {growth}", duration(times[at]))
            });
            println!("| {} | {n} | {} |", noise_name(noise), cells.join(" | "));
            last = Some(times);
        }
    }
    Ok(())
}

/// A row's name, scene and noise, the share of its samples that are missing, and the length of its list.
type Shape = (&'static str, Scene, f64, f64, usize);

pub fn shapes(arguments: &Arguments) -> Outcome {
    const DRAWS: usize = 20;
    let times = uniforms(5, 1000).iter().map(|time| 500.0 * time).collect();
    let powers = (0..100).flat_map(|i| [1, 2, 3].map(|power| (f64::from(i) / 100.0).powi(power)));
    let shapes: [Shape; 9] = [
        ("radar arcs, a tenth missing", Scene::radar(100), 0.6, 0.1, 1),
        ("radar arcs, the best two", Scene::radar(100), 0.6, 0.0, 2),
        ("a tone at random times", Scene { design: times, upper: vec![PI] }, 0.6, 0.0, 1),
        (
            "a cubic, ±100 rad",
            Scene { design: powers.collect(), upper: vec![100.0; 3] },
            0.6,
            0.0,
            1,
        ),
        ("±10 rad", Scene::gaussian(60, 4, 10.0), 0.5, 0.0, 1),
        ("±3 rad", Scene::gaussian(40, 6, 3.0), 0.4, 0.0, 1),
        ("±100 rad", Scene::gaussian(40, 6, 100.0), 0.3, 0.0, 1),
        ("±1e4 rad", Scene::gaussian(5, 1, 1e4), 0.01, 0.0, 1),
        ("±1e9 rad", Scene::gaussian(8, 1, 1e9), 0.01, 0.0, 1),
    ];
    header(&[
        "problem",
        "samples",
        "parameters",
        "noise",
        "mean",
        "slowest",
        "ended by enumeration",
    ]);
    for (name, scene, noise, missing, top) in shapes {
        let (n, options, mut fits) =
            (scene.samples(), arguments.options().top(top), Fits::default());
        if !arguments.wants(n) {
            continue;
        }
        let mut phases = scene.phases(0, DRAWS, noise);
        for (phase, chance) in phases.iter_mut().zip(uniforms(6, DRAWS * n)) {
            *phase = if chance.abs() < missing { f64::NAN } else { *phase };
        }
        let mean = scene.time(&phases, &options, &mut fits)? / DRAWS as f64;
        let enumerated =
            fits.iter().filter(|fit| fit.method() == latwave::Method::Enumeration).count();
        let (mean, slowest) = (duration(mean), duration(scene.slowest(&phases, &options)?));
        let (k, noise) = (scene.upper.len(), noise_name(noise));
        println!(
            "| {name} | {n} | {k} | {noise} | {mean} | {slowest} | {}% |",
            100 * enumerated / DRAWS
        );
    }
    Ok(())
}
