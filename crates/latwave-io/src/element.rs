//! The number types of binary formats, and their conversion to doubles.

/// Stands for a 64-bit integer that no double equals. Being a NaN, it is caught by the one check
/// for finite values, which knows the entry's place.
pub(crate) const INEXACT: f64 = f64::from_bits(0x7ff8_0000_1e4a_c700);

pub(crate) fn is_inexact(value: f64) -> bool {
    value.to_bits() == INEXACT.to_bits()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
    F16,
    F32,
    F64,
}

impl Kind {
    pub fn integer(signed: bool, bytes: usize) -> Option<Self> {
        let [signed_kind, unsigned_kind] = match bytes {
            1 => [Self::I8, Self::U8],
            2 => [Self::I16, Self::U16],
            4 => [Self::I32, Self::U32],
            8 => [Self::I64, Self::U64],
            _ => return None,
        };
        Some(if signed { signed_kind } else { unsigned_kind })
    }

    pub fn float(bytes: usize) -> Option<Self> {
        match bytes {
            2 => Some(Self::F16),
            4 => Some(Self::F32),
            8 => Some(Self::F64),
            _ => None,
        }
    }
}

/// How one real number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub kind: Kind,
    pub big_endian: bool,
}

impl Element {
    pub const NATIVE_DOUBLE: Self =
        Self { kind: Kind::F64, big_endian: cfg!(target_endian = "big") };

    pub fn size(self) -> usize {
        match self.kind {
            Kind::I8 | Kind::U8 => 1,
            Kind::I16 | Kind::U16 | Kind::F16 => 2,
            Kind::I32 | Kind::U32 | Kind::F32 => 4,
            Kind::I64 | Kind::U64 | Kind::F64 => 8,
        }
    }

    /// Converts as many numbers as both `bytes` and `out` have room for.
    pub fn decode(self, bytes: &[u8], out: &mut [f64]) {
        match self.kind {
            Kind::I8 => self.convert(bytes, out, |b| i8::from_le_bytes(b).into()),
            Kind::I16 => self.convert(bytes, out, |b| i16::from_le_bytes(b).into()),
            Kind::I32 => self.convert(bytes, out, |b| i32::from_le_bytes(b).into()),
            Kind::I64 => self.convert(bytes, out, |b| exact(i64::from_le_bytes(b).into())),
            Kind::U8 => self.convert(bytes, out, |b| u8::from_le_bytes(b).into()),
            Kind::U16 => self.convert(bytes, out, |b| u16::from_le_bytes(b).into()),
            Kind::U32 => self.convert(bytes, out, |b| u32::from_le_bytes(b).into()),
            Kind::U64 => self.convert(bytes, out, |b| exact(u64::from_le_bytes(b).into())),
            Kind::F16 => self.convert(bytes, out, |b| half(u16::from_le_bytes(b))),
            Kind::F32 => self.convert(bytes, out, |b| f32::from_le_bytes(b).into()),
            Kind::F64 => self.convert(bytes, out, f64::from_le_bytes),
        }
    }

    fn convert<const N: usize>(
        self,
        bytes: &[u8],
        out: &mut [f64],
        from_le: impl Fn([u8; N]) -> f64,
    ) {
        for (value, &(mut stored)) in out.iter_mut().zip(bytes.as_chunks::<N>().0) {
            if self.big_endian {
                stored.reverse();
            }
            *value = from_le(stored);
        }
    }
}

fn exact(integer: i128) -> f64 {
    if integer.unsigned_abs() <= 1 << 53 {
        return integer as i64 as f64;
    }
    let rounded = integer as f64;
    if rounded as i128 == integer { rounded } else { INEXACT }
}

/// IEEE 754 binary16: a sign, five bits of exponent with bias 15, and ten of fraction.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (bits >> 10 & 31, f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction / f64::from(1 << 24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * f64::from(1 << exponent) / f64::from(1 << 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
