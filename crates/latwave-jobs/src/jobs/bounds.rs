//! The bounds and the real unknowns of a closest-vector problem.

use super::exact::EXACT_BELOW;
use super::lattices::{self, BASIS};
use crate::wording::{counted, with_any};
use crate::{Arrangement, Array, Axes, Chunk, Error, Kind, Parameter, Problems, Request};
use latwave::{Bounds, Rational, Ring};
use std::cmp::Ordering;

const SIDE: Kind =
    Kind::Array(Axes { gaps: true, exact: true, inline: true, arrange, ..Axes::of(&["bounds"]) });

static LOWER: Parameter = Parameter::new(
    "lower",
    "LIST",
    SIDE,
    "Each coefficient's least value, or one for all; nan sets none. With both bounds, its basis vector may \
     be dependent",
);
static UPPER: Parameter =
    Parameter::new("upper", "LIST", SIDE, "Each coefficient's greatest value, likewise");
pub static SIDES: &[&Parameter] = &[&LOWER, &UPPER];

pub static REAL_BASIS: Parameter = Parameter::array(
    "real_basis",
    Axes { exact: true, arrange: arrange_real_basis, ..Axes::of(&["real rows", "real unknowns"]) },
    "C, whose unknowns x are real: the least |Aa + Cx − y|² over a and x",
);

/// A vector is one problem's bounds, wherever the centers have their batch. Only in dimension 1 is a column
/// one for each problem.
fn arrange(side: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let n = lattices::dimension(request);
    let arrangement = match side.shape[..] {
        [(2..), 1] if side.is_flat() && n == 1 => side.as_usual(0, request)?,
        _ if side.is_flat() => side.as_one_vector(),
        _ => side.as_usual(own, request)?,
    };
    let length = arrangement.own[2].map_or(1, |axis| side.shape[axis]);
    // A table drops the empty cells at its edges, so its one number may have been meant for one coefficient.
    let is_table = side.dialect.lacks_vectors && !side.dialect.batch_last;
    if length == n || (length == 1 && !is_table) {
        return Ok(arrangement);
    }
    let name =
        SIDES.iter().find(|known| request.array(known).is_some_and(|it| std::ptr::eq(it, side)));
    let cause =
        format!("it is {}, but the lattice has {}", side.describe(), counted(n, "coefficient"));
    let cause = cause + if is_table { "; write NaN for each that has no bound" } else { "" };
    Err(Error::setting(name.map_or(LOWER.name, |known| known.name), cause))
}

/// A vector is the column of one unknown. Beside a basis whose vectors are rows, these may be rows too.
fn arrange_real_basis(real: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let arrangement = real.split(own, lattices::batch_axis(real, request))?;
    let given = lattices::prepared(request).map_or(request, |prepared| prepared.problems());
    let entries = given.array(&BASIS).map_or(0, |basis| basis.lengths()[1]);
    let may_be_rows = real.shape.len() == 1
        || real.is_flat()
        || real.dialect.vectors_in_rows
        || lattices::by_rows(given);
    let fits = |axis: usize| arrangement.own[axis].is_some_and(|axis| real.shape[axis] == entries);
    let is_transposed = may_be_rows && !fits(1) && (fits(2) || real.shape.len() == 1);
    Ok(if is_transposed { arrangement.transposed() } else { arrangement })
}

/// ", with lower and upper", or nothing.
pub fn describe(problems: &Problems) -> String {
    let sides = SIDES.iter().filter(|side| problems.has(side)).map(|side| side.name.to_owned());
    let real = problems.array(&REAL_BASIS);
    let real = real.map(|real| format!("a real_basis of {}", counted(real.lengths()[2], "vector")));
    with_any(&sides.chain(real).collect::<Vec<_>>())
}

/// One problem's lower and upper bounds, with one for each real dimension.
#[derive(Default)]
pub struct BoundsBuffer([Vec<f64>; 2]);

/// A value, or for a mark a double with the same floor and ceiling as its number, which bounds integers alike.
/// A huge number has no such double and gets the nearest, since the library trusts no tie at that size.
fn as_bound(array: &Array, value: f64) -> f64 {
    let Some(number) = array.marked(value) else { return value };
    let nearest = number.to_f64().clamp(f64::MIN, f64::MAX);
    // From 2⁵² on, the neighbours of a whole double are whole too.
    let lies_between_fractions = nearest.fract() == 0.0 && nearest.abs() < 0.5 * EXACT_BELOW;
    match Rational::from_f64(nearest).map(|nearest| number.cmp(&nearest)) {
        Some(Ordering::Less) if lies_between_fractions => nearest.next_down(),
        Some(Ordering::Greater) if lies_between_fractions => nearest.next_up(),
        _ => nearest,
    }
}

impl BoundsBuffer {
    /// Over a complex ring, a real bound holds for both p and q, and a complex one has a part for each.
    pub fn read(
        &mut self,
        problems: &Problems,
        (chunk, index): (&Chunk, usize),
        ring: Ring,
    ) -> Bounds<'_> {
        let mut bounds = Bounds::default();
        for ((side, room), set) in SIDES.iter().zip(&mut self.0).zip([Bounds::lower, Bounds::upper])
        {
            let Some((items, array)) = chunk.optional(problems, side).zip(problems.array(side))
            else {
                continue;
            };
            let entries = items.get(index).chunks(1 + usize::from(items.complex)).cycle();
            let parts = entries.flat_map(|entry| entry.iter().cycle().take(ring.width()));
            room.clear();
            room.extend(
                parts
                    .take(lattices::dimension(problems) * ring.width())
                    .map(|&x| as_bound(array, x)),
            );
            bounds = set(bounds, room);
        }
        bounds
    }
}
