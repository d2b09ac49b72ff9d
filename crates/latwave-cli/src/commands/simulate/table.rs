//! A simulation's settings and curves, for people.

use crate::output::{aligned, significant};
use latwave::simulate::{Curve, Fading, Point, Rival, Settings, Statistic};
use latwave_jobs::jobs::simulate::{ebn0_db, snr_db};

type Block = Vec<Vec<String>>;

/// No receiver reaches these rates, so they have no share of optima and no loss to speak of.
const UPPER_BOUNDS: [Rival; 2] = [Rival::Capacity, Rival::Joint];

/// What random gains are called if they are real. Only complex ones have the distributions of Rayleigh and Rice.
pub fn real_gains(settings: &Settings) -> Option<String> {
    match settings.fading {
        _ if settings.ring.is_complex() => None,
        Fading::Rayleigh => Some("real Gaussian gains".into()),
        Fading::Rician(ratio) => {
            Some(format!("real Gaussian gains and a direct path, K = {ratio}"))
        }
        _ => None,
    }
}

fn with_ends(statistic: Statistic) -> String {
    let digits = |number: f64| significant(format!("{number:.3e}").parse().unwrap_or(number));
    format!("{} [{}, {}]", digits(statistic.value), digits(statistic.low), digits(statistic.high))
}

/// A column for each curve, and a line for each rate at each SNR.
fn outages(settings: &Settings, curves: &[Curve]) -> Block {
    let snr = |text: String| (settings.powers.len() > 1).then_some(text).into_iter();
    let names = curves.iter().map(|curve| format!("{} outage", curve.name));
    let mut lines = vec![snr("SNR (dB)".into()).chain(["rate".into()]).chain(names).collect()];
    for (index, &rate) in settings.rates.iter().enumerate() {
        for (place, point) in curves[0].points.iter().enumerate() {
            let outages = curves.iter().map(|curve| with_ends(curve.points[place].outages[index]));
            let start = snr(significant(snr_db(point))).chain([significant(rate)]);
            lines.push(start.chain(outages).collect());
        }
    }
    lines
}

/// The headings and cells of one curve at one SNR.
fn line(settings: &Settings, curve: &Curve, point: &Point) -> Vec<(String, String)> {
    let place = [
        ("curve", Some(curve.name.clone())),
        ("Eb/N0 (dB)", ebn0_db(settings, point).map(significant)),
        ("SNR (dB)", Some(significant(snr_db(point)))),
        ("trials", Some(point.trials.to_string())),
        ("limited trials", point.limited_trials.map(|trials| trials.to_string())),
    ];
    let is_bound = UPPER_BOUNDS.iter().any(|bound| bound.name() == curve.name);
    let statistics = point.statistics.iter().map(|&(name, statistic)| {
        let left_out = is_bound && matches!(name, "optimal_share" | "mean_loss");
        (name.replace('_', " "), if left_out { String::new() } else { with_ends(statistic) })
    });
    let place = place.into_iter().filter_map(|(heading, cell)| Some((heading.into(), cell?)));
    place.chain(statistics).collect()
}

/// At least one trial must have been run.
pub fn table<'a>(
    settings: &Settings,
    described: impl Iterator<Item = (&'a str, String)>,
    curves: &[Curve],
) -> Vec<u8> {
    let setting = |(name, value): (&str, String)| {
        let real = real_gains(settings).filter(|_| name == "fading");
        vec![name.replace('_', " "), real.map_or(value, |gains| gains + "; see --complex")]
    };
    let intervals = ("intervals", "95% confidence; rates and losses are in bits".into());
    let mut blocks: Vec<Block> = vec![described.chain([intervals]).map(setting).collect()];
    blocks.extend((!settings.rates.is_empty()).then(|| outages(settings, curves)));
    let first = line(settings, &curves[0], &curves[0].points[0]);
    let mut lines: Block = vec![first.into_iter().map(|(heading, _)| heading).collect()];
    for curve in curves {
        let cells =
            |point| line(settings, curve, point).into_iter().map(|(_, cell)| cell).collect();
        lines.extend(curve.points.iter().map(cells));
    }
    blocks.push(lines);
    blocks.iter().map(|block| aligned(block)).collect::<Vec<_>>().join(&b'\n')
}
