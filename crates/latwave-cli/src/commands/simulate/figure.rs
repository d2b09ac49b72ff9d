//! A simulation's curves as a figure.

use crate::output::significant;
use latwave::simulate::{Curve, Experiment, Receiver, Settings, Statistic};
use latwave_jobs::jobs::simulate::snr_db;
use latwave_jobs::wording::{counted, field_name};
use latwave_jobs::{Figure, Series};

fn label(settings: &Settings, curve: &Curve) -> String {
    match curve.name.as_str() {
        "exact" if settings.experiment == Experiment::Detection => "maximum likelihood".into(),
        "lll_first" => format!("LLL, δ = {}, first vector", settings.lll_delta),
        "lll_shortest" => format!("LLL, δ = {}, shortest vector", settings.lll_delta),
        "lll" | "mmse" => curve.name.to_uppercase(),
        "zf" => "zero forcing".into(),
        name => name.replace('_', " "),
    }
}

fn series(label: String, points: impl Iterator<Item = (f64, Statistic)>, log_y: bool) -> Series {
    // A logarithmic axis has no place for a probability that was never observed.
    let shown = points.filter(|(_, y)| !log_y || y.value > 0.0);
    let (points, intervals) = shown
        .map(|(x, y)| ((x, y.value), (y.low, if y.high.is_finite() { y.high } else { y.value })))
        .unzip();
    Series { label, points, intervals: Some(intervals), ..Series::default() }
}

/// The figure of curves that have at least one trial.
pub fn figure(settings: &Settings, curves: &[Curve]) -> Figure {
    let log_y = settings.experiment != Experiment::Rate;
    let along_snr = |curve: &Curve, label: String, name: &str| {
        series(
            label,
            curve.points.iter().filter_map(|point| Some((snr_db(point), point.get(name)?))),
            log_y,
        )
    };
    let scheme = match (settings.experiment, settings.receiver) {
        (Experiment::Detection, _) => settings.constellation.name(),
        (_, Receiver::IntegerForcing) => "Integer forcing",
        _ => "Compute-and-forward",
    };
    let antennas =
        counted(settings.antennas, &format!("{} antenna", field_name(settings.ring.is_complex())));
    let mut figure = Figure {
        title: format!("{scheme}: {}, {antennas}", counted(settings.users, "user")),
        x_label: "SNR for each user (dB)",
        y_label: "mean rate (bits per channel use)",
        log_y,
        series: Vec::new(),
    };
    for curve in curves {
        let label = label(settings, curve);
        match settings.experiment {
            Experiment::Outage => figure.series.push(series(
                label,
                settings.rates.iter().copied().zip(curve.points[0].outages.iter().copied()),
                log_y,
            )),
            Experiment::Detection => {
                let bound = along_snr(curve, String::new(), "bound").points;
                figure
                    .series
                    .push(Series { bound, ..along_snr(curve, label, "vector_error_rate") });
            }
            _ => figure.series.push(along_snr(curve, label, "mean_rate")),
        }
    }
    match settings.experiment {
        Experiment::Outage => {
            figure.title += &format!(", P = {}", significant(settings.powers[0]));
            (figure.x_label, figure.y_label) =
                ("rate (bits per channel use)", "outage probability");
        }
        Experiment::Detection => figure.y_label = "vector error rate",
        _ => {}
    }
    figure
}
