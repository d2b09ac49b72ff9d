//! The code of a simulated link: the user's own, or one that is found for it.

use super::WHOLE;
use crate::jobs::codes::{self, GENERATOR_AXES};
use crate::{Axes, Error, Items, Parameter, Place, Request};
use latwave::{NestedLatticeCode, Prime, Ring};

const HEADING: &str = "Code";
const DEFAULT_LENGTH: usize = 8;

static GENERATOR: Parameter = Parameter::array(
    "generator",
    Axes { place: Place::Flag, ..GENERATOR_AXES },
    "The linear code's k × n generator matrix, with its prime [default: a good one is found]",
)
.under(HEADING);
static LENGTH: Parameter = Parameter::new(
    "code_length",
    "N",
    WHOLE,
    "The channel uses of the code that is found [default: 8]",
)
.under(HEADING);
static DIMENSION: Parameter = Parameter::new(
    "code_dimension",
    "K",
    WHOLE,
    "The symbols in its messages [default: a quarter of its length, rounded up]",
)
.under(HEADING);
pub static CODE: &[&Parameter] = &[&GENERATOR, &LENGTH, &DIMENSION];

pub fn is_complex(request: &Request) -> bool {
    request.array(&GENERATOR).is_some_and(|generator| generator.complex)
}

/// Fields of about one size, so that the rings' default codes have about one rate.
fn default_prime(ring: Ring) -> Result<Prime, latwave::Error> {
    let pair = match ring {
        Ring::Gaussian => [3, 2],
        Ring::Eisenstein => [4, 1],
        _ => [11, 0],
    };
    Prime::new(ring, pair)
}

pub fn code(
    request: &Request,
    ring: Ring,
    prime: Option<Prime>,
) -> Result<NestedLatticeCode, Error> {
    let Some(generator) = request.array(&GENERATOR) else {
        let length = request.size(&LENGTH).unwrap_or(DEFAULT_LENGTH);
        let dimension = request.size(&DIMENSION).unwrap_or(length.div_ceil(4));
        let prime = prime.map_or_else(|| default_prime(ring), Ok)?;
        return Ok(NestedLatticeCode::search(prime, dimension, length)?);
    };
    if let Some(size) = request.chosen(&[&LENGTH, &DIMENSION]) {
        return Err(Error::setting(size.name, "a generator has its own size"));
    }
    let refusal = |cause: String| Error::setting(GENERATOR.name, cause);
    if generator.count() > 1 {
        return Err(refusal(format!("it is {}, but must be one matrix", generator.describe())));
    }
    let prime = prime.ok_or_else(|| refusal(format!("it needs its {}", request.spell("prime"))))?;
    codes::code(Items::of(generator), 0, prime).map_err(|error| refusal(error.to_string()))
}
