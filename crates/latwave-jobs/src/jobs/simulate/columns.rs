//! A simulation's curves as arrays, for C and MATLAB.

use crate::{Columns, Value};
use latwave::simulate::{Curve, Experiment, Point, Settings, SnrScale, Statistic};

type End = fn(&Statistic) -> f64;
/// A statistic's value and the ends of its interval: what follows its name in each one's field, and the number.
pub const ENDS: [(&str, End); 3] = [("", |x| x.value), ("_low", |x| x.low), ("_high", |x| x.high)];

/// A point's SNR, without the last digits that the way through its power has changed.
pub fn snr_db(point: &Point) -> f64 {
    (1e9 * 10.0 * point.power.log10()).round() / 1e9 + 0.0
}

/// Its Eb/N0, if the SNRs were given so.
pub fn ebn0_db(settings: &Settings, point: &Point) -> Option<f64> {
    (settings.snr_scale == SnrScale::EbN0).then(|| settings.on_scale(point.power))
}

/// A row for each curve, along the SNR, the rate or both. A statistic that a curve lacks is NaN.
pub(super) fn columns(settings: &Settings, curves: &[Curve]) -> Columns {
    let mut all = Columns::default();
    all.add_names("curve", curves.iter().map(|curve| curve.name.clone()));
    let mut add = |name: &str, row: Vec<f64>| {
        if !row.is_empty() {
            all.add("", (name, Value::Numbers(&row, false)), true);
        }
    };
    for Curve { points, .. } in curves {
        add("snr_db", points.iter().map(snr_db).collect());
        add("ebn0_db", points.iter().filter_map(|point| ebn0_db(settings, point)).collect());
        add("trials", points.iter().map(|point| point.trials as f64).collect());
        let limited = points.iter().filter_map(|point| point.limited_trials);
        add("limited_trials", limited.map(|trials| trials as f64).collect());
        add("rate", settings.rates.clone());
        for (name, _) in &curves[0].points[0].statistics {
            for (suffix, end) in ENDS {
                let at = |point: &Point| point.get(name).as_ref().map_or(f64::NAN, end);
                add(&format!("{name}{suffix}"), points.iter().map(at).collect());
            }
        }
        for (suffix, end) in ENDS {
            let outages = points.iter().flat_map(|point| &point.outages);
            add(&format!("outage{suffix}"), outages.map(end).collect());
        }
    }
    if settings.experiment == Experiment::Outage && settings.powers.len() > 1 {
        for (suffix, _) in ENDS {
            all.fold_rows(
                &format!("outage{suffix}"),
                [settings.powers.len(), settings.rates.len()],
            );
        }
    }
    all
}
