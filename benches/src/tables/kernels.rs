//! The inner kernels beside what this core can do at most.

use crate::measure::{duration, header, in_turns, seconds};
use crate::problem::normals;
use crate::{Arguments, Outcome};
use latwave::kernel_loops::Kernel;
use latwave::{Channels, ComputeAndForward, Equations};
use std::hint::black_box;

pub fn limits(arguments: &Arguments) -> Outcome {
    arithmetic(arguments)?;
    memory(arguments)
}

fn arithmetic(arguments: &Arguments) -> Outcome {
    header(&["kernel", "precision", "10⁹ operations a second", "multiply-adds alone", "share"]);
    let rate = |kernel: Kernel| -> Outcome<f64> {
        let mut operations = 0;
        let time =
            seconds(|| Ok(kernel.run(arguments.simd, 10_000).map(|count| operations = count)?))?;
        Ok(1e-9 * operations as f64 / time)
    };
    let rows = [
        ("batch march, n = 4", Kernel::Probe { size: 4 }),
        ("batch march, n = 20", Kernel::Probe { size: 20 }),
        ("screen of one channel", Kernel::Screen),
        ("cover, n = 60, k = 2", Kernel::Cover { size: 60, rank: 2 }),
        ("cover, n = 1000, k = 2", Kernel::Cover { size: 1000, rank: 2 }),
        ("cover, n = 100, k = 4", Kernel::Cover { size: 100, rank: 4 }),
    ];
    for (name, kernel) in rows {
        let in_doubles = matches!(kernel, Kernel::Cover { .. });
        let (precision, peak) = if in_doubles {
            ("double", Kernel::DoublePeak)
        } else {
            ("single", Kernel::SinglePeak)
        };
        let (reached, peak) = (rate(kernel)?, rate(peak)?);
        println!(
            "| {name} | {precision} | {reached:.1} | {peak:.1} | {:.0}% |",
            100.0 * reached / peak
        );
    }
    Ok(())
}

/// A batch far larger than the caches reads its channels and writes as many bytes of coefficients.
fn memory(arguments: &Arguments) -> Outcome {
    header(&["whole batch at P = 10", "latwave", "copying it", "GB/s read and written", "share"]);
    let h = normals(0, 40_000_000);
    let mut copy = h.clone();
    for n in [2, 4, 20, 100, 1000].into_iter().filter(|&n| arguments.wants(n)) {
        let mut receiver = ComputeAndForward::new(10.0)?.options(arguments.options());
        let (channels, mut equations) = (Channels::real(1, n, &h)?, Equations::default());
        let [solving, copying] = in_turns(3, || {
            let solving = seconds(|| Ok(receiver.solve_into(channels, &mut equations)?))?;
            let copying = seconds(|| {
                black_box(&mut copy).copy_from_slice(&h);
                Ok(())
            })?;
            Ok([solving, copying])
        })?;
        let speed = 2e-9 * size_of_val(&h[..]) as f64 / solving;
        println!(
            "| n = {n} | {} | {} | {speed:.1} | {:.0}% |",
            duration(solving),
            duration(copying),
            100.0 * copying / solving
        );
    }
    Ok(())
}
