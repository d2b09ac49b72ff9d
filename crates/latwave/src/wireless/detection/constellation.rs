//! PAM and square QAM with the Gray labels of 3GPP TS 38.211, section 5.1, and PSK.

use crate::names::named_variants;
use std::f64::consts::FRAC_PI_2;

/// A constellation of unit mean energy.
///
/// A point's *label* is its bits b₀b₁… read as a binary number, with b₀ the most significant. In QAM
/// the even bits choose the real part and the odd bits the imaginary part. PAM is one such axis. In PSK
/// with M points, exp(2πik/M) has the Gray code of k as its label.
///
/// Parsing also takes the usual spellings, such as `16-QAM`, `8psk`, `bpsk` for `pam2` and `qpsk` for `qam4`.
///
/// ```
/// let qam16: latwave::Constellation = "qam16".parse()?;
/// let [re, im] = qam16.point(0b0110).unwrap();
/// assert_eq!([re, im].map(|part| (part * 10f64.sqrt()).round()), [3.0, -1.0]);
/// # Ok::<(), latwave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is named by its kind and its number of points")]
pub enum Constellation {
    Pam2,
    Pam4,
    Pam8,
    Pam16,
    Pam32,
    Pam64,
    Pam128,
    Pam256,
    Pam512,
    Pam1024,
    Qam4,
    Qam16,
    Qam64,
    Qam256,
    Qam1024,
    Qam4096,
    Psk4,
    Psk8,
    Psk16,
    Psk32,
    Psk64,
    Psk128,
    Psk256,
}

named_variants!(Constellation, "constellation", spelt by usual_spelling, {
    Pam2 => "pam2", Pam4 => "pam4", Pam8 => "pam8", Pam16 => "pam16", Pam32 => "pam32",
    Pam64 => "pam64", Pam128 => "pam128", Pam256 => "pam256", Pam512 => "pam512",
    Pam1024 => "pam1024", Qam4 => "qam4", Qam16 => "qam16", Qam64 => "qam64", Qam256 => "qam256",
    Qam1024 => "qam1024", Qam4096 => "qam4096", Psk4 => "psk4", Psk8 => "psk8", Psk16 => "psk16",
    Psk32 => "psk32", Psk64 => "psk64", Psk128 => "psk128", Psk256 => "psk256",
});

/// The kind and then the size, in lower case, with nothing between.
fn usual_spelling(given: &str) -> String {
    let plain = given.to_ascii_lowercase().replace(['-', '_', ' '], "");
    let kind = plain.trim_start_matches(|letter: char| letter.is_ascii_digit());
    match [kind, &plain[..plain.len() - kind.len()]].concat().as_str() {
        "bpsk" | "psk2" => "pam2".into(),
        "qpsk" => "qam4".into(),
        name => name.into(),
    }
}

/// On each axis of PAM and QAM the points are the spacing times the half-integers up to ±edge, called
/// *levels*.
impl Constellation {
    /// Whether it is QAM or PSK.
    pub const fn is_complex(self) -> bool {
        self as usize >= Self::Qam4 as usize
    }

    /// Whether it is PAM or QAM.
    pub(crate) const fn is_grid(self) -> bool {
        (self as usize) < Self::Psk4 as usize
    }

    pub(crate) const fn axes(self) -> usize {
        1 + self.is_complex() as usize
    }

    pub(super) const fn axis_bits(self) -> usize {
        1 + self as usize - if self.is_complex() { Self::Qam4 as usize } else { 0 }
    }

    /// The number of bits in a label. There are 2 to this power points.
    pub const fn bits(self) -> usize {
        match self.is_grid() {
            true => self.axes() * self.axis_bits(),
            false => 2 + self as usize - Self::Psk4 as usize,
        }
    }

    pub(crate) fn edge(self) -> f64 {
        0.5 * f64::from((1 << self.axis_bits()) - 1)
    }

    pub(crate) fn spacing(self) -> f64 {
        (12.0 / (self.axes() * ((1 << (2 * self.axis_bits())) - 1)) as f64).sqrt()
    }

    /// The bits of one axis, with the first as the most significant. The first is the sign, and each
    /// later one is the sign of what is left after folding about the middle of the half before.
    pub(super) fn axis_label(self, mut level: f64) -> usize {
        let (mut label, mut middle) = (0, 0.5 * (self.edge() + 0.5));
        for _ in 0..self.axis_bits() {
            label = 2 * label + usize::from(level < 0.0);
            (level, middle) = (middle - level.abs(), 0.5 * middle);
        }
        label
    }

    /// The levels of the grid's point that has this label.
    pub(super) fn levels(self, label: usize) -> [f64; 2] {
        let sign = |bit: usize| if label >> (self.bits() - 1 - bit) & 1 == 1 { -1.0 } else { 1.0 };
        let mut levels = [0.0; 2];
        for (axis, level) in levels.iter_mut().enumerate().take(self.axes()) {
            let mut middle = 0.5;
            for bit in (0..self.axis_bits()).rev() {
                (*level, middle) =
                    (sign(bit * self.axes() + axis) * (middle - *level), 2.0 * middle);
            }
        }
        levels
    }

    /// All points, by label.
    pub(crate) fn points(self) -> impl Iterator<Item = [f64; 2]> {
        (0..).map_while(move |label| self.point(label))
    }

    /// The point `[re, im]` that has this label, if there is one.
    pub fn point(self, label: usize) -> Option<[f64; 2]> {
        if label >> self.bits() != 0 {
            return None;
        }
        if self.is_grid() {
            return Some(self.levels(label).map(|level| level * self.spacing()));
        }
        // Whole quarter turns are made by swapping, so that the points on the axes are exact.
        let (k, quarter) =
            ((0..self.bits()).fold(0, |k, bit| k ^ label >> bit), 1 << (self.bits() - 2));
        let (im, re) = (FRAC_PI_2 * (k % quarter) as f64 / quarter as f64).sin_cos();
        Some((0..k / quarter).fold([re, im], |[re, im], _| [0.0 - im, re]))
    }
}
