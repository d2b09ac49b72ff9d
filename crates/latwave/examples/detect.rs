//! Maximum-likelihood detection of 16-QAM, with exact max-log LLRs.

use latwave::{Channels, Complex64, Constellation, Detector, Error, Matrix, as_complex};

pub(crate) fn main() -> Result<(), Error> {
    let z = Complex64::new;
    let h = [z(1.0, 0.0), z(0.0, 0.9), z(0.2, 0.0), z(1.0, 0.0)];
    let sent = [z(1.0, -3.0), z(3.0, 1.0)].map(|point| point / 10f64.sqrt());
    let noise = z(0.05, -0.02);
    let y: Vec<_> = h.chunks(2).map(|row| row[0] * sent[0] + row[1] * sent[1] + noise).collect();

    let mut detector = Detector::new(Constellation::Qam16).llr(true).noise_variance(0.01)?;
    for found in
        detector.solve(Channels::row_major(2, 2, &h)?, Matrix::row_major(1, 2, &y)?)?.iter()
    {
        println!("bits {:?}, LLRs {:.1?}", found.bits(), found.llr());
        let points = as_complex(found.x()).expect("a point is a pair of doubles");
        assert!(points.iter().zip(sent).all(|(point, sent)| (point - sent).norm() < 1e-12));
    }
    Ok(())
}
