//! A distance from the phases of four wavelengths, each far shorter than it.

use latwave::{Error, Matrix, Options, Phases, Unwrapper};

pub(crate) fn main() -> Result<(), Error> {
    // In cycles, a distance r gives each wavelength the phase r/λ, of which only the fraction is seen.
    let design = [2.0, 3.0, 5.0, 7.0].map(|wavelength: f64| 1.0 / wavelength);
    let phase = [-0.352, -0.229, 0.463, -0.245];
    let phases = Phases::new(Matrix::row_major(1, 4, &phase)?).sigma(&[0.005]);
    let phases = phases.design(Matrix::row_major(4, 1, &design)?);

    let unwrapper = Unwrapper::new().period(1.0).lower(&[0.0]).upper(&[200.0]);
    let fits = unwrapper.options(Options::default().top(2)).solve(phases)?;
    for best in fits.iter() {
        for fit in best.candidates() {
            println!(
                "r = {:.3}, a = {:?}, objective {:.1}",
                fit.parameters()[0],
                fit.a(),
                fit.objective()
            );
        }
        assert!((best.parameters()[0] - 47.3).abs() < 3.0 * best.covariance()[0].sqrt());
    }
    Ok(())
}
