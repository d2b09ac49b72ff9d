//! `cover`: bisects the region of the minimisers into boxes.
//!
//! By exclusion, a box of radius r about x holds no minimiser of a vector within the bound if
//! F(x) − r² exceeds the bound. Large boxes are judged by that alone, many at a time. Once few
//! rounding boundaries cross a box, it is inspected on its own and usually settled.
//!
//! Where it pays, [`fourier`] first drops nearly all boxes of a fine grid without evaluating F, and
//! the halving starts from those that it leaves.

mod fourier;
pub(super) mod kernel;
mod landscape;
mod split;
mod threads;

use super::budget::{Label, Stop};
use super::costs;
use super::descent::Descent;
use super::run::Run;
use super::whitened::Whitened;
use crate::Ring;
use crate::numeric::{copy_into, power_of_two_near};
use crate::ring::HALF_ROOT_3;
use fourier::{Next, Sieve};
pub(super) use kernel::MAX_RANK;
use kernel::Rows;
pub(super) use landscape::Landscape;
use split::{Halves, Split};
use threads::for_each_on_threads;

pub(super) const LABEL: Label = ("cover", "boxes");

/// Boxes are halved in tasks of about this many nanoseconds, and this many tasks make a round.
/// The bound is updated between rounds. Neither number depends on the threads, so no result does.
const TASK_WORK: f64 = 1.5e5;
const TASKS_IN_ROUND: usize = 32;

/// A box is inspected once about this many boundaries, or fewer, cross it.
const FEW_BOUNDARIES: f64 = 3.0;

/// The boxes of one depth that are still to be halved.
#[derive(Clone, Debug, Default)]
struct Level {
    boxes: Vec<f64>,
    half_widths: [f64; MAX_RANK],
    sorted: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cover {
    landscape: Landscape,
    /// Whether more boxes are to come from the sieve.
    is_sieving: bool,
    /// Most problems never need it, and a workspace should be cheap to make.
    sieve: Option<Box<Sieve>>,
    rows: Rows,
    levels: Vec<Level>,
    tasks: Vec<Halves>,
    slopes: Vec<f64>,
    order: Vec<(f64, usize)>,
    unsorted: Vec<f64>,
    /// The small boxes of the last round, which are inspected one by one before the next.
    small: SmallBoxes,
}

#[derive(Clone, Debug, Default)]
struct SmallBoxes {
    boxes: Vec<f64>,
    /// Where the first box that has not been inspected starts.
    next: usize,
    depth: usize,
    radius_squared: f64,
}

impl Cover {
    pub fn start(&mut self, form: &Whitened, shortest: bool, bound: f64) {
        self.landscape = Landscape::new(form, shortest);
        self.small.boxes.clear();
        self.small.next = 0;
        self.rows.prepare(form);
        self.slopes.clear();
        self.slopes.extend((0..form.size).map(|i| form.slope(i)));
        self.levels.iter_mut().for_each(|level| level.boxes.clear());
        self.levels.resize_with(self.levels.len().max(1), Level::default);
        self.is_sieving = self.landscape.first_shell(form, bound).is_some();
        if self.is_sieving {
            self.sieve.get_or_insert_default().start();
        } else {
            self.open_whole_region(form, bound);
        }
    }

    /// Makes one box about the region the next to be halved.
    fn open_whole_region(&mut self, form: &Whitened, bound: f64) {
        // Widths that are powers of two become equal as the widest is halved: cubes cover best.
        let (rank, root) = (form.rank(), &mut self.levels[0]);
        root.half_widths = [0.0; MAX_RANK];
        (0..rank).for_each(|j| root.half_widths[j] = 2.0 * power_of_two_near(form.reach(j, bound)));
        root.boxes.resize(rank + 1, 0.0);
        if self.landscape.shortest {
            root.half_widths[0] /= 2.0;
            root.boxes[0] = root.half_widths[0];
        }
    }

    pub fn run(
        &mut self,
        form: &Whitened,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        if run.bound() == 0.0 {
            return Ok(());
        }
        let (rank, result) = (form.rank(), self.sieve_and_halve(form, descent, run));
        if result.is_err() {
            let sieve = self.sieve.as_ref().filter(|_| self.is_sieving);
            let unsieved = sieve.map_or(f64::INFINITY, |sieve| sieve.covered());
            let open = self.levels.iter().map(|level| &level.boxes[..]);
            let open = open.chain([&self.small.boxes[self.small.next..]]);
            let boxes = open.flat_map(|boxes| boxes.chunks_exact(rank + 1));
            run.prove_floor(boxes.map(|record| record[rank]).fold(unsieved, f64::min));
        }
        result
    }

    /// Settles the boxes of each tile before it asks for the next, which bounds the memory.
    fn sieve_and_halve(
        &mut self,
        form: &Whitened,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        loop {
            self.halve_until_settled(form, descent, run)?;
            let Some(sieve) = self.sieve.as_mut().filter(|_| self.is_sieving) else {
                return Ok(());
            };
            let next = sieve.next(
                (form, &self.rows),
                &self.landscape,
                descent,
                run,
                &mut self.levels[0],
            )?;
            self.is_sieving = next == Next::Boxes;
            if next == Next::WholeRegion {
                self.open_whole_region(form, run.bound());
            }
        }
    }

    /// Breadth first while a level fits in a round, which finds a good vector early; depth first
    /// beyond that, which bounds the memory.
    fn halve_until_settled(
        &mut self,
        form: &Whitened,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let rank = form.rank();
        let Landscape { mean, deviation, .. } = self.landscape;
        let crossings = 2.0 * self.slopes.iter().sum::<f64>() / (rank as f64).sqrt();
        let box_cost = costs::cover_box(form.size, rank);
        let task_length =
            ((TASK_WORK / (2.0 * box_cost)) as usize).next_multiple_of(4).max(4) * (rank + 1);
        self.inspect_small_boxes(form, descent, run)?;
        while let Some(depth) = self.levels.iter().rposition(|level| !level.boxes.is_empty()) {
            self.levels.resize_with(self.levels.len().max(depth + 2), Level::default);
            let first = self.levels[depth].boxes.len().saturating_sub(task_length * TASKS_IN_ROUND);
            if first > 0
                && !self.levels[depth].sorted
                && self.levels[..depth].iter().all(|level| level.boxes.is_empty())
            {
                self.put_best_last(depth, rank);
            }
            let mut half_widths = self.levels[depth].half_widths;
            let axis = (0..rank)
                .fold(0, |widest, j| if half_widths[j] > half_widths[widest] { j } else { widest });
            half_widths[axis] /= 2.0;
            let radius_squared: f64 = half_widths.iter().map(|h| h * h).sum();
            let (bound, error) = (run.bound(), run.collector.error());
            let least_prior =
                radius_squared - (mean - bound + 0.5 * deviation).max(2.0 * deviation);
            let split = Split {
                form,
                rows: &self.rows,
                axis,
                half_widths,
                radius_squared,
                least_prior,
                bound,
                error,
            };
            let parents = &self.levels[depth].boxes[first..];
            let tasks = parents.len().div_ceil(task_length);
            self.tasks.resize_with(self.tasks.len().max(tasks), Halves::default);
            // A thread pays for its start only with two tasks.
            let (threads, token) = (run.options.threads.min(tasks / 2), run.token);
            let queue = parents.chunks(task_length).zip(&mut self.tasks);
            for_each_on_threads(threads, queue, |(parents, halves)| {
                split.run(token, parents, halves)
            });

            let tasks = &self.tasks[..tasks];
            self.levels[depth].boxes.truncate(first);
            let next = &mut self.levels[depth + 1];
            (next.half_widths, next.sorted) = (half_widths, false);
            let are_small = radius_squared.sqrt() * crossings <= FEW_BOUNDARIES
                || radius_squared <= 1e-6 * bound;
            (self.small.depth, self.small.radius_squared) = (depth + 1, radius_squared);
            let kept = if are_small { &mut self.small.boxes } else { &mut next.boxes };
            tasks.iter().for_each(|task| kept.extend_from_slice(&task.kept));

            let lowest = tasks.iter().map(|task| &task.lowest).min_by(|x, y| x.0.total_cmp(&y.0));
            let mut result = Ok(());
            if let Some((_, x)) = lowest.filter(|lowest| lowest.0 - radius_squared <= bound) {
                descent.round_at(form, &x[..rank], run);
                result = descent.consider(form, run);
            }
            let evaluated: usize = tasks.iter().map(|task| task.evaluated).sum();
            let unevaluated: usize = tasks.iter().map(|task| task.unevaluated).sum();
            let work = evaluated as f64 * box_cost
                + unevaluated as f64 * costs::untested_box(rank)
                + Descent::cost(form);
            result.and(run.budget.spend_on(evaluated, work))?;
            self.inspect_small_boxes(form, descent, run)?;
        }
        Ok(())
    }

    /// Those that this does not settle go on to be halved.
    fn inspect_small_boxes(
        &mut self,
        form: &Whitened,
        descent: &mut Descent,
        run: &mut Run<'_>,
    ) -> Result<(), Stop> {
        let (rank, small) = (form.rank(), &mut self.small);
        while let Some(record) = small.boxes.get(small.next..small.next + rank + 1) {
            let (center, floor) = (&record[..rank], record[rank]);
            if floor <= run.bound()
                && !settle(form, &self.slopes, center, small.radius_squared, descent, run)?
            {
                self.levels[small.depth].boxes.extend_from_slice(record);
            }
            small.next += rank + 1;
        }
        small.boxes.clear();
        small.next = 0;
        Ok(())
    }

    fn put_best_last(&mut self, depth: usize, rank: usize) {
        let (level, unsorted) = (&mut self.levels[depth], &mut self.unsorted);
        copy_into(unsorted, &level.boxes);
        self.order.clear();
        self.order.extend(unsorted.chunks_exact(rank + 1).map(|record| record[rank]).zip(0..));
        self.order.sort_unstable_by(|x, y| y.0.total_cmp(&x.0));
        for (record, &(_, from)) in level.boxes.chunks_exact_mut(rank + 1).zip(&self.order) {
            record.copy_from_slice(&unsorted[from * (rank + 1)..][..rank + 1]);
        }
        level.sorted = true;
    }
}

/// Considers the vector a that `x` rounds to. Returns whether no other local minimum within the
/// bound can have its minimiser in the box of that radius about `x`.
fn settle(
    form: &Whitened,
    slopes: &[f64],
    x: &[f64],
    radius_squared: f64,
    descent: &mut Descent,
    run: &mut Run<'_>,
) -> Result<bool, Stop> {
    let (radius, error) = (radius_squared.sqrt(), run.collector.error());
    let value = descent.round_at(form, x, run);
    let hexagonal = form.ring == Ring::Eisenstein;
    // A wrong rounding that costs less than the model's error is found again as a neighbour.
    let harmless = 0.5 * error * run.bound() / form.size as f64;
    // Over the coordinates that another local minimum could round differently: the cheapest such
    // step, and how far all of them together can move the minimiser.
    let (mut cheapest_step, mut pull) = (f64::INFINITY, 0.0);
    for i in (0..form.size).step_by(1 + usize::from(hexagonal)) {
        let mut edge = descent.residual[i].abs();
        if hexagonal {
            edge = edge.max(0.5 * edge + HALF_ROOT_3 * descent.residual[i + 1].abs());
        }
        let (reach, d) = (slopes[i] * radius, form.weights[i]);
        if edge + reach >= 0.5 + 0.25 * form.leverages[i] && d * reach > harmless {
            cheapest_step = cheapest_step.min(d * (1.0 - 2.0 * edge));
            pull += d * slopes[i] * if hexagonal { reach + 1.2 } else { reach.ceil() };
        }
    }
    let objective = descent.evaluate(form, run);
    let offset_squared: f64 = descent.minimiser.iter().zip(x).map(|(m, x)| (m - x).powi(2)).sum();
    if objective <= run.bound() {
        descent.descend(form, run)?;
    }
    run.budget.spend(2.0 * Descent::cost(form))?;
    Ok((value + cheapest_step) * (1.0 - 2.0 * error) - radius_squared > run.bound()
        || offset_squared.sqrt() > radius + pull + error * value.sqrt()
        || radius_squared <= 0.25 * error * run.bound())
}
