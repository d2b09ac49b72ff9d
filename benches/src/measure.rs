//! Timing, and printing what was timed.

use crate::Outcome;
use std::time::Instant;

/// Seconds for one call: the least over repeats that last 0.15 s together, since other work on the
/// machine only ever adds time. A call that takes longer than that is made once.
pub fn seconds(mut call: impl FnMut() -> Outcome) -> Outcome<f64> {
    let (mut least, began) = (f64::INFINITY, Instant::now());
    while began.elapsed().as_secs_f64() < 0.15 || least.is_infinite() {
        let start = Instant::now();
        call()?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least)
}

/// The least seconds of a few calls, for tables with too many problems for [`seconds`]. A call that
/// takes over 20 ms is made once.
pub fn seconds_briefly<T>(mut call: impl FnMut() -> Outcome<T>) -> Outcome<(f64, T)> {
    let (mut least, mut calls) = (f64::INFINITY, 0);
    loop {
        let start = Instant::now();
        let result = call()?;
        (least, calls) = (least.min(start.elapsed().as_secs_f64()), calls + 1);
        if calls == 2 || least > 0.02 {
            return Ok((least, result));
        }
    }
}

/// Times or ratios, in ascending order.
pub struct Spread(Vec<f64>);

impl Spread {
    pub fn new(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        Self(values)
    }

    /// The least value with this share of all at or below it.
    pub fn quantile(&self, share: f64) -> f64 {
        self.0[((share * self.0.len() as f64).ceil() as usize).max(1) - 1]
    }

    pub fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.0.len() as f64
    }

    pub fn geometric_mean(&self) -> f64 {
        (self.0.iter().map(|value| value.ln()).sum::<f64>() / self.0.len() as f64).exp()
    }
}

/// The least of each side's seconds over several turns. Another user of the processor can slow it for
/// seconds on end, which in one turn would decide a close race.
pub fn in_turns(turns: usize, mut both: impl FnMut() -> Outcome<[f64; 2]>) -> Outcome<[f64; 2]> {
    (0..turns).try_fold([f64::INFINITY; 2], |least, _| {
        both().map(|times| [least[0].min(times[0]), least[1].min(times[1])])
    })
}

/// The least seconds of each of two short calls, which alternate for a second.
pub fn alternately(
    mut first: impl FnMut() -> Outcome,
    mut second: impl FnMut() -> Outcome,
) -> Outcome<[f64; 2]> {
    let (mut least, began) = ([f64::INFINITY; 2], Instant::now());
    while began.elapsed().as_secs_f64() < 1.0 {
        for (least, call) in
            least.iter_mut().zip([&mut first as &mut dyn FnMut() -> Outcome, &mut second])
        {
            let start = Instant::now();
            call()?;
            *least = least.min(start.elapsed().as_secs_f64());
        }
    }
    Ok(least)
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 3.0) as usize)
}

pub fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (unit, name) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    format!("{} {name}", three_digits(seconds / unit))
}

pub fn ratio(value: f64) -> String {
    format!("{}×", three_digits(value))
}

/// The cells of a rival's time and of its ratio to latwave's, which is also collected.
pub fn rival_cells(theirs: f64, ours: f64, ratios: &mut Vec<f64>) -> String {
    ratios.push(theirs / ours);
    format!("{} | {}", duration(theirs), ratio(theirs / ours))
}

pub fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "--:|".repeat(columns.len()));
}

pub fn summarise(name: &str, ratios: &[f64]) {
    if ratios.len() < 2 {
        return;
    }
    let spread = Spread::new(ratios.to_vec());
    let [mean, least, most] =
        [spread.geometric_mean(), spread.quantile(0.0), spread.quantile(1.0)].map(ratio);
    println!("\n{name}: {mean} in geometric mean, from {least} to {most}.");
}

pub fn require_equal(name: &str, theirs: f64, ours: f64, tolerance: f64) -> Outcome {
    if (theirs - ours).abs() <= tolerance * ours {
        return Ok(());
    }
    Err(format!("{name} found {theirs:e}, but latwave {ours:e}").into())
}
