//! From one problem's arrays to the library's lattices.

use super::Prepared;
use super::bounds::{REAL_BASIS, SIDES};
use super::exact::{
    MOST_LOW_RANK_DIMENSIONS, Named, are_integers, beyond_doubles, rationals, rounded,
};
use super::lattices::{self, BASIS, COVARIANCE, D, GRAM, ONE_TRIANGLE, ROWS, V};
use super::matrices::{matrix, mirrored, transposed};
use crate::{Array, Chunk, Error, Items, Parameter, Problems};
use latwave::{ExactLattice, ExactMatrix, Lattice, LeastSquares, Matrix, Rational, Ring};

/// Where one problem's lattice comes from.
pub struct LatticeSource<'a> {
    /// The job that asks.
    caller: &'a Problems,
    prepared: Option<&'a Prepared>,
    /// Whose arrays give the lattice: the caller's, or those that were prepared.
    given: &'a Problems,
    /// Nothing, if all problems share the arrays.
    place: Option<(&'a Chunk, usize)>,
}

/// The lattice of arrays whose numbers are all doubles.
pub enum Built {
    Doubles(Lattice),
    /// Its vectors are dependent ones of integers, which only exact arithmetic can reduce to a basis.
    Generators(ExactLattice),
}

/// One problem's matrix.
#[derive(Clone, Copy)]
pub struct GivenMatrix<'a> {
    array: Named<'a>,
    rows: usize,
    columns: usize,
    values: &'a [f64],
}

impl GivenMatrix<'_> {
    fn width(&self) -> usize {
        1 + usize::from(self.array.1.complex)
    }

    fn matrix<'b>(&self, doubles: &'b [f64]) -> Result<Matrix<'b>, Error> {
        Ok(matrix(self.array.1.complex, self.rows, self.columns, doubles)?)
    }

    fn rationals(&self) -> Result<Vec<Rational>, Error> {
        rationals(self.array, self.values, self.columns, self.width())
    }

    fn exact_matrix<'b>(&self, rationals: &'b [Rational]) -> Result<ExactMatrix<'b>, Error> {
        let make = if self.array.1.complex { ExactMatrix::complex } else { ExactMatrix::real };
        Ok(make(self.rows, self.columns, rationals)?)
    }
}

impl<'a> LatticeSource<'a> {
    /// For problems that share their lattice.
    pub fn only(caller: &'a Problems) -> Self {
        let prepared = lattices::prepared(caller);
        Self { caller, prepared, given: prepared.map_or(caller, Prepared::problems), place: None }
    }

    /// For one problem of a chunk.
    pub fn at(caller: &'a Problems, chunk: &'a Chunk, index: usize) -> Self {
        Self { place: Some((chunk, index)), ..Self::only(caller) }
    }

    fn values(
        &self,
        owner: &'a Problems,
        parameter: &'static Parameter,
    ) -> Option<GivenMatrix<'a>> {
        let array = owner.array(parameter)?;
        let values = match self.place.filter(|_| std::ptr::eq(owner, self.caller)) {
            Some((chunk, index)) => chunk.items(owner, parameter).get(index),
            None => Items::of(array).get(0),
        };
        let [_, rows, columns] = array.lengths();
        Some(GivenMatrix { array: (parameter, array), rows, columns, values })
    }

    pub fn real_basis(&self) -> Option<GivenMatrix<'a>> {
        self.values(self.caller, &REAL_BASIS)
    }

    fn ring(&self) -> Result<Ring, Error> {
        lattices::ring(self.caller)
    }

    /// The arrays that make the objective, which are all but the bounds.
    fn arrays(&self) -> impl Iterator<Item = &'a Array> + Clone {
        let prepared = self.prepared.into_iter().flat_map(|prepared| prepared.problems().arrays());
        let all = self.caller.arrays().chain(prepared);
        all.filter(|(parameter, _)| !SIDES.contains(parameter)).map(|(_, array)| array)
    }

    /// Whether exact arithmetic takes a lattice of this size and ring.
    pub fn is_within_reach(&self) -> bool {
        let form = lattices::form(self.given);
        let [_, rows, columns] = self.given.required(form).lengths();
        let (dimension, most) = match form == &V {
            true => (rows, MOST_LOW_RANK_DIMENSIONS),
            false => (rows.min(columns), ExactLattice::MAX_DIMENSION),
        };
        self.ring().is_ok_and(|ring| ring != Ring::Eisenstein && dimension * ring.width() <= most)
    }

    /// Whether the job is done in exact arithmetic because of its numbers. A job that is `better_in_doubles`
    /// has its fractions rounded, and is exact only for an integer that it would otherwise refuse.
    pub fn is_exact(&self, better_in_doubles: bool) -> bool {
        let needs = |array: &Array| match better_in_doubles {
            true => beyond_doubles(array).any(Rational::is_integer),
            false => !array.exact.is_empty(),
        };
        self.arrays().any(needs) && self.is_within_reach()
    }

    /// Whether doubles would change a fraction.
    pub fn would_round(&self) -> bool {
        self.arrays().flat_map(beyond_doubles).any(|number| !number.is_integer())
    }

    /// Builds something from the lattice's matrix. A refusal advises a flag only if that would help.
    fn build<T>(&self, build: impl Fn(GivenMatrix<'_>) -> Result<T, Error>) -> Result<T, Error> {
        let (request, form) = (self.given, lattices::form(self.given));
        let given = self.values(request, form).expect("the rules have made sure of one form");
        let GivenMatrix { rows, columns, values, .. } = given;
        let is_form = (form == &GRAM || form == &COVARIANCE) && rows == columns;
        let mirrored = || is_form.then(|| mirrored(values, rows, given.width())).flatten();
        if let Some(whole) = request.flag(&ONE_TRIANGLE).then(mirrored).flatten() {
            return build(GivenMatrix { values: &whole, ..given });
        }
        build(given).map_err(|error| {
            let may_be_rows = form == &BASIS && columns > rows && !lattices::by_rows(request);
            let by_rows = || {
                let values = &transposed(values, columns, given.width());
                build(GivenMatrix { rows: columns, columns: rows, values, ..given }).is_ok()
            };
            let (case, flag) = if may_be_rows && by_rows() {
                ("the rows are the vectors", &ROWS)
            } else if mirrored()
                .is_some_and(|whole| build(GivenMatrix { values: &whole, ..given }).is_ok())
            {
                ("only one triangle is filled", &ONE_TRIANGLE)
            } else {
                return error;
            };
            Error::input(format!("{error}; if {case}, add {}", request.spell(flag.name)))
        })
    }

    /// The lattice in doubles. Its vectors must be independent.
    pub fn rounded(&self) -> Result<Lattice, Error> {
        if let Some(prepared) =
            self.prepared.filter(|_| self.arrays().all(|array| array.exact.is_empty()))
        {
            return prepared.rounded();
        }
        let (ring, d) = (self.ring()?, self.values(self.given, &D));
        let d = d.map(|d| rounded(self.caller, d.array, d.values)).transpose()?;
        self.build(|given| {
            let doubles = rounded(self.caller, given.array, given.values)?;
            let matrix = given.matrix(&doubles)?;
            Ok(match given.array.0.name {
                "gram" => Lattice::gram(matrix, ring),
                "covariance" => Lattice::covariance(matrix, ring),
                "basis" => Lattice::basis(matrix, ring),
                _ => Lattice::diagonal_minus_low_rank(d.as_deref(), matrix, ring),
            }?)
        })
    }

    /// Whether exact arithmetic can take over because the lattice's matrix is of integers.
    pub fn is_of_integers(&self) -> bool {
        let given = self.values(self.given, lattices::form(self.given));
        given.is_some_and(|given| are_integers(given.array.1, given.values))
            && self.is_within_reach()
    }

    /// The lattice in doubles, or else that which dependent vectors of integers generate.
    pub fn lattice(&self) -> Result<Built, Error> {
        self.rounded().map(Built::Doubles).or_else(|error| {
            match self.given.has(&BASIS) && self.is_of_integers() {
                true => self.exact(None, false).map(Built::Generators),
                false => Err(error),
            }
        })
    }

    /// The lattice in exact arithmetic. Within bounds, any vectors may be dependent.
    pub fn exact(
        &self,
        real: Option<GivenMatrix<'_>>,
        has_bounds: bool,
    ) -> Result<ExactLattice, Error> {
        let (ring, d) = (self.ring()?, self.values(self.given, &D));
        let d = d.map(|d| d.rationals()).transpose()?;
        let alone = |given: GivenMatrix<'_>| {
            let rationals = given.rationals()?;
            let matrix = given.exact_matrix(&rationals)?;
            Ok::<_, Error>(match given.array.0.name {
                "gram" => ExactLattice::gram(matrix, ring),
                "covariance" => ExactLattice::covariance(matrix, ring),
                "basis" => ExactLattice::basis(matrix, ring),
                _ => ExactLattice::diagonal_minus_low_rank(d.as_deref(), matrix, ring),
            }?)
        };
        let completed = |mut lattice: ExactLattice| {
            if let Some(real) = real {
                lattice = lattice.with_real_basis(real.exact_matrix(&real.rationals()?)?)?;
            }
            let has_generators = !has_bounds && lattice.has_generators()?;
            Ok((lattice, has_generators))
        };
        let (lattice, has_generators) = match self.prepared {
            Some(prepared) => completed(prepared.exact(|| self.build(alone))?)?,
            None => self.build(|given| completed(alone(given)?))?,
        };
        if has_generators {
            self.note_generators();
        }
        Ok(lattice)
    }

    fn note_generators(&self) {
        let [_, rows, columns] = self.given.required(&BASIS).lengths();
        let advice = match columns > rows && !lattices::by_rows(self.given) {
            true => format!("; if the rows are the vectors, add {}", self.given.spell(ROWS.name)),
            false => String::new(),
        };
        let text = "the basis vectors are linearly dependent, and are taken as generators of a lattice, so \
                    coefficients are one choice among many";
        self.caller.note(format!("{text}{advice}"), false);
    }

    /// The problem with bounds or real unknowns, in doubles.
    pub fn least_squares(&self) -> Result<LeastSquares, Error> {
        let real = self.real_basis();
        let doubles = real.map(|real| rounded(self.caller, real.array, real.values)).transpose()?;
        let real =
            real.zip(doubles.as_deref()).map(|(real, doubles)| real.matrix(doubles)).transpose()?;
        match self.values(self.given, &BASIS) {
            Some(basis) => {
                let doubles = rounded(self.caller, basis.array, basis.values)?;
                Ok(LeastSquares::new(basis.matrix(&doubles)?, real, self.ring()?)?)
            }
            None => Ok(LeastSquares::on(&self.rounded()?, real)?),
        }
    }
}
