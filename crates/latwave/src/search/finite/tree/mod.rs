//! One tree: its arrangement, and the search for its least leaves.

mod summation;

use super::FiniteProblem;
use super::expansion::Expansion;
use super::factor::{Branching, Factor, Level};
use super::order::Order;
use super::priors::Costs;
use super::relaxation::Relaxation;
use super::walk::{Mass, Model, Pause, Walk};
use crate::numeric::{Aligned, TIE_MARGIN, known, refill};
use crate::search::budget::{Budget, Label, Stop};
use crate::search::costs;
use crate::simd::{Token, vectorize, vectorize_rows};
use fearless_simd::Simd;

const LABEL: Label = ("enumeration in blocks", "nodes");

/// What a search is for.
pub(super) trait Goal {
    /// Only leaves below this are of use. The value of a leaf leaves out the cost of a fixed point.
    fn bound(&self) -> f64;

    /// Takes a choice with its ‖y − Ax‖². It may have been offered before.
    fn offer(&mut self, choice: &[usize], distance: f64);

    /// Lets another search try for about this much work. Returns whether it has reached the goal.
    fn try_otherwise(&mut self, _work: f64) -> bool {
        false
    }
}

/// What all steps of one problem need.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub problem: &'a FiniteProblem<'a>,
    pub costs: &'a Costs,
    pub token: Token,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    pub expansion: Expansion,
    order: Order,
    factor: Factor,
    walk: Walk,
    /// The node at which searches start: its level, its row, and its sum.
    depth: usize,
    root: Aligned,
    floor: f64,
    /// Whether the root and the floor go with the relaxation's penalties.
    is_relaxed: bool,
    relaxation: Relaxation,
    row: Aligned,
    /// For each level: the bound on its nodes, and the noise times the ln θ of [`Tree::bound_subtrees`].
    bounds: Vec<f64>,
    gains: Vec<f64>,
    choice: Vec<usize>,
}

impl Tree {
    pub fn set_matrix(&mut self, Context { problem, token, .. }: Context<'_>) {
        vectorize!(token, simd => self.expansion.set_matrix(simd, problem));
        let levels = problem.unknowns.list.len();
        self.walk.make_room(levels, problem.unknowns.coordinates());
        refill(&mut self.choice, levels, 0);
        refill(&mut self.bounds, levels, 0.0);
    }

    /// As [`Expansion::set_reference`].
    pub fn set_reference(&mut self, context: Context<'_>, reference: &[f64], noise_share: f64) {
        let Context { problem, costs, token } = context;
        let expansion = &mut self.expansion;
        vectorize!(token, simd => expansion.set_reference(simd, (problem, costs), reference, noise_share));
        vectorize!(token, simd => self.order.prepare(simd, problem.unknowns, expansion));
        if expansion.has_negative_ridge() {
            vectorize!(token, simd => self.relaxation.shift_expansion(simd, problem.unknowns, expansion));
        }
    }

    /// Orders and factors, as [`Order::choose`] and [`Factor::set`] do. Searches then start at the top.
    pub fn arrange(
        &mut self,
        Context { problem, costs, token }: Context<'_>,
        top: Option<(usize, usize)>,
        every_choice: bool,
        budget: &mut Budget<'_>,
    ) {
        let (unknowns, expansion) = (problem.unknowns, &self.expansion);
        budget.begin(("ordered Cholesky", "factors"), unknowns.coordinates());
        budget.add_count(1);
        budget.charge(costs::ordered_cholesky(unknowns.coordinates()));
        vectorize_rows!(token, expansion.gram.stride, simd, G => {
            self.order.choose::<_, G>(simd, (unknowns, expansion), top);
            self.factor.set::<_, G>(simd, (unknowns, costs, expansion), &self.order.unknowns, every_choice);
        });
        self.root.copy_from(&self.factor.target);
        (self.depth, self.floor, self.is_relaxed) = (0, self.factor.offset, false);
    }

    /// The least that a leaf can be worth if the top level has this point, without that point's cost.
    pub fn floor_with(&self, point: usize) -> f64 {
        let factor = &self.factor;
        let miss = factor.miss(&factor.levels[0], &factor.target.groups, point);
        factor.offset + miss + self.expansion.bare_penalties[point]
    }

    /// Keeps the searches that follow to this point of the top level.
    pub fn fix(&mut self, point: usize, token: Token) {
        let (factor, level) = (&self.factor, &self.factor.levels[0]);
        let (top, root) = (&factor.target.groups, &mut self.root.groups);
        let branching = Branching::new::<0>(factor, &self.expansion, level);
        vectorize!(token, simd => branching.write_child(simd, point, top, root));
        (self.depth, self.floor, self.is_relaxed) = (1, self.floor_with(point), false);
        self.choice[level.unknown] = point;
    }

    fn distance(&mut self, Context { problem, token, .. }: Context<'_>) -> f64 {
        vectorize!(token, simd => self.expansion.distance(simd, problem, &self.choice))
    }

    /// Offers the leaf that takes the least term at each level, which is Babai's point, unless it is far
    /// beyond the bound. One that is a little beyond may still be of use to the goal.
    pub fn round(&mut self, context: Context<'_>, goal: &mut dyn Goal) {
        let (factor, expansion, row) = (&self.factor, &self.expansion, &mut self.row);
        let penalties =
            if self.is_relaxed { &self.relaxation.penalties } else { &expansion.penalties };
        let (model, choice) = (Model { factor, expansion, penalties }, &mut self.choice);
        let (levels, slack) = (&factor.levels[self.depth..], 1.5 * (goal.bound() - self.floor));
        row.copy_from(&self.root);
        let is_near = vectorize_rows!(context.token, row.stride, simd, G => {
            round_levels::<_, G>(simd, model, (levels, slack), row, choice)
        });
        if is_near {
            let distance = self.distance(context);
            goal.offer(&self.choice, distance);
        }
    }

    /// Offers every leaf that is below the goal's bound, as that falls.
    ///
    /// A walk by blocks comes to good leaves late. So if a first walk turns out long, the relaxation raises
    /// the floor, and pruned walks of growing radius look for a better bound before the last walk proves it.
    pub fn minimise(
        &mut self,
        context: Context<'_>,
        goal: &mut dyn Goal,
        budget: &mut Budget<'_>,
    ) -> Result<(), Stop> {
        let levels = self.factor.levels.len() - self.depth;
        if !may_reach(self.floor, goal.bound()) {
            return Ok(());
        }
        self.round(context, goal);
        if levels == 0 {
            return Ok(());
        }
        let mut effort = Effort::new(budget, costs::FIRST_WALK_PER_LEVEL * levels as f64);
        if self.pass(context, None, goal, &mut effort, budget)? {
            return Ok(());
        }
        effort.allowance = f64::INFINITY;
        self.relax(context, budget);
        let gaps = self.factor.levels[self.depth..].iter().map(|level| level.squared_gap);
        let slack = |goal: &dyn Goal, floor: f64| goal.bound() - floor;
        let mut radius = gaps.fold(f64::INFINITY, f64::min).max(1e-9 * slack(goal, self.floor));
        loop {
            let (before, is_last) = (budget.spent(), radius >= slack(goal, self.floor));
            self.pass(context, Some(radius), goal, &mut effort, budget)?;
            if is_last || effort.is_done || radius >= slack(goal, self.floor) {
                break;
            }
            // The nodes grow about as the radius to the power of a quarter of the levels.
            let is_cheap =
                budget.spent() - before < costs::FIRST_WALK_PER_LEVEL / 8.0 * levels as f64;
            radius *= if is_cheap { 2.0 } else { 1.0 + (6.0 / levels as f64).min(1.0) };
        }
        self.pass(context, None, goal, &mut effort, budget).map(drop)
    }

    /// Raises the floor by the relaxation, if that does raise it.
    fn relax(&mut self, Context { problem, token, .. }: Context<'_>, budget: &mut Budget<'_>) {
        let (factor, n) = (&self.factor, problem.unknowns.coordinates());
        let fixed = factor.levels[..self.depth]
            .first()
            .map(|level| (level.unknown, self.choice[level.unknown]));
        budget.begin(("relaxation", "descents"), n);
        budget.add_count(1);
        budget.charge(costs::ordered_cholesky(n));
        let model = (problem.unknowns, &self.expansion, factor);
        let gain =
            vectorize!(token, simd => self.relaxation.apply(simd, model, fixed, &mut self.root));
        (self.floor, self.is_relaxed) = (self.floor + gain.unwrap_or(0.0), gain.is_some());
    }

    /// One walk. With a radius it is pruned: each level may use a share of the radius that grows with its
    /// depth. Returns whether it has ended within the allowance.
    fn pass(
        &mut self,
        context: Context<'_>,
        radius: Option<f64>,
        goal: &mut dyn Goal,
        effort: &mut Effort,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Stop> {
        let label = if radius.is_some() { "pruned enumeration in blocks" } else { LABEL.0 };
        budget.begin((label, LABEL.1), context.problem.unknowns.coordinates());
        self.walk.start(&self.factor, self.depth, &self.root.groups, self.floor);
        let mut known = f64::NAN;
        while !effort.is_done && may_reach(self.floor, goal.bound()) {
            if goal.bound() != known {
                known = goal.bound();
                self.set_bounds(below_ties(known), radius);
            }
            match self.advance(context.token, None, budget)? {
                Pause::Leaves(leaves) => {
                    for lane in lanes(leaves) {
                        if self.walk.leaf_value(lane) < below_ties(goal.bound()) {
                            self.walk.write_leaf(&self.factor, lane, &mut self.choice);
                            let distance = self.distance(context);
                            goal.offer(&self.choice, distance);
                            budget.charge(costs::blocked_leaf(context.problem.columns.len()));
                        }
                    }
                }
                Pause::Report => {}
                Pause::End => break,
            }
            let spent = budget.spent() - effort.start;
            if spent > effort.allowance && goal.bound().is_finite() {
                return Ok(false);
            }
            if spent > effort.next_other {
                effort.is_done = goal.try_otherwise(spent / 4.0);
                effort.next_other = 4.0 * spent;
            }
        }
        Ok(true)
    }

    fn set_bounds(&mut self, bound: f64, radius: Option<f64>) {
        let bounds = &mut self.bounds[self.depth..];
        let Some(radius) = radius else { return bounds.fill(bound) };
        // The good leaves mostly gather their sum evenly over the levels, so a fifth more will do.
        let (radius, levels) = (radius.min(bound - self.floor), bounds.len() as f64);
        for (bound, depth) in bounds.iter_mut().zip(1..) {
            *bound = self.floor + radius * (0.2 + f64::from(depth) / levels).min(1.0);
        }
    }

    fn advance(
        &mut self,
        token: Token,
        mass: Option<&mut Mass>,
        budget: &mut Budget<'_>,
    ) -> Result<Pause, Stop> {
        let (walk, factor, expansion) = (&mut self.walk, &self.factor, &self.expansion);
        let penalties =
            if self.is_relaxed { &self.relaxation.penalties } else { &expansion.penalties };
        let model = Model { factor, expansion, penalties };
        let pause = vectorize_rows!(token, self.root.stride, simd, G => {
            walk.advance::<_, G>(simd, model, &self.bounds, mass)
        });
        let (nodes, vectors) = (std::mem::take(&mut walk.nodes), std::mem::take(&mut walk.vectors));
        let work = costs::blocked_walk(nodes, vectors, self.factor.columns.stride);
        budget.spend_on(nodes, work).map(|()| pause)
    }
}

/// Gives each level the point with the least term, unless the terms add up to more than the slack.
#[inline(always)]
fn round_levels<S: Simd, const G: usize>(
    simd: S,
    Model { factor, expansion, penalties }: Model<'_>,
    (levels, mut slack): (&[Level], f64),
    row: &mut Aligned,
    choice: &mut [usize],
) -> bool {
    let row = &mut row.groups[..known::<G>(row.stride)];
    for level in levels {
        let ([along, across], own) = (level.targets(row), level.points.clone());
        let [first, second] = [0, 1].map(|part| &factor.images[part].entries()[own.clone()]);
        let terms = first.iter().zip(second).zip(&penalties.entries()[own.clone()]);
        let mut best = (f64::INFINITY, own.start);
        for (point, ((first, second), penalty)) in own.zip(terms) {
            let term = (first - along).powi(2) + ((second - across).powi(2) + penalty);
            best = std::hint::select_unpredictable(term < best.0, (term, point), best);
        }
        (slack, choice[level.unknown]) = (slack - best.0, best.1);
        if slack < 0.0 {
            return false;
        }
        Branching::new::<G>(factor, expansion, level).apply(simd, best.1, row);
    }
    true
}

/// What a leaf must lie below, if it is not to count as a tie with `bound`.
fn below_ties(bound: f64) -> f64 {
    (1.0 - TIE_MARGIN) * bound
}

/// Whether a leaf above this floor could be of use below this bound. No leaf is negative.
pub(super) fn may_reach(floor: f64, bound: f64) -> bool {
    floor.max(0.0) < below_ties(bound)
}

/// The work that one goal has had, in the units of [`costs`].
struct Effort {
    start: f64,
    /// After this much, a walk is given up.
    allowance: f64,
    /// After this much, the goal's other search has its next try.
    next_other: f64,
    /// Whether that other search has reached the goal.
    is_done: bool,
}

impl Effort {
    fn new(budget: &Budget<'_>, allowance: f64) -> Self {
        Self {
            start: budget.spent(),
            allowance,
            next_other: costs::LONG_RIVAL_SEARCH,
            is_done: false,
        }
    }
}

/// The places of the set bits.
fn lanes(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
