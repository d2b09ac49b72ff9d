//! The primes of a ring, and arithmetic in the finite fields that they leave.

use crate::numeric::conjugate_and_norm;
use crate::{Error, Ring};

/// Residues stay below this, so that a double holds each exactly, as front ends need.
const CHARACTERISTIC_LIMIT: i128 = 1 << 53;

/// A refusal names a prime factor of an ordinary prime up to this, as it is found by trial.
const LARGEST_FACTORED: i64 = 1 << 32;

/// An element of a prime's field: the pair `p, q` with both parts from 0 to below the characteristic.
/// If the field has as many elements as its characteristic, q is 0.
pub(crate) type Residue = [i64; 2];

/// A prime of a [`Ring`]. The ring's elements modulo it form a finite field, over which a code is linear
/// and a destination solves its equations.
///
/// | prime | examples | field |
/// |---|---|---|
/// | an ordinary prime p, over the integers | 2, 7 | 0, …, p − 1 |
/// | a complex element whose norm N is an ordinary prime | 1 + i, 2 + i, 3 + ω | 0, …, N − 1 |
/// | an ordinary prime c that has no complex factor | 3 if Gaussian, 2 if Eisenstein | `p, q`, each below c |
///
/// ```
/// use latwave::{Prime, Ring};
///
/// assert_eq!(Prime::parse("2+i", Ring::Gaussian)?.field_size(), 5);
/// assert_eq!(Prime::new(Ring::Eisenstein, [2, 0])?.field_size(), 4);
/// assert!(Prime::new(Ring::Gaussian, [5, 0]).is_err());
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Prime {
    ring: Ring,
    pair: [i64; 2],
    characteristic: i64,
    /// The integer that i or ω is congruent to, or 0 over the integers. Nothing if there is none, and
    /// the field then has the square of the characteristic as its size.
    generator: Option<i64>,
}

fn norm(ring: Ring, pair: [i64; 2]) -> i128 {
    conjugate_and_norm(ring, &pair.map(i128::from)).1
}

#[inline]
fn times(x: i64, y: i64, modulus: i64) -> i64 {
    match x.checked_mul(y) {
        Some(product) => product.rem_euclid(modulus),
        None => (i128::from(x) * i128::from(y)).rem_euclid(modulus.into()) as i64,
    }
}

fn power(base: i64, exponent: i64, modulus: i64) -> i64 {
    (0..i64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
        let square = times(power, power, modulus);
        if exponent >> bit & 1 == 1 { times(square, base, modulus) } else { square }
    })
}

/// The test of Miller and Rabin. No composite below 2⁶⁴ passes it for all of these bases.
fn is_ordinary_prime(n: i64) -> bool {
    const BASES: [i64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if n < 2 || BASES.iter().any(|base| n % base == 0) {
        return BASES.contains(&n);
    }
    let halvings = (n - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let first = power(base, (n - 1) >> halvings, n);
        let squares = std::iter::successors(Some(first), |&x| Some(times(x, x, n)));
        first == 1 || squares.take(halvings as usize).any(|x| x == n - 1)
    })
}

/// "7", "2+i", "1-2ω".
pub(crate) fn spelt(ring: Ring, [p, q]: [i64; 2]) -> String {
    let symbol = if ring == Ring::Eisenstein { 'ω' } else { 'i' };
    let first = if p == 0 && q != 0 { String::new() } else { p.to_string() };
    let sign = match q {
        0 => return first,
        ..0 => "-",
        _ if p == 0 => "",
        _ => "+",
    };
    match q.unsigned_abs() {
        1 => format!("{first}{sign}{symbol}"),
        multiple => format!("{first}{sign}{multiple}{symbol}"),
    }
}

/// The pair that a text such as `2+i` or `3 - 2*w` stands for, and the ring that its symbol belongs to.
fn read(text: &str) -> Option<([i64; 2], Option<Ring>)> {
    let text: String = text.trim().trim_start_matches('(').trim_end_matches(')').into();
    let starts = text.match_indices(['+', '-']).map(|found| found.0).filter(|&start| start > 0);
    let ends: Vec<usize> = [0].into_iter().chain(starts).chain([text.len()]).collect();
    let (mut parts, mut ring) = ([None; 2], None);
    for term in ends.windows(2).map(|ends| text[ends[0]..ends[1]].trim()) {
        let sign = if term.starts_with('-') { -1 } else { 1 };
        let term = term.strip_prefix(['+', '-']).unwrap_or(term).trim();
        let gaussian = term.strip_suffix(['i', 'j']).map(|digits| (digits, Ring::Gaussian));
        let eisenstein = term.strip_suffix(['w', 'ω']).or(term.strip_suffix("omega"));
        let (part, size) = match gaussian.or(eisenstein.map(|digits| (digits, Ring::Eisenstein))) {
            Some((digits, owner)) => {
                ring = Some(owner);
                let digits = digits.trim_end_matches([' ', '*']);
                (1, if digits.is_empty() { "1" } else { digits })
            }
            None => (0, term),
        };
        // Too many digits are still a number, whose size is what is wrong with it.
        let is_number = !size.is_empty() && size.bytes().all(|byte| byte.is_ascii_digit());
        let size = is_number.then(|| size.parse().unwrap_or(i64::MAX))?;
        if parts[part].replace(sign * size).is_some() {
            return None;
        }
    }
    Some((parts.map(|part| part.unwrap_or(0)), ring))
}

impl Prime {
    /// The prime p + qi or p + qω. Over the integers, q must be 0 and p positive.
    pub fn new(ring: Ring, pair: [i64; 2]) -> Result<Self, Error> {
        let refusal = |cause: String| Error::NotPrime { given: spelt(ring, pair), cause };
        let too_large = || {
            let valid = "smaller: its field's characteristic must be below 2^53";
            Error::out_of_range("the prime's size", (pair[0] as f64).hypot(pair[1] as f64), valid)
        };
        if pair.iter().any(|&part| i128::from(part).abs() >= CHARACTERISTIC_LIMIT) {
            return Err(too_large());
        }
        if !ring.is_complex() {
            return match pair {
                [p, 0] if is_ordinary_prime(p) => {
                    Ok(Self { ring, pair, characteristic: p, generator: Some(0) })
                }
                [_, 0] => Err(refusal(String::new())),
                _ => Err(refusal(" in the ring z; it needs a complex ring".into())),
            };
        }
        let norm = norm(ring, pair);
        let root = norm.isqrt() as i64;
        let in_ring = format!(" in the ring {ring}");
        if i128::from(root).pow(2) != norm {
            if norm >= CHARACTERISTIC_LIMIT {
                return Err(too_large());
            }
            let characteristic = norm as i64;
            if !is_ordinary_prime(characteristic) {
                return Err(refusal(in_ring));
            }
            // p + qθ ≡ 0 makes θ ≡ −p/q, and Fermat's little theorem gives 1/q.
            let reciprocal = power(pair[1], characteristic - 2, characteristic);
            let generator = Some(times(-pair[0], reciprocal, characteristic));
            return Ok(Self { ring, pair, characteristic, generator });
        }
        if !is_ordinary_prime(root) {
            return Err(refusal(in_ring));
        }
        let has_no_factor = if ring == Ring::Gaussian { root % 4 == 3 } else { root % 3 == 2 };
        if has_no_factor {
            return Ok(Self { ring, pair, characteristic: root, generator: None });
        }
        Err(refusal(match Self::of_norm(ring, root).filter(|_| pair[1] == 0) {
            Some(factor) => format!("{in_ring}; its factor {} is", spelt(ring, factor)),
            None => in_ring,
        }))
    }

    /// An element of this norm. For each q, the norm is a quadratic in p.
    fn of_norm(ring: Ring, wanted: i64) -> Option<[i64; 2]> {
        let skew = i64::from(ring == Ring::Eisenstein);
        let candidate = |q: i64| [(skew * q + (4 * wanted - (4 - skew) * q * q).isqrt()) / 2, q];
        let mut candidates =
            (1..=wanted.isqrt()).take_while(|_| wanted <= LARGEST_FACTORED).map(candidate);
        candidates.find(|&pair| norm(ring, pair) == wanted.into())
    }

    /// Reads `7`, `2+i` or `3+w`. The symbol may also be `j` for i, and `ω` or `omega` for w.
    pub fn parse(text: &str, ring: Ring) -> Result<Self, Error> {
        let refusal = |cause: String| Error::NotPrime { given: format!("'{text}'"), cause };
        match read(text) {
            Some((pair, Some(owner))) if owner != ring && pair[1] != 0 => {
                Err(refusal(format!(" in the ring {ring}; it belongs to the ring {owner}")))
            }
            Some((pair, _)) => Self::new(ring, pair),
            None => Err(refusal("; write a whole number, or one such as 2+i or 3+w".into())),
        }
    }

    /// The ring that it is a prime of.
    pub fn ring(self) -> Ring {
        self.ring
    }

    /// Its `p, q`.
    pub fn pair(self) -> [i64; 2] {
        self.pair
    }

    /// The number of elements of its field.
    pub fn field_size(self) -> u128 {
        (self.characteristic as u128).pow(if self.generator.is_some() { 1 } else { 2 })
    }

    /// The elements of its field, numbered from 0.
    pub(crate) fn symbol(self, index: u64) -> Residue {
        let characteristic = self.characteristic as u64;
        [index % characteristic, index / characteristic].map(|part| part as i64)
    }

    /// The residue of a ring element, which is one integer or two.
    #[inline]
    pub(crate) fn residue(self, element: &[i64]) -> Residue {
        let modulus = self.characteristic;
        let [p, q] = [element[0], element.get(1).copied().unwrap_or(0)];
        match self.generator {
            Some(_) if q == 0 => [p.rem_euclid(modulus), 0],
            Some(generator) => {
                [(p.rem_euclid(modulus) + times(q, generator, modulus)) % modulus, 0]
            }
            None => [p.rem_euclid(modulus), q.rem_euclid(modulus)],
        }
    }

    /// sum + xy, where x and y may also be negated residues.
    #[inline]
    pub(crate) fn add_product(self, sum: Residue, [p, q]: Residue, [r, s]: Residue) -> Residue {
        let modulus = self.characteristic;
        let first = sum[0] + times(p, r, modulus);
        if self.generator.is_some() {
            return [first % modulus, 0];
        }
        // i² = −1, and ω² = −1 − ω.
        let both = times(q, s, modulus);
        let skew = if self.ring == Ring::Eisenstein { both } else { 0 };
        let second = sum[1] + times(p, s, modulus) + times(q, r, modulus) - skew;
        [first - both, second].map(|part| part.rem_euclid(modulus))
    }

    /// 1/x for a residue that is not zero: its conjugate over its norm.
    pub(crate) fn reciprocal(self, [p, q]: Residue) -> Residue {
        let conjugate = [if self.ring == Ring::Eisenstein { p - q } else { p }, -q];
        let [norm, _] = self.add_product([0; 2], [p, q], conjugate);
        let scale = power(norm, self.characteristic - 2, self.characteristic);
        conjugate.map(|part| times(part, scale, self.characteristic))
    }
}

impl std::fmt::Display for Prime {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&spelt(self.ring, self.pair))
    }
}
