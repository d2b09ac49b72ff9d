//! PAM and square QAM, with the Gray labels of 3GPP TS 38.211, section 5.1.

use crate::names::named_variants;

/// A constellation of unit mean energy.
///
/// A point's *label* is its bits b₀b₁… read as a binary number, with b₀ the most significant. In QAM
/// the even bits choose the real part and the odd bits the imaginary part. PAM is one such axis.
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
}

named_variants!(Constellation, "constellation", {
    Pam2 => "pam2", Pam4 => "pam4", Pam8 => "pam8", Pam16 => "pam16", Pam32 => "pam32",
    Pam64 => "pam64", Pam128 => "pam128", Pam256 => "pam256", Pam512 => "pam512",
    Pam1024 => "pam1024", Qam4 => "qam4", Qam16 => "qam16", Qam64 => "qam64", Qam256 => "qam256",
    Qam1024 => "qam1024",
});

/// On each axis the points are the spacing times the half-integers up to ±edge, called *levels*.
impl Constellation {
    /// Whether it is QAM.
    pub const fn is_complex(self) -> bool {
        self as usize >= Self::Qam4 as usize
    }

    pub(super) const fn axes(self) -> usize {
        1 + self.is_complex() as usize
    }

    pub(super) const fn axis_bits(self) -> usize {
        1 + self as usize - if self.is_complex() { Self::Qam4 as usize } else { 0 }
    }

    /// The number of bits in a label. There are 2 to this power points.
    pub const fn bits(self) -> usize {
        self.axes() * self.axis_bits()
    }

    pub(super) fn edge(self) -> f64 {
        0.5 * f64::from((1 << self.axis_bits()) - 1)
    }

    pub(super) fn spacing(self) -> f64 {
        (12.0 / (self.axes() * ((1 << (2 * self.axis_bits())) - 1)) as f64).sqrt()
    }

    /// The bits of one axis, with the first as the least significant. The first is the sign, and each
    /// later one is the sign of what is left after folding about the middle of the half before.
    pub(super) fn axis_label(self, mut level: f64) -> usize {
        let (mut label, mut middle) = (0, 0.5 * (self.edge() + 0.5));
        for bit in 0..self.axis_bits() {
            label |= usize::from(level < 0.0) << bit;
            (level, middle) = (middle - level.abs(), 0.5 * middle);
        }
        label
    }

    /// The point `[re, im]` that has this label, if there is one.
    pub fn point(self, label: usize) -> Option<[f64; 2]> {
        let sign = |bit: usize| if label >> (self.bits() - 1 - bit) & 1 == 1 { -1.0 } else { 1.0 };
        let mut point = [0.0; 2];
        for (axis, part) in point.iter_mut().enumerate().take(self.axes()) {
            let mut middle = 0.5;
            for bit in (0..self.axis_bits()).rev() {
                (*part, middle) = (sign(bit * self.axes() + axis) * (middle - *part), 2.0 * middle);
            }
            *part *= self.spacing();
        }
        (label >> self.bits() == 0).then_some(point)
    }
}
