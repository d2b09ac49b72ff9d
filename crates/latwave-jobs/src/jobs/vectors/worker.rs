//! A chunk of shortest- or closest-vector problems through the library, in whichever arithmetic suits them.

use super::records::Recording;
use super::{AIMS, CENTER, CERTIFY, FACTOR, RANK, REDUCE};
use crate::jobs::bounds::{BoundsBuffer, REAL_BASIS, SIDES};
use crate::jobs::exact::{are_integers, rationals, rounded};
use crate::jobs::lattice_source::{Built, LatticeSource};
use crate::jobs::{Prepared, lattices};
use crate::plan::held_for;
use crate::search::METHOD;
use crate::{Chunk, Error, Parameter, Plan, Problems, Recorder, Search};
use latwave::{ExactLattice, Lattice, LeastSquares, Method, Options, Solver};

/// One lattice, in the form that suits the request.
#[derive(Clone)]
enum Engine {
    Plain(Lattice),
    LeastSquares(Box<LeastSquares>),
    Exact(ExactLattice),
}

impl Engine {
    fn new(problems: &Problems, source: &LatticeSource<'_>, is_exact: bool) -> Result<Self, Error> {
        let has_bounds = problems.chosen(SIDES).is_some();
        Ok(if is_exact {
            Self::Exact(source.exact(source.real_basis(), has_bounds)?)
        } else if has_bounds || problems.has(&REAL_BASIS) {
            Self::LeastSquares(Box::new(source.least_squares()?))
        } else {
            match source.lattice()? {
                Built::Doubles(lattice) => Self::Plain(lattice),
                Built::Generators(lattice) => Self::Exact(lattice),
            }
        })
    }
}

pub(super) fn plan<'a>(problems: &'a Problems, search: &'a Search) -> Result<Plan<'a>, Error> {
    let (ring, lattice_count) = (lattices::ring(problems)?, lattices::count(problems));
    let (aim, targets) = (problems.chosen(AIMS), problems.count() / lattice_count);
    let (rank, factor) = (problems.size(&RANK), problems.number(&FACTOR));
    let (reduce, certify) = (problems.flag(&REDUCE), problems.flag(&CERTIFY));
    let is_approximate = rank.is_some() || factor.is_some();
    // An approximation leaves no solver for later calls: what it prepares depends on its settings and time.
    let owner = lattices::prepared(problems).filter(|_| !is_approximate);
    // The other searches need the structure of the given basis, which exact arithmetic reduces away.
    let is_general =
        matches!(problems.word(&METHOD), None | Some(Method::Auto | Method::Enumeration));
    let source = LatticeSource::only(problems);
    let is_exact = source.is_exact(is_approximate || !is_general);
    if certify && !is_exact && source.would_round() {
        return Err(Error::setting(
            CERTIFY.name,
            "fractions would have to be rounded first, so nothing is proved",
        ));
    }
    let only =
        (lattice_count == 1).then(|| Engine::new(problems, &source, is_exact)).transpose()?;
    let dimensions = lattices::dimension(problems) * ring.width();
    let recording = Recording { ring, certify, is_exact, search };
    // Beyond a few dozen dimensions, one problem can take any time.
    Ok(Plan::new(8192 / dimensions.saturating_pow(2), dimensions, move |options: Options| {
        let options = rank.into_iter().fold(options.reduce(reduce).certify(certify), Options::rank);
        let options = factor.into_iter().fold(options, Options::factor);
        let kept = owner.and_then(|owner| owner.take_solver(targets));
        let solver = kept.unwrap_or_else(|| Solver::for_targets(targets));
        let (complex_aim, bounds) = Default::default();
        let mut worker =
            Worker { problems, solver, options, targets, complex_aim, bounds, owner, recording };
        let mut held = only.clone().map(|engine| (0, engine));
        move |chunk: &Chunk, out: &mut dyn Recorder| {
            for index in chunk.range.clone() {
                let which = index / targets;
                let name = |error: Error| {
                    if lattice_count > 1 { error.at("lattice", which) } else { error }
                };
                let engine = held_for(which, &mut held, || {
                    Engine::new(problems, &LatticeSource::at(problems, chunk, index), is_exact)
                        .map_err(name)
                })?;
                search.go_on()?;
                worker.solve(engine, (aim, chunk, index), out).map_err(|error| match aim {
                    Some(aim) if problems.count() > 1 => error.at(aim.name, index).about(aim.name),
                    Some(aim) => error.about(aim.name),
                    None => name(error),
                })?;
            }
            Ok(())
        }
    }))
}

/// One thread's solver.
struct Worker<'a> {
    problems: &'a Problems,
    solver: Solver,
    options: Options,
    /// Closest vectors on each lattice.
    targets: usize,
    /// A real aim as a complex one.
    complex_aim: Vec<f64>,
    bounds: BoundsBuffer,
    /// Who gets the solver in the end. Nobody does after a limit, which may have cut its preparation short.
    owner: Option<&'a Prepared>,
    recording: Recording<'a>,
}

impl Worker<'_> {
    /// Solves and records one problem. With no aim, that is for the shortest vector.
    fn solve(
        &mut self,
        engine: &mut Engine,
        (aim, chunk, index): (Option<&'static Parameter>, &Chunk, usize),
        out: &mut dyn Recorder,
    ) -> Result<(), Error> {
        let (problems, options, owner) = (self.problems, &self.options, self.owner.take());
        let (ring, is_center) = (self.recording.ring, aim == Some(&CENTER));
        let aims = aim.map(|aim| chunk.items(problems, aim));
        let mut values = aims.map_or(&[][..], |aims| aims.get(index));
        if ring.is_complex() && aims.is_some_and(|aims| !aims.complex) {
            self.complex_aim.clear();
            self.complex_aim.extend(values.iter().flat_map(|&re| [re, 0.0]));
            values = &self.complex_aim;
        }
        let bounds = self.bounds.read(problems, (chunk, index), ring);
        let doubles =
            || aim.map(|aim| rounded(problems, (aim, problems.required(aim)), values)).transpose();
        let exactly = |lattice: &ExactLattice| {
            let (columns, width) = (values.len() / ring.width(), ring.width());
            let aim =
                aim.map(|aim| rationals((aim, problems.required(aim)), values, columns, width));
            Ok::<_, Error>(match aim.transpose()? {
                None => lattice.shortest(options),
                Some(t) if is_center => lattice.closest(&t, bounds, options),
                Some(y) => lattice.closest_to_target(&y, bounds, options),
            }?)
        };
        let (mut is_limited, recording) = (false, self.recording);
        match engine {
            Engine::Plain(lattice) => {
                let found = match doubles()? {
                    None => self.solver.shortest(lattice, options),
                    Some(t) if is_center => self.solver.closest(lattice, &t, options),
                    Some(y) => self.solver.closest_to_target(lattice, &y, options),
                };
                let source = || LatticeSource::at(problems, chunk, index);
                match found {
                    // A problem in integers has its answer, however large the coefficients.
                    Err(latwave::Error::Precision { .. })
                        if aim.is_none_or(|aim| are_integers(problems.required(aim), values))
                            && source().is_of_integers() =>
                    {
                        recording.record_exact(&exactly(&source().exact(None, false)?)?, out)
                    }
                    found => {
                        is_limited =
                            found.as_ref().is_ok_and(|solution| solution.limit().is_some());
                        recording.record(found?, out)
                    }
                }
            }
            Engine::LeastSquares(problem) => {
                let solve =
                    if is_center { LeastSquares::closest } else { LeastSquares::closest_to_target };
                recording.record(
                    &solve(problem, &doubles()?.unwrap_or_default(), bounds, options)?,
                    out,
                );
            }
            Engine::Exact(lattice) => recording.record_exact(&exactly(lattice)?, out),
        }
        self.owner = owner.filter(|_| !is_limited);
        Ok(())
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        if let Some(owner) = self.owner {
            owner.keep_solver(self.targets, std::mem::take(&mut self.solver));
        }
    }
}
