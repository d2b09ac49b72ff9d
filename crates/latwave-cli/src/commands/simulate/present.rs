//! A simulation's results with their settings, as CSV or JSON Lines.

use super::table::table;
use crate::failure::Outcome;
use crate::output::{Destination, FORMAT_VERSION, Format};
use latwave::simulate::{Curve, Experiment, Fading, Point, Settings, Statistic};
use latwave_jobs::jobs::simulate::{ENDS, ebn0_db, snr_db};
use serde_json::{Map, Value, json};
use std::ops::Range;

type Fields = Map<String, Value>;

fn with_interval(name: &str, statistic: Statistic) -> impl Iterator<Item = (String, Value)> {
    ENDS.into_iter().map(move |(suffix, end)| (format!("{name}{suffix}"), json!(end(&statistic))))
}

fn point_fields(settings: &Settings, point: &Point) -> Fields {
    let place = [
        ("snr_db", Some(json!(snr_db(point)))),
        ("ebn0_db", ebn0_db(settings, point).map(Value::from)),
        ("trials", Some(json!(point.trials))),
        ("limited_trials", point.limited_trials.map(Value::from)),
    ];
    let place = place.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
    let statistics = point.statistics.iter().flat_map(|&(name, found)| with_interval(name, found));
    place.chain(statistics).collect()
}

/// One for each point of each curve.
fn rows(settings: &Settings, curves: &[Curve]) -> Vec<Fields> {
    let mut rows = Vec::new();
    for (curve, point) in
        curves.iter().flat_map(|curve| curve.points.iter().map(move |point| (curve, point)))
    {
        let start = || [("curve".to_owned(), json!(curve.name))].into_iter();
        if settings.experiment != Experiment::Outage {
            rows.push(start().chain(point_fields(settings, point)).collect());
        }
        for (rate, &outage) in settings.rates.iter().zip(&point.outages) {
            rows.push(
                start()
                    .chain([("rate".into(), json!(rate))])
                    .chain(with_interval("outage", outage))
                    .chain(point_fields(settings, point))
                    .collect(),
            );
        }
    }
    rows
}

fn text(value: Option<&Value>) -> String {
    match value {
        Some(Value::String(text)) => text.clone(),
        None | Some(Value::Null) => String::new(),
        Some(other) => other.to_string(),
    }
}

/// Each curve's statistics: numbers for an outage curve at one SNR, and otherwise lists along the SNR.
fn summary(settings: &Settings, described: Fields, curves: &[Curve]) -> Fields {
    let of_curve = |curve: &Curve| {
        let points: Vec<Fields> =
            curve.points.iter().map(|point| point_fields(settings, point)).collect();
        let along = |name: &String| {
            (name.clone(), points.iter().map(|point| point[name].clone()).collect())
        };
        let fields = if settings.experiment == Experiment::Outage && settings.powers.len() == 1 {
            points[0].clone()
        } else {
            points[0].keys().map(along).collect()
        };
        (curve.name.clone(), Value::Object(fields))
    };
    [("settings".to_owned(), Value::Object(described))]
        .into_iter()
        .chain(curves.iter().map(of_curve))
        .collect()
}

/// It goes into a cell of CSV, so it has no comma.
fn snr_definition(fading: &Fading) -> String {
    let gains = match fading {
        Fading::Measured(_) => "measured gains are drawn at random and are not normalised",
        Fading::Awgn => "H is the identity",
        _ => "random gains have mean square 1",
    };
    format!("each transmitter's power over the noise's at each antenna; {gains}")
}

fn describe(settings: &Settings, trials: Range<u64>) -> Fields {
    let typed = |(name, value): (&str, String)| match (name, serde_json::from_str::<Value>(&value))
    {
        ("powers" | "rates" | "curves", _) | (_, Err(_)) => (name.to_owned(), json!(value)),
        (_, Ok(number)) => (name.to_owned(), number),
    };
    let mut described: Fields = settings.describe().into_iter().map(typed).collect();
    described.extend([
        ("first_trial".into(), json!(trials.start)),
        ("snr_definition".into(), json!(snr_definition(&settings.fading))),
    ]);
    described
}

/// The rows of a table already hold the settings that are lists.
fn without_lists(mut described: Fields) -> Fields {
    described.retain(|name, _| !matches!(name.as_str(), "powers" | "rates" | "curves"));
    described
}

fn version() -> (String, Value) {
    ("format_version".to_owned(), json!(FORMAT_VERSION))
}

/// A line for each point of each curve, and then the summary. At least one trial must have been run.
pub fn json_lines(settings: &Settings, trials: Range<u64>, curves: &[Curve]) -> String {
    let summary = summary(settings, describe(settings, trials), curves);
    let line = |row: Fields| {
        Value::Object(row.into_iter().chain([version()]).collect()).to_string() + "\n"
    };
    rows(settings, curves).into_iter().chain([summary]).map(line).collect()
}

/// The settings and the curves, for people. At least one trial must have been run.
pub fn readable(settings: &Settings, trials: Range<u64>, curves: &[Curve]) -> Vec<u8> {
    let described = without_lists(describe(settings, trials));
    table(
        settings,
        described.iter().map(|(name, value)| (name.as_str(), text(Some(value)))),
        curves,
    )
}

/// At least one trial must have been run.
pub fn write(
    mut destination: Destination,
    settings: &Settings,
    trials: Range<u64>,
    curves: &[Curve],
) -> Outcome {
    let bytes = match destination.format {
        Format::Csv => {
            let (described, mut rows) =
                (without_lists(describe(settings, trials)), rows(settings, curves));
            rows.iter_mut()
                .for_each(|row| row.extend(described.clone().into_iter().chain([version()])));
            let names: Vec<&str> = rows[0].keys().map(String::as_str).collect();
            let line = |row: &Fields| {
                names.iter().map(|name| text(row.get(*name))).collect::<Vec<_>>().join(",") + "\n"
            };
            rows.iter().map(line).fold(names.join(",") + "\n", |all, line| all + &line).into_bytes()
        }
        Format::Json => json_lines(settings, trials, curves).into_bytes(),
        _ => readable(settings, trials, curves),
    };
    destination.write(&bytes)?;
    destination.commit(&[])
}
