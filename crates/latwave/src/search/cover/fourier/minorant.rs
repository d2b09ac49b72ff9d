//! The cosine polynomial T of degree N that lies below dist(e, Z)², and has the greatest mean.
//!
//! With y = sin²πe, dist² is arcsin²(√y)/π², a power series in y with no negative coefficient. T is the
//! polynomial of degree N in y that meets it at the M = N + 1 points e = (j + ½)/M − ½, and touches it
//! there. Those are pairs ±e, each a double node in y, and perhaps y = 0. So Hermite's remainder, a
//! derivative times the product of all y − node, is nowhere negative.
//!
//! The coefficients are the discrete Fourier sums of the values and slopes at those points, in closed form.

use std::f64::consts::PI;

/// The coefficient of cos 2πme, for m up to the degree.
pub(super) fn coefficient(degree: usize, m: usize) -> f64 {
    if m == 0 {
        return 1.0 / 12.0 - mean_loss(degree);
    }
    let nodes = (degree + 1) as f64;
    let share = m as f64 / nodes;
    let (sine, cosine) = (PI * share).sin_cos();
    let size = ((1.0 - share) * cosine / sine + 1.0 / PI) / (nodes * nodes * sine);
    if m.is_multiple_of(2) { size } else { -size }
}

/// The mean of dist² − T.
pub(super) fn mean_loss(degree: usize) -> f64 {
    1.0 / (12 * (degree + 1).pow(2)) as f64
}

/// The least degree whose mean loss is at most this.
pub(super) fn degree_for(loss: f64) -> usize {
    ((12.0 * loss).sqrt().recip() as usize).max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_lies_below_the_squared_distance_and_touches_it_at_the_nodes() {
        for degree in (1..40).chain([99, 200]) {
            let loss = |e: f64| {
                let wave = |m| coefficient(degree, m) * (2.0 * PI * m as f64 * e).cos();
                e * e - (0..=degree).map(wave).sum::<f64>()
            };
            assert!((0..=2000).all(|i| loss(f64::from(i) / 4000.0) > -1e-14), "{degree}");
            let node = |j: usize| (j as f64 + 0.5) / (degree + 1) as f64 - 0.5;
            assert!((0..=degree).all(|j| loss(node(j)).abs() < 1e-14), "{degree}");
            assert_eq!(degree_for(1.001 * mean_loss(degree)), degree);
        }
    }
}
