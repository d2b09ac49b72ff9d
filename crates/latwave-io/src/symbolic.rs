//! Numbers as algebra systems write them: `1/2`, `2*I + 1`, `(3 I)/4`, `1.5 E-10` and `1.5*^-10`.

use crate::exact::ExactNumbers;
use crate::number::{EXACT_INTEGERS, Flaw, Number, parse_real, strip_imaginary_unit};

/// A real term, an imaginary one, or their sum in either order. Also tells whether each fraction in it is
/// a double.
pub(crate) fn parse(text: &[u8], exact: Option<&ExactNumbers>) -> Result<(Number, bool), Flaw> {
    // NumPy prints the entries of a plain list with their type.
    let types: [&[u8]; 4] = [b"np.float", b"np.int", b"np.uint", b"np.complex"];
    let typed = types.iter().find_map(|name| {
        let sized = text.strip_prefix(*name)?;
        let bits = sized.iter().take_while(|byte| byte.is_ascii_digit()).count();
        sized[bits..].strip_prefix(b"(")?.strip_suffix(b")")
    });
    let text = typed.unwrap_or(text);
    let is_sign = |&at: &usize| b"+-".contains(&text[at]) && !b"eE^".contains(&text[at - 1]);
    let (first, second) = text.split_at((1..text.len()).find(is_sign).unwrap_or(text.len()));
    let first = Term::parse(first, exact)?;
    let second = (!second.is_empty()).then(|| Term::parse(second, exact)).transpose()?;
    let is_exact = first.is_exact && second.as_ref().is_none_or(|term| term.is_exact);
    let (re, im) = match (first.is_imaginary, second) {
        (false, None) => (first.value, None),
        (true, None) => (0.0, Some(first.value)),
        (false, Some(Term { value, is_imaginary: true, .. })) => (first.value, Some(value)),
        (true, Some(Term { value, is_imaginary: false, .. })) => (value, Some(first.value)),
        _ => return Err(Flaw::Malformed),
    };
    Ok((Number { re, im }, is_exact))
}

struct Term {
    value: f64,
    is_imaginary: bool,
    is_exact: bool,
}

impl Term {
    fn parse(text: &[u8], exact: Option<&ExactNumbers>) -> Result<Self, Flaw> {
        let (sign, text) = match text.trim_ascii() {
            [b'-', rest @ ..] => (-1.0, rest.trim_ascii()),
            [b'+', rest @ ..] | rest => (1.0, rest.trim_ascii()),
        };
        // The unit follows the fraction, as in `3/4*I`, or the numerator, as in `(3*I)/4`.
        let (text, unit_is_last) = without_unit(text);
        let slash = memchr::memchr(b'/', text);
        let (above, below) = slash.map_or((text, &b"1"[..]), |at| (&text[..at], &text[at + 1..]));
        let bracketed = above.strip_prefix(b"(").and_then(|rest| rest.strip_suffix(b")"));
        let (above, unit_is_above) = without_unit(bracketed.unwrap_or(above));
        if (unit_is_above && unit_is_last) || (bracketed.is_some() && !unit_is_above) {
            return Err(Flaw::Malformed);
        }
        let is_imaginary = unit_is_last || unit_is_above;
        let above = if is_imaginary && above.is_empty() && (unit_is_above || slash.is_none()) {
            b"1"
        } else {
            above
        };
        let (size, is_exact) = match slash {
            Some(_) => fraction([above, below], exact)?,
            None => (decimal(above, exact)?, true),
        };
        Ok(Self { value: size.copysign(sign), is_imaginary, is_exact })
    }
}

fn without_unit(text: &[u8]) -> (&[u8], bool) {
    strip_imaginary_unit(text).map_or((text, false), |body| (body.trim_ascii_end(), true))
}

/// An unsigned fraction, and whether it is a double. A leading zero betrays a date.
pub(crate) fn fraction(
    parts: [&[u8]; 2],
    exact: Option<&ExactNumbers>,
) -> Result<(f64, bool), Flaw> {
    let is_whole =
        |text: &&[u8]| text.iter().all(u8::is_ascii_digit) && !matches!(text, [] | [b'0', _, ..]);
    if !parts.iter().all(is_whole) || parts[1] == b"0" {
        return Err(Flaw::Malformed);
    }
    // Both parts are exact, so their quotient is rounded correctly.
    let quotient = parse_real(parts[0], None).and_then(|above| {
        let below = parse_real(parts[1], None)?;
        Ok((above / below, (above / below).mul_add(below, -above) == 0.0))
    });
    match (quotient, exact) {
        (Ok((..EXACT_INTEGERS, true)), _) | (_, None) => quotient,
        (_, Some(exact)) => Ok((exact.mark(&parts)?, false)),
    }
}

/// An unsigned number, with PARI's or Mathematica's exponent, and Mathematica's mark of precision.
fn decimal(text: &[u8], exact: Option<&ExactNumbers>) -> Result<f64, Flaw> {
    if !matches!(text, [b'0'..=b'9' | b'.', ..]) {
        return Err(Flaw::Malformed);
    }
    let split = |mark: &[u8]| {
        memchr::memmem::find(text, mark).map(|at| (&text[..at], &text[at + mark.len()..]))
    };
    let (digits, exponent) = split(b" E").or(split(b"*^")).or(split(b"*10^")).unzip();
    let digits = digits.unwrap_or(text);
    let digits = match memchr::memchr(b'`', digits) {
        Some(at) if digits[at..].iter().all(|byte| b"`.0123456789".contains(byte)) => &digits[..at],
        _ => digits,
    };
    exponent.map_or_else(
        || parse_real(digits, exact),
        |exponent| parse_real(&[digits, b"e", exponent].concat(), None),
    )
}
