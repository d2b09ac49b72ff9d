//! The choice of vector instructions, made at run time.

use crate::Error;
use crate::names::named_variants;
use fearless_simd::{Fallback, Level, f64x8, prelude::*};

/// A set of vector instructions. Every level gives the same optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// Portable code, for any processor.
    Scalar,
    /// 128-bit vectors on 64-bit Arm.
    Neon,
    /// 256-bit vectors with fused multiply-add on x86.
    Avx2,
    /// 512-bit vectors on x86, from Ice Lake and Zen 4 on.
    Avx512,
}

named_variants!(SimdLevel, "SIMD level", {
    Scalar => "scalar", Neon => "neon", Avx2 => "avx2", Avx512 => "avx512",
});

impl SimdLevel {
    /// The levels that this processor has, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|level| level.token().is_some())
    }

    /// The widest level that this processor has, which is the default.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Scalar)
    }

    fn token(self) -> Option<Token> {
        match self {
            Self::Scalar => Some(Token::Scalar(Fallback::new())),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().map(Token::Neon),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => Level::new().as_avx2().map(Token::Avx2),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Level::new().as_avx512().map(Token::Avx512),
            _ => None,
        }
    }
}

/// Proof that this processor has a [`SimdLevel`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Token {
    Scalar(Fallback),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
}

impl Token {
    pub fn best() -> Self {
        let widest = SimdLevel::ALL.iter().rev().find_map(|level| level.token());
        widest.unwrap_or(Self::Scalar(Fallback::new()))
    }

    pub fn new(level: Option<SimdLevel>) -> Result<Self, Error> {
        let Some(level) = level else { return Ok(Self::best()) };
        level.token().ok_or_else(|| Error::UnknownName {
            kind: "SIMD level for this processor",
            name: level.name().to_owned(),
            valid: SimdLevel::available().map(SimdLevel::name).collect::<Vec<_>>().join(", "),
        })
    }
}

/// One round of a perfect shuffle of `N` vectors, read as one long array. log₂ r rounds turn an array
/// of r rows into its transpose.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn shuffle<S: Simd, const N: usize>(vectors: [f64x8<S>; N]) -> [f64x8<S>; N] {
    let mut shuffled = vectors;
    for i in 0..N / 2 {
        (shuffled[2 * i], shuffled[2 * i + 1]) = vectors[i].interleave(vectors[i + N / 2]);
    }
    shuffled
}

/// Compiles `$body` once for each level and runs the one that `$token` proves.
///
/// Only code that is inlined into the body gets the wider instructions, so kernels and all that
/// they call are `#[inline(always)]`. The large kernels ask for that only without debug assertions:
/// unoptimised and inlined, their temporaries would overflow a thread's stack.
macro_rules! vectorize {
    (@arm $proof:ident, $simd:pat, $body:expr) => {
        fearless_simd::Simd::vectorize($proof, #[inline(always)] || {
            let $simd = $proof;
            $body
        })
    };
    ($token:expr, $simd:pat => $body:expr) => {
        match $token {
            $crate::simd::Token::Scalar(proof) => $crate::simd::vectorize!(@arm proof, $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Token::Neon(proof) => $crate::simd::vectorize!(@arm proof, $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Token::Avx2(proof) => $crate::simd::vectorize!(@arm proof, $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Token::Avx512(proof) => $crate::simd::vectorize!(@arm proof, $simd, $body),
        }
    };
}

/// As `vectorize!`, and with vector instructions also once for each common `$stride` of a matrix, as the
/// constant `$groups` of `numeric::known`. A loop over so few groups would cost more than its work does.
macro_rules! vectorize_rows {
    (@arm $count:literal, $proof:ident, $simd:pat, $groups:ident, $body:expr) => {{
        const $groups: usize = $count;
        $crate::simd::vectorize!(@arm $proof, $simd, $body)
    }};
    (@each $stride:expr, $($rest:tt)+) => {
        match $stride {
            1 => $crate::simd::vectorize_rows!(@arm 1, $($rest)+),
            2 => $crate::simd::vectorize_rows!(@arm 2, $($rest)+),
            4 => $crate::simd::vectorize_rows!(@arm 4, $($rest)+),
            _ => $crate::simd::vectorize_rows!(@arm 0, $($rest)+),
        }
    };
    ($token:expr, $stride:expr, $simd:pat, $groups:ident => $body:expr) => {
        match $token {
            $crate::simd::Token::Scalar(proof) => $crate::simd::vectorize_rows!(@arm 0, proof, $simd, $groups, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Token::Neon(proof) => $crate::simd::vectorize_rows!(@each $stride, proof, $simd, $groups, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Token::Avx2(proof) => $crate::simd::vectorize_rows!(@each $stride, proof, $simd, $groups, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Token::Avx512(proof) => $crate::simd::vectorize_rows!(@each $stride, proof, $simd, $groups, $body),
        }
    };
}

pub(crate) use {vectorize, vectorize_rows};

#[cfg(test)]
mod tests {
    use super::*;

    /// The other tests go through the available levels, and would pass if one were overlooked.
    #[test]
    fn the_processors_vectors_are_found() {
        let levels: Vec<_> = SimdLevel::available().collect();
        assert_eq!(levels[0], SimdLevel::Scalar);
        assert_eq!(levels.contains(&SimdLevel::Neon), cfg!(target_arch = "aarch64"));
        #[cfg(target_arch = "x86_64")]
        assert_eq!(levels.contains(&SimdLevel::Avx2), is_x86_feature_detected!("avx2"));
    }
}
