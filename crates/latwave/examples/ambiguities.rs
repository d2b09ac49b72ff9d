//! One GNSS epoch: fix the ambiguities, test them, and move the height to agree.

use latwave::{AmbiguityResolver, Error, FloatSolution, Matrix};

pub(crate) fn main() -> Result<(), Error> {
    // A float height of 12.62 ± 0.1 m, and the ambiguities of two signals, in cycles, that move with it.
    let covariance = Matrix::row_major(2, 2, &[0.2504, 0.195, 0.195, 0.1525])?;
    let cross_covariance = Matrix::row_major(1, 2, &[0.05, 0.039])?;
    let float = FloatSolution::new(&[7.6, -2.52], covariance)
        .parameters(&[12.62], cross_covariance)
        .parameter_covariance(Matrix::row_major(1, 1, &[0.01])?);

    let fixed = AmbiguityResolver::new().failure_rate(0.001).solve(float)?;
    println!("a = {:?}, ratio {:.1}", fixed.a(), fixed.ratio());
    println!("height {:.3} m, success rate {:.5}", fixed.parameters()[0], fixed.success_rate());
    // Rounding would have given 8 and −3.
    assert_eq!((fixed.a(), fixed.is_accepted()), (&[7, -3][..], Some(true)));
    assert!((fixed.parameters()[0] - 12.5).abs() < 0.005);
    Ok(())
}
