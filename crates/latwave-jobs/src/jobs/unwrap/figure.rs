//! One problem's samples, wrapped and unwrapped, and the fitted model.

use super::{DESIGN, period};
use crate::{Array, Columns, Error, Figure, Problems, Series};

/// More points than this would only paint over each other.
const MOST_POINTS_DRAWN: usize = 2000;

pub(super) fn draw(problems: &Problems, results: &Columns) -> Result<Figure, Error> {
    let (unwrapped, parameters) = (results.reals("unwrapped"), results.reals("parameters"));
    let design = problems.array(&DESIGN).map_or(&[][..], Array::values);
    let (k, period) = (parameters.len(), period(problems));
    let mut shown: Vec<usize> = (0..unwrapped.len()).filter(|&i| !unwrapped[i].is_nan()).collect();
    shown = shown.iter().copied().step_by(shown.len().div_ceil(MOST_POINTS_DRAWN).max(1)).collect();
    // With one parameter the model is a straight line along its column.
    let x = |i: usize| if k == 1 { design[i] } else { (i + 1) as f64 };
    shown.sort_by(|&i, &l| x(i).total_cmp(&x(l)));
    let series = |label: &str, joined: bool, y: &dyn Fn(usize) -> f64| {
        let points = shown.iter().map(|&i| (x(i), y(i))).collect();
        Series { label: label.into(), points, joined, ..Series::default() }
    };
    let offset: f64 = results.reals("offset").iter().sum();
    let model = |i: usize| (0..k).map(|j| design[i * k + j] * parameters[j]).sum::<f64>() + offset;
    let wrapped = |i: usize| unwrapped[i] - period * (unwrapped[i] / period).round();
    Ok(Figure {
        title: match results.reals("coherence") {
            [coherence] if coherence.is_finite() => format!("Coherence {coherence:.3}"),
            _ => "Too few samples for a fit".into(),
        },
        x_label: if k == 1 { "design" } else { "sample" },
        y_label: "phase",
        log_y: false,
        series: vec![
            series("unwrapped", false, &|i| unwrapped[i]),
            series("wrapped", false, &wrapped),
            series("fitted model", true, &model),
        ],
    })
}
