//! The range and the ticks of an axis.

/// The most steps between labels, and the most decades that have lines between them.
const MOST_STEPS: f64 = 8.0;

pub struct Axis {
    logarithmic: bool,
    /// The ends, or their logarithms.
    least: f64,
    most: f64,
    /// The values that are labelled, and those that only have a faint line.
    pub ticks: Vec<(f64, String)>,
    pub minor_ticks: Vec<f64>,
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|all, one| (all.0.min(one.0), all.1.max(one.1)))
}

/// The least of 1, 2 or 5 in some decimal place that is at least `rough`.
fn round_step(rough: f64) -> f64 {
    let unit = 10f64.powf(rough.log10().floor());
    unit * [1.0, 2.0, 5.0].into_iter().find(|step| step * unit >= 0.999 * rough).unwrap_or(10.0)
}

fn power_of_ten(exponent: i32) -> String {
    let raised = |digit: char| {
        digit.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    "10".chars().chain(exponent.to_string().chars().map(raised)).collect()
}

impl Axis {
    /// It reaches a little beyond the values, so that their markers clear the frame.
    pub fn linear(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            span if span > 1e-9 * size && span > 1e-290 => 0.04 * span,
            _ if size > 1e-290 => 0.1 * size,
            _ => 1.0,
        };
        let (least, most) = (low - margin, high + margin);
        let step = round_step((most - least) / (1.08 * MOST_STEPS));
        let last_place = step.log10().floor() as i32;
        let label = |value: f64| match value {
            0.0 => "0".into(),
            _ if (-5..6).contains(&last_place) => {
                format!("{value:.*}", (-last_place).max(0) as usize)
            }
            _ => format!(
                "{value:.*e}",
                (value.abs().log10() as i32 - last_place).clamp(0, 12) as usize
            ),
        };
        let multiples = (least / step).ceil() as i64..=(most / step).floor() as i64;
        let ticks = multiples.map(|multiple| multiple as f64 * step);
        let ticks = ticks.map(|value| (value, label(value).replace('-', "−"))).collect();
        Self { logarithmic: false, least, most, ticks, minor_ticks: Vec::new() }
    }

    /// Whole decades, for positive values.
    pub fn logarithmic(values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values).unwrap_or((0.1, 1.0));
        let top = (high.log10() - 1e-9).ceil() as i32;
        let bottom = ((low.log10() + 1e-9).floor() as i32).min(top - 1);
        let decades = f64::from(top - bottom);
        let step = round_step((decades / (MOST_STEPS + 2.0)).max(1.0)) as i32;
        let labelled = (bottom..=top).filter(|exponent| exponent % step == 0);
        let between = |decade| (2..10).map(move |digit| f64::from(digit) * 10f64.powi(decade));
        Self {
            logarithmic: true,
            least: f64::from(bottom) - 0.02 * decades,
            most: f64::from(top) + 0.02 * decades,
            ticks: labelled
                .map(|exponent| (10f64.powi(exponent), power_of_ten(exponent)))
                .collect(),
            minor_ticks: (bottom..top)
                .filter(|_| decades <= MOST_STEPS)
                .flat_map(between)
                .collect(),
        }
    }

    /// How far along the axis a value is: 0 at its start and 1 at its end.
    pub fn share(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value };
        (value - self.least) / (self.most - self.least)
    }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    #[test]
    fn ticks_are_round_and_differ() {
        let labels =
            |axis: Axis| axis.ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ");
        let linear = |low: f64, high: f64| labels(Axis::linear([low, high].into_iter()));
        assert_eq!(linear(-10.0, 30.0), "−10 −5 0 5 10 15 20 25 30");
        assert_eq!(linear(0.01, 0.33), "0 0.05 0.10 0.15 0.20 0.25 0.30");
        assert_eq!(linear(0.0, 3e9), "0 5e8 1.0e9 1.5e9 2.0e9 2.5e9 3.0e9");
        assert_eq!(linear(0.0, 0.0), "−1.0 −0.5 0 0.5 1.0");
        let logarithmic = |low: f64, high: f64| labels(Axis::logarithmic([low, high].into_iter()));
        assert_eq!(logarithmic(0.002, 1.0), "10⁻³ 10⁻² 10⁻¹ 10⁰");
        assert_eq!(logarithmic(1e-24, 1e-2), "10⁻²⁰ 10⁻¹⁵ 10⁻¹⁰ 10⁻⁵");
    }
}
