//! Construction A (Leech and Sloane, 1971), with dithers as in Erez and Zamir (2004).
//!
//! Here the coarse lattice is the ring itself in every coordinate. The fine lattice is then c/p plus that,
//! over the codewords c, where p is the prime.

use crate::error::require_size;
use crate::numeric::{Field, ResidueFrame, power_of_two_near, refill};
use crate::ring::over_field;
use crate::{Complex64, Error, Lattice, Matrix, Prime, Ring};

/// A code's lattice is a dense matrix, which is factored before any limit acts.
const MAX_LENGTH: usize = 512;

/// With these limits, a double that is reduced modulo the coarse lattice still resolves the fine one.
const MAX_FIELD_SIZE: u128 = 1 << 32;
const MAX_SAMPLE: f64 = (1u64 << 40) as f64;

/// A nested lattice code: Construction A from a linear code over the field of a [`Prime`].
///
/// A message is k symbols of that field, and is sent in n channel uses. An integer combination of signals
/// is again a signal of the code, and decodes to the same combination of the messages. Over a complex ring,
/// a symbol is two integers `p, q` and a sample is two doubles.
///
/// ```
/// use latwave::{NestedLatticeCode, Prime, Ring};
///
/// let code = NestedLatticeCode::new(Prime::new(Ring::Integers, [7, 0])?, 1, 3, &[1, 2, 3])?;
/// let (first, second) = (code.encode(&[4], None)?, code.encode(&[5], None)?);
/// let heard: Vec<f64> = first.iter().zip(&second).map(|(x, y)| 2.0 * x + y + 0.1).collect();
/// // 2 × 4 + 5 is 6, modulo 7.
/// assert_eq!(code.decoder()?.decode(&heard, None)?.message, [6]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NestedLatticeCode {
    prime: Prime,
    length: usize,
    /// G, k × n, in residues.
    generator: Vec<i64>,
    /// X, n × k, with GX = I. It reads a message off k coordinates of its codeword, and its other rows are zero.
    pub(super) reader: Vec<i64>,
}

/// A number less the ring element nearest to it.
pub(super) fn folded<F: Field>(ring: Ring, number: F) -> F {
    number - ring.value(ring.nearest(number))
}

impl NestedLatticeCode {
    /// The code whose `generator` matrix is `dimension` × `length`, stored row after row. Its entries are any
    /// ring elements, and its rows must be independent modulo the prime.
    pub fn new(
        prime: Prime,
        dimension: usize,
        length: usize,
        generator: &[i64],
    ) -> Result<Self, Error> {
        require_shape(prime, dimension, length)?;
        let width = prime.ring().width();
        require_size(
            ("the number of integers in the generator", generator.len()),
            ("the number that its shape needs", dimension * length * width),
        )?;
        let residues =
            generator.chunks(width).flat_map(|entry| prime.residue(entry).into_iter().take(width));
        let (generator, mut reader): (Vec<i64>, _) = (residues.collect(), Vec::new());
        let rows = generator.chunks(length * width).map(Some);
        let rank = ResidueFrame::default().invert((prime, length), rows, &mut reader);
        if rank < dimension {
            let valid = format!(
                "{dimension}, the number of its rows, or two messages would share a codeword"
            );
            return Err(Error::out_of_range(
                "the generator's rank modulo the prime",
                rank as f64,
                valid,
            ));
        }
        Ok(Self { prime, length, generator, reader })
    }

    /// The prime.
    pub fn prime(&self) -> Prime {
        self.prime
    }

    /// k, the symbols in a message.
    pub fn dimension(&self) -> usize {
        self.generator.len() / (self.length * self.ring().width())
    }

    /// n, the channel uses that it takes.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The generator matrix modulo the prime, row after row.
    pub fn generator(&self) -> &[i64] {
        &self.generator
    }

    /// The bits for each channel use: k/n × log₂ of the field's size.
    pub fn rate(&self) -> f64 {
        self.dimension() as f64 / self.length as f64 * (self.prime.field_size() as f64).log2()
    }

    pub(super) fn ring(&self) -> Ring {
        self.prime.ring()
    }

    pub(super) fn prime_value<F: Field>(&self) -> F {
        self.ring().value(F::pair(&self.prime.pair(), 0))
    }

    /// The root mean square of a number that is uniform on the ring's interval, square or hexagon.
    pub(super) fn cell_deviation(&self) -> f64 {
        f64::sqrt(match self.ring() {
            Ring::Integers => 1.0 / 12.0,
            Ring::Gaussian => 1.0 / 6.0,
            Ring::Eisenstein => 5.0 / 36.0,
        })
    }

    /// The message times the generator, modulo the prime.
    pub fn codeword(&self, message: &[i64]) -> Result<Vec<i64>, Error> {
        require_size(
            ("the number of integers in the message", message.len()),
            ("the number that the generator's rows need", self.dimension() * self.ring().width()),
        )?;
        Ok(self.times_matrix(message, &self.generator))
    }

    /// The signal [c/p + `dither`], where c is the codeword and the brackets take off the nearest ring element,
    /// scaled so that a uniform dither gives it the power 1.
    ///
    /// A dither has a number for each channel use. It is uniform if that is u, u + vi or u + vω, for u and v
    /// uniform from 0 to 1. It makes the signal independent of the message, as the computation rate assumes.
    pub fn encode(&self, message: &[i64], dither: Option<&[f64]>) -> Result<Vec<f64>, Error> {
        let (codeword, ring, mut signal) = (self.codeword(message)?, self.ring(), Vec::new());
        match dither {
            Some(dither) => signal.extend_from_slice(self.checked("dither", dither)?),
            None => refill(&mut signal, codeword.len(), 0.0),
        }
        over_field!(ring, F => {
            for (i, sample) in F::view_mut(&mut signal).iter_mut().enumerate() {
                let point = ring.value(F::pair(&codeword, i)).divided_by(self.prime_value());
                *sample = folded(ring, point + folded(ring, *sample)).scaled(1.0 / self.cell_deviation());
            }
        });
        Ok(signal)
    }

    /// Σ aₗwₗ modulo the prime, for the `coefficients` aₗ and as many `messages` wₗ, end to end.
    ///
    /// With an equation's coefficients it is what a relay should decode. With a row of an
    /// [`inverse`](crate::Assignment::inverse) and the decoded equations, it is a transmitter's message.
    pub fn combine(&self, coefficients: &[i64], messages: &[i64]) -> Result<Vec<i64>, Error> {
        if coefficients.is_empty() || !coefficients.len().is_multiple_of(self.ring().width()) {
            let (count, valid) =
                (coefficients.len() as f64, "positive, and even over a complex ring");
            return Err(Error::out_of_range(
                "the number of integers in the coefficients",
                count,
                valid,
            ));
        }
        require_size(
            ("the number of integers in the messages", messages.len()),
            ("the number that the coefficients need", coefficients.len() * self.dimension()),
        )?;
        Ok(self.times_matrix(coefficients, messages))
    }

    /// A row times a matrix, modulo the prime.
    pub(super) fn times_matrix(&self, row: &[i64], matrix: &[i64]) -> Vec<i64> {
        let (prime, width) = (self.prime, self.ring().width());
        let mut product = vec![0; matrix.len() / (row.len() / width)];
        for (factor, entries) in row.chunks(width).zip(matrix.chunks(product.len())) {
            let factor = prime.residue(factor);
            for (sum, entry) in product.chunks_mut(width).zip(entries.chunks(width)) {
                let total = prime.add_product(prime.residue(sum), factor, prime.residue(entry));
                sum.copy_from_slice(&total[..width]);
            }
        }
        product
    }

    /// Checks an array that has a sample for each channel use.
    pub(super) fn checked<'a>(
        &self,
        array: &'static str,
        samples: &'a [f64],
    ) -> Result<&'a [f64], Error> {
        let width = self.ring().width();
        let what = if array == "dither" {
            "the number of doubles in the dither"
        } else {
            "the number of doubles in y"
        };
        require_size(
            (what, samples.len()),
            ("the number that the code's length needs", self.length * width),
        )?;
        match samples.iter().position(|sample| !(..=MAX_SAMPLE).contains(&sample.abs())) {
            None => Ok(samples),
            Some(at) if samples[at].is_finite() => Err(Error::Precision {
                cause: "a sample or a dither is beyond 2^40, and has lost its fraction",
            }),
            Some(at) => {
                Err(Error::NotFinite { array, row: 0, column: at / width, value: samples[at] })
            }
        }
    }

    /// A power of two near |p|. Dividing by it rounds nothing, and keeps the coarse cell near the size 1.
    pub(super) fn unit(&self) -> f64 {
        power_of_two_near(self.prime_value::<Complex64>().norm_sqr().sqrt())
    }

    /// The vectors over the ring that are codewords modulo p, over the [`unit`](Self::unit). That is the fine
    /// lattice, times p/unit.
    ///
    /// Of the k coordinates that the `reader` reads, each has the codeword that is 1 there and 0 at the
    /// others as its basis vector, so its coefficient is that coordinate. The rest have p times a unit vector.
    pub(super) fn lattice(&self) -> Result<Lattice, Error> {
        let (n, ring) = (self.length, self.ring());
        let mut vectors = vec![0.0; n * n * ring.width()];
        over_field!(ring, F => {
            let (prime, pair) = (self.prime_value::<F>(), F::pair(&self.prime.pair(), 0));
            let rows = F::view_mut(&mut vectors).chunks_mut(n).zip(self.reader.chunks(self.reader.len() / n));
            for (j, (vector, message)) in rows.enumerate() {
                let codeword = self.times_matrix(message, &self.generator);
                for (i, entry) in vector.iter_mut().enumerate() {
                    let residue = F::pair(&codeword, i);
                    let multiple = ring.nearest(ring.value(residue).divided_by(prime));
                    *entry = ring.value(residue - ring.product(multiple, pair));
                }
                vector[j] = if message.iter().all(|&part| part == 0) { prime } else { F::ONE };
            }
        });
        let unit = self.unit();
        vectors.iter_mut().for_each(|part| *part /= unit);
        Lattice::basis(Matrix::packed(n, n, ring.is_complex(), &vectors).transposed(), ring)
    }
}

pub(super) fn require_shape(prime: Prime, dimension: usize, length: usize) -> Result<(), Error> {
    if prime.field_size() > MAX_FIELD_SIZE {
        return Err(Error::out_of_range(
            "the size of a code's field",
            prime.field_size() as f64,
            "at most 2^32",
        ));
    }
    if !(1..=MAX_LENGTH).contains(&length) {
        return Err(Error::out_of_range(
            "the code's length",
            length as f64,
            format!("from 1 to {MAX_LENGTH}"),
        ));
    }
    if !(1..=length).contains(&dimension) {
        let valid = format!(
            "from 1 to {length}, its length; a generator has a row for each symbol of a message"
        );
        return Err(Error::out_of_range("the code's dimension", dimension as f64, valid));
    }
    Ok(())
}
