//! The tail of the χ² distribution.

/// P(χ² > `x`) with `freedom` degrees of freedom: the regularised gamma function Q(freedom/2, x/2).
pub(crate) fn chi_squared_tail(freedom: usize, x: f64) -> f64 {
    let (a, x) = (0.5 * freedom as f64, 0.5 * x);
    // Γ(a) descends to Γ(1) = 1 or Γ(½) = √π.
    let last = if freedom % 2 == 1 { 0.5 * std::f64::consts::PI.ln() } else { 0.0 };
    let log_gamma = last + (1..freedom.div_ceil(2)).map(|i| (a - i as f64).ln()).sum::<f64>();
    let scale = (a * x.ln() - x - log_gamma).exp();
    if x < a + 1.0 {
        let (mut term, mut sum, mut divisor) = (1.0 / a, 0.0, a);
        while term > f64::EPSILON * sum {
            divisor += 1.0;
            (sum, term) = (sum + term, term * x / divisor);
        }
        return 1.0 - scale * sum;
    }
    if !scale.is_normal() {
        return 0.0;
    }
    // Legendre's continued fraction, by Lentz's method.
    let mut denominator = x + 1.0 - a;
    let (mut upper, mut lower) = (f64::INFINITY, 1.0 / denominator);
    let (mut fraction, mut i) = (lower, 0.0);
    loop {
        (i, denominator) = (i + 1.0, denominator + 2.0);
        let numerator = i * (a - i);
        (upper, lower) = (denominator + numerator / upper, 1.0 / (denominator + numerator * lower));
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-14 {
            return scale * fraction;
        }
    }
}

#[test]
fn tails_match_the_tabulated_critical_values() {
    let table = [
        (1, 3.841459, 0.05),
        (2, 9.210340, 0.01),
        (5, 1.145476, 0.95),
        (10, 29.588298, 0.001),
        (100, 124.342113, 0.05),
    ];
    for (freedom, x, tail) in table {
        assert!((chi_squared_tail(freedom, x) / tail - 1.0).abs() < 1e-6, "{freedom}");
    }
    assert_eq!([0.0, f64::INFINITY].map(|x| chi_squared_tail(3, x)), [1.0, 0.0]);
}
