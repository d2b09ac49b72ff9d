//! The prime of a code, modulo which equations are solved.

use super::exact::EXACT_BELOW;
use crate::wording::describe_number;
use crate::{Error, Kind, Output, Parameter, Request};
use latwave::{Prime, Ring};

pub static PRIME: Parameter = Parameter::new(
    "prime",
    "P",
    Kind::RingElement,
    "The code's prime, modulo which the equations must have full rank. Over a complex ring it is a prime \
     of that ring, such as 2+i or 3+w [default: a large one]",
);

/// The result that [`PRIME`] adds.
pub const INVERSE: Output =
    ("inverse", "with a prime, the matrix that turns the equations into the messages modulo it");

/// How far from a ring element a number may lie, since √3/2 is rounded, perhaps to single precision.
const ROUNDING: f64 = 1e-6;

/// The `p, q` of the ring element that a number is, if it is one.
pub fn ring_element(ring: Ring, [re, im]: [f64; 2]) -> Option<[i64; 2]> {
    let hexagonal = ring == Ring::Eisenstein && im != 0.0;
    let q = if hexagonal { im / 0.75f64.sqrt() } else { im };
    let p = if hexagonal { re + 0.5 * q } else { re };
    let slack = if hexagonal { (ROUNDING * re.hypot(im)).clamp(ROUNDING, 0.01) } else { 0.0 };
    let is_whole = |x: f64| (x - x.round()).abs() <= slack && x.abs() < EXACT_BELOW;
    (is_whole(p) && is_whole(q)).then(|| [p.round() as i64, q.round() as i64])
}

/// The prime of this ring that was given as `parameter`, if one was.
pub fn given_prime(
    request: &Request,
    parameter: &Parameter,
    ring: Ring,
) -> Result<Option<Prime>, Error> {
    let prime = match (request.text(parameter), request.numbers(parameter)) {
        (Some(text), _) => Prime::parse(text, ring),
        (_, Some(&[re, im])) => {
            let number = describe_number([re, im]);
            let cause =
                format!("{number} is not prime: it is no element of the ring {ring} below 2^53");
            Prime::new(
                ring,
                ring_element(ring, [re, im]).ok_or(Error::setting(parameter.name, cause))?,
            )
        }
        _ => return Ok(None),
    };
    prime.map(Some).map_err(|error| Error::setting(parameter.name, error))
}

/// The same for [`PRIME`].
pub fn prime(request: &Request, ring: Ring) -> Result<Option<Prime>, Error> {
    given_prime(request, &PRIME, ring)
}
