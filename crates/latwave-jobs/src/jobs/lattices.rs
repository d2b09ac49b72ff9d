//! The arrays that give a lattice, which the jobs on lattices share.

use super::Prepared;
use super::bounds::REAL_BASIS;
use super::vectors::TARGET;
use crate::request::Setting;
use crate::search::{RING, ring_for};
use crate::wording::{counted, field_name};
use crate::{Arrangement, Array, Axes, BatchAxis, Error, Kind, Parameter, Problems, Range};
use crate::{Request, Rule};
use latwave::Ring;

const MATRIX: Axes = Axes { exact: true, arrange, ..Axes::of(&["rows", "columns"]) };

pub static GRAM: Parameter = Parameter::array("gram", MATRIX, "The Gram matrix G");
pub static COVARIANCE: Parameter = Parameter::array("covariance", MATRIX, "The inverse of G");
pub static BASIS: Parameter = Parameter::array(
    "basis",
    MATRIX,
    "A, whose columns are the basis vectors: G = A'A. Dependent ones of integers are generators",
);
pub static V: Parameter =
    Parameter::array("V", MATRIX, "The n × k matrix V of G = diag(d) − VV'").also(&["v"]);
pub static D: Parameter = Parameter::array(
    "d",
    Axes { real: true, exact: true, arrange: arrange_diagonals, ..Axes::of(&["rows"]) },
    "The diagonal d [default: ones]",
);
pub static ROWS: Parameter = Parameter::flag(
    "rows",
    "The rows of the basis are its vectors, as they always are in fplll's brackets",
);
pub static ONE_TRIANGLE: Parameter = Parameter::flag(
    "one_triangle",
    "Only one triangle of the Gram matrix or covariance is filled, and the other is zero",
);

static FORMS: &[&Parameter] = &[&GRAM, &COVARIANCE, &BASIS, &V];
pub static LATTICE: &[&Parameter] =
    &[&GRAM, &COVARIANCE, &BASIS, &V, &D, &ROWS, &ONE_TRIANGLE, &RING];
pub const ONE_FORM: Rule = Rule::OneOf(FORMS);
pub const DIAGONAL: Rule = Rule::Beside(&D, &V);

/// The type of an approximation's rank.
pub const RANK: Kind =
    Kind::Whole(Range { said: "a whole number from 0 to n, the dimension", ..Range::WHOLE });

/// The array that the lattices are given by.
pub fn form(request: &Request) -> &'static Parameter {
    request.chosen(FORMS).unwrap_or(&GRAM)
}

/// Whether a basis was given with its vectors in the rows.
pub fn by_rows(request: &Request) -> bool {
    request.array(&BASIS).is_some_and(|basis| basis.dialect.vectors_in_rows || request.flag(&ROWS))
}

/// Where a matrix has its batch. In MATLAB that is the last axes, whichever way the vectors beside it lie.
pub fn batch_axis(array: &Array, request: &Request) -> Option<BatchAxis> {
    request.batch_axis.filter(|_| !array.dialect.batch_last)
}

fn arrange(array: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let by_rows = by_rows(request);
    if request.flag(&ROWS) && !by_rows {
        let cause = format!("it applies to a basis, not to {}", form(request).name);
        return Err(Error::setting(ROWS.name, cause));
    }
    if request.flag(&ONE_TRIANGLE) && !(request.has(&GRAM) || request.has(&COVARIANCE)) {
        let cause = format!("it applies to gram and covariance, not to {}", form(request).name);
        return Err(Error::setting(ONE_TRIANGLE.name, cause));
    }
    // A vector is a column. A format with no vectors writes one as a row as readily, unless a diagonal
    // of one entry says that the row is meant.
    let one_row = request.array(&D).is_some_and(|d| d.shape.iter().all(|&length| length == 1));
    let is_vector = array.shape.len() == 1 || (array.is_flat() && array.shape[0] == 1 && !one_row);
    // Beside targets that are single numbers, it is the one equation of many unknowns.
    let is_equation = |target: &Array| {
        let length = array.shape.iter().product();
        target.shape.last().is_none_or(|&last| last == 1) && !target.shape.contains(&length)
    };
    let is_vector = is_vector && !request.array(&TARGET).is_some_and(is_equation);
    let arrangement = array.split(own, batch_axis(array, request))?;
    Ok(if by_rows || is_vector { arrangement.transposed() } else { arrangement })
}

fn arrange_diagonals(d: &Array, own: usize, request: &Request) -> Result<Arrangement, Error> {
    let rows = request.array(&V).map_or(1, |v| v.lengths()[1]);
    match d.shape[..] {
        [length, 1] if length == rows && rows > 1 => Ok(Arrangement::vector(0)),
        _ if d.is_flat() => Ok(d.as_one_vector()),
        _ => d.split(own, batch_axis(d, request)),
    }
}

/// The lattice that is ready, if one was given in place of arrays.
pub fn prepared(request: &Request) -> Option<&Prepared> {
    if let Setting::Lattice(lattice) = request.setting(form(request))? {
        Some(lattice)
    } else {
        None
    }
}

/// The number of coefficients.
pub fn dimension(request: &Request) -> usize {
    match (request.array(form(request)).map(Array::lengths), prepared(request)) {
        (Some([_, _, columns]), _) if request.has(&BASIS) => columns,
        (Some([_, rows, _]), _) => rows,
        (None, prepared) => prepared.map_or(0, Prepared::dimension),
    }
}

/// The ring that suits the lattices and their centers.
pub fn ring(request: &Request) -> Result<Ring, Error> {
    let asked = prepared(request).map(Prepared::ring).or(request.word(&RING));
    ring_for(asked, request.arrays().any(|(_, array)| array.complex))
}

/// How many lattices there are, each with its real unknowns, if each serves equally many consecutive problems.
pub fn count(problems: &Problems) -> usize {
    let uses = [form(problems), &D, &REAL_BASIS]
        .map(|array| problems.array(array).map(|array| array.uses));
    uses.into_iter().flatten().min().map_or(1, |uses| problems.count() / uses)
}

/// "real Gram matrix of dimension 3".
pub fn describe(problems: &Problems) -> String {
    let Some(array) = problems.array(form(problems)) else { return "a prepared lattice".into() };
    let [_, rows, columns] = array.lengths();
    let what = match form(problems).name {
        "gram" => format!("Gram matrix of dimension {rows}"),
        "covariance" => format!("covariance of dimension {rows}"),
        "basis" => {
            let side = if by_rows(problems) { "rows" } else { "columns" };
            format!("basis of {} of length {rows}, in the {side}", counted(columns, "vector"))
        }
        _ => format!("diagonal minus rank {columns} of dimension {rows}"),
    };
    match array.count().max(problems.array(&D).map_or(1, Array::count)) {
        1 => format!("{} {what}", field_name(array.complex)),
        count => format!("{count} lattices, each a {} {what}", field_name(array.complex)),
    }
}
