//! Shortest and closest vectors.

use crate::batch::{Batch, count_items, held_for, uses_of_each};
use crate::{Accuracy, Columns, Error, Field, Lattices, Prepared, Record, Recorder, Search};
use crate::{Value, ring_for};
use latwave::{Lattice, Options, Ring, Solution, Solver};
use std::ops::Range;

/// What a closest vector is close to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// t, in coefficients.
    Center,
    /// y, in the space of a basis.
    Target,
}

impl Aim {
    /// The array's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Center => "center",
            Self::Target => "target",
        }
    }
}

/// Centers, targets or received vectors, one after another.
#[derive(Clone, Copy, Debug)]
pub struct Aims<'a> {
    /// The entries in each.
    pub length: usize,
    /// Whether an entry is two doubles.
    pub complex: bool,
    /// The entries.
    pub values: &'a [f64],
}

impl Aims<'_> {
    /// The doubles in one of them.
    pub fn stride(self) -> usize {
        self.length.saturating_mul(1 + usize::from(self.complex))
    }

    /// Those with these indices.
    pub fn part(self, range: Range<usize>) -> Self {
        let values = &self.values[range.start * self.stride()..range.end * self.stride()];
        Self { values, ..self }
    }
}

/// One thread's solver of shortest and closest vectors.
pub struct VectorWorker<'a> {
    solver: Solver,
    options: Options,
    certify: bool,
    listed: bool,
    /// Closest vectors on each lattice.
    targets: usize,
    /// Whether an error must say which center or target is meant.
    numbered: bool,
    promoted: Vec<f64>,
    /// Who gets the solver in the end. Nobody does after a limit, which may have cut its preparation short.
    owner: Option<&'a Prepared>,
}

impl VectorWorker<'_> {
    /// Problems in a chunk. Beyond a few dozen dimensions, one problem can take any time.
    pub fn chunk_length(dimension: usize, ring: Ring) -> usize {
        8192 / (dimension * ring.width()).saturating_pow(2)
    }

    /// A worker for a batch with this many problems on one lattice. `listed` tells whether the options ask
    /// for a list.
    pub fn new(targets: usize, options: Options, accuracy: Accuracy, listed: bool) -> Self {
        Self {
            solver: Solver::for_targets(targets),
            options: accuracy.added_to(options),
            certify: accuracy.certify,
            listed,
            targets,
            numbered: targets > 1,
            promoted: Vec::new(),
            owner: None,
        }
    }

    /// Solves and records one problem: with no aim, the shortest vector.
    pub fn solve(
        &mut self,
        lattice: &Lattice,
        aim: Option<(Aim, Aims<'_>)>,
        out: &mut impl Recorder,
    ) -> Result<(), Error> {
        let (ring, options, owner) = (lattice.ring(), &self.options, self.owner.take());
        let solution = match aim {
            None => self.solver.shortest(lattice, options)?,
            Some((aim, Aims { mut values, complex, .. })) => {
                if ring.is_complex() && !complex {
                    self.promoted.clear();
                    self.promoted.extend(values.iter().flat_map(|&re| [re, 0.0]));
                    values = &self.promoted;
                }
                let solved = match aim {
                    Aim::Center => self.solver.closest(lattice, values, options),
                    Aim::Target => self.solver.closest_to_target(lattice, values, options),
                };
                solved.map_err(Error::from).map_err(|error| match self.numbered {
                    true => error.at(aim.name(), out.next_index()),
                    false => error,
                })?
            }
        };
        self.owner = owner.filter(|_| solution.limit().is_none());
        record(solution, ring, self.certify, self.listed, out);
        Ok(())
    }
}

impl Drop for VectorWorker<'_> {
    fn drop(&mut self) {
        if let Some(owner) = self.owner {
            owner.keep_solver(self.targets, std::mem::take(&mut self.solver));
        }
    }
}

fn record(solution: &Solution, ring: Ring, certify: bool, listed: bool, out: &mut impl Recorder) {
    out.count(solution.objective(), solution.status(), solution.limit());
    if !out.wants_records() {
        return;
    }
    let ranked = |a, objective| -> [Field<'_>; 2] {
        [("a", Value::Integers(a, ring)), ("objective", Value::Number(objective))]
    };
    let mut fields = Vec::with_capacity(8);
    fields.extend(ranked(solution.a(), solution.objective()));
    fields
        .extend(solution.point().map(|point| ("point", Value::Numbers(point, ring.is_complex()))));
    fields.extend([
        ("lower_bound", Value::Number(solution.lower_bound())),
        ("factor", Value::Number(solution.factor())),
        ("status", Value::Text(solution.status().name())),
        ("method", Value::Text(solution.method().name())),
    ]);
    fields.extend(solution.rank().map(|rank| ("rank", Value::Count(rank as u64))));
    fields.extend(certify.then_some(("certified", Value::Flag(solution.is_certified()))));
    let list: Vec<Field<'_>> =
        solution.candidates().flat_map(|c| ranked(c.a, c.objective)).collect();
    out.push(&Record { fields: &fields, list: listed.then_some((&list, 2)) });
}

/// The shortest nonzero vector of each lattice.
pub fn svp(lattices: Lattices<'_>, accuracy: Accuracy, search: &Search) -> Result<Columns, Error> {
    solve(lattices, None, accuracy, search)
}

/// The vector closest to each center or target. The lattices serve equally many consecutive ones each.
pub fn cvp(
    lattices: Lattices<'_>,
    aim: Aim,
    aims: Aims<'_>,
    accuracy: Accuracy,
    search: &Search,
) -> Result<Columns, Error> {
    solve(lattices, Some((aim, aims)), accuracy, search)
}

fn solve(
    lattices: Lattices<'_>,
    aims: Option<(Aim, Aims<'_>)>,
    accuracy: Accuracy,
    search: &Search,
) -> Result<Columns, Error> {
    if accuracy.rank.is_some() && accuracy.factor.is_some() {
        return Err(Error::Input("a rank cannot be combined with a factor".into()));
    }
    let (shared, (dimension, ring)) = (lattices.count()?, lattices.dimension_and_ring());
    let (mut count, mut uses) = (shared, 1);
    if let Some((aim, aims)) = aims {
        ring_for(Some(ring), aims.complex)?;
        count = count_items(aim.name(), aims.values, aims.stride())?;
        uses = uses_of_each((shared, "lattice"), (count, aim.name()))?;
    }
    // What an approximation has prepared depends on its settings and on its time.
    let exact = accuracy.rank.is_none() && accuracy.factor.is_none();
    let owner =
        if let Lattices::Prepared(owner) = lattices { exact.then_some(owner) } else { None };
    let only = (shared == 1).then(|| lattices.nth(0).map(Prepared::new)).transpose()?;
    let lattices = only.as_ref().map_or(lattices, Lattices::Prepared);
    let chunk_length = VectorWorker::chunk_length(dimension, ring);
    Batch { count, chunk_length, dimensions: dimension * ring.width() }.run(search, |options| {
        let mut worker = VectorWorker::new(uses, options, accuracy, search.wants_list());
        (worker.owner, worker.numbered) = (owner, count > 1);
        if let Some(solver) = owner.and_then(|owner| owner.take_solver(uses)) {
            worker.solver = solver;
        }
        let mut held = None;
        move |mut chunk: Range<usize>, out: &mut Columns| {
            chunk.try_for_each(|index| {
                let which = index / uses;
                let name =
                    |error: Error| if shared > 1 { error.at("lattice", which) } else { error };
                let lattice = held_for(which, &mut held, || lattices.nth(which).map_err(name))?;
                let aim = aims.map(|(aim, aims)| (aim, aims.part(index..index + 1)));
                search.go_on()?;
                let solved = worker.solve(lattice, aim, out);
                if aim.is_some() { solved } else { solved.map_err(name) }
            })
        }
    })
}
