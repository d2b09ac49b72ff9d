//! Real and complex numbers as text.

use crate::exact::{ExactNumbers, is_mark};
use crate::limits;
use crate::options::ReadOptions;
use crate::shown::{quote, to_str};
use crate::symbolic;

/// Every integer below this magnitude is a double.
pub(crate) const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

pub(crate) const ROUNDED_FRACTIONS: &str =
    "read fractions as the nearest doubles, which differ from them";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub re: f64,
    /// Present if the text has an imaginary part, even a zero one.
    pub im: Option<f64>,
}

/// Why a piece of text is not a usable number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Malformed,
    NotFinite,
    Inexact,
    TooLong,
    TooMany,
}

impl Flaw {
    pub fn describe(self, text: &[u8]) -> String {
        let shown = quote(text);
        match self {
            Self::Malformed => format!("{shown} is not a number"),
            Self::NotFinite if text.iter().any(u8::is_ascii_digit) => {
                format!("{shown} is not finite as a double; scale the problem down")
            }
            Self::NotFinite => {
                format!("{shown} is not a finite number; NaN and infinity must be replaced")
            }
            Self::Inexact => format!(
                "double precision cannot hold the integer {shown} exactly; rounding it \
                 would change the problem"
            ),
            Self::TooLong => format!("{shown} is over the limit of {} digits", limits::DIGITS),
            Self::TooMany => format!(
                "{shown} is over the limit of {} distinct large integers and fractions; split the file",
                limits::EXACT_NUMBERS
            ),
        }
    }
}

/// A real number in ASCII, correctly rounded. With a table, a large integer becomes a mark.
pub(crate) fn parse_real(text: &[u8], exact: Option<&ExactNumbers>) -> Result<f64, Flaw> {
    let value: f64 = fast_float2::parse(text).map_err(|_| Flaw::Malformed)?;
    if value.abs() < EXACT_INTEGERS {
        return Ok(value);
    }
    match (integer_digits(text), exact) {
        (Some(digits), Some(exact)) => exact.mark(&[digits]).map(|mark| mark.copysign(value)),
        (Some(digits), None) if format!("{:.0}", value.abs()).as_bytes() != digits => {
            Err(Flaw::Inexact)
        }
        _ if value.is_finite() => Ok(value),
        _ => Err(Flaw::NotFinite),
    }
}

/// The value of a word for an entry that is absent. A number that overflows is not one.
pub(crate) fn gap(text: &[u8]) -> Option<f64> {
    let is_word = !text.iter().any(u8::is_ascii_digit);
    if text == b"null" { Some(f64::NAN) } else { fast_float2::parse(text).ok().filter(|_| is_word) }
}

/// The significant digits of an integer written in full, as `120` or `120.00`.
fn integer_digits(text: &[u8]) -> Option<&[u8]> {
    let point = memchr::memchr(b'.', text).unwrap_or(text.len());
    let (whole, fraction) = text.split_at(point);
    let digits = &whole[whole.iter().position(|byte| !b"+-0".contains(byte))?..];
    let integral = fraction.iter().skip(1).all(|&byte| byte == b'0');
    (integral && digits.iter().all(u8::is_ascii_digit)).then_some(digits)
}

/// Parses the many spellings of a number, reusing one buffer.
#[derive(Default)]
pub(crate) struct NumberParser {
    decimal_comma: bool,
    gaps: bool,
    lone_unit: bool,
    plain: Vec<u8>,
    /// Whether a fraction so far was no double.
    pub has_fractions: bool,
    exact: Option<ExactNumbers>,
    /// Whether any number so far became a mark.
    pub has_marks: bool,
}

impl NumberParser {
    pub fn new(decimal_comma: bool) -> Self {
        Self { decimal_comma, ..Self::default() }
    }

    /// With `gaps`, NaN and infinity are numbers too.
    pub fn with_gaps(self, gaps: bool) -> Self {
        Self { gaps, ..self }
    }

    /// Keeps large integers and fractions exact, if the options say so.
    pub fn exact_as(self, options: &ReadOptions) -> Self {
        Self { exact: options.numbers.clone(), ..self }
    }

    /// Whether a fraction so far was read as another number.
    pub fn has_rounded(&self) -> bool {
        self.has_fractions && self.exact.is_none()
    }

    /// `I` and `I - 1` are numbers too. In a table they are headings.
    pub fn with_lone_unit(self) -> Self {
        Self { lone_unit: true, ..self }
    }

    pub fn parse(&mut self, text: &[u8]) -> Result<Number, Flaw> {
        let number =
            self.parse_finite(text).or_else(|flaw| match gap(text).filter(|_| self.gaps) {
                Some(re) => Ok(Number { re, im: None }),
                None => Err(flaw),
            })?;
        self.has_marks |= is_mark(number.re) || number.im.is_some_and(is_mark);
        Ok(number)
    }

    fn parse_finite(&mut self, text: &[u8]) -> Result<Number, Flaw> {
        if !self.decimal_comma {
            match parse_real(text, self.exact.as_ref()) {
                Err(Flaw::Malformed) => {}
                real => return real.map(|re| Number { re, im: None }),
            }
        }
        self.respell(text)?;
        let text = self.plain.trim_ascii();
        match parse_plain(text, self.exact.as_ref()) {
            Err(Flaw::Malformed)
                if self.lone_unit || !text.first().is_some_and(u8::is_ascii_alphabetic) =>
            {
                let (number, is_exact) = symbolic::parse(text, self.exact.as_ref())?;
                self.has_fractions |= !is_exact;
                Ok(number)
            }
            number => number,
        }
    }

    /// Rewrites the text in ASCII, with a decimal point and `e` for the exponent.
    fn respell(&mut self, text: &[u8]) -> Result<(), Flaw> {
        self.plain.clear();
        for c in to_str(text).chars() {
            self.plain.push(match c {
                ',' if self.decimal_comma => b'.',
                // Beside decimal commas a point separates thousands, or is a mistake.
                '.' if self.decimal_comma => return Err(Flaw::Malformed),
                'd' | 'D' => b'e',
                '\u{2212}' | '\u{2010}'..='\u{2013}' => b'-',
                '\u{221e}' => return Err(Flaw::NotFinite),
                '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' => continue,
                // The full-width forms of East Asian keyboards.
                '\u{ff0b}' | '\u{ff0d}' | '\u{ff10}'..='\u{ff19}' => (c as u32 - 0xfee0) as u8,
                '\u{ff0e}' if !self.decimal_comma => b'.',
                c if c.is_whitespace() => b' ',
                c if c.is_ascii() => c as u8,
                _ => return Err(Flaw::Malformed),
            });
        }
        Ok(())
    }
}

/// `1.5`, `2j`, `1+2i`, `1 - i`, `(1+2j)`, `1 + 2*I` or `1 + 2im`.
fn parse_plain(text: &[u8], exact: Option<&ExactNumbers>) -> Result<Number, Flaw> {
    let parse_real = |text| parse_real(text, exact);
    let bracketed = text.strip_prefix(b"(").and_then(|rest| rest.strip_suffix(b")"));
    let text = bracketed.map_or(text, <[u8]>::trim_ascii);
    let Some(body) = strip_imaginary_unit(text) else {
        // In accounts "(5)" is minus five, so only complex numbers may stand in parentheses.
        return match bracketed {
            Some(_) => Err(Flaw::Malformed),
            None => parse_real(text).map(|re| Number { re, im: None }),
        };
    };
    let is_sign = |i: usize| b"+-".contains(&body[i]) && (i == 0 || !b"eE".contains(&body[i - 1]));
    let Some(sign) = (0..body.len()).rfind(|&i| is_sign(i)) else {
        return Ok(Number { re: 0.0, im: Some(parse_real(body)?) });
    };
    let (real, magnitude) = (body[..sign].trim_ascii(), body[sign + 1..].trim_ascii_start());
    // NumPy's savetxt once wrote a negative imaginary part as "1+-2j".
    let real = if real.len() > 1 { real.strip_suffix(b"+").unwrap_or(real) } else { real };
    let re = if real.is_empty() { 0.0 } else { parse_real(real)? };
    let im = if magnitude.is_empty() { 1.0 } else { parse_real(magnitude)? };
    Ok(Number { re, im: Some(if body[sign] == b'-' { -im } else { im }) })
}

pub(crate) fn strip_imaginary_unit(text: &[u8]) -> Option<&[u8]> {
    match text {
        [body @ .., b'*', b'i' | b'j' | b'I' | b'J'] => Some(body),
        [body @ .., b'i' | b'j' | b'I' | b'J'] | [body @ .., b'i', b'm'] => Some(body),
        _ => None,
    }
}
