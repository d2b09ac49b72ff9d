//! The least objective with each point, and with each value of each bit. Max-log LLRs are their differences.
//!
//! Each unknown in turn goes to the top of the tree, and each of its other points is searched for as
//! long as it could still lower the least of one of its bits. Every leaf lowers the bounds of all unknowns.

use super::in_box::InBox;
use super::priors::Prior;
use super::tree::{Context, Goal, Tree, may_reach};
use super::unknowns::Unknown;
use crate::Options;
use crate::numeric::refill;
use crate::search::budget::{Budget, Stop};

/// The search in a box does not see the clock, so one try of it is kept to about 20 ms.
const MOST_OTHER_WORK: f64 = 2e7;

/// What is known of one bit. Its values leave out its own cost, so they are extrinsic.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bit {
    /// Its value in the best choice.
    pub own: usize,
    /// The least that has been found with a 0, and with a 1.
    pub least: [f64; 2],
    /// Among the choices with the value that is not its own, none above this is looked for.
    pub ceiling: f64,
    /// None of those choices lies below this, as far as the searches have proved.
    pub floor: f64,
}

impl Bit {
    /// The least with this value, or the ceiling if that is lower.
    pub fn capped(&self, value: usize) -> f64 {
        if value == self.own { self.least[value] } else { self.least[value].min(self.ceiling) }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Minima {
    pub bits: Vec<Bit>,
    /// For each point, the least that has been found with it, without its own cost.
    pub points: Vec<f64>,
    /// Whether each point's least is wanted, and not only each bit's.
    pub by_point: bool,
    /// The costs of the unknowns after each.
    later_costs: Vec<f64>,
    queue: Vec<usize>,
}

/// The goal of the search with one point fixed.
struct Rival<'a, 'b> {
    minima: &'a mut Minima,
    context: Context<'b>,
    fixed: (usize, usize),
    bound: f64,
    in_box: Option<(&'a mut InBox, &'a Options)>,
}

impl Goal for Rival<'_, '_> {
    fn bound(&self) -> f64 {
        self.bound
    }

    fn offer(&mut self, choice: &[usize], distance: f64) {
        self.minima.take(self.context, choice, distance);
        let unknown = &self.context.problem.unknowns.list[self.fixed.0];
        self.bound = self.minima.bound(self.context, unknown, self.fixed.1);
    }

    /// The search in a box is slower on most trees, but it reduces a basis that is nearly singular, and
    /// knows repeated columns.
    fn try_otherwise(&mut self, work: f64) -> bool {
        let Some((in_box, options)) = &mut self.in_box else { return false };
        let Context { problem, token, .. } = self.context;
        let options =
            Options { time_limit: None, ..options.clone() }.work_limit(work.min(MOST_OTHER_WORK));
        let (mut choice, mut steps) = (Vec::new(), Vec::new());
        let (distance, limit) =
            in_box.solve(problem, Some(self.fixed), (&options, token), (&mut choice, &mut steps));
        self.offer(&choice, distance);
        limit.is_none()
    }
}

impl Minima {
    pub fn start(&mut self, context: Context<'_>, best: &[usize], distance: f64) {
        let unknowns = context.problem.unknowns;
        let nothing = Bit { own: 0, least: [f64::INFINITY; 2], ceiling: f64::INFINITY, floor: 0.0 };
        refill(&mut self.bits, unknowns.bits(), nothing);
        refill(&mut self.points, unknowns.points.len(), f64::INFINITY);
        refill(&mut self.later_costs, best.len(), 0.0);
        for (unknown, &point) in unknowns.list.iter().zip(best) {
            unknown
                .bits_of(unknowns.labels[point])
                .for_each(|(place, own)| self.bits[place].own = own);
        }
        self.take(context, best, distance);
    }

    fn take(&mut self, context: Context<'_>, choice: &[usize], distance: f64) {
        let costs = &context.costs.points;
        if let Prior::Uniform = context.problem.prior {
            for (index, &point) in choice.iter().enumerate() {
                if distance < self.points[point] {
                    self.lower(context, (&context.problem.unknowns.list[index], point), distance);
                }
            }
            return;
        }
        let mut later = 0.0;
        for (slot, &point) in self.later_costs.iter_mut().zip(choice).rev() {
            (*slot, later) = (later, later + costs[point]);
        }
        let mut earlier = distance;
        for (index, (unknown, &point)) in
            context.problem.unknowns.list.iter().zip(choice).enumerate()
        {
            self.lower(context, (unknown, point), earlier + self.later_costs[index]);
            earlier += costs[point];
        }
    }

    #[inline(always)]
    fn lower(&mut self, context: Context<'_>, (unknown, point): (&Unknown, usize), value: f64) {
        if value < self.points[point] {
            self.points[point] = value;
            let label = context.problem.unknowns.labels[point];
            for (place, bit) in unknown.bits_of(label) {
                let least = &mut self.bits[place].least[bit];
                *least =
                    least.min(value + context.costs.without_bit((unknown, point, label), place));
            }
        }
    }

    /// Leaves with this point are of use only below this.
    fn bound(&self, context: Context<'_>, unknown: &Unknown, point: usize) -> f64 {
        if self.by_point {
            return self.points[point];
        }
        let (label, mut bound) = (context.problem.unknowns.labels[point], 0f64);
        for (place, value) in unknown.bits_of(label) {
            let bit = &self.bits[place];
            if value != bit.own && bit.capped(value) > bit.floor {
                let cost = context.costs.without_bit((unknown, point, label), place);
                bound = bound.max(bit.capped(value) - cost);
            }
        }
        bound
    }

    /// Raises the floor of each bit of one unknown to its least or its ceiling. `best` must be proved, and be
    /// the tree's reference. Returns whether the tree has been arranged with that unknown on top.
    pub fn settle(
        &mut self,
        context: Context<'_>,
        (tree, best, index): (&mut Tree, &[usize], usize),
        mut in_box: Option<(&mut InBox, &Options)>,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stop> {
        let unknowns = context.problem.unknowns;
        let (unknown, own, mut queue) =
            (&unknowns.list[index], best[index], std::mem::take(&mut self.queue));
        queue.clear();
        if tree.expansion.silent[index] {
            let value = self.points[own];
            unknown.points.clone().for_each(|point| self.lower(context, (unknown, point), value));
        } else {
            let is_open =
                |&point: &usize| point != own && self.bound(context, unknown, point) > 0.0;
            queue.extend(unknown.points.clone().filter(is_open));
        }
        // The nearest points come first, since they are likely to bound the others.
        let [re, im] = unknowns.points[own];
        queue.sort_unstable_by_key(|&point| {
            let other = unknowns.points[point];
            ((other[0] - re).powi(2) + (other[1] - im).powi(2)).to_bits()
        });
        if let Some(&nearest) = queue.first() {
            tree.arrange(context, Some((index, nearest)), false, budget);
            budget.spend(0.0)?;
        }
        for &point in &queue {
            let bound = self.bound(context, unknown, point);
            if may_reach(tree.floor_with(point), bound) {
                tree.fix(point, context.token);
                let in_box = in_box.as_mut().map(|(in_box, options)| (&mut **in_box, *options));
                let mut rival =
                    Rival { minima: self, context, fixed: (index, point), bound, in_box };
                tree.minimise(context, &mut rival, budget)?;
            }
        }
        for (place, own) in unknown.bits_of(unknowns.labels[own]) {
            let bit = &mut self.bits[place];
            bit.floor = bit.floor.max(bit.capped(1 - own));
        }
        self.queue = queue;
        Ok(!self.queue.is_empty())
    }
}
