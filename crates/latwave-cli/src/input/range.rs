//! Lists of numbers, written as `0:5:30`, `0:30`, `12` or several of those between commas.

/// More than any simulation accepts, so that a slip cannot fill the memory.
const MOST_VALUES: f64 = 1e4;

#[derive(Clone)]
pub struct Numbers(pub Vec<f64>);

/// Twelve digits, so that 0.1 + 0.2 is the 0.3 that was meant.
fn tidy(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

impl std::str::FromStr for Numbers {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut values = Vec::new();
        for item in text.split(',') {
            let number =
                |part: &str| part.trim().parse::<f64>().ok().filter(|value| value.is_finite());
            let (first, step, last) =
                match item.split(':').map(number).collect::<Option<Vec<_>>>().as_deref() {
                    Some(&[only]) => {
                        values.push(only);
                        continue;
                    }
                    Some(&[first, last]) => (first, 1.0, last),
                    Some(&[first, step, last]) => (first, step, last),
                    _ => return Err("write numbers, or a range as FIRST:STEP:LAST"),
                };
            let steps = ((last - first) / step + 1e-9).floor();
            if step == 0.0 || steps < 0.0 {
                return Err("the range is empty; write it as FIRST:STEP:LAST");
            }
            if !(..MOST_VALUES).contains(&steps) {
                return Err("the range has too many values");
            }
            let nth = |index: u32| first + f64::from(index) * step;
            values.extend((0..=steps as u32).map(|index| {
                if nth(index).abs() < 1e-9 * step.abs() { 0.0 } else { tidy(nth(index)) }
            }));
        }
        Ok(Self(values))
    }
}
