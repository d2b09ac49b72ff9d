//! Splitting at blanks, where `1 + 2j` stays one number.

use std::ops::Range;

use crate::number::strip_imaginary_unit;
use crate::shown::quote;

/// The places of the words in `text`.
///
/// `1 +2j` is two numbers to MATLAB and one to NumPy. Unless `trust_blanks` is set, the place of
/// such a pair is yielded as an error.
pub(crate) fn split(
    text: &[u8],
    trust_blanks: bool,
) -> impl Iterator<Item = Result<Range<usize>, Range<usize>>> {
    let mut runs = runs(text).peekable();
    std::iter::from_fn(move || {
        let mut word = runs.next()?;
        while let Some(next) = runs.peek().cloned() {
            let (left, right) = (&text[word.clone()], &text[next.clone()]);
            let after_sign = strip_sign(right);
            let is_joined = after_sign.is_some_and(<[u8]>::is_empty)
                || SIGNS.iter().any(|sign| left.len() > sign.len() && left.ends_with(sign))
                || (left.starts_with(b"(") && !left.ends_with(b")"));
            let is_ambiguous = !is_joined
                && !trust_blanks
                && after_sign.is_some_and(is_imaginary)
                && strip_imaginary_unit(left).is_none()
                && !left.ends_with(b")");
            if !is_joined && !is_ambiguous {
                break;
            }
            word.end = next.end;
            runs.next();
            if is_ambiguous {
                return Some(Err(word));
            }
        }
        Some(Ok(word))
    })
}

pub(crate) fn ambiguity(pair: &[u8]) -> String {
    format!("{} may be one complex number or two; write it as 1+2j or as 1, 2j", quote(pair))
}

const SIGNS: [&[u8]; 3] = [b"+", b"-", "\u{2212}".as_bytes()];

fn strip_sign(word: &[u8]) -> Option<&[u8]> {
    SIGNS.iter().find_map(|sign| word.strip_prefix(*sign))
}

/// Whether an unsigned word is an imaginary number with no real part.
fn is_imaginary(word: &[u8]) -> bool {
    strip_imaginary_unit(word).is_some_and(|magnitude| {
        magnitude.is_empty() || fast_float2::parse::<f64, _>(magnitude).is_ok()
    })
}

/// The runs of bytes between blanks. Blanks inside double quotes do not count.
fn runs(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].iter().position(|byte| !byte.is_ascii_whitespace())?;
        let mut quoted = false;
        let length = text[start..].iter().position(|&byte| {
            quoted ^= byte == b'"';
            !quoted && byte.is_ascii_whitespace()
        });
        end = length.map_or(text.len(), |length| start + length);
        Some(start..end)
    })
}
