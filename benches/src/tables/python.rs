//! What calling latwave from Python adds.

use crate::measure::{duration, header, in_turns, ratio, require_equal, seconds};
use crate::peers::{file_of, python};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave::{Channels, ComputeAndForward};

const POWER: f64 = 100.0;
const TURNS: usize = 9;

pub fn overhead(arguments: &Arguments) -> Outcome {
    header(&[
        "n",
        "channels in a call",
        "option",
        "Rust",
        "Python",
        "ratio",
        "added",
        "Python ÷ `numpy.linalg.norm`",
    ]);
    let rows = [
        (4, 100_000, 1, "threads=1"),
        (20, 100_000, 1, "threads=1"),
        (20, 1000, 100, "threads=1"),
        (4, 1, 1000, ""),
        (20, 1, 1000, ""),
        (20, 1, 1000, "ring='z'"),
    ];
    for (n, count, calls, option) in rows.into_iter().filter(|row| arguments.wants(row.0)) {
        let h = normals(0, n * count * calls);
        let file = file_of(&h)?;
        let shape = if count == 1 { vec![calls, n] } else { vec![calls, count, n] };
        let request = serde_json::json!({
            "file": file.path(), "shape": shape, "power": POWER, "option": option,
        });
        let mut norm = f64::INFINITY;
        let [rust, through_python] = in_turns(TURNS, || {
            let mut total = 0.0;
            let rust = seconds(|| {
                total = 0.0;
                for h in h.chunks(n * count) {
                    let equations =
                        ComputeAndForward::new(POWER)?.solve(Channels::real(1, n, h)?)?;
                    let rates: Vec<f64> =
                        equations.iter().map(|equation| equation.rate()).collect();
                    total += std::hint::black_box(rates)[count - 1];
                }
                Ok(())
            })?;
            let (through_python, python_total, of_norm): (f64, f64, f64) =
                python(arguments, "latwave_peer", &request)?;
            require_equal("Python", python_total, total, 1e-12)?;
            norm = norm.min(of_norm);
            Ok([rust, through_python])
        })?;
        let each = |time: f64| duration(time / calls as f64);
        let (ours, theirs) = (each(rust), each(through_python));
        let added =
            if through_python > rust { each(through_python - rust) } else { "nothing".into() };
        let to_norm = if count == 1 { ratio(through_python / norm) } else { String::new() };
        println!(
            "| {n} | {count} | {option} | {ours} | {theirs} | {} | {added} | {to_norm} |",
            ratio(through_python / rust)
        );
    }
    Ok(())
}
